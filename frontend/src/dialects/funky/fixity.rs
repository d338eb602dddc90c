//! How tightly each operator binds.

use rustc_hash::FxHashMap;

use crate::syntax::ast::Symbol;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy)]
pub struct Fixity {
    pub associativity: Associativity,
    pub level: u32,
}

const BUILT_IN: &[(&[&str], Associativity, u32)] = &[
    (&["**", "^"], Associativity::Right, 8),
    (&["*", "/", "%"], Associativity::Left, 7),
    (&["+", "-"], Associativity::Left, 6),
    (&["++"], Associativity::Right, 5),
    (&["==", "!=", "<", "<=", ">", ">="], Associativity::Neither, 5),
    (&["and"], Associativity::Right, 4),
    (&["or"], Associativity::Right, 3),
];

pub const NEGATION: Fixity = Fixity { associativity: Associativity::Left, level: 6 };
const NAMED: Fixity = Fixity { associativity: Associativity::Left, level: 9 };

/// What `setfix` has changed.
pub type Fixities = FxHashMap<Symbol, Fixity>;

fn built_in(text: &str) -> Option<Fixity> {
    let row = BUILT_IN.iter().find(|(operators, ..)| operators.contains(&text));
    row.map(|&(_, associativity, level)| Fixity { associativity, level })
}

pub fn is_operator(text: &str) -> bool {
    built_in(text).is_some()
}

pub fn fixity(changed: &Fixities, operator: &str) -> Fixity {
    changed.get(operator).copied().or_else(|| built_in(operator)).unwrap_or(NAMED)
}

/// In `a left b right c`, whether `b` goes with `left`. Nothing, if that needs brackets.
pub fn goes_left((left_name, left): (&str, Fixity), (right_name, right): (&str, Fixity)) -> Option<bool> {
    match (left.associativity, right.associativity) {
        _ if left.level != right.level => Some(left.level > right.level),
        (Associativity::Left, Associativity::Left) => Some(true),
        (Associativity::Right, Associativity::Right) => Some(false),
        // `++` shares the level of the comparisons, but only one grouping of the two has a type.
        (Associativity::Right, Associativity::Neither) if left_name == "++" => Some(true),
        (Associativity::Neither, Associativity::Right) if right_name == "++" => Some(false),
        _ => None,
    }
}
