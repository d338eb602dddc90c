//! Tokens and trees as text, for `vec3 dump` and for tests.
//!
//! A tree is one S-expression for each statement: `let y = -x^2` is `(let y (- (^ x 2)))`.

use super::ast::{
    Arm, Clause, Driver, Expr, ExprKind, FieldValue, Literal, LoopState, Name, Notation, Path, Pattern,
    PatternKind, RecBinding, Statement, StatementKind, TypeBody, TypeDeclaration, TypeExpr, TypeExprKind,
    Variant,
};
use super::lexer::lex;
use super::token::TokenKind;
use crate::source::FileId;

/// One line for each token: its place, its kind and its text.
pub fn dump_tokens(file: FileId, text: &str) -> String {
    let (tokens, _) = lex(file, text);
    let (mut line, mut column, mut offset) = (1, 1, 0);
    let mut out = String::new();
    for token in &tokens.list {
        for c in text[offset..token.start as usize].chars() {
            (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        offset = token.start as usize;
        let kind = match token.kind {
            TokenKind::Name => "name",
            TokenKind::Keyword(_) => "keyword",
            TokenKind::Literal(_) => "literal",
            TokenKind::Symbols => "symbols",
            TokenKind::Open(_) => "open",
            TokenKind::Close(_) => "close",
            TokenKind::Comma | TokenKind::Semicolon => "separator",
            TokenKind::Error => "error",
            TokenKind::End => "end",
        };
        let shown = text[token.range()].lines().next().unwrap_or("");
        out += format!("{:<8}{kind:<10}{shown}", format!("{line}:{column} ")).trim_end();
        out.push('\n');
    }
    out
}

pub fn dump_tree(statements: &[Statement]) -> String {
    let mut out = String::new();
    for statement in statements {
        statement.dump(&mut out);
        out.push('\n');
    }
    out
}

trait Dump {
    /// Appends the node, after a space unless it is the first thing in its line or bracket.
    fn dump(&self, out: &mut String);
}

fn space(out: &mut String) {
    if !(out.is_empty() || out.ends_with(['\n', '(', '[', '{'])) {
        out.push(' ');
    }
}

fn enclose(out: &mut String, open: &str, parts: &[&dyn Dump], close: char) {
    space(out);
    out.push_str(open);
    for part in parts {
        part.dump(out);
    }
    out.push(close);
}

fn node(out: &mut String, parts: &[&dyn Dump]) {
    enclose(out, "(", parts, ')');
}

/// A node inside another, with no type of its own.
struct Group<'a>(&'a [&'a dyn Dump]);

impl Dump for Group<'_> {
    fn dump(&self, out: &mut String) {
        node(out, self.0);
    }
}

impl Dump for &str {
    fn dump(&self, out: &mut String) {
        space(out);
        out.push_str(self);
    }
}

impl<T: Dump> Dump for Vec<T> {
    fn dump(&self, out: &mut String) {
        self.iter().for_each(|item| item.dump(out));
    }
}

impl<T: Dump> Dump for Option<T> {
    fn dump(&self, out: &mut String) {
        self.iter().for_each(|item| item.dump(out));
    }
}

impl<T: Dump> Dump for Box<T> {
    fn dump(&self, out: &mut String) {
        (**self).dump(out);
    }
}

impl<T: Dump> Dump for (Name, T) {
    fn dump(&self, out: &mut String) {
        node(out, &[&self.0, &self.1]);
    }
}

impl Dump for Name {
    fn dump(&self, out: &mut String) {
        (&*self.text).dump(out);
    }
}

impl Dump for Path {
    fn dump(&self, out: &mut String) {
        match &self.module {
            Some(module) => format!("{}.{}", module.text, self.name.text).as_str().dump(out),
            None => self.name.dump(out),
        }
    }
}

impl Dump for Notation {
    fn dump(&self, out: &mut String) {
        if *self == Notation::Prefix { "prefix" } else { "infix" }.dump(out);
    }
}

impl Dump for Literal {
    fn dump(&self, out: &mut String) {
        let text = match self {
            Literal::Bool(value) => value.to_string(),
            Literal::Int(value) => value.to_string(),
            Literal::Big(value) => format!("(big {value})"),
            Literal::Rational(numerator, denominator) => format!("{numerator}/{denominator}"),
            Literal::Float(value) => format!("{value:?}"),
            Literal::Imaginary(value) => format!("{value:?}i"),
            Literal::Char(value) => format!("{value:?}"),
            Literal::Text(value) => format!("{value:?}"),
        };
        text.as_str().dump(out);
    }
}

struct Doc<'a>(&'a Option<String>);

impl Dump for Doc<'_> {
    fn dump(&self, out: &mut String) {
        if let Some(text) = self.0 {
            format!("(doc {text:?})").as_str().dump(out);
        }
    }
}

impl Dump for Statement {
    fn dump(&self, out: &mut String) {
        match &self.kind {
            StatementKind::Expr(expr) => expr.dump(out),
            StatementKind::Let { pattern, value, doc } => node(out, &[&"let", &Doc(doc), pattern, value]),
            StatementKind::LetOperator { operator, notation, value, doc } => {
                node(out, &[&"let", &Doc(doc), notation, operator, value]);
            }
            StatementKind::LetRec(bindings) => node(out, &[&"rec", bindings]),
            StatementKind::Types(types) => node(out, &[&"types", types]),
            StatementKind::Assert { condition, message } => node(out, &[&"assert", condition, message]),
            StatementKind::Import { module, alias } => {
                node(out, &[&"import", &module.0.to_string().as_str(), alias])
            }
        }
    }
}

impl Dump for RecBinding {
    fn dump(&self, out: &mut String) {
        let RecBinding { name, notation, annotation, value, doc } = self;
        node(out, &[&Doc(doc), notation, name, &annotation.as_ref().map(|_| ":"), annotation, value]);
    }
}

impl Dump for TypeDeclaration {
    fn dump(&self, out: &mut String) {
        let TypeDeclaration { name, parameters, body, doc } = self;
        match body {
            TypeBody::Alias(alias) => node(out, &[&Doc(doc), name, parameters, &"=", alias]),
            TypeBody::Variants(variants) => node(out, &[&Doc(doc), name, parameters, variants]),
        }
    }
}

impl Dump for Variant {
    fn dump(&self, out: &mut String) {
        node(out, &[&"|", &self.name, &self.fields]);
    }
}

impl Dump for TypeExpr {
    fn dump(&self, out: &mut String) {
        match &self.kind {
            TypeExprKind::Named { path, arguments } if arguments.is_empty() => path.dump(out),
            TypeExprKind::Named { path, arguments } => node(out, &[path, arguments]),
            TypeExprKind::List { element, length } => {
                enclose(out, "[", &[element, &length.map(|length| length.to_string()).as_deref()], ']');
            }
            TypeExprKind::Tuple(items) => node(out, &[&"tuple", items]),
            TypeExprKind::Record(fields) => node(out, &[&"record", fields]),
            TypeExprKind::Function { parameters, result } => {
                node(out, &[&"->", &Group(&[parameters]), result])
            }
        }
    }
}

impl Dump for Expr {
    fn dump(&self, out: &mut String) {
        match &self.kind {
            ExprKind::Literal(literal) => literal.dump(out),
            ExprKind::Interpolation(parts) => node(out, &[&"string", parts]),
            ExprKind::Name(name) => (&**name).dump(out),
            ExprKind::Operator(name) => node(out, &[&&**name]),
            ExprKind::Prefix { operator, operand } => node(out, &[operator, operand]),
            ExprKind::Infix { operator, left, right } => node(out, &[operator, left, right]),
            ExprKind::ExactDivision { numerator, denominator } => {
                node(out, &[&"exact/", numerator, denominator])
            }
            ExprKind::Call { callee, arguments } => node(out, &[&"call", callee, arguments]),
            ExprKind::Lambda { parameters, result, body } => {
                node(out, &[&"fn", &Group(&[parameters]), &result.as_ref().map(|_| ":"), result, body]);
            }
            ExprKind::If { condition, then, otherwise } => node(out, &[&"if", condition, then, otherwise]),
            ExprKind::Match { scrutinee, arms } => node(out, &[&"match", scrutinee, arms]),
            ExprKind::Block(statements) => enclose(out, "{", &[statements], '}'),
            ExprKind::Tuple(items) => node(out, &[&"tuple", items]),
            ExprKind::List(items) => enclose(out, "[", &[items], ']'),
            ExprKind::Range { first, last } => node(out, &[&"range", first, last]),
            ExprKind::Comprehension { element, clauses } => node(out, &[&"each", element, clauses]),
            ExprKind::Record { base: None, fields } => node(out, &[&"record", fields]),
            ExprKind::Record { base, fields } => node(out, &[&"update", base, fields]),
            ExprKind::Field { record, name } => node(out, &[&".", record, name]),
            ExprKind::Index { subject, index } => node(out, &[&"index", subject, index]),
            ExprKind::Slice { subject, start, end } => node(out, &[&"slice", subject, start, &"..", end]),
            ExprKind::Cast { value, target } => node(out, &[&"cast", value, target]),
            ExprKind::Lazy(value) => node(out, &[&"lazy", value]),
            ExprKind::Async { value, annotation } => node(out, &[&"async", value, annotation]),
            ExprKind::Loop { state, driver, inner, body } => {
                node(out, &[&"loop", state, driver, inner, body])
            }
        }
    }
}

impl Dump for FieldValue {
    fn dump(&self, out: &mut String) {
        node(out, &[&self.name, &self.annotation.as_ref().map(|_| ":"), &self.annotation, &self.value]);
    }
}

impl Dump for Arm {
    fn dump(&self, out: &mut String) {
        node(out, &[&self.pattern, &self.guard.as_ref().map(|_| "if"), &self.guard, &"->", &self.body]);
    }
}

impl Dump for Clause {
    fn dump(&self, out: &mut String) {
        match self {
            Clause::For { pattern, source } => node(out, &[&"for", pattern, source]),
            Clause::If(condition) => node(out, &[&"if", condition]),
        }
    }
}

impl Dump for LoopState {
    fn dump(&self, out: &mut String) {
        node(out, &[&"with", &self.pattern, &self.initial]);
    }
}

impl Dump for Driver {
    fn dump(&self, out: &mut String) {
        match self {
            Driver::For { pattern, source } => node(out, &[&"for", pattern, source]),
            Driver::While(condition) => node(out, &[&"while", condition]),
        }
    }
}

impl Dump for Pattern {
    fn dump(&self, out: &mut String) {
        match &self.kind {
            PatternKind::Wildcard => "_".dump(out),
            PatternKind::Name(name) => (&**name).dump(out),
            PatternKind::Literal(literal) => literal.dump(out),
            PatternKind::Constructor { path, fields } => node(out, &[path, fields]),
            PatternKind::Tuple(items) => node(out, &[&"tuple", items]),
            PatternKind::Record(fields) => node(out, &[&"record", fields]),
            PatternKind::List(items) => enclose(out, "[", &[items], ']'),
            PatternKind::Cons { head, tail } => node(out, &[&"::", head, tail]),
            PatternKind::Annotated { pattern, annotation } => node(out, &[&":", pattern, annotation]),
        }
    }
}
