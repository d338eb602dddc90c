//! The tree of a tile program.

use super::lexer::LEXICON;
use crate::dialects::{bracket, show_literal};
use crate::source::Span;
use crate::syntax::ast::{Literal, Name, Symbol};

pub struct Node {
    pub kind: Kind,
    pub parts: Vec<Node>,
    pub span: Span,
}

/// The comments name the parts.
pub enum Kind {
    Literal(Literal),
    Variable(Name),
    /// The value.
    Assign(Name),
    /// The operands. `in` and `$` are operators too.
    Operation(Symbol),
    /// The proc and the arguments.
    Call,
    /// The line and the indexes.
    Index,
    /// The elements of a line, or the cells of a builder's row.
    List,
    /// The rows.
    Builder,
    /// Conditions and values in turn, and last the value of `else`, if there is one.
    Switch,
    /// The source and a block. Without `switch` it joins a grid of tiles into one.
    Selector {
        variable: Name,
        joins: bool,
    },
    /// Statements in a scope of their own.
    Block,
    /// A block.
    Proc {
        name: Name,
        parameters: Vec<Name>,
    },
}

impl Node {
    pub fn is_proc(&self) -> bool {
        matches!(self.kind, Kind::Proc { .. })
    }

    /// Adds the names that it assigns to in the scope where it stands.
    pub fn assigned<'n>(&'n self, names: &mut Vec<&'n Name>) {
        match &self.kind {
            Kind::Block => return,
            Kind::Assign(name) => names.push(name),
            _ => {}
        }
        self.parts.iter().for_each(|part| part.assigned(names));
    }

    /// Visits each name that it reads or assigns to, in any scope.
    pub fn each_name(&self, visit: &mut impl FnMut(&Symbol)) {
        if let Kind::Variable(name) | Kind::Assign(name) = &self.kind {
            visit(&name.text);
        }
        self.parts.iter().for_each(|part| part.each_name(visit));
    }

    /// As an S-expression.
    pub fn dump(&self) -> String {
        let head = match &self.kind {
            Kind::Literal(literal) => return show_literal(literal, LEXICON.truths),
            Kind::Variable(name) => return name.text.to_string(),
            Kind::Assign(name) => &format!("= {}", name.text),
            Kind::Operation(operator) => &**operator,
            Kind::Call => "call",
            Kind::Index => "index",
            Kind::List => "line",
            Kind::Builder => "builder",
            Kind::Switch => "switch",
            Kind::Selector { variable, joins } => {
                &format!("{}-across {}", if *joins { "builder" } else { "switch" }, variable.text)
            }
            Kind::Block => "block",
            Kind::Proc { name, parameters } => {
                &format!("proc {}", bracket(&name.text, parameters.iter().map(|each| each.text.to_string())))
            }
        };
        bracket(head, self.parts.iter().map(Node::dump))
    }
}
