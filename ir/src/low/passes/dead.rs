//! Removes the instructions and block parameters that nothing needs: mostly the words of a
//! flattened value that its user does not look at.

use crate::low::{BlockId, Exit, Function, Op, Operand, Use, ValueId};
use crate::table::Table;

fn is_removable(op: &Op) -> bool {
    matches!(
        op,
        Op::Unary(..)
            | Op::Binary(..)
            | Op::Select(..)
            | Op::Pack(_)
            | Op::Lane(..)
            | Op::Blend { .. }
            | Op::Load(_)
    )
}

pub fn run(function: &mut Function) {
    let mut inputs: Table<ValueId, Vec<ValueId>> = function.per_value(Vec::new());
    let mut pending = Vec::new();
    for block in function.blocks.values() {
        for instruction in &block.instructions {
            let needs = if is_removable(&instruction.op) {
                &mut inputs[instruction.results[0]]
            } else {
                &mut pending
            };
            instruction.op.operands(|operand, _| needs.extend(operand.value()));
        }
        block.exit.operands(|operand, usage| match usage {
            Use::Jump(target, index) => {
                inputs[function.blocks[target].parameters[index]].extend(operand.value())
            }
            _ => pending.extend(operand.value()),
        });
    }
    let mut needed = function.per_value(false);
    while let Some(value) = pending.pop() {
        needed[value] = true;
        pending.append(&mut inputs[value]);
    }
    for block in function.blocks.values_mut() {
        block
            .instructions
            .retain(|instruction| !is_removable(&instruction.op) || needed[instruction.results[0]]);
    }
    keep_parameters(function, |parameter| needed[parameter]);
}

/// Drops the other parameters of all blocks but the entry, and the arguments for them.
pub fn keep_parameters(function: &mut Function, keep: impl Fn(ValueId) -> bool) {
    for id in function.blocks.ids() {
        if let Exit::Jump(target, arguments) = &function.blocks[id].exit {
            let pairs = arguments.iter().zip(&function.blocks[*target].parameters);
            let kept: Vec<Operand> =
                pairs.filter(|&(_, &parameter)| keep(parameter)).map(|(&a, _)| a).collect();
            function.blocks[id].exit = Exit::Jump(*target, kept);
        }
    }
    for id in function.blocks.ids().filter(|&id| id != BlockId::ENTRY) {
        function.blocks[id].parameters.retain(|&parameter| keep(parameter));
    }
}
