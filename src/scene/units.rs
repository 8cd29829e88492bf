//! A scene's physical scales, and the grid and units of its image.

use super::{Brightness, Length, Projection, Quantity, Scene, Units};
use crate::constants::{CM_IN_PARSEC, CM_IN_SOLAR_MASS, MICROARCSECOND};
use crate::picture::{Beam, PixelUnit, ValueUnit};
use crate::{Error, Result};

impl Units {
    /// GM/(Dc²) in µas, as given or from the mass and the distance.
    pub fn angular_scale(&self) -> Option<f64> {
        let implied = || Some(self.mass? * CM_IN_SOLAR_MASS / (self.distance? * CM_IN_PARSEC) / MICROARCSECOND);
        self.theta_g.or_else(implied)
    }

    /// GM/c² in cm, from the mass or from θg and the distance.
    pub fn length_scale(&self) -> Option<f64> {
        let implied = || Some(self.theta_g? * MICROARCSECOND * self.distance? * CM_IN_PARSEC);
        self.mass.map(|mass| mass * CM_IN_SOLAR_MASS).or_else(implied)
    }
}

impl Scene {
    /// θg in µas, if the image is in physical units: the scene has them, and its camera is distant.
    pub fn theta_g(&self) -> Option<f64> {
        self.units.angular_scale().filter(|_| !self.is_near())
    }

    /// The full width of the picture: in GM/c² for a distant camera, and in degrees for a near one.
    pub fn field(&self) -> Result<f64> {
        match self.camera.fov {
            _ if self.is_near() && self.camera.projection == Projection::Equirectangular => Ok(360.0),
            Length::Bare(width) => Ok(width),
            Length::Auto => self.automatic_field(),
            fov => Ok(self.in_pixel_unit("camera.fov", fov)? / self.theta_g().unwrap_or(1.0)),
        }
    }

    /// The unit of lengths across the scene's image.
    pub fn pixel_unit(&self) -> PixelUnit {
        match self.theta_g() {
            Some(_) => PixelUnit::Microarcsecond,
            None if self.is_near() => PixelUnit::Degree,
            None => PixelUnit::GravitationalRadius,
        }
    }

    /// The side of a pixel, in [`pixel_unit`](Self::pixel_unit).
    pub fn pixel(&self) -> Result<f64> {
        Ok(self.field()? * self.theta_g().unwrap_or(1.0) / self.image.size.width as f64)
    }

    /// The unit of the values in the scene's image.
    pub fn value_unit(&self) -> ValueUnit {
        let physical = self.theta_g().is_some() && self.has_gas() && self.image.quantity.is_brightness();
        match (self.image.quantity, self.image.unit) {
            (Quantity::Radius, _) => ValueUnit::GravitationalRadius,
            (Quantity::Evpa, _) => ValueUnit::Degree,
            (_, Brightness::Jansky) if physical => ValueUnit::JyPerPixel,
            (_, Brightness::Kelvin) if physical => ValueUnit::Kelvin,
            _ => ValueUnit::None,
        }
    }

    /// The telescope's beam alone, in [`pixel_unit`](Self::pixel_unit).
    pub fn beam(&self) -> Result<Option<Beam>> {
        let telescope = &self.telescope;
        let width = |key: &str, length: Option<Length>| {
            let width = length.map(|length| self.in_pixel_unit(key, length)).transpose()?;
            match (length, width) {
                (Some(length), Some(width)) if !(0.0..=1e12).contains(&width) => {
                    Err(Error::input(format!("{key} is {length}; it must be from 0 to 1e12")))
                }
                _ => Ok(width),
            }
        };
        match (width("telescope.beam", telescope.beam)?, width("telescope.beam_minor", telescope.beam_minor)?) {
            (None | Some(0.0), None) => Ok(None),
            (Some(major), None) => Ok(Some(Beam::round(major))),
            (Some(major), Some(minor)) if minor <= major => {
                Ok(Some(Beam::elliptical(major, minor, telescope.beam_angle)))
            }
            _ => Err(Error::input("telescope.beam_minor needs a telescope.beam that is at least as wide")),
        }
    }

    /// The interstellar scattering alone, in µas.
    pub fn scattering(&self) -> Result<Option<Beam>> {
        if self.telescope.scattering && self.theta_g().is_none() {
            return Err(self.needs_units("telescope.scattering is on (--set scattering=false turns it off)"));
        }
        Ok(self.telescope.scattering.then(|| Beam::sgra_scattering(self.units.frequency * 1e9)))
    }

    /// The beam and the scattering together: all that blurs the scene's image.
    pub fn blur(&self) -> Result<Option<Beam>> {
        Ok(self.beam()?.into_iter().chain(self.scattering()?).reduce(|first, second| first.convolved(second)))
    }

    /// The solid angle of (GM/c²)² on the screen, in steradians.
    pub(crate) fn solid_angle(&self) -> Option<f64> {
        self.theta_g().map(|theta_g| (theta_g * MICROARCSECOND).powi(2))
    }

    /// A length that was given for `key`, in [`pixel_unit`](Self::pixel_unit). A bare number is in that unit already.
    pub(crate) fn in_pixel_unit(&self, key: &str, length: Length) -> Result<f64> {
        match (length, self.pixel_unit()) {
            (Length::Bare(width), _)
            | (Length::Degrees(width), PixelUnit::Degree)
            | (Length::Microarcseconds(width), PixelUnit::Microarcsecond) => Ok(width),
            (Length::Auto, _) => Err(Error::input(format!("{key} is auto; it must be a width"))),
            (_, PixelUnit::Degree) => {
                Err(Error::input(format!("{key} is {length}; a near camera needs it in degrees")))
            }
            (Length::GravitationalRadii(width), _) => Ok(width * self.theta_g().unwrap_or(1.0)),
            (Length::Degrees(_), _) => Err(Error::input(format!(
                "{key} is {length}, which suits a near camera (camera.kind hover or rain); give GM/c² or uas"
            ))),
            _ => Err(self.needs_units(format_args!("{key} is {length}"))),
        }
    }

    pub(super) fn needs_units(&self, setting: impl std::fmt::Display) -> Error {
        let need = match self.is_near() {
            true => "a distant camera",
            false => {
                "a mass and a distance (units.mass and units.distance) or units.theta_g, and the scene has neither"
            }
        };
        Error::input(format!("{setting}, which needs {need}"))
    }
}
