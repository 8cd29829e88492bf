//! A Gaussian blur of an array, as blurs along lines.
//!
//! Any Gaussian is one along the rows convolved with one along a slanted line, x = slope × y (Geusebroek, Smeulders
//! and van de Weijer 2003). So the cost hardly depends on the beam's size, and no transform of the whole image is held.

use rayon::prelude::*;
use rustfft::FftPlanner;

use super::line::{Kernel, REACH};
use crate::picture::beam::{Beam, FWHM_SQUARED};

/// From this variance up, in pixels², a Gaussian interpolates between pixels with no error that matters.
pub(crate) const SMOOTH: f64 = 1.2;
/// Slanted lines are copied out this many at a time, which keeps all cores busy without a second copy of the image.
const BATCH: usize = 256;
/// A beam this wide, in pixels², leaves nothing that f32 can hold. A wider one would overflow the determinant.
const MAX_VARIANCE: f64 = 1e30;
/// A beam whose sin × cos is below this is upright, and the rest is the round-off of its angle.
const NO_TILT: f64 = 1e-12;
/// A beam is thin if its variance across its length is below about this many pixels².
const THIN: f64 = 4.0;
/// A thin, tilted beam with less variance upwards than this, in pixels², covers so few rows that it is summed directly.
const SHORT: f64 = 16.0;
/// The pixels added to each margin of a sheared row, for the reach of a narrow kernel and for rounding.
const SPARE_MARGIN: usize = 4;

/// A covariance in pixels², with x to the right and y up.
#[derive(Clone, Copy)]
pub(crate) struct Gaussian {
    xx: f64,
    xy: f64,
    yy: f64,
    /// xx·yy − xy². It is stored, since for a thin beam that difference would be lost in round-off.
    determinant: f64,
}

impl Gaussian {
    /// The covariance of `beam` on pixels of side `pixel`.
    pub(crate) fn new(beam: &Beam, pixel: f64) -> Self {
        let variance = |fwhm: f64| ((fwhm / pixel).powi(2) / FWHM_SQUARED).min(MAX_VARIANCE);
        let major = variance(beam.major);
        let minor = variance(beam.minor);
        let (sin, cos) = beam.angle.to_radians().sin_cos();
        let tilt = if (sin * cos).abs() > NO_TILT { sin * cos } else { 0.0 };
        Self {
            xx: major * sin * sin + minor * cos * cos,
            xy: (minor - major) * tilt,
            yy: major * cos * cos + minor * sin * sin,
            determinant: major * minor,
        }
    }

    pub(crate) fn transposed(self) -> Self {
        Self { xx: self.yy, yy: self.xx, ..self }
    }

    /// The columns by which the slanted line moves from one row to the next.
    pub(crate) fn slope(&self) -> f64 {
        if self.xy == 0.0 { 0.0 } else { self.xy / self.yy }
    }

    /// The variance of the blur along the rows, which is what the slanted blur leaves to be done.
    pub(crate) fn across(&self) -> f64 {
        if self.xy == 0.0 { self.xx } else { self.determinant / self.yy }
    }

    /// The variance of the slanted blur, in rows².
    pub(crate) fn upward(&self) -> f64 {
        self.yy
    }

    /// The variance across the beam's length.
    pub(crate) fn least_variance(&self) -> f64 {
        let greatest = 0.5 * (self.xx + self.yy) + (0.5 * (self.xx - self.yy)).hypot(self.xy);
        if greatest > 0.0 { self.determinant / greatest } else { 0.0 }
    }

    /// The blur that is left to do on pixels that are `factor` times as wide, after a round one of the variance `done`
    /// in those.
    pub(crate) fn shrunk(&self, factor: f64, done: f64) -> Self {
        let [xx, xy, yy] = [self.xx, self.xy, self.yy].map(|part| part / (factor * factor));
        Self {
            xx: xx - done,
            xy,
            yy: yy - done,
            determinant: self.determinant / factor.powi(4) - done * (xx + yy - done),
        }
    }

    /// The margin that a row needs. The blur along it takes light out of the field, and the slanted blur brings back
    /// whatever went no further than this.
    fn spill(&self, height: usize) -> f64 {
        (REACH * self.across().sqrt()).min(self.slope().abs() * (REACH * self.yy.sqrt()).min(height as f64))
    }
}

/// Blurs `data`, whose rows are `width` long.
pub(super) fn blur(data: &mut [f32], width: usize, gaussian: &Gaussian) {
    let height = data.len() / width;
    let turned = gaussian.transposed();
    // The slanted line visits one pixel a row, so a thin beam that lies nearly along the rows would come out as dots.
    // Then rows and columns are swapped. A thick beam can go whichever way needs the smaller margins.
    let thin = gaussian.determinant < THIN * (gaussian.xx + gaussian.yy);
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

/// Copies the columns of `from`, whose rows are `width` long, into the rows of `to`.
fn transpose(from: &[f32], width: usize, to: &mut [f32]) {
    to.par_chunks_mut(from.len() / width).enumerate().for_each(|(column, line)| {
        line.iter_mut().zip(from[column..].iter().step_by(width)).for_each(|(to, from)| *to = *from);
    });
}

/// Blurs along the rows, and then along the slanted lines.
fn blur_upright(data: &mut [f32], width: usize, gaussian: &Gaussian) {
    let height = data.len() / width;
    let slope = gaussian.slope();
    let across = gaussian.across();
    let upward = Kernel::new(0.0, gaussian.yy, height);
    if slope == 0.0 {
        let sideways = Kernel::new(0.0, across, width);
        data.par_chunks_mut(width).for_each_init(FftPlanner::new, |planner, row| {
            let before = row.to_owned();
            sideways.apply(&before, row, planner);
        });
        return blur_lines(data, width, &vec![0; height], &upward);
    }
    if across < 2.0 * SMOOTH && gaussian.yy < SHORT {
        return blur_directly(data, width, gaussian, &upward);
    }

    // A slanted line passes between the pixels' centres, and interpolating there would add blur. So each row is first
    // shifted by under a pixel to meet the lines. That costs nothing, since the blur along the rows is split in two:
    // the first part makes the shift, and the last undoes it.
    let last = SMOOTH.min(across / 2.0);
    let margin = (gaussian.spill(height) + REACH * last.sqrt()) as usize + SPARE_MARGIN;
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
        // The line is inside the field in those rows whose offset is at least `low` and less than `high`.
        let low = -line;
        let high = width as isize - line;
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

/// Adds up each row's share of every other, for a tilted beam so small that two shifts of the rows would widen it.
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
