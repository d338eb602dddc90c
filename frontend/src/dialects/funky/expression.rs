//! Funky's expressions.

use super::fixity::{Fixity, NEGATION, fixity, goes_left, is_operator};
use super::parser::{Funky, negated};
use crate::diagnostic::Diagnostic;
use crate::dialects::Parsed;
use crate::dialects::curried::tree::{Clause, Kind, Term};
use crate::dialects::cursor::{NO_FENCE, Parser, fail};
use crate::syntax::ast::Name;

impl<'t> Funky<'t, '_> {
    pub fn expression(&mut self) -> Parsed<Term> {
        self.nested(|this| {
            let value = this.operation(None)?;
            if !this.cursor.eat("if") {
                return Ok(value);
            }
            let condition = this.expression()?;
            this.cursor.expect("else")?;
            let otherwise = this.expression()?;
            Ok(Term {
                span: this.cursor.since(value.span),
                kind: Kind::If(Box::new([condition, value, otherwise])),
            })
        })
    }

    /// The built-in operator, or the name between tildes.
    pub fn operator_ahead(&self) -> Option<&'t str> {
        match self.cursor.peek()?.text {
            "~" => Some(self.cursor.ahead(1).text),
            text => is_operator(text).then_some(text),
        }
    }

    pub fn operator(&mut self) -> Parsed<Name> {
        if !self.cursor.eat("~") {
            return Ok(self.cursor.advance());
        }
        let name = self.cursor.name("a function's name")?;
        self.cursor.expect("~")?;
        Ok(name)
    }

    /// As much as belongs to the right of the operator `outer`.
    fn operation(&mut self, outer: Option<(&str, Fixity)>) -> Parsed<Term> {
        let mut left = if self.cursor.at("-") { self.negation(outer)? } else { self.operand()? };
        while let Some(text) = self.operator_ahead() {
            let inner = (text, fixity(self.fixities, text));
            if let Some(outer) = outer {
                match goes_left(outer, inner) {
                    Some(true) => break,
                    Some(false) => {}
                    None => {
                        let message = format!("`{}` and `{text}` do not group with each other", outer.0);
                        return fail(
                            Diagnostic::error(self.cursor.ahead(0).span, message).help("add brackets"),
                        );
                    }
                }
            }
            let operator = self.operator()?;
            left = Term::infix(left, operator, self.nested(|this| this.operation(Some(inner)))?);
            self.cursor.lengthen()?;
        }
        Ok(left)
    }

    fn negation(&mut self, outer: Option<(&str, Fixity)>) -> Parsed<Term> {
        let minus = self.cursor.advance().span;
        if let Some((operator, _)) = outer.filter(|(_, outer)| outer.level >= NEGATION.level) {
            let error = Diagnostic::error(minus, format!("a negation cannot follow `{operator}`"));
            return fail(error.help("put it in brackets, as in `2 * (-3)`"));
        }
        let operand = self.nested(|this| this.operation(Some(("-", NEGATION))))?;
        let span = minus.to(operand.span);
        Ok(match &operand.kind {
            Kind::Literal(literal) if let Some(literal) = negated(literal) => Term::literal((literal, span)),
            _ => Term::apply(span, Term::name(Name { text: "negate".into(), span: minus }), vec![operand]),
        })
    }

    fn operand(&mut self) -> Parsed<Term> {
        let start = self.cursor.ahead(0).span;
        let kind = if self.cursor.eat("lambda") {
            let patterns = self.parameters()?;
            if patterns.is_empty() {
                return self.cursor.expected("a parameter");
            }
            self.cursor.expect("->")?;
            Kind::Lambda(Box::new(Clause::plain(start, patterns, self.expression()?)))
        } else if self.cursor.eat("let") {
            let definitions = self.definitions()?;
            self.cursor.expect("in")?;
            Kind::Let(definitions, Box::new(self.expression()?))
        } else if self.cursor.eat("match") {
            let subject = Box::new(self.expression()?);
            self.cursor.expect("on")?;
            Kind::Match(subject, self.block("a pattern", Self::alternative)?)
        } else {
            let (function, mut arguments) = (self.atom()?, Vec::new());
            while self.cursor.at_atom() {
                arguments.push(self.atom()?);
                self.cursor.lengthen()?;
            }
            return Ok(Term::apply(self.cursor.since(start), function, arguments));
        };
        Ok(Term { kind, span: self.cursor.since(start) })
    }

    fn alternative(&mut self) -> Parsed<Clause> {
        let (start, pattern) = (self.cursor.ahead(0).span, self.pattern()?);
        let span = self.cursor.since(start);
        self.cursor.expect("->")?;
        self.cursor.lengthen()?;
        Ok(Clause::plain(span, vec![pattern], self.expression()?))
    }

    fn atom(&mut self) -> Parsed<Term> {
        if let Some(literal) = self.cursor.literal() {
            return Ok(Term::literal(literal));
        }
        if !self.cursor.at("(") {
            return self.cursor.name("an expression").map(Term::name);
        }
        let (inside, span) = self.enclosed(["(", ")"], NO_FENCE, |this| {
            let (first, second) = (this.cursor.ahead(0), this.cursor.ahead(1));
            match first.text {
                text if is_operator(text) && second.text == ")" => Ok(Term::name(this.cursor.advance())),
                text if is_operator(text) && text != "-" => {
                    let error = Diagnostic::error(first.span, format!("`{text}` has no left operand"));
                    fail(error.help(format!("as a function, it has brackets of its own: `({text}) 2`")))
                }
                _ => this.expression(),
            }
        })?;
        Ok(Term { span, ..inside })
    }
}
