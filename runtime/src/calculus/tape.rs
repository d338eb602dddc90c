//! The record of what a traced function does with the floats that depend on its variable.
//!
//! Such a float is *active*: it travels as a NaN whose payload numbers an entry, so it fits wherever
//! a float does. Only traced code meets one, and hands every operation on floats to the tape.
//!
//! Traces nest on one tape. An inner derivative is computed by operations that are themselves
//! recorded, so the outer trace sees an ordinary computation and never confuses the two variables.

use super::reads::Reads;
use super::series::Coefficients;
use super::{Evaluator, Formula, Operation, Step};
use crate::failure::Outcome;

/// A quiet NaN that no arithmetic makes.
const ACTIVE: u64 = 0x7ffd_7ace << 32;

/// Keeps the tape and its series under a gigabyte.
const MAX_ENTRIES: usize = 1 << 24;

/// An entry's operands are floats, active or not.
#[derive(Clone, Copy)]
pub enum Source {
    /// A trace's variable, and the point where it stands.
    Variable(f64),
    Operate(Operation, f64, f64),
    /// A function of the first float whose slope is the second.
    Antiderivative(f64, f64),
    /// One of the tape's formulas, at a float. Only a search for a formula records it.
    Call(usize, f64),
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub source: Source,
    pub value: f64,
}

/// The derivative that an inner trace took last.
#[derive(Clone, Copy)]
struct Derived {
    variable: usize,
    of: f64,
    order: usize,
    /// Where the entries that computed it start.
    start: usize,
    result: f64,
}

#[derive(Default)]
pub struct Tape {
    pub entries: Vec<Entry>,
    pub formulas: Vec<Formula>,
    /// Why a derivative taken from this tape would be wrong.
    pub fault: Option<&'static str>,
    pub reads: Reads,
    derived: Option<Derived>,
}

pub fn entry_of(x: f64) -> Option<usize> {
    (x.to_bits() >> 32 == ACTIVE >> 32).then_some(x.to_bits() as u32 as usize)
}

fn active(entry: usize) -> f64 {
    f64::from_bits(ACTIVE | entry as u64)
}

impl Source {
    pub fn operands(self) -> [f64; 2] {
        match self {
            Source::Variable(x) | Source::Call(_, x) => [x, x],
            Source::Operate(_, left, right) | Source::Antiderivative(left, right) => [left, right],
        }
    }
}

impl Tape {
    pub fn value(&self, x: f64) -> f64 {
        let Some(entry) = entry_of(x) else { return x };
        self.reads.note(entry);
        self.entries[entry].value
    }

    pub fn record(&mut self, source: Source, value: f64) -> f64 {
        if self.entries.len() >= MAX_ENTRIES && !matches!(source, Source::Variable(_)) {
            self.fault = Some("it takes more than 16 million steps that depend on its argument");
            return value;
        }
        self.entries.push(Entry { source, value });
        active(self.entries.len() - 1)
    }

    pub fn truncate(&mut self, length: usize) {
        self.entries.truncate(length);
        self.derived = None;
    }

    pub fn apply(&mut self, operation: Operation, left: f64, right: f64) -> f64 {
        if entry_of(left).or(entry_of(right)).is_none() {
            return operation.at(left, right);
        }
        let value = operation.at(self.value(left), self.value(right));
        self.record(Source::Operate(operation, left, right), value)
    }

    /// Evaluates a formula step by step.
    pub fn replay(&mut self, evaluator: &Evaluator, x: f64) -> Outcome<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(evaluator.steps().len());
        for step in evaluator.steps() {
            values.push(match *step {
                Step::Variable => x,
                Step::Constant(value) => value,
                Step::Operate(operation, left, right) => self.apply(operation, values[left], values[right]),
                Step::Integral(ref integral, limit) => {
                    let value = integral.up_to(self.value(values[limit]))?;
                    let slope = self.replay(&integral.evaluator, values[limit])?;
                    self.record(Source::Antiderivative(values[limit], slope), value)
                }
            });
        }
        Ok(values[values.len() - 1])
    }

    /// The first derivative of `result` by the entry `variable`.
    pub fn derivative(&mut self, variable: usize, result: f64) -> f64 {
        // Differentiating the last derivative's own steps would triple them at each order.
        let (of, order) = match self.derived.filter(|last| self.is_derivative_alone(variable, result, last)) {
            Some(last) => {
                self.truncate(last.start);
                (last.of, last.order + 1)
            }
            None => (result, 1),
        };
        let start = self.entries.len();
        let Some(last) = entry_of(of).filter(|&last| last >= variable) else { return 0.0 };
        if (last - variable) * order > 2 * MAX_ENTRIES {
            self.fault = Some("it takes too many steps for a derivative of this order");
            return f64::NAN;
        }
        let entries = self.entries[variable..=last].to_vec();
        // Only an outer trace has a use for the steps that follow.
        let first_term = |tape: &Tape, x: f64| if variable == 0 { tape.value(x) } else { x };
        let series = expand(self, &entries, variable, order, first_term);
        let factorial = (1..=order).map(|k| k as f64).product();
        let result = series.get(order).map_or(0.0, |&term| self.apply(Operation::Multiply, term, factorial));
        self.derived = Some(Derived { variable, of, order, start, result });
        result
    }

    /// Whether the traced function did nothing with its variable but take `last` there.
    fn is_derivative_alone(&self, variable: usize, result: f64, last: &Derived) -> bool {
        let is_variable = |x: f64| entry_of(x) == Some(variable);
        let mentions = |entry: &Entry| entry.source.operands().into_iter().any(is_variable);
        entry_of(result).is_some_and(|result| entry_of(last.result) == Some(result))
            && last.variable == variable + 1
            && mentions(&self.entries[last.variable])
            && !is_variable(last.of)
            && !self.entries[last.variable + 1..last.start].iter().any(mentions)
    }
}

impl Coefficients for Tape {
    type Value = f64;

    fn constant(&mut self, value: f64) -> f64 {
        value
    }

    fn operate(&mut self, operation: Operation, left: &f64, right: &f64) -> f64 {
        self.apply(operation, *left, *right)
    }

    fn is_zero(&self, value: &f64) -> bool {
        *value == 0.0
    }
}

/// The Taylor series of the last entry, by the first, which is number `variable` on the tape.
/// `first_term` turns a float of the tape into a coefficient.
pub fn expand<C: Coefficients>(
    arithmetic: &mut C,
    entries: &[Entry],
    variable: usize,
    order: usize,
    first_term: impl Fn(&C, f64) -> C::Value,
) -> Vec<C::Value> {
    let mut terms = vec![first_term(arithmetic, active(variable))];
    terms.extend((1..=order).map(|k| arithmetic.constant(if k == 1 { 1.0 } else { 0.0 })));
    let mut ends = vec![0, terms.len()];
    for (index, entry) in entries.iter().enumerate().skip(1) {
        let operands = entry.source.operands();
        let constants = operands.map(|x| [first_term(arithmetic, x)]);
        let [u, v] =
            [0, 1].map(|side| match entry_of(operands[side]).and_then(|at| at.checked_sub(variable)) {
                Some(at) => &terms[ends[at]..ends[at + 1]],
                None => &constants[side][..],
            });
        let series = match entry.source {
            Source::Variable(_) => u.to_vec(),
            Source::Operate(operation, ..) => arithmetic.series(operation, u, v),
            Source::Antiderivative(..) => {
                let value = first_term(arithmetic, active(variable + index));
                arithmetic.antiderivative(value, u, v)
            }
            Source::Call(..) => unreachable!("a formula inside a derivative is replayed"),
        };
        terms.extend(series);
        ends.push(terms.len());
    }
    terms.split_off(ends[ends.len() - 2])
}
