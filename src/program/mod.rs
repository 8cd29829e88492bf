//! A scene made ready for the kernel: the numbers it reads, and the choices that specialise it.

mod camera;
mod gas;
mod page_thorne;
mod panorama;
mod uniforms;
mod wgsl;

use std::sync::Arc;

pub(crate) use panorama::Panorama;
pub(crate) use uniforms::Uniforms;

use crate::Result;
use crate::scene::{Motion, Projection, Scene, SkyKind, SourceKind};
use crate::spacetime::{Metric, Spacetime, SpacetimeKind, with_metric};

/// The crossings that a record describes.
pub(crate) const RECORDED_CROSSINGS: usize = 3;
/// The numbers in a record.
pub(crate) const RECORD_LENGTH: usize = 5 + 4 * RECORDED_CROSSINGS;

/// The angle of one step. In `f32` its error is about that of round-off, and in `f64` about 10⁻¹⁰.
const SINGLE_STEP: f64 = 0.4;
const DOUBLE_STEP: f64 = 0.08;

named_enum! {
    /// What the kernel gives for each ray. Edges are found in the first channel.
    pub(crate) enum Output {
        /// The intensity.
        #[default]
        Intensity = "intensity",
        /// 1 for a ray from the horizon.
        Captured = "captured",
        /// g times a weight, and the weight.
        Redshift = "redshift",
        /// r times a weight, and the weight.
        Radius = "radius",
        /// The intensity less the share of the sky that shows, and then linear red, green and blue.
        Color = "color",
        /// A row of `trace`.
        Record = "record",
    }
}

impl Output {
    pub(crate) fn channels(self) -> usize {
        match self {
            Self::Intensity | Self::Captured => 1,
            Self::Redshift | Self::Radius => 2,
            Self::Color => 4,
            Self::Record => RECORD_LENGTH,
        }
    }
}

/// The choices that a shader is compiled for. The CPU kernel branches on them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub spacetime: SpacetimeKind,
    pub output: Output,
    /// Whether each step ends by putting the ray back on u′² = U.
    pub stiff: bool,
    pub near: bool,
    pub projection: Projection,
    pub source: SourceKind,
    pub motion: Motion,
    pub sky: SkyKind,
    /// Whether emission depends on φ.
    pub tracked: bool,
    /// Whether anything depends on t.
    pub timed: bool,
    /// Whether the spectral index of `rings` is not 0.
    pub tilted: bool,
    pub absorbing: bool,
}

#[derive(Clone)]
pub(crate) struct Program {
    pub spacetime: Spacetime,
    pub variant: Variant,
    pub uniforms: Uniforms,
    pub panorama: Option<Arc<Panorama>>,
    /// Whether the rays are followed in `f64`.
    pub double: bool,
    /// What turns the kernel's times into the static chart's.
    pub epoch: f64,
}

impl Program {
    /// The program that gives `output` of a valid scene, with the intensity in the source's own unit and no sky.
    pub(crate) fn new(scene: &Scene, output: Output, double: bool) -> Result<Self> {
        let stiffness = (scene.spacetime.spin.abs() / scene.spacetime.kind.traits().stiff_spin).max(1.0);
        // Errors grow about as fast as the spin, and fall as the sixth power of the step.
        let step = if double { DOUBLE_STEP } else { SINGLE_STEP } * scene.image.step_scale / stiffness.powf(1.0 / 6.0);
        let source =
            if matches!(output, Output::Captured | Output::Record) { SourceKind::None } else { scene.source.kind };
        let mut program = Self {
            spacetime: scene.spacetime,
            variant: Variant {
                spacetime: scene.spacetime.kind,
                output,
                source,
                timed: output == Output::Record,
                stiff: stiffness > 1.0,
                ..Variant::default()
            },
            uniforms: Uniforms {
                horizon_u: 1.0 / scene.spacetime.horizon(),
                step,
                max_steps: (f64::from(scene.image.max_steps) * SINGLE_STEP / step).round().max(1.0),
                flow_fineness: step.max(0.25 * SINGLE_STEP * scene.image.step_scale) / SINGLE_STEP,
                order: scene.image.order.map_or(-1.0, f64::from),
                gain: 1.0,
                ..Uniforms::default()
            },
            panorama: None,
            double,
            epoch: 0.0,
        };
        with_metric!(scene.spacetime, metric => {
            program.uniforms.metric = metric.uniforms();
            camera::place(&mut program, metric, scene)?;
            gas::describe(&mut program, metric, scene)?;
        });
        Ok(program)
    }
}
