//! Small edits that several passes make: new variables, jumps, and copies of code.

use std::collections::BTreeSet;
use std::mem;

use rustc_hash::FxHashMap;

use crate::high::{
    Block, Body, Exit, FuncId, Function, Label, Op, Operand, Program, Statement, TypeId, VarId, Variable,
};

/// Takes a function out so that it can change while the program is read. Its name, identity and
/// result stay behind.
pub fn detach(program: &mut Program, id: FuncId) -> Function {
    let function = &mut program.functions[id];
    Function {
        name: function.name.clone(),
        parameters: mem::take(&mut function.parameters),
        variables: mem::take(&mut function.variables),
        labels: mem::take(&mut function.labels),
        body: mem::take(&mut function.body),
        ..*function
    }
}

pub fn new_variable(function: &mut Function, ty: TypeId) -> VarId {
    function.variables.push(Variable { ty, name: None, site: None })
}

/// Adds a statement with a new variable to `statements`.
pub fn push(function: &mut Function, statements: &mut Vec<Statement>, ty: TypeId, op: Op) -> Operand {
    let result = new_variable(function, ty);
    statements.push(Statement { result, op });
    Operand::Var(result)
}

/// A body that does nothing but leave.
pub fn jump(exit: Exit) -> Body {
    Body { statements: Vec::new(), exit }
}

/// An operation that gives `value`. The IR has no move, so it is a scope, which `simplify` removes.
pub fn alias(function: &mut Function, value: Operand) -> Op {
    let label = function.labels.push(());
    Op::Scope(Block { label, body: jump(Exit::Break(label, value)) })
}

/// The variables that the code reads and does not define.
pub fn free_variables(body: &Body) -> BTreeSet<VarId> {
    let (own, mut free) = (body.variables(), BTreeSet::new());
    body.each_operand(|operand| free.extend(operand.variable().filter(|variable| !own.contains(variable))));
    free
}

/// Copies code into a function, with new variables and labels for those that the code defines.
#[derive(Default)]
pub struct Renaming {
    /// What stands for each variable in the copy. One that is not here stays as it is.
    pub variables: FxHashMap<VarId, Operand>,
    pub labels: FxHashMap<Label, Label>,
}

impl Renaming {
    /// `source` is the function that `body` comes from, if that is not `target`.
    pub fn copy(mut self, body: &Body, source: Option<&Function>, target: &mut Function) -> Body {
        let mut copy = body.clone();
        copy.bodies_mut(&mut |body| {
            for Statement { result, op } in &mut body.statements {
                op.operands_mut(|operand| self.read(operand));
                let mut define = |variable: &mut VarId| {
                    let mut description = source.unwrap_or(target).variables[*variable].clone();
                    if let Some(Operand::Var(site)) = description.site {
                        description.site = self.variables.get(&site).copied();
                    }
                    let fresh = target.variables.push(description);
                    self.variables.insert(mem::replace(variable, fresh), Operand::Var(fresh));
                };
                op.binders_mut(&mut define);
                define(result);
                if let Some(block) = op.block_mut() {
                    let fresh = target.labels.push(());
                    self.labels.insert(mem::replace(&mut block.label, fresh), fresh);
                }
            }
            body.exit.operands_mut(|operand| self.read(operand));
            if let Exit::Break(label, _) | Exit::Continue(label, _) = &mut body.exit {
                *label = self.labels.get(label).copied().unwrap_or(*label);
            }
        });
        copy
    }

    /// Copies a block that nothing leaves but by its own label.
    pub fn copy_block(mut self, block: &Block, function: &mut Function) -> Block {
        let label = function.labels.push(());
        self.labels.insert(block.label, label);
        Block { label, body: self.copy(&block.body, None, function) }
    }

    /// Copies an operation whose block nothing leaves but by its own label.
    pub fn copy_op(self, op: &Op, function: &mut Function) -> Op {
        let statements = vec![Statement { result: new_variable(function, TypeId::UNIT), op: op.clone() }];
        self.copy(&Body { statements, exit: Exit::Unreachable }, None, function).statements.remove(0).op
    }

    fn read(&self, operand: &mut Operand) {
        if let Operand::Var(variable) = operand
            && let Some(&renamed) = self.variables.get(variable)
        {
            *operand = renamed;
        }
    }
}
