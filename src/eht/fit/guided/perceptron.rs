//! A small neural network, which fits a smooth function of a dozen or two numbers from some thousands of examples.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::eht::fit::product::{Rows, add_times, dot, in_vectors};

/// The width of each of its two hidden layers. Wider ones fit a posterior hardly better, and take longer.
const WIDTH: usize = 64;
/// The examples of one update, how often each is shown on average, and the least and most updates.
const BATCH: usize = 64;
const SHOWINGS: usize = 60;
const UPDATES: RangeInclusive<usize> = 300..=20_000;
/// The size of the first update. It falls evenly to 0.
const FIRST_RATE: f64 = 0.01;
/// The share by which each update renews the running means of the slope and of its square (Adam; Kingma and Ba 2015).
const RENEWALS: [f64; 2] = [0.1, 0.01];
/// An error beyond this pulls no harder, so that a few wild examples do not spoil the rest.
const LARGEST_PULL: f64 = 0.1;

/// Each layer's weights have a row for each input and then one for a constant 1, and a column for each output.
pub(super) struct Perceptron {
    layers: [Vec<f64>; 3],
}

/// A smooth ramp, and its slope.
#[inline(always)]
fn ramp(x: f64) -> [f64; 2] {
    let root = (x * x + 1.0).sqrt();
    [0.5 * (x + root - 1.0), 0.5 * (1.0 + x / root)]
}

impl Perceptron {
    /// The perceptron that comes near some `examples`, each with its inputs and its output, if there are any. It
    /// is trained `diligence` times as long as usual.
    pub fn train(examples: &[(Vec<f64>, f64)], diligence: usize, random: &mut ChaCha8Rng) -> Option<Self> {
        let size = examples.first()?.0.len();
        let mut layers = [[WIDTH, size], [WIDTH, WIDTH], [1, WIDTH]].map(|[outputs, inputs]| {
            let weight = |_| 0.5 * random.sample::<f64, _>(StandardNormal) / (inputs as f64).sqrt();
            (0..outputs * (inputs + 1)).map(weight).collect::<Vec<f64>>()
        });
        let mut means = layers.each_ref().map(|layer| vec![[0.0; 2]; layer.len()]);
        let updates = diligence * (examples.len() * SHOWINGS / BATCH).clamp(*UPDATES.start(), *UPDATES.end());
        for update in 0..updates {
            let batch: Vec<_> = (0..BATCH).map(|_| &examples[random.random_range(0..examples.len())]).collect();
            let rate = FIRST_RATE * (1.0 - update as f64 / updates as f64);
            let slopes = slopes(&layers, &batch);
            for ((layer, slopes), means) in layers.iter_mut().zip(slopes).zip(&mut means) {
                for ((weight, slope), [mean, square]) in layer.iter_mut().zip(slopes).zip(means) {
                    *mean += RENEWALS[0] * (slope - *mean);
                    *square += RENEWALS[1] * (slope * slope - *square);
                    *weight -= rate * *mean / (*square + f64::MIN_POSITIVE).sqrt();
                }
            }
        }
        Some(Self { layers })
    }

    pub fn output(&self, inputs: &[f64]) -> f64 {
        let [first, second, last] = &self.layers;
        in_vectors!(dot(last, &hidden(second, &hidden(first, inputs))) + last[WIDTH])
    }
}

/// The values of a hidden `layer` that has these `inputs`.
#[inline(always)]
fn hidden(layer: &[f64], inputs: &[f64]) -> [f64; WIDTH] {
    let rows = layer.as_chunks::<WIDTH>().0;
    let mut sums = rows[inputs.len()];
    for (weights, input) in rows.iter().zip(inputs) {
        add_times(&mut sums, *input, weights);
    }
    for sum in &mut sums {
        *sum = ramp(*sum)[0];
    }
    sums
}

/// The slope of the error over a `batch` of examples in each weight. Each table of values has a row for each example.
fn slopes([first, second, last]: &[Vec<f64>; 3], batch: &[&(Vec<f64>, f64)]) -> [Vec<f64>; 3] {
    let by_example = |numbers| Rows { numbers, width: <[f64]>::len(numbers) / BATCH };
    let times = |values: &[f64], weights: Rows| {
        let columns = Rows { numbers: values, width: values.len() / BATCH }.transposed();
        Rows { numbers: &columns, width: BATCH }.against(weights, false)
    };
    // This gives a hidden layer's values, with the constant after them, and their slopes.
    let hidden = |layer: &[f64], inputs: &[f64]| {
        let mut slopes = times(inputs, Rows { numbers: layer, width: WIDTH });
        let mut values = vec![1.0; (WIDTH + 1) * BATCH];
        for (sums, values) in slopes.chunks_mut(WIDTH).zip(values.chunks_mut(WIDTH + 1)) {
            sums.iter_mut().zip(values).for_each(|(sum, value)| [*value, *sum] = ramp(*sum));
        }
        (values, slopes)
    };
    // This carries the pulls on a layer's outputs back to the sums of the hidden layer before it.
    let back = |layer: &[f64], pulls: &[f64], slopes: Vec<f64>| {
        let outputs = pulls.len() / BATCH;
        let weights = Rows { numbers: &layer[..WIDTH * outputs], width: outputs }.transposed();
        let pulls = times(pulls, Rows { numbers: &weights, width: WIDTH });
        slopes.iter().zip(pulls).map(|(slope, pull)| slope * pull).collect::<Vec<f64>>()
    };
    let inputs: Vec<f64> = batch.iter().flat_map(|(inputs, _)| inputs.iter().copied().chain([1.0])).collect();
    let (first_values, first_slopes) = hidden(first, &inputs);
    let (second_values, second_slopes) = hidden(second, &first_values);
    let pull = |(values, (_, wanted)): (&[f64], &&(Vec<f64>, f64))| {
        let output: f64 = values.iter().zip(last).map(|(value, weight)| value * weight).sum();
        (output - wanted).clamp(-LARGEST_PULL, LARGEST_PULL)
    };
    let last_pulls: Vec<f64> = second_values.chunks(WIDTH + 1).zip(batch).map(pull).collect();
    let second_pulls = back(last, &last_pulls, second_slopes);
    let first_pulls = back(second, &second_pulls, first_slopes);
    [
        by_example(&inputs).against(by_example(&first_pulls), false),
        by_example(&first_values).against(by_example(&second_pulls), false),
        // One output's slopes are the same row or column, and are quicker as a row.
        by_example(&last_pulls).against(by_example(&second_values), false),
    ]
}
