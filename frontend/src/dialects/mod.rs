//! Funky, Lilac and the tile language, each translated into Vec3's syntax tree.
//!
//! A dialect finds all of its own errors, so the tree that it writes always passes Vec3's checks,
//! and no message is about generated code. The tree keeps the dialect's spans, and computes with
//! the data types and functions of `stdlib/dialects`.
//!
//! All three read their text through `scanner` and `cursor`, and write through `emit`. Funky and
//! Lilac also share a tree and its translation, in `curried`.

mod curried;
mod cursor;
mod emit;
mod funky;
mod lilac;
mod scanner;
mod tile;

use std::ops::Range;
use std::path::PathBuf;

use self::scanner::Lexicon;
use crate::diagnostic::Diagnostic;
use crate::goal::Goal;
use crate::language::Language;
use crate::modules::{File, Loader};
use crate::source::{FileId, Span};
use crate::syntax::ast::{Export, Literal, ModuleId, Name, Statement};
use crate::syntax::{self, Highlight};

/// A parser stops at its first error.
type Parsed<T> = Result<T, Box<Diagnostic>>;

impl Language {
    pub(crate) fn dialect(self) -> Option<&'static Dialect> {
        match self {
            Language::Vec3 => None,
            Language::Funky => Some(&funky::DIALECT),
            Language::Lilac => Some(&lilac::DIALECT),
            Language::Tile => Some(&tile::DIALECT),
        }
    }
}

/// One line for each token: its place, its kind and its text.
pub fn dump_tokens(language: Language, text: &str) -> String {
    match language.dialect() {
        Some(dialect) => scanner::dump(dialect.lexicon, text),
        None => syntax::dump_tokens(FileId::default(), text),
    }
}

/// As [`syntax::highlight`], for any language.
pub fn highlight(language: Language, text: &str) -> Vec<(Range<usize>, Highlight)> {
    match language.dialect() {
        Some(dialect) => scanner::highlight(dialect.lexicon, text),
        None => syntax::highlight(text),
    }
}

pub(crate) struct Dialect {
    lexicon: &'static Lexicon,
    /// The modules of `stdlib/dialects` that its translation mentions.
    support: &'static [&'static str],
    parse_entry: fn(&str) -> Parsed<()>,
    /// Reports its errors to the loader.
    translate: fn(&Request, &mut Loader) -> Option<Translation>,
}

/// A main file, or an entry of a session.
#[derive(Clone)]
pub(crate) struct Unit {
    file: FileId,
    path: PathBuf,
    identity: PathBuf,
}

struct Request<'a> {
    /// A session's accepted entries, and then the text in hand.
    units: &'a [Unit],
    memory: &'a Memory,
    goal: Goal,
    is_lazy: bool,
}

impl Request<'_> {
    fn main(&self) -> &Unit {
        self.units.last().expect("there is a text to translate")
    }

    /// Whether the text may be a bare expression, whose value is then printed.
    fn is_interactive(&self) -> bool {
        self.units.len() > 1
            || matches!(self.goal, Goal::IrOfEvaluation | Goal::LastType | Goal::Entry { .. })
    }

    fn start(&self) -> Span {
        Span { file: self.main().file, start: 0, end: 0 }
    }
}

pub(crate) enum Translation {
    Listing(String),
    Program { statements: Vec<Statement>, exports: Vec<Export>, memory: Memory },
}

/// What a session's next entry needs to find the values that the earlier ones left in Vec3's session.
#[derive(Default)]
pub(crate) struct Memory {
    /// Those that the entry could use.
    names: Vec<String>,
    curried: curried::Kept,
    tile: tile::Globals,
}

pub(crate) enum Loaded {
    Listing(String),
    /// The module to run. A dialect's comes with the session as it is if that succeeds.
    Module(ModuleId, Option<History>),
}

/// The accepted entries of a session.
#[derive(Default)]
pub(crate) struct History {
    units: Vec<Unit>,
    memory: Memory,
}

impl Dialect {
    /// Nothing, once the loader has been given an error.
    pub fn load(
        &self,
        main: File,
        history: &History,
        goal: Goal,
        is_lazy: bool,
        loader: &mut Loader,
    ) -> Option<Loaded> {
        let file = loader.sources.add(main.path.display().to_string(), main.text, false);
        let mut units = history.units.clone();
        units.push(Unit { file, path: main.path, identity: main.identity });
        let request = Request { units: &units, memory: &history.memory, goal, is_lazy };
        let translation = (self.translate)(&request, loader);
        if !history.units.is_empty() {
            // The others were given when their own entry was.
            loader.diagnostics.retain(|diagnostic| diagnostic.is_error() || diagnostic.span.file == file);
        }
        let (statements, exports, memory) = match translation.filter(|_| !has_errors(loader))? {
            Translation::Listing(text) => return Some(Loaded::Listing(text)),
            Translation::Program { statements, exports, memory } => (statements, exports, memory),
        };
        let at = emit::At(request.start());
        let imports: Vec<_> =
            self.support.iter().map(|name| at.import(name, loader.load_support(name))).collect();
        let module = loader.add_module(file, imports.into_iter().chain(statements).collect(), exports);
        Some(Loaded::Module(module, Some(History { units, memory })))
    }

    pub fn is_unfinished(&self, text: &str) -> bool {
        (self.parse_entry)(text).is_err_and(|error| error.wants_more)
    }

    /// The keywords, and the names that a session's next entry can use.
    pub fn words(&self, history: &History) -> Vec<String> {
        let fixed = self.lexicon.keywords.iter().chain(&self.lexicon.truths).map(|&word| word.to_owned());
        let names = history
            .memory
            .names
            .iter()
            .filter(|name| name.ends_with(|c: char| !c.is_ascii_punctuation() || "_'".contains(c)));
        fixed.chain(names.cloned()).collect()
    }
}

fn has_errors(loader: &Loader) -> bool {
    loader.diagnostics.iter().any(Diagnostic::is_error)
}

fn unknown_name<'a>(noun: &str, name: &Name, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("unknown {noun} `{}`", name.text));
    match crate::wording::closest(&name.text, known) {
        Some(similar) => error.help(format!("did you mean `{similar}`?")),
        None => error,
    }
}

/// `(head part …)`, for dumps of trees.
fn bracket(head: &str, parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().fold(format!("({head}"), |text, part| text + " " + &part) + ")"
}

fn show_literal(literal: &Literal, truths: [&str; 2]) -> String {
    match literal {
        Literal::Bool(truth) => truths[usize::from(*truth)].to_owned(),
        Literal::Big(whole) => whole.to_string(),
        Literal::Float(real) => format!("{real:?}"),
        Literal::Text(text) => format!("{text:?}"),
        _ => unreachable!("the scanner makes no other literals"),
    }
}
