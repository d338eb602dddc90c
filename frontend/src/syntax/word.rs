//! The word that an editor's cursor is in.

use std::ops::Range;

use super::ast::Literal;
use super::lexer::lex;
use super::token::{Keyword, TokenKind};
use crate::source::FileId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Word {
    Name,
    /// A name after a `.`.
    Member,
    /// The name or the string after `import`.
    Import,
}

/// The word that has the byte. There is none in a comment, a number or another string.
pub(crate) fn word_at(text: &str, offset: usize) -> Option<(Word, Range<usize>)> {
    let (tokens, _) = lex(FileId::default(), text);
    let index = tokens.list.iter().position(|token| token.range().contains(&offset))?;
    let (token, previous) = (tokens.list[index], tokens.list[..index].last());
    let is_imported =
        !token.starts_line && previous.is_some_and(|word| word.kind == TokenKind::Keyword(Keyword::Import));
    let word = match token.kind {
        TokenKind::Name if is_imported => Word::Import,
        TokenKind::Name if previous.is_some_and(|point| &text[point.range()] == ".") => Word::Member,
        TokenKind::Name => Word::Name,
        TokenKind::Literal(value)
            if is_imported && matches!(tokens.literals[value as usize], Literal::Text(_)) =>
        {
            Word::Import
        }
        _ => return None,
    };
    Some((word, token.range()))
}
