//! Merges folds that walk the same list side by side, which may leave that list with one reader.
//!
//! ```text
//! s = for i below n { P }
//! t = s * 2                       →       (s, u) = for i below n { (P, Q) }
//! u = for i below n { Q }                 t = s * 2
//! ```
//!
//! The earlier folds move down to the last, and what needs their values moves behind it. That must be pure,
//! since the code that stays may rely on a check without naming it.

use std::mem;

use rustc_hash::FxHashSet;
use vec3_runtime::Effect;

use super::equalities::Equalities;
use crate::analysis::{Effects, Summary};
use crate::high::{Block, Body, Exit, Function, Op, Operand, Statement, Type, Types, VarId};
use crate::passes::writer::Writer;

/// The states of more would not stay in registers.
const MOST: usize = 5;
/// The size, as `Body::size` counts it, of the largest fold that is merged.
const LARGEST: usize = 60;
/// How many statements after one fold the next may stand.
const FARTHEST: usize = 60;

pub fn merge(function: &mut Function, types: &mut Types, effects: &Effects) -> bool {
    let mut body = mem::take(&mut function.body);
    let mut merger = Merger { function, types, effects, equalities: Equalities::default(), changed: false };
    merger.body(&mut body);
    let changed = merger.changed;
    function.body = body;
    changed
}

struct Merger<'a> {
    function: &'a mut Function,
    types: &'a mut Types,
    effects: &'a Effects,
    equalities: Equalities,
    changed: bool,
}

/// Folds that will be one, by their places in a row of statements.
struct Group {
    folds: Vec<usize>,
    /// The lists that they read.
    lists: FxHashSet<Operand>,
    /// Their results, and what is computed from those.
    dependants: FxHashSet<VarId>,
}

impl Merger<'_> {
    fn body(&mut self, body: &mut Body) {
        let (mark, mut place) = (self.equalities.mark(), 0);
        while place < body.statements.len() {
            let Statement { result, op } = &mut body.statements[place];
            self.equalities.learn(*result, op);
            if let Some(block) = op.block_mut() {
                self.body(&mut block.body);
            }
            if let Some(group) = self.group(&body.statements[place..]) {
                let end = place + group.folds[group.folds.len() - 1];
                let row = body.statements.drain(place..=end).collect();
                let (row, merged) = self.rewrite(row, &group);
                body.statements.splice(place..place, row);
                body.statements[place..][..merged]
                    .iter()
                    .for_each(|each| self.equalities.learn(each.result, &each.op));
                place += merged;
                self.changed = true;
            }
            place += 1;
        }
        if let Exit::If { then, otherwise, .. } = &mut body.exit {
            self.body(then);
            self.body(otherwise);
        }
        self.equalities.forget_since(mark);
    }

    /// The effect of a statement that a fold may pass or mix with.
    fn harmless_effect(&self, statement: &Statement) -> Option<Effect> {
        let (mut summary, mut is_local) = (Summary::default(), true);
        statement.each_op(|op| {
            summary = summary.join(self.effects.of_op(self.function, op));
            is_local &= !matches!(op, Op::Call(_));
        });
        let is_harmless = summary.effect != Effect::Impure && summary.updates.is_empty();
        (is_harmless && is_local && !escapes(statement)).then_some(summary.effect)
    }

    /// The count of a fold that may be merged, and the lists that it reads at its index.
    fn fold(&self, statement: &Statement) -> Option<(Operand, FxHashSet<Operand>)> {
        let Op::For { count, index, ref block, .. } = statement.op else { return None };
        let is_light = !block.body.has_loop() && block.body.size() <= LARGEST;
        if !is_light || !self.types.is_plain(self.function.variables[statement.result].ty) {
            return None;
        }
        let mut lists = FxHashSet::default();
        statement.each_op(|op| match *op {
            Op::Element { list, index: at } if at == index.into() => _ = lists.insert(list),
            _ => {}
        });
        self.harmless_effect(statement).map(|_| (count, lists))
    }

    /// Whether the states of these folds would travel as plain words.
    fn is_unboxed<'a>(&mut self, folds: impl Iterator<Item = &'a Statement>) -> bool {
        let states = folds.map(|fold| self.function.variables[fold.result].ty).collect();
        let together = self.types.intern(Type::Tuple(states));
        self.types.is_plain(together)
    }

    /// The folds that can join the one that starts the row, if there are any.
    fn group(&mut self, row: &[Statement]) -> Option<Group> {
        let (count, lists) = self.fold(&row[0])?;
        let mut group = Group { folds: vec![0], lists, dependants: FxHashSet::from_iter([row[0].result]) };
        let mark = self.equalities.mark();
        for (place, statement) in row.iter().enumerate().skip(1) {
            let is_near = group.folds.len() < MOST && place - group.folds[group.folds.len() - 1] <= FARTHEST;
            let Some(effect) = is_near.then(|| self.harmless_effect(statement)).flatten() else { break };
            let mut depends = false;
            statement.each_operand(|operand| {
                depends |= operand.variable().is_some_and(|variable| group.dependants.contains(&variable));
            });
            if depends && effect != Effect::Pure {
                break;
            }
            self.equalities.learn(statement.result, &statement.op);
            if !depends
                && let Some((own_count, lists)) = self.fold(statement)
                && self.equalities.holds(count, own_count)
                && !group.lists.is_disjoint(&lists)
                && self.is_unboxed(group.folds.iter().chain([&place]).map(|&place| &row[place]))
            {
                group.folds.push(place);
                group.lists.extend(lists);
            } else if !depends {
                continue;
            }
            group.dependants.insert(statement.result);
        }
        self.equalities.forget_since(mark);
        (group.folds.len() > 1).then_some(group)
    }

    /// Gives the new row, and the place of the merged loop in it.
    fn rewrite(&mut self, row: Vec<Statement>, group: &Group) -> (Vec<Statement>, usize) {
        let mut writer = Writer::new(self.function);
        let (mut folds, mut later) = (Vec::new(), Vec::new());
        for (place, statement) in row.into_iter().enumerate() {
            match statement.op {
                Op::For { count, index, state, initial, block } if group.folds.contains(&place) => {
                    folds.push(Fold { result: statement.result, count, index, state, initial, block });
                }
                _ if group.dependants.contains(&statement.result) => later.push(statement),
                _ => writer.statements.push(statement),
            }
        }
        let results = Vec::from_iter(folds.iter().map(|fold| fold.result));
        let ty = self.types.intern(Type::Tuple(results.iter().map(|&each| writer.type_of(each)).collect()));
        let initial = writer.push(ty, Op::Tuple(folds.iter().map(|fold| fold.initial).collect()));
        let (count, index, state) = (folds[0].count, folds[0].index, writer.variable(ty));
        let block = writer.block_of(|writer| {
            let values = folds.into_iter().zip(0..).map(|(fold, place)| {
                if place > 0 {
                    writer.bind(fold.index, index.into());
                }
                writer.define(fold.state, Op::Item(state.into(), place));
                open(writer, fold.block, fold.state)
            });
            let values = values.collect();
            writer.push(ty, Op::Tuple(values))
        });
        let merged = writer.statements.len();
        let last = writer.push(ty, Op::For { count, index, state, initial, block });
        results.into_iter().zip(0..).for_each(|(result, place)| writer.define(result, Op::Item(last, place)));
        writer.statements.extend(later);
        (writer.statements, merged)
    }
}

struct Fold {
    result: VarId,
    count: Operand,
    index: VarId,
    state: VarId,
    initial: Operand,
    block: Block,
}

/// Writes a round of one fold, with as much as possible outside any scope, so that the next can share it.
fn open(writer: &mut Writer, mut block: Block, state: VarId) -> Operand {
    let statements = &mut block.body.statements;
    let staying = statements.iter().take_while(|statement| !statement.leaves_to(block.label)).count();
    writer.statements.extend(statements.drain(..staying));
    writer.push(writer.type_of(state), Op::Scope(block))
}

/// Whether an exit in its block may skip the statements that follow it.
fn escapes(Statement { op, .. }: &Statement) -> bool {
    let Some(block) = op.block() else { return false };
    let (mut own, mut escapes) = (FxHashSet::from_iter([block.label]), false);
    block.body.each_statement(|inner| own.extend(inner.op.block().map(|block| block.label)));
    block.body.bodies(&mut |body| {
        escapes |= match &body.exit {
            Exit::Break(label, _) | Exit::Continue(label, _) => !own.contains(label),
            Exit::Return(_) | Exit::TailCall(_) => true,
            Exit::If { .. } | Exit::Unreachable => false,
        }
    });
    escapes
}
