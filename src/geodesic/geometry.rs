//! The metric and the Killing tensor.

use super::limits::{MAX_RADIUS, check_range};
use super::numeric::{bisect, exact_sin_cos};
use crate::Result;
use crate::spacetime::{Spacetime, SpacetimeKind};

/// The radius of the horizon, which is the same at every spin.
pub(super) const HORIZON: f64 = 2.0;

/// v = √(2/r), the speed at which the rain falls through the radius `r`.
pub(super) fn rain_speed(r: f64) -> f64 {
    (2.0 / r).sqrt()
}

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

    /// The spin J/m².
    pub fn spin(self) -> f64 {
        self.spin
    }

    /// The same black hole, to render or to find its shadow.
    pub fn spacetime(self) -> Spacetime {
        Spacetime { kind: SpacetimeKind::Pglt, spin: self.spin }
    }

    /// The mimic whose equatorial orbits have the same radial motion as this one's orbits at `tilt`.
    ///
    /// X holds the spin only in the product JL = J√C cos(tilt). So tilting an orbit does to r what scaling the spin by
    /// cos(tilt) does, and every result for the equator serves for any plane.
    pub(super) fn equatorial_equivalent(self, tilt: f64) -> Self {
        let (_, cos_tilt) = exact_sin_cos(tilt);
        Self { spin: self.spin * cos_tilt }
    }

    /// ω = 2J/r³, the rate at which frames are dragged.
    pub fn frame_dragging(self, r: f64) -> f64 {
        2.0 * self.spin / r.powi(3)
    }

    /// The metric g_ab (2.2).
    pub fn metric(self, r: f64, theta: f64) -> Tensor {
        let v = rain_speed(r);
        let omega = self.frame_dragging(r);
        let g_phi_phi = (r * theta.sin()).powi(2);
        [
            [2.0 / r - 1.0 + omega * omega * g_phi_phi, v, 0.0, -omega * g_phi_phi],
            [v, 1.0, 0.0, 0.0],
            [0.0, 0.0, r * r, 0.0],
            [-omega * g_phi_phi, 0.0, 0.0, g_phi_phi],
        ]
    }

    /// The inverse metric g^ab (2.3).
    pub fn inverse_metric(self, r: f64, theta: f64) -> Tensor {
        let v = rain_speed(r);
        let omega = self.frame_dragging(r);
        [
            [-1.0, v, 0.0, -omega],
            [v, 1.0 - 2.0 / r, 0.0, v * omega],
            [0.0, 0.0, r.powi(-2), 0.0],
            [-omega, v * omega, 0.0, (r * theta.sin()).powi(-2) - omega * omega],
        ]
    }

    /// The Killing tensor K_ab (2.5). Its contraction with a path's velocity is the Carter constant.
    pub fn killing_tensor(self, r: f64, theta: f64) -> Tensor {
        let omega = self.frame_dragging(r);
        let k_phi_phi = (r * r * theta.sin()).powi(2);
        [
            [omega * omega * k_phi_phi, 0.0, 0.0, -omega * k_phi_phi],
            [0.0; 4],
            [0.0, 0.0, r.powi(4), 0.0],
            [-omega * k_phi_phi, 0.0, 0.0, k_phi_phi],
        ]
    }

    /// The raised Killing tensor K^ab (2.4), which is the same at every radius.
    pub fn raised_killing_tensor(self, theta: f64) -> Tensor {
        [[0.0; 4], [0.0; 4], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, theta.sin().powi(-2)]]
    }

    /// The radius of the ergosurface, where g_tt = 0: r³(r − 2) = 4J² sin²θ.
    pub fn ergosurface(self, theta: f64) -> f64 {
        let spin_term = (2.0 * self.spin * theta.sin()).powi(2);
        // The search leaves out its lower end, so it starts inside the horizon, which is the answer at the poles.
        bisect(0.5 * HORIZON, MAX_RADIUS, |r| r.powi(3) * (r - HORIZON) >= spin_term)
    }
}
