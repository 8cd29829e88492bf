//! From scenes to images, pictures, files and single rays, on a GPU or the processor.
//!
//! [`Renderer::render`] is the one way in. For each [`Request`] a scene becomes a `Program`, whose rays are traced in
//! `Job`s, band by band. The jobs give `Planes` of numbers, which become an image or are painted as a picture.

mod bands;
mod brightness;
mod caches;
mod cpu;
mod device;
mod gpu;
mod image;
mod job;
mod paint;
mod precision;
pub(crate) mod quadrature;
mod refine;
mod renderer;
mod report;
mod request;
mod scale;
mod tone;
mod trace;
mod write;
mod zone;

pub use device::{Backend, vector_instructions};
pub use gpu::{Adapter, adapters};
pub use job::Statistics;
pub use renderer::Renderer;
pub use report::Report;
pub use request::{Rendering, Request};
pub use trace::{Crossing, RayPath, TracedRay, ray_path};

pub use crate::kernel::Fate;
