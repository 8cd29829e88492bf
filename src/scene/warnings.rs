//! What may surprise the user in a valid scene.

use super::{Key, Product, Quantity, Scene, SourceKind};
use crate::spacetime::{Metric, with_metric};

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
        let lit_flow = self.source.kind == SourceKind::Flow && self.image.quantity != Quantity::Captured;
        let spacelike = lit_flow.then(|| self.spacelike_flow()).flatten().map(|r| {
            format!(
                "the flow's velocity is not timelike around r = {r:.2}, and the gas there is left dark; lower the spin or \
                 flow.angular_momentum"
            )
        });
        self.empty_by_design().into_iter().chain(spacelike).chain(no_units).chain(idle_marks).collect()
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
        let (isco, rim) = (self.spacetime.isco(), self.disk.outer_radius);
        match (self.source.kind, self.image.quantity) {
            (_, Quantity::Captured) | (SourceKind::None, Quantity::Intensity) => None,
            (SourceKind::None, quantity) => {
                Some(format!("source.kind is none, so nothing has a {quantity} and every pixel is NaN"))
            }
            (SourceKind::Disk, _) if isco >= rim => Some(format!(
                "there is no disk: at this spin the innermost stable orbit (ISCO, r = {isco:.2}) lies outside its rim \
                 (r = {rim}); raise disk.outer_radius"
            )),
            _ => None,
        }
    }

    /// A radius at which u_μ ∝ (−1, 0, 0, l) is not timelike, if there is one.
    fn spacelike_flow(&self) -> Option<f64> {
        let horizon = self.spacetime.horizon();
        let radii =
            (0..400).map(|k| horizon + 1e-3 * 1.035f64.powi(k)).take_while(|r| *r < 6.0 * self.flow.radius + horizon);
        radii.into_iter().find(|&r| {
            (1..=16).map(|k| f64::from(k) / 16.0).any(|sin| {
                let zamo = with_metric!(self.spacetime, metric => metric.zamo(1.0 / r, (1.0 - sin * sin).sqrt()));
                let ell = self.flow.angular_momentum * (r * sin).powf(1.5) / (1.0 + r * sin);
                let lapse = zamo.lapse_squared.sqrt();
                1.0 - zamo.omega * ell <= lapse * ell * (zamo.sigma / zamo.bulge).sqrt() / (r * sin)
            })
        })
    }
}
