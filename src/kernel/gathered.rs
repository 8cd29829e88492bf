//! What a ray has gathered from the gas.

use crate::lanes::Real;

/// The running sums of one ray.
pub(super) struct Gathered<F: Real> {
    pub intensity: F,
    /// Stokes Q, U and V, if the variant is polarised.
    pub polarised: [F; 3],
    /// The light of a thermal surface, in linear sRGB.
    pub color: [F; 3],
    /// The redshift or the radius, if the output is one of them, times `weight`.
    pub weighted: F,
    /// The weight of that value in a pixel's mean. It is 0 if the ray met no gas.
    pub weight: F,
    /// The share of the light from further back that gets through.
    pub transmission: F,
    /// Whether the ray ran out of steps while it could still meet gas.
    pub unfinished: F::Mask,
}

/// The sums of a new ray, in lanes of the same type as `like`.
#[inline(always)]
pub(super) fn nothing_gathered<F: Real>(like: F) -> Gathered<F> {
    let zero = like.splat(0.0);
    Gathered {
        intensity: zero,
        polarised: [zero; 3],
        color: [zero; 3],
        weighted: zero,
        weight: zero,
        transmission: like.splat(1.0),
        unfinished: like.everywhere(false),
    }
}
