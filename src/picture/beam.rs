//! The telescope's beam.

use std::f64::consts::{LN_2, PI};

use glam::DVec2;
use serde::Serialize;

use crate::constants::{MICROARCSECOND, SPEED_OF_LIGHT};

/// The square of a Gaussian's full width at half maximum, over its variance.
pub(super) const FWHM_SQUARED: f64 = 8.0 * LN_2;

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
        let centimetres = 100.0 * SPEED_OF_LIGHT / frequency;
        Self::elliptical(1380.0 * centimetres.powi(2), 703.0 * centimetres.powi(2), 81.9)
    }

    /// The one beam that blurs as these two do in turn.
    #[must_use]
    pub fn convolved(self, other: Self) -> Self {
        // Convolving two Gaussians adds their covariances. A covariance is a round part, plus a stretch that can be
        // added as a vector if it points at twice the beam's angle, since half a turn leaves an ellipse as it was.
        let round = |beam: Self| (beam.major.powi(2) + beam.minor.powi(2)) / 2.0;
        let stretch = |beam: Self| {
            DVec2::from_angle(2.0 * beam.angle.to_radians()) * (beam.major.powi(2) - beam.minor.powi(2)) / 2.0
        };
        let round = round(self) + round(other);
        let stretch = stretch(self) + stretch(other);
        let excess = stretch.x.hypot(stretch.y);
        let angle = (stretch.to_angle().to_degrees() / 2.0).rem_euclid(180.0);
        Self::elliptical((round + excess).sqrt(), (round - excess).max(0.0).sqrt(), angle)
    }

    /// The beam after its image has been turned by `degrees`, from north through east.
    pub(super) fn turned(self, degrees: f64) -> Self {
        if degrees == 0.0 || self.major == self.minor {
            return self;
        }
        Self { angle: (self.angle + degrees).rem_euclid(180.0), ..self }
    }

    /// The factor by which a beam in µas scales the visibility on the baseline `u` east and `v` north, in wavelengths.
    pub fn taper(&self, u: f64, v: f64) -> f64 {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let along_major = u * sin + v * cos;
        let along_minor = u * cos - v * sin;
        // This many fringes of the baseline fit across the beam.
        let cycles = (self.major * along_major).hypot(self.minor * along_minor) * MICROARCSECOND;
        (-2.0 * (PI * cycles).powi(2) / FWHM_SQUARED).exp()
    }
}
