//! Makes the fast version of a loop, with the tests that it needs.
//!
//! - An int from outside the loop is tested to be small, if interval arithmetic then shows that some
//!   operation on it and the index cannot overflow.
//! - A total of small terms cannot overflow in a small number of rounds.
//! - An index that is linear in the loop's own is tested in the first round and the last.
//! - What is the same in each round is computed once, and a read of a list gets a test of its own.
//!
//! Only a check that every round makes, or that `lift` expects any round to pass, becomes a test. Another might
//! fail the test in a round that never makes it, and so keep the loop from its fast version.

mod lift;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_runtime::Effect;

use self::lift::Lifted;
use super::lengths::{self, Path};
use super::totals;
use crate::analysis::Bounds;
use crate::high::{
    Binary, Block, Body, Checked, Comparison, Exit, Function, Label, Op, Operand, Statement, TypeId, Types,
    VarId,
};
use crate::passes::edit::{self, Renaming};
use crate::passes::writer::Writer;

/// A sum of a few such ints can be multiplied by another.
pub const SMALL: i64 = 1 << 30;
const SMALL_BOUNDS: Bounds = Bounds { low: 0, high: SMALL as i128 - 1 };
/// Bounds how deep the tests nest.
const MAX_TESTS: usize = 64;

pub struct Fast {
    /// Each condition, with the statements that come before it.
    tests: Vec<(Vec<Statement>, Operand)>,
    /// What comes between the tests and the loop.
    pub statements: Vec<Statement>,
    pub op: Op,
}

impl Fast {
    /// A block that breaks to `done` with the loop's value, or ends if a test fails.
    pub fn into_block(mut self, function: &mut Function, ty: TypeId, done: Label) -> Block {
        let (label, value) =
            (function.labels.push(()), edit::push(function, &mut self.statements, ty, self.op));
        let innermost = Body { statements: self.statements, exit: Exit::Break(done, value) };
        let body = self.tests.into_iter().rfold(innermost, |then, (statements, condition)| {
            let otherwise = edit::jump(Exit::Break(label, Operand::Unit)).into();
            Body { statements, exit: Exit::If { condition, then: then.into(), otherwise } }
        });
        Block { label, body }
    }
}

/// What is known of an int, provided that some others are small.
#[derive(Clone)]
struct Estimate {
    bounds: Bounds,
    provisos: Vec<Operand>,
    /// Its values in the first round and the last, if it is linear in the index.
    ends: Option<[Operand; 2]>,
}

struct Guards<'a> {
    writer: Writer<'a>,
    types: &'a Types,
    /// The loop's first state, and the part of it that each of these lists is as long as.
    initial: Operand,
    kept_lengths: FxHashMap<Operand, Path>,
    tests: Vec<(Vec<Statement>, Operand)>,
    /// The variables that may differ between rounds.
    varying: FxHashSet<VarId>,
    estimates: FxHashMap<VarId, Estimate>,
    small: FxHashSet<Operand>,
    /// The ints that have been tested not to be negative.
    lengths: FxHashSet<Operand>,
    /// The index and the length of each test of bounds in the loop.
    comparisons: FxHashMap<Operand, (Operand, Operand)>,
    /// The truths that follow from the loop's index.
    positional: FxHashSet<Operand>,
    has_gained: bool,
}

/// `None` if it would be no faster.
pub fn fast_version(function: &mut Function, types: &Types, original: &Op) -> Option<Fast> {
    let mut op = Renaming::default().copy_op(original, function);
    let (varying, kept_lengths) = (op.inner_variables(), lengths::kept_by(&op));
    let initial = if let Op::For { initial, .. } = op { initial } else { Operand::Unit };
    let mut updates_state = false;
    let (Op::For { count, index, block, .. } | Op::Tabulate { count, index, block }) = &mut op else {
        unreachable!("only a for or a tabulate has versions");
    };
    let mut guards = Guards {
        writer: Writer::new(function),
        types,
        initial,
        kept_lengths,
        tests: Vec::new(),
        varying,
        estimates: FxHashMap::default(),
        small: FxHashSet::default(),
        lengths: FxHashSet::default(),
        comparisons: FxHashMap::default(),
        positional: FxHashSet::default(),
        has_gained: false,
    };
    let has_rounds = guards.writer.compare(Comparison::Less, 0, *count);
    guards.require(has_rounds);
    guards.require_small(*count);
    let last = guards.writer.int(Binary::WrappingSubtract, *count, 1);
    let ends = Some([Operand::Int(0), last]);
    guards.estimates.insert(*index, Estimate { bounds: SMALL_BOUNDS, provisos: Vec::new(), ends });

    let mut runs_each_round = true;
    for mut statement in mem::take(&mut block.body.statements) {
        if let (true, Op::Scope(inner)) = (runs_each_round, &mut statement.op) {
            let mut lifted = Lifted::default();
            guards.lift_from_body(&mut inner.body, &mut lifted);
            block.body.statements.extend(lifted.statements);
        }
        runs_each_round &= !statement.leaves_to(block.label);
        updates_state |= runs_each_round
            && matches!(statement.op, Op::Set { list, .. } if guards.kept_lengths.get(&list).is_some_and(Vec::is_empty));
        block.body.statements.extend(guards.statement(statement, runs_each_round));
    }
    if runs_each_round {
        let mut lifted = Lifted::default();
        guards.lift_from_exit(&mut block.body.exit, &mut lifted);
        block.body.statements.extend(lifted.statements);
    }
    let top_level: FxHashSet<_> = block.body.statements.iter().map(|statement| statement.result).collect();
    block.body.each_statement_mut(|statement| {
        if !top_level.contains(&statement.result) {
            guards.estimate(statement);
        }
    });
    if let Op::For { state, initial, block, .. } = &mut op
        && let Some(additions) = totals::additions(block, *state)
    {
        guards.bound_total(block, *initial, &additions);
    }
    if let (true, Op::For { initial, .. }) = (updates_state, &mut op) {
        *initial = guards.unshared(*initial);
    }
    let Guards { writer, tests, has_gained, .. } = guards;
    (has_gained && tests.len() <= MAX_TESTS).then_some(Fast { tests, statements: writer.statements, op })
}

impl Guards<'_> {
    fn is_fixed(&self, operand: Operand) -> bool {
        operand.variable().is_none_or(|variable| !self.varying.contains(&variable))
    }

    fn require(&mut self, condition: Operand) {
        self.tests.push((mem::take(&mut self.writer.statements), condition));
    }

    fn require_below(&mut self, index: Operand, bound: Operand) {
        let condition = self.writer.compare(Comparison::Below, index, bound);
        self.require(condition);
    }

    fn require_small(&mut self, int: Operand) {
        if self.small.insert(int) {
            self.require_below(int, Operand::Int(SMALL));
        }
    }

    fn rely_on(&mut self, provisos: &[Operand]) {
        provisos.iter().for_each(|&int| self.require_small(int));
        self.has_gained = true;
    }

    /// `additions` has the term of each addition to the loop's state.
    fn bound_total(
        &mut self,
        block: &mut Block,
        initial: Operand,
        additions: &FxHashMap<VarId, Operand>,
    ) -> Option<()> {
        let is_small = |term: &Estimate| term.bounds.low.abs().max(term.bounds.high) <= 4 * i128::from(SMALL);
        let terms: Option<Vec<_>> =
            additions.values().map(|&term| self.known(term).filter(is_small)).collect();
        terms?.iter().for_each(|term| self.rely_on(&term.provisos));
        // The terms come to 2^62 at most.
        let shifted = self.writer.int(Binary::WrappingAdd, initial, 1 << 61);
        self.require_below(shifted, Operand::Int(1 << 62));
        block.body.each_statement_mut(|Statement { result, op }| {
            if let (Op::Checked { left, right, .. }, true) = (&op, additions.contains_key(result)) {
                *op = Op::Binary(Binary::WrappingAdd, *left, *right);
            }
        });
        Some(())
    }

    /// Sets an element to itself. Any copy is then made before the loop, which need not ask whether it must.
    fn unshared(&mut self, list: Operand) -> Operand {
        let (ty, index) = (self.writer.type_of(list), Operand::Int(0));
        let length = self.writer.push(TypeId::INT, Op::Length(list));
        self.require_below(index, length);
        let item = self.writer.push(self.types.element(ty), Op::Element { list, index });
        self.writer.push(ty, Op::Set { list, index, item })
    }

    /// Gives the statement back if it stays in the loop.
    fn statement(&mut self, mut statement: Statement, runs_each_round: bool) -> Option<Statement> {
        if let Op::Length(list) = &mut statement.op
            && let Some(path) = self.kept_lengths.get(list)
        {
            *list = lengths::part(&mut self.writer, self.types, self.initial, path);
        }
        self.estimate(&mut statement);
        self.note_position(&statement);
        let mut is_fixed = true;
        statement.op.operands(|&operand| is_fixed &= self.is_fixed(operand));
        match statement.op {
            Op::Check { condition, .. } if runs_each_round && self.is_proved(condition) => return None,
            Op::Binary(Binary::Compare(Comparison::Below), index, length) if !is_fixed => {
                self.comparisons.insert(statement.result.into(), (index, length));
                return Some(statement);
            }
            _ if !is_fixed => return Some(statement),
            Op::Binary(Binary::NaturalDivide | Binary::NaturalRemainder, _, Operand::Var(_)) => {
                return Some(statement);
            }
            Op::Unary(..) | Op::Binary(..) | Op::Item(..) | Op::Length(_) | Op::Global(_) => {}
            Op::Primitive(primitive, _)
                if primitive.signature().effect == Effect::Pure && primitive.is_on_scalars() =>
            {
                self.has_gained = true;
            }
            Op::Element { list, index } if runs_each_round => {
                let length = self.writer.push(TypeId::INT, Op::Length(list));
                self.require_below(index, length);
                self.has_gained = true;
            }
            _ => return Some(statement),
        }
        self.varying.remove(&statement.result);
        if let Some(estimate) = self.estimates.get_mut(&statement.result) {
            estimate.ends = Some([statement.result.into(); 2]);
        }
        self.writer.statements.push(statement);
        None
    }

    /// Adds the tests under which the condition holds in every round, if there are any.
    fn is_proved(&mut self, condition: Operand) -> bool {
        if self.is_fixed(condition) {
            self.require(condition);
            self.has_gained = true;
            return true;
        }
        self.comparisons
            .get(&condition)
            .copied()
            .is_some_and(|(index, length)| self.is_always_below(index, length))
    }

    /// As `is_proved`. If both are linear in the loop's index, the first and the last round decide.
    fn is_always_below(&mut self, index: Operand, length: Operand) -> bool {
        let ends = |int| match self.known(int)? {
            _ if self.is_fixed(int) => Some(([int; 2], Vec::new())),
            Estimate { ends, provisos, .. } => Some((ends?, provisos)),
        };
        let Some(((indexes, provisos), (lengths, more))) = ends(index).zip(ends(length)) else {
            return false;
        };
        self.rely_on(&[provisos, more].concat());
        for (index, length) in indexes.into_iter().zip(lengths) {
            // A length that wrapped would let a negative index pass.
            if self.lengths.insert(length) {
                let is_length = self.writer.compare(Comparison::LessOrEqual, 0, length);
                self.require(is_length);
            }
            self.require_below(index, length);
        }
        true
    }

    fn known(&self, int: Operand) -> Option<Estimate> {
        let ends = Some([int; 2]);
        match int {
            Operand::Int(value) => {
                Some(Estimate { bounds: Bounds::exactly(value), provisos: Vec::new(), ends })
            }
            _ => self.estimates.get(&int.variable()?).cloned().or_else(|| {
                self.is_fixed(int).then(|| Estimate { bounds: SMALL_BOUNDS, provisos: vec![int], ends })
            }),
        }
    }

    /// Bounds the result of arithmetic on ints, and drops its check if that is enough.
    fn estimate(&mut self, Statement { result, op }: &mut Statement) -> Option<()> {
        let (exact, left, right) = match *op {
            Op::Checked { op, left, right, .. } => (op, left, right),
            Op::Binary(op, left, right) => (op.checked()?, left, right),
            _ => return None,
        };
        // A remainder is small whatever it is a remainder of.
        let unknown = Estimate { bounds: Bounds::INT, provisos: Vec::new(), ends: None };
        let of_left = self.known(left).or((exact == Checked::Remainder).then_some(unknown))?;
        let of_right = self.known(right)?;
        let bounds =
            Some(Bounds::of(exact, of_left.bounds, of_right.bounds)).filter(|bounds| bounds.fits_int())?;
        let mut provisos = [of_left.provisos, of_right.provisos].concat();
        provisos.sort_by_key(|int| int.variable());
        provisos.dedup();
        let is_linear = match exact {
            Checked::Add | Checked::Subtract => true,
            Checked::Multiply => self.is_fixed(left) || self.is_fixed(right),
            Checked::Divide | Checked::Remainder if of_left.bounds.low >= 0 && of_right.bounds.low >= 1 => {
                false
            }
            Checked::Divide | Checked::Remainder => {
                self.estimates.insert(*result, Estimate { bounds, provisos, ends: None });
                return None;
            }
        };
        if let Op::Checked { .. } = op {
            self.rely_on(&provisos);
            *op = Op::Binary(exact.unchecked(), left, right);
        }
        let sides = of_left.ends.zip(of_right.ends).filter(|_| is_linear);
        let ends = sides.map(|(lefts, rights)| {
            [0, 1].map(|end| self.writer.int(exact.unchecked(), lefts[end], rights[end]))
        });
        self.estimates.insert(*result, Estimate { bounds, provisos, ends });
        Some(())
    }
}
