//! Finding a ring's centre. Lengths are in pixels, and places are measured from the centre of the first pixel.

use std::f64::consts::TAU;

use glam::DVec2;

use super::spoke::{Spoke, fine_step, peak_radii};
use crate::picture::Image;

/// Pixels below this share of the brightest are left out of the centroid, which a wide, faint haze would draw away.
const FAINT: f32 = 0.05;
/// The first search tries a grid with this many cells on each side of the centroid, out to half a spoke's length.
const GRID_CELLS: i32 = 4;
/// The spokes of a trial in that grid, which are few since only the best cell is wanted.
const GRID_SPOKES: usize = 24;
/// The spokes of a trial in the second, finer search.
const FINE_SPOKES: usize = 60;
/// The search ends at strides of a spoke's length over this, which is 0.025 µas for the EHT's spokes.
const FINEST_STRIDES: f64 = 2000.0;

/// Where most of an image's light is.
pub(super) struct BrightPart {
    pub(super) centroid: DVec2,
    /// The radius about the centroid that holds half of that light.
    pub(super) half_light_radius: f64,
}

/// The bright part of `image`, if any pixel is above 0.
pub(super) fn bright_part(image: &Image) -> Option<BrightPart> {
    let peak = image.peak();
    let bright = || {
        let pixels = image.data().iter().enumerate().filter(|(_, value)| value.is_finite() && **value > FAINT * peak);
        let place = |index: usize| DVec2::new((index % image.width()) as f64, (index / image.width()) as f64);
        pixels.map(move |(index, &value)| (place(index), f64::from(value)))
    };
    let total: f64 = bright().map(|(_, value)| value).sum();
    if total <= 0.0 {
        return None;
    }
    let centroid = bright().map(|(place, value)| place * value).sum::<DVec2>() / total;
    let mut annuli = vec![0.0; image.width() + image.height()];
    bright().for_each(|(place, value)| annuli[place.distance(centroid) as usize] += value);
    let mut enclosed = 0.0;
    let last_annulus = annuli.iter().position(|light| {
        enclosed += light;
        enclosed >= total / 2.0
    })?;
    Some(BrightPart { centroid, half_light_radius: last_annulus as f64 + 1.0 })
}

/// A point that has been tried as the centre.
#[derive(Clone, Copy)]
struct Trial {
    centre: DVec2,
    /// The standard deviation of the peaks' radii over their mean, which is 0 at the centre of a circle.
    scatter: f64,
}

impl Trial {
    fn new(image: &Image, centre: DVec2, spokes: usize, reach: f64, step: f64) -> Self {
        let radii = peak_radii(Spoke::fan(image, centre, spokes, reach, step).map(|spoke| spoke.peak()));
        Self { centre, scatter: if radii.mean > 0.0 { radii.spread / radii.mean } else { f64::INFINITY } }
    }

    fn better(self, other: Self) -> Self {
        if other.scatter < self.scatter { other } else { self }
    }
}

/// The point near `start` from which the peaks of spokes of length `reach` are most nearly equally far.
///
/// The scatter jumps wherever a spoke's peak passes to another feature, so its slope is no guide. Instead the best
/// point of a grid is taken, and then moved in the four directions of the compass by ever shorter strides.
pub(super) fn find(image: &Image, start: DVec2, reach: f64) -> DVec2 {
    let cell = reach / 2.0 / f64::from(GRID_CELLS);
    let cells = || (-GRID_CELLS..=GRID_CELLS).map(f64::from);
    let grid = cells().flat_map(|x| cells().map(move |y| start + DVec2::new(x, y) * cell));
    let trials = grid.map(|centre| Trial::new(image, centre, GRID_SPOKES, reach, 2.0 * fine_step(reach)));
    let rough = trials.fold(Trial { centre: start, scatter: f64::INFINITY }, Trial::better);

    let try_finely = |centre: DVec2| Trial::new(image, centre, FINE_SPOKES, reach, fine_step(reach));
    let mut best = try_finely(rough.centre);
    let mut stride = cell / 2.0;
    while stride > reach / FINEST_STRIDES {
        let around = (0..4).map(|way| best.centre + DVec2::from_angle(f64::from(way) * TAU / 4.0) * stride);
        let next = around.filter(|centre| centre.distance(start) < reach).map(try_finely).fold(best, Trial::better);
        if next.scatter < best.scatter {
            best = next;
        } else {
            stride /= 2.0;
        }
    }
    best.centre
}
