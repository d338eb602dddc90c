//! Translates calls and returns, by the rules of `convention`.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Inst, InstBuilder, SigRef, Value};
use vec3_ir::low::{Call, Callee, Operand, Routine, Service, Type, ValueId};

use crate::convention::{REGISTER_RESULTS, TRUSTED, context_slot, machine_type, signature};
use crate::function::{Heat, Translated, Translator};

impl Translator<'_> {
    pub fn call_routine(&mut self, routine: Routine, arguments: &[Value]) -> Inst {
        let routine = self.symbols.routine(self.module, routine);
        let routine = self.function_reference(routine);
        self.builder.ins().call(routine, arguments)
    }

    pub fn call_aside(&mut self, routine: Routine, arguments: &[Value]) -> Inst {
        let stub = self.symbols.stub(self.module, routine);
        let stub = self.function_reference(stub);
        self.store_in_context(arguments);
        self.builder.ins().call(stub, &[])
    }

    fn store_in_context(&mut self, words: &[Value]) {
        if !words.is_empty() {
            let context = self.builder.ins().get_pinned_reg(I64);
            for (index, &word) in words.iter().enumerate() {
                self.builder.ins().store(TRUSTED, word, context, context_slot(index));
            }
        }
    }

    pub fn runtime(&mut self, routine: Routine, arguments: &[Operand], results: &[ValueId]) {
        use Service::{Allocate, ListGrowBack, ListGrowFront, ListUnshare};
        let arguments = self.words(arguments);
        let is_slow_path = self.heat == Heat::Cold
            && matches!(routine, Routine::Service(Allocate | ListGrowBack | ListGrowFront | ListUnshare));
        if is_slow_path {
            // The stub puts the first result after the others.
            let call = self.call_aside(routine, &arguments);
            return self.receive(call, &[&results[1..], &results[..1]].concat());
        }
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
        let words = self.words(results);
        let (in_registers, further) = words.split_at(words.len().min(REGISTER_RESULTS));
        self.store_in_context(further);
        self.builder.ins().return_(in_registers);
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
