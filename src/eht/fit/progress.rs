//! Telling a fit's caller how far it has come.

use std::sync::atomic::{AtomicUsize, Ordering};

named_enum! {
    /// A part of a fit's work.
    pub enum Stage {
        /// Looking for the deepest minima.
        #[default]
        Search = "searching",
        /// Descending to the bottom of each, with more rays.
        Polish = "polishing",
        /// Sampling the posterior.
        Sample = "sampling",
        /// Integrating the likelihood over the prior.
        Evidence = "weighing",
    }
}

/// The caller's function, which is told a stage and the share of it that is done.
pub(super) type Listener<'a> = &'a (dyn Fn(Stage, f64) + Sync);

/// Counts the finished tasks of one stage, from any thread.
pub(super) struct Meter<'a> {
    listener: Listener<'a>,
    stage: Stage,
    tasks: usize,
    finished: AtomicUsize,
}

impl<'a> Meter<'a> {
    /// Reports that a stage of this many `tasks` has begun.
    pub fn start(listener: Listener<'a>, stage: Stage, tasks: usize) -> Self {
        listener(stage, 0.0);
        Self { listener, stage, tasks, finished: AtomicUsize::new(0) }
    }

    /// Reports that one more task is finished.
    pub fn advance(&self) {
        let finished = self.finished.fetch_add(1, Ordering::Relaxed) + 1;
        (self.listener)(self.stage, finished as f64 / self.tasks as f64);
    }
}
