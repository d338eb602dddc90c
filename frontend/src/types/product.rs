//! The shape of a matrix product: a matrix if both factors are, and a vector if one is.

use super::depth::{Depth, DepthRule};
use super::{Head, Mismatch, Solved, Solver, Ty};

impl Solver<'_> {
    /// The types are numeric, and those of the elements of the result and of the factors.
    pub fn product(&mut self, result: Ty, left: Ty, right: Ty) {
        self.add_depth(Depth {
            rule: DepthRule::Product,
            result,
            floor: 0,
            operands: vec![(left, 0), (right, 0)],
        });
    }

    /// One factor's shape settles it: a matrix passes on the other's shape, and a vector gives a vector.
    pub(super) fn advance_product(&mut self, depth: Depth) -> Solved {
        let (result, left, right) = (depth.result, depth.operands[0].0, depth.operands[1].0);
        for (factor, other) in [(left, right), (right, left)] {
            match (self.head(factor), self.head(other)) {
                (None, _) => {}
                _ if self.innermost(factor).1 > 1 || self.innermost(other).1 > 1 => {
                    return Err(Mismatch::Factors);
                }
                (Some(Head::Number), Some(Head::Number)) => return Err(Mismatch::Factors),
                (Some(Head::Number), None) => {
                    self.wait(depth);
                    return self.same_shape(result, factor);
                }
                (Some(Head::Sequence), _) => return self.same_shape(result, other),
                _ => return self.same_shape(result, factor),
            }
        }
        match self.head(result) {
            None | Some(Head::Number) => self.wait(depth),
            Some(Head::Sequence) => {
                [left, right].into_iter().try_for_each(|factor| self.same_shape(factor, result))?
            }
            Some(_) => {}
        }
        Ok(())
    }
}
