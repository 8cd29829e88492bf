//! The scene that best fits an observation's closure quantities, with its uncertainties.

mod choices;
mod parameter;
mod posterior;
mod problem;
mod sampler;
mod search;
mod spokes;

use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

pub use self::choices::Choices;
pub use self::parameter::Parameter;
pub use self::posterior::{Constraint, Marginal, Posterior};
use self::problem::{Problem, Surface};
use self::search::Minimum;
use super::range::within;
use super::{Model, Observation, Residuals};
use crate::scene::{Samples, Size};
use crate::{Error, Renderer, Result, Scene};

/// What to fit, and how hard to try.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The parameters to vary. The rest keep the scene's values. A free `speed` or `direction` makes the gas's
    /// motion `fixed`.
    pub free: Vec<Parameter>,
    /// Jy that take the place of the scene's `units.extended_flux`, unless they are 0.
    pub extended_flux: f64,
    /// The seed of the search and of the posterior.
    pub seed: u64,
    /// The random points that the search descends from. It makes as many hops between minima.
    pub starts: usize,
    /// The steps of all Markov chains together, or 0 for no posterior.
    pub steps: usize,
}

impl Default for Options {
    fn default() -> Self {
        let free = [
            "theta_g",
            "spin",
            "inclination",
            "position_angle",
            "mu",
            "sigma",
            "gamma",
            "speed",
            "direction",
            "extended_flux",
        ];
        Self {
            free: free.into_iter().flat_map(Parameter::new).collect(),
            extended_flux: 0.0,
            seed: 0,
            starts: 128,
            steps: 160_000,
        }
    }
}

impl Options {
    fn validate(&self) -> Result<()> {
        within("the number of starts", self.starts as f64, 1.0..=1e6, "")?;
        if self.steps == 0 { Ok(()) } else { within("the number of steps", self.steps as f64, 2000.0..=2e7, "or 0") }
    }
}

named_enum! {
    /// A part of a fit's work.
    pub enum Stage {
        /// Looking for the deepest minima.
        #[default]
        Search = "searching",
        /// Descending to the bottom of each, with more rays.
        Polish = "polishing",
        /// Sampling the posterior.
        Sample = "sampling",
    }
}

/// Counts the work of one stage, from any thread.
struct Meter<'a> {
    report: &'a (dyn Fn(Stage, f64) + Sync),
    stage: Stage,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl<'a> Meter<'a> {
    fn new(report: &'a (dyn Fn(Stage, f64) + Sync), stage: Stage) -> Self {
        report(stage, 0.0);
        Self { report, stage, done: 0.into(), total: 1.into() }
    }

    fn expect(&self, total: usize) {
        self.total.store(total, Relaxed);
    }

    fn advance(&self) {
        (self.report)(self.stage, (self.done.fetch_add(1, Relaxed) + 1) as f64 / self.total.load(Relaxed) as f64);
    }
}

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
    /// The search runs on the processor's threads in the renderer's precision, and the renderer's own device makes the
    /// image that checks it. Its context can cancel the fit. `progress` is told the share of each stage that is done.
    /// The same options give the same fit on any number of threads.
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
        // Each step has a few thousand rays and waits for the last, so a GPU would only add its delay to every one.
        let processor = renderer.on_processor();
        let rough = problem.surface(1.0, &processor);
        let found = search::search(&rough, options.starts, &mut random, &Meter::new(&progress, Stage::Search));
        let (fine, minima) = search::polish(&rough, found, &Meter::new(&progress, Stage::Polish));
        renderer.context().check()?;
        let Some(best) = minima.first() else {
            return Err(Error::input("no scene within the bounds has any light; widen them"));
        };

        let best_scene = problem.trial(&best.point);
        let model = Model::from_scene(&finely(&best_scene), renderer)?;
        let estimates = problem.axes.iter().zip(&best.point).map(|(axis, &place)| Estimate {
            name: axis.parameter.name(),
            best: axis.value(place),
            bounds: axis.bounds,
        });
        let posterior = match options.steps {
            0 => None,
            steps => {
                let surface = rough.corrected(&fine, &best.point)?;
                Some(posterior(&surface, &minima, steps, &mut random, &Meter::new(&progress, Stage::Sample)))
            }
        };
        renderer.context().check()?;
        let mut fit = Self {
            residuals: observation.residuals(&model),
            scene: best_scene,
            model,
            search_chi_squared: best.misfit / problem.terms() as f64,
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
        options.validate().and_then(|()| Problem::new(scene, observation, options).map(drop))
    }

    /// The combined closure χ² of the finely rendered scene.
    pub fn chi_squared(&self) -> f64 {
        self.residuals.chi_squared().closure.unwrap_or(f64::NAN)
    }

    /// The best scene's TOML, under a comment with what a scene does not hold.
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
        /// A sum of squares that is lower by this is 3σ.
        const DECISIVE: f64 = 9.0;
        let [better, worse] = if self.chi_squared() <= other.chi_squared() { [self, other] } else { [other, self] };
        let (counts, low, high) = (self.residuals.counts, better.chi_squared(), worse.chi_squared());
        let gap = (counts.closure_phases + counts.log_closure_amplitudes) as f64 * (high - low) / low.max(1.0);
        let [better, worse] = [better, worse].map(|fit| fit.scene.spacetime.kind);
        let conclusion = match gap {
            ..DECISIVE => "the data do not tell the spacetimes apart".into(),
            _ if low > Self::POOR => "neither describes the data, so this does not tell the spacetimes apart".into(),
            _ => format!("with this model of the gas, the data prefer {better}"),
        };
        format!(
            "χ² is {low:.2} in {better} and {high:.2} in {worse}, a scaled gap of {gap:.1} in the sum: {conclusion}."
        )
    }

    fn doubts(&self, in_field: f64) -> Vec<String> {
        let (fine, search, mut doubts) = (self.chi_squared(), self.search_chi_squared, Vec::new());
        if (fine - search).abs() > 0.05 * fine.max(1.0) {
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
        if in_field < 0.9 {
            let outside = 100.0 * (1.0 - in_field);
            doubts.push(format!("{outside:.0}% of the scene's flux lies outside its field and is not in the model"));
        }
        let Some(posterior) = &self.posterior else { return doubts };
        if posterior.r_hat() > Posterior::R_HAT_LIMIT {
            doubts.push(format!(
                "the chains have not converged (R̂ = {:.2}, above {}), so the errors are rough; take more steps or free \
                 fewer parameters",
                posterior.r_hat(),
                Posterior::R_HAT_LIMIT
            ));
        }
        for (constraint, verdict) in [
            (Constraint::Unconstrained, "unconstrained by the data"),
            (Constraint::AtBound, "against a bound, which shapes the value and the error"),
        ] {
            let marginals = posterior.marginals.iter().filter(|marginal| marginal.constraint == constraint);
            let names: Vec<_> = marginals.map(|marginal| marginal.name).collect();
            if !names.is_empty() {
                doubts.push(format!("{verdict}: {}", names.join(", ")));
            }
        }
        doubts
    }
}

/// The scene with at least 1024 pixels on its longer side, and rays placed for its thin rings.
fn finely(scene: &Scene) -> Scene {
    let (mut scene, Size { width, height }) = (scene.clone(), scene.image.size);
    let factor = 1024_usize.div_ceil(width.max(height));
    (scene.image.size, scene.image.samples) = (Size { width: factor * width, height: factor * height }, Samples::Auto);
    scene
}

/// Samples around the first of `minima`, and around any other that could hold a fair share of the posterior.
fn posterior(surface: &Surface, minima: &[Minimum], steps: usize, random: &mut ChaCha8Rng, meter: &Meter) -> Posterior {
    /// A minimum whose sum of squares is this much higher is 400 times less likely.
    const RIVAL: f64 = 12.0;
    let (axes, terms, best) = (&surface.problem.axes, surface.problem.terms(), &minima[0]);
    let variance = (best.misfit / (terms - axes.len()) as f64).max(1.0);
    let rivals = minima.iter().filter(|minimum| minimum.misfit - best.misfit <= RIVAL * variance);
    let starts: Vec<&[f64]> = rivals.map(|minimum| &minimum.point[..]).collect();
    let chains = sampler::sample(|point| -0.5 * surface.misfit(point) / variance, axes, &starts, steps, random, meter);
    Posterior::new(&chains, axes, &best.point, variance.sqrt(), terms)
}
