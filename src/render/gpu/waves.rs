//! Visibilities, summed on the device.

use glam::DVec2;
use num_complex::Complex64;

use super::commands::{Bound, Commands, Order};
use super::device::Gpu;
use super::memory::{MOST_WORDS, Role};
use super::pass::Pass;
use super::task::{Allocator, task, words_of};
use crate::{Context, Image, Result};

/// So many points of a line take about as long as a ray.
const POINTS_A_RAY: f64 = 25.0;
/// The most points on a line, and the most lines. Lavapipe ends an invocation's loops after 65535 turns in all.
pub(super) const LONGEST_LINE: usize = 1 << 15;
/// The most words for the sums along an image's rows. More waves than fit there are taken in turns.
const MOST_PARTS: usize = 1 << 22;

task! {
    /// The sums of some waves over fluxes that lie evenly along lines.
    struct Waves {
        waves: usize,
        wave_count: usize,
        /// The lines' records, how many there are, and the words of each.
        lines: usize,
        line_count: usize,
        line_words: usize,
        /// What turns a line's first point into the unit of length in which its step is given.
        start_scale: f64,
        /// The fluxes, line after line, and how many each line has.
        fluxes: usize,
        line_length: usize,
        /// The room for each wave's sum along each line.
        parts: usize,
        results: usize,
    }
}

impl Waves {
    /// Has `commands` sum the waves of all `tasks`.
    pub(super) fn sum<'a>(commands: &mut Commands<'a>, bound: Bound<'a>, tasks: &[Self]) -> Result<()> {
        let along_lines = |&task: &Self| Order {
            task,
            invocations: task.wave_count.div_ceil(4) * task.line_count,
            cost: task.cost(),
        };
        commands.pass(Pass::SumLines, bound, &tasks.iter().map(along_lines).collect::<Vec<_>>())?;
        let over_lines = |&task: &Self| Order::light(task, 2 * task.wave_count);
        commands.pass(Pass::SumWaves, bound, &tasks.iter().map(over_lines).collect::<Vec<_>>())
    }

    /// The work of four waves along one line. A fit's usual sums are too little to matter, and then share their rays'
    /// submission.
    fn cost(&self) -> f64 {
        /// Any GPU sums this many points in a few milliseconds.
        const FEW_POINTS: usize = 1 << 21;
        let points = self.wave_count * self.line_count * self.line_length;
        if points <= FEW_POINTS { 0.0 } else { self.line_length as f64 / POINTS_A_RAY }
    }
}

/// The sums that the passes have left in `words`.
pub(super) fn complex_sums(words: &[u32]) -> impl Iterator<Item = Complex64> {
    let parts: &[[f32; 2]] = bytemuck::cast_slice(words);
    parts.iter().map(|&[re, im]| Complex64::new(re.into(), im.into()))
}

impl Gpu {
    /// Σ I exp(i k·x) over a finite image for each wave k, in radians a pixel, with x measured from the image's centre.
    /// It gives `None` if the image is too large for the device.
    pub(in crate::render) fn sum_waves(
        &self,
        image: &Image,
        waves: &[DVec2],
        context: &Context,
    ) -> Result<Option<Vec<Complex64>>> {
        const LINE_WORDS: usize = 4;
        let [width, height] = [image.width(), image.height()];
        let at_once = (MOST_PARTS / (2 * height)).min(waves.len()).max(1);
        let mut room = Allocator::default();
        let task = Waves {
            fluxes: room.take(width * height),
            line_length: width,
            lines: room.take(LINE_WORDS * height),
            line_count: height,
            line_words: LINE_WORDS,
            start_scale: 1.0,
            waves: room.take(2 * waves.len()),
            parts: room.take(2 * at_once * height),
            ..Waves::default()
        };
        if room.used > MOST_WORDS || width.max(height) > LONGEST_LINE || waves.is_empty() {
            return Ok(None);
        }
        let memory = self.memory(Role::Storage, room.used)?;
        let results = self.memory(Role::Storage, 2 * waves.len())?;
        let rows =
            (0..height).flat_map(|row| [0.5 - 0.5 * width as f64, row as f64 + 0.5 - 0.5 * height as f64, 1.0, 0.0]);
        let geometry: Vec<_> = words_of(rows.chain(waves.iter().flat_map(DVec2::to_array))).collect();
        self.write(&memory, task.fluxes, bytemuck::cast_slice(image.data()));
        self.write(&memory, task.lines, &geometry);

        let mut commands = Commands::new(self, context);
        let bound = Bound { memory: Some(&memory), results: Some(&results), ..Bound::default() };
        for first in (0..waves.len()).step_by(at_once) {
            let wave_count = at_once.min(waves.len() - first);
            Waves::sum(
                &mut commands,
                bound,
                &[Waves { waves: task.waves + 2 * first, wave_count, results: 2 * first, ..task }],
            )?;
        }
        commands.read(&[(&results, 0..2 * waves.len())], |words| Some(complex_sums(words).collect()))
    }
}
