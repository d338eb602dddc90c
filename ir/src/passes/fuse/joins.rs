//! Splits the one loop that reads a `Concat`, `Prepend` or `Append` into a loop over each side, so that nothing is joined.
//!
//! ```text
//! xs = concat a, b                                s = for i below len a { … element a, i … }
//! for i below len xs { … element xs, i … }   →    for j below len b with s { … element b, j … }
//! ```
//!
//! A `Tabulate` becomes the `Concat` of two, which its own reader may split in turn. Only statements that
//! cannot update a list stand between the `Concat` and its reader, since both sides now live until then.

use std::mem;

use crate::analysis::count_uses;
use crate::high::{Binary, Block, Body, Exit, Function, Op, Operand, Statement, TypeId, VarId};
use crate::passes::edit::{self, Renaming};
use crate::table::Table;

/// The most statements in a loop that is copied.
const LARGEST: usize = 40;
/// How many statements after the `Concat` its reader may stand.
const FARTHEST: usize = 12;

pub fn split_readers(function: &mut Function) -> bool {
    let mut has_join = false;
    function.body.each_statement(|statement| has_join |= is_join(&statement.op));
    if !has_join {
        return false;
    }
    let uses = count_uses(function);
    let (mut body, mut changed) = (mem::take(&mut function.body), false);
    // A loop that was split holds copies, whose uses are not counted, so they wait for the next round.
    let counted = function.variables.next_id();
    body.bodies_mut(&mut |body| {
        let statements = &mut body.statements;
        for position in (0..statements.len()).rev() {
            let result = statements[position].result;
            if is_join(&statements[position].op)
                && result < counted
                && let Some(distance) = find_reader(&statements[position + 1..], result, &uses)
            {
                let row = &mut statements[position..=position + distance + 1];
                split(function, row);
                changed = true;
            }
        }
    });
    function.body = body;
    changed
}

fn is_join(op: &Op) -> bool {
    matches!(op, Op::Concat(..) | Op::Prepend { .. } | Op::Append { .. })
}

/// The place of the loop that walks all of `list`, if that and one `Length` are the list's only uses.
fn find_reader(following: &[Statement], list: VarId, uses: &Table<VarId, usize>) -> Option<usize> {
    let (mut length, whole) = (None, Operand::Var(list));
    for (place, statement @ Statement { result, op }) in following.iter().enumerate().take(FARTHEST) {
        match *op {
            _ if may_update(statement) => return None,
            Op::Length(measured) if measured == whole => length = Some(Operand::Var(*result)),
            Op::For { count, index, ref block, .. } | Op::Tabulate { count, index, ref block }
                if Some(count) == length && block.body.size() <= LARGEST =>
            {
                let mut reads = 0;
                block.body.each_statement(|Statement { op, .. }| {
                    reads += usize::from(
                        matches!(*op, Op::Element { list, index: at } if list == whole && at == index.into()),
                    );
                });
                return (reads + 1 == uses[list]).then_some(place);
            }
            _ => {}
        }
    }
    None
}

fn may_update(statement: &Statement) -> bool {
    let mut found = false;
    statement
        .each_op(|op| found |= is_join(op) || matches!(op, Op::Set { .. } | Op::Call(_) | Op::Force { .. }));
    found
}

/// `row` runs from the `Concat` to its reader. Each statement keeps its place, as a scope for `simplify`.
fn split(function: &mut Function, row: &mut [Statement]) {
    let [join, between @ .., reader] = row else { unreachable!("the row has both ends") };
    let whole = Operand::Var(join.result);
    // A single item's list takes over the variable.
    let (sides, rest) = match join.op {
        Op::Concat(left, right) => ([left, right], edit::alias(function, left)),
        Op::Prepend { item, list } => ([whole, list], Op::List(vec![item])),
        Op::Append { list, item } => ([list, whole], Op::List(vec![item])),
        _ => unreachable!("the row starts with a join"),
    };
    join.op = rest;
    for Statement { op, .. } in between {
        if matches!(*op, Op::Length(list) if list == whole) {
            *op = scope(function, |function, output| {
                let [left, right] =
                    sides.map(|side| edit::push(function, output, TypeId::INT, Op::Length(side)));
                edit::push(function, output, TypeId::INT, Op::Binary(Binary::WrappingAdd, left, right))
            });
        }
    }
    let (old, ty) = (mem::replace(&mut reader.op, Op::Absurd), function.variables[reader.result].ty);
    reader.op = scope(function, |function, output| {
        let (mut offset, mut results) = (Operand::Int(0), Vec::new());
        for side in sides {
            let length = edit::push(function, output, TypeId::INT, Op::Length(side));
            let mut part = Renaming::default().copy_op(&old, function);
            read_side(function, &mut part, (whole, side), (offset, length));
            if let (Op::For { initial, .. }, Some(&state)) = (&mut part, results.last()) {
                *initial = state;
            }
            results.push(edit::push(function, output, ty, part));
            offset = length;
        }
        match old {
            Op::For { .. } => results[1],
            _ => edit::push(function, output, ty, Op::Concat(results[0], results[1])),
        }
    });
}

/// Makes the loop walk `side`, which starts at `offset` in `whole`.
fn read_side(
    function: &mut Function,
    reader: &mut Op,
    (whole, side): (Operand, Operand),
    (offset, length): (Operand, Operand),
) {
    let (Op::For { count, index, block, .. } | Op::Tabulate { count, index, block }) = reader else {
        unreachable!("only a for or a tabulate is a reader");
    };
    let own_index = edit::new_variable(function, TypeId::INT);
    block.body.each_statement_mut(|Statement { op, .. }| {
        if matches!(*op, Op::Element { list, .. } if list == whole) {
            *op = Op::Element { list: side, index: own_index.into() };
        }
    });
    let op = Op::Binary(Binary::WrappingAdd, offset, own_index.into());
    block.body.statements.insert(0, Statement { result: mem::replace(index, own_index), op });
    *count = length;
}

fn scope(function: &mut Function, fill: impl FnOnce(&mut Function, &mut Vec<Statement>) -> Operand) -> Op {
    let (label, mut statements) = (function.labels.push(()), Vec::new());
    let value = fill(function, &mut statements);
    Op::Scope(Block { label, body: Body { statements, exit: Exit::Break(label, value) } })
}
