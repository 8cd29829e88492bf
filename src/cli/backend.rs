//! The flags that choose what traces the rays, and what commands say about the work.

use crate::render::Report;
use crate::{Backend, Error, Renderer, Result};
use clap::ArgMatches;

use crate::cli::console;

#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct BackendFlags {
    /// auto (a hardware GPU for a large job, or else cpu), gpu, cpu (threads and SIMD) or f64 (slow and exact)
    #[arg(long, value_name = "NAME", help_heading = "Device")]
    pub backend: Option<String>,
    /// The adapter that gpu uses: its number in `gullstrand devices`, or part of its name
    #[arg(long, value_name = "N|NAME", help_heading = "Device")]
    pub adapter: Option<String>,
    /// The threads to work with [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096), help_heading = "Device")]
    pub threads: Option<u16>,
}

/// Starts as many threads as `--threads` asks for, if it is given. That must come before any work.
pub fn start_threads(matches: &ArgMatches) -> Result<()> {
    let asked = matches.subcommand().and_then(|(_, flags)| flags.try_get_one::<u16>("threads").ok().flatten());
    let Some(&threads) = asked else { return Ok(()) };
    let started = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    started.map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}")))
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
        let renderer = self.adapter.as_deref().map_or_else(|| Renderer::new(backend), Renderer::with_adapter)?;
        Ok(renderer.in_context(console::context()))
    }

    /// The same if the command `traces_rays`. If it does not, no GPU is opened, and the flags have no effect.
    pub fn renderer_if(&self, traces_rays: bool, fallback: Backend) -> Result<Renderer> {
        if traces_rays {
            return self.renderer(fallback);
        }
        self.backend(fallback)?;
        let reason = "a finished image needs no rays";
        console::warn_idle(self.backend.is_some(), "--backend", reason);
        console::warn_idle(self.adapter.is_some(), "--adapter", reason);
        Self::default().renderer(Backend::Cpu)
    }
}

/// The line that a command ends with: what it wrote, the device, the rays and the time.
pub fn summary(written: &[std::path::PathBuf], report: &Report, seconds: f64) -> String {
    let files: Vec<_> = written.iter().map(|path| path.display().to_string()).collect();
    let files = if files.is_empty() { String::new() } else { files.join(", ") + ": " };
    let rays = match report.statistics.rays {
        0 => return format!("{files}{seconds:.3} s, with no rays traced"),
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
