//! One number a pixel, with its grid and units.

use serde::{Deserialize, Serialize};

use super::{Beam, Stokes};
use crate::constants::{MICROARCSECOND, RAYLEIGH_JEANS};
use crate::{Error, Result};

/// An array of square pixels, with north up and east to the left. One of intensity may be [polarised](Self::stokes) too.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Image {
    width: usize,
    height: usize,
    data: Vec<f32>,
    /// Stokes Q, U and V, if `data` is I and they are known.
    pub(super) polarised: Option<[Vec<f32>; 3]>,
    /// The Stokes parameter that `data` holds. It is I for anything that is none of the four.
    pub(super) parameter: Stokes,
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
    /// All the blur that the image is known to have already, in `pixel_unit`: a telescope's beam, and any scattering.
    pub beam: Option<Beam>,
    /// What was assumed, changed or lost when the image was read or resampled, for the user to see.
    pub warnings: Vec<String>,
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

impl PixelUnit {
    /// The unit as people read it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Microarcsecond => "µas",
            Self::GravitationalRadius => "GM/c²",
            Self::Degree => "deg",
        }
    }

    /// The unit as it is typed after a length in a scene.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Microarcsecond => "uas",
            Self::GravitationalRadius => "M",
            Self::Degree => "deg",
        }
    }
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
    /// Degrees.
    Degree,
}

impl ValueUnit {
    /// Whether the values are known to be brightness, so that a blank pixel is a dark one.
    pub(crate) fn is_brightness(self) -> bool {
        matches!(self, Self::JyPerPixel | Self::Kelvin)
    }

    /// The flux of a pixel of value 1 and side `pixel`. Any value but one in Jy is an amount for each unit of area.
    pub(crate) fn pixel_flux(self, pixel: f64) -> f64 {
        if self == Self::JyPerPixel { 1.0 } else { pixel * pixel }
    }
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
    /// The day is 2017 April 11, on which the EHT took its best-known image of M87*.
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
            polarised: None,
            parameter: Stokes::I,
            pixel: 1.0,
            pixel_unit: PixelUnit::GravitationalRadius,
            unit: ValueUnit::None,
            frequency: None,
            target: Target::default(),
            scene: None,
            beam: None,
            warnings: Vec::new(),
        })
    }

    /// An image of other values and perhaps of another size, which is described as this one is but is not polarised.
    pub(super) fn with_data(&self, width: usize, height: usize, data: Vec<f32>) -> Result<Self> {
        Ok(Self {
            parameter: self.parameter,
            pixel: self.pixel,
            pixel_unit: self.pixel_unit,
            unit: self.unit,
            frequency: self.frequency,
            target: self.target.clone(),
            scene: self.scene.clone(),
            beam: self.beam,
            warnings: self.warnings.clone(),
            ..Self::new(width, height, data)?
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

    pub(crate) fn into_data(self) -> Vec<f32> {
        self.data
    }

    /// The values, to change.
    pub fn data_mut(&mut self) -> &mut [f32] {
        &mut self.data
    }

    /// The values and then any Q, U and V, to change.
    pub(crate) fn planes_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        std::iter::once(&mut self.data).chain(self.polarised.iter_mut().flatten()).map(Vec::as_mut_slice)
    }

    /// Multiplies every plane by `factor`.
    pub(crate) fn multiply(&mut self, factor: f64) {
        self.planes_mut().flatten().for_each(|value| *value = (f64::from(*value) * factor) as f32);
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

    /// The highest finite value, or 0 if none is above that.
    pub(crate) fn peak(&self) -> f32 {
        self.data.iter().copied().filter(|value| value.is_finite()).fold(0.0, f32::max)
    }

    /// The total flux of the pixels that are not blank: in Jy, or else the sum of the values times a pixel's area.
    pub(crate) fn flux(&self) -> f64 {
        let finite = self.data.iter().filter(|value| value.is_finite());
        finite.map(|&value| f64::from(value)).sum::<f64>() * self.unit.pixel_flux(self.pixel)
    }

    /// The unit of [`flux`](Self::flux), if it has one.
    pub(crate) fn flux_unit(&self) -> Option<&'static str> {
        (self.unit == ValueUnit::JyPerPixel).then_some("Jy")
    }

    /// Whether the image is a map, such as one of redshift, whose blank pixels are undefined and not dark.
    pub(super) fn is_map(&self) -> bool {
        !self.unit.is_brightness() && self.data.iter().any(|value| value.is_nan())
    }

    /// The brightness temperature of a pixel of 1 Jy, if the pixels are in µas and the frequency is known.
    pub(crate) fn kelvins_per_jansky(&self) -> Option<f64> {
        let frequency = self.frequency.filter(|_| self.pixel_unit == PixelUnit::Microarcsecond)?;
        Some(RAYLEIGH_JEANS / (frequency * self.pixel * MICROARCSECOND).powi(2))
    }

    /// The image in another unit: Jy per pixel as brightness temperature, or the reverse. That needs pixels in µas
    /// and a frequency.
    pub fn to_unit(&self, unit: ValueUnit) -> Result<Self> {
        if unit == self.unit {
            return Ok(self.clone());
        }
        if !(unit.is_brightness() && self.unit.is_brightness() && self.pixel_unit == PixelUnit::Microarcsecond) {
            return Err(Error::input(
                "the image must be in Jy or K with pixels in µas; for a scene, give a mass and a distance, or θg",
            ));
        }
        let no_frequency = || Error::input("converting between Jy and K needs a frequency, the FITS card FREQ");
        let kelvins = self.kelvins_per_jansky().ok_or_else(no_frequency)?;
        let factor = if unit == ValueUnit::Kelvin { kelvins } else { kelvins.recip() };
        let mut image = self.clone();
        image.multiply(factor);
        image.unit = unit;
        Ok(image)
    }
}
