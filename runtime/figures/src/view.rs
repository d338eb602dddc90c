//! Chooses the part of an axis that is worth showing.

/// Beyond these the arithmetic of a renderer overflows.
pub(crate) const LARGEST: f64 = 1e300;
const SMALLEST: f64 = 1e-290;

/// The least and the greatest of some values.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent(Option<[f64; 2]>);

impl Extent {
    pub fn include(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values.into_iter().filter(|value| value.is_finite()) {
            let [low, high] = self.0.unwrap_or([value; 2]);
            self.0 = Some([low.min(value), high.max(value)]);
        }
    }

    pub fn ends(self) -> Option<[f64; 2]> {
        self.0
    }

    /// A range that holds the values with a margin, as a share of its length, at each end.
    pub fn range(self, margin: f64, logarithmic: bool) -> [f64; 2] {
        if logarithmic {
            let exponents = Extent(self.0.map(|ends| ends.map(f64::log10)));
            return exponents.range(margin, false).map(|exponent| 10f64.powf(exponent.clamp(-307.0, 307.0)));
        }
        let [low, high] = self.0.unwrap_or([0.0; 2]).map(|end| end.clamp(-LARGEST, LARGEST));
        let size = low.abs().max(high.abs());
        // Values that differ only by rounding are shown as the constant that they are.
        let room = if size < SMALLEST {
            1.0
        } else if high - low <= size * 1e-11 {
            size / 2.0
        } else {
            (high - low) * margin
        };
        [low - room, high + room]
    }
}

/// The length of the range that most of some evenly spaced samples lie in. It is positive.
pub fn typical_span(samples: &[f64]) -> f64 {
    let mut sorted: Vec<f64> = samples.iter().copied().filter(|value| value.abs() <= LARGEST).collect();
    sorted.sort_by(f64::total_cmp);
    let spans = [sorted.len() / 100, 0].into_iter().filter_map(|outliers| {
        let (low, high) = (sorted.get(outliers)?, sorted[sorted.len() - 1 - outliers]);
        Some((high - low).max(1e-8 * high.abs()))
    });
    spans.into_iter().find(|&span| span > SMALLEST).unwrap_or(1.0)
}

/// The values of a function that are worth showing, from samples `(parameter, value)` in order.
///
/// That is all of them, unless the function has a pole: a peak whose upper half is too narrow to
/// see. Then the range ends a little beyond where the function spends most of its time.
pub(crate) fn interesting(samples: &[(f64, f64)]) -> Option<[f64; 2]> {
    const VISIBLE_SHARE: f64 = 0.001;
    const OUTLYING_SHARE: f64 = 0.05;
    let parameter = |index: usize| samples[index.min(samples.len() - 1)].0;
    let width = |index: usize| (parameter(index + 1) - parameter(index.saturating_sub(1))).abs();
    let mut weighted: Vec<_> = (0..samples.len()).map(|index| (samples[index].1, width(index))).collect();
    weighted.retain(|(value, _)| value.is_finite());
    weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (least, greatest) = (weighted.first()?.0, weighted.last()?.0);
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    let quantile = |share: f64| {
        let mut below = 0.0;
        let reached = weighted.iter().find(|(_, weight)| {
            below += weight;
            below >= share * total
        });
        reached.map_or(greatest, |&(value, _)| value)
    };
    let (low, high) = (quantile(OUTLYING_SHARE), quantile(1.0 - OUTLYING_SHARE));
    let end = |extreme: f64, visible: f64, usual: f64| {
        let is_pole = high > low && (extreme - usual).abs() > 2.0 * (visible - usual).abs();
        if is_pole { extreme.clamp(low - (high - low) / 2.0, high + (high - low) / 2.0) } else { extreme }
    };
    Some([end(least, quantile(VISIBLE_SHARE), low), end(greatest, quantile(1.0 - VISIBLE_SHARE), high)])
}
