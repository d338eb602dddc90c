//! Integration by parts.

use super::super::Function::*;
use super::super::{Formula, Node};
use super::polynomial::Polynomial;
use super::shape::{multiply, split_factors};
use super::{Search, n};

pub fn by_parts(search: &mut Search, f: &Formula) -> Option<Formula> {
    let (inverse, rest) = split_factors(f, is_inverse_function);
    if !inverse.is_one() {
        let v = search.integrate(&rest)?;
        return Some(&inverse * &v - search.integrate(&(v * inverse.derivative()))?);
    }
    let (mut u, mut v) = split_factors(f, |factor| Polynomial::of(factor).is_some());
    if v.is_one() || u.is_one() || !v.factors().iter().all(is_transcendental) {
        return None;
    }
    // A polynomial is differentiated until it vanishes.
    let mut terms = Vec::new();
    for _ in 0..=Polynomial::of(&u)?.degree() {
        v = search.integrate(&v)?;
        terms.push(multiply(&u, &v)?);
        u = Polynomial::of(&u)?.derivative().scaled(&n(-1)).to_formula();
    }
    Some(Formula::sum(terms))
}

/// Whether it is a power of a function whose derivative is simpler.
fn is_inverse_function(factor: &Formula) -> bool {
    let (base, exponent) = factor.base_and_exponent();
    matches!(
        base.node(),
        Node::Apply(Ln | Asin | Acos | Atan | Erf | Erfc | Log1p | Asinh | Acosh | Atanh, _)
    ) && exponent.as_integer().is_some_and(|k| k > 0)
}

fn is_transcendental(factor: &Formula) -> bool {
    matches!(factor.base_and_exponent().0.node(), Node::Apply(Exp | Sin | Cos | Tan | Sinh | Cosh | Tanh, _))
}
