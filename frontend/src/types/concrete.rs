//! Types without variables: what the least solution gives, and what code is specialised to.

use std::rc::Rc;

use super::{Grade, GradeKind, Head, Level, Solver, Ty};
use crate::declared::{Annotation, DataId, Suspension};
use crate::syntax::ast::Symbol;

/// A longer length is kept only where an annotation asks for it: each one costs an instance of
/// every function that the list goes through, and only short vectors gain by it.
pub const MAX_SHORT_LENGTH: u32 = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Concrete {
    Never,
    Number(Level),
    Bool,
    Char,
    Text,
    Any,
    Site,
    List(Rc<Concrete>, Option<u32>),
    Tuple(Rc<[Concrete]>),
    /// Sorted by name.
    Record(Rc<[Symbol]>, Rc<[Concrete]>),
    /// The parameters and then the result.
    Function(Rc<[Concrete]>),
    Data(DataId, Rc<[Concrete]>),
    Suspended(Suspension, Rc<Concrete>),
}

impl Concrete {
    pub const INT: Concrete = Concrete::Number(Level::Int);

    pub fn unit() -> Concrete {
        Concrete::Tuple(Rc::new([]))
    }

    /// `(float) -> float`.
    pub fn real_function() -> Concrete {
        Concrete::Function(Rc::new([Concrete::Number(Level::Float), Concrete::Number(Level::Float)]))
    }

    pub fn list(element: Concrete, length: Option<u32>) -> Concrete {
        Concrete::List(Rc::new(element), length)
    }

    pub fn parts(&self) -> &[Concrete] {
        match self {
            Concrete::List(element, _) | Concrete::Suspended(_, element) => std::slice::from_ref(element),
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
            Concrete::Any => Concrete::Any,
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
            Annotation::Any => Concrete::Any,
            Annotation::Site => Concrete::Site,
            Annotation::Suspended(kind, value) => {
                Concrete::Suspended(*kind, Rc::new(Concrete::of_field(value, arguments)))
            }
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

/// Which functions in a value may have an effect.
pub enum Effects {
    /// Whether any may.
    Whole(bool),
    /// For each item of a tuple, or field of a record.
    Parts(Vec<Effects>),
}

impl Solver<'_> {
    /// The least solution. What nothing constrains has no values, or is an int if it is a number.
    pub fn concrete(&self, ty: Ty) -> Concrete {
        let number = |grade| self.level_of(grade).map_or(Concrete::Any, Concrete::Number);
        let Some(shape) = self.shape(ty) else {
            return self.unknown(ty).tensor.map_or(Concrete::Never, |tensor| number(tensor.level));
        };
        let parts = || shape.parts.iter().map(|&part| self.concrete(part)).collect();
        match &shape.head {
            Head::Error | Head::Never | Head::ListKind | Head::TextKind | Head::NoMoreFields => {
                Concrete::Never
            }
            Head::Number => number(shape.grade),
            Head::Any => Concrete::Any,
            Head::Site => Concrete::Site,
            Head::Suspended(kind) => Concrete::Suspended(*kind, Rc::new(self.concrete(shape.parts[0]))),
            Head::Bool => Concrete::Bool,
            Head::Char => Concrete::Char,
            Head::Sequence if self.is_text(ty) => Concrete::Text,
            Head::Sequence => {
                let is_declared = self.grades[shape.grade].is_fixed;
                let length =
                    self.length_of(shape.grade).filter(|&length| is_declared || length <= MAX_SHORT_LENGTH);
                Concrete::list(self.concrete(shape.parts[1]), length)
            }
            Head::Tuple(_) => Concrete::Tuple(parts()),
            // Fields that the type does not name must not get lost.
            Head::Record(_) if self.head(self.fields(ty).1) == Some(&Head::Any) => Concrete::Any,
            Head::Record(_) => {
                let fields = self.fields(ty).0;
                let types = fields.iter().map(|&(_, field)| self.concrete(field)).collect();
                Concrete::Record(fields.into_iter().map(|(name, _)| name).collect(), types)
            }
            Head::Function(_) => Concrete::Function(parts()),
            Head::Data(data) => Concrete::Data(*data, parts()),
        }
    }

    pub fn effects(&self, ty: Ty) -> Effects {
        let parts = match self.shape(ty) {
            Some(shape) if matches!(shape.head, Head::Tuple(_)) => shape.parts.to_vec(),
            Some(shape) if matches!(shape.head, Head::Record(_)) => {
                self.fields(ty).0.into_iter().map(|(_, field)| field).collect()
            }
            _ => return Effects::Whole(self.may_be_impure(ty)),
        };
        Effects::Parts(parts.into_iter().map(|part| self.effects(part)).collect())
    }

    fn may_be_impure(&self, ty: Ty) -> bool {
        self.contains(ty, &mut |part| {
            self.shape(part).is_some_and(|shape| match shape.head {
                Head::Function(count)
                    if shape.parts[..count].iter().any(|&taken| self.holds_function(taken)) =>
                {
                    true
                }
                Head::Function(_) | Head::Data(_) | Head::Suspended(_) => self.grades[shape.grade].value > 0,
                _ => false,
            })
        })
    }

    /// A type whose levels and lengths cannot move.
    pub fn fixed(&mut self, concrete: &Concrete) -> Ty {
        self.import(concrete, &Effects::Whole(false), None)
    }

    /// The type of a value whose code exists already: a function in it that takes `never` can be
    /// given nothing else.
    pub fn settled(&mut self, concrete: &Concrete, effects: &Effects) -> Ty {
        self.import(concrete, effects, Some(false))
    }

    /// `in_function` is set for a settled type.
    fn import(&mut self, concrete: &Concrete, effects: &Effects, in_function: Option<bool>) -> Ty {
        let holds_code = match concrete {
            Concrete::Data(data, _) => self.data[*data].holds.functions,
            other => matches!(other, Concrete::Function(_)),
        };
        let inside = in_function.map(|outer| outer || holds_code);
        let own = |index| if let Effects::Parts(parts) = effects { &parts[index] } else { effects };
        let parts = concrete.parts().iter().enumerate();
        let parts: Vec<_> = parts.map(|(index, part)| self.import(part, own(index), inside)).collect();
        let head = match concrete {
            Concrete::Never if in_function == Some(true) => return self.make(Head::Never, [], Grade::NONE),
            Concrete::Never => return self.fresh(),
            Concrete::Number(level) => return Ty::number(*level),
            Concrete::Bool => return Ty::BOOL,
            Concrete::Char => return Ty::CHAR,
            Concrete::Text => return Ty::TEXT,
            Concrete::Any => return Ty::ANY,
            Concrete::Site => return Ty::SITE,
            Concrete::Suspended(kind, _) => Head::Suspended(*kind),
            Concrete::List(_, length) => {
                let length = self.declared_length(*length);
                return self.list(parts[0], length);
            }
            Concrete::Tuple(_) => return self.tuple(parts),
            Concrete::Record(names, _) => return self.record(names.clone(), parts, Ty::NO_MORE_FIELDS),
            Concrete::Function(_) => Head::Function(parts.len() - 1),
            Concrete::Data(data, _) => Head::Data(*data),
        };
        let effect = self.grade(GradeKind::Effect);
        if let Effects::Whole(true) = effects {
            self.raise(Grade::IMPURE, effect).expect("a new effect has no limit");
        }
        self.make(head, parts, effect)
    }
}
