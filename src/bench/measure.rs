//! Timing the workloads.

use std::time::Instant;

use super::{Device, Results, Spread, Timing, WORKLOAD_VERSION, workloads};
use crate::render::{adapters, vector_instructions};
use crate::{Backend, Error, Renderer, Result, Scene};

/// The fewest and the most timed repeats of a workload.
const REPEATS: [usize; 2] = [5, 400];
/// The pixels on a side of the grid that is checked.
const CHECKED: usize = 64;
/// A pixel's allowed error, as a share of its value plus a twentieth of the brightest.
const TOLERANCE: f64 = 2e-3;
/// The checked pixels that may miss that: a ray that grazes a rim or the critical curve can fall on either side.
const GRAZING: usize = 2;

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

/// A workload, with the place and exact value of each pixel that is checked.
struct Workload {
    name: String,
    scene: Scene,
    exact: Vec<(usize, f64)>,
}

impl Workload {
    fn new(name: String, scene: Scene, exact: &Renderer) -> Result<Self> {
        let (side, pixel) = (scene.image.size.width, scene.pixel()?);
        let lines = || (0..CHECKED).map(|line| (2 * line + 1) * side / (2 * CHECKED));
        let pixels: Vec<_> = lines().flat_map(|row| lines().map(move |column| [column, row])).collect();
        let points: Vec<_> =
            pixels.iter().map(|at| at.map(|index| (index as f64 + 0.5 - 0.5 * side as f64) * pixel)).collect();
        let values = exact.sample(&scene, &points)?;
        let exact =
            pixels.iter().zip(values).map(|([column, row], value)| (row * side + column, f64::from(value))).collect();
        Ok(Self { name, scene, exact })
    }

    /// Renders once, and gives the seconds and the values of the checked pixels.
    fn render(&self, renderer: &Renderer) -> Result<(f64, Vec<f64>)> {
        let (start, mut values, mut done) = (Instant::now(), Vec::new(), 0);
        renderer.stream_image(&self.scene, |band| {
            let inside = self.exact[values.len()..].iter().take_while(|(index, _)| *index < done + band.len());
            values.extend(inside.map(|(index, _)| f64::from(band[index - done])));
            done += band.len();
            Ok(())
        })?;
        Ok((start.elapsed().as_secs_f64(), values))
    }

    /// The worst error of the checked pixels, leaving out those that may graze.
    fn error(&self, values: &[f64]) -> f64 {
        let floor = 0.05 * self.exact.iter().map(|pixel| pixel.1).fold(0.0, f64::max);
        let mut errors: Vec<_> =
            self.exact.iter().zip(values).map(|((_, want), got)| (got - want).abs() / (want + floor)).collect();
        errors.sort_by(|a, b| b.total_cmp(a));
        errors[GRAZING]
    }

    fn time(&self, renderer: &Renderer, seconds: f64) -> Result<Timing> {
        let start = Instant::now();
        let (first, _) = self.render(renderer)?;
        let (mut kernels, mut totals, mut error, mut timestamps, mut unfinished) =
            (Vec::new(), Vec::new(), 0.0, true, 0);
        let statistics = renderer.take_report().statistics;
        renderer.take_gpu_time();
        while totals.len() < REPEATS[0] || (totals.len() < REPEATS[1] && start.elapsed().as_secs_f64() < seconds) {
            let (total, values) = self.render(renderer)?;
            let (kernel, stamped) =
                renderer.take_gpu_time().map_or((total, false), |(time, stamped)| (time.as_secs_f64(), stamped));
            kernels.push(kernel);
            totals.push(total);
            (error, timestamps) = (f64::max(error, self.error(&values)), timestamps && stamped);
            unfinished += renderer.take_report().statistics.unfinished;
        }
        let (rays, steps, correct) =
            (statistics.rays as f64, statistics.steps as f64, error <= TOLERANCE && unfinished == 0);
        let scored = |values: Vec<f64>| correct.then(|| Spread::of(values));
        let (kernel_seconds, total) = (Spread::of(kernels.clone()).median, Spread::of(totals.clone()).median);
        Ok(Timing {
            workload: self.name.clone(),
            rays: statistics.rays,
            steps: statistics.steps,
            repeats: totals.len(),
            error,
            rays_per_second: scored(kernels.iter().map(|kernel| rays / kernel).collect()),
            nanoseconds_per_step: scored(kernels.iter().map(|kernel| 1e9 * kernel / steps).collect()),
            kernel_seconds,
            transfer_seconds: (total - kernel_seconds).max(0.0),
            warm_up_seconds: (first - total).max(0.0),
            timestamps,
        })
    }
}

/// The processor's name, where the system tells it.
fn processor() -> String {
    let listed = std::fs::read_to_string("/proc/cpuinfo").ok().and_then(|text| {
        text.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim().to_owned()))
    });
    listed.or_else(|| std::env::var("PROCESSOR_IDENTIFIER").ok()).unwrap_or_else(|| std::env::consts::ARCH.into())
}

/// Runs the benchmark, and tells `progress` the share that is done.
pub fn run(options: &Options, progress: impl Fn(f64)) -> Result<Results> {
    if !(0.0..=3600.0).contains(&options.seconds) {
        return Err(Error::input(format!(
            "the benchmark's seconds are {}; they must be from 0 to 3600",
            options.seconds
        )));
    }
    let numbers = || (0..adapters().len()).map(|number| Some(number.to_string()));
    let choices: Vec<Option<String>> = match (&options.adapter, options.backend) {
        (Some(adapter), _) => vec![Some(adapter.clone())],
        (None, Backend::Auto) => [None].into_iter().chain(numbers()).collect(),
        // With no adapter at all, asking for the first gives the reason.
        (None, Backend::Gpu) => [Some("0".into())].into_iter().chain(numbers().skip(1)).collect(),
        (None, _) => vec![None],
    };
    let exact = Renderer::new(Backend::F64)?;
    let workloads = workloads(if options.quick { 12 } else { 1 })?
        .into_iter()
        .map(|(name, scene)| Workload::new(name, scene, &exact));
    let workloads = workloads.collect::<Result<Vec<_>>>()?;
    let count = (choices.len() * workloads.len()) as f64;
    let seconds = if options.quick { 0.0 } else { options.seconds / count };

    let mut devices = Vec::new();
    for (place, choice) in choices.iter().enumerate() {
        let start = Instant::now();
        let on_processor = || Renderer::new(if options.backend == Backend::F64 { Backend::F64 } else { Backend::Cpu });
        let measured = choice.as_deref().map_or_else(on_processor, Renderer::with_adapter).and_then(|renderer| {
            let mut device = Device {
                name: renderer.adapter().map_or_else(processor, |adapter| adapter.name.clone()),
                backend: renderer.take_report().backend.to_string(),
                api: renderer.adapter().map(|adapter| adapter.api.clone()),
                driver: renderer.adapter().map(|adapter| adapter.driver.clone()),
                hardware_gpu: renderer.adapter().is_some_and(|adapter| adapter.hardware),
                instructions: vector_instructions().into(),
                threads: rayon::current_num_threads(),
                start_up_seconds: start.elapsed().as_secs_f64(),
                ..Device::default()
            };
            for (index, workload) in workloads.iter().enumerate() {
                progress((place * workloads.len() + index) as f64 / count);
                device.timings.push(workload.time(&renderer, seconds)?);
            }
            device.score = device.geometric_mean();
            Ok(device)
        });
        devices.push(match measured {
            // One broken driver should not hide the other devices.
            Err(Error::Device(failure)) if choices.len() > 1 => Device {
                name: format!("adapter {}", choice.as_deref().unwrap_or_default()),
                backend: Backend::Gpu.to_string(),
                failure: Some(failure),
                ..Device::default()
            },
            other => other?,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_picture_gets_no_score() {
        let (name, scene) = workloads(16).unwrap().swap_remove(4);
        let mut workload = Workload::new(name, scene, &Renderer::new(Backend::F64).unwrap()).unwrap();
        let cpu = Renderer::new(Backend::Cpu).unwrap();
        assert!(workload.time(&cpu, 0.0).unwrap().rays_per_second.is_some());

        workload.scene.spacetime.spin = 0.89;
        let timing = workload.time(&cpu, 0.0).unwrap();
        assert!(timing.error > TOLERANCE && timing.rays_per_second.is_none());
        assert_eq!(Device { timings: vec![timing], ..Device::default() }.geometric_mean(), None);
    }
}
