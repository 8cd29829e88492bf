//! A scene made ready for the kernel: the numbers it reads, and the choices that specialise it.

mod camera;
mod end;
pub(crate) mod fields;
mod magnetic;
mod output;
mod panorama;
mod plunge;
mod purpose;
pub(crate) mod pyramid;
pub(crate) mod textures;
mod turbulence;
mod uniforms;
mod variant;
pub(crate) mod wgsl;

use std::sync::Arc;

pub(crate) use output::{
    CROSSING_COLUMNS, MOST_CHANNELS, Output, RAY_COLUMNS, RECORD_LENGTH, RECORDED_CROSSINGS, Reduction, Values,
};
pub(crate) use panorama::Panorama;
pub(crate) use purpose::{Backdrop, Purpose};
pub(crate) use turbulence::CASCADE;
pub(crate) use uniforms::{UNLIMITED_ORDER, Uniforms};
pub(crate) use variant::Variant;
pub(crate) use wgsl::Shader;

use crate::Result;
use crate::grmhd::Grid;
use crate::scene::{CameraKind, Projection, Scene, SkyKind, SourceKind};
use crate::source::{Shape, Source};
use crate::spacetime::{AnyMetric, Metric, with_metric};

/// The angle of one step in `f32`, at which its error is about that of round-off.
const SINGLE_STEP: f64 = 0.4;
/// The angle of one step in `f64`, at which a ray's error is about 10⁻¹⁰.
const DOUBLE_STEP: f64 = 0.08;
/// The steps that resolve a volume shrink with the ray's, but to no less than this share of their length in `f32`.
const FINEST_MARCH: f64 = 0.25;

/// The pixels from which a picture repays the compiling of a shader for its own tables.
const LEAN_PIXELS: usize = 2_000_000;

/// All that a back end needs to trace the rays of one scene.
#[derive(Clone)]
pub(crate) struct Program {
    pub metric: AnyMetric,
    pub variant: Variant,
    pub uniforms: Uniforms,
    pub source: Source,
    pub panorama: Option<Arc<Panorama>>,
    /// The cells of a source that has any.
    pub grid: Option<Arc<Grid>>,
    /// Whether the rays are followed in `f64`.
    pub double: bool,
    /// What must be added to the kernel's times to give the static chart's. It keeps large times out of `f32`.
    pub epoch: f64,
}

impl Program {
    /// The program that gives `output` of a valid scene, with the intensity in the source's own unit and no sky.
    pub(crate) fn new(scene: &Scene, output: Output, double: bool) -> Result<Self> {
        Self::for_purpose(scene, Purpose { double, ..Purpose::plain(output) })
    }

    /// The program of a valid scene. It is whole, and nothing in it is set later.
    pub(crate) fn for_purpose(scene: &Scene, purpose: Purpose) -> Result<Self> {
        let any = scene.try_metric()?;
        with_metric!(any, metric => Self::in_metric(metric, any.clone(), scene, purpose))
    }

    fn in_metric<M: Metric>(metric: M, any: AnyMetric, scene: &Scene, purpose: Purpose) -> Result<Self> {
        let Purpose { output, double, most_steps, gas_gain, backdrop } = purpose;
        let stiffness = metric.stiffness().max(1.0);
        // Errors grow about as fast as that, and fall as the sixth power of the step.
        let step = if double { DOUBLE_STEP } else { SINGLE_STEP } * scene.image.step_scale / stiffness.powf(1.0 / 6.0);
        let mut uniforms = Uniforms {
            metric: metric.uniforms(),
            table_counts: any.tabulation().map_or([0.0; 4], |made| made.tables.counts().map(|count| count as f64)),
            weak_field_depth: metric.weak_field_depth(),
            stiffness,
            step,
            max_steps: (f64::from(scene.image.max_steps) * SINGLE_STEP / step).round().max(1.0),
            lowest_order: scene.image.order.map_or(0.0, f64::from),
            highest_order: scene.image.order.map_or(UNLIMITED_ORDER, f64::from),
            last_crossing: f64::from(scene.image.order.unwrap_or(scene.source.max_order)),
            higher_order_weight: 1.0,
            gain: 1.0,
            fineness: step.max(FINEST_MARCH * SINGLE_STEP * scene.image.step_scale) / SINGLE_STEP,
            ..Uniforms::default()
        };
        end::describe(&mut uniforms, metric, scene, output);
        let epoch = camera::place(&mut uniforms, metric, scene)?;
        plunge::describe(&mut uniforms, metric);
        magnetic::describe(&mut uniforms, scene);

        let kind = if output.shows_gas() { scene.source.kind } else { SourceKind::None };
        let source = Source::prepare(kind, metric, scene, epoch, &mut uniforms)?;
        let grid = scene.described().filter(|_| output.shows_gas()).map_or(Ok(None), |source| source.grid())?;
        let mut traits = source.traits();
        let turbulent = scene.is_turbulent() && (output.is_light() || output == Output::Color);
        let polarised = output == Output::Stokes || (output == Output::Record && scene.image.stokes);
        let weighted = output.is_light() && scene.is_weighted();
        if turbulent {
            turbulence::describe(&mut uniforms, scene, epoch);
        }
        traits.needs_azimuth |= turbulent;
        traits.needs_time |= turbulent || output == Output::Record;
        // An opaque surface has light in every order, and hides the sky even in those that are not kept.
        if traits.opaque && (scene.image.order.is_none() || output == Output::Color) {
            uniforms.last_crossing = uniforms.max_steps;
        }
        // A device that limits the turns of a shader's loops counts those of each search in a table too.
        let searches = uniforms.table_counts.iter().fold(0.0, |most: f64, count| most.max(count.log2().ceil()));
        let turns = if M::TRAITS.tabulated { 3.0 + 2.5 * searches } else { 1.0 };
        // Each of a plasma's three samples is a turn too, and has searches of its own.
        let turns = if kind.shape() == Shape::Plasma { 2.0 * turns } else { turns };
        uniforms.max_steps =
            most_steps.map_or(uniforms.max_steps, |most| uniforms.max_steps.min((most / turns).floor()));
        uniforms.gain *= gas_gain;
        if let Some(backdrop) = &backdrop {
            uniforms.sky_seed = f64::from(scene.sky.seed);
            uniforms.sky_gain = scene.sky.brightness * adaptation(metric, scene, &uniforms) * backdrop.gain;
        }

        // One shader serves every custom metric, so that sliders and fits compile nothing. A large picture may get a
        // leaner one, unless its rays are tracked: an AMD card then has no scalar registers to spare for the pieces.
        let is_large = scene.image.size.width * scene.image.size.height >= LEAN_PIXELS;
        let is_plain = !(traits.tracked() || polarised || weighted || kind.shape() == Shape::Plasma)
            && (backdrop.is_none() || scene.sky.kind == SkyKind::None);
        let sole_pieces = is_large && is_plain && uniforms.table_counts[..3] == [1.0; 3];
        let variant = Variant {
            spacetime: scene.spacetime.kind,
            spherical: metric.is_spherical(),
            stiff: stiffness > 1.0 || (M::TRAITS.tabulated && !sole_pieces),
            sole_pieces,
            near: scene.is_near(),
            projection: if scene.is_near() { scene.camera.projection } else { Projection::default() },
            source: kind,
            traits,
            turbulent,
            polarised,
            weighted,
            sky: if backdrop.is_some() { scene.sky.kind } else { SkyKind::None },
            output,
        };
        let panorama = backdrop.and_then(|backdrop| backdrop.panorama);
        Ok(Self { metric: any, variant, uniforms, source, panorama, grid, double, epoch })
    }

    /// The same rays with the same steps, in `f64` if `double` and otherwise in `f32`.
    pub(crate) fn in_precision(&self, double: bool) -> Self {
        Self { double, ..self.clone() }
    }

    /// The same view on pixels that are `factor` times as wide.
    pub(crate) fn with_larger_pixels(&self, factor: f64) -> Self {
        Self { uniforms: Uniforms { pixel: self.uniforms.pixel * factor, ..self.uniforms.clone() }, ..self.clone() }
    }

    /// How many times as many steps its rays may take as those of the plainest scene with the same shader.
    pub(crate) fn cost(&self) -> f64 {
        // A ray takes a step or two in each piece of the forces that it crosses, and ten in the plainest scene.
        let pieces = 1.0 + 0.2 * self.uniforms.table_counts[0];
        pieces * self.source.cost() / self.uniforms.fineness.min(self.uniforms.step / SINGLE_STEP)
    }

    /// The shader that runs it on a GPU.
    pub(crate) fn shader(&self) -> Shader {
        Shader::new(self.variant, &self.source)
    }

    /// Whether one dispatch can trace the rays of both.
    pub(crate) fn shares_shader_with(&self, other: &Self) -> bool {
        self.shader() == other.shader()
            && self.panorama.as_ref().map(Arc::as_ptr) == other.panorama.as_ref().map(Arc::as_ptr)
            && self.grid.as_ref().map(Arc::as_ptr) == other.grid.as_ref().map(Arc::as_ptr)
    }

    /// What the shader reads of some programs, end to end: the contents of its `scene`, which are the common numbers,
    /// the source's own and the first pieces of any tables, and the contents of its `tables`.
    pub(crate) fn pack(programs: &[&Self]) -> Packed {
        let mut packed = Packed::default();
        let mut start = 0;
        let mut latest = None;
        for program in programs {
            let mut uniforms = program.uniforms.clone();
            if let Some(tabulation) = program.metric.tabulation() {
                // The bands of one picture come one after the other, and share their tables.
                if latest.replace(Arc::as_ptr(tabulation)) != Some(Arc::as_ptr(tabulation)) {
                    start = packed.tables.len() / 4;
                    packed.tables.extend(tabulation.tables.packed());
                }
                uniforms.table_starts = tabulation.tables.starts().map(|own| (start + own) as f64);
            }
            packed.scenes.extend(fields::pack(&fields::Fields::fields(&uniforms)));
            packed.scenes.extend(fields::pack(&program.source.fields()));
            packed.scenes.extend(program.metric.tabulation().into_iter().flat_map(|made| made.tables.first_pieces()));
        }
        packed
    }
}

/// The numbers that a shader reads.
#[derive(Default)]
pub(crate) struct Packed {
    pub scenes: Vec<f32>,
    pub tables: Vec<f32>,
}

/// The factor on the sky's light to which the camera has adapted. One that hovers sees the whole sky blueshifted by one
/// over its lapse, and so brightened by the fourth power of that.
fn adaptation(metric: impl Metric, scene: &Scene, uniforms: &Uniforms) -> f64 {
    match scene.camera.kind {
        CameraKind::Hover => {
            metric.zamo(metric.shell_at(uniforms.start_depth), uniforms.cos_inclination).lapse_squared.powi(2)
        }
        CameraKind::Distant | CameraKind::Rain => 1.0,
    }
}
