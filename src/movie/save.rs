//! Rendering a movie to files, with only a few frames in memory at a time.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use rayon::prelude::*;

use super::Movie;
use super::curve::LightCurve;
use super::encode::{Encoder, Format};
use super::exposure::Exposure;
use super::outputs::Outputs;
use super::plan::Plan;
use crate::file::{self, Files, Output};
use crate::marks::{annotate, caption};
use crate::render::{Rendering, work_of};
use crate::{Error, Picture, Renderer, Result, Scene};

impl Movie {
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &'static [&'static str] = &["gif", "png", "apng", "mp4", "webm", "csv", "svg", "pdf"];

    /// Renders the movie, with a steady exposure, and calls `progress` with the share that is done.
    ///
    /// An output is an animated `.gif`, `.png` or `.apng`; an `.mp4` or `.webm`, which need `ffmpeg`; a folder or a
    /// name such as `frame-%04d.png`, for numbered PNGs; or a `.csv` of the light curve and the centroid. Those two
    /// are drawn in each of `plots`, and in an output that is an `.svg` or a `.pdf`.
    ///
    /// Every frame and every path is checked before a ray is traced. Numbered frames appear one by one, each of them
    /// whole, and other files only when the movie is complete. The renderer's context can cancel it.
    pub fn save(
        &self,
        renderer: &Renderer,
        outputs: &[PathBuf],
        plots: &[PathBuf],
        mut progress: impl FnMut(f64),
    ) -> Result<()> {
        let plan = Plan::new(self)?;
        let frames = self.frames;
        let context = renderer.context();
        // A range that goes too far nearly always does so at an end, so those are tried first.
        [0, frames - 1].into_iter().try_for_each(|frame| plan.scene(frame).map(drop))?;
        let mut files = Files::new();
        self.scene.add_inputs(&mut files)?;
        let snapshots: Vec<_> = plan.tracks.iter().flat_map(|track| track.snapshots.clone()).collect();
        snapshots.iter().try_for_each(|path| files.read("a snapshot", path))?;
        let outputs = Outputs::new(outputs, plots, frames, &mut files)?;
        let mut curve = outputs.has_light_curve().then(|| LightCurve::new(&plan)).transpose()?;
        let mut movies = outputs.movies.iter().map(|(path, _)| Output::create(path)).collect::<Result<Vec<_>>>()?;
        let size = self.scene.image.size;
        let format = Format { width: size.width, height: size.height, frames, fps: self.fps };
        let mut encoders = Vec::new();
        for ((path, extension), output) in outputs.movies.iter().zip(&mut movies) {
            encoders.push((path, Encoder::new(extension, output, format)?));
        }
        let fault = |frame: usize| context.check().and_then(|()| plan.scene(frame)).err();
        (0..frames).into_par_iter().find_map_first(fault).map_or(Ok(()), Err)?;
        renderer.panorama(&self.scene)?;
        outputs.numbered.iter().try_for_each(|series| series.prepare(frames))?;

        let renderer = &renderer.for_job(frames as f64 * work_of(&self.scene, outputs.has_frames()));
        let held = self.with_amount_held(&plan, &snapshots, renderer)?;
        let plan = plan.starting_from(&held);
        let exposure = outputs.has_frames().then(|| Exposure::choose(&plan, renderer)).transpose()?;
        let mut stillness = Stillness::default();
        let mut greatest_fraction = None;
        let batch_length = renderer.batch_length(size);
        for first in (0..frames).step_by(batch_length) {
            let batch = first..frames.min(first + batch_length);
            let scenes =
                batch.clone().map(|frame| exposed(&plan, frame, exposure.as_ref())).collect::<Result<Vec<_>>>()?;
            let requests: Vec<_> = scenes.iter().map(|scene| outputs.request(scene)).collect();
            for ((frame, scene), rendering) in batch.zip(&scenes).zip(renderer.render(&requests, context)) {
                context.check()?;
                let Rendering { image, picture, .. } = rendering?;
                if let (Some(curve), Some(image)) = (&mut curve, image) {
                    curve.add(&plan, scene, &image)?;
                }
                if let Some(mut picture) = picture {
                    stillness.watch(&picture);
                    mark(&mut picture, scene, &mut greatest_fraction)?;
                    if self.caption {
                        caption(&mut picture, scene, &plan.caption(frame, scene));
                    }
                    outputs.numbered.iter().try_for_each(|series| series.write(frame, scene, &mut picture))?;
                    for (path, encoder) in &mut encoders {
                        encoder.add(&picture, frame, self.fps).map_err(|error| Error::write(path, error))?;
                    }
                }
                progress((frame + 1) as f64 / frames as f64);
            }
        }

        if outputs.has_frames() && !stillness.has_moved {
            context.warn("every frame is the same: what varies has no effect on this scene's picture");
        }
        for stale in outputs.numbered.iter().map(|series| series.path(frames)).filter(|path| path.exists()) {
            context.warn(format!("{} is left from a longer movie, and later frames may be too", stale.display()));
        }
        for (path, encoder) in encoders {
            encoder.finish().map_err(|error| Error::write(path, error))?;
        }
        Output::commit_all(movies)?;
        let Some(curve) = curve else { return Ok(()) };
        outputs.tables.iter().try_for_each(|path| file::write(path, |output| curve.write_csv(output)))?;
        outputs.plots.iter().try_for_each(|path| curve.figure().save(path))
    }

    /// The movie's scene, with one amount of plasma for all frames. If each frame found its own from `units.flux`, all
    /// would have the same flux. That is left to happen only where the flux or the amount is what varies.
    fn with_amount_held(&self, plan: &Plan, snapshots: &[PathBuf], renderer: &Renderer) -> Result<Scene> {
        let varies = |name: &str| plan.tracks.iter().any(|track| track.key.name() == name);
        if self.scene.flux_key().is_none_or(|key| varies(key) || varies("units.flux")) {
            return Ok(self.scene.clone());
        }
        let held = renderer.with_mean_flux_found(&self.scene, snapshots)?;
        renderer.note_amount(&self.scene, &held).map(|()| held)
    }
}

/// Draws a frame's marks. Ticks of polarisation would flicker if each frame chose their colour scale, so the first frame
/// that has any sets its end, the `greatest_fraction`, for all.
fn mark(picture: &mut Picture, scene: &Scene, greatest_fraction: &mut Option<f64>) -> Result<()> {
    let Some(weave) = picture.weave.as_ref().filter(|weave| !weave.strands.is_empty()) else {
        return annotate(picture, scene);
    };
    let mut held = scene.clone();
    held.picture.max_fraction.get_or_insert(*greatest_fraction.get_or_insert_with(|| weave.greatest_fraction()));
    annotate(picture, &held)
}

/// The scene of one frame, with the movie's exposure if its pictures are wanted.
fn exposed(plan: &Plan, frame: usize, exposure: Option<&Exposure>) -> Result<Scene> {
    let mut scene = plan.scene(frame)?;
    exposure.map_or(Ok(()), |exposure| exposure.apply(frame, &mut scene)).map(|()| scene)
}

/// Notices a movie whose frames are all the same, without keeping one.
#[derive(Default)]
struct Stillness {
    hasher: RandomState,
    first: Option<u64>,
    has_moved: bool,
}

impl Stillness {
    fn watch(&mut self, picture: &Picture) {
        if !self.has_moved {
            let strands = picture.weave.iter().flat_map(|weave| &weave.strands);
            let ticks = strands.flat_map(|strand| strand.points.iter().flatten().chain([&strand.fraction]));
            let hash = self.hasher.hash_one((picture.bytes(), Vec::from_iter(ticks.map(|number| number.to_bits()))));
            self.has_moved = *self.first.get_or_insert(hash) != hash;
        }
    }
}
