//! A formula as a row of float operations.
//!
//! The runtime interprets the steps, and the compiler turns the same steps into native code, so both
//! give the same bits.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use super::{Formula, Function, Integral, Node, Number};
use crate::failure::Outcome;
use crate::float::{float_atan2, float_power, float_remainder};
use crate::special::{float_gamma, float_hypot, float_ln_gamma, polygamma};

/// A higher whole power is left to `pow`, which rounds once.
const MAX_MULTIPLIED_POWER: i64 = 16;

/// An operation on one float or two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Atan2,
    Negate,
    Sqrt,
    Apply(Function),
    Hypot,
    Gamma,
    LnGamma,
    /// Of an order and a point. Only derivatives make it, so it is not among [`Operation::ALL`].
    Polygamma,
}

impl Operation {
    #[rustfmt::skip]
    pub const ALL: &[Operation] = {
        use {Function::*, Operation::*};
        &[
            Add, Subtract, Multiply, Divide, Remainder, Power, Atan2, Negate, Sqrt,
            Apply(Abs), Apply(Sign), Apply(Floor), Apply(Ceil), Apply(Round), Apply(Trunc), Apply(CubeRoot),
            Apply(Exp), Apply(Ln), Apply(Log2), Apply(Log10), Apply(Sin), Apply(Cos), Apply(Tan),
            Apply(Sinh), Apply(Cosh), Apply(Tanh), Apply(Asin), Apply(Acos), Apply(Atan),
            Apply(Erf), Apply(Erfc), Apply(Expm1), Apply(Log1p), Apply(Asinh), Apply(Acosh), Apply(Atanh),
            Hypot, Gamma, LnGamma,
        ]
    };

    /// Its place in [`Operation::ALL`].
    pub fn code(self) -> i64 {
        Operation::ALL.iter().position(|&known| known == self).expect("every operation is listed") as i64
    }

    /// An operation on one float ignores `right`.
    #[inline]
    pub fn at(self, left: f64, right: f64) -> f64 {
        match self {
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Divide => left / right,
            Operation::Remainder => float_remainder(left, right),
            Operation::Power => float_power(left, right),
            Operation::Atan2 => float_atan2(left, right),
            Operation::Negate => -left,
            Operation::Sqrt => left.sqrt(),
            Operation::Apply(function) => function.at(left),
            Operation::Hypot => float_hypot(left, right),
            Operation::Gamma => float_gamma(left),
            Operation::LnGamma => float_ln_gamma(left),
            Operation::Polygamma => polygamma(left, right),
        }
    }
}

/// Its operands are the numbers of earlier steps.
pub enum Step {
    Variable,
    Constant(f64),
    Operate(Operation, usize, usize),
    Integral(Arc<Integral>, usize),
}

pub struct Evaluator {
    steps: Vec<Step>,
}

impl Evaluator {
    pub fn new(formula: &Formula) -> Evaluator {
        let mut compiler = Compiler::default();
        let result = compiler.formula(formula);
        compiler.steps.truncate(result + 1);
        Evaluator { steps: compiler.steps }
    }

    /// The last one gives the result.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn has_integral(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Integral(..)))
    }

    /// The value, which is NaN outside the domain and where an integral fails.
    pub fn at(&self, x: f64) -> f64 {
        self.checked_at(x).unwrap_or(f64::NAN)
    }

    /// The value, or the error of an integral.
    pub fn checked_at(&self, x: f64) -> Outcome<f64> {
        const SMALL: usize = 32;
        match self.steps.len() {
            ..=SMALL => self.run(x, &mut [0.0; SMALL]),
            count => self.run(x, &mut vec![0.0; count]),
        }
    }

    fn run(&self, x: f64, values: &mut [f64]) -> Outcome<f64> {
        for (index, step) in self.steps.iter().enumerate() {
            values[index] = match *step {
                Step::Variable => x,
                Step::Constant(value) => value,
                Step::Operate(operation, left, right) => operation.at(values[left], values[right]),
                Step::Integral(ref integral, limit) => integral.up_to(values[limit])?,
            };
        }
        Ok(values[self.steps.len() - 1])
    }
}

#[derive(Default)]
struct Compiler {
    steps: Vec<Step>,
    formulas: HashMap<Formula, usize>,
    operations: HashMap<(Operation, usize, usize), usize>,
    constants: HashMap<u64, usize>,
}

impl Compiler {
    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn constant(&mut self, value: f64) -> usize {
        *self.constants.entry(value.to_bits()).or_insert_with(|| {
            self.steps.push(Step::Constant(value));
            self.steps.len() - 1
        })
    }

    fn operate(&mut self, operation: Operation, left: usize, right: usize) -> usize {
        if let (&Step::Constant(left), &Step::Constant(right)) = (&self.steps[left], &self.steps[right]) {
            return self.constant(operation.at(left, right));
        }
        *self.operations.entry((operation, left, right)).or_insert_with(|| {
            self.steps.push(Step::Operate(operation, left, right));
            self.steps.len() - 1
        })
    }

    fn formula(&mut self, formula: &Formula) -> usize {
        if let Some(&known) = self.formulas.get(formula) {
            return known;
        }
        let step = match formula.node() {
            Node::Number(number) => self.constant(number.to_f64()),
            Node::Pi => self.constant(PI),
            Node::Variable => self.push(Step::Variable),
            Node::Sum(terms) => {
                let first = self.formula(&terms[0]);
                terms[1..].iter().fold(first, |total, term| {
                    let (coefficient, factors) = term.coefficient_and_factors();
                    let size = self.product(&coefficient.abs(), factors);
                    let operation =
                        if coefficient.is_negative() { Operation::Subtract } else { Operation::Add };
                    self.operate(operation, total, size)
                })
            }
            Node::Product(_) | Node::Power(..) => {
                let (coefficient, factors) = formula.coefficient_and_factors();
                self.product(&coefficient, factors)
            }
            Node::Apply(function, argument) => {
                let argument = self.formula(argument);
                self.operate(Operation::Apply(*function), argument, argument)
            }
            Node::Atan2(y, x) => {
                let (y, x) = (self.formula(y), self.formula(x));
                self.operate(Operation::Atan2, y, x)
            }
            Node::Integral(integral, limit) => {
                let limit = self.formula(limit);
                self.push(Step::Integral(integral.clone(), limit))
            }
        };
        self.formulas.insert(formula.clone(), step);
        step
    }

    /// Divides last, as the printed formula does: `x^3/3` is exact where `x^3` is a multiple of 3.
    fn product(&mut self, coefficient: &Number, factors: &[Formula]) -> usize {
        let (top, bottom) = match coefficient.as_ratio() {
            Some((top, bottom)) if top.abs().max(bottom) < 1 << 53 => (top as f64, bottom as f64),
            _ => (coefficient.to_f64(), 1.0),
        };
        let mut above = (top.abs() != 1.0).then(|| self.constant(top));
        let mut below = (bottom != 1.0).then(|| self.constant(bottom));
        for factor in factors {
            let (side, step) = match factor.node() {
                Node::Power(base, exponent) if exponent.has_minus_sign() => {
                    (&mut below, self.power(base, &-exponent))
                }
                Node::Power(base, exponent) => (&mut above, self.power(base, exponent)),
                _ => (&mut above, self.formula(factor)),
            };
            *side = Some(side.map_or(step, |so_far| self.operate(Operation::Multiply, so_far, step)));
        }
        let above = match above {
            None => self.constant(top),
            Some(above) if top == -1.0 => self.operate(Operation::Negate, above, above),
            Some(above) => above,
        };
        below.map_or(above, |below| self.operate(Operation::Divide, above, below))
    }

    fn power(&mut self, base: &Formula, exponent: &Formula) -> usize {
        let base = self.formula(base);
        match exponent.as_number().and_then(Number::as_ratio) {
            Some((whole @ 1..=MAX_MULTIPLIED_POWER, 1)) => self.whole_power(base, whole),
            Some((halves @ 1..=MAX_MULTIPLIED_POWER, 2)) => {
                let root = self.operate(Operation::Sqrt, base, base);
                if halves == 1 {
                    return root;
                }
                let whole = self.whole_power(base, halves / 2);
                self.operate(Operation::Multiply, whole, root)
            }
            _ => {
                let exponent = self.formula(exponent);
                self.operate(Operation::Power, base, exponent)
            }
        }
    }

    fn whole_power(&mut self, base: usize, exponent: i64) -> usize {
        if exponent == 1 {
            return base;
        }
        let half = self.whole_power(base, exponent / 2);
        let square = self.operate(Operation::Multiply, half, half);
        if exponent % 2 == 0 { square } else { self.operate(Operation::Multiply, square, base) }
    }
}
