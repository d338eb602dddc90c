//! Puts a function together statement by statement.

use std::mem;
use std::rc::Rc;

use super::{Body, Exit, Function, Identity, Label, Op, Operand, Statement, TypeId, VarId, Variable};
use crate::table::Table;

#[derive(Default)]
pub struct Builder {
    pub parameters: Vec<VarId>,
    pub variables: Table<VarId, Variable>,
    labels: Table<Label, ()>,
    statements: Vec<Statement>,
}

/// The statements of a body that waits while a nested one is built.
#[must_use]
pub struct Outer(Vec<Statement>);

impl Builder {
    pub fn variable(&mut self, ty: TypeId) -> VarId {
        self.variables.push(Variable { ty, name: None, site: None })
    }

    pub fn parameter(&mut self, ty: TypeId) -> Operand {
        let parameter = self.variable(ty);
        self.parameters.push(parameter);
        Operand::Var(parameter)
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(())
    }

    pub fn type_of(&self, operand: Operand) -> TypeId {
        super::type_of(&self.variables, operand)
    }

    pub fn push(&mut self, ty: TypeId, op: Op) -> Operand {
        let result = self.variable(ty);
        self.statements.push(Statement { result, op });
        Operand::Var(result)
    }

    /// The result of the last statement, if that makes a whole list and has no site yet.
    pub fn unplaced_list(&self) -> Option<VarId> {
        let Statement { result, op } = self.statements.last()?;
        let makes_list = matches!(op, Op::Range { .. } | Op::Tabulate { .. });
        (makes_list && self.variables[*result].site.is_none()).then_some(*result)
    }

    /// Starts a nested body.
    pub fn open(&mut self) -> Outer {
        Outer(mem::take(&mut self.statements))
    }

    /// Ends the nested body, and goes on with the one around it.
    pub fn close(&mut self, outer: Outer, exit: Exit) -> Body {
        Body { statements: mem::replace(&mut self.statements, outer.0), exit }
    }

    /// Goes on with a finished body, and gives its exit.
    pub fn append(&mut self, body: Body) -> Exit {
        self.statements.extend(body.statements);
        body.exit
    }

    pub fn finish(self, name: Rc<str>, identity: Identity, result: TypeId, exit: Exit) -> Function {
        let Builder { parameters, variables, labels, statements } = self;
        Function {
            name,
            identity,
            site: None,
            parameters,
            result,
            variables,
            labels,
            body: Body { statements, exit },
        }
    }
}
