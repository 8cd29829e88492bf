//! A scene's image: one number a pixel.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::Renderer;
use super::bands::Direction;
use super::job::{Job, Planes};
use super::refine::Sampler;
use crate::context::lock;
use crate::picture::Image;
use crate::program::{Output, Program, Purpose};
use crate::scene::{Quantity, Scene};
use crate::{Error, Result};

/// The values of a program whose output has one result, from the planes that its rays gave.
fn sole_result(program: &Program, planes: Planes) -> Vec<f32> {
    program.variant.output.reduce(planes).swap_remove(0)
}

/// An empty vector that can hold `each` values for every pixel of a scene, if memory allows.
pub(super) fn room<T>(scene: &Scene, each: usize) -> Result<Vec<T>> {
    let size = scene.image.size;
    let mut values = Vec::new();
    let reserved = values.try_reserve_exact(size.width * size.height * each);
    reserved.map(|()| values).map_err(|_| Error::Failed(format!("there is not enough memory for {size} pixels")))
}

impl Renderer {
    /// A valid scene's quantity in each pixel, in its units and blurred by its beam and scattering.
    pub(super) fn whole_image(&self, scene: &Scene) -> Result<Image> {
        let size = scene.image.size;
        let mut data = room(scene, 1)?;
        self.stream_image(scene, |band| {
            data.extend_from_slice(band);
            Ok(())
        })?;
        let mut image = Image::new(size.width, size.height, data)?;
        image.pixel = scene.pixel()?;
        image.pixel_unit = scene.pixel_unit();
        image.unit = scene.value_unit();
        image.frequency = scene.theta_g().map(|_| scene.units.frequency * 1e9);
        image.target = scene.target.clone();
        image.scene = Some(scene.to_toml());
        Ok(match scene.blur()? {
            // The sky beyond the field is dark round gas, but a background or a map goes on as it is at the edge.
            Some(beam) if scene.image.quantity == Quantity::Intensity && scene.has_gas() => image.blurred(&beam),
            Some(beam) => image.smoothed(&beam),
            None => image,
        })
    }

    /// A valid scene's quantity along one ray through each point, as [`Request::points`](super::Request::points) has it.
    pub(super) fn values_at(&self, scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<f32>> {
        /// The points of one job: enough to fill a GPU, or few enough for the processor's cores to share evenly.
        const GPU_POINTS: usize = 1 << 20;
        const CPU_POINTS: usize = 1 << 14;
        let program = self.program(scene, Purpose::plain(Output::of(scene.image.quantity)), Some(reach(points)?))?;
        let points = in_kernel_units(scene, &program, points)?;
        let chunks = points.par_chunks(if self.gpu().is_some() { GPU_POINTS } else { CPU_POINTS });
        let parts =
            chunks.map(|points| self.run(&program, &Job::points(points)).map(|planes| sole_result(&program, planes)));
        Ok(parts.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Hands the rows of a valid scene's image to `sink`, a band at a time from the bottom, before any blur.
    pub(crate) fn stream_image(&self, scene: &Scene, mut sink: impl FnMut(&[f32]) -> Result<()> + Send) -> Result<()> {
        let purpose =
            Purpose { gas_gain: self.unit_factor(scene)?, ..Purpose::plain(Output::of(scene.image.quantity)) };
        let program = self.program(scene, purpose, None)?;
        let sampler = Sampler::new(self, scene, program.clone())?;
        let lit = AtomicBool::new(false);
        let band = |rows: &_| {
            let values = sole_result(&program, sampler.band(rows)?);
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
        if scene.empty_by_design().is_some() || lock(&self.report).statistics.unfinished > 0 {
            return;
        }
        let sought = match scene.image.order {
            _ if scene.image.quantity == Quantity::Captured => "the horizon".into(),
            Some(order) => format!("light of order {order}"),
            None => "any light".into(),
        };
        let hint = if scene.is_near() {
            "turn the camera (camera.yaw), move it, or widen camera.fov".into()
        } else {
            let field = scene.field().unwrap_or_default();
            let shadow = 2.0 * scene.spacetime.shadow(scene.camera.inclination).measures().areal_radius;
            format!("camera.fov is {field:.3e} GM/c² and the shadow is {shadow:.1} across")
        };
        self.context().warn(format!("the picture is empty: no ray met {sought}; {hint}"));
    }
}

/// The largest coordinate of any point. One that is not finite, or absurdly far, is refused.
pub(super) fn reach(points: &[[f64; 2]]) -> Result<f64> {
    /// The widest field that a scene may have is of this size too.
    const FURTHEST: f64 = 1e9;
    match points.iter().position(|point| !point.iter().all(|place| place.abs() <= FURTHEST)) {
        Some(index) => {
            let [x, y] = points[index].map(crate::unit::short);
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
