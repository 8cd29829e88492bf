//! The passes: the text of each one's shader, and its compiled pipeline.

use std::fmt::{Display, Write};
use std::sync::Mutex;
use std::time::Duration;

use super::task::{GROUP, MOST_TASKS, SHARE, Task};
use super::{bloom, blur, counters, paint, tile, waves};
use crate::context::lock;
use crate::program::{MOST_CHANNELS, Shader};

/// The work in a submission before any has been timed. The unit of work is one ray of the plainest scene.
const FIRST_WORK: f64 = 32_768.0;
/// The least work in a submission, below which its overhead would rule.
const LEAST_WORK: f64 = 1024.0;
/// The most work in a submission, however fast the last ones were.
const MOST_WORK: f64 = 6.4e7;
/// The budget grows to at most this many times the work that was timed, since a short time is a rough measure.
const GROWTH: f64 = 4.0;

macro_rules! files {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*)
    };
}

named_enum! {
    /// A pass that is the same for every scene. Its name is that of its entry point, which says what it does.
    pub(super) enum Pass {
        #[default]
        Count = "count",
        Judge = "judge",
        Average = "average",
        SumPatches = "sum_patches",
        Finish = "finish",
        Spread = "spread",
        SumLines = "sum_lines",
        SumWaves = "sum_waves",
        Blur = "blur",
        TakeMeans = "take_means",
        Halve = "halve",
        MixHalf = "mix_half",
        FindRange = "find_range",
        Paint = "paint",
    }
}

/// What a pipeline runs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Code {
    /// The pass that traces rays with this kernel.
    Trace(Shader),
    Fixed(Pass),
}

/// WGSL constants, for a shader to start with.
#[derive(Default)]
pub(super) struct Constants(String);

impl Constants {
    pub fn whole(&mut self, name: &str, value: usize) -> &mut Self {
        self.any(name, format_args!("{value}u"))
    }

    pub fn real(&mut self, name: &str, value: impl Into<f64>) -> &mut Self {
        self.any(name, format_args!("{:e}f", value.into()))
    }

    fn any(&mut self, name: &str, value: impl Display) -> &mut Self {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "const {name} = {value};");
        self
    }
}

impl Code {
    pub fn entry_point(&self) -> &'static str {
        match self {
            Self::Trace(_) => "trace",
            Self::Fixed(pass) => pass.name(),
        }
    }

    /// Whether so many `tasks` need the shader that takes several. Only the kernel gains enough from knowing that it has
    /// one to be worth compiling twice.
    pub fn is_batched(&self, tasks: usize) -> bool {
        tasks > 1
            || matches!(self, Self::Fixed(pass) if !matches!(pass, Pass::Blur | Pass::TakeMeans | Pass::FindRange | Pass::Paint))
    }

    /// The whole shader, for dispatches of one task or, if it `is_batched`, of several.
    pub fn text(&self, is_batched: bool) -> String {
        use Pass::{
            Average, Blur, Count, FindRange, Finish, Halve, Judge, MixHalf, Paint, Spread, SumLines, SumPatches,
            SumWaves, TakeMeans,
        };
        let mut constants = Constants::default();
        constants
            .any("BATCHED", is_batched)
            .whole("MOST_TASKS", MOST_TASKS)
            .whole("GROUP", GROUP)
            .whole("SHARE", SHARE);
        let own = match self {
            Self::Trace(shader) => {
                tile::declare(&mut constants);
                let text = tile::Rays::wgsl() + &shader.text() + files!["passes/rays", "passes/aim", "passes/trace"];
                text.replace("scene.", "scenes[slot].")
            }
            Self::Fixed(Count | Judge | Average | SumPatches | Finish | Spread) => {
                tile::declare(&mut constants);
                counters::declare(constants.whole("MOST_CHANNELS", MOST_CHANNELS));
                tile::Rays::wgsl() + files!["passes/rays", "passes/sample"]
            }
            Self::Fixed(SumLines | SumWaves) => waves::Waves::wgsl() + &Shader::mathematics() + files!["passes/waves"],
            Self::Fixed(Blur | TakeMeans) => {
                blur::declare(&mut constants);
                blur::Step::wgsl() + &Shader::mathematics() + files!["passes/blur"]
            }
            Self::Fixed(Halve | MixHalf) => bloom::Halving::wgsl() + files!["passes/bloom"],
            Self::Fixed(FindRange | Paint) => {
                paint::declare(&mut constants);
                paint::Painting::wgsl() + &Shader::mathematics() + files!["passes/paint"]
            }
        };
        constants.0 + files!["passes/common"] + &own
    }
}

/// A compiled pass, and how much of its work fits in one submission.
pub(super) struct Pipeline {
    pub compiled: wgpu::ComputePipeline,
    budget: Mutex<f64>,
}

impl Pipeline {
    pub fn compile(device: &wgpu::Device, layout: &wgpu::PipelineLayout, code: &Code, is_batched: bool) -> Self {
        let label = Some(code.entry_point());
        let source = wgpu::ShaderSource::Wgsl(code.text(is_batched).into());
        let compiled = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(layout),
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: label,
            // No pass reads a word of its workgroup's memory that it has not written.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        });
        Self { compiled, budget: Mutex::new(FIRST_WORK) }
    }

    /// The work to submit at once.
    pub fn budget(&self) -> f64 {
        lock(&self.budget).clamp(LEAST_WORK, MOST_WORK)
    }

    /// Learns from the time that some `work` took how much fits in the time `aim`.
    pub fn learn(&self, work: f64, took: Duration, aim: Duration) {
        let mut budget = lock(&self.budget);
        let fitting = work * aim.div_duration_f64(took.max(Duration::from_micros(1)));
        // A small submission is mostly overhead, so being slow for its size says little unless it ran over.
        if took > aim || fitting > *budget {
            *budget = fitting.min(budget.max(GROWTH * work));
        }
    }
}
