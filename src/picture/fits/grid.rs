//! The grid that a header describes, and moving an image from one grid to another.

use glam::{DMat2, DVec2};

use super::{SCREEN_AXES, VIEW_AXES, axis_type};
use crate::constants::MICROARCSECONDS_IN_DEGREE;
use crate::file::fits::Header;
use crate::picture::{Image, MICROARCSECOND, PixelUnit};
use crate::{Error, Result};

/// Headers round their numbers, so pixels this close to square and upright are taken to be so.
const TOLERANCE: f64 = 1e-5;
/// Regridding may give at most this many times the pixels of the file.
const MAX_GROWTH: f64 = 16.0;

pub(super) struct Grid {
    /// Its columns are the steps, right and up, to the next column and to the next row.
    steps: DMat2,
    pub(super) unit: PixelUnit,
    pub(super) declination_first: bool,
}

/// The µas in a unit of angle, named in lower case.
pub(super) fn angle_unit(name: &str) -> Option<f64> {
    match name {
        "deg" | "degree" | "degrees" => Some(MICROARCSECONDS_IN_DEGREE),
        "arcmin" => Some(6e7),
        "arcsec" => Some(1e6),
        "mas" => Some(1e3),
        "uas" | "muas" => Some(1.0),
        "rad" => Some(MICROARCSECOND.recip()),
        _ => None,
    }
}

impl Grid {
    pub(super) fn read(header: &Header) -> Result<Self> {
        let first = axis_type(header, 1);
        let declination_first = first.starts_with("DEC");
        let matrix = linear_transform(header)?;
        let (unit, steps) = if first == SCREEN_AXES[0] {
            (PixelUnit::GravitationalRadius, matrix)
        } else if first == VIEW_AXES[0] {
            (PixelUnit::Degree, matrix)
        } else {
            let scale = |key: &str| {
                let name = header.text(key).filter(|name| !name.is_empty()).unwrap_or("deg".into());
                angle_unit(&name.trim().to_lowercase()).ok_or_else(|| {
                    Error::input(format!("{key} is `{name}`; it must be deg, arcmin, arcsec, mas, uas or rad"))
                })
            };
            // East is to the left.
            let [first, second] = if declination_first { [DVec2::Y, -DVec2::X] } else { [-DVec2::X, DVec2::Y] };
            (PixelUnit::Microarcsecond, DMat2::from_cols(first * scale("CUNIT1")?, second * scale("CUNIT2")?) * matrix)
        };
        if !steps.determinant().is_normal() {
            return Err(Error::input(format!(
                "CDELT1 and CDELT2, or the CD matrix, give pixels an area of {:e}; it must be finite and above 0",
                steps.determinant().abs()
            )));
        }
        Ok(Self { steps, unit, declination_first })
    }

    pub(super) fn pixel_area(&self) -> f64 {
        self.steps.determinant().abs()
    }

    /// The image as it was stored, on square pixels with north up and east left.
    pub(super) fn upright(&self, mut image: Image) -> Result<Image> {
        let pixel = self.steps.x_axis.length().min(self.steps.y_axis.length());
        (image.pixel, image.pixel_unit) = (pixel, self.unit);
        let (width, height) = (image.width(), image.height());
        let steps = self.steps / pixel;
        let signs = DVec2::new(steps.x_axis.x.signum(), steps.y_axis.y.signum());
        if steps.abs_diff_eq(DMat2::from_diagonal(signs), TOLERANCE) {
            // Reversing the whole array turns the image over both ways.
            if signs.y < 0.0 {
                image.data_mut().reverse();
            }
            if signs.x != signs.y {
                image.data_mut().chunks_mut(width).for_each(<[f32]>::reverse);
            }
            return Ok(image);
        }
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

/// The matrix from pixel steps to the axes' coordinates (Greisen and Calabretta 2002, A&A 395, 1061 and 1077).
fn linear_transform(header: &Header) -> Result<DMat2> {
    let matrix = |name: &str, diagonal: f64| {
        let mut elements = [diagonal, 0.0, 0.0, diagonal];
        let mut any = false;
        for (element, place) in elements.iter_mut().zip(["1_1", "2_1", "1_2", "2_2"]) {
            if let Some(value) = header.optional_number(&format!("{name}{place}"))? {
                (*element, any) = (value, true);
            }
        }
        Ok::<_, Error>(any.then(|| DMat2::from_cols_array(&elements)))
    };
    if let Some(cd) = matrix("CD", 0.0)? {
        return Ok(cd);
    }
    let step = |key: &str| header.number(key).map_err(|error| error.within("the size of a pixel is unknown"));
    let scale = DMat2::from_diagonal(DVec2::new(step("CDELT1")?, step("CDELT2")?));
    Ok(match matrix("PC", 1.0)? {
        Some(pc) => scale * pc,
        None => DMat2::from_angle(header.optional_number("CROTA2")?.unwrap_or(0.0).to_radians()) * scale,
    })
}
