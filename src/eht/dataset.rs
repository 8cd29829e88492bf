//! The visibilities of one file.

use std::path::Path;

use num_complex::Complex64;

use super::{Station, listing, uvfits};
use crate::file::{self, fits};
use crate::picture::Target;
use crate::{Error, Result};

/// The Stokes I visibilities of one source in one band, read from a file or [simulated](super::Array::observe).
#[derive(Clone, Debug)]
pub struct Dataset {
    pub(super) name: String,
    pub(super) target: Target,
    pub(super) frequency: Option<f64>,
    /// In Hz.
    pub(super) bandwidth: Option<f64>,
    /// Their order decides which closure quantities are formed.
    pub(super) stations: Vec<Station>,
    pub(super) rows: Vec<Row>,
    /// How many rows of the file were left out.
    pub(super) flagged: usize,
}

/// One measurement on one baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row {
    /// Hours from the start of the day `target.mjd`.
    pub time: f64,
    /// The integration time in seconds, or 0 if it is not known.
    pub duration: f64,
    /// Places in the list of stations.
    pub stations: [usize; 2],
    /// East and north, in wavelengths.
    pub uv: [f64; 2],
    /// In Jy.
    pub value: Complex64,
    /// The error of each of the real and imaginary parts.
    pub sigma: f64,
}

impl Row {
    /// The same measurement with the earlier station first.
    pub fn ordered(self) -> Self {
        match self.stations {
            [a, b] if a > b => Self { stations: [b, a], uv: self.uv.map(|x| -x), value: self.value.conj(), ..self },
            _ => self,
        }
    }

    /// Whether this is a cross-correlation whose numbers can be squared and summed.
    pub fn is_usable(&self) -> bool {
        let numbers = [self.time, self.uv[0], self.uv[1], self.value.re, self.value.im, self.sigma];
        self.stations[0] != self.stations[1] && self.sigma > 1e-30 && numbers.iter().all(|number| number.abs() < 1e30)
    }
}

impl Dataset {
    /// Reads uvfits, or the EHT's `.csv` or `.txt` listing. The content decides which, not the extension.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&path.display().to_string(), file::read(path, file::MAX_INPUT_BYTES)?)
    }

    /// As [`read`](Self::read), from a file's content. Messages and tables call the file `name`.
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Error::input(format!("{name} is empty; it must be uvfits, or a listing of visibilities")));
        }
        let dataset = if fits::is_fits(&bytes) || name.to_lowercase().contains(".uvf") && bytes.contains(&0) {
            uvfits::read(name, &bytes).map_err(|error| error.within(name))?
        } else {
            listing::read(name, bytes)?
        };
        if dataset.rows.is_empty() {
            return Err(Error::input(format!(
                "{name} has no usable rows among its {}: each needs two stations, finite values, and a weight or sigma above 0",
                dataset.flagged
            )));
        }
        Ok(dataset)
    }

    /// Writes uvfits in the layout of the EHT's releases, whole or not at all.
    pub fn save_uvfits(&self, path: impl AsRef<Path>) -> Result<()> {
        uvfits::save(self, path.as_ref())
    }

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
        let (own, placed) = (&self.target, |target: &Target| target.ra != 0.0 || target.dec != 0.0);
        let apart = ((own.ra - target.ra + 180.0).rem_euclid(360.0) - 180.0).hypot(own.dec - target.dec);
        (placed(own) && placed(target) && apart > 0.5).then(|| {
            format!("{} is of {}, but the model is of {}; choose its preset", self.name, own.name, target.name)
        })
    }

    /// The observing frequency in Hz, if the file gives it.
    pub fn frequency(&self) -> Option<f64> {
        self.frequency
    }

    /// The stations, with zeros for what the file does not give.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// The number of usable rows.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The number of rows that were left out: flagged ones and autocorrelations.
    pub fn flagged(&self) -> usize {
        self.flagged
    }
}
