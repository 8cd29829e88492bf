//! Figures for a paper: one image or a grid of them, with axes, titles, a colour bar and the shadow's exact edge.
//!
//! ```no_run
//! use gullstrand::plate::Plate;
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let mut plate = Plate::new(Scene::preset("m87")?);
//! plate.axes = vec!["inclination=17,60".parse()?, "spin=0,1,2".parse()?];
//! plate.figure(&Renderer::new(Backend::Auto)?)?.save("grid.pdf")?;
//! # Ok::<(), gullstrand::Error>(())
//! ```

use std::path::{Path, PathBuf};

use crate::figure::{Exhibit, Figure, annotate, plate};
use crate::file::Output;
use crate::picture::{ColorScale, Colormap, Stretch};
use crate::render::scale::{bend, may_bend};
use crate::render::{Rendering, Request};
use crate::scene::{Brightness, Length, Product, Quantity, Recipe, Size, SkyKind, Strokes, Style};
use crate::sweep::{Axis, Sweep};
use crate::{Error, Image, Picture, Renderer, Result, Scene};

/// The panels of one axis stand in a row up to this many, and more fill a square.
const LONGEST_ROW: usize = 5;
/// The pixels along the longer side of a grid's panel, unless the user chooses. It is a little more than a PNG shows.
const PANEL_PIXELS: usize = 600;
/// The most pixels of all the panels, which are in memory together.
const MOST_PIXELS: usize = 1 << 28;
/// A panel whose own scale ends below this share of a common linear one shows next to nothing.
const DARK_PANEL: f64 = 0.03;

/// A scene as a figure, or a grid of scenes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plate {
    /// What all panels share.
    pub scene: Scene,
    /// What varies. With two axes, the first runs down the grid and the second across it.
    pub axes: Vec<Axis>,
    /// The title. Unset, it names the spacetime, the spin and the inclination, as far as those do not vary.
    pub title: Option<String>,
    /// Whether each panel has a colour scale or an exposure of its own.
    pub own_scales: bool,
    /// Whether a colour scale is drawn beside the panels.
    pub has_bar: bool,
    /// The finished image that is drawn, for which the scene only stands in.
    image: Option<Image>,
}

impl Plate {
    /// The most panels.
    pub const MAX_PANELS: usize = 100;

    /// A figure of one scene as it is.
    pub fn new(scene: Scene) -> Self {
        Self { scene, axes: Vec::new(), title: None, own_scales: false, has_bar: true, image: None }
    }

    /// Whether `path` can only be a figure, since a plain picture has no such format.
    pub fn is_implied_by(path: &Path) -> bool {
        path.extension()
            .is_some_and(|extension| ["svg", "pdf"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
    }

    /// The figure that a user has asked for, of the recipe's scene or finished image.
    ///
    /// What the recipe leaves open is chosen to suit a paper. The edge and any beam are drawn. A disk goes on a colour
    /// scale, unless a sky or bloom makes it a photograph. Brightness is in K, which does not depend on the pixels.
    pub fn from_recipe(recipe: &Recipe, axes: Vec<Axis>, renderer: &Renderer) -> Result<Self> {
        let mut plate = if recipe.holds_scene() || !recipe.holds_image() {
            let Sweep { scene, axes, .. } = Sweep::from_recipe(recipe, axes)?;
            Self { axes, ..Self::new(scene) }
        } else if axes.is_empty() {
            Self::of_image(recipe, renderer)?
        } else {
            return Err(Error::input("--vary needs a scene, and a finished image is drawn as it is"));
        };
        let is_traced = plate.image.is_none();
        let scene = &mut plate.scene;
        let is_open = |key: &str| !recipe.sets(key);
        plate.has_bar = is_open("picture.colorbar") || scene.picture.colorbar;
        // A figure has 8 bits, whatever a plain picture beside it has.
        scene.picture.bit_depth = 8;
        if is_open("picture.edge") && is_traced && !scene.is_near() {
            scene.picture.edge = true;
        }
        if is_open("picture.beam_circle") && scene.beam()?.is_some() {
            scene.picture.beam_circle = true;
        }
        let is_photograph = scene.sky.kind != SkyKind::None || scene.picture.bloom > 0.0;
        let varies = |name: &str| plate.axes.iter().flat_map(Axis::first).any(|(key, _)| key.starts_with(name));
        if is_open("picture.colormap") && scene.is_true_color() && !is_photograph && !varies("image.quantity") {
            scene.picture.colormap = Colormap::Eht;
        }
        // Levels that the user has given are in the scene's own unit.
        let has_levels = scene.picture.min.is_some() || scene.picture.max.is_some() || varies("picture.m");
        if is_open("image.unit") && is_traced && scene.theta_g().is_some() && !has_levels && !varies("camera.kind") {
            scene.image.unit = Brightness::Kelvin;
        }
        let Size { width, height } = scene.image.size;
        if is_open("image.size") && !plate.axes.is_empty() && width.max(height) > PANEL_PIXELS {
            let [width, height] = [width, height].map(|side| (side * PANEL_PIXELS).div_ceil(width.max(height)));
            scene.image.size = Size { width, height };
        }
        Ok(plate)
    }

    fn of_image(recipe: &Recipe, renderer: &Renderer) -> Result<Self> {
        let context = renderer.context();
        let retouched = recipe.retouched(context)?;
        retouched.look.validate()?;
        retouched.warn_of_second_blur("the image", context)?;
        let name = recipe.path().and_then(Path::file_name).map(|name| name.to_string_lossy().into_owned());
        Ok(Self { image: Some(retouched.blurred(context)?), title: name, ..Self::new(retouched.look) })
    }

    fn sweep(&self) -> Sweep {
        Sweep::new(self.scene.clone(), self.axes.clone())
    }

    /// The valid scene of each panel. An automatic field is the widest that any of them needs.
    fn scenes(&self) -> Result<Vec<Scene>> {
        if self.axes.is_empty() {
            return self.scene.validate().and_then(|()| Ok(vec![self.scene.with_fixed_field()?.into_owned()]));
        }
        if self.axes.len() > 2 {
            let count = self.axes.len();
            return Err(Error::input(format!("{count} keys vary, and a figure has only rows and columns; use sweep")));
        }
        let mut scenes = self.sweep().scenes("a figure", Self::MAX_PANELS)?;
        let pixels: usize = scenes.iter().map(|scene| scene.image.size.width * scene.image.size.height).sum();
        if pixels > MOST_PIXELS {
            return Err(Error::input(format!(
                "the panels have {pixels} pixels; the limit is {MOST_PIXELS}, so lower --size"
            )));
        }
        for is_near in [false, true] {
            let is_automatic = |scene: &Scene| scene.camera.fov == Length::Auto && scene.is_near() == is_near;
            let fields = scenes.iter().filter(|scene| is_automatic(scene)).map(Scene::field);
            let widest = fields.collect::<Result<Vec<_>>>()?.into_iter().fold(0.0, f64::max);
            scenes.iter_mut().filter(|scene| is_automatic(scene)).for_each(|scene| scene.fix_field(widest));
        }
        Ok(scenes)
    }

    /// Renders the panels and lays them out.
    pub fn figure(&self, renderer: &Renderer) -> Result<Figure> {
        let mut scenes = self.scenes()?;
        let sweep = self.sweep();
        let mut made = match &self.image {
            Some(image) => {
                let peak = if self.scene.image.quantity.needs_polarisation() { 0.0 } else { image.peak() };
                vec![(renderer.paint(&self.scene, image)?, peak.into())]
            }
            None => render(renderer, &scenes)?,
        };
        let share_scale = scenes.len() > 1 && !self.own_scales && self.share_levels(renderer, &mut scenes, &made)?;
        if share_scale {
            made = render(renderer, &scenes)?;
        }
        let fractions = made.iter().filter_map(|(picture, _)| Some(picture.weave.as_ref()?.greatest_fraction()));
        if let Some(greatest) = fractions.reduce(f64::max).filter(|_| share_scale) {
            scenes.iter_mut().for_each(|scene| _ = scene.picture.max_fraction.get_or_insert(greatest));
        }
        let mut exhibits = Vec::new();
        for (point, (scene, (mut picture, peak))) in scenes.into_iter().zip(made).enumerate() {
            // The figure draws the other marks itself, as lines.
            let mut marked = scene.clone();
            (marked.picture.edge, marked.picture.beam_circle, marked.picture.colorbar) = (false, false, false);
            marked.picture.polarisation = Strokes::None;
            annotate(&mut picture, &marked)?;
            picture.scale = picture.scale.filter(|_| self.has_bar);
            exhibits.push(Exhibit { title: sweep.label(point, &scene), scene, picture, peak });
        }
        let columns = match &self.axes[..] {
            [_, across] => across.len(),
            _ if exhibits.len() <= LONGEST_ROW => exhibits.len(),
            _ => (exhibits.len() as f64).sqrt().ceil() as usize,
        };
        plate(&exhibits, columns, &self.title.clone().unwrap_or_else(|| sweep.shared_label()), share_scale)
    }

    /// Sets one colour scale or exposure in all the `scenes`, from what each has `made` by itself. It does not if they
    /// show different things, or if their levels are what varies.
    fn share_levels(&self, renderer: &Renderer, scenes: &mut [Scene], made: &[(Picture, f64)]) -> Result<bool> {
        let context = renderer.context();
        let look = |(scene, (picture, _)): (&Scene, &(Picture, f64))| {
            let colors = picture.scale.map(|(scale, unit)| (scale.colormap, unit));
            let Style { stretch, softening, min, max, exposure, max_fraction, .. } = scene.picture;
            (scene.image.quantity, colors, stretch, softening, min, max, exposure, max_fraction)
        };
        let looks: Vec<_> = scenes.iter().zip(made).map(look).collect();
        if looks.iter().any(|other| *other != looks[0]) {
            context.note("the panels differ in what they show or how, so each has a scale of its own");
            return Ok(false);
        }
        // An empty panel has only a stand-in for a scale.
        let is_signed =
            |picture: &Picture| picture.scale.is_some_and(|(scale, _)| scale.is_signed() && scale.max != 1.0);
        let lit = made.iter().filter(|(picture, peak)| *peak > 0.0 || is_signed(picture));
        let scales: Vec<ColorScale> = lit.filter_map(|(picture, _)| Some(picture.scale?.0)).collect();
        let mut ends: Vec<f64> = scales.iter().map(|scale| scale.max).collect();
        for scene in
            scenes.iter().filter(|scene| scene.is_true_color() && scene.has_gas() && scene.picture.max.is_none())
        {
            ends.extend(renderer.automatic_levels(scene)?.map(|[_, white]| white));
        }
        let Some(max) = ends.iter().copied().reduce(f64::max) else { return Ok(true) };
        // The scale is bent for the faintest panel.
        let mut bodies = Vec::new();
        for scene in scenes.iter().filter(|scene| may_bend(scene) && !scene.is_true_color()) {
            bodies.extend(renderer.body_level(scene)?.map(|body| body / scene.picture.exposure.exp2()));
        }
        let softening = bodies.into_iter().reduce(f64::min).and_then(|body| bend(body / max));
        let is_even = softening.is_none() && scenes[0].picture.stretch != Stretch::Log;
        if scenes[0].image.quantity == Quantity::Intensity && is_even && ends.iter().any(|end| *end < DARK_PANEL * max)
        {
            context.note("on their common scale some panels are nearly black; try --own-scales, or --stretch log");
        }
        for scene in scenes {
            scene.picture.max = Some(max);
            scene.picture.softening = scene.picture.softening.or(softening);
            if let Some(min) = scales.iter().map(|scale| scale.min).reduce(f64::min) {
                scene.picture.min = Some(min).filter(|min| (0.0..max).contains(min));
                // The scales' ends already hold it.
                scene.picture.exposure = 0.0;
            }
        }
        Ok(true)
    }

    /// Saves a plate that was made [from a recipe](Self::from_recipe) as each of `figures`, and its plain picture or
    /// array as each of `others`. It warns of the settings that none of these makes use of, and gives the size of a panel.
    pub fn save(&self, recipe: &Recipe, renderer: &Renderer, figures: &[PathBuf], others: &[PathBuf]) -> Result<Size> {
        let context = renderer.context();
        let mut files = recipe.files()?;
        files.write_all("-o", figures, Figure::EXTENSIONS)?;
        let mut products = Renderer::products_of(&files.write_all("-o", others, Renderer::EXTENSIONS)?);
        if let (Some(other), false) = (others.first(), self.axes.is_empty()) {
            let other = other.display();
            return Err(Error::input(format!("{other} cannot hold a grid; for a file of each panel, use sweep")));
        }
        let scenes = self.scenes()?;
        products.extend([Product::Picture, Product::Axes]);
        // A figure's colour bar shows the level of the light.
        let mut reviewed = scenes.clone();
        reviewed.iter_mut().for_each(|scene| scene.picture.colorbar = self.has_bar);
        recipe.review(&reviewed, &products, context);
        self.sweep().review_keys(recipe, &reviewed, &products, context)?;
        if self.own_scales && scenes.len() == 1 {
            context.warn("--own-scales has no effect: the figure has one panel");
        }

        let figure = self.figure(renderer)?;
        let outputs = figures.iter().map(|path| figure.written(path)).collect::<Result<Vec<_>>>()?;
        match &self.image {
            _ if others.is_empty() => {}
            Some(image) => {
                renderer.save_finished(&recipe.retouched(&context.unheard())?.look, image.clone(), others)?
            }
            None => renderer.save(&recipe.scene()?, others)?,
        }
        Output::commit_all(outputs).map(|()| scenes[0].image.size)
    }
}

/// The picture of each scene, with its image's greatest value if it is on a colour scale.
fn render(renderer: &Renderer, scenes: &[Scene]) -> Result<Vec<(Picture, f64)>> {
    fn request(scene: &Scene) -> Request<'_> {
        let request = Request::new(scene).picture();
        if scene.is_true_color() { request } else { request.image() }
    }
    let renderings = renderer.render(&scenes.iter().map(request).collect::<Vec<_>>(), renderer.context());
    let take = |rendering: Result<Rendering>| {
        let Rendering { picture, image, .. } = rendering?;
        Ok((Rendering::asked_for(picture)?, image.map_or(0.0, |image| image.peak().into())))
    };
    renderings.into_iter().map(take).collect()
}
