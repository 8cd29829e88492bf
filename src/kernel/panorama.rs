//! The user's panorama, sampled along the long axis of the patch that a pixel covers.

use glam::{DVec2, DVec3};

use super::context::Kernel;
use super::patch::Chart;
use crate::lanes::{MAX_LANES, Real};
use crate::program::Panorama;
use crate::spacetime::Metric;

/// The most samples along the patch. Beyond that, a coarser level of the pyramid blurs across it too.
const MAX_TAPS: f64 = 8.0;
/// The pyramid's box filter leaks, so a squeezed patch reads a level this much coarser than its size: half a level.
const LEAK_MARGIN: f64 = 1.4;

/// The size of one level of the pyramid, in texels.
pub(super) fn level_size(pyramid: &Panorama, level: usize) -> DVec2 {
    DVec2::from(pyramid.size(level).map(|side| side as f64))
}

/// The texel at a whole column and row. Columns wrap round the sky, and rows stop at the poles.
pub(super) fn texel(pyramid: &Panorama, level: usize, at: DVec2) -> DVec3 {
    let size = level_size(pyramid, level);
    pyramid.texel(level, at.x.rem_euclid(size.x) as usize, at.y.clamp(0.0, size.y - 1.0) as usize)
}

/// Bilinear interpolation in one level, at a place from 0 to 1 across and down.
pub(super) fn bilinear(pyramid: &Panorama, level: usize, place: DVec2) -> DVec3 {
    let at = place * level_size(pyramid, level) - 0.5;
    let corner = at.floor();
    let share = at - corner;
    let upper = texel(pyramid, level, corner).lerp(texel(pyramid, level, corner + DVec2::X), share.x);
    let lower = texel(pyramid, level, corner + DVec2::Y).lerp(texel(pyramid, level, corner + 1.0), share.x);
    upper.lerp(lower, share.y)
}

/// The mean light over one lane's patch.
fn filtered(pyramid: &Panorama, chart: &Chart<f64>) -> DVec3 {
    let downwards = |[x, y]: [f64; 2]| DVec2::new(x, -y);
    let size = level_size(pyramid, 0);
    let place = downwards(chart.place) + 0.5;
    let a = downwards(chart.across).clamp(-DVec2::ONE, DVec2::ONE) * size;
    let b = downwards(chart.up).clamp(-DVec2::ONE, DVec2::ONE) * size;

    // The patch is an ellipse in texels, whose axes are the eigenvectors of this matrix. The small numbers keep a
    // patch of no size, or a round one, from dividing by 0.
    let xx = a.x * a.x + b.x * b.x;
    let xy = a.x * a.y + b.x * b.y;
    let yy = a.y * a.y + b.y * b.y;
    let major2 = (0.5 * (xx + yy) + DVec2::new(0.5 * (xx - yy), xy).length()).max(1e-12);
    let major = major2.sqrt();
    let minor = a.perp_dot(b).abs() / major;
    let axis = if xx > yy { DVec2::new((major2 - yy).max(1e-6), xy) } else { DVec2::new(xy, (major2 - xx).max(1e-6)) }
        .normalize();

    // The level blurs across the ellipse, and the taps along it. A patch of one texel is not blurred at all.
    let blur = (LEAK_MARGIN * (minor - 1.0) + 1.0).max(major / MAX_TAPS).max(1.0);
    let level = blur.log2().min(pyramid.levels() as f64 - 1.0);
    let taps = (major / blur).ceil().max(1.0);
    let mut sum = DVec3::ZERO;
    for tap in 0..taps as usize {
        let at = place + axis / size * (major - blur).max(0.0) * (tap as f64 / (taps - 1.0).max(1.0) - 0.5);
        let finer = bilinear(pyramid, level.floor() as usize, at);
        sum += finer.lerp(bilinear(pyramid, level.ceil() as usize, at), level.fract());
    }
    sum / taps
}

#[inline(always)]
fn in_lane<F: Real>([x, y]: &[F; 2], lane: usize) -> [f64; 2] {
    [x.lane(lane), y.lane(lane)]
}

/// The panorama's light in the lanes `wanted`. Each lane reads its own texels, so this works a lane at a time.
#[inline(always)]
pub(super) fn panorama<M: Metric, F: Real>(kernel: &Kernel<M>, chart: &Chart<F>, wanted: F::Mask) -> [F; 3] {
    let like = chart.place[0];
    let wanted = like.flag(wanted);
    let mut red = [0.0; MAX_LANES];
    let mut green = [0.0; MAX_LANES];
    let mut blue = [0.0; MAX_LANES];
    for lane in 0..F::LANES {
        if let Some(pyramid) = &kernel.program.panorama
            && wanted.lane(lane) > 0.0
        {
            let Chart { place, across, up } = chart;
            let own = Chart { place: in_lane(place, lane), across: in_lane(across, lane), up: in_lane(up, lane) };
            [red[lane], green[lane], blue[lane]] = filtered(pyramid, &own).to_array();
        }
    }
    [like.load(&red), like.load(&green), like.load(&blue)]
}
