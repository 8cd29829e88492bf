//! One path of matter or light in the mimic.

use std::path::PathBuf;

use gullstrand::geodesic::{self, Geometry, Report, Request, State, Stop};
use gullstrand::{Result, figure};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::call::{arguments, call, json};

#[pyclass(frozen, module = "gullstrand._native")]
pub struct Geodesic {
    path: geodesic::Geodesic,
    end: State,
    stop: Stop,
}

#[pymethods]
impl Geodesic {
    #[new]
    fn new(py: Python<'_>, spin: f64, request: &str, affine: Option<f64>, radius: Option<f64>) -> PyResult<Self> {
        call(py, |context| {
            let path = arguments::<Request>(request)?.path(Geometry::new(spin)?)?;
            let (end, stop) = path.end(affine, radius)?;
            if let (None, Some(radius)) = (affine, radius.filter(|radius| !stop.is_at(*radius))) {
                context.warn(format_args!("the path never reaches stop_radius = {radius}"));
            }
            Ok(Self { path, end, stop })
        })
    }

    /// The report as JSON, with the tensors, and as a table.
    fn report(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let report = |with_tensors| Report::new(&self.path, self.end, self.stop, with_tensors);
        call(py, |_| Ok((json(&report(true))?, report(false).to_string())))
    }

    /// The columns of the command's CSV file in turn, at each affine length.
    fn at<'py>(&self, py: Python<'py>, lengths: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let lengths = lengths.as_slice()?;
        let numbers = call(py, |context| {
            let mut numbers = Vec::new();
            // Finding the end again from its λ would round a stop radius.
            let state = |length: f64| -> Result<State> {
                if length == self.end.lambda { Ok(self.end) } else { self.path.at(length) }
            };
            for &length in lengths.iter().take_while(|_| !context.is_cancelled()) {
                let State { lambda, t, r, theta, phi, x, y, z, phase, drag, velocity, .. } = state(length)?;
                numbers.extend([lambda, t, r, theta, phi, x, y, z, phase, drag].into_iter().chain(velocity));
            }
            Ok(numbers)
        })?;
        Ok(numbers.into_pyarray(py))
    }

    fn save_figure(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        call(py, |_| figure::orbit(&self.path, &self.end)?.save(&path))
    }
}
