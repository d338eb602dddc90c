//! What each part of a text is, for colouring. It works on any text, finished or not.

use std::ops::Range;

use super::ast::Literal;
use super::lexer::lex;
use super::token::{Bracket, Keyword, TokenKind};
use crate::source::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Highlight {
    Keyword,
    /// A number or a truth value.
    Constant,
    /// A string or a character.
    Text,
    Comment,
}

/// Ranges of bytes, in order and without overlaps. What they leave out is plain.
pub fn highlight(text: &str) -> Vec<(Range<usize>, Highlight)> {
    let (tokens, _) = lex(FileId::default(), text);
    let mut parts = Vec::new();
    let mut end = 0;
    for token in &tokens.list {
        let range = token.range();
        let Some(gap) = text.get(end..range.start) else { continue };
        if let Some(comment) = gap.find(['/', '#']) {
            parts.push((end + comment..end + gap.trim_end().len(), Highlight::Comment));
        }
        end = range.end;
        let highlight = match token.kind {
            TokenKind::Keyword(Keyword::True | Keyword::False) => Highlight::Constant,
            TokenKind::Keyword(_) => Highlight::Keyword,
            TokenKind::Open(Bracket::Quote) | TokenKind::Close(Bracket::Quote) => Highlight::Text,
            TokenKind::Literal(index) => match tokens.literals[index as usize] {
                Literal::Text(_) | Literal::Char(_) => Highlight::Text,
                _ => Highlight::Constant,
            },
            _ => continue,
        };
        parts.push((range, highlight));
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::Highlight::*;

    #[test]
    fn marks_keywords_constants_text_and_comments() {
        let text = "let π = f(3.5, \"é\") // note\n";
        let parts: Vec<_> =
            super::highlight(text).into_iter().map(|(range, kind)| (&text[range], kind)).collect();
        assert_eq!(parts, [("let", Keyword), ("3.5", Constant), ("\"é\"", Text), ("// note", Comment)]);
    }
}
