//! From scenes to images, pictures, files and single rays, on a GPU or the processor.
//!
//! [`Renderer::render`] is the one way in. For each [`Request`] a scene becomes a `Program`, whose rays are traced band
//! by band: in `Job`s on the processor, or in `Tile`s on a GPU. They give planes of numbers, which become an image or are
//! painted as a picture.

mod bands;
mod batch;
mod bloom;
mod brightness;
mod caches;
mod cpu;
mod device;
mod exposure;
pub(crate) mod fan;
mod flux;
mod gpu;
mod image;
mod job;
mod paint;
mod points;
mod precision;
pub(crate) mod quadrature;
mod refine;
mod renderer;
mod report;
mod request;
mod sampler;
pub(crate) mod scale;
mod timing;
mod tone;
mod trace;
mod visibilities;
mod whole;
#[cfg(feature = "viewer")]
mod window;
mod work;
mod write;
mod zone;

pub use device::{Backend, vector_instructions};
pub use gpu::{Adapter, adapters};
pub use job::Statistics;
pub use renderer::Renderer;
pub use report::Report;
pub use request::{Rendering, Request};
pub use trace::{Crossing, RayPath, TracedRay, ray_path};
pub(crate) use visibilities::exact_fourier_sums;
#[cfg(feature = "viewer")]
#[doc(hidden)]
pub use window::Shown;
pub(crate) use work::work_of;

pub use crate::kernel::Fate;
