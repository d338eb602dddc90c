//! Finds the parameters of a loop that only ever rise, and so stay above their first values.

use rustc_hash::FxHashMap;

use crate::high::{Binary, Block, Checked, Exit, Op, Operand, VarId};

/// Their positions.
pub fn rising(parameters: &[VarId], block: &Block) -> Vec<usize> {
    let (mut steps, mut positions) = (FxHashMap::default(), Vec::from_iter(0..parameters.len()));
    block.body.bodies(&mut |body| {
        // An unchecked step of one that reaches a loop's state has been shown not to wrap.
        steps.extend(body.statements.iter().filter_map(|statement| match statement.op {
            Op::Checked { op: Checked::Add, left, right: Operand::Int(0..), .. }
            | Op::Binary(Binary::WrappingAdd, left, Operand::Int(1)) => {
                Some((Operand::Var(statement.result), left))
            }
            _ => None,
        }));
        if let Exit::Continue(label, values) = &body.exit
            && *label == block.label
        {
            positions.retain(|&at| *steps.get(&values[at]).unwrap_or(&values[at]) == parameters[at].into());
        }
    });
    positions
}
