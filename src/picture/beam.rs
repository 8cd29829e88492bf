//! The telescope's beam.

mod blur;
mod line;

use std::f64::consts::{LN_2, PI};

use serde::Serialize;

use super::Image;
use crate::constants::MICROARCSECOND;

/// The square of a Gaussian's full width at half maximum, over its variance.
const FWHM_SQUARED: f64 = 8.0 * LN_2;

/// An elliptical Gaussian. Its widths are in the unit of the pixels that it blurs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Beam {
    /// The full width at half maximum along the major axis.
    pub major: f64,
    /// The full width at half maximum across it.
    pub minor: f64,
    /// The direction of the major axis, in degrees east of north.
    pub angle: f64,
}

impl Beam {
    /// A circular beam with this full width at half maximum.
    pub fn round(fwhm: f64) -> Self {
        Self::elliptical(fwhm, fwhm, 0.0)
    }

    /// A beam whose major axis lies `angle` degrees east of north.
    pub fn elliptical(major: f64, minor: f64, angle: f64) -> Self {
        Self { major, minor, angle }
    }

    /// The mean interstellar blur of Sgr A* at `frequency` Hz, in µas: 1.380 × 0.703 mas at a wavelength of 1 cm,
    /// growing as its square (Johnson et al. 2018, ApJ 865, 104).
    pub fn sgra_scattering(frequency: f64) -> Self {
        let centimetres = 29_979_245_800.0 / frequency;
        Self::elliptical(1380.0 * centimetres.powi(2), 703.0 * centimetres.powi(2), 81.9)
    }

    /// The one beam that blurs as these two do in turn.
    #[must_use]
    pub fn convolved(self, other: Self) -> Self {
        // Covariances add. Each is a mean plus a part that turns with twice the angle.
        let parts = |beam: Self| {
            let (sin, cos) = (2.0 * beam.angle).to_radians().sin_cos();
            let [major, minor] = [beam.major, beam.minor].map(|width| width * width / 2.0);
            [major + minor, (major - minor) * cos, (major - minor) * sin]
        };
        let (a, b) = (parts(self), parts(other));
        let [mean, cos, sin] = [0, 1, 2].map(|index| a[index] + b[index]);
        let excess = cos.hypot(sin);
        let angle = (sin.atan2(cos).to_degrees() / 2.0).rem_euclid(180.0);
        Self::elliptical((mean + excess).sqrt(), (mean - excess).max(0.0).sqrt(), angle)
    }

    /// The factor by which a beam in µas scales the visibility on the baseline `u` east and `v` north, in wavelengths.
    pub fn taper(&self, u: f64, v: f64) -> f64 {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let cycles = (self.major * (u * sin + v * cos)).hypot(self.minor * (u * cos - v * sin)) * MICROARCSECOND;
        (-2.0 * (PI * cycles).powi(2) / FWHM_SQUARED).exp()
    }
}

impl Image {
    /// The image as `beam` shows it. The sky is dark outside the field, and flux is conserved but for what spills there.
    ///
    /// NaN pixels stay NaN. In an image in Jy or K they count as dark. Any other image that has them is a map, such as
    /// one of redshift, and is [`smoothed`](Self::smoothed).
    #[must_use]
    pub fn blurred(&self, beam: &Beam) -> Self {
        if !self.unit.is_brightness() && self.data().iter().any(|value| value.is_nan()) {
            return self.smoothed(beam);
        }
        self.blurred_as(beam, |value| value)
    }

    /// The mean of the defined pixels under `beam`, for a map whose values do not add up, such as one of redshift.
    /// NaN pixels stay NaN, and a constant map stays constant up to its edges.
    #[must_use]
    pub fn smoothed(&self, beam: &Beam) -> Self {
        let mut image = self.blurred_as(beam, |value| value);
        let weights = self.blurred_as(beam, |_| 1.0);
        image.data_mut().iter_mut().zip(weights.data()).for_each(|(value, weight)| *value /= weight);
        image
    }

    /// Blurs `light` of each finite pixel, and leaves the others as they are.
    fn blurred_as(&self, beam: &Beam, light: impl Fn(f32) -> f32) -> Self {
        let mut image = self.clone();
        image.data_mut().iter_mut().for_each(|value| *value = if value.is_finite() { light(*value) } else { 0.0 });
        blur::blur(image.data_mut(), self.width(), &blur::Gaussian::new(beam, self.pixel));
        for (value, &before) in image.data_mut().iter_mut().zip(self.data()).filter(|(_, before)| !before.is_finite()) {
            *value = before;
        }
        image
    }
}
