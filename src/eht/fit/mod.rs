//! The scene that best fits an observation's closure quantities, with its uncertainties.
//!
//! The free parameters are scaled to run from 0 to 1 between their bounds. One scaled value is called a *place*, and
//! the places of all the parameters are a *point* in the unit cube. A point's *misfit* is its sum of squared
//! residuals, and its χ² is that sum over the number of residuals.
//!
//! A fit has three [stages](Stage). It searches the cube for minima of the misfit with few rays, polishes the deepest
//! with more rays, and samples the posterior around the best. An ordinary image of the best scene then checks the result.

mod axis;
mod choices;
mod descent;
mod landscape;
mod options;
mod parameter;
mod posterior;
mod problem;
mod progress;
mod sampler;
mod search;

use std::io::Write;
use std::path::Path;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

pub use self::choices::Choices;
use self::landscape::Landscape;
pub use self::options::Options;
pub use self::parameter::Parameter;
pub use self::posterior::{Constraint, Marginal, Posterior};
use self::problem::Problem;
use self::progress::Listener;
pub use self::progress::Stage;
use self::search::{Minimum, Polished};
use super::model::LEAST_IN_FIELD;
use super::{Model, Observation, Residuals};
use crate::scene::{Samples, Size};
use crate::{Error, Renderer, Result, Scene};

/// The image that checks a fit has at least this many pixels on its longer side, so that its own error is small.
const CHECKING_PIXELS: usize = 1024;
/// The search's χ² may differ from that image's by this share before the user is told that the search missed detail.
const AGREEMENT: f64 = 0.05;
/// One spacetime is preferred if its misfit is lower by this much, which is 3σ.
const DECISIVE_GAP: f64 = 9.0;
/// A minimum whose misfit is this much above the best is 400 times less likely, so no chain starts from it.
const NEGLIGIBLE_GAP: f64 = 12.0;

/// The work of one point, in rays of the plainest scene, and roughly the points that the search tries for each start.
const WORK_A_POINT: f64 = 6000.0;
const POINTS_A_START: usize = 300;

/// A free parameter's best value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    pub name: &'static str,
    /// Its value in the best scene.
    pub best: f64,
    /// The bounds that it was held between.
    pub bounds: [f64; 2],
}

/// The outcome of a fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The best scene, at the data's frequency.
    pub scene: Scene,
    /// That scene rendered finely, with the best extended flux.
    pub model: Model,
    /// That model's residuals. Their χ² is the one to quote.
    pub residuals: Residuals,
    /// The combined closure χ² on the rays that the fit itself used.
    pub search_chi_squared: f64,
    /// The free parameters.
    pub estimates: Vec<Estimate>,
    /// Their posterior, in the same order, unless it was given no steps.
    pub posterior: Option<Posterior>,
    /// The reasons to distrust the fit or its errors.
    pub warnings: Vec<String>,
}

impl Fit {
    /// Above this χ² the model does not describe the data, and its errors mean little.
    pub const POOR: f64 = 2.0;

    /// Fits the source `rings` of `scene` to the closure phases and log closure amplitudes.
    ///
    /// The rays and the visibilities are made on the renderer's device, and its context can cancel the fit. `progress`
    /// is told the share of each stage that is done. On one device, the same options give the same fit on any number of
    /// threads.
    pub fn new(
        scene: &Scene,
        observation: &Observation,
        options: &Options,
        renderer: &Renderer,
        progress: impl Fn(Stage, f64) + Sync,
    ) -> Result<Self> {
        options.validate()?;
        let problem = Problem::new(scene, observation, options)?;
        let mut random = ChaCha8Rng::seed_from_u64(options.seed);
        let renderer = &renderer.for_job(WORK_A_POINT * (POINTS_A_START * options.starts + options.steps) as f64);
        let rough = Landscape::new(&problem, renderer, search::ROUGH);
        let found = search::search(&rough, options.starts, &mut random, &progress);
        let Polished { landscape: fine, minima } = search::polish(&rough, found, &progress);
        renderer.context().check().and_then(|()| problem.check_running())?;
        let Some(best) = minima.first() else {
            return Err(Error::input("no scene within the bounds has any light; widen them"));
        };

        let best_scene = problem.scene_at(&best.point);
        let model = Model::from_scene(&with_fine_pixels(&best_scene), renderer)?;
        let estimates = problem.axes.iter().zip(&best.point).map(|(axis, &place)| Estimate {
            name: axis.parameter.name(),
            best: axis.value(place),
            bounds: axis.bounds,
        });
        let posterior = match options.steps {
            0 => None,
            steps => {
                // The chains take too many steps to afford the fine rays, but they stay near the best point.
                let landscape = rough.corrected(&fine, &best.point)?;
                Some(sample_posterior(&landscape, &minima, steps, &mut random, &progress))
            }
        };
        renderer.context().check().and_then(|()| problem.check_running())?;
        let mut fit = Self {
            residuals: observation.residuals_on(&model, renderer)?,
            scene: best_scene,
            model,
            search_chi_squared: best.misfit / problem.residual_count() as f64,
            estimates: estimates.collect(),
            posterior,
            warnings: Vec::new(),
        };
        fit.warnings = fit.doubts(fine.light(&best.point)?.in_field);
        fit.warnings.extend(observation.datasets.iter().filter_map(|dataset| dataset.other_source(&scene.target)));
        Ok(fit)
    }

    /// Refuses what [`new`](Self::new) would refuse before it starts to search.
    pub fn check(scene: &Scene, observation: &Observation, options: &Options) -> Result<()> {
        options.validate()?;
        Problem::new(scene, observation, options).map(drop)
    }

    /// The combined closure χ² of the finely rendered scene.
    pub fn chi_squared(&self) -> f64 {
        self.residuals.chi_squared().closure.unwrap_or(f64::NAN)
    }

    /// The best scene's TOML, under a comment that gives its χ².
    pub fn to_toml(&self) -> String {
        self.commented(&self.scene)
    }

    /// Writes [that TOML](Self::to_toml) to a file.
    pub fn save_scene(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = self.commented(&self.scene.for_storing_at(&path));
        crate::file::write(path.as_ref(), |output| output.write_all(text.as_bytes()))
    }

    fn commented(&self, scene: &Scene) -> String {
        format!("# Fitted: closure χ² = {:.3}\n{}", self.chi_squared(), scene.to_toml())
    }

    /// A sentence on whether the data prefer this fit's spacetime or that of `other`, a fit to the same data.
    pub fn verdict(&self, other: &Self) -> String {
        let [better, worse] = if self.chi_squared() <= other.chi_squared() { [self, other] } else { [other, self] };
        let low = better.chi_squared();
        let high = worse.chi_squared();
        let counts = self.residuals.counts;
        // The gap between the misfits is scaled as if the data's errors were large enough for the better χ² to be 1.
        let gap = (counts.closure_phases + counts.log_closure_amplitudes) as f64 * (high - low) / low.max(1.0);
        let [better, worse] = [better, worse].map(|fit| fit.scene.spacetime.kind);
        let conclusion = match gap {
            ..DECISIVE_GAP => "the data do not tell the spacetimes apart".into(),
            _ if low > Self::POOR => "neither describes the data, so this does not tell the spacetimes apart".into(),
            _ => format!("with this model of the gas, the data prefer {better}"),
        };
        format!(
            "χ² is {low:.2} in {better} and {high:.2} in {worse}, a scaled gap of {gap:.1} in the sum: {conclusion}."
        )
    }

    /// The reasons to distrust this fit, whose scene has the share `in_field` of its flux within its field.
    fn doubts(&self, in_field: f64) -> Vec<String> {
        let fine = self.chi_squared();
        let search = self.search_chi_squared;
        let mut doubts = Vec::new();
        if (fine - search).abs() > AGREEMENT * fine.max(1.0) {
            doubts.push(format!(
                "the search saw χ² = {search:.2}, but a fine image gives {fine:.2}: the scene has detail that the \
                 search's rays miss, so raise the lower bound of sigma, or keep the inclination away from 90°"
            ));
        }
        if fine > Self::POOR {
            doubts.push(format!(
                "with χ² = {fine:.2} the model does not describe the data, so the errors do not mean much: they show \
                 how this model can move, not how far it is from the truth"
            ));
        }
        if in_field < LEAST_IN_FIELD {
            let outside = 100.0 * (1.0 - in_field);
            doubts.push(format!("{outside:.0}% of the scene's flux lies outside its field and is not in the model"));
        }
        doubts.extend(self.posterior.iter().flat_map(Posterior::doubts));
        doubts
    }
}

/// The scene with enough pixels to check a fit, and with rays placed for its thin rings.
fn with_fine_pixels(scene: &Scene) -> Scene {
    let Size { width, height } = scene.image.size;
    let factor = CHECKING_PIXELS.div_ceil(width.max(height));
    let mut fine = scene.clone();
    fine.image.size = Size { width: factor * width, height: factor * height };
    fine.image.samples = Samples::Auto;
    fine
}

/// Samples around the first of `minima`, and around any other that could hold a fair share of the posterior.
fn sample_posterior(
    landscape: &Landscape,
    minima: &[Minimum],
    steps: usize,
    random: &mut ChaCha8Rng,
    listener: Listener,
) -> Posterior {
    let axes = &landscape.problem.axes;
    let residual_count = landscape.problem.residual_count();
    let best = &minima[0];
    // A model that misses the data would get errors that are far too small. So the data's variance is raised until the
    // best misfit is 1 for each degree of freedom.
    let variance = (best.misfit / (residual_count - axes.len()) as f64).max(1.0);
    let likely = minima.iter().filter(|minimum| minimum.misfit - best.misfit <= NEGLIGIBLE_GAP * variance);
    let starts: Vec<&[f64]> = likely.map(|minimum| &minimum.point[..]).collect();
    let log_density =
        |points: &[Vec<f64>]| landscape.misfits(points).iter().map(|misfit| -0.5 * misfit / variance).collect();
    let chains =
        sampler::sample(&log_density, landscape.renderer.uses_gpu(0.0), axes, &starts, steps, random, listener);
    Posterior::new(&chains, axes, &best.point, variance.sqrt(), residual_count)
}
