//! Removes the parameters and captures that a function never reads, with the arguments for them.
//!
//! Passing a value on to a dead parameter, or to the same parameter of a recursive call, is no read.
//! The parameters that are part of a closure's type stay.

use super::dead_code;
use crate::analysis::{CallGraph, Effects, count_uses};
use crate::high::{Callee, FuncId, Function, Identity, Op, Operand, Program};
use crate::table::Table;

/// For each function, whether each parameter is dead; empty where none is.
type Dead = Table<FuncId, Vec<bool>>;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let mut dead: Dead = program.functions.values().map(|_| Vec::new()).collect();
    for id in graph.bottom_up() {
        let found = find(&program.functions[id], id, graph.nodes[id].captures, &dead);
        if found.contains(&true) {
            dead[id] = found;
        }
    }
    if dead.values().all(Vec::is_empty) {
        return false;
    }
    let effects = Effects::new(program, &graph);
    for id in graph.bottom_up() {
        let function = &mut program.functions[id];
        remove(&mut function.parameters, &dead[id]);
        let mut changed = false;
        function.body.calls_mut(|call| {
            if let Callee::Function(callee) = call.callee {
                changed |= remove(&mut call.arguments, &dead[callee]);
            }
        });
        function.body.each_statement_mut(|statement| {
            if let Op::Closure { function, captures } = &mut statement.op {
                changed |= remove(captures, &dead[*function]);
            }
        });
        if changed {
            dead_code::function(function, &program.types, &effects);
        }
    }
    true
}

fn find(function: &Function, id: FuncId, captures: Option<usize>, dead: &Dead) -> Vec<bool> {
    if function.parameters.is_empty() {
        return Vec::new();
    }
    let removable = match captures {
        None => 0..function.parameters.len(),
        // A wrapper's first capture gives it its name.
        Some(captures) => usize::from(function.identity == Identity::Wrapper)..captures,
    };
    let mut uses = count_uses(function);
    function.body.calls(|call| {
        let Callee::Function(callee) = call.callee else { return };
        for (position, &argument) in call.arguments.iter().enumerate() {
            if let Operand::Var(variable) = argument
                && (dead[callee].get(position) == Some(&true)
                    || callee == id && function.parameters[position] == variable)
            {
                uses[variable] -= 1;
            }
        }
    });
    let parameters = function.parameters.iter().enumerate();
    parameters.map(|(position, &parameter)| removable.contains(&position) && uses[parameter] == 0).collect()
}

/// Whether anything was removed.
fn remove<T>(items: &mut Vec<T>, dead: &[bool]) -> bool {
    let mut flags = dead.iter();
    items.retain(|_| flags.next() != Some(&true));
    !dead.is_empty()
}
