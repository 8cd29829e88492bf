//! What a figure calls a sweep and its points.

use super::Sweep;
use super::axis::split_number;
use crate::scene::{Key, Scene};
use crate::unit::rounded;

/// The keys that a title names.
const HEADLINE: [&str; 3] = ["spacetime.kind", "spacetime.spin", "camera.inclination"];

/// A number with no more digits than a label has room for.
fn brief(value: f64) -> String {
    let text = rounded(value, 4);
    text.parse::<f64>().ok().filter(|_| !text.contains('e')).map_or(text, |short| short.to_string()).replace('-', "−")
}

/// A key of `scene` in words, as `i = 60°`. `value` is the text that set it.
fn phrase(scene: &Scene, key: &str, value: &str) -> String {
    match key {
        "spacetime.kind" => scene.spacetime_title().into(),
        "spacetime.spin" => format!("{} = {}", scene.spin_symbol(), brief(scene.spacetime.spin)),
        "snapshot.file" => std::path::Path::new(value).file_name().unwrap_or_default().display().to_string(),
        "camera.inclination" => format!("i = {}°", brief(scene.camera.inclination)),
        _ => {
            let (section, field) = key.split_once('.').unwrap_or(("", key));
            let name = if field == "kind" { section } else { field }.replace('_', " ");
            let value =
                split_number(value).map_or(value.into(), |(number, unit)| brief(number) + &unit.replace("uas", " µas"));
            format!("{name} = {value}")
        }
    }
}

impl Sweep {
    /// The values that vary, at a point whose `scene` is given.
    pub(crate) fn label(&self, point: usize, scene: &Scene) -> String {
        let mut phrases = Vec::new();
        for (key, value) in self.keys().zip(self.values(point)) {
            // A parameter that another point's spacetime uses says nothing of this one.
            if Scene::key(key).is_ok_and(|key| key.parameter().is_none() || scene.uses(key)) {
                phrases.push(phrase(scene, key, value));
            }
            if key == "spacetime.kind" {
                phrases.extend(self.fixed_parameters(scene));
            }
        }
        phrases.join(", ")
    }

    /// Those parameters of a scene's formulas that do not vary, in words.
    fn fixed_parameters(&self, scene: &Scene) -> Vec<String> {
        let is_fixed =
            |key: &&Key| key.parameter().is_some() && scene.uses(key) && self.keys().all(|other| other != key.name());
        let words = |key: &Key| Some(format!("{} = {}", key.parameter()?, brief(scene.number(key.name()).ok()?)));
        scene.own_keys().filter(is_fixed).filter_map(words).collect()
    }

    /// Those of the spacetime, its parameters, the spin and the inclination that do not vary.
    pub(crate) fn shared_label(&self) -> String {
        let varies = |name: &str| self.keys().any(|key| key == name);
        let shared = HEADLINE.into_iter().filter(|key| !varies(key)).map(|key| match key {
            // Each spacetime has its own symbol for the spin.
            "spacetime.spin" if varies("spacetime.kind") => format!("spin {}", brief(self.scene.spacetime.spin)),
            _ => phrase(&self.scene, key, ""),
        });
        let mut shared: Vec<_> = shared.collect();
        if !varies("spacetime.kind") {
            shared.splice(1..1, self.fixed_parameters(&self.scene));
        }
        shared.join(", ")
    }
}
