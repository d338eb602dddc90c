//! Polynomials whose coefficients are constant formulas, so that `PI` and `sqrt(2)` stay exact.

use super::super::{Formula, Node};
use super::shape::value;
use super::{n, x};

const MAX_DEGREE: usize = 40;

/// A coefficient with a longer formula becomes a float.
const MAX_COEFFICIENT_SIZE: usize = 30;

/// In rising powers. The last coefficient is not zero.
#[derive(Clone, PartialEq)]
pub struct Polynomial(Vec<Formula>);

/// The sum of two constants, which is 0 if only rounding or their form hides that.
pub fn plus(left: &Formula, right: &Formula) -> Formula {
    let sum = left + right;
    let is_exact = sum.as_number().is_some_and(|number| number.as_exact().is_some());
    if !is_exact && value(&sum).abs() <= 1e-13 * value(left).abs() { n(0) } else { bounded(sum) }
}

pub fn times(left: &Formula, right: &Formula) -> Formula {
    bounded(left * right)
}

/// Clears a square root from the denominator.
pub fn reciprocal(constant: &Formula) -> Formula {
    match constant.terms() {
        [p, q] if (p * p - q * q).as_number().is_some_and(|norm| !norm.is_zero()) => {
            times(&(p - q), &(p * p - q * q).powi(-1))
        }
        _ => constant.powi(-1),
    }
}

fn bounded(constant: Formula) -> Formula {
    match constant.size() {
        1 => constant,
        ..=MAX_COEFFICIENT_SIZE => constant.expand(),
        _ => Formula::float(value(&constant)),
    }
}

impl Polynomial {
    pub fn new(mut coefficients: Vec<Formula>) -> Polynomial {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Polynomial(coefficients)
    }

    pub fn one() -> Polynomial {
        Polynomial(vec![n(1)])
    }

    pub fn of(f: &Formula) -> Option<Polynomial> {
        let (top, bottom) = Polynomial::fraction(f)?;
        (bottom.degree() == 0).then(|| top.scaled(&reciprocal(&bottom.at(0))))
    }

    /// The numerator and denominator of a rational function.
    pub fn fraction(f: &Formula) -> Option<(Polynomial, Polynomial)> {
        let one = Polynomial::one;
        let checked = |top: Polynomial, bottom: Polynomial| {
            (top.degree().max(bottom.degree()) <= MAX_DEGREE && !bottom.is_zero()).then_some((top, bottom))
        };
        match f.node() {
            _ if f.is_constant() => Some((Polynomial::new(vec![f.clone()]), one())),
            Node::Variable => Some((Polynomial(vec![n(0), n(1)]), one())),
            Node::Sum(terms) => terms.iter().try_fold((Polynomial(Vec::new()), one()), |(a, b), term| {
                let (c, d) = Polynomial::fraction(term)?;
                let shared = b.gcd(&d);
                let (b_only, d_only) = (b.divide(&shared).0, d.divide(&shared).0);
                checked(a.times(&d_only).plus(&c.times(&b_only)), b.times(&d_only))
            }),
            Node::Product(factors) => factors.iter().try_fold((one(), one()), |(a, b), factor| {
                let (c, d) = Polynomial::fraction(factor)?;
                checked(a.times(&c), b.times(&d))
            }),
            Node::Power(base, exponent) => {
                let (k, (a, b)) = (exponent.as_integer()?, Polynomial::fraction(base)?);
                let (a, b) = if k < 0 { (b, a) } else { (a, b) };
                let k = usize::try_from(k.abs())
                    .ok()
                    .filter(|&k| k <= MAX_DEGREE / a.degree().max(b.degree()).max(1))?;
                checked(a.power(k), b.power(k))
            }
            _ => None,
        }
    }

    pub fn to_formula(&self) -> Formula {
        Formula::sum(self.0.iter().zip(0..).map(|(coefficient, k)| coefficient * x().powi(k)))
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The coefficient of `x^power`.
    pub fn at(&self, power: usize) -> Formula {
        self.0.get(power).cloned().unwrap_or_else(|| n(0))
    }

    pub fn scaled(&self, scale: &Formula) -> Polynomial {
        Polynomial::new(self.0.iter().map(|coefficient| times(coefficient, scale)).collect())
    }

    pub fn monic(&self) -> Polynomial {
        let Some((leading, lower)) = self.0.split_last() else { return self.clone() };
        let scale = reciprocal(leading);
        Polynomial(lower.iter().map(|coefficient| times(coefficient, &scale)).chain([n(1)]).collect())
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::new(
            (0..self.0.len().max(other.0.len())).map(|k| plus(&self.at(k), &other.at(k))).collect(),
        )
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        self.plus(&other.scaled(&n(-1)))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = vec![n(0); self.0.len() + other.0.len()];
        for (i, left) in self.0.iter().enumerate().filter(|(_, left)| !left.is_zero()) {
            for (j, right) in other.0.iter().enumerate().filter(|(_, right)| !right.is_zero()) {
                product[i + j] = plus(&product[i + j], &times(left, right));
            }
        }
        Polynomial::new(product)
    }

    pub fn power(&self, exponent: usize) -> Polynomial {
        (0..exponent).fold(Polynomial::one(), |power, _| power.times(self))
    }

    /// The quotient and the remainder. `divisor` is not zero.
    pub fn divide(&self, divisor: &Polynomial) -> (Polynomial, Polynomial) {
        let degree = divisor.degree();
        let scale = reciprocal(&divisor.at(degree));
        let mut rest = self.0.clone();
        let mut quotient = vec![n(0); rest.len().saturating_sub(degree)];
        for k in (0..quotient.len()).rev() {
            quotient[k] = times(&rest[k + degree], &scale);
            for j in 0..degree {
                rest[k + j] = plus(&rest[k + j], &-times(&quotient[k], &divisor.0[j]));
            }
        }
        rest.truncate(degree);
        (Polynomial::new(quotient), Polynomial::new(rest))
    }

    pub fn gcd(&self, other: &Polynomial) -> Polynomial {
        if other.is_zero() { self.monic() } else { other.gcd(&self.divide(other).1.monic()) }
    }

    pub fn derivative(&self) -> Polynomial {
        Polynomial::new(
            self.0.iter().zip(0..).skip(1).map(|(coefficient, k)| times(coefficient, &n(k))).collect(),
        )
    }

    pub fn antiderivative(&self) -> Formula {
        Formula::sum(self.0.iter().zip(1..).map(|(coefficient, k)| coefficient * x().powi(k) / n(k)))
    }
}
