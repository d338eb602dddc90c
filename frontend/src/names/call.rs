//! Names and operators, as values and in calls.

use super::Resolver;
use super::focus::Found;
use super::scope::{Defined, Meaning, Namespace};
use super::tree::{
    BindingId, Expr, ExprKind, If, IfForm, Intrinsic, Lambda, Literal, Name, Pattern, PatternKind,
};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ModuleId, Notation};
use crate::wording::{count, wrong_argument_count};

/// What an expression in the place of a function turns out to be.
enum Reference {
    Known(Name, Meaning),
    Computed(Expr),
}

impl Resolver<'_> {
    /// A name, an operator in brackets or a field, as a value.
    pub(super) fn reference(&mut self, expr: &ast::Expr) -> Expr {
        match self.classify(expr, None) {
            Reference::Known(name, meaning) => {
                let kind = self.value_of(&name, meaning);
                self.node(expr.span, kind)
            }
            Reference::Computed(expr) => expr,
        }
    }

    pub(super) fn call(&mut self, span: Span, callee: &ast::Expr, arguments: &[ast::Expr]) -> ExprKind {
        let reference = self.classify(callee, Some(arguments.len()));
        let arguments = self.exprs(arguments);
        match reference {
            Reference::Known(name, meaning) => self.apply(span, &name, meaning, arguments, false),
            Reference::Computed(callee) => ExprKind::Call { callee: Box::new(callee), arguments },
        }
    }

    pub(super) fn apply_operator(
        &mut self,
        namespace: Namespace,
        operator: &Name,
        operands: Vec<Expr>,
        tests_length: bool,
    ) -> ExprKind {
        match self.find_operator(namespace, operator) {
            Some(meaning) => self.apply(operator.span, operator, meaning, operands, tests_length),
            None => {
                self.unknown_operator(operator);
                ExprKind::Error(operands)
            }
        }
    }

    fn find_operator(&mut self, namespace: Namespace, operator: &Name) -> Option<Meaning> {
        self.note_operator(namespace, operator);
        self.operator(namespace, operator).map(|defined| defined.meaning.clone())
    }

    pub(super) fn operator(&self, namespace: Namespace, operator: &Name) -> Option<&Defined> {
        self.defined(namespace, None, &operator.text).or_else(|| {
            let function = match (&*operator.text, namespace) {
                ("X", Namespace::Operator(Notation::Infix)) => "crossProduct",
                (".*", Namespace::Operator(Notation::Infix)) => "dotProduct",
                _ => return None,
            };
            self.prelude.get(&(Namespace::Value, function.into()))
        })
    }

    /// `primitive.name`, which only the library may write.
    pub(super) fn primitive(&self, expr: &ast::Expr) -> Option<Intrinsic> {
        let ast::ExprKind::Field { record, name } = &expr.kind else { return None };
        let is_primitive = matches!(&record.kind, ast::ExprKind::Name(name) if &**name == "primitive");
        (self.module.is_library && is_primitive).then(|| Intrinsic::named(&name.text)).flatten()
    }

    pub(super) fn module_named_by(&self, expr: &ast::Expr) -> Option<ModuleId> {
        let found = match &expr.kind {
            ast::ExprKind::Name(name) => self.defined(Namespace::Value, None, name),
            ast::ExprKind::Field { record, name } => {
                self.defined(Namespace::Value, Some(self.module_named_by(record)?), &name.text)
            }
            _ => None,
        };
        if let Meaning::Module(module) = found?.meaning { Some(module) } else { None }
    }

    fn field(&mut self, span: Span, record: &ast::Expr, name: &Name) -> Expr {
        let record = self.expr(record);
        let is_completing = self.is_completing(name.span);
        if is_completing {
            self.note(name.span, Found::FieldsOf(record.id));
        }
        // A half-typed name must not become part of the record's type.
        if is_completing || name.text.is_empty() {
            return self.node(span, ExprKind::Error(vec![record]));
        }
        let field = self.node(span, ExprKind::Field { record: Box::new(record), name: name.clone() });
        self.note_field(name, field.id);
        field
    }

    fn classify(&mut self, expr: &ast::Expr, arguments: Option<usize>) -> Reference {
        let named = |text: &ast::Symbol| Name { text: text.clone(), span: expr.span };
        let found = match &expr.kind {
            ast::ExprKind::Name(text) => {
                self.find(Namespace::Value, None, &named(text)).map(|meaning| (named(text), meaning))
            }
            ast::ExprKind::Operator(text) => {
                let mut notations = [Notation::Infix, Notation::Prefix];
                if arguments == Some(1) {
                    notations.reverse();
                }
                let name = named(text);
                let meaning = notations
                    .into_iter()
                    .find_map(|each| self.find_operator(Namespace::Operator(each), &name));
                if meaning.is_none() {
                    self.unknown_operator(&name);
                }
                meaning.map(|meaning| (name, meaning))
            }
            ast::ExprKind::Field { record, name } => {
                if let Some(intrinsic) = self.primitive(expr) {
                    Some((name.clone(), Meaning::Intrinsic(intrinsic)))
                } else if let Some(module) = self.module_named_by(record) {
                    self.note_modules(record);
                    self.find(Namespace::Value, Some(module), name).map(|meaning| (name.clone(), meaning))
                } else {
                    return Reference::Computed(self.field(expr.span, record, name));
                }
            }
            _ => return Reference::Computed(self.expr(expr)),
        };
        match found {
            Some((name, meaning)) => Reference::Known(name, meaning),
            None => Reference::Computed(self.node(expr.span, ExprKind::Error(Vec::new()))),
        }
    }

    fn variable(&mut self, binding: BindingId) -> ExprKind {
        self.references.push(binding);
        self.immediate.push(binding);
        self.measurements += usize::from(self.measuring.contains(&binding));
        ExprKind::Variable(binding)
    }

    pub(super) fn value_of(&mut self, name: &Name, meaning: Meaning) -> ExprKind {
        let arity = match &meaning {
            Meaning::Variable(binding) => return self.variable(*binding),
            Meaning::Overloads(overloads) => return self.variable(overloads[0].1),
            Meaning::Intrinsic(intrinsic) => intrinsic.arity(),
            Meaning::ShortCircuit(_) => 2,
            Meaning::Constructor(constructor) => match self.program.variant(*constructor).fields.len() {
                0 => return ExprKind::Construct(*constructor, Vec::new()),
                fields => fields,
            },
            Meaning::Module(_) | Meaning::Type { .. } => {
                let error = Diagnostic::error(name.span, format!("`{}` is a module, not a value", name.text));
                self.report(error.help(format!("name one of its members: `{}.name`", name.text)));
                return ExprKind::Error(Vec::new());
            }
        };
        // What can only be called becomes a function that calls it.
        let span = name.span;
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for _ in 0..arity {
            let binding = self.nested(|this| this.new_binding(Name { text: "x".into(), span }));
            parameters.push(Pattern { id: self.nodes.push(()), span, kind: PatternKind::Bind(binding) });
            arguments.push(self.node(span, ExprKind::Variable(binding)));
        }
        let call = self.apply(span, name, meaning, arguments, false);
        let body = self.node(span, call);
        ExprKind::Lambda(Box::new(Lambda { name: Some(name.text.clone()), parameters, result: None, body }))
    }

    fn apply(
        &mut self,
        span: Span,
        name: &Name,
        meaning: Meaning,
        arguments: Vec<Expr>,
        tests_length: bool,
    ) -> ExprKind {
        let given = arguments.len();
        let takes = match meaning {
            Meaning::Intrinsic(intrinsic) if intrinsic == Intrinsic::Print || intrinsic.arity() == given => {
                self.measurements += usize::from(intrinsic == Intrinsic::Length);
                return ExprKind::Intrinsic(intrinsic, arguments);
            }
            Meaning::Intrinsic(intrinsic) => count(intrinsic.arity(), "argument"),
            Meaning::ShortCircuit(form) => match <[Expr; 2]>::try_from(arguments) {
                Ok([left, right]) => return self.short_circuit(span, form, left, right, tests_length),
                Err(arguments) => return self.wrong_call(span, name, &count(2, "argument"), arguments),
            },
            Meaning::Constructor(constructor) => match self.program.variant(constructor).fields.len() {
                0 => {
                    let error =
                        Diagnostic::error(span, format!("`{}` is a value, not a function", name.text));
                    self.report(error.help(format!("write `{}` without brackets", name.text)));
                    return ExprKind::Error(arguments);
                }
                fields if fields == given => return ExprKind::Construct(constructor, arguments),
                fields => count(fields, "argument"),
            },
            Meaning::Overloads(overloads) => match overloads.iter().find(|&&(arity, _)| arity == given) {
                Some(&(_, binding)) => {
                    return self.apply(span, name, Meaning::Variable(binding), arguments, false);
                }
                None => {
                    let arities: Vec<_> = overloads.iter().map(|(arity, _)| arity.to_string()).collect();
                    format!("{} arguments", arities.join(" or "))
                }
            },
            Meaning::Variable(_) | Meaning::Module(_) | Meaning::Type { .. } => {
                let callee = self.value_of(name, meaning);
                return ExprKind::Call { callee: Box::new(self.node(name.span, callee)), arguments };
            }
        };
        self.wrong_call(span, name, &takes, arguments)
    }

    fn wrong_call(&mut self, span: Span, name: &Name, takes: &str, arguments: Vec<Expr>) -> ExprKind {
        let callee = format!("`{}`", name.text);
        self.report(Diagnostic::error(span, wrong_argument_count(&callee, takes, arguments.len())));
        ExprKind::Error(arguments)
    }

    fn short_circuit(
        &mut self,
        span: Span,
        form: IfForm,
        condition: Expr,
        right: Expr,
        tests_length: bool,
    ) -> ExprKind {
        let decided = self.node(span, ExprKind::Literal(Literal::Bool(form == IfForm::Or)));
        let (then, otherwise) = if form == IfForm::And { (right, decided) } else { (decided, right) };
        ExprKind::If(Box::new(If { form, condition, then, otherwise, tests_length }))
    }
}
