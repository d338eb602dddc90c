//! Arithmetic at each level of numbers, and element by element.

use vec3_ir::high::{Binary, Checked, Comparison, Exit, Failure, Op, Operand, Primitive, TypeId, Unary};

use super::emit::direct;
use super::{Derived, Lowerer, Value, short};
use crate::names::tree::Arithmetic;
use crate::types::{Concrete, Level, LevelMap};

/// A float's power up to this is a product, which is many times faster than `pow`.
const MAX_MULTIPLIED_POWER: i64 = 4;

pub(super) fn number(operand: Operand, level: Level) -> Value {
    Value { operand, ty: Concrete::Number(level) }
}

impl Lowerer<'_> {
    /// Computes at the operands' wider level, but at least at `floor`.
    pub(super) fn arithmetic(
        &mut self,
        op: Arithmetic,
        left: Value,
        right: Value,
        floor: Level,
        site: Operand,
    ) -> Value {
        if let (&Concrete::Number(a), &Concrete::Number(b)) = (&left.ty, &right.ty) {
            let own = if op == Arithmetic::Power { LevelMap::EXPONENT.apply(b) } else { b };
            let level = a.max(own).max(floor);
            let left = self.convert(left.operand, a, level, site);
            if op == Arithmetic::Power && b <= Level::Big {
                let exponent = if b == Level::Big {
                    self.primitive(Primitive::BigToExponent, [right.operand])
                } else {
                    right.operand
                };
                return number(self.whole_power(left, level, exponent, site), level);
            }
            let right = self.convert(right.operand, b, level, site);
            return number(self.scalar(op, left, right, level, site), level);
        }
        if left.ty == Concrete::Any || right.ty == Concrete::Any {
            let symbol = Operand::Char(['+', '-', '*', '/', '%', '^'][op as usize]);
            let [left, right] = [left, right].map(|side| self.widen(side, &Concrete::Any, site));
            return self.dynamic("arithmetic", site, &[symbol, left, right]);
        }
        let is_list = |side: &Value| matches!(side.ty, Concrete::List(..));
        let lengths: Vec<_> = [&left, &right]
            .into_iter()
            .filter(|side| is_list(side))
            .map(|side| self.length(side.operand))
            .collect();
        if let [first, second] = lengths[..] {
            self.check_equal(first, second, Failure::LengthsDiffer, site);
        }
        let lists = [&left, &right].into_iter().filter(|side| is_list(side));
        let model = lists.min_by_key(|side| (short::length(&side.ty).is_none(), side.ty.length().is_none()));
        self.tabulate_like(model.expect("one side is a list"), |this, index| {
            let [left, right] = [&left, &right]
                .map(|side| if is_list(side) { this.element(side, index) } else { side.clone() });
            this.arithmetic(op, left, right, floor, site)
        })
    }

    pub(super) fn negate(&mut self, value: Value, site: Operand) -> Value {
        let operand = match (value.operand, &value.ty) {
            (Operand::Int(constant), _) if constant != i64::MIN => Operand::Int(-constant),
            (Operand::Float(bits), _) => Operand::float(-f64::from_bits(bits)),
            (_, Concrete::Number(Level::Float)) => {
                self.push(TypeId::FLOAT, Op::Unary(Unary::FloatNegate, value.operand))
            }
            // For a complex number too: a negative zero would put `sqrt(-(4+0i))` on the wrong side of the cut.
            (_, Concrete::Number(_)) => {
                return self.arithmetic(
                    Arithmetic::Subtract,
                    number(Operand::Int(0), Level::Int),
                    value,
                    Level::Int,
                    site,
                );
            }
            (operand, Concrete::Any) => return self.dynamic("negate", site, &[operand]),
            _ => return self.map_list(&value, |this, element| this.negate(element, site)),
        };
        Value { operand, ty: value.ty }
    }

    fn scalar(
        &mut self,
        op: Arithmetic,
        left: Operand,
        right: Operand,
        level: Level,
        site: Operand,
    ) -> Operand {
        use Primitive::*;
        match (level, op) {
            (Level::Float, Arithmetic::Power) => self.primitive(FloatPower, [left, right]),
            (Level::Float, Arithmetic::Remainder) => self.primitive(FloatRemainder, [left, right]),
            (Level::Complex, Arithmetic::Power) => self.primitive(ComplexPower, [left, right]),
            (Level::Complex, Arithmetic::Divide) => self.primitive(ComplexDivide, [left, right]),
            (Level::Complex, _) => self.complex_ring(op, left, right),
            (Level::Float, _) => {
                use Binary::*;
                self.binary([FloatAdd, FloatSubtract, FloatMultiply, FloatDivide][op as usize], left, right)
            }
            (Level::Int, _) => {
                use Checked::*;
                let op = [Add, Subtract, Multiply, Divide, Remainder][op as usize];
                self.push(TypeId::INT, Op::Checked { op, left, right, site })
            }
            (Level::Big, _) => self.primitive(
                [BigAdd, BigSubtract, BigMultiply, BigDivide, BigRemainder][op as usize],
                [left, right, site],
            ),
            (Level::Rational, _) => {
                let table =
                    [RationalAdd, RationalSubtract, RationalMultiply, RationalDivide, RationalRemainder];
                self.primitive(table[op as usize], [left, right, site])
            }
        }
    }

    /// Addition, subtraction or multiplication.
    fn complex_ring(&mut self, op: Arithmetic, left: Operand, right: Operand) -> Operand {
        let ([a, b], [c, d]) = (self.complex_parts(left), self.complex_parts(right));
        let (re, im) = if op == Arithmetic::Multiply {
            let [ac, bd, ad, bc] =
                [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| self.binary(Binary::FloatMultiply, x, y));
            (self.binary(Binary::FloatSubtract, ac, bd), self.binary(Binary::FloatAdd, ad, bc))
        } else {
            let op = if op == Arithmetic::Add { Binary::FloatAdd } else { Binary::FloatSubtract };
            (self.binary(op, a, c), self.binary(op, b, d))
        };
        self.complex(re, im)
    }

    fn whole_power(&mut self, base: Operand, level: Level, exponent: Operand, site: Operand) -> Operand {
        match (level, exponent) {
            (Level::Int | Level::Complex, Operand::Int(2)) => {
                self.scalar(Arithmetic::Multiply, base, base, level, site)
            }
            (Level::Int, _) => self.primitive(Primitive::IntPower, [base, exponent, site]),
            (Level::Big, _) => self.primitive(Primitive::BigPower, [base, exponent, site]),
            (Level::Rational, _) => self.primitive(Primitive::RationalPower, [base, exponent, site]),
            (Level::Complex, _) => self.primitive(Primitive::ComplexPowerInt, [base, exponent]),
            (Level::Float, Operand::Int(constant @ 2..=MAX_MULTIPLIED_POWER)) => {
                self.multiplied_power(base, constant)
            }
            // A power must not depend on whether its exponent is a constant.
            (Level::Float, _) => {
                let function = self.derive(Derived::WholePower, TypeId::FLOAT, |this| {
                    let [base, exponent] =
                        [TypeId::FLOAT, TypeId::INT].map(|ty| this.current.builder.parameter(ty));
                    this.float_power_from(2, base, exponent)
                });
                self.push(TypeId::FLOAT, Op::Call(direct(function, vec![base, exponent])))
            }
        }
    }

    fn float_power_from(&mut self, small: i64, base: Operand, exponent: Operand) -> Exit {
        if small > MAX_MULTIPLIED_POWER {
            let exponent = self.push(TypeId::FLOAT, Op::Unary(Unary::IntToFloat, exponent));
            return Exit::Return(self.primitive(Primitive::FloatPower, [base, exponent]));
        }
        let is_small = self.compare(Comparison::Equal, exponent, Operand::Int(small));
        self.branch(
            is_small,
            |this| Exit::Return(this.multiplied_power(base, small)),
            |this| this.float_power_from(small + 1, base, exponent),
        )
    }

    fn multiplied_power(&mut self, base: Operand, exponent: i64) -> Operand {
        let square = self.binary(Binary::FloatMultiply, base, base);
        match exponent {
            2 => square,
            3 => self.binary(Binary::FloatMultiply, square, base),
            _ => self.binary(Binary::FloatMultiply, square, square),
        }
    }
}
