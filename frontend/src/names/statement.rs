//! Statements: `let`, `let rec`, `assert` and `import`.

use super::Resolver;
use super::components::components;
use super::scope::{Meaning, Namespace};
use super::tree::{
    Annotation, BindingId, Definition, Expr, ExprKind, If, IfForm, Intrinsic, Literal, Member, Name, Pattern,
    PatternKind, Statement,
};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ModuleId, StatementKind};

impl Resolver<'_> {
    pub(super) fn statement(&mut self, statement: &ast::Statement, out: &mut Vec<Statement>) {
        self.note_comments(statement);
        match &statement.kind {
            StatementKind::Expr(expr) => out.push(Statement::Expr(self.expr(expr))),
            StatementKind::Let { pattern, value, .. } => match pattern.plain_name() {
                Some((name, annotation)) => {
                    out.extend(self.named(Namespace::Value, &name, annotation, value))
                }
                None => out.push(self.destructure(pattern, value)),
            },
            StatementKind::LetOperator { operator, notation, value, .. } => {
                out.extend(self.named(Namespace::Operator(*notation), operator, None, value));
            }
            StatementKind::LetRec(bindings) => self.recursive(bindings, out),
            StatementKind::Types(declarations) => self.declare_types(declarations),
            StatementKind::Assert { condition, message } => {
                out.push(Statement::Expr(self.assertion(statement.span, condition, message.as_ref())));
            }
            StatementKind::Import { module, alias } => self.import(*module, alias.as_ref()),
        }
    }

    fn destructure(&mut self, pattern: &ast::Pattern, value: &ast::Expr) -> Statement {
        let (value, measures) = self.measured(|this| this.expr(value));
        let first = self.program.bindings.next_id();
        let pattern = self.pattern(pattern);
        if measures {
            self.measuring.extend(self.program.bindings.ids_from(first));
        }
        Statement::Destructure { pattern, value }
    }

    fn named(
        &mut self,
        namespace: Namespace,
        name: &Name,
        annotation: Option<&ast::TypeExpr>,
        value: &ast::Expr,
    ) -> Option<Statement> {
        let key = (namespace, name.text.clone());
        if let Some(intrinsic) = self.primitive(value) {
            self.define(namespace, name, Meaning::Intrinsic(intrinsic));
            return None;
        }
        let alias = annotation.is_none().then(|| self.function_named_by(value)).flatten();

        let outer_variables = self.module.type_variables.len();
        let annotation = annotation.map(|annotation| self.annotation(annotation));
        self.module.defining.push(name.clone());
        let (value, measures) = self.measured(|this| this.right_side(value, annotation.as_ref()));
        self.module.defining.pop();
        let type_variables = self.module.type_variables.split_off(outer_variables);

        let binding = self.new_binding(name.clone());
        if measures {
            self.measuring.insert(binding);
        }
        if let ExprKind::Lambda(lambda) = &value.kind {
            self.functions.insert(binding, lambda.parameters.len());
        }
        let meaning = alias.or_else(|| self.overloaded(&key, binding)).unwrap_or(Meaning::Variable(binding));
        self.define(namespace, name, meaning);
        let members = vec![Member { binding, annotation, value }];
        Some(Statement::Define(Definition { members, type_variables, ..Definition::default() }))
    }

    /// A lambda that goes into an `any` is a value like any other, not a function to specialise.
    fn right_side(&mut self, value: &ast::Expr, annotation: Option<&Annotation>) -> Expr {
        let value = self.expr(value);
        match annotation {
            Some(Annotation::Any) => self.node(
                value.span,
                ExprKind::Annotated { value: Box::new(value), annotation: Annotation::Any },
            ),
            _ => value,
        }
    }

    /// A second name for a function is the function itself, so calls stay direct.
    fn function_named_by(&self, value: &ast::Expr) -> Option<Meaning> {
        let ast::ExprKind::Name(name) = &value.kind else { return None };
        self.lookup(Namespace::Value, name).filter(|meaning| match meaning {
            Meaning::Variable(binding) => self.functions.contains_key(binding),
            Meaning::Overloads(_) | Meaning::Intrinsic(_) => true,
            _ => false,
        })
    }

    /// In a library module, a second function of one name adds to the first, as for `log(base, x)`.
    fn overloaded(&self, key: &super::scope::Key, binding: BindingId) -> Option<Meaning> {
        if !self.module.is_library || self.module.nesting > 0 {
            return None;
        }
        let mut overloads = match &self.module.exports.get(key)?.meaning {
            Meaning::Variable(earlier) => vec![(*self.functions.get(earlier)?, *earlier)],
            Meaning::Overloads(overloads) => overloads.to_vec(),
            _ => return None,
        };
        overloads.push((*self.functions.get(&binding)?, binding));
        Some(Meaning::Overloads(overloads.into()))
    }

    /// Splits the run into groups that really call each other, so that the rest stay generic.
    fn recursive(&mut self, group: &[ast::RecBinding], out: &mut Vec<Statement>) {
        let bindings: Vec<_> = group.iter().map(|member| self.new_binding(member.name.clone())).collect();
        for (member, &binding) in group.iter().zip(&bindings) {
            let namespace = member.notation.map_or(Namespace::Value, Namespace::Operator);
            self.define(namespace, &member.name, Meaning::Variable(binding));
            if let ast::ExprKind::Lambda { parameters, .. } = &member.value.kind {
                self.functions.insert(binding, parameters.len());
            }
        }

        let mut members = Vec::new();
        let mut callees = Vec::new();
        let mut is_circular = Vec::new();
        let measurements = self.measurements;
        for (member, &binding) in group.iter().zip(&bindings) {
            let (outer_variables, first_reference) =
                (self.module.type_variables.len(), self.references.len());
            let annotation = member.annotation.as_ref().map(|annotation| self.annotation(annotation));
            let first_immediate = self.immediate.len();
            let value = self.right_side(&member.value, annotation.as_ref());
            is_circular.push(self.immediate[first_immediate..].contains(&binding));
            let mentioned = self.references[first_reference..].iter();
            callees.push(
                mentioned.filter_map(|binding| bindings.binary_search(binding).ok()).collect::<Vec<_>>(),
            );
            let type_variables = self.module.type_variables.split_off(outer_variables);
            members.push(Some((Member { binding, annotation, value }, type_variables)));
        }
        if self.measurements != measurements {
            self.measuring.extend(&bindings);
        }

        for component in components(&callees) {
            let is_recursive = component.len() > 1 || callees[component[0]].contains(&component[0]);
            let mut definition = Definition { is_recursive, ..Definition::default() };
            for index in component {
                let (mut member, type_variables) = members[index].take().expect("a node is in one component");
                if is_circular[index] {
                    let name = &self.program.bindings[member.binding].name;
                    let error = Diagnostic::error(name.span, format!("`{}` is defined by itself", name.text));
                    self.report(
                        error.help("it can mention itself only inside a function or a lazy value `${ … }`"),
                    );
                    member.value = self.node(member.value.span, ExprKind::Error(vec![member.value]));
                }
                definition.members.push(member);
                definition.type_variables.extend(type_variables);
            }
            out.push(Statement::Define(definition));
        }
    }

    fn import(&mut self, module: ModuleId, alias: Option<&Name>) {
        self.run_module(module);
        match alias {
            Some(alias) => self.define(Namespace::Value, alias, Meaning::Module(module)),
            None => {
                for (key, meaning) in &self.exports[&module] {
                    self.module.scope.define(key.clone(), meaning.clone());
                }
            }
        }
    }

    /// An `if` that raises an error. A comparison's two sides are kept, for the message.
    fn assertion(&mut self, span: Span, condition: &ast::Expr, message: Option<&ast::Expr>) -> Expr {
        let mut condition = self.expr(condition);
        let mut parts = vec![self.text(span, "assertion failed")];
        if let Some(message) = message {
            parts.extend([self.text(span, ": "), self.expr(message)]);
        }
        let mut statements = Vec::new();
        if let ExprKind::Intrinsic(Intrinsic::Equal | Intrinsic::NotEqual | Intrinsic::Order(_), sides) =
            &mut condition.kind
        {
            for (side, label) in sides.iter_mut().zip([" (left: ", ", right: "]) {
                let at = side.span;
                let binding = self.nested(|this| this.new_binding(Name { text: "side".into(), span: at }));
                let value = std::mem::replace(side, self.node(at, ExprKind::Variable(binding)));
                let pattern = Pattern { id: self.nodes.push(()), span: at, kind: PatternKind::Bind(binding) };
                statements.push(Statement::Destructure { pattern, value });
                let shown = vec![self.node(at, ExprKind::Variable(binding))];
                parts.extend([
                    self.text(span, label),
                    self.node(at, ExprKind::Intrinsic(Intrinsic::Quoted, shown)),
                ]);
            }
            parts.push(self.text(span, ")"));
        }
        let message = self.node(span, ExprKind::Interpolation(parts));
        let otherwise = self.node(condition.span, ExprKind::Intrinsic(Intrinsic::Error, vec![message]));
        let then = self.node(span, ExprKind::Tuple(Vec::new()));
        let test = If { form: IfForm::Assert, condition, then, otherwise, tests_length: true };
        let value = Box::new(self.node(span, ExprKind::If(Box::new(test))));
        self.node(span, ExprKind::Block { statements, value })
    }

    fn text(&mut self, span: Span, text: &str) -> Expr {
        self.node(span, ExprKind::Literal(Literal::Text(text.to_owned())))
    }
}
