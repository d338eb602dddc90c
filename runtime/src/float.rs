//! Functions of floats. Every backend and the constant folder call these, so they agree to the bit.

use crate::failure::{Outcome, Stop};
use crate::write::float_text;

macro_rules! from_std {
    ($($name:ident = $method:ident),* $(,)?) => {
        $(pub fn $name(x: f64) -> f64 {
            x.$method()
        })*
    };
}

from_std! {
    float_acos = acos,
    float_asin = asin,
    float_atan = atan,
    float_cbrt = cbrt,
    float_cos = cos,
    float_cosh = cosh,
    float_exp = exp,
    float_ln = ln,
    float_log10 = log10,
    float_log2 = log2,
    float_round = round,
    float_sin = sin,
    float_sinh = sinh,
    float_tan = tan,
    float_tanh = tanh,
}

pub fn float_atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

pub fn float_power(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

pub fn float_remainder(left: f64, right: f64) -> f64 {
    left % right
}

pub fn float_to_int(x: f64) -> Outcome<i64> {
    let least = i64::MIN as f64;
    if (least..-least).contains(&finite(x, "an int")?) {
        return Ok(x as i64);
    }
    Err(Stop::error(format!("cannot convert {} to an int: it does not fit", float_text(x)))
        .with_help("a `bigint` has no limit"))
}

pub fn float_fixed(x: f64, digits: i64) -> Outcome<String> {
    let digits = digit_count(digits)?;
    Ok(if x.is_finite() { format!("{x:.digits$}") } else { float_text(x) })
}

pub fn float_scientific(x: f64, digits: i64) -> Outcome<String> {
    let text = format!("{x:.*e}", digit_count(digits)?);
    let Some((leading, exponent)) = text.split_once('e') else { return Ok(float_text(x)) };
    let (sign, size) = exponent.strip_prefix('-').map_or(('+', exponent), |size| ('-', size));
    Ok(format!("{leading}e{sign}{size:0>2}"))
}

/// `x`, if a cast to the exact type `target` can take it.
pub(crate) fn finite(x: f64, target: &str) -> Outcome<f64> {
    if x.is_finite() {
        return Ok(x);
    }
    Err(Stop::error(format!("cannot convert {} to {target}", float_text(x))))
}

pub(crate) fn digit_count(digits: i64) -> Outcome<usize> {
    match digits {
        0..=1000 => Ok(digits as usize),
        _ => Err(Stop::error(format!("a number shows from 0 to 1000 digits, not {digits}"))),
    }
}

/// -1 or 1, or else the zero or NaN that it is given.
pub fn float_sign(x: f64) -> f64 {
    if x == 0.0 || x.is_nan() { x } else { x.signum() }
}

/// Exact where `x` is a whole power of the base.
pub fn float_log(base: f64, x: f64) -> f64 {
    let quotient = x.ln() / base.ln();
    let whole = quotient.round();
    if (quotient - whole).abs() < 1e-13 && base.powf(whole) == x { whole } else { quotient }
}

/// Real for a negative `x` and an odd degree, and exact where it is whole.
pub fn float_root(x: f64, degree: f64) -> f64 {
    let is_odd_root_of_negative = x < 0.0 && (degree % 2.0).abs() == 1.0;
    let estimate = if is_odd_root_of_negative { -(-x).powf(1.0 / degree) } else { x.powf(1.0 / degree) };
    let whole = estimate.round();
    if (estimate - whole).abs() < 1e-13 * whole.abs() && whole.powf(degree) == x { whole } else { estimate }
}
