//! Synthetic data: an array's baselines as the Earth turns, with thermal noise.

use glam::DVec3;
use num_complex::Complex64;

use super::array::Array;
use super::dataset::{Band, Dataset, Row};
use super::earth::{HOURS_A_DAY, SkyFrame};
use super::gains::GainErrors;
use super::hands::Hands;
use super::model::Model;
use super::range::within;
use crate::constants::SPEED_OF_LIGHT;
use crate::picture::{Image, Target};
use crate::{Error, Result};

/// The share of the signal-to-noise ratio that survives two-bit sampling.
const QUANTISATION: f64 = 0.88;
const SECONDS_AN_HOUR: f64 = 3600.0;

/// When and how an [`Array`] observes. Each scan gives one row for every pair of stations that see the source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The source and the day.
    pub target: Target,
    /// The observing frequency, in Hz.
    pub frequency: f64,
    /// The width of the band, in Hz.
    pub bandwidth: f64,
    /// The first scan's time, in hours UTC.
    pub start: f64,
    /// The length of the run, in hours.
    pub duration: f64,
    /// The time from one scan to the next, in seconds. Scans less than a minute apart would be averaged into one.
    pub cadence: f64,
    /// The length of a scan, in seconds.
    pub integration: f64,
    /// The lowest elevation at which a station observes, in degrees.
    pub min_elevation: f64,
    /// The seed of the thermal noise, or `None` for exact values with their errors.
    pub seed: Option<u64>,
    /// The errors of the stations' [gains](Dataset::simulated_with_gains), or `None` for gains of exactly 1.
    pub gain_errors: Option<GainErrors>,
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
            gain_errors: None,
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
        let gigahertz = self.frequency / 1e9;
        within("the frequency", gigahertz, 0.01..=1e5, "GHz")?;
        within("the bandwidth", self.bandwidth / 1e9, 1e-6..=gigahertz, "GHz")?;
        within("the start", self.start, -24.0..=48.0, "hours")?;
        within("the duration", self.duration, 0.001..=240.0, "hours")?;
        within("the cadence", self.cadence, 60.0..=864_000.0, "seconds")?;
        within("the integration time", self.integration, 0.001..=self.cadence, "seconds")?;
        within("the elevation limit", self.min_elevation, -90.0..=90.0, "degrees")?;
        within("the right ascension", self.target.ra, -360.0..=360.0, "degrees")?;
        within("the declination", self.target.dec, -90.0..=90.0, "degrees")?;
        within("the modified Julian date", self.target.mjd, 0.0..=1e6, "days")
    }

    /// The time of each scan, in hours from the start of the day.
    fn scan_times(&self) -> impl Iterator<Item = f64> {
        let scans = (self.duration * SECONDS_AN_HOUR / self.cadence).ceil() as u32;
        (0..scans).map(|scan| self.start + f64::from(scan) * self.cadence / SECONDS_AN_HOUR)
    }
}

impl Array {
    /// What the array would measure of `model`, with cross hands if that is polarised.
    pub fn observe(&self, model: &Model, schedule: &Schedule) -> Result<Dataset> {
        schedule.validate()?;
        let mut rows = Vec::new();
        for time in schedule.scan_times() {
            rows.extend(self.blank_scan(schedule, time));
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
            target: Target { mjd: schedule.target.mjd.floor(), ..schedule.target.clone() },
            bands: vec![Band { frequency: schedule.frequency, width: Some(schedule.bandwidth) }],
            stations: self.stations().to_vec(),
            subarrays: vec![0],
            rows,
            flagged: 0,
            cross_hands_fault: None,
            warnings: Vec::new(),
        };
        match &schedule.gain_errors {
            Some(errors) => blank.simulated_with_gains(model, schedule.seed, errors),
            None => Ok(blank.simulated(model, schedule.seed)),
        }
    }

    /// The rows of the scan at `time`, with their baselines and errors, and with values of zero.
    fn blank_scan(&self, schedule: &Schedule, time: f64) -> Vec<Row> {
        let stations = self.stations();
        let position = |station: usize| DVec3::from(stations[station].position);
        let sky = SkyFrame::new(&schedule.target, schedule.target.mjd.floor() + time / HOURS_A_DAY);
        // A station's zenith is taken to point away from the Earth's centre.
        let lowest_sine = schedule.min_elevation.to_radians().sin();
        let sees_source = |station: &usize| position(*station).normalize().dot(sky.source) >= lowest_sine;
        let observing: Vec<usize> = (0..stations.len()).filter(sees_source).collect();
        // Noise falls as the root of the number of independent samples (the radiometer equation).
        let samples = 2.0 * schedule.bandwidth * schedule.integration;
        let mut rows = Vec::new();
        for (place, &a) in observing.iter().enumerate() {
            for &b in &observing[place + 1..] {
                let baseline = (position(a) - position(b)) * schedule.frequency / SPEED_OF_LIGHT;
                rows.push(Row {
                    time,
                    duration: schedule.integration,
                    stations: [a, b],
                    band: 0,
                    relative_frequency: 1.0,
                    uv: [baseline.dot(sky.east), baseline.dot(sky.north)],
                    value: Complex64::ZERO,
                    sigma: (stations[a].sefd * stations[b].sefd / samples).sqrt() / QUANTISATION,
                    hands: Hands::default(),
                });
            }
        }
        rows
    }
}
