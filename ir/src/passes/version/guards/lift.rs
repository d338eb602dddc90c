//! Takes reads of lists, with their checks, out of the branches that a loop's data choose between.
//!
//! Such a branch might be taken in any round, so its indexes are likely to be good in all. What is left of it
//! is often cheap enough for selects. A branch on the loop's index may be there to keep an index good, and stays.

use std::mem;

use rustc_hash::FxHashSet;

use super::{Estimate, Guards};
use crate::high::{Binary, Body, Comparison, Exit, Op, Operand, Statement, TypeId, VarId};
use crate::passes::version::lengths;

#[derive(Default)]
pub struct Lifted {
    /// For the top level of the round, before the branch.
    pub statements: Vec<Statement>,
    /// The results of the statements that stay in a branch.
    left: FxHashSet<VarId>,
}

impl Guards<'_> {
    pub(super) fn lift_from_body(&mut self, body: &mut Body, lifted: &mut Lifted) {
        for mut statement in mem::take(&mut body.statements) {
            let mut is_available = statement.op.block().is_none();
            statement.op.operands(|operand| {
                is_available &= operand.variable().is_none_or(|variable| !lifted.left.contains(&variable));
            });
            self.estimate(&mut statement);
            if is_available && self.is_safe_in_every_round(&statement) {
                if !matches!(statement.op, Op::Check { .. }) {
                    lifted.statements.extend(self.statement(statement, true));
                }
                continue;
            }
            if let Op::Scope(block) = &mut statement.op {
                self.lift_from_body(&mut block.body, lifted);
            }
            self.note_position(&statement);
            lifted.left.insert(statement.result);
            body.statements.push(statement);
        }
        self.lift_from_exit(&mut body.exit, lifted);
    }

    pub(super) fn lift_from_exit(&mut self, exit: &mut Exit, lifted: &mut Lifted) {
        if let Exit::If { condition, then, otherwise } = exit
            && !self.positional.contains(condition)
        {
            self.lift_from_body(then, lifted);
            self.lift_from_body(otherwise, lifted);
        }
    }

    /// Notes whether the result comes from comparing the loop's index with something.
    pub(super) fn note_position(&mut self, statement: &Statement) {
        let compares = matches!(statement.op, Op::Binary(Binary::Compare(_), ..));
        let mut is_positional = false;
        statement.each_operand(|&operand| {
            is_positional |= self.positional.contains(&operand) || compares && self.follows_index(operand);
        });
        if is_positional && self.writer.type_of(statement.result) == TypeId::BOOL {
            self.positional.insert(statement.result.into());
        }
    }

    fn follows_index(&self, int: Operand) -> bool {
        !self.is_fixed(int) && self.known(int).is_some()
    }

    /// Adds the tests that this needs.
    fn is_safe_in_every_round(&mut self, Statement { result, op }: &Statement) -> bool {
        use Binary::{Compare, WrappingAdd, WrappingMultiply, WrappingSubtract};
        match *op {
            Op::Length(list) => self.is_fixed(list) || self.kept_lengths.contains_key(&list),
            Op::Binary(WrappingAdd | WrappingSubtract | WrappingMultiply, ..) => {
                matches!(self.estimates.get(result), Some(Estimate { ends: Some(_), .. }))
            }
            Op::Binary(Compare(Comparison::Below), ..) => true,
            Op::Check { condition, .. } => self.is_proved(condition),
            Op::Element { list, index } if self.is_fixed(list) && self.is_fixed(index) => true,
            Op::Element { list, index } if self.types.is_plain(self.writer.type_of(*result)) => {
                let whole = match self.kept_lengths.get(&list) {
                    Some(path) => lengths::part(&mut self.writer, self.types, self.initial, path),
                    None if self.is_fixed(list) => list,
                    None => return false,
                };
                let length = self.writer.push(TypeId::INT, Op::Length(whole));
                self.is_always_below(index, length)
            }
            _ => false,
        }
    }
}
