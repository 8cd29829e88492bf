//! The likelihood as a function of a point, from one set of rays.

use num_complex::Complex64;

use super::journal::Journal;
use super::kind::{Access, Trial};
use super::likelihood::{Score, sum_of_squares};
use super::marginal::Care;
use super::prepare::idle;
use super::problem::Problem;
use super::search::ROUGH;
use crate::eht::hands::Predicted;
use crate::render::fan::{Fan, Light};
use crate::{Error, Renderer, Result, Scene};

/// A [`Problem`] with a choice of rays. Fewer rays are quicker, but they shift the minima a little.
pub(super) struct Landscape<'a> {
    pub problem: &'a Problem,
    pub renderer: &'a Renderer,
    pub journal: &'a Journal,
    /// One for each day.
    fans: Vec<Fan>,
    care: Care,
    /// What is added to each day's visibilities. There is none until they are [corrected](Self::corrected).
    corrections: Vec<Vec<Complex64>>,
}

impl<'a> Landscape<'a> {
    /// The landscape whose rays in each direction are in proportion to `fineness`. With more than the roughest,
    /// the static misfit is found with more care too.
    pub fn new(problem: &'a Problem, renderer: &'a Renderer, journal: &'a Journal, fineness: f64) -> Self {
        let fans = problem.days.iter().map(|day| problem.fan(day, fineness)).collect();
        let care = if fineness > ROUGH { Care::FULL } else { Care::QUICK };
        Self { problem, renderer, journal, fans, care, corrections: vec![Vec::new(); problem.days.len()] }
    }

    /// The same problem with other rays, and no correction.
    pub fn with_fineness(&self, fineness: f64) -> Self {
        Self::new(self.problem, self.renderer, self.journal, fineness)
    }

    /// Makes this landscape agree with a `finer` one at `point`, and so nearly agree around it.
    pub fn corrected(mut self, finer: &Self, point: &[f64]) -> Result<Self> {
        for day in 0..self.fans.len() {
            let rough = self.light(point, day)?.1.visibilities;
            let fine = finer.light(point, day)?.1.visibilities;
            self.corrections[day] = fine.iter().zip(rough).map(|(fine, rough)| fine - rough).collect();
        }
        Ok(self)
    }

    /// One day's trial at a `point` that the fit admits, and its light without the correction.
    pub fn light(&self, point: &[f64], day: usize) -> Result<(Trial, Light)> {
        let trial =
            self.problem.trial_at(point, day).ok_or_else(|| Error::Failed("the fit has left its bounds".into()))?;
        let light = self.renderer.lights(&self.fans[day], std::slice::from_ref(&trial.scene))?.swap_remove(0);
        Ok((trial, light))
    }

    /// What the array would see of a scene that has this light on one `day`.
    pub fn seen(&self, scene: &Scene, mut light: Light, day: usize) -> Predicted {
        for (visibility, correction) in light.visibilities.iter_mut().zip(&self.corrections[day]) {
            *visibility += correction;
        }
        let day = &self.problem.days[day];
        Predicted::of_light(&light, &day.baselines, &day.scattering, scene.units.extended_flux)
    }

    /// The score of each day at each of some points, which go to the device together. A scene that has no light, or that
    /// the fit does not admit, has none.
    pub fn scores(&self, points: &[Vec<f64>]) -> Vec<Vec<Option<Score>>> {
        let mut scores: Vec<Vec<_>> = points.iter().map(|_| self.fans.iter().map(|_| None).collect()).collect();
        for (day, fan) in self.fans.iter().enumerate() {
            let trials = points.iter().enumerate().filter_map(|(place, point)| {
                let Trial { scene, misfit } = self.problem.trial_at(point, day)?;
                Some(((place, misfit), scene))
            });
            let (admitted, scenes): (Vec<_>, Vec<_>) = trials.unzip();
            match self.journal.check().and_then(|()| self.renderer.lights(fan, &scenes)) {
                Ok(lights) => {
                    for (((place, misfit), scene), light) in admitted.into_iter().zip(&scenes).zip(lights) {
                        scores[place][day] =
                            self.problem.days[day].likelihood.score(&self.seen(scene, light, day), &misfit, self.care);
                    }
                }
                Err(error) => self.journal.fail(error),
            }
        }
        scores
    }

    /// The residuals of all days and of the Gaussian priors at each of some points, where every day has a score.
    pub fn residuals(&self, points: &[Vec<f64>]) -> Vec<Option<Vec<f64>>> {
        let joined = |(scores, point): (Vec<Option<Score>>, &Vec<f64>)| {
            let mut residuals = Vec::new();
            for score in scores {
                residuals.append(&mut score?.residuals);
            }
            residuals.extend(self.problem.axes.iter().zip(point).filter_map(|(axis, &place)| axis.residual(place)));
            Some(residuals)
        };
        self.scores(points).into_iter().zip(points).map(joined).collect()
    }

    /// The sum of the squared residuals at `point`. It is infinite where there are none.
    pub fn cost(&self, point: &[f64]) -> f64 {
        self.residuals(&[point.to_vec()])[0].as_deref().map_or(f64::INFINITY, sum_of_squares)
    }

    /// The sum of some `part` of every day's score at each of some points, or `None` where a day has no score.
    pub fn totals(&self, points: &[Vec<f64>], part: fn(&Score) -> f64) -> Vec<Option<f64>> {
        self.scores(points).iter().map(|days| days.iter().map(|score| score.as_ref().map(part)).sum()).collect()
    }

    /// Refuses a free key that leaves the light as it is. The keys that the fit knows by name need no such trial.
    pub fn check_effects(&self) -> Result<()> {
        /// The places between which each key is moved, while the others are off their middles, where 0 often lies.
        const PLACES: [f64; 2] = [0.2, 0.7];
        /// A smaller change, as a share of the flux, is the round-off of `f32`.
        const ROUND_OFF: f64 = 1e-7;
        let axes = &self.problem.axes;
        for (number, axis) in axes.iter().enumerate() {
            if matches!(axis.parameter.kind().access, Access::Number(_)) || axis.day.is_some_and(|day| day > 0) {
                continue;
            }
            let mut lights = Vec::new();
            for place in PLACES {
                let mut point = vec![PLACES[1]; axes.len()];
                point[number] = place;
                if self.problem.trial_at(&point, 0).is_some() {
                    lights.push(self.light(&point, 0)?.1);
                }
            }
            if let [one, other] = &lights[..]
                && (one.flux / other.flux - 1.0).abs() < ROUND_OFF
                && one.visibilities.iter().zip(&other.visibilities).all(|(a, b)| (a - b).norm() < ROUND_OFF)
            {
                return Err(idle(&axis.parameter, "the visibilities are the same all through its bounds"));
            }
        }
        Ok(())
    }
}
