//! Products of small matrices, many thousand times a second.
//!
//! nalgebra's take aligned memory from the heap for each product. Among the small blocks that a chain keeps, that breaks
//! glibc's heap into gigabytes of pieces.

use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement as Number, f64x4};

use crate::lanes::LEVEL;

/// A product is summed in tiles of so many rows of so many vectors, which nearly fill sixteen vector registers.
const ROWS: usize = 6;
const VECTORS: usize = 2;
/// Short rows are made whole *quads* of this many numbers, since the few that were left over would take most of the time.
pub(super) const QUAD: usize = 4;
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
pub(super) fn add_times<T: Number>(row: &mut [T], factor: T, other: &[T]) {
    for (entry, other) in row.iter_mut().zip(other) {
        *entry += factor * *other;
    }
}

/// Does what [`add_times`] does, to rows that are whole quads.
#[inline(always)]
pub(super) fn add_quads(simd: impl Simd, row: &mut [f64], factor: f64, other: &[f64]) {
    for (entries, others) in row.as_chunks_mut::<QUAD>().0.iter_mut().zip(other.as_chunks::<QUAD>().0) {
        f64x4::from_slice(simd, others).mul_add(factor, f64x4::from_slice(simd, entries)).store_slice(entries);
    }
}

/// Some numbers that are stored row after row.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a, T = f64> {
    pub numbers: &'a [T],
    pub width: usize,
}

impl<T: Number> Rows<'_, T> {
    /// Its columns, as rows.
    pub fn transposed(self) -> Vec<T> {
        let mut columns = Vec::with_capacity(self.numbers.len());
        for column in 0..self.width {
            columns.extend(self.numbers.chunks_exact(self.width).map(|row| row[column]));
        }
        columns
    }

    /// AᵀB, where this is A and `other` is B, which has as many rows. If it `is_symmetric`, only its lower triangle is sure
    /// to be filled.
    pub fn against(self, other: Self, is_symmetric: bool) -> Vec<T> {
        let Self { numbers, width } = self;
        let column = |place: usize| numbers.chunks_exact(width).map(move |row| row[place]);
        let columns = |top: usize| {
            numbers.chunks_exact(width).map(move |row| *row[top..].first_chunk().expect("a tile lies within its table"))
        };
        other.combined(width, column, columns, is_symmetric)
    }

    /// AB, where this is A and `other` is B, which has a row for each of its columns.
    pub fn times(self, other: Self) -> Vec<T> {
        let Self { numbers, width } = self;
        let row = |place: usize| &numbers[place * width..][..width];
        let rows = |top: usize| {
            let rows: [&[T]; ROWS] = std::array::from_fn(|number| row(top + number));
            (0..width).map(move |column| std::array::from_fn(|number| rows[number][column]))
        };
        other.combined(numbers.len().checked_div(width).unwrap_or(0), |place| row(place).iter().copied(), rows, false)
    }

    /// So many sums of its rows, each row times a factor. `factors` gives those of one sum, and `tile_factors` those of
    /// [`ROWS`] sums from that one on.
    #[inline(always)]
    fn combined<One: Iterator<Item = T>, Several: Iterator<Item = [T; ROWS]>>(
        self,
        count: usize,
        factors: impl Fn(usize) -> One,
        tile_factors: impl Fn(usize) -> Several,
        is_symmetric: bool,
    ) -> Vec<T> {
        let mut sums = vec![T::default(); count * self.width];
        if !fearless_simd::dispatch!(*LEVEL, simd => self.fill_by_tiles(simd, count, &tile_factors, is_symmetric, &mut sums))
        {
            for (place, sum) in sums.chunks_mut(self.width.max(1)).enumerate() {
                factors(place)
                    .zip(self.numbers.chunks(self.width))
                    .for_each(|(factor, row)| add_times(sum, factor, row));
            }
        }
        sums
    }

    /// Fills in the `sums`, unless they are smaller than a tile. The last tile in each direction overlaps the one before
    /// it, so that all are whole.
    #[inline(always)]
    fn fill_by_tiles<S: Simd, Several: Iterator<Item = [T; ROWS]>>(
        self,
        simd: S,
        count: usize,
        factors: &impl Fn(usize) -> Several,
        is_symmetric: bool,
        sums: &mut [T],
    ) -> bool {
        let lanes = T::Native::<S>::LEN;
        let columns = lanes * VECTORS;
        if count < ROWS || self.width < columns {
            return false;
        }
        for top in (0..count).step_by(ROWS) {
            let top = top.min(count - ROWS);
            for left in (0..if is_symmetric { top + ROWS } else { self.width }).step_by(columns) {
                let left = left.min(self.width - columns);
                let mut tile = [[T::Native::<S>::splat(simd, T::default()); VECTORS]; ROWS];
                for (factors, own) in factors(top).zip(self.numbers.chunks_exact(self.width)) {
                    let own = &own[left..left + columns];
                    for row in 0..ROWS {
                        let factor = T::Native::<S>::splat(simd, factors[row]);
                        for (vector, sum) in tile[row].iter_mut().enumerate() {
                            *sum =
                                factor.mul_add(T::Native::<S>::from_slice(simd, &own[lanes * vector..][..lanes]), *sum);
                        }
                    }
                }
                for (row, own) in tile.iter().enumerate() {
                    for (vector, sum) in own.iter().enumerate() {
                        sum.store_slice(&mut sums[(top + row) * self.width + left + lanes * vector..][..lanes]);
                    }
                }
            }
        }
        true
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
            let turned = Rows { numbers: &a, width: first }.transposed();
            let also = Rows { numbers: &turned, width: height }.times(Rows { numbers: &b, width: second });
            let want = DMatrix::from_vec(second, height, b) * DMatrix::from_vec(first, height, a).transpose();
            assert_eq!(got, want.as_slice());
            assert!(height == 0 || also == got);
        }
    }
}
