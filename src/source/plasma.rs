//! What the sources of synchrotron light have in common: their units, and the shape of their light.

use std::f64::consts::TAU;

use super::{Annulus, Azimuth, Character, Magnetism, Outline, OwnBrightness};
use crate::constants::CM_IN_SOLAR_MASS;
use crate::constants::cgs::{ELECTRON_CHARGE, ELECTRON_ENERGY, ELECTRON_MASS, LIGHT_SPEED, PLANCK};
use crate::program::Uniforms;
use crate::scene::needs::{Verdict, met_if};
use crate::scene::{Product, Scene};
use crate::spacetime::Metric;

/// The mass in suns that a plasma takes if its scene has none. It is that of Sgr A*.
const USUAL_MASS: f64 = 4.3e6;
/// Light below this, in the kernel's unit of about 6 × 10⁹ K, has too few digits left for a mean redshift or radius.
const FAINT: f64 = 1e-20;

/// The units in which the kernel takes a plasma.
pub(super) struct Scales {
    /// GM/c² in cm.
    pub length: f64,
    /// The observed frequency in Hz.
    frequency: f64,
}

impl Scales {
    pub fn of(scene: &Scene) -> Self {
        let length = scene.units.length_scale().unwrap_or(USUAL_MASS * CM_IN_SOLAR_MASS);
        Self { length, frequency: scene.units.frequency * 1e9 }
    }

    /// The kernel's `log_density` of so many electrons in a cm³.
    pub fn log_density(&self, electrons: f64) -> f64 {
        (electrons * ELECTRON_CHARGE.powi(2) * self.length / (ELECTRON_MASS * LIGHT_SPEED * self.frequency)).ln()
    }

    /// The kernel's `log_field` of a field in gauss.
    pub fn log_field(&self, gauss: f64) -> f64 {
        (ELECTRON_CHARGE * gauss / (TAU * ELECTRON_MASS * LIGHT_SPEED * self.frequency)).ln()
    }

    /// Sets the numbers of a plasma that lies between two `radii`.
    pub fn describe(&self, uniforms: &mut Uniforms, metric: impl Metric, scene: &Scene, radii: [f64; 2]) {
        uniforms.gain = 2.0 * ELECTRON_MASS * self.frequency.powi(2);
        uniforms.quantum = PLANCK * self.frequency / ELECTRON_ENERGY;
        uniforms.faint_intensity = FAINT;
        [uniforms.core_depth, uniforms.rim_depth] = radii.map(|radius| metric.depth_at(radius));
        uniforms.free_depth = metric.depth_at(scene.metric().beyond_photon_orbits());
    }
}

pub(super) fn character(azimuth: Azimuth, magnetism: Magnetism) -> Character {
    Character {
        has_true_color: false,
        has_limited_orders: false,
        fills_equator: false,
        takes_turbulence: false,
        azimuth,
        magnetism,
        period: None,
        own_brightness: Some(OwnBrightness { absorbs: true, has_spectrum: true }),
    }
}

/// The outline of a plasma that ends at `outer_radius`, and has this height over its radius.
pub(super) fn outline(scene: &Scene, outer_radius: f64, thickness: f64) -> Outline {
    /// In a flow that is thicker than this, the second sub-ring merges with the first.
    const THIN: f64 = 0.1;
    /// The light of the EHT's two sources at 230 GHz lies within about this radius. Their size goes about as the root of
    /// the wavelength.
    const USUAL_SIZE: f64 = 12.0;
    let inner = scene.metric().inner_end().radius.max(2.0);
    let visible = (USUAL_SIZE * (230.0 / scene.units.frequency).sqrt().max(0.7)).max(2.0 * inner).min(outer_radius);
    Outline {
        outermost: outer_radius,
        visible,
        highest_order: if thickness > THIN { 1 } else { 2 },
        thickness: thickness.min(1.0),
        annulus: Annulus { inner, outer: visible.max(1.5 * inner), spacing: 0.1, reach: 30.0 },
        spot: None,
        solid: false,
    }
}

/// The warning for a plasma whose scene does not say how large it is.
pub(super) fn lacks_mass(scene: &Scene) -> Option<String> {
    scene.units.length_scale().is_none().then(|| {
        format!("a plasma's light depends on the black hole's mass, and none is given, so it is taken as {USUAL_MASS:e} suns; set units.mass")
    })
}

/// The need of the key that sets how much plasma there is.
pub(super) fn flux_is_free(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.flux_key().is_none(), "it is found from units.flux; set that to none")
}
