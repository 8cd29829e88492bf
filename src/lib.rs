//! A ray tracer for a black-hole mimic: the Painlevé–Gullstrand form of the Lense–Thirring spacetime, beside Kerr's.
//!
//! A [`Scene`] says what to show, and a [`Renderer`] turns it into an [`Image`] of numbers, a [`Picture`] or files.
//!
//! ```no_run
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let mut scene = Scene::preset("disk")?;
//! scene.spacetime.spin = 3.0;
//! Renderer::new(Backend::Auto)?.save(&scene, &["disk.png"])?;
//! # Ok::<(), gullstrand::Error>(())
//! ```
//!
//! Units have G = c = m = 1 unless a name or its documentation gives another.

#![forbid(unsafe_code)]

// The modules are in the order of the pipeline, and each imports only from those above it.

#[macro_use]
mod named;

mod constants;

mod error;

mod context;

mod unit;

pub mod file;

#[macro_use]
mod lanes;

mod formula;

pub mod spacetime;

pub mod geodesic;

pub mod picture;

mod grmhd;

pub mod scene;

// A source's file holds both its keys and its numbers for the kernel, so this one module stands beside both.
mod source;

pub mod shadow;

mod canvas;

mod marks;

mod program;

mod kernel;

pub mod render;

pub mod eht;

pub mod compare;

pub mod figure;

pub mod movie;

pub mod sweep;

pub mod plate;

pub mod spectrum;

pub mod limit;

pub mod bench;

#[cfg(feature = "cli")]
pub mod cli;

pub use context::{Context, Remark};
pub use error::{Error, Result};
pub use picture::{Image, Picture};
pub use render::{Backend, Renderer};
pub use scene::Scene;
pub use unit::Unit;
