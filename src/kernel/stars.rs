//! A star field that does not alias.
//!
//! The faces of a cube carry grids of ever finer cells, with one star in each. A star is drawn as a small Gaussian
//! in the picture, whatever lensing does to the sky there, and so brightens with its magnification. Where a pixel
//! covers too much of a cell to tell stars apart, that grid fades to its mean light.

use std::f64::consts::TAU;

use super::context::Kernel;
use super::patch::Patch;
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
/// A star lies at least this far from the sides of its cell, so that no neighbouring cell need be looked at.
const CELL_MARGIN: f64 = 0.2;
/// A grid starts to fade when its stars' images are this wide in cells, and is gone at twice that, before they spill.
const FADING_WIDTH: f64 = 0.05;
/// The mean colour of starlight, and what the bluest star adds to it and the reddest takes away.
const STAR_COLOR: [f64; 3] = [1.0, 0.95, 1.1];
const STAR_TINT: [f64; 3] = [-0.4, -0.02, 0.65];
/// The pole of the band where stars crowd.
pub(super) const GALACTIC_POLE: [f64; 3] = [0.05, 0.45, 0.891_627_7];
/// The variance of the band in the sine of its latitude, which makes it 8° wide.
const BAND_VARIANCE: f64 = 0.02;
/// The brightness of stars far from the band, and what the middle of the band adds.
const FIELD_STARS: f64 = 0.6;
const BAND_STARS: f64 = 2.0;
/// The smooth light in the middle of the band.
const HAZE: [f64; 3] = [0.009, 0.0096, 0.0156];

/// `vector` with the axis of the cube's face last.
#[inline(always)]
pub(super) fn facing<F: Real>([x, y, z]: [F; 3], on_x: F::Mask, on_y: F::Mask) -> [F; 3] {
    [y.when(on_x, z.when(on_y, x)), z.when(on_x, x.when(on_y, y)), x.when(on_x, y.when(on_y, z))]
}

/// The stars in one patch.
pub(super) struct Starlight<F> {
    /// Their light, whose mean is the number of grids.
    pub light: F,
    /// The same, with each star's light times its colour, from −1 for the reddest to 1 for the bluest.
    pub blue: F,
    /// Roughly the variance of the patch on the sky.
    pub spread: F,
}

#[inline(always)]
pub(super) fn starlight<M: Metric, F: Real>(kernel: &Kernel<M>, seen: &Patch<F>) -> Starlight<F> {
    // The patch is projected onto the face that it points at, where (s, t) runs from −1 to 1.
    let [x, y, z] = seen.direction;
    let on_x = x.abs().greater(y.abs().max(z.abs()));
    let on_y = !on_x & y.abs().greater(z.abs());
    let [first, second, major] = facing(seen.direction, on_x, on_y);
    let face = x.flag(on_x).fma(2.0, x.flag(on_y).fma(4.0, x.flag(major.less(0.0))));
    // A unit vector's largest part is above ½, so this guards only lanes whose rays did not escape.
    let over = major.when(major.abs().greater(0.1), 1.0).recip();
    let s = first * over;
    let t = second * over;
    let across = facing(seen.across, on_x, on_y);
    let across = [(across[0] - s * across[2]) * over, (across[1] - t * across[2]) * over];
    let up = facing(seen.up, on_x, on_y);
    let up = [(up[0] - s * up[2]) * over, (up[1] - t * up[2]) * over];
    // These are the trace of the covariance of a star's image on the face, and the root of its determinant.
    let spread = (across[0].square() + across[1].square() + up[0].square() + up[1].square()) * BLUR;
    let area = (across[0] * up[1] - across[1] * up[0]) * BLUR;

    let mut light = x.splat(0.0);
    let mut blue = x.splat(0.0);
    for (level, cells) in CELLS.into_iter().enumerate() {
        let cells2 = cells * cells;
        let trace = spread * cells2;
        let resolved = trace.sqrt().fma(-1.0 / FADING_WIDTH, 2.0).max(0.0).min(1.0);
        light = light + resolved.complement();
        if !resolved.greater(0.0).any() {
            continue;
        }
        // A hash takes 24 bits. The first has 12 each for the row and the column, and the second has 20 of the first
        // one's and 3 for the face. Salts that differ in the top 8 bits then give the star's four random numbers.
        let column = s.fma(cells, cells);
        let row = t.fma(cells, cells);
        let salt = (kernel.scene.sky_seed as u32).wrapping_mul(0x9e37_79b9).wrapping_add((level as u32) << 24);
        let cell = row.floor().fma(4096.0, column.floor()).hash(salt);
        let key = (cell * 1_048_576.0).floor().fma(8.0, face);
        let dx = column - column.floor() - key.hash(1 << 24).fma(1.0 - 2.0 * CELL_MARGIN, CELL_MARGIN);
        let dy = row - row.floor() - key.hash(2 << 24).fma(1.0 - 2.0 * CELL_MARGIN, CELL_MARGIN);

        // The star is a Gaussian of covariance BLUR J Jᵀ + GIRTH, with J the cells that a pixel spans.
        let volume = (area * cells2).square() + trace.fma(GIRTH, GIRTH * GIRTH);
        let stretched = (dx * across[1] - dy * across[0]).square() + (dx * up[1] - dy * up[0]).square();
        let distance2 = stretched.fma(BLUR * cells2, dx.fma(dx, dy * dy) * GIRTH) / volume;
        // A fourth power makes most stars faint. Its mean is 1/5, so the grid's mean light is 1.
        let flux = key.hash(3 << 24).square().square() * (5.0 / TAU);
        let star = (flux * resolved * (distance2 * -0.5).exp() / volume.sqrt()).when(resolved.greater(0.0), 0.0);
        light = light + star;
        blue = star.fma(key.hash(4 << 24).fma(2.0, -1.0), blue);
    }
    Starlight { light, blue, spread }
}

/// The linear colour of the star field over a patch, with a faint and even band.
#[inline(always)]
pub(super) fn stars<F: Real>(seen: &Patch<F>, Starlight { light, blue, spread }: Starlight<F>) -> [F; 3] {
    let [x, y, z] = seen.direction;
    // The band is blurred by the pixel too, up to a variance of ½, which spreads it over the whole sky.
    let latitude = x.fma(GALACTIC_POLE[0], y.fma(GALACTIC_POLE[1], z * GALACTIC_POLE[2]));
    let variance = spread.min(0.5) + BAND_VARIANCE;
    let band = (latitude.square() / variance * -0.5).exp() * (variance.recip() * BAND_VARIANCE).sqrt();
    let crowding = band.fma(BAND_STARS, FIELD_STARS) * GLOW;
    let mut color = [light; 3];
    for part in 0..3 {
        color[part] = blue.fma(STAR_TINT[part], light * STAR_COLOR[part]).fma(crowding, band.square() * HAZE[part]);
    }
    color
}
