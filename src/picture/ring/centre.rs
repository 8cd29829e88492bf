//! Finding a ring's centre. Lengths are in pixels, and places are measured from the centre of the first pixel.

use glam::DVec2;

use super::cubic::{Ceiling, interpolate};
use super::spoke::{Peak, directions, fine_step};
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
/// Once strides are shorter than this many pixels, a spoke keeps to its peak and no longer looks for a higher one.
const CLOSE_STRIDE: f64 = 1.0;
/// Spokes are taken this many apart, so that the first few already point all round. It divides neither number of spokes.
const SPOKE_STRIDE: usize = 17;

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
    fn untried(centre: DVec2) -> Self {
        Self { centre, scatter: f64::INFINITY }
    }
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

    /// Walks from `from` to the best centre within `reach` of `home`, by ever shorter strides. Below `close_stride` each
    /// spoke keeps to its peak, and there is no answer if one of those turns out not to be its spoke's highest.
    fn walk(&mut self, from: DVec2, mut stride: f64, close_stride: f64, home: DVec2, reach: f64) -> Option<DVec2> {
        let mut best = self.better(Trial::untried(from), from, false);
        // The point that the last stride came from is known to be worse.
        let mut behind = DVec2::INFINITY;
        let mut is_close = false;
        while stride > reach / FINEST_STRIDES {
            if !is_close && stride < close_stride {
                is_close = true;
                self.better(Trial::untried(best.centre), best.centre, false);
            }
            let around = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| best.centre + way * stride).into_iter();
            let new = around.filter(|centre| centre.distance(home) < reach && centre.distance(behind) > stride / 4.0);
            let next = new.fold(best, |best, centre| self.better(best, centre, is_close));
            if next.scatter < best.scatter {
                behind = best.centre;
                best = next;
            } else {
                stride /= 2.0;
            }
        }
        let is_true = !is_close || self.better(Trial::untried(best.centre), best.centre, false).scatter == best.scatter;
        is_true.then_some(best.centre)
    }

    /// Tries a centre, and gives it or the `rival`, whichever is better. If it `is_close` to the last centres, each spoke
    /// keeps to the peak that it had there.
    fn better(&mut self, rival: Trial, centre: DVec2, is_close: bool) -> Trial {
        let count = self.spokes.len();
        let mut sum = 0.0;
        let mut squares = 0.0;
        for done in 1..=count {
            let radius = self.peak(centre, done * SPOKE_STRIDE % count, is_close).radius;
            sum += radius;
            squares += radius * radius;
            // Whatever the other spokes give, the square of the scatter is at least this. So most centres lose early.
            let least = count as f64 / (sum * sum / squares + (count - done) as f64) - 1.0;
            if least > rival.scatter * rival.scatter {
                return rival;
            }
        }
        let scatter = (count as f64 * squares / (sum * sum) - 1.0).max(0.0).sqrt();
        if sum > 0.0 && scatter < rival.scatter { Trial { centre, scatter } } else { rival }
    }

    /// The [peak](super::spoke::Spoke::peak) of one spoke, with few of its samples taken.
    ///
    /// The spoke's last peak is a good guess, since centres are tried close together. A sample is then taken only where
    /// the ceiling allows it to be as bright as the best so far.
    fn peak(&mut self, centre: DVec2, spoke: usize, is_close: bool) -> Peak {
        let (stride, mut brightest) = self.spokes[spoke];
        let image = self.image;
        let sample = |index: usize| interpolate(image, centre + stride * f64::from(index as u32));
        let mut top = sample(brightest);
        if !is_close {
            self.ceiling.scan(centre, stride, self.samples, top as f32, |index| {
                let value = sample(index);
                if value > top || (value == top && index < brightest) {
                    top = value;
                    brightest = index;
                }
                top as f32
            });
        }
        // A sample beyond either end is none.
        let beside = |index: usize| (index < self.samples).then(|| sample(index));
        let mut before = beside(brightest.wrapping_sub(1));
        let mut after = beside(brightest + 1);
        while let Some(higher) = before.filter(|before| *before >= top) {
            brightest -= 1;
            (before, top, after) = (beside(brightest.wrapping_sub(1)), higher, Some(top));
        }
        while let Some(higher) = after.filter(|after| *after > top) {
            brightest += 1;
            (before, top, after) = (Some(top), higher, beside(brightest + 1));
        }
        self.spokes[spoke].1 = brightest;
        match (before, after) {
            (Some(before), Some(after)) => Peak::between([before, top, after], brightest, self.step),
            _ => Peak { radius: brightest as f64 * self.step, height: top },
        }
    }
}

/// The point near `start` from which the peaks of spokes of length `reach` are most nearly equally far.
///
/// The scatter jumps wherever a spoke's peak passes to another feature, so its slope is no guide. Instead the best
/// point of a grid is taken, and then moved in the four directions of the compass by ever shorter strides.
pub(super) fn find(image: &Image, start: DVec2, reach: f64) -> DVec2 {
    let cell = reach / 2.0 / f64::from(GRID_CELLS);
    let cells = || (-GRID_CELLS..=GRID_CELLS).map(f64::from);
    let mut grid: Vec<_> = cells().flat_map(|x| cells().map(move |y| DVec2::new(x, y))).collect();
    // The middle is tried first, since a good rival ends the other trials soonest.
    grid.sort_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let ceiling = Ceiling::new(image);
    let mut coarse = Seeker::new(image, &ceiling, GRID_SPOKES, reach, 2.0 * fine_step(reach));
    let rough =
        grid.iter().fold(Trial::untried(start), |best, &place| coarse.better(best, start + place * cell, false));

    let mut fine = Seeker::new(image, &ceiling, FINE_SPOKES, reach, fine_step(reach));
    let mut walk = |close_stride| fine.walk(rough.centre, cell / 2.0, close_stride, start, reach);
    // Where a spoke has two peaks of about one height, the quick walk may have kept to the lower.
    walk(CLOSE_STRIDE).or_else(|| walk(0.0)).unwrap_or(rough.centre)
}
