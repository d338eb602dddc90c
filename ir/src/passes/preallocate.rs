//! Makes a list at its full length before the loop that adds one item to it in each round.
//!
//! ```text
//! for i below n with xs = [a] {           for i below n with xs = set(n + 1 places, 0, a) {
//!     … length xs … element xs, k     →       … i + 1 … element xs, k
//!     append xs, x                            set xs, i + 1, x
//! }                                       }
//! ```
//!
//! The list then never moves, and `version` can drop the loop's checks. A loop that prepends fills it from the end.

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_runtime::Effect;

use super::tidy;
use super::writer::Writer;
use crate::analysis::{CallGraph, Effects};
use crate::high::{Binary, Block, Exit, Op, Operand, Program, Statement, TypeId, VarId};

/// The most items that the list may start with.
const LONGEST_START: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Front,
    Back,
}

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up().filter(|&id| !effects.of_function(id).updates.is_empty()) {
        let (function, types) = (&mut program.functions[id], &program.types);
        let (behaviours, mut literals) = (effects.of_statements(function), FxHashMap::default());
        let mut sizes = |writer: &mut Writer, mut statement: Statement| {
            let ty = writer.type_of(statement.result);
            match &statement.op {
                Op::List(items) if items.len() <= LONGEST_START && types.is_plain(types.element(ty)) => {
                    literals.insert(Operand::Var(statement.result), items.clone());
                }
                // A loop that acts may count far beyond the memory, and mean to `exit` long before.
                Op::For { state, initial, block, .. }
                    if behaviours[statement.result].effect != Effect::Impure
                        && let Some(items) = literals.get(initial)
                        && let Some(end) = growing_end(block, *state) =>
                {
                    fill_in_place(writer, &mut statement.op, items, types.element(ty), end);
                    writer.statements.push(statement);
                    return None;
                }
                _ => {}
            }
            Some(statement)
        };
        if Writer::replace_statements(function, &mut sizes) {
            tidy(program, &effects, id);
            changed = true;
        }
    }
    changed
}

/// Where each round adds to `state` as its last step, if it does nothing else with it but read it.
fn growing_end(block: &Block, state: VarId) -> Option<End> {
    let (state, mut additions) = (Operand::Var(state), Vec::new());
    last_additions(block, state, &mut additions)?;
    let (mut reads, mut uses) = (0, 0);
    block.body.each_statement(|Statement { op, .. }| {
        reads += usize::from(matches!(*op, Op::Length(list) | Op::Element { list, .. } if list == state));
    });
    block.body.each_operand(|&operand| uses += usize::from(operand == state));
    let has_one_end = FxHashSet::from_iter(&additions).len() == 1;
    (has_one_end && reads + additions.len() == uses).then(|| additions[0])
}

/// `None` unless each value of the block is an addition to `state` that has just been made.
fn last_additions(block: &Block, state: Operand, additions: &mut Vec<End>) -> Option<()> {
    let mut all = Some(());
    block.body.bodies(&mut |body| {
        let Exit::Break(label, value) = body.exit else { return };
        if label != block.label {
            return;
        }
        match body.statements.last().filter(|last| value == last.result.into()).map(|last| &last.op) {
            Some(&Op::Append { list, .. }) if list == state => additions.push(End::Back),
            Some(&Op::Prepend { list, .. }) if list == state => additions.push(End::Front),
            Some(Op::Scope(inner)) => all = all.and(last_additions(inner, state, additions)),
            _ => all = None,
        }
    });
    all
}

fn fill_in_place(writer: &mut Writer, op: &mut Op, items: &[Operand], element: TypeId, end: End) {
    let Op::For { count, index, state, initial, block } = op else { unreachable!("it is a for") };
    let (ty, list, known) = (writer.type_of(*state), Operand::Var(*state), items.len() as i64);
    let (total, nothing) =
        (writer.int(Binary::WrappingAdd, *count, known), writer.push(element, Op::Placeholder));
    let places = Op::Tabulate {
        count: total,
        index: writer.variable(TypeId::INT),
        block: writer.block_of(|_| nothing),
    };
    *initial = writer.push(ty, places);
    for (&item, place) in items.iter().zip(0..) {
        let index = writer.int(Binary::WrappingAdd, if end == End::Front { *count } else { 0.into() }, place);
        *initial = writer.push(ty, Op::Set { list: *initial, index, item });
    }
    let length = |writer: &mut Writer| writer.int(Binary::WrappingAdd, *index, known);
    let place_of = |writer: &mut Writer, position: Operand| {
        let first = writer.int(Binary::WrappingSubtract, *count, *index);
        writer.int(Binary::WrappingAdd, first, position)
    };
    let mut rewrite = |op: &Op| {
        let scope = match *op {
            Op::Length(read) if read == list => writer.block_of(length),
            Op::Element { list: read, index } if read == list && end == End::Front => {
                writer.block_of(|writer| {
                    let index = place_of(writer, index);
                    writer.push(element, Op::Element { list, index })
                })
            }
            Op::Append { list: grown, item } | Op::Prepend { item, list: grown } if grown == list => writer
                .block_of(|writer| {
                    let index =
                        if end == End::Front { place_of(writer, Operand::Int(-1)) } else { length(writer) };
                    writer.push(ty, Op::Set { list, index, item })
                }),
            _ => return None,
        };
        Some(Op::Scope(scope))
    };
    // What is written reads the list too, so it goes in only after the walk.
    let mut written = FxHashMap::default();
    block.body.each_statement(|Statement { result, op }| written.extend(rewrite(op).map(|op| (*result, op))));
    block.body.each_statement_mut(|Statement { result, op }| {
        if let Some(new) = written.remove(result) {
            *op = new;
        }
    });
}
