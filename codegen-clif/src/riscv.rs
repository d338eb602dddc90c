//! Rewrites a translated function without what Cranelift lacks on RISC-V: the pinned register, and
//! signed arithmetic that reports an overflow.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, InstructionData, Opcode, Signature, Value};
use cranelift_codegen::isa::CallConv;

/// Every function that is not C's takes the context as one more parameter.
fn takes_context(signature: &Signature) -> bool {
    matches!(signature.call_conv, CallConv::Tail | CallConv::PreserveAll)
}

pub fn adapt(function: &mut Function) {
    let entry = function.layout.entry_block().expect("a function has a block");
    let context = if takes_context(&function.signature) {
        Some(function.dfg.append_block_param(entry, I64))
    } else {
        // If it is a way in from the runtime, this is the context. No other C function needs one.
        function.dfg.block_params(entry).first().copied()
    };
    let stencil = &mut function.stencil;
    let signatures = stencil.dfg.signatures.values_mut().chain([&mut stencil.signature]);
    for signature in signatures.filter(|signature| takes_context(signature)) {
        signature.params.push(AbiParam::new(I64));
        // To preserve all registers takes vector instructions, which not every CPU has.
        signature.call_conv = CallConv::Tail;
    }

    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        while let Some(instruction) = cursor.next_inst() {
            let graph = &mut cursor.func.dfg;
            if graph
                .call_signature(instruction)
                .is_some_and(|callee| takes_context(&graph.signatures[callee]))
                && let InstructionData::Call { args, .. } | InstructionData::CallIndirect { args, .. } =
                    &mut graph.insts[instruction]
            {
                args.push(context.expect("a caller of Vec3 code has the context"), &mut graph.value_lists);
            }
            let replacements = match (graph.insts[instruction].opcode(), graph.inst_args(instruction)) {
                (Opcode::GetPinnedReg | Opcode::SetPinnedReg, _) => Vec::from_iter(context),
                (opcode @ (Opcode::SaddOverflow | Opcode::SsubOverflow | Opcode::SmulOverflow), &[a, b]) => {
                    with_overflow(&mut cursor, opcode, a, b).into()
                }
                _ => continue,
            };
            let graph = &mut cursor.func.dfg;
            let results = graph.inst_results(instruction).to_vec();
            graph.clear_results(instruction);
            results.into_iter().zip(replacements).for_each(|(old, new)| graph.change_to_alias(old, new));
            cursor.remove_inst_and_step_back();
        }
    }
}

/// The result that wraps, and whether it has.
fn with_overflow(cursor: &mut FuncCursor, opcode: Opcode, a: Value, b: Value) -> [Value; 2] {
    if opcode == Opcode::SmulOverflow {
        let (low, high, shift) =
            (cursor.ins().imul(a, b), cursor.ins().smulhi(a, b), cursor.ins().iconst(I64, 63));
        let sign = cursor.ins().sshr(low, shift);
        return [low, cursor.ins().icmp(IntCC::NotEqual, high, sign)];
    }
    // Unless it wraps, the result is less than `a` exactly if `b` leads downward.
    let (result, downward) = match opcode {
        Opcode::SaddOverflow => (cursor.ins().iadd(a, b), IntCC::SignedLessThan),
        _ => (cursor.ins().isub(a, b), IntCC::SignedGreaterThan),
    };
    let should_fall = cursor.ins().icmp_imm_s(downward, b, 0);
    let fell = cursor.ins().icmp(IntCC::SignedLessThan, result, a);
    [result, cursor.ins().bxor(should_fall, fell)]
}
