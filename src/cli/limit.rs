//! The `limit` command.

use std::io::Write;
use std::path::PathBuf;

use crate::limit::Limits;
use crate::{Result, file};

use crate::cli::console;
use crate::cli::flags::BaseFlags;

/// Give the values of a parameter that the measured shadows of Sgr A* and M87* allow
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand limit --spacetime reissner-nordstrom -o charge.png
  gullstrand limit --metric \"1 - 2/r + q^2/r^2\" --spin 0 --vary q=0:1.1 --json")]
pub struct Args {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    /// What to limit, and the range to try [default: the parameter of a spacetime from the catalogue]
    #[arg(long, value_name = "KEY=FROM:TO", help_heading = "Scene")]
    vary: Option<String>,
    /// Write the limits (.json, .txt), or plot them (.png, .svg, .pdf). May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let recipe = args.base.recipe(args.file.as_deref(), "shadow", &[])?;
    let formats = recipe.files()?.write_all("-o", &args.output, &["png", "svg", "pdf", "json", "txt"])?;
    let limits = Limits::of(&recipe, args.vary.as_deref(), console::context())?;
    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "json" => file::write_json(path, &limits),
            "txt" => file::write(path, |output| writeln!(output, "{limits}")),
            _ => limits.figure().save(path),
        }?;
    }
    if args.json { console::print_json(&limits) } else { console::print(limits) }
}
