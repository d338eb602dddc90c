//! The symbolic derivative. Each distinct node is differentiated once.

use std::collections::HashMap;

use super::{Formula, Function, Node};

impl Formula {
    pub fn derivative(&self) -> Formula {
        derive(self, &mut HashMap::new())
    }
}

fn derive(formula: &Formula, done: &mut HashMap<Formula, Formula>) -> Formula {
    if formula.is_constant() {
        return Formula::integer(0);
    }
    if let Some(known) = done.get(formula) {
        return known.clone();
    }
    let result = match formula.node() {
        Node::Number(_) | Node::Pi => Formula::integer(0),
        Node::Variable => Formula::integer(1),
        Node::Sum(terms) => Formula::sum(terms.iter().map(|term| derive(term, done))),
        Node::Product(factors) => Formula::sum((0..factors.len()).map(|index| {
            let mut factors = factors.clone();
            factors[index] = derive(&factors[index], done);
            Formula::product(factors)
        })),
        Node::Power(base, exponent) if exponent.is_constant() => match base.node() {
            // The plain rule would divide one overflow by another far from 0.
            Node::Apply(Function::Cosh, inner) if exponent.has_minus_sign() => {
                exponent * formula * inner.apply(Function::Tanh) * derive(inner, done)
            }
            _ => Formula::product([
                exponent.clone(),
                base.pow(&(exponent - Formula::integer(1))),
                derive(base, done),
            ]),
        },
        Node::Power(base, exponent) if base.is_zero() => Formula::integer(0) * exponent,
        Node::Power(base, exponent) => {
            formula
                * (derive(exponent, done) * base.apply(Function::Ln) + exponent * derive(base, done) / base)
        }
        Node::Apply(function, argument) => match (function, argument.node()) {
            (Function::Ln, Node::Apply(Function::Abs, inner)) => derive(inner, done) / inner,
            _ => slope(*function, argument) * derive(argument, done),
        },
        Node::Atan2(y, x) => (x * derive(y, done) - y * derive(x, done)) / (x.powi(2) + y.powi(2)),
        Node::Integral(integral, limit) => integral.integrand.substitute(limit) * derive(limit, done),
    };
    done.insert(formula.clone(), result.clone());
    result
}

/// The derivative of `function`, at `u`.
fn slope(function: Function, u: &Formula) -> Formula {
    use Function::*;
    let one = || Formula::integer(1);
    match function {
        Abs => u.apply(Sign),
        Sign | Floor | Ceil | Round | Trunc => Formula::integer(0),
        CubeRoot => u.apply(CubeRoot).powi(-2) * Formula::ratio(1, 3),
        Exp => u.apply(Exp),
        Ln => u.powi(-1),
        Log2 => (u * Formula::integer(2).apply(Ln)).powi(-1),
        Log10 => (u * Formula::integer(10).apply(Ln)).powi(-1),
        Sin => u.apply(Cos),
        Cos => -u.apply(Sin),
        Tan => u.apply(Cos).powi(-2),
        Sinh => u.apply(Cosh),
        Cosh => u.apply(Sinh),
        Tanh => u.apply(Cosh).powi(-2),
        Asin => (one() - u.powi(2)).sqrt().powi(-1),
        Acos => -(one() - u.powi(2)).sqrt().powi(-1),
        Atan => (one() + u.powi(2)).powi(-1),
        Erf => Formula::integer(2) * (-u.powi(2)).apply(Exp) / Formula::pi().sqrt(),
        Erfc => -slope(Erf, u),
        Asinh => (u.powi(2) + one()).sqrt().powi(-1),
        Acosh => (u.powi(2) - one()).sqrt().powi(-1),
        Atanh => (one() - u.powi(2)).powi(-1),
        Expm1 => u.apply(Exp),
        Log1p => (one() + u).powi(-1),
    }
}
