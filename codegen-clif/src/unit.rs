//! Declares and defines a whole program in a Cranelift module.

use std::collections::HashMap;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Type, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataDescription, FuncId, Linkage, Module};
use target_lexicon::Architecture;
use vec3_ir::low::{self, Program};
use vec3_ir::table::Table;

use crate::symbols::{Symbols, stub_name, symbol};
use crate::{Error, convention, function, riscv};

#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Clif,
    Assembly,
}

pub struct Unit<'a, M> {
    pub module: M,
    program: &'a Program,
    pub symbols: Symbols,
}

impl<'a, M: Module> Unit<'a, M> {
    pub fn new(mut module: M, program: &'a Program) -> Result<Self, Error> {
        let mut functions = Table::default();
        for (id, function) in program.functions.iter() {
            let parameters = function.parameters().iter().map(|&value| function.values[value].ty);
            let signature = convention::signature(parameters, &function.results);
            functions.push(module.declare_function(&symbol(id, function), Linkage::Local, &signature)?);
        }
        let mut define = |name, writable, fill: &dyn Fn(&mut DataDescription)| {
            let id = module.declare_data(name, Linkage::Local, writable, false)?;
            let mut description = DataDescription::new();
            description.set_align(16);
            fill(&mut description);
            module.define_data(id, &description)?;
            Ok::<_, Error>(id)
        };
        let data = define("vec3.data", false, &|data| data.define(program.data.as_slice().into()))?;
        let size = program.globals_size.max(8) as usize;
        let globals = define("vec3.globals", true, &|globals| globals.define_zeroinit(size))?;
        let symbols = Symbols {
            functions,
            data,
            globals,
            has_threads: program.has_threads,
            routines: HashMap::new(),
            stubs: Vec::new(),
        };
        Ok(Unit { module, program, symbols })
    }

    /// Compiles every function, and gives the listing that was asked for.
    pub fn define_functions(&mut self, listing: Option<Listing>) -> Result<String, Error> {
        let mut text = String::new();
        let mut context = Context::new();
        let mut scratch = FunctionBuilderContext::new();
        for (id, function) in self.program.functions.iter() {
            let declared = self.symbols.functions[id];
            context.clear();
            context.set_disasm(listing == Some(Listing::Assembly));
            context.func.signature = self.module.declarations().get_function_decl(declared).signature.clone();
            let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
            function::translate(function, builder, &mut self.module, &mut self.symbols);
            self.compile(declared, &mut context)?;
            let body = match listing {
                None => continue,
                Some(Listing::Clif) => context.func.display().to_string(),
                Some(Listing::Assembly) => {
                    context.compiled_code().and_then(|code| code.vcode.clone()).unwrap_or_default()
                }
            };
            text += &format!("; {}\n{body}\n", symbol(id, function));
        }
        for (routine, _) in self.symbols.stubs.clone() {
            let callee = self.symbols.routine(&mut self.module, routine);
            let signature = convention::stub_signature();
            self.define(&stub_name(routine), Linkage::Local, signature, |module, builder, _| {
                let callee = module.declare_func_in_func(callee, builder.func);
                convention::stub_body(builder, routine, callee);
            })?;
        }
        Ok(text)
    }

    /// The program as a [`vec3_runtime::Entry`].
    pub fn define_entry(&mut self) -> Result<FuncId, Error> {
        self.define_way_in("vec3.entry", self.program.entry)
    }

    /// A C function that takes the context, and then the ints that `function` does.
    pub fn define_way_in(&mut self, name: &str, function: low::FuncId) -> Result<FuncId, Error> {
        let signature =
            self.c_signature(&vec![I64; 1 + self.program.functions[function].parameters().len()], &[]);
        let function = self.symbols.functions[function];
        self.define(name, Linkage::Local, signature, |module, builder, parameters| {
            // Cranelift never saves the pinned register, but C expects it to be kept.
            let saved = builder.ins().get_pinned_reg(I64);
            builder.ins().set_pinned_reg(parameters[0]);
            let function = module.declare_func_in_func(function, builder.func);
            builder.ins().call(function, &parameters[1..]);
            builder.ins().set_pinned_reg(saved);
            builder.ins().return_(&[]);
        })
    }

    /// C's `main`, which hands the entry to the runtime.
    pub fn define_main(&mut self, entry: FuncId) -> Result<FuncId, Error> {
        let signature = self.c_signature(&[I32, I64, I64], &[I32]);
        let start = self.module.declare_function(vec3_runtime::MAIN_SYMBOL, Linkage::Import, &signature)?;
        let signature = self.c_signature(&[I32, I64], &[I32]);
        self.define("main", Linkage::Export, signature, |module, builder, parameters| {
            let [start, entry] = [start, entry].map(|id| module.declare_func_in_func(id, builder.func));
            let entry = builder.ins().func_addr(I64, entry);
            let call = builder.ins().call(start, &[parameters[0], parameters[1], entry]);
            let code = builder.inst_results(call)[0];
            builder.ins().return_(&[code]);
        })
    }

    pub fn c_signature(&self, parameters: &[Type], results: &[Type]) -> Signature {
        let mut signature = self.module.make_signature();
        signature.params.extend(parameters.iter().copied().map(AbiParam::new));
        signature.returns.extend(results.iter().copied().map(AbiParam::new));
        signature
    }

    /// Defines a function of one block.
    pub fn define(
        &mut self,
        name: &str,
        linkage: Linkage,
        signature: Signature,
        body: impl FnOnce(&mut M, &mut FunctionBuilder, &[Value]),
    ) -> Result<FuncId, Error> {
        let id = self.module.declare_function(name, linkage, &signature)?;
        let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
        context.func.signature = signature;
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        let parameters = builder.block_params(block).to_vec();
        body(&mut self.module, &mut builder, &parameters);
        builder.seal_all_blocks();
        builder.finalize(self.module.target_config());
        self.compile(id, &mut context)?;
        Ok(id)
    }

    fn compile(&mut self, id: FuncId, context: &mut Context) -> Result<(), Error> {
        if let Architecture::Riscv64(_) = self.module.isa().triple().architecture {
            riscv::adapt(&mut context.func);
        }
        Ok(self.module.define_function(id, context)?)
    }
}
