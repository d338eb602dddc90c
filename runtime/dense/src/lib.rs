//! Dense linear algebra on floats and complex numbers, by `faer` on one thread.
//!
//! Nothing public here is generic, so `faer` is instantiated in this crate alone and a change to the
//! runtime does not compile it again. Matrices come and go as their entries, row after row, and a
//! complex entry is two floats.

#![forbid(unsafe_code)]

mod factor;
mod system;

use bytemuck::Pod;
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par, c64};

/// A matrix with at least one entry.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    pub floats: &'a [f64],
    pub rows: usize,
    pub is_complex: bool,
}

#[derive(Debug, PartialEq)]
pub enum Fault {
    Singular,
    /// So close to singular that no digit of an answer could be trusted.
    IllConditioned,
    DependentColumns,
    NotSelfAdjoint,
    NotPositiveDefinite,
    NoConvergence,
    OutOfMemory,
}

pub type Answer = Result<Vec<f64>, Fault>;

trait Entry: ComplexField<Real = f64> + Pod {
    fn real(x: f64) -> Self;
    fn modulus(self) -> f64;
    /// Within a factor of 1.5 of the modulus, and cheaper.
    fn size(self) -> f64;
    fn conjugate(self) -> Self;
    fn scaled(self, factor: f64) -> Self;
}

impl Entry for f64 {
    fn real(x: f64) -> f64 {
        x
    }

    fn modulus(self) -> f64 {
        self.abs()
    }

    fn size(self) -> f64 {
        self.abs()
    }

    fn conjugate(self) -> f64 {
        self
    }

    fn scaled(self, factor: f64) -> f64 {
        self * factor
    }
}

impl Entry for c64 {
    fn real(x: f64) -> c64 {
        c64::new(x, 0.0)
    }

    fn modulus(self) -> f64 {
        self.re.hypot(self.im)
    }

    fn size(self) -> f64 {
        self.re.abs().max(self.im.abs())
    }

    fn conjugate(self) -> c64 {
        self.conj()
    }

    fn scaled(self, factor: f64) -> c64 {
        self * factor
    }
}

impl<'a> Matrix<'a> {
    fn entries<T: Entry>(self) -> &'a [T] {
        bytemuck::cast_slice(self.floats)
    }

    fn view<T: Entry>(self) -> MatRef<'a, T> {
        let entries = self.entries();
        MatRef::from_row_major_slice(entries, self.rows, entries.len() / self.rows)
    }
}

/// The entries of several matrices, one matrix after the other.
fn floats_of<T: Entry>(matrices: &[MatRef<T>]) -> Vec<f64> {
    let mut floats = Vec::new();
    for row in matrices.iter().flat_map(|matrix| matrix.row_iter()) {
        row.iter().for_each(|entry| floats.extend_from_slice(bytemuck::cast_slice(&[*entry])));
    }
    floats
}

/// The power of two that brings `size` between 1/2 and 1, as far as there is a normal one.
fn normaliser(size: f64) -> f64 {
    libm::ldexp(1.0, -libm::frexp(size).1.clamp(-1022, 1022))
}

fn product<T: Entry>(a: Matrix, b: Matrix) -> Answer {
    let (a, b) = (a.view::<T>(), b.view::<T>());
    let count = a.nrows().saturating_mul(b.ncols()).saturating_mul(size_of::<T>() / size_of::<f64>());
    let mut floats = Vec::new();
    floats.try_reserve_exact(count).map_err(|_| Fault::OutOfMemory)?;
    floats.resize(count, 0.0);
    let result =
        MatMut::from_row_major_slice_mut(bytemuck::cast_slice_mut(&mut floats), a.nrows(), b.ncols());
    matmul(result.transpose_mut(), Accum::Replace, b.transpose(), a.transpose(), T::real(1.0), Par::Seq);
    Ok(floats)
}

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident($first:ident $(, $other:ident)*) = $($generic:ident)::+;)*) => {$(
        $(#[$doc])*
        #[inline(never)]
        pub fn $name($first: Matrix $(, $other: Matrix)*) -> Answer {
            let generic = if $first.is_complex { $($generic)::+::<c64> } else { $($generic)::+::<f64> };
            generic($first $(, $other)*)
        }
    )*};
}

// The caller sees to it that the shapes fit and, except for a product, that the entries are finite.
operations! {
    multiply(a, b) = product;
    determinant(a) = system::determinant;
    solve(a, b) = system::solve;
    /// The order of the rows as real entries, and then both triangles in one matrix.
    lu(a) = system::lu;
    /// The thin Q and then R, whose diagonal is real and not negative.
    qr(a) = factor::qr;
    /// The lower triangle.
    cholesky(a) = factor::cholesky;
    /// The singular values in falling order, and then the thin U and V.
    svd(a) = factor::svd;
    singular_values(a) = factor::singular_values;
    /// Complex numbers, in no order.
    eigenvalues(a) = factor::eigenvalues;
    /// The eigenvalues in rising order, and then a matrix with an eigenvector in each row.
    self_adjoint_eigen(a) = factor::self_adjoint_eigen;
    least_squares(a, b) = factor::least_squares;
}
