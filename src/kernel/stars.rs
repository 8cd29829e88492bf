//! A star field that does not alias.
//!
//! The faces of a cube carry grids of ever finer cells, with one star in each. A star is drawn as a small Gaussian
//! in the picture, whatever lensing does to the sky there, and so brightens with its magnification. Where a pixel
//! covers too much of a cell to tell stars apart, that grid fades to its mean light.

use std::f64::consts::TAU;

use super::Kernel;
use super::sky::Patch;
use crate::lanes::{Mask, Real};
use crate::spacetime::Metric;

/// The cells from the centre of a face to its edge, in each grid.
const CELLS: [f64; 12] = [2.0, 4.0, 7.0, 13.0, 23.0, 41.0, 73.0, 131.0, 239.0, 431.0, 787.0, 1423.0];
/// The mean light of each grid.
const GLOW: f64 = 7e-4;
/// The variance of a star's image, in square pixels.
const BLUR: f64 = 0.36;
/// The variance of a star's own disk, in square cells.
const GIRTH: f64 = 1.6e-5;
/// The pole of the band where stars crowd.
const GALACTIC_POLE: [f64; 3] = [0.05, 0.45, 0.891_627_7];

/// `vector` with the axis of the cube's face last.
#[inline(always)]
fn facing<F: Real>([x, y, z]: [F; 3], on_x: F::Mask, on_y: F::Mask) -> [F; 3] {
    [y.when(on_x, z.when(on_y, x)), z.when(on_x, x.when(on_y, y)), x.when(on_x, y.when(on_y, z))]
}

#[inline(always)]
pub(super) fn stars<M: Metric, F: Real>(kernel: &Kernel<M>, patch: &Patch<F>) -> [F; 3] {
    let [x, y, z] = patch.direction;
    let on_x = x.abs().greater(y.abs().max(z.abs()));
    let on_y = !on_x & y.abs().greater(z.abs());
    let [s, t, major] = facing(patch.direction, on_x, on_y);
    let face = x.flag(on_x).fma(2.0, x.flag(on_y).fma(4.0, x.flag(major.less(0.0))));
    let over = major.when(major.abs().greater(0.1), 1.0).recip();
    let (s, t) = (s * over, t * over);
    let (across, up) = (facing(patch.across, on_x, on_y), facing(patch.up, on_x, on_y));
    let across = [(across[0] - s * across[2]) * over, (across[1] - t * across[2]) * over];
    let up = [(up[0] - s * up[2]) * over, (up[1] - t * up[2]) * over];
    let spread = (across[0].square() + across[1].square() + up[0].square() + up[1].square()) * BLUR;
    let area = (across[0] * up[1] - across[1] * up[0]) * BLUR;

    let (mut light, mut blue) = (x.splat(0.0), x.splat(0.0));
    for (level, cells) in CELLS.into_iter().enumerate() {
        let (trace, cells2) = (spread * (cells * cells), cells * cells);
        let resolved = trace.sqrt().fma(-20.0, 2.0).max(0.0).min(1.0);
        light = light + resolved.complement();
        if !resolved.greater(0.0).any() {
            continue;
        }
        let (column, row) = (s.fma(cells, cells), t.fma(cells, cells));
        let salt = (kernel.scene.sky_seed as u32).wrapping_mul(0x9e37_79b9).wrapping_add(level as u32 * 0x0100_0000);
        let cell = row.floor().fma(4096.0, column.floor()).hash(salt);
        let key = cell.fma(1_048_576.0, 0.0).floor().fma(8.0, face);
        let [dx, dy] = [
            column - column.floor() - key.hash(1 << 24).fma(0.6, 0.2),
            row - row.floor() - key.hash(2 << 24).fma(0.6, 0.2),
        ];

        // A Gaussian of covariance BLUR J Jᵀ + GIRTH, with J the cells that a pixel spans.
        let determinant = (area * cells2).square() + trace.fma(GIRTH, GIRTH * GIRTH);
        let stretched = (dx * across[1] - dy * across[0]).square() + (dx * up[1] - dy * up[0]).square();
        let distance2 = stretched.fma(BLUR * cells2, dx.fma(dx, dy * dy) * GIRTH) / determinant;
        let flux = key.hash(3 << 24).square().square() * (5.0 / TAU);
        let star = (flux * resolved * (distance2 * -0.5).exp() / determinant.sqrt()).when(resolved.greater(0.0), 0.0);
        light = light + star;
        blue = star.fma(key.hash(4 << 24).fma(2.0, -1.0), blue);
    }

    // The band is 8° wide, and fades to its mean where a pixel is wider than that.
    let latitude = x.fma(GALACTIC_POLE[0], y.fma(GALACTIC_POLE[1], z * GALACTIC_POLE[2]));
    let width2 = spread.min(0.5) + 0.02;
    let band = (latitude.square() / width2 * -0.5).exp() * (width2.recip() * 0.02).sqrt();
    let (crowding, haze) = (band.fma(2.0, 0.6) * GLOW, band.square() * 0.012);
    [
        blue.fma(-0.4, light).fma(crowding, haze * 0.75),
        blue.fma(-0.02, light * 0.95).fma(crowding, haze * 0.8),
        blue.fma(0.65, light * 1.1).fma(crowding, haze * 1.3),
    ]
}
