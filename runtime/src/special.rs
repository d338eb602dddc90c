//! What the `math` module cannot do well in Vec3: special functions, and products wider than an int.

use dashu_base::Gcd;
use dashu_int::IBig;

pub use libm::{
    erf as float_erf, erfc as float_erfc, expm1 as float_expm1, hypot as float_hypot,
    lgamma as float_ln_gamma, log1p as float_log1p, tgamma as float_gamma,
};

/// From 0 up to the modulus, which is positive.
pub fn int_multiply_modulo(a: i64, b: i64, modulus: i64) -> i64 {
    (i128::from(a) * i128::from(b)).checked_rem_euclid(modulus.into()).unwrap_or(0) as i64
}

pub fn big_gcd(a: &IBig, b: &IBig) -> IBig {
    if a.is_zero() && b.is_zero() { IBig::ZERO } else { a.gcd(b).into() }
}
