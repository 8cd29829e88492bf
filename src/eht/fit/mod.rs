//! The scene that best fits an observation, with its uncertainties and its evidence.
//!
//! A [plain](Options::is_plain) fit uses the closure quantities as if they were independent. Any other uses the complex
//! visibilities, with every station's gain in every scan integrated out, and may add a [`Misfit`].
//!
//! The free parameters are scaled to run from 0 to 1 between their bounds. One scaled value is called a *place*, and
//! the places of all the parameters are a *point* in the unit cube. A point's *cost* is its sum of squared residuals,
//! which is −2 ln of the posterior's density, less a constant.
//!
//! A fit goes through [stages](Stage). It searches the cube for minima of the cost with few rays, polishes the deepest
//! with more rays, and samples the posterior. An ordinary image of the best scene then checks the result.

mod anchors;
mod axis;
mod choices;
mod density;
mod descent;
mod doubts;
mod draws;
mod evidence;
mod guided;
mod journal;
mod kind;
mod landscape;
mod likelihood;
mod marginal;
mod mirror;
mod misfit;
mod options;
mod outcome;
mod parameter;
mod pilot;
mod posterior;
mod prepare;
mod prior;
mod problem;
mod product;
mod progress;
mod rival;
mod root;
mod run;
mod sampler;
mod scan;
mod search;
mod structure;
mod system;

use std::io::Write;
use std::path::Path;

use serde::Serialize;

pub use self::choices::{Candidate, Choices};
pub use self::density::Density;
pub use self::evidence::Evidence;
pub(super) use self::likelihood::Likelihood;
pub(super) use self::marginal::Care;
pub use self::marginal::Gain;
pub use self::misfit::Misfit;
pub use self::options::Options;
pub use self::outcome::{Outcome, Ranking};
pub use self::parameter::Parameter;
pub use self::posterior::{Constraint, Marginal, Posterior};
pub(super) use self::prepare::check_source;
pub use self::prior::Prior;
use self::problem::Problem;
pub(super) use self::problem::fan_range;
pub use self::progress::Stage;
use self::run::Run;
use super::{Model, Observation, Residuals};
use crate::{Renderer, Result, Scene};

/// A free parameter's best value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    pub name: &'static str,
    /// The modified Julian date of the day that it belongs to, unless all days share it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day: Option<f64>,
    /// Its value in the best scene.
    pub best: f64,
    /// The bounds that it was held between.
    pub bounds: [f64; 2],
    /// Its prior between those.
    pub prior: Prior,
}

impl Estimate {
    /// Its name, followed by its day if it belongs to one: `mu@57848`.
    pub fn full_name(&self) -> String {
        dated(self.name, self.day)
    }
}

/// One day of a fit in which [each has its own gas](Options::per_day).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Day {
    /// The modified Julian date on which its datasets start.
    pub mjd: f64,
    /// Its best scene.
    pub scene: Scene,
    /// That scene rendered finely.
    pub model: Model,
    /// That model's residuals against the day's data.
    pub residuals: Residuals,
}

/// The outcome of a fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The best scene, at the data's frequency. If each day has its own, this is the first day's.
    pub scene: Scene,
    /// That scene rendered finely, with the best extended flux.
    pub model: Model,
    /// That model's residuals, or those of every day. Their χ² is the one to quote. With gain errors, the amplitudes are
    /// divided by the likeliest gains.
    pub residuals: Residuals,
    /// The combined closure χ² on the rays that the fit itself used.
    pub search_chi_squared: f64,
    /// The χ² of all that was fitted, for each of its terms. It has any misfit in its errors and any gains' priors in
    /// its sum. In a plain fit with no polarisation it is the combined closure χ².
    pub fitted_chi_squared: f64,
    /// The number of those terms: the real numbers that the data give, less those that the gains take up.
    pub fitted_terms: usize,
    /// ln L of the best scene, unless the fit is plain.
    pub log_likelihood: Option<f64>,
    /// The evidence, if it was asked for.
    pub evidence: Option<Evidence>,
    /// Each day, if each has its own gas.
    pub days: Vec<Day>,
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

    /// Fits `scene`, whose source must be smooth, to the observation. If it has `image.stokes`, the cross hands count too.
    /// A plasma's `units.flux` gives the density that the fit starts from.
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
        let found = prepare::with_amount_found(scene, observation, options, renderer)?;
        Run { scene: &found, observation, options, listener: &progress }.fit(renderer)
    }

    /// Refuses what [`new`](Self::new) would refuse before it traces any ray.
    pub fn check(scene: &Scene, observation: &Observation, options: &Options) -> Result<()> {
        Problem::new(&kind::with_amount_held(scene), observation, options).map(drop)
    }

    /// The combined closure χ² of the finely rendered scene.
    pub fn chi_squared(&self) -> f64 {
        self.residuals.chi_squared().closure.unwrap_or(f64::NAN)
    }

    /// The best scene's TOML, under a comment that gives its χ².
    pub fn to_toml(&self) -> String {
        commented(&self.scene, self.own_residuals())
    }

    /// Writes [that TOML](Self::to_toml) to a file.
    pub fn save_scene(&self, path: impl AsRef<Path>) -> Result<()> {
        save_scene(&self.scene, self.own_residuals(), path.as_ref())
    }

    /// The residuals of the data that [`scene`](Self::scene) was fitted to.
    fn own_residuals(&self) -> &Residuals {
        self.days.first().map_or(&self.residuals, |day| &day.residuals)
    }
}

impl Day {
    /// Writes the day's scene to a file, under a comment that gives its χ².
    pub fn save_scene(&self, path: impl AsRef<Path>) -> Result<()> {
        save_scene(&self.scene, &self.residuals, path.as_ref())
    }
}

fn save_scene(scene: &Scene, residuals: &Residuals, path: &Path) -> Result<()> {
    let text = commented(&scene.for_storing_at(path), residuals);
    crate::file::write(path, |output| output.write_all(text.as_bytes()))
}

fn commented(scene: &Scene, residuals: &Residuals) -> String {
    let chi_squared = residuals.chi_squared().closure.map(|closure| format!(": closure χ² = {closure:.3}"));
    format!("# Fitted{}\n{}", chi_squared.unwrap_or_default(), scene.to_toml())
}

/// A parameter's name, followed by its day if it belongs to one: `mu@57848`.
fn dated(name: &str, day: Option<f64>) -> String {
    day.map_or_else(|| name.to_owned(), |mjd| format!("{name}@{mjd}"))
}
