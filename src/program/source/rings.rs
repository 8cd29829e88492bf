//! Transparent gas in the equator, with Johnson's SU profile in radius and four modes in azimuth.

use super::prepare::{Prepare, SourceTraits};
use crate::Result;
use crate::program::fields::shared_struct;
use crate::program::uniforms::Uniforms;
use crate::scene::{Motion, Scene};
use crate::spacetime::{Metric, sin_cos_degrees};

shared_struct! {
    struct Rings {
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

impl Prepare for Rings {
    fn prepare(_metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let Scene { rings, gas, .. } = scene;
        // The kernel's profile is in units of σ.
        uniforms.gain = 1.0 / rings.sigma;
        uniforms.higher_order_weight = rings.higher_order_weight;

        let amplitudes = [rings.mode1_amplitude, rings.mode2_amplitude, rings.mode3_amplitude, rings.mode4_amplitude];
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
        SourceTraits { opaque: false, thermal: false, needs_azimuth: self.has_modes, needs_time: false }
    }
}
