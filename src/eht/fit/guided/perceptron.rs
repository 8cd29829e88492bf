//! A small neural network, which fits a smooth function of a dozen or two numbers from some thousands of examples.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The width of each of its two hidden layers. Wider ones fit a posterior hardly better, and take longer.
const WIDTH: usize = 48;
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

/// Each layer's weights have a row for each output, and a column for each input and then for a constant 1.
pub(super) struct Perceptron {
    layers: [DMatrix<f64>; 3],
}

/// A smooth ramp, and its slope.
fn ramp(x: f64) -> [f64; 2] {
    let root = (x * x + 1.0).sqrt();
    [0.5 * (x + root - 1.0), 0.5 * (1.0 + x / root)]
}

impl Perceptron {
    /// The perceptron that comes near some `examples`, each with its inputs and its output, if there are any.
    pub fn train(examples: &[(Vec<f64>, f64)], random: &mut ChaCha8Rng) -> Option<Self> {
        let size = examples.first()?.0.len();
        let mut layers = [[WIDTH, size], [WIDTH, WIDTH], [1, WIDTH]].map(|[outputs, inputs]| {
            let weight = |_| 0.5 * random.sample::<f64, _>(StandardNormal) / (inputs as f64).sqrt();
            DMatrix::from_vec(outputs, inputs + 1, (0..outputs * (inputs + 1)).map(weight).collect())
        });
        let mut means = layers.each_ref().map(|layer| vec![[0.0; 2]; layer.len()]);
        let updates = (examples.len() * SHOWINGS / BATCH).clamp(*UPDATES.start(), *UPDATES.end());
        for update in 0..updates {
            let batch: Vec<_> = (0..BATCH).map(|_| &examples[random.random_range(0..examples.len())]).collect();
            let rate = FIRST_RATE * (1.0 - update as f64 / updates as f64);
            let slopes = slopes(&layers, &batch);
            for ((layer, slopes), means) in layers.iter_mut().zip(slopes).zip(&mut means) {
                for ((weight, slope), [mean, square]) in
                    layer.as_mut_slice().iter_mut().zip(slopes.as_slice()).zip(means)
                {
                    *mean += RENEWALS[0] * (slope - *mean);
                    *square += RENEWALS[1] * (slope * slope - *square);
                    *weight -= rate * *mean / (*square + f64::MIN_POSITIVE).sqrt();
                }
            }
        }
        Some(Self { layers })
    }

    pub fn output(&self, inputs: &[f64]) -> f64 {
        let hidden = |layer: &DMatrix<f64>, inputs: &[f64]| {
            let mut sums = [0.0; WIDTH];
            for (weights, input) in layer.as_slice().as_chunks::<WIDTH>().0.iter().zip(inputs.iter().chain(&[1.0])) {
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * input);
            }
            sums.map(|sum| ramp(sum)[0])
        };
        let [first, second, last] = &self.layers;
        let values = hidden(second, &hidden(first, inputs));
        last.as_slice().iter().zip(values.iter().chain(&[1.0])).map(|(weight, value)| weight * value).sum()
    }
}

/// The slope of the error over a `batch` of examples in each weight. Each matrix of values has a column for each example.
fn slopes([first, second, last]: &[DMatrix<f64>; 3], batch: &[&(Vec<f64>, f64)]) -> [DMatrix<f64>; 3] {
    let inputs = batch.iter().flat_map(|(inputs, _)| inputs.iter().copied().chain([1.0]));
    let inputs = DMatrix::from_vec(first.ncols(), BATCH, inputs.collect());
    // This gives a hidden layer's values, with the constant after them, and their slopes.
    let hidden = |layer: &DMatrix<f64>, inputs: &DMatrix<f64>| {
        let mut slopes = layer * inputs;
        let mut values = vec![1.0; (WIDTH + 1) * BATCH];
        for (sums, values) in slopes.as_mut_slice().chunks_mut(WIDTH).zip(values.chunks_mut(WIDTH + 1)) {
            sums.iter_mut().zip(values).for_each(|(sum, value)| [*value, *sum] = ramp(*sum));
        }
        (DMatrix::from_vec(WIDTH + 1, BATCH, values), slopes)
    };
    // This carries the pulls on a layer's outputs back to the sums of the hidden layer before it.
    let back = |layer: &DMatrix<f64>, pulls: &DMatrix<f64>, mut slopes: DMatrix<f64>| {
        let pulls = &layer.transpose() * pulls;
        for (slopes, pulls) in slopes.as_mut_slice().chunks_mut(WIDTH).zip(pulls.as_slice().chunks(WIDTH + 1)) {
            slopes.iter_mut().zip(pulls).for_each(|(slope, pull)| *slope *= pull);
        }
        slopes
    };
    let (first_values, first_slopes) = hidden(first, &inputs);
    let (second_values, second_slopes) = hidden(second, &first_values);
    let mut last_pulls = last * &second_values;
    for (pull, (_, wanted)) in last_pulls.as_mut_slice().iter_mut().zip(batch) {
        *pull = (*pull - wanted).clamp(-LARGEST_PULL, LARGEST_PULL);
    }
    let second_pulls = back(last, &last_pulls, second_slopes);
    let first_pulls = back(second, &second_pulls, first_slopes);
    [(first_pulls, inputs), (second_pulls, first_values), (last_pulls, second_values)]
        .map(|(pulls, values)| &pulls * values.transpose())
}
