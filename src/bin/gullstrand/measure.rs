//! The `measure` command.

use std::io::Read;
use std::path::{Path, PathBuf};

use gullstrand::compare::{Measures, Subject};
use gullstrand::{Backend, Error, Image, Result};

use crate::backend::{BackendFlags, remarks};
use crate::console;
use crate::flags::{BaseFlags, CameraFlags, ImageFlags};

/// Measure a ring as the EHT does: diameter, width, position angle, asymmetry and central depression
///
/// A FITS image is measured as it is, after any --beam. A scene is rendered first, with its beam and scattering.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand measure --preset m87 --beam 20uas
  gullstrand measure image.fits --beam 15uas --json")]
pub struct Args {
    /// A FITS image, or a scene: a TOML file, or a PNG or EXR that carries one [default: the preset m87]
    #[arg(value_name = "IMAGE|SCENE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    base: BaseFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    image: ImageFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// Print the measures as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// Whether a file is meant as a FITS image. Only a regular file is looked into, since a pipe can be read but once.
pub fn is_fits(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut start = [0; 9];
    let read = path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    ["fits", "fit", "fts", "gz", "fz"].contains(&extension.as_str()) || (read && &start == b"SIMPLE  =")
}

/// Refuses a preset where there is only `image` for it to act on.
pub fn refuse_preset(base: &BaseFlags, image: &Path) -> Result<()> {
    let Some(preset) = &base.preset else { return Ok(()) };
    Err(Error::input(format!("--preset is {preset}, but {} is a finished image; leave one out", image.display())))
}

pub fn run(args: Args) -> Result<()> {
    let settings = [args.camera.settings(), args.image.settings()].concat();
    let measures = match args.file.as_deref() {
        Some(path) if is_fits(path) => {
            refuse_preset(&args.base, path)?;
            let mut subject = Subject::new(path.display().to_string(), Image::read_fits(path)?);
            subject.set_telescope(&[args.base.settings()?, settings].concat())?;
            if subject.beam.is_some() && subject.scene.as_ref().is_some_and(|scene| scene.telescope.beam.is_some()) {
                console::warn(format_args!("{} was rendered with a beam, and is now blurred again", path.display()));
            }
            Measures::of(&subject.blurred()).map_err(|error| error.within(path.display()))?
        }
        file => {
            let scene = args.base.scene(file, "m87", &settings)?;
            let renderer = args.device.renderer(Backend::Auto)?;
            let subject = Subject::render("the scene", &scene, &renderer);
            remarks(&renderer);
            Measures::of(&subject?.blurred())?
        }
    };
    if args.json { console::print_json(&measures) } else { console::print(measures) }
}
