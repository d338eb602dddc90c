//! Clenshaw-Curtis quadrature on panels that are divided where the error is largest.
//!
//! The rule samples a panel's ends, so that a jump cannot hide beside one as it can from a Gauss rule.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::{Area, Halt, Source};

const DEGREE: usize = 32;
const POINTS: usize = DEGREE + 1;

/// How far below the tolerance the search aims, since errors are only estimated.
const MARGIN: f64 = 0.01;

/// A panel that ends at 0 is not divided below this part of the interval.
const NARROWEST_AT_ZERO: f64 = 1e-40;

/// Each probe is this many times nearer to an end of the interval than the last.
const PROBE_RATIO: f64 = 4.0;
const MAX_PROBES: i32 = 50;

/// On the interval from 0 to 1.
struct Rule {
    nodes: [f64; POINTS],
    weights: [f64; POINTS],
    /// These give the last Chebyshev coefficients, which are tiny only if the function is smooth.
    last_terms: [[f64; POINTS]; 4],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let halved = |index: usize| if index.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    let angle = |multiple: usize| PI * (multiple % (2 * DEGREE)) as f64 / DEGREE as f64;
    let term = |k: usize, j: usize| 2.0 / DEGREE as f64 * halved(k) * halved(j) * angle(k * j).cos();
    Rule {
        nodes: from_fn(|j| (angle(j) / 2.0).sin().powi(2)),
        weights: from_fn(|j| {
            (0..=DEGREE).rev().step_by(2).map(|k| term(k, j) / (1.0 - (k * k) as f64)).sum()
        }),
        last_terms: from_fn(|k| from_fn(|j| term(DEGREE - k, j))),
    }
});

struct Panel {
    low: f64,
    high: f64,
    area: Area,
    peak_at: f64,
    /// Whether its error is no more than rounding explains.
    is_settled: bool,
}

fn node(low: f64, high: f64, index: usize) -> f64 {
    match index {
        index if index <= DEGREE / 2 => low + (high - low) * RULE.nodes[index],
        index => high - (high - low) * RULE.nodes[DEGREE - index],
    }
}

impl Panel {
    fn new(low: f64, high: f64, values: &[f64], probes: &[Probe]) -> Panel {
        let width = high - low;
        let dot = |row: &[f64; POINTS]| row.iter().zip(values).map(|(w, y)| w * y).sum::<f64>();
        let mass = width * RULE.weights.iter().zip(values).map(|(w, y)| w * y.abs()).sum::<f64>();
        let error = width * RULE.last_terms.iter().map(|row| dot(row).abs()).sum::<f64>() / 4.0;
        let error = error + hidden_area(probes, low, high, values, mass);
        let top = (0..POINTS).fold(0, |top, j| if values[j].abs() > values[top].abs() { j } else { top });
        let variation: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let noise = f64::EPSILON * (4.0 * mass + low.abs().max(high.abs()) * variation / 2.0);
        // Taking out the middle value makes constants exact, and spares others most of the rounding.
        let middle = values[DEGREE / 2];
        let rest: f64 = RULE.weights.iter().zip(values).map(|(w, y)| w * (y - middle)).sum();
        let area = Area { value: width * (middle + rest), error, mass, peak: values[top].abs() };
        Panel { low, high, area, peak_at: node(low, high, top), is_settled: error <= noise }
    }
}

/// A value very near an end of the interval. A function whose scale is far below the interval's, as
/// `x * exp(-x)` is from 0 to 1e9, may show at no node.
pub struct Probe {
    at: f64,
    distance: f64,
    value: f64,
}

pub fn probe(source: &mut Source, low: f64, high: f64) -> Result<Vec<Probe>, Halt> {
    let toward = |(end, inward): (f64, f64)| {
        let distances = (5..MAX_PROBES).map(move |k| (high / 2.0 - low / 2.0) / PROBE_RATIO.powi(k));
        distances
            .map(move |distance| (end + inward * distance, distance))
            .take_while(move |&(at, _)| !are_close(at, end))
    };
    let places: Vec<_> = [(low, 1.0), (high, -1.0)].into_iter().flat_map(toward).collect();
    let values = source.sample(places.iter().map(|place| place.0).collect())?;
    let probes = places.into_iter().zip(values).map(|((at, distance), value)| Probe { at, distance, value });
    Ok(probes.filter(|probe| probe.value.is_finite()).collect())
}

/// The area that the probes show and the panel's nodes do not.
fn hidden_area(probes: &[Probe], low: f64, high: f64, values: &[f64], mass: f64) -> f64 {
    let middle = values[DEGREE / 2];
    let within = probes.iter().filter(|probe| low < probe.at && probe.at < high);
    let areas = within.filter_map(|probe| {
        let reach = 2.0 * values.iter().fold(0.0, |most: f64, value| most.max((value - middle).abs()));
        let area = ((probe.value - middle).abs() - reach) * probe.distance.min(high - low);
        // Anything less may be digits that cancel near the end, as those of `(1 - cos(x)) / x^2` do.
        (probe.value.abs() > 4.0 * (middle.abs() + reach) || area > 1e-6 * mass).then_some(area)
    });
    areas.fold(0.0, f64::max)
}

/// Whether only a few thousand floats lie between them.
pub fn are_close(x: f64, y: f64) -> bool {
    (x - y).abs() <= 1e-12 * x.abs().min(y.abs())
}

/// The integral between finite limits. `other_mass` is that of the rest of a larger integral, beside
/// which a small part needs fewer digits.
pub fn integrate(
    mut sample: impl FnMut(Vec<f64>) -> Result<Vec<f64>, Halt>,
    low: f64,
    high: f64,
    other_mass: f64,
    max_panels: usize,
    probes: &[Probe],
) -> Result<Area, Halt> {
    let narrowest = NARROWEST_AT_ZERO * (high - low).min(1.0);
    let is_at_zero =
        |panel: &Panel| (panel.low == 0.0 || panel.high == 0.0) && panel.high - panel.low < narrowest;
    let mut panels: Vec<Panel> = Vec::new();
    let mut fresh = vec![(low, high)];
    loop {
        let points = fresh.iter().flat_map(|&(low, high)| (0..POINTS).map(move |j| node(low, high, j)));
        let values = sample(points.collect())?;
        for (&(low, high), values) in fresh.iter().zip(values.chunks(POINTS)) {
            check_finite(low, high, values)?;
            panels.push(Panel::new(low, high, values, probes));
        }
        let total = panels.iter().fold(Area::default(), |total, panel| total + panel.area);
        let tolerance = total.tolerance().max(super::CANCELLED_ERROR * other_mass);
        // One panel's points are too few to trust that nothing lies between them.
        let is_first = panels.len() == 1 && other_mass == 0.0;
        if (total.error <= MARGIN * tolerance && !is_first) || !total.mass.is_finite() {
            return Ok(total);
        }
        let share = MARGIN * tolerance / panels.len() as f64;
        let is_coarse =
            |panel: &Panel| is_first || (panel.area.error > share && !panel.is_settled && !is_at_zero(panel));
        if panels.len() > max_panels || !panels.iter().any(is_coarse) {
            if total.error <= tolerance.max(0.1 * super::RELATIVE_ERROR * other_mass) {
                return Ok(total);
            }
            let worst = |size: fn(&Area) -> f64| {
                let worst = panels.iter().max_by(|p, q| size(&p.area).total_cmp(&size(&q.area)));
                worst.expect("there is a panel")
            };
            let is_narrow = |panel: &&Panel| are_close(panel.low, panel.high) || is_at_zero(panel);
            return Err(
                match [worst(|area| area.peak), worst(|area| area.error)].into_iter().find(is_narrow) {
                    Some(spike) if is_at_zero(spike) => Halt::Singular { at: 0.0, value: spike.area.peak },
                    Some(spike) => Halt::Singular { at: spike.peak_at, value: spike.area.peak },
                    None => Halt::Rough(worst(|area| area.error).peak_at),
                },
            );
        }
        let parts = if is_first { 8 } else { 4 };
        fresh.clear();
        for Panel { low, high, .. } in panels.extract_if(.., |panel| is_coarse(panel)) {
            let cut = |k: u32| {
                if k == parts { high } else { low + (high - low) * (f64::from(k) / f64::from(parts)) }
            };
            fresh.extend((0..parts).map(|k| (cut(k), cut(k + 1))));
        }
    }
}

/// One bad value may be a singular point, but two in a row are a gap in the domain, or an overflow.
fn check_finite(low: f64, high: f64, values: &[f64]) -> Result<(), Halt> {
    let Some(first) = values.iter().position(|value| !value.is_finite()) else { return Ok(()) };
    let gap = (1..POINTS).find(|&j| {
        !values[j - 1].is_finite() && !values[j].is_finite() && node(low, high, j - 1) != node(low, high, j)
    });
    Err(match gap {
        Some(j) if values[j].is_nan() => Halt::Undefined(node(low, high, j)),
        Some(j) => Halt::Divergent(node(low, high, j)),
        None => Halt::Singular { at: node(low, high, first), value: values[first] },
    })
}
