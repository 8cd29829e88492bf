//! The stretch of a ray through a volume whose light belongs to the orders that the scene keeps.

use super::context::Kernel;
use super::polar::crossing_times;
use super::ray::{FOREVER, Ray};
use crate::lanes::Real;
use crate::program::UNLIMITED_ORDER;
use crate::spacetime::Metric;

/// The Mino times between which light is kept.
pub(super) struct Window<F> {
    pub opens: F,
    pub closes: F,
}

/// The window of a new ray. Order n runs between the turning points in latitude on either side of crossing n.
#[inline(always)]
pub(super) fn kept_window<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> Window<F> {
    let scene = kernel.scene;
    let mut window = Window { opens: ray.depth.splat(0.0), closes: ray.depth.splat(FOREVER) };
    if scene.lowest_order > 0.0 || scene.highest_order < UNLIMITED_ORDER {
        let times = crossing_times(kernel.metric, ray);
        window.closes = times.period.fma(scene.highest_order + 0.5, times.first);
        if scene.lowest_order > 0.0 {
            window.opens = times.period.fma(scene.lowest_order - 0.5, times.first);
        }
    }
    window
}

/// The Mino time from `tau` until the window next opens or closes, and whether it is open meanwhile. A step ends there, so
/// that all of it is kept or none.
#[inline(always)]
pub(super) fn next_stretch<F: Real>(window: &Window<F>, tau: F) -> (F, F::Mask) {
    let early = tau.less(window.opens);
    let late = !tau.less(window.closes);
    (window.opens.when(early, window.closes.when(!late, FOREVER)) - tau, !(early | late))
}
