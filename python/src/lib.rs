//! The native part of the Python package, `gullstrand._native`.
//!
//! It only carries calls to the library and results back. The names, defaults and documentation that users see are in
//! `python/gullstrand`, where `_native.pyi` gives the types of all that is here. Reports cross as JSON, in the form that
//! the command prints, and numbers cross as numpy arrays.

mod call;
mod data;
mod fit;
mod geodesic;
mod image;
mod process;
mod scene;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

use crate::call::{call, json};

/// Runs the `gullstrand` command, and gives its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    py.detach(|| gullstrand::cli::run(&words, program.as_deref()))
}

/// Removes the scratch files of unfinished outputs, before the process ends on a signal.
#[pyfunction]
fn abandon_outputs() {
    gullstrand::file::abandon_outputs();
}

/// The adapters, as JSON.
#[pyfunction]
fn adapters(py: Python<'_>) -> PyResult<String> {
    call(py, |_| {
        process::claim_gpu()?;
        json(&gullstrand::render::adapters())
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<data::Data>()?;
    module.add_class::<fit::Density>()?;
    module.add_class::<fit::Ranking>()?;
    module.add_class::<geodesic::Geodesic>()?;
    module.add_class::<image::Image>()?;
    module.add_class::<scene::Scene>()?;
    module.add_function(wrap_pyfunction!(abandon_outputs, module)?)?;
    module.add_function(wrap_pyfunction!(adapters, module)?)?;
    module.add_function(wrap_pyfunction!(data::observe, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(scene::key, module)?)?;
    module.add_function(wrap_pyfunction!(scene::keys, module)?)?;
    module.add_function(wrap_pyfunction!(scene::presets, module)?)?;
    module.add_function(wrap_pyfunction!(scene::render, module)?)
}
