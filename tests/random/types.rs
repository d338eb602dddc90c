//! The generator's own model of Vec3's types, which shares nothing with the compiler's.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Int,
    Bigint,
    Rational,
    Float,
    Complex,
}

pub const LEVELS: [Level; 5] = [Level::Int, Level::Bigint, Level::Rational, Level::Float, Level::Complex];
pub const INT: Type = Type::Number(Level::Int);
pub const FLOAT: Type = Type::Number(Level::Float);
pub const FIELDS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, PartialEq)]
pub enum Type {
    Number(Level),
    Bool,
    Char,
    String,
    Unit,
    List(Box<Type>),
    Tuple(Vec<Type>),
    /// Its fields are the first of `FIELDS`.
    Record(Vec<Type>),
    /// It has an argument if the declaration is generic.
    Data(Rc<Declaration>, Vec<Type>),
    Function(Vec<Type>, Box<Type>),
    /// Inside a generic function, the type of its parameter `witness`. A numeric one is any of the levels.
    Variable {
        witness: String,
        numeric: bool,
    },
}

/// The first constructor is not recursive, and in a generic type it holds the argument.
#[derive(PartialEq)]
pub struct Declaration {
    pub name: String,
    pub generic: bool,
    pub constructors: Vec<(String, Vec<Field>)>,
}

#[derive(Clone, PartialEq)]
pub enum Field {
    Argument,
    Recursive,
    Fixed(Type),
}

impl Field {
    pub fn within(&self, data: &Type) -> Type {
        match self {
            Field::Argument => data.parts()[0].clone(),
            Field::Recursive => data.clone(),
            Field::Fixed(ty) => ty.clone(),
        }
    }
}

impl Type {
    pub fn list(&self) -> Type {
        Type::List(Box::new(self.clone()))
    }

    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::List(element) => vec![element],
            Type::Tuple(parts) | Type::Record(parts) | Type::Data(_, parts) => parts.iter().collect(),
            Type::Function(parameters, result) => parameters.iter().chain([&**result]).collect(),
            _ => Vec::new(),
        }
    }

    pub fn map_parts(&self, mut f: impl FnMut(&Type) -> Type) -> Type {
        match self {
            Type::List(element) => f(element).list(),
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(f).collect()),
            Type::Record(parts) => Type::Record(parts.iter().map(f).collect()),
            Type::Data(data, parts) => Type::Data(data.clone(), parts.iter().map(f).collect()),
            Type::Function(from, to) => Type::Function(from.iter().map(&mut f).collect(), Box::new(f(to))),
            _ => self.clone(),
        }
    }

    fn everywhere(&self, test: fn(&Type) -> bool) -> bool {
        test(self) && self.parts().iter().all(|part| part.everywhere(test))
    }

    /// Whether an annotation can name it.
    pub fn is_concrete(&self) -> bool {
        self.everywhere(|ty| !matches!(ty, Type::Variable { .. }))
    }

    /// Whether it can be printed and compared.
    pub fn is_plain(&self) -> bool {
        self.everywhere(|ty| !matches!(ty, Type::Function(..)))
    }

    pub fn is_ordered(&self) -> bool {
        self.everywhere(|ty| match ty {
            Type::Number(level) => *level < Level::Complex,
            _ => matches!(ty, Type::Char | Type::String | Type::List(_) | Type::Tuple(_)),
        })
    }

    /// Whether its values have a fixed size, so that no loop can make one huge.
    pub fn is_bounded(&self) -> bool {
        self.everywhere(|ty| match ty {
            Type::Number(level) => !matches!(level, Level::Bigint | Level::Rational),
            _ => matches!(ty, Type::Bool | Type::Char | Type::Unit | Type::Tuple(_) | Type::Record(_)),
        })
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Number(_) | Type::Variable { numeric: true, .. })
    }

    /// What is under all its layers of lists.
    pub fn scalar(&self) -> &Type {
        if let Type::List(element) = self { element.scalar() } else { self }
    }

    pub fn replace(&self, old: &Type, new: &Type) -> Type {
        if self == old { new.clone() } else { self.map_parts(|part| part.replace(old, new)) }
    }

    /// The type and all those inside it.
    pub fn closure(&self) -> Vec<&Type> {
        [self].into_iter().chain(self.parts().into_iter().flat_map(Type::closure)).collect()
    }
}

pub fn commas(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// What `typeOf` gives, once it is put in a string literal.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Number(level) => {
                f.write_str(["int", "bigint", "rational", "float", "complex"][*level as usize])
            }
            Type::Bool => f.write_str("bool"),
            Type::Char => f.write_str("char"),
            Type::String => f.write_str("string"),
            Type::Unit => f.write_str("unit"),
            Type::List(element) => write!(f, "[{element}]"),
            Type::Tuple(parts) => write!(f, "({})", commas(parts)),
            Type::Record(parts) => {
                write!(
                    f,
                    "{{{}}}",
                    commas(FIELDS.iter().zip(parts).map(|(name, ty)| format!("{name}: {ty}")))
                )
            }
            Type::Data(data, arguments) if arguments.is_empty() => f.write_str(&data.name),
            Type::Data(data, arguments) => write!(f, "{}<{}>", data.name, commas(arguments)),
            Type::Function(parameters, result) => write!(f, "({}) -> {result}", commas(parameters)),
            Type::Variable { witness, .. } => write!(f, "${{typeOf({witness})}}"),
        }
    }
}
