//! The `render` command.

use std::path::PathBuf;
use std::time::Instant;

use gullstrand::{Backend, Result};

use crate::backend::{BackendFlags, summary};
use crate::console::{self, Progress};
use crate::flags::{MagnifyFlag, SceneFlags};

/// Render a picture or an array of a black hole, or draw another program's image
///
/// An image that carries no scene (FITS, or eht-imaging's text) is not traced. It can be blurred with --beam, turned
/// with --position-angle, scaled with --flux and --magnify, and put on another grid with --fov and --size.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand render -o disk.png
  gullstrand render --spin 3 --sky stars --size 1920x1080 -o fast.png
  gullstrand render --preset m87 --beam 20uas -o m87.png -o m87.fits
  gullstrand render disk.png --size 2048 -o again.png
  gullstrand render m87.fits --beam 25uas --colormap gray -o blurred.jpg")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    magnify: MagnifyFlag,
    #[command(flatten)]
    device: BackendFlags,
    /// A .png, .jpg, .npy, .fits or .exr file to write. May be repeated
    #[arg(short, long, value_name = "FILE", default_value = "gullstrand.png", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Print what was done as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(serde::Serialize)]
struct Answer {
    files: Vec<String>,
    width: usize,
    height: usize,
    seconds: f64,
    #[serde(flatten)]
    report: gullstrand::render::Report,
}

pub fn run(args: Args) -> Result<()> {
    let start = Instant::now();
    let recipe = args.magnify.apply(args.scene.recipe("disk")?)?;
    let progress = Progress::new("rendering");
    let bar = progress.clone();
    let renderer = args.device.renderer_if(recipe.holds_scene(), Backend::Auto)?;
    let renderer = renderer.with_progress(move |share| bar.set(share));
    let saved = renderer.save_recipe(&recipe, &args.output);
    progress.clear();
    let size = saved?;

    let report = renderer.take_report();
    let seconds = start.elapsed().as_secs_f64();
    console::say(summary(&args.output, &report, seconds));
    if args.json {
        let files = args.output.iter().map(|path| path.display().to_string()).collect();
        console::print_json(&Answer { files, width: size.width, height: size.height, seconds, report })?;
    }
    Ok(())
}
