//! Vec3's front end: from text to the upper IR.
//!
//! `syntax` parses, `modules` follows imports, `names` resolves, `check` infers types with the
//! solver in `types`, and `lower` writes an IR function for each instance that the program reaches.
//! It reads files only through [`Files`], and gives its errors back as data.

#![forbid(unsafe_code)]

mod check;
pub mod diagnostic;
mod lower;
mod modules;
mod names;
pub mod render;
mod session;
pub mod source;
pub mod syntax;
mod types;
mod wording;

pub use modules::{File, Files, Library};
pub use session::{Compiled, Goal, Session};
use vec3_ir::high;

use crate::diagnostic::Diagnostic;
use crate::source::Sources;

/// As [`Compiled`], with the files that the diagnostics point into.
pub struct Output {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub listing: String,
    pub program: Option<high::Program>,
}

/// Compiles a whole program, as the only entry of a session.
pub fn compile(main: File, library: &'static Library, files: &dyn Files, goal: Goal) -> Output {
    let mut session = Session::new(library);
    let Compiled { diagnostics, listing, program } = session.compile(main, files, goal);
    Output { sources: session.into_sources(), diagnostics, listing, program }
}
