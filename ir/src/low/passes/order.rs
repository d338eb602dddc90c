//! Puts the blocks in reverse postorder, drops those that nothing reaches, and marks as cold those
//! that end in failure.

use std::mem;

use crate::low::{BlockId, Exit, Function};
use crate::table::Id;

pub fn run(function: &mut Function) {
    let mut seen = function.per_block(false);
    let mut order = Vec::new();
    let mut path = vec![(BlockId::ENTRY, function.blocks[BlockId::ENTRY].exit.successors())];
    // The last successor is walked first, so that a branch is followed by its `then`.
    while let Some((block, successors)) = path.last_mut() {
        match successors.next_back() {
            Some(next) if mem::replace(&mut seen[next], true) => {}
            Some(next) => path.push((next, function.blocks[next].exit.successors())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();

    let mut renamed = function.per_block(BlockId::ENTRY);
    order.iter().enumerate().for_each(|(position, &block)| renamed[block] = BlockId::new(position));
    function.blocks = order.iter().map(|&block| mem::take(&mut function.blocks[block])).collect();
    for (position, block) in function.blocks.values_mut().enumerate() {
        block.exit.retarget(|target| renamed[target]);
        block.cold = position > 0 && (block.cold || matches!(block.exit, Exit::Unreachable));
    }
}
