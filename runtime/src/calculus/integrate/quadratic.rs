//! Whole and half powers of a quadratic, by reduction formulas.

use super::super::Formula;
use super::super::Function::*;
use super::fractions::{Fraction, partial_fractions};
use super::polynomial::{Polynomial, plus, times};
use super::shape::{distribute, expand, ratio_of, value};
use super::{Search, ln_abs, n, x};

const MAX_HALVES: i64 = 41;

/// `q = a*x^2 + b*x + c`, which is not a square.
pub struct Quadratic {
    polynomial: Polynomial,
    q: Formula,
    a: Formula,
    b: Formula,
    /// `4*a*c - b^2`.
    gap: Formula,
}

/// A rational function times the square root of a quadratic.
pub fn with_root(_: &mut Search, f: &Formula) -> Option<Formula> {
    let (root, quadratic, halves) = f.factors().iter().find_map(|factor| {
        let (base, exponent) = factor.base_and_exponent();
        let (halves, 2) = ratio_of(&exponent)? else { return None };
        Some((factor, Quadratic::new(&Polynomial::of(&base)?)?, halves))
            .filter(|_| halves.abs() <= MAX_HALVES)
    })?;
    if let Some(polynomial) = Polynomial::of(&(f / root)) {
        return quadratic.integrate(&polynomial, halves);
    }
    let (whole, fractions) = partial_fractions(&(f / root * quadratic.q.powi((halves + 1) / 2)))?;
    let mut terms = vec![quadratic.integrate(&whole, -1)?];
    for Fraction { top, bottom, power } in fractions.into_iter().filter(|fraction| !fraction.top.is_zero()) {
        terms.push(match bottom.degree() {
            1 => top.at(0) * quadratic.over_root_and_power(&-bottom.at(0), power)?,
            _ if bottom == quadratic.polynomial.monic() => {
                quadratic.a.powi(power) * quadratic.integrate(&top, -1 - 2 * power)?
            }
            _ => return None,
        });
    }
    Some(Formula::sum(terms))
}

impl Quadratic {
    pub fn new(polynomial: &Polynomial) -> Option<Quadratic> {
        let [c, b, a] = [0, 1, 2].map(|power| polynomial.at(power));
        let gap = plus(&times(&(n(4) * &a), &c), &-times(&b, &b));
        (polynomial.degree() == 2 && !gap.is_zero()).then(|| Quadratic {
            polynomial: polynomial.clone(),
            q: polynomial.to_formula(),
            a,
            b,
            gap,
        })
    }

    /// The integral of `top * q^(halves/2)`.
    pub fn integrate(&self, top: &Polynomial, halves: i64) -> Option<Formula> {
        if top.is_zero() {
            return Some(n(0));
        }
        // The remainder is a multiple of the derivative of `q`, and a constant.
        let (quotient, remainder) = top.divide(&self.polynomial);
        let multiple = remainder.at(1) / (n(2) * &self.a);
        let constant = plus(&remainder.at(0), &-times(&multiple, &self.b));
        let of_multiple = match halves {
            -2 if value(&self.gap) > 0.0 => self.q.apply(Ln),
            -2 => ln_abs(&self.q),
            _ => self.raised(halves + 2) * Formula::ratio(2, halves + 2),
        };
        let of_constant = if constant.is_zero() { n(0) } else { constant * self.power(halves)? };
        Some(distribute(&(multiple * of_multiple + of_constant + self.integrate(&quotient, halves + 2)?)))
    }

    fn raised(&self, halves: i64) -> Formula {
        self.q.pow(&Formula::ratio(halves, 2))
    }

    /// The integral of `q^(halves/2)`.
    fn power(&self, halves: i64) -> Option<Formula> {
        let Quadratic { a, b, gap, .. } = self;
        let centred = x() + b / (n(2) * a);
        let slope = n(2) * a * &centred;
        let is_gap_positive = value(gap) > 0.0;
        let root = if is_gap_positive { gap.sqrt() } else { (-gap).sqrt() };
        Some(match halves {
            0 => x(),
            -2 if is_gap_positive => n(2) * (slope / &root).apply(Atan) / root,
            -2 => {
                let half_width = &root / (n(2) * a);
                (ln_abs(&(&centred - &half_width)) - ln_abs(&(centred + half_width))) / root
            }
            -1 if value(a) > 0.0 => {
                let sum = a.sqrt() * centred + self.raised(1);
                (if is_gap_positive { sum.apply(Ln) } else { ln_abs(&sum) }) / a.sqrt()
            }
            -1 if is_gap_positive => return None,
            -1 => (-slope / root).apply(Asin) / (-a).sqrt(),
            -3 => n(2) * slope * self.raised(-1) / gap,
            ..-3 => {
                let lower = n(2 * (halves + 3)) * a * self.power(halves + 2)?;
                distribute(&((lower - slope * self.raised(halves + 2)) * Formula::ratio(2, halves + 2) / gap))
            }
            1.. => {
                let lower = Formula::ratio(halves, 2) * gap * self.power(halves - 2)?;
                distribute(&((slope * self.raised(halves) + lower) / (n(2 * (halves + 1)) * a)))
            }
        })
    }

    /// The integral of `1 / ((x - pole)^power * sqrt(q))`.
    fn over_root_and_power(&self, pole: &Formula, power: i64) -> Option<Formula> {
        // `q` is `a*y^2 + b*y + c`.
        let (y, a, root) = (x() - pole, &self.a, self.raised(1));
        let (b, c) = (expand(&(n(2) * a * pole + &self.b))?, expand(&self.q.substitute(pole))?);
        let line = &b * &y + n(2) * &c;
        let (mut before, mut last) = (n(0), n(0));
        for k in 1..=power {
            let next = if c.is_zero() {
                (&root / y.powi(k) - n(1 - k) * a * &last) / (Formula::ratio(1 - 2 * k, 2) * &b)
            } else if k > 1 {
                let lower = n(2 - k) * a * &before + Formula::ratio(3 - 2 * k, 2) * &b * &last;
                (&root / y.powi(k - 1) - lower) / (n(1 - k) * &c)
            } else if value(&c) > 0.0 {
                -ln_abs(&((&line / n(2) + c.sqrt() * &root) / &y)) / c.sqrt()
            } else {
                (&line / (n(2) * (-&c).sqrt() * &root)).apply(Atan) / (-&c).sqrt()
            };
            (before, last) = (last, distribute(&next));
        }
        Some(last)
    }
}
