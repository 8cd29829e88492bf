//! A fit's likelihood and prior as functions, for a sampler of one's own.

use rayon::prelude::*;

use super::journal::Journal;
use super::landscape::Landscape;
use super::options::Options;
use super::problem::Problem;
use super::search::{FINE, ROUGH};
use crate::eht::Observation;
use crate::eht::model::cropping;
use crate::render::fan::Spacing;
use crate::{Error, Renderer, Result, Scene};

/// The processor's threads take this many points at a time.
const POINTS_A_TASK: usize = 2;
/// The greatest fineness, which takes 64 times the rays of a fit's chains.
const FINEST: f64 = 8.0;
/// Rays that are this many times too coarse for some gas can be wrong by more than 1 in ln L.
const TOO_COARSE: f64 = 2.5;

/// The likelihood and the prior of a [`Fit`](super::Fit), on the rays that its chains use.
///
/// They come in two forms. One takes the parameters' *values*. The other takes a *point* of the unit cube, in which each
/// parameter runs from 0 at its lower bound to 1 at its upper. The integral of the likelihood times the prior is the
/// evidence, unless the fit is [plain](Options::is_plain) or some values give no valid scene.
pub struct Density {
    problem: Problem,
    fineness: f64,
}

impl Density {
    /// The density that a fit with these arguments samples. A plasma's `units.flux` must have been turned into its
    /// amount; [`of_fit`](Self::of_fit) does that.
    pub fn new(scene: &Scene, observation: &Observation, options: &Options) -> Result<Self> {
        Ok(Self { problem: Problem::new(scene, observation, options)?, fineness: ROUGH })
    }

    /// The density that [`Fit::new`](super::Fit::new) would sample, with all of its refusals.
    ///
    /// Without a misfit the data are so exact that the chains correct their rays near the best scene. That is not known
    /// here, so there are four times as many rays instead. There are more again if the scene's gas is thin. The
    /// renderer's context is warned if the bounds allow gas that is far thinner, or if the field crops the scene.
    pub fn of_fit(scene: &Scene, observation: &Observation, options: &Options, renderer: &Renderer) -> Result<Self> {
        let scene = super::prepare::with_amount_found(scene, observation, options, renderer)?;
        let problem = Problem::new(&scene, observation, options)?;
        let (journal, context) = (Journal::default(), renderer.context());
        let rough = Landscape::new(&problem, renderer, &journal, ROUGH);
        rough.check_effects()?;
        let datasets = observation.datasets.iter();
        datasets.filter_map(|dataset| dataset.other_source(&scene.target)).for_each(|text| context.warn(text));

        let start = problem.first_guess();
        let needed = |point: &[f64]| Spacing::CENTRAL.fineness_for(&problem.trial_at(point, 0)?.scene);
        let usual = if options.misfit.is_some() { ROUGH } else { FINE };
        let fineness = needed(&start).map_or(usual, |needed| needed.clamp(usual, FINEST));
        let at_bounds = (0..start.len())
            .flat_map(|axis| [0.0, 1.0].map(|end| [&start[..axis], &[end], &start[axis + 1..]].concat()));
        if at_bounds.filter_map(|point| needed(&point)).any(|needed| needed > TOO_COARSE * fineness) {
            context.warn(
                "the bounds allow gas that is too thin for these rays, where ln L is wrong; raise the lower bound of \
                 sigma, or keep the inclination away from 90°",
            );
        }
        if problem.trial_at(&start, 0).is_some() {
            let (_, light) = rough.light(&start, 0)?;
            cropping(light.in_field * light.flux, light.flux).into_iter().for_each(|warning| context.warn(warning));
        }
        Ok(Self { problem, fineness })
    }

    /// The name of each axis, in the order of a fit's [`estimates`](super::Fit::estimates).
    pub fn names(&self) -> Vec<&'static str> {
        self.problem.axes.iter().map(|axis| axis.parameter.name()).collect()
    }

    /// The same, each followed by its day if it belongs to one: `mu@57848`.
    pub fn full_names(&self) -> Vec<String> {
        let mjd = |day: Option<usize>| self.problem.days[day?].mjd;
        self.problem.axes.iter().map(|axis| super::dated(axis.parameter.name(), mjd(axis.day))).collect()
    }

    /// The least and the greatest value of each parameter.
    pub fn bounds(&self) -> Vec<[f64; 2]> {
        self.problem.axes.iter().map(|axis| axis.bounds).collect()
    }

    /// The values within the bounds that are nearest to those of the scene that was given.
    pub fn start(&self) -> Vec<f64> {
        self.values(&self.problem.first_guess())
    }

    /// The parameters' values at a point of the cube.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        self.problem.axes.iter().zip(point).map(|(axis, &place)| axis.value(place)).collect()
    }

    /// The values below which these `shares` of the priors lie. Even shares give a draw from the prior, which is what
    /// a nested sampler needs.
    pub fn quantiles(&self, shares: &[f64]) -> Result<Vec<f64>> {
        self.check_in_cube(shares)?;
        Ok(self.problem.axes.iter().zip(shares).map(|(axis, &share)| axis.quantile(share)).collect())
    }

    /// The logarithm of the prior's density over the parameters' `values`. It is −∞ outside their bounds.
    pub fn log_prior(&self, values: &[f64]) -> Result<f64> {
        let Some(point) = self.point_of(values)? else { return Ok(f64::NEG_INFINITY) };
        let each = self.problem.axes.iter().zip(point).zip(values);
        Ok(each.map(|((axis, place), &value)| axis.log_prior(place) + axis.log_slope(value)).sum())
    }

    /// The scene of each day at these `values`. There is one unless each day has its own gas.
    pub fn scenes(&self, values: &[f64]) -> Result<Vec<Scene>> {
        let refusal = || Error::input(format!("the values {values:?} are out of bounds, or give no valid scene"));
        let point = self.point_of(values)?.ok_or_else(refusal)?;
        let scene = |day| self.problem.trial_at(&point, day).map(|trial| trial.scene).ok_or_else(refusal);
        (0..self.problem.days.len()).map(scene).collect()
    }

    /// ln L for each list of `values`. It is −∞ outside the bounds, and where there is no valid scene.
    pub fn log_likelihoods(&self, values: &[Vec<f64>], renderer: &Renderer) -> Result<Vec<f64>> {
        let points = values.iter().map(|values| self.point_of(values)).collect::<Result<Vec<_>>>()?;
        let inside: Vec<_> = points.iter().flatten().cloned().collect();
        let mut logs = self.at_points(&inside, renderer)?.into_iter();
        Ok(points.iter().map(|point| point.as_ref().and_then(|_| logs.next()).unwrap_or(f64::NEG_INFINITY)).collect())
    }

    /// The logarithm of the likelihood times the prior at each of some points of the cube. It is −∞ where there is no
    /// valid scene.
    pub fn logs(&self, points: &[Vec<f64>], renderer: &Renderer) -> Result<Vec<f64>> {
        points.iter().try_for_each(|point| self.check_in_cube(point))?;
        let log_prior = |point: &[f64]| -> f64 {
            self.problem.axes.iter().zip(point).map(|(axis, &place)| axis.log_prior(place)).sum()
        };
        Ok(self.at_points(points, renderer)?.iter().zip(points).map(|(log, point)| log + log_prior(point)).collect())
    }

    /// ln L at each of some points. They go to a GPU together, or are shared among the processor's threads.
    fn at_points(&self, points: &[Vec<f64>], renderer: &Renderer) -> Result<Vec<f64>> {
        let renderer = &renderer.for_job(super::run::WORK_A_POINT * (points.len() * self.problem.days.len()) as f64);
        let journal = Journal::default();
        let landscape = Landscape::new(&self.problem, renderer, &journal, self.fineness);
        let at_once = if renderer.uses_gpu(0.0) { usize::MAX } else { POINTS_A_TASK };
        let totals = points.par_chunks(at_once).flat_map_iter(|some| landscape.totals(some, |own| own.log_likelihood));
        let logs = totals.map(|log| log.unwrap_or(f64::NEG_INFINITY)).collect();
        journal.check().map(|()| logs)
    }

    /// The point of the cube that has these `values`, unless one is out of bounds.
    fn point_of(&self, values: &[f64]) -> Result<Option<Vec<f64>>> {
        let axes = &self.problem.axes;
        if values.len() != axes.len() || values.iter().any(|value| value.is_nan()) {
            let names = self.full_names().join(", ");
            return Err(Error::input(format!("the values are {values:?}; there must be one number each for {names}")));
        }
        let each = axes.iter().zip(values);
        Ok(each.map(|(axis, value)| axis.holds(*value).then(|| axis.nearest_place(*value))).collect())
    }

    fn check_in_cube(&self, point: &[f64]) -> Result<()> {
        let count = self.problem.axes.len();
        if point.len() == count && point.iter().all(|place| (0.0..=1.0).contains(place)) {
            return Ok(());
        }
        Err(Error::input(format!("a point is {point:?}; it must be {count} numbers from 0 to 1")))
    }
}
