//! Substitution: of an inner function whose derivative is a factor, or of one that can be inverted.

use super::super::Function::*;
use super::super::{Formula, Node};
use super::polynomial::Polynomial;
use super::shape::*;
use super::{Search, check, n, x};

const MAX_CANDIDATES: usize = 24;
const MAX_ROOT: i64 = 12;

/// `g(u) * u'`.
pub fn of_inner_function(search: &mut Search, f: &Formula) -> Option<Formula> {
    // A polynomial reads best multiplied out, unless it has a high power.
    if Polynomial::of(f).is_some_and(|polynomial| polynomial.degree() <= 4) {
        return None;
    }
    let t = placeholder();
    let inner = varying_parts(f).into_iter().skip(1).filter(|u| *u != x()).take(MAX_CANDIDATES);
    let by_part = inner.filter_map(|u| {
        let slope = Some(u.derivative()).filter(|slope| !slope.is_zero())?;
        let quotients = [(f / &slope).replace(&u, &t), factor_sums(&f.replace(&u, &t)) / factor_sums(&slope)];
        Some((quotients.iter().find_map(in_new_variable)?, u))
    });
    // `x^4` is a function of `x^2`, though that is no part of it.
    let by_power = (2..=6).rev().filter_map(|k| {
        let quotient = (factor_sums(f) / (n(k) * x().powi(k - 1))).rewrite(|part| match part.node() {
            Node::Power(base, exponent) if *base == x() => match exponent.as_integer() {
                Some(power) if power % k == 0 => t.powi(power / k),
                _ => part,
            },
            _ => part,
        });
        Some((in_new_variable(&quotient)?, x().powi(k)))
    });
    by_part.chain(by_power).find_map(|(g, u)| back(search, f, &g, &u))
}

/// `x = h(t)`, to be rid of a root, an exponential, a logarithm or an inverse function.
pub fn of_inverse(search: &mut Search, f: &Formula) -> Option<Formula> {
    let t = placeholder();
    let parts = varying_parts(f);
    parts.iter().take(MAX_CANDIDATES).find_map(|part| {
        // `inner` is `image`, where `t` is `u`.
        let (u, inner, image) = match part.node() {
            Node::Power(base, exponent) if ratio_of(exponent).is_some() => {
                let degree = root_degree(&parts, base)?;
                let is_worthwhile = degree > 1 || (slope(base).is_some() && base.terms().len() > 1);
                is_worthwhile.then(|| (base.pow(&Formula::ratio(1, degree)), base.clone(), t.powi(degree)))?
            }
            Node::Apply(CubeRoot, inner) => (part.clone(), inner.clone(), t.powi(3)),
            Node::Apply(Exp, _) => {
                let rate = common_slope(&arguments_of(f, &[Exp]))? * x();
                (rate.apply(Exp), rate, t.apply(Ln))
            }
            Node::Apply(Ln, inner) => (part.clone(), inner.clone(), t.apply(Exp)),
            Node::Apply(Asin, inner) => (part.clone(), inner.clone(), t.apply(Sin)),
            Node::Apply(Acos, inner) => (part.clone(), inner.clone(), t.apply(Cos)),
            Node::Apply(Atan, inner) => (part.clone(), inner.clone(), t.apply(Tan)),
            _ => return None,
        };
        let old = solve(&inner, image.clone())?;
        let g = in_new_variable(&f.replace(&u, &t).replace(&inner, &image).substitute(&old))?;
        let mut g = from_exponentials(&g) * in_new_variable(&old)?.derivative();
        let (sin, cos) = (x().apply(Sin), x().apply(Cos));
        // What the range of `u` makes plain.
        let facts = match u.node() {
            Node::Apply(Asin, _) => vec![(n(1) - sin.powi(2), cos.powi(2)), (cos.apply(Abs), cos)],
            Node::Apply(Acos, _) => vec![(n(1) - cos.powi(2), sin.powi(2)), (sin.apply(Abs), sin)],
            Node::Apply(Atan, _) => {
                vec![(n(1) + x().apply(Tan).powi(2), cos.powi(-2)), (cos.apply(Abs), cos)]
            }
            _ if u.is_never_negative() => vec![(x().apply(Abs), x())],
            _ => Vec::new(),
        };
        for (old, new) in facts {
            g = g.replace(&old, &new);
        }
        back(search, f, &g, &u)
    })
}

/// The integral of `g` at `u`, if it is one of `f`.
fn back(search: &mut Search, f: &Formula, g: &Formula, u: &Formula) -> Option<Formula> {
    let found = search.integrate(g)?.substitute(u).rewrite(|part| {
        let Node::Apply(outer, inner) = part.node() else { return part };
        match (outer, inner.node()) {
            (Sin, Node::Apply(Asin, v)) | (Cos, Node::Apply(Acos, v)) | (Tan, Node::Apply(Atan, v)) => {
                v.clone()
            }
            (Cos, Node::Apply(Asin, v)) | (Sin, Node::Apply(Acos, v)) => (n(1) - v.powi(2)).sqrt(),
            (Ln, Node::Power(base, k)) if k.as_integer().is_some() => k * super::ln_abs(base),
            _ => part,
        }
    });
    Some(from_exponentials(&found)).filter(|found| check::has_derivative(found, f))
}

/// The root of `base` of which all its powers among `parts` are whole powers.
fn root_degree(parts: &[Formula], base: &Formula) -> Option<i64> {
    let powers = parts.iter().map(Formula::base_and_exponent).filter(|(other, _)| other == base);
    let degrees: Vec<i64> = powers.filter_map(|(_, exponent)| Some(ratio_of(&exponent)?.1)).collect();
    (1..=MAX_ROOT).find(|degree| degrees.iter().all(|other| degree % other == 0))
}

/// The largest slope of which those of these linear functions are whole multiples.
pub fn common_slope(arguments: &[Formula]) -> Option<Formula> {
    let slopes: Vec<Formula> = arguments.iter().filter_map(slope).collect();
    let first = slopes.first()?;
    let first = if value(first) < 0.0 { -first } else { first.clone() };
    let is_multiple = |slope: &Formula, unit: &Formula| (slope / unit).as_integer().is_some();
    (1..=MAX_ROOT).map(|k| &first / n(k)).find(|unit| slopes.iter().all(|slope| is_multiple(slope, unit)))
}

/// The `x` at which `u` is `target`.
fn solve(u: &Formula, target: Formula) -> Option<Formula> {
    if let Some((top, bottom)) = Polynomial::fraction(u) {
        let is_invertible = top.degree().max(bottom.degree()) == 1;
        return is_invertible
            .then(|| (&target * bottom.at(0) - top.at(0)) / (top.at(1) - target * bottom.at(1)));
    }
    match u.node() {
        Node::Sum(terms) => {
            let constant = Formula::sum(terms.iter().filter(|term| term.is_constant()).cloned());
            (!constant.is_zero()).then(|| solve(&(u - &constant), target - constant))?
        }
        Node::Product(_) => {
            let (constant, rest) = split_constant(u);
            (!constant.is_one()).then(|| solve(&rest, target / constant))?
        }
        Node::Power(base, exponent) if ratio_of(exponent).is_some() => {
            solve(base, target.pow(&exponent.powi(-1)))
        }
        Node::Apply(Exp, inner) => solve(inner, target.apply(Ln)),
        Node::Apply(Ln, inner) => solve(inner, target.apply(Exp)),
        _ => None,
    }
}
