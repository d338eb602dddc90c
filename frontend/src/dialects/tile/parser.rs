//! The tile language's grammar. A line ends a statement, except inside `( )` and `[ ]` and after an operator.

use super::lexer::LEXICON;
use super::tree::{Kind, Node};
use crate::diagnostic::Diagnostic;
use crate::dialects::Parsed;
use crate::dialects::cursor::{Cursor, EVERY_LINE, NO_FENCE, Parser, fail};
use crate::source::{FileId, Span};

const OPERATORS: &[&[&str]] = &[
    &["~="],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &[".."],
    &["+", "-"],
    &["*", "/", "%"],
];

struct Tile<'t>(Cursor<'t>);

impl<'t> Parser<'t> for Tile<'t> {
    fn cursor(&mut self) -> &mut Cursor<'t> {
        &mut self.0
    }
}

pub fn parse(file: FileId, text: &str) -> Parsed<Vec<Node>> {
    let mut parser = Tile(Cursor::new(&LEXICON, file, text)?);
    let statements = parser.fenced(EVERY_LINE, |this| this.lines(Tile::statement))?;
    parser.0.admit();
    if parser.0.is_at_end() { Ok(statements) } else { parser.0.expected("a statement") }
}

fn is_statement(row: &Node) -> bool {
    match &row.parts[..] {
        [Node { kind: Kind::Operation(operator), .. }] => &**operator == "~=",
        [Node { kind, .. }] => matches!(kind, Kind::Assign(_) | Kind::Proc { .. }),
        _ => false,
    }
}

/// The braces of a selector or a case: statements, and then one value or the rows of a builder.
fn body(mut rows: Vec<Node>, span: Span) -> Parsed<Node> {
    let mut picture = rows.split_off(rows.iter().take_while(|row| is_statement(row)).count());
    match &picture[..] {
        [] => {}
        [only] if only.parts.len() == 1 => rows.append(&mut picture),
        _ => rows.push(Node { kind: Kind::List, parts: vec![builder(picture, span)?], span }),
    }
    block(rows.into_iter().flat_map(|row| row.parts).collect(), span)
}

fn block(parts: Vec<Node>, span: Span) -> Parsed<Node> {
    if parts.iter().all(Node::is_proc) {
        return fail(
            Diagnostic::error(span, "this block has no value").help("its last line gives its value"),
        );
    }
    Ok(Node { kind: Kind::Block, parts, span })
}

fn builder(rows: Vec<Node>, span: Span) -> Parsed<Node> {
    match rows.iter().flat_map(|row| &row.parts).find(|cell| cell.is_proc()) {
        Some(cell) => {
            fail(Diagnostic::error(cell.span, "a proc cannot be declared among the cells of a tile"))
        }
        None => Ok(Node { kind: Kind::Builder, parts: rows, span }),
    }
}

impl Tile<'_> {
    fn node(&self, start: Span, kind: Kind, parts: Vec<Node>) -> Node {
        Node { kind, parts, span: self.0.since(start) }
    }

    /// Passes the semicolons before the next item, and says whether there is one.
    fn starts_item(&mut self) -> bool {
        self.0.admit();
        while self.0.eat(";") {
            self.0.admit();
        }
        !self.0.is_at_end() && !self.0.at("}")
    }

    /// Items that each end with a semicolon or their line.
    fn lines(&mut self, item: fn(&mut Self) -> Parsed<Node>) -> Parsed<Vec<Node>> {
        let mut items = Vec::new();
        while self.starts_item() {
            items.push(item(self)?);
            let has_ended = items.last().is_some_and(Node::is_proc) || self.0.at(";") || self.0.at("}");
            if !has_ended && self.0.peek().is_some() {
                return self.0.expected("an operator, `;` or the end of the line");
            }
        }
        Ok(items)
    }

    fn braces(&mut self, item: fn(&mut Self) -> Parsed<Node>) -> Parsed<(Vec<Node>, Span)> {
        self.0.admit();
        self.nested(|this| this.enclosed(["{", "}"], EVERY_LINE, |this| this.lines(item)))
    }

    fn list<T>(&mut self, brackets: [&str; 2], item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items =
            |this: &mut Self| if this.0.at(brackets[1]) { Ok(Vec::new()) } else { this.separated(",", item) };
        Ok(self.enclosed(brackets, NO_FENCE, items)?.0)
    }

    fn statement(&mut self) -> Parsed<Node> {
        let start = self.0.ahead(0).span;
        if !self.0.eat("proc") {
            return self.expression();
        }
        let name = self.0.name("the proc's name")?;
        let parameters = self.list(["(", ")"], |this| this.0.name("a parameter"))?;
        let (statements, span) = self.braces(Self::statement)?;
        Ok(self.node(start, Kind::Proc { name, parameters }, vec![block(statements, span)?]))
    }

    fn row(&mut self) -> Parsed<Node> {
        let (start, cells) = (self.0.ahead(0).span, self.separated(",", Self::statement)?);
        Ok(self.node(start, Kind::List, cells))
    }

    fn expression(&mut self) -> Parsed<Node> {
        self.0.admit();
        self.nested(|this| {
            if !this.0.at_name() || this.0.ahead(1).text != "=" {
                return this.operation(0);
            }
            let (name, _, value) = (this.0.advance(), this.0.advance(), this.expression()?);
            Ok(this.node(name.span, Kind::Assign(name), vec![value]))
        })
    }

    fn operation(&mut self, loosest: usize) -> Parsed<Node> {
        let (start, mut left) = (self.0.ahead(0).span, self.operand()?);
        while let Some((operator, row)) = self.0.operator(OPERATORS, loosest) {
            let right = self.nested(|this| this.operation(row + 1))?;
            left = self.node(start, Kind::Operation(operator.text), vec![left, right]);
            self.0.lengthen()?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Node> {
        self.0.admit();
        let start = self.0.ahead(0).span;
        if let Some((operator, _)) = self.0.operator(&[&["-", "!", "~"]], 0) {
            let operand = self.nested(Self::operand)?;
            return Ok(self.node(start, Kind::Operation(operator.text), vec![operand]));
        }
        let mut subject = self.primary()?;
        loop {
            let (kind, brackets) = match self.0.peek().map(|next| next.text) {
                Some("(") => (Kind::Call, ["(", ")"]),
                Some("[") if self.0.ahead(1).text == "]" => {
                    return fail(Diagnostic::error(self.0.ahead(1).span, "expected an index"));
                }
                Some("[") => (Kind::Index, ["[", "]"]),
                _ => return Ok(subject),
            };
            let arguments = self.list(brackets, Self::expression)?;
            subject = self.node(start, kind, [subject].into_iter().chain(arguments).collect());
            self.0.lengthen()?;
        }
    }

    fn primary(&mut self) -> Parsed<Node> {
        let (start, text) = (self.0.ahead(0).span, self.0.peek().map_or("", |next| next.text));
        let (kind, parts) = match text {
            "(" if self.0.ahead(1).text == ")" => {
                self.list(["(", ")"], Self::expression)?;
                self.0.expect("=>")?;
                let (statements, span) = self.braces(Self::statement)?;
                return block(statements, start.to(span));
            }
            "(" => return Ok(self.enclosed(["(", ")"], NO_FENCE, Self::expression)?.0),
            "[" => match self.list(["[", "]"], Self::expression)? {
                mut items if matches!(&items[..], [Node { kind: Kind::Operation(range), .. }] if &**range == "..") =>
                {
                    return Ok(items.remove(0));
                }
                items => (Kind::List, items),
            },
            "{" => {
                let (rows, span) = self.braces(Self::row)?;
                return if self.at_selector() {
                    self.selector(start, body(rows, span)?, true)
                } else {
                    builder(rows, span)
                };
            }
            "switch" => return self.switch(),
            "$" | "in" => (Kind::Operation(self.0.advance().text), vec![self.nested(Self::primary)?]),
            _ => match self.0.literal() {
                Some((literal, _)) => (Kind::Literal(literal), Vec::new()),
                None => (Kind::Variable(self.0.name("an expression")?), Vec::new()),
            },
        };
        Ok(self.node(start, kind, parts))
    }

    fn at_selector(&self) -> bool {
        self.0.ahead(0).text == ":"
    }

    fn selector(&mut self, start: Span, body: Node, joins: bool) -> Parsed<Node> {
        self.0.advance();
        self.0.admit();
        let ((variable, source), _) = self.enclosed(["(", ")"], NO_FENCE, |this| {
            let variable = this.0.name("the selector's variable")?;
            this.0.expect("in")?;
            Ok((variable, this.expression()?))
        })?;
        Ok(self.node(start, Kind::Selector { variable, joins }, vec![source, body]))
    }

    fn switch(&mut self) -> Parsed<Node> {
        let start = self.0.advance().span;
        self.0.admit();
        let (parts, span) = self.enclosed(["{", "}"], EVERY_LINE, Self::cases)?;
        let switch = self.node(start, Kind::Switch, parts);
        if self.at_selector() { self.selector(start, block(vec![switch], span)?, false) } else { Ok(switch) }
    }

    /// A bare value is short for `else => value`.
    fn cases(&mut self) -> Parsed<Vec<Node>> {
        let mut parts = Vec::new();
        while self.starts_item() && parts.len() % 2 == 0 || parts.is_empty() {
            let is_case = self.0.eat("case");
            if is_case {
                parts.push(self.expression()?);
            }
            if is_case || self.0.eat("else") {
                self.0.admit();
                self.0.expect("=>")?;
            } else if !parts.is_empty() {
                return self.0.expected("`case`, `else` or `}`");
            }
            parts.push(match self.expression()? {
                Node { kind: Kind::Builder, parts: rows, span } if !rows.is_empty() => body(rows, span)?,
                value => value,
            });
            self.0.eat(",");
            self.0.lengthen()?;
        }
        Ok(parts)
    }
}
