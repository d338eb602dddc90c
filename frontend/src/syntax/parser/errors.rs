//! Reporting what was expected, and finding the next statement afterwards.

use super::{Failed, PUNCTUATION, Parse, Parser, habits};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Literal, Notation};
use crate::syntax::token::{Bracket, Keyword, Token, TokenKind};
use crate::syntax::{MAX_ERRORS, WHOLE_QUOTIENT};

impl<'a> Parser<'a> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.fatal.is_none() && !self.is_mending && self.diagnostics.len() < MAX_ERRORS {
            self.diagnostics.push(diagnostic);
        }
    }

    pub(super) fn fail<T>(&mut self, diagnostic: Diagnostic) -> Parse<T> {
        self.report(diagnostic);
        Err(Failed)
    }

    /// Gives up on the file, at a limit of the compiler.
    pub(super) fn halt<T>(&mut self, message: String) -> Parse<T> {
        let error = Diagnostic::error(self.span(), message).help("name some of its parts with `let`");
        self.fatal.get_or_insert(error);
        Err(Failed)
    }

    pub(super) fn expected<T>(&mut self, wanted: &str) -> Parse<T> {
        self.unexpected(wanted, self.habit())
    }

    /// For a rule that knows the likely fix.
    pub(super) fn expected_with<T>(&mut self, wanted: &str, help: &str) -> Parse<T> {
        self.unexpected(wanted, Some(help.to_owned()))
    }

    /// For a rule that can show its form, when no habit explains the slip.
    pub(super) fn expected_or<T>(&mut self, wanted: &str, form: &str) -> Parse<T> {
        self.unexpected(wanted, self.telling_habit().or_else(|| Some(form.to_owned())))
    }

    pub(super) fn expected_name<T>(&mut self, wanted: &str) -> Parse<T> {
        if matches!(self.kind(), TokenKind::Keyword(_)) && !self.after_break() {
            let word = self.text_of(self.token());
            return self.expected_with(wanted, &format!("`{word}` is a reserved word; choose another name"));
        }
        self.unexpected(wanted, None)
    }

    pub(super) fn expected_expression<T>(&mut self) -> Parse<T> {
        self.unexpected("an expression", self.habit_before_operand())
    }

    pub(super) fn expected_comma<T>(&mut self, bracket: Bracket) -> Parse<T> {
        let help = self.habit_between_items(bracket);
        self.unexpected(&format!("`,` or `{}`", bracket.closer()), help)
    }

    /// Something is left over after the statement that began at token `start`.
    pub(super) fn unfinished_statement<T>(&mut self, start: usize) -> Parse<T> {
        match self.foreign_statement(start) {
            Some(error) => self.fail(error),
            None => self.expected("the end of the statement"),
        }
    }

    pub(super) fn unexpected<T>(&mut self, wanted: &str, help: Option<String>) -> Parse<T> {
        let token = self.token();
        match token.kind {
            TokenKind::Error => return Err(Failed),
            TokenKind::Keyword(Keyword::Async) => {
                let error = Diagnostic::error(self.span(), "`async` belongs after `let`");
                return self.fail(error.help("write `let async f = (x) -> …` or `let async value = …`"));
            }
            TokenKind::Keyword(Keyword::Export) => {
                let error = Diagnostic::error(self.span(), "`export` can only start a statement");
                return self.fail(error.help(super::statement::EXPORT_FORM));
            }
            TokenKind::Symbols if self.at_unknown_operator() => return self.unknown_operator(),
            TokenKind::Close(bracket) if token.partner.is_none() => {
                let message = format!("this `{}` has no `{}` to close", bracket.closer(), bracket.opener());
                return self.fail(Diagnostic::error(self.span(), message));
            }
            _ => {}
        }
        let mut error = match self.previous() {
            // The fault is at the end of the line that stops short, not in the innocent one after it.
            Some(previous) if self.at_next_statement() => {
                let found = if self.at(TokenKind::End) { "file" } else { "line" };
                let message = format!("expected {wanted}, found the end of the {found}");
                Diagnostic::error(self.span_of(previous), message)
                    .label(format!("expected {wanted} after this"))
            }
            _ => Diagnostic::error(self.span(), format!("expected {wanted}, found {}", self.found())),
        };
        error.help.extend(help);
        error.wants_more = self.at(TokenKind::End);
        self.fail(error)
    }

    fn at_next_statement(&self) -> bool {
        let Some(previous) = self.previous() else { return false };
        let is_ended = previous.kind == TokenKind::Semicolon;
        let is_next =
            self.after_break() && self.token().indent <= previous.indent && can_resume_at(self.token());
        !is_ended && (is_next && self.cursor.index != self.item_start || self.at(TokenKind::End))
    }

    fn found(&self) -> String {
        match (self.kind(), self.literal_of(self.token())) {
            (TokenKind::End, _) => "the end of the file".to_owned(),
            (TokenKind::Open(Bracket::Quote), _) | (_, Some(Literal::Text(_))) => "a string".to_owned(),
            _ => format!("`{}`", habits::excerpt(&self.text[self.span().range()])),
        }
    }

    /// Whether the run of symbols at the cursor is best explained as one operator that does not exist,
    /// rather than as known ones in the wrong place.
    fn at_unknown_operator(&self) -> bool {
        let run = self.symbols_of(self.token());
        let is_known = |symbols| PUNCTUATION.contains(&symbols) || self.operators.get(symbols).is_some();
        if is_known(run) || run == "|" {
            return false;
        }
        if habits::foreign_operator(run).is_some() {
            return true;
        }
        let splits = match &run[..self.cursor.offset] {
            "" => self.operators.longest_at(&run[self.piece_of(run).len()..], Notation::Prefix).is_some(),
            taken => PUNCTUATION.contains(&taken) && is_known(self.symbols()),
        };
        !splits
    }

    pub(super) fn unknown_operator<T>(&mut self) -> Parse<T> {
        let (run, span) = (self.symbols_of(self.token()), self.span_of(self.token()));
        let shown = habits::excerpt(run);
        let help = if self.defining.as_ref().is_some_and(|(spelling, _)| **spelling == *run) {
            format!("an operator that uses itself is defined with `let rec ({shown})`")
        } else if let Some(help) = habits::foreign_operator(run) {
            help
        } else if self.import_failed {
            return Err(Failed);
        } else if PUNCTUATION.contains(&run) {
            format!("`{run}` is part of the language; use it in a lambda instead")
        } else {
            format!("define it before this line with `let ({shown}) = (a, b) -> …`")
        };
        self.fail(Diagnostic::error(span, format!("there is no operator `{shown}`")).help(help))
    }

    /// Reports the bracket at token `opener`, whose contents stopped at the cursor. The errors after
    /// the first `reported` are dropped, as they are most likely the missing closer's doing.
    pub(super) fn unclosed<T>(&mut self, bracket: Bracket, opener: usize, reported: usize) -> Parse<T> {
        let latest = self.diagnostics[reported..].last().map(|error| (self.cursor.index, error.span));
        if self.fatal.is_some() || latest.is_some() && latest == self.unclosed {
            // A bracket further in stopped at the same place, and one error serves for both.
            return Err(Failed);
        }
        self.diagnostics.truncate(reported);
        let inside = &self.tokens.list[opener..=self.cursor.index];
        if inside.iter().rev().any(|token| token.kind == TokenKind::Error) {
            // What the lexer rejected may have swallowed the closer.
            return Err(Failed);
        }
        let error = self.unclosed_error(bracket, opener, inside);
        self.unclosed = Some((self.cursor.index, error.span));
        self.fail(error)
    }

    fn unclosed_error(&self, bracket: Bracket, opener: usize, inside: &[Token]) -> Diagnostic {
        let (open, close) = (bracket.opener(), bracket.closer());
        let span = self.span_of(self.token_at(opener));
        if let TokenKind::Close(other) = self.kind()
            && self.token().partner.is_none()
        {
            let message = format!("expected `{close}`, found `{}`", other.closer());
            let mut error =
                Diagnostic::error(self.span(), message).related(span, format!("this `{open}` is still open"));
            if matches!((bracket, other), (Bracket::Square, Bracket::Round)) {
                error = error.help("a range that leaves out its end is written `range(start, end)`");
            }
            return error;
        }
        let mut error = Diagnostic::error(span, format!("this `{open}` is never closed"));
        error.wants_more = self.at(TokenKind::End);
        if let Some(thief) = self.misaligned_opener(inside) {
            error =
                error.related(self.span_of(thief), "by the indentation, this one may be missing its partner");
        } else if let Some(last) = self.previous().filter(|_| self.cursor.index > opener + 1) {
            let place = Span { start: last.end, ..self.span_of(last) };
            error = error.related(place, format!("a `{close}` may be missing here"));
        }
        if bracket != Bracket::Curly
            && inside.windows(2).any(|pair| self.comment_hides(close, &pair[0], &pair[1]))
        {
            error = error.help(WHOLE_QUOTIENT);
        }
        error
    }

    /// Whether a comment between two tokens has a closer too many, as Python's `(a // b)` has.
    fn comment_hides(&self, close: &str, before: &Token, after: &Token) -> bool {
        let gap = self.text.get(before.end as usize..after.start as usize).unwrap_or_default();
        let comment = gap.lines().next().and_then(|line| line.trim_start().strip_prefix("//"));
        comment.is_some_and(|comment| comment.matches(close).count() > comment.matches(['(', '[']).count())
    }

    /// The first opener whose closer starts a line further left than its own, and so is another's.
    fn misaligned_opener(&self, tokens: &[Token]) -> Option<&'a Token> {
        tokens.iter().filter(|token| matches!(token.kind, TokenKind::Close(_))).find_map(|closer| {
            let opener = self.token_at(closer.partner? as usize);
            (closer.starts_line && closer.indent < opener.indent).then_some(opener)
        })
    }

    /// Whether the file, the block or the match has nothing more. A stray closer does not end it.
    pub(super) fn at_end_of_sequence(&self) -> bool {
        let closes = matches!(self.kind(), TokenKind::Close(_)) && self.token().partner.is_some();
        self.at(TokenKind::End) || closes || self.fatal.is_some() || self.diagnostics.len() >= MAX_ERRORS
    }

    /// Skips the rest of the statement or arm that began at token `start`: whole brackets, and every
    /// line that is indented further or could not start a statement.
    pub(super) fn recover(&mut self, start: usize) {
        if self.at_end_of_sequence() && !matches!(self.kind(), TokenKind::Close(_)) {
            return;
        }
        let (failed_at, indent) = (self.cursor.index, self.token_at(start).indent);
        let mut index = self.index_after(start);
        loop {
            let token = self.token_at(index);
            let resumes = match token.kind {
                TokenKind::End => break,
                TokenKind::Close(_) if token.partner.is_some() => break,
                TokenKind::Semicolon => true,
                TokenKind::Keyword(keyword) if keyword.is_declaration() && !self.at_top_level() => {
                    token.starts_line
                }
                _ => token.starts_line && token.indent <= indent && can_resume_at(token),
            };
            if resumes && index >= failed_at {
                break;
            }
            index = self.index_after(index);
        }
        self.jump_to(index);
        self.eat(TokenKind::Semicolon);
    }
}

fn can_resume_at(token: &Token) -> bool {
    use Keyword::{And, Else, In, Or, Then};
    !matches!(
        token.kind,
        TokenKind::Symbols
            | TokenKind::Comma
            | TokenKind::Close(_)
            | TokenKind::Open(Bracket::Curly)
            | TokenKind::Keyword(And | Else | In | Or | Then)
    )
}
