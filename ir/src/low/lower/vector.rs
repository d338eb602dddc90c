//! Runs several rounds of a loop at once, with its floats in vectors.
//!
//! It takes a `Tabulate` of floats, or a `For` that sets consecutive floats or adds to sets of four partial sums
//! in turn, if no round can fail: `passes::version` sees to that. Each lane does just what its round would, so results stay the
//! same. Whatever has no vector form is done lane by lane. The plain loop then does the rounds left over.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::arithmetic::{binary_of, unary_of};
use super::emit::{Emitter, Words};
use super::list::List;
use super::partial_sums::PARTIAL_SUMS;
use super::round::{Round, shift};
use crate::high::{self, Binary, Body, Comparison, Exit, Label, Op, Statement, TypeId, Unary, VarId};
use crate::low::Operand::Int;
use crate::low::{self, Cell, Operand, Type};

/// A division or a root takes about as long as this many additions.
const SLOW: i32 = 4;

fn is_float_arithmetic(op: &Op) -> bool {
    use {Binary::*, Unary::*};
    matches!(
        op,
        Op::Binary(FloatAdd | FloatSubtract | FloatMultiply | FloatDivide, ..)
            | Op::Unary(FloatNegate | FloatAbs | FloatSqrt | FloatFloor | FloatCeil | FloatTrunc, _)
    )
}

/// Weighs the work that vectors save against that of moving floats into and out of them.
struct Appraisal<'a> {
    function: &'a high::Function,
    types: &'a high::Types,
    own: FxHashSet<high::Operand>,
    /// The index plus something that is the same in each round.
    consecutive: FxHashSet<high::Operand>,
    vectors: FxHashSet<high::Operand>,
    masks: FxHashSet<high::Operand>,
    moved: FxHashSet<high::Operand>,
    gain: i32,
}

impl Appraisal<'_> {
    fn read(&mut self, operand: high::Operand, as_vector: bool) {
        if self.own.contains(&operand)
            && self.vectors.contains(&operand) != as_vector
            && self.moved.insert(operand)
        {
            self.gain -= 1;
        }
    }

    /// Both ways of a branch run, so a statement in one must be harmless.
    fn statement(&mut self, Statement { result, op }: &Statement, is_in_branch: bool) -> Option<()> {
        let (value, ty) = (high::Operand::Var(*result), self.function.variables[*result].ty);
        let is_vector = match *op {
            _ if is_float_arithmetic(op) => {
                op.operands(|&operand| self.read(operand, true));
                true
            }
            Op::Binary(Binary::Compare(_), left, _) if self.function.type_of(left) == TypeId::FLOAT => {
                !self.masks.insert(value)
            }
            Op::Scope(ref block) if ty == TypeId::FLOAT => {
                self.body(&block.body, block.label, true).map(|()| true)?
            }
            _ if is_in_branch => return None,
            Op::Element { list, index } if ty == TypeId::FLOAT && self.consecutive.contains(&index) => {
                (!self.own.contains(&list)).then_some(true)?
            }
            Op::Unary(..)
            | Op::Binary(..)
            | Op::Item(..)
            | Op::Tuple(_)
            | Op::Length(_)
            | Op::Element { .. }
                if self.types.is_plain(ty) =>
            {
                op.operands(|&operand| self.read(operand, false));
                if let Some((moving, fixed, _)) = shift(op, |side| self.own.contains(&side))
                    && self.consecutive.contains(&moving)
                    && !self.own.contains(&fixed)
                {
                    self.consecutive.insert(value);
                }
                false
            }
            _ => return None,
        };
        if is_vector {
            let is_slow = matches!(op, Op::Binary(Binary::FloatDivide, ..) | Op::Unary(Unary::FloatSqrt, _));
            self.gain += if is_slow { SLOW } else { 1 };
            self.vectors.insert(value);
        }
        self.own.insert(value);
        Some(())
    }

    fn body(&mut self, body: &Body, label: Label, is_in_branch: bool) -> Option<()> {
        body.statements.iter().try_for_each(|statement| self.statement(statement, is_in_branch))?;
        self.exit(&body.exit, label)
    }

    fn exit(&mut self, exit: &Exit, label: Label) -> Option<()> {
        match exit {
            &Exit::Break(target, value) if target == label => self.read(value, true),
            Exit::If { condition, then, otherwise } if self.masks.contains(condition) => {
                self.body(then, label, true)?;
                self.body(otherwise, label, true)?;
            }
            _ => return None,
        }
        Some(())
    }
}

/// The values of as many consecutive rounds as a vector has lanes.
struct Group {
    lanes: u8,
    /// The first round's index is this plus `distance`.
    position: Operand,
    distance: i32,
    scalars: FxHashMap<VarId, Vec<Words>>,
    vectors: FxHashMap<high::Operand, Operand>,
    /// What is added to the index to give each consecutive value.
    shifts: FxHashMap<high::Operand, Operand>,
    masks: FxHashMap<high::Operand, (Comparison, high::Operand, high::Operand)>,
}

impl Group {
    fn store(&self, emit: &mut Emitter, list: &List, vector: &[Operand]) {
        let address = list.address(emit, self.position);
        emit.store(list.buffer, address, &[(Cell::Floats(self.lanes), 8 * self.distance)], vector);
    }
}

impl Lowering<'_, '_> {
    /// Fills the first elements of a new list, and gives how many.
    pub(super) fn tabulate_vectors(
        &mut self,
        list: &List,
        index: VarId,
        block: &high::Block,
    ) -> Option<Operand> {
        let round = Round::of_tabulate(index, block)?;
        let by_kernels = (self.formula(&round, list.length, true))
            .map(|formula| self.set_by_kernels(formula, list.length, list.clone(), true).0);
        let Some(lanes) = self.lanes_for(&round, list.length) else { return by_kernels };
        // Kernels leave either all the rounds or too few for a vector.
        let by_kernels = by_kernels.unwrap_or(Int(0));
        let left = self.emit.binary(low::Binary::Subtract, list.length, by_kernels);
        let width = usize::from(lanes).max(PARTIAL_SUMS);
        let (done, _) = self.in_groups(&round, left, lanes, width, Vec::new(), |this, group, vectors, _| {
            group.store(&mut this.emit, list, vectors);
        });
        Some(self.emit.add(by_kernels, done))
    }

    /// Runs the first rounds of a `For`. Gives how many, and the state after them.
    pub(super) fn fold_vectors(&mut self, op: &Op) -> Option<(Operand, Words)> {
        self.sum_vectors(op).or_else(|| self.set_vectors(op))
    }

    fn set_vectors(&mut self, op: &Op) -> Option<(Operand, Words)> {
        let Op::For { count, state, initial, .. } = *op else { return None };
        let (round, count) = (Round::of_set(op, self.source)?, self.word(count));
        if let Some(formula) = self.formula(&round, count, false) {
            let list = self.list(initial);
            return Some(self.set_by_kernels(formula, count, list, false));
        }
        let lanes = self.lanes_for(&round, count)?;
        let (width, initial) = (usize::from(lanes).max(PARTIAL_SUMS), self.words(initial));
        Some(self.in_groups(&round, count, lanes, width, initial, |this, group, vectors, words| {
            this.bind(state, mem::take(words));
            let mut list = this.list(state.into());
            list.unshare(&mut this.emit);
            *words = list.words();
            list.first = list.address(&mut this.emit, group.shifts[&round.place]);
            group.store(&mut this.emit, &list, vectors);
        }))
    }

    fn sum_vectors(&mut self, op: &Op) -> Option<(Operand, Words)> {
        let Op::For { count, initial, .. } = *op else { return None };
        let (round, count) = (Round::of_sums(op, self.source, &self.unit.program.types)?, self.word(count));
        if let Some(formula) = self.formula(&round, count, false) {
            let initial = self.words(initial);
            return Some(self.sum_by_kernels(formula, count, initial));
        }
        let lanes = self.lanes_for(&round, count)?.min(PARTIAL_SUMS as u8);
        let partial = self.words(initial);
        let partial = partial.chunks(lanes.into()).map(|floats| self.emit.pack(floats.to_vec())).collect();
        let (done, partial) =
            self.in_groups(&round, count, lanes, PARTIAL_SUMS, partial, |this, group, terms, partial| {
                for (set, &terms) in partial.chunks_mut(PARTIAL_SUMS / usize::from(lanes)).zip(terms) {
                    let sums = &mut set[group.distance as usize / usize::from(lanes)];
                    *sums = this.emit.binary(low::Binary::FloatAdd, *sums, terms);
                }
            });
        let floats =
            partial.into_iter().flat_map(|sums| (0..lanes).map(move |lane| low::Op::Lane(sums, lane)));
        Some((done, floats.map(|op| self.emit.one(Type::Float, op)).collect()))
    }

    /// `None` unless vectors are possible and worth while.
    fn lanes_for(&self, round: &Round, count: Operand) -> Option<u8> {
        let lanes =
            self.unit.lanes.filter(|&lanes| !matches!(count, Int(count) if count < 2 * i64::from(lanes)))?;
        let own = FxHashSet::from_iter([round.index.into()]);
        let (vectors, masks, moved) = Default::default();
        let (function, types) = (self.source, &self.unit.program.types);
        let mut appraisal =
            Appraisal { function, types, consecutive: own.clone(), own, vectors, masks, moved, gain: 0 };
        round.statements.iter().try_for_each(|statement| appraisal.statement(statement, false))?;
        round.exits.iter().try_for_each(|exit| appraisal.exit(exit, round.label))?;
        (appraisal.gain > 0 && appraisal.consecutive.contains(&round.place)).then_some(lanes)
    }

    /// A loop that does `width` rounds at a time, and hands each group's values to `finish` with the state.
    fn in_groups(
        &mut self,
        round: &Round,
        count: Operand,
        lanes: u8,
        width: usize,
        initial: Words,
        finish: impl Fn(&mut Self, &Group, &[Operand], &mut Words),
    ) -> (Operand, Words) {
        let end = self.emit.binary(low::Binary::And, count, Int(-(width as i64)));
        let state = self.count_by(Int(0), width as i64, end, initial, |this, position, mut state| {
            for distance in (0..width as i32).step_by(lanes.into()) {
                let indexes = (0..lanes)
                    .map(|lane| vec![this.emit.add(position, Int((distance + i32::from(lane)).into()))]);
                let scalars = FxHashMap::from_iter([(round.index, indexes.collect())]);
                let shifts = FxHashMap::from_iter([(round.index.into(), Int(0))]);
                let (vectors, masks) = Default::default();
                let mut group = Group { lanes, position, distance, scalars, vectors, shifts, masks };
                round.statements.iter().for_each(|statement| this.in_group(&mut group, statement));
                let vectors =
                    Vec::from_iter(round.exits.iter().map(|exit| this.value_of_exit(&mut group, exit)));
                finish(this, &group, &vectors, &mut state);
            }
            Some(state)
        });
        (end, state)
    }

    fn in_group(&mut self, group: &mut Group, statement @ Statement { result, op }: &Statement) {
        let vector = match *op {
            Op::Unary(unary, a) if is_float_arithmetic(op) => {
                let a = self.vector(group, a);
                self.emit.unary(unary_of(unary).expect("float arithmetic is an instruction"), a)
            }
            Op::Binary(binary, a, b) if is_float_arithmetic(op) => {
                let [a, b] = [a, b].map(|side| self.vector(group, side));
                self.emit.binary(binary_of(binary), a, b)
            }
            Op::Scope(ref block) => self.value_of_body(group, &block.body),
            Op::Element { list, index }
                if self.source.variables[*result].ty == TypeId::FLOAT
                    && let Some(&shift) = group.shifts.get(&index) =>
            {
                // In this order, the first sum is the same in each round.
                let mut list = self.list(list);
                list.first = list.address(&mut self.emit, shift);
                let address = list.address(&mut self.emit, group.position);
                self.emit.load(list.buffer, address, &[(Cell::Floats(group.lanes), 8 * group.distance)])[0]
            }
            _ => return self.lane_by_lane(group, statement),
        };
        group.vectors.insert((*result).into(), vector);
    }

    fn lane_by_lane(&mut self, group: &mut Group, Statement { result, op }: &Statement) {
        let is_own =
            |side: high::Operand| side.variable().is_some_and(|side| group.scalars.contains_key(&side));
        if let Op::Binary(Binary::Compare(comparison), left, right) = *op {
            group.masks.insert((*result).into(), (comparison, left, right));
        } else if let Some((moving, fixed, apply)) = shift(op, is_own).filter(|&(_, fixed, _)| !is_own(fixed))
            && let Some(&shift) = group.shifts.get(&moving)
        {
            let fixed = self.word(fixed);
            group.shifts.insert((*result).into(), self.emit.binary(apply, shift, fixed));
        }
        let in_lane = |lane: u8| {
            op.operands(|operand| {
                let Some(variable) = operand.variable() else { return };
                if let Some(scalars) = group.scalars.get(&variable) {
                    self.variables[variable] = scalars[usize::from(lane)].clone();
                } else if let Some(&vector) = group.vectors.get(operand) {
                    self.variables[variable] = vec![self.emit.one(Type::Float, low::Op::Lane(vector, lane))];
                }
            });
            self.op(op, self.source.variables[*result].ty, None).expect("no round fails")
        };
        let scalars = (0..group.lanes).map(in_lane).collect();
        group.scalars.insert(*result, scalars);
    }

    fn vector(&mut self, group: &Group, float: high::Operand) -> Operand {
        if let Some(&vector) = group.vectors.get(&float) {
            return vector;
        }
        let floats = match float.variable().and_then(|variable| group.scalars.get(&variable)) {
            Some(scalars) => scalars.concat(),
            None => vec![self.word(float); group.lanes.into()],
        };
        self.emit.pack(floats)
    }

    fn value_of_body(&mut self, group: &mut Group, body: &Body) -> Operand {
        body.statements.iter().for_each(|statement| self.in_group(group, statement));
        self.value_of_exit(group, &body.exit)
    }

    fn value_of_exit(&mut self, group: &mut Group, exit: &Exit) -> Operand {
        match exit {
            Exit::Break(_, value) => self.vector(group, *value),
            Exit::If { condition, then, otherwise } => {
                let (comparison, left, right) = group.masks[condition];
                let [left, right] = [left, right].map(|side| self.vector(group, side));
                let [then, otherwise] = [then, otherwise].map(|branch| self.value_of_body(group, branch));
                self.emit.one(
                    Type::Floats(group.lanes),
                    low::Op::Blend { comparison, left, right, then, otherwise },
                )
            }
            _ => unreachable!("the appraisal has seen every exit"),
        }
    }
}
