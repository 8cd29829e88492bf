//! Finding where single spokes cross the images of an annulus.
//!
//! A search for light could miss a narrow source altogether. But the radius at which a ray crosses the equator changes
//! smoothly along a spoke, from the horizon to infinity. So between a ray that crosses inside the annulus and one that
//! crosses outside it there is always an image, and bisection finds it. At high spin the radius may rise, fall and rise
//! again, which gives one order several images. A coarse scan before the bisection tells them apart.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::{Arc, Mutex};

use super::crowding::Crowding;
use super::curve::CriticalCurve;
use super::probe::Probe;
use super::screen::Place;
use crate::Result;
use crate::context::lock;
use crate::program::Output;
use crate::source::{Annulus, Spot};

/// An image's edges are found to this share of its width.
const EDGE_TOLERANCE: f64 = 1.0 / 8.0;
/// This many bisections reach the round-off of `f64`.
const MOST_BISECTIONS: u32 = 52;
/// Within this share of its distance from the origin, a ray may lie on the other side of the critical curve than the
/// interpolated curve says.
const CURVE_DOUBT: f64 = 1e-3;
/// An image that is narrower than this many times the round-off cannot be told from noise.
const LEAST_GRAINS: f64 = 32.0;
/// A small spot is sought out to this many σ. Where images merge, its outskirts may have an image and its middle none.
const SPOT_WIDENING: f64 = 3.0;
/// The annulus is widened to no more than this share of its radius, within which its image is not much distorted.
const WIDEST_ANNULUS: f64 = 0.1;
/// A logbook that holds this many soundings is emptied, so that memory does not grow with a movie's length.
const MOST_LOGGED: usize = 1 << 15;

/// Where one spoke crosses one image of the annulus.
#[derive(Clone, Copy)]
pub(in crate::render) struct Section {
    /// The distance from the critical curve to the image's middle. It is negative inside the curve.
    pub offset: f64,
    pub half_width: f64,
    /// Whether the image is lost in round-off. Then `half_width` is only a bound.
    pub blurred: bool,
    /// Where the spot is, if there is one and the spoke finds it.
    pub bearing: Option<Bearing>,
}

/// How far round the annulus a section is from the spot.
#[derive(Clone, Copy)]
pub(in crate::render) struct Bearing {
    /// The angle by which the spoke's crossing of the orbit is ahead of the spot.
    pub lead: f64,
    /// The change of `lead` over which the light on the spoke changes as a Gaussian does over one σ.
    pub spread: f64,
    /// The factor by which the spot is narrower along the spoke than its annulus is.
    pub slant: f64,
}

/// One spoke's sections.
#[derive(Clone)]
pub(super) struct Sounding {
    pub angle: f64,
    /// The sections of each order that is sought, from the origin outwards.
    pub orders: Vec<Vec<Section>>,
}

/// A spoke to be sounded.
#[derive(Clone)]
pub(super) struct Request {
    pub angle: f64,
    /// Offsets from the critical curve that are scanned as well, since neighbouring spokes have images there.
    pub hints: Vec<f64>,
}

/// What is known of one [`Subject`](super::Subject). A spot's frames differ only in how far it has gone round, so
/// each frame finds most of its soundings here.
pub(in crate::render) struct Logbook {
    pub(super) curve: Arc<CriticalCurve>,
    /// The soundings at a camera's time of 0, by the bits of their requests' numbers.
    soundings: Mutex<HashMap<Vec<u64>, Sounding>>,
}

impl Logbook {
    pub(super) fn new(curve: CriticalCurve) -> Self {
        Self { curve: Arc::new(curve), soundings: Mutex::default() }
    }
}

impl Request {
    fn key(&self) -> Vec<u64> {
        self.hints.iter().chain([&self.angle]).map(|number| number.to_bits()).collect()
    }
}

/// What is sought on each spoke, and with what.
pub(super) struct Sounder<'a> {
    pub probe: &'a Probe,
    pub logbook: &'a Logbook,
    /// The camera's time.
    pub time: f64,
    /// A spoke is scanned at the rungs of this map about the critical curve.
    pub scan: Crowding,
    /// The length of a spoke that holds every image.
    pub length: f64,
    pub orders: Vec<u32>,
    pub annulus: Annulus,
    pub spot: Option<Spot>,
}

/// Where a ray crosses the equator, beside the annulus.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Inside,
    On,
    Outside,
}

/// A ray of a spoke.
#[derive(Clone, Copy)]
struct Sample {
    offset: f64,
    side: Side,
}

/// The search for one order's images on one spoke.
struct Search {
    angle: f64,
    /// The distance to the critical curve.
    critical: f64,
    /// The rays that have been traced, in order. Only those beside a change of side are kept.
    samples: Vec<Sample>,
    /// The offsets at which rays are to be traced next.
    wanted: Vec<f64>,
}

/// The angle from −π to π that differs from `angle` by whole turns.
pub(super) fn wrapped(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

impl Sounding {
    /// The offsets of the sections, and those halfway between neighbouring ones.
    pub(super) fn hints(&self) -> impl Iterator<Item = f64> {
        // The scan alone finds an order's only image.
        self.orders.iter().filter(|sections| sections.len() > 1).flat_map(|sections| {
            let between = sections.windows(2).map(|pair| 0.5 * (pair[0].offset + pair[1].offset));
            sections.iter().map(|section| section.offset).chain(between)
        })
    }

    /// The number of sections in all orders.
    pub(super) fn count(&self) -> usize {
        self.orders.iter().map(Vec::len).sum()
    }
}

impl Sounder<'_> {
    /// The sounding of each request. It is the same whether or not it was in the logbook.
    pub(super) fn sound(&self, requests: &[Request]) -> Result<Vec<Sounding>> {
        // The lock is held throughout, so that frames which are made together do not all trace the same rays.
        let mut logged = lock(&self.logbook.soundings);
        if logged.len() > MOST_LOGGED {
            logged.clear();
        }
        let new: Vec<_> = requests.iter().filter(|request| !logged.contains_key(&request.key())).cloned().collect();
        if !new.is_empty() {
            logged.extend(new.iter().map(Request::key).zip(self.sound_afresh(&new)?));
        }
        let mut soundings: Vec<_> = requests.iter().map(|request| logged[&request.key()].clone()).collect();
        let advance = self.spot.map_or(0.0, |spot| spot.angular_velocity * self.time);
        let sections = soundings.iter_mut().flat_map(|sounding| &mut sounding.orders).flatten();
        sections.flat_map(|section| &mut section.bearing).for_each(|bearing| bearing.lead -= advance);
        Ok(soundings)
    }

    fn sound_afresh(&self, requests: &[Request]) -> Result<Vec<Sounding>> {
        let mut soundings: Vec<_> =
            requests.iter().map(|request| Sounding { angle: request.angle, orders: Vec::new() }).collect();
        for &order in &self.orders {
            let mut found = self.sections(order, requests)?;
            if let Some(spot) = &self.spot {
                self.add_bearings(spot, order, requests, &mut found)?;
            }
            soundings.iter_mut().zip(found).for_each(|(sounding, sections)| sounding.orders.push(sections));
        }
        Ok(soundings)
    }

    /// The angle that the annulus's half-width subtends on its circle.
    fn spot_angle(&self) -> f64 {
        self.annulus.half_width() / self.annulus.middle()
    }

    /// The factor by which the annulus that is sought is wider than the source's.
    fn widening(&self) -> f64 {
        if self.spot.is_some() { (WIDEST_ANNULUS / self.spot_angle()).clamp(1.0, SPOT_WIDENING) } else { 1.0 }
    }

    /// Each spoke's sections of one `order`. All spokes are searched together, so that their rays fill the lanes.
    fn sections(&self, order: u32, requests: &[Request]) -> Result<Vec<Vec<Section>>> {
        let radius_program = self.probe.program(Output::Radius, order)?;
        let fate_program = self.probe.program(Output::Captured, order)?;
        let half_width = self.widening() * self.annulus.half_width();
        let mut searches: Vec<_> = requests.iter().map(|request| Search::new(self, request)).collect();
        for _ in 0..MOST_BISECTIONS {
            let places: Vec<_> = searches.iter().flat_map(Search::places).collect();
            if places.is_empty() {
                break;
            }
            let radii = self.probe.values(&radius_program, &places);
            // A ray with no such crossing reports 0. Inside the critical curve it fell in first, and outside it
            // escaped first. Close to the curve, only following it to its end can say which.
            let offsets: Vec<_> = searches.iter().flat_map(|search| search.wanted.iter().copied()).collect();
            let is_doubtful = |ray: usize| radii[ray] == 0.0 && offsets[ray].abs() < CURVE_DOUBT * places[ray].distance;
            let doubtful: Vec<_> = (0..places.len()).filter(|&ray| is_doubtful(ray)).map(|ray| places[ray]).collect();
            let mut captured = self.probe.values(&fate_program, &doubtful).into_iter();
            let mut sides = (0..places.len()).map(|ray| {
                let beyond = f64::from(radii[ray]) - self.annulus.middle();
                let inside = match radii[ray] > 0.0 {
                    true if beyond.abs() <= half_width => return Side::On,
                    true => beyond < 0.0,
                    false if is_doubtful(ray) => captured.next() != Some(0.0),
                    false => offsets[ray] < 0.0,
                };
                if inside { Side::Inside } else { Side::Outside }
            });
            for search in searches.iter_mut().filter(|search| !search.wanted.is_empty()) {
                search.advance(self, &mut sides);
            }
        }
        Ok(searches.iter().map(|search| search.sections(self)).collect())
    }

    /// Measures the spot's lead at the middle of each section, and again halfway to its edge.
    ///
    /// Frame dragging and the light's delay change the lead along a spoke, which then crosses the orbit aslant.
    fn add_bearings(&self, spot: &Spot, order: u32, requests: &[Request], found: &mut [Vec<Section>]) -> Result<()> {
        let mut places = Vec::new();
        for (&Request { angle, .. }, sections) in requests.iter().zip(&*found) {
            for section in sections {
                let middle = self.logbook.curve.distance(angle) + section.offset;
                places.extend([middle, middle + 0.5 * section.half_width].map(|distance| Place { angle, distance }));
            }
        }
        let leads = self.probe.leads(spot, order, &places)?;
        for (section, &[middle, outer]) in found.iter_mut().flatten().zip(leads.as_chunks::<2>().0) {
            section.bearing = middle.filter(|_| !section.blurred).map(|lead| {
                let shear = outer.map_or(0.0, |outer| 2.0 * wrapped(outer - lead));
                let spread = self.spot_angle().hypot(shear);
                Bearing { lead, spread, slant: spread / self.spot_angle() }
            });
        }
        Ok(())
    }
}

impl Search {
    fn new(sounder: &Sounder, request: &Request) -> Self {
        let critical = sounder.logbook.curve.distance(request.angle);
        let span = -critical..sounder.length - critical;
        // Half rungs keep the scan off the curve itself, where a ray has no end.
        let rungs = sounder.scan.rung(span.start) as i32 - 1..=sounder.scan.rung(span.end) as i32;
        let scan = rungs.map(|rung| sounder.scan.offset(f64::from(rung) + 0.5));
        let wanted = scan.chain(request.hints.iter().copied()).filter(|offset| span.contains(offset)).collect();
        let ends =
            [Sample { offset: span.start, side: Side::Inside }, Sample { offset: span.end, side: Side::Outside }];
        Self { angle: request.angle, critical, samples: ends.into(), wanted }
    }

    fn places(&self) -> impl Iterator<Item = Place> {
        self.wanted.iter().map(|offset| Place { angle: self.angle, distance: self.critical + offset })
    }

    /// The shortest length at an offset that round-off leaves any meaning.
    fn grain(&self, sounder: &Sounder, offset: f64) -> f64 {
        sounder.probe.precision() * (self.critical + offset.max(0.0))
    }

    /// The runs of samples that lie on one side.
    fn runs(&self) -> impl Iterator<Item = &[Sample]> {
        self.samples.chunk_by(|a, b| a.side == b.side)
    }

    /// Takes the `sides` of the wanted rays, and asks for one more in each gap where an edge is still too uncertain.
    fn advance(&mut self, sounder: &Sounder, sides: &mut impl Iterator<Item = Side>) {
        self.samples.extend(self.wanted.drain(..).zip(sides).map(|(offset, side)| Sample { offset, side }));
        self.samples.sort_by(|a, b| a.offset.total_cmp(&b.offset));
        self.samples = self.runs().flat_map(|run| [run[0], run[run.len() - 1]]).collect();
        let runs = self.samples.as_chunks::<2>().0;
        let width = |[first, last]: [Sample; 2]| if first.side == Side::On { last.offset - first.offset } else { 0.0 };
        for pair in runs.windows(2) {
            let start = pair[0][1].offset;
            let end = pair[1][0].offset;
            let tolerance = EDGE_TOLERANCE * (width(pair[0]) + width(pair[1]));
            if end - start > tolerance.max(self.grain(sounder, end)) {
                self.wanted.push(0.5 * (start + end));
            }
        }
    }

    fn sections(&self, sounder: &Sounder) -> Vec<Section> {
        // Each change of side is an edge. An image runs from the first of some edges to the last.
        let mut images: Vec<std::ops::Range<f64>> = Vec::new();
        for pair in self.samples.windows(2).filter(|pair| pair[0].side != pair[1].side) {
            let edge = 0.5 * (pair[0].offset + pair[1].offset);
            match images.last_mut() {
                Some(image) if pair[0].side == Side::On => image.end = edge,
                // Round-off can make one edge look like several.
                Some(image) if edge - image.end < LEAST_GRAINS * self.grain(sounder, edge) => image.end = edge,
                _ => images.push(edge..edge),
            }
        }
        let section = |image: std::ops::Range<f64>| {
            let half_width = 0.5 * (image.end - image.start) / sounder.widening();
            let least = LEAST_GRAINS * self.grain(sounder, image.end);
            let offset = 0.5 * (image.start + image.end);
            Section { offset, half_width: half_width.max(least), blurred: half_width < least, bearing: None }
        };
        images.into_iter().map(section).collect()
    }
}
