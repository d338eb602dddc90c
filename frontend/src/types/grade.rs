//! Grades: the parts of a type that may differ between equal shapes, and that only ever rise.

use vec3_ir::id;
use vec3_ir::table::Table;

use super::{Birth, Mismatch, Solved, Solver};
use crate::declared::Level;
use crate::source::Span;

/// A rising function from levels to levels, which a flow applies on its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LevelMap([u8; 5]);

impl LevelMap {
    pub const SAME: LevelMap = LevelMap([0, 1, 2, 3, 4]);
    /// What an exponent adds to a power: nothing if it is whole.
    pub const EXPONENT: LevelMap = LevelMap([0, 0, 3, 3, 4]);
    pub const REAL: LevelMap = LevelMap([0, 1, 2, 3, 3]);

    pub fn apply(self, level: Level) -> Level {
        Level::ALL[usize::from(self.0[level as usize])]
    }

    pub(super) fn then(self, next: LevelMap) -> LevelMap {
        LevelMap(self.0.map(|level| next.0[usize::from(level)]))
    }

    pub(super) fn join(self, other: LevelMap) -> LevelMap {
        LevelMap(std::array::from_fn(|level| self.0[level].max(other.0[level])))
    }

    /// The highest level that maps to `limit` or below.
    pub(super) fn highest_within(self, limit: u32) -> u32 {
        self.0.iter().rposition(|&level| u32::from(level) <= limit).unwrap_or(0) as u32
    }
}

id!(Grade, "g");

impl Grade {
    /// For a shape that has no grade; also no length yet, and no effect.
    pub const NONE: Grade = Grade(0);
    pub const UNKNOWN_LENGTH: Grade = Grade(1);
    pub const IMPURE: Grade = Grade(2);
    /// The level of a number that came out of an `any`.
    pub const DYNAMIC: Grade = Grade(3);

    pub const fn level(level: Level) -> Grade {
        Grade(4 + level as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GradeKind {
    /// A [`Level`], or [`DYNAMIC`].
    Level,
    /// Pure (0) or impure (1).
    Effect,
    /// No value yet (0), one length (itself plus 1), or [`UNKNOWN`]. Two lengths join to unknown.
    Length,
}

/// Above every level, and within every limit: it is checked at run time instead.
pub(super) const DYNAMIC: u32 = 5;
const UNKNOWN: u32 = u32::MAX;
pub(super) const NO_LIMIT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct GradeNode {
    pub kind: GradeKind,
    pub value: u32,
    /// A constant: flows into it are checked instead.
    pub is_fixed: bool,
    pub limit: u32,
    /// The place that set the limit.
    pub reason: Span,
    pub birth: Birth,
    pub above: Vec<(Grade, LevelMap)>,
    pub below: Vec<(Grade, LevelMap)>,
}

impl GradeNode {
    pub fn new(kind: GradeKind, value: u32, birth: Birth) -> Self {
        let (above, below) = (Vec::new(), Vec::new());
        GradeNode {
            kind,
            value,
            is_fixed: false,
            limit: NO_LIMIT,
            reason: Span::default(),
            birth,
            above,
            below,
        }
    }

    fn fixed(kind: GradeKind, value: u32) -> Self {
        GradeNode { is_fixed: true, ..GradeNode::new(kind, value, Birth(0)) }
    }
}

/// In the order of the constants of `Grade`.
pub(super) fn constants() -> Table<Grade, GradeNode> {
    let first = [
        (GradeKind::Length, 0),
        (GradeKind::Length, UNKNOWN),
        (GradeKind::Effect, 1),
        (GradeKind::Level, DYNAMIC),
    ];
    let levels = Level::ALL.map(|level| (GradeKind::Level, level as u32));
    first.into_iter().chain(levels).map(|(kind, value)| GradeNode::fixed(kind, value)).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// It runs whenever its function does.
    Always,
    /// It is in a branch or a loop. What would fail there for any input is still an error.
    Sometimes,
    /// A test of some length stands before it, which may be what keeps it from failing.
    Guarded,
}

/// Why two lengths must be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    /// The operands of an element-wise operation.
    Elements,
    /// A square matrix's rows and columns.
    Square,
    /// The left factor's columns and the right one's rows.
    Factors,
    /// A matrix's rows and those of the right side of its equations.
    RightSide,
}

#[derive(Clone, Copy, Debug)]
pub enum LengthRule {
    Same(Grade, Pairing),
    /// An annotation.
    Exactly(u32),
    Index(u32),
    SliceBound(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LengthCheck {
    pub length: Grade,
    pub rule: LengthRule,
    pub certainty: Certainty,
    pub site: Span,
    /// The operation itself, where `site` is a use of the function that holds it.
    pub origin: Span,
}

impl LengthCheck {
    pub fn grades(&self) -> impl Iterator<Item = Grade> + use<> {
        let other = if let LengthRule::Same(other, _) = self.rule { Some(other) } else { None };
        [self.length].into_iter().chain(other)
    }
}

/// An operation that is sure to fail.
pub struct LengthFault {
    pub rule: LengthRule,
    pub length: u32,
    /// The number that `rule` asks for.
    pub other: u32,
    pub site: Span,
    pub origin: Span,
}

impl Solver<'_> {
    pub fn grade(&mut self, kind: GradeKind) -> Grade {
        self.grades.push(GradeNode::new(kind, 0, self.now))
    }

    /// The length of a list that is seen to have it.
    pub fn counted_length(&mut self, length: usize) -> Grade {
        let value = u32::try_from(length).map_or(UNKNOWN, |length| length.saturating_add(1));
        self.grades.push(GradeNode::new(GradeKind::Length, value, self.now))
    }

    /// The length in an annotation.
    pub fn declared_length(&mut self, length: Option<u32>) -> Grade {
        match length {
            Some(length) => self.grades.push(GradeNode::fixed(GradeKind::Length, length.saturating_add(1))),
            None => Grade::UNKNOWN_LENGTH,
        }
    }

    /// Nothing, where only a run can tell.
    pub fn level_of(&self, grade: Grade) -> Option<Level> {
        Level::ALL.get(self.grades[grade].value as usize).copied()
    }

    pub fn length_of(&self, grade: Grade) -> Option<u32> {
        Some(self.grades[grade].value).filter(|&value| value != UNKNOWN)?.checked_sub(1)
    }

    pub fn raise(&mut self, from: Grade, to: Grade) -> Solved {
        self.raise_through(from, to, LevelMap::SAME)
    }

    /// `map(from) ≤ to`, now and whenever `from` rises.
    pub fn raise_through(&mut self, from: Grade, to: Grade, map: LevelMap) -> Solved {
        if from == to || from == Grade::NONE || to == Grade::NONE {
            return Ok(());
        }
        let target = &self.grades[to];
        if target.is_fixed {
            if target.kind == GradeKind::Level && target.value != DYNAMIC {
                return self.limit(from, map.highest_within(target.value), self.site);
            }
            if let (GradeKind::Length, Some(length)) = (target.kind, self.length_of(to)) {
                self.check_length(from, LengthRule::Exactly(length));
            }
            return Ok(());
        }
        if !self.grades[from].is_fixed {
            self.grades[from].above.push((to, map));
            self.grades[to].below.push((from, map));
        }
        self.propagate(from, to, map)
    }

    fn propagate(&mut self, from: Grade, to: Grade, map: LevelMap) -> Solved {
        let mut pending = vec![(from, to, map)];
        while let Some((from, to, map)) = pending.pop() {
            let incoming = self.grades[from].value;
            let node = &mut self.grades[to];
            let value = match node.kind {
                GradeKind::Length if incoming == 0 || incoming == node.value => continue,
                GradeKind::Length if node.value == 0 => incoming,
                GradeKind::Length => UNKNOWN,
                GradeKind::Level if incoming == DYNAMIC => DYNAMIC,
                GradeKind::Level | GradeKind::Effect => node.value.max(u32::from(map.0[incoming as usize])),
            };
            within(node.kind, value, node.limit, node.reason)?;
            if value != node.value {
                node.value = value;
                pending.extend(node.above.iter().map(|&(next, map)| (to, next, map)));
            }
        }
        Ok(())
    }

    pub fn at_most(&mut self, grade: Grade, level: Level) -> Solved {
        self.limit(grade, level as u32, self.site)
    }

    pub fn require_pure(&mut self, effect: Grade) -> Solved {
        self.limit(effect, 0, self.site)
    }

    fn limit(&mut self, grade: Grade, limit: u32, reason: Span) -> Solved {
        let node = &mut self.grades[grade];
        within(node.kind, node.value, limit, reason)?;
        if !node.is_fixed && limit < node.limit {
            (node.limit, node.reason) = (limit, reason);
        }
        Ok(())
    }

    /// Lengths are judged last, since until then a known one may still become unknown.
    pub fn check_length(&mut self, length: Grade, rule: LengthRule) {
        self.defer_check(length, rule, self.site);
    }

    pub(super) fn defer_check(&mut self, length: Grade, rule: LengthRule, origin: Span) {
        let check = LengthCheck { length, rule, certainty: self.certainty, site: self.site, origin };
        let can_fail =
            check.grades().all(|grade| grade != Grade::NONE && self.grades[grade].value != UNKNOWN);
        if can_fail && self.certainty != Certainty::Guarded {
            self.length_checks.push(check);
        }
    }

    pub fn length_faults(&mut self) -> Vec<LengthFault> {
        let checks = std::mem::take(&mut self.length_checks);
        let judge = |check: LengthCheck| {
            let LengthCheck { rule, site, origin, .. } = check;
            let length = self.length_of(check.length)?;
            let (other, holds) = match rule {
                LengthRule::Same(other, _) => self.length_of(other).map(|other| (other, other == length))?,
                LengthRule::Exactly(needed) => (needed, needed == length),
                LengthRule::Index(index) => (index, index < length),
                LengthRule::SliceBound(bound) => (bound, bound <= length),
            };
            (!holds).then_some(LengthFault { rule, length, other, site, origin })
        };
        checks.into_iter().filter_map(judge).collect()
    }
}

fn within(kind: GradeKind, value: u32, limit: u32, reason: Span) -> Solved {
    match kind {
        _ if value <= limit || value == DYNAMIC => Ok(()),
        GradeKind::Effect => Err(Mismatch::Impure),
        _ => Err(Mismatch::TooWide {
            found: Level::ALL[value as usize],
            allowed: Level::ALL[limit as usize],
            reason,
        }),
    }
}
