//! Rational functions, by partial fractions.

use super::super::Formula;
use super::factor::factor;
use super::polynomial::{Polynomial, plus, reciprocal, times};
use super::quadratic::Quadratic;
use super::{Search, n, table};

/// `top / bottom^power`, where `bottom` is monic, linear or quadratic, and of a higher degree than `top`.
pub struct Fraction {
    pub top: Polynomial,
    pub bottom: Polynomial,
    pub power: i64,
}

pub fn by_partial_fractions(_: &mut Search, f: &Formula) -> Option<Formula> {
    let (whole, fractions) = partial_fractions(f)?;
    let mut terms = vec![whole.antiderivative()];
    for Fraction { top, bottom, power } in fractions {
        terms.push(match Quadratic::new(&bottom) {
            Some(quadratic) => quadratic.integrate(&top, -2 * power)?,
            None => top.at(0) * table::power(&bottom.to_formula().powi(-power))?,
        });
    }
    Some(Formula::sum(terms))
}

/// The polynomial part of a rational function, and the rest.
pub fn partial_fractions(f: &Formula) -> Option<(Polynomial, Vec<Fraction>)> {
    let (top, bottom) = Polynomial::fraction(f)?;
    let shared = bottom.gcd(&top).scaled(&bottom.at(bottom.degree()));
    if shared.is_zero() {
        return None;
    }
    let bottom = bottom.divide(&shared).0;
    if bottom.is_zero() {
        return None;
    }
    let (whole, top) = top.divide(&shared).0.divide(&bottom);
    let mut fractions = Vec::new();
    for (factor, multiplicity) in factor(&bottom)? {
        let others = bottom.divide(&factor.power(multiplicity)).0;
        let inverse = inverse_modulo(&others, &factor);
        let mut rest = top.clone();
        for power in (1..=multiplicity as i64).rev() {
            let top = rest.divide(&factor).1.times(&inverse).divide(&factor).1;
            rest = rest.minus(&top.times(&others)).divide(&factor).0;
            fractions.push(Fraction { top, bottom: factor.clone(), power });
        }
    }
    Some((whole, fractions))
}

/// `modulus` is `x + c` or `x^2 + b*x + c`.
fn inverse_modulo(polynomial: &Polynomial, modulus: &Polynomial) -> Polynomial {
    let rest = polynomial.divide(modulus).1;
    let (p, q) = (rest.at(1), rest.at(0));
    if p.is_zero() {
        return Polynomial::new(vec![reciprocal(&q)]);
    }
    let conjugate = plus(&q, &-times(&p, &modulus.at(1)));
    let norm = plus(&times(&q, &conjugate), &times(&times(&p, &p), &modulus.at(0)));
    Polynomial::new(vec![conjugate, n(-1) * p]).scaled(&reciprocal(&norm))
}
