//! The ranges of the inputs, and the checks that refuse a value outside them.

use crate::{Error, Result};

/// The largest radius to start or stop at.
pub const MAX_RADIUS: f64 = 1e12;
/// The smallest radius to start at.
pub const MIN_RADIUS: f64 = 1e-9;
/// The longest affine length.
pub const MAX_AFFINE: f64 = 1e15;

/// A limit of the motion that is printed and typed back, such as a periastron, may be rounded to its forbidden side. So a
/// value that lies beyond a limit by at most this share of its size is taken as on it. Eleven digits are then enough.
pub(super) const SLACK: f64 = 1e-10;

/// Refuses a `value` outside `low` to `high`.
pub(super) fn check_range(name: &str, value: f64, low: f64, high: f64) -> Result<()> {
    if (low..=high).contains(&value) {
        return Ok(());
    }
    Err(Error::input(format!("{name} is {value:?}; it must be from {low:?} to {high:?}")))
}

/// Refuses an angle outside 0 to π.
pub(super) fn check_angle(name: &str, angle: f64) -> Result<()> {
    if (0.0..=std::f64::consts::PI).contains(&angle) {
        return Ok(());
    }
    Err(Error::input(format!("{name} is {}°; it must be from 0° to 180°", degrees(angle))))
}

/// An angle in degrees, for a message. The trip through radians can turn 30 into 29.999999999999996, so it is rounded
/// to eleven decimals.
pub(super) fn degrees(angle: f64) -> f64 {
    (angle.to_degrees() * 1e11).round() / 1e11
}
