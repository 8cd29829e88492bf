//! A fit's posterior as a function, for a sampler of one's own.

use super::journal::Journal;
use super::landscape::Landscape;
use super::options::Options;
use super::problem::Problem;
use super::search::ROUGH;
use crate::eht::Observation;
use crate::{Error, Renderer, Result, Scene};

/// The likelihood times the prior of a [`Fit`](super::Fit), over the unit cube, on the rays that its chains use.
///
/// Each free parameter has a *place* from 0 at its lower bound to 1 at its upper. The density's integral over the cube
/// is the evidence, unless the fit is [plain](Options::is_plain) or some points give no valid scene.
pub struct Density {
    problem: Problem,
}

impl Density {
    /// The density that a fit with these arguments samples.
    pub fn new(scene: &Scene, observation: &Observation, options: &Options) -> Result<Self> {
        Ok(Self { problem: Problem::new(scene, observation, options)? })
    }

    /// The name of each axis, in the order of a fit's [`estimates`](super::Fit::estimates).
    pub fn names(&self) -> Vec<&'static str> {
        self.problem.axes.iter().map(|axis| axis.parameter.name()).collect()
    }

    /// The parameters' values at a point of the cube.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        self.problem.axes.iter().zip(point).map(|(axis, &place)| axis.value(place)).collect()
    }

    /// The density's logarithm at each of some points, which go to the renderer's device together. It is −∞ where there
    /// is no valid scene.
    pub fn logs(&self, points: &[Vec<f64>], renderer: &Renderer) -> Result<Vec<f64>> {
        let axes = &self.problem.axes;
        let is_in_cube =
            |point: &Vec<f64>| point.len() == axes.len() && point.iter().all(|place| (0.0..=1.0).contains(place));
        if let Some(point) = points.iter().find(|point| !is_in_cube(point)) {
            return Err(Error::input(format!("a point is {point:?}; it must be {} numbers from 0 to 1", axes.len())));
        }
        let journal = Journal::default();
        let landscape = Landscape::new(&self.problem, renderer, &journal, ROUGH);
        let logs = landscape.parts(points).into_iter().map(|parts| parts.iter().map(|part| part.log_density).sum());
        journal.check().map(|()| logs.collect())
    }
}
