//! The renderer: a device and its caches, as one caller sees them.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::caches::Caches;
use super::cpu;
use super::device::{Backend, Device, SOFTWARE_STEPS, are_finite};
use super::gpu::{Adapter, Gpu};
use super::job::{Job, Planes, Statistics};
use super::report::Report;
use crate::context::lock;
use crate::program::{Panorama, Program, Purpose};
use crate::{Context, Error, Remark, Result, Scene};

/// A device that is set up once and renders any number of scenes. Threads may share it.
///
/// ```
/// use gullstrand::{Backend, Renderer, Scene};
///
/// let mut scene = Scene::preset("m87")?;
/// scene.set("image.size", "64")?;
/// let image = Renderer::new(Backend::Cpu)?.image(&scene)?;
/// assert!((image.sum() - 0.6).abs() < 0.05);
/// # Ok::<(), gullstrand::Error>(())
/// ```
pub struct Renderer {
    device: Arc<Device>,
    pub(super) caches: Arc<Caches>,
    /// The rays that have been traced. The remarks on them are kept by the context.
    pub(super) report: Arc<Mutex<Report>>,
    context: Context,
}

impl Renderer {
    /// Sets up a back end. `cpu` and `f64` never look for a GPU.
    pub fn new(backend: Backend) -> Result<Self> {
        match backend {
            Backend::Cpu | Backend::F64 => Ok(Self::assemble(backend, None)),
            Backend::Gpu => Ok(Self::assemble(backend, Some(Gpu::open(None, false)?))),
            Backend::Auto => match Gpu::open(None, true) {
                Ok(gpu) => Ok(Self::assemble(backend, Some(gpu))),
                Err(cause) => {
                    let renderer = Self::assemble(backend, None);
                    renderer.context.note(format_args!("{cause}, so the CPU renders"));
                    Ok(renderer)
                }
            },
        }
    }

    /// Sets up the `gpu` back end on the adapter that has this number in [`adapters`](super::adapters), or this in its
    /// name.
    pub fn with_adapter(adapter: &str) -> Result<Self> {
        Ok(Self::assemble(Backend::Gpu, Some(Gpu::open(Some(adapter), false)?)))
    }

    /// Sets up a back end on a window's device. `auto` uses it if it is hardware.
    #[cfg(feature = "viewer")]
    #[doc(hidden)]
    pub fn on_device(backend: Backend, adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let adapter = Adapter::describe(&adapter.get_info());
        let is_used = backend == Backend::Gpu || (backend == Backend::Auto && adapter.hardware);
        Self::assemble(backend, is_used.then(|| Gpu::on(adapter, device.clone(), queue.clone())))
    }

    pub(super) fn assemble(backend: Backend, gpu: Option<Gpu>) -> Self {
        Self {
            device: Arc::new(Device::new(backend, gpu)),
            caches: Arc::default(),
            report: Arc::default(),
            context: Context::new(),
        }
    }

    /// A renderer on the same device whose calls report to `context`, and stop when that is cancelled.
    ///
    /// It is cheap to make, so each job or thread can have its own, with its own [report](Self::take_report). Remarks
    /// on how the device was chosen are handed on to it.
    #[must_use]
    pub fn in_context(&self, context: &Context) -> Self {
        self.context.pass_remarks_to(context);
        Self { report: Arc::default(), ..self.reporting_to(context.clone()) }
    }

    /// This renderer with another context. Its rays count in the same report.
    pub(super) fn reporting_to(&self, context: Context) -> Self {
        Self { device: self.device.clone(), caches: self.caches.clone(), report: self.report.clone(), context }
    }

    /// This renderer for work behind the scenes, which can be cancelled but whose remarks nobody hears.
    pub(crate) fn unheard(&self) -> Self {
        self.reporting_to(self.context.unheard())
    }

    /// This renderer without its GPU, for jobs that are too small to repay the trip to one.
    pub(crate) fn on_processor(&self) -> Self {
        let backend = if self.device.backend == Backend::Gpu { Backend::Cpu } else { self.device.backend };
        Self { device: Arc::new(Device::new(backend, None)), ..self.reporting_to(self.context.clone()) }
    }

    /// The context that this renderer's calls report to, unless they are given another.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Has `progress` called with the share, from 0 to 1, that is done of each pass over a picture.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { context: self.context.on_progress(progress), ..self }
    }

    /// Has `interrupt` asked as the work goes on, at least before each band of a picture. If it says yes, the call ends
    /// with an error.
    #[must_use]
    pub fn with_interrupt(self, interrupt: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { context: self.context.cancel_when(interrupt), ..self }
    }

    /// The adapter in use, if the rays run on one.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu().map(|gpu| &gpu.adapter)
    }

    /// What has been done since the last call, with the remarks that its context has gathered.
    pub fn take_report(&self) -> Report {
        let mut report = std::mem::take(&mut *lock(&self.report));
        if report.backend == Backend::Auto {
            // No ray has been traced, so this names what would trace one.
            report.backend = self.device.in_use(self.device.backend == Backend::F64);
        }
        report.device = self.device.describe(report.backend);
        for remark in self.context.take_remarks() {
            match remark {
                Remark::Note(note) => report.notes.push(note),
                Remark::Warning(warning) => report.warnings.push(warning),
            }
        }
        report
    }

    /// Runs `work`, and then warns if any of its rays ran out of steps.
    pub(super) fn watching_rays<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        let watched = Self { report: Arc::default(), ..self.reporting_to(self.context.clone()) };
        let outcome = work(&watched);
        let Report { backend, statistics, .. } = *lock(&watched.report);
        if statistics.rays > 0 {
            let mut report = lock(&self.report);
            report.statistics += statistics;
            report.backend = backend;
        }
        if let unfinished @ 1.. = statistics.unfinished {
            let is_held = backend == Backend::Gpu && self.device.is_software_gpu();
            let limit =
                if is_held { format!(", which a software adapter holds to {SOFTWARE_STEPS}") } else { "".into() };
            self.context.warn(format_args!(
                "{unfinished} rays ran out of steps before they had a fate; they are not counted as shadow, and are \
                 magenta in true colour; raise image.max_steps{limit}"
            ));
        }
        outcome
    }

    /// The shader's time since the last call, and whether the device's timestamps gave it.
    pub(crate) fn take_gpu_time(&self) -> Option<(Duration, bool)> {
        self.gpu().map(Gpu::take_time)
    }

    pub(super) fn gpu(&self) -> Option<&Gpu> {
        self.device.gpu()
    }

    /// See [`Device::program`].
    pub(super) fn program(&self, scene: &Scene, purpose: Purpose, reach: Option<f64>) -> Result<Program> {
        self.device.program(scene, purpose, reach, &self.context)
    }

    /// See [`Caches::panorama`].
    pub(crate) fn panorama(&self, scene: &Scene) -> Result<Option<Arc<Panorama>>> {
        self.caches.panorama(scene, &self.context)
    }

    /// See [`Device::try_gpu`]. Every job passes through here, so this is where a cancelled call stops.
    pub(super) fn try_gpu(&self, program: &Program, job: &Job) -> Result<Option<(Planes, Statistics)>> {
        self.context.check()?;
        self.device.try_gpu(program, job, &self.context)
    }

    /// Adds the rays of one job to the report.
    pub(super) fn count(&self, program: &Program, statistics: Statistics) {
        let mut report = lock(&self.report);
        report.statistics += statistics;
        report.backend = self.device.in_use(program.double);
    }

    /// Does a job on whichever back end suits its program.
    pub(super) fn run(&self, program: &Program, job: &Job) -> Result<Planes> {
        let (planes, statistics) = self.try_gpu(program, job)?.unwrap_or_else(|| cpu::run(program, job));
        self.count(program, statistics);
        if !are_finite(&planes) {
            let cause = "a pixel's light is too great for an array of f32; use less extreme settings";
            return Err(Error::Failed(cause.into()));
        }
        Ok(planes)
    }
}
