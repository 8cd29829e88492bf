//! A quick stand-in for the density, learnt from the points at which it has been evaluated.
//!
//! It only proposes: each run of steps on it is accepted or rejected by the true density. So its errors cost time, but
//! do not bias the draws (the surrogate transitions of Liu 2001, Monte Carlo Strategies in Scientific Computing).

use std::f64::consts::TAU;
use std::ops::Range;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::mixture::Mixture;
use super::perceptron::Perceptron;
use super::space::Space;
use super::{Lore, Part, State};

/// The fall from the highest density is learnt as it is up to about this much, and beyond that by its logarithm.
const SOFTENING: f64 = 10.0;
/// Any deeper fall, as to a point that has no valid scene, is learnt as this.
const DEEPEST: f64 = 300.0;
/// The emulator covers the points that are up to this many times as far from the chains' mean as a typical state is.
const REACH: f64 = 5.0;
/// It is of no use if it misjudges the logarithm of the density at half of the chains' own states by more than this.
const WORST_ERROR: f64 = 2.0;

/// One emulated [`Part`] for each day.
pub(super) struct Emulator<'a> {
    space: &'a Space,
    days: Vec<Day>,
}

struct Day {
    /// Its own axes, which follow the shared ones.
    own: Range<usize>,
    /// The Gaussian by which the perceptron's inputs are given unit variance and no correlation.
    frame: Mixture,
    highest: f64,
    perceptron: Perceptron,
}

/// The places on the shared axes and on a day's `own`. An axis that wraps gives a cosine and a sine.
fn features(space: &Space, point: &[f64], own: &Range<usize>) -> Vec<f64> {
    let mut features = Vec::with_capacity(2 * (space.shared + own.len()));
    for axis in (0..space.shared).chain(own.clone()) {
        if space.wraps[axis] {
            features.extend(<[f64; 2]>::from((TAU * point[axis]).sin_cos()));
        } else {
            features.push(point[axis]);
        }
    }
    features
}

/// The perceptron's inputs for some features, unless those lie beyond its reach.
fn inputs(frame: &Mixture, features: &[f64]) -> Option<Vec<f64>> {
    let inputs = frame.deviates(0, features);
    (inputs.iter().map(|input| input * input).sum::<f64>() < REACH * REACH * inputs.len() as f64).then_some(inputs)
}

impl<'a> Emulator<'a> {
    /// The emulator of the `evaluated` points around the chains' recent `states`, and of any `lores` of the days, if it
    /// is good enough to use. It is trained `diligence` times as long as usual.
    pub fn learn(
        space: &'a Space,
        evaluated: &[State],
        states: &[&State],
        lores: &[Lore],
        diligence: usize,
        seed: u64,
    ) -> Option<Self> {
        let day = |number: usize| {
            let own = space.days.get(number).cloned().unwrap_or_default();
            let lore = || lores.get(number).into_iter();
            let states: Vec<&State> = lore().flat_map(|lore| &lore.states).chain(states.iter().copied()).collect();
            let evaluated = || lore().flat_map(|lore| &lore.evaluated).chain(evaluated);
            let features = |state: &State| features(space, &space.point(&state.z), &own);
            let frame = Mixture::gaussian(&states.iter().map(|state| features(state)).collect::<Vec<_>>());
            let highest = evaluated().map(|state| state.parts[number].log_density).fold(f64::MIN, f64::max);
            let example = |state: &State| {
                let fall = (highest - state.parts[number].log_density).min(DEEPEST);
                Some((inputs(&frame, &features(state))?, (fall / SOFTENING).ln_1p()))
            };
            // A chain lingers where the last emulator was too low, so its states give such places more weight.
            let examples: Vec<_> = evaluated().chain(states.iter().copied()).filter_map(example).collect();
            let perceptron = Perceptron::train(&examples, diligence, &mut ChaCha8Rng::seed_from_u64(seed))?;
            let day = Day { own, frame, highest, perceptron };
            let error =
                |state: &&State| (day.guess(space, &space.point(&state.z)) - state.parts[number].log_density).abs();
            let good_guesses = states.iter().map(error).filter(|&error| error < WORST_ERROR).count();
            (2 * good_guesses > states.len()).then_some(day)
        };
        let days: Vec<_> = (0..space.days.len().max(1)).into_par_iter().map(day).collect();
        Some(Self { space, days: days.into_iter().collect::<Option<_>>()? })
    }

    /// Its guess at the logarithm of one `day`'s part at a `point` of the cube.
    pub fn of_day(&self, day: usize, point: &[f64]) -> f64 {
        self.days[day].guess(self.space, point)
    }

    /// Its guess at each day's part at `z`.
    pub fn parts(&self, z: &[f64]) -> Vec<Part> {
        let point = self.space.point(z);
        self.days.iter().map(|day| Part { log_density: day.guess(self.space, &point), squares: 0.0 }).collect()
    }
}

impl Day {
    fn guess(&self, space: &Space, point: &[f64]) -> f64 {
        let inputs = inputs(&self.frame, &features(space, point, &self.own));
        self.highest - inputs.map_or(f64::INFINITY, |inputs| SOFTENING * self.perceptron.output(&inputs).exp_m1())
    }
}
