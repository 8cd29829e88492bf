//! The visibilities of one file.
//!
//! A visibility is what a pair of stations, a baseline, measures: the Fourier transform of the sky's brightness at the
//! point (u, v), which is the baseline as the source sees it, in wavelengths.

use std::cmp::Ordering;

use num_complex::Complex64;

use super::hands::Hands;
use super::station::Station;
use crate::picture::Target;
use crate::{Error, Result};

/// A gap longer than this, in hours, starts a new scan. It is eht-imaging's value, just under a minute.
const SCAN_GAP: f64 = 0.0165;

/// The visibilities of one source, read from a file or [simulated](super::Array::observe).
#[derive(Clone, Debug)]
pub struct Dataset {
    pub(super) name: String,
    pub(super) target: Target,
    /// The bands that have rows. A listing that gives no frequency has none.
    pub(super) bands: Vec<Band>,
    /// The stations of each subarray in turn. Their order decides which closure quantities are formed.
    pub(super) stations: Vec<Station>,
    /// The place in `stations` at which each subarray starts. A subarray is a set of stations that observe together.
    pub(super) subarrays: Vec<usize>,
    pub(super) rows: Vec<Row>,
    /// How many rows of the file were left out.
    pub(super) flagged: usize,
    /// Why the file's cross hands were left out, if it has some that cannot be used.
    pub(super) cross_hands_fault: Option<&'static str>,
    /// What a user should know about how the file was read.
    pub(super) warnings: Vec<String>,
}

/// A range of frequencies that is narrow enough for a baseline to have one visibility in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Band {
    /// Its centre, in Hz.
    pub frequency: f64,
    /// Its width in Hz, if the file gives it.
    pub width: Option<f64>,
}

/// One measurement on one baseline, in one band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row {
    /// Hours from the start of the day `target.mjd`.
    pub time: f64,
    /// The integration time in seconds, or 0 if it is not known.
    pub duration: f64,
    /// Places in the list of stations.
    pub stations: [usize; 2],
    /// Its place in the list of bands. All rows of a dataset with no bands count as being in the first.
    pub band: usize,
    /// Its own frequency over its band's. It differs from 1 where the band's channels had unequal weights.
    pub relative_frequency: f64,
    /// The baseline's parts towards east and north, in wavelengths at this row's own frequency.
    pub uv: [f64; 2],
    /// The visibility of Stokes I, in Jy.
    pub value: Complex64,
    /// The error of each of its real and imaginary parts.
    pub sigma: f64,
    pub hands: Hands,
}

impl Row {
    /// The same measurement with the earlier station first. Reversing a baseline conjugates its visibility.
    pub fn ordered(self) -> Self {
        match self.stations {
            [a, b] if a > b => Self {
                stations: [b, a],
                uv: self.uv.map(|x| -x),
                value: self.value.conj(),
                hands: self.hands.reversed(),
                ..self
            },
            _ => self,
        }
    }

    /// Whether this joins two different stations, and has numbers that can be squared and summed.
    pub fn is_usable(&self) -> bool {
        /// Closure quantities multiply and divide several squares, which stay finite for numbers up to this.
        const LARGEST: f64 = 1e30;
        let numbers = [self.time, self.uv[0], self.uv[1], self.value.re, self.value.im, self.sigma];
        let is_cross_correlation = self.stations[0] != self.stations[1];
        is_cross_correlation && self.sigma > 1.0 / LARGEST && numbers.iter().all(|number| number.abs() < LARGEST)
    }
}

impl Dataset {
    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The source and the day. A listing gives no place on the sky, so it has 0 for both coordinates.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// A warning if these data and `target` both have a place on the sky, and not the same one.
    pub(super) fn other_source(&self, target: &Target) -> Option<String> {
        /// Places this close, in degrees, are one source. That allows for rounded coordinates.
        const SAME_PLACE: f64 = 0.5;
        let has_place = |target: &Target| target.ra != 0.0 || target.dec != 0.0;
        let own = &self.target;
        let ra_apart = (own.ra - target.ra + 180.0).rem_euclid(360.0) - 180.0;
        let apart = ra_apart.hypot(own.dec - target.dec);
        (has_place(own) && has_place(target) && apart > SAME_PLACE).then(|| {
            format!("{} is of {}, but the model is of {}; choose its preset", self.name, own.name, target.name)
        })
    }

    /// The observing frequency in Hz, if the file gives it. For data in several bands it is their mean.
    pub fn frequency(&self) -> Option<f64> {
        let sum: f64 = self.bands.iter().map(|band| band.frequency).sum();
        (!self.bands.is_empty()).then(|| sum / self.bands.len() as f64)
    }

    /// The frequency in Hz at which `row` was measured, if the file gives it.
    pub(super) fn frequency_of(&self, row: &Row) -> Option<f64> {
        self.bands.get(row.band).map(|band| band.frequency * row.relative_frequency)
    }

    /// The stations, with zeros for what the file does not give. One that is in several subarrays comes once for each.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// The place in the list of subarrays of the one that measured `row`.
    pub(super) fn subarray_of(&self, row: &Row) -> usize {
        self.subarrays.partition_point(|&start| start <= row.stations[0]) - 1
    }

    /// The order that brings the rows of each scan together: by subarray, by band, and then by time.
    pub(super) fn scan_order(&self, a: &Row, b: &Row) -> Ordering {
        (self.subarray_of(a), a.band).cmp(&(self.subarray_of(b), b.band)).then(a.time.total_cmp(&b.time))
    }

    /// Whether a row is in the same scan as the `next` in [that order](Self::scan_order).
    pub(super) fn share_a_scan(&self, row: &Row, next: &Row) -> bool {
        (self.subarray_of(row), row.band) == (self.subarray_of(next), next.band) && next.time - row.time <= SCAN_GAP
    }

    /// Whether any row has both RL and LR, and so measures linear polarisation.
    pub fn has_cross_hands(&self) -> bool {
        self.rows.iter().any(|row| row.hands.both_cross().is_some())
    }

    /// Refuses data that measure no linear polarisation, with the reason.
    pub fn check_cross_hands(&self) -> Result<()> {
        if self.has_cross_hands() { Ok(()) } else { Err(self.lack_of_cross_hands()) }
    }

    pub(super) fn lack_of_cross_hands(&self) -> Error {
        let reason = self.cross_hands_fault.unwrap_or("no row has a weight on both RL and LR, or on both Q and U");
        Error::input(format!(
            "{} has no cross hands to test the polarisation against: {reason}; give polarimetric data, or leave out \
             --stokes (image.stokes)",
            self.name
        ))
    }

    /// The stations of the subarray at `place`.
    pub(super) fn stations_of(&self, place: usize) -> &[Station] {
        let end = self.subarrays.get(place + 1).copied().unwrap_or(self.stations.len());
        &self.stations[self.subarrays[place]..end]
    }

    /// The number of usable rows. A row of the file counts once for each of its bands.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The number of rows that were left out: flagged ones and autocorrelations.
    pub fn flagged(&self) -> usize {
        self.flagged
    }
}
