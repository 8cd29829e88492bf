//! The exact edge of the shadow.

use std::f64::consts::PI;

use super::{Metric, Spacetime, sin_cos_degrees, with_metric};

/// The edge of the shadow that a distant observer sees, on the screen (α, β) and in GM/c².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shadow {
    spacetime: Spacetime,
    sin_inclination: f64,
}

/// The size and shape of a [`Shadow`], in GM/c².
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct ShadowMeasures {
    /// Where the edge meets β = 0 on the left.
    pub alpha_left: f64,
    /// Where the edge meets β = 0 on the right.
    pub alpha_right: f64,
    /// √(area/π).
    pub areal_radius: f64,
    /// The EHT's δ: the areal radius over Schwarzschild's √27, less 1.
    pub deviation: f64,
    /// α of the centre of area.
    pub displacement: f64,
    /// The deviation from a circle: the root-mean-square spread of the edge's distance from the centre of area, over
    /// its mean, both taken evenly in angle. It is 0 for a circle.
    pub circularity: f64,
}

impl Shadow {
    pub(super) fn new(spacetime: Spacetime, inclination: f64) -> Self {
        Self { spacetime, sin_inclination: sin_cos_degrees(inclination).0 }
    }

    /// α of the point on β = 0 that [`radius`](Self::radius) is measured from. It is 0 in the mimic and −a sin i in
    /// Kerr, and always inside the shadow.
    pub fn origin(&self) -> f64 {
        with_metric!(self.spacetime, metric => 0.0 - metric.oblateness() * self.sin_inclination)
    }

    /// The distance from the [`origin`](Self::origin) to the edge, at the angle `chi` in radians from +α towards +β.
    pub fn radius(&self, chi: f64) -> f64 {
        with_metric!(self.spacetime, metric => critical_radius(metric, self.sin_inclination, chi.cos()))
    }

    /// The point (α, β) of the edge at the angle `chi` about the [`origin`](Self::origin).
    pub fn point(&self, chi: f64) -> [f64; 2] {
        let radius = self.radius(chi);
        [self.origin() + radius * chi.cos(), radius * chi.sin()]
    }

    /// The size and shape of the edge.
    pub fn measures(&self) -> ShadowMeasures {
        // The midpoint rule converges geometrically on a smooth closed curve. The lower half mirrors the upper.
        const COUNT: usize = 2048;
        let step = PI / COUNT as f64;
        let polar: Vec<_> = (0..COUNT).map(|k| (k as f64 + 0.5) * step).map(|chi| (self.radius(chi), chi)).collect();
        let area: f64 = polar.iter().map(|(radius, _)| radius * radius * step).sum();
        let shift = polar.iter().map(|(radius, chi)| radius.powi(3) * chi.cos() * step).sum::<f64>() / (1.5 * area);

        // Each point's distance from the centre of area, and the angle that it spans from there.
        let seen: Vec<_> = polar.iter().map(|(radius, chi)| (radius * chi.cos() - shift, radius * chi.sin())).collect();
        let angle = |k: usize| seen[k].1.atan2(seen[k].0);
        let span = |k: usize| {
            let before = if k == 0 { -angle(0) } else { angle(k - 1) };
            let after = if k + 1 == COUNT { 2.0 * PI - angle(k) } else { angle(k + 1) };
            (after - before) / (2.0 * PI)
        };
        let distances: Vec<_> = (0..COUNT).map(|k| (seen[k].0.hypot(seen[k].1), span(k))).collect();
        let mean: f64 = distances.iter().map(|(distance, weight)| distance * weight).sum();
        let variance: f64 = distances.iter().map(|(distance, weight)| (distance - mean).powi(2) * weight).sum();

        let areal_radius = (area / PI).sqrt();
        ShadowMeasures {
            alpha_left: self.point(PI)[0],
            alpha_right: self.point(0.0)[0],
            areal_radius,
            deviation: areal_radius / 27f64.sqrt() - 1.0,
            displacement: self.origin() + shift,
            circularity: variance.sqrt() / mean,
        }
    }
}

/// A ray at distance ρ from the origin has K = ρ² and L = (a sin i − ρ cos χ) sin i, so it turns where
/// 1/ρ = (u√f − u²B sin i cos χ)/(A − a u²B sin²i). The edge is the greatest 1/ρ that still has a turning point, and
/// the u of that maximum is the spherical photon orbit.
fn critical_radius(metric: impl Metric, sin_i: f64, cos_chi: f64) -> f64 {
    let turning = |u: f64| {
        let drag = u * u * metric.drag(u) * sin_i;
        (u * metric.redshift_factor(u).max(0.0).sqrt() - drag * cos_chi)
            / (metric.energy_weight(u) - metric.oblateness() * drag * sin_i)
    };
    // Golden-section search. The maximum is flat, so its value is exact long before its place is.
    let ratio = 0.5 * (5f64.sqrt() - 1.0);
    let (mut low, mut high) = (0.0, 1.0 / metric.horizon());
    let (mut left, mut right) = (turning(high * (1.0 - ratio)), turning(high * ratio));
    for _ in 0..48 {
        if left < right {
            low = high - ratio * (high - low);
            (left, right) = (right, turning(low + ratio * (high - low)));
        } else {
            high = low + ratio * (high - low);
            (left, right) = (turning(high - ratio * (high - low)), left);
        }
    }
    1.0 / left.max(right)
}
