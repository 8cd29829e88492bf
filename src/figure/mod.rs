//! Plots, as PNG or SVG, and marks on pictures. Most results also have a method that gives their own [`Figure`].

mod annotation;
pub(crate) mod canvas;
mod comparison;
mod corner;
mod light_curve;
mod observation;
mod orbit;
mod shadow;
mod survey;

pub use annotation::annotate;
pub(crate) use annotation::caption;
pub use canvas::Figure;
pub use orbit::orbit;
pub use shadow::shadow_edges;
pub(crate) use survey::{Series, Tile, contact_sheet, survey_map};
