//! The four quantities that are conserved along a geodesic (section 3 of the paper).

use super::geometry::{Geometry, rain_speed};
use super::limits::{MAX_RADIUS, MIN_RADIUS, SLACK, check_angle, check_range};
use super::numeric::exact_sin_cos;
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
    /// ε = g_ab ẋ^a ẋ^b, the squared length of the velocity (3.3).
    pub fn epsilon(self) -> f64 {
        match self {
            Self::Timelike => -1.0,
            Self::Null => 0.0,
        }
    }

    /// The rest mass −ε, which is 1 for matter and 0 for light, and so is also its own square.
    pub(super) fn rest_mass(self) -> f64 {
        -self.epsilon()
    }
}

/// ε, E, L and C of a geodesic in one [`Geometry`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constants {
    pub(super) geometry: Geometry,
    pub(super) kind: Kind,
    pub(super) energy: f64,
    pub(super) angular_momentum: f64,
    pub(super) carter: f64,
    /// What is known beyond the constants, if the orbit was given by its radii.
    pub(super) shape: Option<Shape>,
}

/// Rounding E, L and C to `f64` blurs an orbit that is very wide or nearly spherical. When an orbit is given by its radii,
/// these sharper facts about it are kept beside the constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub periastron: f64,
    pub apastron: f64,
    /// E² + ε. A wide orbit's E is so near 1 that working this out from E would lose most of its digits.
    pub potential_at_infinity: f64,
}

impl Constants {
    /// The largest |E|.
    pub const MAX_ENERGY: f64 = 1e9;
    /// The largest C.
    pub const MAX_CARTER: f64 = 1e24;
    /// Light with E = C = 0 does not move at all, so it needs |E| or √C of at least this. Nothing is lost, since scaling
    /// both together only rescales λ.
    const MIN_LIGHT_MOMENTUM: f64 = 1e-9;
    /// A C that exceeds L² by no more than this share differs from it only by the rounding of the two.
    const CARTER_ROUNDING: f64 = 4.0 * f64::EPSILON;

    /// Refuses C < L², which no path has. E may be zero or negative.
    pub fn new(geometry: Geometry, kind: Kind, energy: f64, angular_momentum: f64, carter: f64) -> Result<Self> {
        let max_momentum = Self::MAX_CARTER.sqrt();
        check_range("energy", energy, -Self::MAX_ENERGY, Self::MAX_ENERGY)?;
        check_range("the angular momentum", angular_momentum, -max_momentum, max_momentum)?;
        check_range("carter", carter, 0.0, Self::MAX_CARTER)?;
        let least_carter = angular_momentum * angular_momentum;
        if carter < least_carter * (1.0 - SLACK) {
            return Err(Error::input(format!(
                "carter is {carter}, but every path has C ≥ L²: with the angular momentum {angular_momentum} it must \
                 be at least {least_carter}, or else |L| at most {}",
                carter.sqrt()
            )));
        }
        if kind == Kind::Null && energy.abs().max(carter.sqrt()) < Self::MIN_LIGHT_MOMENTUM {
            return Err(Error::input(format!(
                "energy is {energy:?} and carter is {carter:?}; light needs |E| or √C of at least {:?}",
                Self::MIN_LIGHT_MOMENTUM
            )));
        }
        // The tilt goes as √(C − L²), so a rounding error of 1e-16 in C would lift an equatorial orbit by 1e-8.
        let is_equatorial = carter <= least_carter * (1.0 + Self::CARTER_ROUNDING);
        let carter = if is_equatorial { least_carter } else { carter };
        Ok(Self { geometry, kind, energy, angular_momentum, carter, shape: None })
    }

    /// The spacetime.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Matter or light.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The energy E (3.1).
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The angular momentum L about the spin axis (3.2).
    pub fn angular_momentum(&self) -> f64 {
        self.angular_momentum
    }

    /// The Carter constant C (2.6), which is the square of the whole angular momentum.
    pub fn carter(&self) -> f64 {
        self.carter
    }

    /// θ* (3.9): the path keeps to θ* ≤ θ ≤ π − θ*. It is 0 if L = 0 and π/2 if L² = C > 0. With C = 0, θ is constant.
    pub fn critical_angle(&self) -> f64 {
        let about_axis = self.angular_momentum.abs();
        let across_axis = (self.carter - about_axis * about_axis).sqrt();
        about_axis.atan2(across_axis)
    }

    /// 2JL, the only form in which the spin enters the radial motion: W = E − 2JL/r³.
    pub(super) fn spin_coupling(&self) -> f64 {
        2.0 * self.geometry.spin() * self.angular_momentum
    }

    /// W = E − ωL at the radius `r`. Outside the horizon it is positive for a path that runs forwards in time.
    pub(super) fn corotating_energy(&self, r: f64) -> f64 {
        self.energy - self.spin_coupling() / r.powi(3)
    }
}

impl Geometry {
    /// ε, E, L and C (3.4 to 3.7) of the geodesic through a point with the tangent `velocity`. A timelike one is
    /// scaled to unit length, so `[1, dr/dt, dθ/dt, dφ/dt]` serves. One within 1e-10 of the light cone is null.
    pub fn constants(self, r: f64, theta: f64, velocity: [f64; 4]) -> Result<Constants> {
        check_range("r0", r, MIN_RADIUS, MAX_RADIUS)?;
        check_angle("theta0", theta)?;
        let [t_dot, r_dot, theta_dot, phi_dot] = velocity;
        let v = rain_speed(r);
        let omega = self.frame_dragging(r);
        let (sin_theta, _) = exact_sin_cos(theta);

        // The rain sees flat space, and its clock reads t. These are the components that it measures.
        let outward = r_dot + v * t_dot;
        let south = r * theta_dot;
        let east = r * sin_theta * (phi_dot - omega * t_dot);
        let speed = outward.hypot(south).hypot(east) / t_dot;
        if !(t_dot > 0.0 && speed <= 1.0 + SLACK) {
            return Err(Error::input(format!(
                "the velocity {velocity:?} has the speed {speed} in the rain frame; it needs dt/dλ > 0 and a speed of \
                 at most 1"
            )));
        }

        let kind = if speed >= 1.0 - SLACK { Kind::Null } else { Kind::Timelike };
        // Matter's velocity is scaled until ṫ is its Lorentz factor. Light's has no natural length.
        let scale = match kind {
            Kind::Timelike => 1.0 / (t_dot * ((1.0 - speed) * (1.0 + speed)).sqrt()),
            Kind::Null => 1.0,
        };
        let angular_momentum = scale * r * sin_theta * east;
        let carter = (scale * r * south.hypot(east)).powi(2);
        let energy = scale * (t_dot - v * outward) + omega * angular_momentum;
        Constants::new(self, kind, energy, angular_momentum, carter)
    }
}
