//! What is compared: an image, and how a telescope would blur it.

use super::measures::require_intensity;
use crate::picture::{Beam, Image, ValueUnit};
use crate::render::Renderer;
use crate::scene::{Brightness, Key, Quantity, Retouched, Scene, Snapshot, Telescope};
use crate::{Error, Result};

/// One input of a [`Comparison`](super::Comparison).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subject {
    /// Its name in the table and the figure.
    pub label: String,
    /// The image before any blur.
    pub image: Image,
    /// The scene that made the image, which gives the exact shadow and the direction of the spin.
    pub scene: Option<Scene>,
    /// The telescope's beam, in the image's pixel unit.
    pub beam: Option<Beam>,
    /// The interstellar scattering, in µas. Unlike the beam, it also lowers the visibilities.
    pub scattering: Option<Beam>,
}

impl Subject {
    /// An image as it is, with the scene that it carries if that can be read.
    pub fn new(label: impl Into<String>, image: Image) -> Self {
        let scene = super::measures::scene_of(&image);
        Self { label: label.into(), image, scene, beam: None, scattering: None }
    }

    /// Renders `scene` sharp, and keeps its beam and scattering for later.
    pub fn render(label: impl Into<String>, scene: &Scene, renderer: &Renderer) -> Result<Self> {
        scene.validate()?;
        require_intensity(scene.image.quantity)?;
        let mut sharp = scene.clone();
        sharp.telescope = Telescope::default();
        sharp.image.unit = Brightness::Jansky;
        let beam = scene.beam()?;
        let scattering = scene.scattering()?;
        Ok(Self { label: label.into(), image: renderer.image(&sharp)?, scene: Some(sharp), beam, scattering })
    }

    /// Names for two scenes that say how they differ, as `mimic, J = 0.9` and `Kerr, a = 0.9`.
    pub fn labels(scenes: [&Scene; 2]) -> [String; 2] {
        let value = |scene: &Scene, key: &Key| scene.get(key.name()).ok().flatten().unwrap_or("none".into());
        // A spacetime's label tells its kind, its parameters and its spin, and a name stands for its formulas.
        let spacetimes = scenes.map(Scene::spacetime_label);
        let same_title = scenes[0].spacetime_title() == scenes[1].spacetime_title();
        let is_told =
            |key: &Key| key.name().starts_with("spacetime.") || (key.name().starts_with("metric.") && !same_title);
        let others = Scene::keys().filter(|key| !is_told(key) && key.name() != Snapshot::CHECKSUM_KEY);
        let changed: Vec<_> = others.filter(|key| value(scenes[0], key) != value(scenes[1], key)).collect();
        let same_spacetime = spacetimes[0] == spacetimes[1];
        scenes.map(|scene| {
            let spacetime = scene.spacetime_label();
            let settings = changed.iter().map(|key| format!("{} = {}", key.name(), value(scene, key)));
            let spacetime = (!same_spacetime || changed.is_empty()).then_some(spacetime);
            spacetime.into_iter().chain(settings).collect::<Vec<_>>().join(", ")
        })
    }

    /// Whether [`set_telescope`](Self::set_telescope) takes `key`.
    pub fn is_telescope_key(key: &str) -> bool {
        Scene::key(key).is_ok_and(|key| key.name().starts_with("telescope."))
    }

    /// Sets the beam and the scattering from keys of a scene's `[telescope]`, such as `telescope.beam`. Any other key
    /// is refused, since it cannot change a finished image.
    pub fn set_telescope(&mut self, settings: &[(&str, &str)]) -> Result<()> {
        let mut named = Vec::new();
        for &(key, value) in settings {
            let name = Scene::key(key)?.name();
            if !Self::is_telescope_key(name) {
                let cause = format!("{name} is {value}, but a finished image takes only a beam and scattering");
                return Err(Error::input(cause).within(&self.label));
            }
            named.push((name, value));
        }
        let retouched = Retouched::new(self.image.clone(), &named, None).map_err(|error| error.within(&self.label))?;
        self.beam = retouched.look.beam()?;
        self.scattering = retouched.look.scattering()?;
        Ok(())
    }

    /// The image under its beam and scattering.
    pub fn blurred(&self) -> Image {
        let blur = self.beam.into_iter().chain(self.scattering).reduce(Beam::convolved);
        blur.map_or_else(|| self.image.clone(), |blur| self.image.blurred(&blur))
    }

    /// Makes the image one of intensity with no blanks, in Jy if it has a unit.
    pub(super) fn prepare(&mut self, notes: &mut Vec<String>) -> Result<()> {
        let Self { label, image, scene, .. } = self;
        let quantity = scene.as_ref().map_or(Quantity::Intensity, |scene| scene.image.quantity);
        require_intensity(quantity).map_err(|error| error.within(&label))?;
        if image.unit == ValueUnit::Kelvin {
            *image = image.to_unit(ValueUnit::JyPerPixel).map_err(|error| error.within(&label))?;
        }
        let blanks = image.data_mut().iter_mut().filter(|value| !value.is_finite()).map(|value| *value = 0.0).count();
        image.planes_mut().flatten().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        if blanks > 0 {
            notes.push(format!("{label} has {blanks} blank pixels, which count as dark."));
        }
        if image.sum() <= 0.0 {
            return Err(Error::input(format!("{label} is dark: its pixels add up to {}", image.sum())));
        }
        if scene.as_ref().is_some_and(|scene| matches!(scene.blur(), Ok(Some(_)))) {
            notes.push(format!("{label} was blurred when it was rendered, so even its sharp image is not sharp."));
        }
        Ok(())
    }
}
