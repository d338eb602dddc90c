//! Functions and calls.

use std::mem;

use super::Checker;
use super::expr::value_span;
use super::report::{LIST_FIRST, Role};
use crate::diagnostic::Diagnostic;
use crate::names::tree::{Constructor, Expr, ExprKind, Lambda};
use crate::source::Span;
use crate::types::{Grade, GradeKind, Head, Names, Ty};
use crate::wording::{count, wrong_argument_count};

impl Checker<'_> {
    /// Binds the parameters, and gives the lambda's type before its body is seen.
    pub(super) fn signature(&mut self, expr: &Expr, lambda: &Lambda, hint: Option<Ty>) -> Ty {
        let hints = self.hinted(hint, &Head::Function(lambda.parameters.len()));
        let mut parameters = Vec::new();
        for (index, pattern) in lambda.parameters.iter().enumerate() {
            let mut ty = self.declared_by(pattern, true);
            if let Some(hints) = &hints
                && !self.flow(pattern.span, hints.parts[index], ty, Role::Parameter)
            {
                ty = Ty::ERROR;
            }
            self.require_irrefutable(pattern);
            parameters.push(ty);
        }
        let result = match &lambda.result {
            Some(annotation) => self.annotation(annotation, false),
            None => self.solver.fresh(),
        };
        let effect = self.solver.grade(GradeKind::Effect);
        let signature = self.solver.function(parameters, result, effect);
        self.record(expr.id, signature)
    }

    pub(super) fn body(&mut self, lambda: &Lambda, signature: Ty) {
        let shape = self.solver.shape(signature).expect("a signature is a function type");
        let (result, effect) = (shape.parts[lambda.parameters.len()], shape.grade);
        let outer = mem::replace(&mut self.effect, effect);
        self.check(&lambda.body, result, Role::Result);
        self.effect = outer;
    }

    pub(super) fn add_effect(&mut self, span: Span, effect: Grade) {
        let own = self.effect;
        self.attempt(span, Ty::ERROR, Role::Plain, |solver| solver.raise(effect, own));
    }

    pub(super) fn call(&mut self, call: &Expr, callee: &Expr, arguments: &[Expr]) -> Ty {
        let ty = self.infer(callee, None);
        let Ok(function) =
            self.solver.solve(call.span, |solver| solver.expect(ty, Head::Function(arguments.len())))
        else {
            self.report_wrong_call(call, callee, ty, arguments.len());
            self.infer_all(arguments);
            return Ty::ERROR;
        };
        let errors = self.diagnostics.len();
        self.arguments(callee, arguments, &function.parts);
        self.add_effect(call.span, function.grade);
        if self.diagnostics[errors..].iter().any(Diagnostic::is_error) {
            Ty::ERROR
        } else {
            self.with_product_lengths(call, callee, arguments, function.parts[arguments.len()])
        }
    }

    /// Lambdas come last, so that they know what they will be given.
    fn arguments(&mut self, callee: &Expr, arguments: &[Expr], parameters: &[Ty]) {
        let role = match callee.kind {
            ExprKind::Variable(binding) => Role::Argument(binding),
            _ => Role::Plain,
        };
        if let ([first, second], [list, function, _]) = (arguments, parameters)
            && matches!(first.kind, ExprKind::Lambda(_))
            && !matches!(second.kind, ExprKind::Lambda(_))
            && matches!(
                (self.solver.head(*list), self.solver.head(*function)),
                (Some(Head::Sequence), Some(Head::Function(_)))
            )
        {
            let message =
                format!("the arguments of `{}` are the wrong way round", self.sources.text(callee.span));
            let error = Diagnostic::error(first.span.to(second.span), message);
            self.diagnostics.push(error.help(LIST_FIRST));
            return;
        }
        let pairs = arguments.iter().zip(parameters);
        let (lambdas, others): (Vec<_>, Vec<_>) =
            pairs.partition(|(argument, _)| matches!(argument.kind, ExprKind::Lambda(_)));
        let flows = others.into_iter().map(|(argument, &parameter)| {
            (value_span(argument), self.infer(argument, Some(parameter)), parameter, role)
        });
        let flows = flows.collect();
        self.flow_all(flows);
        for (lambda, &parameter) in lambdas {
            self.check(lambda, parameter, role);
        }
    }

    fn report_wrong_call(&mut self, call: &Expr, callee: &Expr, ty: Ty, given: usize) {
        let (subject, definition) = match callee.kind {
            ExprKind::Variable(binding) => {
                let span = self.program.bindings[binding].name.span;
                (
                    format!("`{}`", self.sources.text(callee.span)),
                    Some(span).filter(|&span| !self.is_library(span)),
                )
            }
            _ => ("this".to_owned(), None),
        };
        let shown = self.solver.show(ty, &mut Names::default());
        let mut error = match self.solver.head(ty) {
            Some(&Head::Function(takes)) => {
                let subject = if subject == "this" { "this function" } else { &subject };
                let error = Diagnostic::error(
                    call.span,
                    wrong_argument_count(subject, &count(takes, "argument"), given),
                );
                error.help(match (subject, definition) {
                    ("`max`" | "`min`", None) => "for a list there are `maximum` and `minimum`".to_owned(),
                    ("`zip`", None) if given > 2 => {
                        "for three lists, write `zip(xs, zip(ys, zs))`".to_owned()
                    }
                    _ => format!("its type is `{shown}`"),
                })
            }
            head => {
                let error = Diagnostic::error(callee.span, format!("{subject} is not a function"));
                let error = error.label(format!("this is `{shown}`"));
                match head {
                    Some(Head::Sequence) => error.help("an index goes in square brackets: `xs[i]`"),
                    Some(Head::Number) if given == 1 => error.help("to multiply, write `*`: `a * (b + c)`"),
                    _ => error,
                }
            }
        };
        if let Some(span) = definition {
            error = error.related(span, "defined here");
        }
        self.diagnostics.push(error);
    }

    pub(super) fn construct(&mut self, constructor: Constructor, fields: &[Expr]) -> Ty {
        let ty = self.solver.fresh();
        let shape = self.expect(Default::default(), ty, Head::Data(constructor.data), Role::Plain);
        for (field, expected) in fields.iter().zip(self.field_types(constructor, &shape)) {
            self.check(field, expected, Role::Plain);
        }
        ty
    }
}
