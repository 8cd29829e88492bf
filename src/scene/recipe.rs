//! A scene or an image as a user asks for it: a preset, then a file, then settings.

mod in_memory;
mod review;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use review::surprising_reading;

use super::retouch::Retouched;
use super::store::{Content, Written};
use super::{Key, Scene, Snapshot, SourceKind};
use crate::file::{self, Files};
use crate::picture::Stretch;
use crate::source::Magnetism;
use crate::unit::short;
use crate::{Context, Error, Result};

/// A preset, a file that is laid over it, and settings that are laid over both.
///
/// Unlike a finished [`Scene`], it knows which keys the user has set. So it can [tell them](Self::review) of a setting
/// that has no effect. Its file may also be another program's image, which the settings then turn, scale and blur.
///
/// ```
/// use gullstrand::Context;
/// use gullstrand::scene::{Product, Recipe};
///
/// let recipe = Recipe::new(Some("rings"), None, "disk")?.with([("spin", "2"), ("sky", "stars")])?;
/// let context = Context::new();
/// recipe.review([&recipe.scene()?], &[Product::Array], &context);
/// assert_eq!(context.take_remarks()[0].to_string(), "warning: sky.kind has no effect: it acts only on pictures");
/// # Ok::<(), gullstrand::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recipe {
    /// The preset, if the user named one.
    preset: Option<String>,
    /// The scene before the file and the settings.
    base: Scene,
    file: Option<(PathBuf, Arc<Content>)>,
    /// In the order given. Of two settings of one key, the later wins.
    settings: Vec<(&'static Key, String)>,
    /// The factor on the size of a finished image on the sky.
    magnification: Option<f64>,
}

/// A recipe before its settings.
struct Start {
    scene: Scene,
    /// The keys that a person may have written in its file. An image has none.
    written: Vec<Written>,
}

impl Recipe {
    /// Starts from `preset` and reads `file`. With neither, it starts from the preset `fallback`.
    pub fn new(preset: Option<&str>, file: Option<&Path>, fallback: &str) -> Result<Self> {
        let base = match (preset, file) {
            (Some(preset), _) => Scene::preset(preset)?,
            (None, Some(_)) => Scene::default(),
            (None, None) => Scene::preset(fallback)?,
        };
        let read = |path: &Path| Content::read(path).map_err(|error| hint_at_data(path, error));
        let file = file.map(|path| read(path).map(|content| (path.to_owned(), Arc::new(content)))).transpose()?;
        Ok(Self { preset: preset.map(str::to_owned), base, file, settings: Vec::new(), magnification: None })
    }

    /// The recipe with more of the user's settings, each a key and a value as [`Scene::set`] takes them.
    pub fn with<K: AsRef<str>, V: AsRef<str>>(mut self, settings: impl IntoIterator<Item = (K, V)>) -> Result<Self> {
        for (name, value) in settings {
            self.settings.push((Key::find(name.as_ref())?, value.as_ref().to_owned()));
        }
        Ok(self)
    }

    /// The recipe with its finished image made `factor` times as large on the sky, at the same flux.
    pub fn magnified(self, factor: f64) -> Result<Self> {
        if !(1e-6..=1e6).contains(&factor) {
            return Err(Error::input(format!("the magnification is {factor}; it must be from 1e-6 to 1e6")));
        }
        Ok(Self { magnification: Some(factor), ..self })
    }

    /// Whether the file is an image of numbers, in FITS or eht-imaging's text, that can be used as it is.
    pub fn holds_image(&self) -> bool {
        self.file.as_ref().is_some_and(|(_, content)| content.image.is_some())
    }

    /// Whether the recipe describes a scene. It does unless its file is an image that carries none, or that is to be
    /// magnified.
    pub fn holds_scene(&self) -> bool {
        let is_magnified_image = self.holds_image() && self.magnification.is_some();
        self.file.as_ref().is_none_or(|(_, content)| content.toml.is_some()) && !is_magnified_image
    }

    /// Whether the user has named no preset, no file and no setting.
    pub fn is_blank(&self) -> bool {
        self.preset.is_none() && self.file.is_none() && self.settings.is_empty() && self.magnification.is_none()
    }

    /// The valid scene.
    pub fn scene(&self) -> Result<Scene> {
        self.scene_with(&[])
    }

    /// The valid scene for single rays. Those pass through any source, so if they are to be polarised and it is not
    /// magnetised gas in the equator, such gas takes its place.
    pub fn scene_for_rays(&self) -> Result<Scene> {
        let scene = self.unchecked(&[])?;
        let needs_gas = scene.image.stokes && scene.magnetism() != Magnetism::InEquator;
        self.scene_with(needs_gas.then_some(("source.kind", SourceKind::PLAIN_GAS.name())).as_slice())
    }

    /// The valid scene with some `implied` settings laid over the user's. They follow from what the user asked for, as
    /// the first values of a sweep do, and [`review`](Self::review) says nothing of them.
    pub(crate) fn scene_with(&self, implied: &[(&str, &str)]) -> Result<Scene> {
        if let Some(factor) = self.magnification {
            return Err(Error::input(format!(
                "the magnification is {factor}, but only a finished image has one; in a scene, set units.theta_g"
            )));
        }
        let start = self.start()?;
        let mut scene = self.laid_over(&start, implied)?;
        // A scale is linear by default, and may then be bent. One who asks for a linear scale wants it straight.
        if self.sets("picture.stretch") && scene.picture.stretch == Stretch::Linear && !self.sets("picture.softening") {
            scene.picture.softening = Some(0.0);
        }
        scene.validate().map_err(|error| self.explained(error, &start, &scene))?;
        Ok(scene)
    }

    /// The refusal of `scene`, with the file and the line if the fault was there before the settings.
    fn explained(&self, error: Error, start: &Start, scene: &Scene) -> Error {
        let is_in_file = || start.scene.validate().is_err_and(|own| own.to_string() == error.to_string());
        if let Some(path) = self.path().filter(|_| is_in_file()) {
            let error = match start.written.iter().find(|written| error.is_about(written.key.name())) {
                Some(written) => error.within(format_args!("line {}", written.line)),
                None => error,
            };
            return error.within(path.display());
        }
        // A number in the wrong unit often puts another key out of range, so the refusal says how it was read.
        let readings = self.settings.iter().filter_map(|(key, value)| surprising_reading(key, value, scene));
        readings.fold(error, |error, reading| Error::input(format!("{error}. {reading}")))
    }

    /// The scene with the user's settings and then the `implied` ones. It may be invalid.
    pub(crate) fn unchecked(&self, implied: &[(&str, &str)]) -> Result<Scene> {
        self.laid_over(&self.start()?, implied)
    }

    /// The same, from a start that has been read already.
    fn laid_over(&self, start: &Start, implied: &[(&str, &str)]) -> Result<Scene> {
        let mut scene = start.scene.clone();
        let is_implied = |name: &str| implied.iter().any(|(key, _)| Key::find(key).is_ok_and(|key| key.name() == name));
        let is_given = |name: &str| self.sets(name) || is_implied(name);
        // A command's own preset has the flux and the orientation of one source, which may not be the simulated one.
        if self.preset.is_none() && self.file.is_none() && is_given(Snapshot::FILE_KEY) {
            let size = scene.image.size;
            scene = Scene::default();
            scene.image.size = size;
        }
        // A name from the catalogue brings a spin of its own, unless the user has written one.
        let written_spin = self.gives_spin(&start.written).then(|| short(scene.spacetime.spin));
        let kept = written_spin.as_deref().map(|spin| ("spacetime.spin", spin));
        scene.set_all(kept.into_iter().chain(self.settings()).chain(implied.iter().copied()))?;
        scene.prefer_given_amount(is_given);
        Ok(scene)
    }

    /// The spin that the recipe gives in the spacetime with this name. A fault in either is left to be found later.
    pub(crate) fn spin_in(&self, spacetime: &str) -> f64 {
        self.unchecked(&[("spacetime.kind", spacetime)]).map_or(0.0, |scene| scene.spacetime.spin)
    }

    /// Whether the user has given a spin: in a setting, among the keys `written` in a file, or in an image, whose scene
    /// has every key.
    fn gives_spin(&self, written: &[Written]) -> bool {
        self.sets("spacetime.spin")
            || written.iter().any(|written| written.key.name() == "spacetime.spin")
            || self.file.as_ref().is_some_and(|(_, content)| !content.is_text)
    }

    /// `text`, which is a name that may go on with `=`, with `parameters.` before it if that name is no key and the
    /// formulas use it. So `q=0:1` becomes `parameters.q=0:1`.
    pub fn qualified(&self, text: &str) -> String {
        let name = text.split('=').next().unwrap_or(text).trim();
        let is_parameter = Key::find(name).is_err() && self.unchecked(&[]).is_ok_and(|scene| scene.metric.uses(name));
        if is_parameter { format!("parameters.{}", text.trim_start()) } else { text.to_owned() }
    }

    /// Lays the file over the preset.
    fn start(&self) -> Result<Start> {
        let mut scene = self.base.clone();
        let Some((path, content)) = &self.file else { return Ok(Start { scene, written: Vec::new() }) };
        let merged = content.scene_text().and_then(|text| scene.merge(text, file::folder_of(path)));
        let written = merged.map_err(|error| hint_at_data(path, error.within(path.display())))?;
        Ok(Start { scene, written: if content.is_text { written } else { Vec::new() } })
    }

    /// The file's image with the settings applied to it, and what its reader had to say passed on to `context`.
    pub(crate) fn retouched(&self, context: &Context) -> Result<Retouched> {
        let Some((path, Some(image))) = self.file.as_ref().map(|(path, content)| (path, &content.image)) else {
            return Err(Error::input("there is no finished image to use"));
        };
        let name = path.display();
        if let Some(preset) = &self.preset {
            return Err(Error::input(format!("--preset is {preset}, but {name} is a finished image; leave one out")));
        }
        let settings: Vec<_> = self.settings().collect();
        let retouched =
            Retouched::new(image.clone(), &settings, self.magnification).map_err(|error| error.within(&name))?;
        retouched.image.warnings.iter().for_each(|warning| context.warn(format_args!("{name}: {warning}")));
        Ok(retouched)
    }

    /// The recipe's inputs, to which a job adds its outputs: the file, and those that the scene names.
    pub fn files(&self) -> Result<Files> {
        let mut files = Files::new();
        self.add_inputs(&mut files)?;
        Ok(files)
    }

    /// The same for a job whose outputs hold the whole scene again. One of those may replace the file that the scene
    /// came from, since that only brings it up to date.
    pub fn files_for_update(&self) -> Result<Files> {
        let mut files = Files::new();
        if self.holds_scene() { self.add_named_inputs(&mut files) } else { self.add_inputs(&mut files) }?;
        Ok(files)
    }

    /// Adds the recipe's inputs to those of a job that has others.
    pub fn add_inputs(&self, files: &mut Files) -> Result<()> {
        let role = if self.holds_image() { "the image" } else { "the scene" };
        self.path().map_or(Ok(()), |path| files.read(role, path))?;
        self.add_named_inputs(files)
    }

    fn add_named_inputs(&self, files: &mut Files) -> Result<()> {
        // A fault in the scene is reported when the scene is made, and an image is of use without one.
        let Ok(Start { mut scene, .. }) = self.start() else { return Ok(()) };
        scene.set_all(self.settings())?;
        scene.add_inputs(files)
    }

    /// The user's settings, each with its key's full name.
    pub(crate) fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.settings.iter().map(|(key, value)| (key.name(), value.as_str()))
    }

    /// Whether one of the user's settings is for the key with this full name.
    pub fn sets(&self, name: &str) -> bool {
        self.settings().any(|(key, _)| key == name)
    }

    /// The preset that the user named.
    pub(crate) fn preset(&self) -> Option<&str> {
        self.preset.as_deref()
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|(path, _)| path.as_path())
    }

    /// The recipe as it applies to its image, where the preset and most settings are meant for a scene beside it.
    pub(crate) fn for_image_beside_scene(&self) -> Self {
        let mut recipe = Self { preset: None, ..self.clone() };
        recipe.settings.retain(|(key, _)| ["telescope", "picture"].contains(&key.section()));
        recipe
    }

    /// The recipe as it applies to a scene beside an image. If its own file is that image, the preset is left.
    pub(crate) fn for_scene_beside_image(&self) -> Self {
        let file = self.file.clone().filter(|_| !self.holds_image());
        Self { file, magnification: None, ..self.clone() }
    }
}

/// Visibilities are often given where a scene or an image belongs, and the refusal should say where they go.
fn hint_at_data(path: &Path, error: Error) -> Error {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let message = error.to_string();
    if message.contains("visibilities") || (["uvfits", "uvf", "csv"].contains(&extension.as_str()) && path.exists()) {
        return Error::input(format!("{message}; a file of visibilities goes after --data, in observe, fit and sweep"));
    }
    error
}
