//! What may surprise the user in a valid scene.

use super::{Key, Product, Quantity, Scene};

/// The warning for a key that has no effect.
pub(super) fn no_effect(key: &Key, reason: &str) -> String {
    format!("{} has no effect: {reason}", key.name())
}

impl Scene {
    /// What may surprise the user in a valid scene: why its picture will be empty, or which settings have no effect.
    pub fn warnings(&self) -> Vec<String> {
        let units = &self.units;
        let half_given = units.angular_scale().is_none() && (units.mass.is_some() || units.distance.is_some());
        let no_units = half_given
            .then(|| "the image is not in µas and Jy: that needs both units.mass and units.distance".to_owned());
        let marks = Key::all().filter(|key| self.is_mark_on(key));
        let idle_marks = marks.filter_map(|key| Some(no_effect(key, &self.why_idle(key, &[Product::Picture])?)));
        let shown = self.described().filter(|_| self.image.quantity != Quantity::Captured);
        let about_gas = shown.map_or_default(|source| source.warnings(self));
        let about_spacetime = self.spacetime_warnings().into_iter();
        about_spacetime
            .chain(self.empty_by_design())
            .chain(about_gas)
            .chain(self.why_unpolarised())
            .chain(no_units)
            .chain(idle_marks)
            .collect()
    }

    fn is_mark_on(&self, key: &Key) -> bool {
        match key.name() {
            "picture.edge" => self.picture.edge,
            "picture.compass" => self.picture.compass,
            "picture.beam_circle" => self.picture.beam_circle,
            "picture.colorbar" => self.picture.colorbar,
            _ => false,
        }
    }

    /// Why the scene has no gas to show, if it has none where some is expected.
    pub(crate) fn empty_by_design(&self) -> Option<String> {
        match (self.described(), self.image.quantity) {
            (_, Quantity::Captured) | (None, Quantity::Intensity) => None,
            (None, quantity) => {
                Some(format!("source.kind is none, so nothing has a {quantity} and every pixel is NaN"))
            }
            (Some(source), _) => source.why_empty(self),
        }
    }
}
