//! The settings that the user has made, and the scenes that they stand for.

use crate::scene::{Length, Product, Size};
use crate::spacetime::SpacetimeKind;
use crate::{Error, Result, Scene};
use glam::DVec2;

use super::gesture::hundredths;

/// The GM/c³ that pass in a second while time runs. Gas near the innermost stable orbit goes round in a few seconds.
const TIME_RATE: f64 = 25.0;

/// The settings. They may be invalid: nothing is clamped, and the library's refusal takes the picture's place.
pub struct Session {
    pub scene: Scene,
    /// Whether the [rival](SpacetimeKind::RIVALS) spacetimes are shown side by side. The scene then names the first.
    is_split: bool,
    /// The pixel whose photon is drawn: right and up from the centre, in widths of the picture.
    pub mark: Option<DVec2>,
    /// Whether time runs.
    pub is_playing: bool,
}

impl Session {
    pub fn new(scene: Scene, is_split: bool) -> Self {
        let mut session = Self { scene, is_split: false, mark: None, is_playing: false };
        if is_split {
            session.show_rivals();
        }
        session
    }

    pub fn is_split(&self) -> bool {
        self.is_split
    }

    /// Shows one spacetime.
    pub fn show_only(&mut self, kind: SpacetimeKind) {
        self.scene.spacetime.kind = kind;
        self.is_split = false;
    }

    /// Shows the rival spacetimes side by side. The first sets the limits of the sliders and gestures.
    pub fn show_rivals(&mut self) {
        let [first, _] = SpacetimeKind::RIVALS;
        self.scene.spacetime.kind = first;
        self.is_split = true;
    }

    /// The spacetime of each pane, from the left.
    pub fn spacetimes(&self) -> &[SpacetimeKind] {
        if self.is_split { &SpacetimeKind::RIVALS } else { std::slice::from_ref(&self.scene.spacetime.kind) }
    }

    /// The scene of each pane, from the left.
    pub fn panes(&self) -> Vec<Scene> {
        self.spacetimes().iter().map(|&kind| in_spacetime(&self.scene, kind)).collect()
    }

    /// Whether the pictures would change if time passed.
    pub fn depends_on_time(&self) -> bool {
        Scene::key("camera.time").is_ok_and(|time| self.scene.why_idle(time, &[Product::Picture]).is_none())
    }

    /// The picture's height over its width, kept to what can be laid out even when the size is invalid.
    pub fn aspect(&self) -> f64 {
        let Size { width, height } = self.scene.image.size;
        height.clamp(1, Size::MAX_SIDE) as f64 / width.clamp(1, Size::MAX_SIDE) as f64
    }

    /// Sets a key as `--set` does. A blur has no meaning on both kinds of screen, so it is dropped when the camera
    /// changes between near and distant. Choosing another spacetime ends the split view.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let was_near = self.scene.is_near();
        let earlier_kind = self.scene.spacetime.kind;
        self.scene.set(key, value)?;
        if self.scene.spacetime.kind != earlier_kind {
            self.is_split = false;
        }
        if self.scene.is_near() != was_near {
            self.scene.telescope = Default::default();
        }
        Ok(())
    }

    /// Applies a typed `key=value`.
    pub fn assign(&mut self, line: &str) -> Result<()> {
        let refusal = || Error::input(format!("`{line}` must be section.key=value, as in image.samples=2"));
        let (key, value) = line.split_once('=').ok_or_else(refusal)?;
        self.set(key, value.trim())
    }

    /// Gives the scene a round beam, in the unit of its pixels. One of no width is no beam.
    pub fn set_beam(&mut self, width: f64) {
        let telescope = &mut self.scene.telescope;
        telescope.beam = (width != 0.0).then_some(Length::Bare(width));
        telescope.beam_minor = None;
    }

    /// Lets time run, if it is playing.
    pub fn advance(&mut self, seconds: f64) {
        if self.is_playing {
            self.scene.camera.time = hundredths(self.scene.camera.time + TIME_RATE * seconds);
        }
    }
}

fn in_spacetime(scene: &Scene, kind: SpacetimeKind) -> Scene {
    let mut scene = scene.clone();
    scene.spacetime.kind = kind;
    scene
}

/// A spacetime's title as it is written at the start of a line.
pub fn capitalised_title(scene: &Scene) -> String {
    let mut letters = scene.spacetime_title().chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A few words to stand over the library's reason for not rendering a pane. They blame its spacetime only if another
/// would take the same scene.
pub fn refusal_heading(scene: &Scene) -> String {
    let is_valid_in = |kind: SpacetimeKind| in_spacetime(scene, kind).validate().is_ok();
    if is_valid_in(scene.spacetime.kind) || !SpacetimeKind::ALL.iter().copied().any(is_valid_in) {
        return "This scene cannot be shown".into();
    }
    let culprit = if scene.spacetime.validate().is_err() {
        "spin"
    } else if scene.is_near() && scene.inner_radius().is_some_and(|end| scene.camera.radius <= end) {
        "camera"
    } else {
        "scene"
    };
    format!("{} cannot have this {culprit}", capitalised_title(scene))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn session(preset: &str, lines: &[&str]) -> Session {
        let mut session = Session::new(Scene::preset(preset).unwrap(), true);
        lines.iter().for_each(|line| session.assign(line).unwrap());
        session
    }

    #[test]
    fn the_split_view_says_what_kerr_cannot_have() {
        for (lines, heading) in [
            (&["spacetime.spin=3"][..], "Kerr cannot have this spin"),
            (&["camera.kind=rain", "camera.radius = 1"], "Kerr cannot have this camera"),
        ] {
            let panes = session("disk", lines).panes();
            assert!(panes[0].validate().is_ok() && panes[1].validate().is_err());
            assert_eq!(refusal_heading(&panes[1]), heading);
        }
        let panes = session("disk", &["camera.inclination=200"]).panes();
        assert_eq!(refusal_heading(&panes[1]), "This scene cannot be shown");
    }

    #[test]
    fn time_is_offered_only_where_the_picture_depends_on_it() {
        assert!(session("disk", &["source.kind=hotspot"]).depends_on_time());
        assert!(!session("disk", &[]).depends_on_time());
        // The controls ask while the scene is invalid too, and must not lose a row for it.
        assert!(session("disk", &["source.kind=hotspot", "camera.inclination=200"]).depends_on_time());
    }

    #[test]
    fn typing_another_spacetime_ends_the_split_view() {
        assert_eq!(session("disk", &["spacetime.kind=kerr"]).spacetimes(), [SpacetimeKind::Kerr]);
    }

    #[test]
    fn every_preset_survives_a_change_of_camera() {
        for (preset, _) in Scene::presets() {
            let mut session = session(preset, &["camera.kind=distant", "telescope.beam=2M"]);
            for kind in ["hover", "rain", "distant"] {
                session.set("camera.kind", kind).unwrap();
                session.scene.validate().unwrap();
            }
        }
    }
}
