//! Turns structured control into blocks and jumps.

use super::Lowering;
use super::emit::Words;
use crate::high::{self, Body, Comparison, TypeId, VarId};
use crate::low::{BlockId, Exit, Operand, Type};

/// Where a label leads.
pub struct Target {
    after: BlockId,
    again: Option<BlockId>,
    broken_to: bool,
}

impl Lowering<'_, '_> {
    /// Ends the current block, and any that it opens.
    pub(super) fn body(&mut self, mut body: &Body) {
        loop {
            for statement in &body.statements {
                let high::Variable { ty, site, .. } = self.source.variables[statement.result];
                // A block that is left without an exit is `Unreachable`.
                let Some(words) = self.op(&statement.op, ty, site) else { return };
                self.bind(statement.result, words);
            }
            let exit = match &body.exit {
                high::Exit::If { condition, then, otherwise } => {
                    let (condition, other) = (self.word(*condition), self.emit.block());
                    self.emit.guard(condition, other);
                    self.body(then);
                    self.emit.current = other;
                    body = otherwise;
                    continue;
                }
                high::Exit::Return(value) => Exit::Return(self.words(*value)),
                high::Exit::TailCall(call) => match call.callee {
                    high::Callee::Function(callee) if callee == self.id => {
                        Exit::Jump(self.start, self.all_words(&call.arguments))
                    }
                    _ => Exit::TailCall(self.call(call)),
                },
                high::Exit::Break(label, value) => {
                    let target = self.labels.get_mut(label).expect("a break is inside its block");
                    target.broken_to = true;
                    Exit::Jump(target.after, self.words(*value))
                }
                high::Exit::Continue(label, values) => {
                    let again = self.labels[label].again.expect("only a loop is continued");
                    Exit::Jump(again, self.all_words(values))
                }
                high::Exit::Unreachable => Exit::Unreachable,
            };
            return self.emit.end(exit);
        }
    }

    /// The value of a block, or `None` if nothing breaks to it.
    pub(super) fn block(&mut self, block: &high::Block, ty: TypeId, again: Option<BlockId>) -> Option<Words> {
        let after = self.emit.block();
        self.labels.insert(block.label, Target { after, again, broken_to: false });
        self.body(&block.body);
        self.emit.current = after;
        let types = self.types(ty);
        let words = self.emit.parameters(after, &types);
        self.labels.remove(&block.label)?.broken_to.then_some(words)
    }

    pub(super) fn repeat(
        &mut self,
        parameters: &[VarId],
        initial: &[high::Operand],
        block: &high::Block,
        ty: TypeId,
    ) -> Option<Words> {
        let (header, initial) = (self.emit.block(), self.all_words(initial));
        self.emit.jump(header, initial);
        self.emit.current = header;
        parameters.iter().for_each(|&parameter| self.receive(parameter, header));
        self.block(block, ty, Some(header))
    }

    /// A loop, tested at the bottom, in which `round` takes an index and a state to the next state.
    pub(super) fn count_by(
        &mut self,
        start: Operand,
        step: i64,
        count: Operand,
        initial: Words,
        round: impl FnOnce(&mut Self, Operand, Words) -> Option<Words>,
    ) -> Words {
        let emit = &mut self.emit;
        let types: Vec<Type> = initial.iter().map(|&word| emit.function.type_of(word)).collect();
        let (skip, header, after) = (emit.block(), emit.block(), emit.block());
        let any = emit.compare(Comparison::Less, start, count);
        emit.guard(any, skip);
        emit.jump(header, [vec![start], initial.clone()].concat());
        emit.current = skip;
        emit.jump(after, initial);

        emit.current = header;
        let index = emit.parameters(header, &[Type::Int])[0];
        let state = emit.parameters(header, &types);
        if let Some(state) = round(self, index, state) {
            let emit = &mut self.emit;
            let next = emit.add(index, Operand::Int(step));
            let more = emit.compare(Comparison::Less, next, count);
            let done = emit.block();
            emit.guard(more, done);
            emit.jump(header, [vec![next], state.clone()].concat());
            emit.current = done;
            emit.jump(after, state);
        }
        self.emit.current = after;
        self.emit.parameters(after, &types)
    }
}
