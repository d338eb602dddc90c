//! How values are printed. A writer is a `String` that its wrapper hands back after each call.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::complex::Complex;

/// What `writer_new` gives: a text under construction, as opposed to a finished one.
#[derive(Clone)]
pub struct Writer(pub String);

pub fn writer_new() -> Writer {
    Writer(String::new())
}

pub fn writer_text(writer: &mut String) -> String {
    std::mem::take(writer)
}

pub fn write_big(writer: &mut String, x: &IBig) {
    *writer += &x.to_string();
}

pub fn write_char(writer: &mut String, c: char) {
    writer.push(c);
}

pub fn write_complex(writer: &mut String, z: Complex) {
    *writer += &complex_text(z);
}

pub fn write_float(writer: &mut String, x: f64) {
    *writer += &float_text(x);
}

pub fn write_int(writer: &mut String, x: i64) {
    *writer += &x.to_string();
}

pub fn write_rational(writer: &mut String, x: &RBig) {
    *writer += &format!("{}/{}", x.numerator(), x.denominator());
}

pub fn write_text(writer: &mut String, text: &[char]) {
    writer.extend(text);
}

pub fn write_quoted_char(writer: &mut String, c: char) {
    write_quoted(writer, &[c], '\'');
}

pub fn write_quoted_text(writer: &mut String, text: &[char]) {
    write_quoted(writer, text, '"');
}

/// Writes the literal that would give this text.
fn write_quoted(writer: &mut String, text: &[char], quote: char) {
    writer.push(quote);
    for (at, &c) in text.iter().enumerate() {
        match c {
            '\n' => *writer += "\\n",
            '\t' => *writer += "\\t",
            '$' if text.get(at + 1) == Some(&'{') => *writer += "\\$",
            _ if c == quote || c == '\\' => writer.extend(['\\', c]),
            _ if c.is_control() => writer.extend(c.escape_unicode()),
            _ => writer.push(c),
        }
    }
    writer.push(quote);
}

/// The shortest text that reads back as `x`, in the form of Python's `repr`.
pub(crate) fn float_text(x: f64) -> String {
    if x.is_nan() {
        return "nan".to_owned();
    }
    // Rust changes to an exponent at the same sizes as Python, and only writes it differently.
    let text = format!("{x:?}");
    let Some((digits, exponent)) = text.split_once('e') else { return text };
    match exponent.strip_prefix('-') {
        Some(size) => format!("{digits}e-{size:0>2}"),
        None => format!("{digits}e+{exponent:0>2}"),
    }
}

pub(crate) fn complex_text(z: Complex) -> String {
    let part = |x: f64| {
        let text = float_text(if x == 0.0 { 0.0 } else { x });
        text.strip_suffix(".0").unwrap_or(&text).to_owned()
    };
    format!("{}{}{}i", part(z.re), if z.im < 0.0 { '-' } else { '+' }, part(z.im.abs()))
}
