//! Orthogonal factorisations, Cholesky's, and eigenvalues.

use faer::linalg::solvers::SolveLstsq;
use faer::{Mat, MatRef, Side};

use crate::{Answer, Entry, Fault, Matrix, floats_of, normaliser};

fn largest<T: Entry>(a: Matrix) -> f64 {
    a.entries::<T>().iter().map(|entry| entry.size()).fold(0.0, f64::max)
}

fn scaled<T: Entry>(a: MatRef<T>, scale: f64) -> Mat<T> {
    Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].scaled(scale))
}

/// The matrix times a power of two that keeps its squares in range, and the factor that undoes that.
fn normalised<T: Entry>(a: Matrix) -> (Mat<T>, f64) {
    let scale = normaliser(largest::<T>(a));
    (scaled(a.view(), scale), 1.0 / scale)
}

/// Whether each entry is within `tolerance` of the conjugate of its mirror image.
fn is_self_adjoint<T: Entry>(a: MatRef<T>, tolerance: f64) -> bool {
    (0..a.nrows()).all(|i| (0..=i).all(|j| (a[(i, j)] - a[(j, i)].conjugate()).size() <= tolerance))
}

/// Allows for the rounding in a product such as `B D Bᵀ`.
fn require_self_adjoint<T: Entry>(a: Matrix) -> Result<(), Fault> {
    let tolerance = 16.0 * a.rows as f64 * f64::EPSILON * largest::<T>(a);
    if is_self_adjoint(a.view::<T>(), tolerance) { Ok(()) } else { Err(Fault::NotSelfAdjoint) }
}

pub fn qr<T: Entry>(a: Matrix) -> Answer {
    let (a, scale) = normalised::<T>(a);
    let factors = a.qr();
    let (mut q, mut r) = (factors.compute_thin_Q(), scaled(factors.thin_R(), scale));
    for k in 0..r.nrows() {
        let modulus = r[(k, k)].modulus();
        if modulus >= f64::MIN_POSITIVE {
            let phase = r[(k, k)] / T::real(modulus);
            (0..q.nrows()).for_each(|i| q[(i, k)] *= phase);
            (k..r.ncols()).for_each(|j| r[(k, j)] *= phase.conjugate());
            r[(k, k)] = T::real(modulus);
        }
    }
    Ok(floats_of(&[q.as_ref(), r.as_ref()]))
}

pub fn least_squares<T: Entry>(a: Matrix, b: Matrix) -> Answer {
    let a = a.view::<T>();
    // With columns of one size, the rank does not depend on the units of the unknowns.
    let scales: Vec<_> = a
        .col_iter()
        .map(|column| normaliser(column.iter().map(|entry| entry.size()).fold(0.0, f64::max)))
        .collect();
    let factors = Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].scaled(scales[j])).qr();
    let values = factors.thin_R().singular_values().map_err(|_| Fault::NoConvergence)?;
    if values[a.ncols() - 1] <= values[0] * a.nrows() as f64 * f64::EPSILON {
        return Err(Fault::DependentColumns);
    }
    let mut x = b.view::<T>().to_owned();
    factors.solve_lstsq_in_place(x.as_mut());
    Ok(floats_of(&[Mat::from_fn(a.ncols(), x.ncols(), |i, j| x[(i, j)].scaled(scales[i])).as_ref()]))
}

pub fn cholesky<T: Entry>(a: Matrix) -> Answer {
    require_self_adjoint::<T>(a)?;
    let factors = a.view::<T>().llt(Side::Lower).map_err(|_| Fault::NotPositiveDefinite)?;
    Ok(floats_of(&[factors.L()]))
}

pub fn svd<T: Entry>(a: Matrix) -> Answer {
    let (a, scale) = normalised::<T>(a);
    let factors = a.thin_svd().map_err(|_| Fault::NoConvergence)?;
    Ok(floats_of(&[scaled(factors.S().column_vector().as_mat(), scale).as_ref(), factors.U(), factors.V()]))
}

pub fn singular_values<T: Entry>(a: Matrix) -> Answer {
    let (a, scale) = normalised::<T>(a);
    Ok(a.singular_values().map_err(|_| Fault::NoConvergence)?.iter().map(|value| value * scale).collect())
}

pub fn self_adjoint_eigen<T: Entry>(a: Matrix) -> Answer {
    require_self_adjoint::<T>(a)?;
    let (a, scale) = normalised::<T>(a);
    let factors = a.self_adjoint_eigen(Side::Lower).map_err(|_| Fault::NoConvergence)?;
    Ok(floats_of(&[scaled(factors.S().column_vector().as_mat(), scale).as_ref(), factors.U().transpose()]))
}

pub fn eigenvalues<T: Entry>(a: Matrix) -> Answer {
    let (mut a, scale) = normalised::<T>(a);
    if is_self_adjoint(a.as_ref(), 0.0) {
        let values = a.self_adjoint_eigenvalues(Side::Lower).map_err(|_| Fault::NoConvergence)?;
        return Ok(values.iter().flat_map(|value| [value * scale, 0.0]).collect());
    }
    balance(&mut a);
    let values = a.eigenvalues().map_err(|_| Fault::NoConvergence)?;
    Ok(values.iter().flat_map(|value| [value.re * scale, value.im * scale]).collect())
}

/// Parlett and Reinsch's exact diagonal similarity, which evens out the size of each row and its
/// column. Without it a companion matrix loses its small eigenvalues.
fn balance<T: Entry>(a: &mut Mat<T>) {
    let n = a.nrows();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for i in 0..n {
            let column: f64 = (0..n).map(|k| a[(k, i)].size()).sum();
            let row: f64 = (0..n).map(|k| a[(i, k)].size()).sum();
            let factor = libm::ldexp(1.0, (libm::frexp(row).1 - libm::frexp(column).1) / 2);
            if column > 0.0 && row > 0.0 && column * factor + row / factor < 0.95 * (column + row) {
                has_changed = true;
                for k in (0..n).filter(|&k| k != i) {
                    a[(k, i)] = a[(k, i)].scaled(factor);
                    a[(i, k)] = a[(i, k)].scaled(1.0 / factor);
                }
            }
        }
    }
}
