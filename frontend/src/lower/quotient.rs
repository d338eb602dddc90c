//! Warns of a division of whole numbers whose remainder was probably wanted.
//!
//! Only an instance knows whether its `/` truncates, so this is no job for the checker. A quotient
//! is followed through sums, products and names to where it becomes a fraction or a float. It is
//! not followed into the user's functions, to which it may well be a count.

use super::{Context, Lowerer};
use crate::diagnostic::Diagnostic;
use crate::names::tree::{Arithmetic, BindingId, Expr, ExprKind, Intrinsic, Pattern, PatternKind};
use crate::source::Span;
use crate::types::{Concrete, Level};

/// Of a number, or of lists of them.
fn level(ty: &Concrete) -> Option<Level> {
    match ty {
        Concrete::Number(level) => Some(*level),
        Concrete::List(element, _) => level(element),
        _ => None,
    }
}

/// As in `n * (n + 1) / 2`, where nothing remains. A division by 0 has an error of its own.
fn looks_exact(dividend: &Expr, divisor: &Expr) -> bool {
    let is_product = matches!(&dividend.kind, ExprKind::Intrinsic(Intrinsic::Arithmetic(Arithmetic::Multiply), factors)
        if factors.iter().all(|factor| factor.constant_int().is_none()));
    divisor.constant_int().is_some_and(|divisor| {
        divisor == 0
            || is_product
            || dividend.constant_int().and_then(|dividend| dividend.checked_rem(divisor)) == Some(0)
    })
}

impl Lowerer<'_> {
    /// `expr` is about to become a value of this type, or to take part in computing one.
    pub(super) fn watch_widening(&mut self, expr: &Expr, to: &Concrete) {
        if level(to) >= Some(Level::Rational)
            && let Some(division) = self.quotient_in(expr)
        {
            self.warn_of_quotient(division, Some(expr.span));
        }
    }

    /// `1 / n` is 0 for nearly every whole `n`.
    pub(super) fn watch_division(&mut self, division: &Expr, dividend: &Expr) {
        if dividend.constant_int() == Some(1) && self.quotient_in(division).is_some() {
            self.warn_of_quotient(division.span, None);
        }
    }

    /// A library function such as `sqrt`, `mean` or `fixed` widens its argument itself. `trunc` says that
    /// the remainder is not wanted.
    pub(super) fn watch_call(&mut self, callee: BindingId, arguments: &[Expr], result: &Concrete) {
        let name = &self.program.bindings[callee].name;
        match (&*name.text, arguments) {
            _ if !self.is_library(name.span) => {}
            ("fixed" | "scientific" | "round", [number, _]) => {
                self.watch_widening(number, &Concrete::Number(Level::Float))
            }
            ("trunc", [only]) => drop(self.warnings.remove(&only.span)),
            (_, [only]) => self.watch_widening(only, result),
            _ => {}
        }
    }

    pub(super) fn note_quotient(&mut self, binding: BindingId, value: &Expr) {
        if let Some(division) = self.quotient_in(value) {
            self.quotients.insert((self.current.context.frame, binding), division);
        }
    }

    pub(super) fn note_elements(&mut self, pattern: &Pattern, source: &Expr) {
        if let PatternKind::Bind(binding) = pattern.kind {
            self.note_quotient(binding, source);
        }
    }

    /// A truncating division that the value comes from.
    fn quotient_in(&self, expr: &Expr) -> Option<Span> {
        use Arithmetic::*;
        let is_whole = || level(&self.type_of(expr)).is_some_and(|level| level <= Level::Big);
        match &expr.kind {
            _ if self.is_library(expr.span) => None,
            ExprKind::Variable(binding) if !self.quotients.is_empty() => {
                let home = self.checker.home(self.current.context.frame, *binding)?;
                self.quotients.get(&(home, *binding)).copied()
            }
            ExprKind::Intrinsic(Intrinsic::Arithmetic(Divide), sides) if is_whole() => {
                (!looks_exact(&sides[0], &sides[1])).then_some(expr.span)
            }
            ExprKind::Intrinsic(
                Intrinsic::Arithmetic(Add | Subtract | Multiply) | Intrinsic::Negate,
                sides,
            ) if is_whole() => sides.iter().find_map(|side| self.quotient_in(side)),
            ExprKind::Comprehension { element, .. } if is_whole() => self.quotient_in(element),
            ExprKind::Index { subject, .. } => self.quotient_in(subject),
            _ => None,
        }
    }

    fn warn_of_quotient(&mut self, division: Span, widened: Option<Span>) {
        let Context { first_use, is_in_definition, .. } = self.current.context;
        self.warnings.entry(division).or_insert_with(|| {
            let mut warning =
                Diagnostic::warning(division, "this divides whole numbers, so it drops the remainder")
                    .help("to keep it, widen one side: `a / 2.0`, `a / b : float` or `a / b : rational`")
                    .help("if it is meant, write `trunc(a / b)`");
            if is_in_definition {
                warning = warning.related(first_use, "because of the types in this use");
            }
            match widened.filter(|span| span.start > division.start || span.end < division.end) {
                Some(span) => warning.related(span, "the result is widened only here"),
                None => warning,
            }
        });
    }
}
