//! Cutting a picture into bands of rows, which are made in parallel and handed on in order.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::renderer::Renderer;
use crate::Result;
use crate::scene::{Samples, Scene};
use crate::source::Shape;

/// The pixels of a band on a GPU, which must be enough to fill it, and the bands that are made at once there.
const GPU_PIXELS: usize = 1 << 20;
const GPU_BANDS_AT_ONCE: usize = 4;
/// The pixels of a band on the processor, which must stay in its cache. A ray through a volume takes some ten times as
/// long, so that band is smaller, to keep the progress and the sharing of work as fine.
const CPU_PIXELS: usize = 1 << 16;
const CPU_VOLUME_PIXELS: usize = 1 << 13;
/// Even a small picture is cut into this many bands for each thread, so that the threads end at about the same time.
const LEAST_BANDS_A_THREAD: usize = 4;
/// The bands that are made at once on the processor, for each thread and in all. More would only take memory.
const BANDS_AT_ONCE_A_THREAD: usize = 16;
const MOST_BANDS_AT_ONCE: usize = 128;

/// Rays are traced in blocks of up to this many rows, on both the processor and a GPU.
const BLOCK_ROWS: usize = 8;
/// Automatic sampling traces one more row above and below each band. In a band this tall they add under a tenth.
const MARGIN_ROWS: usize = 2;
const LEAST_AUTO_ROWS: usize = 24;
/// A band of pixels with many rays each is made smaller, but by no more than this factor.
const MOST_SHRINKING: usize = 16;

/// The order in which bands are handed on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Upwards,
    Downwards,
}

impl Renderer {
    /// Hands what `make` gives for each band of the scene's rows to `sink`, which works while the next ones are made.
    /// Only a few bands exist at a time, so memory does not grow with the picture.
    pub(super) fn stream<T: Send>(
        &self,
        scene: &Scene,
        direction: Direction,
        make: impl Fn(&Range<usize>) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let height = scene.image.size.height;
        let rows = self.band_rows(scene);
        let mut bands: Vec<_> = (0..height).step_by(rows).map(|row| row..height.min(row + rows)).collect();
        if direction == Direction::Downwards {
            bands.reverse();
        }

        let done = AtomicUsize::new(0);
        let make = |band: &Range<usize>| {
            self.context().check()?;
            let made = make(band);
            self.context().report_progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / bands.len() as f64);
            made
        };
        let at_once = match self.gpu() {
            Some(_) => GPU_BANDS_AT_ONCE,
            None => (BANDS_AT_ONCE_A_THREAD * rayon::current_num_threads()).min(MOST_BANDS_AT_ONCE),
        };
        let mut ready = Vec::new();
        for group in bands.chunks(at_once) {
            let (sunk, made) = rayon::join(
                || ready.drain(..).try_for_each(&mut sink),
                || group.par_iter().with_max_len(1).map(make).collect::<Result<Vec<T>>>(),
            );
            ready = sunk.and(made)?;
        }
        ready.into_iter().try_for_each(sink)
    }

    /// The rows in each band of the scene's picture.
    fn band_rows(&self, scene: &Scene) -> usize {
        let size = scene.image.size;
        let pixels = match (self.gpu(), scene.source.kind.shape()) {
            (Some(_), _) => GPU_PIXELS,
            (None, Shape::Empty | Shape::Surface) => CPU_PIXELS,
            (None, Shape::Volume) => CPU_VOLUME_PIXELS,
        };
        let least_bands = if self.gpu().is_some() { 1 } else { LEAST_BANDS_A_THREAD * rayon::current_num_threads() };
        let most_rows = size.height.div_ceil(least_bands);
        match scene.image.samples {
            Samples::Auto => {
                // With its margin, the band is a whole number of blocks.
                let rows = (pixels / size.width).max(LEAST_AUTO_ROWS).min(most_rows);
                rows.next_multiple_of(BLOCK_ROWS) + BLOCK_ROWS - MARGIN_ROWS
            }
            Samples::Grid(side) => {
                let pixels = pixels / (side as usize).pow(2).min(MOST_SHRINKING);
                (pixels / size.width).min(most_rows).max(1).next_multiple_of(BLOCK_ROWS)
            }
        }
    }
}
