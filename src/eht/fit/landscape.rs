//! The residuals as a function of a point, from one set of rays.

use num_complex::Complex64;

use super::problem::Problem;
use crate::eht::model::as_seen;
use crate::render::fan::{Fan, Light};
use crate::{Renderer, Result, Scene};

/// A [`Problem`] with a choice of rays. Fewer rays are quicker, but they shift the minima a little.
pub(super) struct Landscape<'a> {
    pub problem: &'a Problem<'a>,
    pub renderer: &'a Renderer,
    fan: Fan,
    /// What is added to the rays' visibility on each baseline. It is 0 until they are [corrected](Self::corrected).
    correction: Vec<Complex64>,
}

impl<'a> Landscape<'a> {
    /// The landscape whose rays in each direction are in proportion to `fineness`.
    pub fn new(problem: &'a Problem, renderer: &'a Renderer, fineness: f64) -> Self {
        let correction = vec![Complex64::ZERO; problem.baselines.len()];
        Self { problem, renderer, fan: problem.fan(fineness), correction }
    }

    /// The same problem with other rays, and no correction.
    pub fn with_fineness(&self, fineness: f64) -> Self {
        Self::new(self.problem, self.renderer, fineness)
    }

    /// Makes this landscape agree with a `finer` one at `point`, and so nearly agree around it.
    pub fn corrected(self, finer: &Self, point: &[f64]) -> Result<Self> {
        let rough = self.light(point)?.visibilities;
        let fine = finer.light(point)?.visibilities;
        Ok(Self { correction: fine.iter().zip(rough).map(|(fine, rough)| fine - rough).collect(), ..self })
    }

    /// The light of the scene at `point`, without the correction.
    pub fn light(&self, point: &[f64]) -> Result<Light> {
        Ok(self.renderer.lights(&self.fan, &[self.problem.scene_at(point)])?.swap_remove(0))
    }

    /// The closure residuals at each of some points, which go to the device together. A scene with no light has none.
    pub fn residuals(&self, points: &[Vec<f64>]) -> Vec<Option<Vec<f64>>> {
        let problem = self.problem;
        let scenes = points.iter().map(|point| problem.scene_at(point)).enumerate();
        let (places, scenes): (Vec<_>, Vec<_>) = scenes.filter(|(_, scene)| Problem::admits(scene)).unzip();
        let mut residuals = vec![None; points.len()];
        match problem.check_running().and_then(|()| self.renderer.lights(&self.fan, &scenes)) {
            Ok(lights) => {
                for ((place, scene), light) in places.into_iter().zip(&scenes).zip(lights) {
                    residuals[place] = self.residuals_of(scene, light);
                }
            }
            // Once the fit has been stopped every point is dark, so each descent and chain runs quickly to its end.
            Err(error) => {
                problem.failure.get_or_init(|| error);
            }
        }
        residuals
    }

    fn residuals_of(&self, scene: &Scene, Light { mut visibilities, .. }: Light) -> Option<Vec<f64>> {
        let problem = self.problem;
        // Closure quantities do not depend on the total flux, so a scene that gives none may have 1 Jy.
        let flux = scene.units.flux.unwrap_or(1.0);
        for (row, visibility) in visibilities.iter_mut().enumerate() {
            let bare = (*visibility + self.correction[row]) * flux;
            *visibility = as_seen(bare, problem.baselines[row], problem.scattering[row], scene.units.extended_flux);
        }
        let residuals = problem.closure_residuals(&visibilities);
        residuals.iter().all(|residual| residual.is_finite()).then_some(residuals)
    }

    /// The sum of the squared residuals at each of some points. It is infinite where the scene has no light.
    pub fn misfits(&self, points: &[Vec<f64>]) -> Vec<f64> {
        let squared = |residuals: Vec<f64>| residuals.iter().map(|residual| residual * residual).sum();
        self.residuals(points).into_iter().map(|residuals| residuals.map_or(f64::INFINITY, squared)).collect()
    }

    pub fn misfit(&self, point: &[f64]) -> f64 {
        self.misfits(&[point.to_vec()])[0]
    }
}
