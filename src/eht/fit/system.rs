//! The small linear equations of one scan.

use fearless_simd::Simd;

use super::product::add_quads;

/// Symmetric linear equations with one unknown for each station. Only the matrix's lower triangle is used.
#[derive(Default)]
pub(super) struct System {
    pub matrix: Vec<f64>,
    /// The right-hand side, and once it is solved the unknowns.
    pub vector: Vec<f64>,
}

impl System {
    pub fn clear(&mut self, size: usize) {
        self.matrix.clear();
        self.matrix.resize(size * size, 0.0);
        self.vector.clear();
        self.vector.resize(size, 0.0);
    }

    /// Adds a baseline that depends on its first station's unknown plus `sign` times its second's.
    pub fn add(&mut self, [a, b]: [usize; 2], sign: f64, curvature: f64, slope: f64) {
        let size = self.vector.len();
        self.matrix[a * size + a] += curvature;
        self.matrix[b * size + b] += curvature;
        self.matrix[a.max(b) * size + a.min(b)] += sign * curvature;
        self.vector[a] += slope;
        self.vector[b] += sign * slope;
    }

    /// The curvature in a station's unknown once those of the later stations are integrated out.
    pub fn pivot(&self, station: usize) -> f64 {
        self.matrix[station * (self.vector.len() + 1)]
    }

    /// Eliminates the unknowns from the last to the first, and then finds them. One that `is_held`, or that nothing
    /// fixes, is 0. It returns how far the step would lower the sum of squares.
    pub fn solve(&mut self, is_held: impl Fn(usize) -> bool) -> f64 {
        let size = self.vector.len();
        let mut fall = 0.0;
        for last in (0..size).rev() {
            let (earlier, row) = self.matrix.split_at_mut(last * size);
            row[last] = if is_held(last) { 0.0 } else { row[last].max(0.0) };
            let per_pivot = if row[last] > 0.0 { row[last].recip() } else { 0.0 };
            let slope = self.vector[last];
            for other in (0..last).rev() {
                let factor = row[other] * per_pivot;
                for (entry, own) in earlier[other * size..][..=other].iter_mut().zip(&*row) {
                    *entry -= factor * own;
                }
                self.vector[other] -= factor * slope;
                row[other] = factor;
            }
            self.vector[last] *= per_pivot;
            fall += slope * self.vector[last];
        }
        for station in 1..size {
            let known = self.matrix[station * size..][..station].iter().zip(&self.vector);
            self.vector[station] -= known.map(|(factor, unknown)| factor * unknown).sum::<f64>();
        }
        fall
    }

    /// Does to further right-hand sides what [`solve`](Self::solve) did to its own in eliminating, and divides each
    /// station's by the root of its pivot. `rows` has `width` numbers for each station, and the result is added to
    /// `whitened`. The product of two of its columns is that of the two sides with the inverse of the matrix between them.
    #[inline(always)]
    pub fn whiten(&self, simd: impl Simd, rows: &mut [f64], width: usize, whitened: &mut Vec<f64>) {
        let size = self.vector.len();
        for last in (0..size).rev().filter(|&last| self.pivot(last) > 0.0) {
            let (earlier, own) = rows.split_at_mut(last * width);
            let own = &own[..width];
            for (row, factor) in earlier.chunks_exact_mut(width).zip(&self.matrix[last * size..]) {
                add_quads(simd, row, -factor, own);
            }
            let scale = self.pivot(last).sqrt().recip();
            whitened.extend(own.iter().map(|entry| entry * scale));
        }
    }
}
