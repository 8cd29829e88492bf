//! The `bench` command.

use std::path::PathBuf;

use crate::bench::{self, Options, Results};
use crate::file::Files;
use crate::{Backend, Error, Result, Unit};

use crate::cli::backend::BackendFlags;
use crate::cli::console::{self, Progress};
use crate::cli::flags::number_in;

/// Time fixed workloads on the processor and every adapter, and check each result
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand bench -o laptop.json -o laptop.png
  gullstrand bench laptop.json desktop.json -o both.png")]
pub struct Args {
    /// Saved results to set side by side, instead of measuring
    #[arg(value_name = "RESULTS.json", conflicts_with_all = ["seconds", "quick", "backend", "adapter", "threads"])]
    saved: Vec<PathBuf>,
    /// The time to aim at, for all devices together
    #[arg(long, value_name = "S", default_value_t = Options::default().seconds, allow_hyphen_values = true, help_heading = "Benchmark")]
    #[arg(value_parser = number_in(Unit::Seconds))]
    seconds: f64,
    /// Use tiny pictures, to check that each device works
    #[arg(long, help_heading = "Benchmark")]
    quick: bool,
    #[command(flatten)]
    device: BackendFlags,
    /// A .json file of the results, or a .png, .svg or .pdf chart. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let mut files = Files::new();
    args.saved.iter().try_for_each(|path| files.read("saved results", path))?;
    files.write_all("-o", &args.output, Results::EXTENSIONS)?;
    let results = if let [first, rest @ ..] = &args.saved[..] {
        let mut results = Results::load(first)?;
        for path in rest {
            results.extend(Results::load(path)?).map_err(|error| error.within(path.display()))?;
        }
        results
    } else {
        let backend = args.device.backend(Backend::Auto)?;
        let options = Options { seconds: args.seconds, quick: args.quick, backend, adapter: args.device.adapter };
        let progress = Progress::new("measuring");
        bench::run(&options, |share| progress.set(share))?
    };
    args.output.iter().try_for_each(|path| results.save(path))?;
    match (args.json, args.saved.is_empty()) {
        (true, _) => console::print_json(&results)?,
        (false, true) => console::print(&results)?,
        (false, false) => console::print(results.side_by_side())?,
    }
    if args.saved.is_empty() && results.devices.iter().all(|device| device.score.is_none()) {
        return Err(Error::Failed("no device gave the right results".into()));
    }
    Ok(())
}
