//! Joins a block to the one before it, where that is the only way in and leads nowhere else.

use std::mem;

use crate::low::{Exit, Function};

pub fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    for id in function.blocks.ids() {
        while let Exit::Jump(next, ref arguments) = function.blocks[id].exit
            && arguments.is_empty()
            && predecessors[next].len() == 1
        {
            let next = mem::take(&mut function.blocks[next]);
            function.blocks[id].instructions.extend(next.instructions);
            function.blocks[id].exit = next.exit;
        }
    }
}
