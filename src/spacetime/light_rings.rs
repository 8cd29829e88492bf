//! The spherical orbits of light, which are found from where rays turn.

use super::peak::maximum;
use super::{AnyMetric, End, Metric, Shell, with_metric};

/// The 1/ρ of the ray that turns on a shell, where ρ is its distance from the screen's origin. Such a ray has K = ρ² and
/// L = (a sin i − ρ cos χ) sin i, so U = 0 gives 1/ρ = (u√f − u²B sin i cos χ)/(A − a u²B sin²i).
fn turning_at(metric: impl Metric, sin_i: f64, cos_chi: f64, Shell { u, f, weight, drag, .. }: Shell<f64>) -> f64 {
    let drag = u * u * drag * sin_i;
    (u * f.max(0.0).sqrt() - drag * cos_chi) / (weight - metric.kerr_a() * drag * sin_i)
}

/// A spherical photon orbit, or the throat or surface that takes its place.
#[derive(Clone, Copy)]
pub(super) struct LightRing {
    pub shell: Shell<f64>,
    /// The ρ of the rays that approach it.
    pub impact: f64,
}

/// The outermost light ring of the rays at the angle χ on the screen, if they have one. It lies where 1/ρ of a turning
/// ray has its first peak.
pub(super) fn light_ring(metric: impl Metric, sin_i: f64, cos_chi: f64) -> Option<LightRing> {
    let turning = |shell: &Shell<f64>| turning_at(metric, sin_i, cos_chi, *shell);
    let end = metric.inner_end();
    let marks = metric.landmarks();
    let fall = marks.windows(2).position(|pair| turning(&pair[1]) < turning(&pair[0]));
    let [low, high] = match (fall, marks) {
        (_, []) => [0.0, end.depth],
        (Some(peak), _) => [marks[peak.saturating_sub(1)].depth, marks[peak + 1].depth],
        (None, _) if matches!(end.kind, End::Centre | End::Singularity) => return None,
        (None, _) => [marks[marks.len() - 2].depth, end.depth],
    };
    let (depth, peak) = maximum(|depth| turning(&metric.shell_at(depth)), low, high);
    let at_end = marks.last().filter(|last| fall.is_none() && turning(last) >= peak);
    Some(at_end.map_or_else(
        || LightRing { shell: metric.shell_at(depth), impact: 1.0 / peak },
        |last| LightRing { shell: *last, impact: 1.0 / turning(last) },
    ))
}

/// Where 1/ρ of a turning ray rises most slowly in the strong field. A light ring would be born there.
pub(super) fn nearest_to_ring(metric: impl Metric, sin_i: f64, cos_chi: f64) -> LightRing {
    /// The range of u that is searched.
    const STRONG: std::ops::Range<f64> = 0.1..2.0;
    let turning = |shell: &Shell<f64>| turning_at(metric, sin_i, cos_chi, *shell);
    let slope = |pair: &&[Shell<f64>]| (turning(&pair[1]) - turning(&pair[0])) / (pair[1].depth - pair[0].depth);
    let strong = metric.landmarks().windows(2).filter(|pair| STRONG.contains(&pair[1].u));
    let flattest = strong.min_by(|one, other| slope(one).total_cmp(&slope(other)));
    let shell = flattest.map_or_else(|| metric.shell_at(0.5 * metric.inner_end().depth), |pair| pair[1]);
    LightRing { shell, impact: 1.0 / turning(&shell) }
}

/// A circular orbit of light in the equator.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct EquatorialRing {
    pub radius: f64,
    pub stable: bool,
}

/// All of those that turn towards +φ if `sense` is 1, or towards −φ if it is −1, from the outermost. Each peak of 1/ρ is
/// an unstable one, and each trough a stable one.
fn equatorial_rings(metric: impl Metric, sense: f64) -> Vec<EquatorialRing> {
    let turning = |shell: &Shell<f64>| turning_at(metric, 1.0, -sense, *shell);
    let mut rings = Vec::new();
    let mut is_rising = true;
    for marks in metric.landmarks().windows(3) {
        let sign = if is_rising { 1.0 } else { -1.0 };
        if sign * (turning(&marks[2]) - turning(&marks[1])) < 0.0 {
            let (depth, _) = maximum(|depth| sign * turning(&metric.shell_at(depth)), marks[0].depth, marks[2].depth);
            rings.push(EquatorialRing { radius: 1.0 / metric.shell_at(depth).u, stable: !is_rising });
            is_rising = !is_rising;
        }
    }
    let end = metric.inner_end();
    match end.kind {
        // The far side mirrors ours, so the throat is always a peak or a trough.
        End::Throat => rings.push(EquatorialRing { radius: end.radius, stable: !is_rising }),
        // At a high spin the ring lies between the last landmark and the horizon.
        End::Horizon if rings.is_empty() => {
            let ring = light_ring(metric, 1.0, -sense);
            rings.extend(ring.map(|ring| EquatorialRing { radius: 1.0 / ring.shell.u, stable: false }));
        }
        End::Horizon | End::Surface | End::Centre | End::Singularity => {}
    }
    rings
}

/// 1/ρ of the ray along the axis that turns on a shell.
fn turning_on_axis(metric: impl Metric, shell: &Shell<f64>) -> f64 {
    turning_at(metric, 0.0, 0.0, *shell)
}

impl AnyMetric {
    /// The light rings in the equator that turn towards +φ, and those that turn towards −φ.
    pub fn equatorial_rings(&self) -> [Vec<EquatorialRing>; 2] {
        [1.0, -1.0].map(|sense| with_metric!(*self, metric => equatorial_rings(metric, sense)))
    }

    /// A depth that the rays within the edge reach, and those outside it do not. That is the inner end, unless rays
    /// come back from further in.
    pub fn depth_within_edge(&self) -> f64 {
        fn of(metric: impl Metric) -> f64 {
            let Some(ring) = light_ring(metric, 0.0, 0.0) else { return nearest_to_ring(metric, 0.0, 0.0).shell.depth };
            let mut within = metric.landmarks().windows(2).filter(|pair| pair[0].depth > ring.shell.depth);
            let trough = within.find(|pair| turning_on_axis(metric, &pair[1]) > turning_on_axis(metric, &pair[0]));
            trough.map_or(metric.inner_end().depth, |pair| pair[0].depth)
        }
        with_metric!(*self, metric => of(metric))
    }

    /// Whether all rays within the edge of a view along the axis reach the inner end, and it is one that stops them.
    pub fn is_dark_within_edge(&self) -> bool {
        fn of(metric: impl Metric) -> bool {
            let is_lowest = |ring: LightRing| {
                metric.landmarks().iter().all(|shell| turning_on_axis(metric, shell) * ring.impact < 1.0 + 1e-6)
            };
            light_ring(metric, 0.0, 0.0).is_some_and(is_lowest)
        }
        !matches!(self.inner_end().kind, End::Throat | End::Centre) && with_metric!(*self, metric => of(metric))
    }

    /// The ρ of the rays that are still being turned away when they come as near to a singularity as they are followed.
    pub fn unfollowed_radius(&self) -> Option<f64> {
        fn of(metric: impl Metric) -> Option<f64> {
            let (last, others) = metric.landmarks().split_last()?;
            let deepest = turning_on_axis(metric, last);
            others.iter().all(|shell| turning_on_axis(metric, shell) < deepest).then(|| deepest.recip())
        }
        with_metric!(*self, metric => of(metric)).filter(|_| self.inner_end().kind == End::Singularity)
    }
}
