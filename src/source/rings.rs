//! Transparent gas in the equator, with Johnson's SU profile in radius and four modes in azimuth.

use super::{Annulus, Azimuth, Character, Describe, Magnetism, Outline, Prepare, SourceKind, SourceTraits};
use crate::Result;
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::declare::sections;
use crate::scene::keys::Rule;
use crate::scene::needs::{Verdict, met_if};
use crate::scene::{Product, Scene};
use crate::spacetime::{Metric, sin_cos_degrees};
use crate::unit::NO_UNIT;

/// Two modes at this amplitude already make the gas 10⁸ times as bright on one side as on the other.
const MODE_AMPLITUDE: Rule = Rule::Number(-5.0, 5.0, NO_UNIT);

named_enum! {
    /// How the gas of `rings` moves.
    pub enum Motion {
        /// On circular orbits, and plunging inside the innermost stable one.
        #[default]
        Orbit = "orbit",
        /// At one speed and direction everywhere.
        Fixed = "fixed",
    }
}

sections! {
    KEYS;

    /// Transparent gas in the equator. It emits exp(−½[γ + asinh((r − μ)/σ)]²)/√((r − μ)² + σ²), times
    /// exp(Σ aₘ cos m(φ − φₘ)).
    Rings in "rings", needs [|scene, _| source_is(scene, SourceKind::Rings), gas] {
        /// μ, the profile's place.
        mu: f64 = 2.0, Number(-100.0, 1000.0, RADII), needs [intensity];
        /// σ, the profile's width.
        sigma: f64 = 1.0, Number(0.01, 100.0, RADII), needs [intensity];
        /// γ, the profile's skew. A negative one moves light outwards.
        gamma: f64 = 0.0, Number(-5.0, 5.0, NO_UNIT), needs [intensity];
        /// s in an emitted spectrum ν^−s, so that the intensity goes as g^(3 + s).
        spectral_index: f64 = 0.0, Number(-3.0, 6.0, NO_UNIT), needs [intensity];
        /// A factor on every order but the direct image.
        higher_order_weight: f64 = 1.0, Number(0.0, 100.0, NO_UNIT), needs [intensity, higher_orders];
        /// a₁, the strength of the one-fold azimuthal mode.
        mode1_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₁, where that mode peaks.
        mode1_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode1_amplitude)];
        /// a₂.
        mode2_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₂.
        mode2_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode2_amplitude)];
        /// a₃.
        mode3_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₃.
        mode3_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode3_amplitude)];
        /// a₄.
        mode4_amplitude: f64 = 0.0, MODE_AMPLITUDE, needs [intensity];
        /// φ₄.
        mode4_phase: f64 = 0.0, ANY_ANGLE, needs [intensity, |scene, _| mode_is_on(scene.rings.mode4_amplitude)];
    }

    /// The velocity of the gas of `rings`.
    Gas in "gas", needs [|scene, _| source_is(scene, SourceKind::Rings)] {
        /// Orbiting and plunging, or at a fixed speed and direction.
        motion: Motion = Motion::Orbit, Name(Motion::NAMES), needs [motion_shows];
        /// The fixed speed over c, as a hovering observer with no angular momentum measures it.
        speed: f64 = 0.4, Number(0.0, 0.999, NO_UNIT), needs [fixed_motion, motion_shows];
        /// The fixed direction, from outwards towards +φ.
        direction: f64 = 90.0, ANY_ANGLE, needs [fixed_motion, moving_gas, motion_shows];
    }
}

impl Rings {
    fn amplitudes(&self) -> [f64; 4] {
        [self.mode1_amplitude, self.mode2_amplitude, self.mode3_amplitude, self.mode4_amplitude]
    }
}

// What some of the keys above need in order to have an effect.

fn higher_orders(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.source.max_order > 0, "source.max_order is 0, so there are no sub-rings")
}

fn motion_shows(scene: &Scene, product: Product) -> Verdict {
    use crate::scene::needs::{gas, intensity_or_redshift};
    if product == Product::Rays && scene.image.stokes {
        return Ok(());
    }
    gas(scene, product).and_then(|()| intensity_or_redshift(scene, product))
}

fn fixed_motion(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.gas.motion == Motion::Fixed, "gas.motion is orbit; set it to fixed")
}

fn moving_gas(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.gas.speed != 0.0, "gas.speed is 0")
}

fn mode_is_on(amplitude: f64) -> Verdict {
    met_if(amplitude != 0.0, "the mode's amplitude is 0")
}

impl Describe for Rings {
    fn character(&self, _scene: &Scene) -> Character {
        Character {
            has_true_color: false,
            has_limited_orders: true,
            fills_equator: true,
            takes_turbulence: true,
            azimuth: if self.amplitudes() == [0.0; 4] { Azimuth::Nothing } else { Azimuth::Brightness },
            magnetism: Magnetism::InEquator,
            period: None,
            own_brightness: None,
        }
    }

    /// Johnson's profile is a Gaussian of unit width in x = asinh((r − μ)/σ), centred on x = −γ.
    fn outline(&self, scene: &Scene) -> Outline {
        /// A skewed profile is steepest on its side towards μ, about this far in x from its centre.
        const STEEP_SIDE: f64 = 1.3;
        /// This far in x from its centre, it has faded by 10⁻⁸.
        const FADED: f64 = 6.0;
        /// This far in x from its centre, it is a two-hundredth of its peak.
        const DIM: f64 = 2.6;
        /// The profile's tails go as sinh x, which passes this many half-widths only where they have faded.
        const REACH: f64 = 300.0;
        let radius = |x: f64| self.mu + self.sigma * x.sinh();
        let steepest = (self.gamma.abs() - STEEP_SIDE).max(0.0).copysign(-self.gamma);
        // If the profile peaks inside the horizon, only its outer tail shines.
        let inner = radius(steepest - 1.0).max(scene.metric().inner_end().radius);
        let outer = radius(steepest + 1.0).max(inner + self.sigma.hypot((inner - self.mu).max(0.0)));
        Outline {
            outermost: radius(FADED - self.gamma).max(outer),
            visible: radius(DIM - self.gamma).max(1.5 * outer),
            highest_order: scene.source.max_order,
            thickness: 0.0,
            annulus: Annulus { inner, outer, spacing: Annulus::SMOOTH_SPACING, reach: REACH },
            spot: None,
            solid: false,
        }
    }
}

shared_struct! {
    /// What the kernel reads of it.
    struct Numbers {
        /// μ, the profile's place.
        mu: f64,
        /// σ, the profile's width.
        sigma: f64,
        /// γ, the profile's skew.
        gamma: f64,

        /// Whether the spectral index is not 0. If it is 0, a logarithm is saved.
        has_spectral_index: bool,
        /// s in an emitted spectrum ν^−s.
        spectral_index: f64,

        /// Whether any mode has an amplitude.
        has_modes: bool,
        /// aₘ cos mφₘ for m from 1 to 4.
        mode_cos: [f64; 4],
        /// aₘ sin mφₘ for m from 1 to 4.
        mode_sin: [f64; 4],

        /// Whether the gas orbits and plunges. Otherwise it has the velocity below in the hovering observer's frame.
        orbiting: bool,
        outward_speed: f64,
        azimuthal_speed: f64,
        /// √(1 − speed²), the rate of its clock in that frame.
        clock_rate: f64,
    }
}

impl Prepare for Numbers {
    fn prepare(_metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let Scene { rings, gas, .. } = scene;
        if gas.motion == Motion::Orbit {
            scene.orbiting_gas()?;
        }
        // The kernel's profile is in units of σ.
        uniforms.gain = 1.0 / rings.sigma;
        uniforms.higher_order_weight = rings.higher_order_weight;

        let amplitudes = rings.amplitudes();
        let phases = [rings.mode1_phase, rings.mode2_phase, rings.mode3_phase, rings.mode4_phase];
        let mut mode_cos = [0.0; 4];
        let mut mode_sin = [0.0; 4];
        for (index, phase) in phases.into_iter().enumerate() {
            let (sin, cos) = sin_cos_degrees((index + 1) as f64 * (phase % 360.0));
            mode_cos[index] = amplitudes[index] * cos;
            mode_sin[index] = amplitudes[index] * sin;
        }

        let (sin, cos) = sin_cos_degrees(gas.direction);
        Ok(Self {
            mu: rings.mu,
            sigma: rings.sigma,
            gamma: rings.gamma,
            has_spectral_index: rings.spectral_index != 0.0,
            spectral_index: rings.spectral_index,
            has_modes: amplitudes != [0.0; 4],
            mode_cos,
            mode_sin,
            orbiting: match gas.motion {
                Motion::Orbit => true,
                Motion::Fixed => false,
            },
            outward_speed: gas.speed * cos,
            azimuthal_speed: gas.speed * sin,
            clock_rate: (1.0 - gas.speed * gas.speed).sqrt(),
        })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits {
            opaque: false,
            thins_out: false,
            thermal: false,
            needs_azimuth: self.has_modes,
            needs_time: false,
        }
    }
}

impl SourceKind {
    /// The plainest gas: transparent, steady, and all over the equator. It is the model that a fit varies, and it stands
    /// in where any gas will do.
    pub(crate) const PLAIN_GAS: Self = Self::Rings;
}

impl Scene {
    /// The four-velocity of the gas, outwards and towards +φ in the hovering observer's frame, unless it orbits.
    pub(crate) fn fixed_four_velocity(&self) -> Option<[f64; 2]> {
        let Gas { motion, speed, direction } = self.gas;
        let (sin, cos) = sin_cos_degrees(direction);
        (motion == Motion::Fixed && self.source.kind == SourceKind::Rings)
            .then(|| [cos, sin].map(|part| part * speed / (1.0 - speed * speed).sqrt()))
    }

    /// The scene with plain gas in place of its source. Its maps of radius show where rays cross the equator, whether
    /// or not the real source shines there. If that is a spot, its maps of redshift are the spot's.
    pub(crate) fn with_gas_everywhere(&self) -> Self {
        let mut filled = Self { rings: Rings::default(), gas: Gas::default(), ..self.clone() };
        filled.source.kind = SourceKind::PLAIN_GAS;
        filled.image.stokes = false;
        // In a custom spacetime, orbiting gas may not reach every radius. Gas at a fixed speed does.
        if self.spacetime.is_custom() && self.outline().is_none_or(|source| source.spot.is_none()) {
            filled.gas.motion = Motion::Fixed;
        }
        filled
    }
}
