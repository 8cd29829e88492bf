//! One native vector of `f32` as a [`Real`]. Its functions are twins of those in `shaders/math.wgsl`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};
use std::ops::{BitAnd, BitOr, Not};

use fearless_simd::prelude::*;

use super::{HASH_MULTIPLIERS, Mask, Operand, Real, TINY, operators};

#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd>(S::f32s);

#[derive(Clone, Copy)]
pub(crate) struct VectorMask<S: Simd>(S::mask32s);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self(S::f32s::splat(simd, 0.0))
    }
}

operators!(Vector<S: Simd>(0));

impl<S: Simd> BitAnd for VectorMask<S> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<S: Simd> BitOr for VectorMask<S> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl<S: Simd> Not for VectorMask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl<S: Simd> Mask for VectorMask<S> {
    #[inline(always)]
    fn any(self) -> bool {
        self.0.any_true()
    }
}

/// The bits of a float's fraction.
const FRACTION_BITS: u32 = 23;

impl<S: Simd> Real for Vector<S> {
    type Mask = VectorMask<S>;
    const LANES: usize = S::f32s::LEN;
    const DOUBLE: bool = false;

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.token().vectorize(work)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(S::f32s::splat(self.0.token(), value as f32))
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        let mut lanes = self.0;
        for (lane, value) in lanes.as_mut_slice().iter_mut().zip(&values[..Self::LANES]) {
            *lane = *value as f32;
        }
        Self(lanes)
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        self.0.store_slice(&mut values[..Self::LANES]);
    }

    #[inline(always)]
    fn lane(self, index: usize) -> f64 {
        f64::from(self.0[index])
    }

    #[inline(always)]
    fn less(self, other: impl Operand<Self>) -> Self::Mask {
        VectorMask(self.0.simd_lt(other.like(self).0))
    }

    #[inline(always)]
    fn greater(self, other: impl Operand<Self>) -> Self::Mask {
        VectorMask(self.0.simd_gt(other.like(self).0))
    }

    #[inline(always)]
    fn when(self, mask: Self::Mask, other: impl Operand<Self>) -> Self {
        Self(mask.0.select(self.0, other.like(self).0))
    }

    #[inline(always)]
    fn fma(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        Self(self.0.mul_add(factor.like(self).0, term.like(self).0))
    }

    #[inline(always)]
    fn min(self, other: impl Operand<Self>) -> Self {
        Self(self.0.min(other.like(self).0))
    }

    #[inline(always)]
    fn max(self, other: impl Operand<Self>) -> Self {
        Self(self.0.max(other.like(self).0))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn floor(self) -> Self {
        Self(self.0.floor())
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// A float's bits are nearly its logarithm, so halving and negating them nearly takes the inverse root.
    #[inline(always)]
    fn rough_rsqrt(self) -> Self {
        Self(S::f32s::from_bits(S::u32s::splat(self.0.token(), 0x5f37_59df) - (self.0.to_bits() >> 1)))
    }

    /// 2ⁿ eʳ with |r| ≤ ½ ln 2, and Taylor's series for eʳ.
    #[inline(always)]
    fn exp(self) -> Self {
        /// e to this power, and to its negative, are well within the range of `f32`.
        const LIMIT: f64 = 80.0;
        /// The first bits of ln 2. A whole number times this is exact, so r keeps its precision.
        const LN_2_HEAD: f64 = 355.0 / 512.0;
        let x = self.min(LIMIT);
        let n = Self((x * LOG2_E).0.round_ties_even());
        let r = n.fma(LN_2_HEAD - LN_2, n.fma(-LN_2_HEAD, x));
        let series = r.polynomial([1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0]);
        let exponent: S::u32s = n.0.to_int::<S::i32s>().bitcast();
        Self(S::f32s::from_bits(series.0.to_bits() + (exponent << FRACTION_BITS))).when(x.greater(-LIMIT), 0.0)
    }

    /// n ln 2 + ln m with m between √½ and √2, and the series of ln m = 2 atanh((m − 1)/(m + 1)).
    #[inline(always)]
    fn ln(self) -> Self {
        let bits: S::i32s = self.0.bitcast();
        let n = (bits - ((0.5 * SQRT_2) as f32).to_bits() as i32) >> FRACTION_BITS;
        let m = Self((bits - (n << FRACTION_BITS)).bitcast());
        let s = (m - 1.0) / (m + 1.0);
        Self(n.to_float()).fma(LN_2, s * s.square().polynomial([2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0]))
    }

    /// These are Taylor's series about the nearest multiple of π.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        /// The first bits of π. A whole number times this is exact, so r keeps its precision.
        const PI_HEAD: f64 = 201.0 / 64.0;
        let n = Self((self * (1.0 / PI)).0.round_ties_even());
        let r = n.fma(PI_HEAD - PI, n.fma(-PI_HEAD, self));
        // This is (−1)ⁿ.
        let sign = (n * 0.5).floor().fma(4.0, n.fma(-2.0, 1.0));
        let sin = [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0];
        let cos = [1.0, -0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0, -1.0 / 3_628_800.0, 1.0 / 479_001_600.0];
        (sign * r * r.square().polynomial(sin), sign * r.square().polynomial(cos))
    }

    /// This is Taylor's series about the nearest multiple of π/4.
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        let small = self.abs().min(x.abs());
        let large = self.abs().max(x.abs()).max(TINY);
        // Above tan(π/8), the angle is measured from the diagonal.
        let diagonal = small.greater(large * (SQRT_2 - 1.0));
        let t = (small - large).when(diagonal, small) / (small + large).when(diagonal, large);
        let series = [1.0, -1.0 / 3.0, 1.0 / 5.0, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0, -1.0 / 15.0];
        let angle = t.fma(t.square().polynomial(series), t.splat(FRAC_PI_4).when(diagonal, 0.0));
        let angle = (t.splat(FRAC_PI_2) - angle).when(self.abs().greater(x.abs()), angle);
        let angle = (t.splat(PI) - angle).when(x.less(0.0), angle);
        (-angle).when(self.less(0.0), angle)
    }

    #[inline(always)]
    fn hash(self, salt: u32) -> Self {
        let mut bits = self.0.to_int::<S::i32s>().bitcast::<S::u32s>() + salt;
        for multiplier in HASH_MULTIPLIERS {
            bits = (bits ^ (bits >> 15)) * multiplier;
        }
        Self(((bits ^ (bits >> 15)) >> 8).bitcast::<S::i32s>().to_float()) * (1.0 / f64::from(1 << 24))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<S: Simd>(simd: S) {
        let zero = Vector::zero(simd);
        for k in -4000..4000 {
            let x = f64::from(k as f32 * 0.0123);
            let lanes = zero.splat(x);
            let near = |got: Vector<S>, want: f64, tolerance: f64, name: &str| {
                assert!((got.lane(0) - want).abs() <= tolerance, "{name}({x}) is {}, not {want}", got.lane(0));
            };
            near(lanes.exp(), x.exp(), 4e-7 * x.exp(), "exp");
            near(zero.splat(x.exp()).ln(), x, 2e-7 * (1.0 + x.abs()), "ln exp");
            near(lanes.sin_cos().0, x.sin(), 4e-7, "sin");
            near(lanes.sin_cos().1, x.cos(), 4e-7, "cos");
            near(zero.splat(x.sin()).atan2(zero.splat(x.cos())), x.sin().atan2(x.cos()), 5e-7, "atan2");
            near(zero.splat(x.exp()).rough_rsqrt(), (-0.5 * x).exp(), 0.04 * (-0.5 * x).exp(), "rsqrt exp");
            near(zero.splat(f64::from(k)).hash(7), f64::from(k).hash(7), 0.0, "hash");
        }
        assert_eq!(zero.splat(-1e4).exp().lane(0), 0.0);
    }

    #[test]
    fn functions_match_the_standard_library() {
        for level in [fearless_simd::Level::new(), fearless_simd::Level::baseline()] {
            fearless_simd::dispatch!(level, simd => check(simd));
        }
    }
}
