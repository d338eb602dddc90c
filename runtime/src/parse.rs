//! Casts from text to numbers. They take what the language's literals and printing give.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::complex::Complex;
use crate::exact::{big_to_float, big_to_int, float_to_rational, rational_to_float};
use crate::failure::{Outcome, Stop, abridged};
use crate::write::write_quoted_text;

pub fn text_to_int(text: &[char]) -> Outcome<i64> {
    big_to_int(&read(text, "an int", whole)?)
}

pub fn text_to_big(text: &[char]) -> Outcome<IBig> {
    read(text, "a bigint", whole)
}

pub fn text_to_rational(text: &[char]) -> Outcome<RBig> {
    read(text, "a rational", |text| {
        whole(text).map(RBig::from).or_else(|| fraction(text)).or_else(|| float_to_rational(real(text)?).ok())
    })
}

pub fn text_to_float(text: &[char]) -> Outcome<f64> {
    read(text, "a float", real)
}

pub fn text_to_complex(text: &[char]) -> Outcome<Complex> {
    read(text, "a complex number", complex)
}

fn read<T>(text: &[char], target: &str, parse: impl Fn(&str) -> Option<T>) -> Outcome<T> {
    let string: String = text.iter().collect();
    without_separators(string.trim()).and_then(|string| parse(&string)).ok_or_else(|| {
        let mut quoted = String::new();
        write_quoted_text(&mut quoted, text);
        Stop::error(format!("cannot convert {} to {target}", abridged(&quoted)))
    })
}

/// The text without its underscores, if each stands between digits.
fn without_separators(text: &str) -> Option<String> {
    let digit = |c: char| c.is_ascii_hexdigit();
    let between = |(at, _)| text[..at].ends_with(digit) && text[at + 1..].starts_with(digit);
    text.match_indices('_').all(between).then(|| text.replace('_', ""))
}

fn natural(text: &str) -> Option<UBig> {
    let (digits, radix) = match text.strip_prefix("0x") {
        Some(digits) => (digits, 16),
        None => (text, 10),
    };
    digits.chars().all(|c| c.is_digit(radix)).then(|| UBig::from_str_radix(digits, radix).ok())?
}

fn whole(text: &str) -> Option<IBig> {
    match text.strip_prefix('-') {
        Some(digits) => Some(-IBig::from(natural(digits)?)),
        None => Some(natural(text.strip_prefix('+').unwrap_or(text))?.into()),
    }
}

fn fraction(text: &str) -> Option<RBig> {
    let (numerator, denominator) = text.split_once('/')?;
    let denominator = natural(denominator.trim_start()).filter(|denominator| !denominator.is_zero())?;
    Some(RBig::from_parts(whole(numerator.trim_end())?, denominator))
}

fn real(text: &str) -> Option<f64> {
    (text.parse().ok())
        .or_else(|| Some(big_to_float(&whole(text)?)))
        .or_else(|| Some(rational_to_float(&fraction(text)?)))
}

fn complex(text: &str) -> Option<Complex> {
    let Some(parts) = text.strip_suffix('i') else { return Some(Complex { re: real(text)?, im: 0.0 }) };
    let between_parts = |&(at, _): &(usize, &str)| at > 0 && !parts[..at].ends_with(['e', 'E']);
    let Some((at, sign)) = parts.rmatch_indices(['+', '-']).find(between_parts) else {
        return Some(Complex { re: 0.0, im: real(parts)? });
    };
    let size = real(parts[at + 1..].trim_start())?;
    Some(Complex { re: real(parts[..at].trim_end())?, im: if sign == "-" { -size } else { size } })
}
