//! Sorts values into bins with round edges.

use crate::Point;
use crate::ticks::round_step;

const MAX_BINS: f64 = 100.0;

/// The middle and the count of each bin, and the bins' width. The values are finite.
pub(crate) fn bins(mut values: Vec<f64>) -> (Vec<Point>, f64) {
    values.sort_by(f64::total_cmp);
    let (Some(&low), Some(&high)) = (values.first(), values.last()) else { return (Vec::new(), 1.0) };
    let (count, span) = (values.len() as f64, high - low);
    // The finer of Sturges's rule and Freedman and Diaconis's, as long as the latter has an answer.
    let sturges = span / (count.log2() + 1.0);
    let spread = values[values.len() * 3 / 4] - values[values.len() / 4];
    let ideal = if spread > 0.0 { sturges.min(2.0 * spread / count.cbrt()) } else { sturges };
    let ideal = (0.7 * ideal).max(span / MAX_BINS);
    let mut width =
        round_step(if ideal > 1e-12 * high.abs() + 1e-290 { ideal } else { 1f64.max(high.abs() / 1e3) });
    // Whole numbers would leave narrower bins empty, and belong in the middle of their own.
    let mut offset = 0.0;
    if width <= 1.0 && values.iter().all(|value| value.fract() == 0.0) {
        (width, offset) = (1.0, 0.5);
    }
    // The nudge keeps a value such as 0.3, which is a little under 3 × 0.1, in the bin that it starts.
    let bin = |value: f64| (value / width + offset + 1e-9).floor();
    let middle = |index: usize| (bin(low) + index as f64 + 0.5 - offset) * width;
    let mut tops: Vec<Point> = (0..=(bin(high) - bin(low)) as usize).map(|i| [middle(i), 0.0]).collect();
    for &value in &values {
        tops[(bin(value) - bin(low)) as usize][1] += 1.0;
    }
    (tops, width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_have_a_bin_each() {
        assert_eq!(bins(vec![3.0, 1.0, 3.0]), (vec![[1.0, 1.0], [2.0, 0.0], [3.0, 2.0]], 1.0));
    }

    #[test]
    fn every_value_is_counted_in_few_bins() {
        let outlier = (0..1000).map(|k| f64::from(k) / 1e3).chain([1e12]).collect();
        for values in
            [outlier, vec![0.25; 7], vec![-1e300, 1e300], vec![0.0, 5e-324], vec![1e18, 1e18 + 256.0]]
        {
            let (tops, _) = bins(values.clone());
            assert_eq!(tops.iter().map(|top| top[1]).sum::<f64>(), values.len() as f64);
            assert!(tops.len() <= 101);
        }
    }
}
