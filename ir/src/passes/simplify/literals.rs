//! Folds the operations on a list whose items are at hand, so that a short vector needs no memory.

use super::Simplifier;
use crate::high::{Binary, Block, Comparison, Exit, Op, Operand, TypeId};
use crate::passes::edit;

/// The most items that are worth choosing among or copying.
pub const FEW: usize = 6;

impl Simplifier<'_> {
    pub(super) fn fold_on_literal(&mut self, op: &Op, ty: TypeId) -> Option<Operand> {
        let items = match *op {
            Op::Element { list, index: Operand::Int(index) } => {
                let Op::List(items) = self.definition(list)? else { return None };
                return items.get(usize::try_from(index).ok()?).copied();
            }
            Op::Element { list, index } => {
                // A list of constants lies in the program's data, where one load finds the element.
                let items = self.few_items(list).filter(|items| !self.are_constant(items))?;
                let pick = |chosen, (&item, place)| self.at_index(index, place, item, chosen);
                return Some(items[1..].iter().zip(1..).fold(items[0], pick));
            }
            Op::Set { list, index, item } => {
                let items = self.few_items(list)?.into_iter().zip(0..);
                items.map(|(old, place)| self.at_index(index, place, item, old)).collect()
            }
            Op::Slice { list, start: Operand::Int(start), count: Operand::Int(count) } => {
                let (start, count) = (usize::try_from(start).ok()?, usize::try_from(count).ok()?);
                self.few_items(list)?.get(start..start.checked_add(count)?)?.to_vec()
            }
            Op::Prepend { item, list } => [vec![item], self.few_items(list)?].concat(),
            Op::Append { list, item } => [self.few_items(list)?, vec![item]].concat(),
            Op::Concat(left, right) => [self.few_items(left)?, self.few_items(right)?].concat(),
            _ => return None,
        };
        Some(self.emit(ty, Op::List(items)))
    }

    fn few_items(&self, list: Operand) -> Option<Vec<Operand>> {
        let Op::List(items) = self.definition(list)? else { return None };
        let is_plain = self.program.types.is_plain(self.function.type_of(*items.first()?));
        (is_plain && items.len() <= FEW).then(|| items.iter().map(|&item| self.resolve(item)).collect())
    }

    fn are_constant(&self, items: &[Operand]) -> bool {
        items.iter().all(|&item| match self.definition(item) {
            Some(Op::Tuple(parts)) => self.are_constant(parts),
            _ => !matches!(item, Operand::Var(_)),
        })
    }

    /// `there` if the index is `place`, and otherwise `elsewhere`.
    fn at_index(&mut self, index: Operand, place: i64, there: Operand, elsewhere: Operand) -> Operand {
        let test = Op::Binary(Binary::Compare(Comparison::Equal), index, Operand::Int(place));
        let (condition, label) = (self.emit(TypeId::BOOL, test), self.function.labels.push(()));
        let [then, otherwise] =
            [there, elsewhere].map(|value| Box::new(edit::jump(Exit::Break(label, value))));
        let ty = self.function.type_of(there);
        let result = edit::new_variable(&mut self.function, ty);
        self.scope(result, Block { label, body: edit::jump(Exit::If { condition, then, otherwise }) });
        self.resolve(Operand::Var(result))
    }
}
