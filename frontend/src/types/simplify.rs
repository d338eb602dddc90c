//! Generalisation: boils a definition's constraints down to those between the parts of its type.
//!
//! The variables of the type are the *interface*. All others that were born inside the definition
//! are *internal*, and a path through them becomes one edge. So a scheme's size depends on its type
//! alone, not on how deep the calls inside it go. The constraints themselves stay in the solver,
//! where they keep what the definition asks of outer variables even if it is never used.
//!
//! One rare thing is lost: that two internal element-wise results must be equally deep. It is found
//! when an instance is checked for lowering.

use rustc_hash::{FxHashMap, FxHashSet};

use super::depth::{Depth, DepthRule};
use super::grade::{GradeNode, NO_LIMIT};
use super::scheme::{Check, GradeTerm, Scheme, Term, Variable};
use super::{Birth, Certainty, ClassId, Grade, GradeKind, Head, LevelMap, Shape, Solver, Ty};

/// More would let schemes double with each level of calls. The rest are checked at run time.
const MAX_LENGTH_CHECKS: usize = 12;

/// The solver's state at the start of a definition.
#[derive(Clone, Copy)]
pub struct Start {
    pub(super) birth: Birth,
    depths: usize,
    length_checks: usize,
}

impl<'a> Solver<'a> {
    pub fn start_definition(&mut self) -> Start {
        self.now.0 += 1;
        Start { birth: self.now, depths: self.depths.len(), length_checks: self.length_checks.len() }
    }

    /// Whether the effect is pure, whatever the variables outside the definition turn out to be.
    pub fn is_surely_pure(&self, effect: Grade, start: Start) -> bool {
        let sources = self.reach(effect, Direction::Down, |grade| self.grades[grade].birth >= start.birth);
        self.grades[effect].value == 0 && sources.keys().all(|&grade| self.grades[grade].birth >= start.birth)
    }

    /// Whether the type has an unknown part of the definition's own.
    pub fn has_own_unknown(&self, ty: Ty, start: Start) -> bool {
        self.contains(ty, &mut |part| self.shape(part).is_none() && self.unknown(part).birth >= start.birth)
    }

    /// Whether the type has a number whose level is the definition's own.
    pub fn has_own_level(&self, ty: Ty, start: Start) -> bool {
        let is_own =
            |shape: &Shape| shape.head == Head::Number && self.grades[shape.grade].birth >= start.birth;
        self.contains(ty, &mut |part| self.shape(part).is_some_and(is_own))
    }

    pub fn generalise(&mut self, ty: Ty, start: Start) -> Scheme {
        let mut simplifier = Simplifier {
            solver: self,
            start,
            scheme: Scheme::default(),
            grades: Interface::default(),
            variables: Interface::default(),
        };
        simplifier.scheme.ty = simplifier.term(ty);
        simplifier.length_checks();
        simplifier.grade_paths();
        simplifier.flow_paths();
        simplifier.shapes();
        simplifier.scheme
    }

    /// The grades that paths from `origin` reach by way of `passable` ones, each with the join of
    /// the paths' maps.
    fn reach(
        &self,
        origin: Grade,
        direction: Direction,
        passable: impl Fn(Grade) -> bool,
    ) -> FxHashMap<Grade, LevelMap> {
        let mut reached: FxHashMap<Grade, LevelMap> = FxHashMap::default();
        let mut pending = vec![(origin, LevelMap::SAME)];
        while let Some((grade, so_far)) = pending.pop() {
            let node = &self.grades[grade];
            for &(next, step) in if direction == Direction::Up { &node.above } else { &node.below } {
                let path = if direction == Direction::Up { so_far.then(step) } else { step.then(so_far) };
                let joined = reached.get(&next).map_or(path, |known| known.join(path));
                if reached.insert(next, joined) != Some(joined) && next != origin && passable(next) {
                    pending.push((next, joined));
                }
            }
        }
        reached
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Down,
}

/// The solver's variables that the scheme keeps, with their numbers in it.
struct Interface<T> {
    members: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Interface<T> {
    fn default() -> Self {
        Interface { members: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + std::hash::Hash> Interface<T> {
    /// Also says whether it is new.
    fn number(&mut self, member: T) -> (usize, bool) {
        let next = self.members.len();
        let number = *self.numbers.entry(member).or_insert(next);
        if number == next {
            self.members.push(member);
        }
        (number, number == next)
    }
}

struct Simplifier<'s, 'a> {
    solver: &'s mut Solver<'a>,
    start: Start,
    scheme: Scheme,
    grades: Interface<Grade>,
    variables: Interface<Ty>,
}

impl Simplifier<'_, '_> {
    fn is_outer_grade(&self, grade: Grade) -> bool {
        self.solver.grades[grade].birth < self.start.birth
    }

    fn is_outer(&self, unknown: Ty) -> bool {
        self.solver.unknown(unknown).birth < self.start.birth
    }

    fn grade_term(&mut self, grade: Grade) -> GradeTerm {
        if self.is_outer_grade(grade) {
            return GradeTerm::Outer(grade);
        }
        let (number, is_new) = self.grades.number(grade);
        if is_new {
            let &GradeNode { kind, value, limit, reason, birth, .. } = &self.solver.grades[grade];
            self.scheme.grades.push(GradeNode { limit, reason, ..GradeNode::new(kind, value, birth) });
        }
        GradeTerm::Own(number)
    }

    /// Adds the type's own variables to the interface.
    fn term(&mut self, ty: Ty) -> Term {
        if let Some(shape) = self.solver.shape(ty).cloned() {
            if shape.parts.is_empty() && self.is_outer_grade(shape.grade) {
                return Term::Outer(ty);
            }
            let parts = shape.parts.iter().map(|&part| self.term(part)).collect();
            return Term::Shape(shape.head, parts, self.grade_term(shape.grade));
        }
        if self.is_outer(ty) {
            return Term::Outer(ty);
        }
        let (number, is_new) = self.variables.number(ty);
        if is_new {
            self.scheme.variables.push(Variable::default());
            let unknown = self.solver.unknown(ty);
            let (tensor, uses, items) = (unknown.tensor, unknown.uses, unknown.items.clone());
            self.scheme.variables[number] = Variable {
                demands: self.solver.classes[unknown.class].demands,
                tensor: tensor
                    .map(|own| [own.level, own.lengths[0], own.lengths[1]].map(|each| self.grade_term(each))),
                uses,
                items: items.iter().map(|item| (item.index, item.is_certain, self.term(item.ty))).collect(),
            };
        }
        Term::Variable(number)
    }

    /// A check that depends on the interface cannot be judged here, but each use can judge it.
    fn length_checks(&mut self) {
        let mut dependent: FxHashSet<Grade> = FxHashSet::default();
        let mut pending = self.grades.members.clone();
        pending.retain(|&grade| self.solver.grades[grade].kind == GradeKind::Length);
        while let Some(grade) = pending.pop() {
            if !self.is_outer_grade(grade) && dependent.insert(grade) {
                pending.extend(self.solver.grades[grade].above.iter().map(|&(above, _)| above));
            }
        }
        for mut check in self.solver.length_checks.split_off(self.start.length_checks) {
            if !check.grades().any(|grade| dependent.contains(&grade)) {
                check.certainty = Certainty::Sometimes;
                self.solver.length_checks.push(check);
            } else if check.certainty == Certainty::Always
                && self.scheme.length_checks.len() < MAX_LENGTH_CHECKS
            {
                let other = check.grades().nth(1).map(|other| self.grade_term(other));
                let length = self.grade_term(check.length);
                self.scheme.length_checks.push(Check {
                    length,
                    rule: check.rule,
                    other,
                    origin: check.origin,
                });
            }
        }
    }

    fn grade_paths(&mut self) {
        for (number, grade) in self.grades.members.clone().into_iter().enumerate() {
            let is_internal =
                |other| !self.is_outer_grade(other) && !self.grades.numbers.contains_key(&other);
            let above = self.solver.reach(grade, Direction::Up, is_internal);
            let below = self.solver.reach(grade, Direction::Down, is_internal);
            for (other, map) in above {
                let GradeNode { limit, reason, .. } = self.solver.grades[other];
                let own = &mut self.scheme.grades[number];
                if limit != NO_LIMIT && map.highest_within(limit) < own.limit {
                    (own.limit, own.reason) = (map.highest_within(limit), reason);
                }
                if self.is_outer_grade(other) || self.grades.numbers.contains_key(&other) {
                    let target = self.grade_term(other);
                    self.scheme.raises.push((GradeTerm::Own(number), target, map));
                }
            }
            for (other, map) in below {
                if self.is_outer_grade(other) {
                    self.scheme.raises.push((GradeTerm::Outer(other), GradeTerm::Own(number), map));
                }
            }
        }
    }

    fn flow_paths(&mut self) {
        for (number, variable) in self.variables.members.clone().into_iter().enumerate() {
            for other in self.neighbours(variable, Direction::Up) {
                let target = self.term(other);
                self.scheme.flows.push((Term::Variable(number), target));
            }
            for other in self.neighbours(variable, Direction::Down) {
                if self.is_outer(other) {
                    self.scheme.flows.push((Term::Outer(other), Term::Variable(number)));
                }
            }
        }
    }

    /// The interface and outer variables that flows reach by way of internal ones.
    fn neighbours(&self, origin: Ty, direction: Direction) -> Vec<Ty> {
        let mut seen = FxHashSet::from_iter([origin]);
        let (mut pending, mut found) = (vec![origin], Vec::new());
        while let Some(ty) = pending.pop() {
            let unknown = self.solver.unknown(ty);
            for &next in if direction == Direction::Up { &unknown.above } else { &unknown.below } {
                if seen.insert(next) {
                    let is_kept = self.is_outer(next) || self.variables.numbers.contains_key(&next);
                    if is_kept { found.push(next) } else { pending.push(next) }
                }
            }
        }
        found
    }

    /// Which variables share a shape, and how deep the numeric ones are.
    fn shapes(&mut self) {
        let depths: Vec<Depth> = self.solver.depths[self.start.depths..].iter().flatten().cloned().collect();
        let mentioned =
            depths.iter().flat_map(|depth| depth.operands.iter().map(|&(ty, _)| ty).chain([depth.result]));
        let mut seen = FxHashSet::default();
        let mut kept: FxHashMap<ClassId, Term> = FxHashMap::default();
        for ty in mentioned.chain(self.variables.members.iter().copied()) {
            if let Some(class) = self.solver.class_of(ty).filter(|&class| seen.insert(class))
                && let Some(&outer) =
                    self.solver.classes[class].members.iter().find(|&&member| self.is_outer(member))
            {
                kept.insert(class, Term::Outer(outer));
            }
        }
        for (number, &variable) in self.variables.members.iter().enumerate() {
            let first = kept.entry(self.solver.unknown(variable).class).or_insert(Term::Variable(number));
            if !matches!(first, Term::Variable(own) if *own == number) {
                self.scheme.same_shapes.push((first.clone(), Term::Variable(number)));
            }
        }

        // A product cannot be substituted into a maximum, so its shapes get variables of their own.
        let (products, depths): (Vec<_>, Vec<_>) =
            depths.into_iter().partition(|depth| depth.rule == DepthRule::Product);
        let mut written = FxHashSet::default();
        for Depth { rule, result, floor, operands } in products {
            let classes = [result, operands[0].0, operands[1].0].map(|ty| self.solver.class_of(ty));
            if written.insert(classes) {
                let [result, left, right] = classes.map(|class| {
                    let Some(class) = class else { return Term::Outer(Ty::INT) };
                    let hidden = || {
                        self.scheme.variables.push(Variable::default());
                        Term::Variable(self.scheme.variables.len() - 1)
                    };
                    kept.entry(class).or_insert_with(hidden).clone()
                });
                self.scheme.depths.push(Depth { rule, result, floor, operands: vec![(left, 0), (right, 0)] });
            }
        }

        let mut definitions: FxHashMap<ClassId, Vec<&Depth>> = FxHashMap::default();
        let mut roots = Vec::new();
        for depth in &depths {
            match self.solver.class_of(depth.result) {
                Some(class) if !kept.contains_key(&class) => {
                    definitions.entry(class).or_default().push(depth)
                }
                class => roots.push((class, depth)),
            }
        }
        let mut written = FxHashSet::default();
        for (class, root) in roots {
            let (floor, operands) = self.substitute(root, &definitions, &kept);
            let is_own = |class| matches!(kept[class], Term::Variable(_));
            let matters = class.iter().chain(operands.iter().map(|(class, _)| class)).any(is_own);
            if matters && written.insert((class, floor, operands.clone())) {
                let result = class.map_or(Term::Outer(Ty::INT), |class| kept[&class].clone());
                let operands =
                    operands.iter().map(|(class, offset)| (kept[class].clone(), *offset)).collect();
                self.scheme.depths.push(Depth { rule: root.rule, result, floor, operands });
            }
        }
    }

    /// The right side of a depth equation, with each internal class replaced by its own right side.
    fn substitute(
        &self,
        root: &Depth,
        definitions: &FxHashMap<ClassId, Vec<&Depth>>,
        kept: &FxHashMap<ClassId, Term>,
    ) -> (i32, Vec<(ClassId, i32)>) {
        let mut floor = root.floor;
        let mut offsets: FxHashMap<ClassId, i32> = FxHashMap::default();
        let mut pending = vec![(root, 0)];
        while let Some((depth, base)) = pending.pop() {
            floor = floor.max(depth.floor + base);
            for &(operand, offset) in &depth.operands {
                let Some(class) = self.solver.class_of(operand) else { continue };
                if offsets.get(&class).is_none_or(|&known| known < base + offset) {
                    offsets.insert(class, base + offset);
                    pending.extend(
                        definitions.get(&class).into_iter().flatten().map(|&each| (each, base + offset)),
                    );
                }
            }
        }
        let mut operands: Vec<_> =
            offsets.into_iter().filter(|(class, _)| kept.contains_key(class)).collect();
        operands.sort_unstable();
        (floor, operands)
    }
}
