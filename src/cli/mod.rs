//! The command line: a thin layer over the rest of the library. It reads flags and prints, and decides nothing.
//!
//! It is part of the library so that the binary and the Python package's `gullstrand` command are the same program.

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
mod spectrum;
mod sweep;
mod trace;
mod usage;
mod view;

use std::ffi::OsString;
use std::path::Path;

use crate::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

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

fn dispatch(command: Command, program: Option<&Path>) -> Result<()> {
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
        Command::Sweep(args) => sweep::run(args, program),
        Command::Devices(args) => devices::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "gullstrand", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

/// Runs the command that `words` spell, and gives its exit status. The first word is the program's name.
///
/// Slurm's jobs run `program`, or else this process's own executable. A request for help or a misused flag ends the
/// process. Signals are left to the caller, who should call [`abandon_outputs`](crate::file::abandon_outputs) before
/// it ends on one.
pub fn run(words: &[OsString], program: Option<&Path>) -> u8 {
    let matches = usage::parse(Cli::command(), words);
    let Cli { command } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match backend::start_threads(&matches).and_then(|()| dispatch(command, program)) {
        Ok(()) => 0,
        Err(error) => {
            console::say(format_args!("error: {error}"));
            if error.is_refusal() { 2 } else { 1 }
        }
    }
}
