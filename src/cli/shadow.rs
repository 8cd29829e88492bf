//! The `shadow` command.

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::figure::Figure;
use crate::scene::Product;
use crate::shadow::Report;
use crate::sweep::Shadows;
use crate::{Result, figure, file};

use crate::cli::console;
use crate::cli::flags::{BaseFlags, varied};

/// The points of the edge unless the user says: one for each half degree.
const USUAL_ROWS: u32 = 720;

/// Give the exact edge of the shadow, its size and shape, and the special orbits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand shadow --spin 0.9 --inclination 80 -o edges.png -o edge.csv
  gullstrand shadow --vary spin=0,1,2,3 -o spins.pdf
  gullstrand shadow --preset m87 --spacetime kerr --json")]
pub struct Args {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    /// Give a shadow, and draw a curve, for each value: KEY=A,B,C or KEY=FROM:TO[:COUNT][:log]. May be repeated
    #[arg(long, value_name = "KEY=VALUES", help_heading = "Scene")]
    vary: Vec<String>,
    /// Write the results (.json, .txt) or the edge (.csv), or plot the mimic's over Kerr's (.png, .svg, .pdf). May be repeated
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
    let formats = recipe.files()?.write_all("-o", &args.output, &["csv", "png", "svg", "pdf", "json", "txt"])?;
    let has_table = formats.contains(&"csv");
    let product = if has_table { Product::Outline } else { Product::Shadow };
    let rows = args.rows.unwrap_or(USUAL_ROWS) as usize;
    console::warn_idle(args.rows.is_some() && !has_table, "--rows", "no .csv file is written");
    if args.vary.is_empty() {
        let scene = recipe.scene()?;
        let report = Report::of(&scene)?;
        report.warnings().iter().for_each(console::warn);
        recipe.review([&scene], &[product], console::context());
        return args.answer(
            &formats,
            &report,
            |path| scene.write_shadow_csv(path, rows),
            || figure::shadow_edges(&scene),
        );
    }
    let shadows = Shadows::from_recipe(&recipe, varied(&args.vary, &recipe)?)?;
    shadows.review(&recipe, product, console::context())?;
    args.answer(&formats, &shadows, |path| shadows.write_csv(path, rows), || shadows.figure())
}

impl Args {
    /// Writes each output in its format, and prints the `report`.
    fn answer(
        &self,
        formats: &[&str],
        report: &(impl Display + serde::Serialize),
        write_csv: impl Fn(&Path) -> Result<()>,
        draw: impl FnOnce() -> Result<Figure>,
    ) -> Result<()> {
        // A figure that is refused must leave no other file behind.
        let figure = formats.iter().any(|format| Figure::EXTENSIONS.contains(format)).then(draw).transpose()?;
        for (path, format) in self.output.iter().zip(formats) {
            match *format {
                "csv" => write_csv(path),
                "json" => file::write_json(path, report),
                "txt" => file::write(path, |output| writeln!(output, "{report}")),
                _ => figure.iter().try_for_each(|figure| figure.save(path)),
            }?;
        }
        if self.json { console::print_json(report) } else { console::print(report) }
    }
}
