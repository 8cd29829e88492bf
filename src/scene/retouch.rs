//! Settings applied to a finished image: turning, scaling and regridding it, and choosing its blur and its colours.

use std::fmt::Display;

use super::{Brightness, CameraKind, Key, Length, Quantity, Scene, Size, SourceKind};
use crate::picture::{Image, PixelUnit, ValueUnit};
use crate::{Context, Error, Result};

/// The sections whose keys all apply to a finished image, and the single keys of other sections that do.
const SECTIONS: [&str; 3] = ["telescope", "picture", "target"];
const KEYS: [&str; 10] = [
    "camera.position_angle",
    "camera.fov",
    "image.size",
    "image.unit",
    "image.stokes",
    "image.quantity",
    "units.theta_g",
    "units.flux",
    "units.frequency",
    "units.extended_flux",
];

/// A finished image after the user's settings.
pub(crate) struct Retouched {
    /// The image, turned, scaled and regridded, but not yet blurred.
    pub image: Image,
    /// A scene with the image's grid and units, which holds the blur, the colours and the marks. It is never traced.
    pub look: Scene,
}

/// A scene with the grid and the units of `image`, by which settings for that image are read.
///
/// It starts from the scene that the image `carries`, if there is one. Otherwise the image's θg is unknown, and 1 µas
/// stands in for it.
fn stand_in(image: &Image, carries: Option<&Scene>) -> Scene {
    let mut scene = carries.cloned().unwrap_or_default();
    if carries.is_none() {
        // Gas that is drawn on a colour scale, as a finished image must be.
        scene.source.kind = SourceKind::PLAIN_GAS;
        match image.pixel_unit {
            PixelUnit::Microarcsecond => scene.units.theta_g = Some(1.0),
            PixelUnit::Degree => scene.camera.kind = CameraKind::Rain,
            PixelUnit::GravitationalRadius => {}
        }
    }
    // The image has had its own blur already.
    scene.telescope = Default::default();
    scene.sky = Default::default();
    scene.target = image.target.clone();
    scene.units.frequency = image.frequency.map_or(scene.units.frequency, |hertz| hertz / 1e9);
    scene.image.unit = if image.unit == ValueUnit::Kelvin { Brightness::Kelvin } else { Brightness::Jansky };
    fit_grid(&mut scene, image);
    scene
}

fn fit_grid(scene: &mut Scene, image: &Image) {
    let width = image.pixel * image.width() as f64;
    scene.image.size = Size { width: image.width(), height: image.height() };
    scene.camera.fov = match image.pixel_unit {
        PixelUnit::Microarcsecond => Length::Microarcseconds(width),
        PixelUnit::Degree => Length::Degrees(width),
        PixelUnit::GravitationalRadius => Length::GravitationalRadii(width),
    };
}

impl Retouched {
    /// Applies `settings`, which have their keys' full names, and makes the image `magnification` times as large.
    /// A key that only tracing again could honour is refused.
    pub(crate) fn new(mut image: Image, settings: &[(&str, &str)], magnification: Option<f64>) -> Result<Self> {
        let sets = |name: &str| settings.iter().any(|(key, _)| *key == name);
        let carried = Scene::carried_by(&image).filter(|scene| scene.validate().is_ok());
        let before = stand_in(&image, carried.as_ref());
        let mut look = before.clone();
        look.set_all(settings.iter().copied())?;
        check(&image, carried.as_ref(), &look, settings)?;

        image.target = look.target.clone();
        if sets("units.frequency") {
            image.frequency = Some(look.units.frequency * 1e9);
        }
        if sets("units.theta_g") || magnification.is_some() {
            let own_scale = before.theta_g().unwrap_or(1.0);
            let factor = look.theta_g().unwrap_or(1.0) / own_scale * magnification.unwrap_or(1.0);
            magnify(&mut image, factor)?;
            look.units.theta_g = look.theta_g().map(|_| own_scale * factor);
            look.units.mass = None;
        }
        if let Some(flux) = look.units.flux.filter(|_| sets("units.flux")) {
            scale_to_flux(&mut image, flux)?;
        }

        // A new field keeps the image's own pixels, and a new size keeps its field.
        let own_width = image.pixel * image.width() as f64;
        let width = if sets("camera.fov") { look.field()? * look.theta_g().unwrap_or(1.0) } else { own_width };
        let count = |side: usize| ((side as f64 * width / own_width).round() as usize).max(1);
        let own_size = Size { width: count(image.width()), height: count(image.height()) };
        look.image.size = if sets("image.size") { look.image.size } else { own_size };
        let turn = look.camera.position_angle - before.camera.position_angle;
        if sets("camera.fov") || sets("image.size") || turn != 0.0 {
            look.validate()?;
            let Size { width: columns, height: rows } = look.image.size;
            image = image.resampled(columns, rows, width / columns as f64, turn)?;
        }
        fit_grid(&mut look, &image);
        if image.unit.is_brightness() && sets("image.unit") || before.image.unit == Brightness::Kelvin {
            let is_in_kelvins = look.image.unit == Brightness::Kelvin;
            image = image.to_unit(if is_in_kelvins { ValueUnit::Kelvin } else { ValueUnit::JyPerPixel })?;
        }

        // The scene that the image carries gives the shadow and the axis, so it must follow what was done.
        if let Some(mut scene) = carried.filter(|_| !settings.is_empty() || magnification.is_some()) {
            scene.camera = look.camera.clone();
            scene.image = look.image.clone();
            scene.units = look.units.clone();
            scene.target = look.target.clone();
            image.scene = Some(scene.to_toml());
        }
        Ok(Self { image, look })
    }

    /// Warns if a blur was asked for and the image, called `name`, already has one.
    pub(crate) fn warn_of_second_blur(&self, name: impl Display, context: &Context) -> Result<()> {
        let carried = Scene::carried_by(&self.image);
        let has_blur = self.image.beam.is_some() || carried.is_some_and(|scene| matches!(scene.blur(), Ok(Some(_))));
        if has_blur && self.look.blur()?.is_some() {
            context.warn(format_args!("{name} already has a beam or scattering, and is now blurred again"));
        }
        Ok(())
    }

    /// The image under the beam and the scattering that were asked for, with a warning if they lose much of its light.
    pub(crate) fn blurred(&self, context: &Context) -> Result<Image> {
        /// The share of the flux that may spill over the edge without a word.
        const SLIGHT_LOSS: f64 = 0.01;
        let Some(blur) = self.look.blur()? else { return Ok(self.image.clone()) };
        let blurred = self.image.blurred(&blur);
        let loss = 1.0 - blurred.sum() / self.image.sum();
        if self.image.unit.is_brightness() && loss > SLIGHT_LOSS {
            context
                .warn(format_args!("the blur carries {:.0}% of the flux out of the field; widen --fov", 100.0 * loss));
        }
        Ok(blurred)
    }
}

/// Refuses the settings that this image cannot take. `look` is its stand-in with those settings.
fn check(image: &Image, carried: Option<&Scene>, look: &Scene, settings: &[(&str, &str)]) -> Result<()> {
    let carries_scene = carried.is_some();
    let own_quantity = carried.map_or(Quantity::Intensity, |scene| scene.image.quantity);
    let on_sky = image.pixel_unit == PixelUnit::Microarcsecond;
    let has_frequency = image.frequency.is_some() || settings.iter().any(|(key, _)| *key == "units.frequency");
    let table = look.table();
    for (name, value) in settings {
        let key = Key::find(name)?;
        super::edit::lookup(&table, key).map_or(Ok(()), |value| key.check(value))?;
        let length = match *name {
            "camera.fov" => Some(look.camera.fov),
            "telescope.beam" => look.telescope.beam,
            "telescope.beam_minor" => look.telescope.beam_minor,
            _ => None,
        };
        let in_radii = matches!(length, Some(Length::GravitationalRadii(_)))
            || (*name == "camera.fov" && matches!(length, Some(Length::Bare(_))));
        let fault = match *name {
            _ if !SECTIONS.contains(&key.section()) && !KEYS.contains(name) => format!(
                "a finished image is used as it is, and takes only a beam, scattering, colours, a target and {}",
                KEYS.join(", ")
            ),
            _ if length == Some(Length::Auto) => "only a source that is traced can be fitted; give a width".into(),
            _ if in_radii && on_sky && !carries_scene => {
                "that is in GM/c², which needs a mass, and the image has none; give it in uas".into()
            }
            "image.quantity" if look.image.quantity == own_quantity => continue,
            "image.quantity" if !look.image.quantity.needs_polarisation() => "only tracing can give that".into(),
            "image.stokes" | "image.quantity" if look.is_polarised() && !image.is_polarised() => {
                "the image has no Stokes Q and U".into()
            }
            "picture.edge" if !carries_scene => "the image carries no scene to give its shadow".into(),
            "units.theta_g" if !(carries_scene && on_sky) => "the image has no θg of its own; give --magnify".into(),
            "units.flux" | "image.unit" if !(on_sky && image.unit.is_brightness()) => {
                "the image is not in Jy or K with pixels in µas".into()
            }
            "units.flux" | "image.unit" if own_quantity != Quantity::Intensity => {
                "the image does not hold an intensity".into()
            }
            "telescope.scattering" if look.telescope.scattering && !has_frequency => {
                "scattering needs a frequency: the FITS card FREQ, or units.frequency".into()
            }
            _ => continue,
        };
        return Err(Error::input(format!("{name} is {value}, but {fault}")));
    }
    look.blur().map(drop)
}

/// Makes the image `factor` times as wide on the sky, with the same flux.
fn magnify(image: &mut Image, factor: f64) -> Result<()> {
    if image.pixel_unit != PixelUnit::Microarcsecond {
        return Err(Error::input("only an image with pixels in µas can be magnified"));
    }
    image.pixel *= factor;
    if let Some(beam) = &mut image.beam {
        beam.major *= factor;
        beam.minor *= factor;
    }
    if image.unit == ValueUnit::Kelvin {
        image.multiply(factor.powi(-2));
    }
    Ok(())
}

fn scale_to_flux(image: &mut Image, flux: f64) -> Result<()> {
    let in_janskys = image.to_unit(ValueUnit::JyPerPixel)?;
    let own: f64 = in_janskys.data().iter().filter(|value| value.is_finite()).map(|value| f64::from(*value)).sum();
    if own <= 0.0 {
        return Err(Error::input(format!("units.flux is {flux}, but the image's pixels add up to {own} Jy")));
    }
    image.multiply(flux / own);
    Ok(())
}
