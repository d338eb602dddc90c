//! Compiles a program into this process, and runs it.

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use vec3_ir::low::{Program, Routine};
use vec3_runtime::Entry;

use crate::unit::Unit;
use crate::{Error, Options, target};

/// Runs a program, reports any run-time error on standard error, and gives the exit code.
pub fn run(program: &Program, optimise: bool, arguments: Vec<String>) -> Result<i32, Error> {
    // SAFETY: `with_entry` gives an entry that was compiled from low IR.
    with_entry(program, optimise, |entry| unsafe { vec3_runtime::run_as_process(entry, arguments) })
}

/// Runs a program, and says how it ended and how many objects it left.
#[cfg(test)]
pub fn outcome(program: &Program, optimise: bool) -> Result<Result<usize, vec3_runtime::Stop>, Error> {
    // SAFETY: `with_entry` gives an entry that was compiled from low IR.
    with_entry(program, optimise, |entry| unsafe { vec3_runtime::run(entry, Vec::new()) })
}

/// Compiles a program, which lasts until `action` returns.
fn with_entry<T>(program: &Program, optimise: bool, action: impl FnOnce(Entry) -> T) -> Result<T, Error> {
    let options = Options { optimise, native_cpu: true };
    let isa = target::host(options, target::Placement::Fixed)?;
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
    let result = action(unsafe { std::mem::transmute::<*const u8, Entry>(address) });
    // SAFETY: the program has ended, so nothing uses its code or its constants.
    unsafe { module.free_memory() };
    Ok(result)
}

/// More address space than the program can need. What it does not use costs nothing.
fn room_for(program: &Program) -> usize {
    let code = program.functions.values().map(|function| {
        let instructions: usize = function.blocks.values().map(|block| block.instructions.len() + 1).sum();
        (instructions + function.values.len()) * 512
    });
    (16 << 20) + program.data.len() + program.globals_size as usize + code.sum::<usize>().min(1 << 30)
}
