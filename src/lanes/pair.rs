//! Two sets of lanes side by side.
//!
//! A step of a ray is one long chain of dependent operations, which leaves the processor waiting. Nested pairs keep
//! several independent chains in flight.

use std::ops::{BitAnd, BitOr, Not};

use super::{Mask, Operand, Real, operators};

#[derive(Clone, Copy)]
pub(crate) struct Pair<V>(V, V);

impl<V: Copy> Pair<V> {
    /// A pair whose halves are the same.
    #[inline(always)]
    pub(crate) fn of(half: V) -> Self {
        Self(half, half)
    }
}

operators!(Pair<V: Real>(0, 1));

/// The halves of a [`Pair`]'s mask.
#[derive(Clone, Copy)]
pub(crate) struct Masks<M>(M, M);

impl<M: Mask> BitAnd for Masks<M> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0, self.1 & other.1)
    }
}

impl<M: Mask> BitOr for Masks<M> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }
}

impl<M: Mask> Not for Masks<M> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0, !self.1)
    }
}

impl<M: Mask> Mask for Masks<M> {
    #[inline(always)]
    fn any(self) -> bool {
        (self.0 | self.1).any()
    }
}

/// Methods that act on each half alone.
macro_rules! by_halves {
    ($wrap:ident -> $result:ty: $($name:ident($($operand:ident),*)),*) => {$(
        #[inline(always)]
        fn $name(self, $($operand: impl Operand<Self>),*) -> $result {
            $(let $operand = $operand.like(self);)*
            $wrap(self.0.$name($($operand.0),*), self.1.$name($($operand.1),*))
        }
    )*};
}

impl<V: Real> Real for Pair<V> {
    type Mask = Masks<V::Mask>;
    const LANES: usize = 2 * V::LANES;
    const DOUBLE: bool = V::DOUBLE;

    by_halves!(Self -> Self: abs(), floor(), sqrt(), rough_rsqrt(), exp(), ln());
    by_halves!(Self -> Self: min(other), max(other), fma(factor, term));
    by_halves!(Masks -> Self::Mask: less(other), greater(other));

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorized(work)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self::of(self.0.splat(value))
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(self.0.load(values), self.0.load(&values[V::LANES..]))
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        self.0.store(values);
        self.1.store(&mut values[V::LANES..]);
    }

    #[inline(always)]
    fn lane(self, index: usize) -> f64 {
        if index < V::LANES { self.0.lane(index) } else { self.1.lane(index - V::LANES) }
    }

    #[inline(always)]
    fn when(self, mask: Self::Mask, other: impl Operand<Self>) -> Self {
        let other = other.like(self);
        Self(self.0.when(mask.0, other.0), self.1.when(mask.1, other.1))
    }

    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (first_sin, first_cos) = self.0.sin_cos();
        let (second_sin, second_cos) = self.1.sin_cos();
        (Self(first_sin, second_sin), Self(first_cos, second_cos))
    }

    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        Self(self.0.atan2(x.0), self.1.atan2(x.1))
    }

    #[inline(always)]
    fn hash(self, salt: u32) -> Self {
        Self(self.0.hash(salt), self.1.hash(salt))
    }
}
