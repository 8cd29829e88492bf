//! The visibilities of many scenes in one trip to the device: their fans' rays, and the sums of waves over them.

use super::commands::{Bound, Commands, Order};
use super::counters::Counters;
use super::device::Gpu;
use super::memory::{MOST_WORDS, Role};
use super::pass::Pass;
use super::sample::Tracer;
use super::task::{Allocator, MOST_TASKS, words_of};
use super::tile::{ALONG_FAN, CELL_WORDS, REPORT_WORDS, Rays, SPOKE_WORDS};
use super::waves::{LONGEST_LINE, Waves, complex_sums};
use crate::program::Program;
use crate::render::fan::{Fan, Placed, Sums, TAIL_RAYS, plane_count};
use crate::render::job::Statistics;
use crate::{Context, Result};

/// The words of one ray besides its channels: its area, its distance and its report.
const RAY_WORDS: usize = 2 + REPORT_WORDS;

impl Gpu {
    /// How many scenes of a fan fit in one batch, if they are like `program`. It is 0 if the fan is too large for the
    /// device.
    pub(in crate::render) fn fans_a_batch(fan: &Fan, program: &Program) -> usize {
        let rays = fan.cells.len() + TAIL_RAYS;
        let planes = plane_count(program);
        let wave_words = 2 * (fan.waves.len() + 1);
        let ray_words = RAY_WORDS + program.variant.output.width();
        let each = fan.headings.len() * (ray_words * rays + planes * (fan.grid_points + wave_words) + SPOKE_WORDS);
        let is_short = rays + fan.grid_points <= LONGEST_LINE;
        if is_short { (MOST_WORDS / (each + CELL_WORDS * rays + wave_words)).min(MOST_TASKS / planes) } else { 0 }
    }

    /// The sums of each scene of one batch, whose programs share a shader.
    pub(in crate::render) fn fan_sums(
        &self,
        fan: &Fan,
        scenes: &[(Program, Placed)],
        context: &Context,
    ) -> Result<Vec<(Sums, Statistics)>> {
        let spokes = fan.headings.len();
        // A last wave that has no phase sums the flux in the field.
        let wave_count = fan.waves.len() + 1;
        let mut given: Vec<u32> = words_of(fan.waves.iter().flat_map(|wave| wave.to_array()).chain([0.0; 2])).collect();
        let mut tasks = Vec::new();
        for (_, placed) in scenes {
            let entries = given.len();
            for spoke in &placed.spokes {
                let [origin, heading] = [placed.origin, spoke.heading];
                given.extend(words_of([origin.x, origin.y, heading.x, heading.y, spoke.critical, spoke.edge]));
            }
            let cells = given.len();
            let all_cells = fan.cells[placed.cells.clone()].iter().chain(fan.tail);
            given.extend(words_of(all_cells.flat_map(|cell| [cell.start, cell.end, cell.node, cell.weight])));
            let rays_in_field = spokes * placed.cells.len();
            let rays = rays_in_field + spokes * TAIL_RAYS;
            tasks.push(Rays {
                aim: ALONG_FAN,
                rays,
                rays_in_field,
                entries,
                entry_count: spokes,
                cells,
                ..Rays::default()
            });
        }

        let mut room = Allocator { used: given.len() };
        let planes = plane_count(&scenes[0].0);
        let channels = scenes[0].0.variant.output.width();
        // Each plane has the flux of each spoke, and then the sum of each wave.
        let plane_words = spokes + 2 * wave_count;
        let result_words = planes * plane_words;
        let mut spreading = Vec::new();
        let mut sums = Vec::new();
        for (number, (task, (_, placed))) in tasks.iter_mut().zip(scenes).enumerate() {
            *task = Rays {
                values: room.take(channels * task.rays),
                value_stride: task.rays,
                areas: room.take(task.rays),
                distances: room.take(task.rays),
                reports: room.take(REPORT_WORDS * task.rays),
                columns: fan.grid_points,
                steps_a_length: placed.steps_a_length,
                counters: number * Counters::WORDS,
                ..*task
            };
            for plane in 0..planes {
                let spread = Rays {
                    values: task.values + plane * task.value_stride,
                    planes: room.take(spokes * fan.grid_points),
                    results: number * result_words + plane * plane_words,
                    ..*task
                };
                spreading.push(Order::light(spread, spokes));
                sums.push(Waves {
                    waves: 0,
                    wave_count,
                    lines: task.entries,
                    line_count: spokes,
                    line_words: SPOKE_WORDS,
                    start_scale: placed.steps_a_length,
                    fluxes: spread.planes,
                    line_length: fan.grid_points,
                    parts: room.take(2 * wave_count * spokes),
                    results: spread.results + spokes,
                });
            }
        }
        let counter_words = scenes.len() * Counters::WORDS;
        let memory = self.memory(Role::Storage, room.used)?;
        let results = self.memory(Role::Storage, scenes.len() * result_words)?;
        let counters = self.memory(Role::Storage, counter_words)?;
        self.write(&memory, 0, &given);

        let programs: Vec<_> = scenes.iter().map(|(program, _)| program).collect();
        let loaded = self.load(&programs)?;
        let bound = Bound {
            memory: Some(&memory),
            other: loaded.tables.as_ref(),
            results: Some(&results),
            counters: Some(&counters),
            program: Some(programs[0]),
        };
        let mut tracer = Tracer::new(Commands::new(self, context), bound, &programs, &loaded);
        tracer.commands.clear(&counters, counter_words);
        tracer.trace(tasks, None)?;
        tracer.commands.pass(Pass::Spread, bound, &spreading)?;
        Waves::sum(&mut tracer.commands, bound, &sums)?;

        let parts = [(&counters, 0..counter_words), (&results, 0..scenes.len() * result_words)];
        tracer.commands.read(&parts, |words| {
            let (counted, results) = words.split_at(counter_words);
            let each = Counters::parse(counted).iter().zip(&tracer.ordered).zip(results.chunks(result_words));
            let sums = each.map(|((counters, &ordered), results)| {
                let total = results[..spokes].iter().map(|&bits| f64::from(f32::from_bits(bits))).sum();
                let waves = results.chunks(plane_words).flat_map(|plane| complex_sums(&plane[spokes..])).collect();
                Ok((Sums { waves, total }, counters.statistics(self, ordered)?))
            });
            sums.collect()
        })?
    }
}
