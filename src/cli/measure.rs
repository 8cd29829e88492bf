//! The `measure` command.

use std::io::Write;
use std::path::PathBuf;

use crate::compare::Measures;
use crate::{Backend, Result, file};

use crate::cli::backend::BackendFlags;
use crate::cli::console;
use crate::cli::flags::{BaseFlags, CameraFlags, ImageFlags, MagnifyFlag};

/// Measure a ring as the EHT does: diameter, width, position angle, asymmetry and central depression
///
/// An image is measured as it is, after any --beam. A scene is rendered first, with its beam and scattering.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand measure --preset m87 --beam 20uas
  gullstrand measure image.fits --beam 15uas --json")]
pub struct Args {
    /// An image (FITS, or eht-imaging's text), or a scene: a TOML file, or a PNG or EXR that carries one [default: the preset m87]
    #[arg(value_name = "IMAGE|SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    image: ImageFlags,
    #[command(flatten)]
    magnify: MagnifyFlag,
    #[command(flatten)]
    device: BackendFlags,
    /// The measures as .json or .txt, or as one row of .csv. May be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print the measures as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let settings = [args.camera.settings(), args.image.settings()].concat();
    let recipe = args.magnify.apply(args.base.recipe(args.file.as_deref(), "m87", &settings)?)?;
    let formats = recipe.files()?.write_all("-o", &args.output, &["json", "txt", "csv"])?;
    let renderer = args.device.renderer_if(!recipe.holds_image(), Backend::Auto)?;
    let measures = Measures::of_recipe(&recipe, &renderer)?;

    for (path, format) in args.output.iter().zip(formats) {
        match format {
            "json" => file::write_json(path, &measures),
            "txt" => file::write(path, |output| writeln!(output, "{measures}")),
            _ => measures.save_csv(path),
        }?;
    }
    if args.json { console::print_json(&measures) } else { console::print(measures) }
}
