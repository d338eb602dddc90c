//! Conditionals, matches and loops.

use super::types::Arrows;
use super::{Context, Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Arm, Clause, Driver, Expr, ExprKind, LoopState, Pattern, PatternKind};
use crate::syntax::token::{Bracket, Keyword, TokenKind};

const IF_FORM: &str = "a conditional is written `if condition then a else b`";

/// One test of a chain of conditionals.
struct Branch {
    first: Span,
    condition: Expr,
    then: Expr,
}

impl Parser<'_> {
    /// An expression where `=` is surely a slip for `==`.
    pub(super) fn condition(&mut self) -> Parse<Expr> {
        let condition = self.expr()?;
        self.reject_equals_sign()?;
        Ok(condition)
    }

    fn reject_equals_sign(&mut self) -> Parse<()> {
        if self.symbols() != "=" || self.can_mend() {
            return Ok(());
        }
        self.fail(
            Diagnostic::error(self.span(), "`=` does not compare").help("write `==` to test for equality"),
        )
    }

    fn before_brace(&mut self, rule: fn(&mut Self) -> Parse<Expr>) -> Parse<Expr> {
        self.within(Context { ends_at_brace: true, ..self.context }, rule)
    }

    /// `if a then b else if c then d else e`.
    pub(super) fn conditional(&mut self) -> Parse<Expr> {
        let mut branches = Vec::new();
        let last = loop {
            let first = self.advance();
            let condition = self.if_condition()?;
            branches.push(Branch { first, condition, then: self.expr()? });
            if !self.eat_keyword(Keyword::Else) {
                break None;
            }
            if !self.at_keyword(Keyword::If) {
                break Some(self.expr()?);
            }
            self.link()?;
        };
        Ok(self.join_branches(branches, last))
    }

    /// Reads through the `then`.
    fn if_condition(&mut self) -> Parse<Expr> {
        let condition = self.before_brace(Self::condition)?;
        if !self.eat_keyword(Keyword::Then) && !self.can_mend() {
            return self.expected_or("`then`", IF_FORM);
        }
        Ok(condition)
    }

    pub(super) fn at_trailing_if(&self) -> bool {
        self.at_keyword(Keyword::If) && !self.after_break() && !self.context.ends_at_if
    }

    /// `a if b else c if d else e`, from the first `if`.
    pub(super) fn trailing_if(&mut self, mut value: Expr) -> Parse<Expr> {
        let mut branches = Vec::new();
        while self.at_trailing_if() {
            self.advance();
            let condition = self.operation()?;
            self.reject_equals_sign()?;
            if !self.eat_keyword(Keyword::Else) && !self.can_mend() {
                let help = match self.kind() {
                    TokenKind::Keyword(Keyword::For) => "a filter comes last: `[x for x in xs if condition]`",
                    TokenKind::Keyword(Keyword::Then) => {
                        "an `if … then` needs a `;`, a `,` or a new line before it"
                    }
                    _ => "`a if condition else b` needs both values",
                };
                return self.expected_or("`else`", help);
            }
            branches.push(Branch { first: value.span, condition, then: value });
            value = self.operation()?;
            self.link()?;
        }
        Ok(self.join_branches(branches, Some(value)))
    }

    fn join_branches(&self, branches: Vec<Branch>, last: Option<Expr>) -> Expr {
        let join = |otherwise: Option<Expr>, Branch { first, condition, then }| {
            let (condition, then, otherwise) = (Box::new(condition), Box::new(then), otherwise.map(Box::new));
            Some(Expr { kind: ExprKind::If { condition, then, otherwise }, span: self.span_from(first) })
        };
        branches.into_iter().rfold(last, join).expect("a conditional has a branch")
    }

    pub(super) fn match_expr(&mut self) -> Parse<ExprKind> {
        let keyword = self.advance();
        let scrutinee = Box::new(self.before_brace(Self::expr)?);
        if !self.at(TokenKind::Open(Bracket::Curly)) {
            if self.can_mend() {
                return Ok(self.without_arms(*scrutinee));
            }
            return self.expected_or("`{`", "a match is written `match x { 0 -> a, _ -> b }`");
        }
        if self.ahead(1).kind == TokenKind::Close(Bracket::Curly) && !self.can_mend() {
            let error = Diagnostic::error(keyword, "this `match` has no arms");
            return self.fail(error.help("an arm is written `pattern -> value`"));
        }
        let is_closed = self.token().partner.is_some();
        let arms = self.bracketed(Bracket::Curly, |parser| {
            parser.context = Context::STATEMENTS;
            let mut arms = Vec::new();
            while !parser.at_end_of_sequence() && (is_closed || !parser.at_next_declaration()) {
                let start = parser.cursor.index;
                match parser.arm() {
                    Ok(arm) => arms.push(arm),
                    Err(_) => parser.recover(start),
                }
            }
            Ok(arms)
        })?;
        Ok(if arms.is_empty() { self.without_arms(*scrutinee) } else { ExprKind::Match { scrutinee, arms } })
    }

    /// Stands for a match of which only the start can be read.
    fn without_arms(&self, scrutinee: Expr) -> ExprKind {
        ExprKind::Call { callee: Box::new(self.hole()), arguments: vec![scrutinee] }
    }

    fn arm(&mut self) -> Parse<Arm> {
        self.item_start = self.cursor.index;
        let pattern = self.pattern_with(Arrows::Left)?;
        let guard = if self.eat_keyword(Keyword::If) {
            Some(self.within(Context { ends_at_arrow: true, ..self.context }, Self::condition)?)
        } else {
            None
        };
        if self.symbols() == "|" || self.at(TokenKind::Comma) {
            return self.expected_with("`->`", "an arm has one pattern; give each its own arm");
        }
        self.expect_piece("->")?;
        let body = self.expr()?;
        let ended = self.starts_line() || self.at_closer();
        if !(self.eat(TokenKind::Comma) || self.eat(TokenKind::Semicolon) || ended || self.can_mend()) {
            return self
                .expected_or("`,` or a new line after the arm", "arms on one line need commas between them");
        }
        Ok(Arm { pattern, guard, body })
    }

    pub(super) fn loop_expr(&mut self) -> Parse<ExprKind> {
        let state = if self.eat_keyword(Keyword::With) {
            let pattern = self.binding_pattern()?;
            self.expect_piece("=")?;
            Some(Box::new(LoopState { pattern, initial: self.expr()? }))
        } else {
            None
        };
        let driver = Box::new(self.driver(state.is_some())?);
        let inner = if let Driver::For { .. } = *driver { self.inner_clauses()? } else { Vec::new() };
        if !self.at(TokenKind::Open(Bracket::Curly)) {
            if self.can_mend() {
                return Ok(ExprKind::Loop { state, driver, inner, body: Box::new(self.hole()) });
            }
            return self.expected_or("`{`", "the body of a loop goes in braces: `for x in xs { print(x) }`");
        }
        self.reject_assignment(state.as_deref())?;
        Ok(ExprKind::Loop { state, driver, inner, body: Box::new(self.braces()?) })
    }

    fn inner_clauses(&mut self) -> Parse<Vec<Clause>> {
        let mut clauses = Vec::new();
        loop {
            if self.eat_keyword(Keyword::For) {
                let pattern = self.loop_variable()?;
                clauses.push(Clause::For { pattern, source: self.before_brace(Self::loop_source)? });
            } else if self.eat_keyword(Keyword::If) {
                let context = Context { ends_at_brace: true, ends_at_if: true, ..self.context };
                clauses.push(Clause::If(self.within(context, Self::condition)?));
            } else if self.at_keyword(Keyword::While) {
                let help =
                    "to stop early, carry the index: `with (i, s) = (0, 0) while i < n && … { (i + 1, …) }`";
                return self.expected_with("`{`", help);
            } else {
                return Ok(clauses);
            }
            self.link()?;
        }
    }

    /// An `if` after it starts a filter, unless it has an `else`.
    fn loop_source(&mut self) -> Parse<Expr> {
        let source = self.within(Context { ends_at_if: true, ..self.context }, Self::expr)?;
        let mut index = self.cursor.index;
        while self.at_trailing_if() {
            index = self.index_after(index);
            match self.token_at(index).kind {
                TokenKind::Keyword(Keyword::Else) => return self.trailing_if(source),
                TokenKind::Keyword(Keyword::For | Keyword::If) | TokenKind::Open(Bracket::Curly) => break,
                TokenKind::Close(_) | TokenKind::End => break,
                _ => {}
            }
        }
        Ok(source)
    }

    fn driver(&mut self, has_state: bool) -> Parse<Driver> {
        let keyword = self.span();
        if self.eat_keyword(Keyword::For) {
            let pattern = self.loop_variable()?;
            return Ok(Driver::For { pattern, source: self.before_brace(Self::loop_source)? });
        }
        if self.at(TokenKind::Comma) {
            return self
                .expected_with("`for` or `while`", "keep several values in a tuple: `with (a, b) = (0, 1)`");
        }
        if !self.eat_keyword(Keyword::While) && !self.can_mend() {
            return self.expected_or(
                "`for` or `while`",
                "a loop is written `with total = 0 for x in xs { total + x }`",
            );
        }
        if !has_state {
            let error = Diagnostic::error(keyword, "a `while` loop needs a state").help(
                "names never change, so the body gives the next state: `with n = 1 while n < 100 { n * 2 }`",
            );
            return self.fail(error);
        }
        Ok(Driver::While(self.before_brace(Self::condition)?))
    }

    /// The pattern after `for`, and the `in`.
    pub(super) fn loop_variable(&mut self) -> Parse<Pattern> {
        let pattern = self.binding_pattern()?;
        if !self.eat_keyword(Keyword::In) && !self.can_mend() {
            return self.expected_with("`in`", "a loop over numbers is written `for i in [1..n]`");
        }
        Ok(pattern)
    }

    /// `{ total = total + x }` is a record, but not where the loop has no use for one.
    fn reject_assignment(&mut self, state: Option<&LoopState>) -> Parse<()> {
        let target = self.ahead(1);
        if target.kind != TokenKind::Name || !self.starts_with_piece(self.symbols_of(self.ahead(2)), "=") {
            return Ok(());
        }
        let name = self.text_of(target);
        let help = match state.map(|state| (&state.pattern.kind, &state.initial.kind)) {
            None => format!(
                "carry it as the loop's state: `let {name} = with {name} = 0 for x in xs {{ {name} + x }}`"
            ),
            Some((PatternKind::Name(state), ExprKind::Literal(_) | ExprKind::List(_)))
                if **state == *name =>
            {
                format!("the value of the body is the next `{name}`, so leave out `{name} =`")
            }
            Some(_) => return Ok(()),
        };
        let span = self.span_of(target).to(self.span_of(self.ahead(2)));
        self.fail(Diagnostic::error(span, format!("a loop cannot assign to `{name}`")).help(help))
    }
}
