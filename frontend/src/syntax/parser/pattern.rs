//! Patterns. Whether one can fail is for the checker to say.

use super::types::Arrows;
use super::{Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Literal, Name, Path, Pattern, PatternKind};
use crate::syntax::token::{Bracket, TokenKind};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        self.pattern_with(Arrows::Taken)
    }

    pub(super) fn pattern_with(&mut self, arrows: Arrows) -> Parse<Pattern> {
        let pattern = self.cons_pattern()?;
        if !self.eat_piece(":") {
            return Ok(pattern);
        }
        let annotation = self.annotation(arrows)?;
        let span = self.span_from(pattern.span);
        Ok(Pattern { kind: PatternKind::Annotated { pattern: Box::new(pattern), annotation }, span })
    }

    /// The pattern after `let`, `with` or `for`.
    pub(super) fn binding_pattern(&mut self) -> Parse<Pattern> {
        let pattern = self.pattern()?;
        if self.at(TokenKind::Comma) {
            let error = Diagnostic::error(self.span(), "several names need brackets around them");
            return self.fail(error.help("write them as a tuple: `(a, b)`"));
        }
        Ok(pattern)
    }

    pub(super) fn parameter(&mut self) -> Parse<Pattern> {
        let pattern = self.pattern()?;
        if self.at_piece("=") {
            return self.expected_with("`,` or `)`", "a parameter cannot have a default value");
        }
        Ok(pattern)
    }

    fn cons_pattern(&mut self) -> Parse<Pattern> {
        let head = self.simple_pattern()?;
        if !self.eat_symbols("::") {
            return Ok(head);
        }
        let tail = Box::new(self.nested(Self::cons_pattern)?);
        let span = head.span.to(tail.span);
        Ok(Pattern { kind: PatternKind::Cons { head: Box::new(head), tail }, span })
    }

    fn simple_pattern(&mut self) -> Parse<Pattern> {
        let first = self.span();
        let kind = match self.kind() {
            TokenKind::Name => self.named_pattern()?,
            TokenKind::Open(Bracket::Round) => {
                let mut items = self.items(Bracket::Round, Self::pattern)?;
                if items.len() == 1 && !self.had_trailing_comma() {
                    items.remove(0).kind
                } else {
                    PatternKind::Tuple(items)
                }
            }
            TokenKind::Open(Bracket::Square) => {
                PatternKind::List(self.items(Bracket::Square, Self::pattern)?)
            }
            TokenKind::Open(Bracket::Curly) => {
                let fields = self.items(Bracket::Curly, Self::field_pattern)?;
                self.reject_repeated_fields(fields.iter().map(|(name, _)| name))?;
                PatternKind::Record(fields)
            }
            TokenKind::Open(Bracket::Quote) => {
                let error = Diagnostic::error(first, "a string in a pattern cannot contain `${ }`");
                return self.fail(error.help("compare in a guard: `s if s == \"${x}\" -> …`"));
            }
            _ => PatternKind::Literal(self.literal_pattern()?),
        };
        Ok(Pattern { kind, span: self.span_from(first) })
    }

    fn named_pattern(&mut self) -> Parse<PatternKind> {
        let path = self.path("a name")?;
        if self.continues_with(Bracket::Round) {
            return Ok(PatternKind::Constructor { path, fields: self.items(Bracket::Round, Self::pattern)? });
        }
        Ok(match path {
            Path { module: None, name } if &*name.text == "_" => PatternKind::Wildcard,
            Path { module: None, name } => PatternKind::Name(name.text),
            path => PatternKind::Constructor { path, fields: Vec::new() },
        })
    }

    /// `name` or `module.name`.
    pub(super) fn path(&mut self, wanted: &str) -> Parse<Path> {
        let name = self.name(wanted)?;
        if self.symbols() != "." || self.ahead(1).kind != TokenKind::Name {
            return Ok(Path { module: None, name });
        }
        self.advance();
        Ok(Path { module: Some(name), name: self.take_name() })
    }

    fn field_pattern(&mut self) -> Parse<(Name, Pattern)> {
        let is_keyword = matches!(self.kind(), TokenKind::Keyword(_));
        let name = self.field_name()?;
        if self.eat_piece("=") {
            return Ok((name, self.pattern()?));
        }
        if is_keyword || self.at_piece(":") {
            return self.expected_with("`=`", "a record pattern is written `{x, y = pattern}`");
        }
        let pattern = Pattern { kind: PatternKind::Name(name.text.clone()), span: name.span };
        Ok((name, pattern))
    }

    fn literal_pattern(&mut self) -> Parse<Literal> {
        if self.symbols() == "-" {
            self.advance();
            return match self.attempt(|parser| parser.unsigned_literal().and_then(negated)) {
                Some(literal) => Ok(literal),
                None => self.expected("a number after `-`"),
            };
        }
        match self.unsigned_literal() {
            Some(literal) => Ok(literal),
            None if self.symbols() == "|" => self.expected_with("a pattern", "an arm starts without `|`"),
            None if matches!(self.symbols(), "..." | ".." | "*") => {
                self.expected_with("a pattern", "match the rest of a list with `first :: rest`")
            }
            None => self.expected_name("a name or a pattern"),
        }
    }

    fn unsigned_literal(&mut self) -> Option<Literal> {
        let Some((numerator, denominator)) = self.fraction() else { return self.literal() };
        self.jump_to(self.cursor.index + 3);
        Some(Literal::Rational(numerator, denominator))
    }
}

fn negated(literal: Literal) -> Option<Literal> {
    Some(match literal {
        Literal::Int(value) => Literal::Int(-value),
        Literal::Big(size) => {
            let value = -size;
            i64::try_from(&value).map_or(Literal::Big(value), Literal::Int)
        }
        Literal::Rational(numerator, denominator) => Literal::Rational(-numerator, denominator),
        Literal::Float(value) => Literal::Float(-value),
        Literal::Imaginary(value) => Literal::Imaginary(-value),
        Literal::Bool(_) | Literal::Char(_) | Literal::Text(_) => return None,
    })
}
