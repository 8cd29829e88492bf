//! The `render` command.

use std::path::PathBuf;
use std::time::Instant;

use gullstrand::{Backend, Renderer, Result, file};

use crate::backend::{BackendFlags, remarks, summary};
use crate::console::{self, Progress};
use crate::flags::{SceneFlags, spare};

/// Render a picture or an array of a black hole
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand render -o disk.png
  gullstrand render --spin 3 --sky stars --size 1920x1080 -o fast.png
  gullstrand render --preset m87 --beam 20uas -o m87.png -o m87.fits
  gullstrand render disk.png --size 2048 -o again.png")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    device: BackendFlags,
    /// A .png, .npy, .fits or .exr file to write. May be repeated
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
    let (start, scene) = (Instant::now(), args.scene.scene("disk")?);
    args.output.iter().try_for_each(|path| file::check_output(path, Renderer::EXTENSIONS).map(drop))?;
    args.output.iter().try_for_each(|path| spare("the sky", &scene.sky.file, path))?;
    let progress = Progress::new("rendering");
    let bar = progress.clone();
    let renderer = args.device.renderer(Backend::Auto)?.with_progress(move |share| bar.set(share));
    let saved = renderer.save(&scene, &args.output);
    progress.clear();
    saved?;

    let (report, seconds, size) = (remarks(&renderer), start.elapsed().as_secs_f64(), scene.image.size);
    console::say(summary(&args.output, &report, seconds));
    if args.json {
        let files = args.output.iter().map(|path| path.display().to_string()).collect();
        console::print_json(&Answer { files, width: size.width, height: size.height, seconds, report })?;
    }
    Ok(())
}
