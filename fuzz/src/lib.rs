//! What the targets in `targets/` share. `docs/testing.md` says how to run them.
//!
//! Beyond "no panic and no hang", a text must give either errors that can be shown, or valid IR.

#[path = "../../src/library.rs"]
mod library;
pub mod mutate;

use std::cell::RefCell;
use std::fs;
use std::path::Path;

use corosensei::stack::DefaultStack;
use tempfile::NamedTempFile;
use vec3_frontend::diagnostic::Diagnostic;
use vec3_frontend::source::{FileId, Sources, Span};
use vec3_frontend::syntax::ast::ModuleId;
use vec3_frontend::syntax::{self, ImportTarget, Importer, Operators, Parsed};
use vec3_frontend::{File, Files, Goal, Language, Session, dialects, render};
use vec3_ir::high;

/// A session saves parsing the prelude for each input, but keeps every text that it has seen.
const INPUTS_A_SESSION: usize = 200;

thread_local! {
    static STACK: RefCell<DefaultStack> = RefCell::new(DefaultStack::new(1 << 30).expect("there is room"));
    static SESSION: RefCell<Option<(Session, usize)>> = const { RefCell::new(None) };
    static FILE: NamedTempFile = NamedTempFile::new().expect("a temporary file can be made");
}

struct Nothing;

impl Files for Nothing {
    fn read(&self, _: &Path) -> Result<File, String> {
        Err("there is no such file".to_owned())
    }

    fn has(&self, _: &Path) -> bool {
        false
    }
}

impl Importer for Nothing {
    fn import(&mut self, _: &ImportTarget, _: Span) -> Option<(ModuleId, Operators)> {
        Some((ModuleId(0), Operators::default()))
    }
}

/// The front end recurses as deep as its limits allow.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    STACK.with_borrow_mut(|stack| corosensei::on_stack(stack, work))
}

/// The path of a file that now holds these bytes.
pub fn saved(bytes: &[u8]) -> String {
    let path = FILE.with(|file| file.path().display().to_string());
    fs::write(&path, bytes).expect("a temporary file can be written");
    path
}

pub fn parse(text: &str) -> Parsed {
    syntax::parse(FileId::default(), text, &Operators::builtin(), &mut Nothing)
}

pub fn check_diagnostics(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        let file = sources.file(diagnostic.span.file);
        assert!(file.text.get(diagnostic.span.range()).is_some(), "no text is at {diagnostic:?}");
    }
    // Showing them is slow, and each kind comes first or last in some input.
    for diagnostic in diagnostics.first().into_iter().chain(diagnostics.iter().skip(1).last()) {
        assert!(render::render(diagnostic, sources, false).contains(" --> "));
    }
}

pub fn check_highlights(language: Language, text: &str) {
    assert!(dialects::highlight(language, text).into_iter().all(|(range, _)| text.get(range).is_some()));
}

/// Gives the IR, unless the text has errors.
pub fn compile(language: Language, text: &str, goal: Goal, is_lazy: bool) -> Option<high::Program> {
    let kept = SESSION.take().filter(|&(_, inputs)| inputs < INPUTS_A_SESSION);
    let (mut session, inputs) = kept.unwrap_or_else(|| (Session::new(&library::LIBRARY), 0));
    (session.language, session.is_lazy) = (language, is_lazy);
    let main = File { path: "main".into(), identity: "main".into(), text: text.to_owned() };
    let compiled = session.compile(main, &Nothing, goal);
    check_diagnostics(&compiled.diagnostics, session.sources());
    assert_eq!(compiled.program.is_none(), compiled.diagnostics.iter().any(Diagnostic::is_error));
    if let Some(program) = &compiled.program {
        high::verify(program).unwrap_or_else(|fault| panic!("the IR is invalid: {fault}"));
    }
    SESSION.set(Some((session, inputs + 1)));
    compiled.program
}

/// The whole front end of a dialect. The length of the input chooses among the ways to compile it.
pub fn compile_dialect(language: Language, bytes: &[u8]) {
    let Ok(text) = vec3_files::read_source(bytes) else { return };
    let goal = if bytes.len().is_multiple_of(3) { Goal::IrOfEvaluation } else { Goal::Ir };
    let is_lazy = language == Language::Funky && bytes.len().is_multiple_of(2);
    check_highlights(language, &text);
    on_large_stack(|| drop(compile(language, &text, goal, is_lazy)));
}
