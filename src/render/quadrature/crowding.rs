//! Crowding rays towards a point of a spoke.

use std::ops::Range;

/// The map from evenly spaced rungs k to the offsets core × sinh(step × k) from a point.
///
/// Within `core` of the point the offsets are evenly spaced. Beyond it their spacing grows in proportion to the
/// offset, so a ring gets the same number of rays however close to the point, and however thin, it is.
#[derive(Clone, Copy)]
pub(crate) struct Crowding {
    pub core: f64,
    /// The logarithm of the ratio of neighbouring offsets, far from the point.
    pub step: f64,
}

impl Crowding {
    pub(crate) fn offset(self, rung: f64) -> f64 {
        self.core * (self.step * rung).sinh()
    }

    /// The inverse of [`offset`](Self::offset).
    pub(crate) fn rung(self, offset: f64) -> f64 {
        (offset / self.core).asinh() / self.step
    }

    /// The distance between rungs at an offset.
    pub(crate) fn spacing(self, offset: f64) -> f64 {
        self.step * (self.core * self.core + offset * offset).sqrt()
    }

    /// Like [`offset`](Self::offset), but evenly spaced again beyond `reach`, where a wave must still be resolved.
    pub(crate) fn levelled_offset(self, rung: f64, reach: f64) -> f64 {
        /// Beyond this argument sinh is an exponential to round-off, and would soon overflow.
        const FAR: f64 = 100.0;
        match (self.step * rung).abs() {
            ..FAR => reach * (self.offset(rung) / reach).asinh(),
            far => (reach * (far + (self.core / reach).ln())).copysign(rung),
        }
    }
}

/// Neighbouring spokes shift their rungs by different multiples of 1/`SHIFTS`, so that sharp rims average out.
const SHIFTS: usize = 16;
/// The multiple grows by this from one spoke to the next, which spreads any few neighbours' shifts evenly.
const SHIFT_STRIDE: usize = 7;

/// The offsets of a [`Crowding`] with a core of 1, tabulated for each shift.
pub(super) struct Ladder {
    step: f64,
    reach: f64,
    offsets: [Vec<f64>; SHIFTS],
}

impl Ladder {
    /// A ladder that extends `reach` cores each way.
    pub(super) fn new(step: f64, reach: f64) -> Self {
        let crowding = Crowding { core: 1.0, step };
        let rungs = crowding.rung(reach).ceil() as i32;
        let shifted = |shift: usize| {
            let fraction = (shift as f64 + 0.5) / SHIFTS as f64;
            (-rungs - 1..=rungs).map(|rung| crowding.offset(f64::from(rung) + fraction)).collect()
        };
        Self { step, reach, offsets: std::array::from_fn(shifted) }
    }
}

/// A point of one spoke that rays crowd towards. Lengths are measured along the spoke.
#[derive(Clone, Copy)]
pub(super) struct Focus<'a> {
    pub centre: f64,
    pub core: f64,
    pub ladder: &'a Ladder,
}

/// A stretch of a spoke that gets one ray.
pub(super) struct Cell {
    pub middle: f64,
    pub length: f64,
    /// Where the ray lies.
    pub node: f64,
}

impl Focus<'_> {
    /// Appends the rungs that lie within `chord` on the spoke with this number.
    fn add_cuts(&self, spoke: usize, chord: &Range<f64>, cuts: &mut Vec<f64>) {
        let offsets = &self.ladder.offsets[spoke * SHIFT_STRIDE % SHIFTS];
        let place = |offset: &f64| self.centre + self.core * offset;
        let first = offsets.partition_point(|offset| place(offset) <= chord.start);
        cuts.extend(offsets[first..].iter().map(place).take_while(|&cut| cut < chord.end));
    }

    /// The distance between rungs at a place, which is infinite beyond the ladder's ends.
    fn spacing(&self, place: f64) -> f64 {
        let offset = place - self.centre;
        match offset.abs() < self.core * self.ladder.reach {
            true => Crowding { core: self.core, step: self.ladder.step }.spacing(offset),
            false => f64::INFINITY,
        }
    }

    /// The cell between two cuts.
    ///
    /// Where cells grow along the spoke, a ray at the middle of each would get a ring's flux wrong by step²/12.
    /// Moving each ray a little towards the focus cancels that error.
    fn cell(&self, start: f64, end: f64) -> Cell {
        let middle = 0.5 * (start + end);
        let length = end - start;
        let offset = middle - self.centre;
        let pull = length * length * offset / (12.0 * (offset * offset + self.core * self.core));
        Cell { middle, length, node: middle - pull }
    }
}

/// Cuts `chord` of the spoke with this number at the rungs of all `foci`, of which there must be at least one.
/// `cuts` is working space.
pub(super) fn cells<'a>(
    foci: &'a [Focus],
    spoke: usize,
    chord: Range<f64>,
    cuts: &'a mut Vec<f64>,
) -> impl Iterator<Item = Cell> + 'a {
    cuts.clear();
    cuts.push(chord.start);
    foci.iter().for_each(|focus| focus.add_cuts(spoke, &chord, cuts));
    if foci.len() > 1 {
        cuts.sort_unstable_by(f64::total_cmp);
    }
    cuts.push(chord.end);
    cuts.windows(2).map(|ends| {
        let middle = 0.5 * (ends[0] + ends[1]);
        let finer = |best: &'a Focus, other: &'a Focus| match other.spacing(middle) < best.spacing(middle) {
            true => other,
            false => best,
        };
        foci[1..].iter().fold(&foci[0], finer).cell(ends[0], ends[1])
    })
}
