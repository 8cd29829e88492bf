//! A Gaussian spot on a circular orbit in the equator.

use std::f64::consts::TAU;

use super::prepare::{Prepare, SourceTraits};
use crate::Result;
use crate::program::fields::shared_struct;
use crate::program::uniforms::Uniforms;
use crate::scene::Scene;
use crate::spacetime::Metric;

shared_struct! {
    struct Hotspot {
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

impl Prepare for Hotspot {
    fn prepare(metric: impl Metric, scene: &Scene, epoch: f64, _uniforms: &mut Uniforms) -> Result<Self> {
        let spot = &scene.hotspot;
        let angular_velocity = metric.orbit(1.0 / spot.radius).angular_velocity;
        // Whole turns are dropped here, where there are digits to spare.
        let phase = ((spot.phase % 360.0).to_radians() + angular_velocity * epoch) % TAU;
        Ok(Self { radius: spot.radius, sigma: spot.sigma, angular_velocity, phase })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: false, thermal: false, needs_azimuth: true, needs_time: true }
    }
}
