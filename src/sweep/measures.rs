//! What is measured of each point.

use std::collections::BTreeMap;

use super::Sweep;
use crate::eht::{Model, Observation};
use crate::error::choices;
use crate::picture::ValueUnit;
use crate::scene::Quantity;
use crate::{Error, Image, Result, Scene};

/// The finite measures of one point, by column. Those that do not apply are left out.
pub(super) type Measures = BTreeMap<String, f64>;

const GEOMETRY: [&str; 7] =
    ["horizon", "isco", "shadow_diameter", "shadow_displacement", "shadow_deviation", "shadow_circularity", "theta_g"];
const LIGHT: [&str; 6] =
    ["flux", "ring_diameter", "ring_width", "ring_position_angle", "ring_asymmetry", "ring_central_depression"];
const FIT: [&str; 4] = ["chi2_amplitude", "chi2_closure_phase", "chi2_log_closure_amplitude", "chi2_closure"];

impl Sweep {
    /// The names of the measures in the sweep's table.
    pub fn measures(&self) -> impl Iterator<Item = &'static str> {
        GEOMETRY.into_iter().chain(LIGHT).chain(FIT.into_iter().filter(|_| self.data.is_some()))
    }

    /// Refuses a name that is not among the [`measures`](Self::measures).
    pub fn check_measure(&self, name: &str) -> Result<()> {
        if self.measures().any(|known| known == name) {
            return Ok(());
        }
        Err(Error::input(format!("the sweep has no measure `{name}`; {}", choices(name, self.measures()))))
    }
}

/// A measure's name with its unit, for an axis.
pub(super) fn label(name: &str, scene: &Scene) -> String {
    let unit = match name {
        "horizon" | "isco" | "shadow_diameter" | "shadow_displacement" => "GM/c²",
        "ring_diameter" | "ring_width" if scene.is_near() => "degrees",
        "ring_diameter" | "ring_width" if scene.theta_g().is_none() => "GM/c²",
        "ring_diameter" | "ring_width" | "theta_g" => "µas",
        "ring_position_angle" => "degrees",
        "flux" => "Jy",
        _ => return name.into(),
    };
    format!("{name} ({unit})")
}

pub(super) fn check_observable(scene: &Scene) -> Result<()> {
    if matches!(scene.value_unit(), ValueUnit::JyPerPixel | ValueUnit::Kelvin) {
        return Ok(());
    }
    Err(Error::input(
        "a χ² needs an intensity in physical units, from a distant camera: use the preset m87, or set units.theta_g",
    ))
}

/// The measures of a scene and its image.
pub(super) fn of_image(scene: &Scene, image: &Image) -> Measures {
    let shadow = (!scene.is_near()).then(|| scene.spacetime.shadow(scene.camera.inclination).measures());
    let geometry = [
        Some(scene.spacetime.horizon()),
        Some(scene.spacetime.isco()),
        shadow.map(|shadow| 2.0 * shadow.areal_radius),
        shadow.map(|shadow| shadow.displacement),
        shadow.map(|shadow| shadow.deviation),
        shadow.map(|shadow| shadow.circularity),
        scene.theta_g(),
    ];
    let ring = (scene.image.quantity == Quantity::Intensity).then(|| image.ring().ok()).flatten();
    let light = [
        image.to_unit(ValueUnit::JyPerPixel).ok().map(|image| image.sum()),
        ring.map(|ring| ring.diameter),
        ring.map(|ring| ring.width),
        ring.map(|ring| ring.position_angle),
        ring.map(|ring| ring.asymmetry),
        ring.map(|ring| ring.central_depression),
    ];
    named(GEOMETRY, geometry).chain(named(LIGHT, light)).collect()
}

/// The χ² of a model.
pub(super) fn of_fit(model: &Model, observation: &Observation) -> Measures {
    let chi2 = observation.residuals(model).chi_squared();
    named(FIT, [chi2.amplitude, chi2.closure_phase, chi2.log_closure_amplitude, chi2.closure]).collect()
}

fn named<const N: usize>(names: [&str; N], values: [Option<f64>; N]) -> impl Iterator<Item = (String, f64)> {
    names
        .into_iter()
        .zip(values)
        .filter_map(|(name, value)| Some((name.into(), value.filter(|value| value.is_finite())?)))
}
