//! Sampling a band of a picture: evenly, or with more rays where it needs them.

use std::ops::Range;

use super::Renderer;
use super::job::{Job, Pixels, Planes, centre};
use super::spokes::Spokes;
use crate::Result;
use crate::program::{Output, Program};
use crate::scene::{Samples, Scene, Size, SourceKind};
use crate::spacetime::sin_cos_degrees;

/// The rays across a pixel where the picture bends, at an edge, and on a disk that is seen as a thin sliver.
const SIDES: [u32; 3] = [3, 8, 32];
/// The second difference, over the brightness nearby, at which the picture bends and at which it has an edge.
const BENDS: f32 = 0.04;
const BREAKS: f32 = 0.25;
/// Detail fainter than this share of the source's bright parts is left alone.
const FAINT: f64 = 2e-3;

/// Renders bands of one program. A pixel's value does not depend on the band that it is in.
pub(super) struct Sampler<'a> {
    renderer: &'a Renderer,
    program: Program,
    size: Size,
    samples: Samples,
    floor: f32,
    spokes: Option<Spokes>,
    /// The direction of β in the picture, if the direct image is a sliver along β = 0 that centres could miss.
    sliver: Option<[f64; 2]>,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(renderer: &'a Renderer, scene: &Scene, program: Program) -> Self {
        let (size, samples) = (scene.image.size, scene.image.samples);
        let mut sampler =
            Self { renderer, program, size, samples, floor: f32::MIN_POSITIVE, spokes: None, sliver: None };
        let program = &sampler.program;
        if samples == Samples::Auto && program.variant.source != SourceKind::None {
            let guide =
                if program.variant.output == Output::Color { 1.0 } else { renderer.bright_level(scene, program) };
            sampler.floor += (FAINT * guide) as f32;
            if !scene.is_near() {
                sampler.spokes = Some(Spokes::new(scene, program.uniforms.pixel));
                let (tilt, (sin, cos)) =
                    (program.uniforms.cos_inclination.abs(), sin_cos_degrees(scene.camera.position_angle));
                let flat = program.variant.source != SourceKind::Flow;
                sampler.sliver =
                    (flat && tilt > 0.0 && 4.0 * tilt < program.uniforms.pixel.min(1.0)).then_some([-sin, cos]);
            }
        }
        sampler
    }

    pub(super) fn band(&self, rows: &Range<usize>) -> Result<Planes> {
        let run = |job: &Job| self.renderer.run(&self.program, job);
        if let Samples::Grid(side) = self.samples {
            return run(&Job::rows(self.size, rows, 0, side));
        }
        let (width, mut planes) = (self.size.width, run(&Job::rows(self.size, rows, 1, 1))?);
        let mut levels = self.levels(&planes[0], rows);
        for plane in &mut planes {
            (0..rows.len()).for_each(|row| {
                plane.copy_within((row + 1) * (width + 2) + 1..(row + 2) * (width + 2) - 1, row * width)
            });
            plane.truncate(rows.len() * width);
        }

        if let Some(spokes) = &self.spokes {
            // In parts, since a picture a few pixels tall may hold the whole ring.
            for pixels in spokes.pixels(rows).chunks(512) {
                let rule = spokes.rule(pixels);
                let values = run(&Job::points(&rule.points))?;
                for (&[row, column], nodes) in pixels.iter().zip(&rule.pixels) {
                    let (index, weights) =
                        ((row as usize - rows.start) * width + column as usize, &rule.weights[nodes.clone()]);
                    let total: f64 = weights.iter().sum();
                    for (plane, values) in planes.iter_mut().zip(&values).filter(|_| total > 0.0) {
                        let sum: f64 =
                            weights.iter().zip(&values[nodes.clone()]).map(|(w, &value)| w * f64::from(value)).sum();
                        (plane[index], levels[index]) = ((sum / total) as f32, 0);
                    }
                }
            }
        }

        let mut chosen: [Vec<usize>; SIDES.len()] = Default::default();
        for (index, &level) in levels.iter().enumerate().filter(|(_, level)| **level > 0) {
            chosen[usize::from(level) - 1].push(index);
        }
        for (indices, samples) in chosen.iter().zip(SIDES).filter(|(indices, _)| !indices.is_empty()) {
            let place = |index: &usize| centre(self.size, index % width, rows.start + index / width);
            let centres: Vec<_> =
                indices.iter().map(|index| place(index).map(|x| x * self.program.uniforms.pixel)).collect();
            for (plane, values) in planes.iter_mut().zip(run(&Job { pixels: Pixels::List(&centres), samples })?) {
                indices.iter().zip(values).for_each(|(&index, value)| plane[index] = value);
            }
        }
        Ok(planes)
    }

    /// For each pixel, 0 if one ray is enough and otherwise its place in `SIDES` from 1. `guide` has a margin of 1.
    fn levels(&self, guide: &[f32], rows: &Range<usize>) -> Vec<u8> {
        let width = self.size.width;
        let mut levels = vec![0; rows.len() * width];
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        for (row, levels) in levels.chunks_mut(width).enumerate() {
            let shifted = |up: usize, right: usize| &guide[(row + up) * (width + 2) + right..][..width];
            let [below, left, middle, right, above] =
                [shifted(0, 1), shifted(1, 0), shifted(1, 1), shifted(1, 2), shifted(2, 1)];
            for (k, level) in levels[..width].iter_mut().enumerate() {
                let twice = 2.0 * middle[k];
                let bend = larger((left[k] + right[k] - twice).abs(), (below[k] + above[k] - twice).abs());
                let nearby = larger(larger(left[k].abs(), right[k].abs()), larger(below[k].abs(), above[k].abs()));
                let scale = larger(nearby, middle[k].abs()) + self.floor;
                *level = u8::from(bend > BENDS * scale) + u8::from(bend > BREAKS * scale);
            }
            if let Some([across, up]) = self.sliver {
                for (column, level) in levels.iter_mut().enumerate() {
                    let [x, y] = centre(self.size, column, rows.start + row);
                    *level = if (x * across + y * up).abs() < 1.0 { 3 } else { *level };
                }
            }
        }
        levels
    }
}
