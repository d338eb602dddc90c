//! Formulas of one variable, and their calculus.

mod canonical;
mod derivative;
mod evaluator;
mod formula;
mod function;
mod number;
mod print;
mod rewrite;
#[cfg(test)]
mod tests;

pub use evaluator::{Evaluator, Operation, Step};
pub use formula::{Formula, Integral, Node, Quadrature};
pub use function::Function;
pub use number::Number;
