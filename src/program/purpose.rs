//! All that decides a program besides its scene.

use std::sync::Arc;

use super::output::Output;
use super::panorama::Panorama;

/// What a program is to give, and how.
#[derive(Clone)]
pub(crate) struct Purpose {
    pub output: Output,
    /// Whether the rays are followed in `f64`.
    pub double: bool,
    /// The most steps that the device allows a ray, if it has a limit of its own.
    pub most_steps: Option<f64>,
    /// A factor on the light of the gas, which turns the source's own unit into the output's.
    pub gas_gain: f64,
    /// The scene's sky, if it is to show.
    pub backdrop: Option<Backdrop>,
}

/// What a sky needs besides the scene's keys.
#[derive(Clone)]
pub(crate) struct Backdrop {
    /// The picture in the scene's `sky.file`, if that is its sky.
    pub panorama: Option<Arc<Panorama>>,
    /// A factor on the sky's light, besides the scene's `sky.brightness`.
    pub gain: f64,
}

impl Purpose {
    /// `output` in `f32`, with the intensity in the source's own unit and no sky.
    pub(crate) fn plain(output: Output) -> Self {
        Self { output, double: false, most_steps: None, gas_gain: 1.0, backdrop: None }
    }
}
