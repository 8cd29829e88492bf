//! Recipes that start from a scene or an image in memory, and treat it as they would one in a file.

use std::path::Path;
use std::sync::Arc;

use super::Recipe;
use crate::scene::store::Content;
use crate::scene::{Length, Telescope};
use crate::{Context, Image, Result, Scene};

impl Recipe {
    /// Starts from `scene`. As in an image that carries a scene, all of its values count as the user's own choice.
    pub fn from_scene(scene: Scene) -> Self {
        Self::in_memory("the scene", scene, Content { toml: Some(String::new()), ..Content::default() })
    }

    /// The recipe that [`new`](Self::new) would give if the file at `path` held this `text`. The file is not read.
    pub fn from_text(preset: Option<&str>, path: &Path, text: String) -> Result<Self> {
        let base = preset.map_or_else(|| Ok(Scene::default()), Scene::preset)?;
        let content = Content { toml: Some(text), is_text: true, image: None };
        Ok(Self { preset: preset.map(str::to_owned), ..Self::in_memory(path, base, content) })
    }

    /// The text of the recipe's file, if that is a scene's TOML and not an image.
    pub fn text(&self) -> Option<&str> {
        self.file.as_ref().filter(|(_, content)| content.is_text).and_then(|(_, content)| content.toml.as_deref())
    }

    /// Starts from a finished `image`, which is never traced again, even if it carries its scene.
    pub fn from_image(image: Image) -> Self {
        Self::in_memory("the image", Scene::default(), Content { image: Some(image), ..Content::default() })
    }

    /// Messages give `name` where they would give a file's.
    fn in_memory(name: impl AsRef<Path>, base: Scene, content: Content) -> Self {
        let file = Some((name.as_ref().to_owned(), Arc::new(content)));
        Self { preset: None, base, file, settings: Vec::new(), magnification: None }
    }

    /// The recipe's [finished image](Self::holds_image), turned, scaled, regridded and blurred as the settings ask.
    /// Any scene that it carries is changed to match.
    pub fn image(&self, context: &Context) -> Result<Image> {
        let retouched = self.retouched(context)?;
        retouched.look.validate()?;
        let carried = Scene::carried_by(&retouched.image).filter(|scene| scene.validate().is_ok());
        // A telescope's beam belongs over the scattering, which is on the sky.
        let is_beam_over_scattering = carried.as_ref().is_some_and(|scene| scene.telescope.beam.is_none())
            && !retouched.look.telescope.scattering;
        if !is_beam_over_scattering {
            retouched.warn_of_second_blur("the image", context)?;
        }
        let mut image = retouched.blurred(context)?;
        if let Some(scene) = carried {
            image.scene = Some(Scene { telescope: both_blurs(&scene, &retouched.look)?, ..scene }.to_toml());
        }
        Ok(image)
    }
}

/// The telescope that blurs as those of two scenes do in turn.
fn both_blurs(first: &Scene, second: &Scene) -> Result<Telescope> {
    let mut telescope = if second.beam()?.is_some() { &second.telescope } else { &first.telescope }.clone();
    telescope.scattering = first.telescope.scattering || second.telescope.scattering;
    if let Some(beam) = first.beam()?.zip(second.beam()?).map(|(one, other)| one.convolved(other)) {
        telescope.beam = Some(Length::Bare(beam.major));
        telescope.beam_minor = Some(Length::Bare(beam.minor));
        telescope.beam_angle = beam.angle;
    }
    Ok(telescope)
}
