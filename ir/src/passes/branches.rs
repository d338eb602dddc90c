//! Sends each path through `a && b` or `a || b` straight to the branch that it decides on.
//!
//! ```text
//! c = scope l0 { if a { break l0 true } else { break l0 b } }
//! if c { T } else { E }
//! ```
//!
//! becomes `scope l1 { if a { break l1 } else { if b { break l1 } else { E } } }; T`. A branch that one
//! path reaches moves to that path, and any other gets a label; nothing is copied. It runs last, since
//! the bools that it removes keep the code in one row for `fuse`.

use std::mem;

use super::{edit, tidy};
use crate::analysis::{CallGraph, Effects, count_uses};
use crate::high::{Block, Body, Exit, Function, Label, Op, Operand, Program, Statement, TypeId, VarId};
use crate::table::Table;

pub fn run(program: &mut Program) -> bool {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    let mut any_changed = false;
    for id in graph.bottom_up() {
        let function = &mut program.functions[id];
        let uses = count_uses(function);
        let mut whole = mem::take(&mut function.body);
        let mut changed = false;
        whole.bodies_mut(&mut |body| {
            move_conditions_into_scopes(body, &uses);
            while body.statements.last().is_some_and(|last| decides(last, &body.exit, &uses)) {
                thread(function, body);
                changed = true;
            }
        });
        function.body = whole;
        if changed {
            tidy(program, &effects, id);
        }
        any_changed |= changed;
    }
    any_changed
}

/// Whether the statement is a scope or loop whose value serves only as the exit's condition.
fn decides(statement: &Statement, exit: &Exit, uses: &Table<VarId, usize>) -> bool {
    matches!(statement.op, Op::Scope(_) | Op::Loop { .. })
        && matches!(exit, Exit::If { condition, .. } if *condition == Operand::Var(statement.result))
        && uses[statement.result] == 1
}

/// Puts a condition next to its `If` where only the start of a scope stands between them.
fn move_conditions_into_scopes(body: &mut Body, uses: &Table<VarId, usize>) {
    for mut statement in mem::take(&mut body.statements) {
        if let Op::Scope(Block { body: inner, .. }) = &mut statement.op
            && inner.statements.is_empty()
        {
            inner.statements.extend(body.statements.pop_if(|last| decides(last, &inner.exit, uses)));
        }
        body.statements.push(statement);
    }
}

/// One of the two branches, and how the paths that choose it get there.
struct Branch {
    body: Body,
    /// `None` if the body moves to its only path.
    label: Option<Label>,
}

impl Branch {
    fn enter(&mut self) -> Body {
        match self.label {
            Some(label) => edit::jump(Exit::Break(label, Operand::Unit)),
            None => mem::take(&mut self.body),
        }
    }
}

fn thread(function: &mut Function, body: &mut Body) {
    let (Some(mut decision), Exit::If { then, otherwise, .. }) =
        (body.statements.pop(), mem::take(&mut body.exit))
    else {
        unreachable!("the body ends in a decision");
    };
    // A branch that moved into a loop would count as part of it.
    let mut has_loop = matches!(decision.op, Op::Loop { .. });
    let block = decision.op.block_mut().expect("a decision has a block");
    block.body.each_statement(|statement| has_loop |= matches!(statement.op, Op::Loop { .. }));
    let mut values = Vec::new();
    block.body.bodies(&mut |leaf| match leaf.exit {
        Exit::Break(label, value) if label == block.label => values.push(value),
        _ => {}
    });
    let mut branches = [(then, true), (otherwise, false)].map(|(body, truth)| {
        let paths = values.iter().filter(|&&value| value != Operand::Bool(!truth)).count();
        Branch { body: *body, label: (paths > 1 || has_loop).then(|| function.labels.push(())) }
    });
    block.body.each_leaf_mut(&mut |leaf| match leaf.exit {
        Exit::Break(label, Operand::Bool(truth)) if label == block.label => {
            let branch = branches[usize::from(!truth)].enter();
            leaf.statements.extend(branch.statements);
            leaf.exit = branch.exit;
        }
        Exit::Break(label, condition) if label == block.label => {
            let [then, otherwise] = branches.each_mut().map(|branch| Box::new(branch.enter()));
            leaf.exit = Exit::If { condition, then, otherwise };
        }
        _ => {}
    });
    let mut threaded = Body { statements: vec![decision], exit: Exit::Unreachable };
    for Branch { body: mut after, label } in branches {
        if let Some(label) = label {
            let result = edit::new_variable(function, TypeId::UNIT);
            after.statements.insert(0, Statement { result, op: Op::Scope(Block { label, body: threaded }) });
            threaded = after;
        }
    }
    body.statements.extend(threaded.statements);
    body.exit = threaded.exit;
}
