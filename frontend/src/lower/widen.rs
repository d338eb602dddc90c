//! Implicit conversions: from a type to one of the same shape that it flows into.

use vec3_ir::high::{Call, Callee, Exit, Failure, Op, Operand, TypeId};

use super::emit::direct;
use super::{Derived, Lowerer, Value, short};
use crate::source::Span;
use crate::types::Concrete;

/// Whether a value must be changed or checked to serve as the other type.
pub(super) fn is_needed(from: &Concrete, to: &Concrete) -> bool {
    let pairs = || from.parts().iter().zip(to.parts());
    match (from, to) {
        (Concrete::Suspended(own, _), Concrete::Suspended(other, _)) if own != other => true,
        (Concrete::List(..), Concrete::List(_, Some(length))) if from.length() != Some(*length) => true,
        (Concrete::List(..), Concrete::List(..)) if short::length(from) != short::length(to) => true,
        (Concrete::Function(parts), Concrete::Function(_)) => {
            pairs().enumerate().any(|(index, (from, to))| {
                if index + 1 == parts.len() { is_needed(from, to) } else { is_needed(to, from) }
            })
        }
        _ if from.parts().is_empty() || to.parts().is_empty() => from != to,
        _ => pairs().any(|(from, to)| is_needed(from, to)),
    }
}

impl Lowerer<'_> {
    pub(super) fn widen_at(&mut self, value: Value, to: &Concrete, span: Span) -> Operand {
        if !is_needed(&value.ty, to) {
            return value.operand;
        }
        let site = self.site(span);
        self.widen(value, to, site)
    }

    /// `site` is blamed where a list does not have the length that `to` declares.
    pub(super) fn widen(&mut self, value: Value, to: &Concrete, site: Operand) -> Operand {
        if !is_needed(&value.ty, to) {
            return value.operand;
        }
        let layout = self.layout(to);
        match (&value.ty, to) {
            (Concrete::Any, _) => self.project(value.operand, to, site),
            (Concrete::Never, _) | (_, Concrete::Never) => self.push(layout, Op::Absurd),
            (_, Concrete::Any) => self.inject(value, site),
            (Concrete::Suspended(..), _) => self.widen_suspension(value, to, site),
            // Only where an `any` was added to a string.
            (Concrete::Text, _) => {
                self.widen(Value { ty: Concrete::list(Concrete::Char, None), ..value }, to, site)
            }
            (_, Concrete::Text) => self.widen(value, &Concrete::list(Concrete::Char, None), site),
            (Concrete::Number(from), Concrete::Number(to)) => self.convert(value.operand, *from, *to, site),
            (Concrete::List(element, _), Concrete::List(wanted, _)) => {
                self.check_declared_length(&value, to, site);
                if !is_needed(element, wanted) {
                    return self.hold_as(value.operand, to);
                }
                let widened = self.tabulate_like(&value, |this, index| {
                    let item = this.element(&value, index);
                    Value { operand: this.widen(item, wanted, site), ty: (**wanted).clone() }
                });
                self.hold_as(widened.operand, to)
            }
            (Concrete::Function(_), _) => self.wrap(value, to, site),
            (Concrete::Data(..), _) => self.widen_data(value, to, site),
            _ => {
                let widened = to.parts().iter().enumerate().map(|(index, part)| {
                    let item = self.item(&value, index);
                    self.widen(item, part, site)
                });
                let items = widened.collect();
                self.tuple(layout, items)
            }
        }
    }

    pub(super) fn check_declared_length(&mut self, list: &Value, to: &Concrete, site: Operand) {
        if let Some(declared) = to.length().filter(|&declared| list.ty.length() != Some(declared)) {
            let length = self.length(list.operand);
            self.check_equal(length, Operand::Int(declared.into()), Failure::WrongLength, site);
        }
    }

    fn widen_data(&mut self, value: Value, to: &Concrete, site: Operand) -> Operand {
        let layout = self.layout(to);
        let function = self.derive(Derived::Widen(value.ty.clone(), to.clone()), layout, |this| {
            let (value, site) = (this.parameter(&value.ty), this.current.builder.parameter(TypeId::SITE));
            this.switch(&value, &mut |this, constructor, fields| {
                let wanted = this.field_types(constructor, to.parts());
                let fields =
                    fields.into_iter().zip(&wanted).map(|(field, ty)| this.widen(field, ty, site)).collect();
                Exit::Return(this.push(layout, Op::Construct { variant: constructor.variant as u32, fields }))
            })
        });
        self.push(layout, Op::Call(direct(function, vec![value.operand, site])))
    }

    /// Ends a function with a call, which is a tail call if its result needs no change.
    pub(super) fn call_and_widen(
        &mut self,
        call: Call,
        own: &Concrete,
        result: &Concrete,
        site: Operand,
    ) -> Exit {
        if !is_needed(own, result) {
            return Exit::TailCall(call);
        }
        let value = self.push_value(own.clone(), Op::Call(call));
        Exit::Return(self.widen(value, result, site))
    }

    /// A closure that widens its arguments on the way in and its result on the way out.
    fn wrap(&mut self, closure: Value, to: &Concrete, site: Operand) -> Operand {
        let (result, parameters) = to.parts().split_last().expect("a function has a result");
        let layout = self.layout(result);
        let function = self.derive(Derived::Widen(closure.ty.clone(), to.clone()), layout, |this| {
            let (inner, site) = (this.parameter(&closure.ty), this.current.builder.parameter(TypeId::SITE));
            let widened = parameters.iter().zip(inner.ty.parts()).map(|(given, wanted)| {
                let parameter = this.parameter(given);
                this.widen(parameter, wanted, site)
            });
            let call =
                Call { callee: Callee::Closure(inner.operand), arguments: widened.collect(), site: None };
            this.call_and_widen(call, &inner.ty.parts()[parameters.len()], result, site)
        });
        self.push_value(to.clone(), Op::Closure { function, captures: vec![closure.operand, site] }).operand
    }
}
