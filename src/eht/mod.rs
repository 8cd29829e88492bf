//! Interferometry: the Event Horizon Telescope's data, synthetic data, and models tested against either.
//!
//! A [`Dataset`] is one file. An [`Observation`] holds its scan averages and closure quantities, and gives the
//! [`Residuals`] of a [`Model`]. [`fit`] finds the scene whose residuals are least.
//!
//! ```
//! use gullstrand::eht::{Array, Model, Observation, Schedule};
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let mut scene = Scene::preset("m87")?;
//! scene.set("image.size", "64")?;
//! let model = Model::from_scene(&scene, &Renderer::new(Backend::Cpu)?)?;
//! let data = Array::eht_2017().observe(&model, &Schedule::for_image(model.image()))?;
//! let chi_squared = Observation::new([data], 0.0)?.residuals(&model).chi_squared();
//! assert!(chi_squared.closure.is_some_and(|closure| closure < 1.5));
//! # Ok::<(), gullstrand::Error>(())
//! ```

mod array;
mod closure;
mod dataset;
mod earth;
mod files;
pub mod fit;
mod gains;
mod hands;
mod listing;
mod model;
mod observation;
mod quick;
mod range;
mod residuals;
mod simulate;
mod station;
mod synthetic;
mod uvfits;

pub use array::Array;
pub use dataset::Dataset;
pub use gains::GainErrors;
pub use model::Model;
pub use observation::{Average, Counts, Observation};
pub use residuals::{ChiSquared, Residuals, Term};
pub use station::Station;
pub use synthetic::Schedule;
