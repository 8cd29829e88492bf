//! A scene with no gas, whose intensity is that of a uniform background of 1.

use super::context::Kernel;
use super::gathered::{Gathered, nothing_gathered};
use super::ray::{FOREVER, Ray, fly};
use crate::lanes::Real;
use crate::program::Output;
use crate::spacetime::Metric;

/// Follows a new ray to its end, and gives g⁴ unless it is captured. A picture shows the scene's own sky instead.
#[inline(always)]
pub(super) fn gas_light<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>) -> Gathered<F> {
    let mut gathered = nothing_gathered(ray.depth);
    if kernel.variant.output != Output::Color {
        fly(kernel, ray, ray.depth.splat(FOREVER));
        gathered.unfinished = ray.is_open(kernel);
        gathered.intensity = ray.sky_redshift().square().square().when(!ray.captured(kernel), 0.0);
    }
    gathered
}
