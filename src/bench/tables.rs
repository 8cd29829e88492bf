//! The benchmark's results as text.

use std::fmt;

use super::results::{Device, MILLION, Results, Spread, Timing};

/// The heading of the columns that [`write_timing`] fills.
const HEADING: &str =
    "workload        kernel Mrays/s       job Mrays/s           ns/step  kernel ms  transfer ms  warm-up ms    error";

impl Results {
    /// One table of every device's millions of rays a second.
    pub fn side_by_side(&self) -> String {
        // The devices' names are too long to head the columns, so they are listed first with numbers.
        let tags = || (1..=self.devices.len()).map(|number| format!("[{number}]"));
        let mut lines: Vec<String> =
            tags().zip(&self.devices).map(|(tag, device)| format!("{tag} {}", device.label())).collect();
        lines.push(String::new());
        lines.push(row("Mrays/s", tags()));

        let millions = |rate: Option<f64>| rate.map_or("none".into(), |rate| format!("{:.2}", rate / MILLION));
        for workload in self.workloads() {
            let rates = self.devices.iter().map(|device| device.rate(workload).map(|rate| rate.median));
            lines.push(row(workload, rates.map(millions)));
        }
        lines.push(row("score", self.devices.iter().map(|device| millions(device.score))));
        lines.push(row("whole jobs", self.devices.iter().map(|device| millions(device.job_score))));
        lines.join("\n")
    }
}

/// One row of the table of all devices.
fn row(name: &str, cells: impl Iterator<Item = String>) -> String {
    cells.fold(format!("{name:13}"), |row, cell| format!("{row}{cell:>11}"))
}

/// A table for each device.
impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quick = if self.quick { " at tiny sizes, which compare with no others" } else { "" };
        write!(out, "{}, workloads version {}{quick}", self.program, self.workload_version)?;
        for device in &self.devices {
            writeln!(out, "\n\n{}", device.label())?;
            write_device(out, device)?;
        }
        Ok(())
    }
}

/// Writes one device's table and score, or why it has none.
fn write_device(out: &mut fmt::Formatter<'_>, device: &Device) -> fmt::Result {
    if let Some(failure) = &device.failure {
        return write!(out, "no score: {failure}");
    }
    let driver = device.driver.as_ref().map_or_default(|driver| format!("driver {driver}, "));
    let clock = if device.timings.iter().all(|timing| timing.timestamps) { "timestamps" } else { "the wall clock" };
    writeln!(out, "{driver}start-up {:.0} ms, kernel time by {clock}", milliseconds(device.start_up_seconds))?;
    writeln!(out, "{HEADING}")?;
    for timing in &device.timings {
        write_timing(out, timing)?;
    }
    match device.score {
        Some(score) => {
            write!(out, "score {:.1} Mrays/s", score / MILLION)?;
            device
                .job_score
                .map_or(Ok(()), |score| write!(out, " in the kernel, and {:.1} in whole jobs", score / MILLION))
        }
        None => write!(out, "no score: a result differs from f64"),
    }
}

fn write_timing(out: &mut fmt::Formatter<'_>, timing: &Timing) -> fmt::Result {
    let with_spread = |value: Option<Spread>, unit: f64, decimals: usize| match value {
        Some(Spread { median, spread }) => format!("{:.decimals$} ± {:.decimals$}", median / unit, spread / unit),
        None => "wrong result".into(),
    };
    writeln!(
        out,
        "{:12}{:>18}{:>18}{:>18}{:11.2}{:13.2}{:12.0}{:9.0e}",
        timing.workload,
        with_spread(timing.rays_per_second, MILLION, 1),
        timing.job_seconds.map_or("not timed".into(), |_| with_spread(timing.job_rays_per_second, MILLION, 1)),
        with_spread(timing.nanoseconds_per_step, 1.0, 3),
        milliseconds(timing.kernel_seconds),
        milliseconds(timing.transfer_seconds),
        milliseconds(timing.warm_up_seconds),
        timing.error
    )
}

fn milliseconds(seconds: f64) -> f64 {
    1e3 * seconds
}
