//! Carries out a [`Plan`], from front to back, so a producer is complete before it moves.
//!
//! It binds variables with `edit::alias` instead of substituting, and leaves those to `simplify`.

use std::mem;

use rustc_hash::FxHashMap;

use super::plan::{Fate, Feed, Plan, Reader};
use crate::high::{
    Binary, Block, Body, Exit, Function, Op, Operand, Statement, Type, TypeId, Types, VarId, Variable,
};
use crate::passes::edit::{self, Renaming};

pub fn apply(function: &mut Function, types: &mut Types, plan: Plan) {
    let mut body = mem::take(&mut function.body);
    Merger { function, types, plan, moving: FxHashMap::default() }.body(&mut body);
    function.body = body;
}

/// A producer's block, with its index or its sink.
struct Producer {
    binder: VarId,
    block: Block,
}

impl Producer {
    fn of(op: Op) -> Self {
        match op {
            Op::Tabulate { index: binder, block, .. } | Op::Build { sink: binder, block } => {
                Producer { binder, block }
            }
            _ => unreachable!("only a tabulate or a build is a producer"),
        }
    }
}

struct Merger<'a> {
    function: &'a mut Function,
    types: &'a mut Types,
    plan: Plan,
    /// The producers that have left their places, by their lists.
    moving: FxHashMap<VarId, Producer>,
}

impl Merger<'_> {
    fn body(&mut self, body: &mut Body) {
        for mut statement in mem::take(&mut body.statements) {
            if let Some(block) = statement.op.block_mut() {
                self.body(&mut block.body);
            }
            match self.plan.readers.remove(&statement.result) {
                Some(Reader::Receives(feed)) => self.receive(statement, feed, &mut body.statements),
                Some(Reader::Pulls(lists)) => {
                    self.pull(&mut statement.op, lists);
                    self.settle(statement, &mut body.statements);
                }
                None => self.settle(statement, &mut body.statements),
            }
        }
        if let Exit::If { then, otherwise, .. } = &mut body.exit {
            self.body(then);
            self.body(otherwise);
        }
    }

    fn settle(&mut self, Statement { result, op }: Statement, output: &mut Vec<Statement>) {
        let op = match self.plan.fates.get(&result) {
            None => op,
            Some(Fate::Vanishes) => return,
            Some(Fate::Moves) => {
                self.retype(result, self.types.element(self.function.variables[result].ty));
                self.moving.insert(result, Producer::of(op));
                return;
            }
            Some(Fate::Counts) => {
                self.retype(result, TypeId::INT);
                self.count(Producer::of(op), output)
            }
            Some(&Fate::Becomes(list)) => edit::alias(self.function, Operand::Var(list)),
            Some(&Fate::Computes(list)) => self.compute(list, &op),
        };
        output.push(Statement { result, op });
    }

    fn retype(&mut self, variable: VarId, ty: TypeId) {
        self.function.variables[variable] = Variable { ty, name: None, site: None };
    }

    fn bind(&mut self, result: VarId, value: Operand) -> Statement {
        Statement { result, op: edit::alias(self.function, value) }
    }

    fn arrive(&mut self, list: VarId) -> Producer {
        self.moving.remove(&list).expect("a producer comes before its one reader")
    }

    fn compute(&mut self, list: VarId, read: &Op) -> Op {
        let Op::Element { index, .. } = *read else { unreachable!("only an element is computed") };
        let Producer { binder, block } = &self.moving[&list];
        let variables = FxHashMap::from_iter([(*binder, index)]);
        Op::Scope(Renaming { variables, ..Renaming::default() }.copy_block(block, self.function))
    }

    fn pull(&mut self, reader: &mut Op, lists: Vec<VarId>) {
        let (Op::For { index, block, .. } | Op::Tabulate { index, block, .. }) = reader else {
            unreachable!("only a for or a tabulate is a reader");
        };
        let mut items = Vec::new();
        for list in lists {
            let producer = self.arrive(list);
            items.push(self.bind(producer.binder, Operand::Var(*index)));
            items.push(Statement { result: list, op: Op::Scope(producer.block) });
        }
        block.body.statements.splice(..0, items);
    }

    fn count(&mut self, mut build: Producer, output: &mut Vec<Statement>) -> Op {
        self.retype(build.binder, TypeId::INT);
        output.push(self.bind(build.binder, Operand::Int(0)));
        self.replace_sinks(&mut build.block.body, TypeId::INT, &mut |_, count, _, _| {
            Op::Binary(Binary::WrappingAdd, count, Operand::Int(1))
        });
        Op::Scope(build.block)
    }

    fn receive(&mut self, Statement { result, op }: Statement, feed: Feed, output: &mut Vec<Statement>) {
        let Op::Tabulate { count, index, block } = op else { return self.drive(result, op, feed, output) };
        // The reader's length is not known in advance, so it becomes a `Build` around a `For`.
        let item_type = self.types.element(self.function.variables[result].ty);
        let sink_type = self.types.intern(Type::Sink(item_type));
        let [sink, state, full] = [sink_type; 3].map(|ty| edit::new_variable(self.function, ty));
        let [round, whole] = [(); 2].map(|()| self.function.labels.push(()));
        let mut statements = Vec::new();
        let item = edit::push(self.function, &mut statements, item_type, Op::Scope(block));
        let emit = Op::Emit { sink: Operand::Var(state), item };
        let next = edit::push(self.function, &mut statements, sink_type, emit);
        let block = Block { label: round, body: Body { statements, exit: Exit::Break(round, next) } };
        let reader = Op::For { count, index, state, initial: Operand::Var(sink), block };
        let mut body = edit::jump(Exit::Break(whole, Operand::Var(full)));
        self.drive(full, reader, feed, &mut body.statements);
        output.push(Statement { result, op: Op::Build { sink, block: Block { label: whole, body } } });
        output.extend(
            feed.length.map(|length| Statement { result: length, op: Op::Length(Operand::Var(result)) }),
        );
    }

    /// Runs the `Build` with the `For`'s state for its sink and the `For`'s block for its `Emit`.
    fn drive(&mut self, result: VarId, reader: Op, feed: Feed, output: &mut Vec<Statement>) {
        let Op::For { index, state, initial, block, .. } = reader else {
            unreachable!("only a for or a tabulate is a reader");
        };
        let mut build = self.arrive(feed.list);
        let state_type = self.function.variables[state].ty;
        let carried_type = if feed.counts {
            self.types.intern(Type::Tuple(vec![state_type, TypeId::INT]))
        } else {
            state_type
        };
        self.retype(build.binder, carried_type);
        let mut block = Some(block);
        self.replace_sinks(&mut build.block.body, carried_type, &mut |this, carried, item, output| {
            let round = Op::Scope(block.take().expect("a build that moves has one emit"));
            output.push(this.bind(feed.list, item));
            if !feed.counts {
                output.push(this.bind(state, carried));
                return round;
            }
            output.push(Statement { result: state, op: Op::Item(carried, 0) });
            output.push(Statement { result: index, op: Op::Item(carried, 1) });
            let next_state = edit::push(this.function, output, state_type, round);
            let increment = Op::Binary(Binary::WrappingAdd, Operand::Var(index), Operand::Int(1));
            Op::Tuple(vec![next_state, edit::push(this.function, output, TypeId::INT, increment)])
        });
        if feed.counts {
            output.push(Statement { result: build.binder, op: Op::Tuple(vec![initial, Operand::Int(0)]) });
            let last = edit::push(self.function, output, carried_type, Op::Scope(build.block));
            output.push(Statement { result, op: Op::Item(last, 0) });
            output.extend(feed.length.map(|length| Statement { result: length, op: Op::Item(last, 1) }));
        } else {
            output.push(self.bind(build.binder, initial));
            output.push(Statement { result, op: Op::Scope(build.block) });
        }
    }

    /// Gives a `Build`'s sinks a new type. `emit` gets the old sink and the item of each `Emit`, may add
    /// statements, and gives the operation that takes its place.
    fn replace_sinks(
        &mut self,
        body: &mut Body,
        ty: TypeId,
        emit: &mut impl FnMut(&mut Self, Operand, Operand, &mut Vec<Statement>) -> Op,
    ) {
        for Statement { result, mut op } in mem::take(&mut body.statements) {
            // A nested `Build` has sinks of its own, and no others.
            if !matches!(op, Op::Build { .. }) {
                let mut replace = |&variable: &VarId| {
                    if matches!(self.types[self.function.variables[variable].ty], Type::Sink(_)) {
                        self.retype(variable, ty);
                    }
                };
                op.binders(&mut replace);
                replace(&result);
                if let Some(block) = op.block_mut() {
                    self.replace_sinks(&mut block.body, ty, emit);
                } else if let Op::Emit { sink, item } = op {
                    op = emit(self, sink, item, &mut body.statements);
                }
            }
            body.statements.push(Statement { result, op });
        }
        if let Exit::If { then, otherwise, .. } = &mut body.exit {
            self.replace_sinks(then, ty, emit);
            self.replace_sinks(otherwise, ty, emit);
        }
    }
}
