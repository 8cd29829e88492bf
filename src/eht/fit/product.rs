//! Products of small matrices, many thousand times a second.
//!
//! nalgebra's take aligned memory from the heap for each product. Among the small blocks that a chain keeps, that breaks
//! glibc's heap into gigabytes of pieces.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use crate::lanes::LEVEL;

/// The numbers in one `f64x8`.
const LANES: usize = 8;
/// A dot product is summed in this many interleaved parts, so that it can use vector instructions.
const PARTS: usize = 8;

/// Evaluates `$body` with the processor's widest vector instructions. Only what is inlined into it gets them.
macro_rules! in_vectors {
    ($body:expr) => {
        fearless_simd::dispatch!(*$crate::lanes::LEVEL, _simd => $body)
    };
}
pub(super) use in_vectors;

#[inline(always)]
pub(super) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let length = one.len().min(other.len());
    let (ones, one_rest) = one[..length].as_chunks::<PARTS>();
    let (others, other_rest) = other[..length].as_chunks::<PARTS>();
    let mut sums = [0.0; PARTS];
    for (one, other) in ones.iter().zip(others) {
        for part in 0..PARTS {
            sums[part] += one[part] * other[part];
        }
    }
    sums.iter().sum::<f64>() + one_rest.iter().zip(other_rest).map(|(one, other)| one * other).sum::<f64>()
}

/// Adds `factor` times each number of `other` to its place in `row`.
#[inline(always)]
pub(super) fn add_times(row: &mut [f64], factor: f64, other: &[f64]) {
    for (entry, other) in row.iter_mut().zip(other) {
        *entry += factor * other;
    }
}

/// Some numbers that are stored row after row.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub numbers: &'a [f64],
    pub width: usize,
}

impl Rows<'_> {
    /// Its columns, as rows.
    pub fn transposed(self) -> Vec<f64> {
        let mut columns = Vec::with_capacity(self.numbers.len());
        for column in 0..self.width {
            columns.extend(self.numbers.chunks_exact(self.width).map(|row| row[column]));
        }
        columns
    }

    /// AᵀB, where this is A and `other` is B, which has as many rows. If it `is_symmetric`, only its lower triangle is sure
    /// to be filled.
    pub fn against(self, other: Self, is_symmetric: bool) -> Vec<f64> {
        let mut product = vec![0.0; self.width * other.width];
        if !product.is_empty() {
            fearless_simd::dispatch!(*LEVEL, simd => self.fill(simd, other, is_symmetric, &mut product));
        }
        product
    }

    /// The result is summed in tiles that fill half of the processor's vector registers.
    #[inline(always)]
    fn fill<S: Simd>(self, simd: S, other: Self, is_symmetric: bool, product: &mut [f64]) {
        let has_wide_registers = S::f32s::LEN >= 2 * LANES;
        if has_wide_registers && self.width >= 8 && other.width >= 2 * LANES {
            self.fill_by_tiles::<S, 8, 2>(simd, other, is_symmetric, product);
        } else if self.width >= 4 && other.width >= LANES {
            self.fill_by_tiles::<S, 4, 1>(simd, other, is_symmetric, product);
        } else {
            for (own, others) in self.numbers.chunks(self.width).zip(other.numbers.chunks(other.width)) {
                for (row, factor) in product.chunks_mut(other.width).zip(own) {
                    add_times(row, *factor, others);
                }
            }
        }
    }

    /// The last tile in each direction overlaps the one before it, so that all are whole.
    #[inline(always)]
    fn fill_by_tiles<S: Simd, const ROWS: usize, const VECTORS: usize>(
        self,
        simd: S,
        other: Self,
        is_symmetric: bool,
        product: &mut [f64],
    ) {
        let columns = LANES * VECTORS;
        for top in (0..self.width).step_by(ROWS) {
            let top = top.min(self.width - ROWS);
            for left in (0..if is_symmetric { top + ROWS } else { other.width }).step_by(columns) {
                let left = left.min(other.width - columns);
                let mut tile = [[f64x8::splat(simd, 0.0); VECTORS]; ROWS];
                for (own, others) in self.numbers.chunks_exact(self.width).zip(other.numbers.chunks_exact(other.width))
                {
                    let own = &own[top..top + ROWS];
                    let others = &others[left..left + columns];
                    for vector in 0..VECTORS {
                        let others = f64x8::from_slice(simd, &others[LANES * vector..][..LANES]);
                        for row in 0..ROWS {
                            tile[row][vector] = f64x8::splat(simd, own[row]).mul_add(others, tile[row][vector]);
                        }
                    }
                }
                for (row, sums) in tile.iter().enumerate() {
                    for (vector, sum) in sums.iter().enumerate() {
                        sum.store_slice(&mut product[(top + row) * other.width + left + LANES * vector..][..LANES]);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::Rows;

    #[test]
    fn products_of_any_size_are_those_of_nalgebra() {
        for [height, first, second] in [[5, 3, 2], [7, 9, 13], [6, 19, 37], [1, 4, 8], [0, 9, 9]] {
            let [a, b] = [first, second].map(|width| Vec::from_iter((0..height * width).map(|k| (k * k % 11) as f64)));
            let got = Rows { numbers: &a, width: first }.against(Rows { numbers: &b, width: second }, false);
            let want = DMatrix::from_vec(second, height, b) * DMatrix::from_vec(first, height, a).transpose();
            assert_eq!(got, want.as_slice());
        }
    }
}
