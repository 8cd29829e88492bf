//! A few numbers that stand for the many residuals of a likelihood.
//!
//! Over a posterior, the residuals change in only about as many ways as there are parameters. So a few dozen sums of them,
//! with signs that look random, keep nearly all that there is to know of that change.

/// The number of sums.
pub(super) const SUMS: usize = 32;

#[derive(Clone, Copy, Default)]
pub(in crate::eht::fit) struct Sketch(pub [f32; SUMS]);

impl Sketch {
    pub fn of(residuals: &[f64]) -> Self {
        /// 2⁶⁴ over the golden ratio. The top bit of a square times this has no pattern that residuals could share.
        const SCRAMBLER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mut sums = [0.0; SUMS];
        for (place, residual) in (0_u64..).zip(residuals) {
            let is_negated = (place * place).wrapping_mul(SCRAMBLER).leading_zeros() == 0;
            sums[place as usize % SUMS] += if is_negated { -residual } else { *residual };
        }
        Self(sums.map(|sum| sum as f32))
    }

    /// Its sums, two to the bits of each `f64`, which halves a checkpoint.
    pub(super) fn packed(&self) -> impl Iterator<Item = f64> {
        let pack = |[low, high]: &[f32; 2]| f64::from_bits(u64::from(low.to_bits()) | u64::from(high.to_bits()) << 32);
        self.0.as_chunks().0.iter().map(pack)
    }

    /// The sketch whose [`packed`](Self::packed) numbers `next` gives in turn.
    pub(super) fn unpacked(next: &mut impl FnMut() -> f64) -> Self {
        let mut own = Self::default();
        for pair in own.0.as_chunks_mut().0 {
            let bits = next().to_bits();
            *pair = [bits as u32, (bits >> 32) as u32].map(f32::from_bits);
        }
        own
    }
}
