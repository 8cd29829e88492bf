//! The benchmark's results: as JSON that can be stored, and as tables.

use std::fmt::{self, Write as _};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Error, Result, file};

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
    pub(super) fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let quantile = |share: f64| {
            let place = share * (values.len() - 1) as f64;
            values[place as usize] + place.fract() * (values[place.ceil() as usize] - values[place as usize])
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
    /// Their steps.
    pub steps: u64,
    /// The timed pictures.
    pub repeats: usize,
    /// The worst relative error against `f64` in any of them.
    pub error: f64,
    /// By kernel time. A wrong result has none.
    pub rays_per_second: Option<Spread>,
    /// Kernel time for each step of a ray. A wrong result has none.
    pub nanoseconds_per_step: Option<Spread>,
    /// The median time of the kernel in one picture.
    pub kernel_seconds: f64,
    /// The rest of the picture's median time: uploads, read-back and waiting.
    pub transfer_seconds: f64,
    /// How much longer the first picture took, mostly to compile the shader.
    pub warm_up_seconds: f64,
    /// Whether the kernel's time is from the device's timestamps, and not the wall clock.
    pub timestamps: bool,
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
    /// Why the device could not be measured, if it could not.
    pub failure: Option<String>,
    /// Each workload.
    pub timings: Vec<Timing>,
}

impl Device {
    pub(super) fn geometric_mean(&self) -> Option<f64> {
        let sum: Option<f64> = self.timings.iter().map(|timing| Some(timing.rays_per_second?.median.ln())).sum();
        sum.map(|sum| (sum / self.timings.len() as f64).exp())
    }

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
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &[&str] = &["json", "png", "svg"];

    /// Reads saved results.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refuse =
            |cause: &dyn fmt::Display| Error::input(format!("{} holds no results of `bench`: {cause}", path.display()));
        let value: serde_json::Value =
            serde_json::from_str(&file::text::read(path, 1 << 24)?).map_err(|error| refuse(&error))?;
        match value["version"].as_u64() {
            Some(version) if version > u64::from(Self::FORMAT_VERSION) => Err(Error::input(format!(
                "{} has format version {version}, and this gullstrand reads up to {}",
                path.display(),
                Self::FORMAT_VERSION
            ))),
            _ => serde_json::from_value(value).map_err(|error| refuse(&error)),
        }
    }

    /// Writes the results as JSON, or their chart as PNG or SVG.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match file::check_output(path.as_ref(), Self::EXTENSIONS)? {
            "json" => file::write(path.as_ref(), |output| Ok(serde_json::to_writer_pretty(output, self)?)),
            _ => self.chart().save(path),
        }
    }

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

    pub(super) fn workloads(&self) -> Vec<&str> {
        let most = self.devices.iter().max_by_key(|device| device.timings.len());
        most.into_iter().flat_map(|device| &device.timings).map(|timing| &*timing.workload).collect()
    }

    /// One table of every device's millions of rays a second.
    pub fn side_by_side(&self) -> String {
        let mut text = String::new();
        let _ =
            (1..).zip(&self.devices).try_for_each(|(number, device)| writeln!(text, "[{number}] {}", device.label()));
        let mut row = |name: &str, cell: &dyn Fn(usize, &Device) -> String| {
            let cells: String =
                self.devices.iter().enumerate().map(|(index, device)| format!("{:>11}", cell(index, device))).collect();
            let _ = write!(text, "\n{name:13}{cells}");
        };
        let millions = |rate: Option<f64>| rate.map_or("none".into(), |rate| format!("{:.2}", rate / 1e6));
        row("Mrays/s", &|index, _| format!("[{}]", index + 1));
        for workload in self.workloads() {
            row(workload, &|_, device| millions(device.rate(workload).map(|rate| rate.median)));
        }
        row("score", &|_, device| millions(device.score));
        text
    }
}

/// A table for each device.
impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quick = if self.quick { " at tiny sizes, which compare with no others" } else { "" };
        write!(out, "{}, workloads version {}{quick}", self.program, self.workload_version)?;
        for device in &self.devices {
            writeln!(out, "\n\n{}", device.label())?;
            if let Some(failure) = &device.failure {
                write!(out, "no score: {failure}")?;
                continue;
            }
            let driver = device.driver.as_ref().map(|driver| format!("driver {driver}, ")).unwrap_or_default();
            let clock =
                if device.timings.iter().all(|timing| timing.timestamps) { "timestamps" } else { "the wall clock" };
            writeln!(out, "{driver}start-up {:.0} ms, kernel time by {clock}", 1e3 * device.start_up_seconds)?;
            writeln!(
                out,
                "workload               Mrays/s           ns/step  kernel ms  transfer ms  warm-up ms    error"
            )?;
            for timing in &device.timings {
                let cell = |value: Option<Spread>, unit: f64, digits: usize| {
                    value.map_or("wrong result".into(), |value| {
                        format!("{:.digits$} ± {:.digits$}", value.median / unit, value.spread / unit)
                    })
                };
                let [kernel, transfer, warm_up] =
                    [timing.kernel_seconds, timing.transfer_seconds, timing.warm_up_seconds].map(|s| 1e3 * s);
                let (rate, step) = (cell(timing.rays_per_second, 1e6, 1), cell(timing.nanoseconds_per_step, 1.0, 3));
                writeln!(
                    out,
                    "{:12}{rate:>18}{step:>18}{kernel:11.2}{transfer:13.2}{warm_up:12.0}{:9.0e}",
                    timing.workload, timing.error
                )?;
            }
            match device.score {
                Some(score) => write!(out, "score {:.1} Mrays/s", score / 1e6)?,
                None => write!(out, "no score: a result differs from f64")?,
            }
        }
        Ok(())
    }
}
