//! Reading on through errors, for an editor that asks about a half-written program.
//!
//! A missing operand becomes a hole, a missing word or closer is taken as read, and the rest of a
//! bracket that makes no sense is skipped. A program without errors gets the same tree as ever.

use super::{Failed, Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::token::{Keyword, TokenKind};

impl Parser<'_> {
    pub(super) fn can_mend(&self) -> bool {
        self.is_mending && self.fatal.is_none()
    }

    /// Whether a line such as `let x` starts here, which ends a bracket that has been left open.
    pub(super) fn at_next_declaration(&self) -> bool {
        let is_declaration = matches!(self.kind(), TokenKind::Keyword(word) if word.is_declaration());
        let is_followed =
            matches!(self.ahead(1).kind, TokenKind::Name | TokenKind::Keyword(Keyword::Rec | Keyword::Async));
        self.can_mend() && self.starts_line() && is_declaration && is_followed
    }

    /// An empty name, which is never in scope, and so has the type that agrees with everything.
    pub(super) fn missing_name(&self) -> Name {
        let end = self.span_from(Span { start: 0, ..self.span() }).end;
        Name { text: "".into(), span: Span { file: self.file, start: end, end } }
    }

    pub(super) fn hole(&self) -> Expr {
        let Name { text, span } = self.missing_name();
        Expr { kind: ExprKind::Name(text), span }
    }

    pub(super) fn or_hole(&self, parsed: Parse<Expr>) -> Parse<Expr> {
        self.mended(parsed, || self.hole())
    }

    pub(super) fn mended<T>(&self, parsed: Parse<T>, stand_in: impl FnOnce() -> T) -> Parse<T> {
        parsed.or_else(|Failed| if self.can_mend() { Ok(stand_in()) } else { Err(Failed) })
    }

    /// For a rule whose failure is an answer, and so must not be mended.
    pub(super) fn strictly<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        let was_mending = std::mem::take(&mut self.is_mending);
        let result = rule(self);
        self.is_mending = was_mending;
        result
    }
}
