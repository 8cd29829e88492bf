//! The grid that a header describes (Greisen and Calabretta 2002, A&A 395, 1061 and 1077).

use glam::{DMat2, DVec2};

use super::format::{SCREEN_AXES, VIEW_AXES};
use super::frame::Place;
use super::sky::Sky;
use crate::file::fits::Header;
use crate::picture::{Image, PixelUnit};
use crate::{Error, Result};

/// Headers round their numbers, so pixels this close to square and upright are taken to be so.
const TOLERANCE: f64 = 1e-5;
/// Regridding may give at most this many times the pixels of the file.
const MAX_GROWTH: f64 = 16.0;

/// Where the pixels of a stored array lie.
#[derive(PartialEq)]
pub(super) struct Grid {
    /// Its columns are the steps, right and up, to the next column and to the next row.
    steps: DMat2,
    /// The unit of those steps.
    pub(super) unit: PixelUnit,
    /// The right ascension and declination of the array's middle, if its axes give them.
    pub(super) middle: Option<Place>,
    /// The position angle of the north that the file goes by, in degrees east of J2000's.
    pub(super) frame_turn: f64,
}

impl Grid {
    /// The grid of an array of `width` × `height` pixels.
    pub(super) fn read(header: &Header, width: usize, height: usize, warnings: &mut Vec<String>) -> Result<Self> {
        let off_sky = |unit| Ok(Self { steps: linear_transform(header, 2)?, unit, middle: None, frame_turn: 0.0 });
        match header.name("CTYPE1") {
            name if name == SCREEN_AXES[0] => off_sky(PixelUnit::GravitationalRadius),
            name if name == VIEW_AXES[0] => off_sky(PixelUnit::Degree),
            _ => {
                let sky = Sky::read(header, warnings)?;
                let matrix = linear_transform(header, sky.latitude_axis)?;
                let placed = sky.place(matrix, DVec2::new(width as f64, height as f64), warnings)?;
                // East is to the left.
                let steps = DMat2::from_diagonal(DVec2::new(-1.0, 1.0)) * placed.steps;
                Ok(Self { steps, unit: PixelUnit::Microarcsecond, middle: placed.middle, frame_turn: placed.turn })
            }
        }
    }

    pub(super) fn pixel_area(&self) -> f64 {
        self.steps.determinant().abs()
    }

    /// Puts the image as it was stored on square pixels, with north up and east left.
    pub(super) fn upright(&self, mut image: Image) -> Result<Image> {
        let pixel = self.steps.x_axis.length().min(self.steps.y_axis.length());
        image.pixel = pixel;
        image.pixel_unit = self.unit;
        let width = image.width();
        let height = image.height();
        let steps = self.steps / pixel;
        let signs = DVec2::new(steps.x_axis.x.signum(), steps.y_axis.y.signum());
        if steps.abs_diff_eq(DMat2::from_diagonal(signs), TOLERANCE) {
            // Reversing the whole array turns the image over both ways, and reversing each row turns it left to right.
            for plane in image.planes_mut() {
                if signs.y < 0.0 {
                    plane.reverse();
                }
                if signs.x != signs.y {
                    plane.chunks_mut(width).for_each(<[f32]>::reverse);
                }
            }
            return Ok(image);
        }
        // The new grid is the smallest that holds all four corners of the old one.
        let size = (steps.abs() * DVec2::new(width as f64, height as f64) * (1.0 - TOLERANCE)).ceil();
        if !size.is_finite() || size.element_product() > MAX_GROWTH * (width * height) as f64 {
            return Err(Error::input(format!(
                "CDELT1 and CDELT2, or the CD matrix, are too far from square: regridding {width} × {height} pixels \
                 would give more than {MAX_GROWTH} times as many"
            )));
        }
        image.transformed(steps, [size.x as usize, size.y as usize], pixel)
    }
}

/// The matrix from steps in pixels to changes in the two axes' coordinates. A header gives it whole as CD, or as the
/// scales CDELT with either a matrix PC or an angle CROTA, which belongs to `latitude_axis`.
fn linear_transform(header: &Header, latitude_axis: usize) -> Result<DMat2> {
    let transform = match matrix(header, "CD", DMat2::ZERO)? {
        Some(whole) => whole,
        None => {
            let step = |key: &str| header.number(key).map_err(|error| error.within("the size of a pixel is unknown"));
            let scale = DMat2::from_diagonal(DVec2::new(step("CDELT1")?, step("CDELT2")?));
            match matrix(header, "PC", DMat2::IDENTITY)? {
                Some(turn) => scale * turn,
                None => DMat2::from_angle(rotation(header, latitude_axis)?.to_radians()) * scale,
            }
        }
    };
    if !transform.determinant().is_normal() {
        return Err(Error::input(format!(
            "CDELT1 and CDELT2, or the CD matrix, give pixels an area of {:e}; it must be finite and above 0",
            transform.determinant().abs()
        )));
    }
    Ok(transform)
}

/// The matrix whose cards start with `name`, if the header has any of them. Those that it lacks are as in `usual`.
fn matrix(header: &Header, name: &str, usual: DMat2) -> Result<Option<DMat2>> {
    let mut matrix = None;
    for (row, column) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
        // The standard's spelling comes first, and then two from its drafts, which CASA has written.
        let keys =
            [format!("{name}{row}_{column}"), format!("{name}0{row}_0{column}"), format!("{name}00{row}00{column}")];
        if let Some(value) = header.first_number(&keys.each_ref().map(String::as_str))? {
            matrix.get_or_insert(usual).col_mut(column - 1)[row - 1] = value;
        }
    }
    Ok(matrix)
}

/// The angle in degrees by which CROTA turns the first axis towards the second.
fn rotation(header: &Header, latitude_axis: usize) -> Result<f64> {
    let longitude_axis = 3 - latitude_axis;
    let angle = |axis: usize| Ok::<_, Error>(header.optional_number(&format!("CROTA{axis}"))?.unwrap_or(0.0));
    let degrees = angle(latitude_axis)?;
    let stray = angle(longitude_axis)?;
    if stray != 0.0 && stray != degrees {
        return Err(Error::input(format!(
            "CROTA{longitude_axis} is {stray} and CROTA{latitude_axis} is {degrees}; a turn belongs in \
             CROTA{latitude_axis}, and the other must be 0 or the same"
        )));
    }
    // The angle runs from the longitude's axis towards the latitude's.
    Ok(if latitude_axis == 2 { degrees } else { -degrees })
}
