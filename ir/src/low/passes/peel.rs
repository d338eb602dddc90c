//! Tests a tree recursion's base case before each call to itself. Half of such calls only reach that
//! case, and a native backend makes them pay for the whole frame first.

use std::mem;

use crate::low::{Block, BlockId, Call, Callee, Exit, FuncId, Function, Instruction, Op, Operand, ValueId};
use crate::table::Id;

/// How many instructions the test, and the base case, may have.
const MAX_SIZE: usize = 3;
const MAX_CALLS: usize = 16;

/// Whether anything changed.
pub fn run(id: FuncId, function: &mut Function) -> bool {
    let instructions = function.blocks.values().flat_map(|block| &block.instructions);
    let calls = instructions.filter(|instruction| calls_itself(id, instruction)).count();
    let Some(front) = (2..=MAX_CALLS).contains(&calls).then(|| front(id, function)).flatten() else {
        return false;
    };
    for block in function.blocks.ids() {
        // From the last call back, so that what is left to do stays in this block.
        while let Some(at) = function.blocks[block].instructions.iter().rposition(|i| calls_itself(id, i)) {
            inline(function, block, at, &front);
        }
    }
    true
}

/// A function that answers the base case itself, and hands any other to the real one.
fn front(id: FuncId, function: &Function) -> Option<Function> {
    let is_cheap = |block: &Block| {
        let is_pure = |instruction: &Instruction| matches!(instruction.op, Op::Binary(..) | Op::Load(_));
        block.instructions.len() <= MAX_SIZE && block.instructions.iter().all(is_pure)
    };
    let entry = Some(&function.blocks[BlockId::ENTRY])
        .filter(|entry| is_cheap(entry) && matches!(entry.exit, Exit::Branch { .. }))?;
    let base = entry.exit.successors().find(|&way| {
        let block = &function.blocks[way];
        is_cheap(block) && matches!(block.exit, Exit::Return(_))
    })?;
    let arguments = entry.parameters.iter().copied().map(Operand::Value).collect();
    let rest = Block {
        exit: Exit::TailCall(Call { callee: Callee::Direct(id), arguments, site: None }),
        ..Block::default()
    };
    let mut test = entry.clone();
    test.exit.retarget(|way| BlockId::new(if way == base { 1 } else { 2 }));
    let blocks = [test, function.blocks[base].clone(), rest].into_iter().collect();
    Some(Function { blocks, ..function.clone() })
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
