//! `any`, which flows to and from every type and leaves the checks to run time.
//!
//! What comes out of an `any` must not be narrowed by inference, or the least solution would guess
//! `int`. So the parts that are still unknown become `any` too, and a number gets the level
//! [`Grade::DYNAMIC`].

use super::{Grade, Head, Shape, Solved, Solver, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Crossing {
    IntoAny,
    OutOfAny,
}

impl Solver<'_> {
    pub fn is_any(&self, ty: Ty) -> bool {
        self.head(ty) == Some(&Head::Any)
    }

    pub fn holds_any(&self, ty: Ty) -> bool {
        self.contains(ty, &mut |part| self.is_any(part))
    }

    /// Whether the two shapes agree as far as they are known.
    pub fn look_alike(&self, left: Ty, right: Ty) -> bool {
        let (Some(left), Some(right)) = (self.shape(left), self.shape(right)) else { return true };
        left.head == right.head
            && left.parts.iter().zip(right.parts.iter()).all(|(&a, &b)| self.look_alike(a, b))
    }

    /// The shape that an `any` has where it is taken to have this head.
    pub(super) fn any_as(&self, head: Head) -> Shape {
        let mut parts = vec![Ty::ANY; self.arity(&head)];
        let grade = match head {
            Head::Number => Grade::DYNAMIC,
            Head::Sequence => {
                parts[0] = Ty::LIST_KIND;
                Grade::UNKNOWN_LENGTH
            }
            Head::Function(_) | Head::Data(_) | Head::Suspended(_) => Grade::IMPURE,
            _ => Grade::NONE,
        };
        Shape { head, parts: parts.into(), grade }
    }

    pub(super) fn meet_any(&mut self, shape: &Shape, crossing: Crossing) -> Solved {
        let (skipped, parameters, is_invariant) = match shape.head {
            Head::Sequence => (1, 0, false),
            Head::Function(parameters) => (0, parameters, false),
            Head::Data(data) => (0, 0, self.data[data].holds.functions),
            _ => (0, 0, false),
        };
        for (index, &part) in shape.parts.iter().enumerate().skip(skipped) {
            let comes_out = (crossing == Crossing::OutOfAny) != (index < parameters);
            if comes_out || is_invariant {
                self.flow(Ty::ANY, part)?;
            }
            if !comes_out || is_invariant {
                self.flow(part, Ty::ANY)?;
            }
        }
        match crossing {
            Crossing::IntoAny => Ok(()),
            Crossing::OutOfAny => self.raise(self.any_as(shape.head.clone()).grade, shape.grade),
        }
    }
}
