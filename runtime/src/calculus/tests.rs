use super::Function::*;
use super::*;

fn x() -> Formula {
    Formula::variable()
}

fn n(value: i64) -> Formula {
    Formula::integer(value)
}

#[test]
fn formulas_are_collected_and_print_in_falling_powers() {
    for (formula, text) in [
        (n(-2) * x() + x() * x() * x() / n(3), "x^3/3 - 2*x"),
        ((x() + n(1)) * n(2) - x() - (x() + n(2)), "0"),
        (x().powi(2).sqrt(), "abs(x)"),
        (x().powi(2).apply(Ln), "ln(x^2)"),
        (x().apply(Exp) / (n(2) * x()).apply(Exp), "exp(-x)"),
        (n(8).sqrt() * Formula::ratio(1, 2).sqrt(), "2"),
        (Formula::float(std::f64::consts::FRAC_PI_2) * x(), "PI*x/2"),
        (Formula::float(9.81) * x() + Formula::float(1.0 / 3.0), "9.81*x + 1/3"),
        ((x() + n(1)).powi(3).expand(), "x^3 + 3*x^2 + 3*x + 1"),
        (x().apply(Asin).derivative(), "1/sqrt(1 - x^2)"),
        (x().pow(&x()).derivative(), "x^x*(ln(x) + 1)"),
        (x().apply(Cos).substitute(&(Formula::pi() * Formula::ratio(5, 6))), "-sqrt(3)/2"),
    ] {
        assert_eq!(formula.to_string(), text);
    }
}

#[test]
fn a_tenth_derivative_stays_small() {
    let tenth = (0..10).fold(x().apply(Sin).apply(Exp) / (n(1) + x().powi(2)), |f, _| f.derivative());
    assert!(Evaluator::new(&tenth).steps().len() < 5000);
    // 10! times the alternating sum of the even Taylor coefficients of exp(sin(x)).
    let expected = -3628800.0 + 1814400.0 + 453600.0 - 15120.0 - 19530.0 - 2951.0;
    assert_eq!(tenth.at(0.0), expected);
}
