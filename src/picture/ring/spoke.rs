//! The brightness along a line from a ring's centre. Lengths are in pixels, and places are measured from the centre of
//! the first pixel.

use std::array::from_fn;
use std::f64::consts::TAU;

use glam::{DVec2, Vec4};

use crate::picture::Image;
use crate::picture::beam::FWHM_SQUARED;

/// The distance between the samples of a spoke of length `reach`: a hundredth of it as the EHT has, or half a pixel if
/// that is less, so that no pixel is stepped over.
pub(super) fn fine_step(reach: f64) -> f64 {
    (reach / 100.0).min(0.5)
}

/// Samples of an image's brightness, evenly spaced from a centre outwards.
pub(super) struct Spoke {
    /// A unit vector, right and up.
    pub(super) direction: DVec2,
    step: f64,
    values: Vec<f64>,
}

/// The brightest point of a spoke.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub(super) radius: f64,
    pub(super) height: f64,
}

/// The mean and the standard deviation of some peaks' radii.
pub(super) struct Radii {
    pub(super) mean: f64,
    pub(super) spread: f64,
}

pub(super) fn peak_radii(peaks: impl Iterator<Item = Peak>) -> Radii {
    let radii: Vec<f64> = peaks.map(|peak| peak.radius).collect();
    let mean = radii.iter().sum::<f64>() / radii.len() as f64;
    let variance = radii.iter().map(|radius| (radius - mean).powi(2)).sum::<f64>() / radii.len() as f64;
    Radii { mean, spread: variance.sqrt() }
}

impl Spoke {
    /// `count` spokes evenly round `centre`, each sampled every `step` out to `reach`.
    pub(super) fn fan(image: &Image, centre: DVec2, count: usize, reach: f64, step: f64) -> impl Iterator<Item = Self> {
        (0..count).map(move |index| {
            let direction = DVec2::from_angle(TAU * index as f64 / count as f64);
            let sample = |index: usize| interpolate(image, centre + direction * (index as f64 * step));
            Self { direction, step, values: (0..=(reach / step).round() as usize).map(sample).collect() }
        })
    }

    /// The index of the first of the brightest samples.
    fn brightest(&self) -> usize {
        (0..self.values.len()).fold(0, |best, index| if self.values[index] > self.values[best] { index } else { best })
    }

    /// The top of the parabola through the brightest sample and its two neighbours, or that sample if it is at an end.
    pub(super) fn peak(&self) -> Peak {
        let index = self.brightest();
        match index.checked_sub(1).and_then(|first| self.values.get(first..first + 3)) {
            Some(&[before, top, after]) => {
                let offset = (after - before) / (2.0 * ((top - before) + (top - after)));
                Peak { radius: (index as f64 + offset) * self.step, height: top + (after - before) * offset / 4.0 }
            }
            _ => Peak { radius: index as f64 * self.step, height: self.values[index] },
        }
    }

    /// The peak's full width at half maximum. A side that never falls so far ends where the spoke does.
    pub(super) fn width(&self) -> f64 {
        let top = self.brightest();
        let half = self.peak().height / 2.0;
        if self.values[top] <= half {
            return 0.0;
        }
        let crossing =
            |index: usize| index as f64 + (half - self.values[index]) / (self.values[index + 1] - self.values[index]);
        let last = self.values.len() - 1;
        let inner = (0..top).rfind(|&index| self.values[index] < half).map_or(0.0, crossing);
        let outer = (top..last).find(|&index| self.values[index + 1] < half).map_or(last as f64, crossing);
        (outer - inner) * self.step
    }

    /// The full width at half maximum of the Gaussian that falls as far within one pixel of its top as the peak does.
    /// Unlike [`width`](Self::width), it is small for a thin ring that stands on a broad one.
    pub(super) fn tip_width(&self) -> f64 {
        let Peak { radius, height } = self.peak();
        let beside = self.beside(radius);
        if beside <= 0.0 {
            return 0.0;
        }
        // One pixel from its top, a Gaussian of variance σ² has fallen by the factor exp(1/2σ²).
        let variance = 0.5 / (height / beside).max(1.0).ln();
        (FWHM_SQUARED * variance).sqrt()
    }

    /// The spoke blurred along its length by a variance of half a pixel², as pixels 2.6 times as large would blur it.
    pub(super) fn softened(&self) -> Self {
        let soften = |(index, value): (usize, &f64)| (value + self.beside(index as f64 * self.step)) / 2.0;
        Self { values: self.values.iter().enumerate().map(soften).collect(), ..*self }
    }

    /// The mean of the brightness a pixel inside `radius` and a pixel outside it.
    fn beside(&self, radius: f64) -> f64 {
        (self.at((radius - 1.0).abs()) + self.at(radius + 1.0)) / 2.0
    }

    /// The brightness at `radius`, which is 0 beyond the spoke's end.
    pub(super) fn at(&self, radius: f64) -> f64 {
        let place = radius / self.step;
        let sample = |index: usize| self.values.get(index).copied().unwrap_or(0.0);
        sample(place as usize) * (1.0 - place.fract()) + sample(place as usize + 1) * place.fract()
    }
}

/// Four neighbouring columns or rows, and their weights in the Catmull–Rom cubic at a place between the middle two.
struct Taps {
    /// The first of the four. One that lies before the image has wrapped round to a huge index.
    first: usize,
    weights: Vec4,
}

impl Taps {
    fn at(place: f64) -> Self {
        // `floor` is a slow call on some processors. A cast rounds towards 0, which is the same once the place has been
        // made positive. Places below −4 have no pixel in reach, so their rounding does not matter.
        let whole = (place + 4.0) as isize - 4;
        let past = (place - whole as f64) as f32;
        let short = 1.0 - past;
        let inner = |distance: f32| 1.0 + distance * distance * (1.5 * distance - 2.5);
        let weights = Vec4::new(-0.5 * past * short * short, inner(past), inner(short), -0.5 * short * past * past);
        Self { first: (whole - 1) as usize, weights }
    }
}

/// The brightness at `point`, which is dark outside the field.
///
/// Linear interpolation would put every peak on a pixel's centre, so a cubic is laid through 4 × 4 pixels.
fn interpolate(image: &Image, point: DVec2) -> f64 {
    let Taps { first: column, weights: across } = Taps::at(point.x);
    let Taps { first: row, weights: up } = Taps::at(point.y);
    let width = image.width();
    let height = image.height();
    let data = image.data();
    let weigh = |rows: [Vec4; 4]| (rows[0] * up.x + rows[1] * up.y + rows[2] * up.z + rows[3] * up.w).dot(across);

    // Nearly always all sixteen pixels are there and none is blank, so that is tried first.
    if column < width.saturating_sub(3) && row < height.saturating_sub(3) {
        let sum = weigh(from_fn(|step| Vec4::from_slice(&data[(row + step) * width + column..])));
        if sum.is_finite() {
            return sum.into();
        }
    }
    let pixel = |column: usize, row: usize| {
        let inside = column < width && row < height;
        inside.then(|| data[row * width + column]).filter(|value| value.is_finite()).unwrap_or(0.0)
    };
    weigh(from_fn(|y| Vec4::from_array(from_fn(|x| pixel(column.wrapping_add(x), row.wrapping_add(y)))))).into()
}
