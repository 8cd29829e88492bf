//! What a figure calls a sweep and its points.

use super::Sweep;
use super::axis::split_number;
use crate::Scene;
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
        "spacetime.kind" => scene.spacetime.kind.title().into(),
        "spacetime.spin" => format!("{} = {}", scene.spacetime.kind.spin_symbol(), brief(scene.spacetime.spin)),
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
        self.keys().zip(self.values(point)).map(|(key, value)| phrase(scene, key, value)).collect::<Vec<_>>().join(", ")
    }

    /// Those of the spacetime, the spin and the inclination that do not vary.
    pub(crate) fn shared_label(&self) -> String {
        let varies = |name: &str| self.keys().any(|key| key == name);
        let shared = HEADLINE.into_iter().filter(|key| !varies(key)).map(|key| match key {
            // Each spacetime has its own symbol for the spin.
            "spacetime.spin" if varies("spacetime.kind") => format!("spin {}", brief(self.scene.spacetime.spin)),
            _ => phrase(&self.scene, key, ""),
        });
        shared.collect::<Vec<_>>().join(", ")
    }
}
