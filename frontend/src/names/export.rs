//! Finds the definitions that the main file exports, and checks what can be seen without types.

use super::tree::{Export, ExprKind, Member, Pattern, PatternKind, Statement, Symbol};
use super::{Resolver, c_names};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast;

impl Resolver<'_> {
    pub(super) fn resolve_exports(&mut self, written: &[ast::Export]) {
        self.program.exports.clear();
        for ast::Export { name, doc } in written {
            let definitions = self.program.statements.iter().filter_map(|statement| match statement {
                Statement::Define(definition) => Some(&definition.members),
                _ => None,
            });
            let is_named = |member: &&Member| self.program.bindings[member.binding].name.span == name.span;
            let member = definitions.flatten().find(is_named).expect("the parser saw a `let` of this name");
            let earlier = self.program.exports.iter().find(|earlier| earlier.name.text == name.text);
            if let Some(reason) = c_names::objection(&name.text) {
                let error = Diagnostic::error(name.span, format!("cannot export `{}`: {reason}", name.text));
                self.report(
                    error
                        .help(format!("choose another name, such as `{}`", c_names::alternative(&name.text))),
                );
                continue;
            }
            if let Some(earlier) = earlier {
                let error = Diagnostic::error(name.span, format!("`{}` is exported twice", name.text));
                let error = error.related(earlier.name.span, "first exported here");
                self.report(error.help("in C, a name stands for one function"));
                continue;
            }
            let patterns = match &member.value.kind {
                ExprKind::Lambda(lambda) => Some(&lambda.parameters),
                _ => None,
            };
            let is_annotated = |pattern: &Pattern| matches!(pattern.kind, PatternKind::Annotated(..));
            let is_declared =
                member.annotation.is_some() || patterns.is_some_and(|all| all.iter().all(is_annotated));
            let parameters = patterns.into_iter().flatten().map(|pattern| self.name_of(pattern)).collect();
            let binding = member.binding;
            let value = self.node(name.span, ExprKind::Variable(binding));
            let (name, doc) = (name.clone(), doc.clone());
            self.program.exports.push(Export { name, doc, binding, value, parameters, is_declared });
        }
        // Their types may be unknown only because of the error.
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            self.program.exports.clear();
        }
    }

    fn name_of(&self, pattern: &Pattern) -> Option<Symbol> {
        match &pattern.kind {
            PatternKind::Annotated(inner, _) => self.name_of(inner),
            PatternKind::Bind(binding) => Some(self.program.bindings[*binding].name.text.clone()),
            _ => None,
        }
    }
}
