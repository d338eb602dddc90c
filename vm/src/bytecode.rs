//! A program as instructions on registers. `machine/instructions.rs` says what each one does.
//!
//! A register holds one word, and the instruction says of which type. A function finds its arguments
//! in its first registers. Its frame is followed by the *link*, which holds the return address of
//! the call that it is making, and then by the callee's registers.

use std::sync::Arc;

use vec3_ir::low::{FuncId, Routine};
use vec3_ir::table::Table;

pub use crate::machine::Opcode;

/// A constant counts as two operands.
pub const MAX_OPERANDS: usize = 6;

/// Its `Display` is the disassembly.
pub struct Bytecode {
    pub(crate) functions: Table<FuncId, Function>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) data: Vec<u8>,
    pub(crate) globals_size: u32,
    pub(crate) entry: FuncId,
}

pub struct Function {
    pub code: Vec<Instruction>,
    /// How many registers it touches, those of its callees included.
    pub registers: u32,
    pub origin: Origin,
}

/// What a function's code came from.
pub struct Origin {
    pub name: Arc<str>,
    pub role: Role,
    /// The places of the instructions that call or can fail, in the order of their indexes.
    pub lines: Vec<(u32, Place)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Entry,
    TopLevel,
    Function,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub opcode: Opcode,
    pub operands: [i32; MAX_OPERANDS],
}

/// What an operand's number means.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A register, and the letter that shows its type.
    Register(char),
    /// The number itself.
    Small,
    /// An index in the constant pool. It is the last operand.
    Constant,
    /// An index in the function's code.
    Target,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(i64),
    Float(u64),
    Data(u32),
    Globals,
    Function(FuncId),
    Routine(Routine),
}

impl Instruction {
    pub fn operands(&self) -> impl Iterator<Item = (Kind, i32)> + use<> {
        self.opcode.kinds().iter().copied().zip(self.operands)
    }
}

impl Origin {
    pub fn place(&self, index: usize) -> Option<&Place> {
        let found = self.lines.binary_search_by_key(&index, |&(at, _)| at as usize);
        found.ok().map(|found| &self.lines[found].1)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
