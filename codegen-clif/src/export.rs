//! The C functions of a library. Each only moves its arguments into a frame for the runtime.

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, StackSlotData, StackSlotKind};
use cranelift_module::{FuncId, Linkage, Module};
use vec3_ir::export::{Export, Scalar};
use vec3_ir::low::Library;
use vec3_runtime::CALL_SYMBOL;
use vec3_runtime::layout::FRAME_ARGUMENTS;

use crate::Error;
use crate::convention::TRUSTED;
use crate::unit::Unit;

fn passed(scalar: Scalar) -> AbiParam {
    match scalar {
        Scalar::Bool => AbiParam::new(I8).uext(),
        Scalar::Int => AbiParam::new(I64),
        Scalar::Float => AbiParam::new(F64),
    }
}

impl<M: Module> Unit<'_, M> {
    pub fn define_exports(&mut self, library: &Library, entry: FuncId) -> Result<(), Error> {
        let signature = self.c_signature(&[I64; 4], &[]);
        let call = self.module.declare_function(CALL_SYMBOL, Linkage::Import, &signature)?;
        for (export, code) in &library.exports {
            let code = self.define_way_in(&format!("{}.entry", export.name), *code)?;
            self.define_export(export, library.record, [call, entry, code])?;
        }
        Ok(())
    }

    fn define_export(
        &mut self,
        export: &Export,
        record: u32,
        functions: [FuncId; 3],
    ) -> Result<FuncId, Error> {
        let (slots, result, globals) =
            (export.slots(), export.result.scalar().map(passed), self.symbols.globals);
        let mut signature = self.module.make_signature();
        signature.params.extend(slots.iter().map(|slot| passed(slot.scalar)));
        signature.returns.extend(result);
        self.define(&export.name, Linkage::Export, signature, |module, builder, parameters| {
            let room = StackSlotData::new(StackSlotKind::ExplicitSlot, export.frame_size(), 3);
            let room = builder.create_sized_stack_slot(room);
            let (frame, zero) = (builder.ins().stack_addr(I64, room, 0), builder.ins().iconst(I64, 0));
            for offset in (0..FRAME_ARGUMENTS).step_by(8) {
                builder.ins().store(TRUSTED, zero, frame, offset);
            }
            for (slot, &value) in slots.iter().zip(parameters) {
                let word =
                    if slot.scalar == Scalar::Bool { builder.ins().uextend(I64, value) } else { value };
                builder.ins().store(TRUSTED, word, frame, slot.offset);
            }
            let [call, entry, code] = functions.map(|id| module.declare_func_in_func(id, builder.func));
            let [entry, code] = [entry, code].map(|function| builder.ins().func_addr(I64, function));
            let globals = module.declare_data_in_func(globals, builder.func);
            let globals = builder.ins().symbol_value(I64, globals);
            let record = builder.ins().iadd_imm_s(globals, i64::from(record));
            builder.ins().call(call, &[record, entry, code, frame]);
            let result = result.map(|result| builder.ins().load(result.value_type, TRUSTED, frame, 0));
            builder.ins().return_(result.as_slice());
        })
    }
}
