//! Recipes that start from a scene or an image in memory, and treat it as they would one in a file.

use std::sync::Arc;

use super::Recipe;
use crate::scene::store::Content;
use crate::{Context, Image, Result, Scene};

impl Recipe {
    /// Starts from `scene`. As in an image that carries a scene, all of its values count as the user's own choice.
    pub fn from_scene(scene: Scene) -> Self {
        Self::in_memory("the scene", scene, Content { toml: Some(String::new()), ..Content::default() })
    }

    /// Starts from a finished `image`, which is never traced again, even if it carries its scene.
    pub fn from_image(image: Image) -> Self {
        Self::in_memory("the image", Scene::default(), Content { image: Some(image), ..Content::default() })
    }

    /// Messages give `name` where they would give a file's.
    fn in_memory(name: &str, base: Scene, content: Content) -> Self {
        let file = Some((name.into(), Arc::new(content)));
        Self { preset: None, base, file, settings: Vec::new(), magnification: None }
    }

    /// The recipe's [finished image](Self::holds_image), turned, scaled, regridded and blurred as the settings ask.
    pub fn image(&self, context: &Context) -> Result<Image> {
        let retouched = self.retouched(context)?;
        retouched.look.validate()?;
        retouched.warn_of_second_blur("the image", context)?;
        retouched.blurred(context)
    }
}
