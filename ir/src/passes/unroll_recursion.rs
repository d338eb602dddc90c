//! Inlines a small recursive function into itself, which saves most of its calls.
//!
//! It takes only functions that may call themselves more than once in one call, whose work is mostly in the calls near
//! the leaves. One that calls itself once may go millions deep, and keeps its small frame.
//!
//! Where the calls overlap, as in `f(n - 1) + f(n - 2)`, inlining shows the same call twice, but on a path that
//! has met the base case's again. So what follows is also copied onto the path that recurses, and stays there if
//! `simplify` can then share a call.

use std::mem;

use rustc_hash::FxHashMap;

use super::edit::Renaming;
use super::{inline, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::{Block, Body, Call, Callee, Exit, FuncId, Function, Label, Op, Program, Statement};

const ROUNDS: usize = 2;
/// The size, as `Body::size` counts it, that the function may reach.
const LARGEST: usize = 100;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up().filter(|&id| graph.nodes[id].mentions_itself) {
        if most_calls(&program.functions[id].body, id) < 2 {
            continue;
        }
        let original = program.functions[id].clone();
        for _ in 0..ROUNDS {
            let function = &mut program.functions[id];
            let mut calls = 0;
            function.body.each_function(|callee| calls += usize::from(callee == id));
            if function.body.size() + calls * original.body.size() > LARGEST {
                break;
            }
            changed |= inline::expand(function, &mut |callee, _| (callee == id).then_some(&original));
            tidy(program, &effects, id);
            share_calls(program, &effects, id);
        }
    }
    changed
}

fn share_calls(program: &mut Program, effects: &Effects, id: FuncId) {
    let plain = program.functions[id].clone();
    let function = &mut program.functions[id];
    let mut body = mem::take(&mut function.body);
    continue_after_calls(&mut body, function, id, &mut { LARGEST });
    function.body = body;
    tidy(program, effects, id);
    if most_calls(&program.functions[id].body, id) >= most_calls(&plain.body, id) {
        program.functions[id] = plain;
    }
}

/// Gives a way out of a scope that has called `id` its own copy of the rest of the body.
fn continue_after_calls(body: &mut Body, function: &mut Function, id: FuncId, budget: &mut usize) {
    let recurses = |op: &Op| matches!(op, Op::Scope(block) if most_calls(&block.body, id) > 0);
    let Some(position) = body.statements.iter().position(|statement| recurses(&statement.op)) else {
        if let Exit::If { then, otherwise, .. } = &mut body.exit {
            continue_after_calls(then, function, id, budget);
            continue_after_calls(otherwise, function, id, budget);
        }
        return;
    };
    let rest = Body { statements: body.statements[position + 1..].to_vec(), exit: body.exit.clone() };
    let Statement { result, op: Op::Scope(Block { label, body: inside }) } = &mut body.statements[position]
    else {
        unreachable!("the statement is a scope");
    };
    inside.each_leaf_mut(&mut |leaf| {
        if let Exit::Break(target, value) = leaf.exit
            && target == *label
            && most_calls(leaf, id) > 0
            && let Some(left) = budget.checked_sub(rest.size())
        {
            *budget = left;
            let variables = FxHashMap::from_iter([(*result, value)]);
            let mut copy = Renaming { variables, ..Renaming::default() }.copy(&rest, None, function);
            continue_after_calls(&mut copy, function, id, budget);
            leaf.statements.extend(copy.statements);
            leaf.exit = copy.exit;
        }
    });
}

/// The most calls of `id` on one path through the body, which passes once through a loop.
fn most_calls(body: &Body, id: FuncId) -> usize {
    /// `before` calls lead to the body. `reached` has the most that lead to each way out.
    fn walk(body: &Body, id: FuncId, mut before: usize, reached: &mut FxHashMap<Option<Label>, usize>) {
        for statement in &body.statements {
            if let Some(block) = statement.op.block() {
                walk(&block.body, id, before, reached);
                before = reached.get(&Some(block.label)).copied().unwrap_or(before);
            } else if let Op::Call(Call { callee: Callee::Function(callee), .. }) = statement.op {
                before += usize::from(callee == id);
            }
        }
        let way_out = match &body.exit {
            Exit::If { then, otherwise, .. } => {
                return [then, otherwise].into_iter().for_each(|branch| walk(branch, id, before, reached));
            }
            Exit::Break(label, _) | Exit::Continue(label, _) => Some(*label),
            _ => None,
        };
        reached.entry(way_out).and_modify(|most| *most = before.max(*most)).or_insert(before);
    }
    let mut reached = FxHashMap::default();
    walk(body, id, 0, &mut reached);
    reached.into_values().max().unwrap_or(0)
}
