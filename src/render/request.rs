//! The one way to render: a batch of requests, each for one scene, and a context.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::paint::Painter;
use super::renderer::Renderer;
use super::write::{Destination, Writer};
use crate::context::lock;
use crate::scene::Size;
use crate::{Context, Error, Image, Picture, Result, Scene};

/// The pixels that the scenes of a batch should have in all. It bounds the memory that their results take.
const BATCH_PIXELS: usize = 1 << 21;
/// A batch has up to this many scenes for each thread, so that few threads are idle while its last ones are finished.
const SCENES_A_THREAD: usize = 8;
/// A scene with more pixels than this keeps every core busy alone, and several at once would only take more memory.
const LARGE_SCENE: usize = 1 << 20;

/// A scene, and what is wanted of it.
#[derive(Clone, Debug)]
pub struct Request<'a> {
    scene: &'a Scene,
    wants_image: bool,
    wants_picture: bool,
    points: Option<&'a [[f64; 2]]>,
    files: Vec<PathBuf>,
    /// Whether the caller has made sure that the scene is valid, and has passed on its warnings.
    is_vetted: bool,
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
        Self { scene, wants_image: false, wants_picture: false, points: None, files: Vec::new(), is_vetted: false }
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

    /// Skips the checks of the scene, which would take a fit longer than its few rays do.
    pub(crate) fn vetted(self) -> Self {
        Self { is_vetted: true, ..self }
    }

    /// The pixels that it takes memory for.
    fn pixels(&self) -> usize {
        let has_pixels = self.wants_image || self.wants_picture || !self.files.is_empty();
        let Size { width, height } = self.scene.image.size;
        if has_pixels { width.saturating_mul(height) } else { 0 }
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
    /// `context` gets the remarks and the progress, and can cancel the call. A scene's result is the same in any batch
    /// and on any number of threads.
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
        // One scene reports its progress band by band, and several report theirs scene by scene.
        if let [request] = requests {
            return vec![self.reporting_to(context.clone()).watching_rays(|renderer| renderer.answer(request))];
        }
        let renderer = self.reporting_to(context.without_progress());
        let answers = Mutex::new(Vec::with_capacity(requests.len()));
        let next = AtomicUsize::new(0);
        let work = || {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for place in places.take_while(|place| *place < requests.len()) {
                let answer = renderer.watching_rays(|renderer| renderer.answer(&requests[place]));
                let mut answers = lock(&answers);
                answers.push((place, answer));
                context.report_progress(answers.len() as f64 / requests.len() as f64);
            }
        };
        // These are threads of their own. In rayon's pool, a scene that waited for its bands would take up another
        // scene meanwhile, and so on until all of them were in memory.
        let are_small = requests.iter().all(|request| request.pixels() <= LARGE_SCENE);
        let workers = if are_small { rayon::current_num_threads().min(requests.len()) } else { 1 };
        std::thread::scope(|scope| {
            for _ in 1..workers {
                scope.spawn(work);
            }
            work();
        });
        let mut answers = std::mem::take(&mut *lock(&answers));
        answers.sort_by_key(|(place, _)| *place);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }

    /// How many scenes of this size to put in one batch, when there are more than memory could hold.
    pub(crate) fn batch_length(&self, size: Size) -> usize {
        (BATCH_PIXELS / (size.width * size.height).max(1)).clamp(1, SCENES_A_THREAD * rayon::current_num_threads())
    }

    /// Renders a batch of one, in this renderer's own context.
    pub(crate) fn render_one(&self, request: Request) -> Result<Rendering> {
        self.render(&[request], self.context()).swap_remove(0)
    }

    fn answer(&self, request: &Request) -> Result<Rendering> {
        self.context().check()?;
        let scene = request.scene;
        if !request.is_vetted {
            self.admit(scene)?;
        }
        let destinations = Destination::check_all(&request.files, scene)?;
        if request.wants_picture || destinations.iter().any(Destination::has_colors) {
            // A panorama that cannot be read is refused now, and not after the image has been traced.
            self.panorama(scene)?;
        }
        let needs_image = request.wants_image
            || (request.wants_picture && !scene.is_true_color())
            || Destination::need_whole_image(&destinations, scene)?;
        let image = needs_image.then(|| self.whole_image(scene)).transpose()?;
        let picture =
            request.wants_picture.then(|| Painter::new(self, scene, image.as_ref())?.picture()).transpose()?;
        Writer::of_scene(self, scene, image.as_ref()).write_all(&destinations)?;
        let samples = request.points.map(|points| self.values_at(scene, points)).transpose()?;
        Ok(Rendering { image: image.filter(|_| request.wants_image), picture, samples })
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
