//! The calling conventions.
//!
//! Vec3 functions use Cranelift's `Tail` convention. Results that its registers cannot hold go
//! through the context rather than the caller's frame, so a tail call needs no pointer to that
//! frame. Routines use C's convention, and return one result.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Inst, InstBuilder, SigRef, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::Module;
use vec3_ir::low::{Call, Callee, Operand, Routine, Type, ValueId};
use vec3_runtime::layout::RESULTS;

use crate::function::{Translated, Translator, machine_type};
use crate::instruction::TRUSTED;

/// How many results of a Vec3 function travel in registers.
const REGISTER_RESULTS: usize = 6;

fn parameter(ty: Type) -> AbiParam {
    AbiParam::new(machine_type(ty))
}

fn context_slot(index: usize) -> i32 {
    RESULTS + 8 * index as i32
}

pub fn signature(parameters: impl Iterator<Item = Type>, results: &[Type]) -> Signature {
    let mut signature = Signature::new(CallConv::Tail);
    signature.params.extend(parameters.map(parameter));
    signature.returns.extend(results.iter().copied().take(REGISTER_RESULTS).map(parameter));
    signature
}

pub fn routine_signature(module: &dyn Module, routine: Routine) -> Signature {
    let mut signature = module.make_signature();
    signature.params.extend(routine.parameters().into_iter().map(|word| parameter(word.into())));
    signature.returns.extend(routine.results().first().map(|&word| parameter(word.into())));
    signature
}

impl Translator<'_> {
    pub fn call_routine(&mut self, routine: Routine, arguments: &[Value]) -> Inst {
        let routine = self.symbols.routine(self.module, routine);
        let routine = self.function_reference(routine);
        self.builder.ins().call(routine, arguments)
    }

    pub fn runtime(&mut self, routine: Routine, arguments: &[Operand], results: &[ValueId]) {
        let arguments = self.words(arguments);
        let call = self.call_routine(routine, &arguments);
        self.receive(call, results);
    }

    pub fn call(&mut self, call: &Call, results: &[ValueId]) {
        let arguments = self.words(&call.arguments);
        let instruction = match call.callee {
            Callee::Direct(function) => {
                let function = self.function_reference(self.symbols.functions[function]);
                self.builder.ins().call(function, &arguments)
            }
            Callee::Indirect(code) => {
                let types: Vec<Type> = results.iter().map(|&value| self.source.values[value].ty).collect();
                let (signature, code) = (self.signature_of(call, &types), self.word(code));
                self.builder.ins().call_indirect(signature, code, &arguments)
            }
        };
        self.receive(instruction, results);
    }

    pub fn tail_call(&mut self, call: &Call) {
        let arguments = self.words(&call.arguments);
        match call.callee {
            Callee::Direct(function) => {
                let function = self.function_reference(self.symbols.functions[function]);
                self.builder.ins().return_call(function, &arguments)
            }
            Callee::Indirect(code) => {
                let (signature, code) = (self.signature_of(call, &self.source.results), self.word(code));
                self.builder.ins().return_call_indirect(signature, code, &arguments)
            }
        };
    }

    pub fn give_back(&mut self, results: &[Operand]) {
        let mut words = self.words(results);
        for (index, word) in words.split_off(results.len().min(REGISTER_RESULTS)).into_iter().enumerate() {
            let context = self.builder.ins().get_pinned_reg(I64);
            self.builder.ins().store(TRUSTED, word, context, context_slot(index));
        }
        self.builder.ins().return_(&words);
    }

    fn signature_of(&mut self, call: &Call, results: &[Type]) -> SigRef {
        let parameters = call.arguments.iter().map(|&argument| self.source.type_of(argument));
        self.builder.import_signature(signature(parameters, results))
    }

    /// Takes a call's first results from its registers, and the rest from the context.
    fn receive(&mut self, call: Inst, results: &[ValueId]) {
        let mut words = self.builder.inst_results(call).to_vec();
        for (index, &result) in results[words.len()..].iter().enumerate() {
            let (ty, context) =
                (machine_type(self.source.values[result].ty), self.builder.ins().get_pinned_reg(I64));
            words.push(self.builder.ins().load(ty, TRUSTED, context, context_slot(index)));
        }
        for (&result, word) in results.iter().zip(words) {
            self.values[result] = Some(Translated::Word(word));
        }
    }
}
