//! Finds the changes to lists that later code still needs, as in a search that tries one move after another.
//!
//! The counts must be in place: such a list is retained just before it is changed. Its copy is then no
//! rare event, so it is not kept out of the way, and a `set` does not ask whether it must copy.

use super::unique::tested_buffer;
use crate::low::{Block, Exit, Function, Instruction, Op, Operand, Routine, Service};

/// Whether anything changed.
pub fn run(function: &mut Function) -> bool {
    let (is_frequent, predecessors) = (function.frequent_blocks(), function.predecessors());
    let mut changed = false;
    for id in function.blocks.ids() {
        let block = &mut function.blocks[id];
        if let (Some(buffer), &Exit::Branch { otherwise: copy, .. }) = (claimed_retained(block), &block.exit)
        {
            let claim = block.instructions.split_off(block.instructions.len() - 3)[0].results[0];
            block.exit = Exit::Jump(copy, Vec::new());
            let copy = &mut function.blocks[copy];
            copy.operands_mut(|operand, _| {
                *operand = if operand.value() == Some(claim) { buffer } else { *operand }
            });
            copy.cold &= !is_frequent[id];
            changed = true;
        } else if grows_retained(block) {
            block.cold &= !predecessors[id].iter().any(|&source| is_frequent[source]);
        }
    }
    changed
}

/// The buffer that the block ends by retaining, claiming and testing.
fn claimed_retained(block: &Block) -> Option<Operand> {
    let [
        ..,
        Instruction { op: Op::Retain(retained), .. },
        Instruction { results, op: Op::Claim(claimed) },
        _,
        _,
    ] = &block.instructions[..]
    else {
        return None;
    };
    (retained == claimed && tested_buffer(block) == Some(results[0])).then_some(*claimed)
}

fn grows_retained(block: &Block) -> bool {
    let [
        Instruction { op: Op::Retain(retained), .. },
        Instruction { op: Op::Runtime(routine, arguments), .. },
    ] = &block.instructions[..]
    else {
        return false;
    };
    matches!(routine, Routine::Service(Service::ListGrowBack | Service::ListGrowFront))
        && arguments[0] == *retained
}
