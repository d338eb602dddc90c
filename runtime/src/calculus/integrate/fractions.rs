//! The partial fractions of a rational function.

use super::super::Formula;
use super::factor::factor;
use super::n;
use super::polynomial::{Polynomial, plus, reciprocal, times};

/// `top / bottom^power`, where `bottom` is monic, linear or quadratic, and of a higher degree than `top`.
pub struct Fraction {
    pub top: Polynomial,
    pub bottom: Polynomial,
    pub power: i64,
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
