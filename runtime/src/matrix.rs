//! Matrices of floats and complex numbers. `prelude/algebra.vec3` has checked their shapes.
//!
//! A matrix is its entries row after row, a complex one as two floats, and the number of its rows.

use vec3_dense::{Answer, Fault, Matrix};

use crate::failure::{Outcome, Stop};
use crate::value::allocator::fallibly;

fn explain(answer: Answer) -> Outcome<Vec<f64>> {
    answer.map_err(|fault| match fault {
        Fault::Singular => Stop::error("the matrix is singular"),
        Fault::IllConditioned => Stop::error("the matrix is singular as far as floats can tell")
            .with_help("whole and rational entries are solved exactly; a cast to `[[rational]]` gives them"),
        Fault::DependentColumns => {
            Stop::error("no single fit is best: the matrix's columns are dependent as far as floats can tell")
        }
        Fault::NotSelfAdjoint => Stop::error("the matrix is not symmetric (Hermitian, if it is complex)"),
        Fault::NotPositiveDefinite => Stop::error("the matrix is not positive definite"),
        Fault::NoConvergence => Stop::error("the factorisation of the matrix did not converge"),
        Fault::OutOfMemory => Stop::error("out of memory: no room for the product of the matrices"),
    })
}

fn is_finite(floats: &[f64]) -> bool {
    // Without an early exit the loop uses vector instructions.
    floats.iter().fold(true, |all, x| all & x.is_finite())
}

fn finite(floats: &[f64], rows: i64, is_complex: bool) -> Outcome<Matrix<'_>> {
    if is_finite(floats) {
        return Ok(Matrix { floats, rows: rows as usize, is_complex });
    }
    let index = floats.iter().take_while(|x| x.is_finite()).count();
    let width = floats.len() / rows as usize;
    let (row, column) = (index / width, index % width / (1 + usize::from(is_complex)));
    let found = crate::write::float_text(floats[index]);
    Err(Stop::error(format!("the entries must be finite, but found {found} in row {row}, column {column}")))
}

fn in_range(answer: Answer) -> Outcome<Vec<f64>> {
    let floats = explain(answer)?;
    if is_finite(&floats) { Ok(floats) } else { Err(Stop::error("the result is too large for floats")) }
}

pub fn matrix_multiply(a: &[f64], rows: i64, b: &[f64], inner: i64, is_complex: bool) -> Outcome<Vec<f64>> {
    let matrix = |floats, rows| Matrix { floats, rows: rows as usize, is_complex };
    explain(fallibly(|| vec3_dense::multiply(matrix(a, rows), matrix(b, inner))))
}

pub fn matrix_solve(a: &[f64], b: &[f64], rows: i64, is_complex: bool) -> Outcome<Vec<f64>> {
    in_range(vec3_dense::solve(finite(a, rows, is_complex)?, finite(b, rows, is_complex)?))
}

pub fn matrix_least_squares(a: &[f64], b: &[f64], rows: i64, is_complex: bool) -> Outcome<Vec<f64>> {
    in_range(vec3_dense::least_squares(finite(a, rows, is_complex)?, finite(b, rows, is_complex)?))
}

macro_rules! of_one_matrix {
    ($($name:ident = $operation:ident),* $(,)?) => {
        $(pub fn $name(a: &[f64], rows: i64, is_complex: bool) -> Outcome<Vec<f64>> {
            in_range(vec3_dense::$operation(finite(a, rows, is_complex)?))
        })*
    };
}

of_one_matrix! {
    matrix_cholesky = cholesky,
    matrix_determinant = determinant,
    matrix_eigenvalues = eigenvalues,
    matrix_lu = lu,
    matrix_qr = qr,
    matrix_self_adjoint_eigen = self_adjoint_eigen,
    matrix_singular_values = singular_values,
    matrix_svd = svd,
}
