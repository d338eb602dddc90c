//! From text to a syntax tree.
//!
//! The lexer needs no context: it leaves a run of symbols as one token and pairs the brackets. The
//! parser splits the runs by the operators in scope, so it loads each import as it reaches it.

pub mod ast;
mod dump;
mod highlight;
mod lexer;
mod operators;
mod parser;
#[cfg(test)]
mod tests;
mod token;
mod word;

pub use dump::{dump_tokens, dump_tree};
pub use highlight::{Highlight, highlight};
pub(crate) use lexer::characters;
pub use operators::Operators;
pub(crate) use word::{Word, word_at};

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use ast::{ModuleId, Statement};

/// A file with this many errors is probably not Vec3, and the rest would help nobody.
const MAX_ERRORS: usize = 50;

const WHOLE_QUOTIENT: &str = "`//` starts a comment; `a / b` on whole numbers gives a whole number";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImportTarget {
    /// `import "shapes.vec3"`.
    File(String),
    /// `import list`.
    Library(String),
}

pub trait Importer {
    /// Loads a module and gives the operators that it exports. `None` means that the importer has
    /// reported an error.
    fn import(&mut self, target: &ImportTarget, span: Span) -> Option<(ModuleId, Operators)>;
}

pub struct Parsed {
    /// A statement with a syntax error is left out, here and in blocks.
    pub statements: Vec<Statement>,
    /// Those that this file defines or declares at its top level.
    pub operators: Operators,
    pub exports: Vec<ast::Export>,
    /// Errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses one file. A deeply nested program needs a large stack, as do its tree's `clone` and `drop`.
pub fn parse(file: FileId, text: &str, in_scope: &Operators, importer: &mut dyn Importer) -> Parsed {
    let (tokens, mut diagnostics) = lexer::lex(file, text);
    let mut parsed = parser::parse(file, text, &tokens, in_scope, importer, false);
    diagnostics.append(&mut parsed.diagnostics);
    diagnostics.sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.span.start));
    diagnostics.truncate(MAX_ERRORS);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    Parsed { diagnostics, ..parsed }
}

/// Keeps all that it can of statements with errors, and reports none.
pub(crate) fn parse_mending(
    file: FileId,
    text: &str,
    in_scope: &Operators,
    importer: &mut dyn Importer,
) -> Parsed {
    let parsed = parser::parse(file, text, &lexer::lex(file, text).0, in_scope, importer, true);
    Parsed { exports: Vec::new(), diagnostics: Vec::new(), ..parsed }
}

pub(crate) fn keywords() -> impl Iterator<Item = &'static str> {
    token::Keyword::SPELLINGS.iter().copied()
}
