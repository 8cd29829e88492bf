//! One `f64` as a [`Real`], on the standard library's functions.

use super::{HASH_MULTIPLIERS, Mask, Operand, Real};

impl Mask for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

/// Methods that `f64` already has under the same names.
macro_rules! standard {
    ($($name:ident),*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            f64::$name(self)
        }
    )*};
}

impl Real for f64 {
    type Mask = bool;
    const LANES: usize = 1;
    const DOUBLE: bool = true;

    standard!(abs, floor, sqrt, exp, ln);

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        values[0] = self as f32;
    }

    #[inline(always)]
    fn lane(self, _: usize) -> f64 {
        self
    }

    #[inline(always)]
    fn less(self, other: impl Operand<Self>) -> bool {
        self < other.like(self)
    }

    #[inline(always)]
    fn greater(self, other: impl Operand<Self>) -> bool {
        self > other.like(self)
    }

    #[inline(always)]
    fn when(self, mask: bool, other: impl Operand<Self>) -> Self {
        if mask { self } else { other.like(self) }
    }

    /// This rounds twice, since `f64::mul_add` is a library call on a baseline x86 build.
    #[inline(always)]
    fn fma(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        self * factor.like(self) + term.like(self)
    }

    #[inline(always)]
    fn min(self, other: impl Operand<Self>) -> Self {
        self.when(self.less(other), other)
    }

    #[inline(always)]
    fn max(self, other: impl Operand<Self>) -> Self {
        self.when(self.greater(other), other)
    }

    #[inline(always)]
    fn rough_rsqrt(self) -> Self {
        1.0 / f64::sqrt(self)
    }

    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        f64::sin_cos(self)
    }

    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        f64::atan2(self, x)
    }

    #[inline(always)]
    fn hash(self, salt: u32) -> Self {
        let mut bits = (self as i32 as u32).wrapping_add(salt);
        for multiplier in HASH_MULTIPLIERS {
            bits = (bits ^ (bits >> 15)).wrapping_mul(multiplier);
        }
        f64::from((bits ^ (bits >> 15)) >> 8) / f64::from(1 << 24)
    }
}
