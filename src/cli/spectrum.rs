//! The `spectrum` command.

use std::path::PathBuf;

use crate::spectrum::Spectrum;
use crate::{Backend, Result, file};

use crate::cli::backend::BackendFlags;
use crate::cli::console::{self, Progress};
use crate::cli::flags::{BaseFlags, CameraFlags, ImageFlags};

/// Give the flux and the polarisation of a plasma against the frequency
///
/// All of the source's light is summed, whatever the field of view. A --flux holds at --frequency, and the amount of
/// plasma that gives it there is kept for all other frequencies.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand spectrum --preset sgra-riaf -o spectrum.csv -o spectrum.png
  gullstrand spectrum --preset m87-riaf --frequencies 86,230,345 --json")]
pub struct Args {
    /// A scene's TOML file, or a PNG, EXR or FITS image that carries one [default: the preset sgra-riaf]
    #[arg(value_name = "SCENE")]
    file: Option<PathBuf>,
    /// The frequencies, in GHz or with units: A,B,C or FROM:TO[:COUNT][:log]
    #[arg(long, value_name = "VALUES", default_value = "30:3000:21:log", help_heading = "Spectrum")]
    frequencies: String,
    #[command(flatten)]
    base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    image: ImageFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// The spectrum as .csv or .json, or its plot as .png, .svg or .pdf. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the spectrum as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let settings = [args.camera.settings(), args.image.settings()].concat();
    let recipe = args.base.recipe(args.file.as_deref(), "sgra-riaf", &settings)?;
    let formats = recipe.files()?.write_all("-o", &args.output, &["csv", "json", "png", "svg", "pdf"])?;
    let progress = Progress::new("frequencies");
    let bar = progress.clone();
    let renderer = args.device.renderer(Backend::Auto)?.with_progress(move |share| bar.set(share));
    let spectrum = Spectrum::of_recipe(&recipe, &args.frequencies, &renderer);
    progress.clear();
    let spectrum = spectrum?;

    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "csv" => file::write(path, |output| spectrum.write_csv(output)),
            "json" => file::write_json(path, &spectrum),
            _ => spectrum.figure().save(path),
        }?;
    }
    if args.json { console::print_json(&spectrum) } else { console::print(spectrum) }
}
