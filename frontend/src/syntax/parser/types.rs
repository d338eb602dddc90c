//! Types, and the declarations that name them.

use super::{Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Literal, Name, TypeBody, TypeDeclaration, TypeExpr, TypeExprKind, Variant};
use crate::syntax::token::{Bracket, TokenKind};

const VARIANT_FORM: &str =
    "each alternative has a capitalised name: `type Value = Number(int) | Text(string)`";

/// Whether a `->` after `(A, B)` makes a function type, or is left for a lambda or a match arm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrows {
    Taken,
    Left,
}

impl Parser<'_> {
    pub(super) fn type_expr(&mut self) -> Parse<TypeExpr> {
        self.annotation(Arrows::Taken)
    }

    /// A type that no lambda body follows, so that `int -> int` can only be a slip.
    pub(super) fn annotation(&mut self, arrows: Arrows) -> Parse<TypeExpr> {
        let annotation = self.type_with(arrows)?;
        if arrows == Arrows::Taken && self.at_piece("->") {
            let error = Diagnostic::error(annotation.span, "the parameters of a function type need brackets");
            return self.fail(error.help("write it like `(float) -> float`"));
        }
        Ok(annotation)
    }

    /// The type after the `:` of a cast.
    pub(super) fn cast_target(&mut self) -> Parse<TypeExpr> {
        if self.context.ends_at_brace && self.at_python_suite() {
            let colon = self.span_of(self.token_at(self.cursor.index - 1));
            let error = Diagnostic::error(colon, "`:` does not start a block");
            return self.fail(error.help("write `if condition then a else b`, or `for x in xs { … }`"));
        }
        if self.literal_of(self.token()).is_some() {
            let back = |count| self.token_at(self.cursor.index.saturating_sub(count));
            if back(3).kind == TokenKind::Open(Bracket::Curly) && self.text_of(back(2)).starts_with('"') {
                return self
                    .expected_with("a type", "a record is written `{a = 1}`; for other keys, `import dict`");
            }
            return self.expected_with("a type", "`:` casts to a type; a range is written `[1..n]`");
        }
        self.type_with(if self.context.ends_at_arrow { Arrows::Left } else { Arrows::Taken })
    }

    /// Whether what follows the `:` of `if c:` or `for x in xs:` is a statement rather than a type.
    fn at_python_suite(&self) -> bool {
        let is_call = self.at(TokenKind::Name) && self.ahead(1).kind == TokenKind::Open(Bracket::Round);
        self.cursor.offset == 0 && (self.after_break() || is_call || self.text_of(self.token()) == "return")
    }

    pub(super) fn type_with(&mut self, arrows: Arrows) -> Parse<TypeExpr> {
        let first = self.span();
        let kind = match self.kind() {
            TokenKind::Open(Bracket::Round) => self.tuple_or_function_type(arrows)?,
            TokenKind::Open(Bracket::Square) => self.bracketed(Bracket::Square, Self::list_type)?,
            TokenKind::Open(Bracket::Curly) => {
                let fields = self.items(Bracket::Curly, Self::field_type)?;
                self.reject_repeated_fields(fields.iter().map(|(name, _)| name))?;
                TypeExprKind::Record(fields)
            }
            TokenKind::Name => self.named_type()?,
            _ => return self.unexpected("a type", None),
        };
        Ok(TypeExpr { kind, span: self.span_from(first) })
    }

    fn tuple_or_function_type(&mut self, arrows: Arrows) -> Parse<TypeExprKind> {
        let mut items = self.items(Bracket::Round, Self::type_expr)?;
        if arrows == Arrows::Taken && self.eat_symbols("->") {
            let result = Box::new(self.nested(|parser| parser.type_with(arrows))?);
            return Ok(TypeExprKind::Function { parameters: items, result });
        }
        if items.len() == 1 && !self.had_trailing_comma() {
            return Ok(items.remove(0).kind);
        }
        Ok(TypeExprKind::Tuple(items))
    }

    fn list_type(&mut self) -> Parse<TypeExprKind> {
        let element = Box::new(self.type_expr()?);
        if !self.eat(TokenKind::Semicolon) {
            return Ok(TypeExprKind::List { element, length: None });
        }
        if let Some(&Literal::Int(length)) = self.literal_of(self.token())
            && let Ok(length) = u32::try_from(length)
        {
            self.advance();
            return Ok(TypeExprKind::List { element, length: Some(length) });
        }
        self.expected_with("a length", "a length is a whole number below 2^32, as in `[float; 3]`")
    }

    fn field_type(&mut self) -> Parse<(Name, TypeExpr)> {
        let name = self.field_name()?;
        if !self.eat_piece(":") {
            return self.expected_with("`:`", "a record type is written `{x: float, y: float}`");
        }
        Ok((name, self.type_expr()?))
    }

    fn named_type(&mut self) -> Parse<TypeExprKind> {
        let path = self.path("a type")?;
        // `x : int < 3` and `x : T <= y` compare.
        let has_arguments = self.symbols() == "<" && !self.after_break() && !is_scalar(&path.name.text);
        let arguments =
            if has_arguments { self.nested(|parser| parser.angled(Self::type_expr))? } else { Vec::new() };
        Ok(TypeExprKind::Named { path, arguments })
    }

    /// `<a, b>`.
    fn angled<T>(&mut self, item: fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.eat_symbols("<");
        let mut items = vec![item(self)?];
        while self.eat(TokenKind::Comma) && !self.symbols().starts_with('>') {
            items.push(item(self)?);
        }
        if self.eat_symbols(">") { Ok(items) } else { self.unexpected("`,` or `>`", None) }
    }

    pub(super) fn type_declaration(&mut self) -> Parse<TypeDeclaration> {
        let doc = self.doc();
        self.advance();
        let name = self.name("the name of a type")?;
        let parameters = match self.symbols() {
            "<" => self.angled(|parser| parser.name("a type variable"))?,
            _ => Vec::new(),
        };
        if !self.eat_symbols("=") {
            return self.expected_with("`=`", "a type is declared like `type Tree<a> = Leaf | Node(a)`");
        }
        Ok(TypeDeclaration { name, parameters, body: self.type_body()?, doc })
    }

    fn type_body(&mut self) -> Parse<TypeBody> {
        let after = self.ahead(1);
        let has_fields = after.kind == TokenKind::Open(Bracket::Round) && !after.starts_line;
        let has_variants = self.at(TokenKind::Name) && (has_fields || self.symbols_of(after) == "|");
        if !self.eat_bar() && !has_variants {
            let alias = self.type_expr()?;
            if self.symbols() == "|" {
                return self
                    .fail(Diagnostic::error(alias.span, "this alternative has no name").help(VARIANT_FORM));
            }
            return Ok(TypeBody::Alias(alias));
        }
        let mut variants = vec![self.variant()?];
        while self.eat_bar() {
            variants.push(self.variant()?);
        }
        Ok(TypeBody::Variants(variants))
    }

    fn eat_bar(&mut self) -> bool {
        self.symbols() == "|" && self.eat_symbols("|")
    }

    fn variant(&mut self) -> Parse<Variant> {
        if !self.at(TokenKind::Name)
            || self
                .text_of(self.token())
                .trim_start_matches('_')
                .chars()
                .next()
                .is_none_or(char::is_lowercase)
        {
            return self.expected_with("the name of a constructor", VARIANT_FORM);
        }
        let name = self.take_name();
        let has_fields = self.continues_with(Bracket::Round);
        let fields = if has_fields { self.items(Bracket::Round, Self::variant_field)? } else { Vec::new() };
        Ok(Variant { name, fields })
    }

    fn variant_field(&mut self) -> Parse<TypeExpr> {
        let field = self.type_expr()?;
        if self.at_piece(":") {
            return self.expected_with("`,` or `)`", "a constructor lists only types: `Circle(float)`");
        }
        Ok(field)
    }
}

fn is_scalar(name: &str) -> bool {
    matches!(
        name,
        "int"
            | "bigint"
            | "rational"
            | "float"
            | "complex"
            | "bool"
            | "char"
            | "string"
            | "unit"
            | "never"
            | "any"
    )
}
