//! The angular motion: a great circle, whose plane the frame dragging turns about the axis.
//!
//! With χ the paper's phase, counted from where θ = θ*, the direction before that turn is
//! (sin θ* cos χ, ± sin χ, cos θ* cos χ). The paper's iterated integral (4.40) is its azimuth, and so is elementary.

use std::f64::consts::PI;

use super::geometry::sin_cos;
use super::{Constants, Polar, SLACK, Start, check_angle, degrees};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(super) struct GreatCircle {
    /// sin θ* and cos θ*.
    sin: f64,
    cos: f64,
    /// The sign of L, taken as positive for 0.
    sense: f64,
    /// χ at the start.
    origin: f64,
}

/// A point of a [`GreatCircle`].
pub(super) struct Direction {
    pub theta: f64,
    /// What φ has gained since the start, without the drag.
    pub azimuth: f64,
    /// dθ/dχ and dφ/dχ.
    pub slopes: [f64; 2],
}

impl GreatCircle {
    /// Refuses a start within the forbidden band (3.8).
    pub fn new(constants: &Constants, start: &Start) -> Result<Self> {
        check_angle("theta0", start.theta)?;
        let critical = constants.critical_angle();
        if start.theta.min(PI - start.theta) < critical * (1.0 - SLACK) {
            let (given, least) = (degrees(start.theta), degrees(critical));
            return Err(Error::input(format!(
                "theta0 is {given}°, where sin²θ < L²/C; with these constants it must be from {least}° to {}°",
                degrees(PI - critical)
            )));
        }
        let ((sin, cos), (sin_start, cos_start)) = (sin_cos(critical), sin_cos(start.theta));
        // cos²θ* sin²χ, in the form that keeps its digits.
        let room =
            if sin < cos { (sin_start - sin) * (sin_start + sin) } else { (cos - cos_start) * (cos + cos_start) };
        let southward = if start.polar == Polar::South { 1.0 } else { -1.0 };
        let origin = (southward * room.max(0.0).sqrt()).atan2(cos_start);
        Ok(Self { sin, cos, sense: if constants.ell < 0.0 { -1.0 } else { 1.0 }, origin })
    }

    /// The direction once χ has gained `phase` (4.31).
    pub fn after(&self, phase: f64) -> Direction {
        let chi = self.origin + phase;
        let (sin_chi, cos_chi) = chi.sin_cos();
        let sin_theta = (self.sin * cos_chi).hypot(sin_chi);
        let slopes = if self.sin == 0.0 {
            [1.0 - 2.0 * (chi / PI).floor().rem_euclid(2.0), 0.0]
        } else {
            [self.cos * sin_chi / sin_theta, self.sense * self.sin / sin_theta / sin_theta]
        };
        let azimuth = self.sense * (self.azimuth(chi) - self.azimuth(self.origin));
        Direction { theta: sin_theta.atan2(self.cos * cos_chi), azimuth, slopes }
    }

    /// atan(tan χ / sin θ*), continued through every turn. Over a pole it steps by π.
    fn azimuth(&self, chi: f64) -> f64 {
        if self.sin == 0.0 {
            return PI * (chi / PI).floor();
        }
        let (sin, cos) = chi.sin_cos();
        chi + ((1.0 - self.sin) * sin * cos).atan2(self.sin * cos * cos + sin * sin)
    }
}
