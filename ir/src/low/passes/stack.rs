//! Checks the stack's limit in each function that can deepen the stack. A leaf, or a function that
//! makes only tail calls, fits in the margin beyond the limit.

use crate::low::{BlockId, Function, Instruction, Op};

pub fn run(function: &mut Function) {
    let mut instructions = function.blocks.values().flat_map(|block| &block.instructions);
    if !function.runs_once && instructions.any(|instruction| matches!(instruction.op, Op::Call(_))) {
        let check = Instruction { results: Vec::new(), op: Op::CheckStack };
        function.blocks[BlockId::ENTRY].instructions.insert(0, check);
    }
}
