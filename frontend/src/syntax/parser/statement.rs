//! Statements, and the runs of them that make a file or a block.

use rustc_hash::FxHashSet;

use super::{Failed, Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ImportTarget;
use crate::syntax::ast::{
    Export, Expr, ExprKind, Literal, Name, Notation, PatternKind, RecBinding, Statement, StatementKind,
    Symbol,
};
use crate::syntax::token::{Bracket, Keyword, TokenKind};

pub(super) const EXPORT_FORM: &str = "write `export let f = (x: float): float -> …`";
const IMPORT_FORMS: &str = "write `import list`, `import \"file.vec3\"`, or `let m = import list`";

/// Statements in order, with adjacent `let rec` bindings and `type` declarations grouped.
struct Sequence {
    statements: Vec<Statement>,
    /// What the last group defines; a name that comes again starts a new group.
    group: FxHashSet<(Symbol, Option<Notation>)>,
}

impl Sequence {
    fn push(&mut self, Statement { kind, span }: Statement) {
        let key = match &kind {
            StatementKind::LetRec(bindings) => {
                bindings.first().map(|binding| (binding.name.text.clone(), binding.notation))
            }
            StatementKind::Types(types) => {
                types.first().map(|declaration| (declaration.name.text.clone(), None))
            }
            _ => None,
        };
        let is_new = key.as_ref().is_some_and(|key| !self.group.contains(key));
        match (self.statements.last_mut().filter(|_| is_new), kind) {
            (
                Some(Statement { kind: StatementKind::LetRec(group), span: whole }),
                StatementKind::LetRec(more),
            ) => {
                group.extend(more);
                whole.end = span.end;
            }
            (
                Some(Statement { kind: StatementKind::Types(group), span: whole }),
                StatementKind::Types(more),
            ) => {
                group.extend(more);
                whole.end = span.end;
            }
            (_, kind) => {
                self.group = FxHashSet::default();
                self.statements.push(Statement { kind, span });
            }
        }
        self.group.extend(key);
    }
}

/// A function starts a task at each call, and any other value at once.
fn asynchronous(Expr { kind, span }: Expr) -> Expr {
    let kind = match kind {
        ExprKind::Lambda { parameters, result, body } => {
            let body = Expr { span: body.span, kind: ExprKind::Async { value: body, annotation: result } };
            ExprKind::Lambda { parameters, result: None, body: Box::new(body) }
        }
        kind => ExprKind::Async { value: Box::new(Expr { kind, span }), annotation: None },
    };
    Expr { kind, span }
}

impl Parser<'_> {
    /// Reads to the end of the file or the block, adding to `statements`.
    pub(super) fn statements(&mut self, statements: Vec<Statement>) -> Vec<Statement> {
        let mut sequence = Sequence { statements, group: FxHashSet::default() };
        let outer_operators = self.shadowed.len();
        let mut announced = 0;
        while !self.at_end_of_sequence() {
            if self.eat(TokenKind::Semicolon) {
                continue;
            }
            let start = self.cursor.index;
            if start >= announced && self.is_let_rec(start) {
                announced = self.announce_recursive_operators();
            }
            let statement = self.statement();
            let is_whole = statement.is_ok() && self.end_statement(start).is_ok();
            if let Ok(Some(statement)) = statement
                && (is_whole || self.can_mend())
            {
                sequence.push(statement);
            }
            if !is_whole {
                self.recover(start);
            }
        }
        self.forget_operators(outer_operators);
        sequence.statements
    }

    pub(super) fn is_let_rec(&self, index: usize) -> bool {
        self.token_at(index).kind == TokenKind::Keyword(Keyword::Let)
            && self.token_at(index + 1).kind == TokenKind::Keyword(Keyword::Rec)
    }

    pub(super) fn at_top_level(&self) -> bool {
        self.nesting == 0
    }

    /// A fixity declaration and a failed import leave no statement.
    pub(super) fn statement(&mut self) -> Parse<Option<Statement>> {
        let first = self.span();
        self.item_start = self.cursor.index;
        let kind = self.chained(Self::statement_kind)?;
        Ok(kind.map(|kind| Statement { kind, span: self.span_from(first) }))
    }

    fn statement_kind(&mut self) -> Parse<Option<StatementKind>> {
        Ok(Some(match self.kind() {
            TokenKind::Keyword(Keyword::Let) => return self.let_statement(self.doc()),
            TokenKind::Keyword(Keyword::Export) => return self.export(),
            TokenKind::Keyword(Keyword::Import) => return self.import(None),
            TokenKind::Keyword(Keyword::Infix | Keyword::Infixl | Keyword::Infixr) => {
                return self.fixity_declaration().map(|()| None);
            }
            TokenKind::Keyword(Keyword::Type) => StatementKind::Types(vec![self.type_declaration()?]),
            TokenKind::Keyword(Keyword::Assert) => self.assertion()?,
            _ => StatementKind::Expr(self.expr()?),
        }))
    }

    /// Checks that the statement that began at token `start` ends here.
    pub(super) fn end_statement(&mut self, start: usize) -> Parse<()> {
        if self.cursor.index == start {
            // It is nothing but a hole.
            return Err(Failed);
        } else if self.starts_line() {
            self.warn_of_split_sum(start);
        } else if !self.at(TokenKind::Semicolon) && !self.at_end_of_sequence() {
            return self.unfinished_statement(start);
        }
        Ok(())
    }

    /// An indented `+ b` looks like the rest of the line above, and silently is not.
    fn warn_of_split_sum(&mut self, start: usize) {
        let (sign, first) = (self.symbols(), self.token_at(start));
        if matches!(sign, "+" | "-") && first.starts_line && self.token().indent > first.indent {
            let warning = Diagnostic::warning(self.span(), format!("this `{sign}` starts a new statement"))
                .help(format!("to continue the line above, move the `{sign}` to its end"));
            self.warnings.push(warning);
        }
    }

    /// The `///` lines before the current token, or before a fixity declaration just above it.
    pub(super) fn doc(&self) -> Option<String> {
        const FIXITY_TOKENS: usize = 5;
        let is_fixity = |index: &usize| {
            use Keyword::{Infix, Infixl, Infixr};
            matches!(self.token_at(*index).kind, TokenKind::Keyword(Infix | Infixl | Infixr))
        };
        let last = self.cursor.index;
        let first = last.checked_sub(FIXITY_TOKENS).filter(is_fixity).unwrap_or(last);
        let docs = &self.tokens.docs;
        let lines: Vec<&str> = docs[docs.partition_point(|(index, _)| *index < first)..]
            .iter()
            .take_while(|(index, _)| *index <= last)
            .map(|(_, range)| self.text[range.clone()].trim_end())
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    fn export(&mut self) -> Parse<Option<StatementKind>> {
        let (doc, keyword) = (self.doc(), self.advance());
        if !self.at_top_level() {
            let error = Diagnostic::error(keyword, "`export` is only allowed at the top level of a file");
            return self.fail(error.help("move it out of the braces"));
        }
        if !self.at_keyword(Keyword::Let) {
            return self.expected_with("`let`", EXPORT_FORM);
        }
        let kind = self.let_statement(doc.clone())?;
        let name = match &kind {
            Some(StatementKind::LetRec(group)) if group[0].notation.is_none() => Some(group[0].name.clone()),
            Some(StatementKind::Let { pattern, .. }) => pattern.plain_name().map(|(name, _)| name),
            _ => None,
        };
        let Some(name) = name else {
            let error = Diagnostic::error(keyword, "only a function with a plain name can be exported");
            return self.fail(error.help(EXPORT_FORM));
        };
        self.exports.push(Export { name, doc });
        Ok(kind)
    }

    fn let_statement(&mut self, doc: Option<String>) -> Parse<Option<StatementKind>> {
        self.advance();
        let is_async = self.eat_keyword(Keyword::Async);
        if self.eat_keyword(Keyword::Rec) {
            let is_async = is_async || self.eat_keyword(Keyword::Async);
            let binding = self.rec_binding(doc)?;
            let value = if is_async { asynchronous(binding.value) } else { binding.value };
            return Ok(Some(StatementKind::LetRec(vec![RecBinding { value, ..binding }])));
        }
        if is_async {
            self.reject_foreign_let("let async")?;
            let pattern = self.binding_pattern()?;
            self.expect_piece("=")?;
            return Ok(Some(StatementKind::Let { pattern, value: asynchronous(self.expr()?), doc }));
        }
        if self.bracketed_operator(self.cursor.index).is_some() {
            return self.let_operator(doc).map(Some);
        }
        self.reject_foreign_let("let")?;
        let pattern = self.binding_pattern()?;
        self.expect_piece("=")?;
        if self.at_keyword(Keyword::Import) {
            let PatternKind::Name(text) = pattern.kind else {
                let error = Diagnostic::error(pattern.span, "a module can only be given a plain name");
                return self.fail(error.help("write `let m = import list`"));
            };
            return self.import(Some(Name { text, span: pattern.span }));
        }
        Ok(Some(StatementKind::Let { pattern, value: self.expr()?, doc }))
    }

    /// `let f(x) = …` and `let mut x = …`.
    fn reject_foreign_let(&mut self, keywords: &str) -> Parse<()> {
        let (name, next) = (self.text_of(self.token()), self.ahead(1));
        if !self.at(TokenKind::Name) || !name.starts_with(char::is_lowercase) || next.starts_line {
            return Ok(());
        }
        let error = match next.kind {
            TokenKind::Name if matches!(name, "mut" | "mutable") => {
                Diagnostic::error(self.span(), "a name cannot be made mutable").help(super::habits::IMMUTABLE)
            }
            TokenKind::Open(Bracket::Round) => {
                Diagnostic::error(self.span_of(next), "parameters go after the `=`")
                    .help(format!("define a function with `{keywords} {name} = (x) -> …`"))
            }
            TokenKind::Name => Diagnostic::error(self.span_of(next), "a `let` defines one name, of one word")
                .help(format!("define a function with `{keywords} {name} = (x) -> …`")),
            _ => return Ok(()),
        };
        self.fail(error)
    }

    fn rec_binding(&mut self, doc: Option<String>) -> Parse<RecBinding> {
        let is_operator = self.bracketed_operator(self.cursor.index).is_some();
        self.reject_foreign_let("let rec")?;
        let name = if is_operator { self.operator_name()? } else { self.name("a name after `let rec`")? };
        let annotation = if self.eat_piece(":") { Some(self.type_expr()?) } else { None };
        self.expect_piece("=")?;
        let notation = is_operator.then(|| self.define_ahead(&name));
        Ok(RecBinding { name, notation, annotation, value: self.expr()?, doc })
    }

    fn assertion(&mut self) -> Parse<StatementKind> {
        self.advance();
        let condition = self.condition()?;
        // The comma before a string may be left out.
        let is_string = self.at(TokenKind::Open(Bracket::Quote))
            || matches!(self.literal_of(self.token()), Some(Literal::Text(_)));
        let has_message = is_string && !self.starts_line() || self.eat(TokenKind::Comma);
        let message = if has_message { Some(self.expr()?) } else { None };
        if let Expr { kind: ExprKind::Tuple(items), span } = &condition
            && items.len() == 2
        {
            let error =
                Diagnostic::error(*span, "`assert` takes no brackets around its condition and message");
            return self.fail(error.help("write `assert condition, \"message\"`"));
        }
        Ok(StatementKind::Assert { condition, message })
    }

    fn import(&mut self, alias: Option<Name>) -> Parse<Option<StatementKind>> {
        let failed_before = std::mem::replace(&mut self.import_failed, true);
        let keyword = self.advance();
        if !self.at_top_level() {
            let error = Diagnostic::error(keyword, "`import` is only allowed at the top level of a file");
            return self.fail(error.help("move it out of the braces"));
        }
        let target = match self.literal_of(self.token()) {
            Some(Literal::Text(path)) => ImportTarget::File(path.clone()),
            None if self.at(TokenKind::Name) && !self.starts_line() => {
                ImportTarget::Library(self.text_of(self.token()).to_owned())
            }
            _ => return self.expected_with("a module", IMPORT_FORMS),
        };
        let span = self.advance();
        if !(self.starts_line() || self.at(TokenKind::Semicolon) || self.at_closer()) {
            return self.expected_with("the end of the statement", IMPORT_FORMS);
        }
        let Some((module, operators)) = self.importer.import(&target, span) else { return Ok(None) };
        self.import_failed = failed_before;
        if alias.is_none() {
            self.operators.extend(&operators);
        }
        Ok(Some(StatementKind::Import { module, alias }))
    }
}
