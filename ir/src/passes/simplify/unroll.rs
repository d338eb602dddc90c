//! Writes out a small loop of a few rounds, which is how a short vector's items come to be at hand.

use super::Simplifier;
use super::literals::FEW;
use crate::high::{Exit, Op, Operand, Type, VarId};
use crate::passes::edit::{self, Renaming};

/// The size, as `Body::size` counts it, that all the rounds may have together.
const LARGEST: usize = 200;

impl Simplifier<'_> {
    /// The loop's block has been simplified, so the loops in it have had their turn.
    pub(super) fn is_worth_unrolling(&self, op: &Op) -> bool {
        let (Op::For { count: Operand::Int(count), block, .. }
        | Op::Tabulate { count: Operand::Int(count), block, .. }) = op
        else {
            return false;
        };
        // `fuse` needs a list that is built to have one `Emit`.
        let fills_sink = matches!(*op, Op::For { state, .. }
            if matches!(self.program.types[self.function.variables[state].ty], Type::Sink(_)));
        (1..=FEW as i64).contains(count)
            && !fills_sink
            && !block.body.has_loop()
            && block.body.size() * *count as usize <= LARGEST
    }

    /// Gives the body's exit if no run gets past the loop.
    pub(super) fn unroll(&mut self, result: VarId, op: Op) -> Option<Exit> {
        let ty = self.function.variables[result].ty;
        let (count, index, block, mut state, round_type) = match op {
            Op::For { count, index, state, initial, block } => {
                (count, index, block, Some((state, initial)), ty)
            }
            Op::Tabulate { count, index, block } => {
                (count, index, block, None, self.program.types.element(ty))
            }
            _ => unreachable!("only a for or a tabulate is unrolled"),
        };
        let Operand::Int(count) = count else { unreachable!("the count is a constant") };
        let mut values = Vec::new();
        for position in 0..count {
            let variables = [(index, Operand::Int(position))].into_iter().chain(state).collect();
            let copy = Renaming { variables, ..Renaming::default() }.copy_block(&block, &mut self.function);
            let value = edit::new_variable(&mut self.function, round_type);
            if let Some(exit) = self.statement(value, Op::Scope(copy)) {
                return Some(exit);
            }
            values.push(self.resolve(Operand::Var(value)));
            state = state.map(|(variable, _)| (variable, Operand::Var(value)));
        }
        match state {
            Some((_, last)) => self.replace(result, last),
            None => self.value(result, Op::List(values)),
        }
        None
    }
}
