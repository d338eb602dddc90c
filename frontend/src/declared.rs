//! Types as a program declares them, which both `names` and `types` speak of.

use std::rc::Rc;

use vec3_ir::id;

use crate::syntax::ast::Symbol;

id!(
    /// A variable, or a type variable of an annotation.
    BindingId,
    "b"
);
id!(DataId, "d");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Level {
    Int,
    Big,
    Rational,
    Float,
    Complex,
}

impl Level {
    pub const ALL: [Level; 5] = [Level::Int, Level::Big, Level::Rational, Level::Float, Level::Complex];

    pub fn name(self) -> &'static str {
        ["int", "bigint", "rational", "float", "complex"][self as usize]
    }
}

/// A value that is computed apart from where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Suspension {
    Lazy,
    Promise,
}

impl Suspension {
    pub fn name(self) -> &'static str {
        if self == Suspension::Lazy { "lazy" } else { "promise" }
    }
}

/// A written type, with aliases replaced by what they stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Annotation {
    Error,
    Number(Level),
    Bool,
    Char,
    Text,
    Any,
    /// A place in the user's code. Only the library can write it.
    Site,
    Variable(BindingId),
    /// A parameter of the type that is being declared.
    Parameter(usize),
    List(Rc<Annotation>, Option<u32>),
    Tuple(Rc<[Annotation]>),
    /// Sorted by name.
    Record(Rc<[Symbol]>, Rc<[Annotation]>),
    /// The parameters and then the result.
    Function(Rc<[Annotation]>),
    Data(DataId, Rc<[Annotation]>),
    Suspended(Suspension, Rc<Annotation>),
}

impl Annotation {
    pub fn parts(&self) -> &[Annotation] {
        match self {
            Annotation::List(element, _) | Annotation::Suspended(_, element) => std::slice::from_ref(element),
            Annotation::Tuple(parts)
            | Annotation::Record(_, parts)
            | Annotation::Function(parts)
            | Annotation::Data(_, parts) => parts,
            _ => &[],
        }
    }

    /// Whether `test` holds for this type or one inside it.
    pub fn contains(&self, test: &mut impl FnMut(&Annotation) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }
}

pub struct DataType {
    pub name: Symbol,
    pub parameters: usize,
    pub variants: Vec<Variant>,
    pub holds: Contents,
}

/// What a data type's fields hold, whatever its parameters are.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub functions: bool,
    pub suspensions: bool,
    pub any: bool,
}

pub struct Variant {
    pub name: Symbol,
    pub fields: Vec<Annotation>,
}
