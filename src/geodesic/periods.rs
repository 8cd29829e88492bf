//! The integrals over a radial cycle of a bound path.

use std::f64::consts::{PI, TAU};

use super::cell::Cell;
use super::motion::{Integrals, Motion};
use super::path::{Course, Geodesic, Row, Sequel};
use super::start::Radial;

/// The complete integrals (4.38, 4.39) over one whole radial cycle, out and back.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Periods {
    /// The periastron.
    pub r_min: f64,
    /// The apastron.
    pub r_max: f64,
    /// The period of r(λ): twice the paper's Δλ (4.17).
    pub affine: f64,
    /// The period of r(t): the paper's T (4.25).
    pub time: f64,
    /// The part of `time` spent rising (4.22).
    pub time_up: f64,
    /// The part of `time` spent falling (4.24).
    pub time_down: f64,
    /// ∫ √C/r² dλ: twice the paper's Δ(phase) (4.33).
    pub phase: f64,
    /// How far the periastron moves on from the node, within the orbit's plane: `phase` − 2π.
    pub periastron_advance: f64,
    /// How far the node moves towards +φ: ∫ ω dt.
    pub nodal_precession: f64,
}

/// How a bound path swings between its turning points.
enum Oscillation<'a> {
    /// These rows of the path's table make one cycle.
    Finite(&'a [Row]),
    /// The path is a stable spherical orbit. Disturbed a little, it would swing harmonically with nearly this `motion`.
    Small {
        motion: Motion,
        /// The affine length from one turning point to the other.
        half_period: f64,
    },
}

/// The cells of a `cycle` that the path crosses in the way `radial`.
fn half_cycle(cycle: &[Row], radial: Radial) -> impl Iterator<Item = &Cell> {
    cycle.iter().map(|row| &row.cell).filter(move |cell| cell.radial == radial)
}

impl Geodesic {
    /// The periods of a bound path. For a stable spherical orbit they are those of a small oscillation about it.
    pub fn periods(&self) -> Option<Periods> {
        let constants = self.constants();
        let oscillation = self.oscillation()?;
        let half = |radial: Radial| match oscillation {
            Oscillation::Finite(cycle) => {
                half_cycle(cycle, radial).fold(Integrals::default(), |sum, cell| sum + cell.gain(constants))
            }
            Oscillation::Small { motion, half_period } => motion.rates() * half_period,
        };
        let rising = half(Radial::Out);
        let falling = half(Radial::In);
        let whole = rising + falling;
        let phase = constants.carter.sqrt() * whole.phase_per_momentum;
        Some(Periods {
            r_min: self.launch.inner?.radius,
            r_max: self.launch.outer?.radius,
            affine: whole.lambda,
            time: whole.t,
            time_up: rising.t,
            time_down: falling.t,
            phase,
            periastron_advance: phase - TAU,
            nodal_precession: constants.geometry.spin() * whole.drag_per_spin,
        })
    }

    /// ∫ dr/(rⁿ√X) from the periastron to the apastron (4.41), for a path that has [`periods`](Self::periods).
    pub fn moment(&self, n: u8) -> Option<f64> {
        let n = i32::from(n);
        Some(match self.oscillation()? {
            Oscillation::Finite(cycle) => {
                half_cycle(cycle, Radial::Out).map(|cell| cell.moment(self.constants(), n)).sum()
            }
            Oscillation::Small { motion, half_period } => half_period * motion.r.powi(-n),
        })
    }

    fn oscillation(&self) -> Option<Oscillation<'_>> {
        match self.sequel {
            Sequel::Cycle { first_row } => Some(Oscillation::Finite(&self.table[first_row..])),
            // A triple root has no restoring force, and so no period.
            Sequel::Sphere(motion) if self.course() == Course::Spherical && self.launch.inner?.multiplicity == 2 => {
                // ṙ² = X gives r̈ = X′/2, so the square of the angular frequency is −X″/2. At a double root, X″/2 is the
                // second term of the series of r⁶X, over r⁶. If the square is negative, the orbit is unstable.
                let frequency_squared = -self.constants().expand(motion.r).terms[2] / motion.r.powi(6);
                (frequency_squared > 0.0)
                    .then(|| Oscillation::Small { motion, half_period: PI / frequency_squared.sqrt() })
            }
            Sequel::Sphere(_) | Sequel::Singularity | Sequel::Infinity => None,
        }
    }
}
