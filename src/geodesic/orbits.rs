//! Orbits given by their radii, and the special spherical ones.
//!
//! An orbit's tilt is the angle between its angular momentum and +z, so that L = √C cos(tilt): 0 is in the equator
//! towards +φ, π/2 is over the poles, and π is in the equator towards −φ.

use super::geometry::sin_cos;
use super::potential::Potential;
use super::{Constants, Geometry, Kind, MAX_RADIUS, bisect, check_angle, check_range};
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
        check_range("periastron", periastron, 2.0, MAX_RADIUS)?;
        check_range("apastron", apastron, periastron, MAX_RADIUS)?;
        check_angle("tilt", tilt)?;
        // Inside the separatrix both radii can be roots of X, but with a third between them.
        let swinging = |periastron: f64| {
            self.through(periastron, apastron, tilt).filter(|constants| {
                let potential = Potential::new(constants).expand(periastron);
                potential.terms[1] > 0.0 || potential.vanishes(1, 1.0) && potential.terms[2] > 0.0
            })
        };
        let isco = self.tilted(tilt).spacetime().isco();
        let found = if periastron == apastron || periastron >= isco {
            self.through(periastron, apastron, tilt)
        } else {
            swinging(periastron)
        };
        found.ok_or_else(|| {
            Error::input(if periastron == apastron {
                let least = self.photon_radius(tilt);
                format!(
                    "periastron is {periastron}; at this tilt a spherical orbit must lie outside light's, at {least}"
                )
            } else if apastron <= isco {
                format!(
                    "apastron is {apastron}; at this tilt it must lie outside the innermost stable orbit, at {isco}"
                )
            } else {
                let least = bisect(periastron, isco, |periastron| swinging(periastron).is_some());
                format!(
                    "periastron is {periastron}, from where the path would plunge; with this apastron and tilt it must \
                     be at least {least}"
                )
            })
        })
    }

    /// The spherical orbit of light at `tilt`, with E = 1.
    pub fn photon_orbit(self, tilt: f64) -> Result<SphericalOrbit> {
        check_angle("tilt", tilt)?;
        let radius = self.photon_radius(tilt);
        // From X = 0 alone, which is flat here, so that the rounding of the radius does not matter.
        let impact = radius.powi(3) / (2.0 * self.tilted(tilt).spin() + (radius.powi(3) * (radius - 2.0)).sqrt());
        let constants = Constants::new(self, Kind::Null, 1.0, impact * sin_cos(tilt).1, impact * impact)?;
        Ok(SphericalOrbit { radius, constants })
    }

    /// The innermost stable spherical orbit at `tilt`, a triple root of X. At a tilt of 0 it is the ISCO.
    pub fn innermost_stable_orbit(self, tilt: f64) -> Result<SphericalOrbit> {
        check_angle("tilt", tilt)?;
        let radius = self.tilted(tilt).spacetime().isco();
        Ok(SphericalOrbit { radius, constants: self.orbit(radius, radius, tilt)? })
    }

    /// The spherical orbit at `tilt` that has E = 1.
    pub fn marginally_bound_orbit(self, tilt: f64) -> Result<SphericalOrbit> {
        let bound = |r: f64| self.through(r, r, tilt).is_some_and(|constants| constants.energy <= 1.0);
        let radius = bisect(self.photon_radius(tilt), self.innermost_stable_orbit(tilt)?.radius, bound);
        // X = 0 at E = 1 is a quadratic in √C, and as for light it does not feel the rounding of the radius.
        let (u, drag) = (1.0 / radius, self.tilted(tilt).frame_dragging(radius));
        let reach = (drag * drag + 2.0 * u * ((radius - 2.0) * u.powi(3) - drag * drag)).sqrt();
        let momentum = 2.0 * u / (drag + reach);
        let constants = Constants::new(self, Kind::Timelike, 1.0, momentum * sin_cos(tilt).1, momentum * momentum)?;
        Ok(SphericalOrbit { radius, constants })
    }

    /// The root of r^(3/2) (r − 3) + 6J cos(tilt) √(r − 2).
    fn photon_radius(self, tilt: f64) -> f64 {
        let spin = self.tilted(tilt).spin();
        bisect(2.0, MAX_RADIUS, |r| r * r.sqrt() * (r - 3.0) + 6.0 * spin * (r - 2.0).sqrt() >= 0.0)
    }

    /// The constants for which both radii are roots of X, if there are any.
    ///
    /// At a root E = √C (ω cos(tilt) + n), where n² = f (1/C + u²). The divided difference of that between the two
    /// values of u must vanish, which fixes 1/C and stays exact as the radii meet.
    fn through(self, periastron: f64, apastron: f64, tilt: f64) -> Option<Constants> {
        let (plane, p, a) = (self.tilted(tilt), 1.0 / periastron, 1.0 / apastron);
        let n = |r: f64, inverse: f64| ((r - 2.0) / r * (inverse + r.powi(-2))).sqrt();
        let cubes = p * p + p * a + a * a;
        let slope = |inverse: f64| {
            2.0 * cubes * (plane.spin() * (n(periastron, inverse) + n(apastron, inverse)) - 1.0) + p + a - 2.0 * inverse
        };
        if slope(0.0) <= 0.0 || periastron <= 2.0 {
            return None;
        }
        let inverse = bisect(0.0, 1e30, |inverse| slope(inverse) <= 0.0);
        let momentum = inverse.sqrt().recip();
        let energy = momentum * (plane.frame_dragging(apastron) + n(apastron, inverse));
        let constants = Constants::new(self, Kind::Timelike, energy, momentum * sin_cos(tilt).1, 1.0 / inverse).ok()?;
        // X = 0 at the apastron gives E² − 1 without the subtraction.
        let rest = constants.polynomial()[..6].iter().fold(0.0, |sum, term| (sum + term) * a);
        Some(Constants { at_infinity: Some(-rest), apsides: Some([periastron, apastron]), ..constants })
    }
}
