//! The C backend: a translation of the low IR into one C11 file, for gcc or clang.
//!
//! The file is right under any flags that keep IEEE arithmetic, and at any level of optimisation.
//! `file.rs` lays it out, `support.h` defines the words that it is written in, and `tail_calls.rs` explains its calls.

#![forbid(unsafe_code)]

mod call;
mod export;
mod file;
mod function;
mod instruction;
mod places;
mod spelling;
mod tail_calls;
mod unit;

use vec3_ir::low::{Program, split};

/// A C file with a `main`, or with the exports of a library. It needs the runtime archive.
pub fn translate(program: &Program) -> String {
    unit::Unit::new(&split::long_functions(program)).translate()
}
