use std::f64::consts::{FRAC_PI_2, PI, SQRT_2, TAU};

use super::*;

const INF: f64 = f64::INFINITY;

type Integrand = fn(f64) -> f64;

/// Drives the search as the library does.
fn find(f: Integrand, a: f64, b: f64) -> Result<f64, String> {
    let mut transcript = Vec::new();
    loop {
        transcript = quadrature_step(a, b, &transcript).map_err(|stop| format!("{stop:?}"))?;
        match transcript[..] {
            [integral] => return Ok(integral),
            _ => {
                let length = transcript[0] as usize;
                transcript[length..].iter_mut().for_each(|x| *x = f(*x));
            }
        }
    }
}

#[test]
fn hard_integrals_have_ten_digits() {
    let cases: &[(Integrand, f64, f64, f64)] = &[
        (|x| x.sin(), PI, 0.0, -2.0),
        (|x| x.sin(), 0.0, TAU, 0.0),
        (|x| x.sin(), 0.0, 1000.0, 1.0 - 1000f64.cos()),
        (|x| (x - 1.0).abs(), 0.0, 3.0, 2.5),
        (|x| x.floor(), 0.0, 1.0, 0.0),
        (|x| x.floor(), 0.0, 1.001, 0.001),
        (|x| x.floor(), 0.0, 100.5, 5000.0),
        (|x| x.sqrt(), 0.0, 1.0, 2.0 / 3.0),
        (|x| x.powf(-0.5), 0.0, 1.0, 2.0),
        (|x| x.powf(-0.99), 0.0, 1.0, 100.0),
        (|x| (x + 1e-10).powf(-0.5), 0.0, 1.0, 2.0 * ((1.0 + 1e-10f64).sqrt() - 1e-5)),
        (|x| x.ln().powi(2), 0.0, 1.0, 2.0),
        (|x| x.ln() / x.sqrt(), 0.0, 1.0, -4.0),
        (|x| x.abs().ln(), -1.0, 1.0, -2.0),
        (|x| (1.0 - x * x).powf(-0.5), -1.0, 1.0, PI),
        (|x| (x - 0.3).abs().powf(-0.5), 0.0, 1.0, 2.0 * (0.3f64.sqrt() + 0.7f64.sqrt())),
        (|x| x.tan().sqrt(), 0.0, FRAC_PI_2, PI / SQRT_2),
        (|x| x.sin().ln(), 0.0, PI, -PI * 2f64.ln()),
        (|x| (1.0 - x.cos()) / (x * x), 0.0, 1.0, 0.486_385_376_235_322_7),
        (|x| if x == 0.0 { 0.5 } else { (1.0 - x.cos()) / (x * x) }, 0.0, 1.0, 0.486_385_376_235_322_7),
        (|x| 1.0 + x * (-x).exp(), 0.0, 1e6, 1e6 + 1.0),
        (|x| 1.0 / x, 1e-30, 1.0, 30.0 * 10f64.ln()),
        (|x| 1.0 / (x * x + 1e-12), -1.0, 1.0, 2e6 * 1e6f64.atan()),
        (|x| (-x * x).exp(), -INF, INF, PI.sqrt()),
        (|x| (-x * x).exp(), -1e6, 1e6, PI.sqrt()),
        (|x| (-(x - 100.0).powi(2)).exp(), -INF, INF, PI.sqrt()),
        (|x| x * (-x).exp(), 0.0, 1e9, 1.0),
        (|x| 1e-9 + x * x * (-x * x).exp(), -1e5, 1e5, 2e-4 + PI.sqrt() / 2.0),
        (|x| x * x * (-x / 5e-11).exp(), 0.0, INF, 2.5e-31),
        (|x| (5.0 - x) * (x - 5.0).exp(), -1e9, 5.0, 1.0),
        (|x| x.powi(-5) / ((1e-6 / x).exp() - 1.0), 0.0, INF, 1e24 * PI.powi(4) / 15.0),
        (|x| (-x / 1e9).exp(), 0.0, INF, 1e9),
        (|x| (-x).exp() / x.sqrt(), 0.0, INF, PI.sqrt()),
        (|x| x.powf(-1.1), 1.0, INF, 10.0),
        (|x| x.powi(3) / (x.exp() - 1.0), 0.0, INF, PI.powi(4) / 15.0),
        (|x| x.exp() / (1.0 + x.exp()).powi(2), -INF, INF, 1.0),
        (|x| x.sin() / x, 0.0, INF, FRAC_PI_2),
        (|x| (x.sin() / x).powi(2), -INF, INF, PI),
        (|x| x.cos() / (1.0 + x * x), -INF, INF, PI / 1f64.exp()),
        (|x| (1.0 / x).sin(), 0.0, 1.0, 0.504_067_061_906_928_4),
    ];
    let wrong: Vec<_> = (cases.iter().enumerate())
        .map(|(index, &(f, a, b, expected))| (index, expected, find(f, a, b)))
        .filter(|(_, expected, found)| {
            !found.as_ref().is_ok_and(|x| (x - expected).abs() <= 1e-10 * expected.abs())
        })
        .collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn an_integral_without_a_value_is_an_error() {
    let cases: &[(Integrand, f64, f64, &str)] = &[
        (|x| 1.0 / x, -1.0, 1.0, "diverges at 0"),
        (|x| (-x / 10.0).exp() + (x - 3000.0).exp(), 0.0, INF, "diverges at INF"),
        (|x| 1.0 / (x * x), -1.0, 2.0, "diverges at 0"),
        (|x| 1.0 / (x - 0.3), 0.0, 1.0, "diverges at 0.3"),
        (|x| 1.0 / (x * x - 2.0), 0.0, INF, "diverges at 1.414"),
        (|x| 1.0 + 1e-6 / (x - 0.3), 0.0, 1.0, "at 0.3"),
        (|x| x.tan(), 0.0, PI, "diverges at 1.57"),
        (|x| x.tan(), 0.0, FRAC_PI_2, "diverges at 1.57"),
        (|x| 1.0 / x, 1.0, INF, "diverges at INF"),
        (|x| x, -INF, INF, "diverges at -INF"),
        (|x| x.exp(), 0.0, INF, "diverges at INF"),
        (|x| 1.0 / (x * x.ln()), 2.0, INF, "diverge"),
        (|x| x.sin(), 0.0, INF, "diverge"),
        (|x| x.sin().powi(2) / x, 1.0, INF, "diverge"),
        (|x| (2.0 + x.sin()) / x.sqrt(), 1.0, INF, "diverge"),
        (|x| x.sqrt(), -1.0, 1.0, "NaN at -0.9"),
        (|x| x, 0.0, f64::NAN, "NaN"),
    ];
    let wrong: Vec<_> = (cases.iter().enumerate())
        .map(|(index, &(f, a, b, expected))| (index, expected, find(f, a, b)))
        .filter(|(_, expected, found)| !found.as_ref().is_err_and(|message| message.contains(expected)))
        .collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}
