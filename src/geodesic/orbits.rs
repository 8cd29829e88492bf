//! Orbits given by their radii, and the special spherical ones.
//!
//! An orbit's tilt is the angle between its angular momentum and +z, so that L = √C cos(tilt): 0 is in the equator
//! towards +φ, π/2 is over the poles, and π is in the equator towards −φ.

use super::constants::{Constants, Kind, Shape};
use super::geometry::{Geometry, HORIZON};
use super::limits::{MAX_RADIUS, check_angle, check_range};
use super::numeric::{bisect, exact_sin_cos};
use super::sextic::DEGREE;
use crate::{Error, Result};

/// An orbit of constant radius. In the equator it is a circle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SphericalOrbit {
    /// Its radius.
    pub radius: f64,
    /// Its constants.
    pub constants: Constants,
}

impl Geometry {
    /// The constants of matter that swings between two radii in a plane at `tilt` to the equator, from 0 (towards +φ)
    /// to π (towards −φ). Equal radii give a spherical orbit, stable or not.
    pub fn orbit(self, periastron: f64, apastron: f64, tilt: f64) -> Result<Constants> {
        check_range("periastron", periastron, HORIZON, MAX_RADIUS)?;
        check_range("apastron", apastron, periastron, MAX_RADIUS)?;
        check_angle("tilt", tilt)?;
        let found = if periastron == apastron || periastron >= self.innermost_stable_radius(tilt) {
            self.constants_with_roots(periastron, apastron, tilt)
        } else {
            self.constants_that_swing(periastron, apastron, tilt)
        };
        found.ok_or_else(|| self.no_such_orbit(periastron, apastron, tilt))
    }

    /// The spherical orbit of light at `tilt`, with E = 1.
    pub fn photon_orbit(self, tilt: f64) -> Result<SphericalOrbit> {
        check_angle("tilt", tilt)?;
        let radius = self.photon_radius(tilt);
        // √C is found from X = 0 and not from X′ = 0. X is flat here, so the rounding of the radius does not affect it.
        let spin = self.equatorial_equivalent(tilt).spin();
        let momentum = radius.powi(3) / (2.0 * spin + (radius.powi(3) * (radius - HORIZON)).sqrt());
        self.sphere_of_unit_energy(Kind::Null, radius, momentum, tilt)
    }

    /// The innermost stable spherical orbit at `tilt`, a triple root of X. At a tilt of 0 it is the ISCO.
    pub fn innermost_stable_orbit(self, tilt: f64) -> Result<SphericalOrbit> {
        check_angle("tilt", tilt)?;
        let radius = self.innermost_stable_radius(tilt);
        Ok(SphericalOrbit { radius, constants: self.orbit(radius, radius, tilt)? })
    }

    /// The spherical orbit at `tilt` that has E = 1.
    pub fn marginally_bound_orbit(self, tilt: f64) -> Result<SphericalOrbit> {
        // The energy of a spherical orbit falls from infinity at light's orbit to below 1 at the innermost stable one.
        let is_bound = |r: f64| self.constants_with_roots(r, r, tilt).is_some_and(|constants| constants.energy <= 1.0);
        let radius = bisect(self.photon_radius(tilt), self.innermost_stable_orbit(tilt)?.radius, is_bound);

        // As for light, √C is found from X = 0. With E = 1 and u = 1/r, that is (ω² − fu²) C − 2ω√C + 2u = 0.
        let u = 1.0 / radius;
        let omega = self.equatorial_equivalent(tilt).frame_dragging(radius);
        let discriminant = omega * omega + 2.0 * u * ((radius - HORIZON) * u.powi(3) - omega * omega);
        let momentum = 2.0 * u / (omega + discriminant.sqrt());
        self.sphere_of_unit_energy(Kind::Timelike, radius, momentum, tilt)
    }

    /// The spherical orbit that has E = 1 and the whole angular momentum √C = `momentum`.
    fn sphere_of_unit_energy(self, kind: Kind, radius: f64, momentum: f64, tilt: f64) -> Result<SphericalOrbit> {
        let (_, cos_tilt) = exact_sin_cos(tilt);
        let constants = Constants::new(self, kind, 1.0, momentum * cos_tilt, momentum * momentum)?;
        Ok(SphericalOrbit { radius, constants })
    }

    fn innermost_stable_radius(self, tilt: f64) -> f64 {
        self.equatorial_equivalent(tilt).spacetime().isco()
    }

    /// The radius of light's spherical orbit, where X = X′ = 0 gives r^(3/2) (r − 3) + 6J cos(tilt) √(r − 2) = 0.
    fn photon_radius(self, tilt: f64) -> f64 {
        let spin = self.equatorial_equivalent(tilt).spin();
        bisect(HORIZON, MAX_RADIUS, |r| r * r.sqrt() * (r - 3.0) + 6.0 * spin * (r - HORIZON).sqrt() >= 0.0)
    }

    /// The error for radii that no orbit has, with the limit that they break.
    fn no_such_orbit(self, periastron: f64, apastron: f64, tilt: f64) -> Error {
        let isco = self.innermost_stable_radius(tilt);
        Error::input(if periastron == apastron {
            let least = self.photon_radius(tilt);
            format!("periastron is {periastron}; at this tilt a spherical orbit must lie outside light's, at {least}")
        } else if apastron <= isco {
            format!("apastron is {apastron}; at this tilt it must lie outside the innermost stable orbit, at {isco}")
        } else {
            let least = bisect(periastron, isco, |trial| self.constants_that_swing(trial, apastron, tilt).is_some());
            format!(
                "periastron is {periastron}, from where the path would plunge; with this apastron and tilt it must be at \
                 least {least}"
            )
        })
    }

    /// The constants of matter that swings between the two radii, if there are any.
    ///
    /// With too low a periastron both radii can be roots of X, but with a third root between them, so that a path from
    /// the lower one plunges. X must therefore rise outwards from the periastron. On the border between the two cases
    /// its slope is 0, and its curvature decides.
    fn constants_that_swing(self, periastron: f64, apastron: f64, tilt: f64) -> Option<Constants> {
        self.constants_with_roots(periastron, apastron, tilt).filter(|constants| {
            let series = constants.expand(periastron);
            let [_, slope, curvature, ..] = series.terms;
            slope > 0.0 || (series.vanishes(1) && curvature > 0.0)
        })
    }

    /// The constants of matter for which both radii are roots of X, if there are any.
    ///
    /// With u = 1/r, X = 0 says that E = √C (2J cos(tilt) u³ + n), where n² = f (1/C + u²). Both radii must give the same
    /// E, which fixes 1/C. But the plain difference of the two vanishes for any C as the radii meet. So the factor
    /// (u₁ − u₂)/(n₁ + n₂) is divided out of it by hand, and what is left also serves for a spherical orbit.
    fn constants_with_roots(self, periastron: f64, apastron: f64, tilt: f64) -> Option<Constants> {
        /// The search for 1/C ends here, far beyond the value for any orbit.
        const MAX_INVERSE_CARTER: f64 = 1e30;

        let equivalent = self.equatorial_equivalent(tilt);
        let u1 = 1.0 / periastron;
        let u2 = 1.0 / apastron;
        // This is (u₁³ − u₂³)/(u₁ − u₂).
        let cubes = u1 * u1 + u1 * u2 + u2 * u2;
        let n = |r: f64, inverse_carter: f64| ((r - HORIZON) / r * (inverse_carter + r.powi(-2))).sqrt();
        let mismatch = |inverse_carter: f64| {
            let n_sum = n(periastron, inverse_carter) + n(apastron, inverse_carter);
            2.0 * cubes * (equivalent.spin() * n_sum - 1.0) + u1 + u2 - 2.0 * inverse_carter
        };
        // The mismatch ends negative as 1/C grows. If it starts so, not even an infinite C holds the path out.
        if mismatch(0.0) <= 0.0 || periastron <= HORIZON {
            return None;
        }
        let inverse_carter = bisect(0.0, MAX_INVERSE_CARTER, |trial| mismatch(trial) <= 0.0);

        let momentum = inverse_carter.sqrt().recip();
        let energy = momentum * (equivalent.frame_dragging(apastron) + n(apastron, inverse_carter));
        let (_, cos_tilt) = exact_sin_cos(tilt);
        let constants = Constants::new(self, Kind::Timelike, energy, momentum * cos_tilt, 1.0 / inverse_carter).ok()?;

        // X is E² − 1 plus terms in powers of u, and is 0 at the apastron. That gives E² − 1 without the subtraction.
        let terms_in_u = constants.polynomial()[..DEGREE].iter().fold(0.0, |sum, term| (sum + term) * u2);
        let shape = Shape { periastron, apastron, potential_at_infinity: -terms_in_u };
        Some(Constants { shape: Some(shape), ..constants })
    }
}
