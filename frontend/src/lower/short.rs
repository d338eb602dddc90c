//! Short vectors. A list of a few machine numbers whose length is known is held as a tuple, so it
//! travels in registers and lies flat inside other values.
//!
//! The IR's list operations know nothing of this. A short vector is *spread* into a list before one of
//! them, and a list is *packed* after it. The simplifier then sees through both, and no list is made.

use vec3_ir::high::{Op, Operand, Type};

use super::Lowerer;
use crate::types::{Concrete, Level, MAX_SHORT_LENGTH};

/// As many as a 4 × 4 matrix has.
const MAX_WORDS: u32 = 16;

/// The length of a type that is held as a tuple.
pub(super) fn length(ty: &Concrete) -> Option<u32> {
    ty.length().filter(|_| words(ty).is_some())
}

fn words(ty: &Concrete) -> Option<u32> {
    match ty {
        Concrete::Number(Level::Int | Level::Float) => Some(1),
        Concrete::Number(Level::Complex) => Some(2),
        Concrete::List(element, Some(length @ 2..=MAX_SHORT_LENGTH)) => {
            Some(length * words(element)?).filter(|&words| words <= MAX_WORDS)
        }
        _ => None,
    }
}

impl Lowerer<'_> {
    /// The length of an operand that is a list, if it is a short vector.
    pub(super) fn packed_length(&self, list: Operand) -> Option<u32> {
        if let Type::Tuple(items) = &self.types[self.layout_of(list)] {
            Some(items.len() as u32)
        } else {
            None
        }
    }

    /// The IR's list for an operand that may be a short vector.
    pub(super) fn spread(&mut self, list: Operand) -> Operand {
        let Type::Tuple(items) = &self.types[self.layout_of(list)] else { return list };
        let (element, length) = (items[0], items.len() as u32);
        let items = (0..length).map(|index| self.push(element, Op::Item(list, index))).collect();
        let layout = self.types.intern(Type::List(element));
        self.push(layout, Op::List(items))
    }

    /// A list as `to` is held. Its elements are held rightly already, and it has any length that `to` names.
    pub(super) fn hold_as(&mut self, list: Operand, to: &Concrete) -> Operand {
        let layout = self.layout(to);
        if self.layout_of(list) == layout {
            return list;
        }
        let list = self.spread(list);
        let Some(length) = length(to) else { return list };
        let element = self.layout(&to.element());
        let read = |index: u32| Op::Element { list, index: Operand::Int(index.into()) };
        let items = (0..length).map(|index| self.push(element, read(index))).collect();
        self.push(layout, Op::Tuple(items))
    }

    pub(super) fn spread_operands(&mut self, op: &mut Op) {
        match op {
            Op::Element { list, .. }
            | Op::Slice { list, .. }
            | Op::Set { list, .. }
            | Op::Prepend { list, .. }
            | Op::Append { list, .. } => *list = self.spread(*list),
            Op::Concat(left, right) => (*left, *right) = (self.spread(*left), self.spread(*right)),
            _ => {}
        }
    }

    /// Runs an operation whose result is a short vector.
    pub(super) fn push_short(&mut self, ty: &Concrete, op: Op) -> Operand {
        let layout = self.layout(ty);
        match op {
            Op::List(items) => self.push(layout, Op::Tuple(items)),
            Op::Range { .. }
            | Op::Slice { .. }
            | Op::Set { .. }
            | Op::Prepend { .. }
            | Op::Append { .. }
            | Op::Concat(..)
            | Op::Tabulate { .. }
            | Op::Build { .. } => {
                let list = self.push_value(Concrete::list(ty.element(), None), op);
                self.hold_as(list.operand, ty)
            }
            _ => self.push(layout, op),
        }
    }
}
