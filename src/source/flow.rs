//! The flow of Gold et al. 2020 (ApJ 897, 148), which fills the volume and may absorb.
//!
//! Its density is n = exp(−½[(r/R)² + h² cos²θ]). Its velocity is u_μ ∝ (−1, 0, 0, l) in the static chart, where
//! l = ℓ₀ρ^(3/2)/(1 + ρ) and ρ = r sin θ.

use super::{
    Annulus, Azimuth, Character, Describe, Magnetism, Outline, OwnBrightness, Prepare, SourceKind, SourceTraits,
};
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::Scene;
use crate::scene::declare::sections;
use crate::spacetime::{Metric, Shell, with_metric};
use crate::{Error, Result};

/// The frequency in GHz at which the coefficients are given.
const REFERENCE_FREQUENCY: f64 = 230.0;
/// GM/c² in cm of a flow whose scene has no mass, which is that of Gold et al.
const REFERENCE_LENGTH: f64 = 6e11;
/// The greatest optical depth of 1 GM/c² that is accepted.
const MAX_OPACITY: f64 = 1e12;
/// The gas matters until its density, or its optical depth if that is greater, has fallen to this.
const NEGLIGIBLE: f64 = 1e-7;
/// A ray's redshift and radius are given if it has this many times the light that the cut may have lost.
const TRUSTED_MARGIN: f64 = 1e3;
/// Within this height above the inner end, the light changes fastest right at the camera, so steps are shortened.
const CLOSE_CAMERA: f64 = 1.0;
/// The longest angle of a step for such a camera.
const CLOSE_STEP: f64 = 0.2;
/// The greatest fineness for such a camera.
const CLOSE_FINENESS: f64 = 0.25;
/// The flatness at which resolving the flow's thickness doubles a ray's steps.
const DOUBLING_FLATNESS: f64 = 30.0;

sections! {
    KEYS;

    /// The flow of Gold et al. 2020, of density exp(−½[(r/R)² + h² cos²θ]).
    Flow in "flow", needs [|scene, _| source_is(scene, SourceKind::Flow), gas] {
        /// R, the flow's radial scale.
        radius: f64 = 10.0, Number(1.0, 1000.0, RADII), needs [];
        /// h, the flow's flatness. 0 is a sphere.
        flatness: f64 = 10.0 / 3.0, Number(0.0, 300.0, NO_UNIT), needs [];
        /// ℓ₀, the scale of the gas's angular momentum.
        angular_momentum: f64 = 1.0, Number(0.0, 10.0, NO_UNIT), needs [];
        /// s in an emissivity ν^−s and an absorptivity ν^−(2.5 + s), with ν over 230 GHz.
        spectral_index: f64 = 0.0, Number(-3.0, 6.0, NO_UNIT), needs [];
        /// The emissivity at density 1 and 230 GHz, in erg/(s cm³ Hz sr).
        emissivity: f64 = 3e-18, Number(1e-30, 1e-6, NO_UNIT), needs [strength];
        /// A, the absorptivity over the emissivity at 230 GHz, in cgs.
        absorption: f64 = 0.0, Number(0.0, 1e18, NO_UNIT), needs [];
    }
}

impl Describe for Flow {
    fn character(&self, _scene: &Scene) -> Character {
        let absorbs = self.absorption > 0.0;
        Character {
            has_true_color: false,
            has_limited_orders: false,
            fills_equator: false,
            takes_turbulence: false,
            azimuth: Azimuth::Nothing,
            magnetism: Magnetism::None,
            period: None,
            own_brightness: Some(OwnBrightness { absorbs, has_spectrum: absorbs || self.spectral_index != 0.0 }),
        }
    }

    fn outline(&self, scene: &Scene) -> Outline {
        /// In a flow that is less flat than this, the second sub-ring merges with the first.
        const FLAT: f64 = 10.0;
        /// At this many radial scales, even the most opaque flow has become clear and dark.
        const FADED: f64 = 9.0;
        let inner = (0.5 * self.radius).max(scene.metric().inner_end().radius);
        Outline {
            outermost: FADED * self.radius,
            visible: inner + 1.5 * self.radius,
            highest_order: if self.flatness < FLAT { 1 } else { 2 },
            thickness: 1.0 / self.flatness.max(1.0),
            annulus: Annulus { inner, outer: inner + self.radius, spacing: 0.15, reach: 30.0 },
            spot: None,
            solid: false,
        }
    }

    fn warnings(&self, scene: &Scene) -> Vec<String> {
        Vec::from_iter(spacelike_radius(scene).map(|r| {
            format!(
                "the flow's velocity is not timelike around r = {r:.2}, and the gas there is left dark; lower the spin \
                 or flow.angular_momentum"
            )
        }))
    }
}

shared_struct! {
    /// What the kernel reads of it.
    struct Numbers {
        /// R, the radial scale of the density.
        radius: f64,
        /// h, which is one over the scale of the density in cos θ.
        flatness: f64,
        /// ℓ₀, the scale of the angular momentum.
        angular_momentum: f64,
        /// s in an emissivity ν^−s and an absorptivity ν^−(2.5 + s).
        spectral_index: f64,
        /// The optical depth of 1 GM/c² at density 1 and g = 1.
        opacity: f64,
        /// How many of its scales from the centre, in r or in cos θ, the gas still matters.
        reach: f64,
        /// The share of its angle from the axis through which a step may turn a ray, or 0 if there is no such limit.
        axis_share: f64,
    }
}

impl Prepare for Numbers {
    fn prepare(metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let flow = &scene.flow;
        let frequency = scene.units.frequency / REFERENCE_FREQUENCY;
        let length = scene.units.length_scale().unwrap_or(REFERENCE_LENGTH);
        uniforms.gain = flow.emissivity * length * frequency.powf(-flow.spectral_index);
        let opacity = uniforms.gain * flow.absorption * frequency.powf(-2.5);
        if opacity > MAX_OPACITY {
            return Err(Error::input(format!(
                "flow.absorption is {:e}, which makes the optical depth of 1 GM/c² {opacity:.1e}; that must be at most \
                 {MAX_OPACITY:e}",
                flow.absorption
            )));
        }

        let depth = (opacity * flow.radius).max(1.0);
        let reach = (2.0 * (depth / NEGLIGIBLE).ln()).sqrt();
        uniforms.faint_intensity = TRUSTED_MARGIN * NEGLIGIBLE * flow.radius / depth;
        uniforms.rim_depth = metric.depth_at(rim(scene, reach * flow.radius));
        if scene.is_near() && scene.camera.radius < metric.inner_end().radius + CLOSE_CAMERA {
            uniforms.step = uniforms.step.min(CLOSE_STEP * scene.image.step_scale);
            uniforms.fineness = uniforms.fineness.min(CLOSE_FINENESS * scene.image.step_scale);
        }
        Ok(Self {
            radius: flow.radius,
            flatness: flow.flatness,
            angular_momentum: flow.angular_momentum,
            spectral_index: flow.spectral_index,
            opacity,
            reach,
            axis_share: axis_share(flow),
        })
    }

    #[inline]
    fn traits(&self) -> SourceTraits {
        SourceTraits {
            opaque: self.opacity > 0.0,
            thins_out: false,
            thermal: false,
            needs_azimuth: false,
            needs_time: false,
        }
    }

    fn cost(&self) -> f64 {
        1.0 + self.flatness / DOUBLING_FLATNESS
    }
}

/// See [`Numbers::axis_share`]. The gas whirls fast round the axis, so its beaming makes a narrow peak there.
fn axis_share(flow: &Flow) -> f64 {
    /// Beaming that is weaker than this leaves no peak that the usual steps would miss.
    const SLIGHT: f64 = 0.05;
    // The light goes as g^(2 + s) times the density, and a peak narrows as the root of that power.
    let density = (-0.5 * flow.flatness.powi(2)).exp();
    let beaming = (2.0 + flow.spectral_index).abs() * flow.angular_momentum.min(1.0) * density;
    if beaming < SLIGHT { 0.0 } else { beaming.sqrt().recip() }
}

/// The radius at which rays stop sampling gas that is negligible beyond `gas_radius`.
fn rim(scene: &Scene, gas_radius: f64) -> f64 {
    // A camera in the outskirts may see nothing brighter than the gas round it, so the rim moves out until the
    // density has fallen as far again from what it is at the camera.
    let in_outskirts = scene.is_near() && scene.camera.radius < 2.0 * gas_radius;
    let rim = if in_outskirts { gas_radius.hypot(scene.camera.radius) } else { gas_radius };
    // A ray that is outside the rim and moving outwards is dropped. So the rim must lie beyond every photon orbit.
    rim.max(scene.metric().beyond_photon_orbits())
}

/// The least radius at which the velocity of a scene's flow is not timelike, if there is one. The gas there is dark.
fn spacelike_radius(scene: &Scene) -> Option<f64> {
    /// The search starts this far above the inner end, and its heights grow by [`GROWTH`] each.
    const FIRST_HEIGHT: f64 = 1e-3;
    const GROWTH: f64 = 1.035;
    const HEIGHTS: i32 = 400;
    /// It ends this many radial scales out, where the density is 10⁻⁸.
    const SCALES: f64 = 6.0;
    const LATITUDES: u32 = 16;
    let any = scene.metric();
    let inner = any.inner_end().radius;
    let is_spacelike = |shell: Shell<f64>, sin: f64| {
        let zamo = with_metric!(any, metric => metric.zamo(shell, (1.0 - sin * sin).sqrt()));
        let axial = sin / shell.u;
        let ell = scene.flow.angular_momentum * axial.powf(1.5) / (1.0 + axial);
        // The hovering observer measures an energy and a momentum in proportion to these.
        let energy = 1.0 - zamo.omega * ell;
        let momentum = zamo.lapse_squared.sqrt() * ell * (zamo.sigma / zamo.bulge).sqrt() / axial;
        energy <= momentum
    };
    let heights = (0..HEIGHTS).map(|k| FIRST_HEIGHT * GROWTH.powi(k));
    let mut radii = heights.take_while(|height| *height < SCALES * scene.flow.radius).map(|height| inner + height);
    radii.find(|&r| {
        let shell = with_metric!(any, metric => metric.shell_of_radius(r));
        (1..=LATITUDES).any(|k| is_spacelike(shell, f64::from(k) / f64::from(LATITUDES)))
    })
}
