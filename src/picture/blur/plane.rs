//! A Gaussian blur of an array, as blurs along lines.
//!
//! Any Gaussian is one along the rows convolved with one along a slanted line, x = slope × y (Geusebroek, Smeulders
//! and van de Weijer 2003). So the cost hardly depends on the beam's size, and no transform of the whole image is held.

use rayon::prelude::*;
use rustfft::FftPlanner;

use super::line::{Kernel, REACH};
use crate::picture::beam::{Beam, FWHM_SQUARED};

/// From this variance up, in pixels², a Gaussian interpolates between pixels with no error that matters.
const SMOOTH: f64 = 1.2;
/// Slanted lines are copied out this many at a time.
const BATCH: usize = 256;

/// A covariance in pixels², with x to the right and y up.
#[derive(Clone, Copy)]
pub(super) struct Gaussian {
    xx: f64,
    xy: f64,
    yy: f64,
    /// Kept apart, since xx·yy − xy² cancels for a thin beam.
    determinant: f64,
}

impl Gaussian {
    pub(super) fn new(beam: &Beam, pixel: f64) -> Self {
        // Far beyond any field a wider beam changes nothing that f32 can hold, and its square would overflow.
        let variance = |fwhm: f64| ((fwhm / pixel).powi(2) / FWHM_SQUARED).min(1e30);
        let (major, minor) = (variance(beam.major), variance(beam.minor));
        let (sin, cos) = beam.angle.to_radians().sin_cos();
        let tilt = if (sin * cos).abs() > 1e-12 { sin * cos } else { 0.0 };
        Self {
            xx: major * sin * sin + minor * cos * cos,
            xy: (minor - major) * tilt,
            yy: major * cos * cos + minor * sin * sin,
            determinant: major * minor,
        }
    }

    fn transposed(self) -> Self {
        Self { xx: self.yy, yy: self.xx, ..self }
    }

    fn slope(&self) -> f64 {
        if self.xy == 0.0 { 0.0 } else { self.xy / self.yy }
    }

    /// The variance along a row.
    fn across(&self) -> f64 {
        if self.xy == 0.0 { self.xx } else { self.determinant / self.yy }
    }

    /// How far beside the field the light goes that the slanted blur brings back.
    fn spill(&self, height: usize) -> f64 {
        (REACH * self.across().sqrt()).min(self.slope().abs() * (REACH * self.yy.sqrt()).min(height as f64))
    }
}

/// Blurs `data`, whose rows are `width` long.
pub(super) fn blur(data: &mut [f32], width: usize, gaussian: &Gaussian) {
    let height = data.len() / width;
    let turned = gaussian.transposed();
    // A thin beam must be followed along its length. A thick one can go whichever way needs less room.
    let thin = gaussian.determinant < 4.0 * (gaussian.xx + gaussian.yy);
    let turn = if thin {
        gaussian.xy != 0.0 && gaussian.xx > gaussian.yy
    } else {
        turned.spill(width) * (width as f64) < gaussian.spill(height) * (height as f64)
    };
    if turn {
        let mut columns = vec![0.0; data.len()];
        transpose(data, width, &mut columns);
        blur_upright(&mut columns, height, &turned);
        transpose(&columns, height, data);
    } else {
        blur_upright(data, width, gaussian);
    }
}

fn transpose(from: &[f32], width: usize, to: &mut [f32]) {
    to.par_chunks_mut(from.len() / width).enumerate().for_each(|(column, line)| {
        line.iter_mut().zip(from[column..].iter().step_by(width)).for_each(|(to, from)| *to = *from);
    });
}

fn blur_upright(data: &mut [f32], width: usize, gaussian: &Gaussian) {
    let height = data.len() / width;
    let (slope, across) = (gaussian.slope(), gaussian.across());
    let upward = Kernel::new(0.0, gaussian.yy, height);
    if slope == 0.0 {
        let sideways = Kernel::new(0.0, across, width);
        data.par_chunks_mut(width).for_each_init(FftPlanner::new, |planner, row| {
            let before = row.to_owned();
            sideways.apply(&before, row, planner);
        });
        return blur_lines(data, width, &vec![0; height], &upward);
    }
    if across < 2.0 * SMOOTH && gaussian.yy < 16.0 {
        return blur_directly(data, width, gaussian, &upward);
    }

    // Each row is shifted by under a pixel, so that the slanted lines pass through pixel centres. The blur along the
    // rows is split in two: one part makes that shift and the other undoes it.
    let last = SMOOTH.min(across / 2.0);
    let margin = (gaussian.spill(height) + REACH * last.sqrt()) as usize + 4;
    let wide = width + 2 * margin;
    let offsets: Vec<isize> = (0..height).map(|row| (slope * row as f64).floor() as isize).collect();
    let shift = |row: usize| margin as f64 + offsets[row] as f64 - slope * row as f64;
    let mut sheared = vec![0.0; wide * height];
    sheared
        .par_chunks_mut(wide)
        .zip(data.par_chunks(width))
        .enumerate()
        .for_each_init(FftPlanner::new, |planner, (row, (to, from))| {
            Kernel::new(shift(row), across - last, wide).apply(from, to, planner)
        });
    blur_lines(&mut sheared, wide, &offsets, &upward);
    data.par_chunks_mut(width)
        .zip(sheared.par_chunks(wide))
        .enumerate()
        .for_each_init(FftPlanner::new, |planner, (row, (to, from))| {
            Kernel::new(-shift(row), last, wide).apply(from, to, planner)
        });
}

/// Blurs along the lines that pass through the columns k + `offsets[row]`. The offsets rise or fall steadily from 0.
fn blur_lines(data: &mut [f32], width: usize, offsets: &[isize], kernel: &Kernel) {
    let end = offsets[offsets.len() - 1];
    let pixels = |line: isize| {
        let (low, high) = (-line, width as isize - line);
        let rows = if end >= 0 {
            offsets.partition_point(|&offset| offset < low)..offsets.partition_point(|&offset| offset < high)
        } else {
            offsets.partition_point(|&offset| offset >= high)..offsets.partition_point(|&offset| offset >= low)
        };
        rows.map(move |row| row * width + (line + offsets[row]) as usize)
    };
    let lines = -end.max(0)..width as isize - end.min(0);
    for first in lines.clone().step_by(BATCH) {
        let batch = first..lines.end.min(first + BATCH as isize);
        let blur_line = |planner: &mut FftPlanner<f64>, line: isize| {
            let before: Vec<f32> = pixels(line).map(|index| data[index]).collect();
            let mut after = vec![0.0; before.len()];
            kernel.apply(&before, &mut after, planner);
            after
        };
        let blurred: Vec<_> = batch.clone().into_par_iter().map_init(FftPlanner::new, blur_line).collect();
        for (line, values) in batch.zip(blurred) {
            pixels(line).zip(values).for_each(|(index, value)| data[index] = value);
        }
    }
}

/// The whole sum, for a tilted beam so small that two shifts of the rows would widen it.
fn blur_directly(data: &mut [f32], width: usize, gaussian: &Gaussian, upward: &Kernel) {
    let before = data.to_vec();
    let sideways = |step: isize| Kernel::new(gaussian.slope() * step as f64, gaussian.across(), width);
    let kernels: Vec<_> = upward.moves().map(|(step, weight)| (step, weight, sideways(step))).collect();
    data.par_chunks_mut(width).enumerate().for_each(|(row, to)| {
        to.fill(0.0);
        for (step, weight, kernel) in &kernels {
            if let Some(from) = row.checked_add_signed(-step).and_then(|row| before.chunks(width).nth(row)) {
                kernel.add(from, *weight, to);
            }
        }
    });
}
