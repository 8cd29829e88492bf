//! Rays through any points, and not through a grid of pixels.

use rayon::prelude::*;

use super::Renderer;
use super::gpu::{Cover, Tile};
use super::image::shown_of;
use super::job::{Job, Planes};
use crate::program::{Output, Program, Purpose};
use crate::{Error, Image, Result, Scene};

/// The points of one job: enough to fill a GPU, or few enough for the processor's cores to share evenly.
const GPU_POINTS: usize = 1 << 18;
const CPU_POINTS: usize = 1 << 11;

impl Renderer {
    /// A valid scene's quantity along one ray through each point, as [`Request::points`](super::Request::points) has it.
    pub(super) fn values_at(&self, scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<f32>> {
        let program = self.program(scene, Purpose::plain(Output::of(scene)), Some(reach(points)?))?;
        self.map_points(&program, &in_kernel_units(scene, &program, points)?, |mut planes| {
            let mut results = program.variant.output.reduce(&mut planes).into_iter();
            let mut next = || results.next().unwrap_or_default();
            let first = next();
            if !scene.image.quantity.needs_polarisation() {
                return first;
            }
            // The points are taken as an image of one row.
            let row = Image::new(first.len(), 1, first).and_then(|row| row.with_polarisation([next(), next(), next()]));
            row.map_or_default(|row| shown_of(row, scene.image.quantity).0.into_data())
        })
    }

    /// Traces a ray through each point, in the kernel's coordinates. `pick` takes one number a ray from their channels.
    pub(super) fn map_points(
        &self,
        program: &Program,
        points: &[[f64; 2]],
        pick: impl Fn(Planes) -> Vec<f32> + Sync,
    ) -> Result<Vec<f32>> {
        Ok(self.in_parts(program, points, |part| self.channels_at(program, part).map(&pick))?.concat())
    }

    /// What `work` gives for each of the parts into which `points` are best divided, in order.
    pub(super) fn in_parts<T: Send>(
        &self,
        program: &Program,
        points: &[[f64; 2]],
        work: impl Fn(&[[f64; 2]]) -> Result<T> + Sync + Send,
    ) -> Result<Vec<T>> {
        let length = if self.gpu_of(program).is_some() { GPU_POINTS } else { CPU_POINTS };
        if self.route.is_one_of_many {
            points.chunks(length).map(work).collect()
        } else {
            points.par_chunks(length).map(work).collect()
        }
    }

    /// All the channels of the ray through each point of one [part](Self::in_parts).
    pub(super) fn channels_at(&self, program: &Program, points: &[[f64; 2]]) -> Result<Planes> {
        let on_processor = || self.run(program, &Job::points(points));
        let Some(gpu) = self.gpu_of(program) else { return on_processor() };
        let cover = Cover::Points(points.iter().map(|point| point.map(|place| place as f32)).collect());
        Ok(self
            .sample_tile(gpu, Tile { program: program.clone(), cover, spokes: None, is_read: true }, on_processor)?
            .planes)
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
