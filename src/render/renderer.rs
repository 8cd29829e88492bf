//! The renderer: a device and its caches, as one caller sees them.

use std::sync::{Arc, Mutex};

use super::caches::Caches;
use super::cpu;
use super::device::{Backend, Device, SOFTWARE_STEPS};
use super::gpu::{Adapter, Convoy, Gpu, Sampled, Tile};
use super::job::{Job, Planes, Statistics};
use super::precision::beyond_single;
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
    pub(super) device: Arc<Device>,
    pub(super) caches: Arc<Caches>,
    /// The rays that have been traced. The remarks on them are kept by the context.
    pub(super) report: Arc<Mutex<Report>>,
    context: Context,
    pub(super) route: Route,
}

/// The way that the rays of one call take.
#[derive(Clone, Default)]
pub(super) struct Route {
    /// The work of the whole job that the call is a part of. Without it, the call is a job by itself.
    work: Option<f64>,
    /// The GPU of the present [attempt](Renderer::attempt).
    gpu: Option<Arc<Gpu>>,
    /// The threads with which this one goes to the GPU.
    pub convoy: Option<Arc<Convoy>>,
    /// Whether other scenes keep the other threads busy, so that this one stays on its own.
    pub is_one_of_many: bool,
}

impl Renderer {
    /// Sets up a back end. `cpu` and `f64` never look for a GPU, and `auto` does so only when a job is large enough.
    pub fn new(backend: Backend) -> Result<Self> {
        match backend {
            Backend::Gpu => Self::on_adapter(None),
            Backend::Auto | Backend::Cpu | Backend::F64 => Ok(Self::assemble(Device::new(backend), Context::new())),
        }
    }

    /// Sets up the `gpu` back end on the adapter that has this number in [`adapters`](super::adapters), or this in its
    /// name.
    pub fn with_adapter(adapter: &str) -> Result<Self> {
        Self::on_adapter(Some(adapter))
    }

    fn on_adapter(choice: Option<&str>) -> Result<Self> {
        let context = Context::new();
        Ok(Self::assemble(Device::on_adapter(choice, &context)?, context))
    }

    pub(super) fn assemble(device: Device, context: Context) -> Self {
        Self {
            device: Arc::new(device),
            caches: Arc::default(),
            report: Arc::default(),
            context,
            route: Route::default(),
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
        let route = self.route.clone();
        Self { device: self.device.clone(), caches: self.caches.clone(), report: self.report.clone(), context, route }
    }

    /// This renderer for work behind the scenes, which can be cancelled but whose remarks nobody hears.
    pub(crate) fn unheard(&self) -> Self {
        self.reporting_to(self.context.unheard())
    }

    /// This renderer for the calls of one job, which has so much [work](super::work_of) in all. `auto` chooses by that.
    pub(crate) fn for_job(&self, work: f64) -> Self {
        let mut renderer = self.reporting_to(self.context.clone());
        renderer.route.work.get_or_insert(work);
        renderer
    }

    /// This renderer within its attempt, but on the processor.
    pub(super) fn without_gpu(&self) -> Self {
        Self { route: Route { gpu: None, ..self.route.clone() }, ..self.reporting_to(self.context.clone()) }
    }

    /// This renderer for rays that only measure a scene, and are left out of its report.
    pub(super) fn uncounted(&self) -> Self {
        Self { report: Arc::default(), ..self.unheard() }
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

    /// The adapter in use, if the rays run on one. With `auto` it is the one that large jobs get, which this opens.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.device.gpu_for(f64::MAX, &self.context).map(|gpu| &gpu.adapter)
    }

    /// What has been done since the last call, with the remarks that its context has gathered.
    pub fn take_report(&self) -> Report {
        let mut report = std::mem::take(&mut *lock(&self.report));
        if report.backend == Backend::Auto {
            // No ray has been traced, so this names what would trace one.
            report.backend = match self.device.backend {
                Backend::Auto if self.device.open_gpu().is_some() => Backend::Gpu,
                Backend::Auto => Backend::Cpu,
                chosen => chosen,
            };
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

    /// Whether a call of so much `work` goes to a GPU.
    pub(crate) fn uses_gpu(&self, work: f64) -> bool {
        self.device.gpu_for(self.route.work.unwrap_or(work), &self.context).is_some()
    }

    /// Runs a `call` of so much `work` on the device that suits it, and warns if any of its rays ran out of steps.
    /// If a GPU fails, `auto` starts the call again on the next, and in the end on the processor.
    pub(super) fn attempt<T>(&self, work: f64, mut call: impl FnMut(&Self) -> Result<T>) -> Result<T> {
        let work = self.route.work.unwrap_or(work);
        loop {
            let gpu = self.device.gpu_for(work, &self.context);
            let route = Route { work: Some(work), gpu: gpu.cloned(), ..self.route.clone() };
            let trial = Self { report: Arc::default(), route, ..self.reporting_to(self.context.clone()) };
            match (call(&trial), gpu) {
                (Err(Error::Device(cause)), Some(gpu)) if self.device.backend == Backend::Auto => {
                    self.device.give_up(gpu);
                    self.context.note(format_args!("{cause}; its work is done again without it"));
                }
                (outcome, _) => {
                    self.take_up_rays_of(&trial);
                    return outcome;
                }
            }
        }
    }

    fn take_up_rays_of(&self, trial: &Self) {
        let Report { backend, statistics, .. } = *lock(&trial.report);
        if statistics.rays > 0 {
            self.count(backend, statistics);
        }
        /// No scene of the mimic or of Kerr that `f32` serves has a residual this large.
        const POOR_RESIDUAL: f64 = 2e-3;
        if statistics.residual > POOR_RESIDUAL {
            self.context.warn(
                "some rays strayed far from their equation, and their pixels may be wrong; compare with --backend f64 \
                 and a lower image.step_scale",
            );
        }
        if let unfinished @ 1.. = statistics.unfinished {
            let is_held = backend == Backend::Gpu && trial.is_on_software();
            let limit = if is_held {
                format!(", which a software adapter holds to {SOFTWARE_STEPS} or fewer")
            } else {
                "".into()
            };
            self.context.warn(format_args!(
                "{unfinished} rays ran out of steps before they had a fate; they are not counted as shadow, and are \
                 magenta in true colour; raise image.max_steps{limit}"
            ));
        }
    }

    /// The GPU of the present attempt.
    pub(super) fn gpu(&self) -> Option<&Arc<Gpu>> {
        self.route.gpu.as_ref()
    }

    /// The GPU that traces a program's rays, unless the processor does.
    pub(super) fn gpu_of(&self, program: &Program) -> Option<&Arc<Gpu>> {
        self.gpu().filter(|_| !program.double)
    }

    fn is_on_software(&self) -> bool {
        self.gpu().is_some_and(|gpu| !gpu.adapter.hardware)
    }

    /// The program of a valid scene, in the precision that the back end and the scene call for. Its rays lie within
    /// `reach` of a distant camera's centre, or else within the picture.
    pub(super) fn program(&self, scene: &Scene, purpose: Purpose, reach: Option<f64>) -> Result<Program> {
        let backend = self.device.backend;
        let beyond = beyond_single(scene, reach)?;
        let double = backend == Backend::F64 || (backend == Backend::Auto && beyond.is_some());
        match (beyond, backend) {
            (Some(cause), Backend::Auto) => self.context.note(format_args!("{cause}, so f64 renders")),
            (Some(cause), Backend::Gpu | Backend::Cpu) => {
                self.context.warn(format_args!("{cause}; the f64 back end is exact there"));
            }
            (Some(_), Backend::F64) | (None, _) => {}
        }
        self.program_in(double, scene, purpose)
    }

    /// The program of a valid scene, in `f64` if `double` and otherwise in `f32`.
    pub(super) fn program_in(&self, double: bool, scene: &Scene, purpose: Purpose) -> Result<Program> {
        let most_steps = (!double && self.is_on_software()).then_some(SOFTWARE_STEPS);
        Program::for_purpose(&*self.flux_found(scene)?, Purpose { double, most_steps, ..purpose })
    }

    /// See [`Caches::panorama`].
    pub(crate) fn panorama(&self, scene: &Scene) -> Result<Option<Arc<Panorama>>> {
        self.caches.panorama(scene, &self.context)
    }

    /// Adds some rays to the report.
    pub(super) fn count(&self, backend: Backend, statistics: Statistics) {
        let mut report = lock(&self.report);
        report.statistics += statistics;
        report.backend = backend;
    }

    /// Does a job on this thread. Every job on the processor passes through here, so this is where a cancelled call stops.
    pub(super) fn run(&self, program: &Program, job: &Job) -> Result<Planes> {
        self.context.check()?;
        let (planes, statistics) = cpu::run_until(program, job, self.context.cancellation());
        self.context.check()?;
        self.count(cpu::backend(program), statistics);
        // Unlike `all`, a fold has no early exit, so the compiler can vectorise it.
        let is_finite = |plane: &Vec<f32>| plane.iter().fold(true, |finite, value| finite & (value.abs() <= f32::MAX));
        if !planes.iter().all(is_finite) {
            let cause = "a pixel's light is too great for an array of f32; use less extreme settings";
            return Err(Error::Failed(cause.into()));
        }
        Ok(planes)
    }

    /// Makes a tile on a GPU. `on_processor` makes the same pixels, and is called only if some are not finite: a scene
    /// may really be too bright for `f32`, and then that gives the error.
    pub(super) fn sample_tile<T>(
        &self,
        gpu: &Arc<Gpu>,
        tile: Tile,
        on_processor: impl FnOnce() -> Result<T>,
    ) -> Result<Sampled> {
        self.context.check()?;
        let sampled = match &self.route.convoy {
            Some(convoy) => convoy.sample(gpu, tile)?,
            None => gpu.sample(&[tile], &self.context)?.swap_remove(0),
        };
        self.count(Backend::Gpu, sampled.statistics);
        if !sampled.is_finite {
            on_processor()?;
            return Err(gpu.failure("it gave a NaN or an infinity where the CPU gives none"));
        }
        Ok(sampled)
    }
}
