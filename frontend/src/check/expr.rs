//! The types of expressions: literals, names, compounds and their parts.

use std::rc::Rc;

use super::Checker;
use super::report::Role;
use crate::diagnostic::Diagnostic;
use crate::names::tree::{Expr, ExprKind, Literal, Name};
use crate::source::Span;
use crate::types::{Certainty, Grade, GradeKind, Head, LengthRule, Level, Mismatch, Shape, Ty};

pub(super) fn type_of_literal(literal: &Literal) -> Ty {
    match literal {
        Literal::Bool(_) => Ty::BOOL,
        Literal::Int(_) => Ty::INT,
        Literal::Big(_) => Ty::number(Level::Big),
        Literal::Rational(..) => Ty::number(Level::Rational),
        Literal::Float(_) => Ty::number(Level::Float),
        Literal::Imaginary(_) => Ty::number(Level::Complex),
        Literal::Char(_) => Ty::CHAR,
        Literal::Text(_) => Ty::TEXT,
    }
}

/// The part of an expression that gives its value.
pub(super) fn value_span(expr: &Expr) -> Span {
    match &expr.kind {
        ExprKind::Block { value, .. } => value_span(value),
        _ => expr.span,
    }
}

impl Checker<'_> {
    /// Gives the expression's own type.
    pub(super) fn check(&mut self, expr: &Expr, expected: Ty, role: Role) -> Ty {
        let found = self.infer(expr, Some(expected));
        self.flow(value_span(expr), found, expected, role);
        found
    }

    /// `hint` is the type that the value will flow into. It lets errors inside a lambda show where
    /// they are, and allows rows of different lengths and, where it is `any`, values of different types.
    pub(super) fn infer(&mut self, expr: &Expr, hint: Option<Ty>) -> Ty {
        let ty = match &expr.kind {
            ExprKind::Error(parts) => {
                self.infer_all(parts);
                Ty::ERROR
            }
            ExprKind::Literal(literal) => type_of_literal(literal),
            ExprKind::Interpolation(parts) => {
                self.infer_shown(parts);
                Ty::TEXT
            }
            ExprKind::Variable(binding) => match self.entry(*binding) {
                Some(super::Entry { scheme: Some(scheme), .. }) => self
                    .attempt(expr.span, Ty::ERROR, Role::Plain, |solver| solver.instantiate(&scheme))
                    .unwrap_or(Ty::ERROR),
                entry => entry.map_or(Ty::ERROR, |entry| entry.ty),
            },
            ExprKind::Intrinsic(intrinsic, arguments) => self.intrinsic(expr, *intrinsic, arguments, hint),
            ExprKind::Construct(constructor, fields) => self.construct(*constructor, fields),
            ExprKind::Call { callee, arguments } => self.call(expr, callee, arguments),
            ExprKind::Lambda(lambda) => {
                let signature = self.signature(expr, lambda, hint);
                self.conditionally(false, |this| this.body(lambda, signature));
                signature
            }
            ExprKind::If(branches) => self.if_(expr, branches, hint),
            ExprKind::Match(matching) => self.match_(expr, matching, hint),
            ExprKind::Block { statements, value } => {
                self.statements(statements);
                self.infer(value, hint)
            }
            ExprKind::Tuple(items) => {
                let hints = self.hinted(hint, &Head::Tuple(items.len()));
                let hint_for = |index: usize| hints.as_ref().map(|shape| shape.parts[index]);
                let items =
                    items.iter().enumerate().map(|(index, item)| self.infer(item, hint_for(index))).collect();
                self.solver.tuple(items)
            }
            ExprKind::List(items) => self.list(items, hint),
            ExprKind::Comprehension { element, clauses } => self.comprehension(element, clauses),
            ExprKind::Record { base: None, fields } => self.record_literal(fields, hint),
            ExprKind::Record { base: Some(base), fields } => self.record_update(base, fields),
            ExprKind::Field { record, name } => {
                let ty = self.infer(record, None);
                self.field(name, ty)
            }
            ExprKind::Index { subject, index } => self.index(expr, subject, index),
            ExprKind::Slice { subject, start, end } => {
                self.slice(expr, subject, [start.as_deref(), end.as_deref()])
            }
            ExprKind::Cast { value, target } => self.cast(expr, value, target),
            ExprKind::Annotated { value, annotation } => {
                let declared = self.annotation(annotation, false);
                self.check(value, declared, Role::Plain);
                declared
            }
            ExprKind::Loop(looping) => self.loop_(looping),
        };
        self.record(expr.id, ty)
    }

    pub(super) fn infer_all(&mut self, exprs: &[Expr]) -> Vec<Ty> {
        exprs.iter().map(|expr| self.infer(expr, None)).collect()
    }

    pub(super) fn hinted(&self, hint: Option<Ty>, head: &Head) -> Option<Shape> {
        self.solver.shape(hint?).filter(|shape| shape.head == *head).cloned()
    }

    /// The shape of an expression that must be a list or a string.
    pub(super) fn sequence(&mut self, expr: &Expr, hint: Option<Ty>, role: Role) -> Shape {
        let ty = self.infer(expr, hint);
        self.expect(expr.span, ty, Head::Sequence, role)
    }

    fn list(&mut self, items: &[Expr], hint: Option<Ty>) -> Ty {
        let mut element_hint = self.hinted(hint, &Head::Sequence).map(|shape| shape.parts[1]);
        let inner_hint = element_hint.or(hint.filter(|&hint| hint == Ty::ANY));
        let types: Vec<_> = items.iter().map(|item| (item.span, self.infer(item, inner_hint))).collect();
        // A list that goes into an `any` is mixed only if it has to be.
        if hint == Some(Ty::ANY) && types.iter().any(|&(_, ty)| !self.solver.look_alike(ty, types[0].1)) {
            element_hint = hint;
        }
        let element = self.join(types, element_hint, Role::Element);
        let is_declared_ragged =
            self.hinted(element_hint, &Head::Sequence).is_some_and(|row| row.grade == Grade::UNKNOWN_LENGTH);
        if self.is_first_check() && !is_declared_ragged && inner_hint != Some(Ty::ANY) {
            self.reject_ragged_rows(items, element);
        }
        let length = self.solver.counted_length(items.len());
        self.solver.list(element, length)
    }

    fn reject_ragged_rows(&mut self, rows: &[Expr], row_type: Ty) {
        let mut lengths = rows.iter().filter_map(|row| match &row.kind {
            ExprKind::List(items) if !items.is_empty() => Some((row.span, items.len())),
            _ => None,
        });
        let Some((first, expected)) = lengths.next() else { return };
        let Some(row) = self.hinted(Some(row_type), &Head::Sequence) else { return };
        if let Some((span, found)) = lengths.find(|&(_, length)| length != expected)
            && let Some(Shape { head: Head::Number, grade, .. }) = self.solver.shape(row.parts[1])
        {
            let level = self.solver.level_of(*grade).map_or("any", Level::name);
            let error = Diagnostic::error(span, "the rows of this matrix differ in length")
                .label(format!("this row has {found}"))
                .related(first, format!("this row has {expected}"))
                .help(format!("if that is meant, annotate or cast the list to `[[{level}]]`"));
            self.diagnostics.push(error);
        }
    }

    fn record_literal(&mut self, fields: &[(Name, Expr)], hint: Option<Ty>) -> Ty {
        let hints = hint.map(|hint| self.solver.fields(hint).0).unwrap_or_default();
        let hint_for = |name: &Name| hints.iter().find(|(known, _)| *known == name.text).map(|&(_, ty)| ty);
        let mut typed: Vec<_> = fields
            .iter()
            .map(|(name, value)| (name.text.clone(), self.infer(value, hint_for(name))))
            .collect();
        typed.sort();
        let (names, types): (Vec<_>, Vec<_>) = typed.into_iter().unzip();
        self.solver.record(Rc::from(names), types, Ty::NO_MORE_FIELDS)
    }

    /// A field keeps its shape, but may widen.
    fn record_update(&mut self, base: &Expr, fields: &[(Name, Expr)]) -> Ty {
        let (old, new) = (self.infer(base, None), self.solver.fresh());
        self.flow(base.span, old, new, Role::Plain);
        for (name, value) in fields {
            let field = self.field(name, new);
            self.check(value, field, Role::Plain);
        }
        new
    }

    pub(super) fn field(&mut self, name: &Name, record: Ty) -> Ty {
        match self.solver.solve(name.span, |solver| solver.field(record, &name.text)) {
            Ok(field) => return field,
            Err(Mismatch::Shape(_) | Mismatch::Unmet(..)) => self.report_no_fields(name, record),
            Err(mismatch) => self.report(name.span, mismatch, record, None, Role::Plain),
        }
        Ty::ERROR
    }

    fn index(&mut self, expr: &Expr, subject: &Expr, index: &Expr) -> Ty {
        let ty = self.infer(subject, None);
        self.check(index, Ty::INT, Role::Index);
        self.reject_negative(index);
        let item = match index.constant_int().and_then(|index| u32::try_from(index).ok()) {
            Some(constant) => self.attempt(expr.span, ty, Role::Plain, |solver| solver.item(ty, constant)),
            None if matches!(self.solver.head(ty), Some(Head::Tuple(1..))) => {
                let error =
                    Diagnostic::error(index.span, "a tuple takes only a constant index, counted from 0");
                self.diagnostics
                    .push(error.help("its items may differ in type; for a computed index use a list"));
                None
            }
            None => self.attempt(expr.span, ty, Role::Plain, |solver| {
                let shape = solver.expect(ty, Head::Sequence).map_err(|_| Mismatch::NotIndexable(ty))?;
                Ok(shape.parts[1])
            }),
        };
        item.unwrap_or(Ty::ERROR)
    }

    fn slice(&mut self, expr: &Expr, subject: &Expr, bounds: [Option<&Expr>; 2]) -> Ty {
        let ty = self.infer(subject, None);
        let shape = self.expect(subject.span, ty, Head::Sequence, Role::Sequence("a slice"));
        for bound in bounds.into_iter().flatten() {
            self.check(bound, Ty::INT, Role::Index);
            self.reject_negative(bound);
            if let Some(constant) = bound.constant_int().and_then(|bound| u32::try_from(bound).ok()) {
                self.check_length(expr.span, shape.grade, LengthRule::SliceBound(constant));
            }
        }
        if self.solver.is_any(ty) {
            ty
        } else {
            self.solver.make(Head::Sequence, shape.parts, Grade::UNKNOWN_LENGTH)
        }
    }

    fn reject_negative(&mut self, index: &Expr) {
        if let Some(negative @ ..0) = index.constant_int()
            && self.solver.certainty != Certainty::Guarded
        {
            let error = Diagnostic::error(
                index.span,
                format!("index {negative} is out of range: indexes start at 0"),
            );
            let from_end = negative.unsigned_abs();
            self.diagnostics.push(error.help(format!("to count from the end, write `len(xs) - {from_end}`")));
        }
    }

    pub(super) fn check_length(&mut self, span: Span, length: Grade, rule: LengthRule) {
        self.attempt(span, Ty::ERROR, Role::Plain, |solver| {
            solver.check_length(length, rule);
            Ok(())
        });
    }

    /// A length that follows `source`.
    pub(super) fn same_length_as(&mut self, source: Grade) -> Grade {
        let length = self.solver.grade(GradeKind::Length);
        self.solver.raise(source, length).expect("a length can always rise");
        length
    }
}
