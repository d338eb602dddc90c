//! Jump threading. A jump to a block that is nothing but an exit takes that exit itself.
//!
//! `a && b` is a scope whose value is then tested. Once the test is copied to each break, those that
//! carry a constant become plain jumps, and the bool never exists.

use crate::low::{BlockId, Exit, Function, Operand};

/// How many empty blocks one jump goes through, which also stops at an empty endless loop.
const MAX_HOPS: usize = 8;

pub fn run(function: &mut Function) {
    // A block can be skipped only if nothing but its own exit sees its parameters.
    let mut uses = function.per_value(0);
    for block in function.blocks.values() {
        block.operands(|operand, _| operand.value().into_iter().for_each(|value| uses[value] += 1));
    }
    let predecessors = function.predecessors();
    let mut skippable = function.per_block(false);
    for (id, block) in function.blocks.iter() {
        let own_uses = |parameter| {
            let mut count = 0;
            block.exit.operands(|&operand, _| count += usize::from(operand == Operand::Value(parameter)));
            count
        };
        // Going past a loop's header would give the loop a second entry.
        skippable[id] = block.instructions.is_empty()
            && predecessors[id].iter().all(|&source| source < id)
            && block.parameters.iter().all(|&parameter| uses[parameter] == own_uses(parameter));
    }
    for id in function.blocks.ids().rev() {
        for _ in 0..MAX_HOPS {
            match &function.blocks[id].exit {
                Exit::Jump(target, arguments) if skippable[*target] => {
                    function.blocks[id].exit = exit_of(function, *target, arguments);
                }
                _ => break,
            }
        }
    }
}

fn exit_of(function: &Function, target: BlockId, arguments: &[Operand]) -> Exit {
    let block = &function.blocks[target];
    let mut exit = block.exit.clone();
    exit.operands_mut(|operand, _| {
        if let Some(index) = block.parameters.iter().position(|&p| Operand::Value(p) == *operand) {
            *operand = arguments[index];
        }
    });
    match exit {
        Exit::Branch { condition: Operand::Int(truth), then, otherwise } => {
            Exit::Jump(if truth != 0 { then } else { otherwise }, Vec::new())
        }
        _ => exit,
    }
}
