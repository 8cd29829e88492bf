//! What a header's two axes mean on the sky (Calabretta and Greisen 2002, A&A 395, 1077).
//!
//! Our images are flat. That is true of every projection that is read here near its reference point, and a black
//! hole's image is tiny, so a projection matters only for which way north points.

use glam::{DMat2, DVec2};

use super::frame::{Frame, Place, turn_east_north};
use crate::constants::{MICROARCSECOND, MICROARCSECONDS_IN_DEGREE};
use crate::file::fits::Header;
use crate::unit::{self, short};
use crate::{Error, Result};

/// The names of a longitude and its latitude in CTYPE cards.
const SYSTEMS: [(&str, &str); 3] = [("RA", "DEC"), ("GLON", "GLAT"), ("ELON", "ELAT")];
/// The names that simulations give to axes which are no more than offsets.
const PLAIN_AXES: [&str; 7] = ["", "X", "Y", "LINEAR", "OFFSET", "XOFFSET", "YOFFSET"];
/// The projections onto a plane that touches the sky at the reference point. An axis that names none is taken so too.
const ZENITHAL: [&str; 7] = ["", "SIN", "TAN", "ARC", "STG", "ZEA", "NCP"];
/// The projections of the whole sky that keep shapes and sizes at the reference point.
const ALL_SKY: [&str; 5] = ["CAR", "MER", "SFL", "GLS", "AIT"];
/// Within this many degrees of the reference point, those projections are flat to about a part in a thousand.
const FLAT_DEGREES: f64 = 2.0;
/// A turn of fewer degrees than this moves no measure, and is not worth the blur of regridding.
const NEGLIGIBLE_TURN: f64 = 0.05;

/// A header whose first two axes are on the sky.
pub(super) struct Sky<'a> {
    header: &'a Header<'a>,
    /// The number of the axis that runs north: 2, or seldom 1.
    pub(super) latitude_axis: usize,
    frame: Frame,
    projection: String,
}

/// Where an array lies on the sky.
pub(super) struct Placed {
    /// Its columns are the steps to the next column and to the next row, in µas east and north of J2000.
    pub(super) steps: DMat2,
    /// The right ascension and declination of its middle, if the header gives its reference point.
    pub(super) middle: Option<Place>,
    /// The position angle of the file's own north, in degrees.
    pub(super) turn: f64,
}

impl<'a> Sky<'a> {
    /// Reads the two CTYPE cards, each of which is a coordinate's name, dashes and a projection, as in `RA---SIN`.
    pub(super) fn read(header: &'a Header<'a>, warnings: &mut Vec<String>) -> Result<Self> {
        let types = ["CTYPE1", "CTYPE2"].map(|key| header.name(key));
        let [(first, projection), (second, _)] =
            types.each_ref().map(|name| name.split_once('-').unwrap_or((name, "")));
        let written = format!("CTYPE1 and CTYPE2 are `{}` and `{}`", types[0], types[1]);
        let (longitude, latitude_axis) = if SYSTEMS.contains(&(first, second)) {
            (first, 2)
        } else if SYSTEMS.contains(&(second, first)) {
            (second, 1)
        } else if PLAIN_AXES.contains(&first) && PLAIN_AXES.contains(&second) {
            warnings.push(format!("{written}, so the axes are taken for offsets to the east and to the north"));
            ("RA", 2)
        } else {
            return Err(Error::input(format!("{written}; they must be RA and DEC, GLON and GLAT, or ELON and ELAT")));
        };
        let projection = projection.trim_start_matches('-');
        let (projection, distortion) = projection.split_once('-').unwrap_or((projection, ""));
        if !ZENITHAL.contains(&projection) && !ALL_SKY.contains(&projection) {
            let known = [&ZENITHAL[1..], &ALL_SKY].concat().join(", ");
            return Err(Error::input(format!("{written}; the projection must be one of {known}")));
        }
        if !distortion.is_empty() {
            warnings.push(format!("{written}, and the distortion {distortion} is left out"));
        }
        Ok(Self { header, latitude_axis, frame: Frame::read(header, longitude)?, projection: projection.into() })
    }

    /// Places an array of `size` pixels, where `matrix` takes steps in pixels to changes in its axes' coordinates.
    pub(super) fn place(&self, matrix: DMat2, size: DVec2, warnings: &mut Vec<String>) -> Result<Placed> {
        self.note_projection_parameters(warnings)?;
        let reference = self.reference()?;
        let scale = DMat2::from_diagonal(DVec2::new(self.axis_unit(1)?, self.axis_unit(2)?));
        let order = if self.latitude_axis == 2 { DMat2::IDENTITY } else { DMat2::from_cols(DVec2::Y, DVec2::X) };
        let mut steps = turn_east_north(self.pole_turn(reference)?) * order * scale * matrix;
        if !steps.determinant().is_normal() {
            return Err(Error::input("CDELT1 and CDELT2, or the CD matrix, give pixels an area that is out of range"));
        }
        // Comrade counted CRPIX1 from the wrong side too, so the offset is right before the mirror is undone.
        let offset = steps * self.middle_from_reference(size)?;
        if self.is_mirrored(matrix, warnings) {
            steps.x_axis = -steps.x_axis;
        }
        check_extent(steps, size, offset, warnings)?;

        let pointing = reference.map(|reference| self.frame.pointing(reference, offset * MICROARCSECOND));
        let north = pointing.as_ref().map_or(0.0, |pointing| pointing.north);
        let turn = if north.abs() < NEGLIGIBLE_TURN { 0.0 } else { north };
        if let Some(name) = &self.frame.name {
            if pointing.is_none() {
                return Err(Error::input(format!(
                    "its axes are {name}, and without CRVAL1 and CRVAL2 it is unknown which way north is"
                )));
            }
            warnings.push(format!("its axes are {name}, so it is turned by {turn:.1}° to put the north of J2000 up"));
        }
        Ok(Placed { steps: turn_east_north(turn) * steps, middle: pointing.map(|pointing| pointing.middle), turn })
    }

    /// The µas in a unit of an axis's coordinate.
    fn axis_unit(&self, axis: usize) -> Result<f64> {
        let name = self.header.text(&format!("CUNIT{axis}")).filter(|name| !name.trim().is_empty());
        let name = name.unwrap_or("deg".into());
        let worth = unit::split_factor(&name).and_then(|(factor, angle)| Some(factor * angle_unit(angle)?));
        worth.ok_or_else(|| {
            Error::input(format!("CUNIT{axis} is `{name}`; it must be deg, arcmin, arcsec, mas, uas or rad"))
        })
    }

    /// The point that the reference pixel looks at, in the file's own system, if the header says.
    ///
    /// eht-imaging and Comrade write no CRVAL. Some simulations write 0 there, and their source's place in OBSRA.
    fn reference(&self) -> Result<Option<Place>> {
        let degrees = |axis: usize| {
            let Some(value) = self.header.optional_number(&format!("CRVAL{axis}"))? else { return Ok(None) };
            Ok::<_, Error>(Some(value * (self.axis_unit(axis)? / MICROARCSECONDS_IN_DEGREE)))
        };
        let given = degrees(3 - self.latitude_axis)?.zip(degrees(self.latitude_axis)?);
        let given = given.map(|(longitude, latitude)| Place { longitude, latitude });
        let is_placeholder = self.frame.name.is_none() && given == Some(Place { longitude: 0.0, latitude: 0.0 });
        let reference = match given {
            Some(given) if !is_placeholder => Some(given),
            _ => observed_place(self.header)?.map(|observed| self.frame.place_of(observed)).or(given),
        };
        match reference {
            Some(Place { latitude, .. }) if latitude.abs() > 90.0 => Err(Error::input(format!(
                "CRVAL{} or OBSDEC gives a latitude of {}°; it must be from -90 to 90",
                self.latitude_axis,
                short(latitude)
            ))),
            _ => Ok(reference),
        }
    }

    /// The position angle of the latitude's axis that LONPOLE gives, in degrees. It is 0 unless the card is unusual.
    fn pole_turn(&self, reference: Option<Place>) -> Result<f64> {
        let latitude = reference.map_or(0.0, |reference| reference.latitude);
        let keys = ["LONPOLE", "LONGPOLE", &format!("PV{}_3", 3 - self.latitude_axis)];
        let given = self.header.first_number(&keys)?.map(|degrees| degrees.rem_euclid(360.0));
        if ZENITHAL.contains(&self.projection.as_str()) {
            return Ok(given.map_or(0.0, |degrees| degrees - 180.0));
        }
        let usual = if latitude >= 0.0 { 0.0 } else { 180.0 };
        let is_upside_down = self.header.optional_number("LATPOLE")?.is_some_and(|degrees| degrees < 0.0);
        if is_upside_down || given.is_some_and(|degrees| degrees != usual) {
            return Err(Error::input(format!(
                "LONPOLE or LATPOLE turns the projection {}, which can be read only with north up",
                self.projection
            )));
        }
        Ok(0.0)
    }

    /// Warns of PV cards, which reshape a projection. Those that slant SIN change nothing near the reference point.
    fn note_projection_parameters(&self, warnings: &mut Vec<String>) -> Result<()> {
        let longitude_axis = 3 - self.latitude_axis;
        let mut understood = vec![format!("PV{longitude_axis}_3")];
        if ["SIN", "NCP"].contains(&self.projection.as_str()) {
            understood.extend([1, 2].map(|index| format!("PV{}_{index}", self.latitude_axis)));
        }
        for key in self.header.keys().filter(|key| key.starts_with("PV1_") || key.starts_with("PV2_")) {
            if !understood.iter().any(|known| known == key) && self.header.optional_number(key)?.unwrap_or(0.0) != 0.0 {
                warnings.push(format!("the projection's parameters, such as {key}, are left out"));
                break;
            }
        }
        Ok(())
    }

    /// The steps in pixels from the reference pixel to the middle of the array. FITS counts pixels from 1.
    fn middle_from_reference(&self, size: DVec2) -> Result<DVec2> {
        let middle = (size + 1.0) / 2.0;
        let column = self.header.optional_number("CRPIX1")?.unwrap_or(middle.x);
        let row = self.header.optional_number("CRPIX2")?.unwrap_or(middle.y);
        Ok(middle - DVec2::new(column, row))
    }

    /// Whether the first column is east although CDELT1 says that it is west.
    ///
    /// Comrade long wrote such files. They are known by a dash too many in CTYPE2, and by having no CRVAL.
    fn is_mirrored(&self, matrix: DMat2, warnings: &mut Vec<String>) -> bool {
        let is_upright = self.latitude_axis == 2 && matrix.x_axis.y == 0.0 && self.frame.name.is_none();
        if !is_upright || matrix.x_axis.x < 0.0 || self.header.text("CRVAL1").is_some() {
            return false;
        }
        let is_comrade = self.header.name("CTYPE2") == "DEC---SIN";
        warnings.push(if is_comrade {
            "its header is that of an older Comrade, so its first column is taken for east although CDELT1 is above 0"
                .into()
        } else {
            "CDELT1 is above 0, so its first column is taken for west; eht-imaging would show the mirror image".into()
        });
        is_comrade
    }
}

/// Where the telescope pointed, if the header says.
pub(super) fn observed_place(header: &Header) -> Result<Option<Place>> {
    let both = header.optional_number("OBSRA")?.zip(header.optional_number("OBSDEC")?);
    Ok(both.map(|(longitude, latitude)| Place { longitude, latitude }))
}

/// The µas in a unit of angle.
pub(super) fn angle_unit(name: &str) -> Option<f64> {
    match name.trim().to_lowercase().as_str() {
        "" => None,
        "arcmin" => Some(MICROARCSECONDS_IN_DEGREE / 60.0),
        "rad" | "radian" | "radians" => Some(MICROARCSECOND.recip()),
        "as" => unit::worth(unit::MICROARCSECONDS, "arcsec"),
        other => unit::worth(unit::MICROARCSECONDS, other),
    }
}

/// Holds an array to the part of the sky that is flat, and says if its middle is not its reference point. `steps` and
/// the middle's `offset` are in µas east and north.
fn check_extent(steps: DMat2, size: DVec2, offset: DVec2, warnings: &mut Vec<String>) -> Result<()> {
    let distance = offset.length() / MICROARCSECONDS_IN_DEGREE;
    if distance.is_nan() || distance > FLAT_DEGREES {
        return Err(Error::input(format!(
            "CRPIX1 and CRPIX2 put the image {}° from its reference point; the sky is taken to be flat, so it must lie \
             within {FLAT_DEGREES}°",
            distance as f32
        )));
    }
    let span = (steps.abs() * size).max_element() / MICROARCSECONDS_IN_DEGREE;
    if span > 2.0 * FLAT_DEGREES {
        warnings.push(format!("its field is {}° wide and is taken to be flat; check CDELT and CUNIT", span as f32));
    }
    // AIPS and CASA put the reference on a pixel's centre, half a pixel each way from the middle of an even array.
    if (steps.inverse() * offset).abs().max_element() > 1.0 {
        let [east, north] = offset.to_array().map(|length| length as f32 + 0.0);
        warnings.push(format!(
            "offsets are measured from the middle of the array, which lies {east} µas east and {north} µas north of \
             the reference pixel CRPIX"
        ));
    }
    Ok(())
}
