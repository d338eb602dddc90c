//! Translates calls and returns. Functions pass results as the runtime's routines do: the first by
//! C's `return`, and the others in the context.

use vec3_ir::low::{Call, Callee, Operand, Routine, Type, ValueId};

use crate::function::Translator;
use crate::spelling::{parameter_list, return_type, type_name, word_cell};
use crate::tail_calls::Signature;

impl Translator<'_, '_> {
    pub fn routine(&mut self, routine: Routine, arguments: &[Operand]) -> String {
        self.unit.routines.insert(routine);
        format!("{}({})", routine.symbol(), self.list(arguments))
    }

    pub fn call(&mut self, call: &Call, results: &[ValueId]) {
        let result = results.first().map(|&value| self.source.values[value].ty);
        let signature = Signature::of_call(self.source, call, result);
        let expression = self.call_expression(call, &signature);
        match result {
            _ if !self.unit.plan.may_postpone(call.callee, &signature) => self.receive(&expression, results),
            Some(ty) => self.receive(&format!("vec3_finish_{}({expression})", word_cell(ty)), results),
            None => {
                self.line(expression + ";");
                self.line("vec3_finish_void();");
            }
        }
    }

    pub fn receive(&mut self, call: &str, results: &[ValueId]) {
        match results.first() {
            Some(&first) => self.define(first, call),
            None => self.line(format!("{call};")),
        }
        for (index, &value) in results.iter().enumerate().skip(1) {
            if self.read[value] {
                self.define(value, &further_result(self.source.values[value].ty, index));
            }
        }
    }

    pub fn give_back(&mut self, results: &[Operand]) {
        for (index, &result) in results.iter().enumerate().skip(1) {
            let value = self.operand(result);
            self.line(format!("{} = {value};", further_result(self.source.type_of(result), index)));
        }
        let first = results.first().map(|&first| format!(" {}", self.operand(first)));
        self.line(format!("return{};", first.unwrap_or_default()));
    }

    pub fn tail_call(&mut self, call: &Call) {
        let signature = Signature::of_call(self.source, call, self.source.results.first().copied());
        if self.unit.plan.is_postponed(self.id, call.callee) {
            return self.postpone(call, &signature);
        }
        let expression = self.call_expression(call, &signature);
        if signature.result.is_some() {
            self.line(format!("return {expression};"));
        } else {
            self.line(expression + ";");
            self.line("return;");
        }
    }

    fn call_expression(&mut self, call: &Call, signature: &Signature) -> String {
        let callee = match call.callee {
            Callee::Direct(function) => self.unit.function(function),
            Callee::Indirect(code) => callable(&self.operand(code), signature),
        };
        format!("{callee}({})", self.list(&call.arguments))
    }

    fn postpone(&mut self, call: &Call, signature: &Signature) {
        let slot = |(index, &ty)| format!("vec3_pending.arguments[{index}].{}", word_cell(ty));
        let slots: Vec<String> = signature.parameters.iter().enumerate().map(slot).collect();
        for (slot, &argument) in slots.iter().zip(&call.arguments) {
            let value = self.operand(argument);
            self.line(format!("{slot} = {value};"));
        }
        let (resumer, callee) = match call.callee {
            Callee::Direct(function) => {
                let name = self.unit.function(function);
                (format!("{name}_resume"), name)
            }
            Callee::Indirect(code) => {
                let code = self.operand(code);
                self.line(format!("vec3_pending.code = {code};"));
                let letters =
                    |types: &[Type]| types.iter().map(|&ty| &word_cell(ty)[..1]).collect::<String>();
                let (parameters, result) =
                    (letters(&signature.parameters), letters(signature.result.as_slice()));
                (format!("vec3_resume_{parameters}_to_{result}"), callable("vec3_pending.code", signature))
            }
        };
        self.line(format!("vec3_postpone({resumer});"));
        self.line(if signature.result.is_some() { "return 0;" } else { "return;" });

        self.unit.pending_arguments = self.unit.pending_arguments.max(slots.len());
        self.unit.resumers.entry(resumer).or_insert_with_key(|resumer| {
            let (result, arguments) = (return_type(signature.result), slots.join(", "));
            let give = if signature.result.is_some() { "return " } else { "" };
            format!("static {result} {resumer}(void) {{\n    {give}{callee}({arguments});\n}}\n")
        });
    }
}

fn further_result(ty: Type, index: usize) -> String {
    format!("vec3_result({}, {index})", word_cell(ty))
}

/// A function's address as something that can be called.
fn callable(code: &str, Signature { parameters, result }: &Signature) -> String {
    let parameters = parameter_list(parameters.iter().copied().map(type_name));
    format!("(({} (*)({parameters}))(uintptr_t){code})", return_type(*result))
}
