//! Averaging datasets over their scans. A scan is a few minutes in which the array looks at the source without a break.

use std::collections::BTreeMap;
use std::ops::Range;

use num_complex::Complex64;
use serde::Serialize;

use super::closure::{Quadrangle, Scan, Triangle, Visibility};
use super::dataset::{Dataset, Row};
use super::hands::{Cross, Fraction};
use super::range::within;
use crate::{Error, Result};

/// In a scan longer than this, in hours, the baselines turn too far for an average to stand for one point.
const LONG_SCAN: f64 = 0.5;
/// The greatest ratio of frequencies at which one image is compared without a warning. The EHT's four bands, from 213
/// to 229 GHz, are usually imaged together, and lie within it.
const WIDEST_FREQUENCY_RATIO: f64 = 1.1;

/// Datasets reduced to what a model is tested against. Each band of each subarray of each dataset is averaged and
/// closed on its own, because the stations' gains differ between them.
#[derive(Clone, Debug)]
pub struct Observation {
    /// The datasets, without their rows.
    pub(super) datasets: Vec<Dataset>,
    pub(super) visibilities: Vec<Visibility>,
    pub(super) triangles: Vec<Triangle>,
    pub(super) quadrangles: Vec<Quadrangle>,
    /// Two for each visibility that has cross hands.
    pub(super) fractions: Vec<Fraction>,
    /// The places of each scan's visibilities.
    pub(super) scans: Vec<Range<usize>>,
    /// How many rows each dataset had.
    rows: Vec<usize>,
    warnings: Vec<String>,
}

/// The sizes of an [`Observation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Usable rows, before averaging.
    pub rows: usize,
    /// Scan averages, each of which gives an amplitude.
    pub visibilities: usize,
    /// Triangles.
    pub closure_phases: usize,
    /// Quadrangles.
    pub log_closure_amplitudes: usize,
    /// Complex polarised fractions, two for each average with cross hands. Only the residuals of a polarised model
    /// count them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polarised_fractions: Option<usize>,
}

/// One baseline's Stokes I, averaged over a scan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Average<'a> {
    /// The place of its dataset among those that the observation was made of.
    pub dataset: usize,
    /// The modified Julian date of the dataset's first day.
    pub mjd: f64,
    /// The start of the scan, in hours from the start of that day.
    pub time: f64,
    /// The names of the two stations.
    pub stations: [&'a str; 2],
    /// (u, v) in wavelengths.
    pub uv: [f64; 2],
    /// The real and the imaginary part, in Jy.
    pub value: [f64; 2],
    /// The error of each part, with the systematic noise.
    pub sigma: f64,
}

impl Observation {
    /// The systematic noise that the EHT's analyses add, as a share of each amplitude.
    pub const DEFAULT_NOISE: f64 = 0.01;

    /// Averages each scan, adds the share `noise` of each amplitude to its error, and forms the closure quantities.
    pub fn new(datasets: impl IntoIterator<Item = Dataset>, noise: f64) -> Result<Self> {
        within("the noise", noise, 0.0..=1.0, "of each amplitude")?;
        let datasets: Vec<Dataset> = datasets.into_iter().collect();
        let mut observation = Self::empty();
        for (place, dataset) in datasets.iter().enumerate() {
            if let Some(earlier) = datasets[..place].iter().find(|earlier| earlier.rows == dataset.rows) {
                let [one, other] = [earlier, dataset].map(Dataset::name);
                observation.warnings.push(format!("{one} and {other} hold the same data, which now count twice"));
            }
        }
        for dataset in datasets {
            observation.add_dataset(dataset, noise);
        }
        if observation.datasets.is_empty() {
            return Err(Error::input("an observation needs at least one dataset"));
        }
        observation.warnings.extend(observation.frequency_warning());
        Ok(observation)
    }

    fn empty() -> Self {
        Self {
            datasets: Vec::new(),
            visibilities: Vec::new(),
            triangles: Vec::new(),
            quadrangles: Vec::new(),
            fractions: Vec::new(),
            scans: Vec::new(),
            rows: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn add_dataset(&mut self, mut dataset: Dataset, noise: f64) {
        let mut rows = std::mem::take(&mut dataset.rows);
        rows.sort_by(|a, b| dataset.scan_order(a, b));
        let mut longest = 0.0_f64;
        for scan in rows.chunk_by(|row, next| dataset.share_a_scan(row, next)) {
            longest = longest.max(scan[scan.len() - 1].time - scan[0].time);
            self.add_scan(scan, noise);
        }
        self.warnings.append(&mut dataset.warnings);
        if longest > LONG_SCAN {
            self.warnings.push(format!(
                "{} runs for {longest:.1} h with no gap of a minute, and is averaged over all of it as one scan",
                dataset.name
            ));
        }
        self.rows.push(rows.len());
        self.datasets.push(dataset);
    }

    /// Adds the averages and closure quantities of one scan of the dataset that is being added.
    fn add_scan(&mut self, rows: &[Row], noise: f64) {
        let mut baselines: BTreeMap<[usize; 2], Vec<&Row>> = BTreeMap::new();
        for row in rows {
            baselines.entry(row.stations).or_default().push(row);
        }
        let dataset = self.datasets.len();
        self.add_averages(baselines.values().map(|baseline| {
            // All of a scan's averages get the time of its first row.
            let mean = Row { time: rows[0].time, ..average(baseline, noise) };
            let cross = Cross::average(baseline.iter().map(|row| row.hands), noise * mean.value.norm());
            Visibility { dataset, mean, cross }
        }));
    }

    /// Adds the averages of one scan, and what is formed from them.
    fn add_averages(&mut self, averages: impl Iterator<Item = Visibility>) {
        let start = self.visibilities.len();
        self.visibilities.extend(averages);
        self.scans.push(start..self.visibilities.len());
        let scan = Scan::new(&self.visibilities, start);
        self.triangles.extend(scan.triangles());
        self.quadrangles.extend(scan.quadrangles());
        for (place, Visibility { mean, cross, .. }) in self.visibilities.iter().enumerate().skip(start) {
            let cross = cross.filter(|_| mean.value != Complex64::ZERO);
            self.fractions
                .extend(cross.into_iter().flat_map(|cross| Fraction::pair(place, mean.value, mean.sigma, cross)));
        }
    }

    /// The modified Julian dates on which the datasets start, each once and in order.
    pub fn days(&self) -> Vec<f64> {
        let mut days: Vec<f64> = self.datasets.iter().map(|dataset| dataset.target.mjd).collect();
        days.sort_by(f64::total_cmp);
        days.dedup();
        days
    }

    /// The part that is of the datasets which start on one of the [`days`](Self::days).
    pub(super) fn on_day(&self, mjd: f64) -> Self {
        let mut part = Self::empty();
        for (number, dataset) in self.datasets.iter().enumerate().filter(|(_, dataset)| dataset.target.mjd == mjd) {
            let scans = self.scans.iter().map(|scan| &self.visibilities[scan.clone()]);
            let place = part.datasets.len();
            for scan in scans.filter(|scan| scan[0].dataset == number) {
                part.add_averages(scan.iter().map(|&visibility| Visibility { dataset: place, ..visibility }));
            }
            part.datasets.push(dataset.clone());
            part.rows.push(self.rows[number]);
        }
        part
    }

    /// Refuses an observation with a dataset that measures no linear polarisation.
    pub fn check_cross_hands(&self) -> Result<()> {
        let has_some = |number: usize| self.visibilities.iter().any(|one| one.dataset == number && one.cross.is_some());
        let lacking = self.datasets.iter().enumerate().find(|(number, _)| !has_some(*number));
        lacking.map_or(Ok(()), |(_, dataset)| Err(dataset.lack_of_cross_hands()))
    }

    /// A warning if the bands lie so far apart that the source is unlikely to look the same in all.
    fn frequency_warning(&self) -> Option<String> {
        let gigahertz = self.datasets.iter().flat_map(|dataset| &dataset.bands).map(|band| band.frequency / 1e9);
        let lowest = gigahertz.clone().reduce(f64::min)?;
        let highest = gigahertz.reduce(f64::max)?;
        (highest > WIDEST_FREQUENCY_RATIO * lowest)
            .then(|| format!("the data run from {lowest:.1} to {highest:.1} GHz, but one image stands for all of them"))
    }

    /// The visibilities, each averaged over its scan.
    pub fn averages(&self) -> impl Iterator<Item = Average<'_>> {
        self.visibilities.iter().map(|&Visibility { dataset, mean, .. }| Average {
            dataset,
            mjd: self.datasets[dataset].target.mjd,
            time: mean.time,
            stations: mean.stations.map(|station| self.datasets[dataset].stations[station].name.as_str()),
            uv: mean.uv,
            value: [mean.value.re, mean.value.im],
            sigma: mean.sigma,
        })
    }

    /// How many terms there are.
    pub fn counts(&self) -> Counts {
        Counts {
            rows: self.rows.iter().sum(),
            visibilities: self.visibilities.len(),
            closure_phases: self.triangles.len(),
            log_closure_amplitudes: self.quadrangles.len(),
            polarised_fractions: None,
        }
    }

    /// What a user should know about how the files were read, and what may make their averages misleading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The mean frequency of the datasets that give one, in Hz.
    pub fn frequency(&self) -> Option<f64> {
        let known: Vec<f64> = self.datasets.iter().filter_map(Dataset::frequency).collect();
        (!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64)
    }

    /// Each visibility's (u, v), in wavelengths.
    pub(super) fn baselines(&self) -> Vec<[f64; 2]> {
        self.visibilities.iter().map(|visibility| visibility.mean.uv).collect()
    }

    /// Each visibility's frequency in Hz, if its file gives it.
    pub(super) fn frequencies(&self) -> Vec<Option<f64>> {
        self.visibilities
            .iter()
            .map(|visibility| self.datasets[visibility.dataset].frequency_of(&visibility.mean))
            .collect()
    }
}

/// The plain mean of one baseline's `rows`, with the share `noise` of its amplitude added to its error in quadrature.
fn average(rows: &[&Row], noise: f64) -> Row {
    let count = rows.len() as f64;
    let sum = |part: &dyn Fn(&Row) -> f64| rows.iter().map(|row| part(row)).sum::<f64>();
    let value = rows.iter().map(|row| row.value).sum::<Complex64>() / count;
    let thermal_error = sum(&|row| row.sigma.powi(2)).sqrt() / count;
    Row {
        duration: sum(&|row| row.duration),
        uv: [0, 1].map(|axis| sum(&|row| row.uv[axis]) / count),
        value,
        sigma: thermal_error.hypot(noise * value.norm()),
        ..*rows[0]
    }
}
