//! The settings that the user has made, and the scenes that they stand for.

use gullstrand::scene::{Length, Size};
use gullstrand::spacetime::SpacetimeKind;
use gullstrand::{Error, Result, Scene};

/// The settings. They may be invalid: nothing is clamped, and the library's refusal takes the picture's place.
pub struct Session {
    pub scene: Scene,
    /// Whether the mimic is shown beside Kerr, whichever the scene names.
    pub split: bool,
    /// The pixel whose photon is drawn: right and up from the centre, in widths of the picture.
    pub mark: Option<[f64; 2]>,
    /// Whether time runs.
    pub playing: bool,
}

impl Session {
    /// The GM/c³ that pass in a second. The preset's hot spot goes round in about six.
    const TIME_RATE: f64 = 25.0;

    pub fn new(scene: Scene, split: bool) -> Self {
        Self { scene, split, mark: None, playing: false }
    }

    /// The scene of each pane, from the left.
    pub fn panes(&self) -> Vec<Scene> {
        let kinds =
            if self.split { &[SpacetimeKind::Pglt, SpacetimeKind::Kerr][..] } else { &[self.scene.spacetime.kind] };
        let pane = |kind: &SpacetimeKind| {
            let mut scene = self.scene.clone();
            scene.spacetime.kind = *kind;
            scene
        };
        kinds.iter().map(pane).collect()
    }

    /// The picture's height over its width, kept to what can be laid out even when the size is invalid.
    pub fn aspect(&self) -> f64 {
        let Size { width, height } = self.scene.image.size;
        height.clamp(1, Size::MAX_SIDE) as f64 / width.clamp(1, Size::MAX_SIDE) as f64
    }

    /// Sets a key as `--set` does. A blur has no meaning on both kinds of screen, so it is dropped when the camera
    /// changes between near and distant.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let was_near = self.scene.is_near();
        self.scene.set(key, value)?;
        if self.scene.is_near() != was_near {
            self.scene.telescope = Default::default();
        }
        Ok(())
    }

    /// Applies a typed `key=value`.
    pub fn assign(&mut self, line: &str) -> Result<()> {
        let refusal = || Error::input(format!("`{line}` must be section.key=value, as in rings.mu=4"));
        let (key, value) = line.split_once('=').ok_or_else(refusal)?;
        self.set(key, value.trim())
    }

    /// Gives the scene a round beam, in the unit of its pixels. One of no width is no beam.
    pub fn set_beam(&mut self, width: f64) {
        let telescope = &mut self.scene.telescope;
        (telescope.beam, telescope.beam_minor) = ((width != 0.0).then_some(Length::Bare(width)), None);
    }

    /// Lets time run, if it is playing.
    pub fn advance(&mut self, seconds: f64) {
        if self.playing {
            let time = &mut self.scene.camera.time;
            *time = ((*time + Self::TIME_RATE * seconds) * 100.0).round() / 100.0;
        }
    }
}

/// A few words to stand over the library's reason for not rendering a pane.
pub fn refusal_heading(scene: &Scene) -> &'static str {
    let mut mimic = scene.clone();
    mimic.spacetime.kind = SpacetimeKind::Pglt;
    if scene.validate().is_ok() || mimic.validate().is_err() {
        "This scene cannot be shown"
    } else if scene.spacetime.validate().is_err() {
        "Kerr cannot have this spin"
    } else if scene.is_near() && scene.camera.radius <= scene.spacetime.horizon() {
        "Kerr cannot have this camera"
    } else {
        "Kerr cannot have this scene"
    }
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
    fn every_preset_survives_a_change_of_camera() {
        for (preset, _) in Scene::presets() {
            let mut session = session(preset, &["telescope.beam=2M"]);
            for kind in ["hover", "rain", "distant"] {
                session.set("camera.kind", kind).unwrap();
                session.scene.validate().unwrap();
            }
        }
    }
}
