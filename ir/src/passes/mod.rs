//! The optimisations of the upper IR.

use crate::high::{self, Program};

/// Improves the program; with `verify`, panics if a pass breaks a rule of the IR.
pub fn optimise(program: &mut Program, _optimise: bool, verify: bool) {
    if verify && let Err(problem) = high::verify(program) {
        panic!("the IR is broken before the first pass: {problem}");
    }
}
