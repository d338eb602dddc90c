//! Concrete types. Each is stored once, so equal types have equal indexes.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vec3_runtime::Kind;
use vec3_runtime::layout::MAX_WORDS;

use crate::id;
use crate::table::Table;

id!(TypeId, "t");
id!(DataId, "d");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Has no values.
    Never,
    Bool,
    Char,
    Int,
    Float,
    Big,
    Rational,
    /// A place to blame for a failure.
    Site,
    /// A text that is being put together.
    Writer,
    Tuple(Vec<TypeId>),
    List(TypeId),
    /// A list under construction; see `Op::Build`.
    Sink(TypeId),
    Data(DataId),
    /// A value that is computed when it is first needed.
    Lazy(TypeId),
    /// A value that a task computes.
    Promise(TypeId),
    Closure {
        parameters: Vec<TypeId>,
        result: TypeId,
    },
}

#[derive(Clone, Debug)]
pub struct DataType {
    pub name: Rc<str>,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Rc<str>,
    pub fields: Vec<TypeId>,
}

impl TypeId {
    pub const NEVER: TypeId = TypeId(0);
    pub const BOOL: TypeId = TypeId(1);
    pub const CHAR: TypeId = TypeId(2);
    pub const INT: TypeId = TypeId(3);
    pub const FLOAT: TypeId = TypeId(4);
    pub const BIG: TypeId = TypeId(5);
    pub const RATIONAL: TypeId = TypeId(6);
    pub const SITE: TypeId = TypeId(7);
    pub const WRITER: TypeId = TypeId(8);
    pub const UNIT: TypeId = TypeId(9);
    pub const COMPLEX: TypeId = TypeId(10);
    pub const TEXT: TypeId = TypeId(11);
    pub const FLOATS: TypeId = TypeId(12);
    pub const INTS: TypeId = TypeId(13);
    pub const ACTION: TypeId = TypeId(14);

    /// The type of a runtime function's parameter or result.
    pub fn of_kind(kind: Kind) -> TypeId {
        match kind {
            Kind::Never => Self::NEVER,
            Kind::Unit => Self::UNIT,
            Kind::Bool => Self::BOOL,
            Kind::Char => Self::CHAR,
            Kind::Int => Self::INT,
            Kind::Float => Self::FLOAT,
            Kind::Complex => Self::COMPLEX,
            Kind::Big => Self::BIG,
            Kind::Rational => Self::RATIONAL,
            Kind::Text => Self::TEXT,
            Kind::Floats => Self::FLOATS,
            Kind::Ints => Self::INTS,
            Kind::Action => Self::ACTION,
            Kind::Writer => Self::WRITER,
            Kind::Site => Self::SITE,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Types {
    types: Table<TypeId, Type>,
    known: FxHashMap<Type, TypeId>,
    pub data: Table<DataId, DataType>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types =
            Types { types: Table::default(), known: FxHashMap::default(), data: Table::default() };
        // In the order of the constants of `TypeId`.
        for ty in [
            Type::Never,
            Type::Bool,
            Type::Char,
            Type::Int,
            Type::Float,
            Type::Big,
            Type::Rational,
            Type::Site,
            Type::Writer,
            Type::Tuple(Vec::new()),
            Type::Tuple(vec![TypeId::FLOAT; 2]),
            Type::List(TypeId::CHAR),
            Type::List(TypeId::FLOAT),
            Type::List(TypeId::INT),
            Type::Closure { parameters: Vec::new(), result: TypeId::UNIT },
        ] {
            types.intern(ty);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        *self.known.entry(ty).or_insert_with_key(|ty| self.types.push(ty.clone()))
    }

    pub fn closures(&self) -> impl Iterator<Item = TypeId> {
        self.types.iter().filter(|(_, ty)| matches!(ty, Type::Closure { .. })).map(|(id, _)| id)
    }

    /// Changes a type wherever it occurs. It stays distinct from any other that it now equals.
    pub fn redefine(&mut self, id: TypeId, ty: Type) {
        self.known.remove(&std::mem::replace(&mut self.types[id], ty));
    }

    /// Whether it is a machine value, or a small tuple of them. Such a value keeps nothing alive.
    pub fn is_plain(&self, ty: TypeId) -> bool {
        // Tuples share their parts, so a full walk could be exponential in the size of the table.
        fn within(types: &Types, ty: TypeId, steps: &mut usize) -> bool {
            *steps += 1;
            match &types[ty] {
                Type::Bool | Type::Char | Type::Int | Type::Float | Type::Site => true,
                Type::Tuple(items) => {
                    items.iter().all(|&item| *steps < MAX_WORDS && within(types, item, steps))
                }
                _ => false,
            }
        }
        within(self, ty, &mut 0)
    }

    /// The type of a list's or a sink's items.
    pub fn element(&self, list: TypeId) -> TypeId {
        match self[list] {
            Type::List(element) | Type::Sink(element) => element,
            ref other => unreachable!("{other:?} has no elements"),
        }
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id]
    }
}
