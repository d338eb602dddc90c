//! From the low IR to bytecode, a function at a time: `select` chooses instructions on values,
//! `allocate` gives the values registers, and `emit` lays out the code.

mod allocate;
mod condition;
mod emit;
mod moves;
mod select;
mod step;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use vec3_ir::high::Site;
use vec3_ir::low::Program;

use crate::bytecode::{Bytecode, Constant, Function, Origin, Place, Role};

pub fn compile(program: &Program) -> Bytecode {
    let mut pool = Pool::default();
    let functions = (program.functions.iter())
        .map(|(id, function)| {
            let body = select::select(program, function);
            let (code, lines, registers) = emit::emit(&body, &allocate::allocate(&body), &mut pool);
            let role = match function.runs_once {
                _ if id == program.entry => Role::Entry,
                true => Role::TopLevel,
                false => Role::Function,
            };
            Function { code, registers, origin: Origin { name: function.name.as_ref().into(), role, lines } }
        })
        .collect();
    let Program { ref data, globals_size, entry, .. } = *program;
    Bytecode { functions, constants: pool.constants, data: data.clone(), globals_size, entry }
}

/// What the functions of a program share.
#[derive(Default)]
struct Pool {
    constants: Vec<Constant>,
    indexes: FxHashMap<Constant, i32>,
    files: FxHashMap<Rc<str>, Arc<str>>,
}

impl Pool {
    fn index(&mut self, constant: Constant) -> i32 {
        *self.indexes.entry(constant).or_insert_with(|| {
            self.constants.push(constant);
            self.constants.len() as i32 - 1
        })
    }

    fn place(&mut self, site: &Site) -> Place {
        let file = self.files.entry(site.file.clone()).or_insert_with(|| site.file.as_ref().into());
        Place { file: file.clone(), line: site.line, column: site.column }
    }
}
