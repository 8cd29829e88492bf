//! Timing the workloads on each device.

use std::time::Instant;

use super::results::{Device, Results};
use super::trial::Trial;
use super::workloads::{WORKLOAD_VERSION, workloads};
use crate::render::{adapters, vector_instructions};
use crate::{Backend, Context, Error, Renderer, Result};

/// The longest time that may be asked for: an hour.
const MAX_SECONDS: f64 = 3600.0;
/// A quick run divides the pictures' sides by this, which leaves the smallest as large as the grid that is checked.
const QUICK_SHRINK: usize = 12;

/// What to measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The time to aim at, for all devices together.
    pub seconds: f64,
    /// `auto` for the processor and every adapter, or one back end alone.
    pub backend: Backend,
    /// One adapter alone, by its number or part of its name.
    pub adapter: Option<String>,
    /// Whether to use tiny pictures, which tests a device but gives rates that compare with no others.
    pub quick: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { seconds: 25.0, backend: Backend::Auto, adapter: None, quick: false }
    }
}

/// A device that is to be measured.
enum Candidate {
    /// The processor, with this back end.
    Processor(Backend),
    /// The adapter that has this number, or this in its name.
    Adapter(String),
}

impl Candidate {
    /// The devices that `options` ask for.
    fn all(options: &Options) -> Vec<Self> {
        let first_adapters = |count: usize| (0..count).map(|number| Self::Adapter(number.to_string()));
        match (&options.adapter, options.backend) {
            (Some(adapter), _) => vec![Self::Adapter(adapter.clone())],
            (None, Backend::Auto) => {
                [Self::Processor(Backend::Cpu)].into_iter().chain(first_adapters(adapters().len())).collect()
            }
            // The first adapter is asked for even if there is none, since that gives the error that says why.
            (None, Backend::Gpu) => first_adapters(adapters().len().max(1)).collect(),
            (None, backend @ (Backend::Cpu | Backend::F64)) => vec![Self::Processor(backend)],
        }
    }

    /// Opens the device, and times each trial for about so many `seconds`. `starting` is told each trial's index.
    fn measure(&self, trials: &[Trial], seconds: f64, context: &Context, starting: impl Fn(usize)) -> Result<Device> {
        let start = Instant::now();
        let renderer = match self {
            Self::Processor(backend) => Renderer::new(*backend)?,
            Self::Adapter(choice) => Renderer::with_adapter(choice)?,
        };
        let renderer = renderer.in_context(context);
        let adapter = renderer.adapter();
        let mut device = Device {
            name: adapter.map_or_else(processor_name, |adapter| adapter.name.clone()),
            backend: renderer.take_report().backend.to_string(),
            api: adapter.map(|adapter| adapter.api.clone()),
            driver: adapter.map(|adapter| adapter.driver.clone()),
            hardware_gpu: adapter.is_some_and(|adapter| adapter.hardware),
            instructions: vector_instructions().into(),
            threads: rayon::current_num_threads(),
            start_up_seconds: start.elapsed().as_secs_f64(),
            ..Device::default()
        };
        for (index, trial) in trials.iter().enumerate() {
            starting(index);
            device.timings.push(trial.time(&renderer, seconds)?);
        }
        device.score = device.geometric_mean(|timing| timing.rays_per_second);
        device.job_score = device.geometric_mean(|timing| timing.job_rays_per_second);
        Ok(device)
    }
}

/// The processor's name as Linux or Windows tells it, or else its architecture.
fn processor_name() -> String {
    let listed = std::fs::read_to_string("/proc/cpuinfo").ok().and_then(|text| {
        text.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim().to_owned()))
    });
    listed.or_else(|| std::env::var("PROCESSOR_IDENTIFIER").ok()).unwrap_or_else(|| std::env::consts::ARCH.into())
}

/// Runs the benchmark, and tells `progress` the share that is done.
pub fn run(options: &Options, progress: impl Fn(f64)) -> Result<Results> {
    run_in_context(options, &Context::new(), progress)
}

/// The same, in a context that can cancel it.
pub fn run_in_context(options: &Options, context: &Context, progress: impl Fn(f64)) -> Result<Results> {
    // The results say all that there is to say about the workloads.
    let context = &context.unheard();
    if !(0.0..=MAX_SECONDS).contains(&options.seconds) {
        return Err(Error::input(format!(
            "the benchmark's seconds are {}; they must be from 0 to {MAX_SECONDS}",
            options.seconds
        )));
    }
    let candidates = Candidate::all(options);
    let exact = Renderer::new(Backend::F64)?.in_context(context);
    let workloads = workloads(if options.quick { QUICK_SHRINK } else { 1 })?;
    let trials = workloads.into_iter().map(|workload| Trial::new(workload, &exact)).collect::<Result<Vec<_>>>()?;
    let timings = (candidates.len() * trials.len()) as f64;
    let seconds_each = if options.quick { 0.0 } else { options.seconds / timings };

    let mut devices = Vec::new();
    for candidate in &candidates {
        let timings_done = devices.len() * trials.len();
        let measured = candidate
            .measure(&trials, seconds_each, context, |trial| progress((timings_done + trial) as f64 / timings));
        context.check()?;
        devices.push(match (measured, candidate) {
            // One broken driver should not hide the other devices.
            (Err(Error::Device(failure)), Candidate::Adapter(choice)) if candidates.len() > 1 => Device {
                name: format!("adapter {choice}"),
                backend: Backend::Gpu.to_string(),
                failure: Some(failure),
                ..Device::default()
            },
            (measured, _) => measured?,
        });
    }
    Ok(Results {
        version: Results::FORMAT_VERSION,
        workload_version: WORKLOAD_VERSION,
        quick: options.quick,
        program: concat!("gullstrand ", env!("CARGO_PKG_VERSION")).into(),
        devices,
    })
}
