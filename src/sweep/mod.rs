//! Surveys: one scene at many values of its keys, rendered and measured into a folder, here or on a Slurm cluster.
//!
//! ```no_run
//! use gullstrand::sweep::{Axis, Folder, Part, Sweep};
//! use gullstrand::{Backend, Renderer, Scene};
//!
//! let axes = vec![Axis::range("spin", -2.0, 2.0, 9)?, Axis::list("inclination", ["17", "60"])?];
//! let folder = Folder::create("survey", Sweep::new(Scene::preset("m87")?, axes))?;
//! let renderer = Renderer::new(Backend::Auto)?;
//! folder.run(&renderer, Part::WHOLE, |_| ())?;
//! folder.gather(&renderer, None)?;
//! # Ok::<(), gullstrand::Error>(())
//! ```

mod axis;
mod folder;
mod gather;
mod labels;
mod manifest;
mod measures;
mod plan;
mod run;
mod shadows;
mod slurm;
mod table;

pub use axis::Axis;
pub use folder::Folder;
pub use plan::{Data, Sweep};
pub use run::Part;
pub use shadows::Shadows;
pub use slurm::{Slurm, Submission};

/// The most points that a sweep may have.
pub const MAX_POINTS: usize = 1_000_000;
