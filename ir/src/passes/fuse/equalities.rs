//! The ints that checks have shown to be equal, such as the lengths of two vectors that are added.

use rustc_hash::FxHashMap;

use crate::high::{Binary, Comparison, Op, Operand, VarId};

/// How many checks are followed to show that two ints are equal.
const LONGEST_CHAIN: usize = 64;

#[derive(Default)]
pub struct Equalities {
    comparisons: FxHashMap<VarId, (Operand, Operand)>,
    /// A forest, with a tree for each set of equal ints.
    parents: FxHashMap<Operand, Operand>,
    trail: Vec<Operand>,
}

impl Equalities {
    pub fn holds(&self, left: Operand, right: Operand) -> bool {
        self.root(left) == self.root(right)
    }

    fn root(&self, operand: Operand) -> Operand {
        let ancestors = std::iter::successors(Some(operand), |child| self.parents.get(child).copied());
        ancestors.take(LONGEST_CHAIN).last().unwrap_or(operand)
    }

    /// Takes note of a statement that has run.
    pub fn learn(&mut self, result: VarId, op: &Op) {
        match *op {
            Op::Binary(Binary::Compare(Comparison::Equal), left, right) => {
                self.comparisons.insert(result, (left, right));
            }
            Op::Check { condition: Operand::Var(condition), .. }
                if let Some(&(left, right)) = self.comparisons.get(&condition) =>
            {
                let (left, right) = (self.root(left), self.root(right));
                if left != right && !self.parents.contains_key(&right) {
                    self.parents.insert(right, left);
                    self.trail.push(right);
                }
            }
            _ => {}
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for child in self.trail.drain(mark..) {
            self.parents.remove(&child);
        }
    }
}
