//! Checks the stack's limit in each function that can deepen the stack. A leaf, or a function that
//! makes only tail calls, fits in the margin beyond the limit.
//!
//! The same check notices an interrupt, so a program that can be interrupted has it on every cycle
//! too: before each jump backwards and each tail call.

use crate::low::{BlockId, Exit, Function, Instruction, Op};

pub fn run(function: &mut Function, is_interruptible: bool) {
    function.is_interruptible = is_interruptible;
    let check = || Instruction { results: Vec::new(), op: Op::CheckStack };
    let mut instructions = function.blocks.values().flat_map(|block| &block.instructions);
    if !function.runs_once && instructions.any(|instruction| matches!(instruction.op, Op::Call(_))) {
        function.blocks[BlockId::ENTRY].instructions.insert(0, check());
    }
    for id in function.blocks.ids().filter(|_| is_interruptible) {
        let block = &mut function.blocks[id];
        let closes_cycle = match block.exit {
            Exit::Jump(target, _) => target <= id,
            Exit::Branch { then, otherwise, .. } => then.min(otherwise) <= id,
            Exit::TailCall(_) => true,
            Exit::Return(_) | Exit::Unreachable => false,
        };
        if closes_cycle {
            block.instructions.push(check());
        }
    }
}
