//! Records and blocks, which share their braces.

use rustc_hash::FxHashMap;

use super::{Context, Failed, Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, FieldValue, Name, StatementKind};
use crate::syntax::token::{Bracket, Keyword, TokenKind};

const FIELD_FORM: &str = "a record is written `{x = 1, y = 2}`";

impl Parser<'_> {
    pub(super) fn braces(&mut self) -> Parse<Expr> {
        let first = self.span();
        let kind = self.bracketed(Bracket::Curly, |parser| {
            if parser.at_field() { parser.record(None) } else { parser.block_or_update() }
        })?;
        Ok(Expr { kind, span: self.span_from(first) })
    }

    /// Whether `a =` or `a: T =` is here. `{a: 1}` counts too, as it can only be a misspelt record.
    fn at_field(&mut self) -> bool {
        if !matches!(self.kind(), TokenKind::Name | TokenKind::Keyword(_)) {
            return false;
        }
        let after = self.symbols_of(self.ahead(1));
        if !self.starts_with_piece(after, ":") {
            return self.starts_with_piece(after, "=");
        }
        self.look_ahead(|parser| {
            parser.advance();
            parser.eat_piece(":");
            parser.cast_target().is_err() || parser.at_piece("=") || parser.at(TokenKind::Comma)
        })
    }

    /// Only the `with` after its first expression tells `{r with a = 1}` from a block.
    fn block_or_update(&mut self) -> Parse<ExprKind> {
        self.context = Context::STATEMENTS;
        let start = self.cursor.index;
        let mut statements = Vec::new();
        if self.at_expression_statement() {
            match self.statement() {
                Ok(Some(statement)) => match statement.kind {
                    StatementKind::Expr(base) if self.at_update() => {
                        self.advance();
                        self.context = Context::BRACKETS;
                        return self.record(Some(Box::new(base)));
                    }
                    _ if self.end_statement(start).is_ok() => statements.push(statement),
                    _ => {
                        statements.extend(self.can_mend().then_some(statement));
                        self.recover(start);
                    }
                },
                Ok(None) | Err(_) => self.recover(start),
            }
        }
        Ok(ExprKind::Block(self.statements(statements)))
    }

    fn at_expression_statement(&self) -> bool {
        match self.kind() {
            TokenKind::Keyword(keyword) => !keyword.is_declaration(),
            kind => kind != TokenKind::Semicolon && !self.at_closer(),
        }
    }

    /// A `with` that starts a line is a loop's if its `for` or `while` follows.
    fn at_update(&self) -> bool {
        if !self.at_keyword(Keyword::With) || !self.starts_line() {
            return self.at_keyword(Keyword::With);
        }
        let (mut index, mut waiting) = (self.cursor.index, 0_usize);
        loop {
            match self.token_at(index).kind {
                TokenKind::Keyword(Keyword::With) => waiting += 1,
                TokenKind::Keyword(Keyword::For | Keyword::While) if waiting == 1 => return false,
                TokenKind::Keyword(Keyword::For | Keyword::While) => waiting -= 1,
                TokenKind::Close(_) | TokenKind::End => return true,
                _ => {}
            }
            index = self.index_after(index);
        }
    }

    fn record(&mut self, base: Option<Box<Expr>>) -> Parse<ExprKind> {
        let first = self.field_value()?;
        let ends_as_statement = self.at(TokenKind::Semicolon) || self.starts_line() && !self.at_field_end();
        if base.is_none() && ends_as_statement && !self.can_mend() {
            let name = &first.name.text;
            let error =
                Diagnostic::error(first.name.span, format!("`{name} = …` is neither a field nor a `let`"))
                    .help(format!("to name a value in a block, write `let {name} = …`"))
                    .help("to build a record, put commas between its fields");
            return self.fail(error);
        }
        let fields = self.more_items(Bracket::Curly, first, Self::field_value)?;
        self.reject_repeated_fields(fields.iter().map(|field| &field.name))?;
        Ok(ExprKind::Record { base, fields })
    }

    fn at_field_end(&self) -> bool {
        self.at(TokenKind::Comma) || self.at_closer()
    }

    fn field_value(&mut self) -> Parse<FieldValue> {
        let name = self.field_name()?;
        let colon = self.span();
        let annotation = if self.eat_piece(":") {
            let annotation = self.attempt(|parser| parser.type_expr().ok().filter(|_| parser.at_piece("=")));
            if annotation.is_none() {
                return self
                    .fail(Diagnostic::error(colon, "a field takes its value after `=`").help(FIELD_FORM));
            }
            annotation
        } else {
            None
        };
        if !self.eat_piece("=") && !self.can_mend() {
            return self.expected_with("`=`", FIELD_FORM);
        }
        Ok(FieldValue { name, annotation, value: self.expr()? })
    }

    pub(super) fn reject_repeated_fields<'n>(&mut self, names: impl Iterator<Item = &'n Name>) -> Parse<()> {
        let mut seen = FxHashMap::default();
        for Name { text, span } in names {
            if let Some(earlier) = seen.insert(text, *span) {
                let error = Diagnostic::error(*span, format!("the field `{text}` is named twice"));
                self.report(error.related(earlier, "first named here"));
                // A mended tree goes on to the checker, which relies on distinct fields.
                if self.is_mending {
                    return Err(Failed);
                }
            }
        }
        Ok(())
    }
}
