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
mod dataset;
mod earth;
pub mod fit;
mod listing;
mod model;
mod observation;
mod residuals;
mod synthetic;
mod uvfits;

use std::ops::RangeInclusive;

pub use array::{Array, Station};
pub use dataset::Dataset;
pub use model::Model;
pub use observation::{Counts, Observation};
pub use residuals::{ChiSquared, Residuals, Term};
pub use synthetic::Schedule;

use crate::scene::short;
use crate::{Error, Result};

/// Refuses a `value` outside `range`.
fn within(name: &str, value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let [value, min, max] = [value, *range.start(), *range.end()].map(short);
    Err(Error::input(format!("{name} is {value}; it must be from {min} to {max} {unit}").trim_end()))
}
