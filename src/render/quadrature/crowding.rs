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
    #[inline]
    pub(crate) fn rung(self, offset: f64) -> f64 {
        // This is asinh, without the care for small arguments that makes the library's three times as slow.
        let x = offset / self.core;
        (x.abs() + (x * x + 1.0).sqrt()).ln().copysign(x) / self.step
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

/// The fraction of a rung by which the spoke with this number is shifted.
pub(super) fn shift(spoke: usize) -> f64 {
    ((spoke * SHIFT_STRIDE % SHIFTS) as f64 + 0.5) / SHIFTS as f64
}

/// A point of one spoke that rays crowd towards. Lengths are measured along the spoke.
#[derive(Clone, Copy)]
pub(in crate::render) struct Focus {
    pub centre: f64,
    pub crowding: Crowding,
    /// How far from its centre it asks for rays.
    pub reach: f64,
}

impl Focus {
    /// The square of the distance between its rungs at a place, which is infinite beyond its reach.
    fn spacing_squared(&self, place: f64) -> f64 {
        let Crowding { core, step } = self.crowding;
        let offset = place - self.centre;
        if offset.abs() < self.reach { step * step * (core * core + offset * offset) } else { f64::INFINITY }
    }

    /// The places at which its rungs are as far apart as those of `other`. Any that do not exist are not finite.
    fn ties(&self, other: &Self) -> [f64; 2] {
        // The difference of the squared spacings is ax² + 2bx + c, where x is the offset from this focus.
        let ours = self.crowding.step.powi(2);
        let theirs = other.crowding.step.powi(2);
        let apart = other.centre - self.centre;
        let a = ours - theirs;
        let b = theirs * apart;
        let c = ours * self.crowding.core.powi(2) - theirs * (other.crowding.core.powi(2) + apart * apart);
        let q = -(b + (b * b - a * c).sqrt().copysign(b));
        [self.centre + q / a, self.centre + c / q]
    }
}

/// Divides `chord` into stretches, and gives each to `take` with the one of the `foci` that asks for the closest rays
/// there. The first focus must reach everywhere. `cuts` is working space.
pub(super) fn stretches(
    foci: &[Focus],
    chord: Range<f64>,
    cuts: &mut Vec<f64>,
    mut take: impl FnMut(&Focus, Range<f64>),
) {
    if let [only] = foci {
        return take(only, chord);
    }
    cuts.clear();
    for (index, focus) in foci.iter().enumerate().skip(1) {
        let ends = [focus.centre - focus.reach, focus.centre + focus.reach];
        let ties = foci[..index].iter().flat_map(|earlier| focus.ties(earlier));
        cuts.extend(ties.chain(ends).filter(|cut| chord.start < *cut && *cut < chord.end));
    }
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.push(chord.end);

    let finest = |place: f64| {
        let spacing = |index: usize| foci[index].spacing_squared(place);
        (1..foci.len()).fold(0, |best, index| if spacing(index) < spacing(best) { index } else { best })
    };
    let mut start = chord.start;
    let mut ruling = finest(0.5 * (start + cuts[0]));
    for pair in cuts.windows(2) {
        let next = finest(0.5 * (pair[0] + pair[1]));
        if next != ruling {
            take(&foci[ruling], start..pair[0]);
            start = pair[0];
            ruling = next;
        }
    }
    take(&foci[ruling], start..chord.end);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stretch_goes_to_the_focus_that_is_finest_all_along_it() {
        let focus = |centre, core, step, reach| Focus { centre, crowding: Crowding { core, step }, reach };
        let foci = [focus(5.0, 1e-3, 0.3, f64::INFINITY), focus(5.2, 0.01, 0.3, 0.08), focus(8.0, 0.8, 0.05, 2.5)];
        let mut found = Vec::new();
        stretches(&foci, 0.0..20.0, &mut Vec::new(), |focus, stretch| found.push((*focus, stretch)));
        assert!(found.windows(2).all(|pair| pair[0].1.end == pair[1].1.start));
        for place in (0..20_000).map(|step| (f64::from(step) + 0.5) * 1e-3) {
            let (ruling, _) = found.iter().find(|(_, stretch)| stretch.contains(&place)).unwrap();
            assert!(foci.iter().all(|other| ruling.spacing_squared(place) <= other.spacing_squared(place)), "{place}");
        }
    }
}
