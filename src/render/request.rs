//! The one way to render: a batch of requests, each for one scene, and a context.

use std::path::{Path, PathBuf};

use super::paint::Painter;
use super::renderer::Renderer;
use super::work::{work_a_ray, work_of};
use super::write::{Destination, Writer};
use crate::scene::{Product, Size};
use crate::{Context, Error, Image, Picture, Result, Scene};

/// A scene, and what is wanted of it.
#[derive(Clone, Debug)]
pub struct Request<'a> {
    scene: &'a Scene,
    wants_image: bool,
    wants_picture: bool,
    points: Option<&'a [[f64; 2]]>,
    files: Vec<PathBuf>,
}

/// What was made for one [`Request`]. Each part is there if it was asked for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rendering {
    /// See [`Request::image`].
    pub image: Option<Image>,
    /// See [`Request::picture`].
    pub picture: Option<Picture>,
    /// See [`Request::points`].
    pub samples: Option<Vec<f32>>,
}

impl<'a> Request<'a> {
    /// A request for nothing yet.
    pub fn new(scene: &'a Scene) -> Self {
        Self { scene, wants_image: false, wants_picture: false, points: None, files: Vec::new() }
    }

    /// Asks for the scene's quantity in each pixel, in its units and blurred by its beam and scattering.
    #[must_use]
    pub fn image(self) -> Self {
        Self { wants_image: true, ..self }
    }

    /// Asks for the scene's picture, with its sky and exposure. [`annotate`](crate::figure::annotate) draws its marks.
    #[must_use]
    pub fn picture(self) -> Self {
        Self { wants_picture: true, ..self }
    }

    /// Asks for the scene's quantity along one ray through each point, with no blur, and with the intensity in the
    /// source's own unit. A point is measured right and up from the picture's centre, in the unit of [`Scene::field`].
    #[must_use]
    pub fn points(self, points: &'a [[f64; 2]]) -> Self {
        Self { points: Some(points), ..self }
    }

    /// Asks for files, each in the one of [`Renderer::EXTENSIONS`] that it has. Every path is checked before a ray is
    /// traced, and no file appears until all are complete. Where it can, rows are written as they are made.
    #[must_use]
    pub fn files(self, paths: &[impl AsRef<Path>]) -> Self {
        Self { files: paths.iter().map(|path| path.as_ref().to_owned()).collect(), ..self }
    }

    /// The pixels that it takes memory for.
    fn pixels(&self) -> usize {
        let has_pixels = self.wants_image || self.wants_picture || !self.files.is_empty();
        let Size { width, height } = self.scene.image.size;
        if has_pixels { width.saturating_mul(height) } else { 0 }
    }

    /// Roughly the [work](super::work) that it takes.
    fn work(&self) -> f64 {
        let products = Renderer::products_of(&Vec::from_iter(
            self.files.iter().filter_map(|path| Some(path.extension()?.to_str()?.to_lowercase())),
        ));
        let is_painted = self.wants_picture
            || products.iter().any(|product| matches!(product, Product::Picture | Product::LinearLight));
        let points = self.points.map_or(0.0, |points| points.len() as f64 * work_a_ray(self.scene, false));
        points + if self.pixels() > 0 { work_of(self.scene, is_painted) } else { 0.0 }
    }
}

impl Rendering {
    /// Takes a part that was asked for, and so is there.
    pub(crate) fn asked_for<T>(part: Option<T>) -> Result<T> {
        part.ok_or_else(|| Error::Failed("a part of a rendering was not asked for".into()))
    }
}

impl Renderer {
    /// Renders a batch of scenes, and gives the outcome of each in order. One that fails does not stop the others.
    ///
    /// `context` gets the remarks and the progress, and can cancel the call. A scene's result is the same on any
    /// number of threads, and on one device it is the same in any batch. `auto` chooses one device for the whole batch.
    ///
    /// ```
    /// use gullstrand::render::Request;
    /// use gullstrand::{Backend, Context, Renderer, Scene};
    ///
    /// let mut scenes = vec![Scene::preset("m87")?; 3];
    /// for (scene, spin) in scenes.iter_mut().zip(["-1", "0", "1"]) {
    ///     scene.set_all([("spin", spin), ("size", "32")])?;
    /// }
    /// let requests: Vec<_> = scenes.iter().map(|scene| Request::new(scene).image()).collect();
    /// for rendering in Renderer::new(Backend::Cpu)?.render(&requests, &Context::new()) {
    ///     assert!(rendering?.image.is_some_and(|image| (image.sum() - 0.6).abs() < 0.05));
    /// }
    /// # Ok::<(), gullstrand::Error>(())
    /// ```
    pub fn render(&self, requests: &[Request], context: &Context) -> Vec<Result<Rendering>> {
        let scenes: Vec<_> = requests.iter().map(|request| request.scene).collect();
        let pixels = requests.iter().map(Request::pixels).max().unwrap_or(0);
        let renderer = self.reporting_to(context.clone()).for_job(requests.iter().map(Request::work).sum());
        renderer.each_scene(&scenes, pixels, |renderer, place| renderer.answer(&requests[place], requests.len() == 1))
    }

    /// Renders a batch of one, in this renderer's own context.
    pub(crate) fn render_one(&self, request: Request) -> Result<Rendering> {
        self.render(&[request], self.context()).swap_remove(0)
    }

    fn answer(&self, request: &Request, is_alone: bool) -> Result<Rendering> {
        self.context().check()?;
        self.admit(request.scene)?;
        let scene = &*request.scene.with_fixed_field()?;
        let destinations = Destination::check_all(&request.files, scene)?;
        let has_colors = request.wants_picture || destinations.iter().any(Destination::has_colors);
        if has_colors {
            // A panorama that cannot be read is refused now, and not after the image has been traced.
            self.panorama(scene)?;
        }
        let is_painted = has_colors && !scene.is_true_color();
        let is_read = request.wants_image || Destination::need_whole_image(&destinations, scene, is_painted)?;
        self.attempt(request.work(), |renderer| {
            if is_alone {
                renderer.note_amount(scene, &*renderer.flux_found(scene)?)?;
            }
            let made = renderer.whole_image(scene, is_read, is_painted)?;
            let picture = request.wants_picture.then(|| Painter::new(renderer, scene, &made)?.picture()).transpose()?;
            let samples = request.points.map(|points| renderer.values_at(scene, points)).transpose()?;
            Writer::of_scene(renderer, scene, &made).write_all(&destinations)?;
            Ok(Rendering { image: made.image.filter(|_| request.wants_image), picture, samples })
        })
    }

    /// Refuses an invalid scene, and reports what is odd about a valid one.
    pub(super) fn admit(&self, scene: &Scene) -> Result<()> {
        scene.validate()?;
        scene.warnings().iter().for_each(|warning| self.context().warn(warning));
        Ok(())
    }

    /// The [image](Request::image) of one scene.
    pub fn image(&self, scene: &Scene) -> Result<Image> {
        Rendering::asked_for(self.render_one(Request::new(scene).image())?.image)
    }

    /// The [picture](Request::picture) of one scene.
    pub fn picture(&self, scene: &Scene) -> Result<Picture> {
        Rendering::asked_for(self.render_one(Request::new(scene).picture())?.picture)
    }

    /// One scene's values at some [points](Request::points).
    pub fn sample(&self, scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<f32>> {
        Rendering::asked_for(self.render_one(Request::new(scene).points(points))?.samples)
    }

    /// Renders one scene to [files](Request::files).
    pub fn save(&self, scene: &Scene, paths: &[impl AsRef<Path>]) -> Result<()> {
        self.render_one(Request::new(scene).files(paths)).map(drop)
    }
}
