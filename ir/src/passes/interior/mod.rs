//! Gives the rounds between a loop's edges a loop of their own, which need not ask where it is.
//!
//! ```text
//! for i below n {                              the round for 0, as it was
//!     if i == 0 || i == n - 1 then P     →     for i from 1 below n - 1 { Q }
//!     else Q                                   the round for n - 1, as it was
//! }
//! ```
//!
//! The rounds keep their order. A `Tabulate` first becomes a `For` that sets each element of a blank list.
//! The outer rounds run in a `Loop`, of which `version` makes no copy.

mod edges;

use rustc_hash::{FxHashMap, FxHashSet};

use self::edges::Edges;
use super::edit::{self, Renaming};
use super::simplify::shift;
use super::writer::Writer;
use super::{tidy, version};
use crate::analysis::{CallGraph, Effects};
use crate::high::{Binary, Comparison, Exit, Op, Operand, Program, Statement, TypeId, Types, VarId};

/// The size, as `Body::size` counts it, of the largest loop that is split.
const LARGEST: usize = 150;
/// A loop of fewer rounds has too little interior.
const FEWEST_ROUNDS: i64 = 24;
/// How much one function may grow.
const BUDGET: usize = 2000;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up() {
        let (mut budget, mut indexes, types) = (BUDGET, FxHashSet::default(), &program.types);
        let mut split_loop = |writer: &mut Writer, statement: Statement| {
            let size = version::size_of_candidate(&statement.op).filter(|&size| size <= LARGEST.min(budget));
            let ty = writer.type_of(statement.result);
            let Some((size, edges)) =
                size.and_then(|size| Some((size, edges(&statement.op, ty, types, &indexes)?)))
            else {
                note_index(&statement, &mut indexes);
                return Some(statement);
            };
            budget = budget.saturating_sub(2 * size);
            let op = as_for(writer, statement.result, statement.op, types);
            let value = split(writer, op, ty, &edges);
            writer.bind(statement.result, value);
            None
        };
        if Writer::replace_statements(&mut program.functions[id], &mut split_loop) {
            tidy(program, &effects, id);
            changed = true;
        }
    }
    changed
}

fn note_index(Statement { result, op }: &Statement, indexes: &mut FxHashSet<Operand>) {
    match *op {
        Op::For { index, .. } | Op::Tabulate { index, .. } => _ = indexes.insert(index.into()),
        _ if shift(op).is_some_and(|(int, _)| indexes.contains(&int)) => _ = indexes.insert((*result).into()),
        _ => {}
    }
}

/// `None` unless the loop is worth splitting.
fn edges(op: &Op, ty: TypeId, types: &Types, indexes: &FxHashSet<Operand>) -> Option<Edges> {
    match *op {
        Op::For { count: Operand::Int(..FEWEST_ROUNDS), .. }
        | Op::Tabulate { count: Operand::Int(..FEWEST_ROUNDS), .. } => None,
        Op::Tabulate { .. } if !types.is_plain(types.element(ty)) => None,
        _ => Some(Edges::of(op, indexes))
            .filter(|edges| edges.all.len() > usize::from(version::first_rounds(op).is_some())),
    }
}

fn as_for(writer: &mut Writer, result: VarId, op: Op, types: &Types) -> Op {
    let Op::Tabulate { count, index, block } = op else { return op };
    let (ty, unread) = (writer.type_of(result), writer.variable(TypeId::INT));
    let nothing = writer.block_of(|writer| writer.push(types.element(ty), Op::Placeholder));
    let [blank, state] = [ty; 2].map(|ty| writer.variable(ty));
    writer.function.variables[blank].site = writer.function.variables[result].site;
    writer.define(blank, Op::Tabulate { count, index: unread, block: nothing });
    let block = writer.block_of(|writer| {
        let item = writer.push(types.element(ty), Op::Scope(block));
        writer.push(ty, Op::Set { list: state.into(), index: index.into(), item })
    });
    Op::For { count, index, state, initial: blank.into(), block }
}

fn split(writer: &mut Writer, mut op: Op, ty: TypeId, edges: &Edges) -> Operand {
    let Op::For { count, initial: mut value, .. } = op else { unreachable!("it is a for") };
    let (mut start, mut end) = (Operand::Int(0), count);
    for edge in &edges.all {
        let position = edges.position(writer, edge);
        match edge.is_start {
            true => start = writer.larger(start, position),
            false => end = writer.smaller(end, position),
        }
    }
    let end = writer.larger(end, start);
    if edges.all.iter().any(|edge| edge.is_start) {
        let before = writer.smaller(start, count);
        value = plain_rounds(writer, &op, value, Operand::Int(0), before);
    }
    let original = op.clone();
    let Op::For { initial, block, .. } = &mut op else { unreachable!("it is a for") };
    *initial = value;
    block.body.each_statement_mut(|Statement { result, op }| {
        if let Some(edge) = edges.all.iter().find(|edge| edge.comparison == *result) {
            *op = edit::alias(writer.function, Operand::Bool(edge.truth));
        }
    });
    let rounds = writer.int(Binary::WrappingSubtract, end, start);
    let interior = writer.part_of_loop(op, start, rounds);
    value = writer.push(ty, interior);
    if edges.all.iter().all(|edge| edge.is_start) {
        value
    } else {
        plain_rounds(writer, &original, value, end, count)
    }
}

/// Writes a copy of the loop's rounds from `start` below `end`.
fn plain_rounds(writer: &mut Writer, op: &Op, initial: Operand, start: Operand, end: Operand) -> Operand {
    let Op::For { index, state, ref block, .. } = *op else { unreachable!("it is a for") };
    let ty = writer.type_of(state);
    let (position, value) = (writer.variable(TypeId::INT), writer.variable(ty));
    let variables = FxHashMap::from_iter([(index, position.into()), (state, value.into())]);
    let round = Renaming { variables, ..Renaming::default() }.copy_block(block, writer.function);
    let block = writer.block(|writer, label| {
        let is_left = writer.compare(Comparison::Less, position, end);
        let go_on = |writer: &mut Writer| {
            let next = writer.push(ty, Op::Scope(round));
            Exit::Continue(label, vec![writer.int(Binary::WrappingAdd, position, 1), next])
        };
        writer.branch(is_left, go_on, |_| Exit::Break(label, value.into()))
    });
    writer.push(ty, Op::Loop { parameters: vec![position, value], initial: vec![start, initial], block })
}
