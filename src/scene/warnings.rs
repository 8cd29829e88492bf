//! What may surprise the user in a valid scene.

use super::{Quantity, Scene, SourceKind};
use crate::spacetime::{Metric, with_metric};

impl Scene {
    /// What may surprise the user in a valid scene: why its picture will be empty, or which settings have no effect.
    pub fn warnings(&self) -> Vec<String> {
        let (style, units, near) = (&self.picture, &self.units, self.is_near());
        let idle = [
            (
                units.angular_scale().is_none() && (units.mass.is_some() || units.distance.is_some()),
                "the image is not in µas and Jy: that needs both units.mass and units.distance",
            ),
            (
                near && (style.edge || style.compass),
                "the shadow's edge and the compass are drawn only for a distant camera",
            ),
            (style.beam_circle && self.telescope.beam.is_none(), "there is no beam to draw; set telescope.beam"),
            (
                style.colorbar && self.is_true_color(),
                "a picture in true colour has no colour bar; choose a picture.colormap",
            ),
        ];
        let lit_flow = self.source.kind == SourceKind::Flow && self.image.quantity != Quantity::Captured;
        let spacelike = lit_flow.then(|| self.spacelike_flow()).flatten().map(|r| {
            format!(
                "the flow's velocity is not timelike around r = {r:.2}, and the gas there is left dark; lower the spin or \
                 flow.angular_momentum"
            )
        });
        let idle = idle.into_iter().filter(|setting| setting.0).map(|setting| setting.1.to_owned());
        self.empty_by_design().into_iter().chain(spacelike).chain(idle).collect()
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
