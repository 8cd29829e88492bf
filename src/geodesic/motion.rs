//! How fast r and t change at one radius, and the integrals that grow with them.

use std::iter::repeat_n;
use std::ops::{Add, Mul, Sub};

use super::constants::Constants;
use super::geometry::{HORIZON, rain_speed};
use super::potential::NEIGHBOURHOOD;
use super::roots::Root;
use super::sextic::{Sextic, divide_out, evaluate, multiply_in};
use super::start::Radial;

/// The four integrals along a stretch of a path, from which all but r follows. None of them can decrease.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Integrals {
    /// The affine length (4.16).
    pub lambda: f64,
    /// The Killing time (4.20).
    pub t: f64,
    /// ∫ dλ/r², which is the phase (4.32) over √C.
    pub phase_per_momentum: f64,
    /// ∫ 2 dt/r³, which is the drag ∫ ω dt over J.
    pub drag_per_spin: f64,
}

impl Integrals {
    /// Whether any integral differs from that of `other` by more than this `share` of itself.
    pub fn differs_from(self, other: Self, share: f64) -> bool {
        let differs = |ours: f64, theirs: f64| (ours - theirs).abs() > share * ours;
        differs(self.lambda, other.lambda)
            || differs(self.t, other.t)
            || differs(self.phase_per_momentum, other.phase_per_momentum)
            || differs(self.drag_per_spin, other.drag_per_spin)
    }
}

impl Add for Integrals {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            lambda: self.lambda + other.lambda,
            t: self.t + other.t,
            phase_per_momentum: self.phase_per_momentum + other.phase_per_momentum,
            drag_per_spin: self.drag_per_spin + other.drag_per_spin,
        }
    }
}

impl Sub for Integrals {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Integrals {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            lambda: factor * self.lambda,
            t: factor * self.t,
            phase_per_momentum: factor * self.phase_per_momentum,
            drag_per_spin: factor * self.drag_per_spin,
        }
    }
}

/// A radius, with the rates at which r and t change there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    pub r: f64,
    pub r_dot: f64,
    pub t_dot: f64,
}

impl Motion {
    /// What the integrals gain in a unit of λ.
    pub fn rates(self) -> Integrals {
        Integrals {
            lambda: 1.0,
            t: self.t_dot,
            phase_per_momentum: self.r.powi(-2),
            drag_per_spin: 2.0 * self.t_dot / self.r.powi(3),
        }
    }
}

/// A radius from which nearby radii are measured, with the Taylor series of r⁶X about it.
///
/// Near a root, X worked out from r is mostly rounding noise. Worked out from a small offset by one fixed series, it is
/// smooth, and the offset can be far finer than r itself could show.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub radius: f64,
    terms: Sextic,
}

impl Anchor {
    /// The anchor at `radius`, for constants whose X has these `roots`.
    ///
    /// Rounding moves close roots by far more than it moves X, and differently about each anchor, so the anchors would
    /// disagree on where a path turns. The neighbouring roots are therefore divided out of the series, which drops the
    /// noise as a remainder, and multiplied in again.
    pub fn new(constants: &Constants, radius: f64, roots: &[Root]) -> Self {
        let offsets = roots.iter().flat_map(|root| repeat_n(root.radius - radius, root.multiplicity));
        let mut offsets: Vec<f64> = offsets.filter(|offset| offset.abs() < NEIGHBOURHOOD * radius).collect();
        // Division is most accurate with the smallest root first.
        offsets.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        let quotient = offsets.iter().copied().fold(constants.expand(radius).terms, divide_out);
        Self { radius, terms: offsets.iter().copied().fold(quotient, multiply_in) }
    }

    /// The motion (4.4, 4.5) at `offset` from the anchor.
    pub fn motion(&self, constants: &Constants, offset: f64, radial: Radial) -> Motion {
        let r = self.radius + offset;
        let potential = evaluate(self.terms, offset).abs() / r.powi(6);
        let r_dot = radial.sign() * potential.sqrt();

        // The offset is added last, so that f keeps its digits beside the horizon.
        let f = (self.radius - HORIZON + offset) / r;
        let v = rain_speed(r);
        let barrier = constants.carter / (r * r) - constants.kind.epsilon();
        // E − ωL loses its digits where it is small. Outside the horizon W is positive, so X = W² − f × barrier gives it
        // from a sum of positive terms.
        let w = if f > 0.0 { (potential + f * barrier).sqrt() } else { constants.corotating_energy(r) };

        // The paper's ṫ = (W + vṙ)/f is 0/0 where a path falls through the horizon. Multiplying above and below by
        // W − vṙ cancels f, and gives a form in which all terms have one sign for such a path.
        let falls_with_positive_w = w * r_dot <= 0.0 && w >= 0.0;
        let t_dot =
            if falls_with_positive_w { (w * w + v * v * barrier) / (w - v * r_dot) } else { (w + v * r_dot) / f };
        Motion { r, r_dot, t_dot }
    }
}
