//! Round values along an axis, and their labels.

use crate::Axis;

/// The least of 1, 2 and 5 times a power of ten that is at least `length`.
pub(crate) fn round_step(length: f64) -> f64 {
    let power = 10f64.powi(length.log10().floor() as i32);
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.find(|&step| step >= length * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}

impl Axis {
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let [low, high] = [self.range[0].min(self.range[1]), self.range[0].max(self.range[1])];
        if self.logarithmic && high / low >= 10.0 {
            return decades(low, high);
        }
        let with_room_for = |count: f64| {
            let step = round_step((high - low) / count);
            multiples(low, high, if self.whole { step.max(1.0) } else { step })
        };
        let ticks = with_room_for(10.0);
        if ticks.iter().any(|(_, label)| label.len() > 7) { with_room_for(5.0) } else { ticks }
    }
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<(f64, String)> {
    let exponent = |value: f64| (value.abs().log10() + 1e-12).floor() as i32;
    let (last_digit, first_digit) = (exponent(step), exponent(low.abs().max(high.abs())));
    let label = |value: f64| {
        if value == 0.0 {
            "0".to_owned()
        } else if first_digit < -4 || (first_digit > 5 && last_digit > 3) {
            format!("{value:.*e}", (exponent(value) - last_digit).max(0) as usize)
        } else {
            format!("{value:.*}", (-last_digit).max(0) as usize)
        }
    };
    let indexes = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    indexes.map(|index| index as f64 * step).map(|value| (value, label(value))).collect()
}

fn decades(low: f64, high: f64) -> Vec<(f64, String)> {
    let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
    let stride = round_step(f64::from(last - first) / 10.0).max(1.0) as i32;
    let factors: &[i32] = if high / low < 300.0 { &[1, 2, 5] } else { &[1] };
    let mut ticks = Vec::new();
    for exponent in (first..=last).filter(|exponent| exponent % stride == 0) {
        for factor in factors {
            let scientific = format!("{factor}e{exponent}");
            let value: f64 = scientific.parse().expect("it is written as a float");
            if (low..=high).contains(&value) {
                ticks.push((value, if first >= -5 && last <= 6 { value.to_string() } else { scientific }));
            }
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: [f64; 2], logarithmic: bool) -> String {
        let ticks = Axis { range, logarithmic, ..Axis::default() }.ticks();
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn labels_are_round_and_distinct() {
        assert_eq!(labels([-0.25, 0.35], false), "-0.2 -0.1 0 0.1 0.2 0.3");
        assert_eq!(labels([0.0, 2.1e7], false), "0 5e6 1.0e7 1.5e7 2.0e7");
        assert_eq!(labels([1.7e9, 1.7e9 + 11.0], false), "1700000000 1700000005 1700000010");
        assert_eq!(labels([0.9, 25.0], true), "1 2 5 10 20");
        assert_eq!(labels([1e-21, 2.0], true), "1e-20 1e-15 1e-10 1e-5 1e0");
    }
}
