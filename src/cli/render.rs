//! The `render` command.

use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::plate::Plate;
use crate::scene::{Recipe, Size};
use crate::{Backend, Error, Renderer, Result};

use crate::cli::backend::{BackendFlags, summary};
use crate::cli::console::{self, Progress};
use crate::cli::flags::{MagnifyFlag, SceneFlags, varied};

/// Render a picture or an array of a black hole, or draw another program's image
///
/// An image that carries no scene (FITS, or eht-imaging's text) is not traced. It can be blurred with --beam, turned
/// with --position-angle, scaled with --flux and --magnify, and put on another grid with --fov and --size.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand render --preset cinema -o cinema.png
  gullstrand render --spin 3 --sky stars --size 1920x1080 -o fast.png
  gullstrand render --preset m87 --beam 20uas -o m87.png -o m87.fits
  gullstrand render --preset rings --vary inclination=17,60 --vary spin=0,1,2 -o grid.pdf
  gullstrand render cinema.png --size 2048 -o again.png
  gullstrand render m87.fits --beam 25uas --colormap gray -o blurred.jpg")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    magnify: MagnifyFlag,
    #[command(flatten)]
    device: BackendFlags,
    /// Draw a .png as a figure for a paper: with axes, a title, a colour bar and the shadow's edge
    #[arg(long, help_heading = "Figure")]
    figure: bool,
    /// Make a figure with a panel for each value: KEY=A,B,C or KEY=FROM:TO[:COUNT][:log]. Given twice, it makes rows and
    /// then columns
    #[arg(long, value_name = "KEY=VALUES", help_heading = "Figure")]
    vary: Vec<String>,
    /// Make a figure with this title [default: the spacetime, the spin and the inclination]
    #[arg(long, value_name = "TEXT", help_heading = "Figure")]
    title: Option<String>,
    /// Give each panel a colour scale of its own
    #[arg(long, help_heading = "Figure")]
    own_scales: bool,
    /// A .png, .jpg, .npy, .fits or .exr file to write, or a figure as .svg or .pdf. May be repeated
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
    report: crate::render::Report,
}

impl Args {
    /// Writes every output, and gives the size of its picture.
    fn save(&self, recipe: &Recipe, renderer: &Renderer) -> Result<Size> {
        let wants_figure = self.figure || self.title.is_some() || !self.vary.is_empty();
        let is_png = |path: &Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
        let is_figure = |path: &PathBuf| Plate::is_implied_by(path) || (wants_figure && is_png(path));
        let (figures, others): (Vec<_>, Vec<_>) = self.output.iter().cloned().partition(is_figure);
        if figures.is_empty() && wants_figure {
            return Err(Error::input("a figure needs an output that is a .png, .svg or .pdf"));
        }
        if figures.is_empty() {
            console::warn_idle(self.own_scales, "--own-scales", "no figure is drawn");
            return renderer.save_recipe(recipe, &others);
        }
        let mut plate = Plate::from_recipe(recipe, varied(&self.vary, recipe)?, renderer)?;
        plate.title = self.title.clone().or(plate.title);
        plate.own_scales = self.own_scales;
        plate.save(recipe, renderer, &figures, &others)
    }
}

pub fn run(args: Args) -> Result<()> {
    let start = Instant::now();
    let recipe = args.magnify.apply(args.scene.recipe("disk")?)?;
    let progress = Progress::new("rendering");
    let bar = progress.clone();
    let renderer = args.device.renderer_if(recipe.holds_scene(), Backend::Auto)?;
    let renderer = renderer.with_progress(move |share| bar.set(share));
    let saved = args.save(&recipe, &renderer);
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
