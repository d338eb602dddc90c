//! Runs a long loop of plain float arithmetic as calls of the runtime's kernels, a stretch of rounds at a time.
//!
//! The interpreter gains from that for any formula. Native code does only if one call does all the work, and
//! its own vectors may be narrower than the CPU's.

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_runtime::layout::Kernel;

use super::Lowering;
use super::emit::{Emitter, Words};
use super::list::List;
use super::partial_sums::PARTIAL_SUMS;
use super::round::{Round, shift};
use crate::Machine;
use crate::high::{self, Binary, Comparison, Exit, Op, Statement, TypeId, Unary};
use crate::low::Operand::Int;
use crate::low::{self, Cell, Operand, Service, Type};

/// So many rounds of a few intermediate values fit the fastest cache.
const STRETCH: i64 = 512;
/// The fewest rounds that repay the calls.
const FEWEST_INTERPRETED: i64 = 16;
const FEWEST_NATIVE: i64 = 128;

struct Step {
    kernel: Kernel,
    inputs: [high::Operand; 2],
    result: high::Operand,
}

/// A round that is nothing but kernels on consecutive elements.
pub struct Formula {
    index: high::Operand,
    /// Each int that moves with the index: the one that it comes from, and what is done to that.
    shifts: Vec<(high::Operand, (high::Operand, high::Operand, low::Binary))>,
    /// Each float that is read, with its list and its index.
    reads: Vec<(high::Operand, high::Operand, high::Operand)>,
    steps: Vec<Step>,
    values: Vec<high::Operand>,
    place: high::Operand,
    fewest: i64,
}

/// Consecutive floats, with the buffer that they are in.
#[derive(Clone, Copy)]
struct Row {
    buffer: Operand,
    address: Operand,
}

impl Row {
    fn from(self, emit: &mut Emitter, index: Operand) -> Row {
        let distance = emit.binary(low::Binary::Multiply, index, Int(Cell::F64.size().into()));
        Row { buffer: self.buffer, address: emit.add(self.address, distance) }
    }
}

fn kernel_of(op: &Op) -> Option<(Kernel, [high::Operand; 2])> {
    Some(match *op {
        Op::Binary(Binary::FloatAdd, a, b) => (Kernel::Add, [a, b]),
        Op::Binary(Binary::FloatSubtract, a, b) => (Kernel::Subtract, [a, b]),
        Op::Binary(Binary::FloatMultiply, a, b) => (Kernel::Multiply, [a, b]),
        Op::Binary(Binary::FloatDivide, a, b) => (Kernel::Divide, [a, b]),
        Op::Unary(Unary::FloatNegate, a) => (Kernel::Negate, [a, a]),
        Op::Unary(Unary::FloatAbs, a) => (Kernel::Abs, [a, a]),
        Op::Unary(Unary::FloatSqrt, a) => (Kernel::Sqrt, [a, a]),
        _ => return None,
    })
}

impl Formula {
    fn of(round: &Round, function: &high::Function, fewest: i64) -> Option<Formula> {
        let (index, place) = (round.index.into(), round.place);
        let (mut shifts, mut reads, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        // Each of the round's ints is consecutive, or there is no formula.
        let mut own = FxHashSet::from_iter([index]);
        for Statement { result, op } in &round.statements {
            let result = high::Operand::Var(*result);
            match (op, kernel_of(op), shift(op, |side| own.contains(&side))) {
                (&Op::Element { list, index }, ..)
                    if function.type_of(result) == TypeId::FLOAT && own.contains(&index) =>
                {
                    reads.push((result, list, index));
                }
                (_, Some((kernel, inputs)), _) if inputs.iter().any(|input| own.contains(input)) => {
                    steps.push(Step { kernel, inputs, result });
                }
                (.., Some(shift @ (moving, fixed, _))) if own.contains(&moving) && !own.contains(&fixed) => {
                    shifts.push((result, shift));
                }
                _ => return None,
            }
            own.insert(result);
        }
        let value = |exit: &Exit| match *exit {
            Exit::Break(_, value) if own.contains(&value) => Some(value),
            _ => None,
        };
        let values = round.exits.iter().map(value).collect::<Option<_>>()?;
        own.contains(&place).then_some(Formula { index, shifts, reads, steps, values, place, fewest })
    }

    /// Has the last step give the one value, so that it can go straight to its list.
    fn ending_in_value(mut self) -> Formula {
        let value = self.values[0];
        if self.steps.last().is_none_or(|last| last.result != value) {
            self.steps.push(Step { kernel: Kernel::Copy, inputs: [value; 2], result: high::Operand::Unit });
        }
        self
    }

    /// Which stretch of the scratch list each of the first steps writes. None writes one that it reads.
    fn slots(&self, steps: usize) -> Vec<i64> {
        let is_needed = |step: &Step, from: usize| {
            self.values.contains(&step.result)
                || self.steps[from..].iter().any(|later| later.inputs.contains(&step.result))
        };
        let mut slots: Vec<i64> = Vec::new();
        for now in 0..steps {
            let is_taken = |slot| {
                slots.iter().zip(&self.steps).any(|(&used, step)| used == slot && is_needed(step, now))
            };
            slots.extend((0..).find(|&slot| !is_taken(slot)));
        }
        slots
    }
}

impl Lowering<'_, '_> {
    /// `None` unless kernels are possible and may be worth while.
    pub(super) fn formula(&self, round: &Round, count: Operand, makes_list: bool) -> Option<Formula> {
        let (fewest, most_steps) = match self.unit.settings.machine {
            _ if !self.unit.settings.optimise => return None,
            Machine::Interpreter => (FEWEST_INTERPRETED, usize::MAX),
            Machine::Native { lanes: ..=2 } if makes_list => (FEWEST_NATIVE, 1),
            Machine::Native { .. } => return None,
        };
        let is_short = matches!(count, Int(count) if count < fewest);
        Formula::of(round, self.source, fewest)
            .filter(|formula| !is_short && formula.steps.len() <= most_steps)
    }

    /// Sets the elements of the first rounds in `list`. Gives how many rounds, and the list.
    pub(super) fn set_by_kernels(
        &mut self,
        formula: Formula,
        count: Operand,
        mut list: List,
        is_new: bool,
    ) -> (Operand, Words) {
        let formula = formula.ending_in_value();
        let state = if is_new { Vec::new() } else { list.words() };
        self.if_long(&formula, count, state.clone(), |this, end| {
            if !is_new {
                list.unshare(&mut this.emit);
            }
            let target = Row { buffer: list.buffer, address: list.first };
            this.in_stretches(&formula, end, Some(target), |_, _, _| {});
            if is_new { state } else { list.words() }
        })
    }

    /// Adds the terms of the first rounds to the partial sums. Gives how many rounds, and the sums.
    pub(super) fn sum_by_kernels(
        &mut self,
        formula: Formula,
        count: Operand,
        initial: Words,
    ) -> (Operand, Words) {
        let cells = Vec::from_iter((0..initial.len() as i32).map(|place| (Cell::F64, 8 * place)));
        self.if_long(&formula, count, initial.clone(), |this, end| {
            let sums = this.scratch(initial.len() as i64);
            this.emit.store(sums.buffer, sums.address, &cells, &initial);
            this.in_stretches(&formula, end, None, |emit, length, values| {
                for (terms, place) in values.iter().zip((0..).step_by(PARTIAL_SUMS)) {
                    let own = sums.from(emit, Int(place));
                    emit.service(
                        Service::FloatsAccumulate,
                        vec![length, own.buffer, own.address, terms.buffer, terms.address],
                    );
                }
            });
            this.emit.load(sums.buffer, sums.address, &cells)
        })
    }

    /// Has `run` do the rounds up to a multiple of the partial sums, if there are enough.
    fn if_long(
        &mut self,
        formula: &Formula,
        count: Operand,
        state: Words,
        run: impl FnOnce(&mut Self, Operand) -> Words,
    ) -> (Operand, Words) {
        let types = Vec::from_iter(state.iter().map(|&word| self.emit.function.type_of(word)));
        let (short, after) = (self.emit.block(), self.emit.block());
        let is_long = self.emit.compare(Comparison::LessOrEqual, Int(formula.fewest), count);
        self.emit.guard(is_long, short);
        let end = self.emit.binary(low::Binary::And, count, Int(-(PARTIAL_SUMS as i64)));
        let changed = run(self, end);
        self.emit.jump(after, [vec![end], changed].concat());
        self.emit.current = short;
        self.emit.jump(after, [vec![Int(0)], state].concat());
        self.emit.current = after;
        (self.emit.parameters(after, &[Type::Int])[0], self.emit.parameters(after, &types))
    }

    fn scratch(&mut self, floats: i64) -> Row {
        let shape = self.unit.shapes.of(TypeId::FLOAT);
        let list = self.new_list(shape, Int(floats), None);
        Row { buffer: list.buffer, address: list.first }
    }

    /// Runs the steps, the last into `target` if there is one, and hands each stretch's values to `finish`.
    fn in_stretches(
        &mut self,
        formula: &Formula,
        end: Operand,
        target: Option<Row>,
        finish: impl Fn(&mut Emitter, Operand, &[Row]),
    ) {
        let mut shifts = FxHashMap::from_iter([(formula.index, Int(0))]);
        for &(int, (moving, fixed, apply)) in &formula.shifts {
            let fixed = self.word(fixed);
            shifts.insert(int, self.emit.binary(apply, shifts[&moving], fixed));
        }
        let reads = Vec::from_iter(formula.reads.iter().map(|&(float, list, index)| {
            let List { buffer, first, .. } = self.list(list);
            (float, Row { buffer, address: first }.from(&mut self.emit, shifts[&index]))
        }));
        let target = target.map(|target| target.from(&mut self.emit, shifts[&formula.place]));
        let slots = formula.slots(formula.steps.len() - usize::from(target.is_some()));
        let scratch = slots.iter().max().map(|last| self.scratch((last + 1) * STRETCH));
        let run = |this: &mut Self, position: Operand, length: Operand| {
            let emit = &mut this.emit;
            let mut rows =
                FxHashMap::from_iter(reads.iter().map(|&(float, row)| (float, row.from(emit, position))));
            for (number, step) in formula.steps.iter().enumerate() {
                let written = match scratch.zip(slots.get(number)) {
                    Some((scratch, slot)) => scratch.from(&mut this.emit, Int(slot * STRETCH)),
                    None => {
                        target.expect("a step without a slot has a target").from(&mut this.emit, position)
                    }
                };
                this.call_kernel(step, length, written, &rows);
                rows.insert(step.result, written);
            }
            finish(&mut this.emit, length, &Vec::from_iter(formula.values.iter().map(|value| rows[value])));
        };
        if scratch.is_none() {
            return run(self, Int(0), end);
        }
        self.count_by(Int(0), STRETCH, end, Vec::new(), |this, position, state| {
            let left = this.emit.binary(low::Binary::Subtract, end, position);
            let is_last = this.emit.compare(Comparison::Less, left, Int(STRETCH));
            let length = this.emit.select(is_last, left, Int(STRETCH));
            run(this, position, length);
            Some(state)
        });
    }

    fn call_kernel(
        &mut self,
        step: &Step,
        length: Operand,
        target: Row,
        rows: &FxHashMap<high::Operand, Row>,
    ) {
        let mut arguments = vec![Int(step.kernel as i64), length, target.buffer, target.address];
        let mut scalar = Operand::Float(0);
        for input in step.inputs {
            let row = rows.get(&input).copied().unwrap_or_else(|| {
                scalar = self.word(input);
                Row { buffer: Operand::NIL, address: Int(0) }
            });
            arguments.extend([row.buffer, row.address]);
        }
        arguments.push(scalar);
        self.emit.service(Service::FloatsApply, arguments);
    }
}
