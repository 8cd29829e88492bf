//! The command line: a thin layer over the library.

mod animate;
mod backend;
mod bench;
mod compare;
mod console;
mod data;
mod devices;
mod fit;
mod flags;
mod geodesic;
mod limit;
mod measure;
mod observe;
mod render;
mod scene;
mod shadow;
mod signals;
mod spectrum;
mod sweep;
mod trace;
mod usage;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use gullstrand::Result;

/// Photographs a black-hole mimic: the Painlevé–Gullstrand form of the Lense–Thirring spacetime
#[derive(Parser)]
#[command(
    name = "gullstrand",
    version,
    max_term_width = 120,
    args_override_self = true,
    after_help = "Examples:
  gullstrand render -o disk.png
  gullstrand compare --preset m87 -o compare.png
  gullstrand help render

The exit status is 0 for success, 2 for input that is refused, and 1 for any other failure."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Scene(scene::Args),
    View(view::Args),
    Animate(animate::Args),
    Trace(trace::Args),
    Shadow(shadow::Args),
    Limit(limit::Args),
    Geodesic(geodesic::Args),
    Measure(measure::Args),
    Spectrum(spectrum::Args),
    Compare(compare::Args),
    Observe(observe::Args),
    Fit(fit::Args),
    Sweep(sweep::Args),
    Devices(devices::Args),
    Bench(bench::Args),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  gullstrand completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Render(args) => render::run(args),
        Command::Scene(args) => scene::run(args),
        Command::View(args) => view::run(args),
        Command::Animate(args) => animate::run(args),
        Command::Trace(args) => trace::run(args),
        Command::Shadow(args) => shadow::run(args),
        Command::Limit(args) => limit::run(args),
        Command::Geodesic(args) => geodesic::run(args),
        Command::Measure(args) => measure::run(args),
        Command::Spectrum(args) => spectrum::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Observe(args) => observe::run(args),
        Command::Fit(args) => fit::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "gullstrand", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

/// Without a desktop session, Mesa's layer that orders Vulkan adapters prints errors about Wayland. We order them
/// ourselves, so it is turned off there unless the user has asked it for an adapter.
fn quiet_mesa() {
    if cfg!(target_os = "linux")
        && ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT"].iter().all(|name| std::env::var_os(name).is_none())
    {
        // SAFETY: `main` calls this first, before any other thread exists.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

fn main() -> ExitCode {
    quiet_mesa();
    signals::handle();
    let matches = usage::parse(Cli::command());
    let Cli { command } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match backend::start_threads(&matches).and_then(|()| run(command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format_args!("error: {error}"));
            ExitCode::from(if error.is_refusal() { 2 } else { 1 })
        }
    }
}
