//! The exact edge of the shadow.

use std::f64::consts::PI;

use glam::DVec2;

use super::light_rings::{light_ring, nearest_to_ring};
use super::{AnyMetric, Metric, Spacetime, sin_cos_degrees, with_metric};

/// The edge of the shadow that a distant observer sees, on the screen (α, β) and in GM/c².
///
/// It is the critical curve of the outermost light rings. Without those it is the outline of a throat or a surface.
#[derive(Clone)]
pub struct Edge {
    metric: AnyMetric,
    sin_inclination: f64,
}

/// The [`Edge`] of a [`Spacetime`] that needs no formulas. For a custom one it gives NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shadow {
    spacetime: Spacetime,
    inclination: f64,
}

/// The size and shape of an [`Edge`], in GM/c².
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
        Self { spacetime, inclination }
    }

    fn edge(&self) -> Option<Edge> {
        self.spacetime.closed_form().map(|metric| Edge::new(metric, self.inclination))
    }

    /// See [`Edge::origin`].
    pub fn origin(&self) -> f64 {
        self.edge().map_or(f64::NAN, |edge| edge.origin())
    }

    /// See [`Edge::radius`].
    pub fn radius(&self, chi: f64) -> f64 {
        self.edge().map_or(f64::NAN, |edge| edge.radius(chi))
    }

    /// See [`Edge::point`].
    pub fn point(&self, chi: f64) -> [f64; 2] {
        self.edge().map_or([f64::NAN; 2], |edge| edge.point(chi))
    }

    /// See [`Edge::measures`].
    pub fn measures(&self) -> ShadowMeasures {
        self.edge().map_or(ShadowMeasures::NONE, |edge| edge.measures())
    }
}

impl ShadowMeasures {
    /// The measures where there is no edge.
    pub(crate) const NONE: Self = Self {
        alpha_left: f64::NAN,
        alpha_right: f64::NAN,
        areal_radius: f64::NAN,
        deviation: f64::NAN,
        displacement: f64::NAN,
        circularity: f64::NAN,
    };
}

impl Edge {
    /// The edge, or where there is none the curve of the rays that come nearest to a light ring. Either is a good place
    /// to crowd rays.
    pub(crate) fn new(metric: AnyMetric, inclination: f64) -> Self {
        Self { metric, sin_inclination: sin_cos_degrees(inclination).0 }
    }

    /// Whether it is a true edge all round. A spinning star may have light rings on one side only.
    pub(crate) fn is_closed(&self) -> bool {
        let has_ring =
            |cos_chi| with_metric!(self.metric, metric => light_ring(metric, self.sin_inclination, cos_chi).is_some());
        [-1.0, 0.0, 1.0].into_iter().all(has_ring)
    }

    /// α of the point on β = 0 that [`radius`](Self::radius) is measured from. It is 0 in the mimic and −a sin i in
    /// Kerr, and always inside the shadow.
    pub fn origin(&self) -> f64 {
        with_metric!(self.metric, metric => 0.0 - metric.kerr_a() * self.sin_inclination)
    }

    /// The distance from the [`origin`](Self::origin) to the edge, at the angle `chi` in radians from +α towards +β.
    pub fn radius(&self, chi: f64) -> f64 {
        self.radius_at(chi.cos())
    }

    fn radius_at(&self, cos_chi: f64) -> f64 {
        let sin_i = self.sin_inclination;
        with_metric!(self.metric, metric => {
            light_ring(metric, sin_i, cos_chi).unwrap_or_else(|| nearest_to_ring(metric, sin_i, cos_chi)).impact
        })
    }

    /// The point (α, β) of the edge at the angle `chi` about the [`origin`](Self::origin).
    pub fn point(&self, chi: f64) -> [f64; 2] {
        let radius = self.radius(chi);
        [self.origin() + radius * chi.cos(), radius * chi.sin()]
    }

    /// The size and shape of the edge.
    pub fn measures(&self) -> ShadowMeasures {
        /// The points on the upper half of the edge at first, and at most. Kerr's edge needs many near its greatest spin.
        const COUNTS: [usize; 2] = [128, 4096];
        /// Two counts agree if their lengths differ by less than this.
        const AGREEMENT: f64 = 1e-12;
        /// Tables are not that accurate.
        const TABULATED_AGREEMENT: f64 = 1e-9;
        let agreement = if self.metric.tabulation().is_some() { TABULATED_AGREEMENT } else { AGREEMENT };
        let mut count = COUNTS[0];
        let mut coarse = self.measures_from(count / 2);
        loop {
            let fine = self.measures_from(count);
            let change =
                (fine.areal_radius - coarse.areal_radius).abs().max((fine.displacement - coarse.displacement).abs());
            if change < agreement * fine.areal_radius || count == COUNTS[1] {
                // The circularity's error falls only as the square of the spacing, so it is extrapolated.
                let circularity = (fine.circularity + (fine.circularity - coarse.circularity) / 3.0).max(0.0);
                return ShadowMeasures { circularity, ..fine };
            }
            coarse = fine;
            count *= 2;
        }
    }

    /// The measures from so many points of the upper half, which the lower mirrors. The midpoint rule converges
    /// geometrically on a smooth closed curve.
    fn measures_from(&self, count: usize) -> ShadowMeasures {
        let step = PI / count as f64;
        let angles = (0..count).map(|k| (k as f64 + 0.5) * step);
        let edge: Vec<_> = angles.map(DVec2::from_angle).map(|heading| heading * self.radius_at(heading.x)).collect();
        let area: f64 = edge.iter().map(|point| point.length_squared() * step).sum();
        let shift = edge.iter().map(|point| point.length_squared() * point.x * step).sum::<f64>() / (1.5 * area);

        // Seen from the centre of area, each point stands for the angle halfway to its neighbours. The neighbours
        // beyond the two ends are mirror images.
        let centred: Vec<_> = edge.iter().map(|point| *point - DVec2::X * shift).collect();
        let angles: Vec<_> = centred.iter().map(|point| point.to_angle()).collect();
        let angle = |k: usize| angles[k];
        let share = |k: usize| {
            let before = if k == 0 { -angle(0) } else { angle(k - 1) };
            let after = if k + 1 == count { 2.0 * PI - angle(k) } else { angle(k + 1) };
            (after - before) / (2.0 * PI)
        };
        let distances: Vec<_> = (0..count).map(|k| (centred[k].length(), share(k))).collect();
        let mean: f64 = distances.iter().map(|(distance, share)| distance * share).sum();
        let variance: f64 = distances.iter().map(|(distance, share)| (distance - mean).powi(2) * share).sum();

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
