//! Replaces each block parameter that only ever gets one value by that value, and each branch on a
//! constant by a jump. A loop that reads a list thus stops passing its buffer round.

use crate::low::{Exit, Function, Operand, ValueId};
use crate::table::Table;

/// Whether it removed an edge, after which there may be more to do.
pub fn run(function: &mut Function) -> bool {
    let predecessors = function.predecessors();
    let mut aliases = function.per_value(None);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, block) in function.blocks.iter().skip(1) {
            for (index, &parameter) in block.parameters.iter().enumerate() {
                if aliases[parameter].is_some() {
                    continue;
                }
                let mut others = (predecessors[id].iter())
                    .map(|&source| match &function.blocks[source].exit {
                        Exit::Jump(_, arguments) => resolve(&aliases, arguments[index]),
                        _ => unreachable!("only a jump passes arguments"),
                    })
                    .filter(|&argument| argument != Operand::Value(parameter));
                if let Some(first) = others.next()
                    && others.all(|other| other == first)
                {
                    aliases[parameter] = Some(first);
                    changed = true;
                }
            }
        }
    }

    let mut removed_edge = false;
    for block in function.blocks.values_mut() {
        block.operands_mut(|operand, _| *operand = resolve(&aliases, *operand));
        if let Exit::Branch { condition: Operand::Int(truth), then, otherwise } = block.exit {
            block.exit = Exit::Jump(if truth != 0 { then } else { otherwise }, Vec::new());
            removed_edge = true;
        }
    }
    super::dead::keep_parameters(function, |parameter| aliases[parameter].is_none());
    removed_edge
}

fn resolve(aliases: &Table<ValueId, Option<Operand>>, mut operand: Operand) -> Operand {
    while let Some(alias) = operand.value().and_then(|value| aliases[value]) {
        operand = alias;
    }
    operand
}
