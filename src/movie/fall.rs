//! Falling through the horizon with the rain observer, who was dropped from rest at infinity.

use std::f64::consts::SQRT_2;

use crate::geodesic::Geometry;
use crate::scene::{CameraKind, Scene};
use crate::{Error, Result};

/// The path of the rain observer in the paper's spacetime. With a dot for a derivative in proper time, ṙ = −√(2/r),
/// ṫ = 1 and φ̇ = 2J/r³. So r^(3/2) falls at a steady rate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fall {
    /// The first and the last radius.
    from: f64,
    to: f64,
}

impl Fall {
    /// The keys that the path sets or depends on.
    pub const KEYS: [&str; 5] =
        ["spacetime.spin", "camera.radius", "camera.inclination", "camera.azimuth", "camera.time"];

    /// The fall from the scene's camera to the radius `to`.
    pub fn new(scene: &Scene, to: f64) -> Result<Self> {
        let kind = scene.spacetime.kind;
        let from = scene.camera.radius;
        // The path below is that of the paper's spacetime alone, whose coordinates also cross the horizon.
        if Geometry::new(scene.spacetime.spin).is_ok_and(|paper| paper.spacetime() != scene.spacetime) {
            return Err(Error::input(format!(
                "a fall needs the paper's coordinates, which cross the horizon, and {kind} does not have them; use the \
                 spacetime pglt, or vary camera.radius outside the horizon"
            )));
        }
        if scene.camera.kind != CameraKind::Rain {
            return Err(Error::input(format!("camera.kind is {}; the camera of a fall is rain", scene.camera.kind)));
        }
        if !(to > 0.0 && to < from) {
            return Err(Error::input(format!(
                "the fall ends at r = {to}; that must be above 0 and below its start, camera.radius = {from}"
            )));
        }
        Ok(Self { from, to })
    }

    /// The proper time since the start, at `share` of the fall.
    pub fn time(&self, share: f64) -> f64 {
        share * SQRT_2 / 3.0 * (self.from.powf(1.5) - self.to.powf(1.5))
    }

    /// Moves the camera from the start to `share` of the way in proper time.
    pub fn advance(&self, scene: &mut Scene, share: f64) {
        let start = self.from.powf(1.5);
        let power = start * (1.0 - share) + self.to.powf(1.5) * share;
        // Round-off in the powers could otherwise take the radius just past either end.
        scene.camera.radius = power.powf(2.0 / 3.0).clamp(self.to, self.from);
        scene.camera.time += self.time(share);
        scene.camera.azimuth += (2.0 * SQRT_2 / 3.0 * scene.spacetime.spin * (1.0 / power - 1.0 / start)).to_degrees();
    }
}
