//! The simplifier: the constructors that keep formulas in canonical form.
//!
//! No rule changes a value at a point where the formula is defined, so `sqrt(x^2)` is `abs(x)`, and
//! `ln(x^2)` stays. A rule may fill a gap in the domain, as `x/x` to 1 does. Products of sums are not
//! multiplied out, since that loses digits.

use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Formula, Function, Node, Number};

/// A higher power of a product stays whole, since its factors' powers could overflow where it does not.
const MAX_SPREAD_POWER: i64 = 12;

impl Formula {
    pub fn sum(terms: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts: Vec<(Formula, Number)> = Vec::new();
        for term in terms {
            let (scale, inner) = match term.coefficient_and_factors() {
                (scale, [inner]) => (scale, inner),
                _ => (1.into(), &term),
            };
            parts.extend(inner.terms().iter().map(|term| (term.clone(), scale.clone())));
        }
        let mut like: BTreeMap<&[Formula], Number> = BTreeMap::new();
        for (term, scale) in &parts {
            let (coefficient, factors) = term.coefficient_and_factors();
            let coefficient = &coefficient * scale;
            like.entry(factors).and_modify(|total| *total = &*total + &coefficient).or_insert(coefficient);
        }
        let mut terms: Vec<(f64, Formula)> = (like.into_iter())
            .filter(|(_, coefficient)| !coefficient.is_zero())
            .map(|(factors, coefficient)| scaled(coefficient, factors.to_vec()))
            .map(|term| (degree(&term), term))
            .collect();
        let place = |term: &Formula| (term.is_constant(), term.as_number().is_some());
        terms.sort_by(|left, right| place(&left.1).cmp(&place(&right.1)).then(right.0.total_cmp(&left.0)));
        match terms.len() {
            0 => Formula::integer(0),
            1 => terms.remove(0).1,
            _ => Formula::from_node(Node::Sum(terms.into_iter().map(|(_, term)| term).collect())),
        }
    }

    pub fn product(factors: impl IntoIterator<Item = Formula>) -> Formula {
        let mut coefficient = Number::from(1);
        let mut by_base: BTreeMap<Formula, Vec<Formula>> = BTreeMap::new();
        let mut exponentials = Vec::new();
        for whole in factors {
            for factor in whole.factors() {
                match factor.node() {
                    Node::Number(number) => coefficient = &coefficient * number,
                    Node::Apply(Function::Exp, _) => exponentials.push(factor.clone()),
                    Node::Power(base, _) => by_base.entry(base.clone()).or_default().push(factor.clone()),
                    _ => by_base.entry(factor.clone()).or_default().push(factor.clone()),
                }
            }
        }
        if coefficient.is_zero() {
            return Formula::integer(0);
        }
        let mut has_merged = exponentials.len() > 1;
        if has_merged {
            let arguments = exponentials.iter().flat_map(|factor| factor.node().children().cloned());
            exponentials = vec![Formula::sum(arguments).apply(Function::Exp)];
        }
        for factor in exponentials {
            by_base.entry(factor.clone()).or_default().push(factor);
        }
        let mut factors = Vec::new();
        for (base, mut powers) in by_base {
            if powers.len() > 1 {
                has_merged = true;
                let exponent = Formula::sum(powers.iter().map(|power| power.base_and_exponent().1));
                powers = vec![base.pow(&exponent)];
            }
            factors.append(&mut powers);
        }
        // A merged power may be a number or a product, or have another base.
        if has_merged {
            return Formula::product(factors.into_iter().chain([Formula::number(coefficient)]));
        }
        match &factors[..] {
            [sum] if coefficient.as_integer() == Some(-1) && sum.terms().len() > 1 => {
                Formula::sum(sum.terms().iter().map(|term| -term))
            }
            _ => scaled(coefficient, factors),
        }
    }

    pub fn pow(&self, exponent: &Formula) -> Formula {
        if exponent.is_zero() || self.is_one() {
            return Formula::integer(1);
        }
        if exponent.is_one() {
            return self.clone();
        }
        let whole = exponent.as_integer();
        let is_even = |n: i64| n % 2 == 0;
        let simpler = match self.node() {
            Node::Number(base) => exponent.as_number().and_then(|exponent| number_power(base, exponent)),
            Node::Apply(Function::Exp, argument) => Some((argument * exponent).apply(Function::Exp)),
            Node::Apply(Function::Abs, argument) if whole.is_some_and(is_even) => {
                Some(argument.pow(exponent))
            }
            Node::Apply(Function::CubeRoot, argument) => {
                whole.filter(|n| n % 3 == 0).map(|n| argument.powi(n / 3))
            }
            Node::Power(base, inner) if whole.is_some() => Some(base.pow(&(inner * exponent))),
            Node::Power(base, inner) => match (inner.as_number(), exponent.as_number()) {
                (Some(Number::Exact(_)), Some(Number::Exact(_))) => Some(match inner.as_integer() {
                    Some(n) if is_even(n) => base.apply(Function::Abs).pow(&(inner * exponent)),
                    _ => base.pow(&(inner * exponent)),
                }),
                _ => None,
            },
            Node::Product(factors) if whole.is_some_and(|n| n.abs() <= MAX_SPREAD_POWER) => {
                Some(Formula::product(factors.iter().map(|factor| factor.pow(exponent))))
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| Formula::from_node(Node::Power(self.clone(), exponent.clone())))
    }

    pub fn powi(&self, exponent: i64) -> Formula {
        self.pow(&Formula::integer(exponent))
    }

    pub fn sqrt(&self) -> Formula {
        self.pow(&Formula::ratio(1, 2))
    }

    /// `function` of this formula.
    pub fn apply(&self, function: Function) -> Formula {
        if self.has_minus_sign() && function.is_even() {
            return (-self).apply(function);
        }
        if self.has_minus_sign() && function.is_odd() {
            return -(-self).apply(function);
        }
        match (function, self.node()) {
            (Function::Ln, Node::Apply(Function::Exp, inner)) => inner.clone(),
            (Function::Abs, _) if self.is_never_negative() => self.clone(),
            _ => special_value(function, self)
                .unwrap_or_else(|| Formula::from_node(Node::Apply(function, self.clone()))),
        }
    }

    pub fn atan2(y: &Formula, x: &Formula) -> Formula {
        Formula::from_node(Node::Atan2(y.clone(), x.clone()))
    }

    /// Whether its form shows that it is at least 0 wherever it is defined.
    pub fn is_never_negative(&self) -> bool {
        const MAX_SIZE: usize = 200;
        match self.node() {
            Node::Number(number) => !number.is_negative(),
            Node::Pi | Node::Apply(Function::Abs | Function::Exp | Function::Cosh | Function::Acos, _) => {
                true
            }
            _ if self.size() > MAX_SIZE => false,
            Node::Sum(parts) | Node::Product(parts) => parts.iter().all(Formula::is_never_negative),
            Node::Power(base, exponent) => {
                let ratio = exponent.as_number().and_then(Number::as_ratio);
                ratio.is_some_and(|(top, bottom)| bottom > 1 || top % 2 == 0) || base.is_never_negative()
            }
            _ => false,
        }
    }
}

/// The product of a coefficient that is not zero and factors that are canonical together.
fn scaled(coefficient: Number, mut factors: Vec<Formula>) -> Formula {
    if !coefficient.is_one() || factors.is_empty() {
        factors.insert(0, Formula::number(coefficient));
    }
    if factors.len() == 1 { factors.remove(0) } else { Formula::from_node(Node::Product(factors)) }
}

/// The power of the variable that a term grows like, counting functions as constants.
fn degree(term: &Formula) -> f64 {
    let of_base = |base: &Formula| match base.node() {
        Node::Variable => 1.0,
        Node::Sum(terms) => degree_of_monomial(&terms[0]),
        _ => 0.0,
    };
    term.factors().iter().map(|factor| degree_of_power(factor, of_base)).fold(0.0, |total, part| total + part)
}

fn degree_of_monomial(term: &Formula) -> f64 {
    let of_base = |base: &Formula| if matches!(base.node(), Node::Variable) { 1.0 } else { 0.0 };
    term.factors().iter().map(|factor| degree_of_power(factor, of_base)).sum()
}

fn degree_of_power(factor: &Formula, of_base: impl Fn(&Formula) -> f64) -> f64 {
    match factor.node() {
        Node::Power(base, exponent) => exponent.as_number().map_or(0.0, |n| n.to_f64() * of_base(base)),
        _ => of_base(factor),
    }
}

/// A power of numbers, unless it is a root of a whole number that cannot be reduced.
fn number_power(base: &Number, exponent: &Number) -> Option<Formula> {
    if let Some(whole) = exponent.as_integer() {
        return Some(Formula::number(base.power(whole)));
    }
    let (Some((top @ 1.., bottom)), Some((power, root @ ..=12))) = (base.as_ratio(), exponent.as_ratio())
    else {
        return Some(Formula::number(Number::float(base.to_f64().powf(exponent.to_f64()))));
    };
    if bottom > 1 {
        return Some(
            Formula::integer(top).pow(&Formula::ratio(power, root))
                * Formula::integer(bottom).pow(&Formula::ratio(-power, root)),
        );
    }
    if !(0..root).contains(&power) {
        let fraction = Formula::integer(top).pow(&Formula::ratio(power.rem_euclid(root), root));
        return Some(Formula::number(base.power(power.div_euclid(root))) * fraction);
    }
    let nearest = (top as f64).powf(1.0 / root as f64).round() as i64;
    let (factor, raised) = [nearest].into_iter().chain(2..nearest.min(100)).find_map(|factor| {
        let raised = factor.checked_pow(root as u32)?;
        (factor > 1 && top % raised == 0).then_some((factor, raised))
    })?;
    Some(
        Formula::integer(factor).powi(power)
            * Formula::integer(top / raised).pow(&Formula::ratio(power, root)),
    )
}

/// A function's value at a constant, where that is simpler than the application.
fn special_value(function: Function, argument: &Formula) -> Option<Formula> {
    use Function::*;
    let (coefficient, factors) = argument.coefficient_and_factors();
    let of_pi = |top, bottom| Formula::ratio(top, bottom) * Formula::pi();
    match factors {
        [] => {
            let value = Number::float(function.at(coefficient.to_f64()));
            let is_exact = match (function, coefficient.as_ratio()) {
                (Asin, Some((1, 1))) | (Acos, Some((0, 1))) => return Some(of_pi(1, 2)),
                (Atan, Some((1, 1))) => return Some(of_pi(1, 4)),
                (Ln | Acos, Some((1, 1))) | (_, Some((0, 1))) => true,
                (Log2 | Log10 | CubeRoot, _) => value.as_integer().is_some(),
                _ => function.is_step(),
            };
            (is_exact || coefficient.as_exact().is_none()).then(|| Formula::number(value))
        }
        [only] if matches!(only.node(), Node::Pi) => {
            let twelfths = (&coefficient * &12.into()).as_integer()?.rem_euclid(24);
            match function {
                Sin => sine_of_twelfths(twelfths),
                Cos => sine_of_twelfths(twelfths + 6),
                Tan if twelfths % 12 != 6 => {
                    Some(sine_of_twelfths(twelfths)? / sine_of_twelfths(twelfths + 6)?)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn sine_of_twelfths(twelfths: i64) -> Option<Formula> {
    let quarters = match 6 - (twelfths % 12 - 6).abs() {
        0 => 0,
        angle @ 2..=4 => angle - 1,
        6 => 4,
        _ => return None,
    };
    Some(Formula::integer(quarters).sqrt() * Formula::ratio(if twelfths % 24 < 12 { 1 } else { -1 }, 2))
}

macro_rules! operator {
    ($trait:ident $method:ident |$left:ident, $right:ident| $body:expr) => {
        operator!($trait $method Formula, Formula, |$left, $right| $body);
        operator!($trait $method Formula, &Formula, |$left, $right| $body);
        operator!($trait $method &Formula, Formula, |$left, $right| $body);
        operator!($trait $method &Formula, &Formula, |$left, $right| $body);
    };
    ($trait:ident $method:ident $own:ty, $other:ty, |$left:ident, $right:ident| $body:expr) => {
        impl $trait<$other> for $own {
            type Output = Formula;

            fn $method(self, other: $other) -> Formula {
                let ($left, $right): (Formula, Formula) = (self.clone(), other.clone());
                $body
            }
        }
    };
}

operator!(Add add |left, right| Formula::sum([left, right]));
operator!(Sub sub |left, right| Formula::sum([left, right.neg()]));
operator!(Mul mul |left, right| Formula::product([left, right]));
operator!(Div div |left, right| Formula::product([left, right.powi(-1)]));

impl Neg for Formula {
    type Output = Formula;

    fn neg(self) -> Formula {
        Formula::product([Formula::integer(-1), self])
    }
}

impl Neg for &Formula {
    type Output = Formula;

    fn neg(self) -> Formula {
        -self.clone()
    }
}
