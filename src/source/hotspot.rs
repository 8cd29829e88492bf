//! A Gaussian spot on a circular orbit in the equator.

use std::f64::consts::TAU;

use super::{
    Annulus, Azimuth, Character, Describe, Magnetism, Outline, Prepare, SPOT_REACH, SourceKind, SourceTraits, Spot,
};
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::Scene;
use crate::scene::declare::sections;
use crate::spacetime::Metric;
use crate::{Error, Result};

sections! {
    KEYS;

    /// A Gaussian spot on a circular orbit in the equator.
    Hotspot in "hotspot", needs [|scene, _| source_is(scene, SourceKind::Hotspot), gas] {
        /// The radius of the orbit, which must be stable.
        radius: f64 = 8.0, Number(1.0, 1000.0, RADII), needs [];
        /// The Gaussian's standard deviation.
        sigma: f64 = 0.8, Number(0.05, 100.0, RADII), needs [];
        /// The spot's φ at t = 0.
        phase: f64 = 0.0, ANY_ANGLE, needs [];
    }
}

impl Describe for Hotspot {
    fn character(&self, scene: &Scene) -> Character {
        Character {
            has_true_color: false,
            has_limited_orders: true,
            fills_equator: false,
            takes_turbulence: false,
            azimuth: Azimuth::Presence,
            magnetism: Magnetism::InEquator,
            period: Some(TAU / scene.metric().orbital_frequency(self.radius)),
            own_brightness: None,
        }
    }

    fn outline(&self, scene: &Scene) -> Outline {
        let spot = Spot {
            radius: self.radius,
            sigma: self.sigma,
            phase: (self.phase % 360.0).to_radians(),
            angular_velocity: scene.metric().orbital_frequency(self.radius),
        };
        let inner = (spot.radius - spot.sigma).max(scene.metric().inner_end().radius);
        // Lensing stretches the spot's image unevenly, so rays reach two σ further than its light does.
        let reach = SPOT_REACH + 2.0;
        Outline {
            outermost: spot.radius + SPOT_REACH * spot.sigma,
            visible: spot.radius + 3.0 * spot.sigma,
            highest_order: scene.source.max_order,
            thickness: 0.0,
            annulus: Annulus { inner, outer: spot.radius + spot.sigma, spacing: Annulus::SMOOTH_SPACING, reach },
            spot: Some(spot),
            solid: false,
        }
    }

    fn validate(&self, scene: &Scene) -> Result<()> {
        let radius = self.radius;
        if let Some(gas) = scene.metric().gas_range().filter(|gas| radius < gas.radius) {
            return Err(Error::input(format!(
                "hotspot.radius is {radius}; it must be at least {:.4}, the innermost stable orbit at this spin",
                gas.radius
            )));
        }
        Ok(())
    }
}

shared_struct! {
    /// What the kernel reads of it.
    struct Numbers {
        /// The radius of the orbit.
        radius: f64,
        /// The Gaussian's standard deviation.
        sigma: f64,
        /// Ω = dφ/dt of the orbit.
        angular_velocity: f64,
        /// The spot's φ when the kernel's time is 0.
        phase: f64,
    }
}

impl Prepare for Numbers {
    fn prepare(metric: impl Metric, scene: &Scene, epoch: f64, _uniforms: &mut Uniforms) -> Result<Self> {
        scene.orbiting_gas()?;
        let spot = &scene.hotspot;
        let angular_velocity = metric.orbit(metric.shell_of_radius(spot.radius)).angular_velocity;
        // Whole turns are dropped here, where there are digits to spare.
        let phase = ((spot.phase % 360.0).to_radians() + angular_velocity * epoch) % TAU;
        Ok(Self { radius: spot.radius, sigma: spot.sigma, angular_velocity, phase })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: false, thins_out: false, thermal: false, needs_azimuth: true, needs_time: true }
    }
}
