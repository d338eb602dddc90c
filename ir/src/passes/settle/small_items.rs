//! Lets a fold of truths stop early though it does arithmetic on a list's ints, which might overflow in a
//! later round. Where each round of a loop makes such a fold, one look at the list before that loop is cheap.
//!
//! ```text
//!                                  small = whether all of xs are small
//! for j below m {                  for j below m {
//!     fold of xs[i] - j       →        if small then fold of xs[i] % SMALL - j else fold of xs[i] - j
//! }                                }
//! ```
//!
//! The remainder changes nothing, but shows `version` that the checks are needless.

use std::mem;

use rustc_hash::FxHashMap;

use super::settled_value;
use crate::analysis::{CallGraph, Effects};
use crate::high::{Binary, Comparison, Op, Operand, Program, Statement, TypeId};
use crate::passes::edit::{self, Renaming};
use crate::passes::tidy;
use crate::passes::version::{self, SMALL};
use crate::passes::writer::Writer;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let mut changed = Vec::new();
    for id in graph.bottom_up() {
        let mut lists = FxHashMap::default();
        let mut look_ahead = |writer: &mut Writer, mut statement: Statement| {
            note_length(&statement, &mut lists);
            let Some((place, list)) = repeated_fold(writer, &statement.op, &mut lists) else {
                return Some(statement);
            };
            assume_small(writer, &mut statement.op, place, list);
            writer.statements.push(statement);
            None
        };
        if Writer::replace_statements(&mut program.functions[id], &mut look_ahead) {
            changed.push(id);
        }
    }
    if !changed.is_empty() {
        let effects = Effects::new(program, &graph);
        changed.iter().for_each(|&id| tidy(program, &effects, id));
    }
    !changed.is_empty()
}

/// `lists` has each list by its length.
fn note_length(statement: &Statement, lists: &mut FxHashMap<Operand, Operand>) {
    if let Op::Length(list) = statement.op {
        lists.insert(statement.result.into(), list);
    }
}

/// The place in a loop's round of a fold that every round makes over one whole list of ints, and that list.
fn repeated_fold(
    writer: &Writer,
    op: &Op,
    lists: &mut FxHashMap<Operand, Operand>,
) -> Option<(usize, Operand)> {
    let (Op::For { block, .. } | Op::Tabulate { block, .. }) = op else { return None };
    for (place, statement) in block.body.statements.iter().enumerate() {
        note_length(statement, lists);
        if let Op::For { count, .. } = statement.op
            && let Some(&list) = lists.get(&count)
            && settled_value(writer, statement).is_some()
            && version::size_of_candidate(&statement.op).is_some()
            && checks_items(writer, statement, list)
            && list.variable().is_some_and(|list| !op.inner_variables().contains(&list))
        {
            return Some((place, list));
        }
        if statement.leaves_to(block.label) {
            break;
        }
    }
    None
}

/// Whether an int of the list is an operand of checked arithmetic.
fn checks_items(writer: &Writer, fold: &Statement, whole: Operand) -> bool {
    let (mut items, mut checks) = (Vec::new(), false);
    fold.op.block().expect("a fold has a block").body.each_statement(|Statement { result, op }| match *op {
        Op::Element { list, .. } if list == whole && writer.type_of(*result) == TypeId::INT => {
            items.push(Operand::Var(*result));
        }
        Op::Checked { left, right, .. } => checks |= items.contains(&left) || items.contains(&right),
        _ => {}
    });
    checks
}

fn assume_small(writer: &mut Writer, op: &mut Op, place: usize, whole: Operand) {
    let (Op::For { count, block, .. } | Op::Tabulate { count, block, .. }) = op else {
        unreachable!("only a for or a tabulate has rounds");
    };
    let has_rounds = writer.compare(Comparison::Less, 0, *count);
    let is_small =
        writer.choose(TypeId::BOOL, has_rounds, |writer| all_small(writer, whole), |_| Operand::Bool(false));
    let fold = &mut block.body.statements[place].op;
    let mut bounded = Renaming::default().copy_op(fold, writer.function);
    bounded.block_mut().expect("a fold has a block").body.bodies_mut(&mut |body| {
        for Statement { result, mut op } in mem::take(&mut body.statements) {
            if matches!(op, Op::Element { list, .. } if list == whole) {
                let item = edit::push(writer.function, &mut body.statements, TypeId::INT, op);
                op = Op::Binary(Binary::NaturalRemainder, item, Operand::Int(SMALL));
            }
            body.statements.push(Statement { result, op });
        }
    });
    let plain = mem::replace(fold, Op::Absurd);
    let run = |op| |writer: &mut Writer| writer.push(TypeId::BOOL, op);
    *fold =
        Op::Scope(writer.block_of(|writer| writer.choose(TypeId::BOOL, is_small, run(bounded), run(plain))));
}

fn all_small(writer: &mut Writer, list: Operand) -> Operand {
    let (index, state) = (writer.variable(TypeId::INT), writer.variable(TypeId::BOOL));
    let block = writer.block_of(|writer| {
        let item = writer.push(TypeId::INT, Op::Element { list, index: index.into() });
        let is_small = writer.compare(Comparison::Below, item, SMALL);
        writer.push(TypeId::BOOL, Op::Binary(Binary::And, state.into(), is_small))
    });
    let count = writer.push(TypeId::INT, Op::Length(list));
    writer.push(TypeId::BOOL, Op::For { count, index, state, initial: Operand::Bool(true), block })
}
