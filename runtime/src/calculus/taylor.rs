//! Taylor polynomials, with exact coefficients where the function and the point allow.

use super::series::Coefficients;
use super::tape::{Entry, Source, Tape, entry_of, expand};
use super::{Formula, Function, Number, Operation};
use crate::failure::{Outcome, Stop};
use crate::write::float_text;

/// Past this degree a factorial is no float.
const MAX_DEGREE: i64 = 170;

/// The most entries times the degree cubed for which fractions are fast enough, and the same for floats.
const EXACT_WORK: usize = 3_000_000;
const MAX_WORK: usize = 20_000_000_000;

/// The same for constants with a form, and the largest such form.
const FORMAL_WORK: usize = 30_000;
const MAX_CONSTANT_SIZE: usize = 8;

struct Numbers {
    is_exact: bool,
}

impl Numbers {
    fn number(&self, value: f64) -> Number {
        if self.is_exact { Number::float(value) } else { Number::Float(value) }
    }
}

impl Coefficients for Numbers {
    type Value = Number;

    fn constant(&mut self, value: f64) -> Number {
        self.number(value)
    }

    fn operate(&mut self, operation: Operation, left: &Number, right: &Number) -> Number {
        let exact = match (operation, left, right) {
            (_, Number::Float(_), _) | (_, _, Number::Float(_)) => None,
            (Operation::Add, ..) => Some(left + right),
            (Operation::Subtract, ..) => Some(left + &-right),
            (Operation::Multiply, ..) => Some(left * right),
            (Operation::Divide, ..) => Some(left * &right.power(-1)),
            _ => Formula::operate(operation, &Formula::number(left.clone()), &Formula::number(right.clone()))
                .and_then(|result| result.as_number().cloned()),
        };
        exact.unwrap_or_else(|| match operation.at(left.to_f64(), right.to_f64()) {
            whole if whole.fract() == 0.0 => self.number(whole),
            value => Number::Float(value),
        })
    }

    fn is_zero(&self, value: &Number) -> bool {
        value.to_f64() == 0.0
    }
}

/// Constants that keep their form while it is short, as `sqrt(2)/4` does.
struct Constants;

impl Coefficients for Constants {
    type Value = Formula;

    fn constant(&mut self, value: f64) -> Formula {
        Formula::float(value)
    }

    fn operate(&mut self, operation: Operation, left: &Formula, right: &Formula) -> Formula {
        let short =
            Formula::operate(operation, left, right).filter(|result| result.size() <= MAX_CONSTANT_SIZE);
        short.unwrap_or_else(|| Formula::number(Number::Float(operation.at(left.at(0.0), right.at(0.0)))))
    }

    fn is_zero(&self, value: &Formula) -> bool {
        value.is_zero()
    }
}

/// The polynomial of `result`, about the point of the entry `variable`.
pub fn polynomial(tape: &Tape, variable: usize, result: f64, degree: i64) -> Outcome<Formula> {
    if !(0..=MAX_DEGREE).contains(&degree) {
        return Err(Stop::error(format!(
            "a Taylor series has a degree from 0 to {MAX_DEGREE}, not {degree}"
        )));
    }
    let (point, order) = (tape.entries[variable].value, degree as usize);
    let mut terms = vec![Number::float(tape.value(result))];
    let mut forms = Vec::new();
    let mut is_smooth = point.is_finite();
    if let Some(last) = entry_of(result).filter(|&last| last >= variable && order > 0) {
        let entries = &tape.entries[variable..=last];
        let work = entries.len() * (order + 4).pow(3);
        if work > MAX_WORK || entries.len() * order > 1 << 24 {
            return Err(Stop::error(format!(
                "this function takes too many steps for a series of degree {degree}"
            )));
        }
        let mut numbers = Numbers { is_exact: work <= EXACT_WORK };
        terms = expand(&mut numbers, entries, variable, order, |numbers, x| numbers.number(tape.value(x)));
        let is_inexact = |term: &Number| matches!(term, Number::Float(_));
        if work <= FORMAL_WORK
            && terms.iter().any(is_inexact)
            && terms.iter().all(|term| term.to_f64().is_finite())
        {
            forms = expand(&mut Constants, entries, variable, order, |_, x| Formula::float(tape.value(x)));
        }
        is_smooth &= !entries.iter().any(|entry| is_at_break(tape, entry));
    }
    if !is_smooth || terms.iter().any(|term| !term.to_f64().is_finite()) {
        let point = float_text(point);
        return Err(Stop::error(format!("this function has no Taylor series of degree {degree} at {point}"))
            .with_help("each step of it must be defined and smooth there; `taylorSeries(f, n, at)` takes another point"));
    }
    let offset = Formula::variable() - Formula::float(point);
    Ok(Formula::sum(terms.into_iter().zip(0..).map(|(term, power)| {
        let size = term.to_f64().abs();
        let agrees = |form: &&Formula| (form.at(0.0) - term.to_f64()).abs() <= 1e-14 * size;
        let coefficient = match (forms.get(power as usize).filter(agrees), term) {
            (Some(form), Number::Float(_)) if form.as_number().is_none() => form.clone(),
            (_, Number::Float(value)) => Formula::float(value),
            (_, term) => Formula::number(term),
        };
        coefficient * offset.powi(power)
    })))
}

/// Whether the entry sits on a kink or a jump.
fn is_at_break(tape: &Tape, entry: &Entry) -> bool {
    let Source::Operate(operation, operand, _) = entry.source else { return false };
    let x = tape.value(operand);
    match operation {
        Operation::Apply(Function::Abs) => x == 0.0,
        Operation::Apply(step) if step.is_step() => step.at(x.next_down()) != step.at(x.next_up()),
        Operation::Remainder => entry.value == 0.0 && x != 0.0,
        _ => false,
    }
}
