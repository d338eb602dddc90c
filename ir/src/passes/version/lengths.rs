//! Finds the lists in a loop's state whose lengths no round changes.

use rustc_hash::FxHashMap;

use crate::high::{Body, Exit, Label, Op, Operand, Type, Types};
use crate::passes::writer::Writer;

/// The items that lead from the state to a part of it.
pub type Path = Vec<u32>;

#[derive(Clone, PartialEq)]
enum Origin {
    /// This part of the state, with perhaps other elements in its lists.
    Part(Path),
    Tuple(Vec<Origin>),
    Other,
}

impl Origin {
    fn item(&self, index: u32) -> Origin {
        match self {
            Origin::Part(path) => Origin::Part([path, &[index][..]].concat()),
            Origin::Tuple(items) => items[index as usize].clone(),
            Origin::Other => Origin::Other,
        }
    }

    fn join(self, other: Origin) -> Origin {
        match (self, other) {
            (left, right) if left == right => left,
            (Origin::Tuple(items), other) | (other, Origin::Tuple(items)) => Origin::Tuple(
                items.into_iter().zip(0..).map(|(item, index)| item.join(other.item(index))).collect(),
            ),
            _ => Origin::Other,
        }
    }
}

#[derive(Default)]
struct Origins {
    values: FxHashMap<Operand, Origin>,
    labels: FxHashMap<Label, Origin>,
}

/// For each value in a `For` that is always as long as some part of the initial state, that part.
pub fn kept_by(op: &Op) -> FxHashMap<Operand, Path> {
    let Op::For { state, block, .. } = op else { return FxHashMap::default() };
    let mut origins = Origins::default();
    origins.values.insert((*state).into(), Origin::Part(Vec::new()));
    origins.body(&block.body);
    let next = origins.labels.remove(&block.label).unwrap_or(Origin::Other);
    let is_kept = |path: &Path| {
        path.iter().fold(next.clone(), |whole, &index| whole.item(index)) == Origin::Part(path.clone())
    };
    let kept = origins.values.into_iter().filter_map(|(value, origin)| match origin {
        Origin::Part(path) if is_kept(&path) => Some((value, path)),
        _ => None,
    });
    kept.collect()
}

pub fn part(writer: &mut Writer, types: &Types, whole: Operand, path: &Path) -> Operand {
    path.iter().fold(whole, |tuple, &index| {
        let Type::Tuple(items) = &types[writer.type_of(tuple)] else {
            unreachable!("only a tuple has items")
        };
        writer.push(items[index as usize], Op::Item(tuple, index))
    })
}

impl Origins {
    fn of(&self, value: Operand) -> Origin {
        self.values.get(&value).cloned().unwrap_or(Origin::Other)
    }

    fn body(&mut self, body: &Body) {
        for statement in &body.statements {
            let origin = match &statement.op {
                Op::Set { list, .. } => self.of(*list),
                Op::Item(tuple, index) => self.of(*tuple).item(*index),
                // Only one level is followed into a tuple's tuples, so that an origin stays small.
                Op::Tuple(items) => {
                    Origin::Tuple(Vec::from_iter(items.iter().map(|&item| match self.of(item) {
                        Origin::Tuple(_) => Origin::Other,
                        origin => origin,
                    })))
                }
                Op::Scope(block) => {
                    self.body(&block.body);
                    self.labels.remove(&block.label).unwrap_or(Origin::Other)
                }
                _ => continue,
            };
            self.values.insert(statement.result.into(), origin);
        }
        match &body.exit {
            Exit::If { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|branch| self.body(branch))
            }
            Exit::Break(label, value) => {
                let origin = self.of(*value);
                let joined = self.labels.remove(label).into_iter().fold(origin, Origin::join);
                self.labels.insert(*label, joined);
            }
            _ => {}
        }
    }
}
