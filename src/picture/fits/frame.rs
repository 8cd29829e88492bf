//! Systems of coordinates on the sky, and how each lies in that of J2000 right ascension and declination.

use glam::{DMat2, DMat3, DVec2, DVec3};

use crate::file::fits::Header;
use crate::{Error, Result};

/// The north pole of the Galaxy in J2000 (Hipparcos catalogue, volume 1, section 1.5.3).
const GALACTIC_POLE: Place = Place { longitude: 192.85948, latitude: 27.12825 };
/// The galactic longitude at which the Galaxy's plane crosses the equator northwards, from the same source.
const GALACTIC_NODE: f64 = 32.93192;

/// A point on the sky, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub(super) longitude: f64,
    pub(super) latitude: f64,
}

impl Place {
    fn towards(direction: DVec3) -> Self {
        Self {
            longitude: direction.y.atan2(direction.x).to_degrees().rem_euclid(360.0),
            latitude: direction.z.atan2(direction.truncate().length()).to_degrees(),
        }
    }

    /// The unit vectors towards the point, east from it and north from it, as the columns of a matrix.
    fn triad(self) -> DMat3 {
        DMat3::from_rotation_z(self.longitude.to_radians()) * DMat3::from_rotation_y(-self.latitude.to_radians())
    }
}

/// A system of longitude and latitude.
pub(super) struct Frame {
    /// Its name for the user, unless it is J2000 itself.
    pub(super) name: Option<String>,
    /// Takes a vector's components in this system to those in J2000.
    to_j2000: DMat3,
}

/// The middle of an image, as J2000 sees it.
pub(super) struct Pointing {
    pub(super) middle: Place,
    /// The position angle there of the north that the image's axes go by, in degrees east of J2000's.
    pub(super) north: f64,
}

impl Frame {
    /// The system whose longitude has this name in a CTYPE card: `RA`, `GLON` or `ELON`.
    pub(super) fn read(header: &Header, longitude: &str) -> Result<Self> {
        if longitude == "GLON" {
            // The galactic equator crosses ours 90° east of its pole, tilted by the pole's distance from ours.
            let to_j2000 = DMat3::from_rotation_z((GALACTIC_POLE.longitude + 90.0).to_radians())
                * DMat3::from_rotation_x((90.0 - GALACTIC_POLE.latitude).to_radians())
                * DMat3::from_rotation_z(-GALACTIC_NODE.to_radians());
            return Ok(Self { name: Some("galactic".into()), to_j2000 });
        }
        let year = equinox(header)?;
        let centuries = (year - 2000.0) / 100.0;
        Ok(if longitude == "ELON" {
            let to_j2000 = precession(centuries).transpose() * DMat3::from_rotation_x(obliquity(centuries));
            Self { name: Some("ecliptic".into()), to_j2000 }
        } else {
            let name = (year != 2000.0).then(|| format!("those of the equinox {year}"));
            Self { name, to_j2000: precession(centuries).transpose() }
        })
    }

    /// The place in this system of one that is given in J2000.
    pub(super) fn place_of(&self, j2000: Place) -> Place {
        if self.name.is_none() { j2000 } else { Place::towards(self.to_j2000.transpose() * j2000.triad().x_axis) }
    }

    /// The pointing of an image whose middle lies `offset` radians east and north of `reference`, in this system.
    pub(super) fn pointing(&self, reference: Place, offset: DVec2) -> Pointing {
        // The usual case is passed through untouched, so that it has no round-off.
        if self.name.is_none() && offset == DVec2::ZERO {
            return Pointing { middle: reference, north: 0.0 };
        }
        let triad = self.to_j2000 * reference.triad();
        let middle = Place::towards(triad * DVec3::new(1.0, offset.x, offset.y));
        let DMat3 { y_axis: east, z_axis: north, .. } = middle.triad();
        Pointing { middle, north: triad.z_axis.dot(east).atan2(triad.z_axis.dot(north)).to_degrees() }
    }
}

/// Turns offsets east and north by `degrees`, from north through east.
pub(super) fn turn_east_north(degrees: f64) -> DMat2 {
    DMat2::from_angle(-degrees.to_radians())
}

/// The year of the equator and equinox that a header's coordinates refer to.
///
/// B1950 is treated as the Julian year 1950, which misplaces a source by about an arcsecond.
fn equinox(header: &Header) -> Result<f64> {
    let system = ["RADESYS", "RADECSYS"].map(|key| header.name(key)).into_iter().find(|name| !name.is_empty());
    let usual = match system.as_deref() {
        Some("ICRS") => return Ok(2000.0),
        None | Some("FK5" | "J2000") => 2000.0,
        Some("FK4" | "FK4-NO-E" | "B1950") => 1950.0,
        Some(other) => return Err(Error::input(format!("RADESYS is `{other}`; it must be ICRS, FK5 or FK4"))),
    };
    let Some(key) = ["EQUINOX", "EPOCH"].into_iter().find(|key| !header.name(key).is_empty()) else { return Ok(usual) };
    let written = header.name(key);
    match written.trim_start_matches(['J', 'B']).replace('D', "E").parse::<f64>() {
        // Some programs write 0 for a value that they do not know.
        Ok(0.0) => Ok(usual),
        Ok(year) if (1800.0..=2200.0).contains(&year) => Ok(year),
        _ => Err(Error::input(format!("{key} is `{written}`; it must be a year from 1800 to 2200"))),
    }
}

fn radians(arcseconds: f64) -> f64 {
    (arcseconds / 3600.0).to_radians()
}

/// Takes a vector's components in J2000 to those of the equinox `t` centuries later. The angles ζ, z and θ are those
/// of the IAU's precession of 1976, to second order.
fn precession(t: f64) -> DMat3 {
    let zeta = radians(2306.2181 * t + 0.30188 * t * t);
    let z = radians(2306.2181 * t + 1.09468 * t * t);
    let theta = radians(2004.3109 * t - 0.42665 * t * t);
    DMat3::from_rotation_z(z) * DMat3::from_rotation_y(-theta) * DMat3::from_rotation_z(zeta)
}

/// The tilt of the ecliptic to the equator in radians, `t` centuries after J2000.
fn obliquity(t: f64) -> f64 {
    radians(84381.448 - 46.815 * t)
}
