//! What traces the rays: a GPU or the processor, and the fall-back from one to the other.

use std::sync::atomic::{AtomicBool, Ordering};

use super::cpu;
use super::gpu::Gpu;
use super::job::{Job, Planes, Statistics};
use super::precision::beyond_single;
use crate::program::{Program, Purpose};
use crate::{Context, Result, Scene, lanes};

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

/// The most steps of a ray on a software adapter. Lavapipe ends a shader's loops after 65535 turns in all, and a pixel
/// with a sky follows four rays.
pub(super) const SOFTWARE_STEPS: f64 = 8000.0;

/// The vector instructions that the `cpu` back end uses on this machine.
pub fn vector_instructions() -> &'static str {
    lanes::instructions()
}

/// A back end that has been set up.
pub(super) struct Device {
    /// The back end that was asked for.
    pub backend: Backend,
    gpu: Option<Gpu>,
    /// Whether `auto` has given up on the GPU.
    has_fallen_back: AtomicBool,
}

impl Device {
    pub fn new(backend: Backend, gpu: Option<Gpu>) -> Self {
        Self { backend, gpu, has_fallen_back: AtomicBool::new(false) }
    }

    /// The GPU, if there is one and it is still in use.
    pub fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref().filter(|_| !self.has_fallen_back.load(Ordering::Relaxed))
    }

    pub fn is_software_gpu(&self) -> bool {
        self.gpu().is_some_and(|gpu| !gpu.adapter.hardware)
    }

    /// The back end that really traces rays, in `f64` if `double`. It is never `auto`.
    pub fn in_use(&self, double: bool) -> Backend {
        match self.gpu() {
            _ if double => Backend::F64,
            Some(_) => Backend::Gpu,
            None => Backend::Cpu,
        }
    }

    /// What `used` runs on, in words.
    pub fn describe(&self, used: Backend) -> String {
        let threads = rayon::current_num_threads();
        let threads = format!("{threads} thread{}", if threads == 1 { "" } else { "s" });
        match (used, &self.gpu) {
            (Backend::Gpu, Some(Gpu { adapter, .. })) if adapter.hardware => format!("GPU {}", adapter.name),
            (Backend::Gpu, Some(Gpu { adapter, .. })) => format!("software adapter {}", adapter.name),
            (Backend::F64, _) => format!("CPU (f64, {threads})"),
            _ => format!("CPU ({}, {threads})", lanes::instructions()),
        }
    }

    /// The program of a valid scene, in the precision that the back end and the scene call for. Its rays lie within
    /// `reach` of a distant camera's centre, or else within the picture.
    pub fn program(&self, scene: &Scene, purpose: Purpose, reach: Option<f64>, context: &Context) -> Result<Program> {
        let beyond = beyond_single(scene, reach)?;
        let double = self.backend == Backend::F64 || (self.backend == Backend::Auto && beyond.is_some());
        match (beyond, self.backend) {
            (Some(cause), Backend::Auto) => context.note(format_args!("{cause}, so f64 renders")),
            (Some(cause), Backend::Gpu | Backend::Cpu) => {
                context.warn(format_args!("{cause}; the f64 back end is exact there"));
            }
            (Some(_), Backend::F64) | (None, _) => {}
        }
        let most_steps = (!double && self.is_software_gpu()).then_some(SOFTWARE_STEPS);
        Program::for_purpose(scene, Purpose { double, most_steps, ..purpose })
    }

    /// Does a job on the GPU. It gives `None` if the job is for the processor, or if `auto` has just given the GPU up.
    pub fn try_gpu(&self, program: &Program, job: &Job, context: &Context) -> Result<Option<(Planes, Statistics)>> {
        let Some(gpu) = self.gpu().filter(|_| !program.double) else { return Ok(None) };
        // A scene may really be too bright for `f32`. It is the GPU's fault only if the processor gets finite numbers.
        let checked = gpu.run(program, job).and_then(|(planes, statistics)| {
            if are_finite(&planes) || !are_finite(&cpu::run(program, job).0) {
                Ok((planes, statistics))
            } else {
                Err(gpu.failure("it gave a NaN or an infinity where the CPU gives none"))
            }
        });
        match checked {
            Err(error) if self.backend == Backend::Auto => {
                if !self.has_fallen_back.swap(true, Ordering::Relaxed) {
                    context.note(format_args!("{error}; the CPU renders the rest"));
                }
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}

pub(super) fn are_finite(planes: &Planes) -> bool {
    // Unlike `all`, a fold has no early exit, so the compiler can vectorise it.
    planes.iter().all(|plane| plane.iter().fold(true, |finite, value| finite & (value.abs() <= f32::MAX)))
}
