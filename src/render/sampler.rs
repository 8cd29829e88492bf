//! Making the bands of one program: with even rays or with more where they are needed, on a GPU or the processor.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::DVec2;

use super::Renderer;
use super::gpu::{Cover, Gpu, Resident, Sampled, Spokes, Tile};
use super::job::{Job, Planes, centre, recycle};
use super::quadrature::{Quadrature, Resolution, Rule, flattening, ring_scale};
use super::refine::TURBULENT_TOLERANCE;
use super::zone::{Zone, ZonePixel};
use crate::Result;
use crate::program::{Output, Program};
use crate::scene::{Samples, Scene, Size, SkyKind};
use crate::source::Outline;

/// Detail fainter than this share of the source's bright parts is left alone.
const FAINT: f64 = 2e-3;
/// The fewest spokes in a turn, and the step between cells. They give each sub-ring its flux to about 1%.
const SPOKES: u32 = 384;
const CELL_STEP: f64 = 0.3;
/// The step for a sub-ring that is kept alone, whose error is then that of the whole picture.
const SUB_RING_STEP: f64 = 0.12;
/// The fewest spokes across a pixel in the middle of the zone, and across one at its side.
const INNER_SPOKES: f64 = 5.0;
const OUTER_SPOKES: f64 = 2.0;
/// Few pictures have more runs than this for each pixel of the zone, so room for them saves copying as they grow.
const USUAL_RUNS: usize = 16;

/// Renders bands of one program. A pixel's value does not depend on the band that it is in.
pub(super) struct Sampler<'a> {
    pub renderer: &'a Renderer,
    pub program: Program,
    pub size: Size,
    samples: Samples,
    /// The brightness below which a bend is too faint to refine.
    pub floor: f32,
    /// A factor on the bends that are let pass.
    pub tolerance: f32,
    pub zone: Option<ZoneRays>,
    /// Whether any pixel so far is above 0.
    is_lit: AtomicBool,
}

/// The pixels that are summed along spokes, and the quadrature that sums them.
pub(super) struct ZoneRays {
    pub pixels: Zone,
    pub quadrature: Quadrature,
}

impl<'a> Sampler<'a> {
    pub fn new(renderer: &'a Renderer, scene: &Scene, program: Program) -> Result<Self> {
        let mut floor = f32::MIN_POSITIVE;
        let mut zone = None;
        let output = program.variant.output;
        let pixel = program.uniforms.pixel;
        match (scene.outline().filter(|_| output.shows_gas()), scene.image.samples) {
            (Some(source), Samples::Auto) => {
                let quadrature = zone_quadrature(renderer, scene, &program, &source)?;
                // Colours are already exposed, so their bright parts are near 1.
                let bright = match output {
                    Output::Color => 1.0,
                    _ => renderer.bright_level(scene, &program, Some(&quadrature))?,
                };
                floor += (FAINT * bright) as f32;
                let shows_sky = program.variant.sky != SkyKind::None;
                zone = Some(ZoneRays { pixels: Zone::new(scene, &source, &quadrature, pixel, shows_sky), quadrature });
            }
            (Some(source), Samples::Grid(side))
                if output.is_light() && pixel / f64::from(side) > narrowest_light(scene, &source) =>
            {
                renderer.context().warn(format!(
                    "image.samples is {side}, so the rays lie further apart than the source's image is wide and the \
                     flux may be far off; use auto, or smaller pixels"
                ));
            }
            _ => {}
        }
        let is_lit = AtomicBool::new(false);
        let tolerance = if program.variant.turbulent { TURBULENT_TOLERANCE } else { 1.0 };
        Ok(Self {
            renderer,
            program,
            size: scene.image.size,
            samples: scene.image.samples,
            floor,
            tolerance,
            zone,
            is_lit,
        })
    }

    /// The GPU that makes the bands, unless the processor does.
    pub fn gpu(&self) -> Option<&'a Arc<Gpu>> {
        let needs_double = self.zone.as_ref().is_some_and(|zone| zone.quadrature.double);
        self.renderer.gpu_of(&self.program).filter(|_| !needs_double)
    }

    pub fn is_lit(&self) -> bool {
        self.is_lit.load(Ordering::Relaxed)
    }

    /// The output's results in some rows.
    pub fn band(&self, rows: &Range<usize>) -> Result<Planes> {
        match self.gpu().map(|gpu| self.on_gpu(gpu, rows, true)).transpose()?.flatten() {
            Some(sampled) => Ok(sampled.planes),
            None => self.on_processor(rows),
        }
    }

    /// The same, left on the sampler's [GPU](Self::gpu).
    pub fn resident_band(&self, gpu: &Arc<Gpu>, rows: &Range<usize>) -> Result<Resident> {
        match self.on_gpu(gpu, rows, false)? {
            Some(sampled) => Ok(sampled.resident),
            None => Resident::upload(gpu, [self.size.width, rows.len()], &self.on_processor(rows)?),
        }
    }

    fn on_processor(&self, rows: &Range<usize>) -> Result<Planes> {
        let mut channels = match self.samples {
            Samples::Grid(side) => self.renderer.run(&self.program, &Job::rows(self.size, rows, 0, side))?,
            Samples::Auto => self.refined(rows)?,
        };
        let results = self.program.variant.output.reduce(&mut channels);
        recycle(channels);
        if !self.is_lit() && results.iter().flatten().any(|value| *value > 0.0) {
            self.is_lit.store(true, Ordering::Relaxed);
        }
        Ok(results)
    }

    /// Makes some rows on a GPU, unless they have more rays in one pixel than it has room for.
    fn on_gpu(&self, gpu: &Arc<Gpu>, rows: &Range<usize>, is_read: bool) -> Result<Option<Sampled>> {
        let corner = centre(self.size, 0, rows.start);
        let columns = self.size.width;
        let cover = match self.samples {
            Samples::Grid(side) => Cover::Even { corner, columns, rows: rows.len(), side: side as usize },
            Samples::Auto => {
                Cover::Refined { corner, columns, rows: rows.len(), floor: self.floor, tolerance: self.tolerance }
            }
        };
        let spokes = self.zone.as_ref().map(|zone| {
            let pixels = zone.pixels.within(rows);
            let mut rule = Rule::default();
            rule.runs.reserve(USUAL_RUNS * pixels.len());
            pixels.iter().for_each(|pixel| self.add_patch(zone, &mut rule, pixel, rows));
            Spokes { rule, screen: zone.quadrature.screen }
        });
        let tile = Tile { program: self.program.clone(), cover, spokes, is_read };
        if !tile.fits() {
            return Ok(None);
        }
        let sampled = self.renderer.sample_tile(gpu, tile, || self.on_processor(rows))?;
        self.is_lit.fetch_or(sampled.is_lit, Ordering::Relaxed);
        Ok(Some(sampled))
    }

    /// Appends to `rule` the rays of one of the zone's pixels in a band of these `rows`.
    pub fn add_patch(&self, zone: &ZoneRays, rule: &mut Rule, pixel: &ZonePixel, rows: &Range<usize>) {
        let [row, column] = [pixel.row, pixel.column].map(|index| index as usize);
        let spokes = if pixel.outer { OUTER_SPOKES } else { INNER_SPOKES };
        let place = (row - rows.start) * self.size.width + column;
        zone.quadrature.add_pixel(rule, place, self.centre(column, row), self.program.uniforms.pixel, spokes);
    }

    /// A pixel's centre, in the kernel's coordinates.
    pub fn centre(&self, column: usize, row: usize) -> DVec2 {
        DVec2::from(centre(self.size, column, row)) * self.program.uniforms.pixel
    }
}

/// The quadrature that sums the zone's pixels. The user is told of anything that it cannot do as asked.
fn zone_quadrature(renderer: &Renderer, scene: &Scene, program: &Program, source: &Outline) -> Result<Quadrature> {
    let step = if scene.image.order.is_some_and(|order| order > 0) { SUB_RING_STEP } else { CELL_STEP };
    let resolution = Resolution { spokes: SPOKES, step, image_spacing: 1.0, pixel: Some(program.uniforms.pixel) };
    let quadrature = Quadrature::new(scene, program, source, resolution, &renderer.caches)?;
    if quadrature.may_miss_light {
        renderer.context().warn(
            "the source's image is too fine to be followed everywhere, so its flux may be wrong; use a wider source, or \
             a lower image.order",
        );
    }
    if quadrature.double && !program.double {
        let rest = if renderer.gpu().is_some() { ", and the CPU the rest" } else { "" };
        let reason = "the source's image is too narrow for f32";
        renderer.context().note(format_args!("{reason}, so f64 renders the pixels that hold it{rest}"));
    }
    Ok(quadrature)
}

/// Roughly the full width of the image that holds most of the scene's light, in the kernel's coordinates.
fn narrowest_light(scene: &Scene, source: &Outline) -> f64 {
    let radius = source.annulus.middle();
    let half_width = match scene.image.order {
        None | Some(0) => {
            // Nearly edge-on, most light comes from the gas behind the black hole, whose lensed image does not flatten.
            // A spot is seldom there.
            let lensed = if source.spot.is_some() { 0.0 } else { 1.0 / radius.sqrt() };
            source.annulus.half_width() * flattening(scene, source).unwrap_or(1.0).max(lensed)
        }
        // The sub-ring's distance from the critical curve is taken as 1 GM/c² for the first, and shrinks from there.
        Some(order) => source.lensed_narrowness() * ring_scale(order - 1) / ring_scale(0),
    };
    2.0 * half_width / if scene.is_near() { scene.camera.radius.hypot(radius) } else { 1.0 }
}
