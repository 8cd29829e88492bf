//! The `shadow` command.

use std::io::Write;
use std::path::PathBuf;

use gullstrand::scene::Product;
use gullstrand::shadow::Report;
use gullstrand::{Result, figure, file};

use crate::console;
use crate::flags::BaseFlags;

/// The points of the edge unless the user says: one for each half degree.
const USUAL_ROWS: u32 = 720;

/// Give the exact edge of the shadow, its size and shape, and the special orbits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand shadow --spin 0.9 --inclination 80 -o edges.png -o edge.csv
  gullstrand shadow --preset m87 --spacetime kerr --json")]
pub struct Args {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    /// Write the results (.json, .txt) or the edge (.csv), or plot the mimic's over Kerr's (.png, .svg). May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// The points of the edge in a CSV file [default: 720]
    #[arg(long, value_name = "N", help_heading = "Output")]
    #[arg(value_parser = clap::value_parser!(u32).range(3..=10_000_000))]
    rows: Option<u32>,
    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let recipe = args.base.recipe(args.file.as_deref(), "shadow", &[])?;
    let scene = recipe.scene()?;
    let report = Report::of(&scene)?;
    let formats = recipe.files()?.write_all("-o", &args.output, &["csv", "png", "svg", "json", "txt"])?;
    let has_table = formats.contains(&"csv");
    recipe.review([&scene], &[if has_table { Product::Outline } else { Product::Shadow }], console::context());
    console::warn_idle(args.rows.is_some() && !has_table, "--rows", "no .csv file is written");

    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "csv" => scene.write_shadow_csv(path, args.rows.unwrap_or(USUAL_ROWS) as usize),
            "json" => file::write_json(path, &report),
            "txt" => file::write(path, |output| writeln!(output, "{report}")),
            _ => figure::shadow_edges(&scene)?.save(path),
        }?;
    }
    if args.json { console::print_json(&report) } else { console::print(report) }
}
