//! The command line: a thin layer over the library.

mod animate;
mod compare;
mod console;
mod fit;
mod geodesic;
mod measure;
mod observe;
mod shadow;
mod sweep;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Photographs a black-hole mimic: the Painlevé–Gullstrand form of the Lense–Thirring spacetime.
#[derive(Parser)]
#[command(name = "gullstrand", version, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Shadow(shadow::Args),
    Geodesic(geodesic::Args),
    Measure(measure::Args),
    Compare(compare::Args),
    Observe(observe::Args),
    Fit(fit::Args),
    Animate(animate::Args),
    Sweep(sweep::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Shadow(args) => shadow::run(args),
        Command::Geodesic(args) => geodesic::run(args),
        Command::Measure(args) => measure::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Observe(args) => observe::run(args),
        Command::Fit(args) => fit::run(args),
        Command::Animate(args) => animate::run(args),
        Command::Sweep(args) => sweep::run(args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format_args!("error: {error}"));
            ExitCode::from(if error.is_refusal() { 2 } else { 1 })
        }
    }
}
