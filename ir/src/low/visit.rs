//! Ways to reach operands, successors and predecessors without naming each operation.

use vec3_runtime::Word;

use std::collections::BTreeSet;

use super::{Block, BlockId, Call, Callee, Exit, FuncId, Function, Op, Operand, Place, ValueId};
use crate::table::{Id, Table};

/// What an operation does with an operand, if that is a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Needs it alive until the operation ends.
    Borrow,
    /// Takes one count.
    Consume,
    /// Passes it as this parameter of a function, which either borrows or consumes it.
    Argument(FuncId, usize),
    /// Passes it as this parameter of a block.
    Jump(BlockId, usize),
}

/// One definition for the shared and the mutable walk, so that the two cannot drift apart.
macro_rules! walks {
    ($operands:ident, $iter:ident, $($mutable:ident)?) => {
        impl Call {
            fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand, Use)) {
                let arguments = self.arguments.$iter().enumerate();
                match &$($mutable)? self.callee {
                    Callee::Direct(function) => {
                        arguments.for_each(|(index, a)| visit(a, Use::Argument(*function, index)))
                    }
                    Callee::Indirect(code) => {
                        visit(code, Use::Borrow);
                        arguments.for_each(|(_, a)| visit(a, Use::Consume))
                    }
                }
            }
        }

        impl Op {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand, Use)) {
                let borrow = |a| visit(a, Use::Borrow);
                match self {
                    Op::CheckStack => {}
                    Op::Pack(floats) => floats.$iter().for_each(borrow),
                    Op::Blend { left, right, then, otherwise, .. } => {
                        [left, right, then, otherwise].into_iter().for_each(borrow)
                    }
                    Op::Unary(_, a) | Op::Lane(a, _) | Op::Retain(a) => [a].into_iter().for_each(borrow),
                    Op::Binary(_, a, b)
                    | Op::Load(Place { owner: a, address: b, .. })
                    | Op::Take(Place { owner: a, address: b, .. }) => [a, b].into_iter().for_each(borrow),
                    Op::Select(a, b, c) => [a, b, c].into_iter().for_each(borrow),
                    Op::Checked { left, right, site, when, .. } => {
                        [left, right, site, when].into_iter().for_each(borrow)
                    }
                    Op::FailIf { condition, arguments, .. } => {
                        [condition].into_iter().chain(arguments).for_each(borrow)
                    }
                    Op::Store(Place { owner, address, .. }, value) => {
                        [owner, address].into_iter().for_each(borrow);
                        visit(value, Use::Consume);
                    }
                    Op::Claim(a) | Op::Release(a) => visit(a, Use::Consume),
                    Op::Call(call) => call.$operands(visit),
                    Op::Runtime(routine, arguments) => {
                        for (a, word) in arguments.$iter().zip(routine.parameters()) {
                            visit(a, if word == Word::Owned { Use::Consume } else { Use::Borrow });
                        }
                    }
                }
            }
        }

        impl Exit {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand, Use)) {
                match self {
                    Exit::Jump(target, arguments) => {
                        arguments.$iter().enumerate().for_each(|(index, a)| visit(a, Use::Jump(*target, index)))
                    }
                    Exit::Branch { condition, .. } => visit(condition, Use::Borrow),
                    Exit::Return(results) => results.$iter().for_each(|a| visit(a, Use::Consume)),
                    Exit::TailCall(call) => call.$operands(visit),
                    Exit::Unreachable => {}
                }
            }
        }

        impl Block {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand, Use)) {
                for instruction in self.instructions.$iter() {
                    instruction.op.$operands(&mut visit);
                }
                self.exit.$operands(visit);
            }
        }
    };
}

walks!(operands, iter,);
walks!(operands_mut, iter_mut, mut);

impl Exit {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let targets = match *self {
            Exit::Jump(target, _) => [Some(target), None],
            Exit::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Exit::Return(_) | Exit::TailCall(_) | Exit::Unreachable => [None, None],
        };
        targets.into_iter().flatten()
    }

    pub(super) fn retarget(&mut self, mut new: impl FnMut(BlockId) -> BlockId) {
        match self {
            Exit::Jump(target, _) => *target = new(*target),
            Exit::Branch { then, otherwise, .. } => (*then, *otherwise) = (new(*then), new(*otherwise)),
            Exit::Return(_) | Exit::TailCall(_) | Exit::Unreachable => {}
        }
    }
}

impl Function {
    pub fn predecessors(&self) -> Table<BlockId, Vec<BlockId>> {
        let mut predecessors: Table<_, Vec<_>> = self.per_block(Vec::new());
        for (id, block) in self.blocks.iter() {
            block.exit.successors().for_each(|successor| predecessors[successor].push(id));
        }
        predecessors
    }

    /// Whether each block may run again in the same call. It errs toward yes.
    pub fn looping_blocks(&self) -> Table<BlockId, bool> {
        // In reverse postorder, a block on a cycle lies between the two ends of some backward edge.
        let mut reach = None;
        let predecessors = self.predecessors();
        (predecessors.iter())
            .map(|(id, sources)| {
                reach = reach.max(sources.iter().map(|source| source.index()).max());
                reach >= Some(id.index())
            })
            .collect()
    }

    /// How many loops each block is in.
    pub fn loop_depths(&self) -> Table<BlockId, u32> {
        let (predecessors, mut depths, mut last_header) =
            (self.predecessors(), self.per_block(0), self.per_block(None));
        for (header, sources) in predecessors.iter() {
            let mut pending = Vec::from_iter(sources.iter().copied().filter(|&source| source >= header));
            while let Some(block) = pending.pop() {
                if last_header[block].replace(header) != Some(header) {
                    depths[block] += 1;
                    pending.extend(predecessors[block].iter().filter(|_| block != header));
                }
            }
        }
        depths
    }

    /// The blocks, in order, of each loop that has one way in and no other loop inside.
    pub fn innermost_loops(&self) -> Vec<Vec<BlockId>> {
        let predecessors = self.predecessors();
        let is_header = |block: BlockId| predecessors[block].iter().any(|&source| source >= block);
        let blocks_of = |header: BlockId| {
            let (mut pending, outside): (Vec<_>, Vec<_>) =
                predecessors[header].iter().partition(|&&source| source >= header);
            let mut blocks = BTreeSet::from([header]);
            while let Some(block) = pending.pop() {
                if blocks.insert(block) {
                    pending.extend((!is_header(block)).then_some(&predecessors[block])?);
                }
            }
            (outside.len() == 1).then(|| Vec::from_iter(blocks))
        };
        self.blocks.ids().filter(|&block| is_header(block)).filter_map(blocks_of).collect()
    }

    /// Whether each block may run often, so that its speed matters more than its size.
    pub fn frequent_blocks(&self) -> Table<BlockId, bool> {
        let looping = self.looping_blocks();
        self.blocks.iter().map(|(id, block)| !block.cold && (looping[id] || !self.runs_once)).collect()
    }

    pub fn per_block<T: Clone>(&self, entry: T) -> Table<BlockId, T> {
        std::iter::repeat_n(entry, self.blocks.len()).collect()
    }

    pub fn per_value<T: Clone>(&self, entry: T) -> Table<ValueId, T> {
        std::iter::repeat_n(entry, self.values.len()).collect()
    }
}

impl Operand {
    pub fn value(self) -> Option<ValueId> {
        if let Operand::Value(value) = self { Some(value) } else { None }
    }
}
