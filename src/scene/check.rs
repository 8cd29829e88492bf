//! Refusing scenes that cannot be rendered.

use super::edit::lookup;
use super::{Brightness, Camera, Projection, Quantity, Samples, Scene, Size, SkyKind};
use crate::picture::Stretch;
use crate::{Error, Result};

/// The range of a distant camera's field, in GM/c².
const FIELDS: [f64; 2] = [1e-6, 1e9];

/// The narrowest field of a near camera, and the widest of a pinhole, which cannot see all of 180°. Both in degrees.
const NARROWEST_ANGLE: f64 = 1e-6;
const WIDEST_PINHOLE: f64 = 179.0;

/// Returns a refusal with the formatted message unless the condition holds. One that meets a NaN does not hold.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(Error::input(format!($($message)*)));
        }
    };
}

impl Scene {
    /// Refuses a scene that cannot be rendered, naming the key, its value and what would be valid.
    pub fn validate(&self) -> Result<()> {
        self.validate_file_names()?;
        self.validate_geometry()?;
        self.validate_camera()?;
        self.validate_image()?;
        self.validate_units()?;
        self.validate_polarisation()?;
        self.described().map_or(Ok(()), |source| source.validate(self))?;
        require!(
            self.sky.kind != SkyKind::Panorama || self.sky.file.is_some(),
            "sky.kind is panorama, which needs sky.file"
        );
        let style = &self.picture;
        require!([8, 16].contains(&style.bit_depth), "picture.bit_depth is {}; it must be 8 or 16", style.bit_depth);
        if let (Some(min), Some(max)) = (style.min, style.max) {
            require!(min < max, "picture.min is {min}; it must be below picture.max, which is {max}");
        }
        require!(
            style.stretch != Stretch::Log || style.min != Some(0.0),
            "picture.min is 0; it must be above 0 when picture.stretch is log"
        );
        Ok(())
    }

    /// Refuses a key that is out of range, and a spacetime that rays cannot be traced in.
    pub(crate) fn validate_geometry(&self) -> Result<()> {
        self.validate_parameters()?;
        let table = self.table();
        self.own_keys().try_for_each(|key| lookup(&table, key).map_or(Ok(()), |value| key.check(value)))?;
        self.try_metric().map(drop)
    }

    fn validate_camera(&self) -> Result<()> {
        let Camera { fov, projection, .. } = self.camera;
        let field = self.field()?;
        if !self.is_near() {
            let [least, most] = FIELDS;
            require!(
                (least..=most).contains(&field),
                "camera.fov is {fov}; it must be from {least:e} to {most:e} GM/c²"
            );
            return Ok(());
        }
        let widest = if projection == Projection::Perspective { WIDEST_PINHOLE } else { 360.0 };
        require!(
            (NARROWEST_ANGLE..=widest).contains(&field),
            "camera.fov is {fov}; a {projection} camera needs it from {NARROWEST_ANGLE:e} to {widest} degrees"
        );
        self.validate_place()
    }

    fn validate_image(&self) -> Result<()> {
        let size @ Size { width, height } = self.image.size;
        let source = &self.source;
        require!(
            [width, height].iter().all(|side| (1..=Size::MAX_SIDE).contains(side))
                && width * height <= Size::MAX_PIXELS,
            "image.size is {size}; it must be from 1 to {} pixels a side, and at most {} in all",
            Size::MAX_SIDE,
            Size::MAX_PIXELS
        );
        if let Samples::Grid(count) = self.image.samples {
            let most = Samples::MAX;
            require!((1..=most).contains(&count), "image.samples is {count}; it must be auto or from 1 to {most}");
        }
        if let Some(order) = self.image.order {
            require!(
                self.has_gas() && self.image.quantity != Quantity::Captured,
                "image.order is {order}, but only the light of gas has orders; unset it, or choose a source and its light"
            );
            require!(
                order <= source.max_order || !self.character().is_some_and(|source| source.has_limited_orders),
                "image.order is {order}; it must be from 0 to source.max_order, which is {} and may be raised",
                source.max_order
            );
        }
        Ok(())
    }

    fn validate_units(&self) -> Result<()> {
        let units = &self.units;
        require!(
            units.theta_g.is_none() || units.mass.is_none() || units.distance.is_none(),
            "units.theta_g, units.mass and units.distance are all set; any two fix the third, so leave one out"
        );
        if let Some(flux) = units.flux.filter(|_| units.angular_scale().is_none() && !self.is_near()) {
            return Err(self.needs_units(format_args!("units.flux is {flux} Jy")));
        }
        if self.image.unit == Brightness::Kelvin && self.theta_g().is_none() {
            return Err(self.needs_units("image.unit is kelvin"));
        }
        self.blur().map(drop)
    }
}
