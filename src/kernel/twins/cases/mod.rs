//! The comparisons, one for each WGSL function. Those that each spacetime or source defines have one for all of them.

use glam::DVec2;

use super::Lanes;
use super::inputs::Input;
use super::numbers::lanes;
use crate::kernel::context::Kernel;
use crate::lanes::Real;
use crate::spacetime::Metric;

/// Functions that are compared in the same scenes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Group {
    /// Those that depend on no scene.
    Plain,
    Rays,
    Camera,
    Record,
    /// Those of any source, or of none.
    Light,
    Surface,
    /// Those of a turbulent surface that thins out.
    Stirred,
    Volume,
    Polarised,
    Plasma,
    Sky,
    /// Those that colour a patch, which are compared in a scene with a panorama.
    Textures,
}

pub(super) struct Case<M> {
    pub function: &'static str,
    pub group: Group,
    pub tolerance: f32,
    /// Statements that `put` the function's results.
    pub wgsl: &'static str,
    pub rust: fn(&Kernel<M>, Input) -> Vec<f32>,
}

/// The error of a formula, whose round-off differs with the order of its operations and with their fusing.
const FORMULA: f32 = 5e-5;
/// The error of a whole ray, which magnifies round-off, and of a formula that cancels.
const MAGNIFIED: f32 = 2e-3;

/// Lists cases as `function, tolerance: "WGSL" => Rust;` in groups. The Rust sees the kernel and the input's fields.
macro_rules! cases {
    (
        |$kernel:ident, $input:ident: $fields:pat_param|
        $($group:ident { $($function:ident, $tolerance:ident: $wgsl:literal => $rust:expr;)* })*
    ) => {
        vec![$($(Case::<M> {
            function: stringify!($function),
            group: Group::$group,
            tolerance: $tolerance,
            wgsl: $wgsl,
            #[allow(unused_variables, unused_mut, reason = "each case uses a few of the inputs")]
            rust: |$kernel, $input| {
                let $fields = $input;
                $rust.numbers()
            },
        },)*)*]
    };
}

mod plain;
mod plasma;
mod polarised;
mod rays;
mod skies;
mod sources;

/// A mask that holds in every lane.
fn yes() -> <Lanes as Real>::Mask {
    lanes(0.0).everywhere(true)
}

fn pair(x: Lanes, y: Lanes) -> DVec2 {
    DVec2::new(x.lane(0), y.lane(0))
}

pub(super) fn all<M: Metric>(_: M) -> Vec<Case<M>> {
    [plain::all(), rays::all(), polarised::all(), plasma::all(), sources::all(), skies::all()]
        .into_iter()
        .flatten()
        .collect()
}
