//! The operators in scope, and how tightly each one binds.

use rustc_hash::FxHashMap;

use super::ast::{Notation, Symbol};

/// The level of `*` and `/`.
pub(super) const PRODUCT_LEVEL: u8 = 8;
/// The level of `^`: the tightest, and the only one that binds more tightly than a prefix operator.
pub(super) const POWER_LEVEL: u8 = 9;
/// The level of `<`.
pub(super) const ORDER_LEVEL: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fixity {
    pub level: u8,
    pub associativity: Associativity,
}

#[derive(Clone, Debug)]
pub(super) struct Operator {
    /// What the tree calls it, which for `**` is `^`.
    pub name: Symbol,
    prefix: bool,
    infix: bool,
    declared: Option<Fixity>,
}

impl Operator {
    pub fn defined(name: Symbol, notation: Notation) -> Self {
        let prefix = notation == Notation::Prefix;
        Operator { name, prefix, infix: !prefix, declared: None }
    }

    pub fn declared(name: Symbol, fixity: Fixity) -> Self {
        Operator { name, prefix: false, infix: true, declared: Some(fixity) }
    }

    pub fn has(&self, notation: Notation) -> bool {
        match notation {
            Notation::Prefix => self.prefix,
            Notation::Infix => self.infix,
        }
    }

    pub fn fixity(&self) -> Fixity {
        self.declared.unwrap_or(Fixity { level: 5, associativity: Associativity::Left })
    }

    /// Takes the fixity of `other` unless it has its own.
    pub fn or_fixity_of(self, other: Option<&Operator>) -> Self {
        Operator { declared: self.declared.or(other.and_then(|other| other.declared)), ..self }
    }
}

/// Operators by their spelling, each with its notations and fixity.
#[derive(Clone, Debug, Default)]
pub struct Operators {
    table: FxHashMap<Symbol, Operator>,
    /// No spelling has more bytes than this.
    longest: usize,
}

impl Operators {
    pub fn builtin() -> Self {
        use Associativity::{Left, Neither, Right};
        let levels: [(u8, Associativity, &[&str]); 10] = [
            (1, Left, &["||"]),
            (2, Left, &["&&"]),
            (3, Left, &["==", "!="]),
            (ORDER_LEVEL, Neither, &["<", "<=", ">", ">="]),
            (5, Left, &["|>", "..."]),
            (6, Right, &["::", "++"]),
            (7, Left, &["+", "-"]),
            (PRODUCT_LEVEL, Left, &["*", "/", "%", "@", ".*", "X"]),
            (POWER_LEVEL, Right, &["^"]),
            (POWER_LEVEL, Left, &["!!"]),
        ];
        let mut operators = Operators::default();
        for (level, associativity, names) in levels {
            for &name in names {
                operators.add(name.into(), Operator::declared(name.into(), Fixity { level, associativity }));
            }
        }
        for name in ["-", "+", "!"] {
            operators.add(name.into(), Operator::defined(name.into(), Notation::Prefix));
        }
        operators.add("**".into(), operators.table["^"].clone());
        operators
    }

    /// Brings `other` into scope. Notations add up, and a fixity that `other` declares wins.
    pub fn extend(&mut self, other: &Operators) {
        for (spelling, operator) in &other.table {
            self.add(spelling.clone(), operator.clone());
        }
    }

    /// Merges one operator in, and returns what [`Operators::restore`] needs to undo that.
    pub(super) fn add(&mut self, spelling: Symbol, operator: Operator) -> Option<Operator> {
        let old = self.table.get(&spelling);
        let mut merged = operator.or_fixity_of(old);
        merged.prefix |= old.is_some_and(|old| old.prefix);
        merged.infix |= old.is_some_and(|old| old.infix);
        self.longest = self.longest.max(spelling.len());
        self.table.insert(spelling, merged)
    }

    pub(super) fn restore(&mut self, spelling: Symbol, old: Option<Operator>) {
        match old {
            Some(operator) => self.table.insert(spelling, operator),
            None => self.table.remove(&spelling),
        };
    }

    pub(super) fn get(&self, spelling: &str) -> Option<&Operator> {
        self.table.get(spelling)
    }

    /// The longest operator of this notation that `run` starts with, and its length in bytes.
    pub(super) fn longest_at(&self, run: &str, notation: Notation) -> Option<(usize, &Operator)> {
        (1..=run.len().min(self.longest)).rev().find_map(|length| {
            let operator = self.table.get(run.get(..length)?)?;
            operator.has(notation).then_some((length, operator))
        })
    }
}
