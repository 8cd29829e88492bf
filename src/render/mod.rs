//! From a scene to images, pictures and single rays, on a GPU or the processor.

mod bands;
mod brightness;
mod cpu;
mod gpu;
mod image;
mod job;
mod paint;
pub(crate) mod quadrature;
mod refine;
mod source_traits;
mod tone;
mod trace;
mod zone;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

pub(crate) use brightness::intensities;
pub use gpu::{Adapter, adapters};
pub use job::Statistics;
pub(crate) use paint::Painter;
pub use trace::{Crossing, RayPath, TracedRay, ray_path};

use crate::context::lock;
pub use crate::kernel::Fate;
use crate::program::{Output, Panorama, Program};
use crate::scene::{CameraKind, Scene, SkyKind, SourceKind, short};
use crate::{Context, Error, Remark, Result, lanes};
use gpu::Gpu;
use job::{Job, Planes};

named_enum! {
    /// What traces the rays.
    pub enum Backend {
        /// A hardware GPU, or else the processor, in `f64` where a scene is beyond `f32`.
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

/// What a [`Renderer`] has done.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The back end that traced the last rays.
    pub backend: Backend,
    /// Its device, in words.
    pub device: String,
    /// The rays and their error.
    #[serde(flatten)]
    pub statistics: Statistics,
    /// Choices that were made for the user, such as a fall-back to the processor.
    pub notes: Vec<String>,
    /// Reasons to doubt the result, or why it is empty.
    pub warnings: Vec<String>,
}

/// Lavapipe ends a shader's loops after 65535 turns in all, and a pixel with a sky follows four rays.
const SOFTWARE_STEPS: f64 = 8000.0;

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
    backend: Backend,
    gpu: Option<Arc<Gpu>>,
    /// Whether `auto` has given up on the GPU.
    fell_back: Arc<AtomicBool>,
    /// The last panorama.
    panorama: Arc<Mutex<Option<HeldPanorama>>>,
    /// The last source whose whole light was summed, and that sum.
    luminosity: Arc<Mutex<Option<(Scene, f64)>>>,
    /// The rays that have been traced. The remarks on them are kept by the context.
    report: Mutex<Report>,
    context: Context,
}

/// A panorama, with its file and when that was last changed.
type HeldPanorama = ((PathBuf, Option<SystemTime>), Arc<Panorama>);

impl Renderer {
    /// Sets up a back end. `cpu` and `f64` never look for a GPU.
    pub fn new(backend: Backend) -> Result<Self> {
        match backend {
            Backend::Cpu | Backend::F64 => Ok(Self::assemble(backend, None)),
            Backend::Gpu => Ok(Self::assemble(backend, Some(Gpu::open(None, false)?))),
            Backend::Auto => {
                Ok(Gpu::open(None, true).map(|gpu| Self::assemble(backend, Some(gpu))).unwrap_or_else(|cause| {
                    let renderer = Self::assemble(backend, None);
                    renderer.note(format!("{cause}, so the CPU renders"));
                    renderer
                }))
            }
        }
    }

    /// Sets up the `gpu` back end on the adapter that has this number in [`adapters`], or this in its name.
    pub fn with_adapter(adapter: &str) -> Result<Self> {
        Ok(Self::assemble(Backend::Gpu, Some(Gpu::open(Some(adapter), false)?)))
    }

    /// Sets up a back end on a window's device. `auto` uses it if it is hardware.
    #[cfg(feature = "viewer")]
    #[doc(hidden)]
    pub fn on_device(backend: Backend, adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let adapter = Adapter::describe(&adapter.get_info());
        let used = backend == Backend::Gpu || (backend == Backend::Auto && adapter.hardware);
        Self::assemble(backend, used.then(|| Gpu::on(adapter, device.clone(), queue.clone())))
    }

    fn assemble(backend: Backend, gpu: Option<Gpu>) -> Self {
        Self {
            backend,
            gpu: gpu.map(Arc::new),
            fell_back: Arc::default(),
            panorama: Arc::default(),
            luminosity: Arc::default(),
            report: Mutex::default(),
            context: Context::new(),
        }
    }

    /// A renderer on the same device whose calls report to `context`, and stop when that is cancelled.
    ///
    /// It is cheap to make, so each call or thread can have its own. Remarks on how the device was chosen are handed
    /// on to it.
    #[must_use]
    pub fn in_context(&self, context: &Context) -> Self {
        self.context.pass_remarks_to(context);
        Self {
            backend: self.backend,
            gpu: self.gpu.clone(),
            fell_back: self.fell_back.clone(),
            panorama: self.panorama.clone(),
            luminosity: self.luminosity.clone(),
            report: Mutex::default(),
            context: context.clone(),
        }
    }

    /// The context that this renderer's calls report to.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Has `progress` called with the share, from 0 to 1, that is done of each pass over a picture.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { context: self.context.on_progress(progress), ..self }
    }

    /// Has `interrupt` asked before each band of a picture. If it says yes, the picture ends with an error.
    #[must_use]
    pub fn with_interrupt(self, interrupt: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { context: self.context.cancel_when(interrupt), ..self }
    }

    /// The adapter in use, if the rays run on one.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu().map(|gpu| &gpu.adapter)
    }

    /// What has been done since the last call.
    pub fn take_report(&self) -> Report {
        let mut report = std::mem::take(&mut *lock(&self.report));
        if report.backend == Backend::Auto {
            report.backend = self.used(self.backend == Backend::F64);
        }
        let threads = rayon::current_num_threads();
        let threads = format!("{threads} thread{}", if threads == 1 { "" } else { "s" });
        report.device = match (report.backend, self.gpu.as_deref()) {
            (Backend::Gpu, Some(Gpu { adapter, .. })) if adapter.hardware => format!("GPU {}", adapter.name),
            (Backend::Gpu, Some(Gpu { adapter, .. })) => format!("software adapter {}", adapter.name),
            (Backend::F64, _) => format!("CPU (f64, {threads})"),
            _ => format!("CPU ({}, {threads})", lanes::instructions()),
        };
        let software = report.backend == Backend::Gpu && self.adapter().is_some_and(|adapter| !adapter.hardware);
        if let unfinished @ 1.. = report.statistics.unfinished {
            self.warn(format!(
                "{unfinished} rays ran out of steps before they had a fate; they are not counted as shadow, and are magenta \
                 in true colour; raise image.max_steps{}",
 if software { format!(", which a software adapter holds to {SOFTWARE_STEPS}") } else { String::new() }
            ));
        }
        for remark in self.context.take_remarks() {
            match remark {
                Remark::Note(note) => report.notes.push(note),
                Remark::Warning(warning) => report.warnings.push(warning),
            }
        }
        report
    }

    /// The shader's time since the last call, and whether the device's timestamps gave it.
    pub(crate) fn take_gpu_time(&self) -> Option<(Duration, bool)> {
        self.gpu().map(Gpu::take_time)
    }

    fn note(&self, note: String) {
        self.context.note(note);
    }

    pub(crate) fn warn(&self, warning: String) {
        self.context.warn(warning);
    }

    fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_deref().filter(|_| !self.fell_back.load(Ordering::Relaxed))
    }

    fn used(&self, double: bool) -> Backend {
        match self.gpu() {
            _ if double => Backend::F64,
            Some(_) => Backend::Gpu,
            None => Backend::Cpu,
        }
    }

    /// The program of a valid scene, in the precision that the back end and the scene call for. Its rays lie within
    /// `reach` of a distant camera's centre, or else within the picture.
    fn program(&self, scene: &Scene, output: Output, reach: Option<f64>) -> Result<Program> {
        let beyond = beyond_single(scene, reach)?;
        let double = self.backend == Backend::F64 || (self.backend == Backend::Auto && beyond.is_some());
        match (beyond, self.backend) {
            (Some(cause), Backend::Auto) => self.note(format!("{cause}, so f64 renders")),
            (Some(cause), Backend::Gpu | Backend::Cpu) => {
                self.warn(format!("{cause}; the f64 back end is exact there"))
            }
            _ => {}
        }
        let mut program = Program::new(scene, output, double)?;
        if !double && self.gpu().is_some_and(|gpu| !gpu.adapter.hardware) {
            program.uniforms.max_steps = program.uniforms.max_steps.min(SOFTWARE_STEPS);
        }
        Ok(program)
    }

    /// The scene's panorama, if it has one. A file that is no picture is refused.
    pub(crate) fn panorama(&self, scene: &Scene) -> Result<Option<Arc<Panorama>>> {
        let (SkyKind::Panorama, Some(path)) = (scene.sky.kind, &scene.sky.file) else { return Ok(None) };
        let state = (path.clone(), path.metadata().and_then(|file| file.modified()).ok());
        if let Some((.., panorama)) = lock(&self.panorama).as_ref().filter(|held| held.0 == state) {
            return Ok(Some(panorama.clone()));
        }
        let panorama = Arc::new(Panorama::load(path)?);
        if let (Some([width, height]), [columns, rows]) = (panorama.reduced_from, panorama.size(0)) {
            self.note(format!(
                "the panorama is reduced from {width} × {height} to {columns} × {rows}, which every GPU holds"
            ));
        }
        *lock(&self.panorama) = Some((state, panorama.clone()));
        Ok(Some(panorama))
    }

    /// Does a job on the GPU if there is one for it, and otherwise gives `None`.
    fn try_gpu(&self, program: &Program, job: &Job) -> Result<Option<(Planes, Statistics)>> {
        let Some(gpu) = self.gpu().filter(|_| !program.double) else { return Ok(None) };
        let sound = |done: (Planes, Statistics)| match finite(&done.0) || !finite(&cpu::run(program, job).0) {
            true => Ok(done),
            false => Err(gpu.failure("it gave a NaN or an infinity where the CPU gives none")),
        };
        match gpu.run(program, job).and_then(sound) {
            Err(error) if self.backend == Backend::Auto => {
                if !self.fell_back.swap(true, Ordering::Relaxed) {
                    self.note(format!("{error}; the CPU renders the rest"));
                }
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn count(&self, program: &Program, statistics: Statistics) {
        let mut report = lock(&self.report);
        report.statistics += statistics;
        report.backend = self.used(program.double);
    }

    fn run(&self, program: &Program, job: &Job) -> Result<Planes> {
        let (planes, statistics) = self.try_gpu(program, job)?.unwrap_or_else(|| cpu::run(program, job));
        self.count(program, statistics);
        if !finite(&planes) {
            return Err(Error::Failed(
                "a pixel's light is too great for an array of f32; use less extreme settings".into(),
            ));
        }
        Ok(planes)
    }
}

/// The vector instructions that the `cpu` back end uses on this machine.
pub fn vector_instructions() -> &'static str {
    lanes::instructions()
}

fn finite(planes: &Planes) -> bool {
    // A fold with no early exit is vectorised.
    planes.iter().all(|plane| plane.iter().fold(true, |finite, value| finite & (value.abs() <= f32::MAX)))
}

/// Why `f32` cannot be trusted with a scene, if it cannot.
fn beyond_single(scene: &Scene, reach: Option<f64>) -> Result<Option<String>> {
    const REACH: f64 = 1e5;
    const RADII: [f64; 2] = [0.05, 1e4];
    const LEAST_ANGLE: f64 = 1e-4;
    const LEAST_GAP: f64 = 1e-3;
    const ORDER: u32 = 3;
    let (spacetime, size, radius) = (scene.spacetime, scene.image.size, scene.camera.radius);
    let pixel = scene.field()? / size.width as f64;
    let reach = reach.unwrap_or(0.5 * pixel * size.width.max(size.height) as f64);
    let (spin, hovering) = (spacetime.kind.traits().max_single_spin, scene.camera.kind == CameraKind::Hover);
    let ordered = scene.source.kind != SourceKind::None && scene.image.order.is_some_and(|order| order > ORDER);
    let limit = if spacetime.spin.abs() > spin {
        format!("spins up to {spin} in {}", spacetime.kind)
    } else if ordered {
        format!("orders up to {ORDER}")
    } else if !scene.is_near() && reach > REACH {
        format!("fields up to {} GM/c²", short(2.0 * REACH))
    } else if scene.is_near() && !(RADII[0]..=RADII[1]).contains(&radius) {
        format!("cameras at radii from {} to {}", RADII[0], RADII[1])
    } else if scene.is_near() && pixel < LEAST_ANGLE {
        format!("pixels down to {LEAST_ANGLE}°")
    } else if hovering && radius < spacetime.horizon() + LEAST_GAP {
        format!("hovering down to {LEAST_GAP} above the horizon")
    } else {
        return Ok(None);
    };
    Ok(Some(format!("f32 is accurate only for {limit}")))
}
