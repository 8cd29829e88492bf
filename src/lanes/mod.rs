//! The number type that the kernel is generic over: one `f64`, or many `f32` in vector registers.
//!
//! Vector code only gets its instruction set by being inlined into [`Real::vectorized`], so every function that is
//! generic over [`Real`] is `#[inline(always)]` or starts with that call. So is every closure in such a function.
//! A test reads the source to hold this.

/// Runs a function's body with the lanes' instructions enabled. With `#[inline(never)]`, it is compiled only once.
macro_rules! vectorized {
    ($lanes:expr, $body:block) => {
        $lanes.vectorized(
            #[inline(always)]
            || {
                // Vectors that do not fit in registers are kept on the stack. If that is not aligned, each straddles
                // two cache lines and is slow to load. A value that needs alignment makes the compiler align it.
                let anchor = std::mem::MaybeUninit::<$crate::lanes::CacheLine>::uninit();
                std::hint::black_box(&anchor);
                $body
            },
        )
    };
}

mod dispatch;
mod pair;
mod scalar;
mod vector;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub(crate) use dispatch::{LEVEL, instructions, with_lanes};
pub(crate) use pair::Pair;
pub(crate) use vector::Vector;

/// A guard for denominators: far below any physical value, and its square is still a normal `f32`.
pub(crate) const TINY: f64 = 1e-18;

/// The most lanes of any type in use.
pub(crate) const MAX_LANES: usize = 64;

/// A value whose only use is to be aligned as the widest vector is.
#[repr(align(64))]
pub(crate) struct CacheLine {
    _first: u8,
}

/// One truth value a lane.
pub(crate) trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Whether it holds in at least one lane.
    fn any(self) -> bool;
}

/// An argument that is either lanes or one `f64` for all of them.
pub(crate) trait Operand<F>: Copy {
    /// The argument as lanes of the same type as `lanes`.
    fn like(self, lanes: F) -> F;
}

impl<F: Real> Operand<F> for f64 {
    #[inline(always)]
    fn like(self, lanes: F) -> F {
        lanes.splat(self)
    }
}

/// Real numbers, one a lane. A lane's result never depends on its neighbours.
///
/// New values are made from an existing one, which proves that the processor has the instructions.
pub(crate) trait Real:
    Operand<Self>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Mask: Mask;
    const LANES: usize;
    /// Whether the lanes are `f64`.
    const DOUBLE: bool;

    /// Runs `work` with this type's instructions enabled.
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R;

    /// `value` in every lane. What `self` holds plays no part.
    fn splat(self, value: f64) -> Self;
    /// Lanes from the start of `values`.
    fn load(self, values: &[f64]) -> Self;
    /// Puts the lanes at the start of `values`.
    fn store(self, values: &mut [f32]);
    fn lane(self, index: usize) -> f64;

    fn less(self, other: impl Operand<Self>) -> Self::Mask;
    fn greater(self, other: impl Operand<Self>) -> Self::Mask;
    /// `self` where `mask` holds and `other` elsewhere.
    fn when(self, mask: Self::Mask, other: impl Operand<Self>) -> Self;

    /// `self * factor + term`.
    fn fma(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self;
    fn min(self, other: impl Operand<Self>) -> Self;
    fn max(self, other: impl Operand<Self>) -> Self;
    fn abs(self) -> Self;
    fn floor(self) -> Self;
    fn sqrt(self) -> Self;
    /// 1/√x to 4%, which is enough to choose a step.
    fn rough_rsqrt(self) -> Self;
    /// eˣ, which `f32` lanes hold between 0 and e⁸⁰.
    fn exp(self) -> Self;
    /// The logarithm of a positive number.
    fn ln(self) -> Self;
    fn sin_cos(self) -> (Self, Self);
    /// The angle of the point (x, `self`), from −π to π.
    fn atan2(self, x: Self) -> Self;
    /// A number in [0, 1) that looks random, from a whole number below 2²⁴. It is the same on every back end.
    fn hash(self, salt: u32) -> Self;

    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    #[inline(always)]
    fn square(self) -> Self {
        self * self
    }

    /// 1 − x.
    #[inline(always)]
    fn complement(self) -> Self {
        self.splat(1.0) - self
    }

    /// The root of a number that round-off may have made slightly negative.
    #[inline(always)]
    fn safe_sqrt(self) -> Self {
        self.max(0.0).sqrt()
    }

    /// ln|x|, which stays finite at 0.
    #[inline(always)]
    fn safe_ln(self) -> Self {
        self.abs().max(TINY).ln()
    }

    /// 1 where `mask` holds and 0 elsewhere.
    #[inline(always)]
    fn flag(self, mask: Self::Mask) -> Self {
        self.splat(1.0).when(mask, 0.0)
    }

    /// A mask that is `value` in every lane.
    #[inline(always)]
    fn everywhere(self, value: bool) -> Self::Mask {
        self.splat(f64::from(value)).greater(0.0)
    }

    /// The polynomial with these coefficients, the constant first.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f64; N]) -> Self {
        let mut power = N - 1;
        let mut sum = self.splat(coefficients[power]);
        while power > 0 {
            power -= 1;
            sum = sum.fma(self, coefficients[power]);
        }
        sum
    }
}

/// The odd multipliers of [`Real::hash`], which alternates them with xor-shifts.
pub(crate) const HASH_MULTIPLIERS: [u32; 2] = [0x85eb_ca6b, 0xc2b2_ae35];

/// The arithmetic operators for a tuple struct of lanes, between two of them and with an `f64` on the right.
macro_rules! operators {
    ($type:ident<$parameter:ident: $bound:ident>($($field:tt),*)) => {
        operators!($type<$parameter: $bound>($($field),*), Add, add, +);
        operators!($type<$parameter: $bound>($($field),*), Sub, sub, -);
        operators!($type<$parameter: $bound>($($field),*), Mul, mul, *);
        operators!($type<$parameter: $bound>($($field),*), Div, div, /);
        impl<$parameter: $bound> std::ops::Neg for $type<$parameter> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self($(-self.$field),*)
            }
        }
        impl<$parameter: $bound> Operand<Self> for $type<$parameter> {
            #[inline(always)]
            fn like(self, _: Self) -> Self {
                self
            }
        }
    };
    ($type:ident<$parameter:ident: $bound:ident>($($field:tt),*), $trait:ident, $method:ident, $operator:tt) => {
        impl<$parameter: $bound> std::ops::$trait for $type<$parameter> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self($(self.$field $operator other.$field),*)
            }
        }
        impl<$parameter: $bound> std::ops::$trait<f64> for $type<$parameter> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $operator self.splat(other)
            }
        }
    };
}
use operators;
