//! Bigints and rationals.

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::failure::{Outcome, Stop, abridged};
use crate::float::{digit_count, finite};

/// Beyond this a number is a mistake, and running out of memory in its arithmetic would be a crash.
const MAX_BITS: usize = 1 << 28;

fn check_size(bits: usize) -> Outcome<()> {
    if bits <= MAX_BITS {
        return Ok(());
    }
    Err(Stop::error("the exact result is too large: it would have more than 80 million digits"))
}

/// The whole part of the binary logarithm of the larger of numerator and denominator.
fn magnitude(x: &RBig) -> usize {
    x.numerator().bit_len().max(x.denominator().bit_len()) - 1
}

pub fn big_add(a: &IBig, b: &IBig) -> Outcome<IBig> {
    check_size(a.bit_len().max(b.bit_len()))?;
    Ok(a + b)
}

pub fn big_subtract(a: &IBig, b: &IBig) -> Outcome<IBig> {
    check_size(a.bit_len().max(b.bit_len()))?;
    Ok(a - b)
}

pub fn big_multiply(a: &IBig, b: &IBig) -> Outcome<IBig> {
    check_size(a.bit_len() + b.bit_len())?;
    Ok(a * b)
}

pub fn big_divide(a: &IBig, b: &IBig) -> Outcome<IBig> {
    if b.is_zero() { Err(Stop::division_by_zero()) } else { Ok(a / b) }
}

pub fn big_remainder(a: &IBig, b: &IBig) -> Outcome<IBig> {
    if b.is_zero() { Err(Stop::division_by_zero()) } else { Ok(a % b) }
}

pub fn big_power(base: &IBig, exponent: i64) -> Outcome<IBig> {
    if let Ok(small @ -1..=1) = i64::try_from(base) {
        return crate::int::int_power(small, exponent).map(IBig::from);
    }
    let Ok(exponent) = usize::try_from(exponent) else { return Ok(IBig::ZERO) };
    check_size((base.unsigned_abs().bit_len() - 1).saturating_mul(exponent))?;
    Ok(base.pow(exponent))
}

pub fn big_compare(a: &IBig, b: &IBig) -> i64 {
    a.cmp(b) as i64
}

/// Beyond the ints only an exponent's sign and parity matter: the power is trivial or too large.
pub fn big_to_exponent(big: &IBig) -> i64 {
    i64::try_from(big).unwrap_or_else(|_| {
        let size = if big % 2_i8 == 0 { i64::MAX - 1 } else { i64::MAX };
        if *big < IBig::ZERO { -size } else { size }
    })
}

pub fn big_to_float(x: &IBig) -> f64 {
    x.to_f64().value()
}

pub fn big_to_int(x: &IBig) -> Outcome<i64> {
    i64::try_from(x).map_err(|_| {
        // To write out millions of digits would take minutes.
        let shown = match x.bit_len() {
            bits @ 100_000.. => format!("a number of {bits} bits"),
            _ => abridged(&x.to_string()),
        };
        Stop::error(format!("cannot convert {shown} to an int: it does not fit"))
    })
}

pub fn big_to_rational(x: &IBig) -> RBig {
    x.clone().into()
}

pub fn int_to_big(x: i64) -> IBig {
    x.into()
}

pub fn float_to_big(x: f64) -> Outcome<IBig> {
    Ok(exactly(finite(x, "a bigint")?).trunc())
}

pub fn float_to_rational(x: f64) -> Outcome<RBig> {
    if finite(x, "a rational")?.fract() == 0.0 {
        return Ok(exactly(x));
    }
    // Whatever lies strictly between the midpoints to its neighbours rounds to `x`.
    let midpoint = |neighbour: f64| (exactly(x) + exactly(neighbour)) / RBig::from(2);
    Ok(RBig::simplest_in(midpoint(x.next_down()), midpoint(x.next_up())))
}

fn exactly(x: f64) -> RBig {
    RBig::try_from(x).expect("a finite float is a rational")
}

pub fn rational_add(a: &RBig, b: &RBig) -> Outcome<RBig> {
    check_size(magnitude(a) + magnitude(b))?;
    Ok(a + b)
}

pub fn rational_subtract(a: &RBig, b: &RBig) -> Outcome<RBig> {
    check_size(magnitude(a) + magnitude(b))?;
    Ok(a - b)
}

pub fn rational_multiply(a: &RBig, b: &RBig) -> Outcome<RBig> {
    check_size(magnitude(a) + magnitude(b))?;
    Ok(a * b)
}

pub fn rational_divide(a: &RBig, b: &RBig) -> Outcome<RBig> {
    check_size(magnitude(a) + magnitude(b))?;
    if b.is_zero() { Err(Stop::division_by_zero()) } else { Ok(a / b) }
}

pub fn rational_remainder(a: &RBig, b: &RBig) -> Outcome<RBig> {
    Ok(a - b * RBig::from(rational_divide(a, b)?.trunc()))
}

pub fn rational_power(base: &RBig, exponent: i64) -> Outcome<RBig> {
    if let (true, Ok(small @ -1..=1)) = (base.is_int(), i64::try_from(base.numerator())) {
        return crate::int::int_power(small, exponent).map(RBig::from);
    }
    check_size(magnitude(base).max(1).saturating_mul(exponent.unsigned_abs() as usize))?;
    Ok(base.pow(exponent as isize))
}

pub fn rational_compare(a: &RBig, b: &RBig) -> i64 {
    a.cmp(b) as i64
}

pub fn rational_ceil(x: &RBig) -> RBig {
    x.ceil().into()
}

pub fn rational_floor(x: &RBig) -> RBig {
    x.floor().into()
}

pub fn rational_round(x: &RBig) -> RBig {
    x.round().into()
}

pub fn rational_numerator(x: &RBig) -> IBig {
    x.numerator().clone()
}

pub fn rational_denominator(x: &RBig) -> IBig {
    x.denominator().clone().into()
}

pub fn rational_to_big(x: &RBig) -> IBig {
    x.trunc()
}

pub fn rational_to_float(x: &RBig) -> f64 {
    x.to_f64().value()
}

pub fn rational_fixed(x: &RBig, digits: i64) -> Outcome<String> {
    let digits = digit_count(digits)?;
    let scaled = (x * RBig::from(UBig::from(10u8).pow(digits))).round().unsigned_abs().to_string();
    let padded = "0".repeat((digits + 1).saturating_sub(scaled.len())) + &scaled;
    let (whole, fraction) = padded.split_at(padded.len() - digits);
    let sign = if x.sign() == Sign::Negative { "-" } else { "" };
    let point = if digits == 0 { "" } else { "." };
    Ok(format!("{sign}{whole}{point}{fraction}"))
}
