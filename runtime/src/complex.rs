//! Complex numbers. Their functions are the C library's, with its branch cuts.

use crate::failure::{Outcome, Stop};
use crate::value::system;
use crate::write::complex_text;

/// Laid out and passed as C's `double complex`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

impl Complex {
    const ZERO: Complex = Complex { re: 0.0, im: 0.0 };
    const ONE: Complex = Complex { re: 1.0, im: 0.0 };

    fn times(self, other: Complex) -> Complex {
        Complex { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

macro_rules! from_c {
    ($($name:ident = $function:ident),* $(,)?) => {
        $(pub fn $name(z: Complex) -> Complex {
            system::$function(z)
        })*
    };
}

from_c! {
    complex_acos = cacos,
    complex_asin = casin,
    complex_atan = catan,
    complex_cos = ccos,
    complex_cosh = ccosh,
    complex_exp = cexp,
    complex_ln = clog,
    complex_sin = csin,
    complex_sinh = csinh,
    complex_sqrt = csqrt,
    complex_tan = ctan,
    complex_tanh = ctanh,
}

pub fn complex_abs(z: Complex) -> f64 {
    z.re.hypot(z.im)
}

/// Smith's method (1962), which does not overflow where the squares of the divisor's parts would.
pub fn complex_divide(a: Complex, b: Complex) -> Complex {
    if b.im == 0.0 {
        Complex { re: a.re / b.re, im: a.im / b.re }
    } else if b.re.abs() >= b.im.abs() {
        let ratio = b.im / b.re;
        let scale = b.re + b.im * ratio;
        Complex { re: (a.re + a.im * ratio) / scale, im: (a.im - a.re * ratio) / scale }
    } else {
        let ratio = b.re / b.im;
        let scale = b.re * ratio + b.im;
        Complex { re: (a.re * ratio + a.im) / scale, im: (a.im * ratio - a.re) / scale }
    }
}

pub fn complex_power(base: Complex, exponent: Complex) -> Complex {
    // Multiplying is exact where a logarithm is not: (1+1i)^2.0 is 0+2i.
    if exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() <= 100.0 {
        complex_power_int(base, exponent.re as i64)
    } else if base == Complex::ZERO && exponent.re > 0.0 {
        Complex::ZERO
    } else {
        system::cpow(base, exponent)
    }
}

pub fn complex_power_int(base: Complex, exponent: i64) -> Complex {
    let count = exponent.unsigned_abs();
    let Some(top) = count.checked_ilog2() else { return Complex::ONE };
    let power = (0..top).rev().fold(base, |power, bit| {
        let square = power.times(power);
        if count >> bit & 1 == 1 { square.times(base) } else { square }
    });
    if exponent < 0 { complex_divide(Complex::ONE, power) } else { power }
}

pub fn complex_to_float(z: Complex) -> Outcome<f64> {
    if z.im == 0.0 {
        return Ok(z.re);
    }
    Err(Stop::error(format!("cannot convert {} to a real number: it has an imaginary part", complex_text(z)))
        .with_help("`re` gives the real part and `abs` the modulus"))
}
