//! Products of small matrices, many thousand times a second.
//!
//! nalgebra's take aligned memory from the heap for each product. Among the small blocks that a chain keeps, that breaks
//! glibc's heap into gigabytes of pieces. These also give the same digits on every processor.

use crate::lanes::{Real, with_lanes};

/// The rows and the columns of the result that are summed at once, which fill half of a processor's vector registers.
const TILE: [usize; 2] = [4, 8];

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
        if self.width >= TILE[0] && other.width >= TILE[1] {
            with_lanes!(false, lanes => vectorized!(lanes, { self.fill_by_tiles(other, is_symmetric, &mut product) }));
        } else if !product.is_empty() {
            for (own, others) in self.numbers.chunks(self.width).zip(other.numbers.chunks(other.width)) {
                for (row, factor) in product.chunks_mut(other.width).zip(own) {
                    row.iter_mut().zip(others).for_each(|(entry, other)| *entry += factor * other);
                }
            }
        }
        product
    }

    /// The last tile in each direction overlaps the one before it, so that all are whole.
    #[inline(always)]
    fn fill_by_tiles(self, other: Self, is_symmetric: bool, product: &mut [f64]) {
        for top in (0..self.width).step_by(TILE[0]) {
            let top = top.min(self.width - TILE[0]);
            for left in (0..if is_symmetric { top + TILE[0] } else { other.width }).step_by(TILE[1]) {
                let left = left.min(other.width - TILE[1]);
                let mut tile = [[0.0; TILE[1]]; TILE[0]];
                for (own, others) in self.numbers.chunks_exact(self.width).zip(other.numbers.chunks_exact(other.width))
                {
                    let own = &own[top..top + TILE[0]];
                    let others = &others[left..left + TILE[1]];
                    for row in 0..TILE[0] {
                        for column in 0..TILE[1] {
                            tile[row][column] += own[row] * others[column];
                        }
                    }
                }
                for (row, sums) in tile.iter().enumerate() {
                    product[(top + row) * other.width + left..][..TILE[1]].copy_from_slice(sums);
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
        for [height, first, second] in [[5, 3, 2], [7, 9, 13], [1, 4, 8], [0, 9, 9]] {
            let [a, b] = [first, second].map(|width| Vec::from_iter((0..height * width).map(|k| (k * k % 11) as f64)));
            let got = Rows { numbers: &a, width: first }.against(Rows { numbers: &b, width: second }, false);
            let want = DMatrix::from_vec(second, height, b) * DMatrix::from_vec(first, height, a).transpose();
            assert_eq!(got, want.as_slice());
        }
    }
}
