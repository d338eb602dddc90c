//! A formula as Vec3 for the same function of a float.
//!
//! The text never divides one whole number by another, except in a rational literal that stands
//! alone as a term or in brackets, and never raises a whole number to a whole power.

use std::fmt::{self, Debug, Display, Formatter};

use super::{Formula, Function, Node, Number};
use crate::write::float_text;

impl Display for Formula {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        formatter.write_str(&Printer { variable: "x" }.sum(self))
    }
}

impl Debug for Formula {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        Display::fmt(self, formatter)
    }
}

/// A term without its sign, as a fraction.
pub(super) struct Fraction {
    pub above: Vec<Formula>,
    pub below: Vec<Formula>,
}

impl Fraction {
    pub fn of(term: &Formula) -> Fraction {
        let (coefficient, factors) = term.coefficient_and_factors();
        let (top, bottom) = match coefficient.abs() {
            Number::Exact(value) if !reads_as_decimal(&coefficient) => {
                let (top, bottom) = value.into_parts();
                (Number::Exact(top.into()), Number::Exact(bottom.into()))
            }
            size => (size, 1.into()),
        };
        let unless_one = |number: Number| Vec::from_iter((!number.is_one()).then(|| Formula::number(number)));
        let mut fraction = Fraction { above: unless_one(top), below: unless_one(bottom) };
        for factor in factors {
            match factor.node() {
                Node::Power(base, exponent)
                    if exponent.has_minus_sign() && exponent.as_number().is_some() =>
                {
                    fraction.below.push(base.pow(&-exponent));
                }
                _ => fraction.above.push(factor.clone()),
            }
        }
        if fraction.above.is_empty() {
            fraction.above.push(Formula::integer(1));
        }
        fraction
    }
}

/// Whether a fraction is more familiar as a decimal, as 981/100 is.
fn reads_as_decimal(number: &Number) -> bool {
    number.as_ratio().is_some_and(|(top, bottom)| {
        let is_long = if bottom % 25 == 0 { top.abs() > 1 } else { bottom % 5 == 0 && top.abs() > 20 };
        is_long && 100_000_000 % bottom == 0 && top.abs() < 100_000_000
    })
}

/// A whole number's digits, or any other number as a float.
pub(super) fn digits(number: &Number) -> String {
    match number {
        Number::Exact(value) if value.is_int() => value.numerator().to_string(),
        _ => float_text(number.to_f64()).replace("inf", "INF").replace("nan", "NAN"),
    }
}

/// The terms with their signs between them. `1 - x^2` is not written with a leading minus.
pub(super) fn signed_terms(formula: &Formula, unsigned: impl Fn(&Formula) -> String) -> String {
    let mut terms: Vec<&Formula> = formula.terms().iter().collect();
    if matches!(terms[..], [first, second] if first.has_minus_sign() && !second.has_minus_sign()) {
        terms.reverse();
    }
    let mut text = String::new();
    for term in terms {
        text += match (text.is_empty(), term.has_minus_sign()) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        text += &unsigned(term);
    }
    text
}

pub(super) fn is_half(exponent: &Formula) -> bool {
    exponent.as_number().and_then(Number::as_ratio) == Some((1, 2))
}

struct Printer {
    variable: &'static str,
}

impl Printer {
    fn sum(&self, formula: &Formula) -> String {
        signed_terms(formula, |term| {
            let Fraction { above, below } = Fraction::of(term);
            let join = |factors: &[Formula]| Vec::from_iter(factors.iter().map(|f| self.factor(f))).join("*");
            match below.len() {
                0 => join(&above),
                1 => format!("{}/{}", join(&above), join(&below)),
                _ => format!("{}/({})", join(&above), join(&below)),
            }
        })
    }

    fn factor(&self, formula: &Formula) -> String {
        match formula.node() {
            Node::Number(number) => digits(number),
            Node::Pi => "PI".into(),
            Node::Variable => self.variable.into(),
            Node::Sum(_) | Node::Product(_) => format!("({})", self.sum(formula)),
            Node::Power(base, exponent) if is_half(exponent) => format!("sqrt({})", self.sum(base)),
            Node::Power(base, exponent) => format!("{}^{}", self.operand(base), self.operand(exponent)),
            Node::Apply(Function::Exp, argument) if argument.is_one() => "E".into(),
            Node::Apply(function, argument) => format!("{}({})", function.name(), self.sum(argument)),
            Node::Atan2(y, x) => format!("atan2({}, {})", self.sum(y), self.sum(x)),
            Node::Integral(integral, limit) => {
                let integrand = Printer { variable: "t" }.sum(&integral.integrand);
                let from = self.sum(&Formula::float(integral.from));
                format!("findIntegral((t) -> {integrand}, {from}, {})", self.sum(limit))
            }
        }
    }

    /// A side of `^`.
    fn operand(&self, formula: &Formula) -> String {
        let needs_brackets = match formula.node() {
            Node::Number(number) => number.is_negative() || !Fraction::of(formula).below.is_empty(),
            Node::Power(_, exponent) => !is_half(exponent),
            _ => false,
        };
        if needs_brackets { format!("({})", self.sum(formula)) } else { self.factor(formula) }
    }
}
