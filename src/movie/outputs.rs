//! A movie's outputs: what kind each is, whether they clash, and which settings they make no use of.

use std::path::PathBuf;

use super::Movie;
use super::numbered::Numbered;
use super::plan::Plan;
use crate::figure::Figure;
use crate::file::Files;
use crate::render::Request;
use crate::scene::{Product, Recipe, Scene};
use crate::{Context, Result};

/// The outputs, sorted by kind.
#[derive(Default)]
pub(super) struct Outputs {
    pub numbered: Vec<Numbered>,
    /// Each with its extension.
    pub movies: Vec<(PathBuf, &'static str)>,
    pub tables: Vec<PathBuf>,
    pub plots: Vec<PathBuf>,
}

impl Outputs {
    /// Sorts the paths, and adds every file that they stand for to `files`.
    pub fn new(outputs: &[PathBuf], plots: &[PathBuf], frames: usize, files: &mut Files) -> Result<Self> {
        let mut sorted = Self { plots: plots.to_vec(), ..Self::default() };
        for path in outputs {
            if let Some(series) = Numbered::of(path, frames) {
                (0..frames).try_for_each(|frame| files.reserve("-o", &series.path(frame)))?;
                sorted.numbered.push(series);
                continue;
            }
            match files.write("-o", path, Movie::EXTENSIONS)? {
                "csv" => sorted.tables.push(path.clone()),
                "svg" | "pdf" => sorted.plots.push(path.clone()),
                extension => sorted.movies.push((path.clone(), extension)),
            }
        }
        files.write_all("--plot", plots, Figure::EXTENSIONS)?;
        Ok(sorted)
    }

    pub fn has_frames(&self) -> bool {
        !self.movies.is_empty() || !self.numbered.is_empty()
    }

    pub fn has_light_curve(&self) -> bool {
        !self.tables.is_empty() || !self.plots.is_empty()
    }

    /// Asks for what these outputs need of one frame.
    pub fn request<'a>(&self, scene: &'a Scene) -> Request<'a> {
        let request = Request::new(scene);
        let request = if self.has_frames() { request.picture() } else { request };
        if self.has_light_curve() { request.image() } else { request }
    }

    fn products(&self) -> Vec<Product> {
        let made = [
            (Product::Picture, self.has_frames()),
            (Product::BitDepth, !self.numbered.is_empty()),
            (Product::LightCurve, self.has_light_curve()),
        ];
        made.into_iter().filter(|(_, is_made)| *is_made).map(|(product, _)| product).collect()
    }
}

impl Movie {
    /// Holds a movie that was made [from a recipe](Self::from_recipe) against the paths that it will be
    /// [saved](Self::save) to. An output that would replace one of the recipe's inputs is refused, and `context` is
    /// warned of each setting and variation that these outputs make no use of.
    pub fn review(&self, recipe: &Recipe, outputs: &[PathBuf], plots: &[PathBuf], context: &Context) -> Result<()> {
        /// Keys change smoothly, so one that acts in any frame acts in one of this many, evenly spread.
        const SAMPLES: usize = 9;
        let plan = Plan::new(self)?;
        let outputs = Outputs::new(outputs, plots, self.frames, &mut recipe.files()?)?;
        // A range that goes too far nearly always does so at an end, which is then the frame to name.
        plan.scene(self.frames - 1)?;
        let scenes = plan.spread(SAMPLES).map(|frame| plan.scene(frame)).collect::<Result<Vec<_>>>()?;
        let products = outputs.products();
        recipe.review(&scenes, &products, context);
        // An orbit varies `camera.time` from the value that the user has set, so that setting must not be called idle.
        if !self.is_orbit() {
            for track in &plan.tracks {
                recipe.review_varied(track.key, &track.text(1.0), &scenes, &products, context);
            }
        }
        if self.caption && !outputs.has_frames() {
            context.warn("--caption has no effect: no frames are written");
        }
        if self.fps != super::USUAL_FPS && outputs.movies.is_empty() {
            context.warn("--fps has no effect: numbered frames and light curves have no rate of their own");
        }
        Ok(())
    }

    fn is_orbit(&self) -> bool {
        self.fall_to.is_none() && self.variations == Self::orbit(self.scene.clone()).variations
    }
}
