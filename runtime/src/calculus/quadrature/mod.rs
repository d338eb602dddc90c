//! Definite integrals by adaptive quadrature.
//!
//! [`panels`] integrates where the function is finite, and reports the singular points that it meets.
//! The interval is cut at those, and [`limit`] approaches each of them, and each infinite end.
//! No antiderivative is used, so none of its jumps can spoil a result.

mod limit;
mod panels;
mod source;
#[cfg(test)]
mod tests;

use std::ops::Add;

use self::source::Source;
use super::{Evaluator, Step};
use crate::failure::{Outcome, Stop};

const RELATIVE_ERROR: f64 = 1e-10;

/// Where areas cancel, the error is measured against the area under `abs(f)` instead.
const CANCELLED_ERROR: f64 = 1e-12;

const MAX_SAMPLES: usize = 4_000_000;
const MAX_PANELS: usize = 50_000;
const MAX_SINGULAR_POINTS: usize = 40;

/// How many values all the replays for one integral may read together.
const MAX_REPLAYED: usize = 400_000_000;

enum Halt {
    /// The values at these points are not known yet.
    Wanted(Vec<f64>),
    /// The function has a spike or no finite value at this point.
    Singular {
        at: f64,
        value: f64,
    },
    Undefined(f64),
    Divergent(f64),
    /// The function is too rough near this point.
    Rough(f64),
    Exhausted,
    Failed(Stop),
}

#[derive(Clone, Copy, Default)]
struct Area {
    value: f64,
    error: f64,
    /// The integral of `abs(f)`.
    mass: f64,
    /// The largest `abs(f)`.
    peak: f64,
}

impl Area {
    fn tolerance(&self) -> f64 {
        (RELATIVE_ERROR * self.value.abs()).max(CANCELLED_ERROR * self.mass).max(f64::MIN_POSITIVE)
    }
}

impl Add for Area {
    type Output = Area;

    fn add(self, other: Area) -> Area {
        Area {
            value: self.value + other.value,
            error: self.error + other.error,
            mass: self.mass + other.mass,
            peak: self.peak.max(other.peak),
        }
    }
}

/// The integral of a formula from `a` to `b`.
pub fn quadrature(integrand: &Evaluator, a: f64, b: f64) -> Outcome<f64> {
    // An antiderivative, like any function, gives NaN for NaN.
    if b.is_nan() {
        return Ok(b);
    }
    // Each value of a nested integral takes hundreds of its own.
    let is_nested = integrand.steps().iter().any(|step| matches!(step, Step::Integral(..)));
    quadrature_within(integrand, a, b, if is_nested { MAX_SAMPLES / 100 } else { MAX_SAMPLES })
}

/// Gives up after so many values of the integrand.
pub(super) fn quadrature_within(integrand: &Evaluator, a: f64, b: f64, samples_left: usize) -> Outcome<f64> {
    integral(&mut Source::Formula { integrand, samples_left }, a, b).map_err(|halt| explain(halt, a, b))
}

/// One step of the integral from `a` to `b` of a compiled function. It gives the integral alone, or else
/// a transcript, which starts with its own length, and then the points at which it needs the function.
/// The next step takes that transcript with those values, and the first an empty one.
pub fn quadrature_step(a: f64, b: f64, transcript: &[f64]) -> Outcome<Vec<f64>> {
    let (&[_, sampled, replayed], unread) = transcript.split_first_chunk().unwrap_or((&[0.0; 3], &[]));
    let mut source = Source::Transcript { unread, next: vec![0.0; 3] };
    match (integral(&mut source, a, b), source) {
        (Ok(value), _) => Ok(vec![value]),
        (Err(Halt::Wanted(points)), Source::Transcript { mut next, .. }) => {
            let counts = [next.len(), sampled as usize + points.len(), replayed as usize + unread.len()];
            if counts[1] > MAX_SAMPLES || counts[2] > MAX_REPLAYED {
                return Err(explain(Halt::Exhausted, a, b));
            }
            next[..3].copy_from_slice(&counts.map(|count| count as f64));
            next.extend(points);
            Ok(next)
        }
        (Err(halt), _) => Err(explain(halt, a, b)),
    }
}

fn integral(source: &mut Source, a: f64, b: f64) -> Result<f64, Halt> {
    if a.is_nan() || b.is_nan() {
        return Err(Halt::Failed(Stop::error("a limit of this integral is NaN")));
    }
    if a == b {
        return Ok(0.0);
    }
    let (low, high) = (a.min(b), a.max(b));
    // Dividing would take hundreds of rounds to close in on 0, where floats are densest.
    let mut pending = if low < 0.0 && 0.0 < high { vec![(0.0, high), (low, 0.0)] } else { vec![(low, high)] };
    let mut singular = vec![f64::NEG_INFINITY, f64::INFINITY];
    let mut total = Area::default();
    while let Some((low, high)) = pending.pop() {
        let is_singular = [low, high].map(|end| singular.contains(&end));
        match source.part(|source| piece(source, low, high, is_singular)) {
            Ok(area) => total = total + area,
            Err(Halt::Singular { at, value }) => {
                let at = [low, high].into_iter().find(|&end| panels::are_close(end, at)).unwrap_or(at);
                if singular.contains(&at) || singular.len() > MAX_SINGULAR_POINTS {
                    return Err(if value.is_nan() { Halt::Undefined(at) } else { Halt::Rough(at) });
                }
                singular.push(at);
                pending.extend([(at, high), (low, at)].into_iter().filter(|(low, high)| low < high));
            }
            Err(halt) => return Err(halt),
        }
    }
    // Rounding is all that is left of areas that cancel.
    let value = if total.value.abs() <= 2.0 * f64::EPSILON * total.mass { 0.0 } else { total.value };
    match total.mass.is_finite() {
        true => Ok(if a < b { value } else { 0.0 - value }),
        false => Err(Halt::Failed(Stop::error("this integral is too large for a float"))),
    }
}

/// The integral over an interval that does not cross 0.
fn piece(source: &mut Source, low: f64, high: f64, is_singular: [bool; 2]) -> Result<Area, Halt> {
    let mut inner = [low, high];
    let mut total = Area::default();
    for (side, end, other, inward) in [(0, low, high, 1.0), (1, high, low, -1.0)] {
        if !is_singular[side] {
            continue;
        }
        let (origin, reach) = if end.is_infinite() {
            (other, -inward * (other.abs() / 1024.0).max(1.0))
        } else {
            // A power of two keeps the ends of the shells exact.
            let room = ((high - low) / 4.0).min((end.abs() / 8.0).max(0.5));
            (end, inward * room.log2().floor().exp2())
        };
        inner[side] = origin + reach;
        total = total + source.part(|source| limit::approach(source, end, origin, reach))?;
    }
    let probes = panels::probe(source, inner[0], inner[1])?;
    Ok(total
        + panels::integrate(
            |points| source.sample(points),
            inner[0],
            inner[1],
            total.mass,
            MAX_PANELS,
            &probes,
        )?)
}

fn explain(halt: Halt, a: f64, b: f64) -> Stop {
    let place = |x: f64| match x {
        f64::INFINITY => "INF".to_string(),
        f64::NEG_INFINITY => "-INF".to_string(),
        _ if x == 0.0 || (1e-5..1e15).contains(&x.abs()) => format!("{}", (x * 1e9).round() / 1e9 + 0.0),
        _ => format!("{x:e}"),
    };
    let integral = format!("the integral from {} to {}", place(a), place(b));
    Stop::error(match halt {
        Halt::Failed(stop) => return stop,
        Halt::Divergent(at) => format!("{integral} diverges at {}", place(at)),
        Halt::Undefined(at) => format!("{integral} has no value: the function is NaN at {}", place(at)),
        Halt::Rough(at) | Halt::Singular { at, .. } => {
            format!("{integral} does not settle to 10 digits near {}: it may diverge", place(at))
        }
        Halt::Exhausted | Halt::Wanted(_) => {
            format!("{integral} does not settle to 10 digits: the function varies too fast")
        }
    })
}
