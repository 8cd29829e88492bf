//! The sky behind the black hole, filtered over the patch of it that a pixel covers.

use std::f64::consts::{PI, TAU};

use super::Kernel;
use super::camera::launch;
use super::color::blackbody;
use super::panorama::panorama;
use super::ray::{FOREVER, Ray, fly};
use super::shade::Tally;
use super::stars::stars;
use super::track::final_direction;
use crate::lanes::{Mask, Real, TINY};
use crate::scene::SkyKind;
use crate::spacetime::Metric;

/// A direction, and how it changes from one pixel to the next across and up the picture.
pub(super) struct Patch<F> {
    pub direction: [F; 3],
    pub across: [F; 3],
    pub up: [F; 3],
}

/// The patch in turns of longitude from the point behind an edge-on black hole, and half turns of latitude.
pub(super) struct Chart<F> {
    pub place: [F; 2],
    pub across: [F; 2],
    pub up: [F; 2],
}

#[inline(always)]
fn chart<F: Real>(patch: &Patch<F>) -> Chart<F> {
    let [x, y, z] = patch.direction;
    let rho = x.fma(x, y * y).max(TINY).sqrt();
    let over_rho = rho.recip();
    macro_rules! change {
        ($d:expr) => {
            [(y * $d[0] - x * $d[1]) * over_rho.square() * (1.0 / TAU), $d[2] * over_rho * (1.0 / PI)]
        };
    }
    Chart {
        place: [y.atan2(-x) * (1.0 / TAU), z.atan2(rho) * (1.0 / PI)],
        across: change!(patch.across),
        up: change!(patch.up),
    }
}

/// The mean over `width` about `x` of stripes that cover the share `duty` at the start of each unit.
#[inline(always)]
fn stripes<F: Real>(x: F, width: F, duty: f64) -> F {
    let (x, width) = (x - x.floor(), width.max(1e-4).min(1e3));
    let (low, high) = (width.fma(-0.5, x), width.fma(0.5, x));
    ((high.floor() - low.floor()) * duty + (high - high.floor()).min(duty) - (low - low.floor()).min(duty)) / width
}

/// Four coloured quarters, which meet behind an edge-on black hole, ruled every 10°.
#[inline(always)]
fn grid<F: Real>(chart: &Chart<F>) -> [F; 3] {
    const LINE: f64 = 0.06;
    const QUARTERS: [[f64; 3]; 4] = [[0.9, 0.12, 0.05], [1.3, 0.75, 0.05], [0.04, 0.2, 0.9], [0.03, 0.5, 0.2]];
    let [longitude, latitude] = chart.place;
    let width = [chart.across[0].abs() + chart.up[0].abs(), chart.across[1].abs() + chart.up[1].abs()];
    let (right, north) = (stripes(longitude, width[0], 0.5), stripes(latitude * 0.5, width[1] * 0.5, 0.5));
    let meridians = stripes(longitude.fma(36.0, 0.5 * LINE), width[0] * 36.0, LINE);
    let parallels = stripes(latitude.fma(18.0, 0.5 * LINE), width[1] * 18.0, LINE);
    let (clear, mut color) = (meridians.complement() * parallels.complement(), [right; 3]);
    for part in 0..3 {
        let upper = right.fma(QUARTERS[1][part] - QUARTERS[0][part], QUARTERS[0][part]);
        let lower = right.fma(QUARTERS[3][part] - QUARTERS[2][part], QUARTERS[2][part]);
        color[part] = (north.fma(upper - lower, lower) - 1.2).fma(clear * 0.6, 0.72);
    }
    color
}

/// g⁴ of the sky, which is 1 for a distant camera.
#[inline(always)]
pub(super) fn sky_boost<F: Real>(ray: &Ray<F>) -> F {
    ray.energy.max(1e-6).recip().square().square()
}

/// The linear colour of the sky behind (x, y) in the lanes `wanted`, and the ray that saw it or fell short.
#[inline(never)]
pub(super) fn sky_light<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    [x, y]: [F; 2],
    wanted: F::Mask,
    tally: &mut Tally<F>,
) -> ([F; 3], Ray<F>) {
    vectorized!(x, {
        /// How far the two neighbouring rays lie from the first, in pixels.
        const OFFSET: f64 = 0.5;
        let (scene, sky) = (kernel.scene, kernel.variant.sky);
        let (mut ray, mut color) = (launch(kernel, x, y), [x.splat(1.0); 3]);
        if sky == SkyKind::Uniform {
            fly(kernel, &mut ray, x.splat(FOREVER).when(wanted, 0.0));
        } else {
            let direction = final_direction(kernel, &mut ray, wanted);
            let (escaped, mut changes) = (ray.escaped(), [direction; 2]);
            for (change, [dx, dy]) in changes.iter_mut().zip([[OFFSET, 0.0], [0.0, OFFSET]]) {
                let mut beside = launch(kernel, x + dx * scene.pixel, y + dy * scene.pixel);
                let other = final_direction(kernel, &mut beside, escaped);
                tally.steps = tally.steps + beside.steps;
                // Beside the shadow's edge, the pixel sees the whole sky.
                for axis in 0..3 {
                    change[axis] =
                        ((other[axis] - direction[axis]) * (1.0 / OFFSET)).when(beside.escaped(), 4.0 - axis as f64);
                }
            }
            let patch = Patch { direction, across: changes[0], up: changes[1] };
            if escaped.any() {
                color = match sky {
                    SkyKind::Grid => grid(&chart(&patch)),
                    SkyKind::Panorama => panorama(kernel, &chart(&patch), escaped),
                    _ => stars(kernel, &patch),
                };
            }
        }
        if kernel.variant.near {
            // The sky shifts as a black body of daylight's temperature would.
            const DAYLIGHT: f64 = 6500.0;
            let (shifted, white) = (blackbody(ray.energy.max(1e-6).recip() * DAYLIGHT), blackbody(DAYLIGHT));
            for part in 0..3 {
                color[part] = color[part] * shifted[part] * sky_boost(&ray) * (1.0 / white[part]);
            }
        }
        (color, ray)
    })
}
