//! Removes the statements whose value nobody reads and that can neither fail nor act.
//!
//! An unread statement that must still run loses its value instead: a scope or loop gives `()`, and a
//! `Tabulate` becomes a `For` that makes no list. Code that no run reaches is left to `simplify`, an
//! unread `Build` that may fail to `fuse`, and parameters and globals to their own passes.

use std::mem;

use vec3_runtime::Effect;

use super::edit;
use crate::analysis::{Behaviour, Effects};
use crate::high::{Body, Exit, Function, Label, Op, Operand, Statement, Type, TypeId, Types, VarId};
use crate::table::{Id, Table};

pub fn function(function: &mut Function, types: &Types, effects: &Effects) {
    let behaviours = effects.of_statements(function);
    let mut body = mem::take(&mut function.body);
    let is_read = vec![false; function.variables.len()];
    let is_ignored = function.labels.values().map(|()| false).collect();
    Sweep { function, types, behaviours, is_read, is_ignored }.body(&mut body);
    function.body = body;
}

/// Walks backwards, so that every read of a variable is seen before its definition.
struct Sweep<'a> {
    function: &'a mut Function,
    types: &'a Types,
    behaviours: Table<VarId, Behaviour>,
    is_read: Vec<bool>,
    /// The labels whose breaks need carry no value.
    is_ignored: Table<Label, bool>,
}

impl Sweep<'_> {
    fn read(&mut self, operand: Operand) {
        if let Operand::Var(variable) = operand {
            self.is_read[variable.index()] = true;
        }
    }

    fn body(&mut self, body: &mut Body) {
        match &mut body.exit {
            Exit::If { then, otherwise, .. } => {
                self.body(then);
                self.body(otherwise);
            }
            Exit::Break(label, value) if self.is_ignored[*label] => *value = Operand::Unit,
            _ => {}
        }
        body.exit.operands(|&operand| self.read(operand));
        body.statements.reverse();
        body.statements.retain_mut(|statement| self.statement(statement));
        body.statements.reverse();
    }

    /// Whether the statement stays.
    fn statement(&mut self, statement: &mut Statement) -> bool {
        if !self.is_read[statement.result.index()] {
            let Behaviour { effect, escapes } = self.behaviours[statement.result];
            if effect == Effect::Pure && !escapes {
                return false;
            }
            self.drop_value(statement);
        }
        if let Some(block) = statement.op.block_mut() {
            self.body(&mut block.body);
        }
        statement.op.operands(|&operand| self.read(operand));
        true
    }

    fn drop_value(&mut self, Statement { result, op }: &mut Statement) {
        let label = match op {
            _ if matches!(self.types[self.function.variables[*result].ty], Type::Sink(_)) => return,
            Op::Scope(block) | Op::Loop { block, .. } | Op::Tabulate { block, .. } => block.label,
            _ => return,
        };
        self.is_ignored[label] = true;
        self.function.variables[*result].ty = TypeId::UNIT;
        *op = match mem::replace(op, Op::Absurd) {
            Op::Tabulate { count, index, block } => {
                let state = edit::new_variable(self.function, TypeId::UNIT);
                Op::For { count, index, state, initial: Operand::Unit, block }
            }
            other => other,
        };
    }
}
