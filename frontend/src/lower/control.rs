//! Branches, tail calls and loops.

use vec3_ir::high::{Exit, Label, Op, Operand};

use super::{Lowerer, Value, widen};
use crate::names::tree::{Clause, Expr, ExprKind, Intrinsic, Literal, Loop, Pattern};
use crate::types::Concrete;

/// Where a value goes: to a label, or else out of the function.
#[derive(Clone, Copy)]
pub(super) struct Target<'t> {
    pub label: Option<Label>,
    pub ty: &'t Concrete,
}

impl<'a> Lowerer<'a> {
    /// The value of an expression that branches.
    pub(super) fn joined(&mut self, expr: &'a Expr, ty: &Concrete) -> Operand {
        if let Some(chosen) = self.chosen_branch(expr) {
            return self.operand(chosen, ty);
        }
        let block = self.block(|this, label| this.deliver(expr, Target { label: Some(label), ty }));
        self.push_value(ty.clone(), Op::Scope(block)).operand
    }

    pub(super) fn deliver(&mut self, expr: &'a Expr, target: Target) -> Exit {
        let operand = match &expr.kind {
            _ if self.must_keep_own_type(expr, target.ty) && !matches!(expr.kind, ExprKind::Call { .. }) => {
                self.operand(expr, target.ty)
            }
            ExprKind::If(branches) => {
                if let Some(chosen) = self.chosen_branch(expr) {
                    return self.deliver(chosen, target);
                }
                let condition = self.operand(&branches.condition, &Concrete::Bool);
                let deliver = |branch| move |this: &mut Self| this.deliver(branch, target);
                return self.branch(condition, deliver(&branches.then), deliver(&branches.otherwise));
            }
            ExprKind::Match(matching) => {
                let scrutinee = self.value(&matching.scrutinee);
                return self.arms(&matching.arms, &scrutinee, target);
            }
            ExprKind::Block { statements, value } => {
                self.statements(statements);
                return self.deliver(value, target);
            }
            ExprKind::Call { callee, arguments } if target.label.is_none() => {
                let (call, result) = self.call(expr, callee, arguments);
                if !widen::is_needed(&result, target.ty) {
                    return Exit::TailCall(call);
                }
                let value = self.push_value(result, Op::Call(call));
                self.widen_at(value, target.ty, expr.span)
            }
            _ => self.operand(expr, target.ty),
        };
        target.label.map_or(Exit::Return(operand), |label| Exit::Break(label, operand))
    }

    /// The live branch of an `if` that asks about types.
    fn chosen_branch(&self, expr: &'a Expr) -> Option<&'a Expr> {
        let ExprKind::If(branches) = &expr.kind else { return None };
        // Only the library can ask, and the search would be quadratic in a long chain of `||`.
        let truth = self.is_library(expr.span).then(|| self.static_truth(&branches.condition)).flatten()?;
        Some(if truth { &branches.then } else { &branches.otherwise })
    }

    fn static_truth(&self, condition: &'a Expr) -> Option<bool> {
        match &condition.kind {
            ExprKind::Intrinsic(Intrinsic::Is(test), witness) => self.passes(*test, &witness[0]),
            ExprKind::Literal(Literal::Bool(value)) => Some(*value),
            _ => self.static_truth(self.chosen_branch(condition)?),
        }
    }

    pub(super) fn comprehension(&mut self, element: &'a Expr, clauses: &'a [Clause], ty: Concrete) -> Value {
        if let [Clause::For { pattern, source }] = clauses {
            self.note_elements(pattern, source);
            let source = self.list(source);
            return self.map_list(&source, |this, item| {
                this.destructure(pattern, item);
                Value { operand: this.operand(element, &ty), ty }
            });
        }
        let layout = self.sink_of(&ty);
        let sink = self.current.builder.variable(layout);
        let block = self.block(|this, label| {
            Exit::Break(label, this.emit_all(element, clauses, &ty, Operand::Var(sink)))
        });
        self.push_value(Concrete::list(ty, None), Op::Build { sink, block })
    }

    fn emit_all(
        &mut self,
        element: &'a Expr,
        clauses: &'a [Clause],
        ty: &Concrete,
        sink: Operand,
    ) -> Operand {
        match clauses.split_first() {
            None => {
                let item = self.operand(element, ty);
                self.push(self.layout_of(sink), Op::Emit { sink, item })
            }
            Some((Clause::For { pattern, source }, inner)) => {
                self.note_elements(pattern, source);
                let source = self.list(source);
                self.fold_list(&source, sink, |this, _, item, sink| {
                    this.destructure(pattern, item);
                    this.emit_all(element, inner, ty, sink)
                })
            }
            Some((Clause::If(condition), inner)) => {
                let condition = self.operand(condition, &Concrete::Bool);
                self.update_if(condition, sink, |this| this.emit_all(element, inner, ty, sink))
            }
        }
    }

    pub(super) fn loop_(&mut self, looping: &'a Loop, ty: Concrete) -> Value {
        let initial = looping.state.as_ref().map_or(Operand::Unit, |(_, initial)| self.operand(initial, &ty));
        let initial = Value { operand: initial, ty };
        let operand = match &looping.driver {
            Clause::For { pattern, source } => self.walk(looping, pattern, source, &looping.inner, &initial),
            Clause::If(condition) => {
                let layout = self.layout_of(initial.operand);
                let variable = self.current.builder.variable(layout);
                let state = Value { operand: Operand::Var(variable), ty: initial.ty.clone() };
                let block = self.block(|this, label| {
                    this.enter_round(looping, &state);
                    let goes_on = this.operand(condition, &Concrete::Bool);
                    this.branch(
                        goes_on,
                        |this| Exit::Continue(label, vec![this.next_state(looping, &[], &state)]),
                        |_| Exit::Break(label, state.operand),
                    )
                });
                let (parameters, initial) = (vec![variable], vec![initial.operand]);
                self.push(layout, Op::Loop { parameters, initial, block })
            }
        };
        Value { operand, ..initial }
    }

    fn enter_round(&mut self, looping: &'a Loop, state: &Value) {
        if let Some((pattern, _)) = &looping.state {
            self.destructure(pattern, state.clone());
        }
    }

    /// One `for` of a loop, with the clauses inside it. Gives the last state.
    fn walk(
        &mut self,
        looping: &'a Loop,
        pattern: &'a Pattern,
        source: &'a Expr,
        inner: &'a [Clause],
        initial: &Value,
    ) -> Operand {
        self.note_elements(pattern, source);
        let list = self.list(source);
        self.fold_list(&list, initial.operand, |this, _, item, operand| {
            let state = Value { operand, ty: initial.ty.clone() };
            this.enter_round(looping, &state);
            this.destructure(pattern, item);
            this.next_state(looping, inner, &state)
        })
    }

    fn next_state(&mut self, looping: &'a Loop, clauses: &'a [Clause], state: &Value) -> Operand {
        match clauses.split_first() {
            Some((Clause::For { pattern, source }, inner)) => {
                self.walk(looping, pattern, source, inner, state)
            }
            Some((Clause::If(condition), inner)) => {
                let condition = self.operand(condition, &Concrete::Bool);
                self.update_if(condition, state.operand, |this| this.next_state(looping, inner, state))
            }
            None if looping.state.is_some() => self.operand(&looping.body, &state.ty),
            None => {
                self.value(&looping.body);
                Operand::Unit
            }
        }
    }
}
