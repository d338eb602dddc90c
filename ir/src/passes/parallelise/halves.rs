//! Parts a loop into a producer, which needs no state and makes items, and a consumer of those.
//!
//! For a `For` this undoes fusion. It follows the state through inner loops and through branches that
//! pass it on unchanged, to the code that does something with it. That code is the consumer, and its items
//! are the values that it takes from the rest of the loop.

use std::mem;

use rustc_hash::FxHashSet;

use super::is_costly;
use crate::high::{Block, Body, Exit, Label, Op, Operand, Statement, Type, TypeId, Types, VarId};
use crate::passes::edit::{self, Renaming};
use crate::passes::writer::Writer;

pub struct Halves {
    /// Returns the list of the items of `rounds` rounds from `start`.
    pub producer: Body,
    pub start: VarId,
    pub rounds: VarId,
    /// The type of that list.
    pub items: TypeId,
    /// Whether one round may make many items.
    pub is_nested: bool,
    /// `None` if the items are the loop's result.
    consumer: Option<Consumer>,
}

struct Consumer {
    state: VarId,
    /// The parts of an item.
    inputs: Vec<VarId>,
    item: TypeId,
    block: Block,
}

impl Halves {
    /// `None` if the producer would have too little of the work.
    pub fn of(writer: &mut Writer, types: &mut Types, statement: &Statement) -> Option<Halves> {
        let [start, rounds] = [(); 2].map(|()| writer.variable(TypeId::INT));
        let copy = Renaming::default().copy_op(&statement.op, writer.function);
        let Op::For { count, index, state, mut block, .. } = copy else {
            let (items, part) =
                (writer.type_of(statement.result), writer.part_of_loop(copy, start.into(), rounds.into()));
            let producer = writer.body(|writer| Exit::Return(writer.push(items, part)));
            return Some(Halves { producer, start, rounds, items, is_nested: false, consumer: None });
        };
        let mut parting = Parting {
            writer,
            types,
            indexed: FxHashSet::from_iter([index]),
            own: FxHashSet::from_iter([index]),
            sinks: Vec::new(),
            is_costly: false,
            is_nested: false,
            count,
        };
        let consumer = parting.part(&mut block.body, block.label, state)?;
        let Parting { sinks, is_costly, is_nested, .. } = parting;
        if !is_costly {
            return None;
        }
        let (sink_type, items) =
            (types.intern(Type::Sink(consumer.item)), types.intern(Type::List(consumer.item)));
        sinks.into_iter().for_each(|sink| writer.function.variables[sink].ty = sink_type);
        let sink = writer.variable(sink_type);
        let whole = Op::For { count, index, state, initial: sink.into(), block };
        let part = writer.part_of_loop(whole, start.into(), rounds.into());
        let producer = writer.body(|writer| {
            let block = writer.block_of(|writer| writer.push(sink_type, part));
            Exit::Return(writer.push(items, Op::Build { sink, block }))
        });
        Some(Halves { producer, start, rounds, items, is_nested, consumer: Some(consumer) })
    }

    /// Writes the code that takes a list of items and a state to the next state.
    pub fn consume(self, writer: &mut Writer, items: Operand, initial: Operand) -> Operand {
        let ty = writer.type_of(initial);
        let Some(Consumer { state, inputs, item, block }) = self.consumer else {
            return writer.push(ty, Op::Concat(initial, items));
        };
        let (count, index) = (writer.push(TypeId::INT, Op::Length(items)), writer.variable(TypeId::INT));
        let block = writer.block_of(|writer| {
            let item = writer.push(item, Op::Element { list: items, index: index.into() });
            inputs
                .into_iter()
                .zip(0..)
                .for_each(|(input, position)| writer.define(input, Op::Item(item, position)));
            writer.push(ty, Op::Scope(block))
        });
        writer.push(ty, Op::For { count, index, state, initial, block })
    }
}

struct Parting<'a, 'w> {
    writer: &'a mut Writer<'w>,
    types: &'a mut Types,
    /// The producer's variables, and those of them that depend on the outermost index.
    own: FxHashSet<VarId>,
    indexed: FxHashSet<VarId>,
    /// The variables that carried the state, and now carry the sink.
    sinks: Vec<VarId>,
    is_costly: bool,
    is_nested: bool,
    count: Operand,
}

fn reads_any(statement: &Statement, variables: &FxHashSet<VarId>) -> bool {
    let mut reads = false;
    statement
        .each_operand(|operand| reads |= operand.variable().is_some_and(|read| variables.contains(&read)));
    reads
}

impl Parting<'_, '_> {
    /// Leaves the producer's share in `body`, which breaks to `label` with the state that follows `state`.
    fn part(&mut self, body: &mut Body, label: Label, state: VarId) -> Option<Consumer> {
        let (mut stateful, mut has_left) = (FxHashSet::from_iter([state]), false);
        let mut later: Vec<Statement> = (body.statements.extract_if(.., |statement| {
            has_left |= statement.leaves_to(label);
            (has_left || reads_any(statement, &stateful)) && stateful.insert(statement.result)
        }))
        .collect();
        for statement in &body.statements {
            self.own.insert(statement.result);
            self.indexed.extend(reads_any(statement, &self.indexed).then_some(statement.result));
        }
        let exit = mem::take(&mut body.exit);
        body.exit = Exit::Break(label, Operand::Unit);
        self.is_costly |= is_costly(body, if self.is_nested { Operand::Int(i64::MAX) } else { self.count });
        body.exit = exit;
        if !self.sinks.contains(&state) {
            self.sinks.push(state);
        }

        let passes_on = |branch: &Body| {
            branch.statements.is_empty()
                && matches!(branch.exit, Exit::Break(_, value) if value == state.into())
        };
        match (&mut later[..], &mut body.exit) {
            ([], Exit::If { condition, then, otherwise })
                if *condition != state.into()
                    && !self.is_costly
                    && passes_on(then) != passes_on(otherwise) =>
            {
                return self.part(if passes_on(then) { otherwise } else { then }, label, state);
            }
            // An inner loop of the same length in each round cannot make a piece grow without bound.
            (
                [Statement { result, op: Op::For { count, index, state: inner, initial, block } }],
                Exit::Break(_, value),
            ) if (*initial, *value) == (state.into(), (*result).into())
                && count.variable().is_none_or(|count| !self.indexed.contains(&count) && count != state)
                && !edit::free_variables(&block.body).contains(&state) =>
            {
                self.is_nested = true;
                self.own.insert(*index);
                self.sinks.push(*result);
                let consumer = self.part(&mut block.body, block.label, *inner);
                body.statements.append(&mut later);
                return consumer;
            }
            _ => {}
        }
        let block = Block { label, body: Body { statements: later, exit: mem::take(&mut body.exit) } };
        self.hand_over(block, body, state)
    }

    /// Ends the producer's `body` with the item that the consumer's `block` needs.
    fn hand_over(&mut self, block: Block, body: &mut Body, old_state: VarId) -> Option<Consumer> {
        let taken: Vec<_> =
            edit::free_variables(&block.body).into_iter().filter(|free| self.own.contains(free)).collect();
        let parts: Vec<_> = taken.iter().map(|&variable| self.writer.type_of(variable)).collect();
        // Many items exist at once, where the plain loop has one.
        let is_small =
            |&ty: &TypeId| self.types.is_plain(ty) || [TypeId::BIG, TypeId::RATIONAL].contains(&ty);
        if parts.is_empty() || !parts.iter().all(is_small) {
            return None;
        }
        let inputs: Vec<_> = parts.iter().map(|&ty| self.writer.variable(ty)).collect();
        let (item, state) =
            (self.types.intern(Type::Tuple(parts)), self.writer.variable(self.writer.type_of(old_state)));
        let renamed =
            taken.iter().zip(&inputs).chain([(&old_state, &state)]).map(|(&old, &new)| (old, new.into()));
        let renaming = Renaming { variables: renamed.collect(), ..Renaming::default() };

        let function = &mut *self.writer.function;
        let value = edit::push(
            function,
            &mut body.statements,
            item,
            Op::Tuple(taken.iter().map(|&each| each.into()).collect()),
        );
        let emit = Op::Emit { sink: old_state.into(), item: value };
        let sink = edit::push(function, &mut body.statements, TypeId::NEVER, emit);
        self.sinks.extend(sink.variable());
        body.exit = Exit::Break(block.label, sink);
        Some(Consumer { state, inputs, item, block: renaming.copy_block(&block, function) })
    }
}
