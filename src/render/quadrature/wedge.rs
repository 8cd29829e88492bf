//! Dividing a sector among its spokes.

use std::ops::Range;

use super::survey::Sector;

/// The part of a sector that one spoke stands for.
pub(super) struct Wedge<'a> {
    pub sector: &'a Sector,
    pub angles: Range<f64>,
    /// Counts the spokes from +α. It runs the same way above and below β = 0, so that the rule is symmetric.
    pub number: usize,
}

impl<'a> Wedge<'a> {
    /// The parts within `arc` of the `count` equal wedges of a sector.
    pub(super) fn within(sector: &'a Sector, count: f64, arc: &Range<f64>) -> impl Iterator<Item = Self> {
        let width = sector.width() / count;
        let side = move |index: usize| sector.angles.start + width * index as f64;
        let first = ((arc.start - sector.angles.start) / width) as usize;
        let wedges = (first..count as usize).take_while(move |&index| side(index) < arc.end).map(move |index| Self {
            sector,
            angles: side(index).max(arc.start)..side(index + 1).min(arc.end),
            number: ((side(index) + 0.5 * width).abs() / width + 0.25) as usize,
        });
        wedges.filter(|wedge| !wedge.angles.is_empty())
    }

    pub(super) fn width(&self) -> f64 {
        self.angles.end - self.angles.start
    }

    pub(super) fn middle(&self) -> f64 {
        0.5 * (self.angles.start + self.angles.end)
    }

    /// How far across its sector the spoke lies, from 0 to 1.
    pub(super) fn share(&self) -> f64 {
        (self.middle() - self.sector.angles.start) / self.sector.width()
    }

    pub(super) fn halves(&self) -> [Self; 2] {
        let below = self.middle() < 0.0;
        let half =
            |angles, outer: bool| Self { sector: self.sector, angles, number: 2 * self.number + usize::from(outer) };
        [half(self.angles.start..self.middle(), below), half(self.middle()..self.angles.end, !below)]
    }
}
