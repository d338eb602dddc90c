//! The type of a generic definition, and a fresh copy of it for each use.

use super::demand::{Demands, Item, Uses};
use super::depth::Depth;
use super::grade::GradeNode;
use super::{Grade, Head, LengthRule, LevelMap, Solved, Solver, Tensor, Ty};
use crate::source::Span;

/// A type, and the constraints that a use must meet.
#[derive(Default)]
pub struct Scheme {
    pub(super) ty: Term,
    /// Without their flows.
    pub(super) grades: Vec<GradeNode>,
    pub(super) variables: Vec<Variable>,
    pub(super) raises: Vec<(GradeTerm, GradeTerm, LevelMap)>,
    pub(super) flows: Vec<(Term, Term)>,
    pub(super) same_shapes: Vec<(Term, Term)>,
    pub(super) depths: Vec<Depth<Term>>,
    pub(super) length_checks: Vec<Check>,
}

#[derive(Clone)]
pub(super) enum Term {
    /// Shared by all uses.
    Outer(Ty),
    Variable(usize),
    Shape(Head, Vec<Term>, GradeTerm),
}

impl Default for Term {
    fn default() -> Self {
        Term::Outer(Ty::ERROR)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GradeTerm {
    Outer(Grade),
    Own(usize),
}

#[derive(Default)]
pub(super) struct Variable {
    pub demands: Demands,
    pub tensor: Option<[GradeTerm; 3]>,
    pub uses: Uses,
    /// The index, whether it is certain, and the type of each [`Item`].
    pub items: Vec<(u32, bool, Term)>,
}

pub(super) struct Check {
    pub length: GradeTerm,
    pub rule: LengthRule,
    /// Stands for the grade in [`LengthRule::Same`].
    pub other: Option<GradeTerm>,
    pub origin: Span,
}

struct Copies {
    grades: Vec<Grade>,
    variables: Vec<Ty>,
}

impl Copies {
    fn grade(&self, term: GradeTerm) -> Grade {
        match term {
            GradeTerm::Outer(grade) => grade,
            GradeTerm::Own(index) => self.grades[index],
        }
    }

    fn ty(&self, solver: &mut Solver, term: &Term) -> Ty {
        match term {
            Term::Outer(ty) => *ty,
            Term::Variable(index) => self.variables[*index],
            Term::Shape(head, parts, grade) => {
                let parts: Vec<_> = parts.iter().map(|part| self.ty(solver, part)).collect();
                solver.make(head.clone(), parts, self.grade(*grade))
            }
        }
    }
}

impl Solver<'_> {
    pub fn instantiate(&mut self, scheme: &Scheme) -> Solved<Ty> {
        let birth = self.now;
        let copies = Copies {
            grades: scheme
                .grades
                .iter()
                .map(|grade| self.grades.push(GradeNode { birth, ..grade.clone() }))
                .collect(),
            variables: scheme.variables.iter().map(|_| self.fresh()).collect(),
        };
        for (variable, &ty) in scheme.variables.iter().zip(&copies.variables) {
            let item = |(index, is_certain, term): &(u32, bool, Term)| Item {
                index: *index,
                is_certain: *is_certain && self.certainty == super::Certainty::Always,
                ty: copies.ty(self, term),
            };
            let items = variable.items.iter().map(item).collect();
            let unknown = self.unknown_mut(ty);
            let tensor = variable.tensor.map(|grades| grades.map(|grade| copies.grade(grade)));
            unknown.tensor = tensor.map(|[level, outer, inner]| Tensor { level, lengths: [outer, inner] });
            (unknown.uses, unknown.items) = (variable.uses, items);
            let class = unknown.class;
            self.classes[class].demands = variable.demands;
        }
        for &(from, to, map) in &scheme.raises {
            self.raise_through(copies.grade(from), copies.grade(to), map)?;
        }
        for (left, right) in &scheme.same_shapes {
            let (left, right) = (copies.ty(self, left), copies.ty(self, right));
            self.same_shape(left, right)?;
        }
        for (lower, upper) in &scheme.flows {
            let (lower, upper) = (copies.ty(self, lower), copies.ty(self, upper));
            self.flow(lower, upper)?;
        }
        for depth in &scheme.depths {
            let operands =
                depth.operands.iter().map(|(term, offset)| (copies.ty(self, term), *offset)).collect();
            let result = copies.ty(self, &depth.result);
            self.add_depth(Depth { rule: depth.rule, result, floor: depth.floor, operands });
        }
        for check in &scheme.length_checks {
            let rule = match (check.rule, check.other) {
                (LengthRule::Same(_, pairing), Some(other)) => LengthRule::Same(copies.grade(other), pairing),
                (rule, _) => rule,
            };
            self.defer_check(copies.grade(check.length), rule, check.origin);
        }
        Ok(copies.ty(self, &scheme.ty))
    }
}
