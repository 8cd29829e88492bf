//! One quadrature of the screen, for sub-rings, total fluxes and fits.
//!
//! An even grid cannot sum a black hole's light. Each sub-ring is about 23 times closer to the critical curve than the
//! last and as much thinner, a disk that is seen nearly edge-on is a sliver, and a spot may be far smaller than a
//! pixel. So rays lie on spokes from the middle of the shadow, and crowd towards the places where the light is narrow.
//!
//! | file | its job |
//! |---|---|
//! | `screen` | Polar coordinates for any camera's picture. |
//! | `curve` | The critical curve, and the angles of evenly spaced spokes. |
//! | `crowding` | The map that crowds rays along a spoke, and which of several such maps rules where. |
//! | `probe` | Rays that report where they cross the equator. |
//! | `sounding` | Where one spoke crosses the images of a narrow source. |
//! | `survey` | Where those images lie all round the screen. |
//! | `wedge` | The part of the screen that one spoke stands for. |
//! | `rule` | Placing rays over one pixel or the whole screen. |
//! | `run` | Those rays and their weights, in a form that is short enough to hand to a GPU. |
//!
//! A fit needs rays that move smoothly with the scene, so it uses only `curve` and `crowding`.

mod crowding;
mod curve;
mod probe;
mod rule;
mod run;
mod screen;
mod sounding;
mod survey;
mod wedge;

pub(crate) use crowding::Crowding;
pub(crate) use curve::{CriticalCurve, even_angles};
pub(super) use probe::Subject;
pub(super) use rule::{Quadrature, Resolution, flattening, ring_scale};
pub(super) use run::{Nodes, Rule, Run};
pub(super) use screen::{Place, Screen};
pub(super) use sounding::Logbook;
pub(super) use survey::{BRIGHT_REACH, Sector};
