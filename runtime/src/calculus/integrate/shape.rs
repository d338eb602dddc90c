//! Questions about a formula's form, and changes of it, that several techniques share.

use super::super::Function::*;
use super::super::{Formula, Function, Node, Number};
use super::{n, x};

/// Its distinct parts that hold the variable, outermost first.
pub fn varying_parts(f: &Formula) -> Vec<Formula> {
    let mut parts = vec![f.clone()];
    let mut next = 0;
    while let Some(part) = parts.get(next).cloned() {
        for child in part.node().children() {
            if !child.is_constant() && !parts.contains(child) {
                parts.push(child.clone());
            }
        }
        next += 1;
    }
    parts
}

pub fn any_part(f: &Formula, test: impl Fn(&Formula) -> bool) -> bool {
    varying_parts(f).iter().any(test)
}

/// The distinct varying arguments of these functions in `f`.
pub fn arguments_of(f: &Formula, functions: &[Function]) -> Vec<Formula> {
    let mut arguments = Vec::new();
    for part in varying_parts(f) {
        match part.node() {
            Node::Apply(function, u) if functions.contains(function) && !arguments.contains(u) => {
                arguments.push(u.clone());
            }
            _ => {}
        }
    }
    arguments
}

/// The product of the factors that pass the test, and that of the others.
pub fn split_factors(f: &Formula, test: impl Fn(&Formula) -> bool) -> (Formula, Formula) {
    let (passed, others): (Vec<_>, Vec<_>) = f.factors().iter().cloned().partition(test);
    (Formula::product(passed), Formula::product(others))
}

pub fn split_constant(f: &Formula) -> (Formula, Formula) {
    split_factors(f, Formula::is_constant)
}

/// `a`, if `u` is `a*x + b`.
pub fn slope(u: &Formula) -> Option<Formula> {
    fn is_linear(u: &Formula) -> bool {
        match u.node() {
            Node::Sum(terms) => terms.iter().all(is_linear),
            Node::Product(factors) => {
                factors.iter().filter(|factor| !factor.is_constant()).count() <= 1
                    && factors.iter().all(is_linear)
            }
            _ => u.is_constant() || *u == x(),
        }
    }
    is_linear(u).then(|| u.derivative()).filter(|slope| !slope.is_zero())
}

pub fn ratio_of(f: &Formula) -> Option<(i64, i64)> {
    f.as_number().and_then(Number::as_ratio)
}

pub fn value(constant: &Formula) -> f64 {
    constant.as_number().map_or_else(|| constant.at(0.0), Number::to_f64)
}

/// Multiplies a constant into the sum that it scales.
pub fn distribute(f: &Formula) -> Formula {
    Formula::sum(f.terms().iter().map(|term| match split_constant(term) {
        (constant, sum) if sum.terms().len() > 1 => {
            Formula::sum(sum.terms().iter().map(|term| distribute(&(&constant * term))))
        }
        _ => term.clone(),
    }))
}

/// Multiplies out the sums at the top of `f`, unless that makes too many terms.
pub fn expand(f: &Formula) -> Option<Formula> {
    let mut terms = Vec::new();
    for term in f.terms() {
        let mut total = n(1);
        for factor in term.factors() {
            let (base, exponent) = factor.base_and_exponent();
            match (base.node(), exponent.as_integer()) {
                (Node::Sum(_), Some(times @ 1..=64)) => {
                    let base = expand(&base)?;
                    total = (0..times).try_fold(total, |total, _| multiply(&total, &base))?;
                }
                _ => total = multiply(&total, factor)?,
            }
        }
        terms.push(total);
    }
    Some(Formula::sum(terms))
}

/// Each term of one times each of the other, unless they are too many.
pub fn multiply(left: &Formula, right: &Formula) -> Option<Formula> {
    const MAX_TERMS: usize = 400;
    let products = left.terms().iter().flat_map(|left| right.terms().iter().map(move |right| left * right));
    (left.terms().len() * right.terms().len() <= MAX_TERMS).then(|| Formula::sum(products))
}

/// Takes out of each sum among the factors what its terms share, so that like sums cancel.
pub fn factor_sums(f: &Formula) -> Formula {
    Formula::product(f.factors().iter().map(|factor| {
        let (base, exponent) = factor.base_and_exponent();
        let (Node::Sum(terms), Some(_)) = (base.node(), exponent.as_integer()) else { return factor.clone() };
        let mut shared = Formula::number(terms[0].coefficient_and_factors().0);
        for candidate in terms[0].coefficient_and_factors().1 {
            let inner = candidate.base_and_exponent().0;
            let power_in = |term: &Formula| {
                let mut powers = term.factors().iter().map(Formula::base_and_exponent);
                powers
                    .find(|(base, power)| *base == inner && power.as_number().is_some())
                    .map(|found| found.1)
            };
            let powers: Option<Vec<_>> = terms.iter().map(power_in).collect();
            if let Some(lowest) = powers.and_then(|powers| powers.into_iter().min()) {
                shared = shared * inner.pow(&lowest);
            }
        }
        shared.pow(&exponent) * Formula::sum(terms.iter().map(|term| term / &shared)).pow(&exponent)
    }))
}

/// Writes logarithms and powers of constants with `ln` and `exp`.
pub fn to_natural_base(f: &Formula) -> Formula {
    f.rewrite(|part| match part.node() {
        _ if part.is_constant() => part,
        Node::Apply(Log2, u) => u.apply(Ln) / n(2).apply(Ln),
        Node::Apply(Log10, u) => u.apply(Ln) / n(10).apply(Ln),
        Node::Power(base, exponent) if base.is_constant() && value(base) > 0.0 => {
            (exponent * base.apply(Ln)).apply(Exp)
        }
        _ => part,
    })
}

/// Writes `exp(k*ln(u) + v)` as `u^k*exp(v)`.
pub fn from_exponentials(f: &Formula) -> Formula {
    f.rewrite(|part| {
        let Node::Apply(Exp, argument) = part.node() else { return part };
        let argument = distribute(argument);
        Formula::product(argument.terms().iter().map(|term| {
            let (logarithm, k) = split_factors(term, |factor| matches!(factor.node(), Node::Apply(Ln, _)));
            match logarithm.node() {
                Node::Apply(Ln, u) => u.pow(&k),
                _ => term.apply(Exp),
            }
        }))
    })
}

/// Stands for the new variable while the old one is still there. To the simplifier it is a constant
/// of which nothing is known, and no program's formula holds it.
pub fn placeholder() -> Formula {
    Formula::atan2(&Formula::number(Number::Float(f64::MIN_POSITIVE)), &n(-1))
}

/// The formula with the variable for the placeholder, if the old variable is gone.
pub fn in_new_variable(f: &Formula) -> Option<Formula> {
    f.is_constant().then(|| f.replace(&placeholder(), &x()))
}
