//! A ray tracer for the Painlevé–Gullstrand form of the Lense–Thirring spacetime.

#[macro_use]
mod named;

pub mod compare;
pub mod eht;
mod error;
pub mod figure;
pub mod file;
pub mod geodesic;
mod lanes;
pub mod movie;
pub mod picture;
pub mod spacetime;
pub mod sweep;

pub use error::{Error, Result};
pub use picture::Image;
