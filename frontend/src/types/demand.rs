//! What operators ask of a type whose shape may not be known yet.

use super::flow::MAX_NESTING;
use super::grade::GradeNode;
use super::{
    Certainty, Class, Grade, GradeKind, Head, LengthRule, Level, Mismatch, Solved, Solver, Ty, Unknown,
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

/// The grades of a number, a vector or a matrix, which arithmetic can connect before it knows
/// which of them it has. A dimension that is not there stays without a length.
#[derive(Clone, Copy, Debug)]
pub struct Tensor {
    pub level: Grade,
    pub lengths: [Grade; 2],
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
            (_, Head::Error | Head::Number) => &[][..],
            (Numeric, Head::Sequence) => {
                self.flow(shape.parts[0], Ty::LIST_KIND).map_err(|_| unmet)?;
                &shape.parts[1..]
            }
            (CastsToNumber | CastsToInt, Head::Sequence) => {
                return self.flow(ty, Ty::TEXT).map_err(|_| unmet);
            }
            (Comparable | Ordered, Head::Sequence) => &shape.parts[1..],
            (Comparable, Head::Function(_)) => return Err(unmet),
            (Comparable, Head::Data(data)) if self.data[*data].holds_functions => return Err(unmet),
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
            if self.unknown(member).is_real {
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
        if std::mem::replace(&mut self.unknown_mut(ty).is_real, true) {
            return Ok(());
        }
        match self.unknown(ty).tensor {
            Some(tensor) => self.at_most(tensor.level, Level::Float),
            None => self.unknown(ty).below.clone().into_iter().try_for_each(|below| self.demand_real(below)),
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
            Head::Error => Ok(Ty::ERROR),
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
            self.pass_demands_back(below, false, vec![item])?;
        }
        Ok(item.ty)
    }

    /// What is asked of a value is asked of all that flows into it.
    pub(super) fn pass_demands_back(&mut self, source: Ty, is_real: bool, items: Vec<Item>) -> Solved {
        if is_real {
            self.demand_real(source)?;
        }
        items.into_iter().try_for_each(|item| {
            let own = self.item_of(source, item.index, item.is_certain)?;
            self.flow(own, item.ty)
        })
    }
}
