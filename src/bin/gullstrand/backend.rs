//! The flags that choose what traces the rays, and what commands say about the work.

use gullstrand::render::Report;
use gullstrand::{Backend, Error, Renderer, Result};

use crate::console;

#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct BackendFlags {
    /// auto (a hardware GPU, or else cpu), gpu, cpu (threads and SIMD) or f64 (slow and exact)
    #[arg(long, value_name = "NAME", help_heading = "Device")]
    pub backend: Option<String>,
    /// The adapter that gpu uses: its number in `gullstrand devices`, or part of its name
    #[arg(long, value_name = "N|NAME", help_heading = "Device")]
    pub adapter: Option<String>,
}

impl BackendFlags {
    /// The back end that the flags ask for, or `fallback`.
    pub fn backend(&self, fallback: Backend) -> Result<Backend> {
        let named =
            self.backend.as_deref().map(str::parse).transpose().map_err(|error: Error| error.within("--backend"))?;
        match (named, &self.adapter) {
            (None | Some(Backend::Auto | Backend::Gpu), Some(_)) => Ok(Backend::Gpu),
            (Some(backend), Some(_)) => {
                Err(Error::input(format!("--adapter chooses a GPU, but --backend is {backend}")))
            }
            (named, None) => Ok(named.unwrap_or(fallback)),
        }
    }

    /// Sets up the device, which is `fallback` unless the flags name one.
    pub fn renderer(&self, fallback: Backend) -> Result<Renderer> {
        let backend = self.backend(fallback)?;
        self.adapter.as_deref().map_or_else(|| Renderer::new(backend), Renderer::with_adapter)
    }
}

/// Prints the notes and warnings of what a renderer has done, and gives its report.
pub fn remarks(renderer: &Renderer) -> Report {
    let report = renderer.take_report();
    report.notes.iter().for_each(|note| console::say(format_args!("note: {note}")));
    report.warnings.iter().for_each(console::warn);
    report
}

/// The line that a command ends with: what it wrote, the device, the rays and the time.
pub fn summary(written: &[std::path::PathBuf], report: &Report, seconds: f64) -> String {
    let files: Vec<_> = written.iter().map(|path| path.display().to_string()).collect();
    let files = if files.is_empty() { String::new() } else { files.join(", ") + ": " };
    let rays = match report.statistics.rays {
        rays @ ..1_000_000 => rays.to_string(),
        rays => format!("{:.2} million", rays as f64 / 1e6),
    };
    format!(
        "{files}{}, {rays} ray{}, {seconds:.3} s, worst residual {:.0e}",
        report.device,
        if rays == "1" { "" } else { "s" },
        report.statistics.residual
    )
}
