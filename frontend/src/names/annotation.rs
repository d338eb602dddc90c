//! Written types.

use std::rc::Rc;

use super::Resolver;
use super::scope::{Meaning, Namespace};
use super::tree::{Annotation, Name, Suspension};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Path, TypeExpr, TypeExprKind};
use crate::types::{Level, MAX_TYPE_SIZE};
use crate::wording::count;

type Make = fn() -> Annotation;

pub const BUILT_IN: &[(&str, Make)] = &[
    ("int", || Annotation::Number(Level::Int)),
    ("bigint", || Annotation::Number(Level::Big)),
    ("rational", || Annotation::Number(Level::Rational)),
    ("float", || Annotation::Number(Level::Float)),
    ("complex", || Annotation::Number(Level::Complex)),
    ("bool", || Annotation::Bool),
    ("char", || Annotation::Char),
    ("string", || Annotation::Text),
    ("any", || Annotation::Any),
    ("lazy", || Annotation::Suspended(Suspension::Lazy, Rc::new(Annotation::Parameter(0)))),
    ("promise", || Annotation::Suspended(Suspension::Promise, Rc::new(Annotation::Parameter(0)))),
    ("unit", || Annotation::Tuple(Rc::new([]))),
];

/// The parameters of the type that is being declared; none in an expression.
pub type Parameters<'p> = Option<&'p [Name]>;

impl Resolver<'_> {
    pub(super) fn annotation(&mut self, written: &TypeExpr) -> Annotation {
        self.type_expr(written, None)
    }

    pub(super) fn type_expr(&mut self, written: &TypeExpr, parameters: Parameters) -> Annotation {
        match &written.kind {
            TypeExprKind::Named { path, arguments } => {
                let arguments = self.type_exprs(arguments, parameters);
                self.named_type(written.span, path, &arguments, parameters)
            }
            TypeExprKind::List { element, length } => {
                Annotation::List(Rc::new(self.type_expr(element, parameters)), *length)
            }
            TypeExprKind::Tuple(items) => Annotation::Tuple(self.type_exprs(items, parameters)),
            TypeExprKind::Record(fields) => {
                let mut fields: Vec<_> = fields.iter().collect();
                fields.sort_by_key(|(name, _)| &name.text);
                let names = fields.iter().map(|(name, _)| name.text.clone()).collect();
                Annotation::Record(names, self.type_exprs(fields.iter().map(|(_, ty)| ty), parameters))
            }
            TypeExprKind::Function { parameters: inputs, result } => {
                Annotation::Function(self.type_exprs(inputs.iter().chain([&**result]), parameters))
            }
        }
    }

    fn type_exprs<'t>(
        &mut self,
        written: impl IntoIterator<Item = &'t TypeExpr>,
        parameters: Parameters,
    ) -> Rc<[Annotation]> {
        written.into_iter().map(|each| self.type_expr(each, parameters)).collect()
    }

    fn named_type(
        &mut self,
        span: Span,
        path: &Path,
        arguments: &[Annotation],
        parameters: Parameters,
    ) -> Annotation {
        let (takes, body) = match self.type_without_declaration(path, parameters) {
            Some(Annotation::Error) => return Annotation::Error,
            Some(generic @ Annotation::Suspended(..)) => (1, generic),
            Some(annotation) if arguments.is_empty() => return annotation,
            Some(annotation) => (0, annotation),
            None => match self.find_path(Namespace::Type, path) {
                Some(Meaning::Type { parameters, body }) => (parameters, body),
                _ => return Annotation::Error,
            },
        };
        if takes != arguments.len() {
            let (name, takes) = (&path.name.text, count(takes, "type argument"));
            let message = crate::wording::wrong_argument_count(&format!("`{name}`"), &takes, arguments.len());
            self.report(Diagnostic::error(span, message));
            return Annotation::Error;
        }
        let annotation = substitute(&body, arguments);
        let mut size = 0;
        if annotation.contains(&mut |_| {
            size += 1;
            size > MAX_TYPE_SIZE
        }) {
            self.report(Diagnostic::error(span, "this type is too large"));
            return Annotation::Error;
        }
        annotation
    }

    /// A parameter, a built-in type or a type variable.
    fn type_without_declaration(&mut self, path: &Path, parameters: Parameters) -> Option<Annotation> {
        let name = &path.name;
        let text = &*name.text;
        if path.module.is_some() {
            return None;
        }
        if let Some(index) = parameters.into_iter().flatten().position(|each| each.text == name.text) {
            return Some(Annotation::Parameter(index));
        }
        if self.lookup(Namespace::Type, &name.text).is_some() {
            return None;
        }
        if let Some((_, make)) = BUILT_IN.iter().find(|(known, _)| *known == text) {
            self.program.uses_any |= text == "any";
            return Some(make());
        }
        let is_variable = text.chars().count() == 1 && text.starts_with(char::is_lowercase);
        let error = match (text, parameters) {
            ("site", _) if self.module.is_library => return Some(Annotation::Site),
            ("never", Some(_)) => {
                Diagnostic::error(name.span, "`never` has no values, so a type cannot hold one")
            }
            (_, Some(_)) if is_variable => {
                Diagnostic::error(name.span, format!("unknown type variable `{text}`"))
                    .help(format!("list it after the type's name: `type Name<{text}> = …`"))
            }
            // What has no values can stand for any type, and that is all there is to `never`.
            _ if is_variable || text == "never" => return Some(self.type_variable(name)),
            _ => return None,
        };
        self.report(error);
        Some(Annotation::Error)
    }

    fn type_variable(&mut self, name: &Name) -> Annotation {
        let mut in_scope = self.module.type_variables.iter().copied();
        let known = in_scope.find(|&binding| self.program.bindings[binding].name.text == name.text);
        Annotation::Variable(known.filter(|_| &*name.text != "never").unwrap_or_else(|| {
            let binding = self.nested(|this| this.new_binding(name.clone()));
            self.module.type_variables.push(binding);
            binding
        }))
    }
}

pub(super) fn substitute(body: &Annotation, arguments: &[Annotation]) -> Annotation {
    let parts = || body.parts().iter().map(|part| substitute(part, arguments)).collect();
    match body {
        _ if arguments.is_empty() => body.clone(),
        Annotation::Parameter(index) => arguments[*index].clone(),
        Annotation::List(element, length) => {
            Annotation::List(Rc::new(substitute(element, arguments)), *length)
        }
        Annotation::Suspended(kind, value) => {
            Annotation::Suspended(*kind, Rc::new(substitute(value, arguments)))
        }
        Annotation::Tuple(_) => Annotation::Tuple(parts()),
        Annotation::Record(names, _) => Annotation::Record(names.clone(), parts()),
        Annotation::Function(_) => Annotation::Function(parts()),
        Annotation::Data(data, _) => Annotation::Data(*data, parts()),
        _ => body.clone(),
    }
}
