//! Making the pixels of many tiles at once. Each pass is one dispatch for all of them.

use std::sync::Arc;

use super::commands::{Bound, Commands, Order};
use super::counters::Counters;
use super::device::Gpu;
use super::memory::{MOST_WORDS, Memory, Role};
use super::pass::{Code, Pass};
use super::resident::Resident;
use super::stopwatch::Stopwatch;
use super::task::{Allocator, GROUP, MOST_TASKS, SHARE};
use super::tile::{Laid, Rays, Tile, next_serial};
use crate::program::Program;
use crate::render::job::{Planes, Statistics};
use crate::{Context, Result};

/// The finished pixels of a tile.
pub(in crate::render) struct Sampled {
    pub resident: Resident,
    /// The same on the host, if the tile [is read](Tile::is_read), and otherwise no planes.
    pub planes: Planes,
    pub statistics: Statistics,
    /// Whether any result is above 0.
    pub is_lit: bool,
    /// Whether every channel is finite.
    pub is_finite: bool,
}

impl Gpu {
    /// Makes the pixels of `tiles`, in as few batches as their shaders and their sizes allow.
    pub(in crate::render) fn sample(self: &Arc<Self>, tiles: &[Tile], context: &Context) -> Result<Vec<Sampled>> {
        let mut waiting: Vec<_> = tiles.iter().enumerate().collect();
        let mut done = Vec::new();
        while let Some(&(_, leader)) = waiting.first() {
            let mut words = 0;
            let mut count = 0;
            let joins = |(_, tile): &mut (usize, &Tile)| {
                let is_alike = tile.program.shares_shader_with(&leader.program) && tile.is_read == leader.is_read;
                let joins = is_alike && (count == 0 || (count < MOST_TASKS && words + tile.words() <= MOST_WORDS));
                if joins {
                    words += tile.words();
                    count += 1;
                }
                joins
            };
            let (places, batch): (Vec<_>, Vec<_>) = waiting.extract_if(.., joins).unzip();
            done.extend(places.into_iter().zip(self.sample_batch(&batch, None, context)?));
        }
        done.sort_by_key(|(place, _)| *place);
        Ok(done.into_iter().map(|(_, sampled)| sampled).collect())
    }

    /// Makes a tile with one ray a pixel. Those are traced so many `times` over, with nothing else on the stopwatch.
    pub(in crate::render) fn sample_timed(
        self: &Arc<Self>,
        tile: &Tile,
        stopwatch: &Stopwatch,
        times: usize,
        context: &Context,
    ) -> Result<Sampled> {
        Ok(self.sample_batch(&[tile], Some((stopwatch, times)), context)?.swap_remove(0))
    }

    /// The numbers of some programs, with their spacetimes' tables on the device.
    pub(super) fn load(&self, programs: &[&Program]) -> Result<Loaded> {
        let packed = Program::pack(programs);
        let tables =
            (!packed.tables.is_empty()).then(|| self.memory(Role::Storage, packed.tables.len())).transpose()?;
        tables.iter().for_each(|memory| self.write(memory, 0, bytemuck::cast_slice(&packed.tables)));
        Ok(Loaded { scenes: packed.scenes.into_iter().map(f32::to_bits).collect(), tables })
    }

    /// Makes tiles that share a shader and fit in one buffer.
    fn sample_batch(
        self: &Arc<Self>,
        tiles: &[&Tile],
        timing: Option<(&Stopwatch, usize)>,
        context: &Context,
    ) -> Result<Vec<Sampled>> {
        let mut memory_room = Allocator::default();
        let mut result_room = Allocator::default();
        let laid: Vec<Laid> = tiles
            .iter()
            .enumerate()
            .map(|(number, tile)| tile.lay_out(&mut memory_room, &mut result_room, number))
            .collect();
        let counter_words = 0..tiles.len() * Counters::WORDS;
        let memory = self.memory(Role::Storage, memory_room.used)?;
        let results = Arc::new(self.memory(Role::Storage, result_room.used)?);
        let counters = self.memory(Role::Storage, counter_words.end)?;
        laid.iter().for_each(|laid| self.write(&memory, laid.start, &laid.tile.given()));

        let programs: Vec<_> = tiles.iter().map(|tile| &tile.program).collect();
        let loaded = self.load(&programs)?;
        let bound = Bound {
            memory: Some(&memory),
            results: Some(&results),
            counters: Some(&counters),
            program: Some(programs[0]),
            other: loaded.tables.as_ref(),
        };
        let mut tracer = Tracer::new(Commands::new(self, context), bound, &programs, &loaded);
        tracer.commands.clear(&counters, counter_words.end);
        tracer.trace(laid.iter().map(Laid::first_rays).collect(), timing)?;

        let judged = laid.iter().filter(|laid| laid.base.margin);
        let judged: Vec<_> = judged.map(|laid| Order::light(laid.base, laid.base.pixels)).collect();
        tracer.commands.pass(Pass::Judge, bound, &judged)?;
        tracer.rounds(laid.iter().map(Laid::spoke_rounds).collect(), Pass::SumPatches, |round| {
            GROUP * round.patch_count
        })?;

        // How many rays the refinement takes is known only now. The host asks, so that it can keep submissions short.
        let mut counted = Vec::new();
        if !judged.is_empty() {
            counted =
                tracer.commands.read(&[(&counters, counter_words.clone())], |words| Counters::parse(words).to_vec())?;
        }
        let grids = laid.iter().enumerate().map(|(number, laid)| laid.grid_rounds(counted.get(number))).collect();
        tracer.rounds(grids, Pass::Average, |round| round.rays / (round.side * round.side).max(1))?;
        let finishing: Vec<_> = laid.iter().map(|laid| Order::light(laid.base, in_shares(laid.base.pixels))).collect();
        tracer.commands.pass(Pass::Finish, bound, &finishing)?;

        let read_results = 0..if tiles[0].is_read { result_room.used } else { 0 };
        let Tracer { mut commands, ordered, .. } = tracer;
        commands.read(&[(&counters, counter_words.clone()), (&results, read_results)], |words| {
            let (counted, values) = words.split_at(counter_words.end);
            let sampled = laid.iter().zip(Counters::parse(counted)).zip(ordered).map(|((laid, counters), ordered)| {
                let Rays { results: start, pixels, .. } = laid.base;
                let planes = laid.tile.result_count();
                let read = values.get(start..start + planes * pixels).unwrap_or_default();
                Ok(Sampled {
                    resident: Resident {
                        gpu: self.clone(),
                        memory: results.clone(),
                        start,
                        size: laid.tile.size(),
                        planes,
                    },
                    planes: read.chunks(pixels).map(|plane| bytemuck::cast_slice(plane).to_vec()).collect(),
                    statistics: counters.statistics(self, ordered)?,
                    is_lit: counters.is_lit(),
                    is_finite: counters.is_finite(),
                })
            });
            sampled.collect()
        })?
    }
}

/// The invocations that take so many things between them, [`SHARE`] each.
pub(super) fn in_shares(things: usize) -> usize {
    things.div_ceil(SHARE * GROUP) * GROUP
}

/// What the kernel reads of some programs.
pub(super) struct Loaded {
    /// The numbers of all the scenes, end to end.
    scenes: Vec<u32>,
    /// The tables of their spacetimes, which must be bound as `other`.
    pub tables: Option<Memory>,
}

/// Traces the rays of some programs that share a shader, and counts them.
pub(super) struct Tracer<'a> {
    pub commands: Commands<'a>,
    /// The invocations that have been ordered for each program.
    pub ordered: Vec<usize>,
    bound: Bound<'a>,
    code: Code,
    scenes: &'a [u32],
    costs: Vec<f64>,
}

impl<'a> Tracer<'a> {
    pub fn new(commands: Commands<'a>, bound: Bound<'a>, programs: &[&Program], loaded: &'a Loaded) -> Self {
        Self {
            commands,
            ordered: vec![0; programs.len()],
            bound,
            code: Code::Trace(programs[0].shader()),
            scenes: &loaded.scenes,
            costs: programs.iter().map(|program| program.cost()).collect(),
        }
    }

    /// Traces a task for each program. With a `timing`, the rays are traced that many times on its stopwatch.
    pub fn trace(&mut self, mut tasks: Vec<Rays>, timing: Option<(&'a Stopwatch, usize)>) -> Result<()> {
        let serial = next_serial();
        for (task, ordered) in tasks.iter_mut().zip(&mut self.ordered) {
            task.serial = serial;
            *ordered += task.rays;
        }
        let rays: Vec<_> =
            tasks.iter().zip(&self.costs).map(|(&task, &cost)| Order { task, invocations: task.rays, cost }).collect();
        let trace = |commands: &mut Commands<'a>| commands.dispatch(self.code.clone(), self.bound, self.scenes, &rays);
        match timing {
            Some((stopwatch, times)) => {
                self.commands.timed(stopwatch, |commands| (0..times).try_for_each(|_| trace(commands)))?
            }
            None => trace(&mut self.commands)?,
        }
        let reports: Vec<_> = tasks.iter().map(|&task| Order::light(task, in_shares(task.rays))).collect();
        self.commands.pass(Pass::Count, self.bound, &reports)
    }

    /// Traces each program's rounds side by side, and after each has the pass `gather` take up its rays.
    fn rounds(&mut self, rounds: Vec<Vec<Rays>>, gather: Pass, invocations: fn(&Rays) -> usize) -> Result<()> {
        for round in 0..rounds.iter().map(Vec::len).max().unwrap_or(0) {
            let tasks: Vec<_> = rounds.iter().map(|rounds| rounds.get(round).copied().unwrap_or_default()).collect();
            let gathering: Vec<_> = tasks.iter().map(|task| Order::light(*task, invocations(task))).collect();
            self.trace(tasks, None)?;
            self.commands.pass(gather, self.bound, &gathering)?;
        }
        Ok(())
    }
}
