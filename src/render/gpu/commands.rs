//! Running passes. They are gathered into submissions that are as few as may be, yet each too short for a watchdog.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, mpsc};

use super::device::{Gpu, STORAGE_BINDINGS};
use super::memory::{Memory, Role, bytes};
use super::pass::{Code, Pass, Pipeline};
use super::stopwatch::Stopwatch;
use super::task::{GROUP, Task};
use crate::program::Program;
use crate::{Context, Result};

/// The words of a uniform binding, and those to which its start is aligned. Both are wgpu's default limits.
pub(super) const UNIFORM_WORDS: usize = 1 << 14;
const UNIFORM_ALIGNMENT: usize = 64;
/// The most workgroups along one side of a dispatch.
const MOST_GROUPS: usize = 65_535;
/// A submission has no more dispatches than about this, which bounds the buffer of their tasks.
const MOST_STEPS: usize = 256;

/// The buffers that a pass finds under these names. It may leave any out.
#[derive(Clone, Copy, Default)]
pub(super) struct Bound<'a> {
    pub memory: Option<&'a Memory>,
    pub other: Option<&'a Memory>,
    pub results: Option<&'a Memory>,
    pub counters: Option<&'a Memory>,
    /// A program whose panorama and snapshot the pass reads.
    pub program: Option<&'a Program>,
}

impl<'a> Bound<'a> {
    fn buffers(&self) -> [Option<&'a Memory>; STORAGE_BINDINGS] {
        [self.memory, self.other, self.results, self.counters]
    }

    fn is(&self, other: &Self) -> bool {
        let addresses = |bound: &Self| bound.buffers().map(|memory| memory.map(std::ptr::from_ref));
        addresses(self) == addresses(other)
            && self.program.map(std::ptr::from_ref) == other.program.map(std::ptr::from_ref)
    }
}

/// A task, with the invocations that do it.
pub(super) struct Order<T> {
    pub task: T,
    pub invocations: usize,
    /// The work of each invocation, in rays of the plainest scene. It is 0 if that is too little to matter.
    pub cost: f64,
}

impl<T> Order<T> {
    /// A task whose work is too little to matter.
    pub fn light(task: T, invocations: usize) -> Self {
        Self { task, invocations, cost: 0.0 }
    }
}

struct Dispatch<'a> {
    pipeline: Arc<Pipeline>,
    bound: Bound<'a>,
    /// Where its tasks and its other uniforms start, in bytes.
    offsets: [u32; 2],
    groups: [u32; 2],
}

/// Commands that have not yet been submitted.
pub(super) struct Commands<'a> {
    gpu: &'a Gpu,
    context: &'a Context,
    /// Ranges of words to be set to 0 before any dispatch.
    clears: Vec<(&'a Memory, usize)>,
    dispatches: Vec<Dispatch<'a>>,
    uniforms: Vec<u32>,
    /// The one costly pipeline among the dispatches, and its work.
    load: Option<(Arc<Pipeline>, f64)>,
    /// While this is set, each submission is timed.
    stopwatch: Option<&'a Stopwatch>,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &'a Gpu, context: &'a Context) -> Self {
        Self {
            gpu,
            context,
            clears: Vec::new(),
            dispatches: Vec::new(),
            uniforms: Vec::new(),
            load: None,
            stopwatch: None,
        }
    }

    /// Sets the first words of `memory` to 0, before any pass that has not yet been submitted.
    pub fn clear(&mut self, memory: &'a Memory, words: usize) {
        self.clears.push((memory, words));
    }

    /// Runs one of the passes that need no uniforms but their tasks.
    pub fn pass<T: Task>(&mut self, pass: Pass, bound: Bound<'a>, orders: &[Order<T>]) -> Result<()> {
        self.dispatch(Code::Fixed(pass), bound, &[], orders)
    }

    /// Runs `code` for all `orders` in one dispatch, or in several if one would take too long. Its second uniform
    /// binding holds `numbers`.
    pub fn dispatch<T: Task>(
        &mut self,
        code: Code,
        bound: Bound<'a>,
        numbers: &[u32],
        orders: &[Order<T>],
    ) -> Result<()> {
        let groups_of = |order: &Order<T>| order.invocations.div_ceil(GROUP);
        let all = orders.iter().map(groups_of).max().unwrap_or(0);
        if all == 0 {
            return Ok(());
        }
        let pipeline = self.gpu.pipeline(code, orders.len())?;
        let mut first = 0;
        while first < all {
            // This is the work of one workgroup of each task that is not yet done.
            let unfinished = orders.iter().filter(|order| groups_of(order) > first);
            let work = unfinished.map(|order| order.cost * GROUP as f64).sum::<f64>();
            let mut groups = (all - first).min(MOST_GROUPS);
            if work > 0.0 {
                groups = groups.min(self.room(&pipeline, work)?);
                let done = |order: &Order<T>| order.invocations.saturating_sub(first * GROUP).min(groups * GROUP);
                let work = orders.iter().map(|order| order.cost * done(order) as f64).sum::<f64>();
                self.load.get_or_insert((pipeline.clone(), 0.0)).1 += work;
            }
            let tasks = self.start_uniform();
            self.uniforms.extend([first as u32, 0, 0, 0]);
            orders.iter().for_each(|order| order.task.pack(&mut self.uniforms));
            let offsets = [tasks, self.start_uniform()];
            self.uniforms.extend_from_slice(numbers);
            let sides = [groups as u32, orders.len() as u32];
            self.dispatches.push(Dispatch { pipeline: pipeline.clone(), bound, offsets, groups: sides });
            first += groups;
        }
        Ok(())
    }

    /// How many times `work` of a pipeline still fits in this submission. If that is none, it starts the next.
    fn room(&mut self, pipeline: &Arc<Pipeline>, work: f64) -> Result<usize> {
        let is_full = self.load.as_ref().is_some_and(|(loaded, load)| {
            !Arc::ptr_eq(loaded, pipeline) || load + work > pipeline.budget() || self.dispatches.len() > MOST_STEPS
        });
        if is_full {
            self.submit()?;
        }
        let load = self.load.as_ref().map_or(0.0, |(_, load)| *load);
        Ok(((pipeline.budget() - load) / work).max(1.0) as usize)
    }

    /// Pads the uniforms to where a binding may start, and gives that place in bytes.
    fn start_uniform(&mut self) -> u32 {
        self.uniforms.resize(self.uniforms.len().next_multiple_of(UNIFORM_ALIGNMENT), 0);
        bytes(self.uniforms.len()) as u32
    }

    /// Runs what `record` dispatches in submissions that hold nothing else, and times each with `stopwatch`.
    pub fn timed(&mut self, stopwatch: &'a Stopwatch, record: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.submit()?;
        self.stopwatch = Some(stopwatch);
        let outcome = record(self).and_then(|()| self.submit());
        self.stopwatch = None;
        outcome
    }

    /// Runs all the commands so far, and waits for them.
    pub fn submit(&mut self) -> Result<()> {
        self.submit_then(|_| ())
    }

    /// The same, with the commands that `finally` encodes at the end, such as copies.
    pub fn submit_then(&mut self, finally: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<()> {
        let (mut encoder, _uniforms) = self.encode()?;
        finally(&mut encoder);
        self.run(encoder.finish())
    }

    /// Runs all the commands so far, and gives `take` the words that they leave in some `parts` of buffers, end to end.
    pub fn read<T>(&mut self, parts: &[(&Memory, Range<usize>)], take: impl FnOnce(&[u32]) -> T) -> Result<T> {
        static SERIAL: AtomicU32 = AtomicU32::new(1);
        let gpu = self.gpu;
        // A number that is new with each reading goes along, so that what an earlier one left cannot pass for this.
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        let serial_place = self.uniforms.len();
        self.uniforms.push(serial);
        let words = parts.iter().map(|(_, range)| range.len()).sum::<usize>() + 1;
        let readback = gpu.memory(Role::Readback, words)?;
        let (mut encoder, uniforms) = self.encode()?;
        let mut place = 0;
        for (memory, range) in parts.iter().cloned().chain([(&uniforms, serial_place..serial_place + 1)]) {
            encoder.copy_buffer_to_buffer(
                &memory.buffer,
                bytes(range.start),
                &readback.buffer,
                bytes(place),
                bytes(range.len()),
            );
            place += range.len();
        }
        let (sender, mapped) = mpsc::channel();
        encoder.map_buffer_on_submit(&readback.buffer, wgpu::MapMode::Read, ..bytes(words), move |outcome| {
            drop(sender.send(outcome));
        });
        self.run(encoder.finish())?;

        // The submission has ended, so this thread's wait or another's has made the mapping, or is making it.
        mapped.recv().map_err(|error| gpu.failure(error))?.map_err(|error| gpu.failure(error))?;
        let view = readback.buffer.get_mapped_range(..bytes(words)).map_err(|error| gpu.failure(error))?;
        let taken = match bytemuck::cast_slice(&view).split_last() {
            Some((&last, words)) if last == serial => Ok(take(words)),
            _ => Err(gpu.failure("it dropped a submission")),
        };
        drop(view);
        readback.buffer.unmap();
        taken
    }

    /// Encodes the commands so far. The buffer of their uniforms must be kept until they are submitted.
    fn encode(&mut self) -> Result<(wgpu::CommandEncoder, Memory)> {
        self.context.check()?;
        let gpu = self.gpu;
        let uniforms = gpu.memory(Role::Uniform, self.uniforms.len() + UNIFORM_WORDS)?;
        gpu.write(&uniforms, 0, &self.uniforms);
        self.uniforms.clear();

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        for (memory, words) in self.clears.drain(..) {
            encoder.clear_buffer(&memory.buffer, 0, Some(bytes(words)));
        }
        if self.dispatches.is_empty() {
            return Ok((encoder, uniforms));
        }
        let timestamp_writes = self.stopwatch.and_then(Stopwatch::writes);
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        for alike in self.dispatches.chunk_by(|one, next| one.bound.is(&next.bound)) {
            let bindings = self.bind(&uniforms, &alike[0].bound)?;
            for Dispatch { pipeline, offsets, groups: [across, tasks], .. } in alike {
                pass.set_pipeline(&pipeline.compiled);
                pass.set_bind_group(0, &bindings, offsets);
                pass.dispatch_workgroups(*across, 1, *tasks);
            }
        }
        drop(pass);
        self.dispatches.clear();
        Ok((encoder, uniforms))
    }

    fn bind(&self, uniforms: &Memory, bound: &Bound) -> Result<wgpu::BindGroup> {
        let size = wgpu::BufferSize::new(bytes(UNIFORM_WORDS));
        let window = wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &uniforms.buffer, offset: 0, size });
        let storage = bound.buffers().into_iter().zip(&self.gpu.unused).map(|(given, unused)| given.unwrap_or(unused));
        let pyramid = self.gpu.pyramid(bound.program.and_then(|program| program.panorama.as_ref()));
        let grid = self.gpu.grid(bound.program.and_then(|program| program.grid.as_ref()))?;
        let resources = [window.clone(), window]
            .into_iter()
            .chain(storage.map(|memory| memory.buffer.as_entire_binding()))
            .chain([&pyramid].into_iter().chain(&grid).map(wgpu::BindingResource::TextureView));
        let entries: Vec<_> =
            resources.zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &self.gpu.bindings, entries: &entries };
        Ok(self.gpu.device.create_bind_group(&descriptor))
    }

    fn run(&mut self, commands: wgpu::CommandBuffer) -> Result<()> {
        let took = self.gpu.run(commands)?;
        let Some((pipeline, work)) = self.load.take() else { return Ok(()) };
        pipeline.learn(work, took, self.gpu.submission_time);
        self.stopwatch.map_or(Ok(()), |stopwatch| stopwatch.lap(self.gpu, took))
    }
}
