//! Giving a band's pixels more rays where they need them, on the processor. A GPU does the same in
//! `shaders/passes/sample.wgsl`.
//!
//! It starts from one ray through each pixel. Pixels of the zone are then summed along spokes, and any other pixel gets
//! a finer grid if the picture bends or breaks there.

use std::ops::Range;

use super::job::{Job, Pixels, Planes, recycle};
use super::quadrature::{Nodes, Rule};
use super::sampler::{Sampler, ZoneRays};
use crate::Result;

/// The rays along a pixel's side where the picture bends, and at an edge.
pub(super) const BEND_SIDE: u8 = 3;
pub(super) const EDGE_SIDE: u8 = 8;
/// The second difference, over the brightness nearby, at which the picture bends and at which it has an edge.
pub(super) const BENDS: f32 = 0.04;
pub(super) const BREAKS: f32 = 0.25;
/// Turbulence bends the picture everywhere, but is already filtered to the pixels. So both limits are this much higher.
pub(super) const TURBULENT_TOLERANCE: f32 = 2.8;
/// The zone's rays are traced in batches of about this many, which fit in the processor's cache.
const BATCH: usize = 1 << 13;

impl Sampler<'_> {
    /// The mean of each channel in each pixel of some rows.
    pub(super) fn refined(&self, rows: &Range<usize>) -> Result<Planes> {
        // A margin of one pixel gives every pixel of the band its four neighbours.
        let mut planes = self.renderer.run(&self.program, &Job::rows(self.size, rows, 1, 1))?;
        let mut sides = vec![1; rows.len() * self.size.width];
        let channels = self.program.variant.output.channels().iter().zip(&planes);
        channels.filter(|(channel, _)| channel.shows_edges).for_each(|(_, guide)| self.raise_sides(guide, &mut sides));
        planes.iter_mut().for_each(|plane| remove_margin(plane, self.size.width, rows.len()));
        if let Some(zone) = &self.zone {
            self.sum_zone(zone, rows, &mut planes, &mut sides)?;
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
                let scale = larger(nearby, middle[k].abs()) * self.tolerance + self.floor;
                let bent = if bend > BENDS * scale { BEND_SIDE } else { 1 };
                *side = (*side).max(if bend > BREAKS * scale { EDGE_SIDE } else { bent });
            }
        }
    }

    /// Replaces each pixel that needs `side` rays along its side by their mean.
    fn refine(&self, side: u8, rows: &Range<usize>, planes: &mut Planes, sides: &[u8]) -> Result<()> {
        /// Few pixels need more rays, so this many are first looked through at once.
        const GLANCE: usize = 64;
        let glances =
            sides.chunks(GLANCE).enumerate().filter(|(_, sides)| sides.iter().fold(0, |most, side| most | side) > 1);
        let places = glances.flat_map(|(glance, sides)| glance * GLANCE..glance * GLANCE + sides.len());
        let indices: Vec<_> = places.filter(|&index| sides[index] == side).collect();
        if indices.is_empty() {
            return Ok(());
        }
        let width = self.size.width;
        let centres: Vec<_> =
            indices.iter().map(|index| self.centre(index % width, rows.start + index / width).to_array()).collect();
        let means =
            self.renderer.run(&self.program, &Job { pixels: Pixels::List(&centres), samples: u32::from(side) })?;
        for (plane, means) in planes.iter_mut().zip(&means) {
            indices.iter().zip(means).for_each(|(&index, &mean)| plane[index] = mean);
        }
        Ok(())
    }

    /// Replaces each pixel of the zone by its mean along the spokes, and notes in `sides` that it needs no grid.
    fn sum_zone(&self, zone: &ZoneRays, rows: &Range<usize>, planes: &mut Planes, sides: &mut [u8]) -> Result<()> {
        // Light that is too narrow for `f32` is traced in `f64`.
        let program = self.program.in_precision(zone.quadrature.double);
        let mut rule = Rule::default();
        let mut nodes = Nodes::default();
        let mut waiting = zone.pixels.within(rows).iter().peekable();
        while waiting.peek().is_some() {
            rule.clear();
            while let Some(pixel) = waiting.next_if(|_| rule.rays < BATCH) {
                self.add_patch(zone, &mut rule, pixel, rows);
            }
            rule.spell_out(&zone.quadrature.screen, &mut nodes);
            let values = self.renderer.run(&program, &Job::points(&nodes.points))?;
            for patch in &rule.patches {
                let areas = &nodes.areas[patch.rays.clone()];
                let total = areas.iter().sum::<f64>().max(patch.least_area);
                if total > 0.0 {
                    sides[patch.pixel] = 1;
                    for (plane, values) in planes.iter_mut().zip(&values) {
                        let light =
                            areas.iter().zip(&values[patch.rays.clone()]).map(|(area, &value)| area * f64::from(value));
                        plane[patch.pixel] = (light.sum::<f64>() / total) as f32;
                    }
                }
            }
            recycle(values);
        }
        // The report names the back end of the last rays, which may have been the zone's `f64`. Counting no rays on the
        // picture's own back end puts that right.
        self.renderer.count(super::cpu::backend(&self.program), Default::default());
        Ok(())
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
