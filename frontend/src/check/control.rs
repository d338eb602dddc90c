//! Branches and loops.

use super::Checker;
use super::expr::value_span;
use super::report::Role;
use crate::names::tree::{Arm, Clause, Expr, If, IfForm, Loop, Match, Pattern};
use crate::types::{Grade, Ty};

impl Checker<'_> {
    pub(super) fn if_(&mut self, expr: &Expr, branches: &If, hint: Option<Ty>) -> Ty {
        let If { form, condition, then, otherwise, tests_length } = branches;
        self.check(condition, Ty::BOOL, Role::Condition);
        self.conditionally(*tests_length, |this| match form {
            IfForm::And | IfForm::Or => {
                this.check(then, Ty::BOOL, Role::Condition);
                this.check(otherwise, Ty::BOOL, Role::Condition);
                Ty::BOOL
            }
            IfForm::WithoutElse | IfForm::Assert => {
                let found = this.infer(then, None);
                this.check(otherwise, Ty::UNIT, Role::Plain);
                if this.flow(expr.span, found, Ty::UNIT, Role::WithoutElse) { Ty::UNIT } else { Ty::ERROR }
            }
            IfForm::Full => {
                let branches = [then, otherwise].map(|branch| (value_span(branch), this.infer(branch, hint)));
                this.join(branches.into(), hint, Role::Branch)
            }
        })
    }

    pub(super) fn match_(&mut self, expr: &Expr, matching: &Match, hint: Option<Ty>) -> Ty {
        let scrutinee = self.infer(&matching.scrutinee, None);
        let errors = self.diagnostics.len();
        for arm in &matching.arms {
            self.pattern(&arm.pattern, scrutinee);
        }
        if self.is_first_check() && self.diagnostics.len() == errors {
            self.check_coverage(expr, matching);
        }
        let arm = |this: &mut Self, arm: &Arm| {
            if let Some(guard) = &arm.guard {
                this.check(guard, Ty::BOOL, Role::Condition);
            }
            (value_span(&arm.body), this.infer(&arm.body, hint))
        };
        let arms = self.conditionally(matching.tests_length, |this| {
            matching.arms.iter().map(|each| arm(this, each)).collect()
        });
        self.join(arms, hint, Role::Branch)
    }

    /// Binds the pattern to an element, and gives the source's length.
    fn walk(&mut self, pattern: &Pattern, source: &Expr) -> Grade {
        let shape = self.sequence(source, None, Role::Source);
        self.pattern(pattern, shape.parts[1]);
        self.require_irrefutable(pattern);
        shape.grade
    }

    pub(super) fn comprehension(&mut self, element: &Expr, clauses: &[Clause]) -> Ty {
        let outer = self.solver.certainty;
        let mut length = Grade::UNKNOWN_LENGTH;
        for clause in clauses {
            match clause {
                Clause::For { pattern, source } => length = self.walk(pattern, source),
                Clause::If(condition) => drop(self.check(condition, Ty::BOOL, Role::Condition)),
            }
            let is_filter = matches!(clause, Clause::If(_));
            self.solver.certainty = self.conditionally(is_filter, |this| this.solver.certainty);
        }
        let element = self.infer(element, None);
        self.solver.certainty = outer;
        let length = if clauses.len() == 1 { self.same_length_as(length) } else { Grade::UNKNOWN_LENGTH };
        self.solver.list(element, length)
    }

    pub(super) fn loop_(&mut self, looping: &Loop) -> Ty {
        let state = looping.state.as_ref().map(|(pattern, initial)| {
            let state = self.declared_by(pattern, false);
            self.check(initial, state, Role::Plain);
            self.require_irrefutable(pattern);
            (state, initial.span)
        });
        let clause = |this: &mut Self, clause: &Clause| match clause {
            Clause::For { pattern, source } => drop(this.walk(pattern, source)),
            Clause::If(condition) => drop(this.check(condition, Ty::BOOL, Role::Condition)),
        };
        clause(self, &looping.driver);
        self.conditionally(looping.tests_length, |this| {
            looping.inner.iter().for_each(|inner| clause(this, inner));
            match state {
                Some((state, initial)) => this.check(&looping.body, state, Role::NextState(initial)),
                None => this.infer(&looping.body, None),
            }
        });
        state.map_or(Ty::UNIT, |(state, _)| state)
    }
}
