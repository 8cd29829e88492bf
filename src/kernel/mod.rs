//! One ray, from the screen to its light, generic over `f32` lanes and `f64`.
//!
//! Each file has a twin of the same name in `shaders/`, with the same functions and variables. Where the shader
//! branches, lanes are masked instead.

mod camera;
mod color;
mod flow;
mod gas;
mod panorama;
mod polar;
mod ray;
mod shade;
mod sky;
mod stars;
mod stepper;
mod surface;
mod track;

pub use shade::Fate;
pub(crate) use shade::{Tally, path, record, shade};

use crate::program::{Program, Uniforms, Variant};
use crate::spacetime::Metric;

/// What every function of the kernel reads. In the shader these are global.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a, M> {
    metric: M,
    scene: &'a Uniforms,
    variant: Variant,
    program: &'a Program,
}

impl<'a, M: Metric> Kernel<'a, M> {
    pub(crate) fn new(metric: M, program: &'a Program) -> Self {
        Self { metric, scene: &program.uniforms, variant: program.variant, program }
    }
}
