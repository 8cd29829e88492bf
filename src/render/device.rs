//! What traces the rays: a GPU or the processor, and the fall-back from one to the other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::gpu::{Found, Gpu, candidates};
use super::work::REPAYING_WORK;
use crate::{Context, Error, Result, lanes};

named_enum! {
    /// What traces the rays.
    pub enum Backend {
        /// A hardware GPU for a job that is large enough to repay its start, or else the processor, in `f64` where a
        /// scene is beyond `f32`.
        #[default]
        Auto = "auto",
        /// The shader, on the best adapter, a software one too.
        Gpu = "gpu",
        /// Every core and the widest vector instructions, in `f32`.
        Cpu = "cpu",
        /// Every core, in `f64` and with shorter steps.
        F64 = "f64",
    }
}

/// The most steps of a ray on a software adapter. Lavapipe ends a shader's loops after 65535 turns in all, and a pixel
/// with a sky follows four rays.
pub(super) const SOFTWARE_STEPS: f64 = 8000.0;

/// The vector instructions that the `cpu` back end uses on this machine.
pub fn vector_instructions() -> &'static str {
    lanes::instructions()
}

/// An adapter, and what has become of it.
struct Seat {
    /// What to open. There is nothing if it was open from the start.
    found: Option<Found>,
    gpu: OnceLock<Result<Arc<Gpu>>>,
    /// Whether `auto` has given it up.
    has_failed: AtomicBool,
}

/// A back end that has been set up.
pub(super) struct Device {
    /// The back end that was asked for.
    pub backend: Backend,
    /// The adapters that it may use, the best first, or why there are none. `auto` looks for them when it first needs one.
    seats: OnceLock<Result<Vec<Seat>>>,
    /// The least work that goes to a GPU.
    least_work: f64,
}

impl Seat {
    fn unopened(found: Found) -> Self {
        Self { found: Some(found), gpu: OnceLock::new(), has_failed: AtomicBool::new(false) }
    }

    fn open(&self, context: &Context) -> &Result<Arc<Gpu>> {
        self.gpu.get_or_init(|| {
            let found = self.found.as_ref().ok_or_else(|| Error::Device("there is no adapter to open".into()))?;
            found.caveat().into_iter().for_each(|caveat| context.note(caveat));
            Gpu::open(found).map(Arc::new)
        })
    }
}

impl Device {
    /// The back end, with nothing opened yet.
    pub fn new(backend: Backend) -> Self {
        let least_work = match backend {
            Backend::Auto => REPAYING_WORK,
            Backend::Gpu => 0.0,
            Backend::Cpu | Backend::F64 => f64::INFINITY,
        };
        Self { backend, seats: OnceLock::new(), least_work }
    }

    /// The `gpu` back end, on the adapter that `choice` names or numbers, or else on the best one that opens.
    pub fn on_adapter(choice: Option<&str>, context: &Context) -> Result<Self> {
        let seats = candidates(choice, false)?.into_iter().map(Seat::unopened).collect();
        let device = Self { seats: Ok(seats).into(), ..Self::new(Backend::Gpu) };
        device.best(context)?;
        Ok(device)
    }

    /// A back end on GPUs that are open already, and so repay any work.
    #[cfg(any(test, feature = "viewer"))]
    pub fn on_open(backend: Backend, gpus: Vec<Result<Gpu>>) -> Self {
        let seat =
            |gpu: Result<Gpu>| Seat { found: None, gpu: gpu.map(Arc::new).into(), has_failed: AtomicBool::new(false) };
        let least_work = if gpus.is_empty() { f64::INFINITY } else { 0.0 };
        Self { backend, seats: Ok(gpus.into_iter().map(seat).collect()).into(), least_work }
    }

    /// The best GPU that opens and has not failed.
    fn best(&self, context: &Context) -> Result<&Arc<Gpu>> {
        let look = || Ok(candidates(None, true)?.into_iter().map(Seat::unopened).collect());
        let seats = self.seats.get_or_init(look).as_ref().map_err(Error::again)?;
        let mut failure: Option<&Error> = None;
        for seat in seats.iter().filter(|seat| !seat.has_failed.load(Ordering::Relaxed)) {
            if let Some(failure) = failure {
                context.note(format_args!("{failure}, so the next adapter is tried"));
            }
            match seat.open(context) {
                Ok(gpu) => return Ok(gpu),
                Err(error) => failure = Some(error),
            }
        }
        Err(failure.map_or_else(|| Error::Device("no GPU is left".into()), Error::again))
    }

    /// The GPU for a job of so much [work](super::work), unless that is for the processor.
    pub fn gpu_for(&self, work: f64, context: &Context) -> Option<&Arc<Gpu>> {
        if work < self.least_work {
            return None;
        }
        self.best(context).inspect_err(|cause| context.note(format_args!("{cause}, so the CPU renders"))).ok()
    }

    /// The GPU that is open and in use, if any.
    pub fn open_gpu(&self) -> Option<&Arc<Gpu>> {
        let seats = self.seats.get()?.as_ref().ok()?;
        seats
            .iter()
            .filter(|seat| !seat.has_failed.load(Ordering::Relaxed))
            .find_map(|seat| seat.gpu.get()?.as_ref().ok())
    }

    /// Stops using a GPU that has failed.
    pub fn give_up(&self, gpu: &Arc<Gpu>) {
        let is_it =
            |seat: &&Seat| seat.gpu.get().is_some_and(|open| open.as_ref().is_ok_and(|open| Arc::ptr_eq(open, gpu)));
        let seats = self.seats.get().into_iter().flatten().flatten();
        seats.filter(is_it).for_each(|seat| seat.has_failed.store(true, Ordering::Relaxed));
    }

    /// What `used` runs on, in words.
    pub fn describe(&self, used: Backend) -> String {
        let threads = rayon::current_num_threads();
        let threads = format!("{threads} thread{}", if threads == 1 { "" } else { "s" });
        match (used, self.open_gpu().map(|gpu| &gpu.adapter)) {
            (Backend::Gpu, Some(adapter)) if adapter.hardware => format!("GPU {}", adapter.name),
            (Backend::Gpu, Some(adapter)) => format!("software adapter {}", adapter.name),
            (Backend::Gpu, None) => "a GPU that has since failed".into(),
            (Backend::F64, _) => format!("CPU (f64, {threads})"),
            _ => format!("CPU ({}, {threads})", lanes::instructions()),
        }
    }
}
