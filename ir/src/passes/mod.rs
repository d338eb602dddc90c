//! The optimisations of the upper IR, one pass a file.
//!
//! Every pass keeps to the same rules.
//!
//! - It removes no failure and adds none, and moves no failure or endless loop across an effect
//!   such as printing. Only which of two failures in pure code comes first may change.
//! - It keeps no list alive past an update of that list, which would turn the update into a copy.
//! - A tail call stays a tail call.
//! - Its time is close to linear in the size of the program, and what it copies has a budget.
//!
//! A pass tidies the functions that it changes, so later rounds cost little where nothing happens.
//! Functions that `main` no longer reaches stay in the table and may be ill formed.

mod accumulate;
mod branches;
mod calculus;
mod dead_code;
mod dead_parameters;
mod edit;
mod fuse;
mod globals;
mod inline;
mod interior;
mod parallelise;
mod preallocate;
mod promote;
mod ranges;
mod settle;
mod simplify;
mod specialise;
mod tail_calls;
#[cfg(test)]
mod tests;
mod unroll_recursion;
mod vacate;
mod version;
mod writer;

use crate::Settings;
use crate::analysis::{CallGraph, Effects};
use crate::high::{self, FuncId, Program};

/// Each round sees through one more layer of functions that take or return functions.
const ROUNDS: usize = 6;

/// Improves the program. Without `optimise` it does only what the language promises. With `verify` it
/// panics if a pass breaks a rule of the IR.
pub fn optimise(program: &mut Program, Settings { optimise, threads, .. }: Settings, verify: bool) {
    let mut run = |name: &str, pass: fn(&mut Program) -> bool| {
        let changed = pass(program);
        if verify && let Err(problem) = high::verify(program) {
            panic!("the IR is broken after {name}: {problem}");
        }
        changed
    };
    run("the front end", |_| false);
    if optimise {
        run("accumulate", accumulate::run);
    }
    run("tail_calls", tail_calls::run);
    if !optimise {
        run("ranges", ranges::run);
        run("calculus", calculus::finish);
        return;
    }
    run("tidy", tidy_all);
    for _ in 0..ROUNDS {
        let changed = run("globals", globals::run)
            | run("specialise", specialise::run)
            | run("inline", inline::run)
            | run("formulas", calculus::fold)
            | run("dead_parameters", dead_parameters::run);
        if !changed {
            break;
        }
    }
    run("fuse", fuse::run);
    run("promote", promote::run);
    run("vacate", vacate::run);
    run("unroll_recursion", unroll_recursion::run);
    run("calculus", calculus::finish);
    run("preallocate", preallocate::run);
    if threads {
        run("parallelise", parallelise::run);
    }
    run("small_items", settle::small_items::run);
    run("interior", interior::run);
    run("version", version::run);
    run("settle", settle::run);
    run("branches", branches::run);
}

fn tidy_all(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    graph.bottom_up().for_each(|id| tidy(program, &effects, id));
    true
}

/// Clears away what another pass leaves behind in one function.
fn tidy(program: &mut Program, effects: &Effects, id: FuncId) {
    simplify::function(program, effects, id);
    dead_code::function(&mut program.functions[id], &program.types, effects);
}
