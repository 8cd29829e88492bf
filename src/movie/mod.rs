//! Movies: a scene whose keys vary from frame to frame, or the view of someone falling in.
//!
//! ```no_run
//! use gullstrand::movie::{Movie, Variation};
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let mut movie = Movie::new(Scene::preset("disk")?);
//! movie.variations.push(Variation::new("spacetime.spin", 0, 3));
//! movie.save(&Renderer::new(Backend::Auto)?, &["spin.gif".into()], &[], |_| {})?;
//! # Ok::<(), gullstrand::Error>(())
//! ```

mod container;
mod curve;
mod encode;
mod exposure;
mod fall;
mod ffmpeg;
mod numbered;
mod outputs;
mod plan;
mod save;
mod variation;

use std::f64::consts::TAU;

pub use fall::Pace;
use plan::Plan;
use variation::Track;
pub use variation::Variation;

use crate::scene::Recipe;
use crate::{Error, Result, Scene};

/// The frames shown in a second, unless the user chooses.
const USUAL_FPS: f64 = 25.0;

/// A scene, and how it changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Movie {
    /// The scene of every frame, but for what changes.
    pub scene: Scene,
    /// The keys that vary, all together.
    pub variations: Vec<Variation>,
    /// The radius to which a rain camera falls from `camera.radius`.
    pub fall_to: Option<f64>,
    /// What that fall takes equal steps of.
    pub fall_pace: Pace,
    /// The number of frames.
    pub frames: usize,
    /// The frames shown in a second.
    pub fps: f64,
    /// Whether to stop one step short of the end, so that a movie whose ends look alike repeats without a pause.
    pub looped: bool,
    /// Whether to write the values that change on each frame.
    pub caption: bool,
}

impl Movie {
    /// The most frames: over an hour at 24 a second.
    pub const MAX_FRAMES: usize = 100_000;
    /// The radius at which a fall ends unless the user says: well inside the horizon, where the sky has shrunk to a band.
    pub const USUAL_FALL_END: f64 = 0.5;

    /// 60 frames of `scene` at 25 a second, in which nothing changes yet.
    pub fn new(scene: Scene) -> Self {
        Self {
            scene,
            variations: Vec::new(),
            fall_to: None,
            fall_pace: Pace::Time,
            frames: 60,
            fps: USUAL_FPS,
            looped: false,
            caption: false,
        }
    }

    /// One orbit of the scene's hot spot, as a loop, or one of the brightest of its turbulent gas.
    pub fn orbit(scene: Scene) -> Self {
        /// Gas is brightest at about this many times the radius where it starts.
        const BRIGHTEST: f64 = 1.5;
        let start = scene.camera.time;
        if let Some(source) = scene.outline().filter(|_| scene.is_turbulent()) {
            let radius = BRIGHTEST * source.annulus.inner.max(scene.metric().strong_field_radius());
            // Where nothing orbits, Kepler's period will do as well as any.
            let frequency = Some(scene.metric().orbital_frequency(radius)).filter(|frequency| *frequency > 0.0);
            let end = start + TAU / frequency.unwrap_or(radius.powf(-1.5));
            return Self { variations: vec![Variation::new("camera.time", start, end)], ..Self::new(scene) };
        }
        // A source that never changes has no period. The orbit at `hotspot.radius` then gives the movie its length.
        let period = period(&scene).unwrap_or_else(|| TAU / scene.metric().orbital_frequency(scene.hotspot.radius));
        Self {
            variations: vec![Variation::new("camera.time", start, start + period)],
            looped: true,
            ..Self::new(scene)
        }
    }

    /// The movie that a user has asked for: the recipe's scene with `variations` and a fall to the radius `fall_to`.
    /// With neither, a hot spot goes once round its orbit and turbulent gas turns.
    ///
    /// It has as many frames as the variations ask for, if they say.
    pub fn from_recipe(recipe: &Recipe, variations: Vec<Variation>, fall_to: Option<f64>) -> Result<Self> {
        // The scene need only be valid as its first frame has it.
        let tracks = variations.iter().map(Track::new).collect::<Result<Vec<_>>>()?;
        let starts: Vec<String> = tracks.iter().map(|track| track.text(0.0)).collect();
        let mut implied: Vec<_> =
            tracks.iter().zip(&starts).map(|(track, start)| (track.key.name(), &**start)).collect();
        if fall_to.is_some() && !recipe.sets("camera.kind") {
            implied.push(("camera.kind", "rain"));
        }
        let mut scene = recipe.scene_with(&implied)?;
        if scene.flux_key().is_some() {
            // A plasma's flux holds at the scene's own frequency, whichever others the movie runs through.
            scene.units.frequency = recipe.unchecked(&[])?.units.frequency;
        }
        if variations.is_empty() && fall_to.is_none() {
            if period(&scene).is_some() {
                scene.orbiting_gas()?;
            }
            return if period(&scene).is_some() || scene.is_turbulent() {
                Ok(Self::orbit(scene))
            } else {
                Err(Error::input(
                    "nothing changes in this movie; give --vary KEY=FROM:TO (as in spin=0:3), --fall, --turbulence 0.7 or --preset hotspot",
                ))
            };
        }
        let mut counts: Vec<usize> = variations.iter().filter_map(|variation| variation.frames).collect();
        counts.dedup();
        if let [first, second, ..] = counts[..] {
            return Err(Error::input(format!(
                "one key has {first} values and another {second}; in a movie they change together, so give each as many"
            )));
        }
        let movie = Self::new(scene);
        Ok(Self { frames: counts.first().copied().unwrap_or(movie.frames), variations, fall_to, ..movie })
    }

    /// Sets those of the number of `frames`, their rate `fps` and the length in `seconds` that are given. Any two fix the
    /// third, so all three are refused. The length alone changes the number of frames, unless a variation has fixed that.
    pub fn pace(&mut self, frames: Option<usize>, fps: Option<f64>, seconds: Option<f64>) -> Result<()> {
        self.frames = frames.unwrap_or(self.frames);
        self.fps = fps.unwrap_or(self.fps);
        let Some(seconds) = seconds else { return Ok(()) };
        if frames.is_some() && fps.is_some() {
            return Err(Error::input(
                "frames, fps and duration are all given; any two fix the third, so leave one out",
            ));
        }
        if !(seconds > 0.0 && seconds.is_finite()) {
            return Err(Error::input(format!("the duration is {seconds}; it must be above 0 seconds")));
        }
        let is_counted = frames.is_some() || self.variations.iter().any(|variation| variation.frames.is_some());
        if is_counted && fps.is_none() {
            self.fps = self.frames as f64 / seconds;
        } else {
            self.frames = (seconds * self.fps).round() as usize;
        }
        Plan::new(self).map(drop).map_err(|error| error.within(format_args!("the duration is {seconds} s")))
    }

    /// The valid scene of each frame, before its exposure is fixed.
    pub fn scenes(&self) -> Result<impl Iterator<Item = Result<Scene>>> {
        let plan = Plan::new(self)?;
        Ok((0..self.frames).map(move |frame| plan.scene(frame)))
    }
}

/// The time after which the scene's source looks the same again, if it changes at all.
fn period(scene: &Scene) -> Option<f64> {
    scene.character()?.period
}
