//! The rule by which `auto` chooses between a GPU and the processor.
//!
//! Finding a GPU, opening it and compiling a shader take about half a second, in which the processor finishes most
//! pictures. The rule looks only at what is asked, and never at a clock or the machine, so a job always goes the same way.

use crate::scene::{Samples, Scene, SkyKind};
use crate::source::Shape;

/// The work from which a GPU repays its start. The unit is one ray of the plainest scene, of which a core traces about
/// 40 million in a second, so this is a third of a second on eight cores.
pub(super) const REPAYING_WORK: f64 = 1e8;
/// The work on the photon ring and the exposure, which even a small picture of gas has.
const LEAST_SCENE_WORK: f64 = 1e5;

/// The rays in a pixel with automatic sampling.
const AUTOMATIC_RAYS: f64 = 1.5;
/// The work of a ray through a volume and through a plasma, and the further work of one whose sky is filtered.
const VOLUME_WORK: f64 = 10.0;
const PLASMA_WORK: f64 = 100.0;
const SKY_WORK: f64 = 10.0;

/// The work of one of a scene's rays, with its sky if that `shows_sky`.
pub(super) fn work_a_ray(scene: &Scene, shows_sky: bool) -> f64 {
    let gas = match scene.source.kind.shape() {
        Shape::Empty | Shape::Surface => 1.0,
        Shape::Volume => VOLUME_WORK,
        Shape::Plasma => PLASMA_WORK,
    };
    let sky = if shows_sky && scene.sky.kind != SkyKind::None { SKY_WORK } else { 0.0 };
    (gas + sky) / scene.image.step_scale
}

/// Roughly the work of a scene's image or, if it `is_painted`, of its picture.
pub(crate) fn work_of(scene: &Scene, is_painted: bool) -> f64 {
    let rays_a_pixel = match scene.image.samples {
        Samples::Auto => AUTOMATIC_RAYS,
        Samples::Grid(side) => f64::from(side).powi(2),
    };
    let pixels = scene.image.size.width as f64 * scene.image.size.height as f64;
    pixels * rays_a_pixel * work_a_ray(scene, is_painted) + LEAST_SCENE_WORK
}
