//! Compiles a program into this process, and runs it.

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use vec3_ir::low::{Program, Routine, split};
use vec3_runtime::{Entry, Stop};

use crate::unit::Unit;
use crate::{Error, Options, target};

/// A program in this process's memory. Its closures are valid as long as it lives.
pub struct Loaded {
    module: Option<JITModule>,
    entry: Entry,
}

impl Loaded {
    /// Gives the number of objects that the program left alive.
    pub fn run(&self, arguments: Vec<String>) -> Result<usize, Stop> {
        // SAFETY: `load` compiled the entry from low IR.
        unsafe { vec3_runtime::run(self.entry, arguments) }
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the program is not running, and a session drops its entries last of all.
            unsafe { module.free_memory() };
        }
    }
}

/// Runs a program, reports any run-time error on standard error, and gives the exit code.
pub fn run(program: &Program, optimise: bool, arguments: Vec<String>) -> Result<i32, Error> {
    let loaded = load(program, optimise)?;
    // SAFETY: `load` compiled the entry from low IR.
    Ok(unsafe { vec3_runtime::run_as_process(loaded.entry, arguments) })
}

/// Runs a program, and says how it ended and how many objects it left.
#[cfg(test)]
pub fn outcome(program: &Program, optimise: bool) -> Result<Result<usize, Stop>, Error> {
    Ok(load(program, optimise)?.run(Vec::new()))
}

pub fn load(program: &Program, optimise: bool) -> Result<Loaded, Error> {
    let program = &split::long_functions(program);
    let options = Options { target: target_lexicon::HOST, optimise, native_cpu: true };
    let isa = target::isa(&options, target::Placement::Fixed)?;
    let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
    builder.symbols(Routine::all().map(|routine| (routine.symbol(), routine.address())));
    // Code reaches code and data by 32-bit distances, so all of it must lie together.
    let arena = ArenaMemoryProvider::new_with_size(room_for(program));
    builder.memory_provider(Box::new(arena.map_err(|error| Error(error.to_string()))?));

    let mut unit = Unit::new(JITModule::new(builder), program)?;
    unit.define_functions(None)?;
    let entry = unit.define_entry()?;
    let mut module = unit.module;
    module.finalize_definitions()?;
    let address = module.get_finalized_function(entry);
    // SAFETY: `define_entry` gave the function this signature.
    let entry = unsafe { std::mem::transmute::<*const u8, Entry>(address) };
    Ok(Loaded { module: Some(module), entry })
}

/// More address space than the program can need. What it does not use costs nothing.
fn room_for(program: &Program) -> usize {
    let code = program.functions.values().map(|function| {
        let instructions: usize = function.blocks.values().map(|block| block.instructions.len() + 1).sum();
        (instructions + function.values.len()) * 512
    });
    (16 << 20) + program.data.len() + program.globals_size as usize + code.sum::<usize>().min(1 << 30)
}
