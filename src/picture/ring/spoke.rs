//! The brightness along a line from a ring's centre. Lengths are in pixels, and places are measured from the centre of
//! the first pixel.

use std::f64::consts::TAU;

use glam::DVec2;

use super::cubic::interpolate;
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
    /// The index of the first of the brightest samples.
    brightest: usize,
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

/// The directions of `count` spokes that lie evenly round a centre.
pub(super) fn directions(count: usize) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |index| DVec2::from_angle(TAU * index as f64 / count as f64))
}

impl Peak {
    /// The top of the parabola through the brightest sample, which has this `index`, and its two neighbours.
    pub(super) fn between([before, top, after]: [f64; 3], index: usize, step: f64) -> Self {
        let offset = (after - before) / (2.0 * ((top - before) + (top - after)));
        Self { radius: (index as f64 + offset) * step, height: top + (after - before) * offset / 4.0 }
    }
}

impl Spoke {
    /// `count` spokes evenly round `centre`, each sampled every `step` out to `reach`.
    pub(super) fn fan(image: &Image, centre: DVec2, count: usize, reach: f64, step: f64) -> impl Iterator<Item = Self> {
        directions(count).map(move |direction| {
            let sample = |index: usize| interpolate(image, centre + direction * (index as f64 * step));
            Self::new(direction, step, (0..=(reach / step).round() as usize).map(sample).collect())
        })
    }

    fn new(direction: DVec2, step: f64, values: Vec<f64>) -> Self {
        let brighter =
            |best: (usize, f64), (index, &value): (usize, &f64)| if value > best.1 { (index, value) } else { best };
        let (brightest, _) = values.iter().enumerate().fold((0, f64::MIN), brighter);
        Self { direction, step, values, brightest }
    }

    /// The top of the parabola through the brightest sample and its two neighbours, or that sample if it is at an end.
    pub(super) fn peak(&self) -> Peak {
        let index = self.brightest;
        match index.checked_sub(1).and_then(|first| self.values.get(first..first + 3)) {
            Some(&[before, top, after]) => Peak::between([before, top, after], index, self.step),
            _ => Peak { radius: index as f64 * self.step, height: self.values[index] },
        }
    }

    /// The peak's full width at half maximum. A side that never falls so far ends where the spoke does.
    pub(super) fn width(&self) -> f64 {
        let top = self.brightest;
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
        // A pixel is the same number of samples all along the spoke, so only those near its ends need `at`.
        let apart = 1.0 / self.step;
        let whole = apart as usize;
        let past = apart.fract();
        let values = &self.values;
        let soften = |(index, value): (usize, &f64)| {
            let beside = match index.checked_sub(whole + 1).and_then(|first| values.get(first..=index + whole + 1)) {
                Some(&[far, near, .., next, last]) => ((near + next) * (1.0 - past) + (far + last) * past) / 2.0,
                _ => self.beside(index as f64 * self.step),
            };
            (value + beside) / 2.0
        };
        Self::new(self.direction, self.step, self.values.iter().enumerate().map(soften).collect())
    }

    /// The mean of the brightness a pixel inside `radius` and a pixel outside it.
    fn beside(&self, radius: f64) -> f64 {
        (self.at((radius - 1.0).abs()) + self.at(radius + 1.0)) / 2.0
    }

    /// The brightness at `radius`, which is 0 beyond the spoke's end.
    #[inline]
    pub(super) fn at(&self, radius: f64) -> f64 {
        let place = radius / self.step;
        let sample = |index: usize| self.values.get(index).copied().unwrap_or(0.0);
        // A signed cast is quick, and `fract` is a slow call on some processors.
        let below = place as i32;
        let past = place - f64::from(below);
        sample(below as usize) * (1.0 - past) + sample(below as usize + 1) * past
    }
}
