//! Products, systems and determinants of real matrices, by operations that the tape records.
//!
//! A matrix is its entries row after row, as in `matrix.rs`.

use super::Operation::{Add, Divide, Multiply, Negate, Subtract};
use super::tape::Tape;

/// A determinant up to this order is expanded by minors, and so has a formula.
pub const EXPANDED_ORDER: usize = 4;

/// The largest block of tiny entries that is expanded.
const MAX_EXPANDED_ORDER: usize = 8;

type Rows = Vec<Vec<f64>>;

pub fn multiply(tape: &mut Tape, a: &[f64], b: &[f64], inner: usize) -> Vec<f64> {
    let columns = b.len() / inner;
    let mut product = Vec::new();
    for row in a.chunks(inner) {
        for j in 0..columns {
            let first = tape.apply(Multiply, row[0], b[j]);
            product.push((1..inner).fold(first, |total, k| {
                let term = tape.apply(Multiply, row[k], b[k * columns + j]);
                tape.apply(Add, total, term)
            }));
        }
    }
    product
}

/// Clears column `k` below the diagonal.
fn eliminate(tape: &mut Tape, rows: &mut Rows, k: usize) {
    let (pivot, below) = rows[k..].split_first_mut().expect("the pivot's row exists");
    for row in below {
        let factor = tape.apply(Divide, row[k], pivot[k]);
        for (entry, &above) in row.iter_mut().zip(&*pivot).skip(k + 1) {
            let taken = tape.apply(Multiply, factor, above);
            *entry = tape.apply(Subtract, *entry, taken);
        }
    }
}

/// `a` is not singular.
pub fn solve(tape: &mut Tape, a: &[f64], b: &[f64], n: usize) -> Vec<f64> {
    let width = b.len() / n;
    let mut rows: Rows = a.chunks(n).zip(b.chunks(width)).map(|(a, b)| [a, b].concat()).collect();
    for k in 0..n {
        // Relative to its row, so that the units of an equation do not matter.
        let weight = |i: usize| {
            let size = |j: usize| tape.value(rows[i][j]).abs();
            size(k) / (k..n).map(size).fold(f64::MIN_POSITIVE, f64::max)
        };
        let weights: Vec<f64> = (k..n).map(weight).collect();
        let best = (0..weights.len()).max_by(|&i, &j| weights[i].total_cmp(&weights[j])).unwrap_or(0);
        rows.swap(k, k + best);
        eliminate(tape, &mut rows, k);
    }
    let mut solution = vec![0.0; b.len()];
    for (i, row) in rows.iter().enumerate().rev() {
        for j in 0..width {
            let rest = (i + 1..n).fold(row[n + j], |rest, k| {
                let known = tape.apply(Multiply, row[k], solution[k * width + j]);
                tape.apply(Subtract, rest, known)
            });
            solution[i * width + j] = tape.apply(Divide, rest, row[i]);
        }
    }
    solution
}

/// A singular matrix's determinant has derivatives too, which a division by a tiny pivot would spoil.
/// So complete pivoting leaves the smallest entries to the end, and those are expanded by minors.
pub fn determinant(tape: &mut Tape, a: &[f64], n: usize) -> f64 {
    let mut rows: Rows = a.chunks(n).map(<[f64]>::to_vec).collect();
    let (mut product, mut last_size, mut k) = (1.0, 0.0, 0);
    while n - k > EXPANDED_ORDER - usize::from(n > EXPANDED_ORDER) {
        let places = (k..n).flat_map(|i| (k..n).map(move |j| (i, j)));
        let sizes = places.map(|(i, j)| (tape.value(rows[i][j]).abs(), i, j));
        let (size, i, j) = sizes.max_by(|p, q| p.0.total_cmp(&q.0)).expect("a block is left");
        if size <= 1e-8 * last_size && n - k <= MAX_EXPANDED_ORDER {
            break;
        }
        if size == 0.0 {
            tape.fault =
                Some("it takes the determinant of a matrix whose rank is more than 8 below its order");
            return 0.0;
        }
        rows.swap(k, i);
        rows.iter_mut().for_each(|row| row.swap(k, j));
        product = tape.apply(Multiply, product, rows[k][k]);
        if (i == k) != (j == k) {
            product = tape.apply(Negate, product, product);
        }
        eliminate(tape, &mut rows, k);
        (last_size, k) = (size, k + 1);
    }
    // For each set of columns, the minor of those and of as many of the last rows.
    let mut minors = vec![1.0; 1 << (n - k)];
    for set in 1..minors.len() {
        let row = &rows[n - set.count_ones() as usize][k..];
        let columns = (0..n - k).filter(|column| set >> column & 1 == 1);
        minors[set] = columns.enumerate().fold(0.0, |total, (place, column)| {
            let term = tape.apply(Multiply, row[column], minors[set ^ 1 << column]);
            tape.apply(if place % 2 == 0 { Add } else { Subtract }, total, term)
        });
    }
    tape.apply(Multiply, product, minors[minors.len() - 1])
}
