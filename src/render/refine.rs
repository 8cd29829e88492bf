//! Sampling a band of a picture: evenly, or with more rays where it needs them.
//!
//! Automatic sampling starts from one ray through each pixel. Pixels of the [`Zone`] are then summed along spokes, and
//! any other pixel gets a finer grid if the picture bends or breaks there.

use std::ops::Range;

use glam::DVec2;

use super::job::{Job, Pixels, Planes, centre};
use super::quadrature::{Quadrature, Resolution, Rule, flattening, ring_scale};
use super::zone::{Zone, ZonePixel};
use super::{Renderer, cpu};
use crate::Result;
use crate::context::lock;
use crate::program::{Output, Program};
use crate::scene::{Samples, Scene, Size};
use crate::source::Outline;

/// The rays along a pixel's side where the picture bends, and at an edge.
const BEND_SIDE: u8 = 3;
const EDGE_SIDE: u8 = 8;
/// The second difference, over the brightness nearby, at which the picture bends and at which it has an edge.
const BENDS: f32 = 0.04;
const BREAKS: f32 = 0.25;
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
/// The zone's rays are traced in batches of about this many: few enough for the processor's cache, or enough to fill
/// a GPU.
const CPU_BATCH: usize = 1 << 13;
const GPU_BATCH: usize = 1 << 18;

/// Renders bands of one program. A pixel's value does not depend on the band that it is in.
pub(super) struct Sampler<'a> {
    renderer: &'a Renderer,
    program: Program,
    size: Size,
    samples: Samples,
    /// The brightness below which a bend is too faint to refine.
    floor: f32,
    spokes: Option<Spokes>,
}

/// The pixels that are summed along spokes, and the quadrature that sums them.
struct Spokes {
    zone: Zone,
    quadrature: Quadrature,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(renderer: &'a Renderer, scene: &Scene, program: Program) -> Result<Self> {
        let mut floor = f32::MIN_POSITIVE;
        let mut spokes = None;
        let output = program.variant.output;
        let pixel = program.uniforms.pixel;
        match (scene.outline().filter(|_| output.shows_gas()), scene.image.samples) {
            (Some(source), Samples::Auto) => {
                let step = if scene.image.order.is_some_and(|order| order > 0) { SUB_RING_STEP } else { CELL_STEP };
                let resolution = Resolution { spokes: SPOKES, step, pixel: Some(pixel) };
                let quadrature = Quadrature::new(scene, &program, &source, resolution)?;
                if quadrature.may_miss_light {
                    renderer.context().warn(
                        "the source's image is too fine to be followed everywhere, so its flux may be wrong; use a \
                         wider source, or a lower image.order",
                    );
                }
                // Colours are already exposed, so their bright parts are near 1.
                let bright = if output == Output::Color { 1.0 } else { renderer.bright_level(scene, &program)? };
                floor += (FAINT * bright) as f32;
                spokes = Some(Spokes { zone: Zone::new(scene, &source, &quadrature, pixel), quadrature });
            }
            (Some(source), Samples::Grid(side))
                if output == Output::Intensity && pixel / f64::from(side) > narrowest_light(scene, &source) =>
            {
                renderer.context().warn(format!(
                    "image.samples is {side}, so the rays lie further apart than the source's image is wide and the \
                     flux may be far off; use auto, or smaller pixels"
                ));
            }
            _ => {}
        }
        Ok(Self { renderer, program, size: scene.image.size, samples: scene.image.samples, floor, spokes })
    }

    pub(super) fn band(&self, rows: &Range<usize>) -> Result<Planes> {
        if let Samples::Grid(side) = self.samples {
            return self.renderer.run(&self.program, &Job::rows(self.size, rows, 0, side));
        }
        // A margin of one pixel gives every pixel of the band its four neighbours.
        let mut planes = self.renderer.run(&self.program, &Job::rows(self.size, rows, 1, 1))?;
        let mut sides = vec![1; rows.len() * self.size.width];
        let channels = self.program.variant.output.channels().iter().zip(&planes);
        channels.filter(|(channel, _)| channel.shows_edges).for_each(|(_, guide)| self.raise_sides(guide, &mut sides));
        planes.iter_mut().for_each(|plane| remove_margin(plane, self.size.width, rows.len()));
        if let Some(spokes) = &self.spokes {
            self.sum_zone(spokes, rows, &mut planes, &mut sides)?;
        }
        for side in [BEND_SIDE, EDGE_SIDE] {
            self.refine(side, rows, &mut planes, &sides)?;
        }
        Ok(planes)
    }

    /// Raises the rays along each pixel's side to what one channel needs there. `guide` is that channel with its margin.
    fn raise_sides(&self, guide: &[f32], sides: &mut [u8]) {
        let width = self.size.width;
        // Unlike `f32::max`, this need not handle NaN, so the loop is vectorised.
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        for (row, sides) in sides.chunks_mut(width).enumerate() {
            let shifted = |up: usize, right: usize| &guide[(row + up) * (width + 2) + right..][..width];
            let below = shifted(0, 1);
            let [left, middle, right] = [0, 1, 2].map(|right| shifted(1, right));
            let above = shifted(2, 1);
            for (k, side) in sides[..width].iter_mut().enumerate() {
                let twice = 2.0 * middle[k];
                let bend = larger((left[k] + right[k] - twice).abs(), (below[k] + above[k] - twice).abs());
                let nearby = larger(larger(left[k].abs(), right[k].abs()), larger(below[k].abs(), above[k].abs()));
                let scale = larger(nearby, middle[k].abs()) + self.floor;
                let bent = if bend > BENDS * scale { BEND_SIDE } else { 1 };
                *side = (*side).max(if bend > BREAKS * scale { EDGE_SIDE } else { bent });
            }
        }
    }

    /// Replaces each pixel that needs `side` rays along its side by their mean.
    fn refine(&self, side: u8, rows: &Range<usize>, planes: &mut Planes, sides: &[u8]) -> Result<()> {
        let indices: Vec<_> = (0..sides.len()).filter(|&index| sides[index] == side).collect();
        if indices.is_empty() {
            return Ok(());
        }
        let width = self.size.width;
        let centres: Vec<_> =
            indices.iter().map(|index| self.centre(index % width, rows.start + index / width).to_array()).collect();
        let job = Job { pixels: Pixels::List(&centres), samples: u32::from(side) };
        for (plane, means) in planes.iter_mut().zip(self.renderer.run(&self.program, &job)?) {
            indices.iter().zip(means).for_each(|(&index, mean)| plane[index] = mean);
        }
        Ok(())
    }

    /// A pixel's centre, in the kernel's coordinates.
    fn centre(&self, column: usize, row: usize) -> DVec2 {
        DVec2::from(centre(self.size, column, row)) * self.program.uniforms.pixel
    }

    /// Replaces each pixel of the zone by its mean along the spokes, and notes in `sides` that it needs no grid.
    fn sum_zone(&self, spokes: &Spokes, rows: &Range<usize>, planes: &mut Planes, sides: &mut [u8]) -> Result<()> {
        let batch = if self.renderer.gpu().is_some() { GPU_BATCH } else { CPU_BATCH };
        let mut rule = Rule::default();
        let mut waiting = spokes.zone.pixels(rows).iter().peekable();
        while waiting.peek().is_some() {
            // Each pixel's place in the band, and the places of its rays in the rule.
            let mut members: Vec<(usize, Range<usize>)> = Vec::new();
            rule.clear();
            while let Some(&ZonePixel { row, column, outer }) = waiting.next_if(|_| rule.points.len() < batch) {
                let first = rule.points.len();
                let centre = self.centre(column as usize, row as usize);
                let across = if outer { OUTER_SPOKES } else { INNER_SPOKES };
                spokes.quadrature.add_pixel(&mut rule, centre, self.program.uniforms.pixel, across);
                members
                    .push(((row as usize - rows.start) * self.size.width + column as usize, first..rule.points.len()));
            }
            if rule.points.is_empty() {
                continue;
            }
            let values = self.trace(&spokes.quadrature, &rule)?;
            for (index, rays) in members {
                let areas = &rule.areas[rays.clone()];
                let total: f64 = areas.iter().sum();
                // A pixel that has no rule keeps its grid.
                if total > 0.0 {
                    sides[index] = 1;
                    for (plane, values) in planes.iter_mut().zip(&values) {
                        let light =
                            areas.iter().zip(&values[rays.clone()]).map(|(area, &value)| area * f64::from(value));
                        plane[index] = (light.sum::<f64>() / total) as f32;
                    }
                }
            }
        }
        Ok(())
    }

    /// The channels at a rule's points. Light that is too narrow for `f32` is traced in `f64`, whatever the back end.
    fn trace(&self, quadrature: &Quadrature, rule: &Rule) -> Result<Planes> {
        let job = Job::points(&rule.points);
        if quadrature.double == self.program.double {
            return self.renderer.run(&self.program, &job);
        }
        self.renderer
            .context()
            .note("the source's image is too narrow for f32, so f64 renders the pixels that hold it");
        let (planes, statistics) = cpu::run(&self.program.in_precision(true), &job);
        lock(&self.renderer.report).statistics += statistics;
        Ok(planes)
    }
}

/// Drops the margin of one pixel from round a plane of `width` × `height`.
fn remove_margin(plane: &mut Vec<f32>, width: usize, height: usize) {
    for row in 0..height {
        let first = (row + 1) * (width + 2) + 1;
        plane.copy_within(first..first + width, row * width);
    }
    plane.truncate(height * width);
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
