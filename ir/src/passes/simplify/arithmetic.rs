//! Folds operations on scalars, and learns from the conditions that hold.
//!
//! A float identity is used only if it is exact for every value, signed zeros and NaN included.

use vec3_runtime::{Scalar, evaluate};

use super::Simplifier;
use super::facts::Key;
use crate::analysis::Bounds;
use crate::high::Operand::{Bool, Char, Float, Int};
use crate::high::{Binary, Checked, Comparison, Op, Operand, Primitive, TypeId, Unary, VarId};

const ONE: u64 = 1f64.to_bits();
const ZERO: u64 = 0f64.to_bits();
const NEGATIVE_ZERO: u64 = (-0f64).to_bits();

fn comparison_key(comparison: Comparison, left: Operand, right: Operand) -> Key {
    Key::Binary(Binary::Compare(comparison), left, right)
}

/// Whether dividing by the number is the same as multiplying by its reciprocal.
fn is_power_of_two(bits: u64) -> bool {
    let value = f64::from_bits(bits);
    bits.trailing_zeros() >= f64::MANTISSA_DIGITS - 1 && value.is_normal() && value.recip().is_normal()
}

pub fn is_square(op: &Op) -> bool {
    matches!(op, Op::Binary(Binary::FloatMultiply, left, right) if left == right)
}

/// The int that the operation adds a constant to, and that constant.
pub fn shift(op: &Op) -> Option<(Operand, i64)> {
    match *op {
        Op::Binary(Binary::WrappingAdd, int, Int(distance))
        | Op::Binary(Binary::WrappingAdd, Int(distance), int) => Some((int, distance)),
        Op::Binary(Binary::WrappingSubtract, int, Int(distance)) => Some((int, distance.wrapping_neg())),
        _ => None,
    }
}

fn compare<T: PartialOrd>(comparison: Comparison, left: T, right: T) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less | Comparison::Below => left < right,
        Comparison::LessOrEqual => left <= right,
    }
}

impl Simplifier<'_> {
    pub(super) fn fold_unary(&self, op: Unary, operand: Operand) -> Option<Operand> {
        Some(match (op, operand) {
            (Unary::Not, Bool(value)) => Bool(!value),
            (Unary::BoolToInt, Bool(value)) => Int(value.into()),
            (Unary::CharToInt, Char(value)) => Int(u32::from(value).into()),
            (Unary::IntToFloat, Int(value)) => Operand::float(value as f64),
            (Unary::FloatNegate, Float(bits)) => Operand::float(-f64::from_bits(bits)),
            (Unary::FloatAbs, Float(bits)) => Operand::float(f64::from_bits(bits).abs()),
            (Unary::FloatSqrt, Float(bits)) => Operand::float(f64::from_bits(bits).sqrt()),
            (Unary::FloatFloor, Float(bits)) => Operand::float(f64::from_bits(bits).floor()),
            (Unary::FloatCeil, Float(bits)) => Operand::float(f64::from_bits(bits).ceil()),
            (Unary::FloatTrunc, Float(bits)) => Operand::float(f64::from_bits(bits).trunc()),
            (Unary::Not | Unary::FloatNegate, _) => match *self.definition(operand)? {
                Op::Unary(inner, original) if inner == op => original,
                _ => return None,
            },
            _ => return None,
        })
    }

    pub(super) fn fold_binary(&mut self, op: Binary, left: Operand, right: Operand) -> Option<Operand> {
        let float = f64::from_bits;
        Some(match (op, left, right) {
            (Binary::Compare(comparison), ..) => return self.fold_comparison(comparison, left, right),
            (Binary::And, Bool(true), other) | (Binary::And, other, Bool(true)) => other,
            (Binary::Or, Bool(false), other) | (Binary::Or, other, Bool(false)) => other,
            (Binary::And | Binary::Or, Bool(value), _) | (Binary::And | Binary::Or, _, Bool(value)) => {
                Bool(value)
            }
            (Binary::WrappingAdd, Int(a), Int(b)) => Int(a.wrapping_add(b)),
            (Binary::WrappingSubtract, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
            (Binary::WrappingMultiply, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
            (Binary::NaturalDivide, Int(a), Int(b)) => Int(a.checked_div(b)?),
            (Binary::NaturalRemainder, Int(a), Int(b)) => Int(a.checked_rem(b)?),
            (Binary::WrappingAdd, Int(0), other)
            | (Binary::WrappingAdd | Binary::WrappingSubtract, other, Int(0))
            | (Binary::WrappingMultiply, Int(1), other)
            | (Binary::WrappingMultiply, other, Int(1)) => other,
            (Binary::WrappingMultiply, Int(0), _) | (Binary::WrappingMultiply, _, Int(0)) => Int(0),
            (Binary::WrappingSubtract, ..) if left == right => Int(0),
            (Binary::WrappingAdd | Binary::WrappingSubtract, ..) => {
                return self.fold_shifts(&Op::Binary(op, left, right));
            }
            (Binary::FloatAdd, Float(a), Float(b)) => Operand::float(float(a) + float(b)),
            (Binary::FloatSubtract, Float(a), Float(b)) => Operand::float(float(a) - float(b)),
            (Binary::FloatMultiply, Float(a), Float(b)) => Operand::float(float(a) * float(b)),
            (Binary::FloatDivide, Float(a), Float(b)) => Operand::float(float(a) / float(b)),
            (Binary::FloatMultiply, Float(ONE), other)
            | (Binary::FloatMultiply, other, Float(ONE))
            | (Binary::FloatAdd, other, Float(NEGATIVE_ZERO))
            | (Binary::FloatSubtract, other, Float(ZERO)) => other,
            // Only -0.0 would change, and no square is that.
            (Binary::FloatAdd, Float(ZERO), other) if self.definition(other).is_some_and(is_square) => other,
            (Binary::FloatDivide, _, Float(divisor)) if is_power_of_two(divisor) => {
                let reciprocal = Operand::float(float(divisor).recip());
                self.emit(TypeId::FLOAT, Op::Binary(Binary::FloatMultiply, left, reciprocal))
            }
            _ => return None,
        })
    }

    /// Makes `(x - 1) - 1` the same value as `x - 2`.
    fn fold_shifts(&mut self, op: &Op) -> Option<Operand> {
        let (inner, second) = shift(op)?;
        let (origin, first) = shift(self.definition(inner)?)?;
        let shifted = match first.wrapping_add(second) {
            distance @ 0.. => Op::Binary(Binary::WrappingAdd, origin, Int(distance)),
            distance => Op::Binary(Binary::WrappingSubtract, origin, Int(distance.wrapping_neg())),
        };
        let value = self.emit(TypeId::INT, shifted);
        if let Some(bounds) = self.result_bounds(op) {
            self.facts.narrow(value, bounds);
        }
        Some(value)
    }

    fn fold_comparison(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Option<Operand> {
        Some(Bool(match (left, right) {
            (Bool(a), Bool(b)) => compare(comparison, a, b),
            (Char(a), Char(b)) => compare(comparison, a, b),
            (Float(a), Float(b)) => compare(comparison, f64::from_bits(a), f64::from_bits(b)),
            (Int(a), Int(b)) if comparison == Comparison::Below => a.cast_unsigned() < b.cast_unsigned(),
            (other, Bool(truth)) | (Bool(truth), other) if comparison == Comparison::Equal => {
                return Some(if truth {
                    other
                } else {
                    self.emit(TypeId::BOOL, Op::Unary(Unary::Not, other))
                });
            }
            _ if self.function.type_of(left) != TypeId::INT => return None,
            _ if left == right => compare(comparison, 0, 0),
            _ if matches!(comparison, Comparison::Less | Comparison::Below)
                && self.is_just_below(left, right) =>
            {
                true
            }
            _ if comparison == Comparison::Below
                && self.facts.bounds(left).low >= 0
                && self.facts.computed(&comparison_key(Comparison::Less, left, right))
                    == Some(Bool(true)) =>
            {
                true
            }
            _ => Bounds::decide(comparison, self.facts.bounds(left), self.facts.bounds(right))?,
        }))
    }

    /// Whether one natural is another less a constant.
    fn is_just_below(&self, left: Operand, right: Operand) -> bool {
        self.definition(left)
            .and_then(shift)
            .is_some_and(|(origin, distance)| origin == right && distance < 0)
            && [left, right].iter().all(|&int| self.facts.bounds(int).low >= 0)
    }

    pub(super) fn fold_checked(&mut self, op: Checked, left: Operand, right: Operand) -> Option<Operand> {
        match (op, left, right) {
            (Checked::Divide, Int(a), Int(b)) => return a.checked_div(b).map(Int),
            (Checked::Divide, _, Int(1)) => return Some(left),
            (Checked::Remainder, _, Int(1 | -1)) => return Some(Int(0)),
            (Checked::Remainder, Int(a), Int(b)) => return a.checked_rem(b).map(Int),
            (Checked::Divide, _, Int(divisor @ 2..))
                if divisor.count_ones() == 1
                    && self.facts.bounds(left).low < 0
                    && self.facts.computed(&Key::Checked(Checked::Remainder, left, right))
                        == Some(Int(0)) =>
            {
                // With no remainder, there is no rounding to put right.
                let shift = vec![left, Int(divisor.ilog2().into())];
                return Some(self.emit(TypeId::INT, Op::Primitive(Primitive::IntShiftRight, shift)));
            }
            (Checked::Divide | Checked::Remainder, ..)
                if self.facts.bounds(left).low < 0 || self.facts.bounds(right).low < 1 =>
            {
                return None;
            }
            _ => {}
        }
        let fits = Bounds::of(op, self.facts.bounds(left), self.facts.bounds(right)).fits_int();
        fits.then(|| self.emit(TypeId::INT, Op::Binary(op.unchecked(), left, right)))
    }

    pub(super) fn fold_primitive(&mut self, primitive: Primitive, arguments: &[Operand]) -> Option<Operand> {
        if let (Primitive::IntWrappingAdd, &[left, right]) = (primitive, arguments) {
            return Some(self.emit(TypeId::INT, Op::Binary(Binary::WrappingAdd, left, right)));
        }
        if let (Primitive::IntRangeCount, &[Int(first @ 0..), end, Int(1), Bool(includes_end), _]) =
            (primitive, arguments)
        {
            let before = first - i64::from(includes_end);
            let count = Bounds::of(Checked::Subtract, self.facts.bounds(end), Bounds::exactly(before));
            if count.low >= 0 && count.fits_int() {
                return Some(self.emit(TypeId::INT, Op::Binary(Binary::WrappingSubtract, end, Int(before))));
            }
        }
        let values = arguments.iter().filter(|&&argument| self.function.type_of(argument) != TypeId::SITE);
        let scalars = values.map(|argument| match *argument {
            Bool(value) => Some(Scalar::Bool(value)),
            Char(value) => Some(Scalar::Char(value)),
            Int(value) => Some(Scalar::Int(value)),
            Float(bits) => Some(Scalar::Float(f64::from_bits(bits))),
            _ => None,
        });
        Some(match evaluate(primitive, &scalars.collect::<Option<Vec<_>>>()?)? {
            Scalar::Bool(value) => Bool(value),
            Scalar::Char(value) => Char(value),
            Scalar::Int(value) => Int(value),
            Scalar::Float(value) => Operand::float(value),
        })
    }

    /// The bounds of the operation's result, if it gives an int and they say anything.
    pub(super) fn result_bounds(&self, op: &Op) -> Option<Bounds> {
        let exact = |op, left, right| Bounds::of(op, self.facts.bounds(left), self.facts.bounds(right));
        let unwrapped = |op, left, right| Some(exact(op, left, right)).filter(|bounds| bounds.fits_int());
        match *op {
            Op::Checked { op, left, right, .. } => Some(exact(op, left, right)),
            Op::Binary(Binary::WrappingAdd, left, right) => unwrapped(Checked::Add, left, right),
            Op::Binary(Binary::WrappingSubtract, left, right) => unwrapped(Checked::Subtract, left, right),
            Op::Binary(Binary::WrappingMultiply, left, right) => unwrapped(Checked::Multiply, left, right),
            Op::Binary(Binary::NaturalDivide, left, right) => {
                exact(Checked::Divide, left, right).intersection(Bounds::COUNT)
            }
            Op::Binary(Binary::NaturalRemainder, left, right) => {
                exact(Checked::Remainder, left, right).intersection(Bounds::COUNT)
            }
            Op::Unary(Unary::BoolToInt, _) => Some(Bounds { low: 0, high: 1 }),
            Op::Unary(Unary::CharToInt, _) => Some(Bounds { low: 0, high: u32::from(char::MAX).into() }),
            Op::Length(_) => Some(Bounds::COUNT),
            Op::Primitive(Primitive::IntRangeCount, ref arguments) => match arguments[..] {
                [first, end, Int(1..), includes_end, _] => {
                    let most =
                        exact(Checked::Subtract, end, first).high + i128::from(includes_end != Bool(false));
                    Some(Bounds { low: 0, high: most.max(0) })
                }
                _ => Some(Bounds::COUNT),
            },
            _ => None,
        }
    }

    /// Learns what holds of a loop's index inside the loop.
    pub(super) fn assume_index(&mut self, index: VarId, count: Operand) {
        let index = Operand::Var(index);
        self.facts.narrow(index, Bounds::COUNT);
        self.assume_comparison(Comparison::Less, index, count);
        if let Some(Op::Primitive(Primitive::IntRangeCount, arguments)) = self.definition(count)
            && let [Int(0), end, Int(1), Bool(false), _] = arguments[..]
        {
            self.assume_comparison(Comparison::Less, index, end);
        }
    }

    pub(super) fn assume(&mut self, condition: Operand, truth: bool) {
        let Operand::Var(variable) = self.resolve(condition) else { return };
        self.facts.replace(variable, Bool(truth));
        match (self.definitions.get(&variable), truth) {
            (Some(&Op::Unary(Unary::Not, opposite)), _) => self.assume(opposite, !truth),
            (Some(&Op::Binary(Binary::And, left, right)), true)
            | (Some(&Op::Binary(Binary::Or, left, right)), false) => {
                self.assume(left, truth);
                self.assume(right, truth);
            }
            (Some(&Op::Binary(Binary::Compare(comparison), left, right)), _)
                if self.function.type_of(left) == TypeId::INT =>
            {
                match (comparison, truth) {
                    (_, true) => self.assume_comparison(comparison, left, right),
                    (Comparison::Equal, _) => self.assume_comparison(Comparison::NotEqual, left, right),
                    (Comparison::NotEqual, _) => self.assume_comparison(Comparison::Equal, left, right),
                    (Comparison::Less, _) => self.assume_comparison(Comparison::LessOrEqual, right, left),
                    (Comparison::LessOrEqual, _) => self.assume_comparison(Comparison::Less, right, left),
                    (Comparison::Below, _) => {}
                }
            }
            _ => {}
        }
    }

    /// Learns that a comparison of two ints holds.
    fn assume_comparison(&mut self, comparison: Comparison, left: Operand, right: Operand) {
        self.facts.remember(comparison_key(comparison, left, right), Bool(true));
        let (of_left, of_right) = (self.facts.bounds(left), self.facts.bounds(right));
        match comparison {
            Comparison::Equal => {
                self.facts.remember(comparison_key(Comparison::NotEqual, left, right), Bool(false));
                self.facts.narrow(left, of_right);
                self.facts.narrow(right, of_left);
            }
            Comparison::NotEqual => {
                self.facts.remember(comparison_key(Comparison::Equal, left, right), Bool(false));
                for (operand, bounds, other) in [(left, of_left, of_right), (right, of_right, of_left)] {
                    if other.constant().is_some() {
                        let low = bounds.low + i128::from(bounds.low == other.low);
                        let high = bounds.high - i128::from(bounds.high == other.high);
                        self.facts.narrow(operand, Bounds { low, high });
                    }
                }
            }
            Comparison::Less | Comparison::LessOrEqual => {
                let gap = i128::from(comparison == Comparison::Less);
                self.facts.narrow(left, Bounds::at_most(of_right.high - gap));
                self.facts.narrow(right, Bounds::at_least(of_left.low + gap));
            }
            Comparison::Below if of_right.low >= 0 => {
                self.facts.narrow(left, Bounds::COUNT);
                self.assume_comparison(Comparison::Less, left, right);
            }
            Comparison::Below => {}
        }
    }
}
