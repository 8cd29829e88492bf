//! The link between a long call and its caller: remarks and progress go out, and a request to stop comes in.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// The most remarks to keep that differ only in their numbers. A sweep could otherwise make one for each point.
const MOST_ALIKE: usize = 3;

/// Something that the user should know about work that goes on all the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// A choice that was made for the user, such as a fall-back to the processor.
    Note(String),
    /// A reason to doubt the result, or a setting that has no effect.
    Warning(String),
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Note(text) => write!(formatter, "note: {text}"),
            Self::Warning(text) => write!(formatter, "warning: {text}"),
        }
    }
}

impl Remark {
    fn differs_only_in_numbers_from(&self, other: &Self) -> bool {
        let is_word = |part: &&str| part.trim_start_matches(['(', '`']).starts_with(char::is_alphabetic);
        let [ours, theirs] = [self, other].map(Self::to_string);
        ours.split(' ').filter(is_word).eq(theirs.split(' ').filter(is_word))
    }
}

type Listener = dyn Fn(&Remark) + Send + Sync;

/// Collects the remarks of a call, passes on its progress, and lets any thread cancel it.
///
/// A clone shares the remarks and the cancellation of the original.
///
/// ```
/// use gullstrand::{Backend, Context, Renderer, Scene};
///
/// let context = Context::new().on_remark(|remark| eprintln!("{remark}"));
/// let renderer = Renderer::new(Backend::Cpu)?.in_context(&context);
/// context.cancel();
/// assert!(renderer.image(&Scene::default()).is_err());
/// # Ok::<(), gullstrand::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Context {
    remarks: Arc<Mutex<Vec<Remark>>>,
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
    progress: Option<Arc<dyn Fn(f64) + Send + Sync>>,
    interrupt: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Context {
    /// A context that keeps its remarks until they are [taken](Self::take_remarks).
    pub fn new() -> Self {
        Self::default()
    }

    /// Has `listener` called with each remark as it is made.
    #[must_use]
    pub fn on_remark(self, listener: impl Fn(&Remark) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Has `progress` called with the share of the work that is done, from 0 to 1.
    #[must_use]
    pub fn on_progress(self, progress: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    /// Has `interrupt` asked now and then whether to stop. While it says yes, calls end as if they were cancelled.
    #[must_use]
    pub fn cancel_when(self, interrupt: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { interrupt: Some(Arc::new(interrupt)), ..self }
    }

    /// Makes every call in this context end soon with an error. No partial file is left.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether calls in this context have been asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.interrupt.as_ref().is_some_and(|interrupt| interrupt())
    }

    /// Makes a [`Remark::Note`], unless it has been made already.
    pub fn note(&self, text: impl fmt::Display) {
        self.remark(Remark::Note(text.to_string()));
    }

    /// Makes a [`Remark::Warning`], unless it has been made already.
    pub fn warn(&self, text: impl fmt::Display) {
        self.remark(Remark::Warning(text.to_string()));
    }

    /// The remarks that were made since this was last called, in order.
    pub fn take_remarks(&self) -> Vec<Remark> {
        std::mem::take(&mut lock(&self.remarks))
    }

    /// The same context for a part of the work, whose own progress is not the caller's.
    pub(crate) fn without_progress(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }

    /// The same context for work behind the scenes, whose remarks and progress nobody hears.
    pub(crate) fn unheard(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), interrupt: self.interrupt.clone(), ..Self::default() }
    }

    /// Moves the remarks so far to another context.
    pub(crate) fn pass_remarks_to(&self, other: &Self) {
        if !Arc::ptr_eq(&self.remarks, &other.remarks) {
            self.take_remarks().into_iter().for_each(|remark| other.remark(remark));
        }
    }

    fn remark(&self, remark: Remark) {
        let mut remarks = lock(&self.remarks);
        if remarks.contains(&remark)
            || remarks.iter().filter(|earlier| earlier.differs_only_in_numbers_from(&remark)).count() >= MOST_ALIKE
        {
            return;
        }
        remarks.push(remark.clone());
        // The listener may itself use the context, so the lock is let go first.
        drop(remarks);
        if let Some(listener) = &self.listener {
            listener(&remark);
        }
    }

    /// What [`cancel`](Self::cancel) sets, for a loop that has no time for a whole [`check`](Self::check).
    pub(crate) fn cancellation(&self) -> &AtomicBool {
        &self.cancelled
    }

    /// Fails if the work has been cancelled. A long loop calls this on each turn.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Failed("the rendering was interrupted".into())) } else { Ok(()) }
    }

    /// Tells the caller that `share` of the work is done.
    pub(crate) fn report_progress(&self, share: f64) {
        if let Some(progress) = &self.progress {
            progress(share);
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").field("remarks", &lock(&self.remarks)).finish_non_exhaustive()
    }
}

/// Locks a mutex even if another thread panicked while it held it. That is safe for every lock in this library, since
/// none guards data that can be left half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_dropped_and_other_remarks_are_not() {
        let context = Context::new();
        for point in [1, 1, 2, 3, 4, 5] {
            context.warn(format_args!("point {point} is dark"));
        }
        context.note("the CPU renders");
        let said: Vec<_> = context.take_remarks().iter().map(Remark::to_string).collect();
        let dark = |point| format!("warning: point {point} is dark");
        assert_eq!(said, [dark(1), dark(2), dark(3), "note: the CPU renders".into()]);
        assert!(context.take_remarks().is_empty());
    }
}
