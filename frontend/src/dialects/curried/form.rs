//! The ways in which the translation holds a value.

use super::tree::Sort;
use crate::syntax::ast::Symbol;

/// How a value travels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Number,
    Truth,
    Boxed,
    /// Boxed, and perhaps not computed yet.
    Delayed,
}

/// The Vec3 name of a binder.
#[derive(Clone)]
pub(super) struct Place {
    pub name: Symbol,
    /// Empty, except for a named function, whose result then has the form.
    pub parameters: Vec<Form>,
    pub form: Form,
}

impl Form {
    pub fn of(sort: Sort) -> Form {
        match sort {
            Sort::Integer | Sort::Float | Sort::Num => Form::Number,
            Sort::Bool => Form::Truth,
            _ => Form::Boxed,
        }
    }

    pub fn ty(self) -> &'static str {
        match self {
            Form::Number => "number.Number",
            Form::Truth => "bool",
            Form::Boxed | Form::Delayed => "value.Value",
        }
    }
}
