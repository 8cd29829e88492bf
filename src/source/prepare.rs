//! What each source gives the kernel.

use crate::Result;
use crate::program::Uniforms;
use crate::program::fields::Fields;
use crate::scene::Scene;
use crate::spacetime::Metric;

/// What a source asks of the kernel. It has no default, so each source states all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SourceTraits {
    /// Whether the gas hides what lies behind it. A surface then stops each ray that hits it, and a volume absorbs.
    pub opaque: bool,
    /// Whether an opaque surface grows clear towards its rim, as `rim_u` and `thinning` of the uniforms say.
    pub thins_out: bool,
    /// Whether a surface has a temperature, which gives it a true colour.
    pub thermal: bool,
    /// Whether the light depends on φ.
    pub needs_azimuth: bool,
    /// Whether the light depends on t.
    pub needs_time: bool,
}

impl SourceTraits {
    pub(super) const NO_GAS: Self =
        Self { opaque: false, thins_out: false, thermal: false, needs_azimuth: false, needs_time: false };

    /// Whether rays must be tracked in direction or time, which costs a few times as much as following u alone.
    #[inline(always)]
    pub(crate) fn tracked(self) -> bool {
        self.needs_azimuth || self.needs_time
    }
}

/// The host's side of a source: a `shared_struct!` of its numbers, which its shader finds in `scene.source`.
pub(crate) trait Prepare: Fields {
    /// The source of a valid scene. The kernel's times are the static chart's less `epoch`.
    ///
    /// `uniforms` already describes the spacetime and the camera. A source sets its `gain`, unless that is 1, and a
    /// volume also sets `rim_depth` and `faint_intensity`.
    fn prepare(metric: impl Metric, scene: &Scene, epoch: f64, uniforms: &mut Uniforms) -> Result<Self>
    where
        Self: Sized;

    /// A volume marks this `#[inline]`, so that its march is compiled with the answer.
    fn traits(&self) -> SourceTraits;

    /// How many times as many steps a ray may take as with the plainest settings. It sizes the work sent to a GPU.
    fn cost(&self) -> f64 {
        1.0
    }
}
