//! What an editor's cursor is on. The resolver takes note as it passes, since only it knows the scope there.

use rustc_hash::FxHashMap;

use super::Resolver;
use super::annotation::BUILT_IN;
use super::scope::{Defined, Key, Meaning, Namespace};
use super::tree::{Annotation, BindingId, Definition, Member, Name, NodeId, Statement, Symbol};
use crate::source::Span;
use crate::syntax::ast::{self, ModuleId};

pub struct Focus {
    /// Empty: it is between two characters.
    cursor: Span,
    /// Whether to find all that could stand at the cursor, rather than what does.
    is_completing: bool,
    pub found: Option<(Span, Found)>,
    /// The `///` comments inside blocks, by the place of the name that each is on.
    pub comments: FxHashMap<Span, String>,
}

pub enum Found {
    Names(Vec<Subject>),
    /// As `Names`, where a keyword could stand as well.
    Scope(Vec<Subject>),
    Unknown(Symbol),
    /// The expression that is the field's value.
    Field(Symbol, NodeId),
    FieldsOf(NodeId),
}

pub struct Subject {
    pub name: Symbol,
    pub defined: Defined,
    /// Those whose types are its own.
    pub bindings: Vec<BindingId>,
}

impl Subject {
    fn new(name: &Symbol, defined: &Defined) -> Subject {
        Subject { name: name.clone(), defined: defined.clone(), bindings: Vec::new() }
    }
}

impl Focus {
    pub fn new(cursor: Span, is_completing: bool) -> Focus {
        Focus { cursor, is_completing, found: None, comments: FxHashMap::default() }
    }

    /// Between two names, as in `a+b`, the cursor is on the second.
    fn is_on(&self, span: Span) -> bool {
        let at = self.cursor.start;
        let is_better = self.found.as_ref().is_none_or(|(earlier, _)| earlier.end == at && at < span.end);
        span.file == self.cursor.file
            && span.start < span.end
            && (span.start..=span.end).contains(&at)
            && is_better
    }
}

impl Resolver<'_> {
    fn is_describing(&self, span: Span) -> bool {
        self.focus.as_ref().is_some_and(|focus| !focus.is_completing && focus.is_on(span))
    }

    /// The word that is being completed has a letter after the cursor, so it never ends there.
    pub(super) fn is_completing(&self, span: Span) -> bool {
        self.focus
            .as_ref()
            .is_some_and(|focus| focus.is_completing && focus.is_on(span) && focus.cursor.end < span.end)
    }

    pub(super) fn note(&mut self, span: Span, found: Found) {
        if let Some(focus) = self.focus {
            focus.found = Some((span, found));
        }
    }

    pub(super) fn note_definition(&mut self, name: &Name, defined: &Defined) {
        if self.is_describing(name.span) {
            self.note(name.span, Found::Names(vec![Subject::new(&name.text, defined)]));
        } else if self.is_completing(name.span) {
            self.note(name.span, Found::Names(Vec::new()));
        }
    }

    pub(super) fn note_mention(&mut self, namespace: Namespace, module: Option<ModuleId>, name: &Name) {
        if self.is_describing(name.span) {
            let known = |namespace| self.defined(namespace, module, &name.text);
            let found = match known(namespace).or_else(|| known(Namespace::Type)) {
                Some(defined) => Found::Names(vec![Subject::new(&name.text, defined)]),
                None => Found::Unknown(name.text.clone()),
            };
            self.note(name.span, found);
        } else if self.is_completing(name.span) {
            let mut subjects = self
                .visible(module, |key, meaning| key.0 == namespace || matches!(meaning, Meaning::Module(_)));
            if (namespace, module) == (Namespace::Type, None) {
                let meaning = Meaning::Type { parameters: 0, body: Annotation::Error };
                let defined = Defined { meaning, origin: None };
                subjects.extend(BUILT_IN.iter().map(|&(name, _)| Subject::new(&name.into(), &defined)));
            }
            let is_open = (namespace, module) == (Namespace::Value, None);
            self.note(name.span, if is_open { Found::Scope(subjects) } else { Found::Names(subjects) });
        }
    }

    /// A capital letter in a pattern most likely starts a constructor.
    pub(super) fn note_pattern(&mut self, name: &Name) {
        if self.is_completing(name.span) && name.text.starts_with(char::is_uppercase) {
            let constructors = self.visible(None, |_, meaning| matches!(meaning, Meaning::Constructor(_)));
            self.note(name.span, Found::Names(constructors));
        }
    }

    pub(super) fn note_operator(&mut self, namespace: Namespace, operator: &Name) {
        if self.is_describing(operator.span)
            && let Some(defined) = self.operator(namespace, operator)
        {
            self.note(operator.span, Found::Names(vec![Subject::new(&operator.text, defined)]));
        }
    }

    pub(super) fn note_field(&mut self, name: &Name, value: NodeId) {
        if self.is_describing(name.span) {
            self.note(name.span, Found::Field(name.text.clone(), value));
        }
    }

    /// Each name of `a.b`, which stands for a module.
    pub(super) fn note_modules(&mut self, path: &ast::Expr) {
        match &path.kind {
            _ if self.focus.is_none() => {}
            ast::ExprKind::Name(text) => {
                self.note_mention(Namespace::Value, None, &Name { text: text.clone(), span: path.span })
            }
            ast::ExprKind::Field { record, name } => {
                self.note_modules(record);
                self.note_mention(Namespace::Value, self.module_named_by(record), name);
            }
            _ => {}
        }
    }

    pub(super) fn note_comments(&mut self, statement: &ast::Statement) {
        if let Some(focus) = self.focus.as_mut().filter(|_| self.module.nesting > 0) {
            focus
                .comments
                .extend(statement.comments().into_iter().map(|(name, text)| (name.span, text.to_owned())));
        }
    }

    fn visible(&self, module: Option<ModuleId>, is_wanted: impl Fn(&Key, &Meaning) -> bool) -> Vec<Subject> {
        let keys: Vec<_> = match module {
            Some(module) => self.exports[&module].keys().collect(),
            None => {
                let unshadowed = self.prelude.keys().filter(|key| self.module.scope.get(key).is_none());
                self.module.scope.keys().chain(unshadowed).collect()
            }
        };
        let subject = |key: &Key| {
            let defined = self.defined(key.0, module, &key.1)?;
            is_wanted(key, &defined.meaning).then(|| Subject::new(&key.1, defined))
        };
        keys.into_iter().filter_map(subject).collect()
    }

    /// Makes the program mention all that was found, so that the checker gives each a type.
    pub(super) fn mention_subjects(&mut self) {
        let Some(mut focus) = self.focus.take() else { return };
        if let Some((span, Found::Names(subjects) | Found::Scope(subjects))) = &mut focus.found {
            for subject in subjects {
                let name = Name { text: subject.name.clone(), span: *span };
                subject.bindings = self.bindings_for(name, &subject.defined.meaning);
                self.references.extend(&subject.bindings);
            }
        }
        *self.focus = Some(focus);
    }

    fn bindings_for(&mut self, name: Name, meaning: &Meaning) -> Vec<BindingId> {
        match meaning {
            Meaning::Variable(binding) => vec![*binding],
            Meaning::Overloads(overloads) => overloads.iter().map(|&(_, binding)| binding).collect(),
            Meaning::Module(_) | Meaning::Type { .. } => Vec::new(),
            Meaning::Intrinsic(_) | Meaning::ShortCircuit(_) | Meaning::Constructor(_) => {
                let kind = self.value_of(&name, meaning.clone());
                let (value, binding) = (self.node(name.span, kind), self.new_binding(name));
                let members = vec![Member { binding, annotation: None, value }];
                self.program
                    .statements
                    .push(Statement::Define(Definition { members, ..Definition::default() }));
                vec![binding]
            }
        }
    }
}
