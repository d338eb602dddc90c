//! The lower level of the IR: what a backend translates, instruction by instruction.
//!
//! # How to read it
//!
//! A function is a graph of blocks in SSA form, with block parameters where paths meet. Every value
//! is one machine word, or a vector of floats. Lists, closures and data types are gone; what is left is arithmetic, loads
//! and stores, checks, calls and reference counts.
//!
//! ```text
//! function f1 second(borrowed v0: ref, v1: int, v2: int) -> (float)
//! b0:
//!     v3 = below 1, v2
//!     v4 = equal v3, 0
//!     fail_if v4, vec3_fail_index(1, v2, data+64)
//!     v5 = load f64 [v1 + 8] in v0
//!     return v5
//! ```
//!
//! Blocks stand in reverse postorder, so a value is defined before any block that uses it.
//!
//! # Who owns a reference
//!
//! Each use of a [`Type::Ref`] either borrows it or consumes one count; see [`Use`]. A backend need
//! not know which: the `refcount` pass has put in every [`Op::Retain`] and [`Op::Release`]. An
//! address inside an object is a plain int, so each access also names the `owner` that must stay
//! alive for it.

mod lower;
mod passes;
mod print;
pub mod split;
mod verify;
mod visit;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
pub use vec3_runtime::{Routine, Service};
pub use verify::verify;
pub use visit::Use;

use crate::table::Table;
use crate::{Settings, high, id};

id!(FuncId, "f");
id!(BlockId, "b");
id!(ValueId, "v");

/// Lowers what `main` reaches, and puts in the reference counts.
pub fn lower(program: &high::Program, settings: Settings) -> Program {
    let mut lowered = lower::program(program, settings);
    passes::run(&mut lowered, settings, program.is_entry);
    lowered
}

#[derive(Clone, Debug)]
pub struct Program {
    pub functions: Table<FuncId, Function>,
    /// Read-only bytes that hold no addresses, to be placed at a multiple of 8.
    pub data: Vec<u8>,
    /// The places that the data describes, by the offsets of their records.
    pub sites: BTreeMap<u32, Rc<high::Site>>,
    /// The size in bytes of the globals, which start as zeros.
    pub globals_size: u32,
    /// Takes and returns nothing. It runs `main`, and then releases the globals. On a thread of the
    /// pool it runs one task instead.
    pub entry: FuncId,
    /// Whether the code may meet objects that threads share. Their counts are negative, and only
    /// [`Service::Retain`] and [`Service::Release`] may change them.
    pub has_threads: bool,
    /// Set if C calls the program, which then has no C `main`, and whose entry leaves the globals set.
    pub library: Option<Library>,
}

#[derive(Clone, Debug)]
pub struct Library {
    /// Each with its code, which takes the address of a frame and returns nothing.
    pub exports: Vec<(crate::export::Export, FuncId)>,
    /// The offset of the runtime's record among the globals.
    pub record: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    /// Not unique.
    pub name: Rc<str>,
    /// For each parameter, whether the caller keeps it. Only references are ever borrowed.
    pub borrowed: Vec<bool>,
    pub results: Vec<Type>,
    /// Whether it is called once in a run, so that only its loops need be fast. Only such a function
    /// sees a global change.
    pub runs_once: bool,
    /// Whether another thread may raise the stack's limit while it runs.
    pub is_interruptible: bool,
    /// The address of the string that a stack overflow calls it by. The `u32` before it says how far
    /// back the record of its place is, or is 0.
    pub name_string: Operand,
    pub values: Table<ValueId, Value>,
    /// The first is the entry. Its parameters are the function's, and nothing jumps to it.
    pub blocks: Table<BlockId, Block>,
    /// For some of the references that are loaded from records, what kind of record that is.
    pub records: FxHashMap<ValueId, Record>,
    /// Some of the buffers whose elements hold no references.
    pub flat_buffers: FxHashSet<ValueId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub references: u32,
    pub size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Also a bool as 0 or 1, a character, or an address that is not counted.
    Int,
    Float,
    /// The address of an object's header. Never null.
    Ref,
    /// So many floats. Arithmetic on floats works on each. No call takes or gives one.
    Floats(u8),
}

#[derive(Clone, Debug)]
pub struct Value {
    pub ty: Type,
    /// The user's name for what this is a part of.
    pub name: Option<Rc<str>>,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub parameters: Vec<ValueId>,
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    /// Whether it seldom runs.
    pub cold: bool,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub results: Vec<ValueId>,
    pub op: Op,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(ValueId),
    Int(i64),
    /// The number's bits.
    Float(u64),
    /// A reference to the immortal object at this offset in the program's data.
    Object(u32),
    /// The address of this offset in the program's data.
    Data(u32),
    /// The address of the globals.
    Globals,
    /// The address of this thread's context. An interpreter's code never has it.
    Context,
    /// The address of a function.
    Function(FuncId),
}

impl Operand {
    /// An immortal buffer without room, for wherever a reference is needed but no object.
    pub const NIL: Operand = Operand::Object(0);
    pub const TRUE: Operand = Operand::Int(1);
}

impl Default for Operand {
    fn default() -> Self {
        Operand::Int(0)
    }
}

#[derive(Clone, Debug)]
pub enum Op {
    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),
    /// The second operand if the first is 1, else the third. It counts no reference.
    Select(Operand, Operand, Operand),
    /// The vector of these floats.
    Pack(Vec<Operand>),
    Lane(Operand, u8),
    /// In each lane, `then` if the comparison of `left` with `right` holds there.
    Blend {
        comparison: high::Comparison,
        left: Operand,
        right: Operand,
        then: Operand,
        otherwise: Operand,
    },
    /// Wrapping arithmetic that fails by [`Checked::service`] if it overflows while `when` is 1.
    Checked {
        op: Checked,
        left: Operand,
        right: Operand,
        site: Operand,
        when: Operand,
    },
    /// If `condition` is 1, calls a routine that does not return for these arguments.
    FailIf {
        condition: Operand,
        routine: Routine,
        arguments: Vec<Operand>,
    },
    /// Calls [`Service::FailStack`] with the function's name if the stack is beyond its limit.
    CheckStack,

    /// A reference that is loaded stays the owner's.
    Load(Place),
    /// Loads a reference together with its count. The place must be stored to next.
    Take(Place),
    /// Overwrites the place, and consumes the value.
    Store(Place, Operand),
    /// The same reference, consumed and given back. Its count is then 1 only if nothing else,
    /// later code included, needs the object.
    Claim(Operand),
    Retain(Operand),
    Release(Operand),

    Call(Call),
    Runtime(Routine, Vec<Operand>),
}

/// The memory at `address + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub cell: Cell,
    pub owner: Operand,
    /// An int or a reference.
    pub address: Operand,
    pub offset: i32,
}

impl Place {
    /// Whether it is an object's count, which no retain or release may be moved across.
    pub fn is_count(self) -> bool {
        (self.cell, self.offset, self.address) == (Cell::U32, vec3_runtime::layout::COUNT, self.owner)
    }
}

/// How a word is stored. The narrow ones load as ints without sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Ref,
    I64,
    F64,
    U32,
    U16,
    U8,
    /// At any multiple of 8.
    Floats(u8),
}

impl Cell {
    pub fn size(self) -> u32 {
        match self {
            Cell::Ref | Cell::I64 | Cell::F64 => 8,
            Cell::U32 => 4,
            Cell::U16 => 2,
            Cell::U8 => 1,
            Cell::Floats(lanes) => 8 * u32::from(lanes),
        }
    }

    pub fn ty(self) -> Type {
        match self {
            Cell::Ref => Type::Ref,
            Cell::F64 => Type::Float,
            Cell::Floats(lanes) => Type::Floats(lanes),
            Cell::I64 | Cell::U32 | Cell::U16 | Cell::U8 => Type::Int,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    /// Where the user wrote it, for call traces.
    pub site: Option<Rc<high::Site>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Direct(FuncId),
    /// The function at this address. It has the types of the call, and consumes every argument.
    Indirect(Operand),
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(BlockId, Vec<Operand>),
    /// To one of two blocks without parameters.
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    Return(Vec<Operand>),
    /// Runs in constant stack.
    TailCall(Call),
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    FloatNegate,
    FloatAbs,
    FloatSqrt,
    FloatFloor,
    FloatCeil,
    FloatTrunc,
    IntToFloat,
    /// Toward zero, of a float that is known to fit.
    FloatToInt,
    /// A reference as an int.
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// On two ints or two floats.
    Compare(high::Comparison),
    And,
    Or,
    Xor,
    /// By a count from 0 to 63, as are the other shifts.
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    /// Wraps, as `Subtract` and `Multiply` do.
    Add,
    Subtract,
    Multiply,
    /// Toward zero, where that is known to be defined and to fit.
    Divide,
    /// Of two ints without sign, by a divisor that is known not to be 0.
    DivideUnsigned,
    /// By a divisor that is known not to be 0. The least int modulo -1 is 0.
    Remainder,
    /// Of an int that is known not to be negative by one that is known to be positive, as is the next.
    NaturalDivide,
    NaturalRemainder,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checked {
    Add,
    Subtract,
    Multiply,
}

impl Checked {
    /// The routine that takes the two operands and the site, and gives the result or fails.
    pub fn service(self) -> Service {
        match self {
            Checked::Add => Service::CheckedAdd,
            Checked::Subtract => Service::CheckedSubtract,
            Checked::Multiply => Service::CheckedMultiply,
        }
    }
}

impl BlockId {
    pub const ENTRY: BlockId = BlockId(0);
}

impl Function {
    pub fn parameters(&self) -> &[ValueId] {
        &self.blocks[BlockId::ENTRY].parameters
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Value(value) => self.values[value].ty,
            Operand::Float(_) => Type::Float,
            Operand::Object(_) => Type::Ref,
            Operand::Int(_)
            | Operand::Data(_)
            | Operand::Globals
            | Operand::Context
            | Operand::Function(_) => Type::Int,
        }
    }

    fn new_value(&mut self, ty: Type) -> ValueId {
        self.values.push(Value { ty, name: None })
    }
}

impl From<vec3_runtime::Word> for Type {
    fn from(word: vec3_runtime::Word) -> Type {
        use vec3_runtime::Word;
        match word {
            Word::Int => Type::Int,
            Word::Float => Type::Float,
            Word::Borrowed | Word::Owned => Type::Ref,
        }
    }
}
