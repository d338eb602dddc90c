//! Powers, products and quotients of trigonometric functions.

use std::f64::consts::PI;

use super::super::Function::*;
use super::super::{Evaluator, Formula, Node};
use super::shape::*;
use super::substitution::common_slope;
use super::{Search, check, n, x};

const MAX_POWER: i64 = 24;

/// A power of the tangent, the secant or the cosecant, from the one two lower.
pub fn by_reduction(search: &mut Search, f: &Formula) -> Option<Formula> {
    let (base, exponent) = f.base_and_exponent();
    let k = exponent.as_integer().filter(|k| k.abs() <= MAX_POWER)?;
    match base.node() {
        Node::Apply(Tan, u) if *u == x() && k >= 2 => {
            Some(base.powi(k - 1) / n(k - 1) - search.integrate(&base.powi(k - 2))?)
        }
        Node::Apply(Sin | Cos, u) if *u == x() && k <= -3 => {
            let lower = n(k + 2) * search.integrate(&base.powi(k + 2))?;
            Some((base.powi(k + 1) * base.derivative() + lower) / n(k + 1))
        }
        _ => None,
    }
}

/// Substitutes the sine, the cosine or the tangent, as the symmetries of `f` suggest.
pub fn by_substitution(search: &mut Search, f: &Formula) -> Option<Formula> {
    let (sin, cos, t) = (x().apply(Sin), x().apply(Cos), placeholder());
    let g = without_tangents(f);
    in_terms_of(&g, &t, &(&t + n(1)))?;
    let values = Evaluator::new(f);
    let is_symmetric = |image: fn(f64) -> f64, sign: f64| {
        let differs = |x: f64| (values.at(image(x)) - sign * values.at(x)).abs() > 1e-9 * values.at(x).abs();
        ![0.37, 1.13, 2.03].into_iter().any(differs)
    };
    let (other, secant) = ((n(1) - t.powi(2)).sqrt(), (n(1) + t.powi(2)).sqrt());
    let is_polynomial = !any_part(&g, |part| part.base_and_exponent().1.has_minus_sign());
    let choices = [
        is_symmetric(|x| -x, -1.0).then(|| (in_terms_of(&(-&g / &sin), &other, &t), cos.clone())),
        is_symmetric(|x| PI - x, -1.0).then(|| (in_terms_of(&(&g / &cos), &t, &other), sin)),
        (is_symmetric(|x| x + PI, 1.0) && !is_polynomial)
            .then(|| (in_terms_of(&(&g * cos.powi(2)), &(&t / &secant), &secant.powi(-1)), x().apply(Tan))),
    ];
    let found = choices.into_iter().flatten().filter_map(|(g, u)| {
        let found = search.integrate(&factor_sums(&g?))?.substitute(&u);
        Some(without_jumps(&found)).filter(|found| check::has_derivative(found, f))
    });
    found.min_by_key(Formula::size)
}

/// Substitutes `tan(x/2)`, which makes any rational function of the sine and cosine rational.
pub fn by_half_angle(search: &mut Search, f: &Formula) -> Option<Formula> {
    let t = placeholder();
    let (sin, cos) = (n(2) * &t / (n(1) + t.powi(2)), (n(1) - t.powi(2)) / (n(1) + t.powi(2)));
    let g = in_terms_of(&without_tangents(f), &sin, &cos)? * n(2) / (n(1) + x().powi(2));
    let found = super::rational::by_partial_fractions(search, &g)?;
    Some(without_jumps(&found.substitute(&(x() / n(2)).apply(Tan))))
}

/// Turns a product of sines and cosines into a sum of single ones.
pub fn by_product_to_sum(search: &mut Search, f: &Formula) -> Option<Formula> {
    let (mut waves, mut rest) = (Vec::new(), Vec::new());
    for factor in f.factors() {
        let (base, exponent) = factor.base_and_exponent();
        match exponent.as_integer() {
            Some(k @ 1..=MAX_POWER) if is_wave(&base) => waves.extend((0..k).map(|_| base.clone())),
            _ => rest.push(factor.clone()),
        }
    }
    let sum = waves.iter().try_fold(n(1), |sum, wave| {
        let terms = sum.terms().iter().map(|term| {
            let (other, scale) = split_factors(term, is_wave);
            distribute(&(scale * product_as_sum(&other, wave)))
        });
        Some(Formula::sum(terms)).filter(|sum| sum.terms().len() <= 64)
    })?;
    search.rewritten(f, multiply(&sum, &Formula::product(rest))?)
}

/// Writes the functions of different linear angles as those of a single one.
pub fn by_common_angle(search: &mut Search, f: &Formula) -> Option<Formula> {
    let angles = arguments_of(f, &[Sin, Cos, Tan]);
    let unit = common_slope(&angles).filter(|_| angles.len() > 1)?;
    let (sin, cos) = ((&unit * x()).apply(Sin), (&unit * x()).apply(Cos));
    let mut g = without_tangents(f);
    for angle in angles {
        let multiple = (slope(&angle)? / &unit).as_integer().filter(|k| k.abs() <= 8)?;
        let (phase, sin) = (angle.substitute(&n(0)), n(multiple.signum()) * &sin);
        let (mut s, mut c) = (phase.apply(Sin), phase.apply(Cos));
        for _ in 0..multiple.abs() {
            (s, c) = (multiply(&s, &cos)? + multiply(&c, &sin)?, multiply(&c, &cos)? - multiply(&s, &sin)?);
        }
        g = g.replace(&angle.apply(Sin), &s).replace(&angle.apply(Cos), &c);
    }
    search.rewritten(f, g)
}

fn is_wave(f: &Formula) -> bool {
    matches!(f.node(), Node::Apply(Sin | Cos, u) if slope(u).is_some())
}

fn product_as_sum(left: &Formula, right: &Formula) -> Formula {
    let (Node::Apply(first, u), Node::Apply(second, v)) = (left.node(), right.node()) else {
        return left * right;
    };
    let (sum, difference) = (u + v, u - v);
    let doubled = match (first, second) {
        (Sin, Sin) => difference.apply(Cos) - sum.apply(Cos),
        (Sin, _) => sum.apply(Sin) + difference.apply(Sin),
        (_, Sin) => sum.apply(Sin) - difference.apply(Sin),
        _ => difference.apply(Cos) + sum.apply(Cos),
    };
    doubled / n(2)
}

fn without_tangents(f: &Formula) -> Formula {
    f.rewrite(|part| match part.node() {
        Node::Apply(Tan, u) if !u.is_constant() => u.apply(Sin) / u.apply(Cos),
        _ => part,
    })
}

/// `f` in a new variable, given `sin(x)` and `cos(x)` in terms of the placeholder.
fn in_terms_of(f: &Formula, sin: &Formula, cos: &Formula) -> Option<Formula> {
    in_new_variable(&f.replace(&x().apply(Sin), sin).replace(&x().apply(Cos), cos))
}

/// `atan(k*tan(u) + m)` jumps at each pole of the tangent. It differs from `u` by an angle that does not.
fn without_jumps(f: &Formula) -> Formula {
    let smooth = |argument: &Formula| {
        let [u] = &arguments_of(argument, &[Tan])[..] else { return None };
        let line = in_new_variable(&argument.replace(&u.apply(Tan), &placeholder()))?;
        let k = slope(&line)?;
        let sign = n(value(&k).signum() as i64);
        let (k, m) = (&sign * k, &sign * line.substitute(&n(0)));
        let (sin, cos) = ((n(2) * u).apply(Sin), (n(2) * u).apply(Cos));
        let above = (&k - n(1)) * &sin + &m * (n(1) + &cos);
        let below = &k + n(1) + (n(1) - &k) * cos + &m * sin;
        let is_below_positive = value(&m).powi(2) < 3.9 * value(&k);
        Some(
            sign * (u + if is_below_positive {
                (above / below).apply(Atan)
            } else {
                Formula::atan2(&above, &below)
            }),
        )
    };
    f.rewrite(|part| match part.node() {
        Node::Apply(Atan, argument) => smooth(argument).unwrap_or(part),
        _ => part,
    })
}
