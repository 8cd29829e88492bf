//! The coordinates in which the guided chains move.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::eht::fit::prior::normal_share;

/// A chain starts no more than this many σ out, since it would take long to return from a bound's very edge.
const FURTHEST_START: f64 = 3.0;

/// The unit cube with its bounds taken to infinity.
///
/// A place p becomes the z below which the share p of a standard Gaussian lies. So a parameter that the data leave
/// open has a Gaussian posterior, and one against a bound has nearly that. An axis that wraps keeps its place.
pub(in crate::eht::fit) struct Space {
    pub wraps: Vec<bool>,
    /// The number of axes that all days share. They come first.
    pub shared: usize,
    /// The axes of each day. There are none unless each day has its own gas.
    pub days: Vec<Range<usize>>,
}

impl Space {
    /// The point of the cube at `z`.
    pub fn point(&self, z: &[f64]) -> Vec<f64> {
        z.iter().zip(&self.wraps).map(|(&z, &wraps)| if wraps { z.rem_euclid(1.0) } else { normal_share(z) }).collect()
    }

    /// The coordinates at which a chain starts from `point`.
    pub fn start(&self, point: &[f64]) -> Vec<f64> {
        let deviate = |place: f64| {
            let halves = (0..f64::MANTISSA_DIGITS as i32).map(|halving| FURTHEST_START * 0.5_f64.powi(halving + 1));
            halves.fold(0.0, |z, half| if normal_share(z) < place { z + half } else { z - half })
        };
        point.iter().zip(&self.wraps).map(|(&place, &wraps)| if wraps { place } else { deviate(place) }).collect()
    }

    /// The logarithm of the cube's volume in a unit volume at `z`, over some of the `axes`.
    pub fn log_volume(&self, z: &[f64], axes: Range<usize>) -> f64 {
        axes.filter(|&axis| !self.wraps[axis]).map(|axis| -0.5 * (z[axis] * z[axis] + TAU.ln())).sum()
    }
}

/// The coordinate `to` less the coordinate `from`, the short way round if its axis `wraps`.
#[inline(always)]
pub(super) fn gap(wraps: bool, from: f64, to: f64) -> f64 {
    let gap = to - from;
    if wraps { gap - gap.round_ties_even() } else { gap }
}
