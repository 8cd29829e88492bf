//! The benchmark's results.

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Rates are stored in rays a second, and shown in millions.
pub(super) const MILLION: f64 = 1e6;

/// The median of some repeats, and their scatter.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The median.
    pub median: f64,
    /// Half the range between the quartiles.
    pub spread: f64,
}

impl Spread {
    /// The median and scatter of one or more `values`. A quantile that falls between two of them is interpolated.
    pub(super) fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let quantile = |share: f64| {
            let place = share * (values.len() - 1) as f64;
            let below = values[place.floor() as usize];
            let above = values[place.ceil() as usize];
            below + place.fract() * (above - below)
        };
        Self { median: quantile(0.5), spread: 0.5 * (quantile(0.75) - quantile(0.25)) }
    }
}

/// One workload on one device.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// The workload's source and spacetime.
    pub workload: String,
    /// The rays in one picture.
    pub rays: u64,
    /// The steps of all those rays together.
    pub steps: u64,
    /// How often the rays were timed.
    pub repeats: usize,
    /// How often each of those traced the picture, so as to last long enough. Workloads of version 1 do not say.
    pub pictures_a_repeat: Option<usize>,
    /// The worst relative error against `f64` in any of them.
    pub error: f64,
    /// The rays traced in a second of kernel time. A wrong result has none.
    pub rays_per_second: Option<Spread>,
    /// Kernel time for each step of a ray. A wrong result has none.
    pub nanoseconds_per_step: Option<Spread>,
    /// The median time of the kernel in one picture.
    pub kernel_seconds: f64,
    /// The median time that it then takes to count the rays and bring the picture to the host.
    pub transfer_seconds: f64,
    /// How much longer the first picture took, mostly to compile the shader.
    pub warm_up_seconds: f64,
    /// Whether the kernel's time is from the device's timestamps, and not the wall clock.
    pub timestamps: bool,
    /// The rays in a second of the whole job, by the wall clock: the image with automatic sampling and its picture, in the
    /// host's memory. A wrong result has none, and nor have workloads of version 1.
    pub job_rays_per_second: Option<Spread>,
    /// The median time of that job.
    pub job_seconds: Option<f64>,
}

/// One device's results.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Device {
    /// The adapter's or the processor's name.
    pub name: String,
    /// The back end.
    pub backend: String,
    /// An adapter's graphics API.
    pub api: Option<String>,
    /// An adapter's driver.
    pub driver: Option<String>,
    /// Whether it is a real GPU.
    pub hardware_gpu: bool,
    /// The processor's vector instructions.
    pub instructions: String,
    /// The processor's threads.
    pub threads: usize,
    /// The time taken to find and open the device.
    pub start_up_seconds: f64,
    /// The geometric mean of the workloads' rays per second, if every result was right.
    pub score: Option<f64>,
    /// The same for the whole jobs.
    pub job_score: Option<f64>,
    /// Why the device could not be measured, if it could not.
    pub failure: Option<String>,
    /// Each workload.
    pub timings: Vec<Timing>,
}

impl Device {
    /// The geometric mean of the rates, in which a slow workload counts as much as a fast one. A wrong result leaves none.
    pub(super) fn geometric_mean(&self, rate: fn(&Timing) -> Option<Spread>) -> Option<f64> {
        let sum: Option<f64> = self.timings.iter().map(|timing| Some(rate(timing)?.median.ln())).sum();
        sum.map(|sum| (sum / self.timings.len() as f64).exp())
    }

    /// The rays a second on the workload of this name, if it was timed and came out right.
    pub(super) fn rate(&self, workload: &str) -> Option<Spread> {
        self.timings.iter().find(|timing| timing.workload == workload)?.rays_per_second
    }

    /// The name, with what tells a software adapter from a GPU and one processor back end from another.
    pub(super) fn label(&self) -> String {
        match &self.api {
            _ if self.failure.is_some() => self.name.clone(),
            Some(api) if self.hardware_gpu => format!("{} ({api})", self.name),
            Some(api) => format!("{} ({api}, software: not a GPU)", self.name),
            None if self.backend == "f64" => format!("{} (f64, {} threads)", self.name, self.threads),
            None => format!("{} ({}, {} threads)", self.name, self.instructions, self.threads),
        }
    }
}

/// A run of the benchmark, or several side by side.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of this format.
    pub version: u32,
    /// The version of the workloads.
    pub workload_version: u32,
    /// Whether the pictures were tiny.
    pub quick: bool,
    /// The program and its version.
    pub program: String,
    /// Each device.
    pub devices: Vec<Device>,
}

impl Results {
    /// The version of the format that this library writes. It reads this one and every earlier one.
    pub const FORMAT_VERSION: u32 = 1;

    /// Adds the devices of another run, if it had the same workloads.
    pub fn extend(&mut self, other: Self) -> Result<()> {
        if (self.workload_version, self.quick) != (other.workload_version, other.quick) {
            let [ours, theirs] = [&*self, &other]
                .map(|run| format!("{}{}", run.workload_version, if run.quick { " (quick)" } else { "" }));
            return Err(Error::input(format!(
                "its workloads are version {theirs}, which do not compare with version {ours}"
            )));
        }
        self.devices.extend(other.devices);
        Ok(())
    }

    /// The names of the workloads. A device that failed has no timings, so they come from the one with the most.
    pub(super) fn workloads(&self) -> Vec<&str> {
        let fullest = self.devices.iter().max_by_key(|device| device.timings.len());
        fullest.into_iter().flat_map(|device| &device.timings).map(|timing| &*timing.workload).collect()
    }
}
