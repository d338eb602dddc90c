//! The Cranelift backend: one translation of the low IR, for both the JIT and object files.
//!
//! `unit` defines a program in a Cranelift module, and `function` translates each of its functions.
//! `convention` says how they call one another, and `jit` runs them in this process.

#![deny(unsafe_code)]

mod call;
mod convention;
mod export;
mod function;
mod instruction;
mod integers;
mod invariants;
#[allow(unsafe_code)]
mod jit;
mod riscv;
mod symbols;
mod target;
#[cfg(test)]
mod tests;
mod unit;

use std::fmt;

use cranelift_module::ModuleError;
use cranelift_object::{ObjectBuilder, ObjectModule};
use vec3_ir::low::{Program, split};

pub use jit::{Loaded, load, run};
use unit::{Listing, Unit};

#[derive(Clone, Debug)]
pub struct Options {
    pub target: target_lexicon::Triple,
    pub optimise: bool,
    /// Whether the code is for this machine instead, and may use everything that its CPU has.
    pub native_cpu: bool,
}

/// A failure of the code generator, as opposed to a fault in the user's program.
#[derive(Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot generate machine code: {}", self.0)
    }
}

impl std::error::Error for Error {}

impl From<ModuleError> for Error {
    fn from(error: ModuleError) -> Error {
        match error {
            // Only the debug form says what the verifier found.
            ModuleError::Compilation(error) => Error(format!("{error:?}")),
            error => Error(error.to_string()),
        }
    }
}

/// An object file with a C `main`, or with the exports of a library. It needs the runtime archive.
pub fn object(program: &Program, options: &Options) -> Result<Vec<u8>, Error> {
    let program = &split::long_functions(program);
    let mut unit = object_unit(program, options)?;
    unit.define_functions(None)?;
    let entry = unit.define_entry()?;
    match &program.library {
        Some(library) => unit.define_exports(library, entry)?,
        None => unit.define_main(entry).map(drop)?,
    }
    unit.module.finish().emit().map_err(|error| Error(error.to_string()))
}

/// Each function in Cranelift's IR, as Cranelift's own optimiser leaves it.
pub fn dump_clif(program: &Program, options: &Options) -> Result<String, Error> {
    object_unit(program, options)?.define_functions(Some(Listing::Clif))
}

/// Each function's machine instructions.
pub fn dump_asm(program: &Program, options: &Options) -> Result<String, Error> {
    object_unit(program, options)?.define_functions(Some(Listing::Assembly))
}

fn object_unit<'a>(program: &'a Program, options: &Options) -> Result<Unit<'a, ObjectModule>, Error> {
    let isa = target::isa(options, target::Placement::Anywhere)?;
    let builder = ObjectBuilder::new(isa, "vec3", cranelift_module::default_libcall_names())?;
    Unit::new(ObjectModule::new(builder), program)
}
