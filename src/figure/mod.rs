//! Plots, as PNG, SVG or PDF, and marks on pictures. Most results also have a method that gives their own [`Figure`].

mod comparison;
mod corner;
mod light_curve;
mod limits;
mod observation;
mod orbit;
mod plate;
mod shadow;
mod spectrum;
mod survey;

pub(crate) use light_curve::Frame as CurvePoint;
pub(crate) use limits::Measured;
pub use orbit::orbit;
pub(crate) use plate::{Exhibit, plate};
pub(crate) use shadow::overlaid_edges;
pub use shadow::shadow_edges;
pub(crate) use survey::{Series, Tile, contact_sheet, survey_map};

pub use crate::canvas::Figure;
pub use crate::marks::annotate;
