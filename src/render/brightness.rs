//! How bright a source is: its whole light, which fixes the scale in Jy, and its bright parts, which fix the exposure.

use std::f64::consts::{FRAC_PI_2, PI};

use super::gpu::{Cover, Spokes, Tile};
use super::job::{Job, Pixels};
use super::precision::beyond_single;
use super::quadrature::{Nodes, Quadrature, Resolution};
use super::{Renderer, cpu};
use crate::constants::{JANSKY_IN_CGS, RAYLEIGH_JEANS};
use crate::picture::{BRIGHT_LIGHT, ValueUnit};
use crate::program::{Output, Program, Purpose};
use crate::scene::Scene;
use crate::source::{Outline, Shape, Spot};
use crate::{Error, Result};

/// An exposure need only be right to a few percent.
pub(super) const EXPOSURE_RESOLUTION: Resolution =
    Resolution { spokes: 64, step: 0.4, image_spacing: 2.0, pixel: None };
/// These give a total flux to about 0.1%. The sharp rims of a solid source need more spokes to average out.
pub(super) const FLUX_RESOLUTION: Resolution = Resolution { spokes: 128, step: 0.15, image_spacing: 1.0, pixel: None };
const SOLID_FLUX_RESOLUTION: Resolution = Resolution { spokes: 512, step: 0.08, image_spacing: 1.0, pixel: None };

/// The share of a near camera's lit area that is bright. Its sub-rings can hold most of the light, so area counts.
const BRIGHT_AREA: f64 = 0.08;
/// The rays along the longer side of the picture from which a near camera's exposure is judged.
const NEAR_RAYS: f64 = 64.0;
/// The bright level of a solid source is at most this many times its median within `SOLID_RADIUS` of the centre.
const SOLID_CONTRAST: f64 = 80.0;
const SOLID_RADIUS: f64 = 25.0;
/// An evenly lit surface would be all white. So white is at least so many times the level that each of these shares of
/// its area exceeds.
const SOLID_HEADROOM: [(f64, f64); 2] = [(12.0, 0.5), (5.0, 0.1)];
/// The body of the gas is the brightest part of the screen that has this share of the shadow's area.
const BODY_AREA: f64 = 0.4;
/// A source whose narrowness is below this covers less of the screen, and so does its body.
const BROAD_SOURCE: f64 = 0.2;

/// A value, and how much it counts.
#[derive(Clone, Copy)]
struct Weighted {
    value: f64,
    weight: f64,
}

/// Of the positive values, the one that `share` of their weight lies above. It is 0 if there are none.
fn exceeded(samples: impl Iterator<Item = Weighted>, share: f64) -> f64 {
    let mut lit: Vec<_> = samples.filter(|sample| sample.value > 0.0 && sample.value.is_finite()).collect();
    let weight_of = |samples: &[Weighted]| samples.iter().map(|sample| sample.weight).sum::<f64>();
    let mut left = share * weight_of(&lit);
    // Halving the samples about their median, over and over, is quicker than sorting them.
    let mut doubtful = &mut lit[..];
    while doubtful.len() > 1 {
        let half = doubtful.len() / 2;
        doubtful.select_nth_unstable_by(half, |a, b| b.value.total_cmp(&a.value));
        let (brighter, fainter) = doubtful.split_at_mut(half);
        let above = weight_of(brighter);
        if above >= left {
            doubtful = brighter;
        } else {
            left -= above;
            doubtful = fainter;
        }
    }
    doubtful.first().map_or(0.0, |sample| sample.value)
}

/// The intensity at some points of a distant camera's screen, each weighted by its area.
struct Metered {
    samples: Vec<Weighted>,
    points: Vec<[f64; 2]>,
}

impl Metered {
    /// The value that this `share` of the lit area within `SOLID_RADIUS` exceeds.
    fn inner_level(&self, share: f64) -> f64 {
        let inner = self.samples.iter().zip(&self.points).filter(|(_, [x, y])| x * x + y * y < SOLID_RADIUS.powi(2));
        exceeded(inner.map(|(sample, _)| *sample), share)
    }

    fn bright_level(&self, source: &Outline) -> f64 {
        let by_light = self.samples.iter().map(|sample| Weighted { weight: sample.value * sample.weight, ..*sample });
        let level = exceeded(by_light, BRIGHT_LIGHT);
        // At high spin a sliver holds most of the light, and exposing for it would leave the rest of the surface black.
        let median = if source.solid { self.inner_level(0.5) } else { 0.0 };
        if median > 0.0 { level.min(SOLID_CONTRAST * median) } else { level }
    }
}

/// A near camera's bright level, from a coarse copy of its picture.
fn near_bright_level(scene: &Scene, program: &Program) -> f64 {
    let size = scene.image.size;
    let shrink = size.width.max(size.height) as f64 / NEAR_RAYS;
    let coarse = program.with_larger_pixels(shrink);
    let [columns, rows] = [size.width, size.height].map(|side| (side as f64 / shrink).ceil() as usize);
    let pixels = Pixels::Grid { corner: [columns, rows].map(|side| 0.5 - 0.5 * side as f64), columns, rows };
    let (planes, _) = cpu::run(&coarse, &Job { pixels, samples: 1 });
    exceeded(planes[0].iter().map(|&value| Weighted { value: value.into(), weight: 1.0 }), BRIGHT_AREA)
}

/// The scene that shows all of a scene's source to a distant camera. Settings that cannot change the total flux are
/// put back to their defaults, so that scenes which differ only in those can share one result. Turbulence keeps the
/// mean flux, and is one of them.
pub(super) fn whole_source(scene: &Scene) -> Scene {
    let mut whole = Scene {
        camera: Default::default(),
        image: Default::default(),
        picture: Default::default(),
        telescope: Default::default(),
        ..scene.calmed()
    };
    whole.camera.inclination = scene.camera.inclination;
    whole.camera.azimuth = scene.camera.azimuth;
    // Only in a plasma does the polarisation change the intensity.
    whole.image.stokes = scene.is_polarised() && scene.source.kind.shape() == Shape::Plasma;
    whole
}

impl Renderer {
    /// The first channel of `program` at the `nodes` of a quadrature, each weighted by its area.
    fn weighted(&self, program: &Program, quadrature: &Quadrature, nodes: &Nodes) -> Result<Vec<Weighted>> {
        let program = program.in_precision(quadrature.double);
        let values = self.map_points(&program, &nodes.points, |mut planes| planes.swap_remove(0))?;
        Ok(values
            .into_iter()
            .zip(&nodes.areas)
            .map(|(value, &weight)| Weighted { value: value.into(), weight })
            .collect())
    }

    /// The value of a program's first channel that only the source's bright parts exceed. `known` is the scene's
    /// quadrature at any resolution, if there is one yet.
    pub(super) fn bright_level(&self, scene: &Scene, program: &Program, known: Option<&Quadrature>) -> Result<f64> {
        let Some(source) = scene.outline().filter(|_| !scene.is_near()) else {
            // Without gas, the only light is the uniform background's.
            return Ok(if scene.is_near() { near_bright_level(scene, program) } else { program.uniforms.gain });
        };
        Ok(self.meter(scene, program, &source, known)?.bright_level(&source))
    }

    /// The light of the whole source as a distant camera sees it, which does not change with the field or the size.
    fn meter(&self, scene: &Scene, program: &Program, source: &Outline, known: Option<&Quadrature>) -> Result<Metered> {
        let quadrature = match known {
            Some(quadrature) => quadrature.at(EXPOSURE_RESOLUTION),
            None => Quadrature::new(scene, program, source, EXPOSURE_RESOLUTION, &self.caches)?,
        };
        let nodes = quadrature.whole_screen().nodes(&quadrature.screen);
        Ok(Metered { samples: self.uncounted().weighted(program, &quadrature, &nodes)?, points: nodes.points })
    }

    /// The intensity that a distant camera shows as nearly white, on a solid surface in true colour.
    pub(super) fn surface_white(&self, scene: &Scene, program: &Program, source: &Outline) -> Result<f64> {
        let metered = self.meter(scene, program, source, None)?;
        let least = SOLID_HEADROOM.map(|(headroom, share)| headroom * metered.inner_level(share));
        Ok(least.into_iter().fold(metered.bright_level(source), f64::max))
    }

    /// The intensity that the body of the gas exceeds, in a scene that [`whole_source`] gave.
    pub(super) fn widespread_level(&self, scene: &Scene, source: &Outline) -> Result<f64> {
        let double = beyond_single(scene, Some(source.extent(scene)))?.is_some();
        let program = self.program_in(double, scene, Purpose::plain(Output::Intensity))?;
        let Metered { samples, .. } = self.meter(scene, &program, source, None)?;
        // An ellipse with the shadow's width and height has nearly its area, and is quicker to find.
        let shadow = scene.critical_curve();
        let shadow_area = FRAC_PI_2 * (shadow.radius(0.0) + shadow.radius(PI)) * shadow.radius(FRAC_PI_2);
        let area = BODY_AREA * shadow_area * (source.direct_narrowness() / BROAD_SOURCE).min(1.0);
        let lit_area: f64 = samples.iter().filter(|sample| sample.value > 0.0).map(|sample| sample.weight).sum();
        Ok(exceeded(samples.into_iter(), (area / lit_area).min(0.5)))
    }

    /// ∫ I dα dβ of a scene that [`whole_source`] gave, in the source's own unit, and then that of any Q, U and V. A spot
    /// has only the first, which is its mean over an orbit.
    pub(super) fn luminosities(&self, scene: &Scene, source: &Outline, resolution: Resolution) -> Result<Vec<f64>> {
        let double = beyond_single(scene, Some(source.extent(scene)))?.is_some();
        let program = self.program_in(double, scene, Purpose::plain(Output::of(scene)))?;
        // Over an orbit, a spot fills its annulus.
        let quadrature =
            Quadrature::new(scene, &program, &Outline { spot: None, ..*source }, resolution, &self.caches)?;
        let nodes = || quadrature.whole_screen().nodes(&quadrature.screen);
        let processor = self.without_gpu();
        if let Some(spot) = &source.spot {
            // Its rays need two shaders of their own, which would take a GPU longer to compile than they take to trace.
            let nodes = nodes();
            let orders =
                (0..=source.highest_order).map(|order| processor.mean_spot_light(spot, order, &quadrature, &nodes));
            return Ok(vec![orders.sum::<Result<f64>>()?]);
        }
        let on_processor = || {
            let Nodes { points, areas, .. } = nodes();
            let program = program.in_precision(quadrature.double);
            let parts = processor.in_parts(&program, &points, |part| processor.channels_at(&program, part))?;
            let sum = |channel: usize| {
                parts
                    .iter()
                    .flat_map(|part| &part[channel])
                    .zip(&areas)
                    .map(|(&value, area)| f64::from(value) * area)
                    .sum()
            };
            Ok((0..program.variant.output.width()).map(sum).collect())
        };
        let Some(gpu) = self.gpu().filter(|_| !quadrature.double) else { return on_processor() };
        let spokes = Some(Spokes { rule: quadrature.whole_screen(), screen: quadrature.screen });
        let tile = Tile { program: program.clone(), cover: Cover::Sum, spokes, is_read: true };
        if !tile.fits() {
            return on_processor();
        }
        Ok(self.sample_tile(gpu, tile, on_processor)?.planes.iter().map(|plane| plane[0].into()).collect())
    }

    /// The light in one order of a spot's image, as a mean over its orbit.
    ///
    /// A small spot flares for an instant as it passes behind the black hole, and a mean over some moments would miss
    /// that or overrate it. So the mean is taken along each ray, where it depends only on the crossing's r and g.
    fn mean_spot_light(&self, spot: &Spot, order: u32, quadrature: &Quadrature, nodes: &Nodes) -> Result<f64> {
        let radii = self.weighted(&quadrature.probe.program(Output::Radius, order)?, quadrature, nodes)?;
        let redshifts = self.weighted(&quadrature.probe.program(Output::Redshift, order)?, quadrature, nodes)?;
        let mut lights: Vec<f64> = radii
            .iter()
            .zip(redshifts)
            .map(|(radius, redshift)| {
                // A ray with no crossing of this order reports 0 for both.
                if radius.value > 0.0 { spot.mean_intensity(radius.value, redshift.value) * radius.weight } else { 0.0 }
            })
            .collect();
        // The field's weight is the same for any orbiting gas, so it is the ratio of that gas's light with and without it.
        let mut program = quadrature.probe.program(Output::Intensity, order)?;
        if program.variant.weighted {
            let with = self.weighted(&program, quadrature, nodes)?;
            program.variant.weighted = false;
            for ((light, with), without) in lights.iter_mut().zip(with).zip(self.weighted(&program, quadrature, nodes)?)
            {
                *light *= if without.value > 0.0 { with.value / without.value } else { 1.0 };
            }
        }
        Ok(lights.iter().sum())
    }

    /// The first of the source's [luminosities](Self::luminosities), which is kept from one scene to the next while the
    /// source stays the same.
    fn held_luminosity(&self, scene: &Scene, source: &Outline) -> Result<f64> {
        let resolution = if source.solid { SOLID_FLUX_RESOLUTION } else { FLUX_RESOLUTION };
        let find = |whole: &Scene| Ok(self.uncounted().luminosities(whole, source, resolution)?[0]);
        self.caches.luminosity.get_or_make(scene, whole_source(scene), find)
    }

    /// The Jy in each (GM/c²)² at the source's own intensity of 1, where that area has this `solid_angle`.
    pub(super) fn janskys(&self, scene: &Scene, source: &Outline, solid_angle: f64) -> Result<f64> {
        let has_own_flux = scene.character().is_some_and(|source| source.own_brightness.is_some());
        if has_own_flux && (scene.units.flux.is_none() || scene.flux_key().is_some()) {
            return Ok(JANSKY_IN_CGS * solid_angle);
        }
        Ok(match self.held_luminosity(scene, source)? {
            0.0 => 0.0,
            sum => scene.units.flux.unwrap_or(1.0) / sum,
        })
    }

    /// What turns the source's own intensity into the unit of the scene's image.
    pub(super) fn unit_factor(&self, scene: &Scene) -> Result<f64> {
        let unit = scene.value_unit();
        let (ValueUnit::JyPerPixel | ValueUnit::Kelvin, Some(solid_angle), Some(source)) =
            (unit, scene.solid_angle(), scene.outline())
        else {
            return Ok(1.0);
        };
        let jansky = self.janskys(scene, &source, solid_angle)?;
        let factor = match unit {
            ValueUnit::Kelvin => jansky / solid_angle * RAYLEIGH_JEANS / (scene.units.frequency * 1e9).powi(2),
            _ => jansky * (scene.field()? / scene.image.size.width as f64).powi(2),
        };
        if factor.is_finite() {
            Ok(factor)
        } else {
            Err(Error::input("the source gives too little light to scale to units.flux"))
        }
    }
}
