//! Finds the comparisons of a loop's index with something that is the same in each round.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::high::{Binary, Block, Checked, Comparison, Exit, Op, Operand, Statement, VarId};
use crate::passes::simplify::shift;
use crate::passes::writer::Writer;

/// The farthest from the index that a compared int may be.
const NEAR: i64 = 1 << 20;
/// No loop lasts for this many rounds, and an int within it can be moved by [`NEAR`].
const FAR: i64 = 1 << 62;
/// Where the count is not known, a constant up to this is taken to be near the start.
const EARLY: i64 = 64;
/// How many operations deep a bound is followed.
const DEEPEST: usize = 6;

/// A comparison that has one truth in all the rounds on one side of `bound + distance`.
pub struct Edge {
    pub comparison: VarId,
    pub truth: bool,
    /// Whether those are the rounds from there on, and not the ones before.
    pub is_start: bool,
    bound: Operand,
    distance: i64,
}

pub struct Edges {
    pub all: Vec<Edge>,
    /// What the loop defines, with the operation if that can as well run before the loop.
    own: FxHashMap<VarId, Option<Op>>,
}

impl Edges {
    /// `indexes` follow the loops around this one. Equality with one marks a diagonal, which is no edge.
    pub fn of(op: &Op, indexes: &FxHashSet<Operand>) -> Edges {
        let (Op::For { count, index, block, .. } | Op::Tabulate { count, index, block }) = op else {
            unreachable!("only a for or a tabulate has edges");
        };
        let own = op.inner_variables().into_iter().map(|variable| (variable, None)).collect();
        let mut edges = Edges { all: Vec::new(), own };
        let mut offsets = FxHashMap::from_iter([(Operand::Var(*index), 0i64)]);
        block.body.each_statement(|&Statement { result, ref op }| {
            edges.own.insert(result, movable(op));
            let offset = shift(op).and_then(|(int, distance)| offsets.get(&int)?.checked_add(distance));
            offsets.extend(offset.filter(|at| (-NEAR..NEAR).contains(at)).map(|at| (result.into(), at)));
            let Op::Binary(Binary::Compare(test), left, right) = *op else { return };
            let (offset, bound, is_on_left) = match (offsets.get(&left), offsets.get(&right)) {
                (Some(&offset), None) => (offset, right, true),
                (None, Some(&offset)) => (offset, left, false),
                _ => return,
            };
            let is_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
            if test == Comparison::Below
                || !edges.is_fixed(bound, DEEPEST)
                || is_equality && indexes.contains(&bound)
            {
                return;
            }
            let is_start = match (bound, *count) {
                (Operand::Int(bound), Operand::Int(count)) => bound < count / 2,
                (Operand::Int(bound), _) => bound <= EARLY,
                _ => !is_equality && busier_truth(block, result) != is_on_left,
            };
            let (truth, is_past) = match test {
                _ if is_equality => (test == Comparison::NotEqual, is_start),
                _ => (is_start != is_on_left, (test == Comparison::LessOrEqual) == is_on_left),
            };
            let distance = i64::from(is_past) - offset;
            edges.all.push(Edge { comparison: result, truth, is_start, bound, distance });
        });
        edges
    }

    fn is_fixed(&self, operand: Operand, depth: usize) -> bool {
        let Some(definition) = operand.variable().and_then(|variable| self.own.get(&variable)) else {
            return true;
        };
        let Some(op) = definition.as_ref().filter(|_| depth > 0) else { return false };
        let mut is_fixed = true;
        op.operands(|&operand| is_fixed &= self.is_fixed(operand, depth - 1));
        is_fixed
    }

    /// Writes the index at which an edge lies.
    pub fn position(&self, writer: &mut Writer, edge: &Edge) -> Operand {
        let bound = self.ahead(writer, edge.bound);
        let bound = writer.smaller(bound, Operand::Int(FAR));
        let bound = writer.larger(bound, Operand::Int(-FAR));
        writer.int(Binary::WrappingAdd, bound, edge.distance)
    }

    fn ahead(&self, writer: &mut Writer, operand: Operand) -> Operand {
        let Some(Some(op)) = operand.variable().and_then(|variable| self.own.get(&variable)) else {
            return operand;
        };
        let mut op = op.clone();
        op.operands_mut(|operand| *operand = self.ahead(writer, *operand));
        writer.push(writer.type_of(operand), op)
    }
}

/// A form of the operation that is safe anywhere. If it wraps, the loop fails before it uses the value.
fn movable(op: &Op) -> Option<Op> {
    match *op {
        Op::Checked { op: op @ (Checked::Add | Checked::Subtract), left, right, .. } => {
            Some(Op::Binary(op.unchecked(), left, right))
        }
        Op::Binary(Binary::WrappingAdd | Binary::WrappingSubtract, ..)
        | Op::Length(_)
        | Op::Item(..)
        | Op::Global(_) => Some(op.clone()),
        _ => None,
    }
}

/// The truth of the condition for which the round has more to do.
fn busier_truth(block: &Block, condition: VarId) -> bool {
    let mut truth = true;
    block.body.bodies(&mut |body| match &body.exit {
        Exit::If { condition: tested, then, otherwise } if *tested == condition.into() => {
            truth = then.size() >= otherwise.size();
        }
        _ => {}
    });
    truth
}
