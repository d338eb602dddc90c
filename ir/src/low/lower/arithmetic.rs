//! Lowers arithmetic, with only the checks that constant operands leave in doubt.

use super::Lowering;
use super::emit::Words;
use crate::high::{self, Comparison, Primitive};
use crate::low::Operand::Int;
use crate::low::{Binary, Checked, Op, Operand, Routine, Service, Type, Unary};

/// `None` if it only gives a word another type, or is a comparison.
pub(super) fn unary_of(op: high::Unary) -> Option<Unary> {
    Some(match op {
        high::Unary::Not | high::Unary::BoolToInt | high::Unary::CharToInt => return None,
        high::Unary::FloatNegate => Unary::FloatNegate,
        high::Unary::FloatAbs => Unary::FloatAbs,
        high::Unary::FloatSqrt => Unary::FloatSqrt,
        high::Unary::FloatFloor => Unary::FloatFloor,
        high::Unary::FloatCeil => Unary::FloatCeil,
        high::Unary::FloatTrunc => Unary::FloatTrunc,
        high::Unary::IntToFloat => Unary::IntToFloat,
    })
}

pub(super) fn binary_of(op: high::Binary) -> Binary {
    match op {
        high::Binary::Compare(comparison) => Binary::Compare(comparison),
        high::Binary::And => Binary::And,
        high::Binary::Or => Binary::Or,
        high::Binary::WrappingAdd => Binary::Add,
        high::Binary::WrappingSubtract => Binary::Subtract,
        high::Binary::WrappingMultiply => Binary::Multiply,
        high::Binary::NaturalDivide => Binary::NaturalDivide,
        high::Binary::NaturalRemainder => Binary::NaturalRemainder,
        high::Binary::FloatAdd => Binary::FloatAdd,
        high::Binary::FloatSubtract => Binary::FloatSubtract,
        high::Binary::FloatMultiply => Binary::FloatMultiply,
        high::Binary::FloatDivide => Binary::FloatDivide,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn unary(&mut self, op: high::Unary, a: high::Operand) -> Operand {
        let a = self.word(a);
        match unary_of(op) {
            Some(op) => self.emit.unary(op, a),
            None if op == high::Unary::Not => self.emit.not(a),
            None => a,
        }
    }

    pub(super) fn binary(&mut self, op: high::Binary, a: high::Operand, b: high::Operand) -> Operand {
        let (a, b) = (self.word(a), self.word(b));
        self.emit.binary(binary_of(op), a, b)
    }

    pub(super) fn checked(
        &mut self,
        op: high::Checked,
        left: high::Operand,
        right: high::Operand,
        site: high::Operand,
    ) -> Operand {
        let (left, right) = (self.word(left), self.word(right));
        let (op, fold): (_, fn(i64, i64) -> Option<i64>) = match op {
            high::Checked::Add => (Checked::Add, i64::checked_add),
            high::Checked::Subtract => (Checked::Subtract, i64::checked_sub),
            high::Checked::Multiply => (Checked::Multiply, i64::checked_mul),
            high::Checked::Divide => return self.divide(Binary::Divide, left, right, site),
            high::Checked::Remainder => return self.divide(Binary::Remainder, left, right, site),
        };
        if let (Int(a), Int(b)) = (left, right)
            && let Some(result) = fold(a, b)
        {
            return Int(result);
        }
        let site = self.word(site);
        self.emit.one(Type::Int, Op::Checked { op, left, right, site, when: Operand::TRUE })
    }

    fn divide(&mut self, op: Binary, left: Operand, right: Operand, site: high::Operand) -> Operand {
        let mut fails = self.emit.compare(Comparison::Equal, right, Int(0));
        if op == Binary::Divide {
            let least = self.emit.compare(Comparison::Equal, left, Int(i64::MIN));
            let minus_one = self.emit.compare(Comparison::Equal, right, Int(-1));
            let overflows = self.emit.binary(Binary::And, least, minus_one);
            fails = self.emit.binary(Binary::Or, fails, overflows);
        }
        if fails != Int(0) {
            let site = self.word(site);
            self.emit.fail_if(fails, Routine::Service(Service::FailDivide), vec![left, right, site]);
        }
        self.emit.binary(op, left, right)
    }

    /// Calls the runtime. For those that [`is_instruction`](crate::analysis::is_instruction), it is called only to fail.
    pub(super) fn primitive(&mut self, primitive: Primitive, arguments: &[high::Operand]) -> Words {
        let routine = Routine::Primitive(primitive);
        let words = self.all_words(arguments);
        let emit = &mut self.emit;
        match (primitive, words.as_slice()) {
            (Primitive::FloatToInt, &[x, _]) => {
                let bound = |bound: f64| Operand::Float(bound.to_bits());
                let above = emit.compare(Comparison::LessOrEqual, bound(i64::MIN as f64), x);
                let below = emit.compare(Comparison::Less, x, bound(-(i64::MIN as f64)));
                let fits = emit.binary(Binary::And, above, below);
                let fails = emit.not(fits);
                emit.fail_if(fails, routine, words);
                vec![emit.unary(Unary::FloatToInt, x)]
            }
            (Primitive::IntRangeCount, &[first, end, step, Int(inclusive), _]) => {
                let still = emit.compare(Comparison::Equal, step, Int(0));
                emit.fail_if(still, routine, words.clone());
                let rising = emit.compare(Comparison::Less, Int(0), step);
                let (low, high) = (emit.select(rising, first, end), emit.select(rising, end, first));
                let comparison = if inclusive == 1 { Comparison::LessOrEqual } else { Comparison::Less };
                let has_elements = emit.compare(comparison, low, high);
                let backward = emit.binary(Binary::Subtract, Int(0), step);
                let stride = emit.select(rising, step, backward);
                let span = emit.binary(Binary::Subtract, high, low);
                let span = emit.add(span, Int(inclusive - 1));
                let steps = emit.binary(Binary::DivideUnsigned, span, stride);
                let far = emit.compare(Comparison::Below, Int(i64::MAX - 1), steps);
                let fails = emit.binary(Binary::And, has_elements, far);
                emit.fail_if(fails, routine, words);
                let count = emit.add(steps, Int(1));
                vec![emit.select(has_elements, count, Int(0))]
            }
            (Primitive::IntAnd, &[a, b]) => vec![emit.binary(Binary::And, a, b)],
            (Primitive::IntOr, &[a, b]) => vec![emit.binary(Binary::Or, a, b)],
            (Primitive::IntXor, &[a, b]) => vec![emit.binary(Binary::Xor, a, b)],
            (Primitive::IntWrappingAdd, &[a, b]) => vec![emit.add(a, b)],
            (Primitive::IntWrappingMultiply, &[a, b]) => vec![emit.binary(Binary::Multiply, a, b)],
            (Primitive::IntShiftRight, &[x, count]) => {
                let is_short = emit.compare(Comparison::Below, count, Int(64));
                let count = emit.select(is_short, count, Int(63));
                vec![emit.binary(Binary::ShiftRight, x, count)]
            }
            (Primitive::IntShiftLeft | Primitive::IntShiftRightUnsigned, &[x, count]) => {
                let op = if primitive == Primitive::IntShiftLeft {
                    Binary::ShiftLeft
                } else {
                    Binary::ShiftRightUnsigned
                };
                let (is_short, count) = (
                    emit.compare(Comparison::Below, count, Int(64)),
                    emit.binary(Binary::And, count, Int(63)),
                );
                let shifted = emit.binary(op, x, count);
                vec![emit.select(is_short, shifted, Int(0))]
            }
            _ => emit.runtime(routine, words),
        }
    }
}
