//! Gives an innermost loop a second version without its checks, which runs when a few tests before the
//! loop show that none of them could fail.
//!
//! ```text
//! for i below n { check i + k below m; … }   →   if n, k are small and k + n - 1 is below m
//!                                                then for i below n { … }  else the loop as it was
//! ```
//!
//! No failure moves, since the loop that could fail is unchanged. `guards` chooses the tests, and also
//! takes out of the fast version what is the same in each round.
//!
//! A loop that treats its first few rounds apart, as the sum of floats does, is first split in two.
//! `periods` unrolls one whose branches repeat.

mod guards;
mod lengths;
mod periods;
mod totals;

pub use self::guards::SMALL;
use self::periods::Period;
use super::edit::{self, Renaming};
use super::tidy;
use super::writer::Writer;
use crate::analysis::{CallGraph, Effects};
use crate::high::{Binary, Comparison, Exit, Op, Operand, Program, Statement, TypeId};

/// The size, as `Body::size` counts it, of the largest loop that is copied.
const LARGEST: usize = 250;
/// A loop of fewer rounds does not repay the tests or the time to compile it twice.
const FEWEST_ROUNDS: i64 = 8;
/// How much one function may grow.
const BUDGET: usize = 3000;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up() {
        let (mut budget, types) = (BUDGET, &program.types);
        let copied = Writer::replace_statements(
            &mut program.functions[id],
            &mut |writer, Statement { result, op }| {
                let Some(size) = size_of_candidate(&op).filter(|&size| size <= budget) else {
                    return Some(Statement { result, op });
                };
                let ty = writer.type_of(result);
                let (op, was_split) = split(writer, op, ty);
                let Some(mut fast) = guards::fast_version(writer.function, types, &op) else {
                    if !was_split && Period::of(&op).is_none() {
                        return Some(Statement { result, op });
                    }
                    let op = in_periods(writer, op, ty, &mut budget);
                    writer.define(result, op);
                    return None;
                };
                budget -= size;
                let mut before = Writer { function: writer.function, statements: fast.statements };
                fast.op = in_periods(&mut before, fast.op, ty, &mut budget);
                fast.statements = before.statements;
                let either = writer.block(|writer, done| {
                    let attempt = fast.into_block(writer.function, ty, done);
                    writer.push(TypeId::UNIT, Op::Scope(attempt));
                    Exit::Break(done, writer.push(ty, op))
                });
                writer.define(result, Op::Scope(either));
                None
            },
        );
        if copied {
            tidy(program, &effects, id);
        }
        changed |= copied;
    }
    changed
}

fn in_periods(writer: &mut Writer, op: Op, ty: TypeId, budget: &mut usize) -> Op {
    let Some(period) = Period::of(&op).filter(|period| period.size <= *budget) else { return op };
    *budget -= period.size;
    period.unroll(writer, op, ty)
}

pub fn size_of_candidate(op: &Op) -> Option<usize> {
    let (Op::For { count, block, .. } | Op::Tabulate { count, block, .. }) = op else { return None };
    if matches!(count, Operand::Int(..FEWEST_ROUNDS)) || block.body.has_loop() {
        return None;
    }
    // A call or a line of output takes far longer than the checks around it.
    let mut is_light = true;
    block.body.each_usual_op(&mut |op| {
        is_light &= match op {
            Op::Primitive(primitive, _) => primitive.is_on_scalars(),
            _ => !matches!(op, Op::Call(_)),
        }
    });
    Some(block.body.size()).filter(|&size| is_light && size <= LARGEST)
}

/// The place and the constant of the statement by which a `For` asks whether its index is below a constant.
pub fn first_rounds(op: &Op) -> Option<(usize, Operand)> {
    let Op::For { index, ref block, .. } = *op else { return None };
    block.body.statements.iter().enumerate().find_map(|(position, statement)| match statement.op {
        Op::Binary(Binary::Compare(Comparison::Less), left, bound @ Operand::Int(0..))
            if left == index.into() =>
        {
            Some((position, bound))
        }
        _ => None,
    })
}

/// Writes a loop's [`first_rounds`], if it has any, and gives a loop of the others.
fn split(writer: &mut Writer, mut op: Op, ty: TypeId) -> (Op, bool) {
    let (&Op::For { count, .. }, Some((position, bound))) = (&op, first_rounds(&op)) else {
        return (op, false);
    };
    let decide = |writer: &mut Writer, op: &mut Op, truth| {
        let block = op.block_mut().expect("a loop has a block");
        block.body.statements[position].op = edit::alias(writer.function, Operand::Bool(truth));
    };
    let mut first = Renaming::default().copy_op(&op, writer.function);
    decide(writer, &mut first, true);
    decide(writer, &mut op, false);
    let first_count = writer.smaller(count, bound);
    let first = writer.part_of_loop(first, Operand::Int(0), first_count);
    let state = writer.push(ty, first);
    if let Op::For { initial, .. } = &mut op {
        *initial = state;
    }
    let others = writer.int(Binary::WrappingSubtract, count, first_count);
    (writer.part_of_loop(op, bound, others), true)
}
