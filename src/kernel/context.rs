//! What every function of the kernel reads. In the shader these are global.

use crate::program::{Program, Uniforms, Variant};
use crate::spacetime::Metric;

/// A program, with its spacetime as a type, so that the metric's functions are compiled into the kernel.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a, M> {
    pub(super) metric: M,
    pub(super) scene: &'a Uniforms,
    pub(super) variant: Variant,
    pub(super) program: &'a Program,
}

impl<'a, M: Metric> Kernel<'a, M> {
    pub(crate) fn new(metric: M, program: &'a Program) -> Self {
        Self { metric, scene: &program.uniforms, variant: program.variant, program }
    }
}
