//! The likelihood of the complex visibilities, integrated over [the gains](super::scan) and any
//! [static misfit](super::structure).

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::Simd;
use num_complex::Complex64;
use serde::Serialize;

use super::anchors::Anchors;
use super::likelihood::{Score, sum_of_squares};
use super::misfit::Misfit;
use super::options::Options;
use super::product::in_vectors;
use super::scan::{Gains, Network, Overlap};
use super::structure::{Step, Structure};
use crate::eht::Observation;
use crate::eht::hands::Predicted;
use crate::lanes::LEVEL;

/// The σ of ln |g| for a gain of which nothing is known. It is so wide that only closure quantities count.
const UNKNOWN_GAIN: f64 = 10.0;
/// The σ that stands for a gain that is known exactly. No data measure a gain this well.
const KNOWN_GAIN: f64 = 1e-8;

/// How far the search for the likeliest static misfit goes.
#[derive(Clone, Copy)]
pub(in crate::eht) struct Care {
    /// It ends after a step that lowers the sum of squares by less than this.
    last_fall: f64,
    most_steps: usize,
    /// Whether all of the work is done in `f64`.
    is_exact: bool,
}

impl Care {
    /// For the search and the chains. A model that is near the data takes three or four steps, and its ln L is then
    /// good to about 0.2.
    pub const QUICK: Self = Self { last_fall: 4.0, most_steps: 6, is_exact: false };
    /// For the numbers that are reported, and for checking the chains.
    pub const FULL: Self = Self { last_fall: 0.01, most_steps: 40, is_exact: true };
}

/// The likeliest amplitude of one station's gain in one scan.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gain {
    /// The place of its dataset in [`Residuals::datasets`](crate::eht::Residuals::datasets).
    pub dataset: usize,
    /// The start of the scan, in hours from the start of that dataset's first day.
    pub time: f64,
    /// The station's name.
    pub station: String,
    /// The factor on every amplitude that it measured.
    pub amplitude: f64,
}

/// One complex number that was measured.
struct Datum {
    value: Complex64,
    /// The variance of each of its parts.
    variance: f64,
    /// The place of its visibility in the observation.
    place: usize,
    /// Which cross hand it is, or `None` for Stokes I.
    hand: Option<usize>,
}

/// What a model and a misfit say of a [`Datum`].
#[derive(Clone, Copy)]
struct Expected {
    /// The sky's visibility: the model's, and any static misfit's so far.
    sky: Complex64,
    /// 1/σ² of each part, with the misfit that is new in each scan.
    weight: f64,
    /// The static misfit's σ.
    scale: f64,
}

struct Scan {
    network: Network,
    /// The places of its visibilities, and of its data.
    places: Range<usize>,
    data: Range<usize>,
}

/// The data of one observation, made ready for this likelihood.
pub(super) struct Marginalised {
    data: Vec<Datum>,
    scans: Vec<Scan>,
    /// Each visibility's baseline, in Gλ.
    lengths: Vec<f64>,
    /// What gives the static misfit's patterns. There are none unless the fit has a misfit.
    anchors: Option<Anchors>,
    knows_gains: bool,
    /// ln L of a model that met every datum with no misfit and with known gains.
    log_ceiling: f64,
}

impl Marginalised {
    /// `theta_g` is the unit, in µas, of the radii over which any static misfit is spread.
    pub fn new(observation: &Observation, options: &Options, is_polarised: bool, theta_g: f64) -> Self {
        let mut data = Vec::new();
        let mut scans = Vec::new();
        for places in &observation.scans {
            let visibilities = &observation.visibilities[places.clone()];
            let first = data.len();
            for (place, visibility) in places.clone().zip(visibilities) {
                data.push(Datum {
                    value: visibility.mean.value,
                    variance: visibility.mean.sigma.powi(2),
                    place,
                    hand: None,
                });
                for cross in visibility.cross.iter().filter(|_| is_polarised) {
                    let variance = cross.sigma.powi(2);
                    data.extend([0, 1].map(|hand| Datum {
                        value: cross.values[hand],
                        variance,
                        place,
                        hand: Some(hand),
                    }));
                }
            }
            let stations = &observation.datasets[visibilities[0].dataset].stations;
            let rows = visibilities.iter().map(|visibility| visibility.mean);
            let baselines: Vec<_> = rows.map(|row| (row.stations, row.value.norm_sqr() / row.sigma.powi(2))).collect();
            let network = Network::new(&baselines, |station| match &options.gain_errors {
                Some(errors) => errors.at(&stations[station].name).max(KNOWN_GAIN),
                None => UNKNOWN_GAIN,
            });
            scans.push(Scan { network, places: places.clone(), data: first..data.len() });
        }
        let baselines = observation.baselines();
        Self {
            log_ceiling: data.iter().map(|datum| -(TAU * datum.variance).ln()).sum(),
            lengths: baselines.iter().map(|[u, v]| u.hypot(*v) / 1e9).collect(),
            anchors: options.misfit.map(|_| Anchors::new(&baselines, theta_g)),
            knows_gains: options.gain_errors.is_some(),
            data,
            scans,
        }
    }

    /// The number of real numbers that the data give, less those that the gains take up.
    pub fn term_count(&self) -> usize {
        let taken = |Scan { network, .. }: &Scan| {
            let amplitudes = if self.knows_gains { 0 } else { network.stations.len().min(network.ends.len()) };
            network.free_phases() + amplitudes
        };
        2 * self.data.len() - self.scans.iter().map(taken).sum::<usize>()
    }

    /// The mean share of the static misfit that its anchors leave open.
    pub fn loose_share(&self) -> f64 {
        self.anchors.as_ref().map_or(0.0, |own| own.left_over.iter().sum::<f64>() / own.left_over.len() as f64)
    }

    /// The likeliest gains for a model of `observation`, and the factor that they put on each visibility's amplitude.
    pub fn gains(&self, observation: &Observation, model: &Predicted, misfit: &Misfit) -> (Vec<Gain>, Vec<f64>) {
        let mut list = Vec::new();
        let mut factors = Vec::new();
        self.score(model, misfit, Care::FULL, &mut |network, gains| {
            let first = &observation.visibilities[factors.len()];
            let stations = &observation.datasets[first.dataset].stations;
            let mut logs: Vec<_> = network.stations.iter().zip(&gains.logs).collect();
            logs.sort_unstable_by_key(|(station, _)| **station);
            list.extend(logs.into_iter().map(|(&station, log)| Gain {
                dataset: first.dataset,
                time: first.mean.time,
                station: stations[station].name.clone(),
                amplitude: log.exp(),
            }));
            factors.extend(network.ends.iter().map(|&ends| gains.on(ends).norm()));
        });
        (list, factors)
    }

    /// The score of a model. `watch` is shown the likeliest gains of each scan in turn.
    pub fn score(
        &self,
        model: &Predicted,
        misfit: &Misfit,
        care: Care,
        watch: &mut dyn FnMut(&Network, &Gains),
    ) -> Score {
        let mut expected = self.expected(model, misfit);
        let mut gains = Gains::default();
        // Wider errors and tighter gains both lower the likelihood. A descent sees that as further residuals.
        let mut penalties = Vec::with_capacity(self.scans.len() + 1);
        let (mut residuals, log_share) = match self.anchors.as_ref().filter(|_| misfit.static_size > 0.0) {
            Some(anchors) => self.fit_structure(&anchors.structure(misfit), care, &mut expected, &mut gains),
            None => (Vec::new(), 0.0),
        };
        penalties.push((-2.0 * log_share).sqrt());
        for scan in &self.scans {
            let log_share = self.solve(scan, &expected, false, &mut gains);
            watch(&scan.network, &gains);
            let mut log_widening = 0.0;
            for (datum, expected) in self.data_of(scan, &expected) {
                let residual = (datum.value - gains.on(scan.ends_of(datum)) * expected.sky) * expected.weight.sqrt();
                residuals.extend([residual.re, residual.im]);
                log_widening -= (datum.variance * expected.weight).min(1.0).ln();
            }
            residuals.extend(scan.network.prior_residuals(&gains));
            penalties.push((2.0 * (log_widening - log_share)).sqrt());
        }
        let squares = sum_of_squares(&residuals);
        let log_likelihood = self.log_ceiling - 0.5 * (squares + sum_of_squares(&penalties));
        residuals.append(&mut penalties);
        Score { residuals, squares, log_likelihood }
    }

    fn expected(&self, model: &Predicted, misfit: &Misfit) -> Vec<Expected> {
        let shape = misfit.shape();
        let expected = |datum: &Datum| {
            let place = datum.place;
            let (share, left_over) = match &self.anchors {
                Some(anchors) => (shape(self.lengths[place]), anchors.left_over[place]),
                None => (0.0, 0.0),
            };
            let (sky, size, static_size) = match datum.hand {
                None => (model.intensity[place], misfit.size, misfit.static_size),
                Some(hand) => (model.cross[place][hand], misfit.polarised_size, 0.0),
            };
            let variance = datum.variance + share * (size * size + left_over * static_size * static_size);
            Expected { sky, weight: variance.recip(), scale: static_size * share.sqrt() }
        };
        self.data.iter().map(expected).collect()
    }

    fn data_of<'a>(&'a self, scan: &Scan, expected: &'a [Expected]) -> impl Iterator<Item = (&'a Datum, &'a Expected)> {
        self.data[scan.data.clone()].iter().zip(&expected[scan.data.clone()])
    }

    /// Finds a scan's likeliest `gains`, as [`Network::solve`] does. If it `is_first_guess`, nothing is yet known of the
    /// static misfit, which then counts as noise.
    fn solve(&self, scan: &Scan, expected: &[Expected], is_first_guess: bool, gains: &mut Gains) -> f64 {
        let mut overlaps = vec![Overlap::default(); scan.places.len()];
        for (datum, &Expected { sky, weight, scale }) in self.data_of(scan, expected) {
            let weight = if is_first_guess { weight / (1.0 + weight * scale * scale) } else { weight };
            let overlap = &mut overlaps[datum.place - scan.places.start];
            overlap.product += datum.value * sky.conj() * weight;
            overlap.power += sky.norm_sqr() * weight;
        }
        scan.network.solve(&overlaps, gains)
    }

    /// Adds the likeliest static misfit to each `expected` sky. It returns its coefficients, and the logarithm of the
    /// share of their prior that the data leave open.
    fn fit_structure(
        &self,
        structure: &Structure,
        care: Care,
        expected: &mut [Expected],
        gains: &mut Gains,
    ) -> (Vec<f64>, f64) {
        let models: Vec<Complex64> = expected.iter().map(|expected| expected.sky).collect();
        let mut coefficients = vec![0.0; structure.count()];
        let mut log_share = 0.0;
        let mut step = structure.step();
        for number in 0..care.most_steps {
            step.start(&coefficients);
            for scan in &self.scans {
                self.solve(scan, expected, number == 0, gains);
                fearless_simd::dispatch!(*LEVEL, simd => self.add_scan(simd, scan, expected, number == 0, gains, &mut step));
            }
            let fall;
            [fall, log_share] = step.take(&mut coefficients, care.is_exact);
            in_vectors!(for ((expected, model), datum) in expected.iter_mut().zip(&models).zip(&self.data) {
                expected.sky = model + structure.visibility(datum.place, &coefficients) * expected.scale;
            });
            if fall < care.last_fall || fall.is_nan() {
                break;
            }
        }
        (coefficients, log_share)
    }

    /// Adds a scan, whose likeliest `gains` have been found, to the equations of a `step` in the static misfit.
    #[inline(always)]
    fn add_scan(
        &self,
        simd: impl Simd,
        scan: &Scan,
        expected: &[Expected],
        is_first_guess: bool,
        gains: &mut Gains,
        step: &mut Step,
    ) {
        let structure = step.structure;
        let mut coupling = scan.network.coupling(gains, structure.width());
        for (datum, &Expected { sky, weight, scale }) in self.data_of(scan, expected) {
            let ends = scan.ends_of(datum);
            let gain = gains.on(ends) * weight.sqrt();
            let residual = datum.value * weight.sqrt() - gain * sky;
            // A gain acts on the whole sky. Until the misfit is known, the datum itself is the best guess at that.
            let trust = if is_first_guess { 1.0 - (1.0 + weight * scale * scale).recip() } else { 0.0 };
            let seen = gain * sky + residual * trust;
            gains.add(ends, seen, residual);
            if datum.hand.is_none() {
                step.add(simd, gain * scale, residual);
                coupling.tie(simd, ends, seen.conj() * gain * scale, structure, datum.place);
            }
        }
        scan.network.eliminate(simd, gains, coupling, &mut step.taken);
    }
}

impl Scan {
    fn ends_of(&self, datum: &Datum) -> [usize; 2] {
        self.network.ends[datum.place - self.places.start]
    }
}
