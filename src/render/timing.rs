//! Timing rays alone, for the benchmark.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::gpu::{Cover, Stopwatch, Tile};
use super::job::{Job, Statistics, centre, recycle};
use super::{Renderer, cpu};
use crate::program::{Output, Purpose};
use crate::{Result, Scene};

/// The rows that one of the processor's threads takes at a time.
const ROWS_A_JOB: usize = 16;

/// How long some rays took, from their launch until their values lay in the memory of the device that traced them.
pub(crate) struct RayTime {
    /// The time by the host's clock.
    pub waited: Duration,
    /// The time by a GPU's own clock, if it has one that can be believed.
    pub stamped: Option<Duration>,
    /// The rays of one picture.
    pub statistics: Statistics,
}

impl Renderer {
    /// Traces one ray through each pixel of a valid scene, for so many `pictures`, and leaves the last in `values`.
    pub(crate) fn time_rays(&self, scene: &Scene, pictures: usize, values: &mut [f32]) -> Result<RayTime> {
        let size = scene.image.size;
        self.attempt(f64::MAX, |renderer| {
            let program = renderer.program(scene, Purpose::plain(Output::Intensity), None)?;
            if let Some(gpu) = renderer.gpu_of(&program) {
                let cover = Cover::Even { corner: centre(size, 0, 0), columns: size.width, rows: size.height, side: 1 };
                let stopwatch = Stopwatch::new(gpu);
                let tile = Tile { program, cover, spokes: None, is_read: true };
                let sampled = gpu.sample_timed(&tile, &stopwatch, pictures, renderer.context())?;
                values.copy_from_slice(&sampled.planes[0]);
                let (waited, stamped) = stopwatch.times();
                return Ok(RayTime { waited, stamped, statistics: sampled.statistics });
            }
            let trace = |(job, values): (usize, &mut [f32])| {
                let first = job * ROWS_A_JOB;
                let (planes, statistics) =
                    cpu::run(&program, &Job::rows(size, &(first..first + values.len() / size.width), 0, 1));
                values.copy_from_slice(&planes[0]);
                recycle(planes);
                statistics
            };
            let start = Instant::now();
            let mut statistics = Statistics::default();
            for _ in 0..pictures {
                renderer.context().check()?;
                statistics = Statistics::default();
                let jobs = values.par_chunks_mut(ROWS_A_JOB * size.width).enumerate().with_max_len(1);
                jobs.map(trace).collect::<Vec<_>>().into_iter().for_each(|job| statistics += job);
            }
            Ok(RayTime { waited: start.elapsed(), stamped: None, statistics })
        })
    }
}
