//! The calling conventions.
//!
//! Vec3 functions use Cranelift's `Tail` convention. Results that its registers cannot hold go
//! through the context rather than the caller's frame, so a tail call needs no pointer to that
//! frame. Routines use C's convention, and return one result.
//!
//! A slow path calls its routine *aside*: through a stub that keeps every register, with arguments
//! and results in the context. An ordinary call there would dictate the fast path's registers, and
//! make it keep its values in memory.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, FuncRef, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use cranelift_module::Module;
use vec3_ir::low::{Routine, Type};
use vec3_runtime::layout::RESULTS;

/// How many results of a Vec3 function travel in registers.
pub const REGISTER_RESULTS: usize = 6;

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub fn machine_type(ty: Type) -> ir::Type {
    match ty {
        Type::Int | Type::Ref => I64,
        Type::Float => F64,
        Type::Floats(lanes) => F64.by(lanes.into()).expect("the lanes are a power of two"),
    }
}

fn parameter(ty: Type) -> AbiParam {
    AbiParam::new(machine_type(ty))
}

pub fn context_slot(index: usize) -> i32 {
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

pub fn stub_signature() -> Signature {
    Signature::new(CallConv::PreserveAll)
}

/// The body of the stub by which a routine is called aside.
pub fn stub_body(builder: &mut FunctionBuilder, routine: Routine, callee: FuncRef) {
    let context = builder.ins().get_pinned_reg(I64);
    let arguments: Vec<Value> = (routine.parameters().into_iter().enumerate())
        .map(|(index, word)| {
            builder.ins().load(machine_type(word.into()), TRUSTED, context, context_slot(index))
        })
        .collect();
    let call = builder.ins().call(callee, &arguments);
    if let [first] = *builder.inst_results(call) {
        let context = builder.ins().get_pinned_reg(I64);
        builder.ins().store(TRUSTED, first, context, context_slot(routine.results().len() - 1));
    }
    builder.ins().return_(&[]);
}
