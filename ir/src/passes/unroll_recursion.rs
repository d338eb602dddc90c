//! Inlines a small recursive function into itself, which saves most of its calls.
//!
//! It takes only functions that may call themselves more than once in one call, whose work is mostly in the calls near
//! the leaves. One that calls itself once may go millions deep, and keeps its small frame.

use super::{inline, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::{Body, Callee, Exit, FuncId, Op, Program};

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
        }
    }
    changed
}

/// The most calls of `id` on one path through the body, or a few more.
fn most_calls(body: &Body, id: FuncId) -> usize {
    let in_row = body.statements.iter().map(|statement| match &statement.op {
        Op::Call(call) => usize::from(matches!(call.callee, Callee::Function(callee) if callee == id)),
        op => op.block().map_or(0, |block| most_calls(&block.body, id)),
    });
    let in_exit = match &body.exit {
        Exit::If { then, otherwise, .. } => most_calls(then, id).max(most_calls(otherwise, id)),
        _ => 0,
    };
    in_row.sum::<usize>() + in_exit
}
