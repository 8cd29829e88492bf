//! The angular motion: a great circle, whose plane the frame dragging turns about the axis.
//!
//! Let χ be the paper's phase (4.32), counted from the northernmost point, where θ = θ*. Before the plane is turned, the
//! direction from the centre is (sin θ* cos χ, ± sin χ, cos θ* cos χ), with the sign of L. Its last component is the
//! paper's cos θ (4.31). Its azimuth is the paper's iterated integral (4.40), which is therefore elementary.

use std::f64::consts::PI;

use super::constants::Constants;
use super::limits::{SLACK, check_angle, degrees};
use super::numeric::exact_sin_cos;
use super::start::Start;
use crate::{Error, Result};

/// The circle that a path's direction would follow if nothing dragged it.
#[derive(Clone, Copy, Debug)]
pub(super) struct GreatCircle {
    /// sin θ*, which is 0 for a circle over the poles.
    sin_critical: f64,
    /// cos θ*, which is 0 for the equator.
    cos_critical: f64,
    /// The sign of L, taken as positive for 0.
    sense: f64,
    /// χ at the start.
    first_chi: f64,
}

/// A point of a [`GreatCircle`].
pub(super) struct Direction {
    pub theta: f64,
    /// What φ has gained since the start, without the drag.
    pub azimuth: f64,
    /// dθ/dχ.
    pub theta_slope: f64,
    /// The derivative of `azimuth` by χ.
    pub azimuth_slope: f64,
}

impl GreatCircle {
    /// Refuses a start that is nearer to a pole than θ* (3.8).
    pub fn new(constants: &Constants, start: &Start) -> Result<Self> {
        check_angle("theta0", start.theta)?;
        let critical = constants.critical_angle();
        if start.theta.min(PI - start.theta) < critical * (1.0 - SLACK) {
            return Err(Error::input(format!(
                "theta0 is {}°, where sin²θ < L²/C; with these constants it must be from {}° to {}°",
                degrees(start.theta),
                degrees(critical),
                degrees(PI - critical)
            )));
        }
        let (sin_critical, cos_critical) = exact_sin_cos(critical);
        let (sin_start, cos_start) = exact_sin_cos(start.theta);

        // cos θ* cos χ is cos θ, and (cos θ* sin χ)² is both sin²θ − sin²θ* and cos²θ* − cos²θ. A difference of numbers
        // near 1 loses digits, so the form with the smaller numbers is used.
        let sine_part_squared = if sin_critical < cos_critical {
            (sin_start - sin_critical) * (sin_start + sin_critical)
        } else {
            (cos_critical - cos_start) * (cos_critical + cos_start)
        };
        let first_chi = (start.polar.sign() * sine_part_squared.max(0.0).sqrt()).atan2(cos_start);
        let sense = if constants.angular_momentum < 0.0 { -1.0 } else { 1.0 };
        Ok(Self { sin_critical, cos_critical, sense, first_chi })
    }

    /// The direction once χ has gained `phase` (4.31).
    pub fn after(&self, phase: f64) -> Direction {
        let chi = self.first_chi + phase;
        let (sin_chi, cos_chi) = chi.sin_cos();
        let sin_theta = (self.sin_critical * cos_chi).hypot(sin_chi);
        let theta = sin_theta.atan2(self.cos_critical * cos_chi);
        let azimuth = self.sense * (self.azimuth(chi) - self.azimuth(self.first_chi));
        if self.is_polar() {
            // The general slopes are 0/0 at a pole. The path runs along a meridian, and reverses at each pole.
            let is_southward = poles_passed(chi).rem_euclid(2.0) == 0.0;
            return Direction {
                theta,
                azimuth,
                theta_slope: if is_southward { 1.0 } else { -1.0 },
                azimuth_slope: 0.0,
            };
        }
        let theta_slope = self.cos_critical * sin_chi / sin_theta;
        let azimuth_slope = self.sense * self.sin_critical / sin_theta / sin_theta;
        Direction { theta, azimuth, theta_slope, azimuth_slope }
    }

    fn is_polar(&self) -> bool {
        self.sin_critical == 0.0
    }

    /// atan(tan χ / sin θ*), continued through every turn. Over a pole it steps by π.
    fn azimuth(&self, chi: f64) -> f64 {
        if self.is_polar() {
            return PI * poles_passed(chi);
        }
        // The arctangent itself would jump at each half turn. Its difference from χ stays within ±π/2, and does not.
        let (sin, cos) = chi.sin_cos();
        chi + ((1.0 - self.sin_critical) * sin * cos).atan2(self.sin_critical * cos * cos + sin * sin)
    }
}

/// How many poles a polar circle has passed since χ = 0.
fn poles_passed(chi: f64) -> f64 {
    (chi / PI).floor()
}
