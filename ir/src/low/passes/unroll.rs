//! Inlines a small recursive function into itself. Most calls of a tree recursion only reach a base
//! case, and this spares them the cost of a call.

use std::mem;

use crate::low::{Block, BlockId, Call, Callee, Exit, FuncId, Function, Instruction, Op, Operand, ValueId};
use crate::table::Id;

/// How many instructions and blocks the function may grow to.
const MAX_SIZE: usize = 100;
const MAX_ROUNDS: usize = 2;

/// Whether anything changed.
pub fn run(id: FuncId, function: &mut Function) -> bool {
    let size =
        |function: &Function| function.blocks.values().map(|b| b.instructions.len() + 1).sum::<usize>();
    let calls = |function: &Function| {
        let instructions = function.blocks.values().flat_map(|block| &block.instructions);
        instructions.filter(|instruction| calls_itself(id, instruction)).count()
    };
    let fits =
        |grown: &Function, original: &Function| size(grown) + calls(grown) * size(original) <= MAX_SIZE;
    if calls(function) < 2 || !fits(function, function) {
        return false;
    }
    let original = function.clone();
    for _ in 0..MAX_ROUNDS {
        if fits(function, &original) {
            for block in function.blocks.ids() {
                // From the last call back, so that what is left to do stays in this block.
                while let Some(at) =
                    function.blocks[block].instructions.iter().rposition(|i| calls_itself(id, i))
                {
                    inline(function, block, at, &original);
                }
            }
        }
    }
    true
}

fn calls_itself(id: FuncId, instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::Call(Call { callee: Callee::Direct(callee), .. }) if callee == id)
}

fn inline(function: &mut Function, block: BlockId, at: usize, callee: &Function) {
    let instructions = function.blocks[block].instructions.split_off(at + 1);
    let Some(Instruction { results, op: Op::Call(call) }) = function.blocks[block].instructions.pop() else {
        unreachable!("a call stands here")
    };
    let exit = mem::take(&mut function.blocks[block].exit);
    let after = function.blocks.push(Block { parameters: results, instructions, exit, cold: false });

    let (first_block, first_value) = (function.blocks.len(), function.values.len());
    let rename = |value: &mut ValueId| *value = ValueId::new(first_value + value.index());
    for value in callee.values.values() {
        function.values.push(value.clone());
    }
    function.blocks[block].exit = Exit::Jump(BlockId::new(first_block), call.arguments);
    for mut copy in callee.blocks.values().cloned() {
        copy.parameters.iter_mut().for_each(rename);
        copy.instructions.iter_mut().flat_map(|instruction| &mut instruction.results).for_each(rename);
        copy.operands_mut(|operand, _| {
            if let Operand::Value(value) = operand {
                rename(value);
            }
        });
        copy.exit.retarget(|target| BlockId::new(first_block + target.index()));
        copy.exit = match copy.exit {
            Exit::Return(results) => Exit::Jump(after, results),
            Exit::TailCall(call) => {
                let results: Vec<_> = callee.results.iter().map(|&ty| function.new_value(ty)).collect();
                let jump = Exit::Jump(after, results.iter().copied().map(Operand::Value).collect());
                copy.instructions.push(Instruction { results, op: Op::Call(call) });
                jump
            }
            exit => exit,
        };
        function.blocks.push(copy);
    }
}
