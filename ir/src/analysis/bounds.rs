//! Interval arithmetic on ints, done in 128 bits so that it shows an overflow instead of having one.

use crate::high::{Checked, Comparison};

/// Both ends are included.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bounds {
    pub low: i128,
    pub high: i128,
}

impl Bounds {
    pub const INT: Bounds = Bounds { low: i64::MIN as i128, high: i64::MAX as i128 };
    pub const COUNT: Bounds = Bounds::at_least(0);

    pub fn exactly(value: i64) -> Self {
        Bounds { low: value.into(), high: value.into() }
    }

    pub const fn at_least(low: i128) -> Self {
        Bounds { low, ..Self::INT }
    }

    pub fn at_most(high: i128) -> Self {
        Bounds { high, ..Self::INT }
    }

    pub fn constant(self) -> Option<i64> {
        i64::try_from(self.low).ok().filter(|_| self.low == self.high)
    }

    pub fn fits_int(self) -> bool {
        Self::INT.low <= self.low && self.high <= Self::INT.high
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Bounds { low, high })
    }

    /// The bounds of the exact result, for operands that fit an int.
    pub fn of(op: Checked, left: Self, right: Self) -> Self {
        let corners = |combine: fn(i128, i128) -> i128| {
            let [a, b] = [left.low, left.high].map(|end| combine(end, right.low));
            let [c, d] = [left.low, left.high].map(|end| combine(end, right.high));
            Bounds { low: a.min(b).min(c).min(d), high: a.max(b).max(c).max(d) }
        };
        let magnitude = |bounds: Self| bounds.low.abs().max(bounds.high.abs());
        match op {
            Checked::Add => corners(|a, b| a + b),
            Checked::Subtract => corners(|a, b| a - b),
            Checked::Multiply => corners(|a, b| a * b),
            Checked::Divide if right.low > 0 || right.high < 0 => corners(|a, b| a / b),
            Checked::Divide => Bounds { low: -magnitude(left), high: magnitude(left) },
            Checked::Remainder => {
                let largest = (magnitude(right) - 1).max(0);
                Bounds { low: left.low.clamp(-largest, 0), high: left.high.clamp(0, largest) }
            }
        }
    }

    /// The comparison's result, if it is the same for all values within the bounds.
    pub fn decide(comparison: Comparison, left: Self, right: Self) -> Option<bool> {
        let either = |holds: bool, fails: bool| (holds || fails).then_some(holds);
        match comparison {
            Comparison::Equal => {
                either(left == right && left.constant().is_some(), left.intersection(right).is_none())
            }
            Comparison::NotEqual => Self::decide(Comparison::Equal, left, right).map(|equal| !equal),
            Comparison::Less => either(left.high < right.low, left.low >= right.high),
            Comparison::LessOrEqual => either(left.high <= right.low, left.low > right.high),
            Comparison::Below if left.low >= 0 && right.low >= 0 => {
                Self::decide(Comparison::Less, left, right)
            }
            Comparison::Below => None,
        }
    }
}
