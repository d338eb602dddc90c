//! A recursive-descent parser. This file has its state and its cursor; the grammar is in the others.
//!
//! A rule that fails has reported why, and its caller gives up too, as far out as the statement or
//! match arm. Only types are ever parsed twice, and lookahead jumps over brackets, so time is linear.

mod braces;
mod control;
mod errors;
mod expr;
mod habits;
mod lambda;
mod mending;
mod operator_definition;
mod pattern;
mod primary;
mod statement;
mod types;

use vec3_runtime::compiler_stack_sizes;

use super::ast::{Literal, Name, Notation, Symbol};
use super::operators::{Operator, Operators};
use super::token::{Bracket, Keyword, Token, TokenKind, Tokens};
use super::{Importer, Parsed};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// How deep brackets, lambdas and the like may nest. Every later pass recurses over the tree.
const MAX_NESTING: usize = 2_000;
/// How many links a chain such as `a + b + c`, `f(a)(b)` or `else if` may have.
const MAX_CHAIN: usize = 100_000;
/// The stack that the later passes may need for each link, which counts under a limit on memory.
const LINK_SIZE: usize = 10 << 10;

/// Symbols that belong to the grammar and can never be operators; longest first.
const PUNCTUATION: [&str; 5] = ["->", "..", ".", ":", "="];

pub fn parse(
    file: FileId,
    text: &str,
    tokens: &Tokens,
    in_scope: &Operators,
    importer: &mut dyn Importer,
    is_mending: bool,
) -> Parsed {
    let mut parser = Parser {
        file,
        text,
        tokens,
        importer,
        cursor: Cursor::default(),
        context: Context::STATEMENTS,
        operators: in_scope.clone(),
        exported: Operators::default(),
        exports: Vec::new(),
        shadowed: Vec::new(),
        defining: None,
        import_failed: false,
        nesting: 0,
        chain: 0,
        max_chain: compiler_stack_sizes().next().map_or(MAX_CHAIN, |size| MAX_CHAIN.min(size / LINK_SIZE)),
        item_start: 0,
        diagnostics: Vec::new(),
        warnings: Vec::new(),
        unclosed: None,
        fatal: None,
        is_mending,
    };
    let statements = parser.statements(Vec::new());
    let mut diagnostics = parser.diagnostics;
    diagnostics.extend(parser.warnings);
    diagnostics.extend(parser.fatal);
    Parsed { statements, operators: parser.exported, exports: parser.exports, diagnostics }
}

/// A syntax error that has been reported.
struct Failed;

type Parse<T> = Result<T, Failed>;

#[derive(Clone, Copy, Default)]
struct Cursor {
    index: usize,
    /// The bytes already taken from a run of symbols.
    offset: usize,
}

/// What the surrounding construct wants for itself, so that an expression must stop at it.
/// Every bracket starts afresh.
#[derive(Clone, Copy)]
struct Context {
    ends_at_newline: bool,
    /// After `in`, `while`, `match` and `if`, where `(a) {` is no lambda.
    ends_at_brace: bool,
    /// In a guard, where `(a) ->` is no lambda.
    ends_at_arrow: bool,
    /// In an index, where `:` makes a slice.
    ends_at_colon: bool,
    /// In the clauses of a comprehension.
    ends_at_if: bool,
}

impl Context {
    const BRACKETS: Context = Context {
        ends_at_newline: false,
        ends_at_brace: false,
        ends_at_arrow: false,
        ends_at_colon: false,
        ends_at_if: false,
    };
    const STATEMENTS: Context = Context { ends_at_newline: true, ..Context::BRACKETS };
}

struct Parser<'a> {
    file: FileId,
    text: &'a str,
    tokens: &'a Tokens,
    importer: &'a mut dyn Importer,
    cursor: Cursor,
    context: Context,

    operators: Operators,
    exported: Operators,
    /// What the file gives to C.
    exports: Vec<super::ast::Export>,
    /// What the operators of the open blocks replaced, to put back when each block ends.
    shadowed: Vec<(Symbol, Option<Operator>)>,
    /// The operator whose `let` is being read, and which is not in scope yet.
    defining: Option<(Symbol, Notation)>,
    /// An unknown operator may then be the missing module's, so it is not reported.
    import_failed: bool,

    nesting: usize,
    /// The most links on any path down from the expression being read.
    chain: usize,
    max_chain: usize,
    /// The index of the first token of the latest statement or match arm.
    item_start: usize,

    diagnostics: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The index of the token where an unclosed bracket last stopped, and the span of its error.
    unclosed: Option<(usize, Span)>,
    /// An error after which parsing stops.
    fatal: Option<Diagnostic>,
    is_mending: bool,
}

impl<'a> Parser<'a> {
    /// The token at an index; past the end, the end.
    fn token_at(&self, index: usize) -> &'a Token {
        &self.tokens.list[index.min(self.tokens.list.len() - 1)]
    }

    fn token(&self) -> &'a Token {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> &'a Token {
        self.token_at(self.cursor.index + count)
    }

    fn kind(&self) -> TokenKind {
        self.token().kind
    }

    fn previous(&self) -> Option<&'a Token> {
        self.cursor.index.checked_sub(1).map(|index| self.token_at(index))
    }

    /// The index of the next token at the same depth of brackets.
    fn index_after(&self, index: usize) -> usize {
        self.token_at(index).partner.map_or(index, |partner| index.max(partner as usize)) + 1
    }

    fn text_of(&self, token: &Token) -> &'a str {
        &self.text[token.range()]
    }

    fn span_of(&self, token: &Token) -> Span {
        Span { file: self.file, start: token.start, end: token.end }
    }

    fn literal_of(&self, token: &Token) -> Option<&'a Literal> {
        match token.kind {
            TokenKind::Literal(index) => Some(&self.tokens.literals[index as usize]),
            _ => None,
        }
    }

    /// What is left of the current token.
    fn span(&self) -> Span {
        let token = self.token();
        Span { start: token.start + self.cursor.offset as u32, ..self.span_of(token) }
    }

    /// From the start of `first` to the end of what has been read.
    fn span_from(&self, first: Span) -> Span {
        let end = match self.previous() {
            Some(previous) if self.cursor.offset == 0 => previous.end,
            _ => self.span().start,
        };
        Span { end: end.max(first.start), ..first }
    }

    fn jump_to(&mut self, index: usize) {
        self.cursor = Cursor { index: index.min(self.tokens.list.len() - 1), offset: 0 };
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.jump_to(self.cursor.index + 1);
        span
    }

    fn at(&self, kind: TokenKind) -> bool {
        self.kind() == kind
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn at_keyword(&self, keyword: Keyword) -> bool {
        self.at(TokenKind::Keyword(keyword))
    }

    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.eat(TokenKind::Keyword(keyword))
    }

    fn at_closer(&self) -> bool {
        matches!(self.kind(), TokenKind::Close(_) | TokenKind::End)
    }

    fn starts_line(&self) -> bool {
        self.token().starts_line && self.cursor.offset == 0
    }

    /// Whether a newline that can end a statement comes before the cursor.
    fn after_break(&self) -> bool {
        self.context.ends_at_newline && self.starts_line()
    }

    /// Whether `bracket` opens here and belongs to what came before.
    fn continues_with(&self, bracket: Bracket) -> bool {
        self.at(TokenKind::Open(bracket)) && !self.after_break()
    }

    /// Whether nothing, not even a space, separates the cursor from what has been read.
    fn touches_previous(&self) -> bool {
        self.cursor.offset > 0 || self.previous().is_some_and(|previous| previous.end == self.token().start)
    }

    fn symbols_of(&self, token: &Token) -> &'a str {
        if token.kind == TokenKind::Symbols { self.text_of(token) } else { "" }
    }

    /// The rest of the run of symbols at the cursor; empty at any other token.
    fn symbols(&self) -> &'a str {
        &self.symbols_of(self.token())[self.cursor.offset..]
    }

    fn take_symbols(&mut self, length: usize) -> Span {
        let span = self.span();
        if length == self.symbols().len() {
            return self.advance();
        }
        self.cursor.offset += length;
        Span { end: span.start + length as u32, ..span }
    }

    /// Takes `symbols` from the front of a run, whatever follows them: the `>` of `Option<int>=`.
    fn eat_symbols(&mut self, symbols: &str) -> bool {
        let found = self.symbols().starts_with(symbols);
        if found {
            self.take_symbols(symbols.len());
        }
        found
    }

    /// The longest punctuation or infix operator that `run` starts with; empty if there is none.
    fn piece_of(&self, run: &'a str) -> &'a str {
        let punctuation =
            PUNCTUATION.iter().find(|mark| run.starts_with(**mark)).map_or(0, |mark| mark.len());
        let operator = self.operators.longest_at(run, Notation::Infix).map_or(0, |(length, _)| length);
        &run[..punctuation.max(operator)]
    }

    fn starts_with_piece(&self, run: &'a str, piece: &str) -> bool {
        run.starts_with(piece) && self.piece_of(run) == piece
    }

    /// Whether `piece` is here and is not the start of something longer, as `:` is in `::`.
    fn at_piece(&self, piece: &str) -> bool {
        self.starts_with_piece(self.symbols(), piece)
    }

    fn eat_piece(&mut self, piece: &str) -> bool {
        self.at_piece(piece) && self.eat_symbols(piece)
    }

    fn expect_piece(&mut self, piece: &str) -> Parse<()> {
        if self.eat_piece(piece) || self.can_mend() {
            Ok(())
        } else {
            self.unexpected(&format!("`{piece}`"), None)
        }
    }

    fn take_name(&mut self) -> Name {
        Name { text: self.text_of(self.token()).into(), span: self.advance() }
    }

    fn name(&mut self, wanted: &str) -> Parse<Name> {
        if self.at(TokenKind::Name) { Ok(self.take_name()) } else { self.expected_name(wanted) }
    }

    /// A keyword is unambiguous as the name of a field: `{type = "bar"}`.
    fn field_name(&mut self) -> Parse<Name> {
        match self.kind() {
            TokenKind::Keyword(_) if !self.after_break() && !self.at_next_declaration() => {
                Ok(self.take_name())
            }
            _ => self.name("the name of a field"),
        }
    }

    fn within<T>(&mut self, context: Context, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = rule(self);
        self.context = outer;
        result
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.nesting == MAX_NESTING {
            return self.halt(format!("this is nested more than {MAX_NESTING} levels deep"));
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }

    /// Runs a rule that builds a chain, and calls [`Parser::link`] for each link.
    fn chained<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let beside = std::mem::take(&mut self.chain);
        let result = rule(self);
        self.chain = self.chain.max(beside);
        result
    }

    fn link(&mut self) -> Parse<()> {
        self.chain += 1;
        if self.chain > self.max_chain {
            let cause =
                if self.max_chain < MAX_CHAIN { ", the most that `ulimit` leaves room for" } else { "" };
            return self
                .halt(format!("this expression chains more than {} operations{cause}", self.max_chain));
        }
        Ok(())
    }

    /// Tries a rule, and leaves no trace if it gives nothing.
    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (cursor, reported) = (self.cursor, self.diagnostics.len());
        let result = self.strictly(rule);
        if result.is_none() {
            self.cursor = cursor;
            self.diagnostics.truncate(reported);
        }
        result
    }

    /// Runs a rule for its answer alone, and leaves no trace.
    fn look_ahead<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        let (cursor, reported) = (self.cursor, self.diagnostics.len());
        let answer = self.strictly(rule);
        self.cursor = cursor;
        self.diagnostics.truncate(reported);
        answer
    }

    /// Reads the opener at the cursor, what `rule` reads, and the closer.
    fn bracketed<T>(&mut self, bracket: Bracket, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let (opener, reported) = (self.cursor.index, self.diagnostics.len());
        self.advance();
        let inside = self.within(Context::BRACKETS, |parser| parser.nested(rule));
        if self.can_mend() {
            if let Some(closer) = self.token_at(opener).partner {
                self.jump_to(closer as usize + 1);
            }
            return inside;
        }
        let Some(closer) = self.token_at(opener).partner else {
            return self.unclosed(bracket, opener, reported);
        };
        let inside = inside?;
        if self.cursor.index != closer as usize {
            return self.expected(&format!("`{}`", bracket.closer()));
        }
        self.advance();
        Ok(inside)
    }

    /// Items between brackets, with commas between them and perhaps after the last.
    fn items<T>(&mut self, bracket: Bracket, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.bracketed(bracket, |parser| {
            if parser.at_closer() {
                return Ok(Vec::new());
            }
            let first = item(parser)?;
            parser.more_items(bracket, first, item)
        })
    }

    fn more_items<T>(
        &mut self,
        bracket: Bracket,
        first: T,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![first];
        while self.eat(TokenKind::Comma) && !self.at_closer() {
            items.push(item(self)?);
        }
        if self.at_closer() || self.can_mend() { Ok(items) } else { self.expected_comma(bracket) }
    }

    /// Whether the closer just read had a comma before it, which makes `(a,)` a tuple.
    fn had_trailing_comma(&self) -> bool {
        self.token_at(self.cursor.index.saturating_sub(2)).kind == TokenKind::Comma
    }
}
