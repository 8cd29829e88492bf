//! The opaque thin disk, which shines with Page and Thorne's flux from the innermost stable orbit to its rim.

use std::f64::consts::PI;

use super::page_thorne::{PageThorne, SERIES_VECTORS};
use super::{Annulus, Azimuth, Character, Describe, Outline, Prepare, SourceKind, SourceTraits};
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::Scene;
use crate::scene::declare::sections;
use crate::spacetime::Metric;
use crate::{Error, Result};

sections! {
    KEYS;

    /// The opaque thin disk, which starts at the innermost stable orbit.
    Disk in "disk", needs [|scene, _| source_is(scene, SourceKind::Disk), gas] {
        /// The radius of the rim.
        outer_radius: f64 = 20.0, Number(1.0, 1e5, RADII), needs [];
        /// The temperature of the hottest ring, which sets the colour only.
        temperature: f64 = 2900.0, Number(1000.0, 1e9, KELVIN), needs [colors, true_color];
        /// The share of its width over which the disk thins out towards its rim, and shows what lies behind it.
        fade: f64 = 0.0, Number(0.0, 1.0, NO_UNIT), needs [intensity];
    }
}

impl Describe for Disk {
    fn character(&self, _scene: &Scene) -> Character {
        Character {
            has_true_color: true,
            has_limited_orders: false,
            fills_equator: false,
            takes_turbulence: true,
            azimuth: Azimuth::Nothing,
            period: None,
            own_brightness: None,
        }
    }

    fn outline(&self, scene: &Scene) -> Outline {
        let isco = scene.spacetime.strong_field_radius();
        // A rim inside the innermost stable orbit leaves no disk, and then any annulus will do.
        let outer = if self.outer_radius > isco { self.outer_radius } else { 3.0 * isco };
        Outline {
            outermost: self.outer_radius,
            visible: outer,
            highest_order: 2,
            thickness: 0.0,
            // A thin disk is brightest at its sharp rim, so it needs closer rays than a smooth profile does.
            annulus: Annulus { inner: isco, outer, spacing: 0.1, reach: 2.5 },
            spot: None,
            solid: true,
        }
    }

    fn why_empty(&self, scene: &Scene) -> Option<String> {
        let rim = self.outer_radius;
        scene.isco().filter(|isco| *isco >= rim).map(|isco| {
            format!(
                "there is no disk: at this spin the innermost stable orbit (ISCO, r = {isco:.2}) lies outside its rim \
                 (r = {rim}); raise disk.outer_radius"
            )
        })
    }
}

shared_struct! {
    /// What the kernel reads of it.
    struct Numbers {
        /// The Chebyshev series of the flux, as [`PageThorne`] has it, in x = scale ln(r − r₊) + shift.
        series: [[f64; 4]; SERIES_VECTORS],
        scale: f64,
        shift: f64,
        /// The u of the outer edge.
        outer_u: f64,
        /// The temperature of the hottest ring, in K.
        temperature: f64,
        has_fade: bool,
    }
}

impl Prepare for Numbers {
    fn prepare(metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let Some(isco) = metric.isco() else {
            let kind = scene.spacetime.kind;
            return Err(Error::input(format!("a disk starts at the innermost stable orbit, and {kind} has none")));
        };
        let PageThorne { series, scale, shift, peak } = PageThorne::new(metric, isco, scene.disk.outer_radius);
        // A surface that shines alike in all directions has an intensity of its flux over π.
        uniforms.gain = peak / PI;
        let Disk { outer_radius, temperature, fade } = scene.disk;
        let fading_width = fade * (outer_radius - isco);
        // Any less is a sharp rim in `f32`.
        let has_fade = fading_width > 1e-9;
        if has_fade {
            uniforms.rim_u = 1.0 / outer_radius;
            uniforms.thinning = 1.0 / fading_width;
        }
        Ok(Self { series, scale, shift, outer_u: 1.0 / outer_radius, temperature, has_fade })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: true, thins_out: self.has_fade, thermal: true, needs_azimuth: false, needs_time: false }
    }
}
