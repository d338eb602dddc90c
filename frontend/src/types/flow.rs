//! Subtyping: makes two shapes equal, and connects their grades.

use std::mem;
use std::rc::Rc;

use super::demand::Uses;
use super::dynamic::Crossing;
use super::grade::GradeNode;
use super::{
    Class, ClassId, Grade, GradeKind, Head, MAX_NESTING, Mismatch, Node, Shape, Solved, Solver, Tensor, Ty,
    Unknown,
};
use crate::syntax::ast::Symbol;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Below,
    /// The same shape, with no flow of grades.
    Alike,
}

impl Solver<'_> {
    /// A value of type `found` is used as an `expected`.
    pub fn flow(&mut self, found: Ty, expected: Ty) -> Solved {
        self.relate(found, expected, Relation::Below)
    }

    pub(super) fn same_shape(&mut self, left: Ty, right: Ty) -> Solved {
        self.relate(left, right, Relation::Alike)
    }

    /// The parts and the grade of a type that must have this head.
    pub fn expect(&mut self, ty: Ty, head: Head) -> Solved<Shape> {
        if self.shape(ty).is_none() {
            self.expand(ty, &head)?;
        }
        match self.shape(ty) {
            Some(shape) if shape.head == head => Ok(shape.clone()),
            Some(Shape { head: Head::Error, .. }) => Ok(self.erroneous(head)),
            Some(Shape { head: Head::Any, .. }) => Ok(self.any_as(head)),
            _ => {
                let expected = self.fresh();
                self.expand(expected, &head)?;
                Err(Mismatch::Shape(expected))
            }
        }
    }

    /// A shape to go on with after an error.
    pub fn erroneous(&self, head: Head) -> Shape {
        Shape { parts: vec![Ty::ERROR; self.arity(&head)].into(), head, grade: Grade::NONE }
    }

    /// The type of a field that `record` must have.
    pub fn field(&mut self, record: Ty, name: &Symbol) -> Solved<Ty> {
        let mut row = record;
        loop {
            row = match self.shape(row) {
                Some(Shape { head: Head::Record(names), parts, .. }) => {
                    match names.iter().position(|own| own == name) {
                        Some(index) => return Ok(parts[index]),
                        None => parts[names.len()],
                    }
                }
                Some(Shape { head: Head::NoMoreFields, .. }) => {
                    return Err(Mismatch::MissingField(name.clone()));
                }
                _ => return Ok(self.expect(row, Head::Record(Rc::new([name.clone()])))?.parts[0]),
            }
        }
    }

    fn relate(&mut self, lower: Ty, upper: Ty, relation: Relation) -> Solved {
        if lower == upper {
            return Ok(());
        }
        let (left, right) = match (self.shape(lower).cloned(), self.shape(upper).cloned()) {
            (Some(left), Some(right)) => (left, right),
            (None, None) => return self.relate_unknowns(lower, upper, relation),
            (None, Some(Shape { head: Head::Any, .. })) if relation == Relation::Below => {
                return self.pass_demands_back(lower, Uses::BOXED, Vec::new());
            }
            (None, Some(shape)) => {
                return self.imitate(lower, upper, &shape).and_then(|()| self.relate(lower, upper, relation));
            }
            (Some(shape), None) => {
                return self.imitate(upper, lower, &shape).and_then(|()| self.relate(lower, upper, relation));
            }
        };
        let (flipped, is_invariant) = match (&left.head, &right.head) {
            (Head::Error, _) | (_, Head::Error) => return Ok(()),
            (Head::NoMoreFields, Head::NoMoreFields) | (Head::Any, Head::Any) => return Ok(()),
            (Head::Any, _) | (_, Head::Any) if relation == Relation::Alike => return Ok(()),
            (Head::Any, _) => return self.meet_any(&right, Crossing::OutOfAny),
            (_, Head::Any) => return self.meet_any(&left, Crossing::IntoAny),
            (Head::Record(_) | Head::NoMoreFields, Head::Record(_) | Head::NoMoreFields) => {
                return self.relate_records(lower, upper, relation);
            }
            (head, other) if head != other => return Err(Mismatch::Shape(upper)),
            (Head::Function(parameters), _) => (*parameters, false),
            // A function in a field may take a parameter of the type as well as give it.
            (Head::Data(data), _) => (0, self.data[*data].holds.functions),
            _ => (0, false),
        };
        for (index, (&below, &above)) in left.parts.iter().zip(right.parts.iter()).enumerate() {
            if index >= flipped {
                self.relate(below, above, relation)?;
            }
            if index < flipped || is_invariant {
                self.relate(above, below, relation)?;
            }
        }
        if relation == Relation::Below {
            self.raise(left.grade, right.grade)?;
            if is_invariant {
                self.raise(right.grade, left.grade)?;
            }
        }
        Ok(())
    }

    /// Gives `unknown` the head of `model`.
    fn imitate(&mut self, unknown: Ty, model: Ty, shape: &Shape) -> Solved {
        let (class, nesting) = (self.class_of(unknown), self.unknown(unknown).nesting);
        // To search all that is left at every level of a deep type would be quadratic. `expand` has limits too.
        if nesting < 16 || nesting.is_power_of_two() {
            if self.is_too_large(model) {
                return Err(Mismatch::TooLarge);
            }
            if self.contains(model, &mut |part| self.class_of(part) == class) {
                return Err(Mismatch::Infinite);
            }
        }
        // Before the expansion, so that the message can show the whole offending type.
        self.meets_demands(unknown, model)?;
        self.expand(unknown, &shape.head)
    }

    fn relate_records(&mut self, lower: Ty, upper: Ty, relation: Relation) -> Solved {
        let ((found, found_rest), (expected, expected_rest)) = (self.fields(lower), self.fields(upper));
        let lacking = |these: &[(Symbol, Ty)], those: &[(Symbol, Ty)]| -> Rc<[Symbol]> {
            let names = those.iter().map(|(name, _)| name);
            names.filter(|name| these.binary_search_by(|(own, _)| own.cmp(name)).is_err()).cloned().collect()
        };
        let (missing, extra) = (lacking(&found, &expected), lacking(&expected, &found));
        let share_rest = self.class_of(found_rest) == self.class_of(expected_rest);
        let (names, rest, mismatch) = match (missing.first(), extra.first()) {
            (Some(name), _) => (&missing, found_rest, Mismatch::MissingField(name.clone())),
            (_, Some(name)) => (&extra, expected_rest, Mismatch::ExtraField(name.clone())),
            (None, None) => {
                for ((_, below), (_, above)) in found.into_iter().zip(expected) {
                    self.relate(below, above, relation)?;
                }
                return self.relate(found_rest, expected_rest, relation);
            }
        };
        match self.head(rest) {
            None if !share_rest => self.expand(rest, &Head::Record(names.clone()))?,
            Some(Head::Error) => return Ok(()),
            Some(Head::Any) => {
                let fields = vec![Ty::ANY; names.len()];
                let whole = if missing.is_empty() { upper } else { lower };
                let extended = self.record(names.clone(), fields, whole);
                let (lower, upper) = if missing.is_empty() { (lower, extended) } else { (extended, upper) };
                return self.relate_records(lower, upper, relation);
            }
            _ => return Err(mismatch),
        }
        self.relate_records(lower, upper, relation)
    }

    fn relate_unknowns(&mut self, lower: Ty, upper: Ty, relation: Relation) -> Solved {
        let (left, right) = (self.unknown(lower), self.unknown(upper));
        if left.tensor.is_some() != right.tensor.is_some() {
            // That may find the shape, so start again.
            self.tensor(if left.tensor.is_some() { upper } else { lower })?;
            return self.relate(lower, upper, relation);
        }
        self.merge(left.class, right.class);
        if relation == Relation::Alike {
            return Ok(());
        }
        self.unknown_mut(lower).above.push(upper);
        self.unknown_mut(upper).below.push(lower);
        if let (Some(from), Some(to)) = (self.unknown(lower).tensor, self.unknown(upper).tensor) {
            self.raise_tensor(from, to)?;
        }
        let Unknown { uses, items, .. } = self.unknown(upper);
        self.pass_demands_back(lower, *uses, items.clone())
    }

    fn merge(&mut self, mut kept: ClassId, mut merged: ClassId) {
        if kept == merged {
            return;
        }
        if self.classes[kept].members.len() < self.classes[merged].members.len() {
            mem::swap(&mut kept, &mut merged);
        }
        let Class { members, demands, waiting } = mem::take(&mut self.classes[merged]);
        for &member in &members {
            self.unknown_mut(member).class = kept;
        }
        self.woken.extend(waiting);
        self.classes[kept].demands.add_all(demands);
        self.classes[kept].members.extend(members);
    }

    /// Gives every member of the unknown type's class this head, with fresh parts.
    pub(super) fn expand(&mut self, ty: Ty, head: &Head) -> Solved {
        if self.unknown(ty).nesting > MAX_NESTING {
            return Err(Mismatch::Infinite);
        }
        if self.nodes.len() > self.node_limit {
            return Err(Mismatch::TooLarge);
        }
        let class = self.unknown(ty).class;
        let Class { members, demands, waiting } = mem::take(&mut self.classes[class]);
        self.woken.extend(waiting);
        let part_classes: Vec<_> =
            (0..self.arity(head)).map(|_| self.classes.push(Class::default())).collect();
        let replaced: Vec<_> =
            members.iter().map(|&member| self.replace(member, head, &part_classes)).collect();

        for demand in demands.iter() {
            self.demand(ty, demand)?;
        }
        for (&member, unknown) in members.iter().zip(replaced) {
            if let (Head::Any, Some(tensor)) = (head, unknown.tensor) {
                self.raise_tensor(Tensor::DYNAMIC, tensor)?;
            }
            for above in unknown.above {
                self.flow(member, above)?;
            }
            self.pass_demands_back(member, unknown.uses, unknown.items)?;
        }
        Ok(())
    }

    fn replace(&mut self, member: Ty, head: &Head, part_classes: &[ClassId]) -> Box<Unknown> {
        let &Unknown { birth, nesting, tensor, .. } = self.unknown(member);
        let parts: Rc<[Ty]> =
            part_classes.iter().map(|&class| self.join_class(class, birth, nesting + 1)).collect();
        let mut fresh = |kind| self.grades.push(GradeNode::new(kind, 0, birth));
        let grade = match (head, tensor) {
            (Head::Number, Some(tensor)) => tensor.level,
            (Head::Sequence, Some(Tensor { level, lengths: [outer, inner] })) => {
                self.unknown_mut(parts[1]).tensor =
                    Some(Tensor { level, lengths: [inner, Grade::UNKNOWN_LENGTH] });
                self.classes[part_classes[1]].demands.add(super::Demand::Numeric);
                outer
            }
            (Head::Number, None) => fresh(GradeKind::Level),
            (Head::Sequence, None) => fresh(GradeKind::Length),
            (Head::Function(_) | Head::Data(_) | Head::Suspended(_), _) => fresh(GradeKind::Effect),
            _ => Grade::NONE,
        };
        match mem::replace(&mut self.nodes[member], Node::Known(Shape { head: head.clone(), parts, grade })) {
            Node::Unknown(unknown) => unknown,
            Node::Known(_) => unreachable!("the members of a class are unknown"),
        }
    }
}
