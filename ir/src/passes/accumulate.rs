//! Turns a recursion that ends in `::` or `++` into a loop that fills the list from its front.
//!
//! ```text
//! f(x) = … item :: f(y)          f(x) = g(x, [], 0)
//!        … other            →    g(x, front, depth) = … g(y, front ++ [item], depth + 1)
//!                                                     … front ++ other
//! ```
//!
//! `tail_calls` then makes the loop. The depth is still counted, so that a recursion without an end
//! fails as it would on the stack and does not fill the memory.

use std::mem;

use super::edit;
use super::writer::Writer;
use crate::high::{
    Binary, Block, Body, Call, Callee, Comparison, Exit, Failure, FuncId, Function, Op, Operand, Program,
    Statement, Type, TypeId, Types,
};

/// About what the stack holds of the smallest frames.
const MAX_DEPTH: i64 = 1 << 25;
/// How many items the list has room for at first, for each list among the arguments.
const MAX_ROOM: i64 = 13;

pub fn run(program: &mut Program) -> bool {
    let mut changed = false;
    for id in program.reachable() {
        if is_linear(&program.functions[id], id) {
            let worker = program.functions.next_id();
            program.functions.push(accumulating(
                program.functions[id].clone(),
                &mut program.types,
                id,
                worker,
            ));
            hand_over(&mut program.functions[id], worker);
            changed = true;
        }
    }
    changed
}

fn is_call_of(call: &Call, id: FuncId) -> bool {
    matches!(call.callee, Callee::Function(callee) if callee == id)
}

/// The position of a call of `id` that nothing follows but adding to its front and returning that.
fn extended_call(body: &Body, id: FuncId) -> Option<usize> {
    let Exit::Return(mut value) = body.exit else { return None };
    for (position, statement) in body.statements.iter().enumerate().rev() {
        match statement.op {
            _ if Operand::Var(statement.result) != value => return None,
            Op::Call(ref call) => return is_call_of(call, id).then_some(position),
            Op::Prepend { list, .. } => value = list,
            Op::Concat(front, list) if front != list => value = list,
            _ => return None,
        }
    }
    None
}

/// Whether it calls itself, and only in ways that a loop can stand for.
fn is_linear(function: &Function, id: FuncId) -> bool {
    let (mut extended, mut calls) = (0, 0);
    function.body.bodies(&mut |body| {
        let Some(position) = extended_call(body, id) else { return };
        // An addition that reads the call's result twice cannot come before it.
        let later = &body.statements[position..];
        let is_later = |operand| later.iter().any(|statement| Operand::Var(statement.result) == operand);
        extended +=
            usize::from(later.len() > 1 && !later.iter().any(|each| added(&each.op).is_some_and(is_later)));
    });
    function.body.each_statement(|statement| {
        calls += usize::from(matches!(&statement.op, Op::Call(call) if is_call_of(call, id)));
    });
    extended > 0 && extended == calls && function.site.is_some()
}

fn added(op: &Op) -> Option<Operand> {
    if let Op::Prepend { item: added, .. } | Op::Concat(added, _) = *op { Some(added) } else { None }
}

fn accumulating(mut function: Function, types: &mut Types, id: FuncId, worker: FuncId) -> Function {
    let (ty, site) = (function.result, Operand::Site(function.site.expect("it has a place")));
    let mut parts: Vec<_> = function.parameters.iter().map(|&each| function.variables[each].ty).collect();
    parts.push(types.element(ty));
    let [front, depth] = [ty, TypeId::INT].map(|ty| edit::new_variable(&mut function, ty));
    let own: Vec<_> = function.parameters.iter().copied().map(Operand::Var).collect();
    function.parameters.extend([front, depth]);
    let (front, depth) = (Operand::Var(front), Operand::Var(depth));
    let again = |mut arguments: Vec<Operand>, state: [Operand; 2]| {
        arguments.extend(state);
        Exit::TailCall(Call { callee: Callee::Function(worker), arguments, site: None })
    };
    let descend = |writer: &mut Writer, arguments, longer| {
        let condition = writer.compare(Comparison::Less, depth, MAX_DEPTH);
        writer.push(TypeId::UNIT, Op::Check { condition, failure: Failure::Depth, values: Vec::new(), site });
        again(arguments, [longer, writer.int(Binary::WrappingAdd, depth, 1)])
    };

    // The paths that add one item meet before they do, so that selects can take the place of their branch.
    let (meeting, step_type) = (function.labels.push(()), types.intern(Type::Tuple(parts.clone())));
    let mut is_kept: Option<Vec<bool>> = None;
    let mut whole = mem::take(&mut function.body);
    let mut writer = Writer::new(&mut function);
    whole.each_leaf_mut(&mut |leaf| {
        let extension = extended_call(leaf, id).map(|position| leaf.statements.split_off(position));
        leaf.exit = match (extension.as_deref(), mem::take(&mut leaf.exit)) {
            (
                Some([Statement { op: Op::Call(call), .. }, Statement { op: Op::Prepend { item, .. }, .. }]),
                _,
            ) => {
                let flags = is_kept.get_or_insert_with(|| vec![true; own.len()]).iter_mut();
                flags.zip(own.iter().zip(&call.arguments)).for_each(|(flag, (old, new))| *flag &= old == new);
                Exit::Break(
                    meeting,
                    writer.push(step_type, Op::Tuple([&call.arguments, &[*item][..]].concat())),
                )
            }
            (Some([Statement { op: Op::Call(call), .. }, additions @ ..]), _) => {
                let longer = additions.iter().rev().fold(front, |list, statement| match statement.op {
                    Op::Prepend { item, .. } => writer.push(ty, Op::Append { list, item }),
                    Op::Concat(items, _) => writer.push(ty, Op::Concat(list, items)),
                    _ => unreachable!("only additions follow the call"),
                });
                descend(&mut writer, call.arguments.clone(), longer)
            }
            (_, Exit::Return(back)) => Exit::Return(writer.push(ty, Op::Concat(front, back))),
            (_, Exit::TailCall(call)) if is_call_of(&call, id) => again(call.arguments, [front, depth]),
            // It was a tail call of the outermost call alone.
            (_, Exit::TailCall(call)) => {
                let (is_outermost, inner) = (writer.compare(Comparison::Equal, depth, 0), call.clone());
                writer.branch(
                    is_outermost,
                    |_| Exit::TailCall(call),
                    |writer| {
                        let back = writer.push(ty, Op::Call(inner));
                        Exit::Return(writer.push(ty, Op::Concat(front, back)))
                    },
                )
            }
            (_, exit) => exit,
        };
        leaf.statements.append(&mut writer.statements);
    });
    let Some(is_kept) = is_kept else { return Function { body: whole, ..function } };
    let body = writer.body(|writer| {
        let step = writer.push(step_type, Op::Scope(Block { label: meeting, body: whole }));
        let mut part = |index: usize| writer.push(parts[index], Op::Item(step, index as u32));
        // An argument that never changes must be seen not to, or a closure in it would not stay known.
        let arguments =
            (0..own.len()).map(|index| if is_kept[index] { own[index] } else { part(index) }).collect();
        let item = part(own.len());
        let longer = writer.push(ty, Op::Append { list: front, item });
        descend(writer, arguments, longer)
    });
    Function { body, ..function }
}

fn hand_over(function: &mut Function, worker: FuncId) {
    let (ty, mut arguments) =
        (function.result, Vec::from_iter(function.parameters.iter().copied().map(Operand::Var)));
    function.body = Writer::new(function).body(|writer| {
        // The result is often as long as the lists that it is made from.
        let mut room = Operand::Int(1);
        for &argument in &arguments {
            if writer.type_of(argument) == ty {
                let length = writer.push(TypeId::INT, Op::Length(argument));
                let length = writer.smaller(length, Operand::Int(MAX_ROOM));
                room = writer.int(Binary::WrappingAdd, room, length);
            }
        }
        let empty = if room == Operand::Int(1) { Op::List(Vec::new()) } else { Op::Reserve(room) };
        arguments.extend([writer.push(ty, empty), Operand::Int(0)]);
        Exit::TailCall(Call { callee: Callee::Function(worker), arguments, site: None })
    });
}
