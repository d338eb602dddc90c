//! Removes the tests of a buffer's count that are sure to find it to be one, as in all but the first
//! round of a loop that updates a list.
//!
//! A buffer is *unique* if it is new or has just passed such a test, and stays so until it is retained or
//! lent to code that might retain it. The counts must be in place, since the pass reads them.

use rustc_hash::FxHashMap;

use crate::high::Comparison;
use crate::low::{Binary, Block, Exit, Function, Op, Operand, Routine, Service, Use, ValueId};
use crate::table::Table;

/// Whether anything changed.
pub fn run(function: &mut Function) -> bool {
    let tested: Vec<_> = function.blocks.values().map(tested_buffer).collect();
    if tested.iter().all(Option::is_none) {
        return false;
    }
    let is_unique = unique_values(function, &tested);
    let (mut claims, mut changed) = (FxHashMap::default(), false);
    for (block, tested) in function.blocks.values_mut().zip(tested) {
        if let (Some(buffer), Exit::Branch { then, .. }) = (tested, &block.exit)
            && is_unique[buffer]
        {
            (block.exit, changed) = (Exit::Jump(*then, Vec::new()), true);
        }
        // A claim has done its work, and would hide that a loop keeps its buffer.
        block.instructions.retain(|instruction| {
            let Op::Claim(same) = instruction.op else { return true };
            claims.insert(Operand::Value(instruction.results[0]), *claims.get(&same).unwrap_or(&same));
            false
        });
        block.operands_mut(|operand, _| *operand = *claims.get(operand).unwrap_or(operand));
    }
    changed
}

/// The buffer whose count the block ends by comparing with one.
pub fn tested_buffer(block: &Block) -> Option<ValueId> {
    let (Exit::Branch { condition, .. }, [.., load, test]) = (&block.exit, &block.instructions[..]) else {
        return None;
    };
    let (Op::Load(place), Op::Binary(Binary::Compare(Comparison::Equal), count, Operand::Int(1))) =
        (&load.op, &test.op)
    else {
        return None;
    };
    let is_joined = (count.value(), condition.value()) == (Some(load.results[0]), Some(test.results[0]));
    place.owner.value().filter(|_| place.is_count() && is_joined)
}

fn unique_values(function: &Function, tested: &[Option<ValueId>]) -> Table<ValueId, bool> {
    let predecessors = function.predecessors();
    // What is known of each block's buffer on entering it.
    let mut passed = function.per_block(None);
    for (block, &tested) in function.blocks.values().zip(tested) {
        if let Exit::Branch { then, .. } = block.exit
            && predecessors[then].len() == 1
            && function.blocks[then].instructions.is_empty()
        {
            passed[then] = tested;
        }
    }
    // Every value is taken to be unique until a doubt reaches it.
    let (mut doubted, mut heirs) = (function.parameters().to_vec(), function.per_value(Vec::new()));
    for (id, block) in function.blocks.iter() {
        let mut inherit = |source: Operand, heir, doubted: &mut Vec<_>| match source.value() {
            Some(source) => heirs[source].push(heir),
            None => doubted.push(heir),
        };
        for instruction in &block.instructions {
            let results = &instruction.results;
            match &instruction.op {
                Op::Runtime(
                    Routine::Service(
                        Service::ListNew | Service::ListUnshare | Service::ListFill | Service::FloatsApply,
                    ),
                    _,
                ) => {}
                Op::Runtime(Routine::Service(Service::ListGrowBack | Service::ListGrowFront), arguments) => {
                    inherit(arguments[0], results[0], &mut doubted);
                }
                Op::Claim(same) => inherit(*same, results[0], &mut doubted),
                Op::Retain(_) | Op::Call(_) | Op::Runtime(Routine::Service(_), _) => {
                    instruction.op.operands(|operand, usage| {
                        doubted.extend(operand.value().filter(|_| usage != Use::Consume))
                    });
                    doubted.extend(results);
                }
                _ => doubted.extend(results),
            }
        }
        if let Exit::Jump(target, arguments) = &block.exit {
            for (&argument, &parameter) in arguments.iter().zip(&function.blocks[*target].parameters) {
                if passed[id].is_none_or(|buffer| argument != Operand::Value(buffer)) {
                    inherit(argument, parameter, &mut doubted);
                }
            }
        }
    }
    let mut is_unique = function.per_value(true);
    while let Some(value) = doubted.pop() {
        is_unique[value] = false;
        doubted.append(&mut heirs[value]);
    }
    is_unique
}
