//! Merges the loop that makes a list into the one loop that reads it, so that the list never exists.
//!
//! A `Tabulate` is pulled: its block runs at the start of each round of the reader.
//!
//! ```text
//! xs = tabulate i below n { P }                   for j below n { x = P[j for i]
//! for j below n { … element xs, j … }       →         … x … }
//! ```
//!
//! A `Build` pushes: the reader's state replaces the sink, and the reader's block replaces the `Emit`.
//! A `Build` that is only measured counts its items instead.
//!
//! Either way the producer moves down to its reader. `plan` decides where that is allowed and `merge`
//! does it. Bringing the two into one function is left to `inline`, and ranges and slices, which need
//! no loop, to `simplify`. `joins` gives each side of a `++` a reader of its own, and `siblings` makes
//! several readers one.

mod equalities;
mod joins;
mod merge;
mod plan;
mod siblings;
mod timeline;

use super::tidy;
use crate::analysis::{CallGraph, Effects};
use crate::high::{Op, Program};

/// One round fuses whole chains of one kind of producer. More are needed only where the kinds alternate,
/// and for each `++`.
const ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Tabulate,
    Build,
}

impl Kind {
    fn of(op: &Op) -> Option<Kind> {
        match op {
            Op::Tabulate { .. } => Some(Kind::Tabulate),
            Op::Build { .. } => Some(Kind::Build),
            _ => None,
        }
    }
}

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut changed = false;
    for id in graph.bottom_up() {
        for _ in 0..ROUNDS {
            let mut fused = false;
            for kind in [Kind::Tabulate, Kind::Build] {
                if let Some(plan) = plan::plan(&program.functions[id], &program.types, &effects, kind) {
                    merge::apply(&mut program.functions[id], &mut program.types, plan);
                    tidy(program, &effects, id);
                    fused = true;
                }
            }
            // A chain of readers is first made one, so that only that one need be split.
            let function = &mut program.functions[id];
            if !fused
                && (joins::split_readers(function) || siblings::merge(function, &mut program.types, &effects))
            {
                tidy(program, &effects, id);
                fused = true;
            }
            changed |= fused;
            if !fused {
                break;
            }
        }
    }
    changed
}
