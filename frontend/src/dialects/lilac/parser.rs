//! Lilac's grammar.

use super::lexer::LEXICON;
use crate::diagnostic::Diagnostic;
use crate::dialects::Parsed;
use crate::dialects::curried::tree::{Clause, Definition, Kind, Module, Pattern, Term, Use};
use crate::dialects::cursor::{Cursor, NO_FENCE, Parser, fail};
use crate::source::FileId;
use crate::syntax::ast::Name;

const OPERATORS: &[&[&str]] =
    &[&["||"], &["&&"], &["=", "!="], &["<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

/// The built-in function behind a prefix `-`. No program can write this name.
pub const NEGATE: &str = "prefix-";

struct Lilac<'t>(Cursor<'t>);

impl<'t> Parser<'t> for Lilac<'t> {
    fn cursor(&mut self) -> &mut Cursor<'t> {
        &mut self.0
    }
}

/// An entry of a session may end with an expression.
pub fn parse(file: FileId, text: &str, is_entry: bool) -> Parsed<Module> {
    let (mut parser, mut module) = (Lilac(Cursor::new(&LEXICON, file, text)?), Module::default());
    while !parser.0.is_at_end() {
        if let Some(result) = &module.result {
            return fail(Diagnostic::error(
                result.span,
                "only the last line of an entry can be an expression",
            ));
        }
        parser.fenced(parser.0.ahead(0).column, |this| this.item(&mut module, is_entry))?;
    }
    Ok(module)
}

/// `fn x -> fn y -> e` takes both parameters at once, unless the second hides the first.
fn into_clause(term: Term, outer: &[Pattern]) -> Clause {
    let name = |pattern: &Pattern| {
        if let Pattern::Variable(own) = pattern { Some(own.name.text.clone()) } else { None }
    };
    match term.kind {
        Kind::Lambda(inner)
            if inner.patterns.iter().all(|own| outer.iter().all(|other| name(other) != name(own))) =>
        {
            *inner
        }
        _ => Clause::plain(term.span, Vec::new(), term),
    }
}

impl Lilac<'_> {
    fn item(&mut self, module: &mut Module, is_entry: bool) -> Parsed<()> {
        self.0.admit();
        if self.0.eat("import") {
            module.imports.push(self.0.file_name()?);
        } else if is_entry && self.0.ahead(1).text != ":" {
            module.result = Some(self.expression()?);
        } else {
            module.definitions.push(self.definition()?);
        }
        match self.0.peek().map(|next| (next.starts_line, next.text)) {
            Some((_, ":")) => {
                self.0.expected("an operator (a definition starts its line, without indentation)")
            }
            Some(_) => self.0.expected("an operator or the end of the definition"),
            None => Ok(()),
        }
    }

    fn definition(&mut self) -> Parsed<Definition> {
        let name = Use::new(self.0.name("a definition, as in `name: value`")?);
        self.0.expect(":")?;
        Ok(Definition { name, clauses: vec![into_clause(self.expression()?, &[])] })
    }

    fn expression(&mut self) -> Parsed<Term> {
        self.nested(|this| {
            let condition = this.operation(0)?;
            if !this.0.eat("?") {
                return Ok(condition);
            }
            let then = this.expression()?;
            this.0.expect("|")?;
            let otherwise = this.expression()?;
            Ok(Term {
                span: this.0.since(condition.span),
                kind: Kind::If(Box::new([condition, then, otherwise])),
            })
        })
    }

    fn operation(&mut self, loosest: usize) -> Parsed<Term> {
        let mut left = self.operand()?;
        while let Some((operator, row)) = self.0.operator(OPERATORS, loosest) {
            left = Term::infix(left, operator, self.nested(|this| this.operation(row + 1))?);
            self.0.lengthen()?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Term> {
        let start = self.0.ahead(0).span;
        let kind = if let Some((operator, _)) = self.0.operator(&[&["-", "!"]], 0) {
            let text = if &*operator.text == "-" { NEGATE.into() } else { operator.text };
            Kind::Apply(Box::new(Term::name(Name { text, span: start })), vec![self.nested(Self::operand)?])
        } else if self.0.eat("fn") {
            let mut patterns = Vec::new();
            while patterns.is_empty() || self.0.at_name() {
                patterns.push(Pattern::Variable(Use::new(self.0.name("a parameter")?)));
                self.0.lengthen()?;
            }
            self.0.expect("->")?;
            let mut clause = into_clause(self.expression()?, &patterns);
            patterns.append(&mut clause.patterns);
            Kind::Lambda(Box::new(Clause { patterns, ..clause }))
        } else if self.0.eat("let") {
            let (definitions, _) =
                self.enclosed(["(", ")"], NO_FENCE, |this| this.separated(",", Self::definition))?;
            self.0.expect("in")?;
            Kind::Let(definitions.into(), Box::new(self.expression()?))
        } else {
            return self.application();
        };
        Ok(Term { kind, span: self.0.since(start) })
    }

    fn application(&mut self) -> Parsed<Term> {
        let (function, mut arguments) = (self.atom()?, Vec::new());
        while self.0.at_atom() {
            arguments.push(self.atom()?);
            self.0.lengthen()?;
        }
        if self.0.eat(";") {
            arguments.push(self.expression()?);
        } else if ["!", "fn", "let"].iter().any(|start| self.0.at(start)) {
            arguments.push(self.nested(Self::operand)?);
        }
        Ok(Term::apply(self.0.since(function.span), function, arguments))
    }

    fn atom(&mut self) -> Parsed<Term> {
        if self.0.at("(") {
            let (inside, span) = self.enclosed(["(", ")"], NO_FENCE, Self::expression)?;
            return Ok(Term { span, ..inside });
        }
        self.0.literal().map_or_else(
            || self.0.name("an expression").map(Term::name),
            |literal| Ok(Term::literal(literal)),
        )
    }
}
