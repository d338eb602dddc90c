//! Patterns, which bring names into scope.

use rustc_hash::FxHashMap;

use super::Resolver;
use super::scope::{Meaning, Namespace};
use super::tree::{Name, Pattern, PatternKind, Symbol};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, Path};
use crate::wording::{closest, count};

/// The names that one pattern or parameter list has bound so far.
type Bound = FxHashMap<Symbol, Span>;

impl Resolver<'_> {
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        self.part(pattern, &mut Bound::default())
    }

    pub(super) fn patterns(&mut self, patterns: &[ast::Pattern]) -> Vec<Pattern> {
        self.parts(patterns, &mut Bound::default())
    }

    fn parts(&mut self, patterns: &[ast::Pattern], bound: &mut Bound) -> Vec<Pattern> {
        patterns.iter().map(|pattern| self.part(pattern, bound)).collect()
    }

    fn part(&mut self, pattern: &ast::Pattern, bound: &mut Bound) -> Pattern {
        use ast::PatternKind as Written;
        let span = pattern.span;
        let kind = match &pattern.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Name(text) => {
                let name = Name { text: text.clone(), span };
                self.note_pattern(&name);
                match self.lookup(Namespace::Value, text) {
                    Some(Meaning::Constructor(_)) => {
                        self.constructor(span, &Path { module: None, name }, Vec::new())
                    }
                    _ => self.bind(name, bound),
                }
            }
            Written::Literal(literal) => PatternKind::Literal(literal.clone()),
            Written::Constructor { path, fields } => {
                let fields = self.parts(fields, bound);
                self.constructor(span, path, fields)
            }
            Written::Tuple(items) => PatternKind::Tuple(self.parts(items, bound)),
            Written::Record(fields) => PatternKind::Record(
                fields.iter().map(|(name, field)| (name.clone(), self.part(field, bound))).collect(),
            ),
            Written::List(items) => {
                self.measurements += 1;
                PatternKind::List { items: self.parts(items, bound), rest: None }
            }
            Written::Cons { .. } => {
                self.measurements += 1;
                let (mut items, mut rest) = (Vec::new(), pattern);
                while let Written::Cons { head, tail } = &rest.kind {
                    items.push(self.part(head, bound));
                    rest = tail;
                }
                PatternKind::List { items, rest: Some(Box::new(self.part(rest, bound))) }
            }
            Written::Annotated { pattern, annotation } => {
                PatternKind::Annotated(Box::new(self.part(pattern, bound)), self.annotation(annotation))
            }
        };
        Pattern { id: self.nodes.push(()), span, kind }
    }

    fn bind(&mut self, name: Name, bound: &mut Bound) -> PatternKind {
        if let Some(first) = bound.insert(name.text.clone(), name.span) {
            let error = Diagnostic::error(name.span, format!("`{}` is bound twice", name.text));
            self.report(error.related(first, "first bound here").help("give each part a name of its own"));
        }
        let binding = self.new_binding(name.clone());
        self.define(Namespace::Value, &name, Meaning::Variable(binding));
        PatternKind::Bind(binding)
    }

    /// A misspelt constructor would be a variable that matches everything.
    pub(super) fn check_arm_for_misspelling(&mut self, arm: &Pattern, all: &[&Pattern]) {
        let PatternKind::Bind(binding) = arm.kind else { return };
        let text = self.program.bindings[binding].name.text.clone();
        let data = all.iter().find_map(|pattern| match pattern.kind {
            PatternKind::Constructor(constructor, _) => Some(&self.program.data[constructor.data]),
            _ => None,
        });
        if let Some(data) = data
            && text.starts_with(char::is_uppercase)
        {
            let mut error =
                Diagnostic::error(arm.span, format!("`{text}` is not a constructor of `{}`", data.name));
            error = match closest(&text, data.variants.iter().map(|variant| &*variant.name)) {
                Some(similar) => error.help(format!("did you mean `{similar}`?")),
                None => error.help("to match any other value, write `_` or a name in lower case"),
            };
            self.report(error);
        }
    }

    fn constructor(&mut self, span: Span, path: &Path, fields: Vec<Pattern>) -> PatternKind {
        let name = &path.name.text;
        let message = match self.find_path(Namespace::Value, path) {
            None => return PatternKind::Error(fields),
            Some(Meaning::Constructor(constructor)) => match self.program.variant(constructor).fields.len() {
                declared if declared == fields.len() => return PatternKind::Constructor(constructor, fields),
                declared => {
                    format!(
                        "`{name}` has {}, but this pattern has {}",
                        count(declared, "field"),
                        fields.len()
                    )
                }
            },
            Some(_) => format!("`{name}` is not a constructor, so it cannot be part of a pattern"),
        };
        self.report(Diagnostic::error(span, message));
        PatternKind::Error(fields)
    }
}
