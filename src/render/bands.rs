//! Cutting a picture into bands of rows, which are made in parallel and handed on in order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, PoisonError};

use super::renderer::Renderer;
use crate::context::lock;
use crate::scene::{Samples, Scene};
use crate::source::Shape;
use crate::{Context, Error, Result};

/// The pixels of a band on a GPU, which must be enough to fill it.
const GPU_PIXELS: usize = 1 << 20;
/// The threads that feed a GPU. While one waits for it, another plans its next band and a third writes the file.
const GPU_FEEDERS: usize = 3;
/// The pixels of a band on the processor, which must stay in its cache. A ray through a volume takes some ten times as
/// long, so that band is smaller, to keep the progress and the sharing of work as fine.
const CPU_PIXELS: usize = 1 << 16;
const CPU_VOLUME_PIXELS: usize = 1 << 13;
/// Even a small picture is cut into this many bands for each thread, so that the threads end at about the same time.
const LEAST_BANDS_A_THREAD: usize = 4;
/// Each thread may be this many bands ahead of the one that is next to be handed on. More would only take memory.
const LEAD_A_THREAD: usize = 4;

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
    /// Only a few bands exist at a time, so memory does not grow with the picture. They suit a GPU if `is_for_gpu`.
    pub(super) fn stream<T: Send>(
        &self,
        scene: &Scene,
        is_for_gpu: bool,
        direction: Direction,
        make: impl Fn(&Range<usize>) -> Result<T> + Sync,
        sink: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let threads = match (self.route.is_one_of_many, is_for_gpu) {
            (true, _) => 1,
            (false, true) => GPU_FEEDERS,
            (false, false) => rayon::current_num_threads(),
        };
        let height = scene.image.size.height;
        let rows = band_rows(scene, is_for_gpu, threads);
        let mut bands: Vec<_> = (0..height).step_by(rows).map(|row| row..height.min(row + rows)).collect();
        if direction == Direction::Downwards {
            bands.reverse();
        }

        let threads = threads.min(bands.len());
        let line = Line {
            state: Mutex::default(),
            moved: Condvar::new(),
            sink: Mutex::new(sink),
            lead: LEAD_A_THREAD * threads,
        };
        let work = || line.work(&bands, &make, self.context());
        if is_for_gpu {
            // These mostly wait, so they are threads of their own and take none from the pool.
            std::thread::scope(|scope| {
                (1..threads).for_each(|_| drop(scope.spawn(work)));
                work();
            });
        } else {
            rayon::in_place_scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(|_| work()));
                work();
            });
        }
        lock(&line.state).failure.take().map_or(Ok(()), Err)
    }
}

/// Bands on their way from the threads that make them to the sink.
struct Line<T, S> {
    state: Mutex<State<T>>,
    /// Signals that a band has been handed on, or that the work has stopped.
    moved: Condvar,
    sink: Mutex<S>,
    /// The most bands that may have been begun and not yet handed on.
    lead: usize,
}

struct State<T> {
    begun: usize,
    handed_on: usize,
    /// The bands that wait for an earlier one, by their numbers.
    ready: BTreeMap<usize, T>,
    failure: Option<Error>,
}

impl<T> Default for State<T> {
    fn default() -> Self {
        Self { begun: 0, handed_on: 0, ready: BTreeMap::new(), failure: None }
    }
}

impl<T, S: FnMut(T) -> Result<()>> Line<T, S> {
    /// Makes bands until none is left or one has failed.
    fn work(&self, bands: &[Range<usize>], make: impl Fn(&Range<usize>) -> Result<T>, context: &Context) {
        /// Stops the other threads if this one panics, since they might wait for its band for ever.
        struct Alarm<'a, T, S>(&'a Line<T, S>);
        impl<T, S> Drop for Alarm<'_, T, S> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.fail(Error::Failed("a thread has panicked".into()));
                }
            }
        }
        let _alarm = Alarm(self);
        while let Some(number) = self.next(bands.len()) {
            let made = context.check().and_then(|()| make(&bands[number]));
            let report = |handed_on: usize| context.report_progress(handed_on as f64 / bands.len() as f64);
            if let Err(error) = made.and_then(|band| self.deliver(number, band, report)) {
                self.fail(error);
            }
        }
    }

    /// The number of the next of `count` bands to make, once there is room for it.
    fn next(&self, count: usize) -> Option<usize> {
        let is_over = |state: &State<T>| state.begun == count || state.failure.is_some();
        let must_wait = |state: &mut State<T>| !is_over(state) && state.begun >= state.handed_on + self.lead;
        let mut state = self.moved.wait_while(lock(&self.state), must_wait).unwrap_or_else(PoisonError::into_inner);
        if is_over(&state) {
            return None;
        }
        state.begun += 1;
        Some(state.begun - 1)
    }

    /// Leaves a band to wait for its turn, and hands on all those whose turn it is.
    fn deliver(&self, number: usize, band: T, report: impl Fn(usize)) -> Result<()> {
        let mut state = lock(&self.state);
        state.ready.insert(number, band);
        // While one thread hands a band on, it is neither ready nor counted, so no other thread finds one to hand on.
        loop {
            let turn = state.handed_on;
            let Some(band) = state.ready.remove(&turn) else { return Ok(()) };
            drop(state);
            lock(&self.sink)(band)?;
            report(turn + 1);
            state = lock(&self.state);
            state.handed_on += 1;
            self.moved.notify_all();
        }
    }
}

impl<T, S> Line<T, S> {
    fn fail(&self, error: Error) {
        lock(&self.state).failure.get_or_insert(error);
        self.moved.notify_all();
    }
}

/// The rows in each band of the scene's picture, if so many `threads` make them.
fn band_rows(scene: &Scene, is_for_gpu: bool, threads: usize) -> usize {
    let size = scene.image.size;
    let pixels = match (is_for_gpu, scene.source.kind.shape()) {
        (true, _) => GPU_PIXELS,
        (false, Shape::Empty | Shape::Surface) => CPU_PIXELS,
        (false, Shape::Volume | Shape::Plasma) => CPU_VOLUME_PIXELS,
    };
    let least_bands = if is_for_gpu || threads == 1 { 1 } else { LEAST_BANDS_A_THREAD * threads };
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
