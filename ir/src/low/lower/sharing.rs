//! Finds what a program's tasks can reach without being handed it.

use std::collections::BTreeSet;

use crate::high::{GlobalId, Op, Program};

pub struct Sharing {
    pub has_threads: bool,
    /// Whether it may make lazy values or tasks.
    pub suspends: bool,
    /// `None` stands for all of them.
    globals: Option<BTreeSet<GlobalId>>,
}

impl Sharing {
    pub fn of(program: &Program) -> Sharing {
        // Any other entry of the session may start a task.
        if program.is_entry {
            return Sharing { has_threads: true, suspends: true, globals: None };
        }
        let (mut spawns, mut forks, mut suspends, mut pending) = (false, false, false, Vec::new());
        for id in program.reachable() {
            program.functions[id].body.each_statement(|statement| match statement.op {
                Op::Spawn(_) => (spawns, suspends) = (true, true),
                Op::Fork { .. } => (forks, suspends) = (true, true),
                Op::Delay(_) | Op::Knot => suspends = true,
                Op::Closure { function, .. } => pending.push(function),
                _ => {}
            });
        }
        // Any thread of the host may call a library.
        if !program.exports.is_empty() {
            return Sharing { has_threads: true, suspends, globals: None };
        }
        // A task runs only closures, and what they call.
        let globals = if spawns { program.globals_read_by(pending) } else { BTreeSet::new() };
        Sharing { has_threads: spawns || forks, suspends, globals: Some(globals) }
    }

    /// Whether a task may read this global.
    pub fn reaches(&self, global: GlobalId) -> bool {
        self.globals.as_ref().is_none_or(|globals| globals.contains(&global))
    }
}
