//! Inlines a small recursive function into itself, which saves most of its calls.
//!
//! It takes only functions that call themselves more than once, whose work is mostly in the calls near
//! the leaves. One that calls itself once may go millions deep, and keeps its small frame.

use super::{inline, tidy};
use crate::analysis::{CallGraph, Effects};
use crate::high::Program;

const ROUNDS: usize = 2;
/// The size, as `Body::size` counts it, that the function may reach.
const LARGEST: usize = 100;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up().filter(|&id| graph.nodes[id].mentions_itself) {
        let original = program.functions[id].clone();
        for _ in 0..ROUNDS {
            let function = &mut program.functions[id];
            let mut calls = 0;
            function.body.each_function(|callee| calls += usize::from(callee == id));
            if calls < 2 || function.body.size() + calls * original.body.size() > LARGEST {
                break;
            }
            changed |= inline::expand(function, &mut |callee, _| (callee == id).then_some(&original));
            tidy(program, &effects, id);
        }
    }
    changed
}
