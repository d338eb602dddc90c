//! Recognises the loops whose rounds can run side by side, since each only gives floats to a list or to sums.

use super::arithmetic::binary_of;
use super::partial_sums;
use crate::high::{Binary, Block, Exit, Function, Label, Op, Operand, Statement, TypeId, Types, VarId};
use crate::low;

/// The size, as `Body::size` counts it, of the largest round.
const LARGEST: usize = 120;

/// What is computed in each round, as a block.
pub struct Round<'a> {
    pub index: VarId,
    pub statements: Vec<&'a Statement>,
    pub label: Label,
    /// One for each float that the round gives.
    pub exits: Vec<Exit>,
    /// Where in a list its float goes, which must move with the index.
    pub place: Operand,
}

impl<'a> Round<'a> {
    pub fn of_tabulate(index: VarId, block: &'a Block) -> Option<Self> {
        let Block { label, ref body } = *block;
        (body.size() <= LARGEST).then(|| {
            let (statements, exits) = (body.statements.iter().collect(), vec![body.exit.clone()]);
            Round { index, statements, label, exits, place: index.into() }
        })
    }

    /// Of a `For` that only sets a float of its state, which it does not read.
    pub fn of_set(op: &'a Op, function: &Function) -> Option<Self> {
        let Op::For { index, state, block: Block { label, ref body }, .. } = *op else { return None };
        let (last, others) = body.statements.split_last()?;
        let (&Op::Set { list, index: place, item }, &Exit::Break(_, next)) = (&last.op, &body.exit) else {
            return None;
        };
        let mut uses = 0;
        body.each_operand(|&operand| uses += usize::from(operand == state.into()));
        let only_sets = (list, next, uses) == (state.into(), last.result.into(), 1);
        (only_sets && function.type_of(item) == TypeId::FLOAT && body.size() <= LARGEST).then(|| Round {
            index,
            statements: others.iter().collect(),
            label,
            exits: vec![Exit::Break(label, item)],
            place,
        })
    }

    /// Of a `For` whose state is sets of partial sums.
    pub fn of_sums(op: &'a Op, function: &Function, types: &Types) -> Option<Self> {
        let Op::For { index, state, ref block, .. } = *op else { return None };
        if !types.is_plain(function.variables[state].ty) || block.body.size() > LARGEST {
            return None;
        }
        let (terms, statements) = partial_sums::terms(block, state)?;
        let exits = terms.into_iter().map(|term| Exit::Break(block.label, term)).collect();
        Some(Round { index, statements, label: block.label, exits, place: index.into() })
    }
}

/// The side of a sum or a difference that moves with the rounds, the other, and how that is applied.
pub fn shift(op: &Op, moves: impl Fn(Operand) -> bool) -> Option<(Operand, Operand, low::Binary)> {
    match *op {
        Op::Binary(Binary::WrappingAdd, left, right) if !moves(left) => Some((right, left, low::Binary::Add)),
        Op::Binary(op @ (Binary::WrappingAdd | Binary::WrappingSubtract), left, right) => {
            Some((left, right, binary_of(op)))
        }
        _ => None,
    }
}
