//! The opaque thin disk, which shines with Page and Thorne's flux from the innermost stable orbit to its rim.

use std::f64::consts::PI;

use super::prepare::{Prepare, SourceTraits};
use crate::program::fields::shared_struct;
use crate::program::page_thorne::{PageThorne, SERIES_VECTORS};
use crate::program::uniforms::Uniforms;
use crate::scene::Scene;
use crate::spacetime::Metric;
use crate::{Error, Result};

shared_struct! {
    struct Disk {
        /// The Chebyshev series of the flux, as [`PageThorne`] has it, in x = scale ln(r − r₊) + shift.
        series: [[f64; 4]; SERIES_VECTORS],
        scale: f64,
        shift: f64,
        /// The u of the outer edge.
        outer_u: f64,
        /// The temperature of the hottest ring, in K.
        temperature: f64,
    }
}

impl Prepare for Disk {
    fn prepare(metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let Some(isco) = metric.isco() else {
            let kind = scene.spacetime.kind;
            return Err(Error::input(format!("a disk starts at the innermost stable orbit, and {kind} has none")));
        };
        let PageThorne { series, scale, shift, peak } = PageThorne::new(metric, isco, scene.disk.outer_radius);
        // A surface that shines alike in all directions has an intensity of its flux over π.
        uniforms.gain = peak / PI;
        Ok(Self { series, scale, shift, outer_u: 1.0 / scene.disk.outer_radius, temperature: scene.disk.temperature })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: true, thermal: true, needs_azimuth: false, needs_time: false }
    }
}
