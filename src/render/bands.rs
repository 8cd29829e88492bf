//! Cutting a picture into bands of rows, which are made in parallel and handed on in order.

use std::ops::Range;

use rayon::prelude::*;

use super::Renderer;
use crate::Result;
use crate::scene::{Samples, Scene, SourceKind};

/// The order in which bands are handed on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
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
        let (size, threads) = (scene.image.size, rayon::current_num_threads());
        // A band on the processor stays in its cache, and is short enough to share out evenly.
        // One on a GPU must be large enough to fill it.
        let (pixels, least_bands, group) = match self.gpu() {
            Some(_) => (1 << 20, 1, 4),
            None => (
                if scene.source.kind == SourceKind::Flow { 1 << 13 } else { 1 << 16 },
                4 * threads,
                (16 * threads).min(128),
            ),
        };
        let rows = match scene.image.samples {
            // With its margin of one row each way, a band is whole blocks of lanes and whole workgroups.
            Samples::Auto => {
                (pixels / size.width).max(24).min(size.height.div_ceil(least_bands)).next_multiple_of(8) + 6
            }
            Samples::Grid(side) => {
                let pixels = (pixels / (side * side) as usize).max(pixels / 16);
                (pixels / size.width).min(size.height.div_ceil(least_bands)).max(1).next_multiple_of(8)
            }
        };
        let mut bands: Vec<_> = (0..size.height).step_by(rows).map(|row| row..size.height.min(row + rows)).collect();
        if direction == Direction::Downwards {
            bands.reverse();
        }

        let (mut ready, done) = (Vec::new(), std::sync::atomic::AtomicUsize::new(0));
        let make = |band: &Range<usize>| {
            self.context.check()?;
            let made = make(band);
            let done = done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1;
            self.context.report_progress(done as f64 / bands.len() as f64);
            made
        };
        for group in bands.chunks(group) {
            let (sunk, made) = rayon::join(
                || ready.drain(..).try_for_each(&mut sink),
                || group.par_iter().with_max_len(1).map(make).collect::<Result<Vec<T>>>(),
            );
            ready = sunk.and(made)?;
        }
        ready.into_iter().try_for_each(sink)
    }
}
