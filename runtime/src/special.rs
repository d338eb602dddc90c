//! What the `math` module cannot do well in Vec3: special functions, and products wider than an int.

use dashu_base::Gcd;
use dashu_int::IBig;

pub use libm::{
    acosh as float_acosh, asinh as float_asinh, atanh as float_atanh, erf as float_erf, erfc as float_erfc,
    expm1 as float_expm1, hypot as float_hypot, lgamma as float_ln_gamma, log1p as float_log1p,
    tgamma as float_gamma,
};

/// From 0 up to the modulus, which is positive.
pub fn int_multiply_modulo(a: i64, b: i64, modulus: i64) -> i64 {
    (i128::from(a) * i128::from(b)).checked_rem_euclid(modulus.into()).unwrap_or(0) as i64
}

pub fn big_gcd(a: &IBig, b: &IBig) -> IBig {
    if a.is_zero() && b.is_zero() { IBig::ZERO } else { a.gcd(b).into() }
}

/// The derivative of `lnGamma` of order `n + 1`.
pub fn polygamma(n: f64, x: f64) -> f64 {
    let s = n + 1.0;
    let sign = if s % 2.0 == 0.0 { 1.0 } else { -1.0 };
    let fraction = x - x.floor();
    // The terms left of 0 are those of a sum to the right, but for their signs.
    let sum = match x > 0.0 {
        true => hurwitz(s, x),
        false => hurwitz(s, fraction) + sign * (hurwitz(s, x.ceil() - x) - hurwitz(s, 1.0 - x)),
    };
    sign * float_gamma(s) * sum
}

/// The sum of `(x + k)^-s` over all `k` from 0, by the formula of Euler and Maclaurin, for a positive
/// `x`. Where `s` is 1, it is what remains of that beside the logarithm of the number of terms.
fn hurwitz(s: f64, x: f64) -> f64 {
    const BERNOULLI: [f64; 8] = [
        1.0 / 6.0,
        -1.0 / 30.0,
        1.0 / 42.0,
        -1.0 / 30.0,
        5.0 / 66.0,
        -691.0 / 2730.0,
        7.0 / 6.0,
        -3617.0 / 510.0,
    ];
    let (mut total, mut y) = (0.0, x);
    while y < 2.0 * s + 15.0 {
        total += y.powf(-s);
        y += 1.0;
    }
    let mut tail = if s == 1.0 { -y.ln() } else { y.powf(1.0 - s) / (s - 1.0) } + y.powf(-s) / 2.0;
    let mut factor = s * y.powf(-s - 1.0) / 2.0;
    for (bernoulli, k) in BERNOULLI.into_iter().zip((2..).step_by(2).map(f64::from)) {
        tail += bernoulli * factor;
        factor *= (s + k - 1.0) * (s + k) / ((k + 1.0) * (k + 2.0) * y * y);
    }
    total + tail
}
