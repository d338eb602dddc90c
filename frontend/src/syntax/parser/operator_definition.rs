//! Defining operators and declaring their fixity, which changes how the rest of a block is read.

use super::{PUNCTUATION, Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Literal, Name, Notation, StatementKind};
use crate::syntax::operators::{Associativity, Fixity, Operator, POWER_LEVEL};
use crate::syntax::token::{Bracket, Keyword, TokenKind};

/// Bounds the work of splitting a run of symbols.
const MAX_OPERATOR_LENGTH: usize = 16;

const FIXITY_FORM: &str = "write it like `infixl 7 (|+|)`; `||` has level 1, `+` has 7 and `^` has 9";

impl<'a> Parser<'a> {
    /// The spelling of the operator in `(+)`, if that starts at token `index`.
    pub(super) fn bracketed_operator(&self, index: usize) -> Option<&'a str> {
        let (opener, inside) = (self.token_at(index), self.token_at(index + 1));
        if opener.kind != TokenKind::Open(Bracket::Round) || opener.partner != Some(index as u32 + 2) {
            return None;
        }
        match inside.kind {
            TokenKind::Symbols => Some(self.text_of(inside)),
            TokenKind::Keyword(Keyword::And) => Some("&&"),
            TokenKind::Keyword(Keyword::Or) => Some("||"),
            _ => None,
        }
    }

    /// The `(+)` of a definition or a declaration.
    pub(super) fn operator_name(&mut self) -> Parse<Name> {
        let Some(spelling) = self.bracketed_operator(self.cursor.index) else {
            return self.expected_with("an operator in brackets", FIXITY_FORM);
        };
        let span = self.span_of(self.ahead(1));
        if PUNCTUATION.contains(&spelling) {
            let message = format!("`{spelling}` is part of the language, and cannot be an operator");
            return self.fail(Diagnostic::error(span, message));
        }
        if spelling.chars().count() > MAX_OPERATOR_LENGTH {
            let message = format!("an operator has at most {MAX_OPERATOR_LENGTH} symbols");
            return self.fail(Diagnostic::error(span, message));
        }
        self.jump_to(self.cursor.index + 3);
        Ok(Name { text: spelling.into(), span })
    }

    pub(super) fn let_operator(&mut self, doc: Option<String>) -> Parse<StatementKind> {
        let operator = self.operator_name()?;
        if !self.eat_piece("=") {
            self.define(&operator, Notation::Infix);
            return self
                .expected_with("`=`", "types go on the parameters: `let (<+>) = (a: int, b: int) -> …`");
        }
        let apparent = self.apparent_notation();
        let outer = self.defining.replace((operator.text.clone(), apparent));
        let value = self.expr();
        self.defining = outer;
        // The operator comes into scope even if its value has an error, or each use would be another.
        let notation = match &value {
            Ok(Expr { kind: ExprKind::Lambda { parameters, .. }, .. }) if parameters.len() == 1 => {
                Notation::Prefix
            }
            Ok(_) => Notation::Infix,
            Err(_) => apparent,
        };
        self.define(&operator, notation);
        Ok(StatementKind::LetOperator { operator, notation, value: value?, doc })
    }

    /// Brings an operator into scope before its value, which starts at the cursor, is read.
    pub(super) fn define_ahead(&mut self, operator: &Name) -> Notation {
        let notation = self.apparent_notation();
        self.define(operator, notation);
        notation
    }

    /// Defines the operators of the `let rec` bindings ahead, which the earlier ones may use.
    /// Returns the index of the token where it stopped.
    pub(super) fn announce_recursive_operators(&mut self) -> usize {
        let mut index = self.cursor.index;
        loop {
            match self.token_at(index).kind {
                _ if self.is_let_rec(index) => self.look_ahead(|parser| parser.announce(index + 2)),
                TokenKind::Keyword(Keyword::Let) | TokenKind::Close(_) | TokenKind::End => return index,
                _ => {}
            }
            index = self.index_after(index);
        }
    }

    fn announce(&mut self, index: usize) {
        self.jump_to(index);
        if self.bracketed_operator(index).is_some()
            && let Ok(operator) = self.operator_name()
            && (!self.eat_piece(":") || self.type_expr().is_ok())
            && self.eat_piece("=")
        {
            self.define_ahead(&operator);
        }
    }

    pub(super) fn fixity_declaration(&mut self) -> Parse<()> {
        let associativity = match self.kind() {
            TokenKind::Keyword(Keyword::Infixl) => Associativity::Left,
            TokenKind::Keyword(Keyword::Infixr) => Associativity::Right,
            _ => Associativity::Neither,
        };
        self.advance();
        let level = match self.literal_of(self.token()) {
            Some(&Literal::Int(level)) if (1..=i64::from(POWER_LEVEL)).contains(&level) => level as u8,
            _ => return self.expected_with("a level from 1 to 9", FIXITY_FORM),
        };
        self.advance();
        let spelling = self.operator_name()?;
        let name = self.operators.get(&spelling.text).map_or(&spelling.text, |known| &known.name).clone();
        self.bring_into_scope(&spelling, Operator::declared(name, Fixity { level, associativity }));
        Ok(())
    }

    fn define(&mut self, spelling: &Name, notation: Notation) {
        let operator = Operator::defined(spelling.text.clone(), notation);
        self.bring_into_scope(spelling, operator.or_fixity_of(self.operators.get(&spelling.text)));
    }

    fn bring_into_scope(&mut self, spelling: &Name, operator: Operator) {
        if self.at_top_level() {
            self.exported.add(spelling.text.clone(), operator.clone());
        }
        let old = self.operators.add(spelling.text.clone(), operator);
        self.shadowed.push((spelling.text.clone(), old));
    }

    /// Undoes every definition and declaration but the first `kept`.
    pub(super) fn forget_operators(&mut self, kept: usize) {
        for (spelling, old) in self.shadowed.drain(kept..).rev() {
            self.operators.restore(spelling, old);
        }
    }
}
