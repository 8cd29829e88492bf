//! A movie's settings once they have been read and found sound, and the scene of each frame.

use super::Movie;
use super::fall::Fall;
use super::variation::Track;
use crate::scene::Length;
use crate::unit::{rounded, short};
use crate::{Error, Result, Scene};

/// The slowest and the fastest rate of frames that players are sure to take.
const RATES: [f64; 2] = [0.1, 240.0];

pub(super) struct Plan<'a> {
    /// The scene that each frame starts from.
    start: &'a Scene,
    pub frames: usize,
    /// The steps from the first frame to the end of the changes. A loop has no frame at that end.
    steps: usize,
    pub tracks: Vec<Track>,
    pub fall: Option<Fall>,
    /// The field of every frame, if the scene leaves it automatic.
    field: Option<f64>,
}

impl<'a> Plan<'a> {
    pub fn new(movie: &'a Movie) -> Result<Self> {
        let Movie { ref scene, frames, fps, looped, .. } = *movie;
        if !(2..=Movie::MAX_FRAMES).contains(&frames) {
            return Err(Error::input(format!("frames is {frames}; it must be from 2 to {}", Movie::MAX_FRAMES)));
        }
        let [slowest, fastest] = RATES;
        if !(slowest..=fastest).contains(&fps) {
            return Err(Error::input(format!("fps is {fps}; it must be from {slowest} to {fastest}")));
        }
        let tracks = movie.variations.iter().map(Track::new).collect::<Result<Vec<_>>>()?;
        let fall = movie.fall_to.map(|to| Fall::new(scene, to, movie.fall_pace)).transpose()?;
        if tracks.is_empty() && fall.is_none() {
            return Err(Error::input("nothing changes in this movie; vary a key, or fall"));
        }
        for (index, name) in tracks.iter().map(|track| track.key.name()).enumerate() {
            if tracks[..index].iter().any(|earlier| earlier.key.name() == name) {
                return Err(Error::input(format!("{name} is varied twice")));
            }
            if fall.is_some() && Fall::KEYS.contains(&name) {
                return Err(Error::input(format!("{name} cannot vary during a fall, whose path depends on it")));
            }
        }
        let steps = if looped { frames } else { frames - 1 };
        let plan = Self { start: scene, frames, steps, tracks, fall, field: None };
        Ok(Self { field: plan.automatic_field(), ..plan })
    }

    /// The widest automatic field of any frame. If each had its own, the picture would swell and shrink.
    fn automatic_field(&self) -> Option<f64> {
        /// The field changes smoothly, so this many frames show its greatest to well within its margin.
        const SAMPLES: usize = 33;
        let frames = self.spread(SAMPLES);
        // A frame that is not valid is refused when its turn comes.
        let scenes =
            frames.take_while(|_| self.start.camera.fov == Length::Auto).filter_map(|frame| self.scene(frame).ok());
        scenes.filter(|scene| scene.camera.fov == Length::Auto).filter_map(|scene| scene.field().ok()).reduce(f64::max)
    }

    /// The same changes, made to a scene that differs from the movie's own only in its amount of gas.
    pub fn starting_from(self, start: &'a Scene) -> Self {
        Self { start, ..self }
    }

    /// So many frames, which must be 2 or more, evenly spread from the first to the last.
    pub fn spread(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count).map(move |sample| sample * (self.frames - 1) / (count - 1))
    }

    /// How far along a frame is, from 0 to 1.
    pub fn share(&self, frame: usize) -> f64 {
        frame as f64 / self.steps as f64
    }

    /// The valid scene of one frame.
    pub fn scene(&self, frame: usize) -> Result<Scene> {
        let share = self.share(frame);
        let mut scene = self.start.clone();
        let set = scene.set_all(self.tracks.iter().map(|track| (track.key.name(), track.text(share))));
        if let Some(fall) = self.fall {
            fall.advance(&mut scene, share);
        }
        self.field.into_iter().for_each(|field| scene.fix_field(field));
        set.and_then(|()| scene.validate()).map_err(|error| error.within(format_args!("frame {frame}")))?;
        Ok(scene)
    }

    /// The values that change, in words, for a frame and its `scene`.
    pub fn caption(&self, frame: usize, scene: &Scene) -> String {
        let share = self.share(frame);
        let fall = self.fall.map(|fall| {
            let radius = scene.camera.radius;
            let is_inside = scene.horizon().is_some_and(|horizon| radius < horizon);
            format!(
                "τ = {:.2}, r = {radius:.2}{}",
                fall.time(share),
                if is_inside { ", inside the horizon" } else { "" }
            )
        });
        let tracks = self.tracks.iter().map(|track| {
            let value = track.value(share);
            let value =
                if track.key.is_continuous() || !track.snapshots.is_empty() { rounded(value, 4) } else { short(value) };
            format!("{} = {value}{}", track.name(), track.suffix)
        });
        fall.into_iter().chain(tracks).collect::<Vec<_>>().join(", ")
    }
}
