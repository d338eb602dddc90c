//! What traced code calls. Each thread has a tape of its own.
//!
//! A trace is *symbolic* when it looks for a formula. Its variable has no value then, so the trace
//! is abandoned as soon as the code needs one, or would fail, have an effect or run long. Traced
//! code asks [`trace_proceed`] at each such point, and returns at once if it is refused.

use std::cell::RefCell;
use std::mem;

use super::tape::{Source, Tape, entry_of};
use super::{Evaluator, Formula, Function, Operation, Step, encoding, taylor};
use crate::failure::{Outcome, Stop};
use crate::float::{float_log, float_root};

/// How many calls and rounds of loops a search for a formula may take.
const FUEL: u32 = 100_000;

/// A formula that is larger as a tree comes from an iteration, which is better followed at a point.
const MAX_FORMULA_SIZE: usize = 3000;
const MAX_FORMULA_DEPTH: usize = 100;

#[derive(Default)]
pub(super) struct Tracer {
    pub tape: Tape,
    /// For each trace in progress, outermost first: its variable's entry, and whether it is symbolic.
    traces: Vec<(usize, bool)>,
    symbolic_count: usize,
    is_abandoned: bool,
    fuel: u32,
    /// The trace that was in progress when plain code began this one, as a lazy value may.
    interrupted: Option<Box<Tracer>>,
}

thread_local!(static TRACER: RefCell<Tracer> = RefCell::default());

pub(super) fn with_tracer<T>(act: impl FnOnce(&mut Tracer) -> T) -> T {
    TRACER.with_borrow_mut(act)
}

impl Tracer {
    /// Whether all the traces in progress look for formulas.
    pub fn is_symbolic(&self) -> bool {
        self.symbolic_count > 0 && self.symbolic_count == self.traces.len()
    }

    /// Says whether the trace has been abandoned.
    pub fn abandon_if_symbolic(&mut self) -> bool {
        self.is_abandoned |= self.symbolic_count > 0;
        self.is_abandoned
    }

    /// The plain value of a float. `fault` says what is wrong with losing its dependence.
    pub fn inspect(&mut self, x: f64, fault: Option<&'static str>) -> f64 {
        if entry_of(x).is_some() {
            self.abandon_if_symbolic();
            self.tape.fault = self.tape.fault.or(fault.filter(|_| !self.is_abandoned));
        }
        self.tape.value(x)
    }

    fn check_fault(&self) -> Outcome<()> {
        match self.tape.fault.filter(|_| self.symbolic_count == 0) {
            Some(fault) => Err(Stop::error(format!("cannot differentiate this function: {fault}"))),
            None => Ok(()),
        }
    }

    fn formula(&self, variable: usize, result: f64) -> Option<Formula> {
        let mut formulas = vec![Formula::variable()];
        let read = |formulas: &[Formula], x: f64| match entry_of(x) {
            Some(entry) => formulas.get(entry.checked_sub(variable)?).cloned(),
            None => x.is_finite().then(|| Formula::float(x)),
        };
        let mut work = 0;
        for entry in &self.tape.entries[variable + 1..] {
            let [left, right] = entry.source.operands().map(|x| read(&formulas, x));
            let (left, right) = (left?, right?);
            work += left.terms().len() + right.terms().len();
            if [&left, &right].iter().any(|f| f.size() > MAX_FORMULA_SIZE || f.depth() > MAX_FORMULA_DEPTH)
                || work > FUEL as usize
            {
                return None;
            }
            formulas.push(match entry.source {
                Source::Variable(_) => left,
                Source::Operate(operation, ..) => Formula::operate(operation, &left, &right)?,
                Source::Antiderivative(..) => return None,
                Source::Call(index, _) if left == formulas[0] => self.tape.formulas[index].clone(),
                Source::Call(index, _) => self.tape.formulas[index].substitute(&left),
            });
        }
        read(&formulas, result).filter(|formula| {
            let is_wild = |step: &Step| matches!(step, Step::Constant(value) if !value.is_finite());
            !Evaluator::new(formula).steps().iter().any(is_wild)
        })
    }
}

impl Formula {
    pub(super) fn operate(operation: Operation, left: &Formula, right: &Formula) -> Option<Formula> {
        Some(match operation {
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Divide => left / right,
            // The root of a sum of squares would overflow where `hypot` does not.
            Operation::Remainder | Operation::Hypot => return None,
            Operation::Gamma | Operation::LnGamma | Operation::Polygamma => return None,
            Operation::Power => left.pow(right),
            Operation::Atan2 => Formula::atan2(left, right),
            Operation::Negate => -left,
            Operation::Sqrt => left.sqrt(),
            Operation::Apply(function) => left.apply(function),
        })
    }
}

/// Gives the variable of a new trace. One that plain code begins is outermost, and gets a tape of its own.
pub fn trace_begin(point: f64, is_symbolic: bool, is_outermost: bool) -> f64 {
    TRACER.with_borrow_mut(|tracer| {
        if is_outermost {
            let mut last = mem::take(tracer);
            if last.traces.is_empty() {
                last.tape.entries.clear();
                (tracer.tape.entries, tracer.traces) = (last.tape.entries, last.traces);
            } else {
                tracer.interrupted = Some(Box::new(last));
            }
        }
        if tracer.symbolic_count == 0 {
            tracer.fuel = FUEL;
        }
        tracer.symbolic_count += usize::from(is_symbolic);
        tracer.traces.push((tracer.tape.entries.len(), is_symbolic));
        let value = tracer.tape.value(point);
        tracer.tape.record(Source::Variable(point), value)
    })
}

/// Whether traced code may go on. Unless `is_harmless`, what comes next fails or has an effect.
pub fn trace_proceed(is_harmless: bool) -> bool {
    TRACER.with_borrow_mut(|tracer| {
        tracer.fuel = tracer.fuel.saturating_sub(1);
        if !is_harmless || tracer.fuel == 0 {
            tracer.abandon_if_symbolic();
        }
        !tracer.is_abandoned
    })
}

/// `code` is the operation's place in [`Operation::ALL`].
pub fn trace_operate(code: i64, left: f64, right: f64) -> f64 {
    TRACER.with_borrow_mut(|tracer| tracer.tape.apply(Operation::ALL[code as usize], left, right))
}

/// The value of a float for a comparison or a cast to a whole number, whose result does not change
/// with it from one point to the next.
pub fn trace_value(x: f64) -> f64 {
    TRACER.with_borrow_mut(|tracer| tracer.inspect(x, None))
}

pub fn trace_log(base: f64, x: f64) -> f64 {
    if entry_of(base).or(entry_of(x)).is_none() {
        return float_log(base, x);
    }
    TRACER.with_borrow_mut(|Tracer { tape, .. }| {
        let [above, below] = [x, base].map(|x| tape.apply(Operation::Apply(Function::Ln), x, x));
        tape.apply(Operation::Divide, above, below)
    })
}

pub fn trace_root(x: f64, degree: f64) -> f64 {
    if entry_of(x).or(entry_of(degree)).is_none() {
        return float_root(x, degree);
    }
    TRACER.with_borrow_mut(|Tracer { tape, .. }| {
        let exponent = tape.apply(Operation::Divide, 1.0, degree);
        if degree == 1.0 || (degree % 2.0).abs() != 1.0 {
            return tape.apply(Operation::Power, x, exponent);
        }
        if degree == 3.0 {
            return tape.apply(Operation::Apply(Function::CubeRoot), x, x);
        }
        let [sign, size] = [Function::Sign, Function::Abs].map(|f| tape.apply(Operation::Apply(f), x, x));
        let root = tape.apply(Operation::Power, size, exponent);
        tape.apply(Operation::Multiply, sign, root)
    })
}

/// `value` does not depend on the variable.
pub fn trace_antiderivative(value: f64, x: f64, slope: f64) -> f64 {
    if entry_of(x).is_none() {
        return value;
    }
    TRACER.with_borrow_mut(|tracer| tracer.tape.record(Source::Antiderivative(x, slope), value))
}

pub fn trace_formula_at(formula: &[char], x: f64) -> Outcome<f64> {
    let decoded = encoding::decoded(formula);
    if entry_of(x).is_none() {
        return decoded.evaluator().checked_at(x);
    }
    TRACER.with_borrow_mut(|tracer| {
        if tracer.is_symbolic() {
            tracer.tape.formulas.push(decoded.formula.clone());
            return Ok(tracer.tape.record(Source::Call(tracer.tape.formulas.len() - 1, x), f64::NAN));
        }
        if tracer.symbolic_count > 0 && decoded.evaluator().has_integral() {
            tracer.is_abandoned = true;
            return Ok(f64::NAN);
        }
        tracer.tape.replay(decoded.evaluator(), x)
    })
}

/// Ends the trace of this variable, and any inside it that were abandoned. `answer` gets its entry.
fn end<T>(variable: f64, answer: impl FnOnce(&mut Tracer, usize) -> T) -> T {
    let entry = entry_of(variable).expect("a trace's variable is active");
    TRACER.with_borrow_mut(|tracer| {
        while let Some((_, is_symbolic)) = tracer.traces.pop_if(|trace| trace.0 >= entry) {
            tracer.symbolic_count -= usize::from(is_symbolic);
        }
        let answer = answer(tracer, entry);
        if let Some(interrupted) = tracer.interrupted.take_if(|_| entry == 0) {
            *tracer = *interrupted;
        }
        answer
    })
}

/// Drops the traces that a failed program has left on this thread.
pub(crate) fn reset() {
    TRACER.take();
}

/// Ends a symbolic trace. Gives the encoded formula of `result`, or the empty text.
pub fn trace_formula(variable: f64, result: f64) -> String {
    end(variable, |tracer, variable| {
        let is_whole = !mem::take(&mut tracer.is_abandoned) && tracer.tape.fault.is_none();
        let formula = is_whole.then(|| tracer.formula(variable, result)).flatten();
        tracer.tape.truncate(variable);
        formula.as_ref().map(Formula::encode).unwrap_or_default()
    })
}

/// Ends a trace with the derivative of `result`.
pub fn trace_derivative(variable: f64, result: f64) -> Outcome<f64> {
    end(variable, |tracer, variable| {
        tracer.check_fault()?;
        // A function has no slope where it has no value.
        if tracer.symbolic_count == 0 && tracer.tape.value(result).is_nan() {
            return Ok(f64::NAN);
        }
        let derivative = tracer.tape.derivative(variable, result);
        tracer.check_fault().map(|()| derivative)
    })
}

/// Ends a trace with the encoded Taylor polynomial of `result`.
pub fn trace_series(variable: f64, result: f64, degree: i64) -> Outcome<String> {
    const FAULT: &str = "it takes a Taylor series that depends on its argument";
    end(variable, |tracer, variable| {
        let operands = tracer.tape.entries[variable..].iter().flat_map(|entry| entry.source.operands());
        if let Some(outer) = operands.chain([result]).find(|&x| entry_of(x).is_some_and(|at| at < variable)) {
            tracer.inspect(outer, Some(FAULT));
        }
        tracer.check_fault()?;
        match taylor::polynomial(&tracer.tape, variable, result, degree) {
            Err(_) if tracer.symbolic_count > 0 => {
                tracer.is_abandoned = true;
                Ok(String::new())
            }
            polynomial => Ok(polynomial?.encode()),
        }
    })
}
