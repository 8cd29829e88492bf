//! Falling through the horizon with the rain observer, who was dropped from rest at infinity.

use std::f64::consts::SQRT_2;

use crate::geodesic::Geometry;
use crate::scene::{CameraKind, Scene};
use crate::{Error, Result};

named_enum! {
    /// What the frames of a fall are equal steps of.
    pub enum Pace {
        /// The faller's proper time. Most frames are then spent far out, where little changes.
        #[default]
        Time = "time",
        /// The change in the view, as the angle that the shadow fills measures it.
        View = "view",
    }
}

/// The angular radius of the shadow that the rain observer sees at `r` without spin. It rises steadily from 0 far away,
/// through 42° on the horizon, to 90° at the centre.
fn shadow_angle(r: f64) -> f64 {
    let speed = (2.0 / r).sqrt();
    // This is the cosine of the same angle for one who hovers. The rest is aberration, in a form that has no 0/0 at r = 2.
    let cos = (r - 3.0) * (r + 6.0).sqrt() / r.powf(1.5);
    (27f64.sqrt() * (1.0 - speed * cos) / (r + 54.0 / (r * r))).min(1.0).asin()
}

/// The path of the rain observer in the paper's spacetime. With a dot for a derivative in proper time, ṙ = −√(2/r),
/// ṫ = 1 and φ̇ = 2J/r³. So r^(3/2) falls at a steady rate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fall {
    /// The first and the last radius.
    from: f64,
    to: f64,
    pace: Pace,
}

impl Fall {
    /// The keys that the path sets or depends on.
    pub const KEYS: [&str; 5] =
        ["spacetime.spin", "camera.radius", "camera.inclination", "camera.azimuth", "camera.time"];

    /// The fall from the scene's camera to the radius `to`.
    pub fn new(scene: &Scene, to: f64, pace: Pace) -> Result<Self> {
        let kind = if scene.mimic().is_some() { scene.spacetime_title() } else { scene.spacetime.kind.name() };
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
        Ok(Self { from, to, pace })
    }

    /// The share of the proper time that has passed at `share` of the frames.
    fn share_of_time(&self, share: f64) -> f64 {
        /// Enough to reach round-off.
        const HALVINGS: usize = 60;
        if self.pace == Pace::Time || share <= 0.0 || share >= 1.0 {
            return share;
        }
        let angle = shadow_angle(self.from) * (1.0 - share) + shadow_angle(self.to) * share;
        let [mut inner, mut outer] = [self.to, self.from];
        for _ in 0..HALVINGS {
            let middle = (inner * outer).sqrt();
            *if shadow_angle(middle) > angle { &mut inner } else { &mut outer } = middle;
        }
        (self.from.powf(1.5) - outer.powf(1.5)) / (self.from.powf(1.5) - self.to.powf(1.5))
    }

    /// The proper time since the start, at `share` of the frames.
    pub fn time(&self, share: f64) -> f64 {
        self.share_of_time(share) * SQRT_2 / 3.0 * (self.from.powf(1.5) - self.to.powf(1.5))
    }

    /// Moves the camera from the start to where it is at `share` of the frames.
    pub fn advance(&self, scene: &mut Scene, share: f64) {
        let start = self.from.powf(1.5);
        let passed = self.share_of_time(share);
        let power = start * (1.0 - passed) + self.to.powf(1.5) * passed;
        // Round-off in the powers could otherwise take the radius just past either end.
        scene.camera.radius = power.powf(2.0 / 3.0).clamp(self.to, self.from);
        scene.camera.time += self.time(share);
        scene.camera.azimuth += (2.0 * SQRT_2 / 3.0 * scene.spacetime.spin * (1.0 / power - 1.0 / start)).to_degrees();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On the horizon cos θ = 23/31. At r = 3 a hoverer sees half the sky dark, so cos θ is the speed.
    #[test]
    fn the_shadow_has_its_known_angles() {
        assert!((shadow_angle(2.0).cos() - 23.0 / 31.0).abs() < 1e-12);
        assert!((shadow_angle(3.0).cos() - (2f64 / 3.0).sqrt()).abs() < 1e-12);
        assert!((shadow_angle(1e8) * 1e8 / 27f64.sqrt() - 1.0).abs() < 1e-3);
    }
}
