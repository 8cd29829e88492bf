//! The spacetimes that are fitted in turn.

use std::path::Path;

use crate::scene::{Mimic, Recipe};
use crate::spacetime::SpacetimeKind;
use crate::{Error, Result, Scene, file};

/// One spacetime of a list.
pub(super) struct Rival {
    pub name: String,
    /// A scene of which only the spacetime counts.
    scene: Scene,
}

impl Rival {
    /// The mimic and Kerr if `both` are wanted, or else those that are `ranked`.
    pub fn list(both: bool, ranked: &[String]) -> Result<Vec<Self>> {
        if both && !ranked.is_empty() {
            return Err(Error::input("--both and --rank each say which spacetimes to fit; choose one"));
        }
        let pair = SpacetimeKind::RIVALS.map(SpacetimeKind::name).into_iter().filter(|_| both);
        let mut rivals: Vec<Self> = Vec::new();
        for text in pair.chain(ranked.iter().map(String::as_str)) {
            let rival = Self::new(text).map_err(|error| error.within("--rank"))?;
            if rivals.iter().any(|earlier| earlier.name == rival.name) {
                return Err(Error::input(format!("--rank has two spacetimes called {}; name each once", rival.name)));
            }
            rivals.push(rival);
        }
        Ok(rivals)
    }

    /// The spacetime with this name, or that of this scene file.
    fn new(text: &str) -> Result<Self> {
        if file::looks_like_path(text) {
            let name = Path::new(text).file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let mut scene = Scene::load(text)?;
            // Formulas with no name go by their file's, unless that would make them pass for the catalogue's.
            if scene.metric.name.is_empty() && Mimic::named(&name).is_none() {
                scene.metric.name.clone_from(&name);
            }
            return Ok(Self { name, scene });
        }
        let mut scene = Scene::default();
        scene.set("spacetime.kind", text)?;
        Ok(Self { name: Self::name_of(&scene), scene })
    }

    /// The name by which a user would ask for the spacetime of `scene`.
    pub fn name_of(scene: &Scene) -> String {
        scene.mimic().map_or(scene.spacetime.kind.name(), |mimic| mimic.name).to_owned()
    }

    /// `text`, with `parameters.` before it if it starts with the name of one of this spacetime's that is no key.
    pub fn qualified(&self, text: String) -> String {
        let name = text.split('=').next().unwrap_or_default().trim();
        let is_parameter = self.scene.parameters.contains_key(name) && Scene::key(name).is_err();
        if is_parameter { format!("parameters.{}", text.trim_start()) } else { text }
    }

    /// The scene `start` in this spacetime. A spin or a parameter that the user's `recipe` sets is kept.
    pub fn put_in(&self, start: &Scene, recipe: &Recipe) -> Scene {
        let mut scene = start.clone();
        scene.spacetime.kind = self.scene.spacetime.kind;
        if !self.scene.spacetime.is_custom() {
            return scene;
        }
        if !recipe.sets("spacetime.spin") {
            scene.spacetime.spin = self.scene.spacetime.spin;
        }
        scene.metric.clone_from(&self.scene.metric);
        scene.parameters.clone_from(&self.scene.parameters);
        for (name, value) in &mut scene.parameters {
            let given = start.parameters.get(name).filter(|_| recipe.sets(&format!("parameters.{name}")));
            *value = *given.unwrap_or(value);
        }
        scene
    }
}
