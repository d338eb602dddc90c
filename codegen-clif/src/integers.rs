//! Translates the arithmetic on ints that Cranelift has no good instruction for.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use vec3_ir::low::{Binary, Checked, Operand, Routine};

use crate::function::{Heat, Translator};

impl Translator<'_> {
    /// Divides by multiplying (Granlund and Montgomery, 1994). A dividend of 63 bits lets the factor fit
    /// in 64, which saves the steps that Cranelift adds for the general case.
    pub fn by_constant(&mut self, op: Binary, dividend: Operand, divisor: i64) -> Value {
        let shift = divisor.ilog2();
        let factor = (1u128 << (64 + shift)).div_ceil(divisor as u128) as i64;
        let (dividend, factor) = (self.word(dividend), self.word(Operand::Int(factor)));
        let high = self.builder.ins().umulhi(dividend, factor);
        let quotient = self.builder.ins().ushr_imm_s(high, i64::from(shift));
        if op == Binary::NaturalDivide {
            return quotient;
        }
        let multiple = self.builder.ins().imul_imm_s(quotient, divisor);
        self.builder.ins().isub(dividend, multiple)
    }

    pub fn checked(&mut self, op: Checked, [left, right, site]: [Operand; 3], when: Operand) -> Value {
        let routine = Routine::Service(op.service());
        let when = (when != Operand::TRUE).then_some(when);
        if self.heat == Heat::Cold && when.is_none() {
            let arguments = self.words(&[left, right, site]);
            let call = self.call_routine(routine, &arguments);
            return self.builder.inst_results(call)[0];
        }
        let (a, b) = (self.word(left), self.word(right));
        let (result, overflow) = match (op, left, right) {
            (Checked::Add, _, Operand::Int(step)) => self.add_constant(a, step),
            (Checked::Add, Operand::Int(step), _) => self.add_constant(b, step),
            (Checked::Subtract, _, Operand::Int(step)) if step != i64::MIN => self.add_constant(a, -step),
            (Checked::Subtract, Operand::Int(0), _) => {
                (self.builder.ins().ineg(b), self.builder.ins().icmp_imm_s(IntCC::Equal, b, i64::MIN))
            }
            (Checked::Multiply, _, Operand::Int(factor @ 2..)) => self.multiply_by_constant(a, factor),
            (Checked::Multiply, Operand::Int(factor @ 2..), _) => self.multiply_by_constant(b, factor),
            (Checked::Add, ..) => self.builder.ins().sadd_overflow(a, b),
            (Checked::Subtract, ..) => self.builder.ins().ssub_overflow(a, b),
            (Checked::Multiply, ..) => self.builder.ins().smul_overflow(a, b),
        };
        self.fail_if(overflow.into(), when, routine, |this| {
            // Working the left operand out again frees its register for the result.
            let (b, site) = (this.word(right), this.word(site));
            let a = match (op, left, right) {
                (Checked::Add, Operand::Value(_), Operand::Value(_)) => this.builder.ins().isub(result, b),
                (Checked::Subtract, Operand::Value(_), Operand::Value(_)) => {
                    this.builder.ins().iadd(result, b)
                }
                _ => this.word(left),
            };
            vec![a, b, site]
        });
        result
    }

    /// The sum and whether it overflowed. Cranelift branches on a comparison in one step, but on an
    /// overflow flag in three.
    fn add_constant(&mut self, a: Value, step: i64) -> (Value, Value) {
        let sum = self.builder.ins().iadd_imm_s(a, step);
        let wrapped = if step < 0 { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
        (sum, self.builder.ins().icmp(wrapped, sum, a))
    }

    /// As `add_constant`. The product need not wait for the test, and is often just an address's sum.
    fn multiply_by_constant(&mut self, a: Value, factor: i64) -> (Value, Value) {
        let product = if matches!(factor, 3 | 5 | 9) {
            let shifted = self.builder.ins().ishl_imm_s(a, i64::from(factor.ilog2()));
            self.builder.ins().iadd(a, shifted)
        } else {
            self.builder.ins().imul_imm_s(a, factor)
        };
        let (least, most) = (i64::MIN / factor, i64::MAX / factor);
        let above_least = self.builder.ins().iadd_imm_s(a, -least);
        (product, self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, above_least, most - least))
    }
}
