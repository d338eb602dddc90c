//! Turns a branch between two cheap ways to compute some ints into selects, which cannot be
//! mispredicted. Both ways then run, and an overflow counts only on the one that was chosen.

use std::mem;

use crate::high::Comparison;
use crate::low::{Binary, Block, BlockId, Exit, Function, Instruction, Op, Operand, Type};

/// About how many cycles both ways and the selects may take together.
const BUDGET: u32 = 12;

/// Selects only values of these types. Says whether anything changed.
pub fn run(function: &mut Function, types: &[Type]) -> bool {
    let predecessors = function.predecessors();
    let mut changed = false;
    // The inner branches come first.
    for id in function.blocks.ids().rev() {
        if let Exit::Branch { condition, then, otherwise } = function.blocks[id].exit
            && predecessors[then].len() == 1
            && predecessors[otherwise].len() == 1
            && cost(function, types, &function.blocks[then], &function.blocks[otherwise])
                .is_some_and(|c| c <= BUDGET)
        {
            convert(function, id, condition, [then, otherwise]);
            changed = true;
        }
    }
    changed
}

/// `None` unless the two meet at once, and are safe to run when they are not chosen.
fn cost(function: &Function, types: &[Type], then: &Block, otherwise: &Block) -> Option<u32> {
    let (Exit::Jump(join, these), Exit::Jump(other_join, those)) = (&then.exit, &otherwise.exit) else {
        return None;
    };
    if join != other_join {
        return None;
    }
    let differing = these.iter().zip(those).filter(|(this, that)| this != that);
    let selects = differing.map(|(&this, _)| types.contains(&function.type_of(this)).then_some(1));
    let instructions = then.instructions.iter().chain(&otherwise.instructions);
    selects.chain(instructions.map(|instruction| op_cost(&instruction.op))).sum()
}

fn op_cost(op: &Op) -> Option<u32> {
    match op {
        Op::Binary(
            Binary::Compare(_)
            | Binary::And
            | Binary::Or
            | Binary::Xor
            | Binary::Add
            | Binary::Subtract
            | Binary::ShiftRight,
            ..,
        ) => Some(1),
        Op::Binary(Binary::Multiply, ..) => Some(2),
        Op::Binary(Binary::Divide | Binary::Remainder, _, Operand::Int(divisor @ 1..)) => {
            Some(if divisor.count_ones() == 1 { 2 } else { 5 })
        }
        Op::Binary(Binary::NaturalDivide | Binary::NaturalRemainder, _, Operand::Int(divisor @ 1..)) => {
            Some(if divisor.count_ones() == 1 { 1 } else { 4 })
        }
        Op::Select(..) => Some(1),
        Op::Checked { .. } => Some(2),
        _ => None,
    }
}

fn convert(function: &mut Function, id: BlockId, condition: Operand, ways: [BlockId; 2]) {
    let push = |function: &mut Function, op| {
        let ty = if let Op::Select(_, chosen, _) = op { function.type_of(chosen) } else { Type::Int };
        let result = function.new_value(ty);
        function.blocks[id].instructions.push(Instruction { results: vec![result], op });
        Operand::Value(result)
    };
    let opposite = push(function, Op::Binary(Binary::Compare(Comparison::Equal), condition, Operand::Int(0)));
    let [then, otherwise] = [(ways[0], condition), (ways[1], opposite)].map(|(way, chosen)| {
        let Block { instructions, exit, .. } = mem::take(&mut function.blocks[way]);
        for mut instruction in instructions {
            match &mut instruction.op {
                Op::Checked { when, .. } if *when == Operand::TRUE => *when = chosen,
                Op::Checked { when, .. } => *when = push(function, Op::Binary(Binary::And, *when, chosen)),
                _ => {}
            }
            function.blocks[id].instructions.push(instruction);
        }
        exit
    });
    let (Exit::Jump(join, these), Exit::Jump(_, those)) = (then, otherwise) else {
        unreachable!("both ways jump to one block")
    };
    let choose =
        |(this, that)| if this == that { this } else { push(function, Op::Select(condition, this, that)) };
    function.blocks[id].exit = Exit::Jump(join, these.into_iter().zip(those).map(choose).collect());
}
