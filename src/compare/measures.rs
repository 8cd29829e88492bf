//! The measures of one image.

use serde::{Serialize, Serializer};

use super::{FORMAT_VERSION, Published};
use crate::picture::{Image, PixelUnit, Ring, ValueUnit};
use crate::scene::{Quantity, Scene};
use crate::{Error, Result};

/// The ring and the flux of one image. It prints as a table and serialises as the same in JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measures {
    version: u32,
    /// The unit of the ring's lengths.
    #[serde(serialize_with = "name_of_length")]
    pub length_unit: PixelUnit,
    /// The ring.
    #[serde(flatten)]
    pub ring: Ring,
    /// The total flux: in Jy, or else the sum of the values times the area of a pixel.
    pub flux: f64,
    /// `Jy`, if the flux is in that unit.
    pub flux_unit: Option<&'static str>,
    /// The EHT's δ of the exact shadow, if the image carries a scene with a distant camera.
    pub deviation: Option<f64>,
    /// What the EHT measured, if the image lies where M87* or Sgr A* does.
    pub published: Option<&'static Published>,
}

impl Measures {
    /// Measures `image` as it is. One that shows no ring is refused.
    pub fn of(image: &Image) -> Result<Self> {
        let scene = scene_of(image);
        require_intensity(scene.as_ref().map_or(Quantity::Intensity, |scene| scene.image.quantity))?;
        let converted = (image.unit == ValueUnit::Kelvin).then(|| image.to_unit(ValueUnit::JyPerPixel).ok()).flatten();
        let image = converted.as_ref().unwrap_or(image);
        Ok(Self {
            version: FORMAT_VERSION,
            length_unit: image.pixel_unit,
            ring: image.ring()?,
            flux: flux(image),
            flux_unit: flux_unit(image),
            deviation: scene.as_ref().and_then(deviation),
            published: Published::of(image),
        })
    }
}

/// Another program may use the SCENE card too, and the image is of use without it.
pub(super) fn scene_of(image: &Image) -> Option<Scene> {
    Scene::from_toml(image.scene.as_ref()?).ok().filter(|scene| scene.validate().is_ok())
}

pub(super) fn require_intensity(quantity: Quantity) -> Result<()> {
    match quantity {
        Quantity::Intensity => Ok(()),
        other => Err(Error::input(format!("image.quantity is {other}; only intensity has a ring and visibilities"))),
    }
}

/// The flux of a pixel of value 1.
pub(crate) fn pixel_flux(unit: ValueUnit, pixel: f64) -> f64 {
    if unit == ValueUnit::JyPerPixel { 1.0 } else { pixel * pixel }
}

pub(crate) fn flux(image: &Image) -> f64 {
    let finite = image.data().iter().filter(|value| value.is_finite());
    finite.map(|&value| f64::from(value)).sum::<f64>() * pixel_flux(image.unit, image.pixel)
}

pub(crate) fn flux_unit(image: &Image) -> Option<&'static str> {
    (image.unit == ValueUnit::JyPerPixel).then_some("Jy")
}

pub(super) fn deviation(scene: &Scene) -> Option<f64> {
    (!scene.is_near()).then(|| scene.spacetime.shadow(scene.camera.inclination).measures().deviation)
}

/// The unit as people read it.
pub(crate) fn length_name(unit: PixelUnit) -> &'static str {
    match unit {
        PixelUnit::Microarcsecond => "µas",
        PixelUnit::GravitationalRadius => "GM/c²",
        PixelUnit::Degree => "deg",
    }
}

/// The unit as a scene's lengths take it.
pub(crate) fn length_suffix(unit: PixelUnit) -> &'static str {
    match unit {
        PixelUnit::Microarcsecond => "uas",
        PixelUnit::GravitationalRadius => "M",
        PixelUnit::Degree => "deg",
    }
}

pub(super) fn name_of_length<S: Serializer>(unit: &PixelUnit, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(length_suffix(*unit))
}
