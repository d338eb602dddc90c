//! Which references are still needed on entering each block.
//!
//! Each use is followed back to its definition, so the work is the size of the answer. A long top level can
//! have thousands of values alive in thousands of blocks. So a function is cut into *stretches* that run one
//! after another, and a value is listed only in those that mention it.

use std::mem;

use crate::low::{BlockId, Exit, Function, ValueId};
use crate::table::{Id, Table};

/// The fewest blocks in a stretch. Small enough that the tests' programs have several.
const SHORTEST_STRETCH: usize = 16;

pub struct Liveness {
    /// For each block, in rising order, the tracked values that are live before its parameters are set and
    /// that the stretch of its predecessors mentions.
    pub live_in: Table<BlockId, Vec<ValueId>>,
    stretches: Table<BlockId, usize>,
    /// The first and the last stretch that mention each value.
    spans: Table<ValueId, (usize, usize)>,
}

impl Liveness {
    /// The blocks must be in reverse postorder.
    pub fn new(function: &Function, tracked: &Table<ValueId, bool>) -> Liveness {
        let (starts, stretches) = stretches(function);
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
        let mut live_in: Table<BlockId, Vec<ValueId>> = function.per_block(Vec::new());
        let mut spans = function.per_value((0, 0));
        for value in function.values.ids() {
            let mut pending = mem::take(&mut users[value]);
            let Some(last) = pending.iter().map(|&user| stretches[user]).max() else { continue };
            spans[value] = (stretches[home[value]], last);
            let mut mark = |block: BlockId| {
                let is_new = live_in[block].last() != Some(&value);
                live_in[block].extend(is_new.then_some(value));
                is_new
            };
            for mention in pending.clone().into_iter().chain([home[value]]) {
                if stretches[mention] < last && mark(starts[stretches[mention] + 1]) {
                    pending.extend(&predecessors[starts[stretches[mention] + 1]]);
                }
            }
            while let Some(block) = pending.pop() {
                if block != home[value] && block != starts[stretches[block]] && mark(block) {
                    pending.extend(&predecessors[block]);
                }
            }
        }
        Liveness { live_in, stretches, spans }
    }

    /// Whether the value comes from before the block's stretch and is needed after it.
    pub fn passes_through(&self, value: ValueId, block: BlockId) -> bool {
        let (first, last) = self.spans[value];
        first < self.stretches[block] && self.stretches[block] < last
    }
}

/// The first block of each stretch, and the stretch of each block. The only edges that leave a stretch go to
/// the first block of the next, no other edge goes there, and only the last stretch returns.
fn stretches(function: &Function) -> (Vec<BlockId>, Table<BlockId, usize>) {
    let (mut starts, mut stretches) = (vec![BlockId::ENTRY], function.per_block(0));
    if function.blocks.len() < 2 * SHORTEST_STRETCH {
        return (starts, stretches);
    }
    let order = short_ways_first(function);
    let mut positions = function.per_block(0);
    order.iter().enumerate().for_each(|(position, &block)| positions[block] = position);
    // No stretch starts from each position up to the one given here, which is left out.
    let mut barred_until = vec![0; order.len() + 1];
    for (position, &block) in order.iter().enumerate() {
        let exit = &function.blocks[block].exit;
        let returns = matches!(exit, Exit::Return(_) | Exit::TailCall(_));
        for target in exit.successors().map(|next| positions[next]).chain(returns.then_some(order.len())) {
            let (from, until) =
                if target > position { (position + 1, target) } else { (target, position + 1) };
            barred_until[from] = barred_until[from].max(until);
        }
    }
    let mut earliest = SHORTEST_STRETCH;
    for (position, &block) in order.iter().enumerate() {
        earliest = earliest.max(barred_until[position]);
        if position >= earliest {
            starts.push(block);
            earliest = position + SHORTEST_STRETCH;
        }
        stretches[block] = starts.len() - 1;
    }
    (starts, stretches)
}

/// A reverse postorder in which a way to a failure comes right after its branch, and not at the end.
fn short_ways_first(function: &Function) -> Vec<BlockId> {
    let mut ways = function.per_block(0_usize);
    for block in (0..function.blocks.len()).rev().map(BlockId::new) {
        ways[block] = 1 + function.blocks[block].exit.successors().map(|next| ways[next]).max().unwrap_or(0);
    }
    let (mut seen, mut order) = (function.per_block(false), Vec::new());
    let mut path = vec![BlockId::ENTRY];
    seen[BlockId::ENTRY] = true;
    while let Some(&block) = path.last() {
        let unseen = function.blocks[block].exit.successors().filter(|&next| !seen[next]);
        match unseen.max_by_key(|&next| ways[next]) {
            Some(next) => {
                seen[next] = true;
                path.push(next);
            }
            None => order.extend(path.pop()),
        }
    }
    order.reverse();
    order
}
