//! Square systems, by LU factorisation with partial pivoting.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
    solve_unit_upper_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par};

use crate::{Answer, Entry, Fault, Matrix, floats_of, normaliser};

struct Lu<T> {
    triangles: Mat<T>,
    /// The row of the matrix that each row of the factors stands for.
    order: Vec<usize>,
    is_odd: bool,
}

impl<T: Entry> Lu<T> {
    fn new(mut triangles: Mat<T>) -> Lu<T> {
        let n = triangles.nrows();
        let (mut order, mut inverse) = (vec![0_usize; n], vec![0; n]);
        let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, T>(n, n, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        let (swaps, _) =
            lu_in_place(triangles.as_mut(), &mut order, &mut inverse, Par::Seq, stack, Default::default());
        Lu { triangles, order, is_odd: swaps.transposition_count % 2 == 1 }
    }

    fn pivots(&self) -> impl Iterator<Item = T> {
        (0..self.order.len()).map(|i| self.triangles[(i, i)])
    }

    /// `faer` divides by such a pivot, so what follows it means nothing.
    fn has_zero_pivot(&self) -> bool {
        self.pivots().any(|pivot| pivot.size() < f64::MIN_POSITIVE)
    }

    /// Multiplies by the inverse of `LU`.
    fn divide(&self, x: &mut Mat<T>) {
        solve_unit_lower_triangular_in_place(self.triangles.as_ref(), x.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.triangles.as_ref(), x.as_mut(), Par::Seq);
    }

    /// Multiplies by the inverse of the transpose of `LU`.
    fn divide_by_transpose(&self, x: &mut Mat<T>) {
        solve_lower_triangular_in_place(self.triangles.transpose(), x.as_mut(), Par::Seq);
        solve_unit_upper_triangular_in_place(self.triangles.transpose(), x.as_mut(), Par::Seq);
    }

    /// A lower bound on the 1-norm of the inverse, which is seldom off by more than a factor of 3:
    /// Hager's method, with Higham's second starting vector.
    fn inverse_norm(&self) -> f64 {
        let n = self.order.len();
        let norm = |x: &Mat<T>| x.col_as_slice(0).iter().map(|entry| entry.modulus()).sum::<f64>();
        let alternating =
            |i: usize| (1.0 + i as f64 / n as f64) * if i.is_multiple_of(2) { 1.0 } else { -1.0 };
        let mut x = Mat::from_fn(n, 1, |i, _| T::real(alternating(i) / (1.5 * n as f64)));
        let mut estimate = 0.0;
        for is_last in [false, true] {
            self.divide(&mut x);
            let found = norm(&x);
            if !found.is_finite() {
                return f64::INFINITY;
            }
            estimate = found.max(estimate);
            if !is_last {
                for entry in x.col_as_slice_mut(0) {
                    let modulus = entry.modulus();
                    *entry =
                        if modulus < 1e-300 { T::real(1.0) } else { entry.conjugate().scaled(1.0 / modulus) };
                }
                self.divide_by_transpose(&mut x);
                let steepest = (0..n).max_by(|&i, &j| x[(i, 0)].modulus().total_cmp(&x[(j, 0)].modulus()));
                x = Mat::from_fn(n, 1, |i, _| T::real(f64::from(Some(i) == steepest)));
            }
        }
        estimate
    }
}

/// A matrix whose rows and columns are scaled by powers of two to a largest entry near 1, so that
/// the units of the equations and unknowns sway neither the pivots nor the test for singularity.
struct Equilibrated<T> {
    /// Of the transpose, whose columns lie in memory as the given rows do.
    lu: Lu<T>,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
    /// The 1-norm of the transpose.
    norm: f64,
}

/// Folds in several lanes, which lets the compiler use vector instructions.
fn fold_sizes<T: Entry>(entries: &[T], combine: impl Fn(f64, f64) -> f64) -> f64 {
    let (blocks, rest) = entries.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        lanes = std::array::from_fn(|lane| combine(lanes[lane], block[lane].size()));
    }
    rest.iter().map(|entry| entry.size()).chain(lanes).fold(0.0, combine)
}

fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl<T: Entry> Equilibrated<T> {
    fn new(a: Matrix) -> Equilibrated<T> {
        let n = a.rows;
        let rows = || a.entries::<T>().chunks_exact(n);
        let (mut row_scales, mut column_sizes) = (Vec::new(), vec![0.0; n]);
        for row in rows() {
            let scale = normaliser(fold_sizes(row, larger));
            row_scales.push(scale);
            for (size, entry) in column_sizes.iter_mut().zip(row) {
                *size = larger(*size, entry.size() * scale);
            }
        }
        let column_scales: Vec<_> = column_sizes.into_iter().map(normaliser).collect();
        let (mut transpose, mut norm) = (Mat::<T>::zeros(n, n), 0.0);
        for (i, row) in rows().enumerate() {
            let (target, row_scale) = (transpose.col_as_slice_mut(i), row_scales[i]);
            for ((target, entry), &column_scale) in target.iter_mut().zip(row).zip(&column_scales) {
                *target = entry.scaled(row_scale).scaled(column_scale);
            }
            norm = larger(norm, fold_sizes(target, |a, b| a + b));
        }
        Equilibrated { lu: Lu::new(transpose), row_scales, column_scales, norm }
    }
}

pub fn solve<T: Entry>(a: Matrix, b: Matrix) -> Answer {
    let Equilibrated { lu, row_scales, column_scales, norm } = Equilibrated::<T>::new(a);
    if lu.has_zero_pivot() {
        return Err(Fault::Singular);
    }
    if norm * lu.inverse_norm() * f64::EPSILON >= 1.0 {
        return Err(Fault::IllConditioned);
    }
    let b = b.view::<T>();
    let mut shuffled = Mat::from_fn(b.nrows(), b.ncols(), |i, j| b[(i, j)].scaled(row_scales[i]));
    lu.divide_by_transpose(&mut shuffled);
    let mut x = Mat::<T>::zeros(b.nrows(), b.ncols());
    for j in 0..b.ncols() {
        for (i, &unknown) in lu.order.iter().enumerate() {
            x[(unknown, j)] = shuffled[(i, j)].scaled(column_scales[unknown]);
        }
    }
    Ok(floats_of(&[x.as_ref()]))
}

pub fn determinant<T: Entry>(a: Matrix) -> Answer {
    let Equilibrated { lu, row_scales, column_scales, .. } = Equilibrated::<T>::new(a);
    if lu.has_zero_pivot() {
        return Ok(bytemuck::cast_slice(&[T::real(0.0)]).to_vec());
    }
    // The exponent is kept apart, since a partial product may leave the range of floats.
    let mut exponent = -row_scales.into_iter().chain(column_scales).map(libm::ilogb).sum::<i32>();
    let mut product = T::real(if lu.is_odd { -1.0 } else { 1.0 });
    for pivot in lu.pivots() {
        product *= pivot;
        let scale = normaliser(product.size());
        product = product.scaled(scale);
        exponent -= libm::ilogb(scale);
    }
    Ok(bytemuck::cast_slice(&[product]).iter().map(|&part| libm::ldexp(part, exponent)).collect())
}

pub fn lu<T: Entry>(a: Matrix) -> Answer {
    let lu = Lu::new(a.view::<T>().to_owned());
    if lu.has_zero_pivot() {
        return Err(Fault::Singular);
    }
    let order = Mat::from_fn(1, a.rows, |_, i| T::real(lu.order[i] as f64));
    Ok(floats_of(&[order.as_ref(), lu.triangles.as_ref()]))
}
