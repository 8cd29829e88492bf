//! One number a pixel, with its grid and units.

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// An array of square pixels, with north up and east to the left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Image {
    width: usize,
    height: usize,
    data: Vec<f32>,
    /// The side of a pixel, in `pixel_unit`.
    pub pixel: f64,
    /// The unit of `pixel`.
    pub pixel_unit: PixelUnit,
    /// The unit of the values.
    pub unit: ValueUnit,
    /// The observing frequency in Hz, if known.
    pub frequency: Option<f64>,
    /// Where on the sky the image lies.
    pub target: Target,
    /// The TOML of the scene that made the image, if one did.
    pub scene: Option<String>,
}

/// The unit of lengths across an [`Image`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelUnit {
    /// GM/c², for a distant camera in a scene without physical units.
    GravitationalRadius,
    /// µas on the sky.
    Microarcsecond,
    /// Degrees, for a near camera.
    Degree,
}

/// The unit of an [`Image`]'s values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueUnit {
    /// A ratio, or an intensity in a scene without physical units.
    None,
    /// Flux density in each pixel, in Jy.
    JyPerPixel,
    /// Rayleigh–Jeans brightness temperature, in K.
    Kelvin,
    /// GM/c².
    GravitationalRadius,
}

/// The source's name and place on the sky, and the day it is observed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Target {
    /// The name in FITS headers.
    pub name: String,
    /// Right ascension in degrees.
    pub ra: f64,
    /// Declination in degrees.
    pub dec: f64,
    /// The modified Julian date.
    pub mjd: f64,
}

impl Default for Target {
    fn default() -> Self {
        Self { name: "black hole".into(), ra: 0.0, dec: 0.0, mjd: 57854.0 }
    }
}

impl Image {
    /// An image of `data`, row by row from the bottom, with pixels of 1 GM/c² and no unit.
    pub fn new(width: usize, height: usize, data: Vec<f32>) -> Result<Self> {
        if data.is_empty() || width.checked_mul(height) != Some(data.len()) {
            return Err(Error::input(format!("{} values do not fill an image of {width} × {height}", data.len())));
        }
        Ok(Self {
            width,
            height,
            data,
            pixel: 1.0,
            pixel_unit: PixelUnit::GravitationalRadius,
            unit: ValueUnit::None,
            frequency: None,
            target: Target::default(),
            scene: None,
        })
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The values, row by row from the bottom, each row from the left.
    pub fn data(&self) -> &[f32] {
        &self.data
    }

    /// The values, to change.
    pub fn data_mut(&mut self) -> &mut [f32] {
        &mut self.data
    }

    /// The value in `column`, counted from the left, and `row`, counted from the bottom.
    ///
    /// # Panics
    /// If the pixel lies outside the image.
    pub fn at(&self, column: usize, row: usize) -> f32 {
        self.data[row * self.width..][..self.width][column]
    }

    /// The centre of a pixel, to the right of and above the image's centre, in `pixel_unit`.
    pub fn position(&self, column: usize, row: usize) -> [f64; 2] {
        let offset = |index: usize, count: usize| (index as f64 + 0.5 - count as f64 / 2.0) * self.pixel;
        [offset(column, self.width), offset(row, self.height)]
    }

    /// The sum of the values, which is the total flux of an image in Jy per pixel.
    pub fn sum(&self) -> f64 {
        self.data.iter().map(|&value| f64::from(value)).sum()
    }
}
