//! Factors a polynomial into linear and quadratic ones. Its roots are found numerically, and suggest
//! exact factors, which division then confirms.

use super::super::Formula;
use super::n;
use super::polynomial::Polynomial;
use super::shape::value;

const MAX_SQUARE_FREE_DEGREE: usize = 12;

/// A real and an imaginary part.
type Root = (f64, f64);

/// The monic factors of `polynomial`, each with its multiplicity.
pub fn factor(polynomial: &Polynomial) -> Option<Vec<(Polynomial, usize)>> {
    let mut factors = Vec::new();
    let mut repeated = polynomial.gcd(&polynomial.derivative());
    let mut distinct = polynomial.divide(&repeated).0.monic();
    for multiplicity in 1..=polynomial.degree() {
        let more_often = distinct.gcd(&repeated);
        let simple = split(distinct.divide(&more_often).0.monic())?;
        factors.extend(simple.into_iter().map(|factor| (factor, multiplicity)));
        repeated = repeated.divide(&more_often).0;
        distinct = more_often;
    }
    Some(factors)
}

/// `rest` is monic and has no repeated root.
fn split(mut rest: Polynomial) -> Option<Vec<Polynomial>> {
    if rest.degree() > MAX_SQUARE_FREE_DEGREE {
        return None;
    }
    let mut factors = Vec::new();
    let (reals, pairs) = real_factors(&rest);
    let real_pairs = (0..reals.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let real_pairs: Vec<_> =
        real_pairs.map(|(i, j)| vec![reals[i][0] * reals[j][0], reals[i][0] + reals[j][0]]).collect();
    let guesses: [fn(f64) -> Option<Formula>; 2] = [fraction_near, surd_near];
    for guess in guesses {
        for candidate in reals.iter().chain(&pairs).chain(&real_pairs) {
            let exact: Option<Vec<_>> = candidate.iter().map(|&c| guess(c)).chain([Some(n(1))]).collect();
            let Some(candidate) = exact.map(Polynomial::new) else { continue };
            let (quotient, remainder) = rest.divide(&candidate);
            if remainder.is_zero() {
                rest = quotient;
                factors.push(candidate);
            }
        }
    }
    match rest.degree() {
        0 => {}
        1 | 2 => factors.push(rest),
        _ => {
            let (reals, pairs) = real_factors(&rest);
            let monic = |lower: Vec<f64>| {
                Polynomial::new(lower.into_iter().chain([1.0]).map(Formula::float).collect())
            };
            factors.extend(reals.into_iter().chain(pairs).map(monic));
        }
    }
    Some(factors)
}

fn fraction_near(x: f64) -> Option<Formula> {
    let is_whole = |x: f64| x.abs() < 1e12 && (x - x.round()).abs() < 1e-8;
    let bottom = (1..=1000).find(|&bottom| is_whole(x * bottom as f64))?;
    Some(Formula::ratio((x * bottom as f64).round() as i64, bottom))
}

/// The square root of a fraction, with a sign.
fn surd_near(x: f64) -> Option<Formula> {
    Some(fraction_near(x * x)?.sqrt() * n(x.signum() as i64))
}

/// The lower coefficients of the linear factors, and of those with a pair of complex roots.
fn real_factors(monic: &Polynomial) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
    let roots = roots(&(0..monic.degree()).map(|k| value(&monic.at(k))).collect::<Vec<_>>());
    let (reals, others): (Vec<Root>, _) =
        roots.into_iter().partition(|(re, im)| im.abs() <= 1e-10 * re.abs() + 1e-30);
    let pairs =
        others.into_iter().filter(|&(_, im)| im > 0.0).map(|(re, im)| vec![re * re + im * im, -2.0 * re]);
    (reals.into_iter().map(|(re, _)| vec![-re]).collect(), pairs.collect())
}

/// By the method of Durand and Kerner, for the monic polynomial with these lower coefficients.
fn roots(lower: &[f64]) -> Vec<Root> {
    let times = |(a, b): Root, (c, d): Root| (a * c - b * d, a * d + b * c);
    let degree = lower.len();
    let radius = (0..degree).map(|k| lower[k].abs().powf(1.0 / (degree - k) as f64)).fold(1e-3, f64::max);
    let start = |k: usize| (0.4 + std::f64::consts::TAU * k as f64 / degree as f64).sin_cos();
    let mut roots: Vec<Root> = (0..degree).map(|k| times(start(k), (radius, 0.0))).collect();
    for _ in 0..200 {
        for k in 0..degree {
            let z = roots[k];
            let height = lower.iter().rev().fold((1.0, 0.0), |sum, c| (times(sum, z).0 + c, times(sum, z).1));
            let others = (0..degree).filter(|&j| j != k).map(|j| (z.0 - roots[j].0, z.1 - roots[j].1));
            let (re, im) = others.fold((1.0, 0.0), times);
            let norm = re * re + im * im;
            let step = times(height, (re / norm, -im / norm));
            roots[k] = (z.0 - step.0, z.1 - step.1);
        }
    }
    roots
}
