//! What the library does with an encoded formula.

use super::Formula;
use super::encoding::decoded;
use crate::failure::{Outcome, Stop};

/// A formula that is larger as a tree is not written out.
const MAX_WRITTEN_SIZE: usize = 3000;

/// A formula whose encoding is longer, or that is deeper, is differentiated at a point.
const MAX_DIFFERENTIATED_LENGTH: usize = 100_000;
const MAX_DIFFERENTIATED_DEPTH: usize = 200;

/// `formula` is not empty.
pub fn formula_at(formula: &[char], x: f64) -> Outcome<f64> {
    decoded(formula).evaluator().checked_at(x)
}

/// Empty if `formula` is, or is too large.
pub fn formula_derivative(formula: &[char]) -> String {
    if formula.is_empty() || formula.len() > MAX_DIFFERENTIATED_LENGTH {
        return String::new();
    }
    let decoded = decoded(formula);
    if decoded.formula.depth() > MAX_DIFFERENTIATED_DEPTH {
        return String::new();
    }
    decoded.derivative.get_or_init(|| decoded.formula.derivative().encode()).clone()
}

/// The formula in Vec3, as in `x^2 - 2`. Empty if `formula` is, or is too large.
pub fn formula_text(formula: &[char]) -> String {
    let formula = Formula::decode(formula).filter(|formula| formula.size() <= MAX_WRITTEN_SIZE);
    formula.map(|formula| formula.to_string()).unwrap_or_default()
}

pub fn formula_latex(formula: &[char]) -> Outcome<String> {
    match Formula::decode(formula) {
        Some(formula) if formula.size() <= MAX_WRITTEN_SIZE => Ok(formula.to_latex()),
        Some(_) => Err(Stop::error("this function's formula is too long to write out")),
        None => Err(Stop::error("this function has no formula")
            .with_help("a formula neither branches on its argument nor iterates at length")),
    }
}

/// `x` itself. Traced, it gives a value that no longer depends on the variable.
pub fn float_detach(x: f64) -> f64 {
    x
}

/// `value` itself. Traced, it gives a function of `x` whose derivative is `slope`.
pub fn float_antiderivative(value: f64, _x: f64, _slope: f64) -> f64 {
    value
}

/// False. Traced, it says whether `x` depends on the variable.
pub fn float_varies(_x: f64) -> bool {
    false
}

/// Traced, this and [`float_unvaried`] enclose the call of a function that `method` samples at `x`.
pub fn float_watch(_method: &[char], _x: f64) -> i64 {
    0
}

/// `value` itself. Traced, it fails if the call depended on the variable.
pub fn float_unvaried(_method: &[char], _watch: i64, value: f64) -> f64 {
    value
}
