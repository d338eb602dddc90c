//! Funky's modules, declarations and patterns, and the layout rule.

use rustc_hash::FxHashMap;

use super::fixity::{Associativity, Fixities, Fixity};
use crate::diagnostic::Diagnostic;
use crate::dialects::Parsed;
use crate::dialects::curried::tree::{Clause, DataType, Definition, Definitions, Module, Pattern, Use};
use crate::dialects::cursor::{Cursor, MAX_DEPTH, NO_FENCE, Parser, fail};
use crate::dialects::scanner::Kind;
use crate::syntax::ast::{Literal, Name, Path, TypeExpr, TypeExprKind};
use crate::wording::count;

/// The code for a pattern grows with the square of its size.
const MAX_PATTERN_PARTS: usize = 256;

pub(super) struct Funky<'t, 'f> {
    pub cursor: Cursor<'t>,
    pub fixities: &'f mut Fixities,
    pattern_parts: usize,
}

impl<'t> Parser<'t> for Funky<'t, '_> {
    fn cursor(&mut self) -> &mut Cursor<'t> {
        &mut self.cursor
    }
}

type Equation = (Name, Clause);

/// An entry of a session needs no `module`, and may end with an expression.
pub fn parse(cursor: Cursor, is_entry: bool, fixities: &mut Fixities) -> Parsed<Module> {
    let mut parser = Funky { cursor, fixities, pattern_parts: 0 };
    let (mut module, mut equations, has_header) =
        (Module::default(), Vec::new(), parser.cursor.eat("module"));
    if has_header {
        module.name = Some(parser.cursor.name("the module's name")?.text);
        parser.cursor.expect("with")?;
    } else if !is_entry {
        return parser.cursor.expected("`module NAME with`");
    }
    if !parser.cursor.is_at_end() {
        parser
            .block("a declaration", |parser| parser.declaration(&mut module, &mut equations, has_header))?;
    }
    match parser.cursor.ahead(0) {
        _ if parser.cursor.is_at_end() => Ok(Module { definitions: gather(equations)?, ..module }),
        next if next.text == ")" => fail(Diagnostic::error(next.span, "this `)` closes nothing")),
        next if next.starts_line => {
            let error = Diagnostic::error(next.span, "this line starts in no column where it could");
            fail(
                error.help(
                    "the items after a `with`, a `let` or an `on` all start in the column of the first",
                ),
            )
        }
        _ => parser.cursor.expected("an operator or the end of the declaration"),
    }
}

/// Joins the equations of each function.
fn gather(equations: Vec<Equation>) -> Parsed<Vec<Definition>> {
    let (mut definitions, mut places) = (Vec::<Definition>::new(), FxHashMap::default());
    for (name, clause) in equations {
        let place = *places.entry(name.text.clone()).or_insert(definitions.len());
        let error = |problem: String| Diagnostic::error(name.span, format!("`{}` has {problem}", name.text));
        match definitions.get_mut(place) {
            Some(earlier) if earlier.arity() != clause.patterns.len() => {
                let error = error(format!("{} in this equation", count(clause.patterns.len(), "parameter")));
                return fail(
                    error.related(earlier.name.name.span, format!("but {} in this one", earlier.arity())),
                );
            }
            Some(earlier) if earlier.clauses.len() == MAX_DEPTH => {
                return fail(error(format!("more than {MAX_DEPTH} equations")));
            }
            Some(earlier) if earlier.arity() > 0 => earlier.clauses.push(clause),
            _ => definitions.push(Definition { name: Use::new(name), clauses: vec![clause] }),
        }
    }
    Ok(definitions)
}

fn is_capital(text: &str) -> bool {
    text.starts_with(char::is_uppercase)
}

impl Funky<'_, '_> {
    /// The items after `with`, `let` or `on`: in braces, or each on a line that starts in the first one's column.
    pub fn block<T>(&mut self, what: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = |this: &mut Self, column: u32| {
            let mut items = Vec::new();
            loop {
                this.cursor.admit();
                items.push(item(this)?);
                let is_separated =
                    this.cursor.eat(";") && this.cursor.peek().is_some_and(|next| next.text != "}");
                let next = this.cursor.ahead(0);
                let is_aligned = next.starts_line && next.column == column && !this.cursor.is_continuation();
                if !is_separated && !is_aligned || this.cursor.is_at_end() {
                    return Ok(items);
                }
            }
        };
        match self.cursor.peek().map(|first| (first.text, first.column)) {
            Some(("{", _)) => Ok(self.enclosed(["{", "}"], NO_FENCE, |this| items(this, NO_FENCE))?.0),
            Some((_, column)) => self.fenced(column, |this| items(this, column)),
            None => self.cursor.expected(what),
        }
    }

    fn declaration(
        &mut self,
        module: &mut Module,
        equations: &mut Vec<Equation>,
        is_file: bool,
    ) -> Parsed<()> {
        let start = self.cursor.ahead(0).span;
        if let Some(result) = &module.result {
            return fail(Diagnostic::error(
                result.span,
                "only the last line of an entry can be an expression",
            ));
        }
        if self.cursor.eat("import") {
            if is_file && !(equations.is_empty() && module.types.is_empty()) {
                return fail(Diagnostic::error(
                    start,
                    "an import must come before the module's declarations",
                ));
            }
            module.imports.push(self.cursor.file_name()?);
        } else if self.cursor.eat("newtype") {
            module.types.push(self.data_type()?);
        } else if self.cursor.eat("setfix") {
            self.set_fixity()?;
        } else if is_file || self.starts_equation() {
            equations.push(self.equation()?);
        } else {
            module.result = Some(self.expression()?);
        }
        Ok(())
    }

    fn starts_equation(&self) -> bool {
        let mut tokens = (1..).map(|distance| self.cursor.ahead(distance));
        let end = tokens.find(|token| {
            let fits_pattern = matches!(token.kind, Kind::Name | Kind::Literal(_))
                || ["(", ")", "~", "-"].contains(&token.text);
            token.starts_line || !fits_pattern
        });
        self.cursor.ahead(0).kind != Kind::Keyword
            && end.is_some_and(|token| ["=", "given"].contains(&token.text))
    }

    fn set_fixity(&mut self) -> Parsed<()> {
        let associativity = match self.cursor.peek().map(|token| token.text) {
            Some("leftassoc") => Associativity::Left,
            Some("rightassoc") => Associativity::Right,
            Some("nonassoc") => Associativity::Neither,
            _ => return self.cursor.expected("`leftassoc`, `rightassoc` or `nonassoc`"),
        };
        self.cursor.advance();
        let Some(level) = self.cursor.peek().and_then(|token| token.text.parse().ok()) else {
            return self.cursor.expected("a precedence, such as `6`");
        };
        self.cursor.advance();
        let operator = match self.operator_ahead() {
            Some(_) => self.operator()?,
            None => self.cursor.name("an operator")?,
        };
        self.fixities.insert(operator.text, Fixity { associativity, level });
        Ok(())
    }

    fn capital_name(&mut self, what: &str) -> Parsed<Name> {
        match self.cursor.at_name() && is_capital(self.cursor.ahead(0).text) {
            true => Ok(self.cursor.advance()),
            false => self.cursor.expected(&format!("{what}, which starts with a capital")),
        }
    }

    pub fn small_name(&mut self, what: &str) -> Parsed<Name> {
        let text = self.cursor.ahead(0).text;
        if is_capital(text) || text == "_" {
            self.cursor.expected(&format!("{what} in lower case"))
        } else {
            self.cursor.name(what)
        }
    }

    fn data_type(&mut self) -> Parsed<DataType> {
        let (name, mut parameters) = (self.capital_name("a type's name")?, Vec::new());
        while self.cursor.at_name() {
            parameters.push(self.small_name("a type parameter")?);
        }
        self.cursor.expect("=")?;
        let constructors = self.separated("|", |this| {
            Ok((Use::new(this.capital_name("a constructor")?), this.nested(Self::type_atoms)?))
        })?;
        Ok(DataType { name, parameters, constructors })
    }

    fn type_atoms(&mut self) -> Parsed<Vec<TypeExpr>> {
        let mut atoms = Vec::new();
        while self.cursor.at_atom() {
            self.cursor.lengthen()?;
            atoms.push(self.named_type(false)?);
        }
        Ok(atoms)
    }

    fn named_type(&mut self, takes_arguments: bool) -> Parsed<TypeExpr> {
        if self.cursor.at("(") {
            return Ok(self.enclosed(["(", ")"], NO_FENCE, Self::ty)?.0);
        }
        let name = self.cursor.name("a type")?;
        let arguments = if takes_arguments { self.type_atoms()? } else { Vec::new() };
        let span = self.cursor.since(name.span);
        Ok(TypeExpr { kind: TypeExprKind::Named { path: Path { module: None, name }, arguments }, span })
    }

    fn ty(&mut self) -> Parsed<TypeExpr> {
        self.nested(|this| {
            let first = this.named_type(true)?;
            if !this.cursor.eat("->") {
                return Ok(first);
            }
            let result = Box::new(this.ty()?);
            Ok(TypeExpr {
                span: first.span.to(result.span),
                kind: TypeExprKind::Function { parameters: vec![first], result },
            })
        })
    }

    pub fn definitions(&mut self) -> Parsed<Definitions> {
        Ok(gather(self.block("a definition", Self::equation)?)?.into())
    }

    fn equation(&mut self) -> Parsed<Equation> {
        self.nested(|this| {
            let start = this.cursor.ahead(0).span;
            let (name, patterns) = this.left_side()?;
            let (span, mut bodies) = (this.cursor.since(start), Vec::new());
            while bodies.last().is_none_or(|(guard, _)| Option::is_some(guard) && this.cursor.at("given")) {
                let guard = if this.cursor.eat("given") { Some(this.expression()?) } else { None };
                this.cursor.expect("=")?;
                this.cursor.lengthen()?;
                bodies.push((guard, this.expression()?));
            }
            let locals = if this.cursor.eat("with") { this.definitions()? } else { Definitions::default() };
            Ok((name, Clause { patterns, locals, bodies, span }))
        })
    }

    fn left_side(&mut self) -> Parsed<(Name, Vec<Pattern>)> {
        let first = self.cursor.ahead(0).text;
        if !self.cursor.at_atom() {
            return self.cursor.expected("a definition");
        }
        let is_named = self.cursor.at_name() && !is_capital(first) && first != "_";
        if is_named && self.cursor.ahead(1).text != "~" || self.cursor.ahead(1).text == "=" {
            return Ok((self.small_name("a definition's name")?, self.parameters()?));
        }
        let left = self.pattern()?;
        if !self.cursor.at("~") {
            return self.cursor.expected("`~name~` after a pattern (a function's name starts in lower case)");
        }
        let (name, right) = (self.operator()?, self.pattern()?);
        Ok((name, [left, right].into_iter().chain(self.parameters()?).collect()))
    }

    pub fn parameters(&mut self) -> Parsed<Vec<Pattern>> {
        self.pattern_parts = 0;
        self.pattern_atoms()
    }

    pub fn pattern(&mut self) -> Parsed<Pattern> {
        self.pattern_parts = 0;
        self.pattern_part(true)
    }

    fn pattern_atoms(&mut self) -> Parsed<Vec<Pattern>> {
        let mut atoms = Vec::new();
        while self.cursor.at_atom() {
            atoms.push(self.pattern_part(false)?);
        }
        Ok(atoms)
    }

    fn pattern_part(&mut self, takes_fields: bool) -> Parsed<Pattern> {
        let start = self.cursor.ahead(0).span;
        self.pattern_parts += 1;
        if self.pattern_parts > MAX_PATTERN_PARTS {
            return fail(Diagnostic::error(
                start,
                "this pattern is nested too deeply, or has too many parts",
            ));
        }
        if self.cursor.at("(") {
            return Ok(self.enclosed(["(", ")"], NO_FENCE, |this| this.pattern_part(true))?.0);
        }
        if self.cursor.eat("-") {
            return match self.cursor.literal().and_then(|(literal, _)| negated(&literal)) {
                Some(literal) => Ok(Pattern::Literal(literal, self.cursor.since(start))),
                None => {
                    fail(Diagnostic::error(start, "expected a number after `-`").help("`_` matches anything"))
                }
            };
        }
        if let Some((literal, span)) = self.cursor.literal() {
            return Ok(Pattern::Literal(literal, span));
        }
        let name = self.cursor.name("a pattern")?;
        Ok(match &*name.text {
            "_" => Pattern::Wildcard,
            text if !is_capital(text) => Pattern::Variable(Use::new(name)),
            _ => Pattern::Constructor(
                Use::new(name),
                if takes_fields { self.pattern_atoms()? } else { Vec::new() },
            ),
        })
    }
}

pub(super) fn negated(literal: &Literal) -> Option<Literal> {
    match literal {
        Literal::Big(whole) => Some(Literal::Big(-whole)),
        Literal::Float(real) => Some(Literal::Float(-real)),
        _ => None,
    }
}
