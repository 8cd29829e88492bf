//! The ways in which a user can ask for a path.

use std::f64::consts::FRAC_PI_2;

use super::constants::{Constants, Kind};
use super::geometry::Geometry;
use super::path::Geodesic;
use super::start::{Polar, Radial, Start};
use crate::{Error, Result};

/// Light that is given by its impact parameter starts at this many times that distance, and no nearer than this radius.
/// Its path is nearly straight there.
const FAR_IMPACTS: f64 = 10.0;
const FAR_RADIUS: f64 = 50.0;

named_enum! {
    /// A spherical orbit that has a name.
    pub enum NamedOrbit {
        /// The orbit of light.
        #[default]
        Photon = "photon",
        /// The marginally bound orbit, with E = 1.
        Marginal = "marginal",
        /// The innermost stable orbit.
        Isco = "isco",
    }
}

/// A path as a user describes it. Exactly one of `energy`, `periastron`, `orbit`, `impact_parameter` and `velocity` is
/// given, with whatever goes with that one. Angles are in radians.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Request {
    /// E. It needs `r0`.
    pub energy: Option<f64>,
    /// Whether a path that is given by its energy is of matter, as it is by default, or of light.
    pub kind: Option<Kind>,
    /// L, which is 0 by default.
    pub angular_momentum: Option<f64>,
    /// C, which is L² by default and then keeps the path in the equator.
    pub carter: Option<f64>,
    /// The least radius of a bound orbit.
    pub periastron: Option<f64>,
    /// Its greatest radius, which is the same by default.
    pub apastron: Option<f64>,
    /// An orbit by its name.
    pub orbit: Option<NamedOrbit>,
    /// √C/E of light that comes from afar. A negative one turns the other way.
    pub impact_parameter: Option<f64>,
    /// The angle from +z to the angular momentum of any of the last three. It is 0 by default.
    pub tilt: Option<f64>,
    /// Any multiple of dt, dr, dθ and dφ at the start. It needs `r0`.
    pub velocity: Option<[f64; 4]>,
    /// The first radius. By default it is the periastron, the named orbit's radius, or far out for light.
    pub r0: Option<f64>,
    /// The first θ, which is in the equator by default.
    pub theta0: Option<f64>,
    /// Whether r first falls or rises.
    pub radial: Option<Radial>,
    /// Whether the path first heads north or south.
    pub polar: Option<Polar>,
}

impl Request {
    /// The path that is asked for in this `geometry`.
    pub fn path(&self, geometry: Geometry) -> Result<Geodesic> {
        self.check()?;
        let theta = self.theta0.unwrap_or(FRAC_PI_2);
        if let (Some(velocity), Some(r)) = (self.velocity, self.r0) {
            return Geodesic::new(geometry.constants(r, theta, velocity)?, Start::along(r, theta, velocity));
        }
        let (constants, usual_radius) = self.constants(geometry)?;
        let mut start = Start::new(self.r0.unwrap_or(usual_radius), theta);
        start.radial = self.radial.unwrap_or_default();
        start.polar = self.polar.unwrap_or_default();
        Geodesic::new(constants, start)
    }

    /// Refuses a request that gives its path in no way or in two, or has a setting that its way makes no use of.
    fn check(&self) -> Result<()> {
        let ways: [(&str, bool, &[&str]); 5] = [
            ("energy", self.energy.is_some(), &["kind", "angular_momentum", "carter", "radial", "polar"]),
            ("periastron", self.periastron.is_some(), &["apastron", "tilt", "radial", "polar"]),
            ("orbit", self.orbit.is_some(), &["tilt", "radial", "polar"]),
            ("impact_parameter", self.impact_parameter.is_some(), &["kind", "tilt", "radial", "polar"]),
            ("velocity", self.velocity.is_some(), &[]),
        ];
        let [(way, _, uses)] = Vec::from_iter(ways.into_iter().filter(|(_, is_given, _)| *is_given))[..] else {
            let names = ways.map(|(name, ..)| name).join(", ");
            return Err(Error::input(format!("a path needs exactly one of {names}")));
        };
        let details = [
            ("kind", self.kind.is_some()),
            ("angular_momentum", self.angular_momentum.is_some()),
            ("carter", self.carter.is_some()),
            ("apastron", self.apastron.is_some()),
            ("tilt", self.tilt.is_some()),
            ("radial", self.radial.is_some()),
            ("polar", self.polar.is_some()),
        ];
        if let Some((idle, _)) = details.iter().find(|(name, is_given)| *is_given && !uses.contains(name)) {
            return Err(Error::input(format!("{idle} does not go with {way}; leave it out")));
        }
        if self.r0.is_none() && (self.energy.is_some() || self.velocity.is_some()) {
            return Err(Error::input(format!("a path that is given by its {way} needs r0, its first radius")));
        }
        Ok(())
    }

    /// The constants of a path that is not given by its velocity, and the radius at which it starts unless `r0` says.
    fn constants(&self, geometry: Geometry) -> Result<(Constants, f64)> {
        let tilt = self.tilt.unwrap_or(0.0);
        if let (Some(energy), Some(r)) = (self.energy, self.r0) {
            let ell = self.angular_momentum.unwrap_or(0.0);
            let carter = self.carter.unwrap_or(ell * ell);
            return Ok((Constants::new(geometry, self.kind.unwrap_or_default(), energy, ell, carter)?, r));
        }
        if let Some(periastron) = self.periastron {
            return Ok((geometry.orbit(periastron, self.apastron.unwrap_or(periastron), tilt)?, periastron));
        }
        if let Some(impact) = self.impact_parameter {
            if self.kind == Some(Kind::Timelike) {
                return Err(Error::input(
                    "--impact-parameter is for light; give matter its --energy, --angular-momentum and --carter",
                ));
            }
            let far = (FAR_IMPACTS * impact.abs()).max(FAR_RADIUS);
            return Ok((Constants::new(geometry, Kind::Null, 1.0, impact * tilt.cos(), impact * impact)?, far));
        }
        let orbit = match self.orbit.unwrap_or_default() {
            NamedOrbit::Photon => geometry.photon_orbit(tilt),
            NamedOrbit::Marginal => geometry.marginally_bound_orbit(tilt),
            NamedOrbit::Isco => geometry.innermost_stable_orbit(tilt),
        }?;
        Ok((orbit.constants, orbit.radius))
    }
}
