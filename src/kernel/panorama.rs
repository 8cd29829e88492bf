//! The user's panorama, sampled along the long axis of the patch that a pixel covers.

use glam::{DVec2, DVec3};

use super::Kernel;
use super::sky::Chart;
use crate::lanes::{MAX_LANES, Real};
use crate::program::Panorama;
use crate::spacetime::Metric;

/// The most samples along the patch. Beyond that, a coarser level of the pyramid blurs across it too.
const MAX_TAPS: f64 = 8.0;

/// Bilinear interpolation in one level, at a place from 0 to 1 across and down.
fn bilinear(panorama: &Panorama, level: usize, place: DVec2) -> DVec3 {
    let [width, height] = panorama.size(level);
    let at = place * DVec2::new(width as f64, height as f64) - 0.5;
    let (corner, share) = (at.floor(), at - at.floor());
    let texel = |dx: f64, dy: f64| {
        let (column, row) = ((corner.x + dx).rem_euclid(width as f64), (corner.y + dy).clamp(0.0, height as f64 - 1.0));
        panorama.texel(level, column as usize, row as usize)
    };
    texel(0.0, 0.0).lerp(texel(1.0, 0.0), share.x).lerp(texel(0.0, 1.0).lerp(texel(1.0, 1.0), share.x), share.y)
}

fn filtered(panorama: &Panorama, place: DVec2, across: DVec2, up: DVec2) -> DVec3 {
    let size = DVec2::from(panorama.size(0).map(|side| side as f64));
    let (a, b) = (across.clamp(-DVec2::ONE, DVec2::ONE) * size, up.clamp(-DVec2::ONE, DVec2::ONE) * size);
    // The axes of the patch's ellipse, in texels.
    let (xx, xy, yy) = (a.x * a.x + b.x * b.x, a.x * a.y + b.x * b.y, a.y * a.y + b.y * b.y);
    let major2 = (0.5 * (xx + yy) + DVec2::new(0.5 * (xx - yy), xy).length()).max(1e-12);
    let (major, minor) = (major2.sqrt(), a.perp_dot(b).abs() / major2.sqrt());
    let axis = if xx > yy { DVec2::new((major2 - yy).max(1e-6), xy) } else { DVec2::new(xy, (major2 - xx).max(1e-6)) }
        .normalize();
    // The pyramid's box filter leaks, so a squeezed patch reads half a level coarser than its size.
    let blur = (1.4 * minor - 0.4).max(major / MAX_TAPS).max(1.0);
    let level = blur.log2().min(panorama.levels() as f64 - 1.0);
    let (taps, finer) = ((major / blur).ceil().max(1.0), level.floor());
    let mut sum = DVec3::ZERO;
    for tap in 0..taps as usize {
        let at = place + axis / size * (major - blur).max(0.0) * (tap as f64 / (taps - 1.0).max(1.0) - 0.5);
        sum +=
            bilinear(panorama, finer as usize, at).lerp(bilinear(panorama, level.ceil() as usize, at), level - finer);
    }
    sum / taps
}

/// The panorama's light in the lanes `wanted`. Each lane reads its own texels, so this works a lane at a time.
#[inline(always)]
pub(super) fn panorama<M: Metric, F: Real>(kernel: &Kernel<M>, chart: &Chart<F>, wanted: F::Mask) -> [F; 3] {
    let (like, mut colors) = (chart.place[0], [DVec3::ZERO; MAX_LANES]);
    let wanted = like.flag(wanted);
    for (lane, color) in colors[..F::LANES].iter_mut().enumerate() {
        if let Some(panorama) = kernel.program.panorama.as_ref().filter(|_| wanted.lane(lane) > 0.0) {
            let downwards = |pair: &[F; 2]| DVec2::new(pair[0].lane(lane), -pair[1].lane(lane));
            *color = filtered(panorama, downwards(&chart.place) + 0.5, downwards(&chart.across), downwards(&chart.up));
        }
    }
    let [red, green, blue] = [0, 1, 2].map(|part| colors.map(|color| color[part]));
    [like.load(&red), like.load(&green), like.load(&blue)]
}
