//! Answers for editors: a file's errors, what the name at a place means, and what could be typed there.
//!
//! Errors come from compiling the text as it is. The other answers come from a parse that mends what is
//! half-written, whose own errors nobody sees.

use std::ops::Range;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::check::{self, Checker};
use crate::diagnostic::{Diagnostic, Severity};
use crate::goal::Goal;
use crate::modules::{File, Files, Loader};
use crate::names::focus::{Focus, Found, Subject};
use crate::names::{Echo, Meaning};
use crate::session::{NoFiles, Session};
use crate::source::{FileId, Span};
use crate::syntax::ast::{ModuleId, StatementKind};
use crate::syntax::{self, Word};

/// Put at the cursor, it makes a name of whatever is there: nothing yet, or a keyword such as the
/// `in` of `input`. As a capital it can also start a constructor.
const PLACEHOLDER: char = 'Q';

/// A run of bytes in one of the user's files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    pub path: PathBuf,
    pub range: Range<usize>,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    pub severity: Severity,
    /// Bytes of the text that was asked about.
    pub range: Range<usize>,
    /// One line that states it, and then any that explain it or suggest a fix.
    pub message: String,
    /// Other places that explain it.
    pub related: Vec<(Place, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameKind {
    Value,
    Function,
    Constructor,
    Field,
    Type,
    Module,
    Keyword,
    /// It is not in scope, or it is a dialect's.
    Unknown,
}

/// What is known of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    pub name: String,
    pub kind: NameKind,
    /// The bytes of the word at the cursor, which a completion replaces.
    pub range: Range<usize>,
    /// Such as `half : rational`, with a line for each form of a function that has several.
    pub signature: Option<String>,
    /// Its `///` comment, as Markdown.
    pub documentation: Option<String>,
    /// The prelude and the standard library have no files, so their names have none.
    pub definition: Option<Place>,
}

impl Description {
    fn new(name: &str, kind: NameKind, range: Range<usize>) -> Description {
        Description {
            name: name.to_owned(),
            kind,
            range,
            signature: None,
            documentation: None,
            definition: None,
        }
    }

    fn with_types(self, types: impl IntoIterator<Item = String>) -> Description {
        let is_word = self.name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let name = if is_word { self.name.clone() } else { format!("({})", self.name) };
        // What an error has left of a type says nothing.
        let lines: Vec<_> =
            types.into_iter().filter(|ty| ty != "_").map(|ty| format!("{name} : {ty}")).collect();
        Description { signature: (!lines.is_empty()).then(|| lines.join("\n")), ..self }
    }
}

/// Like [`Session::compile`], these need a large stack. They add nothing to the session.
impl Session {
    /// An error in an imported file is given at its `import`, and a warning there is left out.
    pub fn problems(&mut self, main: File, files: &dyn Files) -> Vec<Problem> {
        let file = self.sources.next_id();
        let diagnostics = self.compile(main, files, Goal::IrWithExports).diagnostics;
        let shown = diagnostics.into_iter().filter(|each| each.is_error() || each.span.file == file);
        let problems = shown.map(|each| self.problem(each, file)).collect();
        self.discard();
        problems
    }

    pub fn describe(&mut self, main: File, files: &dyn Files, offset: usize) -> Option<Description> {
        if self.language.dialect().is_some() {
            return None;
        }
        let offset = main.text.floor_char_boundary(offset);
        let word = syntax::word_at(&main.text, offset);
        let (module, focus) = self.focus_on(main, files, offset, false);
        let description = match (&focus.found, word) {
            (Some((span, Found::Unknown(name))), _) => self.describe_unimported(name, span.range()),
            (None, Some((Word::Import, range))) => self.describe_import(module, range),
            _ => self.descriptions(&focus).pop(),
        };
        self.discard();
        description
    }

    /// Sorted by name, and not narrowed to what has been typed of the word.
    pub fn completions(&mut self, mut main: File, files: &dyn Files, offset: usize) -> Vec<Description> {
        let offset = main.text.floor_char_boundary(offset);
        if let Some(dialect) = self.language.dialect() {
            let start = main.text[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
            let words = dialect.words(&self.history);
            return sorted(
                words.iter().map(|word| Description::new(word, NameKind::Unknown, start..offset)).collect(),
            );
        }
        main.text.insert(offset, PLACEHOLDER);
        let Some((word, range)) = syntax::word_at(&main.text, offset) else { return Vec::new() };
        let range = range.start..range.end - PLACEHOLDER.len_utf8();
        if word == Word::Import {
            let is_file = main.text[range.start..].starts_with('"');
            let modules = self.library.modules.iter().filter(|_| !is_file);
            return sorted(
                modules.map(|(name, _)| Description::new(name, NameKind::Module, range.clone())).collect(),
            );
        }
        let path = main.path.clone();
        let (_, focus) = self.focus_on(main, files, offset, true);
        let mut all = self.descriptions(&focus);
        if word == Word::Name && matches!(focus.found, None | Some((_, Found::Scope(_)))) {
            all.extend(syntax::keywords().map(|keyword| Description::new(keyword, NameKind::Keyword, 0..0)));
        }
        for each in &mut all {
            each.range = range.clone();
            if let Some(later) =
                each.definition.as_mut().filter(|own| own.path == path && own.range.start > offset)
            {
                later.range =
                    later.range.start - PLACEHOLDER.len_utf8()..later.range.end - PLACEHOLDER.len_utf8();
            }
        }
        self.discard();
        sorted(all)
    }

    fn problem(&self, diagnostic: Diagnostic, main: FileId) -> Problem {
        let Diagnostic { severity, mut message, mut span, label, mut related, help, .. } = diagnostic;
        if span.file != main {
            related.insert(0, (span, message.clone()));
            let source = self.sources.file(span.file);
            message = format!("in `{}`, line {}: {message}", source.name, source.position(span.start).line);
            span = self.import_leading_to(span.file, main).unwrap_or_default();
        }
        let label = Some(label).filter(|label| !label.is_empty());
        let lines = [message].into_iter().chain(label).chain(help.iter().map(|help| format!("help: {help}")));
        Problem {
            severity,
            range: span.range(),
            message: lines.collect::<Vec<_>>().join("\n"),
            related: related.into_iter().filter_map(|(span, text)| Some((self.place(span)?, text))).collect(),
        }
    }

    /// Modules are numbered as they finish, so it is the first import that finishes no earlier.
    fn import_leading_to(&self, file: FileId, main: FileId) -> Option<Span> {
        let modules = self.modules.all();
        let reached = modules.iter().position(|module| module.file == file)?;
        let statements = &modules.iter().find(|module| module.file == main)?.statements;
        let leads_there =
            |kind: &_| matches!(kind, StatementKind::Import { module, .. } if module.0 >= reached);
        statements.iter().find(|statement| leads_there(&statement.kind)).map(|statement| statement.span)
    }

    fn place(&self, span: Span) -> Option<Place> {
        let source = self.sources.file(span.file);
        (!source.is_library).then(|| Place { path: PathBuf::from(&source.name), range: span.range() })
    }

    fn focus_on(
        &mut self,
        main: File,
        files: &dyn Files,
        offset: usize,
        is_completing: bool,
    ) -> (ModuleId, Focus) {
        self.discard();
        let mut loader = Loader::new(self.library, files, &mut self.sources, &mut self.modules);
        loader.parse = syntax::parse_mending;
        let module = loader.load_main(main, &self.operators);
        let cursor = Span { file: self.modules.get(module).file, start: offset as u32, end: offset as u32 };
        self.names.focus = Some(Focus::new(cursor, is_completing));
        self.resolve(module, Echo::Nothing, &mut Vec::new());
        (module, self.names.focus.take().expect("the resolver leaves the focus in place"))
    }

    fn descriptions(&self, focus: &Focus) -> Vec<Description> {
        let Some((span, found)) = &focus.found else { return Vec::new() };
        let checker = check::check(&self.names.program, &self.sources, false);
        let field = |name: &str, ty| Description::new(name, NameKind::Field, span.range()).with_types(ty);
        match found {
            Found::Unknown(_) => Vec::new(),
            Found::Field(name, value) => vec![field(name, checker.show_if_checked(*value))],
            Found::FieldsOf(record) => {
                checker.show_fields(*record).into_iter().map(|(name, ty)| field(&name, Some(ty))).collect()
            }
            Found::Names(subjects) | Found::Scope(subjects) => {
                let statements = self.modules.all().iter().flat_map(|module| &module.statements);
                let outer = statements.flat_map(|each| each.comments()).map(|(name, text)| (name.span, text));
                let comments =
                    outer.chain(focus.comments.iter().map(|(&span, text)| (span, &**text))).collect();
                subjects
                    .iter()
                    .map(|each| self.describe_subject(each, span.range(), &checker, &comments))
                    .collect()
            }
        }
    }

    fn describe_subject(
        &self,
        Subject { name, defined, bindings }: &Subject,
        range: Range<usize>,
        checker: &Checker,
        comments: &FxHashMap<Span, &str>,
    ) -> Description {
        let kind = match defined.meaning {
            Meaning::Module(_) => NameKind::Module,
            Meaning::Type { .. } => NameKind::Type,
            Meaning::Constructor(_) => NameKind::Constructor,
            _ if bindings.iter().any(|&binding| checker.is_function(binding)) => NameKind::Function,
            _ => NameKind::Value,
        };
        let types = bindings.iter().filter_map(|&binding| checker.show_binding(binding));
        let mut description = Description::new(name, kind, range).with_types(types);
        description.definition = defined.origin.and_then(|origin| self.place(origin));
        if kind == NameKind::Type {
            description.signature = Some(format!("type {name}"));
        }
        if let Meaning::Module(module) = defined.meaning {
            description.signature = Some(format!("let {name} = {}", self.import_of(module)));
        }
        // Each form of a function has its own comment. A second name with none takes those of the first.
        let forms = || bindings.iter().map(|&binding| self.names.program.bindings[binding].name.span);
        let own = defined.origin.filter(|&origin| forms().all(|form| form != origin));
        let texts: Vec<&str> = match own.and_then(|origin| comments.get(&origin)) {
            Some(text) => vec![text],
            None => forms().filter_map(|form| comments.get(&form).copied()).collect(),
        };
        Description { documentation: (!texts.is_empty()).then(|| texts.join("\n\n")), ..description }
    }

    fn import_of(&self, module: ModuleId) -> String {
        let source = self.sources.file(self.modules.get(module).file);
        if source.is_library {
            format!("import {}", source.name)
        } else {
            format!("import \"{}\"", source.name)
        }
    }

    fn describe_import(&self, main: ModuleId, range: Range<usize>) -> Option<Description> {
        let module = self.modules.get(main).statements.iter().find_map(|statement| match statement.kind {
            StatementKind::Import { module, .. } if statement.span.range().contains(&range.start) => {
                Some(module)
            }
            _ => None,
        })?;
        let file = self.modules.get(module).file;
        Some(Description {
            signature: Some(self.import_of(module)),
            definition: self.place(Span { file, start: 0, end: 0 }),
            ..Description::new(&self.sources.file(file).name, NameKind::Module, range)
        })
    }

    fn describe_unimported(&mut self, name: &str, range: Range<usize>) -> Option<Description> {
        let library = self.library;
        library.modules.iter().filter(|(_, text)| text.contains(name)).find_map(|&(module, text)| {
            let id = Loader::new(library, &NoFiles, &mut self.sources, &mut self.modules)
                .load_library(module, text);
            let comments = self.modules.get(id).statements.iter().flat_map(|statement| statement.comments());
            let texts: Vec<_> =
                comments.filter(|(own, _)| *own.text == *name).map(|(_, text)| text).collect();
            (!texts.is_empty() && !name.starts_with('_')).then(|| Description {
                documentation: Some(format!("Needs `import {module}`.\n\n{}", texts.join("\n\n"))),
                ..Description::new(name, NameKind::Unknown, range.clone())
            })
        })
    }
}

fn sorted(mut all: Vec<Description>) -> Vec<Description> {
    all.sort_by(|left, right| left.name.cmp(&right.name));
    all.dedup_by(|left, right| left.name == right.name);
    all
}
