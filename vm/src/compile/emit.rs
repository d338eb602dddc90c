//! Lays out a function's code: the usual blocks, then the cold ones, then the ways to fail.

use std::mem;

use vec3_ir::high::Site;
use vec3_ir::low::{BlockId, ValueId};
use vec3_ir::table::Id;

use super::allocate::Allocation;
use super::condition::opposite;
use super::step::{Body, Exit, Field, Plain, RoutineCall, Source, Step};
use super::{Pool, moves};
use crate::bytecode::{Constant, Instruction, Kind, MAX_OPERANDS, Opcode, Place};

/// A frame of this many registers is checked even where the low IR trusts the stack's margin.
const LARGE_FRAME: i32 = 4096;
/// How many empty blocks a jump is followed through. They may form a cycle.
const MAX_HOPS: usize = 16;

/// A target, until the code is laid out. The first are the blocks.
type Label = i32;

struct Emitter<'a> {
    body: &'a Body<'a>,
    allocation: &'a Allocation,
    pool: &'a mut Pool,
    code: Vec<Instruction>,
    lines: Vec<(u32, Place)>,
    labels: Vec<i32>,
    /// The latest instruction that is a target, and so cannot join the one before.
    fence: usize,
    /// A register that no value has. The link comes after it.
    spare: i32,
    /// Each guarded step, where its failure starts, and where an excused one goes on.
    failures: Vec<(&'a Step<'a>, Label, Label)>,
}

/// Gives the code, the line table and the number of registers.
pub fn emit(
    body: &Body,
    allocation: &Allocation,
    pool: &mut Pool,
) -> (Vec<Instruction>, Vec<(u32, Place)>, u32) {
    let passed_on = body.blocks.values().map(|block| match &block.exit {
        Exit::Return(words) | Exit::TailCall(_, words) => words.len() as i32 + 1,
        _ => 0,
    });
    let spare = passed_on.fold(allocation.count as i32, i32::max);
    let labels = vec![-1; body.blocks.len()];
    let (code, lines, failures) = Default::default();
    let mut this = Emitter { body, allocation, pool, code, lines, labels, fence: 0, spare, failures };

    let mut order: Vec<_> =
        body.blocks.ids().filter(|&id| id == BlockId::ENTRY || this.onward(id) == id).collect();
    order.sort_by_key(|&id| id != BlockId::ENTRY && body.blocks[id].cold);
    if spare >= LARGE_FRAME {
        this.step(&body.stack_check);
    }
    for (position, &id) in order.iter().enumerate() {
        this.bind(id.index() as Label);
        body.blocks[id].steps.iter().for_each(|step| this.step(step));
        this.exit(&body.blocks[id].exit, order.get(position + 1).copied());
    }
    mem::take(&mut this.failures).into_iter().for_each(|(step, start, back)| this.failure(step, start, back));

    // A call writes the two registers after the link.
    let mut registers = this.link() + 3;
    for Instruction { opcode, operands } in &mut this.code {
        for (kind, number) in opcode.kinds().iter().zip(operands) {
            match kind {
                Kind::Target => *number = this.labels[*number as usize],
                Kind::Register(_) => registers = registers.max(*number + 1),
                Kind::Small | Kind::Constant => {}
            }
        }
    }
    (this.code, this.lines, registers as u32)
}

impl<'a> Emitter<'a> {
    fn link(&self) -> i32 {
        self.spare + 1
    }

    fn register(&self, value: ValueId) -> i32 {
        self.allocation.registers[value].expect("every value that is read or written has a register") as i32
    }

    fn label(&mut self) -> Label {
        self.labels.push(-1);
        self.labels.len() as Label - 1
    }

    fn bind(&mut self, label: Label) {
        self.fence = self.code.len();
        self.labels[label as usize] = self.code.len() as i32;
    }

    /// Adds an instruction, or joins it to the one before.
    fn push(&mut self, opcode: Opcode, numbers: &[i32]) {
        use Opcode::*;
        let last = self.code[self.fence..].last().map(|last| (last.opcode, last.operands));
        let joined = match (last, opcode, numbers) {
            (Some((Move, [to, x, ..])), Move, &[then_to, then_from]) => {
                Some((MoveTwo, [to, x, then_to, then_from, 0, 0]))
            }
            (Some((Move, [to, x, ..])), Jump, &[target]) => Some((MoveJump, [to, x, target, 0, 0, 0])),
            (Some((AddK, [to, x, k, ..])), IfLess, &[sum, limit, target]) if sum == to && limit != to => {
                Some((StepIfLess, [to, x, limit, target, k, 0]))
            }
            _ => None,
        };
        if let Some((opcode, operands)) = joined {
            self.code.pop();
            return self.code.push(Instruction { opcode, operands });
        }
        let mut operands = [0; MAX_OPERANDS];
        operands[..opcode.kinds().len()].copy_from_slice(numbers);
        self.code.push(Instruction { opcode, operands });
    }

    /// Gives the next instruction a place.
    fn mark(&mut self, site: Option<&Site>) {
        if let Some(site) = site {
            self.lines.push((self.code.len() as u32, self.pool.place(site)));
        }
    }

    fn plain(&mut self, opcode: Opcode, fields: &[Field], target: Label) {
        let numbers: Vec<i32> = (fields.iter())
            .map(|&field| match field {
                Field::Read(value) | Field::Write(value) => self.register(value),
                Field::Small(number) => number,
                Field::Constant(constant) => self.pool.index(constant),
                Field::Link => self.link(),
                Field::Target => target,
            })
            .collect();
        self.push(opcode, &numbers);
    }

    /// Sets registers to what the sources are before any of them is set.
    fn assign(&mut self, pairs: impl Iterator<Item = (i32, Source)>) {
        let (mut copies, mut constants) = (Vec::new(), Vec::new());
        for (to, source) in pairs {
            match source {
                Source::Value(value) => copies.push((to, self.register(value))),
                Source::Constant(constant) => constants.push([to, self.pool.index(constant)]),
            }
        }
        moves::sequence(&copies, self.spare)
            .into_iter()
            .for_each(|(to, from)| self.push(Opcode::Move, &[to, from]));
        constants.iter().for_each(|numbers| self.push(Opcode::MoveK, numbers));
    }

    fn step(&mut self, step: &'a Step<'a>) {
        match step {
            Step::Plain(Plain { opcode, fields }) => self.plain(*opcode, fields, -1),
            Step::Guarded { guard, excuse, .. } => {
                let (start, back) = (self.label(), self.label());
                self.plain(guard.opcode, &guard.fields, start);
                if excuse.is_some() {
                    self.bind(back);
                }
                self.failures.push((step, start, back));
            }
            Step::Routine(call, results) => self.routine(call, results),
            Step::Call { callee, arguments, results, site } => self.call(*callee, arguments, results, *site),
        }
    }

    fn failure(&mut self, step: &Step, mut start: Label, back: Label) {
        let Step::Guarded { failure, excuse, .. } = step else { return };
        if let Some((tests, instead)) = excuse.as_deref() {
            self.bind(start);
            start = self.label();
            tests.iter().for_each(|test| self.plain(test.opcode, &test.fields, start));
            self.plain(instead.opcode, &instead.fields, -1);
            self.push(Opcode::Jump, &[back]);
        }
        self.bind(start);
        self.routine(failure, &[]);
        self.push(Opcode::Unreachable, &[]);
    }

    fn first_result(&self, results: &[ValueId]) -> i32 {
        results.first().map_or(self.spare, |&value| self.register(value))
    }

    fn routine(&mut self, call: &RoutineCall, results: &[ValueId]) {
        let first = self.spare + call.arguments.len() as i32;
        self.assign((0..=first).rev().zip(call.arguments.iter().copied()));
        let routine = self.pool.index(Constant::Routine(call.routine));
        self.mark(call.site);
        self.push(Opcode::Routine, &[self.first_result(results), first, routine]);
        for (&value, index) in results.iter().skip(1).zip(0..) {
            self.push(Opcode::FurtherResult, &[self.register(value), index]);
        }
    }

    fn call(&mut self, callee: Source, arguments: &[Source], results: &[ValueId], site: Option<&Site>) {
        let first = self.link() + 1;
        let carried = |index: i32| {
            arguments.get(index as usize).and_then(|source| source.value()).filter(|_| index < 2)
        };
        let [x, y] = [0, 1].map(|index| carried(index).map_or(first + index, |value| self.register(value)));
        let placed = (0..).zip(arguments).filter(|&(index, _)| carried(index).is_none());
        self.assign(placed.map(|(index, &source)| (first + index, source)));
        let (opcode, code) = match callee {
            Source::Value(value) => (Opcode::CallIndirect, self.register(value)),
            Source::Constant(constant) => (Opcode::Call, self.pool.index(constant)),
        };
        self.mark(site);
        self.push(opcode, &[self.first_result(results), self.link(), x, y, code]);
        for (&value, from) in results.iter().zip(first..).skip(1) {
            self.push(Opcode::Move, &[self.register(value), from]);
        }
    }

    /// Where a block leads, if it does nothing on the way.
    fn passes_on(&self, id: BlockId) -> Option<BlockId> {
        let block = &self.body.blocks[id];
        let Exit::Jump(target, arguments) = &block.exit else { return None };
        let is_in_place = |(&parameter, source): (&ValueId, &Source)| {
            source.value().is_some_and(|value| self.register(value) == self.register(parameter))
        };
        let mut pairs = self.body.blocks[*target].parameters.iter().zip(arguments);
        (block.steps.is_empty() && pairs.all(is_in_place)).then_some(*target)
    }

    /// The first block from this one on that does something. If that is far, it is this one.
    fn onward(&self, id: BlockId) -> BlockId {
        let mut way = std::iter::successors(Some(id), |&id| self.passes_on(id)).take(MAX_HOPS);
        way.find(|&id| self.passes_on(id).is_none()).unwrap_or(id)
    }

    fn exit(&mut self, exit: &Exit, next: Option<BlockId>) {
        match *exit {
            Exit::Jump(target, ref arguments) => {
                let parameters = self.body.blocks[target].parameters.iter();
                let registers: Vec<i32> = parameters.map(|&value| self.register(value)).collect();
                self.assign(registers.into_iter().zip(arguments.iter().copied()));
                let target = self.onward(target);
                let block = &self.body.blocks[target];
                match block.exit {
                    // To repeat a loop's test or a return is cheaper than to jump to it.
                    Exit::Branch { .. } | Exit::Return(_)
                        if block.steps.is_empty() && Some(target) != next =>
                    {
                        self.exit(&block.exit, next)
                    }
                    _ => self.jump(target, next),
                }
            }
            Exit::Branch { ref tests, then, otherwise } => {
                let (then, otherwise) = (self.onward(then), self.onward(otherwise));
                let (last, others) = tests.split_last().expect("a branch has a test");
                others.iter().for_each(|test| self.plain(test.opcode, &test.fields, then.index() as Label));
                // The branch itself should take the way that is not next, or else the one that loops.
                let is_behind = |id: BlockId| self.labels[id.index()] >= 0;
                if Some(then) == next
                    || Some(otherwise) != next && (is_behind(otherwise) || self.body.blocks[then].cold)
                {
                    self.plain(opposite(last.opcode), &last.fields, otherwise.index() as Label);
                    self.jump(then, next);
                } else {
                    self.plain(last.opcode, &last.fields, then.index() as Label);
                    self.jump(otherwise, next);
                }
            }
            Exit::Return(ref results) => match results[..] {
                [Source::Value(value)] => self.push(Opcode::Return, &[self.register(value)]),
                _ => {
                    self.assign((0..).zip(results.iter().copied()));
                    self.push(Opcode::Return, &[0]);
                }
            },
            Exit::TailCall(Source::Constant(code), ref arguments) => {
                self.assign((0..).zip(arguments.iter().copied()));
                let code = self.pool.index(code);
                self.push(Opcode::TailCall, &[code]);
            }
            Exit::TailCall(code, ref arguments) => {
                self.assign((0..).zip(arguments.iter().copied().chain([code])));
                self.push(Opcode::TailCallIndirect, &[arguments.len() as i32]);
            }
            Exit::Unreachable => self.push(Opcode::Unreachable, &[]),
        }
    }

    fn jump(&mut self, target: BlockId, next: Option<BlockId>) {
        if Some(target) != next {
            self.push(Opcode::Jump, &[target.index() as Label]);
        }
    }
}
