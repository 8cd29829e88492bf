//! The exact edge of the shadow.

use std::f64::consts::PI;

use glam::DVec2;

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
        with_metric!(self.spacetime, metric => 0.0 - metric.kerr_a() * self.sin_inclination)
    }

    /// The distance from the [`origin`](Self::origin) to the edge, at the angle `chi` in radians from +α towards +β.
    pub fn radius(&self, chi: f64) -> f64 {
        self.radius_at(chi.cos())
    }

    fn radius_at(&self, cos_chi: f64) -> f64 {
        let single = self.spacetime.kind.traits().shortcuts.single_photon_orbit;
        with_metric!(self.spacetime, metric => critical_radius(metric, self.sin_inclination, cos_chi, single))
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
        let mut count = COUNTS[0];
        let mut coarse = self.measures_from(count / 2);
        loop {
            let fine = self.measures_from(count);
            let change =
                (fine.areal_radius - coarse.areal_radius).abs().max((fine.displacement - coarse.displacement).abs());
            if change < AGREEMENT * fine.areal_radius || count == COUNTS[1] {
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

/// The 1/ρ of the ray that turns at u, where ρ is its distance from the screen's origin. Such a ray has K = ρ² and
/// L = (a sin i − ρ cos χ) sin i, so U = 0 gives 1/ρ = (u√f − u²B sin i cos χ)/(A − a u²B sin²i).
fn turning_at(metric: impl Metric, sin_i: f64, cos_chi: f64, u: f64) -> f64 {
    let drag = u * u * metric.drag(u) * sin_i;
    (u * metric.metric_f(u).max(0.0).sqrt() - drag * cos_chi)
        / (metric.energy_weight(u) - metric.kerr_a() * drag * sin_i)
}

/// The least ρ of a ray that still turns before the inner end. The u at which it turns is a spherical photon orbit.
/// Unless there is a `single` such orbit, a scan first finds the one that matters.
pub(super) fn critical_radius(metric: impl Metric, sin_i: f64, cos_chi: f64, single: bool) -> f64 {
    const SCANNED: u32 = 512;
    let turning = |u: f64| turning_at(metric, sin_i, cos_chi, u);
    let inner_u = 1.0 / metric.inner_end().radius;
    if single {
        return 1.0 / maximum(turning, 0.0, inner_u);
    }
    let place = |k: u32| inner_u * f64::from(k) / f64::from(SCANNED);
    let best = (1..SCANNED).max_by(|&a, &b| turning(place(a)).total_cmp(&turning(place(b)))).unwrap_or(1);
    1.0 / maximum(turning, place(best - 1), place(best + 1))
}

/// The greatest value of a function with one peak between `low` and `high`, by Brent's method (1973): a step to the top
/// of the parabola through the three best points where that is safe, and a golden section where it is not.
fn maximum(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    /// The peak is found to this share of its distance from the nearer end. It is flat, so its value is then exact.
    const PRECISION: f64 = 1e-7;
    /// A step that is shorter than that ends the search, if the last one was no more than this many times as long.
    /// After a longer one it could be short by chance.
    const NEARLY_DONE: f64 = 1e4;
    /// Golden sections alone would have narrowed the range to round-off by then.
    const MOST_ROUNDS: usize = 100;
    let section = 0.5 * (3.0 - 5f64.sqrt());
    let range = low..high;
    let start = low + section * (high - low);
    // The best three places so far and their values, the best first.
    let mut best = [(start, function(start)); 3];
    let mut step = 0.0_f64;
    let mut earlier_step = 0.0_f64;
    for _ in 0..MOST_ROUNDS {
        let [(x, at_x), (w, at_w), (v, at_v)] = best;
        let least = PRECISION * (x - range.start).min(range.end - x) + 4.0 * f64::EPSILON * x.abs();
        if (x - low).max(high - x) <= 2.0 * least {
            break;
        }
        let [r, q] = [(x - w) * (at_x - at_v), (x - v) * (at_x - at_w)];
        let to_top = 0.5 * ((x - w) * r - (x - v) * q) / (q - r);
        let wider_side = if x - low > high - x { low - x } else { high - x };
        // A parabola is trusted only while its steps shrink quickly.
        if to_top.abs() < 0.5 * earlier_step.abs() && (low..high).contains(&(x + to_top)) {
            if to_top.abs() < least && step.abs() < NEARLY_DONE * least {
                break;
            }
            earlier_step = step;
            let is_at_side = (x + to_top - low).min(high - x - to_top) < 2.0 * least;
            step = if is_at_side { least.copysign(wider_side) } else { to_top };
        } else {
            earlier_step = wider_side;
            step = section * wider_side;
        }
        let place = x + step.abs().max(least).copysign(step);
        let tried = (place, function(place));
        let is_best = tried.1 > at_x;
        *(if (place < x) == is_best { &mut high } else { &mut low }) = if is_best { x } else { place };
        if is_best {
            best = [tried, best[0], best[1]];
        } else if tried.1 >= at_w || w == x {
            best = [best[0], tried, best[1]];
        } else if tried.1 >= at_v || v == x || v == w {
            best[2] = tried;
        }
    }
    best[0].1
}
