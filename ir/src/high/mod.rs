//! The upper level of the IR: a whole program, specialised to concrete types.
//!
//! # How to read it
//!
//! A function's [`Body`] is a row of statements and one [`Exit`]. Each statement gives one variable
//! its only value, and the variable is visible in what follows, nested bodies included. Control is
//! structured: an `If` is an exit with two bodies, and paths meet again only by a `Break` to the
//! label of a statement that encloses them.
//!
//! ```text
//! v2 = scope l0 {
//!     if v0 { break l0 1 } else { v1 = call f3(); break l0 v1 }
//! }
//! return v2
//! ```
//!
//! Values are immutable and nothing here says where they live: memory and reference counts belong
//! to the lower level. Much of the language is gone too. A record is a tuple, a string is a list of
//! characters, a complex number is a pair of floats, and printing, comparing and widening are
//! ordinary functions. What is left is what optimisation needs to see: closures, and loops that
//! make or walk whole lists.
//!
//! No operation checks an index or a length. A [`Op::Check`] before it does, so an unchecked
//! operation must never move above a check or a branch that it follows.

mod builder;
mod print;
mod types;
mod verify;
mod visit;

use std::rc::Rc;

pub use builder::{Builder, Outer};
pub use types::{DataId, DataType, Type, TypeId, Types, Variant};
pub use vec3_runtime::{Failure, Primitive};
pub use verify::verify;

use crate::id;
use crate::table::Table;

id!(FuncId, "f");
id!(GlobalId, "g");
id!(SiteId, "@");
id!(
    /// A variable of one function.
    VarId,
    "v"
);
id!(
    /// The target of a `Break` or `Continue`, unique in its function.
    Label,
    "l"
);

#[derive(Clone, Debug)]
pub struct Program {
    pub types: Types,
    pub functions: Table<FuncId, Function>,
    pub globals: Table<GlobalId, Global>,
    pub sites: Table<SiteId, Site>,
    /// Takes nothing, returns `()`, and is never called by the program.
    pub main: FuncId,
    /// One entry of a session. Its closures may be called after it has ended, and it can be
    /// interrupted.
    pub is_entry: bool,
    /// What C can call after `main` has ended, each with the global that holds its closure. A program
    /// with any is a library.
    pub exports: Vec<(crate::export::Export, GlobalId)>,
}

/// A top-level value that functions use. `main` sets it once, outside any loop, before it is read.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: Rc<str>,
    pub ty: TypeId,
    /// In a session, the storage that it shares with other entries, one of which may have set it.
    pub address: Option<usize>,
}

/// A place in the user's code that a run-time error can blame.
#[derive(Clone, Debug)]
pub struct Site {
    pub file: Rc<str>,
    pub line: u32,
    pub column: u32,
    /// The marked text's length in characters, within its first line.
    pub width: u32,
    /// The source line, or a part of a very long one.
    pub excerpt: Rc<str>,
    /// How many characters of `excerpt` stand before the marked text.
    pub excerpt_offset: u32,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// The user's name for it where there is one. Not unique.
    pub name: Rc<str>,
    pub identity: Identity,
    /// What a stack overflow in it blames.
    pub site: Option<SiteId>,
    pub parameters: Vec<VarId>,
    pub result: TypeId,
    pub variables: Table<VarId, Variable>,
    pub labels: Table<Label, ()>,
    pub body: Body,
}

/// What [`Op::FunctionName`] says of a function's closures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    /// Its `name`.
    Named,
    /// The empty text.
    Anonymous,
    /// Whatever it says of the closure that is captured first.
    Wrapper,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub ty: TypeId,
    /// The user's name, for dumps and emitted C.
    pub name: Option<Rc<str>>,
    /// For a list that is made whole, what a lack of memory for it blames. This is no use of the operand,
    /// so it keeps nothing alive, and it counts only while it is a site or one of the function's parameters.
    pub site: Option<Operand>,
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

/// A body whose value is what a `Break` to its label carries.
#[derive(Clone, Debug)]
pub struct Block {
    pub label: Label,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub result: VarId,
    pub op: Op,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Var(VarId),
    Unit,
    Bool(bool),
    Char(char),
    Int(i64),
    /// The number's bits, so that operands can be compared and hashed.
    Float(u64),
    Site(SiteId),
}

impl Operand {
    pub fn float(value: f64) -> Self {
        Operand::Float(value.to_bits())
    }

    pub fn variable(self) -> Option<VarId> {
        if let Operand::Var(variable) = self { Some(variable) } else { None }
    }
}

impl From<VarId> for Operand {
    fn from(variable: VarId) -> Self {
        Operand::Var(variable)
    }
}

impl From<i64> for Operand {
    fn from(value: i64) -> Self {
        Operand::Int(value)
    }
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Return(Operand),
    /// Runs in constant stack. The callee's result type is this function's.
    TailCall(Call),
    Break(Label, Operand),
    /// Starts the next round of the [`Op::Loop`] with this label.
    Continue(Label, Vec<Operand>),
    If {
        condition: Operand,
        then: Box<Body>,
        otherwise: Box<Body>,
    },
    #[default]
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    /// Where the user wrote it, for call traces.
    pub site: Option<SiteId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Function(FuncId),
    Closure(Operand),
}

#[derive(Clone, Debug)]
pub enum Op {
    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),
    /// Arithmetic on two ints that fails at `site` on overflow or division by zero.
    Checked {
        op: Checked,
        left: Operand,
        right: Operand,
        site: Operand,
    },
    /// A bigint, or a rational in lowest terms, by the result's type: `-12` or `-12/5`.
    Exact(Rc<str>),
    /// A call into the runtime, with the parameters that its table gives.
    Primitive(Primitive, Vec<Operand>),

    /// Fails unless `condition` holds. `values` are the ints that the message shows.
    Check {
        condition: Operand,
        failure: Failure,
        values: Vec<Operand>,
        site: Operand,
    },
    /// Fails with a text. Its type is `never`.
    Fail {
        message: Operand,
        site: Operand,
    },
    /// A value of any type, at a point that no run reaches.
    Absurd,
    /// A value of any type, which is passed on and dropped but never read.
    Placeholder,

    Tuple(Vec<Operand>),
    Item(Operand, u32),
    Construct {
        variant: u32,
        fields: Vec<Operand>,
    },
    /// The number of a data value's variant, as an int.
    VariantOf(Operand),
    /// A field of a value that is known to be of this variant.
    Field {
        value: Operand,
        variant: u32,
        index: u32,
    },

    /// The function applied to its first parameters alone.
    Closure {
        function: FuncId,
        captures: Vec<Operand>,
    },
    Call(Call),
    /// A closure's name as a text; see [`Identity`].
    FunctionName(Operand),
    /// Follows a closure from float to float at a point, which are the first two operands. The
    /// primitive makes the result from what it did, and takes any further operands. It has no effect,
    /// even if the closure has. `passes::calculus` replaces it.
    Trace(Primitive, Vec<Operand>),
    Global(GlobalId),
    SetGlobal(GlobalId, Operand),

    /// The [`Type::Lazy`] value of a closure without parameters. Each has an identity, as knots and
    /// promises do, so no pass may merge or repeat the operations that make them.
    Delay(Operand),
    /// Runs a lazy value's closure, unless some thread has, and gives its result or raises its error.
    /// Fails at `site` if the value needs itself.
    Force {
        lazy: Operand,
        site: Operand,
    },
    /// A lazy value that the same thread will fill by one `Tie`. Forcing it before then fails as
    /// needing itself, though another thread first waits to see whether it does.
    Knot,
    Tie {
        knot: Operand,
        value: Operand,
    },
    /// Starts a closure without parameters as a task, and gives its [`Type::Promise`].
    Spawn(Operand),
    /// As `Spawn`, for a pure closure that calls no other, and with no effect that a program could see.
    /// The globals that it may read are shared only now, so until then they keep plain counts.
    Fork {
        closure: Operand,
        globals: Vec<GlobalId>,
    },
    /// A task's result, or its error. Fails at `site` if the task needs itself.
    Await {
        promise: Operand,
        site: Operand,
    },

    Text(Rc<str>),
    List(Vec<Operand>),
    /// An empty list with room for so many items, which is a small positive number.
    Reserve(Operand),
    /// The ints `first + step * i` for `i` below `count`. The count is not negative and every
    /// element fits an int, though `step * i` may wrap.
    Range {
        first: Operand,
        step: Operand,
        count: Operand,
    },
    Length(Operand),
    Element {
        list: Operand,
        index: Operand,
    },
    Slice {
        list: Operand,
        start: Operand,
        count: Operand,
    },
    Set {
        list: Operand,
        index: Operand,
        item: Operand,
    },
    Prepend {
        item: Operand,
        list: Operand,
    },
    Append {
        list: Operand,
        item: Operand,
    },
    Concat(Operand, Operand),

    Scope(Block),
    /// Runs the block again at each `Continue`, with new values for `parameters`.
    Loop {
        parameters: Vec<VarId>,
        initial: Vec<Operand>,
        block: Block,
    },
    /// Runs the block for each `index` below `count`, which is not negative. Its value is the next
    /// `state`, and the last state is the result. No exit leaves the block but a break to its label;
    /// the same holds for `Tabulate` and `Build`.
    For {
        count: Operand,
        index: VarId,
        state: VarId,
        initial: Operand,
        block: Block,
    },
    /// The list of the block's values for each `index` below `count`, in order.
    Tabulate {
        count: Operand,
        index: VarId,
        block: Block,
    },
    /// The list of the items that the block emits. `sink` is an empty [`Type::Sink`], and the block's
    /// value is the full one. On every path a sink is used exactly once: by `Emit`, as a loop's
    /// state, or as a block's value. So a sink can be replaced by the state of a loop that reads
    /// the list, and the list need never exist.
    Build {
        sink: VarId,
        block: Block,
    },
    /// The sink with one more item.
    Emit {
        sink: Operand,
        item: Operand,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    FloatNegate,
    FloatAbs,
    FloatSqrt,
    FloatFloor,
    FloatCeil,
    FloatTrunc,
    IntToFloat,
    BoolToInt,
    CharToInt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// On two bools, chars, ints or floats. Floats compare as in IEEE 754.
    Compare(Comparison),
    And,
    Or,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    /// Of an int that is known not to be negative by one that is known to be positive, as is the next.
    NaturalDivide,
    NaturalRemainder,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    /// Ints alone, as unsigned: `0 <= left && left < right` in one step.
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Checked {
    Add,
    Subtract,
    Multiply,
    /// Toward zero.
    Divide,
    /// With the sign of the left side. The least int modulo -1 is 0.
    Remainder,
}

impl Checked {
    /// The operation that gives the same where it cannot fail and, for a division, no side is negative.
    pub fn unchecked(self) -> Binary {
        match self {
            Checked::Add => Binary::WrappingAdd,
            Checked::Subtract => Binary::WrappingSubtract,
            Checked::Multiply => Binary::WrappingMultiply,
            Checked::Divide => Binary::NaturalDivide,
            Checked::Remainder => Binary::NaturalRemainder,
        }
    }
}

impl Binary {
    /// The inverse of [`Checked::unchecked`].
    pub fn checked(self) -> Option<Checked> {
        use Checked::*;
        [Add, Subtract, Multiply, Divide, Remainder].into_iter().find(|op| op.unchecked() == self)
    }
}

impl Function {
    pub fn type_of(&self, operand: Operand) -> TypeId {
        type_of(&self.variables, operand)
    }
}

fn type_of(variables: &Table<VarId, Variable>, operand: Operand) -> TypeId {
    match operand {
        Operand::Var(variable) => variables[variable].ty,
        Operand::Unit => TypeId::UNIT,
        Operand::Bool(_) => TypeId::BOOL,
        Operand::Char(_) => TypeId::CHAR,
        Operand::Int(_) => TypeId::INT,
        Operand::Float(_) => TypeId::FLOAT,
        Operand::Site(_) => TypeId::SITE,
    }
}
