//! A scene's image: one number a pixel.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::Renderer;
use super::bands::Direction;
use super::job::{Job, Planes};
use super::refine::Sampler;
use crate::picture::Image;
use crate::program::{Output, Program};
use crate::scene::{Quantity, Scene, SourceKind};
use crate::{Error, Result};

/// The quantity in each pixel. A mean with no weight is NaN, which the kernel itself never makes.
fn quantity(mut planes: Planes) -> Vec<f32> {
    let mut values = planes.swap_remove(0);
    if let Some(weights) = planes.first() {
        values
            .iter_mut()
            .zip(weights)
            .for_each(|(value, &weight)| *value = if weight > 0.0 { *value / weight } else { f32::NAN });
    }
    values
}

/// An empty vector that can hold `each` values for every pixel of a scene, if memory allows.
pub(super) fn room<T>(scene: &Scene, each: usize) -> Result<Vec<T>> {
    let (size, mut values) = (scene.image.size, Vec::new());
    let reserved = values.try_reserve_exact(size.width * size.height * each);
    reserved.map(|()| values).map_err(|_| Error::Failed(format!("there is not enough memory for {size} pixels")))
}

impl Renderer {
    /// The scene's quantity in each pixel, in its units and blurred by its beam and scattering.
    pub fn image(&self, scene: &Scene) -> Result<Image> {
        self.admit(scene)?;
        let (size, mut data) = (scene.image.size, room(scene, 1)?);
        self.stream_image(scene, |band| {
            data.extend_from_slice(band);
            Ok(())
        })?;
        let mut image = Image::new(size.width, size.height, data)?;
        (image.pixel, image.pixel_unit, image.unit) = (scene.pixel()?, scene.pixel_unit(), scene.value_unit());
        image.frequency = scene.theta_g().map(|_| scene.units.frequency * 1e9);
        (image.target, image.scene) = (scene.target.clone(), Some(scene.to_toml()));
        Ok(match scene.blur()? {
            Some(beam) if scene.image.quantity == Quantity::Intensity && scene.source.kind != SourceKind::None => {
                image.blurred(&beam)
            }
            Some(beam) => image.smoothed(&beam),
            None => image,
        })
    }

    /// The scene's quantity along one ray through each point, with no blur, and with the intensity in the source's
    /// own unit. A point is measured right and up from the picture's centre, in the unit of [`Scene::field`].
    pub fn sample(&self, scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<f32>> {
        self.admit(scene)?;
        let program = self.program(scene, output(scene), Some(reach(points)?))?;
        let points = in_kernel_units(scene, &program, points)?;
        let chunk = if self.gpu().is_some() { 1 << 20 } else { 1 << 12 };
        let parts = points.par_chunks(chunk).map(|points| self.run(&program, &Job::points(points)).map(quantity));
        Ok(parts.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Refuses an invalid scene, and reports what is odd about a valid one.
    pub(crate) fn admit(&self, scene: &Scene) -> Result<()> {
        scene.validate()?;
        scene.warnings().into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// Hands the rows of a valid scene's image to `sink`, a band at a time from the bottom, before any blur.
    pub(crate) fn stream_image(&self, scene: &Scene, mut sink: impl FnMut(&[f32]) -> Result<()> + Send) -> Result<()> {
        let mut program = self.program(scene, output(scene), None)?;
        program.uniforms.gain *= self.unit_factor(scene)?;
        let sampler = Sampler::new(self, scene, program)?;
        let lit = AtomicBool::new(false);
        let band = |rows: &_| {
            let values = quantity(sampler.band(rows)?);
            if !lit.load(Ordering::Relaxed) && values.iter().any(|value| *value > 0.0) {
                lit.store(true, Ordering::Relaxed);
            }
            Ok(values)
        };
        self.stream(scene, Direction::Upwards, band, |values| sink(&values))?;
        if !lit.into_inner() {
            self.warn_empty(scene);
        }
        Ok(())
    }

    /// Says that nothing shows, unless another warning already says why.
    pub(super) fn warn_empty(&self, scene: &Scene) {
        if scene.empty_by_design().is_some() || super::lock(&self.report).statistics.unfinished > 0 {
            return;
        }
        let sought = match scene.image.order {
            _ if scene.image.quantity == Quantity::Captured => "the horizon".into(),
            Some(order) => format!("light of order {order}"),
            None => "any light".into(),
        };
        let edge = scene.spacetime.shadow(scene.camera.inclination).measures().areal_radius;
        let hint = match scene.is_near() {
            true => "turn the camera (camera.yaw), move it, or widen camera.fov".into(),
            false => format!(
                "camera.fov is {:.3e} GM/c² and the shadow is {:.1} across",
                scene.field().unwrap_or_default(),
                2.0 * edge
            ),
        };
        self.warn(format!("the picture is empty: no ray met {sought}; {hint}"));
    }
}

fn output(scene: &Scene) -> Output {
    match scene.image.quantity {
        Quantity::Intensity => Output::Intensity,
        Quantity::Redshift => Output::Redshift,
        Quantity::Radius => Output::Radius,
        Quantity::Captured => Output::Captured,
    }
}

/// The largest coordinate of any point. One that is not finite, or absurdly far, is refused.
pub(super) fn reach(points: &[[f64; 2]]) -> Result<f64> {
    const FURTHEST: f64 = 1e9;
    match points.iter().position(|point| !point.iter().all(|place| place.abs() <= FURTHEST)) {
        Some(index) => {
            let [x, y] = points[index].map(crate::scene::short);
            Err(Error::input(format!(
                "point {} is ({x}, {y}); each must lie within {FURTHEST:e} of the centre",
                index + 1
            )))
        }
        None => Ok(points.as_flattened().iter().fold(0.0, |reach, place| place.abs().max(reach))),
    }
}

/// Points given in the unit of [`Scene::field`], in the coordinates that the kernel takes.
pub(super) fn in_kernel_units(scene: &Scene, program: &Program, points: &[[f64; 2]]) -> Result<Vec<[f64; 2]>> {
    let scale =
        if scene.is_near() { program.uniforms.pixel * scene.image.size.width as f64 / scene.field()? } else { 1.0 };
    Ok(points.iter().map(|point| point.map(|place| place * scale)).collect())
}
