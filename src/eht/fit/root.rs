//! The square root of a symmetric matrix, by Cholesky's method.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::product::{QUAD, add_quads};
use crate::lanes::LEVEL;

/// Turns the lower triangle of a `matrix` M into the lower triangular R for which RᵀR is M, and clears what is above it.
///
/// M is the first `size` rows and columns of a table of this `width`. Both are whole [quads](QUAD). No pivot can truly be
/// below `least_pivot`, so one that is has been spoilt by round-off, and is raised to that.
pub(super) fn take_root(matrix: &mut [f64], width: usize, size: usize, least_pivot: f64) {
    fearless_simd::dispatch!(*LEVEL, simd => {
        // The rows are finished from the last to the first. Those that are done act on a quad of rows at once.
        for top in (0..size).step_by(QUAD).rev() {
            let (rows, done) = matrix[top * width..size * width].split_at_mut(QUAD * width);
            subtract_done(simd, rows, done, width, top);
            for place in (top..top + QUAD).rev() {
                let (row, done) = rows[(place - top) * width..].split_at_mut(width);
                for done in done.chunks_exact(width) {
                    add_quads(simd, &mut row[..top + QUAD], -done[place], done);
                }
                let pivot = row[place].max(least_pivot);
                let scale = pivot.sqrt().recip();
                row[place] = pivot;
                row[place + 1..size].fill(0.0);
                row[..top + QUAD].iter_mut().for_each(|entry| *entry *= scale);
            }
        }
    });
}

/// Takes from a quad of `rows`, whose first is at `top` in the matrix, what the rows that are `done` account for.
#[inline(always)]
fn subtract_done<S: Simd>(simd: S, rows: &mut [f64], done: &[f64], width: usize, top: usize) {
    for left in (0..=top).step_by(QUAD) {
        let mut sums = [f64x4::splat(simd, 0.0); QUAD];
        for done in done.chunks_exact(width) {
            let entries = f64x4::from_slice(simd, &done[left..left + QUAD]);
            for (sum, factor) in sums.iter_mut().zip(&done[top..top + QUAD]) {
                *sum = entries.mul_add(*factor, *sum);
            }
        }
        for (row, sum) in rows.chunks_exact_mut(width).zip(sums) {
            let entries = &mut row[left..left + QUAD];
            (f64x4::from_slice(simd, entries) - sum).store_slice(entries);
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    #[test]
    fn a_root_times_itself_is_the_matrix() {
        const SIZE: usize = 12;
        let factor = DMatrix::from_fn(SIZE, SIZE, |row, column| ((row * row + 3 * column) % 7) as f64);
        let matrix = &factor * factor.transpose() + DMatrix::identity(SIZE, SIZE);
        // nalgebra stores columns, so it sees the root transposed, and further rows as columns.
        let mut table = matrix.clone().resize_vertically(SIZE + 4, 9.0);
        super::take_root(table.as_mut_slice(), SIZE + 4, SIZE, 1.0);
        let root = table.rows(0, SIZE);
        assert!((root * root.transpose() - matrix).amax() < 1e-10);
        assert_eq!(root, root.upper_triangle());
    }
}
