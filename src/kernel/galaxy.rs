//! A Milky Way: a band of star clouds with a bulge, behind lanes of dust that dim and redden it.
//!
//! Clouds and dust are sums of lattice noise in the galaxy's longitude and latitude. Each octave is shifted by those
//! before it, which draws the dust out into filaments, and fades where a pixel is too large to show it.

use std::f64::consts::TAU;

use super::context::Kernel;
use super::patch::Patch;
use super::stars::{GALACTIC_POLE, Starlight};
use crate::lanes::{Mask, Real};
use crate::spacetime::Metric;

/// The direction of the galaxy's centre, and that of longitude 90°. With the pole they are at right angles.
const CENTRE: [f64; 3] = [-0.939_2, -0.282_4, 0.195_2];
const QUARTER: [f64; 3] = [0.339_6, -0.847_2, 0.408_5];
/// The cells round the band in the coarsest octave of noise, and those in each unit of the sine of latitude.
const COLUMNS: f64 = 28.0;
const ROWS: f64 = 9.0;
const OCTAVES: u32 = 8;
/// Each octave's strength beside the last, and how many of its cells the octaves before it shift it by.
const ROUGHNESS: f64 = 0.68;
const WARP: f64 = 0.9;
/// The variances, in the sine of latitude, of the band, the bulge and the dust.
const BAND: f64 = 0.012;
const BULGE: f64 = 0.03;
const DUST: f64 = 0.005;
/// The light of the band, and of the bulge's older stars.
const BAND_LIGHT: [f64; 3] = [0.020, 0.024, 0.036];
const BULGE_LIGHT: [f64; 3] = [0.105, 0.075, 0.046];
/// The glow of the hydrogen in the brightest clouds.
const NEBULA_LIGHT: [f64; 3] = [0.05, 0.006, 0.018];
/// The optical depth of the middle of the dust, which stops blue light best.
const DUST_DEPTH: [f64; 3] = [1.3, 1.65, 2.2];
/// The mean light of single stars far from the band, what the middle of the band adds, and their colours.
const SPARSE_STARS: f64 = 3e-4;
const CROWDED_STARS: f64 = 1.5e-3;
const MEAN_COLOR: [f64; 3] = [1.1, 0.93, 1.2];
const TINT: [f64; 3] = [-0.75, 0.05, 1.1];

/// Two unrelated fields between −1 and 1, at a place on a lattice that repeats after so many `columns`.
#[inline(always)]
pub(super) fn lattice<F: Real>([x, y]: [F; 2], columns: f64, salt: u32) -> [F; 2] {
    /// A key has room for this many columns, and as many rows.
    const SIDE: f64 = 4096.0;
    let turns = x * columns.recip();
    let x = (turns - turns.floor()) * columns;
    let column = x.floor().min(columns - 1.0);
    let next = (column + 1.0).when(column.less(columns - 1.5), 0.0);
    let row = y.floor() + 0.5 * SIDE;
    let right = (x - column).square() * (x - column).fma(-2.0, 3.0);
    let up = (y - y.floor()).square() * (y - y.floor()).fma(-2.0, 3.0);
    let mut sum = [x.splat(-1.0); 2];
    for (row, share) in [(row, up.complement()), (row + 1.0, up)] {
        for (column, weight) in [(column, share * right.complement()), (next, share * right)] {
            // A hash has 24 bits, and the lower half serves as a second one.
            let first = row.fma(SIDE, column).hash(salt);
            let second = first * SIDE - (first * SIDE).floor();
            sum = [first.fma(weight * 2.0, sum[0]), second.fma(weight * 2.0, sum[1])];
        }
    }
    sum
}

/// The noise of the star clouds and that of the dust, on a patch of this `width`.
#[inline(always)]
pub(super) fn clouds<M: Metric, F: Real>(kernel: &Kernel<M>, turns: F, latitude: F, width: F) -> [F; 2] {
    let mut sum = [turns.splat(0.0); 2];
    let mut fineness = 1.0;
    let mut strength = 1.0;
    for octave in 0..OCTAVES {
        let resolved = width.fma(-4.0 * ROWS * fineness, 2.0).min(1.0);
        let shows = resolved.greater(0.0);
        if !shows.any() {
            break;
        }
        let salt = (kernel.scene.sky_seed as u32).wrapping_mul(0x9e37_79b9).wrapping_add((octave + 16) << 24);
        // Each lattice leans the other way from the last, so that no direction stands out.
        let lean = if octave % 2 == 0 { 0.5 } else { -0.5 };
        let y = latitude * (ROWS * fineness);
        let place = [turns.fma(COLUMNS * fineness, sum[0].fma(WARP, y * lean)), sum[1].fma(WARP, y)];
        for (sum, noise) in sum.iter_mut().zip(lattice(place, COLUMNS * fineness, salt)) {
            *sum = (noise * resolved).fma(strength, *sum).when(shows, *sum);
        }
        fineness *= 2.0;
        strength *= ROUGHNESS;
    }
    sum
}

/// A Gaussian of this `variance` and a height of 1 at the square of a distance, once a pixel's `spread` has blurred it.
#[inline(always)]
pub(super) fn blurred_band<F: Real>(distance2: F, variance: f64, spread: F) -> F {
    let over = (spread + variance).recip();
    (distance2 * over * -0.5).exp() * (over * variance).sqrt()
}

/// The linear colour of the galaxy over a patch, with the single stars in it.
#[inline(always)]
pub(super) fn galaxy<M: Metric, F: Real>(kernel: &Kernel<M>, seen: &Patch<F>, field: Starlight<F>) -> [F; 3] {
    let [x, y, z] = seen.direction;
    let latitude = x.fma(GALACTIC_POLE[0], y.fma(GALACTIC_POLE[1], z * GALACTIC_POLE[2])).max(-1.0).min(1.0);
    let ahead = x.fma(CENTRE[0], y.fma(CENTRE[1], z * CENTRE[2])).max(-1.0).min(1.0);
    let aside = x.fma(QUARTER[0], y.fma(QUARTER[1], z * QUARTER[2]));
    // A variance of ½ spreads anything over the whole sky.
    let spread = field.spread.min(0.5);
    let [stars, dust] = clouds(kernel, aside.atan2(ahead) * (1.0 / TAU), latitude, spread.sqrt());

    let latitude2 = latitude.square();
    // The band has a core and wings, and is brightest towards the centre.
    let profile = blurred_band(latitude2, 6.0 * BAND, spread).fma(0.2, blurred_band(latitude2, BAND, spread));
    let band = profile * ahead.fma(0.35, 0.65) * (stars * 0.9).exp();
    let from_centre2 = ahead.complement().fma(0.8, latitude2 * 1.2);
    let bulge = blurred_band(from_centre2, BULGE, spread).square() * (stars * 0.4).exp();
    let lane = blurred_band(stars.fma(0.03, latitude).square(), DUST, spread).fma(0.85, profile * 0.15);
    let depth = lane * (dust * 2.2).exp();
    let nebula = (stars - 0.55).max(0.0).square() * lane * 4.0;

    let mut color = [x; 3];
    for part in 0..3 {
        let clear = (depth * -DUST_DEPTH[part]).exp();
        let haze = band.fma(BAND_LIGHT[part], bulge * BULGE_LIGHT[part]);
        let crowding = ((band + bulge) * clear).fma(CROWDED_STARS, SPARSE_STARS);
        let single = field.blue.fma(TINT[part], field.light * MEAN_COLOR[part]) * crowding;
        // The nebulae lie in the dust, and not behind all of it.
        color[part] = haze.fma(clear, (nebula * clear.sqrt()).fma(NEBULA_LIGHT[part], single));
    }
    color
}
