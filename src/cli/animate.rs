//! The `animate` command.

use std::path::PathBuf;
use std::time::Instant;

use crate::movie::{Movie, Pace};
use crate::scene::Recipe;
use crate::{Backend, Result, Unit};

use crate::cli::backend::{BackendFlags, summary};
use crate::cli::console::{self, Progress};
use crate::cli::flags::{SceneFlags, number_in, varied};

/// Make a movie: vary time or any numeric key, or fall through the horizon
///
/// The frames share one exposure. Unless something else is asked for, a hot spot goes once round its orbit and turbulent
/// gas turns.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gullstrand animate --preset cinema --size 720p -o cinema.mp4
  gullstrand animate --vary spin=0:3 --size 640x360 -o spin.gif
  gullstrand animate --preset hotspot -o spot.mp4 -o curve.csv --plot curve.png
  gullstrand animate --fall --pace view --radius 12 --inclination 70 --sky stars -o frames/")]
pub struct Args {
    #[command(flatten)]
    scene: SceneFlags,
    /// Run a numeric scene key (rings.mu, or just spin) through KEY=A,B,C or KEY=FROM:TO[:COUNT][:log], or snapshot through
    /// files, as in 'snapshot=dump_*.h5'. May be repeated
    #[arg(long, value_name = "KEY=VALUES", help_heading = "Movie")]
    vary: Vec<String>,
    /// Fall with the rain observer from --radius
    #[arg(long, help_heading = "Movie")]
    fall: bool,
    /// Fall, and end at this radius in GM/c²; the horizon is at 2 [default: 0.5]
    #[arg(long, value_name = "R", allow_negative_numbers = true, help_heading = "Movie")]
    fall_to: Option<f64>,
    /// What a fall takes equal steps of: time (the faller's own) or view (the change in what is seen) [default: time]
    #[arg(long, value_name = "time|view", value_parser = str::parse::<Pace>, help_heading = "Movie")]
    pace: Option<Pace>,
    /// The number of frames [default: the number of values in --vary, or else 60]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Movie")]
    frames: Option<usize>,
    /// The frames shown in a second [default: 25]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = "Movie")]
    fps: Option<f64>,
    /// The length of the movie, in seconds. It sets the number of frames, or their rate if --frames is given
    #[arg(long, value_name = "SECONDS", value_parser = number_in(Unit::Seconds), allow_hyphen_values = true, help_heading = "Movie")]
    duration: Option<f64>,
    /// Stop one step short of the end, so that a whole turn repeats smoothly
    #[arg(long = "loop", help_heading = "Movie")]
    looped: bool,
    /// Write the values that change on each frame
    #[arg(long, help_heading = "Movie")]
    caption: bool,
    #[command(flatten)]
    device: BackendFlags,
    /// An animated .gif, .png or .apng; an .mp4 or .webm (needs ffmpeg); a folder/ or name-%04d.png for numbered
    /// frames; or a .csv of the light curve and centroid. May be repeated [default: gullstrand.gif]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Draw the light curve and the centroid's track in a .png, .svg or .pdf. May be repeated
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
    report: crate::render::Report,
}

impl Args {
    fn movie(&self, recipe: &Recipe) -> Result<Movie> {
        let mut movie = Movie::from_recipe(
            recipe,
            varied(&self.vary, recipe)?,
            self.fall_to.or(self.fall.then_some(Movie::USUAL_FALL_END)),
        )?;
        console::warn_idle(self.pace.is_some() && movie.fall_to.is_none(), "--pace", "the movie has no --fall");
        movie.fall_pace = self.pace.unwrap_or_default();
        movie.looped |= self.looped;
        movie.caption = self.caption;
        movie.pace(self.frames, self.fps, self.duration).map(|()| movie)
    }
}

pub fn run(mut args: Args) -> Result<()> {
    let start = Instant::now();
    let recipe = args.scene.recipe("disk")?;
    let movie = args.movie(&recipe)?;
    if args.output.is_empty() && args.plot.is_empty() {
        args.output.push("gullstrand.gif".into());
    }
    movie.review(&recipe, &args.output, &args.plot, console::context())?;
    let renderer = args.device.renderer(Backend::Auto)?;
    let progress = Progress::new("frames");
    movie.save(&renderer, &args.output, &args.plot, |share| progress.set(share))?;
    drop(progress);

    let written = [args.output, args.plot].concat();
    let report = renderer.take_report();
    let seconds = start.elapsed().as_secs_f64();
    console::say(summary(&written, &report, seconds));
    if !args.json {
        return Ok(());
    }
    console::print_json(&Answer {
        files: written.iter().map(|path| path.display().to_string()).collect(),
        frames: movie.frames,
        fps: movie.fps,
        width: movie.scene.image.size.width,
        height: movie.scene.image.size.height,
        seconds,
        report,
    })
}
