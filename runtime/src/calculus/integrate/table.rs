//! The integrals that one knows by heart.

use super::super::Function::*;
use super::super::{Formula, Node};
use super::shape::slope;
use super::{Search, ln_abs, n, x};

pub fn look_up(_: &mut Search, f: &Formula) -> Option<Formula> {
    function(f).or_else(|| damped_wave(f))
}

/// `(a*x + b)^k`, but for a plain sum.
pub fn power(f: &Formula) -> Option<Formula> {
    let (base, exponent) = f.base_and_exponent();
    if !exponent.is_constant() || (exponent.is_one() && base != x()) {
        return None;
    }
    let (a, raised) = (slope(&base)?, exponent + n(1));
    Some(if raised.is_zero() { ln_abs(&base) / a } else { base.pow(&raised) / (raised * a) })
}

/// A function of `a*x + b`, or a power of one.
fn function(f: &Formula) -> Option<Formula> {
    let (base, exponent) = f.base_and_exponent();
    let Node::Apply(function, u) = base.node() else { return None };
    let a = slope(u)?;
    let found = match (function, exponent.as_integer()?) {
        (Exp, 1) => base.clone(),
        (Expm1, 1) => &base - u,
        (Abs, 1) => u * &base / n(2),
        (Sign, 1) => u.apply(Abs),
        (CubeRoot, k) if k > -3 => base.powi(k + 3) * Formula::ratio(3, k + 3),
        (Sin, 1) => -u.apply(Cos),
        (Sin, -1) => ln_abs(&(u / n(2)).apply(Tan)),
        (Sin, -2) => -u.apply(Cos) / &base,
        (Cos, 1) => u.apply(Sin),
        (Cos, -1) => ln_abs(&(base.powi(-1) + u.apply(Tan))),
        (Cos, -2) => u.apply(Tan),
        (Tan, 1) => -ln_abs(&u.apply(Cos)),
        (Tan, -1) => ln_abs(&u.apply(Sin)),
        (Sinh, 1) => u.apply(Cosh),
        (Sinh, -2) => -u.apply(Tanh).powi(-1),
        (Cosh, 1) => u.apply(Sinh),
        (Cosh, -1) => u.apply(Sinh).apply(Atan),
        (Cosh, -2) => u.apply(Tanh),
        (Tanh, 1) => u.apply(Cosh).apply(Ln),
        (Tanh, 2) => u - &base,
        (Tanh, -1) => ln_abs(&u.apply(Sinh)),
        _ => return None,
    };
    Some(found / a)
}

/// An exponential times a sine or a cosine, which parts would lead back to.
fn damped_wave(f: &Formula) -> Option<Formula> {
    let [growth, wave] = f.factors() else { return None };
    let (Node::Apply(Exp, u), Node::Apply(Sin | Cos, v)) = (growth.node(), wave.node()) else { return None };
    let (a, b) = (slope(u)?, slope(v)?);
    Some((&a * f - growth * wave.derivative()) / (a.powi(2) + b.powi(2)))
}
