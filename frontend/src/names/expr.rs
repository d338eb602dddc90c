//! Expressions, apart from names and calls.

use super::Resolver;
use super::scope::Namespace;
use super::tree::{
    Arm, Clause, Expr, ExprKind, If, IfForm, Intrinsic, Lambda, Loop, Match, Name, Suspension,
};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, Notation};

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        use ast::ExprKind as Written;
        let span = expr.span;
        let kind = match &expr.kind {
            Written::Literal(literal) => ExprKind::Literal(literal.clone()),
            Written::Interpolation(parts) => ExprKind::Interpolation(self.exprs(parts)),
            Written::Name(_) | Written::Operator(_) | Written::Field { .. } => return self.reference(expr),
            Written::Prefix { operator, operand } => {
                let operands = vec![self.expr(operand)];
                self.apply_operator(Namespace::Operator(Notation::Prefix), operator, operands, false)
            }
            Written::Infix { operator, left, right } => {
                let (left, tests_length) = self.measured(|this| this.expr(left));
                let operands = vec![left, self.expr(right)];
                self.apply_operator(Namespace::Operator(Notation::Infix), operator, operands, tests_length)
            }
            Written::ExactDivision { numerator, denominator } => ExprKind::Intrinsic(
                Intrinsic::ExactDivide,
                vec![self.expr(numerator), self.expr(denominator)],
            ),
            Written::Call { callee, arguments } => self.call(span, callee, arguments),
            Written::Lambda { parameters, result, body } => self.delayed(|this| {
                let parameters = this.patterns(parameters);
                let result = result.as_ref().map(|result| this.annotation(result));
                ExprKind::Lambda(Box::new(Lambda { name: None, parameters, result, body: this.expr(body) }))
            }),
            Written::If { condition, then, otherwise } => {
                let (condition, tests_length) = self.measured(|this| this.expr(condition));
                let then = self.expr(then);
                let (form, otherwise) = match otherwise {
                    Some(otherwise) => (IfForm::Full, self.expr(otherwise)),
                    None => (IfForm::WithoutElse, self.node(span, ExprKind::Tuple(Vec::new()))),
                };
                ExprKind::If(Box::new(If { form, condition, then, otherwise, tests_length }))
            }
            Written::Match { scrutinee, arms } => self.match_(scrutinee, arms),
            Written::Block(statements) => self.nested(|this| this.block(span, statements)),
            Written::Tuple(items) => ExprKind::Tuple(self.exprs(items)),
            Written::List(items) => {
                self.measurements += usize::from(items.is_empty());
                ExprKind::List(self.exprs(items))
            }
            Written::Range { first, last } => {
                ExprKind::Intrinsic(Intrinsic::InclusiveRange, vec![self.expr(first), self.expr(last)])
            }
            Written::Comprehension { element, clauses } => self.nested(|this| {
                let clauses = clauses.iter().map(|clause| this.clause(clause)).collect();
                ExprKind::Comprehension { element: this.boxed(element), clauses }
            }),
            Written::Record { base, fields } => ExprKind::Record {
                base: base.as_ref().map(|base| self.boxed(base)),
                fields: fields.iter().map(|field| self.field_value(field)).collect(),
            },
            Written::Index { subject, index } => {
                ExprKind::Index { subject: self.boxed(subject), index: self.boxed(index) }
            }
            Written::Slice { subject, start: Some(_), end: Some(end) } if matches!(&end.kind, Written::Name(name) if &**name == "int" && self.lookup(Namespace::Value, name).is_none()) =>
            {
                let error = Diagnostic::error(span, "inside an index, `:` makes a slice");
                self.report(error.help("a cast there needs brackets of its own: `xs[(x : int)]`"));
                ExprKind::Error(vec![self.expr(subject)])
            }
            Written::Slice { subject, start, end } => ExprKind::Slice {
                subject: self.boxed(subject),
                start: start.as_ref().map(|start| self.boxed(start)),
                end: end.as_ref().map(|end| self.boxed(end)),
            },
            Written::Cast { value, target } => {
                ExprKind::Cast { value: self.boxed(value), target: self.annotation(target) }
            }
            Written::Lazy(value) => self.suspension(Suspension::Lazy, value, None),
            Written::Async { value, annotation } => {
                self.suspension(Suspension::Promise, value, annotation.as_ref())
            }
            Written::Loop { state, driver, inner, body } => {
                self.nested(|this| this.loop_(state.as_deref(), driver, inner, body))
            }
        };
        self.node(span, kind)
    }

    pub(super) fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn suspension(
        &mut self,
        kind: Suspension,
        value: &ast::Expr,
        annotation: Option<&ast::TypeExpr>,
    ) -> ExprKind {
        let result = annotation.map(|annotation| self.annotation(annotation));
        let body = self.delayed(|this| this.expr(value));
        let thunk = Lambda { name: None, parameters: Vec::new(), result, body };
        ExprKind::Intrinsic(
            Intrinsic::Suspend(kind),
            vec![self.node(value.span, ExprKind::Lambda(Box::new(thunk)))],
        )
    }

    /// Resolves code that does not run where it stands.
    fn delayed<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.immediate.len();
        let result = self.nested(resolve);
        self.immediate.truncate(outer);
        result
    }

    fn field_value(&mut self, field: &ast::FieldValue) -> (Name, Expr) {
        let mut value = self.expr(&field.value);
        if let Some(annotation) = &field.annotation {
            let annotation = self.annotation(annotation);
            value = self.node(value.span, ExprKind::Annotated { value: Box::new(value), annotation });
        }
        self.note_field(&field.name, value.id);
        (field.name.clone(), value)
    }

    fn block(&mut self, span: Span, written: &[ast::Statement]) -> ExprKind {
        let mut statements = Vec::new();
        let (last, earlier) = match written.split_last() {
            Some((ast::Statement { kind: ast::StatementKind::Expr(last), .. }, earlier)) => {
                (Some(last), earlier)
            }
            _ => (None, written),
        };
        for statement in earlier {
            self.statement(statement, &mut statements);
        }
        if let Some(ast::Statement { kind: ast::StatementKind::Let { pattern, .. }, .. }) = written.last()
            && !matches!(pattern.kind, ast::PatternKind::Wildcard)
        {
            let warning =
                Diagnostic::warning(pattern.span, "this `let` ends its block, so nothing can use it");
            self.report(warning.help("a `let` never changes an outer name; a loop carries a value as `with s = 0 for x in xs { s + x }`"));
        }
        let value = match last {
            Some(last) => self.expr(last),
            None => self.node(written.last().map_or(span, |last| last.span), ExprKind::Tuple(Vec::new())),
        };
        ExprKind::Block { statements, value: Box::new(value) }
    }

    fn match_(&mut self, scrutinee: &ast::Expr, written: &[ast::Arm]) -> ExprKind {
        let (scrutinee, mut tests_length) = self.measured(|this| this.expr(scrutinee));
        let mut arms = Vec::new();
        for arm in written {
            self.nested(|this| {
                let ((pattern, guard), measures) = this.measured(|this| {
                    (this.pattern(&arm.pattern), arm.guard.as_ref().map(|guard| this.expr(guard)))
                });
                tests_length |= measures;
                arms.push(Arm { pattern, guard, body: this.expr(&arm.body) });
            });
        }
        let patterns: Vec<_> = arms.iter().map(|arm| &arm.pattern).collect();
        for pattern in &patterns {
            self.check_arm_for_misspelling(pattern, &patterns);
        }
        ExprKind::Match(Box::new(Match { scrutinee, arms, tests_length }))
    }

    fn clause(&mut self, clause: &ast::Clause) -> Clause {
        match clause {
            ast::Clause::For { pattern, source } => {
                let source = self.expr(source);
                Clause::For { pattern: self.pattern(pattern), source }
            }
            ast::Clause::If(condition) => Clause::If(self.expr(condition)),
        }
    }

    /// The list that a loop walks is evaluated once, so it does not see the state.
    fn loop_(
        &mut self,
        state: Option<&ast::LoopState>,
        driver: &ast::Driver,
        inner: &[ast::Clause],
        body: &ast::Expr,
    ) -> ExprKind {
        let initial = state.map(|state| self.expr(&state.initial));
        let ((pattern, driver), tests_length) = self.measured(|this| match driver {
            ast::Driver::For { pattern, source } => {
                let source = this.expr(source);
                let state = state.map(|state| this.pattern(&state.pattern));
                (state, Clause::For { pattern: this.pattern(pattern), source })
            }
            ast::Driver::While(condition) => {
                (state.map(|state| this.pattern(&state.pattern)), Clause::If(this.expr(condition)))
            }
        });
        let (inner, filters_by_length) =
            self.measured(|this| inner.iter().map(|clause| this.clause(clause)).collect());
        ExprKind::Loop(Box::new(Loop {
            state: pattern.zip(initial),
            driver,
            inner,
            body: self.expr(body),
            tests_length: tests_length || filters_by_length,
        }))
    }
}
