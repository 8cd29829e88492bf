//! The `animate` command.

use std::path::PathBuf;
use std::time::Instant;

use gullstrand::movie::{Movie, Variation};
use gullstrand::scene::SourceKind;
use gullstrand::{Backend, Error, Result};

use crate::backend::{BackendFlags, remarks, summary};
use crate::console::{self, Progress};
use crate::flags::SceneFlags;

/// Make a movie: vary time or any numeric key, or fall through the horizon
///
/// The exposure is the same in every frame. A hot spot goes once round its orbit unless something else is asked for.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand animate --vary spin=0:3 --size 640x360 -o spin.gif
  gullstrand animate --preset hotspot -o spot.mp4 -o curve.csv --plot curve.png
  gullstrand animate --fall --radius 12 --inclination 70 --sky stars -o frames/")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    /// Run a numeric scene key (rings.mu, or just spin) from one value to another; end with :log for equal ratios. May be repeated
    #[arg(long, value_name = "KEY=FROM:TO", help_heading = "Movie")]
    vary: Vec<String>,
    /// Fall with the rain observer from --radius, in equal steps of proper time
    #[arg(long, help_heading = "Movie")]
    fall: bool,
    /// Fall, and end at this radius in GM/c²; the horizon is at 2 [default: 0.5]
    #[arg(long, value_name = "R", allow_negative_numbers = true, help_heading = "Movie")]
    fall_to: Option<f64>,
    /// The number of frames [default: 60]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Movie")]
    frames: Option<usize>,
    /// The frames shown in a second [default: 25]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = "Movie")]
    fps: Option<f64>,
    /// Stop one step short of the end, so that a whole turn repeats smoothly
    #[arg(long = "loop", help_heading = "Movie")]
    looped: bool,
    /// Write the values that change on each frame
    #[arg(long, help_heading = "Movie")]
    caption: bool,
    #[command(flatten)]
    device: BackendFlags,
    /// An animated .gif, .png or .apng; an .mp4 (needs ffmpeg); a folder/ or name-%04d.png for numbered frames; or
    /// a .csv of the light curve and centroid. May be repeated [default: gullstrand.gif]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Draw the light curve and the centroid's track in a .png or .svg. May be repeated
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Vec<PathBuf>,
    /// Print what was done as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(serde::Serialize)]
struct Answer {
    files: Vec<String>,
    frames: usize,
    fps: f64,
    width: usize,
    height: usize,
    seconds: f64,
    #[serde(flatten)]
    report: gullstrand::render::Report,
}

impl Args {
    fn movie(&self) -> Result<Movie> {
        let fall_to = self.fall_to.or(self.fall.then_some(0.5));
        let variations = self.vary.iter().map(|text| text.parse().map_err(|error: Error| error.within("--vary")));
        let variations: Vec<Variation> = variations.collect::<Result<_>>()?;

        // The scene is checked as its first frame has it. A fall's camera comes first, so that --camera overrides it.
        let SceneFlags { file, base, .. } = &self.scene;
        let camera = fall_to.map(|_| ("camera.kind", "rain")).into_iter().collect();
        let starts = variations.iter().map(|variation| (variation.key.as_str(), variation.from.as_str())).collect();
        let scene = base.scene(file.as_deref(), "disk", &[camera, self.scene.settings(), starts].concat())?;

        let mut movie = match (variations.is_empty() && fall_to.is_none(), scene.source.kind) {
            (false, _) => Movie::new(scene),
            (true, SourceKind::Hotspot) => Movie::orbit(scene),
            (true, _) => {
                return Err(Error::input(
                    "nothing changes in this movie; give --vary KEY=FROM:TO (as in spin=0:3), --fall, or \
                     --preset hotspot",
                ));
            }
        };
        movie.variations.extend(variations);
        (movie.fall_to, movie.looped, movie.caption) = (fall_to, movie.looped || self.looped, self.caption);
        (movie.frames, movie.fps) = (self.frames.unwrap_or(movie.frames), self.fps.unwrap_or(movie.fps));
        Ok(movie)
    }
}

pub fn run(mut args: Args) -> Result<()> {
    let (start, movie) = (Instant::now(), args.movie()?);
    if args.output.is_empty() && args.plot.is_empty() {
        args.output.push("gullstrand.gif".into());
    }
    let (renderer, progress) = (args.device.renderer(Backend::Auto)?, Progress::new("frames"));
    movie.save(&renderer, &args.output, &args.plot, |share| progress.set(share))?;
    drop(progress);

    let (written, report) = ([args.output, args.plot].concat(), remarks(&renderer));
    let (seconds, size) = (start.elapsed().as_secs_f64(), movie.scene.image.size);
    console::say(summary(&written, &report, seconds));
    if args.json {
        let files = written.iter().map(|path| path.display().to_string()).collect();
        let (frames, fps) = (movie.frames, movie.fps);
        console::print_json(&Answer { files, frames, fps, width: size.width, height: size.height, seconds, report })?;
    }
    Ok(())
}
