//! Synthetic data: an array's baselines as the Earth turns, with thermal noise.

use std::ops::RangeInclusive;

use glam::DVec3;
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::dataset::Row;
use super::earth::sky_frame;
use super::{Array, Dataset, Model, within};
use crate::constants::SPEED_OF_LIGHT;
use crate::picture::{Image, Target};
use crate::{Error, Result};

/// The share of the signal-to-noise ratio that survives two-bit sampling.
const QUANTISATION: f64 = 0.88;

/// When and how an [`Array`] observes. Each scan gives one row for every pair of stations that see the source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The source and the day.
    pub target: Target,
    /// In Hz.
    pub frequency: f64,
    /// In Hz.
    pub bandwidth: f64,
    /// The first scan's time, in hours UTC.
    pub start: f64,
    /// The length of the run, in hours.
    pub duration: f64,
    /// From one scan to the next, in seconds. Scans less than a minute apart would be averaged into one.
    pub cadence: f64,
    /// The length of a scan, in seconds.
    pub integration: f64,
    /// The lowest elevation at which a station observes, in degrees.
    pub min_elevation: f64,
    /// The seed of the thermal noise, or `None` for exact values with their errors.
    pub seed: Option<u64>,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            target: Target::default(),
            frequency: 230e9,
            bandwidth: 2e9,
            start: 0.0,
            duration: 24.0,
            cadence: 1200.0,
            integration: 60.0,
            min_elevation: 10.0,
            seed: Some(0),
        }
    }
}

impl Schedule {
    /// The most rows that a run may give.
    pub const MAX_ROWS: usize = 5_000_000;

    /// The default run on the target of `image`, at its frequency if it has one.
    pub fn for_image(image: &Image) -> Self {
        let default = Self::default();
        Self { target: image.target.clone(), frequency: image.frequency.unwrap_or(default.frequency), ..default }
    }

    fn validate(&self) -> Result<()> {
        let checks: [(&str, f64, RangeInclusive<f64>, &str); 10] = [
            ("the frequency", self.frequency / 1e9, 0.01..=1e5, "GHz"),
            ("the bandwidth", self.bandwidth / 1e9, 1e-6..=self.frequency / 1e9, "GHz"),
            ("the start", self.start, -24.0..=48.0, "hours"),
            ("the duration", self.duration, 0.001..=240.0, "hours"),
            ("the cadence", self.cadence, 60.0..=864_000.0, "seconds"),
            ("the integration time", self.integration, 0.001..=self.cadence, "seconds"),
            ("the elevation limit", self.min_elevation, -90.0..=90.0, "degrees"),
            ("the right ascension", self.target.ra, -360.0..=360.0, "degrees"),
            ("the declination", self.target.dec, -90.0..=90.0, "degrees"),
            ("the modified Julian date", self.target.mjd, 0.0..=1e6, "days"),
        ];
        checks.into_iter().try_for_each(|(name, value, range, unit)| within(name, value, range, unit))
    }
}

impl Array {
    /// What the array would measure of `model`.
    pub fn observe(&self, model: &Model, schedule: &Schedule) -> Result<Dataset> {
        schedule.validate()?;
        let (stations, day) = (self.stations(), schedule.target.mjd.floor());
        let position = |station: usize| DVec3::from(stations[station].position);
        let lowest = schedule.min_elevation.to_radians().sin();
        let mut rows = Vec::new();
        for scan in 0..(schedule.duration * 3600.0 / schedule.cadence).ceil() as u32 {
            let time = schedule.start + f64::from(scan) * schedule.cadence / 3600.0;
            let [east, north, source] = sky_frame(&schedule.target, day + time / 24.0);
            let up: Vec<_> = (0..stations.len()).filter(|&a| position(a).normalize().dot(source) >= lowest).collect();
            let pairs = up.iter().enumerate().flat_map(|(place, &a)| up[place + 1..].iter().map(move |&b| [a, b]));
            rows.extend(pairs.map(|[a, b]| {
                let baseline = (position(a) - position(b)) * schedule.frequency / SPEED_OF_LIGHT;
                let samples = 2.0 * schedule.bandwidth * schedule.integration;
                Row {
                    time,
                    duration: schedule.integration,
                    stations: [a, b],
                    uv: [baseline.dot(east), baseline.dot(north)],
                    value: Complex64::ZERO,
                    sigma: (stations[a].sefd * stations[b].sefd / samples).sqrt() / QUANTISATION,
                }
            }));
            if rows.len() > Schedule::MAX_ROWS {
                let most = Schedule::MAX_ROWS;
                return Err(Error::input(format!(
                    "the run has more than {most} rows; shorten it or raise its cadence"
                )));
            }
        }
        if rows.is_empty() {
            return Err(Error::input(format!(
                "no two stations see declination {}° above the elevation limit of {}° during the run",
                schedule.target.dec, schedule.min_elevation
            )));
        }
        let blank = Dataset {
            name: "synthetic".into(),
            target: Target { mjd: day, ..schedule.target.clone() },
            frequency: Some(schedule.frequency),
            bandwidth: Some(schedule.bandwidth),
            stations: stations.to_vec(),
            rows,
            flagged: 0,
        };
        Ok(blank.simulated(model, schedule.seed))
    }
}

impl Dataset {
    /// The same rows and errors with the values of `model`, plus thermal noise if there is a `seed`.
    #[must_use]
    pub fn simulated(mut self, model: &Model, seed: Option<u64>) -> Self {
        let values = model.transform(&self.rows.iter().map(|row| row.uv).collect::<Vec<_>>());
        let mut random = seed.map(ChaCha8Rng::seed_from_u64);
        let mut deviate = || random.as_mut().map_or(0.0, |random| random.sample(StandardNormal));
        for (row, value) in self.rows.iter_mut().zip(values) {
            row.value = value + Complex64::new(deviate(), deviate()) * row.sigma;
        }
        self
    }
}
