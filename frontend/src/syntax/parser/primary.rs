//! Expressions that hold together by themselves: literals, names, strings, tuples and lists.

use super::{Context, Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Clause, Expr, ExprKind, Literal};
use crate::syntax::token::{Bracket, Keyword, TokenKind};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parse<Expr> {
        let first = self.span();
        let kind = match self.kind() {
            TokenKind::Name if self.text_of(self.token()) == "_" => {
                let error = Diagnostic::error(first, "`_` is not a value");
                return self.fail(error.help("`_` only discards a value in a pattern; give this one a name"));
            }
            TokenKind::Name => ExprKind::Name(self.take_name().text),
            TokenKind::Open(Bracket::Round) => self.round()?,
            TokenKind::Open(Bracket::Square) => self.bracketed(Bracket::Square, Self::list)?,
            TokenKind::Open(Bracket::Curly) => return self.braces(),
            TokenKind::Open(Bracket::Quote) => self.bracketed(Bracket::Quote, Self::interpolation)?,
            TokenKind::Keyword(Keyword::If) => return self.nested(Self::conditional),
            TokenKind::Keyword(Keyword::Match) => self.nested(Self::match_expr)?,
            TokenKind::Keyword(Keyword::With | Keyword::For | Keyword::While) => {
                self.nested(Self::loop_expr)?
            }
            _ => match self.literal() {
                Some(literal) => ExprKind::Literal(literal),
                None => return self.expected_expression(),
            },
        };
        Ok(Expr { kind, span: self.span_from(first) })
    }

    /// Takes a literal of one token.
    pub(super) fn literal(&mut self) -> Option<Literal> {
        let literal = match self.kind() {
            TokenKind::Keyword(Keyword::True) => Literal::Bool(true),
            TokenKind::Keyword(Keyword::False) => Literal::Bool(false),
            _ => self.literal_of(self.token())?.clone(),
        };
        self.advance();
        Some(literal)
    }

    /// Whatever starts with `(`.
    fn round(&mut self) -> Parse<ExprKind> {
        if let Some(spelling) = self.bracketed_operator(self.cursor.index) {
            self.advance();
            let Some(name) = self.operators.get(spelling).map(|operator| operator.name.clone()) else {
                return self.unknown_operator();
            };
            self.jump_to(self.cursor.index + 2);
            return Ok(ExprKind::Operator(name));
        }
        if let Some(lambda) = self.lambda()? {
            return Ok(lambda);
        }
        let mut items = self.items(Bracket::Round, Self::expr)?;
        if items.len() == 1 && !self.had_trailing_comma() {
            return Ok(items.remove(0).kind);
        }
        Ok(ExprKind::Tuple(items))
    }

    /// The inside of a list, a range or a comprehension.
    fn list(&mut self) -> Parse<ExprKind> {
        if self.at_closer() {
            return Ok(ExprKind::List(Vec::new()));
        }
        let first = self.expr()?;
        if self.eat_piece("..") {
            let last = Box::new(self.expr()?);
            if self.at_piece("..") {
                return self.expected_with("`]`", "for a range with a step, write `range(start, end, step)`");
            }
            self.eat(TokenKind::Comma);
            return Ok(ExprKind::Range { first: Box::new(first), last });
        }
        if self.at_keyword(Keyword::For) {
            let clauses = self.within(Context { ends_at_if: true, ..self.context }, Self::clauses)?;
            return Ok(ExprKind::Comprehension { element: Box::new(first), clauses });
        }
        Ok(ExprKind::List(self.more_items(Bracket::Square, first, Self::expr)?))
    }

    fn clauses(&mut self) -> Parse<Vec<Clause>> {
        let mut clauses = Vec::new();
        loop {
            if self.eat_keyword(Keyword::For) {
                let pattern = self.loop_variable()?;
                clauses.push(Clause::For { pattern, source: self.expr()? });
            } else if self.eat_keyword(Keyword::If) {
                clauses.push(Clause::If(self.condition()?));
            } else if self.at_keyword(Keyword::Else) {
                let help = "this `if` only filters; to choose a value, write `[a if c else b for x in xs]`";
                return self.expected_with("`]`", help);
            } else if self.at_keyword(Keyword::Let) {
                return self.expected_with("`]`", "to name a value between clauses, write `for y in [f(x)]`");
            } else if self.eat(TokenKind::Comma) && !self.at_closer() {
                return self
                    .expected_with("`]`", "each variable has its own `for`: `for x in xs for y in ys`");
            } else {
                return Ok(clauses);
            }
            self.link()?;
        }
    }

    fn interpolation(&mut self) -> Parse<ExprKind> {
        let mut parts = Vec::new();
        while !self.at_closer() {
            parts.push(match self.kind() {
                TokenKind::Open(Bracket::Splice) => self.bracketed(Bracket::Splice, Self::expr)?,
                kind if self.can_mend() && !matches!(kind, TokenKind::Literal(_)) => break,
                _ => self.primary()?,
            });
        }
        Ok(ExprKind::Interpolation(parts))
    }
}
