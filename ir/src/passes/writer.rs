//! Writes new code into a function.

use std::mem;

use super::edit;
use crate::high::{
    Binary, Block, Body, Comparison, Exit, Function, Label, Op, Operand, Primitive, Statement, TypeId, VarId,
};

pub struct Writer<'a> {
    pub function: &'a mut Function,
    /// Of the body that is being written.
    pub statements: Vec<Statement>,
}

impl<'a> Writer<'a> {
    pub fn new(function: &'a mut Function) -> Self {
        Writer { function, statements: Vec::new() }
    }

    /// Offers each statement, the outer ones first, to `replace`. That either gives it back, or writes
    /// code that defines its result, which is not looked into. Says whether anything was replaced.
    pub fn replace_statements(
        function: &mut Function,
        replace: &mut dyn FnMut(&mut Writer, Statement) -> Option<Statement>,
    ) -> bool {
        let mut body = mem::take(&mut function.body);
        let changed = Writer::new(function).replace_in(&mut body, replace);
        function.body = body;
        changed
    }

    fn replace_in(
        &mut self,
        body: &mut Body,
        replace: &mut dyn FnMut(&mut Writer, Statement) -> Option<Statement>,
    ) -> bool {
        let (outer, mut changed) = (mem::take(&mut self.statements), false);
        for statement in mem::take(&mut body.statements) {
            let Some(mut kept) = replace(self, statement) else {
                changed = true;
                continue;
            };
            changed |= kept.op.block_mut().is_some_and(|block| self.replace_in(&mut block.body, replace));
            self.statements.push(kept);
        }
        body.statements = mem::replace(&mut self.statements, outer);
        if let Exit::If { then, otherwise, .. } = &mut body.exit {
            changed |= self.replace_in(then, replace) | self.replace_in(otherwise, replace);
        }
        changed
    }

    pub fn type_of(&self, operand: impl Into<Operand>) -> TypeId {
        self.function.type_of(operand.into())
    }

    pub fn variable(&mut self, ty: TypeId) -> VarId {
        edit::new_variable(self.function, ty)
    }

    pub fn push(&mut self, ty: TypeId, op: Op) -> Operand {
        edit::push(self.function, &mut self.statements, ty, op)
    }

    pub fn define(&mut self, result: VarId, op: Op) {
        self.statements.push(Statement { result, op });
    }

    pub fn bind(&mut self, result: VarId, value: Operand) {
        let op = edit::alias(self.function, value);
        self.define(result, op);
    }

    pub fn int(&mut self, op: Binary, left: impl Into<Operand>, right: impl Into<Operand>) -> Operand {
        self.push(TypeId::INT, Op::Binary(op, left.into(), right.into()))
    }

    pub fn compare(
        &mut self,
        test: Comparison,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Operand {
        self.push(TypeId::BOOL, Op::Binary(Binary::Compare(test), left.into(), right.into()))
    }

    pub fn smaller(&mut self, left: Operand, right: Operand) -> Operand {
        let is_left = self.compare(Comparison::Less, left, right);
        self.choose(TypeId::INT, is_left, |_| left, |_| right)
    }

    pub fn larger(&mut self, left: Operand, right: Operand) -> Operand {
        let is_right = self.compare(Comparison::Less, left, right);
        self.choose(TypeId::INT, is_right, |_| right, |_| left)
    }

    pub fn primitive(&mut self, primitive: Primitive, operands: Vec<Operand>) -> Operand {
        self.push(TypeId::of_kind(primitive.signature().result), Op::Primitive(primitive, operands))
    }

    pub fn body(&mut self, write: impl FnOnce(&mut Self) -> Exit) -> Body {
        let outer = mem::take(&mut self.statements);
        let exit = write(self);
        Body { statements: mem::replace(&mut self.statements, outer), exit }
    }

    pub fn block(&mut self, write: impl FnOnce(&mut Self, Label) -> Exit) -> Block {
        let label = self.function.labels.push(());
        Block { label, body: self.body(|this| write(this, label)) }
    }

    /// A block that gives one value at its end.
    pub fn block_of(&mut self, write: impl FnOnce(&mut Self) -> Operand) -> Block {
        self.block(|this, label| Exit::Break(label, write(this)))
    }

    pub fn branch(
        &mut self,
        condition: Operand,
        then: impl FnOnce(&mut Self) -> Exit,
        otherwise: impl FnOnce(&mut Self) -> Exit,
    ) -> Exit {
        Exit::If { condition, then: self.body(then).into(), otherwise: self.body(otherwise).into() }
    }

    pub fn choose(
        &mut self,
        ty: TypeId,
        condition: Operand,
        then: impl FnOnce(&mut Self) -> Operand,
        otherwise: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let block = self.block(|this, label| {
            this.branch(
                condition,
                |this| Exit::Break(label, then(this)),
                |this| Exit::Break(label, otherwise(this)),
            )
        });
        self.push(ty, Op::Scope(block))
    }

    /// The same loop over `count` of its rounds, from the one whose index is `start`.
    pub fn part_of_loop(&mut self, mut op: Op, start: Operand, rounds: Operand) -> Op {
        let (Op::For { count, index, block, .. } | Op::Tabulate { count, index, block }) = &mut op else {
            unreachable!("only a for or a tabulate has rounds");
        };
        let position = self.variable(TypeId::INT);
        let shifted = Op::Binary(Binary::WrappingAdd, position.into(), start);
        block.body.statements.insert(0, Statement { result: mem::replace(index, position), op: shifted });
        *count = rounds;
        op
    }
}
