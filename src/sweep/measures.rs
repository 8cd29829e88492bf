//! What is measured of each point.

use std::collections::BTreeMap;

use super::Sweep;
use crate::eht::{Model, Residuals};
use crate::error::choices;
use crate::picture::{Ring, ValueUnit};
use crate::scene::Quantity;
use crate::{Context, Error, Image, Result, Scene};

/// The finite measures of one point, by column. Those that do not apply are left out.
pub(super) type Measures = BTreeMap<String, f64>;

const GEOMETRY: [&str; 7] =
    ["horizon", "isco", "shadow_diameter", "shadow_displacement", "shadow_deviation", "shadow_circularity", "theta_g"];
const LIGHT: [&str; 6] =
    ["flux", "ring_diameter", "ring_width", "ring_position_angle", "ring_asymmetry", "ring_central_depression"];
const FIT: [&str; 4] = ["chi2_amplitude", "chi2_closure_phase", "chi2_log_closure_amplitude", "chi2_closure"];
const POLARISED_FIT: [&str; 1] = ["chi2_polarised_fraction"];
const POLARISATION: [&str; 6] = [
    "polarisation_net",
    "polarisation_evpa",
    "polarisation_mean",
    "polarisation_circular",
    "polarisation_beta2",
    "polarisation_beta2_phase",
];
/// The column of the density or the mass unit that was found for a plasma's flux.
pub(super) const AMOUNT: &str = "plasma_amount";
/// The entry of a point's record that says which extended flux its χ² was taken with. It is no column of the table.
pub(super) const EXTENDED_FLUX: &str = "extended_flux";

impl Sweep {
    /// The names of the measures in the sweep's table.
    pub fn measures(&self) -> impl Iterator<Item = &'static str> {
        let is_polarised = self.is_polarised();
        let amount = self.finds_flux().then_some(AMOUNT);
        let polarisation = POLARISATION.into_iter().filter(move |_| is_polarised);
        let fit = FIT.into_iter().chain(POLARISED_FIT.into_iter().filter(move |_| is_polarised));
        GEOMETRY.into_iter().chain(LIGHT).chain(polarisation).chain(amount).chain(fit.filter(|_| self.data.is_some()))
    }

    pub(super) fn is_polarised(&self) -> bool {
        self.scene.image.stokes || self.keys().any(|key| key == "image.stokes")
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
        "ring_position_angle" | "polarisation_evpa" | "polarisation_beta2_phase" => "degrees",
        "flux" => "Jy",
        _ => return name.into(),
    };
    format!("{name} ({unit})")
}

pub(super) fn check_observable(scene: &Scene) -> Result<()> {
    if scene.value_unit().is_brightness() && scene.image.quantity == Quantity::Intensity {
        return Ok(());
    }
    Err(Error::input(
        "a χ² needs an intensity in physical units, from a distant camera: use the preset m87, or set units.theta_g",
    ))
}

/// The measures of a scene and its image. `context` is warned of those that cannot be trusted.
pub(super) fn of_image(scene: &Scene, image: &Image, context: &Context) -> Measures {
    let shadow = scene.shadow().filter(|_| !scene.is_near()).map(|edge| edge.measures());
    let geometry = [
        scene.horizon(),
        scene.isco(),
        shadow.map(|shadow| 2.0 * shadow.areal_radius),
        shadow.map(|shadow| shadow.displacement),
        shadow.map(|shadow| shadow.deviation),
        shadow.map(|shadow| shadow.circularity),
        scene.theta_g(),
    ];
    let ring = (scene.image.quantity == Quantity::Intensity).then(|| ring_of(image, context)).flatten();
    let light = [
        image.to_unit(ValueUnit::JyPerPixel).ok().map(|image| image.sum()),
        ring.map(|ring| ring.diameter),
        ring.map(|ring| ring.width),
        ring.map(|ring| ring.position_angle),
        ring.map(|ring| ring.asymmetry),
        ring.map(|ring| ring.central_depression),
    ];
    let polarisation = image.polarisation().map_or([None; 6], |own| own.values().map(Some));
    named(GEOMETRY, geometry).chain(named(LIGHT, light)).chain(named(POLARISATION, polarisation)).collect()
}

fn ring_of(image: &Image, context: &Context) -> Option<Ring> {
    let Ok(measured) = image.measured_ring() else {
        context.warn("at least one image has no ring, so its ring's cells are empty");
        return None;
    };
    measured.doubts.iter().for_each(|doubt| context.warn(format_args!("in at least one image, {}", doubt.warning)));
    Some(measured.ring)
}

/// The χ² of a model.
pub(super) fn of_fit(model: &Model, residuals: &Residuals) -> Measures {
    let chi2 = residuals.chi_squared();
    let values = [chi2.amplitude, chi2.closure_phase, chi2.log_closure_amplitude, chi2.closure];
    named(FIT, values)
        .chain(named(POLARISED_FIT, [chi2.polarised_fraction]))
        .chain([(EXTENDED_FLUX.into(), model.extended_flux())])
        .collect()
}

fn named<const N: usize>(names: [&str; N], values: [Option<f64>; N]) -> impl Iterator<Item = (String, f64)> {
    names
        .into_iter()
        .zip(values)
        .filter_map(|(name, value)| Some((name.into(), value.filter(|value| value.is_finite())?)))
}
