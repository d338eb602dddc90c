//! A Cranelift module's names for the parts of the program.

use std::collections::HashMap;

use cranelift_module::{DataId, FuncId, Linkage, Module};
use vec3_ir::low::{self, Routine};
use vec3_ir::table::Table;

use crate::convention;

pub struct Symbols {
    pub functions: Table<low::FuncId, FuncId>,
    pub data: DataId,
    pub globals: DataId,
    pub has_threads: bool,
    pub routines: HashMap<Routine, FuncId>,
    pub stubs: Vec<(Routine, FuncId)>,
}

impl Symbols {
    /// Declares a routine at its first use, so that an executable links only what it calls.
    pub fn routine(&mut self, module: &mut dyn Module, routine: Routine) -> FuncId {
        *self.routines.entry(routine).or_insert_with(|| {
            let signature = convention::routine_signature(module, routine);
            let declared = module.declare_function(routine.symbol(), Linkage::Import, &signature);
            declared.expect("no function of the program has a routine's name")
        })
    }

    /// The stub by which a routine is called aside. It is defined after the program's functions.
    pub fn stub(&mut self, module: &mut dyn Module, routine: Routine) -> FuncId {
        if let Some(&(_, stub)) = self.stubs.iter().find(|(known, _)| *known == routine) {
            return stub;
        }
        let declared =
            module.declare_function(&stub_name(routine), Linkage::Local, &convention::stub_signature());
        self.stubs.push((routine, declared.expect("no function of the program has a stub's name")));
        self.stub(module, routine)
    }
}

pub fn stub_name(routine: Routine) -> String {
    format!("{}.aside", routine.symbol())
}

/// A name that `perf` and `gdb` can show, and that no C function has.
pub fn symbol(id: low::FuncId, function: &low::Function) -> String {
    format!("{}.{id:?}", function.name.replace(['\0', '@'], "_"))
}
