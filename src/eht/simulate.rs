//! Filling a dataset's rows with a model's visibilities, behind the stations' gains and with thermal noise.

use std::collections::BTreeMap;
use std::f64::consts::{SQRT_2, TAU};

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::dataset::{Dataset, Row};
use super::gains::GainErrors;
use super::hands::{Hand, Hands};
use super::model::Model;
use crate::Result;

/// What draws random numbers. Each has its own stream, so that a seed gives Stokes I the same noise with or without
/// polarisation and gains.
#[derive(Clone, Copy)]
enum Stream {
    Intensity,
    Polarisation,
    Gains,
}

impl Stream {
    fn start(self, seed: u64) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(self as u64);
        random
    }
}

/// Complex Gaussian noise whose parts have a variance of 1, or zeros if there is no generator.
struct Noise(Option<ChaCha8Rng>);

impl Noise {
    fn draw(&mut self) -> Complex64 {
        let mut deviate = || self.0.as_mut().map_or(0.0, |random| random.sample(StandardNormal));
        Complex64::new(deviate(), deviate())
    }
}

impl Dataset {
    /// The same rows and errors with the values of `model`, plus thermal noise if there is a `seed`.
    /// One image stands for every band.
    ///
    /// A polarised model gives all four products. They keep their flags and errors if the dataset has cross hands, and
    /// otherwise each has √2 times the error of Stokes I.
    #[must_use]
    pub fn simulated(self, model: &Model, seed: Option<u64>) -> Self {
        let gains = vec![Complex64::ONE; self.rows.len()];
        self.filled(model, seed, &gains)
    }

    /// As [`simulated`](Self::simulated), where each station has a gain in each scan and band that both its hands
    /// share. Its phase is random and its amplitude log-normal. They are drawn from the `seed`, or from 0 if there is none.
    pub fn simulated_with_gains(self, model: &Model, seed: Option<u64>, errors: &GainErrors) -> Result<Self> {
        errors.check(self.stations.iter())?;
        let mut random = Stream::Gains.start(seed.unwrap_or(0));
        let mut gains = vec![Complex64::ONE; self.rows.len()];
        let mut places: Vec<usize> = (0..self.rows.len()).collect();
        places.sort_by(|&a, &b| self.scan_order(&self.rows[a], &self.rows[b]));
        for scan in places.chunk_by(|&a, &b| self.share_a_scan(&self.rows[a], &self.rows[b])) {
            let mut drawn = BTreeMap::new();
            for &place in scan {
                let [a, b] = self.rows[place].stations.map(|station| {
                    *drawn.entry(station).or_insert_with(|| {
                        let deviate: f64 = random.sample(StandardNormal);
                        let amplitude = (errors.at(&self.stations[station].name) * deviate).exp();
                        Complex64::from_polar(amplitude, TAU * random.random::<f64>())
                    })
                });
                gains[place] = a * b.conj();
            }
        }
        Ok(self.filled(model, seed, &gains))
    }

    /// The dataset with the model's values times each row's factor in `gains`, plus noise.
    fn filled(mut self, model: &Model, seed: Option<u64>, gains: &[Complex64]) -> Self {
        // Each row moves to its band's centre, so that a baseline's bands can be saved with one (u, v) in light seconds.
        for row in &mut self.rows {
            row.uv = row.uv.map(|wavelengths| wavelengths / row.relative_frequency);
            row.relative_frequency = 1.0;
        }
        let baselines: Vec<_> = self.rows.iter().map(|row| row.uv).collect();
        let frequencies: Vec<_> = self.rows.iter().map(|row| self.frequency_of(row)).collect();
        let predicted = model.transform(&baselines, &frequencies);
        let circular = model.transform_circular(&baselines, &frequencies);
        let keeps_errors = self.has_cross_hands();
        let [mut noise, mut further_noise] =
            [Stream::Intensity, Stream::Polarisation].map(|stream| Noise(seed.map(|seed| stream.start(seed))));
        for (place, (row, gain)) in self.rows.iter_mut().zip(gains).enumerate() {
            let intensity = predicted.intensity[place] * gain;
            let error = noise.draw() * row.sigma;
            let old = std::mem::take(&mut row.hands);
            row.value = intensity + error;
            let Some(cross) = predicted.cross.get(place) else { continue };
            let sigma = |hand: Hand| if keeps_errors { Some(hand.measured()?.1) } else { Some(SQRT_2 * row.sigma) };
            let cross = [0, 1].map(|hand| {
                let noisy = |sigma| Hand::new(cross[hand] * gain + further_noise.draw() * sigma, sigma);
                sigma(old.cross[hand]).map_or(Hand::default(), noisy)
            });
            let sigmas = old.parallel.map(sigma);
            let parallel = parallel_hands(row, circular[place] * gain, error, sigmas, &mut further_noise);
            row.hands = Hands { parallel, cross };
        }
        self.cross_hands_fault = None;
        self
    }
}

/// RR and LL with those `sigmas` that are not flagged, given the visibility of Stokes V, and the `error` that the row's
/// Stokes I already has. Where only one hand is left, the row takes it for Stokes I, as the reader of a file does.
fn parallel_hands(
    row: &mut Row,
    circular: Complex64,
    error: Complex64,
    sigmas: [Option<f64>; 2],
    noise: &mut Noise,
) -> [Hand; 2] {
    match sigmas {
        [Some(right), Some(left)] => {
            // The two errors are independent, and their mean is that of Stokes I. This is half their difference.
            let both = right.hypot(left);
            let apart = error * ((right * right - left * left) / (both * both)) + noise.draw() * (right * left / both);
            [Hand::new(row.value + circular + apart, right), Hand::new(row.value - circular - apart, left)]
        }
        [Some(right), None] => {
            row.value += circular;
            [Hand::new(row.value, right), Hand::default()]
        }
        [None, Some(left)] => {
            row.value -= circular;
            [Hand::default(), Hand::new(row.value, left)]
        }
        [None, None] => Default::default(),
    }
}
