//! A quick stand-in for the density, learnt from the points at which it has been evaluated.
//!
//! It only proposes: each run of steps on it is accepted or rejected by the true density. So its errors cost time, but
//! do not bias the draws (the surrogate transitions of Liu 2001, Monte Carlo Strategies in Scientific Computing).
//!
//! A likelihood has narrow, bent ridges, which take very many examples to learn. But it is a sum of squared residuals, and
//! those are smooth. So the network gives the fall from the highest density as a sum of squares too, and is made to predict
//! a [sketch](super::sketch) of the residuals as well. That tells it far more of each point than one number does.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::mixture::Mixture;
use super::perceptron::{BATCH, Example, Perceptron};
use super::sketch::SUMS;
use super::space::Space;
use super::{Lore, Part, State};

/// The fall from the highest density is learnt as it is up to about this much, and beyond that by its logarithm.
const SOFTENING: f32 = 10.0;
/// Any deeper fall, as to a point that has no valid scene, is learnt as this.
const DEEPEST: f64 = 300.0;
/// The emulator covers the points that are up to this many times as far from the chains' mean as a typical state is.
const REACH: f64 = 5.0;
/// It is of no use if it misjudges the logarithm of the density at half of the chains' own states by more than this.
const WORST_ERROR: f64 = 2.0;
/// The network's first outputs give the [`fall`], and the others the sketch.
const TERMS: usize = 16;
const OUTPUTS: usize = TERMS + SUMS;
/// The outputs are of about this much less size than the residuals, which suits a network that starts small.
const SCALE: f32 = 2.0;
/// A larger error in the softened fall, or in a sum of the sketch, pulls no harder. A few wild examples would otherwise
/// spoil the rest.
const LARGEST_PULL: f32 = 0.1;
const LARGEST_SKETCH_PULL: f32 = 0.3;
/// The weight of each sum of the sketch against that of the fall.
const SKETCH_WEIGHT: f32 = 0.1;
/// How often each example is shown on average, and the least and the most updates.
const SHOWINGS: usize = 18;
const UPDATES: RangeInclusive<usize> = 300..=12_000;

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
    perceptron: Perceptron<OUTPUTS>,
}

/// A point at which the density is known.
struct Known {
    inputs: Vec<f32>,
    /// How far the logarithm of the density is below the highest.
    fall: f32,
    /// Its sketch less a typical one, over the [`SCALE`]. A point that has no valid scene has none.
    sketch: Option<[f32; SUMS]>,
}

/// The fall that the network's first outputs stand for: the first as it is, and the squares of the others.
fn fall(outputs: &[f32]) -> f32 {
    SOFTENING * outputs[0] + 0.5 * outputs[1..TERMS].iter().map(|output| (SCALE * output).powi(2)).sum::<f32>()
}

impl Example<OUTPUTS> for Known {
    fn inputs(&self) -> &[f32] {
        &self.inputs
    }

    fn pulls(&self, outputs: &[f32; OUTPUTS]) -> [f32; OUTPUTS] {
        // Deep in the density's tails, an error matters less.
        let weight = |fall: f32| SOFTENING / (SOFTENING + fall.max(0.0));
        let guess = fall(outputs);
        let error = (weight(self.fall) / weight(guess)).ln() + guess.min(0.0) / SOFTENING;
        let pull = error.clamp(-LARGEST_PULL, LARGEST_PULL) * weight(guess);
        let mut pulls = [0.0; OUTPUTS];
        pulls[0] = pull;
        for term in 1..TERMS {
            pulls[term] = pull * outputs[term] * (SCALE * SCALE / SOFTENING);
        }
        if let Some(sketch) = &self.sketch {
            let weight = SKETCH_WEIGHT * weight(self.fall);
            for ((pull, output), sum) in pulls[TERMS..].iter_mut().zip(&outputs[TERMS..]).zip(sketch) {
                *pull = weight * (output - sum).clamp(-LARGEST_SKETCH_PULL, LARGEST_SKETCH_PULL);
            }
        }
        pulls
    }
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
fn inputs(frame: &Mixture, features: &[f64]) -> Option<Vec<f32>> {
    let inputs = frame.deviates(0, features);
    let is_within_reach = inputs.iter().map(|input| input * input).sum::<f64>() < REACH * REACH * inputs.len() as f64;
    is_within_reach.then(|| inputs.iter().map(|&input| input as f32).collect())
}

impl<'a> Emulator<'a> {
    /// The emulator of the `evaluated` points around the chains' recent `states`, and of any `lores` of the days, if it
    /// is good enough to use.
    pub fn learn(space: &'a Space, evaluated: &[State], states: &[&State], lores: &[Lore], seed: u64) -> Option<Self> {
        let day = |number: usize| {
            let own = space.days.get(number).cloned().unwrap_or_default();
            let lore = || lores.get(number).into_iter();
            let states: Vec<&State> = lore().flat_map(|lore| &lore.states).chain(states.iter().copied()).collect();
            let evaluated = || lore().flat_map(|lore| &lore.evaluated).chain(evaluated);
            let features = |state: &State| features(space, &space.point(&state.z), &own);
            let frame = Mixture::gaussian(&states.iter().map(|state| features(state)).collect::<Vec<_>>());
            let highest = evaluated().map(|state| state.parts[number].log_density).fold(f64::MIN, f64::max);
            let typical: [f32; SUMS] = std::array::from_fn(|sum| {
                states.iter().map(|state| state.parts[number].sketch.0[sum]).sum::<f32>() / states.len() as f32
            });
            let example = |state: &State| {
                let Part { log_density, sketch, .. } = state.parts[number];
                let sketch = std::array::from_fn(|sum| (sketch.0[sum] - typical[sum]) / SCALE);
                Some(Known {
                    inputs: inputs(&frame, &features(state))?,
                    fall: (highest - log_density).min(DEEPEST) as f32,
                    sketch: log_density.is_finite().then_some(sketch),
                })
            };
            // A chain lingers where the last emulator was too low, so its states give such places more weight.
            let examples: Vec<_> = evaluated().chain(states.iter().copied()).filter_map(example).collect();
            let updates = (examples.len() * SHOWINGS / BATCH).clamp(*UPDATES.start(), *UPDATES.end());
            let perceptron = Perceptron::train(&examples, updates, &mut ChaCha8Rng::seed_from_u64(seed))?;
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
        self.days.iter().map(|day| Part::bare(day.guess(self.space, &point))).collect()
    }
}

impl Day {
    fn guess(&self, space: &Space, point: &[f64]) -> f64 {
        let inputs = inputs(&self.frame, &features(space, point, &self.own));
        self.highest - inputs.map_or(f64::INFINITY, |inputs| fall(&self.perceptron.outputs::<TERMS>(&inputs)).into())
    }
}
