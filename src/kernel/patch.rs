//! The patch of sky that one pixel covers. Lensing can squeeze much of the sky into it, so skies are filtered over it.

use std::f64::consts::{PI, TAU};

use crate::lanes::{Real, TINY};

/// A direction, and how it changes from one pixel to the next across and up the picture.
pub(super) struct Patch<F> {
    pub direction: [F; 3],
    pub across: [F; 3],
    pub up: [F; 3],
}

/// The same on a map, in turns of longitude from the point behind an edge-on black hole, and half turns of latitude.
pub(super) struct Chart<F> {
    pub place: [F; 2],
    pub across: [F; 2],
    pub up: [F; 2],
}

#[inline(always)]
pub(super) fn chart_of<F: Real>(seen: &Patch<F>) -> Chart<F> {
    let [x, y, z] = seen.direction;
    let cos_latitude = x.fma(x, y * y).max(TINY).sqrt();
    let over_cos = cos_latitude.recip();
    macro_rules! change {
        ($d:expr) => {
            [(y * $d[0] - x * $d[1]) * over_cos.square() * (1.0 / TAU), $d[2] * over_cos * (1.0 / PI)]
        };
    }
    Chart {
        place: [y.atan2(-x) * (1.0 / TAU), z.atan2(cos_latitude) * (1.0 / PI)],
        across: change!(seen.across),
        up: change!(seen.up),
    }
}
