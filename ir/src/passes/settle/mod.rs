//! Stops a fold of truths, such as `all` or `any`, at the value that no later round would change. The rounds
//! that it skips must be pure, so it often applies only to the fast version of a loop.
//!
//! ```text
//! for i below n with s { s && P }   →   loop (i, s) { if s && i < n then continue (i + 1, P) else break s }
//! ```

pub mod small_items;

use vec3_runtime::Effect;

use super::tidy;
use super::writer::Writer;
use crate::analysis::{CallGraph, Effects};
use crate::high::{Binary, Block, Body, Comparison, Exit, Op, Operand, Program, Statement, TypeId, VarId};

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up() {
        let stops = Writer::replace_statements(&mut program.functions[id], &mut |writer, statement| {
            let Some(settled) =
                settled_value(writer, &statement).filter(|_| is_pure(writer, &effects, &statement))
            else {
                return Some(statement);
            };
            stop_early(writer, statement, settled);
            None
        });
        if stops {
            tidy(program, &effects, id);
        }
        changed |= stops;
    }
    changed
}

/// The truth that a fold keeps once it has it.
fn settled_value(writer: &Writer, statement: &Statement) -> Option<bool> {
    let Op::For { state, ref block, .. } = statement.op else { return None };
    let is_of_truths = writer.type_of(state) == TypeId::BOOL;
    [false, true].into_iter().find(|&truth| is_of_truths && keeps(&block.body, block, state, truth))
}

fn is_pure(writer: &Writer, effects: &Effects, statement: &Statement) -> bool {
    let mut is_pure = true;
    statement.each_op(|op| is_pure &= effects.of_op(writer.function, op).effect == Effect::Pure);
    is_pure
}

/// Whether a round that starts with this truth for its state gives the same on each way through `body`.
fn keeps(body: &Body, round: &Block, state: VarId, truth: bool) -> bool {
    let keeps = |body| keeps(body, round, state, truth);
    let mut inner = body.statements.iter().filter(|each| each.leaves_to(round.label));
    inner.all(|each| each.op.block().is_some_and(|block| keeps(&block.body)))
        && match &body.exit {
            Exit::If { condition, then, otherwise } if *condition == state.into() => {
                keeps(if truth { then } else { otherwise })
            }
            Exit::If { then, otherwise, .. } => keeps(then) && keeps(otherwise),
            &Exit::Break(label, value) if label == round.label => {
                value == state.into() || value == Operand::Bool(truth)
            }
            _ => true,
        }
}

fn stop_early(writer: &mut Writer, Statement { result, op }: Statement, settled: bool) {
    let Op::For { count, index, state, initial, block: round } = op else {
        unreachable!("only a for settles");
    };
    let (open, settled) = (Operand::Bool(!settled), Operand::Bool(settled));
    let until_settled = |writer: &mut Writer| {
        let block = writer.block(|writer, label| {
            let is_left = writer.compare(Comparison::Less, index, count);
            let next_round = |writer: &mut Writer| {
                writer.bind(state, open);
                let value = writer.push(TypeId::BOOL, Op::Scope(round));
                let is_open = writer.compare(Comparison::Equal, value, open);
                let go_on = |writer: &mut Writer| {
                    Exit::Continue(label, vec![writer.int(Binary::WrappingAdd, index, 1)])
                };
                writer.branch(is_open, go_on, |_| Exit::Break(label, settled))
            };
            writer.branch(is_left, next_round, |_| Exit::Break(label, open))
        });
        writer.push(TypeId::BOOL, Op::Loop { parameters: vec![index], initial: vec![Operand::Int(0)], block })
    };
    let is_open = writer.compare(Comparison::Equal, initial, open);
    let value = writer.choose(TypeId::BOOL, is_open, until_settled, |_| settled);
    writer.bind(result, value);
}
