//! The types of `@`, and of what lets one library function take both vectors and matrices.

use super::Checker;
use super::report::Role;
use crate::names::tree::{Expr, ExprKind};
use crate::types::{Grade, GradeKind, Head, LengthRule, Pairing, Tensor, Ty};

impl Checker<'_> {
    /// So many lists around the numbers that `tensor` holds.
    pub(super) fn with_depth(&mut self, tensor: &Expr, depth: u8) -> Ty {
        let ty = self.infer(tensor, None);
        let result = self.attempt(tensor.span, ty, Role::Plain, |solver| {
            let (source, level) = (solver.tensor(ty)?.level, solver.grade(GradeKind::Level));
            solver.raise(source, level)?;
            let number = solver.make(Head::Number, [], level);
            Ok((0..depth).fold(number, |element, _| solver.list(element, Grade::UNKNOWN_LENGTH)))
        });
        result.unwrap_or(Ty::ERROR)
    }

    /// The type of `left @ right`, without its lengths.
    pub(super) fn product(&mut self, expr: &Expr, factors: &[Expr]) -> Ty {
        let [left, right] =
            [0, 1].map(|side| self.sequence(&factors[side], None, Role::Operand("@")).parts[1]);
        let result = self.attempt(expr.span, left, Role::Operand("@"), |solver| {
            let element = solver.fresh();
            let own = solver.tensor(element)?;
            for factor in [left, right] {
                let level = solver.tensor(factor)?.level;
                solver.raise(level, own.level)?;
            }
            own.lengths.into_iter().try_for_each(|length| solver.raise(Grade::UNKNOWN_LENGTH, length))?;
            solver.product(element, left, right);
            Ok(solver.list(element, Grade::UNKNOWN_LENGTH))
        });
        result.unwrap_or(Ty::ERROR)
    }

    /// Adds the lengths to a call's result if it is one of the prelude's `@`. Which length goes where
    /// depends on which factor is a matrix, and a scheme cannot say that.
    pub(super) fn with_product_lengths(
        &mut self,
        call: &Expr,
        callee: &Expr,
        factors: &[Expr],
        result: Ty,
    ) -> Ty {
        let ExprKind::Variable(binding) = callee.kind else { return result };
        let name = &self.program.bindings[binding].name;
        if &*name.text != "@" || !self.is_library(name.span) {
            return result;
        }
        let [left, right] = [0, 1].map(|side| self.frames[self.frame].types[&factors[side].id]);
        if self.solver.is_any(left) || self.solver.is_any(right) {
            return Ty::ANY;
        }
        let (Some(left), Some(right)) = (self.dimensions(left), self.dimensions(right)) else {
            return self.with_open_product_lengths(call, [left, right], result);
        };
        let (Some((&columns, outer)), Some((&rows, inner))) = (left.split_last(), right.split_first()) else {
            return result;
        };
        self.check_length(call.span, columns, LengthRule::Same(rows, Pairing::Factors));
        let lengths = [outer, inner].concat();
        match self.solver.innermost(result) {
            (number, depth) if depth as usize == lengths.len() => {
                lengths.iter().rfold(number, |element, &length| {
                    let length = self.same_length_as(length);
                    self.solver.list(element, length)
                })
            }
            _ => result,
        }
    }

    /// The same where a factor may be a vector or a matrix. A vector has no inner length, so the rules
    /// for two matrices also serve a vector on the right, and ask nothing of one on the left.
    fn with_open_product_lengths(&mut self, call: &Expr, factors: [Ty; 2], result: Ty) -> Ty {
        let is_matrix_first = self.solver.innermost(factors[0]).1 == 2
            || self.dimensions(factors[1]).is_some_and(|lengths| lengths.len() == 1);
        let precise = self.attempt(call.span, result, Role::Plain, |solver| {
            let (left, right) = (solver.tensor(factors[0])?.lengths, solver.tensor(factors[1])?.lengths);
            solver.check_length(left[1], LengthRule::Same(right[0], Pairing::Factors));
            if !is_matrix_first {
                return Ok(result);
            }
            let (level, precise) = (solver.tensor(result)?.level, solver.fresh());
            let own = solver.tensor(precise)?;
            solver.raise(level, own.level)?;
            solver.raise_lengths(Tensor { level, lengths: [left[0], right[1]] }, own)?;
            solver.deepest(precise, &[result]);
            Ok(precise)
        });
        precise.unwrap_or(Ty::ERROR)
    }

    /// The lengths of the lists around a number, from the outside in, if all of them are known to be there.
    fn dimensions(&self, mut ty: Ty) -> Option<Vec<Grade>> {
        let mut lengths = Vec::new();
        loop {
            let shape = self.solver.shape(ty)?;
            match shape.head {
                Head::Number => return Some(lengths),
                Head::Sequence => lengths.push(shape.grade),
                _ => return None,
            }
            ty = shape.parts[1];
        }
    }
}
