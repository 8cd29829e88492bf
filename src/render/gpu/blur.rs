//! Blurring pixels on the device.
//!
//! A wide Gaussian has no fine detail, so it is applied to a shrunken copy of the image, which is then enlarged again.
//! Shrinking and enlarging are small Gaussian blurs themselves, and their variances are taken off the beam's. So a pixel
//! costs a few dozen products however wide the beam is.

use super::commands::{Bound, Commands, Order};
use super::memory::{MOST_WORDS, Memory, Role};
use super::pass::{Constants, Pass};
use super::resident::Resident;
use super::task::task;
use crate::picture::blur::{Gaussian, NARROW, REACH, SMOOTH};
use crate::{Context, Result};

/// The image is shrunk until the beam's least standard deviation is from this many pixels to twice as many.
const SHRUNKEN_WIDTH: f64 = 2.0;
/// It is shrunk by no more than this factor, which keeps places exact in `f32`.
const MOST_SHRINKING: f64 = 1024.0;
/// The shrunken image has this margin, which holds the light that leaves the field and is blurred back into it.
const MARGIN: usize = 7;
/// The most products for one pixel. Lavapipe ends an invocation's loops after 65535 turns in all.
const MOST_PRODUCTS: f64 = 30_000.0;
/// So many products take about as long as a ray.
const PRODUCTS_A_RAY: f64 = 20.0;

task! {
    /// One blur, from a source to new pixels. Lengths are in the source's pixels.
    struct Step {
        source: usize,
        columns: usize,
        rows: usize,
        destination: usize,
        new_columns: usize,
        new_rows: usize,
        /// Where the first new pixel lies in the source, and how far apart the new pixels are.
        first_column: f64,
        first_row: f64,
        column_step: f64,
        row_step: f64,
        /// The variance along the rows, and that up the line which moves `slope` columns in each row.
        across: f64,
        upward: f64,
        slope: f64,
        /// Whether rows and columns change places in those three.
        is_turned: bool,
        /// Whether 1 is blurred in place of the value of each pixel that is not blank.
        counts_pixels: bool,
    }
}

pub(super) fn declare(constants: &mut Constants) {
    constants.real("NARROW", NARROW).real("REACH", REACH);
}

impl Step {
    /// The step that leaves an image of this size as it is.
    fn copy([columns, rows]: [usize; 2]) -> Self {
        Self { columns, rows, new_columns: columns, new_rows: rows, column_step: 1.0, row_step: 1.0, ..Self::default() }
    }

    fn new_size(&self) -> [usize; 2] {
        [self.new_columns, self.new_rows]
    }

    /// The most products for one new pixel.
    fn products(&self) -> f64 {
        /// A narrow kernel has this many weights.
        const FEWEST: f64 = 6.0;
        let weights = |variance: f64, count: usize| match variance {
            0.0 => 1.0,
            _ => (2.0 * REACH * variance.sqrt() + 1.0).max(FEWEST).min(count as f64),
        };
        let [along, up] = if self.is_turned { [self.rows, self.columns] } else { [self.columns, self.rows] };
        weights(self.across, along).max(if self.slope == 0.0 { 1.0 } else { 2.0 }) * weights(self.upward, up)
    }
}

/// The steps that blur an image of this size, with no change of its pixels.
fn direct_steps(size: [usize; 2], gaussian: &Gaussian) -> Vec<Step> {
    let copy = Step::copy(size);
    if gaussian.slope() == 0.0 {
        return vec![Step { across: gaussian.across(), ..copy }, Step { upward: gaussian.upward(), ..copy }];
    }
    // The slanted line visits one pixel a row, so it must lie nearer to the columns than to the rows.
    let is_turned = gaussian.transposed().upward() > gaussian.upward();
    let gaussian = if is_turned { gaussian.transposed() } else { *gaussian };
    vec![Step { across: gaussian.across(), upward: gaussian.upward(), slope: gaussian.slope(), is_turned, ..copy }]
}

/// The steps that blur an image of this size.
fn steps([columns, rows]: [usize; 2], gaussian: &Gaussian) -> Vec<Step> {
    let factor = (gaussian.least_variance().sqrt() / SHRUNKEN_WIDTH).clamp(1.0, MOST_SHRINKING).log2().floor().exp2();
    if factor == 1.0 {
        return direct_steps([columns, rows], gaussian);
    }
    let [few_columns, few_rows] = [columns, rows].map(|count| count.div_ceil(factor as usize) + 1 + 2 * MARGIN);
    let outside = -factor * MARGIN as f64;
    let shrinking = SMOOTH * factor * factor;
    let mut steps = vec![
        Step {
            new_columns: few_columns,
            first_column: outside,
            column_step: factor,
            across: shrinking,
            ..Step::copy([columns, rows])
        },
        Step {
            new_rows: few_rows,
            first_row: outside,
            row_step: factor,
            upward: shrinking,
            ..Step::copy([few_columns, rows])
        },
    ];
    steps.extend(direct_steps([few_columns, few_rows], &gaussian.shrunk(factor, 2.0 * SMOOTH)));
    let inside = MARGIN as f64;
    let step = factor.recip();
    steps.extend([
        Step {
            new_rows: rows,
            first_row: inside,
            row_step: step,
            upward: SMOOTH,
            ..Step::copy([few_columns, few_rows])
        },
        Step {
            new_columns: columns,
            first_column: inside,
            column_step: step,
            across: SMOOTH,
            ..Step::copy([few_columns, rows])
        },
    ]);
    steps
}

impl Resident {
    /// Whether the device can blur an image of this size. A long, thin and tilted beam may take it too many products.
    pub(in crate::render) fn can_blur(size: [usize; 2], gaussian: &Gaussian) -> bool {
        let is_within_limits =
            |step: &Step| step.products() <= MOST_PRODUCTS && step.new_columns * step.new_rows <= MOST_WORDS;
        steps(size, gaussian).iter().all(is_within_limits)
    }

    /// These planes as [`Image::blurred`](crate::Image::blurred) makes them, or with `takes_means` as
    /// [`Image::smoothed`](crate::Image::smoothed) does.
    pub(in crate::render) fn blurred(&self, gaussian: &Gaussian, takes_means: bool, context: &Context) -> Result<Self> {
        let gpu = &self.gpu;
        let steps = steps(self.size, gaussian);
        let room = |step: &Step| gpu.memory(Role::Storage, step.new_size().iter().product());
        let between = steps[..steps.len() - 1].iter().map(room).collect::<Result<Vec<_>>>()?;
        let counts = takes_means.then(|| gpu.memory(Role::Storage, self.pixels())).transpose()?;
        let blurred = Self::new(gpu, self.size, self.planes)?;

        let mut commands = Commands::new(gpu, context);
        let chain = Chain { steps: &steps, source: &self.memory, between: &between };
        if let Some(counts) = &counts {
            chain.run(&mut commands, Step { source: self.start, counts_pixels: true, ..Step::default() }, counts)?;
        }
        for plane in 0..self.planes {
            let ends =
                Step { source: self.place(plane, 0), destination: blurred.place(plane, 0), ..Step::copy(self.size) };
            chain.run(&mut commands, ends, &blurred.memory)?;
            if takes_means {
                let bound = Bound {
                    memory: Some(&self.memory),
                    other: counts.as_ref(),
                    results: Some(&blurred.memory),
                    ..Bound::default()
                };
                commands.pass(Pass::TakeMeans, bound, &[Order::light(ends, self.pixels())])?;
            }
        }
        commands.submit()?;
        drop(commands);
        Ok(blurred)
    }
}

/// Steps, each of which blurs what the last has left in a buffer `between` them.
struct Chain<'a> {
    steps: &'a [Step],
    source: &'a Memory,
    between: &'a [Memory],
}

impl<'a> Chain<'a> {
    /// Runs the steps. `ends` says what the first one reads, and where in `results` the last one writes.
    fn run(&self, commands: &mut Commands<'a>, ends: Step, results: &'a Memory) -> Result<()> {
        let sources = std::iter::once(self.source).chain(self.between);
        let destinations = self.between.iter().chain([results]);
        for (number, ((&step, memory), results)) in self.steps.iter().zip(sources).zip(destinations).enumerate() {
            let mut task = step;
            if number == 0 {
                task.source = ends.source;
                task.counts_pixels = ends.counts_pixels;
            }
            if number + 1 == self.steps.len() {
                task.destination = ends.destination;
            }
            let order =
                Order { task, invocations: task.new_columns * task.new_rows, cost: task.products() / PRODUCTS_A_RAY };
            commands.pass(
                Pass::Blur,
                Bound { memory: Some(memory), results: Some(results), ..Bound::default() },
                &[order],
            )?;
        }
        Ok(())
    }
}
