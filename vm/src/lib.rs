//! The bytecode backend: `compile` turns the low IR into `bytecode`, which `machine` runs.

#![deny(unsafe_code)]

mod bytecode;
mod compile;
mod disassemble;
#[allow(unsafe_code)]
mod machine;
mod trace;
mod verify;

pub use bytecode::Bytecode;
pub use compile::compile;
pub use machine::{Loaded, call, load, run};
