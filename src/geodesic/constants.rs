//! The four conserved quantities.

use super::potential::Potential;
use super::{Geometry, Root, SLACK, check_range};
use crate::{Error, Result};

named_enum! {
    /// What follows a geodesic.
    pub enum Kind {
        /// Matter: ε = −1, and λ is its proper time.
        #[default]
        Timelike = "timelike",
        /// Light: ε = 0.
        Null = "null",
    }
}

impl Kind {
    /// ε = g_ab ẋ^a ẋ^b.
    pub fn epsilon(self) -> f64 {
        match self {
            Self::Timelike => -1.0,
            Self::Null => 0.0,
        }
    }
}

/// ε, E, L and C of a geodesic in one [`Geometry`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constants {
    pub(super) geometry: Geometry,
    pub(super) kind: Kind,
    pub(super) energy: f64,
    pub(super) ell: f64,
    pub(super) carter: f64,
    /// E² + ε, where it is known to more digits than E holds, as for a wide orbit given by its radii.
    pub(super) at_infinity: Option<f64>,
    /// Two roots of X, where they are known better than the rounded constants fix them.
    pub(super) apsides: Option<[f64; 2]>,
}

impl Constants {
    /// The largest |E|.
    pub const MAX_ENERGY: f64 = 1e9;
    /// The largest C.
    pub const MAX_CARTER: f64 = 1e24;
    /// Light needs |E| or √C of at least this.
    const FAINTEST: f64 = 1e-9;

    /// Refuses C < L², which no path has. E may be zero or negative.
    pub fn new(geometry: Geometry, kind: Kind, energy: f64, angular_momentum: f64, carter: f64) -> Result<Self> {
        let (ell, most) = (angular_momentum, Self::MAX_CARTER.sqrt());
        check_range("energy", energy, -Self::MAX_ENERGY, Self::MAX_ENERGY)?;
        check_range("the angular momentum", ell, -most, most)?;
        check_range("carter", carter, 0.0, Self::MAX_CARTER)?;
        let least = ell * ell;
        if carter < least * (1.0 - SLACK) {
            return Err(Error::input(format!(
                "carter is {carter}, but every path has C ≥ L²: with the angular momentum {ell} it must be at least \
                 {least}, or else |L| at most {}",
                carter.sqrt()
            )));
        }
        if kind == Kind::Null && energy.abs().max(carter.sqrt()) < Self::FAINTEST {
            return Err(Error::input(format!(
                "energy is {energy:?} and carter is {carter:?}; light needs |E| or √C of at least {:?}",
                Self::FAINTEST
            )));
        }
        // The tilt goes as √(C − L²), so a rounding error would lift an equatorial orbit by 1e-8.
        let carter = if carter <= least * (1.0 + 4.0 * f64::EPSILON) { least } else { carter };
        Ok(Self { geometry, kind, energy, ell, carter, at_infinity: None, apsides: None })
    }

    /// The spacetime.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Matter or light.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// E (3.1).
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// L (3.2).
    pub fn angular_momentum(&self) -> f64 {
        self.ell
    }

    /// The Carter constant C (2.6), which is the square of the whole angular momentum.
    pub fn carter(&self) -> f64 {
        self.carter
    }

    /// θ* (3.9): the path keeps to θ* ≤ θ ≤ π − θ*. It is 0 if L = 0 and π/2 if L² = C > 0. With C = 0, θ is constant.
    pub fn critical_angle(&self) -> f64 {
        self.ell.abs().atan2((self.carter - self.ell * self.ell).sqrt())
    }

    /// X(r) = (dr/dλ)² (4.8).
    pub fn potential(&self, r: f64) -> f64 {
        Potential::new(self).expand(r).terms[0] / r.powi(6)
    }

    /// X at infinity, E² + ε (4.9). Matter is bound where it is negative.
    pub fn potential_at_infinity(&self) -> f64 {
        let mass = -self.kind.epsilon();
        self.at_infinity.unwrap_or((self.energy - mass) * (self.energy + mass))
    }

    /// The coefficients of r⁶X from r⁰ to r⁶ (4.10). The last is 0 for a marginally bound path, which leaves a quintic
    /// (4.11).
    pub fn polynomial(&self) -> [f64; 7] {
        let (twist, carter) = (self.twist(), self.carter);
        let cubic = 2.0 * (carter - self.energy * twist);
        [twist * twist, 0.0, 0.0, cubic, -carter, -2.0 * self.kind.epsilon(), self.potential_at_infinity()]
    }

    /// The real roots of X in rising order, negative ones too. Roots count as one multiple root only if the rounding of
    /// the constants to `f64` could join them.
    pub fn roots(&self) -> Vec<Root> {
        let potential = Potential::new(self);
        let negative = potential.roots(-1.0).0.into_iter().rev().map(|root| Root { radius: -root.radius, ..root });
        negative.chain(potential.roots(1.0).0).collect()
    }

    /// 2JL.
    pub(super) fn twist(&self) -> f64 {
        2.0 * self.geometry.spin() * self.ell
    }

    /// W = E − ωL.
    pub(super) fn local_energy(&self, r: f64) -> f64 {
        self.energy - self.twist() / r.powi(3)
    }
}
