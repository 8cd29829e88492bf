//! Rendering a movie to files, one frame in memory at a time.

use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::path::PathBuf;

use rayon::prelude::*;

use super::curve::LightCurve;
use super::encode::{Encoder, Format};
use super::exposure::Exposure;
use super::numbered::Numbered;
use super::{Movie, Plan};
use crate::figure::{Figure, annotate, caption};
use crate::file::{self, Output, check_output};
use crate::render::Painter;
use crate::{Error, Renderer, Result};

/// The outputs, sorted by kind. Each single file has been started.
#[derive(Default)]
struct Files {
    numbered: Vec<Numbered>,
    movies: Vec<(&'static str, Output)>,
    tables: Vec<Output>,
    plots: Vec<PathBuf>,
}

impl Files {
    fn open(outputs: &[PathBuf], plots: &[PathBuf], frames: usize) -> Result<Self> {
        let all: Vec<_> = outputs.iter().chain(plots).collect();
        if let Some(twice) = (0..all.len()).find(|&index| all[..index].contains(&all[index])) {
            return Err(Error::input(format!("{} is named twice as an output", all[twice].display())));
        }
        plots.iter().try_for_each(|path| check_output(path, Figure::EXTENSIONS).map(drop))?;
        let mut files = Self { plots: plots.to_vec(), ..Self::default() };
        for path in outputs {
            if let Some(numbered) = Numbered::of(path, frames) {
                files.numbered.push(numbered);
                continue;
            }
            match check_output(path, Movie::EXTENSIONS)? {
                "csv" => files.tables.push(Output::create(path)?),
                "svg" => files.plots.push(path.clone()),
                extension => files.movies.push((extension, Output::create(path)?)),
            }
        }
        Ok(files)
    }
}

impl Movie {
    /// The extensions that [`save`](Self::save) writes.
    pub const EXTENSIONS: &'static [&'static str] = &["gif", "png", "apng", "mp4", "csv", "svg"];

    /// Renders the movie, with one exposure throughout, and calls `progress` with the share that is done.
    ///
    /// An output is an animated `.gif`, `.png` or `.apng`; an `.mp4`, which needs `ffmpeg`; a folder or a name such as
    /// `frame-%04d.png`, for numbered PNGs; or a `.csv` of the light curve and the centroid. Those two are drawn in
    /// each of `plots`, and in an output that is an `.svg`.
    ///
    /// Every frame and every path is checked before a ray is traced. Numbered frames appear one by one, each of them
    /// whole, and other files only when the movie is complete.
    pub fn save(
        &self,
        renderer: &Renderer,
        outputs: &[PathBuf],
        plots: &[PathBuf],
        mut progress: impl FnMut(f64),
    ) -> Result<()> {
        let (plan, frames) = (Plan::new(self)?, self.frames);
        // A range that goes too far nearly always does so at an end, so those are tried first.
        [0, frames - 1].into_iter().try_for_each(|frame| plan.scene(frame).map(drop))?;
        let Files { numbered, mut movies, mut tables, plots } = Files::open(outputs, plots, frames)?;
        let mut curve = (!tables.is_empty() || !plots.is_empty()).then(|| LightCurve::new(&plan)).transpose()?;
        let format =
            Format { width: self.scene.image.size.width, height: self.scene.image.size.height, frames, fps: self.fps };
        let mut encoders = Vec::new();
        for (extension, output) in &mut movies {
            encoders.push((output.path().to_owned(), Encoder::new(extension, output, format)?));
        }
        (0..frames).into_par_iter().find_map_first(|frame| plan.scene(frame).err()).map_or(Ok(()), Err)?;
        renderer.panorama(&self.scene)?;
        numbered.iter().try_for_each(|series| series.prepare(frames))?;

        let shown = !encoders.is_empty() || !numbered.is_empty();
        let exposure = shown.then(|| Exposure::choose(&plan, renderer)).transpose()?;
        let (hasher, mut first, mut moved) = (RandomState::new(), None, false);
        for frame in 0..frames {
            let mut scene = plan.scene(frame)?;
            let image = curve.is_some().then(|| renderer.image(&scene)).transpose()?;
            if let (Some(curve), Some(image)) = (&mut curve, &image) {
                curve.add(&plan, &scene, image)?;
            }
            if let Some(exposure) = &exposure {
                exposure.apply(&mut scene)?;
                renderer.admit(&scene)?;
                let mut picture = Painter::new(renderer, &scene, image.as_ref())?.picture()?;
                moved = moved || {
                    let hash = hasher.hash_one(picture.bytes());
                    *first.get_or_insert(hash) != hash
                };
                annotate(&mut picture, &scene)?;
                if self.caption {
                    caption(&mut picture, &scene, &plan.caption(frame, &scene));
                }
                numbered
                    .iter()
                    .try_for_each(|series| file::write(&series.path(frame), |out| picture.write_png(out)))?;
                for (path, encoder) in &mut encoders {
                    encoder.add(&picture, frame, self.fps).map_err(|error| Error::write(path, error))?;
                }
            }
            progress((frame + 1) as f64 / frames as f64);
        }

        if shown && !moved {
            renderer.warn("every frame is the same: what varies has no effect on this scene's picture".into());
        }
        for stale in numbered.iter().map(|series| series.path(frames)).filter(|path| path.exists()) {
            renderer.warn(format!("{} is left from a longer movie, and later frames may be too", stale.display()));
        }
        for (path, encoder) in encoders {
            encoder.finish().map_err(|error| Error::write(&path, error))?;
        }
        if let Some(curve) = curve {
            for table in &mut tables {
                curve
                    .write_csv(table)
                    .and_then(|()| table.flush())
                    .map_err(|error| Error::write(table.path(), error))?;
            }
            plots.iter().try_for_each(|path| curve.figure().save(path))?;
        }
        movies.into_iter().map(|(_, output)| output).chain(tables).try_for_each(Output::commit)
    }
}
