//! Numerical checks of a proposed antiderivative.

use super::super::quadrature::quadrature_within;
use super::super::{Evaluator, Formula};

/// Rising, and unrelated to the places where formulas tend to be singular.
const POINTS: [f64; 12] =
    [0.0731, 0.2113, 0.4379, 0.6871, 0.9137, 1.2293, 1.7411, 2.3971, 3.4193, 4.3357, 5.7719, 8.1233];

/// A function that has too few values at the points is tried at these multiples of them.
const SCALES: [f64; 8] = [1.0, 0.1, 10.0, 1e-3, 100.0, 1e3, 1e-6, 1e6];

/// A formula's value, and the size of the terms that may have cancelled in it.
struct Terms(Vec<Evaluator>);

impl Terms {
    fn new(f: &Formula) -> Terms {
        Terms(f.terms().iter().map(Evaluator::new).collect())
    }

    fn at(&self, x: f64) -> (f64, f64) {
        self.0.iter().map(|term| term.at(x)).fold((0.0, 0.0), |(sum, size), y| (sum + y, size + y.abs()))
    }
}

fn both_sides(scale: f64) -> impl Iterator<Item = f64> {
    POINTS.into_iter().rev().map(|x| -x).chain(POINTS).map(move |x| x * scale)
}

/// Whether `found` has a value, and the derivative `f`, at each sample point where `f` has a value.
pub fn has_derivative(found: &Formula, f: &Formula) -> bool {
    let (values, slopes, f) = (Evaluator::new(found), Terms::new(&found.derivative()), Terms::new(f));
    let mut agreed = 0;
    for scale in SCALES {
        for x in both_sides(scale) {
            let ((expected, size), (slope, slope_size)) = (f.at(x), slopes.at(x));
            // Near the ends of the range of floats, either side may overflow or underflow first.
            if !((1e-100..1e100).contains(&size) || (size == 0.0 && slope == 0.0)) {
                continue;
            }
            let agrees = (slope - expected).abs() <= 1e-8 * size + 1e-11 * slope_size;
            if !(agrees && slope.is_finite() && values.at(x).is_finite()) {
                return false;
            }
            agreed += 1;
        }
        if agreed >= 5 {
            return true;
        }
    }
    false
}

/// Whether the differences of `found` are the integrals of `f`, where a short quadrature finds those.
pub fn has_no_jump(found: &Formula, f: &Formula) -> bool {
    const SAMPLES: usize = 5000;
    let (found, f) = (Terms::new(found), Evaluator::new(f));
    let mut points: Vec<f64> = both_sides(1.0).step_by(2).chain([-997.3, -31.7, 8.9, 29.3, 1009.1]).collect();
    points.sort_by(f64::total_cmp);
    let has_value = |&x: &f64| !f.at(x).is_finite() || found.at(x).0.is_finite();
    [-1.0, 0.0, 1.0].iter().all(has_value)
        && points.windows(2).all(|ends| {
            let ((low, low_size), (high, high_size)) = (found.at(ends[0]), found.at(ends[1]));
            let size = low_size + high_size;
            !size.is_finite()
                || quadrature_within(&f, ends[0], ends[1], SAMPLES)
                    .map_or(true, |area| (high - low - area).abs() <= 1e-7 * size + 1e-12)
        })
}
