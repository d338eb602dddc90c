//! The constants of formulas: exact where they can be.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg};

use dashu_base::{BitTest, Sign};
use dashu_ratio::RBig;

use crate::exact::float_to_rational;

/// A longer fraction becomes a float, so that a formula's arithmetic takes bounded time.
const MAX_BITS: usize = 2048;

/// A float is taken for a fraction whose numerator and denominator have at most this many bits together.
const SIMPLE_BITS: usize = 36;

#[derive(Clone, Debug)]
pub enum Number {
    Exact(RBig),
    /// In a formula, never zero or a small whole number.
    Float(f64),
}

impl Number {
    pub fn exact(value: RBig) -> Number {
        if bits(&value) > MAX_BITS { Number::float(value.to_f64().value()) } else { Number::Exact(value) }
    }

    /// The simple fraction that rounds to `value`, if there is one.
    pub fn float(value: f64) -> Number {
        if value.fract() == 0.0 && value.abs() < 2f64.powi(53) {
            return Number::from(value as i64);
        }
        // The optimiser turns a division by a power of two into a product, which must read the same.
        if value.abs() > 1e-18 && value.abs() < 1.0 && value.to_bits() << 12 == 0 {
            return Number::from(value.recip() as i64).power(-1);
        }
        match (1e-11..1e11).contains(&value.abs()).then(|| float_to_rational(value)) {
            Some(Ok(fraction)) if bits(&fraction) <= SIMPLE_BITS => Number::Exact(fraction),
            _ => Number::Float(value),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Exact(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    pub fn as_exact(&self) -> Option<&RBig> {
        match self {
            Number::Exact(value) => Some(value),
            Number::Float(_) => None,
        }
    }

    /// Its numerator and denominator, if it is exact and they are small.
    pub fn as_ratio(&self) -> Option<(i64, i64)> {
        let value = self.as_exact()?;
        let (top, bottom) = (i64::try_from(value.numerator()).ok()?, value.denominator().try_into().ok()?);
        (top != i64::MIN).then_some((top, bottom))
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.as_ratio().filter(|&(_, bottom)| bottom == 1).map(|(top, _)| top)
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Number::Exact(value) => value.sign() == Sign::Negative,
            Number::Float(value) => *value < 0.0,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.as_exact().is_some_and(RBig::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_exact().is_some_and(RBig::is_one)
    }

    pub fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn power(&self, exponent: i64) -> Number {
        match self {
            Number::Exact(value)
                if !value.is_zero()
                    && bits(value).saturating_mul(exponent.unsigned_abs() as usize) <= MAX_BITS =>
            {
                Number::Exact(value.pow(exponent as isize))
            }
            _ => Number::float(self.to_f64().powf(exponent as f64)),
        }
    }

    /// By value, and total.
    pub(super) fn order(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Exact(left), Number::Exact(right)) => left.cmp(right),
            _ => (self.to_f64().total_cmp(&other.to_f64()))
                .then(self.as_exact().is_some().cmp(&other.as_exact().is_some())),
        }
    }
}

fn bits(value: &RBig) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number::Exact(value.into())
    }
}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Number::Exact(value) => (0u8, value).hash(state),
            Number::Float(value) => (1u8, value.to_bits()).hash(state),
        }
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        match (self, other) {
            (Number::Exact(left), Number::Exact(right)) => Number::exact(left + right),
            _ => Number::float(self.to_f64() + other.to_f64()),
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: &Number) -> Number {
        match (self, other) {
            (Number::Exact(left), Number::Exact(right)) => Number::exact(left * right),
            _ => Number::float(self.to_f64() * other.to_f64()),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        match self {
            Number::Exact(value) => Number::Exact(-value),
            Number::Float(value) => Number::Float(-value),
        }
    }
}
