//! What traced code calls in place of routines that the tape cannot see into: each has a rule, or
//! is an error that names it.

use super::linear;
use super::tape::{Tape, entry_of};
use super::trace::{Tracer, with_tracer};
use crate::Primitive;
use crate::failure::{Outcome, Stop};
use crate::matrix::{matrix_determinant, matrix_multiply, matrix_solve};

/// A watch is one int: when it began, and in these low bits the tape's length then.
const LENGTH_BITS: u32 = 28;

const COMPLEX_MATRIX: &str = "a matrix that depends on its argument is complex";

/// Why no derivative follows a float into this primitive.
fn loss(primitive: Primitive) -> &'static str {
    macro_rules! goes_to {
        ($what:literal) => {
            concat!(
                "a value that depends on its argument goes to ",
                $what,
                ", which has no rule for derivatives"
            )
        };
    }
    match primitive {
        Primitive::FloatToRational => "a value that depends on its argument becomes an exact fraction",
        Primitive::FloatFixed
        | Primitive::FloatScientific
        | Primitive::WriteFloat
        | Primitive::WriteComplex => "a value that depends on its argument becomes text",
        Primitive::MatrixCholesky => goes_to!("`cholesky`"),
        Primitive::MatrixEigenvalues => goes_to!("`eigenvalues`"),
        Primitive::MatrixLeastSquares => goes_to!("`leastSquares` or `polyFit`"),
        Primitive::MatrixLu => goes_to!("`lu`"),
        Primitive::MatrixQr => goes_to!("`qr`"),
        Primitive::MatrixSelfAdjointEigen => goes_to!("`symmetricEigen`"),
        Primitive::MatrixSingularValues => goes_to!("`rank`"),
        Primitive::MatrixSvd => goes_to!("`svd`"),
        _ if primitive.signature().name.starts_with("complex") => goes_to!("a function of complex numbers"),
        _ => goes_to!("a built-in function"),
    }
}

/// The value of a float for a primitive with no rule. `primitive` is its place in [`Primitive::ALL`].
pub fn trace_lose(x: f64, primitive: i64) -> f64 {
    if entry_of(x).is_none() {
        return x;
    }
    with_tracer(|tracer| tracer.inspect(x, Some(loss(Primitive::ALL[primitive as usize]))))
}

pub fn trace_varies(x: f64) -> bool {
    entry_of(x).is_some()
}

/// Starts to note whether code reads anything that is on the tape by now, as `x` may be.
pub fn trace_watch(_method: &[char], x: f64) -> i64 {
    with_tracer(|Tracer { tape, .. }| {
        let period = tape.reads.begin_period();
        tape.value(x);
        (period << LENGTH_BITS | tape.entries.len()) as i64
    })
}

/// Ends a watch with the plain `value`. A method that samples a function follows no derivative: its
/// answer may move with a comparison alone, as that of bisection does.
pub fn trace_unvaried(method: &[char], watch: i64, value: f64) -> Outcome<f64> {
    with_tracer(|tracer| {
        let value = tracer.inspect(value, None);
        let (period, length) = (watch as usize >> LENGTH_BITS, watch as usize % (1 << LENGTH_BITS));
        let has_varied = tracer.tape.reads.earliest_since(period).is_some_and(|entry| entry < length);
        if !has_varied || tracer.abandon_if_symbolic() {
            return Ok(value);
        }
        let method = String::from_iter(method);
        Err(Stop::error(format!(
            "cannot differentiate this function: it gives `{method}` a problem that depends on its argument"
        )))
    })
}

/// Applies `rule` where an entry depends on the variable. `plain` checks the values, unless that is
/// a search for a formula, which has none, and in which the rule serves only if it `is_formula`.
fn by_rule(
    [a, b]: [&[f64]; 2],
    is_complex: bool,
    is_formula: bool,
    plain: impl Fn(&[f64], &[f64]) -> Outcome<Vec<f64>>,
    rule: impl FnOnce(&mut Tape) -> Vec<f64>,
) -> Outcome<Vec<f64>> {
    if !a.iter().chain(b).any(|&x| trace_varies(x)) {
        // Printing a function must not raise its errors.
        return plain(a, b)
            .or_else(|stop| with_tracer(Tracer::abandon_if_symbolic).then(Vec::new).ok_or(stop));
    }
    with_tracer(|tracer| {
        if tracer.is_symbolic() && is_formula && !is_complex {
            return Ok(rule(&mut tracer.tape));
        }
        if tracer.abandon_if_symbolic() {
            return Ok(Vec::new());
        }
        let fault = is_complex.then_some(COMPLEX_MATRIX);
        let [a, b] = [a, b].map(|floats| Vec::from_iter(floats.iter().map(|&x| tracer.inspect(x, fault))));
        let values = plain(&a, &b)?;
        Ok(if tracer.tape.fault.is_some() { values } else { rule(&mut tracer.tape) })
    })
}

pub fn trace_multiply(a: &[f64], rows: i64, b: &[f64], inner: i64, is_complex: bool) -> Outcome<Vec<f64>> {
    let plain = |a: &[f64], b: &[f64]| matrix_multiply(a, rows, b, inner, is_complex);
    by_rule([a, b], is_complex, false, plain, |tape| linear::multiply(tape, a, b, inner as usize))
}

pub fn trace_solve(a: &[f64], b: &[f64], rows: i64, is_complex: bool) -> Outcome<Vec<f64>> {
    let plain = |a: &[f64], b: &[f64]| matrix_solve(a, b, rows, is_complex);
    by_rule([a, b], is_complex, false, plain, |tape| linear::solve(tape, a, b, rows as usize))
}

pub fn trace_determinant(a: &[f64], rows: i64, is_complex: bool) -> Outcome<Vec<f64>> {
    let (plain, n) = (|a: &[f64], _: &[f64]| matrix_determinant(a, rows, is_complex), rows as usize);
    by_rule([a, &[]], is_complex, n <= linear::EXPANDED_ORDER, plain, |tape| {
        vec![linear::determinant(tape, a, n)]
    })
}
