//! The `gpu` back end: the WGSL shader on a wgpu device, within the default limits.

mod adapter;
mod buffers;
mod device;
mod pipeline;
mod tile;

pub use adapter::{Adapter, adapters};
pub(super) use device::Gpu;

use super::job::{Job, Pixels, Planes, Statistics};
use crate::Result;
use crate::program::Program;

/// The most pixels in a tile of a grid, whose buffers then fit the default limit on a binding.
const TILE_PIXELS: usize = 1 << 20;

impl Gpu {
    /// Does a job, a tile at a time. Several threads may call this at once, so one's read-back overlaps another's rays.
    pub(super) fn run(&self, program: &Program, job: &Job) -> Result<(Planes, Statistics)> {
        self.healthy()?;
        let pipeline = self.pipeline(program.shader())?;
        let mut planes: Planes = (0..program.variant.output.width()).map(|_| Vec::with_capacity(job.count())).collect();
        let mut statistics = Statistics::default();
        let mut done = 0;
        while done < job.count() {
            let tile = Job { pixels: next_tile(job.pixels, done, pipeline.rays(program).min(TILE_PIXELS)), ..*job };
            statistics += tile::run(self, &pipeline, program, &tile, &mut planes)?;
            done += tile.count();
        }
        Ok((planes, statistics))
    }
}

/// About `most` of the pixels that follow the first `done`.
fn next_tile(pixels: Pixels, done: usize, most: usize) -> Pixels {
    const SIDE: usize = tile::GROUP_SIDE;
    match pixels {
        // A list is laid out one workgroup wide, and a dispatch may be at most 65535 workgroups tall.
        Pixels::List(points) => Pixels::List(&points[done..points.len().min(done + most / 2)]),
        Pixels::Grid { corner, columns, rows } => {
            let first = done / columns;
            let fitting = (most / columns).max(1);
            // Whole workgroups leave no invocation idle.
            let rows = (rows - first).min(if fitting < SIDE { fitting } else { fitting / SIDE * SIDE });
            Pixels::Grid { corner: [corner[0], corner[1] + first as f64], columns, rows }
        }
    }
}

#[cfg(test)]
mod needs_gpu {
    use super::*;
    use crate::{Backend, Error, Renderer, Scene};

    fn scene() -> Scene {
        Scene::from_toml("[image]\nsize = 64").unwrap()
    }

    /// `gpu` must give an error with `words`, and `auto` the CPU's picture with a note.
    fn check(break_gpu: impl Fn() -> Gpu, words: &str) {
        let error = Renderer::assemble(Backend::Gpu, Some(break_gpu())).image(&scene()).unwrap_err();
        assert!(matches!(&error, Error::Device(message) if message.contains(words)), "{error}");
        let auto = Renderer::assemble(Backend::Auto, Some(break_gpu()));
        assert_eq!(auto.image(&scene()).unwrap(), Renderer::new(Backend::Cpu).unwrap().image(&scene()).unwrap());
        let report = auto.take_report();
        assert_eq!(report.backend, Backend::Cpu);
        assert!(report.notes.iter().any(|note| note.contains(words) && note.contains("CPU")), "{:?}", report.notes);
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_lost_device_is_an_error_or_a_stated_fall_back() {
        let lost = || {
            let gpu = Gpu::open(None, false).unwrap();
            gpu.device.destroy();
            gpu
        };
        check(lost, "failed");
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_failed_allocation_is_an_error_or_a_stated_fall_back() {
        let cramped = || {
            let (adapter, found) = adapter::choose(None, false).unwrap();
            let required_limits = wgpu::Limits { max_buffer_size: 8192, ..Default::default() };
            let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
            let (device, queue) = pollster::block_on(found.request_device(&descriptor)).unwrap();
            Gpu::on(adapter, device, queue)
        };
        check(cramped, "size");
    }
}
