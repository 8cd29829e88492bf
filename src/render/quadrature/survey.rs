//! Mapping the images of a narrow source all round the screen.
//!
//! The survey sounds a few spokes, and halves the sectors between them until the images can be interpolated across
//! each. Along an image the azimuth of the rays' crossings changes smoothly and says how far away a spot is, so the
//! survey closes in on a spot of any size, and leaves the rest of its orbit coarse.

use std::ops::Range;

use super::sounding::{Bearing, Request, Section, Sounder, Sounding, wrapped};
use crate::Result;
use crate::source::SPOT_REACH;

/// Interpolation may misplace an image by this share of its half-width. The rays crowd widely enough to allow it.
const PLACE_TOLERANCE: f64 = 0.5;
/// An image of a whole annulus that is this much narrower than the widest holds too little light to be followed.
const NEGLIGIBLE_WIDTH: f64 = 1e-4;
/// The most by which the width of a spot's image may change across a sector, as a share of that width.
const GREATEST_SWELL: f64 = 0.35;
/// The most radians that the crossing's azimuth may change across a sector, so that whole turns are never lost.
const GREATEST_TURN: f64 = 1.0;
/// The most times that a sector is halved. Only one in which two images merge, or the geometry jumps, gets so far.
const MOST_HALVINGS: u32 = 18;
/// The most spokes that are sounded, which bounds the work whatever the scene.
const MOST_SOUNDINGS: usize = 1 << 15;
/// The most spokes along which an image that the scan has missed is followed, between two halvings.
const MOST_REPAIRS: u32 = 32;

/// Beyond this many σ, a spot has less than 10⁻⁴ of its light.
pub(in crate::render) const BRIGHT_REACH: f64 = 4.3;

/// The part of one image that lies in a sector.
#[derive(Clone, Copy)]
pub(in crate::render) struct Strip {
    pub first: Section,
    pub last: Section,
    /// For a spot, the sector's width in standard deviations of its light.
    pub sigmas: Option<f64>,
    /// Whether it holds only a spot's outskirts, beyond [`BRIGHT_REACH`].
    pub is_faint: bool,
}

impl Strip {
    /// The section at a `share` of the way across the sector.
    pub(in crate::render) fn at(&self, share: f64) -> Section {
        let between = |first: f64, last: f64| first + share * (last - first);
        Section {
            offset: between(self.first.offset, self.last.offset),
            half_width: between(self.first.half_width, self.last.half_width),
            ..self.first
        }
    }
}

/// The screen between two spokes.
pub(in crate::render) struct Sector {
    pub angles: Range<f64>,
    /// The narrow images that cross it.
    pub strips: Vec<Strip>,
}

impl Sector {
    pub(in crate::render) fn width(&self) -> f64 {
        self.angles.end - self.angles.start
    }

    /// The angle at a `share` of the way across.
    pub(in crate::render) fn angle(&self, share: f64) -> f64 {
        self.angles.start + share * self.width()
    }
}

/// What a survey has found.
pub(super) struct Findings {
    /// The sectors, in order of angle.
    pub sectors: Vec<Sector>,
    /// Whether it ended before it had used all the soundings that it may.
    pub complete: bool,
}

/// A sounded spoke, and the state of the sector from it to the next.
struct Spoke {
    sounding: Sounding,
    /// Whether that sector is still to be halved.
    rough: bool,
}

struct Survey<'a> {
    sounder: &'a Sounder<'a>,
    /// In order of angle.
    spokes: Vec<Spoke>,
    /// The half-width below which an image of a whole annulus is negligible.
    negligible: f64,
}

/// The change in the spot's lead between neighbouring spokes.
fn turn(from: Bearing, to: Bearing) -> f64 {
    wrapped(to.lead - from.lead)
}

/// Whether the spot's light reaches between neighbouring spokes, if its lead may stray by `slack` on the way.
fn is_lit(from: Bearing, to: Bearing, slack: f64) -> bool {
    is_within(SPOT_REACH, from, to, slack)
}

/// The same for its light within so many `sigmas`.
fn is_within(sigmas: f64, from: Bearing, to: Bearing, slack: f64) -> bool {
    let half_turn = 0.5 * turn(from, to);
    wrapped(from.lead + half_turn).abs() < half_turn.abs() + slack + sigmas * from.spread.max(to.spread)
}

/// Surveys the sectors between these `angles`, which are in order.
pub(super) fn survey(sounder: &Sounder, angles: &[f64]) -> Result<Findings> {
    let requests: Vec<_> = angles.iter().map(|&angle| Request { angle, hints: Vec::new() }).collect();
    let soundings = sounder.sound(&requests)?;
    let sections = soundings.iter().flat_map(|sounding| sounding.orders.iter().flatten());
    let negligible = NEGLIGIBLE_WIDTH * sections.map(|section| section.half_width).fold(0.0, f64::max);
    let spokes = soundings.into_iter().map(|sounding| Spoke { sounding, rough: true }).collect();
    let mut survey = Survey { sounder, spokes, negligible };
    let mut complete = true;
    for _ in 0..MOST_HALVINGS {
        survey.repair()?;
        let rough = survey.rough_sectors();
        complete = survey.spokes.len() + rough.len() <= MOST_SOUNDINGS;
        if rough.is_empty() || !complete {
            break;
        }
        survey.halve(&rough)?;
    }
    let sectors = survey.spokes.windows(2).map(|sides| survey.sector(&sides[0].sounding, &sides[1].sounding));
    Ok(Findings { sectors: sectors.collect(), complete })
}

impl Survey<'_> {
    /// The places in `spokes` at which the rough sectors start.
    fn rough_sectors(&self) -> Vec<usize> {
        (0..self.spokes.len() - 1).filter(|&start| self.spokes[start].rough).collect()
    }

    /// The request for the spoke at `angle`, with hints from the spokes at these places.
    fn request(&self, angle: f64, neighbours: [usize; 2]) -> Request {
        Request { angle, hints: neighbours.iter().flat_map(|&spoke| self.spokes[spoke].sounding.hints()).collect() }
    }

    /// Sounds again each spoke that has fewer sections than its neighbour across a rough sector.
    ///
    /// Two images that are about to merge can both lie between two rays of the scan. The neighbour's hints find them.
    fn repair(&mut self) -> Result<()> {
        let mut suspects = self.rough_sectors();
        for _ in 0..MOST_REPAIRS {
            let count = |spoke: usize| self.spokes[spoke].sounding.count();
            suspects.retain(|&start| count(start) != count(start + 1));
            if suspects.is_empty() {
                break;
            }
            let poorer: Vec<_> =
                suspects.iter().map(|&start| if count(start) < count(start + 1) { start } else { start + 1 }).collect();
            let request = |(&spoke, &start): (&usize, &usize)| {
                self.request(self.spokes[spoke].sounding.angle, [start, start + 1])
            };
            let soundings = self.sounder.sound(&poorer.iter().zip(&suspects).map(request).collect::<Vec<_>>())?;
            suspects.clear();
            for (spoke, sounding) in poorer.into_iter().zip(soundings) {
                if sounding.count() > self.spokes[spoke].sounding.count() {
                    self.spokes[spoke].sounding = sounding;
                    suspects.extend(spoke.saturating_sub(1)..(spoke + 1).min(self.spokes.len() - 1));
                }
            }
            suspects.iter().for_each(|&start| self.spokes[start].rough = true);
        }
        Ok(())
    }

    /// Adds a spoke down the middle of each sector that starts at one of the places `rough`.
    fn halve(&mut self, rough: &[usize]) -> Result<()> {
        let angle = |spoke: usize| self.spokes[spoke].sounding.angle;
        let request = |&start: &usize| self.request(0.5 * (angle(start) + angle(start + 1)), [start, start + 1]);
        let middles = self.sounder.sound(&rough.iter().map(request).collect::<Vec<_>>())?;
        for (&start, middle) in rough.iter().zip(middles) {
            let rough = self.is_rough([&self.spokes[start].sounding, &middle, &self.spokes[start + 1].sounding]);
            self.spokes[start].rough = rough;
            self.spokes.push(Spoke { sounding: middle, rough });
        }
        self.spokes.sort_by(|a, b| a.sounding.angle.total_cmp(&b.sounding.angle));
        Ok(())
    }

    /// Whether a sector that was sounded at its start, middle and end needs its halves to be halved again.
    fn is_rough(&self, soundings: [&Sounding; 3]) -> bool {
        (0..self.sounder.orders.len()).any(|order| {
            let sections = soundings.map(|sounding| &sounding.orders[order]);
            let count = sections[0].len();
            sections.iter().any(|sections| sections.len() != count)
                || (0..count).any(|image| self.is_image_rough(sections.map(|sections| sections[image])))
        })
    }

    /// The same for one image.
    fn is_image_rough(&self, [start, middle, end]: [Section; 3]) -> bool {
        let misplaced = (0.5 * (start.offset + end.offset) - middle.offset).abs()
            + (0.5 * (start.half_width + end.half_width) - middle.half_width).abs();
        if self.sounder.spot.is_none() {
            return !middle.blurred && misplaced > PLACE_TOLERANCE * middle.half_width.max(self.negligible);
        }
        let (Some(first), Some(second), Some(third)) = (start.bearing, middle.bearing, end.bearing) else {
            return false;
        };
        let turned = turn(first, second).abs() + turn(second, third).abs();
        let slack = (turn(first, second) - turn(second, third)).abs();
        let lit = is_lit(first, second, slack) || is_lit(second, third, slack);
        let unresolved = turned > second.spread
            || misplaced > PLACE_TOLERANCE * middle.half_width
            || (end.half_width - start.half_width).abs() > GREATEST_SWELL * middle.half_width;
        turned > GREATEST_TURN || (lit && unresolved)
    }

    fn sector(&self, start: &Sounding, end: &Sounding) -> Sector {
        let strip = |(&first, &last): (&Section, &Section)| match (first.bearing, last.bearing) {
            (Some(from), Some(to)) => {
                let sigmas = turn(from, to).abs() / from.spread;
                let is_faint = !is_within(BRIGHT_REACH, from, to, 0.0);
                is_lit(from, to, 0.0).then_some(Strip { first, last, sigmas: Some(sigmas), is_faint })
            }
            _ => Some(Strip { first, last, sigmas: None, is_faint: false }),
        };
        // Sections that do not pair up are left only in a sector so thin that one side can stand for all of it.
        let strips = start.orders.iter().zip(&end.orders).flat_map(|(firsts, lasts)| {
            firsts.iter().zip(if firsts.len() == lasts.len() { lasts } else { firsts }).filter_map(strip)
        });
        Sector { angles: start.angle..end.angle, strips: strips.collect() }
    }
}
