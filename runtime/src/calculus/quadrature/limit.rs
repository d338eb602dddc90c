//! The integral up to a singular point or an infinite end, as the limit of a series.
//!
//! Each term is the integral over a *shell*, half as far from the point as the last, or twice as far
//! out. Powers and logarithms make such a series nearly geometric: it converges only if the terms
//! shrink, and Wynn's epsilon algorithm finds its limit long before floats run out of digits.

use super::{Area, Halt, RELATIVE_ERROR, Source, panels};

const MAX_SHELLS: usize = 60;
const MIN_SHELLS: usize = 5;
const FADED_SHELLS: usize = 9;
const MAX_PANELS: usize = 400;

/// Nearer to a point than this part of its size, distances from it have too few digits.
const NEAREST: f64 = 1e-10;

/// Terms that shrink more slowly are taken not to.
const SLOWEST_DECAY: f64 = 0.9995;

/// The integral between `origin + reach` and `end`, which is `origin` or else infinite.
pub fn approach(source: &mut Source, end: f64, origin: f64, reach: f64) -> Result<Area, Halt> {
    let growth: f64 = if end.is_infinite() { 2.0 } else { 0.5 };
    let edge = |k: usize| origin + reach * growth.powi(k as i32);
    let mut shells: Vec<Area> = Vec::new();
    let mut sums: Vec<f64> = Vec::new();
    let mut total = Area::default();
    let mut is_rough = false;
    for k in 0..MAX_SHELLS {
        if end.is_finite() && (edge(k) - end).abs() < NEAREST * end.abs() {
            break;
        }
        let is_spent = shells.last().is_some_and(|last| last.mass < 1e-14 * total.mass);
        match shell(source, edge(k), edge(k + 1), total.mass) {
            Ok(area) => {
                total = total + area;
                shells.push(area);
                sums.push(total.value);
            }
            Err(Halt::Rough(_)) => {
                is_rough = true;
                break;
            }
            // Where the terms have vanished, a quotient may overflow or underflow on both sides.
            Err(Halt::Divergent(_) | Halt::Singular { .. }) if is_spent && end.is_finite() => break,
            // So it may far out, long after a power's tail has ceased to matter, as in Planck's law.
            Err(Halt::Divergent(_) | Halt::Singular { .. }) if has_dwindled(&shells, total.mass) => break,
            Err(Halt::Undefined(_)) if is_spent => break,
            Err(Halt::Singular { value, .. }) if is_spent && value.is_nan() => break,
            Err(Halt::Divergent(_)) => return Err(Halt::Divergent(end)),
            Err(Halt::Singular { value, .. })
                if value.is_infinite() && end.is_infinite() && is_soaring(&shells) =>
            {
                return Err(Halt::Divergent(end));
            }
            Err(halt) => return Err(halt),
        }
    }
    let [.., before, _, last] = shells[..] else { return Err(Halt::Rough(end)) };
    let is_shrinking = last.mass <= SLOWEST_DECAY.powi(2) * before.mass;
    if let Some(area) = is_shrinking.then(|| extrapolate(&sums, total)).flatten() {
        return Ok(area);
    }
    // Beside a pole, rounding makes the function rough too.
    if !is_rough || (end.is_finite() && last.value.abs() > 0.999 * last.mass) {
        return Err(if is_shrinking { Halt::Rough(end) } else { Halt::Divergent(end) });
    }
    // An oscillation that dies down cancels itself out under a cut-off that is smooth.
    if last.peak * growth.min(1.0).powi(2) > 0.8 * before.peak {
        return Err(Halt::Rough(end));
    }
    let first = sums.len().saturating_sub(FADED_SHELLS);
    let sums = &mut sums[first..];
    for (k, sum) in sums.iter_mut().enumerate() {
        let (from, to) = (edge(first + k), edge(first + k + 1));
        let faded = source.part(|source| {
            let sample = |points: Vec<f64>| {
                let values = source.sample(points.clone())?;
                Ok(points.iter().zip(values).map(|(x, y)| y * fade_in((x - from) / (to - from))).collect())
            };
            panels::integrate(sample, from.min(to), from.max(to), total.mass, 4 * MAX_PANELS, &[])
        });
        *sum -= faded?.value;
    }
    let step = |back: usize| (sums[sums.len() - back] - sums[sums.len() - back - 1]).abs();
    let is_settling = step(1) <= (SLOWEST_DECAY * step(2)).max(total.tolerance());
    is_settling.then(|| extrapolate(sums, total)).flatten().ok_or(Halt::Rough(end))
}

fn shell(source: &mut Source, from: f64, to: f64, other_mass: f64) -> Result<Area, Halt> {
    let (low, high) = (from.min(to), from.max(to));
    source.part(|source| {
        panels::integrate(|points| source.sample(points), low, high, other_mass, MAX_PANELS, &[])
    })
}

/// Whether the last terms are negligible, and more of them than an exponential has before it underflows.
fn has_dwindled(shells: &[Area], mass: f64) -> bool {
    shells
        .last_chunk::<8>()
        .is_some_and(|last| last.iter().all(|shell| 0.0 < shell.mass && shell.mass < 1e-14 * mass))
}

/// Whether the function is on its way to overflow.
fn is_soaring(shells: &[Area]) -> bool {
    shells.last().is_some_and(|last| last.peak > 1e100)
}

/// Rises from 0 at 0 to 1 at 1, where all its derivatives vanish.
fn fade_in(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    1.0 / (1.0 + (2.0 / t - 2.0 / (1.0 - t)).exp())
}

/// `total` with the limit of the partial sums for its value, if that is known well enough.
fn extrapolate(sums: &[f64], total: Area) -> Option<Area> {
    const MAX_ORDER: usize = 8;
    if sums.len() < MIN_SHELLS {
        return None;
    }
    // For each number of terms, the limit that they point to most steadily, and its error.
    let mut estimates = vec![(f64::NAN, f64::INFINITY); sums.len()];
    let (mut previous, mut column) = (vec![0.0; sums.len() + 1], sums.to_vec());
    for depth in 0..=2 * MAX_ORDER {
        for (start, run) in column.windows(4).enumerate().filter(|_| depth % 2 == 0) {
            let error: f64 = run.iter().map(|value| (value - run[3]).abs()).sum();
            let estimate = &mut estimates[start + depth + 3];
            if error < estimate.1 {
                *estimate = (run[3], error);
            }
        }
        let next = (1..column.len()).map(|k| previous[k] + 1.0 / (column[k] - column[k - 1])).collect();
        previous = std::mem::replace(&mut column, next);
    }
    // Early terms have less noise, but count only if the later ones bear them out.
    let (value, error) = estimates.into_iter().rev().reduce(|best, earlier| {
        let agrees = (earlier.0 - best.0).abs() <= 4.0 * best.1;
        if earlier.1 < best.1 && agrees { earlier } else { best }
    })?;
    let area = Area { value, error, ..total };
    (error <= area.tolerance().max(0.1 * RELATIVE_ERROR * total.mass)).then_some(area)
}
