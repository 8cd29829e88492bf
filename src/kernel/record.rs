//! What one ray gives to a row of `trace`.

use super::camera::launch;
use super::context::Kernel;
use super::gas::orbiting_redshift;
use super::magnetic::magnetised;
use super::polar::{crossing_times, direction};
use super::tally::Tally;
use super::track::{dragged, final_direction, time, track};
use crate::lanes::{Mask, Real};
use crate::program::{CROSSING_COLUMNS, RAY_COLUMNS, RECORD_LENGTH, RECORDED_CROSSINGS};
use crate::spacetime::{End, Metric};

named_enum! {
    /// How a ray ends, followed backwards from the camera.
    pub enum Fate {
        /// It ran out of steps.
        #[default]
        Unfinished = "unfinished",
        /// It comes from the sky.
        Escaped = "escaped",
        /// It comes from a horizon, a dark surface or a singularity.
        Captured = "captured",
        /// It comes through a wormhole's throat, and is followed only that far.
        Through = "through",
    }
}

impl Fate {
    /// The fate of a ray that has `escaped`, or has been `captured` by this `end`, or neither.
    pub(super) fn new(escaped: bool, captured: bool, end: End) -> Self {
        match (escaped, captured) {
            (true, _) => Self::Escaped,
            (false, true) if end == End::Throat => Self::Through,
            (false, true) => Self::Captured,
            (false, false) => Self::Unfinished,
        }
    }
}

/// Where a ray crosses the equator, in the static chart.
#[derive(Clone, Copy)]
pub(crate) struct RecordedCrossing<T> {
    pub depth: T,
    pub azimuth: T,
    /// t less the program's epoch.
    pub time: T,
    /// g of gas that orbits or plunges there.
    pub redshift: T,
    /// (cos 2χ, sin 2χ) of the electric vector of the scene's gas, or (0, 0) if it has none or the variant is not polarised.
    pub electric: [T; 2],
}

/// A ray that has been followed to its end.
pub(crate) struct Record<T> {
    /// 1 if it escaped, and else 0.
    pub escaped: T,
    /// 1 if it was captured, and else 0.
    pub captured: T,
    pub crossing_count: T,
    /// Its direction at infinity, if it escaped.
    pub sky: [T; 3],
    /// Its first crossings. Those beyond the count mean nothing.
    pub crossings: [RecordedCrossing<T>; RECORDED_CROSSINGS],
}

impl<T: Copy> Record<T> {
    /// The record as a row of numbers, which is how it leaves a back end.
    #[inline(always)]
    pub(crate) fn to_columns(&self) -> [T; RECORD_LENGTH] {
        let mut row = [self.escaped; RECORD_LENGTH];
        let [x, y, z] = self.sky;
        row[..RAY_COLUMNS].copy_from_slice(&[self.escaped, self.captured, self.crossing_count, x, y, z]);
        for (columns, crossing) in row[RAY_COLUMNS..].chunks_mut(CROSSING_COLUMNS).zip(&self.crossings) {
            let RecordedCrossing { depth, azimuth, time, redshift, electric: [cos, sin] } = *crossing;
            columns.copy_from_slice(&[depth, azimuth, time, redshift, cos, sin]);
        }
        row
    }
}

impl Record<f64> {
    /// The inverse of [`to_columns`](Self::to_columns).
    pub(crate) fn from_columns(row: &[f64; RECORD_LENGTH]) -> Self {
        let [escaped, captured, crossing_count, x, y, z, ref rest @ ..] = *row;
        let crossings = std::array::from_fn(|order| {
            let [depth, azimuth, time, redshift, cos, sin] = rest.as_chunks::<CROSSING_COLUMNS>().0[order];
            RecordedCrossing { depth, azimuth, time, redshift, electric: [cos, sin] }
        });
        Self { escaped, captured, crossing_count, sky: [x, y, z], crossings }
    }

    pub(crate) fn fate(&self, end: End) -> Fate {
        Fate::new(self.escaped > 0.0, self.captured > 0.0, end)
    }
}

/// Follows the ray through (x, y) to its end, through any gas.
#[inline(always)]
pub(crate) fn record<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F, tally: &mut Tally<F>) -> Record<F> {
    let zero = x.splat(0.0);
    let mut ray = launch(kernel, x, y);
    let times = crossing_times(kernel.metric, &ray);
    let mut crossing_count = zero;
    let mut crossings =
        [RecordedCrossing { depth: zero, azimuth: zero, time: zero, redshift: zero, electric: [zero; 2] };
            RECORDED_CROSSINGS];
    for order in 0.. {
        let left = track(kernel, &mut ray, if order == 0 { times.first } else { times.period });
        let hit = ray.is_open(kernel) & !left.greater(0.0);
        if !hit.any() {
            break;
        }
        crossing_count = crossing_count + x.flag(hit);
        if let Some(crossing) = crossings.get_mut(order) {
            let [cos, sin, _] = direction(kernel.metric, &ray, dragged(kernel, &ray));
            let shell = kernel.metric.shell_at(ray.depth);
            *crossing = RecordedCrossing {
                depth: ray.depth,
                azimuth: sin.atan2(cos),
                time: time(kernel, &ray),
                redshift: orbiting_redshift(kernel, &ray, shell, hit),
                electric: if kernel.variant.polarised { magnetised(kernel, &ray, shell).direction } else { [zero; 2] },
            };
        }
    }
    let escaped = ray.escaped();
    let sky = final_direction(kernel, &mut ray, escaped);
    tally.count_ray(kernel, &ray);
    tally.unfinished = tally.unfinished + x.flag(ray.is_open(kernel));
    Record { escaped: x.flag(escaped), captured: x.flag(ray.captured(kernel)), crossing_count, sky, crossings }
}
