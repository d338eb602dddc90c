//! Formulas of one variable, and their calculus.

mod canonical;
mod derivative;
mod encoding;
mod evaluator;
mod formula;
mod function;
pub mod integrate;
mod latex;
mod linear;
mod number;
pub(crate) mod opaque;
pub mod primitives;
mod print;
pub mod quadrature;
mod reads;
mod rewrite;
mod series;
mod tape;
mod taylor;
#[cfg(test)]
mod tests;
pub mod trace;

pub use evaluator::{Evaluator, Operation, Step};
pub use formula::{Formula, Integral, Node, Quadrature};
pub use function::Function;
pub use number::Number;
