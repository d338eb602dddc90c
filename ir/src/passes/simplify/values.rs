//! Folds the operations that take apart what another put together: tuples, data, closures and lists.
//!
//! A read goes back to a part only where the whole kept that part alive, so no list lives longer for it.

use super::Simplifier;
use super::arithmetic::{is_square, shift};
use super::facts::Key;
use crate::analysis::Bounds;
use crate::high::{Binary, Call, Callee, Identity, Op, Operand, Primitive, Type, TypeId, Unary, VarId};

impl Simplifier<'_> {
    /// The value of an operation that need not run as it is. May add simpler operations to the output.
    pub(super) fn fold(&mut self, op: &Op, ty: TypeId) -> Option<Operand> {
        if let Some(value) = self.fold_on_literal(op, ty) {
            return Some(value);
        }
        match *op {
            Op::Unary(op, operand) => self.fold_unary(op, operand),
            Op::Binary(op, left, right) => self.fold_binary(op, left, right),
            Op::Checked { op, left, right, .. } => self.fold_checked(op, left, right),
            Op::Primitive(primitive, ref arguments) => self.fold_primitive(primitive, arguments),
            Op::Check { condition: Operand::Bool(true), .. } => Some(Operand::Unit),
            Op::Item(tuple, index) | Op::Field { value: tuple, index, .. } => {
                match (self.definition(tuple)?, op) {
                    (Op::Tuple(items), _) => Some(items[index as usize]),
                    (Op::Construct { variant, fields }, Op::Field { variant: read, .. })
                        if variant == read =>
                    {
                        Some(fields[index as usize])
                    }
                    _ => None,
                }
            }
            Op::Tuple(ref items) => self.source_of_items(items, ty),
            Op::VariantOf(value) => match *self.definition(value)? {
                Op::Construct { variant, .. } => Some(Operand::Int(variant.into())),
                _ => None,
            },
            Op::FunctionName(closure) => self.fold_function_name(closure),
            Op::Element { list, index } => self.fold_element(list, index, ty),
            Op::Slice { list, start, count } => match *self.definition(list)? {
                Op::Slice { list, start: offset, .. } => {
                    let start = self.add(offset, start);
                    Some(self.emit(ty, Op::Slice { list, start, count }))
                }
                _ => None,
            },
            Op::Concat(left, right) => match (self.definition(left), self.definition(right)) {
                (_, Some(Op::List(items))) if items.is_empty() => Some(left),
                (Some(Op::List(items)), _) if items.is_empty() => Some(right),
                (_, Some(Op::List(items))) if let [item] = items[..] => {
                    Some(self.emit(ty, Op::Append { list: left, item }))
                }
                (Some(Op::List(items)), _) if let [item] = items[..] => {
                    Some(self.emit(ty, Op::Prepend { item, list: right }))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The tuple that these are the items of, in order.
    fn source_of_items(&self, items: &[Operand], ty: TypeId) -> Option<Operand> {
        let Op::Item(tuple, 0) = *self.definition(*items.first()?)? else { return None };
        let is_in_place = |(&item, place)| matches!(self.definition(item), Some(&Op::Item(source, index)) if (source, index) == (tuple, place));
        (self.function.type_of(tuple) == ty && items.iter().zip(0..).all(is_in_place)).then_some(tuple)
    }

    fn add(&mut self, left: Operand, right: Operand) -> Operand {
        self.emit(TypeId::INT, Op::Binary(Binary::WrappingAdd, left, right))
    }

    fn fold_function_name(&mut self, closure: Operand) -> Option<Operand> {
        let Op::Closure { function, captures } = self.definition(closure)? else { return None };
        let function = &self.program.functions[*function];
        let op = match function.identity {
            Identity::Named => Op::Text(function.name.clone()),
            Identity::Anonymous => Op::Text("".into()),
            Identity::Wrapper => Op::FunctionName(*captures.first()?),
        };
        Some(self.emit(TypeId::TEXT, op))
    }

    fn fold_element(&mut self, list: Operand, index: Operand, ty: TypeId) -> Option<Operand> {
        match *self.definition(list)? {
            Op::Range { first, step, .. } => {
                let offset = self.emit(TypeId::INT, Op::Binary(Binary::WrappingMultiply, step, index));
                let element = self.add(first, offset);
                // An element fits an int, so the sum has not wrapped and lies on the step's side.
                if self.facts.bounds(step).low >= 0 {
                    self.facts.narrow(element, Bounds::at_least(self.facts.bounds(first).low));
                }
                Some(element)
            }
            Op::Slice { list, start, .. } => {
                let index = self.add(start, index);
                Some(self.emit(ty, Op::Element { list, index }))
            }
            _ => None,
        }
    }

    pub(super) fn make_direct(&self, call: &mut Call) {
        if let Callee::Closure(closure) = call.callee
            && let Some(Op::Closure { function, captures }) = self.definition(closure)
        {
            call.callee = Callee::Function(*function);
            call.arguments.splice(..0, captures.iter().map(|&capture| self.resolve(capture)));
        }
    }

    /// Records what holds once the statement has run. It is about to be added to the output.
    pub(super) fn learn(&mut self, result: VarId, op: &Op) {
        let value = Operand::Var(result);
        if let Some(bounds) = self.result_bounds(op) {
            self.facts.narrow(value, bounds);
        }
        let length = Key::Length(value);
        match *op {
            Op::Check { condition, .. } => self.assume(condition, true),
            Op::SetGlobal(global, value) => self.facts.remember(Key::Global(global), value),
            Op::VariantOf(data) => {
                if let Type::Data(data) = self.program.types[self.function.type_of(data)] {
                    let variants = self.program.types.data[data].variants.len();
                    self.facts.narrow(value, Bounds { low: 0, high: variants as i128 - 1 });
                }
            }
            Op::Text(ref text) => self.facts.remember(length, Operand::Int(text.chars().count() as i64)),
            Op::List(ref items) => self.facts.remember(length, Operand::Int(items.len() as i64)),
            Op::Range { count, .. } | Op::Slice { count, .. } | Op::Tabulate { count, .. } => {
                self.facts.narrow(count, Bounds::COUNT);
                self.facts.remember(length, count);
            }
            Op::Set { list, index, item } => {
                // Measured before the update, since the old list must not be needed after it.
                let count = self.emit(TypeId::INT, Op::Length(list));
                self.facts.remember(length, count);
                self.facts.remember(Key::Element(value, index), item);
            }
            _ => {}
        }
        if matches!(
            op,
            Op::Unary(Unary::Not | Unary::FloatNegate, _)
                | Op::Binary(Binary::Compare(_) | Binary::And | Binary::Or, ..)
                | Op::Primitive(Primitive::IntRangeCount, _)
                | Op::Tuple(_)
                | Op::Item(..)
                | Op::Construct { .. }
                | Op::Closure { .. }
                | Op::List(_)
                | Op::Range { .. }
                | Op::Slice { .. }
        ) || shift(op).is_some()
            || is_square(op)
        {
            self.definitions.insert(result, op.clone());
        }
    }
}
