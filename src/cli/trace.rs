//! The `trace` command.

use std::path::PathBuf;
use std::time::Instant;

use crate::file::table::Table;
use crate::render::TracedRay;
use crate::scene::Product;
use crate::{Backend, Error, Result, Unit, file};

use crate::cli::backend::{BackendFlags, summary};
use crate::cli::console;
use crate::cli::flags::{BaseFlags, CameraFlags};

/// Follow single rays: their fate, their crossings of the equator, and their direction on the sky
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand trace --point 0,6 --point -3.5,0 --inclination 60
  gullstrand trace --points screen.csv --backend f64 -o rays.csv")]
pub struct Args {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    /// A table of screen points, with columns alpha and beta: in GM/c², or a near camera's degrees right and up
    #[arg(long, value_name = "FILE", required_unless_present = "point", help_heading = "Rays")]
    points: Option<PathBuf>,
    /// One screen point. May be repeated
    #[arg(long, value_name = "ALPHA,BETA", allow_hyphen_values = true, help_heading = "Rays")]
    point: Vec<String>,
    /// Add the angle of each crossing's electric vector, for the field of [magnetic] in the gas of [gas]
    #[arg(long, help_heading = "Rays")]
    stokes: bool,
    #[command(flatten)]
    base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// A .csv or .json file to write, instead of standard output. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the rays as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

fn parse_point(text: &str) -> Result<[f64; 2]> {
    let number = |text: &str| Unit::None.read(text).ok();
    let numbers = text.split_once(',').and_then(|(alpha, beta)| Some([number(alpha)?, number(beta)?]));
    numbers.ok_or_else(|| Error::input(format!("--point is `{text}`; it must be two numbers, as in 0,5.5")))
}

pub fn run(args: Args) -> Result<()> {
    let start = Instant::now();
    let mut settings = args.camera.settings();
    settings.extend(args.stokes.then_some(("image.stokes", "true")));
    let recipe = args.base.recipe(args.file.as_deref(), "disk", &settings)?;
    let scene = recipe.scene_for_rays()?;
    let mut files = recipe.files()?;
    args.points.iter().try_for_each(|path| files.read("--points", path))?;
    let formats = files.write_all("-o", &args.output, &["csv", "json"])?;
    recipe.review([&scene], &[Product::Rays], console::context());

    let mut points = Vec::new();
    if let Some(path) = &args.points {
        let table = Table::read(path, &["alpha", "beta"])?;
        points.extend(table.numbers("alpha")?.into_iter().zip(table.numbers("beta")?).map(<[f64; 2]>::from));
    }
    points.extend(args.point.iter().map(|text| parse_point(text)).collect::<Result<Vec<_>>>()?);

    let renderer = args.device.renderer(Backend::Auto)?;
    let rays = renderer.trace(&scene, &points)?;
    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "json" => file::write_json(path, &rays),
            _ => file::write(path, |output| TracedRay::write_csv(&rays, output)),
        }?;
    }
    if args.json {
        console::print_json(&rays)?;
    } else if args.output.is_empty() {
        console::print_with(|output| TracedRay::write_csv(&rays, output))?;
    }
    console::say(summary(&args.output, &renderer.take_report(), start.elapsed().as_secs_f64()));
    Ok(())
}
