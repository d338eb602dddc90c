//! Which references are still needed on entering each block.
//!
//! Each use is followed back to its definition, so the work is the size of the answer.

use crate::low::{BlockId, Function, ValueId};
use crate::table::Table;

/// For each block, in rising order, the `tracked` values that are live before its parameters are set.
pub fn live_in(function: &Function, tracked: &Table<ValueId, bool>) -> Table<BlockId, Vec<ValueId>> {
    let mut home = function.per_value(BlockId::ENTRY);
    let mut users: Table<ValueId, Vec<BlockId>> = function.per_value(Vec::new());
    for (id, block) in function.blocks.iter() {
        let results = block.instructions.iter().flat_map(|instruction| &instruction.results);
        block.parameters.iter().chain(results).for_each(|&value| home[value] = id);
        block.operands(|operand, _| {
            if let Some(value) = operand.value().filter(|&value| tracked[value]) {
                users[value].push(id);
            }
        });
    }
    let predecessors = function.predecessors();
    let mut live: Table<BlockId, Vec<ValueId>> = function.per_block(Vec::new());
    for value in function.values.ids() {
        let pending = &mut users[value];
        while let Some(block) = pending.pop() {
            if block != home[value] && live[block].last() != Some(&value) {
                live[block].push(value);
                pending.extend(&predecessors[block]);
            }
        }
    }
    live
}
