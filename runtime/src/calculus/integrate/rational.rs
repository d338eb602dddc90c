//! Rational functions, by partial fractions.

use super::super::Formula;
use super::fractions::{Fraction, partial_fractions};
use super::quadratic::Quadratic;
use super::{Search, table};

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
