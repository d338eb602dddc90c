//! What operators ask of a type whose shape may not be known yet.

use super::grade::GradeNode;
use super::{
    Certainty, Class, Grade, GradeKind, Head, LengthRule, Level, MAX_NESTING, Mismatch, Solved, Solver, Ty,
    Unknown,
};

/// A demand on the shape alone, and so on a whole class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// A number, or lists of numbers to any depth.
    Numeric,
    Comparable,
    Ordered,
    CastsToNumber,
    CastsToInt,
    CastsToChar,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Demands(u8);

impl Demands {
    pub fn add(&mut self, demand: Demand) {
        self.0 |= 1 << demand as u8;
    }

    pub fn add_all(&mut self, other: Demands) {
        self.0 |= other.0;
    }

    pub fn iter(self) -> impl Iterator<Item = Demand> {
        use Demand::*;
        let all = [Numeric, Comparable, Ordered, CastsToNumber, CastsToInt, CastsToChar];
        all.into_iter().filter(move |&demand| self.0 & 1 << demand as u8 != 0)
    }
}

/// What is done with a value, whose meaning depends on a shape that is not known yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Uses {
    /// It is ordered, so it holds no complex number.
    as_real: bool,
    /// It flows into an `any`.
    as_any: bool,
}

impl Uses {
    const REAL: Uses = Uses { as_real: true, as_any: false };
    pub const BOXED: Uses = Uses { as_real: false, as_any: true };
}

/// The grades of a number, a vector or a matrix, which arithmetic can connect before it knows
/// which of them it has. A dimension that is not there stays without a length.
#[derive(Clone, Copy, Debug)]
pub struct Tensor {
    pub level: Grade,
    pub lengths: [Grade; 2],
}

impl Tensor {
    pub(super) const DYNAMIC: Tensor = Tensor { level: Grade::DYNAMIC, lengths: [Grade::UNKNOWN_LENGTH; 2] };
}

/// `x[index]` of an unknown `x`, which may turn out to be a tuple or a list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub index: u32,
    /// Whether it is read whenever its function runs.
    pub is_certain: bool,
    pub ty: Ty,
}

impl Solver<'_> {
    pub fn demand(&mut self, ty: Ty, demand: Demand) -> Solved {
        let Some(shape) = self.shape(ty).cloned() else {
            if demand == Demand::Numeric {
                return self.tensor(ty).map(drop);
            }
            let class = self.unknown(ty).class;
            self.classes[class].demands.add(demand);
            return Ok(());
        };
        let unmet = Mismatch::Unmet(demand, ty);
        use Demand::*;
        let parts = match (demand, &shape.head) {
            (CastsToChar, Head::Number) => return self.at_most(shape.grade, Level::Int),
            (_, Head::Error | Head::Any | Head::Number) => &[][..],
            (Numeric, Head::Sequence) => {
                self.flow(shape.parts[0], Ty::LIST_KIND).map_err(|_| unmet)?;
                &shape.parts[1..]
            }
            (CastsToNumber | CastsToInt, Head::Sequence) => {
                return self.flow(ty, Ty::TEXT).map_err(|_| unmet);
            }
            (Comparable | Ordered, Head::Sequence) => &shape.parts[1..],
            (Comparable, Head::Function(_) | Head::Suspended(_)) => return Err(unmet),
            (Comparable, Head::Data(data))
                if self.data[*data].holds.functions || self.data[*data].holds.suspensions =>
            {
                return Err(unmet);
            }
            (Comparable, _) | (Ordered, Head::Tuple(_)) => &shape.parts[..],
            (Ordered | CastsToInt | CastsToChar, Head::Char) | (CastsToInt, Head::Bool) => &[],
            _ => return Err(unmet),
        };
        parts.iter().try_for_each(|&part| self.demand(part, demand))
    }

    pub(super) fn meets_demands(&mut self, unknown: Ty, model: Ty) -> Solved {
        let demands = self.classes[self.unknown(unknown).class].demands;
        demands.iter().try_for_each(|demand| self.demand(model, demand))
    }

    /// The grades of a type that must be numeric.
    pub fn tensor(&mut self, ty: Ty) -> Solved<Tensor> {
        let Some(shape) = self.shape(ty).cloned() else {
            if let Some(tensor) = self.unknown(ty).tensor {
                return Ok(tensor);
            }
            self.make_numeric(ty)?;
            return self.tensor(ty);
        };
        match shape.head {
            Head::Any => Ok(Tensor::DYNAMIC),
            Head::Number | Head::Error => Ok(Tensor { level: shape.grade, lengths: [Grade::NONE; 2] }),
            _ => {
                self.demand(ty, Demand::Numeric)?;
                let inner = self.tensor(shape.parts[1])?;
                Ok(Tensor { level: inner.level, lengths: [shape.grade, inner.lengths[0]] })
            }
        }
    }

    fn make_numeric(&mut self, ty: Ty) -> Solved {
        let class = self.unknown(ty).class;
        self.classes[class].demands.add(Demand::Numeric);
        let members = self.classes[class].members.clone();
        let mut tensors = Vec::new();
        for &member in &members {
            let birth = self.unknown(member).birth;
            let kinds = [GradeKind::Level, GradeKind::Length, GradeKind::Length];
            let [level, outer, inner] = kinds.map(|kind| self.grades.push(GradeNode::new(kind, 0, birth)));
            tensors.push(*self.unknown_mut(member).tensor.insert(Tensor { level, lengths: [outer, inner] }));
        }
        for (&member, tensor) in members.iter().zip(tensors) {
            for above in self.unknown(member).above.clone() {
                let target = self.tensor(above)?;
                self.raise_tensor(tensor, target)?;
            }
            if self.unknown(member).uses.as_real {
                self.at_most(tensor.level, Level::Float)?;
            }
        }
        if members.iter().any(|&member| !self.unknown(member).items.is_empty()) {
            self.expand(ty, &Head::Sequence)?;
        }
        Ok(())
    }

    pub(super) fn raise_tensor(&mut self, from: Tensor, to: Tensor) -> Solved {
        self.raise(from.level, to.level)?;
        self.raise_lengths(from, to)
    }

    pub fn raise_lengths(&mut self, from: Tensor, to: Tensor) -> Solved {
        from.lengths.into_iter().zip(to.lengths).try_for_each(|(from, to)| self.raise(from, to))
    }

    /// Keeps complex numbers out of the type, as `<` needs.
    pub fn demand_real(&mut self, ty: Ty) -> Solved {
        if let Some(shape) = self.shape(ty).cloned() {
            if shape.head == Head::Number {
                return self.at_most(shape.grade, Level::Float);
            }
            return shape.parts.iter().try_for_each(|&part| self.demand_real(part));
        }
        self.pass_demands_back(ty, Uses::REAL, Vec::new())
    }

    fn add_uses(&mut self, ty: Ty, uses: Uses) -> Solved {
        if self.shape(ty).is_some() {
            if uses.as_real {
                self.demand_real(ty)?;
            }
            return if uses.as_any { self.flow(ty, Ty::ANY) } else { Ok(()) };
        }
        let Unknown { uses: known, tensor, below, .. } = self.unknown_mut(ty);
        let all = Uses { as_real: known.as_real || uses.as_real, as_any: known.as_any || uses.as_any };
        match tensor {
            _ if std::mem::replace(known, all) == all => Ok(()),
            Some(Tensor { level, .. }) if uses.as_real => {
                let level = *level;
                self.at_most(level, Level::Float)
            }
            Some(_) => Ok(()),
            None => below.clone().into_iter().try_for_each(|below| self.add_uses(below, uses)),
        }
    }

    /// The type of `subject[index]`.
    pub fn item(&mut self, subject: Ty, index: u32) -> Solved<Ty> {
        self.item_of(subject, index, true)
    }

    fn item_of(&mut self, subject: Ty, index: u32, is_certain: bool) -> Solved<Ty> {
        let Some(shape) = self.shape(subject).cloned() else {
            return self.item_of_unknown(subject, index, is_certain);
        };
        match shape.head {
            Head::Error | Head::Any => Ok(subject),
            Head::Tuple(size) => {
                shape.parts.get(index as usize).copied().ok_or(Mismatch::NoSuchItem { index, size })
            }
            Head::Sequence => {
                if is_certain {
                    self.check_length(shape.grade, LengthRule::Index(index));
                }
                Ok(shape.parts[1])
            }
            _ => Err(Mismatch::NotIndexable(subject)),
        }
    }

    fn item_of_unknown(&mut self, subject: Ty, index: u32, is_certain: bool) -> Solved<Ty> {
        let &Unknown { birth, nesting, tensor, ref items, .. } = self.unknown(subject);
        if tensor.is_some() {
            self.expand(subject, &Head::Sequence)?;
            return self.item_of(subject, index, is_certain);
        }
        let is_certain = is_certain && self.certainty == Certainty::Always;
        if let Some(item) = items.iter().find(|item| item.index == index && item.is_certain >= is_certain) {
            return Ok(item.ty);
        }
        if nesting > MAX_NESTING || self.nodes.len() > self.node_limit {
            return Err(Mismatch::Infinite);
        }
        let class = self.classes.push(Class::default());
        let item = Item { index, is_certain, ty: self.join_class(class, birth, nesting + 1) };
        self.unknown_mut(subject).items.push(item);
        for below in self.unknown(subject).below.clone() {
            self.pass_demands_back(below, Uses::default(), vec![item])?;
        }
        Ok(item.ty)
    }

    /// What is asked of a value is asked of all that flows into it.
    pub(super) fn pass_demands_back(&mut self, source: Ty, uses: Uses, items: Vec<Item>) -> Solved {
        self.add_uses(source, uses)?;
        items.into_iter().try_for_each(|item| {
            let own = self.item_of(source, item.index, item.is_certain)?;
            self.flow(own, item.ty)
        })
    }
}
