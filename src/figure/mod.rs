//! Plots, as PNG or SVG.

mod annotation;
pub(crate) mod canvas;
mod comparison;
mod corner;
mod light_curve;
mod observation;
mod orbit;
mod shadow;
mod survey;

pub use annotation::*;
pub use canvas::*;
pub use comparison::*;
pub use corner::*;
pub use light_curve::*;
pub use observation::*;
pub use orbit::*;
pub use shadow::*;
pub use survey::*;
