//! The sky behind the black hole.

use super::camera::launch;
use super::color::blackbody;
use super::context::Kernel;
use super::galaxy::galaxy;
use super::grid::grid;
use super::panorama::panorama;
use super::patch::{Patch, chart_of};
use super::ray::{FOREVER, Ray, fly};
use super::stars::{starlight, stars};
use super::tally::Tally;
use super::track::final_direction;
use crate::lanes::{Mask, Real};
use crate::scene::SkyKind;
use crate::spacetime::Metric;

/// How far the two rays that measure a pixel's patch lie from its own, in pixels.
const NEIGHBOUR_OFFSET: f64 = 0.5;
/// Beside the shadow's edge a pixel sees the whole sky. If a neighbour is captured, the direction is taken to change
/// by this, which is larger than the sky and lies along no axis.
const WHOLE_SKY: [f64; 3] = [4.0, 3.0, 2.0];
/// The sky's colour shifts with g as that of a black body at this temperature in K would.
const DAYLIGHT: f64 = 6500.0;
/// The sky beyond a throat is of the same kind as ours. It is turned by this matrix, so that other stars and dust show,
/// and has the warmer light of a black body at this temperature in K.
const FAR_TURN: [[f64; 3]; 3] = [[-0.8, 0.36, 0.48], [0.0, -0.8, 0.6], [0.6, 0.48, 0.64]];
const FAR_LIGHT: f64 = 4200.0;

/// The new ray of (x, y), which goes on through any throat.
#[inline(always)]
pub(super) fn launch_at_sky<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> Ray<F> {
    Ray { passes_throat: x.everywhere(true), ..launch(kernel, x, y) }
}

/// Tracks the lanes in `wanted` to their ends, and gives the place on the sky of those that escape.
#[inline(always)]
pub(super) fn place_on_sky<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, wanted: F::Mask) -> [F; 3] {
    let ours @ [x, y, z] = final_direction(kernel, ray, wanted);
    let mut place = ours;
    if M::TRAITS.tabulated {
        for (part, row) in place.iter_mut().zip(FAR_TURN) {
            *part = x.fma(row[0], y.fma(row[1], z * row[2])).when(ray.from_far_side, *part);
        }
    }
    place
}

/// The patch of sky behind (x, y) in the lanes `wanted`. `ray` is the new ray of that point, and is followed to
/// its end.
#[inline(always)]
pub(super) fn patch_behind<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    [x, y]: [F; 2],
    ray: &mut Ray<F>,
    wanted: F::Mask,
    tally: &mut Tally<F>,
) -> Patch<F> {
    let direction = place_on_sky(kernel, ray, wanted);
    let mut changes = [direction; 2];
    for (change, [dx, dy]) in changes.iter_mut().zip([[NEIGHBOUR_OFFSET, 0.0], [0.0, NEIGHBOUR_OFFSET]]) {
        let mut beside = launch_at_sky(kernel, x + dx * kernel.scene.pixel, y + dy * kernel.scene.pixel);
        let other = place_on_sky(kernel, &mut beside, ray.escaped());
        tally.steps = tally.steps + beside.steps;
        for axis in 0..3 {
            let measured = (other[axis] - direction[axis]) * (1.0 / NEIGHBOUR_OFFSET);
            change[axis] = measured.when(beside.escaped(), WHOLE_SKY[axis]);
        }
    }
    let [across, up] = changes;
    Patch { direction, across, up }
}

/// The linear colour of the sky behind (x, y) in the lanes `wanted`. It means something only where `ray`, which
/// becomes the ray of that point, has escaped.
#[inline(never)]
pub(super) fn sky_light<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    [x, y]: [F; 2],
    ray: &mut Ray<F>,
    wanted: F::Mask,
    tally: &mut Tally<F>,
) -> [F; 3] {
    vectorized!(x, {
        let sky = kernel.variant.sky;
        let mut color = [x.splat(1.0); 3];
        *ray = launch_at_sky(kernel, x, y);
        if sky == SkyKind::Uniform {
            fly(kernel, ray, x.splat(FOREVER).when(wanted, 0.0));
        } else {
            let seen = patch_behind(kernel, [x, y], ray, wanted, tally);
            if ray.escaped().any() {
                color = match sky {
                    SkyKind::Grid => grid(&chart_of(&seen)),
                    SkyKind::Panorama => panorama(kernel, &chart_of(&seen), ray.escaped()),
                    SkyKind::Stars | SkyKind::Galaxy => {
                        let field = starlight(kernel, &seen);
                        if sky == SkyKind::Stars { stars(&seen, field) } else { galaxy(kernel, &seen, field) }
                    }
                    SkyKind::Uniform | SkyKind::None => color,
                };
            }
        }
        if M::TRAITS.tabulated {
            let [far, white] = [blackbody(FAR_LIGHT), blackbody(DAYLIGHT)];
            for part in 0..3 {
                color[part] = (color[part] * (far[part] / white[part])).when(ray.from_far_side, color[part]);
            }
        }
        if kernel.variant.near {
            let g = ray.sky_redshift();
            let shifted = blackbody(g * DAYLIGHT);
            let white = blackbody(DAYLIGHT);
            for part in 0..3 {
                color[part] = color[part] * shifted[part] * g.square().square() * (1.0 / white[part]);
            }
        }
        color
    })
}
