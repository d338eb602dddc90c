//! Types without variables: what the least solution gives, and what code is specialised to.

use std::rc::Rc;

use super::{GradeKind, Head, Level, Solver, Ty};
use crate::names::tree::{Annotation, DataId, Symbol};

/// A longer length is kept only where an annotation asks for it: each one costs an instance of
/// every function that the list goes through, and only short vectors gain by it.
const MAX_INFERRED_LENGTH: u32 = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Concrete {
    Never,
    Number(Level),
    Bool,
    Char,
    Text,
    List(Rc<Concrete>, Option<u32>),
    Tuple(Rc<[Concrete]>),
    /// Sorted by name.
    Record(Rc<[Symbol]>, Rc<[Concrete]>),
    /// The parameters and then the result.
    Function(Rc<[Concrete]>),
    Data(DataId, Rc<[Concrete]>),
}

impl Concrete {
    pub const INT: Concrete = Concrete::Number(Level::Int);

    pub fn unit() -> Concrete {
        Concrete::Tuple(Rc::new([]))
    }

    pub fn list(element: Concrete, length: Option<u32>) -> Concrete {
        Concrete::List(Rc::new(element), length)
    }

    pub fn parts(&self) -> &[Concrete] {
        match self {
            Concrete::List(element, _) => std::slice::from_ref(element),
            Concrete::Tuple(parts)
            | Concrete::Record(_, parts)
            | Concrete::Function(parts)
            | Concrete::Data(_, parts) => parts,
            _ => &[],
        }
    }

    /// Of a list or a string.
    pub fn element(&self) -> Concrete {
        match self {
            Concrete::List(element, _) => (**element).clone(),
            Concrete::Text => Concrete::Char,
            _ => Concrete::Never,
        }
    }

    pub fn length(&self) -> Option<u32> {
        if let Concrete::List(_, length) = self { *length } else { None }
    }

    /// The type of a data type's field, for these arguments.
    pub fn of_field(field: &Annotation, arguments: &[Concrete]) -> Concrete {
        let parts = || field.parts().iter().map(|part| Concrete::of_field(part, arguments)).collect();
        match field {
            Annotation::Error | Annotation::Variable(_) => Concrete::Never,
            Annotation::Number(level) => Concrete::Number(*level),
            Annotation::Bool => Concrete::Bool,
            Annotation::Char => Concrete::Char,
            Annotation::Text => Concrete::Text,
            Annotation::Parameter(index) => arguments[*index].clone(),
            Annotation::List(element, length) => {
                Concrete::list(Concrete::of_field(element, arguments), *length)
            }
            Annotation::Tuple(_) => Concrete::Tuple(parts()),
            Annotation::Record(names, _) => Concrete::Record(names.clone(), parts()),
            Annotation::Function(_) => Concrete::Function(parts()),
            Annotation::Data(data, _) => Concrete::Data(*data, parts()),
        }
    }
}

impl Solver<'_> {
    /// The least solution. What nothing constrains has no values, or is an int if it is a number.
    pub fn concrete(&self, ty: Ty) -> Concrete {
        let Some(shape) = self.shape(ty) else {
            let level = self.unknown(ty).tensor.map(|tensor| self.level_of(tensor.level));
            return level.map_or(Concrete::Never, Concrete::Number);
        };
        let parts = || shape.parts.iter().map(|&part| self.concrete(part)).collect();
        match &shape.head {
            Head::Error | Head::ListKind | Head::TextKind | Head::NoMoreFields => Concrete::Never,
            Head::Number => Concrete::Number(self.level_of(shape.grade)),
            Head::Bool => Concrete::Bool,
            Head::Char => Concrete::Char,
            Head::Sequence if self.is_text(ty) => Concrete::Text,
            Head::Sequence => {
                let is_declared = self.grades[shape.grade].is_fixed;
                let length = self
                    .length_of(shape.grade)
                    .filter(|&length| is_declared || length <= MAX_INFERRED_LENGTH);
                Concrete::list(self.concrete(shape.parts[1]), length)
            }
            Head::Tuple(_) => Concrete::Tuple(parts()),
            Head::Record(_) => {
                let fields = self.fields(ty).0;
                let types = fields.iter().map(|&(_, field)| self.concrete(field)).collect();
                Concrete::Record(fields.into_iter().map(|(name, _)| name).collect(), types)
            }
            Head::Function(_) => Concrete::Function(parts()),
            Head::Data(data) => Concrete::Data(*data, parts()),
        }
    }

    /// A type whose levels and lengths cannot move.
    pub fn fixed(&mut self, concrete: &Concrete) -> Ty {
        let parts: Vec<_> = concrete.parts().iter().map(|part| self.fixed(part)).collect();
        match concrete {
            Concrete::Never => self.fresh(),
            Concrete::Number(level) => Ty::number(*level),
            Concrete::Bool => Ty::BOOL,
            Concrete::Char => Ty::CHAR,
            Concrete::Text => Ty::TEXT,
            Concrete::List(_, length) => {
                let length = self.declared_length(*length);
                self.list(parts[0], length)
            }
            Concrete::Tuple(_) => self.tuple(parts),
            Concrete::Record(names, _) => self.record(names.clone(), parts, Ty::NO_MORE_FIELDS),
            Concrete::Function(_) => {
                let effect = self.grade(GradeKind::Effect);
                self.make(Head::Function(parts.len() - 1), parts, effect)
            }
            Concrete::Data(data, _) => {
                let effect = self.grade(GradeKind::Effect);
                self.make(Head::Data(*data), parts, effect)
            }
        }
    }
}
