//! Finding a ring's centre. Lengths are in pixels, and places are measured from the centre of the first pixel.

use glam::DVec2;

use super::cubic::{Ceiling, interpolate};
use super::spoke::{Peak, directions, fine_step, peak_radii};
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

/// Spokes that are moved from one centre to another, to find their peaks.
struct Seeker<'a> {
    image: &'a Image,
    ceiling: &'a Ceiling,
    /// The step from one sample to the next along each spoke, and the sample that was last its brightest.
    spokes: Vec<(DVec2, usize)>,
    step: f64,
    samples: usize,
}

impl<'a> Seeker<'a> {
    fn new(image: &'a Image, ceiling: &'a Ceiling, count: usize, reach: f64, step: f64) -> Self {
        let spokes = directions(count).map(|direction| (direction * step, 0)).collect();
        Self { image, ceiling, spokes, step, samples: (reach / step).round() as usize + 1 }
    }

    fn try_centre(&mut self, centre: DVec2) -> Trial {
        let radii = peak_radii((0..self.spokes.len()).map(|spoke| self.peak(centre, spoke)));
        Trial { centre, scatter: if radii.mean > 0.0 { radii.spread / radii.mean } else { f64::INFINITY } }
    }

    /// The [peak](super::spoke::Spoke::peak) of one spoke, with few of its samples taken.
    ///
    /// The spoke's last peak is a good guess, since centres are tried close together. A sample is then taken only where
    /// the ceiling allows it to be as bright as the best so far.
    fn peak(&mut self, centre: DVec2, spoke: usize) -> Peak {
        let (stride, mut brightest) = self.spokes[spoke];
        let image = self.image;
        let sample = |index: usize| interpolate(image, centre + stride * f64::from(index as u32));
        let mut top = sample(brightest);
        self.ceiling.scan(centre, stride, self.samples, top as f32, |index| {
            let value = sample(index);
            if value > top || (value == top && index < brightest) {
                top = value;
                brightest = index;
            }
            top as f32
        });
        self.spokes[spoke].1 = brightest;
        if (1..self.samples - 1).contains(&brightest) {
            Peak::between([sample(brightest - 1), top, sample(brightest + 1)], brightest, self.step)
        } else {
            Peak { radius: brightest as f64 * self.step, height: top }
        }
    }
}

impl Trial {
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
    let ceiling = Ceiling::new(image);
    let mut coarse = Seeker::new(image, &ceiling, GRID_SPOKES, reach, 2.0 * fine_step(reach));
    let trials = grid.map(|centre| coarse.try_centre(centre));
    let rough = trials.fold(Trial { centre: start, scatter: f64::INFINITY }, Trial::better);

    let mut fine = Seeker::new(image, &ceiling, FINE_SPOKES, reach, fine_step(reach));
    let mut best = fine.try_centre(rough.centre);
    // The point that the last stride came from is known to be worse.
    let mut behind = DVec2::INFINITY;
    let mut stride = cell / 2.0;
    while stride > reach / FINEST_STRIDES {
        let around = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| best.centre + way * stride).into_iter();
        let untried = around.filter(|centre| centre.distance(start) < reach && centre.distance(behind) > stride / 4.0);
        let next = untried.map(|centre| fine.try_centre(centre)).fold(best, Trial::better);
        if next.scatter < best.scatter {
            behind = best.centre;
            best = next;
        } else {
            stride /= 2.0;
        }
    }
    best.centre
}
