//! A parser's view of the tokens: where a line's indentation ends a construct, and how deep the tree is.

use std::mem;

use super::Parsed;
use super::scanner::{Kind, Lexicon, TAB_WIDTH, Token, scan};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::ast::{Literal, Name};

/// Every later step recurses over the tree.
pub const MAX_DEPTH: usize = 4_000;

/// A fence that no line crosses, and one that every line does.
pub const NO_FENCE: u32 = 0;
pub const EVERY_LINE: u32 = u32::MAX;

pub struct Cursor<'t> {
    lexicon: &'static Lexicon,
    tokens: Vec<Token<'t>>,
    position: usize,
    /// A line that starts at this column, or left of it, is hidden from the construct in hand.
    fence: u32,
    /// A token that is visible whatever its column.
    admitted: Option<usize>,
    depth: usize,
    /// No node of the construct in hand lies deeper than this.
    deepest: usize,
}

pub fn fail<T>(error: Diagnostic) -> Parsed<T> {
    Err(Box::new(error))
}

pub trait Parser<'t>: Sized {
    fn cursor(&mut self) -> &mut Cursor<'t>;

    /// Parses a part one level down.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let cursor = self.cursor();
        let outer = mem::replace(&mut cursor.deepest, cursor.depth);
        cursor.depth += 1;
        cursor.lengthen()?;
        let part = parse(self)?;
        let cursor = self.cursor();
        (cursor.depth, cursor.deepest) = (cursor.depth - 1, cursor.deepest.max(outer));
        Ok(part)
    }

    fn fenced<T>(&mut self, fence: u32, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = mem::replace(&mut self.cursor().fence, fence);
        let part = parse(self)?;
        self.cursor().fence = outer;
        Ok(part)
    }

    /// Parses from one bracket to the other, and gives their span too.
    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        fence: u32,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(T, Span)> {
        let opener = self.cursor().expect(open)?;
        let inside = self.fenced(fence, parse)?;
        self.cursor().admit();
        match self.cursor().expect(close) {
            Ok(closer) => Ok((inside, opener.to(closer))),
            Err(error) => fail(error.related(opener, "to close this")),
        }
    }

    /// One or more, with a separator that the next may follow on a new line.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut parts = vec![parse(self)?];
        while self.cursor().eat(separator) {
            self.cursor().admit();
            parts.push(parse(self)?);
        }
        Ok(parts)
    }
}

impl<'t> Cursor<'t> {
    pub fn new(lexicon: &'static Lexicon, file: FileId, text: &'t str) -> Parsed<Self> {
        Cursor::with_tabs_of(TAB_WIDTH, lexicon, file, text)
    }

    pub fn with_tabs_of(width: u32, lexicon: &'static Lexicon, file: FileId, text: &'t str) -> Parsed<Self> {
        let (tokens, outcome) = scan(lexicon, file, text, width);
        outcome.map(|()| Cursor {
            lexicon,
            tokens,
            position: 0,
            fence: NO_FENCE,
            admitted: None,
            depth: 0,
            deepest: 0,
        })
    }

    /// The token so many places on, hidden or not.
    pub fn ahead(&self, distance: usize) -> &Token<'t> {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    /// The next token, if it can belong to the construct in hand.
    pub fn peek(&self) -> Option<&Token<'t>> {
        let token = self.ahead(0);
        let is_inside = token.column > self.fence || token.column == self.fence && self.is_continuation();
        let is_visible = !token.starts_line || is_inside || self.admitted == Some(self.position);
        (is_visible && !self.is_at_end()).then_some(token)
    }

    pub fn is_continuation(&self) -> bool {
        self.lexicon.continuations.contains(&self.ahead(0).text)
    }

    pub fn is_at_end(&self) -> bool {
        self.ahead(0).kind == Kind::End
    }

    /// Lets the next token stand at any column.
    pub fn admit(&mut self) {
        self.admitted = Some(self.position);
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().is_some_and(|token| token.text == text)
    }

    pub fn advance(&mut self) -> Name {
        let token = self.ahead(0);
        let passed = Name { text: token.text.into(), span: token.span };
        self.position += 1;
        passed
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        self.position += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<Span> {
        if self.at(text) { Ok(self.advance().span) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn at_name(&self) -> bool {
        self.peek().is_some_and(|token| token.kind == Kind::Name)
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        if self.at_name() { Ok(self.advance()) } else { self.expected(what) }
    }

    pub fn literal(&mut self) -> Option<(Literal, Span)> {
        let Kind::Literal(literal) = self.peek()?.kind.clone() else { return None };
        Some((literal, self.advance().span))
    }

    /// What follows `import`.
    pub fn file_name(&mut self) -> Parsed<Name> {
        match self.peek().map(|token| token.kind.clone()) {
            Some(Kind::Literal(Literal::Text(text))) => {
                Ok(Name { text: text.into(), span: self.advance().span })
            }
            _ => self.expected("a file's name in quotes"),
        }
    }

    /// Whether a name, a literal or a bracket is next.
    pub fn at_atom(&self) -> bool {
        self.peek()
            .is_some_and(|token| matches!(token.kind, Kind::Name | Kind::Literal(_)) || token.text == "(")
    }

    /// The next operator of a table whose rows run from loosest to tightest, with the number of its row.
    pub fn operator(&mut self, rows: &[&[&str]], loosest: usize) -> Option<(Name, usize)> {
        let row = (loosest..rows.len()).find(|&row| rows[row].iter().any(|operator| self.at(operator)))?;
        Some((self.advance(), row))
    }

    /// From `start` to the last token that has been passed.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    /// Notes that the construct in hand goes under one more node, as in a chain of operators.
    pub fn lengthen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= MAX_DEPTH {
            return Ok(());
        }
        let error =
            Diagnostic::error(self.ahead(0).span, "this is nested too deeply, or is too long a chain");
        fail(error.help("give some of its parts names of their own"))
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let token = self.ahead(0);
        let error = |span, found: &str| Diagnostic::error(span, format!("expected {what}, found {found}"));
        if self.is_at_end() {
            return fail(Diagnostic { wants_more: true, ..error(token.span, "the end of the text") });
        }
        if self.peek().is_some() {
            let line = self.tokens.iter().filter(|other| other.line == token.line);
            let is_there = |habit: &str| {
                token.text == habit
                    || line.clone().any(|other| other.kind == Kind::Name && other.text == habit)
            };
            return fail(
                self.lexicon.with_hint(error(token.span, &format!("`{:.40}`", token.text)), is_there),
            );
        }
        let passed = self.since(token.span);
        let error = error(Span { start: passed.end, ..passed }, "the end of the line");
        fail(match self.fence {
            EVERY_LINE => error,
            _ => error.related(token.span, "to go on with the line above, this must be indented further"),
        })
    }
}
