//! One ray, from the screen to its light, generic over `f32` lanes and `f64`.
//!
//! Each file has a twin of the same name in `shaders/`, with the same functions in the same order. Where the shader
//! branches, lanes are masked instead. The tests in `twins` hold each function against its twin.

// The groups are in the order of the work, and a file imports only from its own group and those above it.

mod context;

// Following a ray.
mod camera;
mod polar;
mod polarisation;
mod ray;
mod stepper;
mod track;

// Gathering the light of gas.
mod color;
mod electrons;
mod empty;
mod gas;
mod gathered;
mod magnetic;
mod march;
mod medium;
mod plasma;
mod polarised_transfer;
mod source;
mod surface;
mod synchrotron;
mod tally;
mod transfer;
mod turbulence;
mod window;

// The sky.
mod galaxy;
mod grid;
mod panorama;
mod patch;
mod sky;
mod stars;

// The entry points.
mod path;
mod record;
mod shade;

#[cfg(test)]
mod tests;
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod twins;

pub(crate) use context::Kernel;
pub(crate) use path::path;
pub use record::Fate;
pub(crate) use record::{Record, record};
pub(crate) use shade::shade;
pub(crate) use tally::Tally;
