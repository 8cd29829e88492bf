//! A sky of four coloured quarters, which meet behind an edge-on black hole, ruled every 10°.

use super::patch::Chart;
use crate::lanes::Real;

/// The share of each 10° that a line covers.
const LINE_SHARE: f64 = 0.06;
/// The colours of the quarters and of the lines, in linear sRGB.
const UPPER_LEFT: [f64; 3] = [0.9, 0.12, 0.05];
const UPPER_RIGHT: [f64; 3] = [1.3, 0.75, 0.05];
const LOWER_LEFT: [f64; 3] = [0.04, 0.2, 0.9];
const LOWER_RIGHT: [f64; 3] = [0.03, 0.5, 0.2];
const LINE_GREY: f64 = 1.2;
/// A factor on all of them, which keeps the brightest below white.
const GRID_BRIGHTNESS: f64 = 0.6;

/// The mean over `span` about `at` of stripes that cover the share `duty` at the start of each unit.
#[inline(always)]
pub(super) fn stripes<F: Real>(at: F, span: F, duty: f64) -> F {
    // The mean is a difference of two integrals, which round-off would spoil for a width beyond these limits.
    let width = span.max(1e-4).min(1e3);
    let middle = at - at.floor();
    let low = width.fma(-0.5, middle);
    let high = width.fma(0.5, middle);
    ((high.floor() - low.floor()) * duty + (high - high.floor()).min(duty) - (low - low.floor()).min(duty)) / width
}

/// The mean colour of the grid over a patch.
#[inline(always)]
pub(super) fn grid<F: Real>(chart: &Chart<F>) -> [F; 3] {
    let [longitude, latitude] = chart.place;
    let width = chart.across[0].abs() + chart.up[0].abs();
    let height = chart.across[1].abs() + chart.up[1].abs();
    let right = stripes(longitude, width, 0.5);
    let north = stripes(latitude * 0.5, height * 0.5, 0.5);
    let meridians = stripes(longitude.fma(36.0, 0.5 * LINE_SHARE), width * 36.0, LINE_SHARE);
    let parallels = stripes(latitude.fma(18.0, 0.5 * LINE_SHARE), height * 18.0, LINE_SHARE);
    let unruled = meridians.complement() * parallels.complement();
    let mut color = [right; 3];
    for part in 0..3 {
        let upper = right.fma(UPPER_RIGHT[part] - UPPER_LEFT[part], UPPER_LEFT[part]);
        let lower = right.fma(LOWER_RIGHT[part] - LOWER_LEFT[part], LOWER_LEFT[part]);
        let quarter = north.fma(upper - lower, lower);
        color[part] = (quarter - LINE_GREY).fma(unruled * GRID_BRIGHTNESS, LINE_GREY * GRID_BRIGHTNESS);
    }
    color
}
