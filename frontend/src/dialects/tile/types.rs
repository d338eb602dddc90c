//! The tile language's types. They only warn: a program runs until it really misuses a value.

use std::fmt;

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::wording::{count, wrong_argument_count};

const MAX_SHOWN_DEPTH: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Numeric,
    Boolean,
    /// Serves as either of the two.
    Pixel,
    Function,
    Any,
}

/// So many lines around a base.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub base: Base,
    pub lines: u32,
    /// Whether the outermost is known to repeat.
    pub repeats: bool,
}

/// A type with the place of what has it.
pub type Typed = (Type, Span);

impl Type {
    pub const NUMERIC: Type = Type::of(Base::Numeric);
    pub const BOOLEAN: Type = Type::of(Base::Boolean);
    pub const FUNCTION: Type = Type::of(Base::Function);
    pub const ANY: Type = Type::of(Base::Any);
    pub const GRID: Type = Type { lines: 2, ..Type::of(Base::Pixel) };

    const fn of(base: Base) -> Type {
        Type { base, lines: 0, repeats: false }
    }

    pub fn line(self) -> Type {
        Type { lines: self.lines + 1, repeats: false, ..self }
    }

    pub fn element(self) -> Type {
        self.lines.checked_sub(1).map_or(Type::ANY, |lines| Type { lines, repeats: false, ..self })
    }

    /// Whether a value may have both types.
    pub fn fits(self, other: Type) -> bool {
        match (self.base, other.base) {
            (Base::Any, _) if self.lines <= other.lines => true,
            (_, Base::Any) => other.lines <= self.lines,
            _ if self.lines != other.lines => false,
            (Base::Pixel, base) | (base, Base::Pixel) => base != Base::Function,
            (base, other) => base == other,
        }
    }

    /// A type of all the values.
    pub fn common(types: impl IntoIterator<Item = Type>) -> Type {
        types
            .into_iter()
            .reduce(|this, that| if this == that { this } else { Type::ANY })
            .unwrap_or(Type::ANY)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.lines, self.base) {
            (0, Base::Numeric | Base::Pixel) => "Numeric",
            (0, Base::Boolean) => "Boolean",
            (0, Base::Function) => "Function",
            (0, Base::Any) => "AnyType",
            (MAX_SHOWN_DEPTH.., _) => "Line<…>",
            _ => return write!(f, "{}Line<{}>", if self.repeats { "Repeating" } else { "" }, self.element()),
        })
    }
}

#[derive(Default)]
pub struct Warnings(pub Vec<Diagnostic>);

impl Warnings {
    pub fn expect(&mut self, (found, span): Typed, wanted: Type, user: &str) {
        if !found.fits(wanted) {
            self.0.push(Diagnostic::warning(
                span,
                format!("{user} expects the type `{wanted}`, but this is `{found}`"),
            ));
        }
    }

    pub fn operation(&mut self, operator: &str, operands: &[Typed]) -> Type {
        let (first, last) = (operands[0].0, operands[operands.len() - 1].0);
        let (wanted, result) = match operator {
            "==" | "!=" | "~=" => (first, Type::BOOLEAN),
            "&" | "|" | "^" | "~" if first.base == Base::Function || last.base == Base::Function => {
                (Type::NUMERIC, Type::ANY)
            }
            "&" | "|" | "^" | "~" => return Type::common([first, last]),
            "&&" | "||" | "!" => (Type::BOOLEAN, Type::BOOLEAN),
            "<" | "<=" | ">" | ">=" => (Type::NUMERIC, Type::BOOLEAN),
            "$" => (Type::ANY.line(), Type { repeats: true, lines: first.lines.max(1), ..first }),
            ".." => (Type::NUMERIC, Type::NUMERIC.line()),
            "in" => (Type::NUMERIC, Type::GRID),
            _ => (Type::NUMERIC, Type::NUMERIC),
        };
        operands.iter().for_each(|&operand| self.expect(operand, wanted, &format!("`{operator}`")));
        result
    }

    pub fn index(&mut self, (subject, span): Typed, indexes: &[Typed]) -> Type {
        let depth = indexes.len() as u32;
        self.expect((subject, span), Type { lines: depth, ..Type::ANY }, "an index");
        for &(index, span) in indexes {
            self.expect((Type { lines: 0, ..index }, span), Type::NUMERIC, "an index");
        }
        let kept: u32 = indexes.iter().map(|(index, _)| index.lines).sum();
        match subject.lines.checked_sub(depth) {
            Some(lines) if indexes.iter().all(|(index, _)| index.base != Base::Any) => Type {
                lines: lines.saturating_add(kept).min(MAX_SHOWN_DEPTH),
                repeats: indexes[0].0.repeats,
                ..subject
            },
            _ => Type::ANY,
        }
    }

    pub fn arguments(&mut self, span: Span, name: &str, takes: usize, given: usize) {
        self.0.push(Diagnostic::warning(
            span,
            wrong_argument_count(&format!("`{name}`"), &count(takes, "argument"), given),
        ));
    }
}
