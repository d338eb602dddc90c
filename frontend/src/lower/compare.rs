//! Structural equality and order.

use vec3_ir::high::{Binary, Call, Comparison, Exit, Op, Operand, Primitive, TypeId};

use super::emit::direct;
use super::{Derived, Lowerer, Value};
use crate::source::Span;
use crate::types::{Concrete, Level};

/// What `order` gives: below zero, zero or above. A NaN makes the left side the greater, and since
/// `>` swaps its sides, every comparison with one is false.
const LESS: Operand = Operand::Int(-1);
const SAME: Operand = Operand::Int(0);
const GREATER: Operand = Operand::Int(1);

fn is_machine_value(ty: &Concrete) -> bool {
    matches!(ty, Concrete::Bool | Concrete::Char | Concrete::Number(Level::Int | Level::Float))
}

/// The runtime's three-way comparison for the type.
fn runtime_order(ty: &Concrete) -> Option<Primitive> {
    match ty {
        Concrete::Number(Level::Big) => Some(Primitive::BigCompare),
        Concrete::Number(Level::Rational) => Some(Primitive::RationalCompare),
        Concrete::Text => Some(Primitive::TextCompare),
        _ => None,
    }
}

impl Lowerer<'_> {
    /// A comparison in the user's code. Values that hold an `any` are compared as two of them.
    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        sides: [Operand; 2],
        ty: &Concrete,
        span: Span,
    ) -> Operand {
        match (self.holds_any(ty), comparison) {
            (false, Comparison::Equal) => self.equal(sides[0], sides[1], ty),
            (false, _) => self.ordered(comparison, sides[0], sides[1], ty),
            (true, _) => {
                let site = self.site(span);
                let sides =
                    sides.map(|operand| self.widen(Value { operand, ty: ty.clone() }, &Concrete::Any, site));
                if comparison == Comparison::Equal {
                    return self.dynamic("equal", site, &sides).operand;
                }
                let order = self.dynamic("order", site, &sides).operand;
                self.compare(comparison, order, SAME)
            }
        }
    }

    fn equal(&mut self, left: Operand, right: Operand, ty: &Concrete) -> Operand {
        if is_machine_value(ty) || runtime_order(ty).is_some() {
            return self.ordered(Comparison::Equal, left, right, ty);
        }
        match ty {
            Concrete::Never => self.push(TypeId::BOOL, Op::Absurd),
            Concrete::Number(_) => {
                let ([a, b], [c, d]) = (self.complex_parts(left), self.complex_parts(right));
                let (re, im) = (self.compare(Comparison::Equal, a, c), self.compare(Comparison::Equal, b, d));
                self.binary(Binary::And, re, im)
            }
            _ => {
                let call = self.equality_call(left, right, ty);
                self.push(TypeId::BOOL, Op::Call(call))
            }
        }
    }

    fn equality_call(&mut self, left: Operand, right: Operand, ty: &Concrete) -> Call {
        let function = self.derive(Derived::Equal(ty.clone()), TypeId::BOOL, |this| {
            let (left, right) = (this.parameter(ty), this.parameter(ty));
            match ty {
                Concrete::List(..) => this.equal_lists(&left, &right),
                Concrete::Data(..) => {
                    let [a, b] =
                        [&left, &right].map(|side| this.push(TypeId::INT, Op::VariantOf(side.operand)));
                    this.require_equal(a, b, &Concrete::INT);
                    this.switch(&left, &mut |this, constructor, fields| {
                        let others = this.fields(&right, constructor);
                        this.all_equal(fields.into_iter().zip(others).collect())
                    })
                }
                _ => {
                    let pairs = (0..ty.parts().len())
                        .map(|index| (this.item(&left, index), this.item(&right, index)))
                        .collect();
                    this.all_equal(pairs)
                }
            }
        });
        direct(function, vec![left, right])
    }

    fn require_equal(&mut self, left: Operand, right: Operand, ty: &Concrete) {
        let same = self.equal(left, right, ty);
        self.leave_unless(same, Exit::Return(Operand::Bool(false)));
    }

    fn all_equal(&mut self, mut pairs: Vec<(Value, Value)>) -> Exit {
        let last = pairs.pop();
        for (left, right) in pairs {
            self.require_equal(left.operand, right.operand, &left.ty);
        }
        match last {
            None => Exit::Return(Operand::Bool(true)),
            // A long chain is compared in constant stack.
            Some((Value { operand, ty: ty @ Concrete::Data(..) }, right)) => {
                Exit::TailCall(self.equality_call(operand, right.operand, &ty))
            }
            Some((left, right)) => Exit::Return(self.equal(left.operand, right.operand, &left.ty)),
        }
    }

    fn equal_lists(&mut self, left: &Value, right: &Value) -> Exit {
        let (count, other) = (self.length(left.operand), self.length(right.operand));
        self.require_equal(count, other, &Concrete::INT);
        self.search(count, |this, index| {
            let (left, right) = (this.element(left, index), this.element(right, index));
            this.require_equal(left.operand, right.operand, &left.ty);
        });
        Exit::Return(Operand::Bool(true))
    }

    pub(super) fn ordered(
        &mut self,
        comparison: Comparison,
        left: Operand,
        right: Operand,
        ty: &Concrete,
    ) -> Operand {
        if is_machine_value(ty) {
            return self.compare(comparison, left, right);
        }
        let order = self.order(left, right, ty);
        self.compare(comparison, order, SAME)
    }

    fn order(&mut self, left: Operand, right: Operand, ty: &Concrete) -> Operand {
        if let Some(primitive) = runtime_order(ty) {
            return self.primitive(primitive, [left, right]);
        }
        let function = self.derive(Derived::Order(ty.clone()), TypeId::INT, |this| {
            let (left, right) = (this.parameter(ty), this.parameter(ty));
            match ty {
                Concrete::List(..) => {
                    let (count, other) = (this.length(left.operand), this.length(right.operand));
                    this.search(count, |this, index| {
                        let goes_on = this.compare(Comparison::Less, index, other);
                        this.leave_unless(goes_on, Exit::Return(GREATER));
                        let (left, right) = (this.element(&left, index), this.element(&right, index));
                        this.decide_if_different(left.operand, right.operand, &left.ty);
                    });
                    this.decide_if_different(count, other, &Concrete::INT);
                }
                _ => {
                    for (index, part) in ty.parts().iter().enumerate() {
                        let (left, right) = (this.item(&left, index), this.item(&right, index));
                        this.decide_if_different(left.operand, right.operand, part);
                    }
                }
            }
            Exit::Return(SAME)
        });
        self.push(TypeId::INT, Op::Call(direct(function, vec![left, right])))
    }

    fn decide_if_different(&mut self, left: Operand, right: Operand, ty: &Concrete) {
        if !is_machine_value(ty) {
            let order = self.order(left, right, ty);
            let same = self.compare(Comparison::Equal, order, SAME);
            return self.leave_unless(same, Exit::Return(order));
        }
        let (same, less) =
            (self.compare(Comparison::Equal, left, right), self.compare(Comparison::Less, left, right));
        let decision = self.branch(less, |_| Exit::Return(LESS), |_| Exit::Return(GREATER));
        self.leave_unless(same, decision);
    }
}
