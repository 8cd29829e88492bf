//! Scan averages and the closure quantities that they form, as eht-imaging's minimal sets.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::Serialize;

use super::dataset::Row;
use super::{Dataset, within};
use crate::{Error, Result};

/// A longer gap, in hours, starts a new scan.
const SCAN_GAP: f64 = 0.0165;
/// In a longer scan, in hours, the baselines turn too far for an average to stand for one point.
const LONG_SCAN: f64 = 0.5;

/// Datasets reduced to what a model is tested against. Each is averaged and closed on its own.
#[derive(Clone, Debug)]
pub struct Observation {
    /// The datasets, without their rows.
    pub(super) datasets: Vec<Dataset>,
    pub(super) visibilities: Vec<Visibility>,
    pub(super) triangles: Vec<Triangle>,
    pub(super) quadrangles: Vec<Quadrangle>,
    rows: usize,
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
}

/// One baseline's average over a scan, with the systematic noise in its error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visibility {
    pub dataset: usize,
    pub mean: Row,
}

impl Visibility {
    /// The amplitude without the bias of noise, if any signal is left.
    pub fn debiased(&self) -> Option<f64> {
        let power = self.mean.value.norm_sqr() - self.mean.sigma.powi(2);
        (power > 0.0).then(|| power.sqrt())
    }
}

/// A closure quantity of `N` stations.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closure<const N: usize> {
    pub stations: [usize; N],
    /// The places of its visibilities: ab, bc and ca of a triangle; ab, cd, ad and bc of a quadrangle.
    pub legs: [usize; N],
    pub value: f64,
    pub sigma: f64,
}

/// arg(V_ab V_bc V_ca), in radians. As a < b < c, the last leg is stored reversed.
pub(super) type Triangle = Closure<3>;
/// ln(|V_ab| |V_cd| / |V_ad| |V_bc|).
pub(super) type Quadrangle = Closure<4>;

impl Triangle {
    fn new(stations: [usize; 3], legs: [usize; 3], visibilities: &[Visibility]) -> Self {
        let means = legs.map(|leg| visibilities[leg].mean);
        let variance: f64 = means.iter().map(|mean| mean.sigma.powi(2) / mean.value.norm_sqr()).sum();
        Self { stations, legs, value: Self::phase(means.map(|mean| mean.value)), sigma: variance.sqrt() }
    }

    fn phase([ab, bc, ac]: [Complex64; 3]) -> f64 {
        (ab * bc * ac.conj()).arg()
    }

    /// The closure phase of a model's visibilities.
    pub fn of(&self, model: &[Complex64]) -> f64 {
        Self::phase(self.legs.map(|leg| model[leg]))
    }

    /// The signed root of 2 (1 − cos Δ)/σ².
    pub fn residual(&self, predicted: f64) -> f64 {
        let difference = self.value - predicted;
        2.0 * (0.5 * (difference - TAU * (difference / TAU).round())).sin() / self.sigma
    }
}

impl Quadrangle {
    const SIGNS: [f64; 4] = [1.0, 1.0, -1.0, -1.0];

    fn new(stations: [usize; 4], legs: [usize; 4], visibilities: &[Visibility]) -> Self {
        let (mut value, mut variance) = (0.0, 0.0);
        for (leg, sign) in legs.map(|leg| visibilities[leg]).into_iter().zip(Self::SIGNS) {
            let amplitude = leg.debiased().unwrap_or(leg.mean.sigma);
            let noise = (leg.mean.sigma / amplitude).powi(2);
            value += sign * (amplitude.ln() + noise / 2.0);
            variance += noise;
        }
        Self { stations, legs, value, sigma: variance.sqrt() }
    }

    /// The log closure amplitude of a model's visibilities.
    pub fn of(&self, model: &[Complex64]) -> f64 {
        let [ab, cd, ad, bc] = self.legs.map(|leg| model[leg].norm_sqr().max(1e-100));
        0.5 * (ab * cd / (ad * bc)).ln()
    }

    pub fn residual(&self, predicted: f64) -> f64 {
        (self.value - predicted) / self.sigma
    }
}

impl Observation {
    /// The systematic noise that the EHT's analyses add, as a share of each amplitude.
    pub const DEFAULT_NOISE: f64 = 0.01;

    /// Averages each scan, adds the share `noise` of each amplitude to its error, and forms the closure quantities.
    pub fn new(datasets: impl IntoIterator<Item = Dataset>, noise: f64) -> Result<Self> {
        within("the noise", noise, 0.0..=1.0, "of each amplitude")?;
        let mut observation = Self {
            datasets: Vec::new(),
            visibilities: Vec::new(),
            triangles: Vec::new(),
            quadrangles: Vec::new(),
            rows: 0,
            warnings: Vec::new(),
        };
        for mut dataset in datasets {
            let mut rows = std::mem::take(&mut dataset.rows);
            rows.sort_by(|a, b| a.time.total_cmp(&b.time));
            let mut longest = 0.0_f64;
            for scan in rows.chunk_by(|a, b| b.time - a.time <= SCAN_GAP) {
                longest = longest.max(scan[scan.len() - 1].time - scan[0].time);
                observation.add_scan(scan, noise);
            }
            if longest > LONG_SCAN {
                observation.warnings.push(format!(
                    "{} runs for {longest:.1} h with no gap of a minute, and is averaged over all of it as one scan",
                    dataset.name
                ));
            }
            observation.rows += rows.len();
            observation.datasets.push(dataset);
        }
        if observation.datasets.is_empty() {
            return Err(Error::input("an observation needs at least one dataset"));
        }
        Ok(observation)
    }

    fn add_scan(&mut self, scan: &[Row], noise: f64) {
        let mut baselines: BTreeMap<[usize; 2], Vec<&Row>> = BTreeMap::new();
        for row in scan {
            baselines.entry(row.stations).or_default().push(row);
        }
        let places: BTreeMap<[usize; 2], usize> = baselines.keys().copied().zip(self.visibilities.len()..).collect();
        for (stations, rows) in baselines {
            let count = rows.len() as f64;
            let sum = |part: &dyn Fn(&Row) -> f64| rows.iter().map(|row| part(row)).sum::<f64>();
            let value = rows.iter().map(|row| row.value).sum::<Complex64>() / count;
            let mean = Row {
                time: scan[0].time,
                duration: sum(&|row| row.duration),
                stations,
                uv: [0, 1].map(|axis| sum(&|row| row.uv[axis]) / count),
                value,
                sigma: (sum(&|row| row.sigma.powi(2)).sqrt() / count).hypot(noise * value.norm()),
            };
            self.visibilities.push(Visibility { dataset: self.datasets.len(), mean });
        }
        self.close(&places);
    }

    /// Forms a scan's closure quantities. All use its first station a, and each other baseline gives one of each kind.
    fn close(&mut self, places: &BTreeMap<[usize; 2], usize>) {
        let mut present: Vec<usize> = places.keys().flatten().copied().collect();
        present.sort_unstable();
        present.dedup();
        let a = present[0];
        let leg = |first: usize, second: usize| places.get(&[first.min(second), first.max(second)]).copied();
        let mut others: Vec<[usize; 2]> = places.keys().copied().filter(|pair| pair[0] != a).collect();

        self.triangles.extend(others.iter().filter_map(|&[b, c]| {
            Some(Triangle::new([a, b, c], [leg(a, b)?, leg(b, c)?, leg(a, c)?], &self.visibilities))
        }));
        others.sort_unstable_by_key(|&[c, b]| [b, c]);
        self.quadrangles.extend(others.iter().filter_map(|&[c, b]| {
            // d is the next station after c, going round those between a and b.
            let next = present[present.partition_point(|&station| station <= c)];
            let d = Some(if next == b { present[1] } else { next }).filter(|&d| d != c)?;
            Some(Quadrangle::new([a, b, c, d], [leg(a, b)?, leg(c, d)?, leg(a, d)?, leg(b, c)?], &self.visibilities))
        }));
    }

    /// How many terms there are.
    pub fn counts(&self) -> Counts {
        Counts {
            rows: self.rows,
            visibilities: self.visibilities.len(),
            closure_phases: self.triangles.len(),
            log_closure_amplitudes: self.quadrangles.len(),
        }
    }

    /// What may make the averages misleading.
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

    /// The residual of each closure phase and then of each log closure amplitude, given a model's visibilities.
    pub(super) fn closure_residuals(&self, model: &[Complex64]) -> Vec<f64> {
        let phases = self.triangles.iter().map(|triangle| triangle.residual(triangle.of(model)));
        phases.chain(self.quadrangles.iter().map(|quadrangle| quadrangle.residual(quadrangle.of(model)))).collect()
    }
}
