//! A Gaussian blur along one line of pixels.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rustfft::FftPlanner;

/// A Gaussian is cut off at this many standard deviations, where it is 1e-8 of its peak.
pub(crate) const REACH: f64 = 6.0;
/// Below this variance, in pixels², samples of a Gaussian no longer have its mean and variance.
pub(crate) const NARROW: f64 = 2.0 / 3.0;
/// A kernel of up to this many weights is applied directly. A longer one is quicker by FFT.
const MAX_DIRECT: usize = 128;

/// The shares of a pixel's light that move by `first`, `first` + 1, … pixels.
pub(super) struct Kernel {
    first: isize,
    weights: Vec<f64>,
}

impl Kernel {
    /// A Gaussian with this mean and variance, without the moves of `length` pixels or more, which leave the line.
    pub(super) fn new(mean: f64, variance: f64, length: usize) -> Self {
        if variance < NARROW {
            return Self::narrow(mean, variance);
        }
        let reach = REACH * variance.sqrt();
        let longest = length as f64 - 1.0;
        let first = (mean - reach).ceil().max(-longest) as isize;
        let last = (mean + reach).min(longest).floor() as isize;
        // Light that leaves the line must be lost, so the weights cannot be scaled to their own sum. They are scaled
        // to the sum over all whole moves, which the first two terms of Poisson's summation formula give.
        let sum = (TAU * variance).sqrt() * (1.0 + 2.0 * (-2.0 * PI * PI * variance).exp() * (TAU * mean).cos());
        let weight = |step: isize| (-0.5 * (step as f64 - mean).powi(2) / variance).exp() / sum;
        Self { first, weights: (first..=last).map(weight).collect() }
    }

    /// A kernel with this mean and variance, for a Gaussian too narrow to sample.
    ///
    /// Sharing the light between the two nearest pixels gives the mean, and some variance. Two steps of diffusion, in
    /// each of which a pixel spills a share to both its neighbours, add the rest.
    fn narrow(mean: f64, variance: f64) -> Self {
        const STEPS: usize = 2;
        let fraction = mean - mean.floor();
        let missing_variance = (variance - fraction * (1.0 - fraction)).max(0.0);
        let spill = missing_variance / (2 * STEPS) as f64;
        let mut weights = [0.0; 2 * STEPS + 2];
        weights[STEPS] = 1.0 - fraction;
        weights[STEPS + 1] = fraction;
        for _ in 0..STEPS {
            let at = |index: Option<usize>| index.and_then(|index| weights.get(index)).copied().unwrap_or(0.0);
            let neighbours = |index: usize| at(index.checked_sub(1)) + at(Some(index + 1));
            weights = std::array::from_fn(|index| (1.0 - 2.0 * spill) * weights[index] + spill * neighbours(index));
        }
        Self { first: mean.floor() as isize - STEPS as isize, weights: weights.to_vec() }
    }

    /// Each move and its share.
    pub(super) fn moves(&self) -> impl Iterator<Item = (isize, f64)> {
        (self.first..).zip(self.weights.iter().copied())
    }

    /// Adds `scale` times the blurred `input` to `output`. Both start at pixel 0.
    pub(super) fn add(&self, input: &[f32], scale: f64, output: &mut [f32]) {
        for (step, weight) in self.moves() {
            let from = input.get((-step).max(0) as usize..).unwrap_or_default();
            let to = output.get_mut(step.max(0) as usize..).unwrap_or_default();
            let weight = (weight * scale) as f32;
            to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
        }
    }

    /// Sets `output` to the blurred `input`.
    pub(super) fn apply(&self, input: &[f32], output: &mut [f32], planner: &mut FftPlanner<f64>) {
        output.fill(0.0);
        if self.weights.len() <= MAX_DIRECT {
            return self.add(input, 1.0, output);
        }
        // The transform is padded to the length of the whole result, so that no light wraps round. A power of two, or
        // three quarters of one, is a length that transforms quickly.
        let full = input.len() + self.weights.len() - 1;
        let length = full.next_multiple_of(full.next_power_of_two() / 4);
        let forward = planner.plan_fft_forward(length);
        let spectrum = |values: &mut dyn Iterator<Item = f64>| {
            let mut spectrum: Vec<_> = values.map(Complex64::from).collect();
            spectrum.resize(length, Complex64::ZERO);
            forward.process(&mut spectrum);
            spectrum
        };
        let mut blurred = spectrum(&mut input.iter().map(|&value| f64::from(value)));
        blurred.iter_mut().zip(spectrum(&mut self.weights.iter().copied())).for_each(|(a, b)| *a *= b);
        planner.plan_fft_inverse(length).process(&mut blurred);

        // Round-off must not make darkness negative.
        let floor = if input.iter().all(|&value| value >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
        let from = blurred[..full].iter().skip((-self.first).max(0) as usize);
        for (to, from) in output.iter_mut().skip(self.first.max(0) as usize).zip(from) {
            *to = (from.re / length as f64).max(floor) as f32;
        }
    }
}
