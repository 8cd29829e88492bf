//! A small neural network, which fits some smooth functions of a dozen or two numbers from some thousands of examples.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::eht::fit::product::{Rows, add_times, in_vectors};

/// The number of its hidden layers, and their width. Wider ones fit a posterior hardly better, and take longer.
const DEPTH: usize = 3;
const WIDTH: usize = 64;
/// The examples of one update.
pub(super) const BATCH: usize = 64;
/// The size of the first update. It falls evenly to 0.
const FIRST_RATE: f32 = 0.01;
/// The share by which each update renews the running means of the slope and of its square (Adam; Kingma and Ba 2015).
const RENEWALS: [f32; 2] = [0.1, 0.01];

/// What a perceptron learns from.
pub(super) trait Example<const OUTPUTS: usize> {
    fn inputs(&self) -> &[f32];

    /// The slope of its error in each of the `outputs` that the perceptron gives it.
    fn pulls(&self, outputs: &[f32; OUTPUTS]) -> [f32; OUTPUTS];
}

/// Each layer's weights have a row for each input and then one for a constant 1, and a column for each output.
pub(super) struct Perceptron<const OUTPUTS: usize> {
    layers: [Vec<f32>; DEPTH + 1],
}

/// A smooth ramp, and its slope.
#[inline(always)]
fn ramp(x: f32) -> [f32; 2] {
    let root = (x * x + 1.0).sqrt();
    [0.5 * (x + root - 1.0), 0.5 * (1.0 + x / root)]
}

impl<const OUTPUTS: usize> Perceptron<OUTPUTS> {
    /// The perceptron that so many `updates` bring near some `examples`, if there are any.
    pub fn train(examples: &[impl Example<OUTPUTS>], updates: usize, random: &mut ChaCha8Rng) -> Option<Self> {
        let size = examples.first()?.inputs().len();
        let mut own = Self {
            layers: std::array::from_fn(|layer| {
                let inputs = if layer == 0 { size } else { WIDTH };
                let weight = |_| 0.5 * random.sample::<f32, _>(StandardNormal) / (inputs as f32).sqrt();
                (0..Self::outputs_of(layer) * (inputs + 1)).map(weight).collect()
            }),
        };
        let mut means = own.layers.each_ref().map(|layer| [(); 2].map(|()| vec![0.0; layer.len()]));
        for update in 0..updates {
            let batch: Vec<_> = (0..BATCH).map(|_| &examples[random.random_range(0..examples.len())]).collect();
            let rate = FIRST_RATE * (1.0 - update as f32 / updates as f32);
            let slopes = own.slopes(&batch);
            for ((layer, slopes), [means, squares]) in own.layers.iter_mut().zip(slopes).zip(&mut means) {
                in_vectors!(descend(layer, &slopes, means, squares, rate));
            }
        }
        Some(own)
    }

    /// The first `COUNT` outputs for some `inputs`.
    pub fn outputs<const COUNT: usize>(&self, inputs: &[f32]) -> [f32; COUNT] {
        in_vectors!({
            let mut values = hidden(&self.layers[0], inputs);
            for layer in &self.layers[1..DEPTH] {
                values = hidden(layer, &values);
            }
            sums::<OUTPUTS, COUNT>(&self.layers[DEPTH], &values)
        })
    }

    fn outputs_of(layer: usize) -> usize {
        if layer == DEPTH { OUTPUTS } else { WIDTH }
    }

    /// The slope of the error over a `batch` of examples in each weight. Each table has a row for each example.
    fn slopes(&self, batch: &[&impl Example<OUTPUTS>]) -> [Vec<f32>; DEPTH + 1] {
        let weights = |layer: usize| Rows { numbers: &self.layers[layer][..], width: Self::outputs_of(layer) };
        // These are each layer's inputs with the constant after them, and the slopes of each hidden layer's ramps.
        let mut inputs = vec![Vec::new()];
        let mut ramps = Vec::new();
        for example in batch {
            inputs[0].extend_from_slice(example.inputs());
            inputs[0].push(1.0);
        }
        for layer in 0..DEPTH {
            let mut sums = by_example(&inputs[layer]).times(weights(layer));
            inputs.push(in_vectors!(take_ramps(&mut sums)));
            ramps.push(sums);
        }
        let mut pulls = by_example(&inputs[DEPTH]).times(weights(DEPTH));
        for (outputs, example) in pulls.as_chunks_mut().0.iter_mut().zip(batch) {
            *outputs = example.pulls(outputs);
        }
        // The pulls are carried back from each layer to the one before it.
        let mut slopes = [const { Vec::new() }; DEPTH + 1];
        for layer in (0..=DEPTH).rev() {
            slopes[layer] = by_example(&inputs[layer]).against(by_example(&pulls), false);
            if let Some(ramps) = ramps.pop() {
                let Rows { numbers, width } = weights(layer);
                let backwards = Rows { numbers: &numbers[..WIDTH * width], width }.transposed();
                pulls = by_example(&pulls).times(Rows { numbers: &backwards, width: WIDTH });
                pulls.iter_mut().zip(ramps).for_each(|(pull, slope)| *pull *= slope);
            }
        }
        slopes
    }
}

fn by_example(numbers: &[f32]) -> Rows<'_, f32> {
    Rows { numbers, width: numbers.len() / BATCH }
}

/// The first `COUNT` sums of a `layer` that has these `inputs` and so many `COLUMNS`.
#[inline(always)]
fn sums<const COLUMNS: usize, const COUNT: usize>(layer: &[f32], inputs: &[f32]) -> [f32; COUNT] {
    let rows = layer.as_chunks::<COLUMNS>().0;
    let mut sums = [0.0; COUNT];
    sums.copy_from_slice(&rows[inputs.len()][..COUNT]);
    for (weights, input) in rows.iter().zip(inputs) {
        add_times(&mut sums, *input, weights);
    }
    sums
}

/// The values of a hidden `layer` that has these `inputs`.
#[inline(always)]
fn hidden(layer: &[f32], inputs: &[f32]) -> [f32; WIDTH] {
    let mut values = sums::<WIDTH, WIDTH>(layer, inputs);
    for value in &mut values {
        *value = ramp(*value)[0];
    }
    values
}

/// The values of a hidden layer over a batch, with the constant after each row. Its `sums` become the ramps' slopes.
#[inline(always)]
fn take_ramps(sums: &mut [f32]) -> Vec<f32> {
    let mut values = vec![[1.0; WIDTH + 1]; BATCH];
    for (sums, values) in sums.as_chunks_mut::<WIDTH>().0.iter_mut().zip(&mut values) {
        for (sum, value) in sums.iter_mut().zip(values) {
            [*value, *sum] = ramp(*sum);
        }
    }
    values.into_flattened()
}

/// Makes one update of a layer's `weights`, and of the running `means` of their slopes and of their `squares`.
#[inline(always)]
fn descend(weights: &mut [f32], slopes: &[f32], means: &mut [f32], squares: &mut [f32], rate: f32) {
    for (((weight, slope), mean), square) in weights.iter_mut().zip(slopes).zip(means).zip(squares) {
        *mean += RENEWALS[0] * (slope - *mean);
        *square += RENEWALS[1] * (slope * slope - *square);
        *weight -= rate * *mean / (*square + f32::MIN_POSITIVE).sqrt();
    }
}
