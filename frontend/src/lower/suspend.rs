//! Lazy values, tasks, and values that refer to themselves.

use vec3_ir::high::{Exit, Op, Operand};

use super::bindings::Place;
use super::{Derived, Lowerer, Value};
use crate::names::tree::{Definition, ExprKind, Suspension};
use crate::types::Concrete;

impl<'a> Lowerer<'a> {
    /// `thunk` is a closure without parameters.
    pub(super) fn suspend(&mut self, thunk: Operand, ty: Concrete) -> Value {
        let is_lazy = matches!(ty, Concrete::Suspended(Suspension::Lazy, _));
        self.push_value(ty, if is_lazy { Op::Delay(thunk) } else { Op::Spawn(thunk) })
    }

    pub(super) fn resume(&mut self, suspended: &Value, site: Operand) -> Value {
        let op = match suspended.ty {
            Concrete::Suspended(Suspension::Lazy, _) => Op::Force { lazy: suspended.operand, site },
            _ => Op::Await { promise: suspended.operand, site },
        };
        self.push_value(suspended.ty.parts()[0].clone(), op)
    }

    /// A suspension that resumes the other and widens its result.
    pub(super) fn widen_suspension(&mut self, suspended: Value, to: &Concrete, site: Operand) -> Operand {
        let result = &to.parts()[0];
        let layout = self.layout(result);
        let function = self.derive(Derived::Widen(suspended.ty.clone(), to.clone()), layout, |this| {
            let (inner, site) = (this.parameter(&suspended.ty), this.parameter(&Concrete::Site).operand);
            let value = this.resume(&inner, site);
            Exit::Return(this.widen(value, result, site))
        });
        let closure = Op::Closure { function, captures: vec![suspended.operand, site] };
        let thunk = self.push_value(Concrete::Function([result.clone()].into()), closure);
        self.suspend(thunk.operand, to.clone()).operand
    }

    /// Each member gets a cell that is filled once its value exists. Functions come first, since
    /// the other members may call them.
    pub(super) fn tie_knot(&mut self, definition: &'a Definition) {
        let frame = self.current.context.frame;
        let mut cells = Vec::new();
        for member in &definition.members {
            let ty = self.checker.type_of_binding(frame, member.binding);
            let cell = self.push_value(Concrete::Suspended(Suspension::Lazy, ty.clone().into()), Op::Knot);
            let place = Place::Knot(self.slot_for(member.binding, cell.operand), cell.ty);
            self.places.insert((frame, member.binding), place.clone());
            cells.push((member, cell.operand, ty, place));
        }
        cells.sort_by_key(|(member, ..)| !matches!(member.value.kind, ExprKind::Lambda(_)));
        for (member, knot, ty, place) in cells {
            let value = self.operand(&member.value, &ty);
            self.push_value(Concrete::unit(), Op::Tie { knot, value });
            // A session keeps the value itself. Here the cell stays, since instances that mention
            // it from inside the definition are still to be built.
            self.bind(member.binding, Value { operand: value, ty });
            self.places.insert((frame, member.binding), place);
        }
    }
}
