//! Lambdas, which look like tuples until after their closing bracket.

use super::types::Arrows;
use super::{Cursor, Parse, Parser};
use crate::syntax::ast::{ExprKind, Notation, TypeExpr};
use crate::syntax::token::{Bracket, TokenKind};

impl Parser<'_> {
    /// Reads the lambda that starts at this `(`, if one does.
    pub(super) fn lambda(&mut self) -> Parse<Option<ExprKind>> {
        let Some((result, body_start)) = self.lambda_signature() else { return Ok(None) };
        let parameters = self.items(Bracket::Round, Self::parameter)?;
        self.cursor = body_start;
        let body = if self.at(TokenKind::Open(Bracket::Curly)) {
            self.braces()?
        } else {
            self.expect_piece("->")?;
            self.nested(Self::expr)?
        };
        Ok(Some(ExprKind::Lambda { parameters, result, body: Box::new(body) }))
    }

    /// Looks past the brackets at the cursor for a result type and the `->` or `{` of a body.
    fn lambda_signature(&mut self) -> Option<(Option<TypeExpr>, Cursor)> {
        let opener = self.cursor;
        self.jump_to(self.token().partner? as usize + 1);
        let result = if self.at_body() {
            Some(None)
        } else if !self.context.ends_at_colon && self.eat_piece(":") {
            // The arrow in `(x): (int, int) -> e` is the lambda's, unless a body follows a longer type.
            self.result_type(Arrows::Taken).or_else(|| self.result_type(Arrows::Left)).map(Some)
        } else {
            None
        };
        let body_start = std::mem::replace(&mut self.cursor, opener);
        Some((result?, body_start))
    }

    fn result_type(&mut self, arrows: Arrows) -> Option<TypeExpr> {
        self.attempt(|parser| parser.type_with(arrows).ok().filter(|_| parser.at_body()))
    }

    fn at_body(&self) -> bool {
        !self.context.ends_at_arrow && self.at_piece("->")
            || !self.context.ends_at_brace && self.continues_with(Bracket::Curly)
    }

    /// The notation of an operator whose value starts at the cursor, judged without reading its body.
    pub(super) fn apparent_notation(&mut self) -> Notation {
        if !self.at(TokenKind::Open(Bracket::Round)) || self.lambda_signature().is_none() {
            return Notation::Infix;
        }
        match self.look_ahead(|parser| parser.items(Bracket::Round, Self::pattern)) {
            Ok(parameters) if parameters.len() == 1 => Notation::Prefix,
            _ => Notation::Infix,
        }
    }
}
