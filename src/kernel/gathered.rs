//! What a ray has gathered from the gas.

use crate::lanes::{Real, TINY};

/// The running sums of one ray.
pub(super) struct Gathered<F: Real> {
    pub intensity: F,
    /// Stokes Q, U and V, if the variant is polarised.
    pub polarised: [F; 3],
    /// The light of a thermal surface, in linear sRGB.
    pub color: [F; 3],
    /// The redshift or the radius, if the output is one of them, times `weight`. A map of depth has its sum here.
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

/// The transmission below which a ray counts as absorbed. What lies behind is then below the round-off of `f32`.
pub(super) const ABSORBED: f64 = 1e-8;

/// (1 − e^−τ)/τ, the share of a slab's own light that leaves it. `through` is e^−τ.
#[inline(always)]
pub(super) fn escaping_share<F: Real>(depth: F, through: F) -> F {
    // In a thin slab the numerator cancels, so Taylor's series takes over below the depth where it is the better.
    let thin = if F::DOUBLE { 0.003 } else { 0.1 };
    let series = depth.min(thin).polynomial([1.0, -1.0 / 2.0, 1.0 / 6.0, -1.0 / 24.0, 1.0 / 120.0]);
    series.when(depth.less(thin), through.complement() / depth.max(TINY))
}
