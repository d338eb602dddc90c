//! Turns a function's tail calls of itself into a loop.
//!
//! A parameter that every such call passes on unchanged does not become loop state, so a closure or a
//! constant in it stays known to other passes. Tail calls of other functions are left to the backends.

use std::mem;

use super::edit;
use crate::high::{Block, Body, Callee, Exit, FuncId, Function, Op, Operand, Program};

pub fn run(program: &mut Program) -> bool {
    let mut changed = false;
    for id in program.reachable() {
        changed |= function(&mut program.functions[id], id);
    }
    changed
}

pub fn function(function: &mut Function, id: FuncId) -> bool {
    let Some(varies) = varying_parameters(function, id) else { return false };
    let (mut parameters, mut initial) = (Vec::new(), Vec::new());
    for position in (0..varies.len()).filter(|&position| varies[position]) {
        let state = function.parameters[position];
        let parameter = function.variables.push(function.variables[state].clone());
        function.parameters[position] = parameter;
        parameters.push(state);
        initial.push(Operand::Var(parameter));
    }
    let mut body = mem::take(&mut function.body);
    let label = function.labels.push(());
    body.each_leaf_mut(&mut |leaf| match &leaf.exit {
        Exit::Return(value) => leaf.exit = Exit::Break(label, *value),
        exit => {
            if let Some(arguments) = self_call(exit, id) {
                let next = arguments.iter().zip(&varies).filter(|(_, varies)| **varies);
                leaf.exit = Exit::Continue(label, next.map(|(&argument, _)| argument).collect());
            }
        }
    });
    let mut statements = Vec::new();
    let op = Op::Loop { parameters, initial, block: Block { label, body } };
    let result = edit::push(function, &mut statements, function.result, op);
    function.body = Body { statements, exit: Exit::Return(result) };
    true
}

/// Which parameters some tail call changes; `None` if the function makes no tail call of itself.
fn varying_parameters(function: &Function, id: FuncId) -> Option<Vec<bool>> {
    let mut varies = None;
    function.body.bodies(&mut |body| {
        let Some(arguments) = self_call(&body.exit, id) else { return };
        let varies = varies.get_or_insert_with(|| vec![false; arguments.len()]);
        for (position, &parameter) in function.parameters.iter().enumerate() {
            varies[position] |= arguments[position] != Operand::Var(parameter);
        }
    });
    varies
}

fn self_call(exit: &Exit, id: FuncId) -> Option<&[Operand]> {
    match exit {
        Exit::TailCall(call) if matches!(call.callee, Callee::Function(callee) if callee == id) => {
            Some(&call.arguments)
        }
        _ => None,
    }
}
