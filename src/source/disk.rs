//! The opaque thin disk, which shines with Page and Thorne's flux from the innermost stable orbit to its rim.

use std::f64::consts::PI;

use super::page_thorne::{PageThorne, SERIES_VECTORS};
use super::{Annulus, Azimuth, Character, Describe, Magnetism, Outline, Prepare, SourceKind, SourceTraits};
use crate::program::Uniforms;
use crate::program::fields::shared_struct;
use crate::scene::Scene;
use crate::scene::declare::sections;
use crate::spacetime::{Metric, with_metric};
use crate::{Error, Result};

/// In a custom spacetime, a larger error of the flux than the first is warned of, and than the second is refused.
const PROMISED_ERROR: f64 = 1e-3;
const GREATEST_ERROR: f64 = 0.1;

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
            magnetism: Magnetism::None,
            period: None,
            own_brightness: None,
        }
    }

    fn outline(&self, scene: &Scene) -> Outline {
        let isco = scene.metric().gas_range().map_or(1.0, |gas| gas.radius);
        // A rim inside the innermost orbit leaves no disk, and then any annulus will do.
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
        scene.metric().gas_range().filter(|gas| gas.radius >= rim).map(|gas| {
            let cause = if scene.spacetime.is_custom() { "" } else { "at this spin " };
            let orbit = if gas.is_isco { "stable orbit (ISCO, " } else { "orbit (" };
            format!(
                "there is no disk: {cause}the innermost {orbit}r = {:.2}) lies outside its rim (r = {rim}); raise \
                 disk.outer_radius",
                gas.radius
            )
        })
    }

    fn warnings(&self, scene: &Scene) -> Vec<String> {
        let any = scene.metric();
        let Some(gas) = any.tabulation().and(any.gas_range()) else { return Vec::new() };
        let error = with_metric!(any, metric => PageThorne::new(metric, gas, self.outer_radius).error);
        Vec::from_iter(
            (PROMISED_ERROR..GREATEST_ERROR).contains(&error).then(|| {
                format!("the disk's flux changes abruptly in this metric, and is accurate only to {error:.0e}")
            }),
        )
    }
}

shared_struct! {
    /// What the kernel reads of it.
    struct Numbers {
        /// The Chebyshev series of the flux, as [`PageThorne`] has it, with its scale, shift and floor.
        series: [[f64; 4]; SERIES_VECTORS],
        scale: f64,
        shift: f64,
        floor: f64,
        /// The u of the outer edge.
        outer_u: f64,
        /// The temperature of the hottest ring, in K.
        temperature: f64,
        has_fade: bool,
    }
}

impl Prepare for Numbers {
    fn prepare(metric: impl Metric, scene: &Scene, _epoch: f64, uniforms: &mut Uniforms) -> Result<Self> {
        let gas = scene.orbiting_gas()?;
        let PageThorne { series, scale, shift, floor, peak, error } =
            PageThorne::new(metric, gas, scene.disk.outer_radius);
        if scene.spacetime.is_custom() && !(peak > 0.0 && error < GREATEST_ERROR) {
            return Err(Error::input(
                "source.kind is disk, but Page and Thorne's flux is negative or too abrupt in this metric; use the source rings",
            ));
        }
        // A surface that shines alike in all directions has an intensity of its flux over π.
        uniforms.gain = peak / PI;
        let Disk { outer_radius, temperature, fade } = scene.disk;
        let fading_width = fade * (outer_radius - gas.radius);
        // Any less is a sharp rim in `f32`.
        let has_fade = fading_width > 1e-9;
        if has_fade {
            uniforms.rim_u = 1.0 / outer_radius;
            uniforms.thinning = 1.0 / fading_width;
        }
        Ok(Self { series, scale, shift, floor, outer_u: 1.0 / outer_radius, temperature, has_fade })
    }

    fn traits(&self) -> SourceTraits {
        SourceTraits { opaque: true, thins_out: self.has_fade, thermal: true, needs_azimuth: false, needs_time: false }
    }
}
