//! The metric and the Killing tensor.

use super::{Constants, Kind, MAX_RADIUS, MIN_RADIUS, bisect, check_angle, check_range};
use crate::spacetime::{Spacetime, SpacetimeKind};
use crate::{Error, Result};

/// The components of a tensor of rank two, in the order t, r, θ, φ.
pub type Tensor = [[f64; 4]; 4];

/// The mimic at one spin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    spin: f64,
}

impl Geometry {
    /// The mimic with J/m² = `spin`.
    pub fn new(spin: f64) -> Result<Self> {
        let limit = SpacetimeKind::Pglt.max_spin();
        check_range("spin", spin, -limit, limit).map(|()| Self { spin })
    }

    /// J/m².
    pub fn spin(self) -> f64 {
        self.spin
    }

    /// The same black hole, to render or to find its shadow.
    pub fn spacetime(self) -> Spacetime {
        Spacetime { kind: SpacetimeKind::Pglt, spin: self.spin }
    }

    /// The mimic in whose equator r moves as it does here in a plane at `tilt`: X holds J only as JL = J√C cos(tilt).
    pub(super) fn tilted(self, tilt: f64) -> Self {
        Self { spin: self.spin * sin_cos(tilt).1 }
    }

    /// ω = 2J/r³, the rate at which frames are dragged.
    pub fn frame_dragging(self, r: f64) -> f64 {
        2.0 * self.spin / r.powi(3)
    }

    /// g_ab (2.2).
    pub fn metric(self, r: f64, theta: f64) -> Tensor {
        let (v, omega, axial) = ((2.0 / r).sqrt(), self.frame_dragging(r), (r * theta.sin()).powi(2));
        [
            [2.0 / r - 1.0 + omega * omega * axial, v, 0.0, -omega * axial],
            [v, 1.0, 0.0, 0.0],
            [0.0, 0.0, r * r, 0.0],
            [-omega * axial, 0.0, 0.0, axial],
        ]
    }

    /// g^ab (2.3).
    pub fn inverse_metric(self, r: f64, theta: f64) -> Tensor {
        let (v, omega) = ((2.0 / r).sqrt(), self.frame_dragging(r));
        [
            [-1.0, v, 0.0, -omega],
            [v, 1.0 - 2.0 / r, 0.0, v * omega],
            [0.0, 0.0, r.powi(-2), 0.0],
            [-omega, v * omega, 0.0, (r * theta.sin()).powi(-2) - omega * omega],
        ]
    }

    /// K_ab (2.5).
    pub fn killing_tensor(self, r: f64, theta: f64) -> Tensor {
        let (omega, axial) = (self.frame_dragging(r), (r * r * theta.sin()).powi(2));
        [
            [omega * omega * axial, 0.0, 0.0, -omega * axial],
            [0.0; 4],
            [0.0, 0.0, r.powi(4), 0.0],
            [-omega * axial, 0.0, 0.0, axial],
        ]
    }

    /// K^ab (2.4), which is the same at every radius.
    pub fn raised_killing_tensor(self, theta: f64) -> Tensor {
        [[0.0; 4], [0.0; 4], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, theta.sin().powi(-2)]]
    }

    /// The radius of the ergosurface, where g_tt = 0: r³(r − 2) = 4J² sin²θ.
    pub fn ergosurface(self, theta: f64) -> f64 {
        let twist = (2.0 * self.spin * theta.sin()).powi(2);
        bisect(1.0, MAX_RADIUS, |r| r.powi(3) * (r - 2.0) >= twist)
    }

    /// ε, E, L and C (3.4 to 3.7) of the geodesic through a point with the tangent `velocity`. A timelike one is
    /// scaled to unit length, so `[1, dr/dt, dθ/dt, dφ/dt]` serves. One within 1e-10 of the light cone is null.
    pub fn constants(self, r: f64, theta: f64, velocity: [f64; 4]) -> Result<Constants> {
        check_range("r0", r, MIN_RADIUS, MAX_RADIUS)?;
        check_angle("theta0", theta)?;
        let [t_dot, r_dot, theta_dot, phi_dot] = velocity;
        let (v, omega, sin) = ((2.0 / r).sqrt(), self.frame_dragging(r), sin_cos(theta).0);
        // The components that the rain observer measures.
        let [outward, south, east] = [r_dot + v * t_dot, r * theta_dot, r * sin * (phi_dot - omega * t_dot)];
        let speed = outward.hypot(south).hypot(east) / t_dot;
        if !(t_dot > 0.0 && speed <= 1.0 + super::SLACK) {
            return Err(Error::input(format!(
                "the velocity {velocity:?} has the speed {speed} in the rain frame; it needs dt/dλ > 0 and a speed of \
                 at most 1"
            )));
        }
        let (kind, scale) = if speed >= 1.0 - super::SLACK {
            (Kind::Null, 1.0)
        } else {
            (Kind::Timelike, 1.0 / (t_dot * ((1.0 - speed) * (1.0 + speed)).sqrt()))
        };
        let ell = scale * r * sin * east;
        let carter = (scale * r * south.hypot(east)).powi(2);
        Constants::new(self, kind, scale * (t_dot - v * outward) + omega * ell, ell, carter)
    }
}

/// The sine and cosine, exact on the axis and in the equator.
pub(super) fn sin_cos(angle: f64) -> (f64, f64) {
    let exact = |value: f64| if value.abs() < f64::EPSILON * angle { 0.0 } else { value };
    (exact(angle.sin()), exact(angle.cos()))
}
