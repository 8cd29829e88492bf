//! The stages of a fit in turn, and the check of its result against an ordinary image.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::doubts::Checks;
use super::draws::{Sampled, sample_guided, sample_plain};
use super::journal::Journal;
use super::landscape::Landscape;
use super::likelihood::sum_of_squares;
use super::marginal::Care;
use super::mirror::chain_starts;
use super::pilot;
use super::problem::Problem;
use super::progress::Listener;
use super::search::{self, Minimum, Polished, ROUGH};
use super::{Day, Estimate, Fit, Options, Posterior};
use crate::eht::hands::Predicted;
use crate::eht::{Model, Observation};
use crate::scene::{Samples, Size};
use crate::{Error, Renderer, Result, Scene};

/// The image that checks a fit has at least this many pixels on its longer side, so that its own error is small.
const CHECKING_PIXELS: usize = 1024;
/// The work of one point, in rays of the plainest scene, and roughly the points that the search tries for each start.
pub(super) const WORK_A_POINT: f64 = 6000.0;
const POINTS_A_START: usize = 300;

/// What a fit is given.
pub(super) struct Run<'a> {
    pub scene: &'a Scene,
    pub observation: &'a Observation,
    pub options: &'a Options,
    pub listener: Listener<'a>,
}

impl Run<'_> {
    pub fn fit(&self, renderer: &Renderer) -> Result<Fit> {
        let options = self.options;
        let problem = Problem::new(self.scene, self.observation, options)?;
        let points = POINTS_A_START * options.starts + options.steps * problem.days.len();
        let renderer = &renderer.for_job(WORK_A_POINT * points as f64);
        Landscape::new(&problem, renderer, &Journal::default(), ROUGH).check_effects()?;
        let journal = match &options.checkpoint {
            Some(path) => {
                let settings = format!("{} {}", options.summary(), renderer.backend_of_fans());
                let journal = Journal::open(path, problem.checksum(&settings))?;
                if journal.is_resuming() {
                    renderer.context().note(format_args!("the fit goes on from {}", path.display()));
                }
                journal
            }
            None => Journal::default(),
        };
        let fit = self.stages(Landscape::new(&problem, renderer, &journal, ROUGH));
        // The steps that are finished are kept even if the fit was stopped.
        let saved = journal.save();
        fit.and_then(|fit| saved.map(|()| fit))
    }

    fn stages(&self, rough: Landscape) -> Result<Fit> {
        let Self { options, listener, .. } = *self;
        let mut random = ChaCha8Rng::seed_from_u64(options.seed);
        if options.is_plain() || options.steps == 0 {
            let polished = search::polish(&rough, self.search(&rough, &mut random)?, listener)?;
            let best = &polished.best()?.point;
            let posterior = match options.steps {
                0 => None,
                steps => {
                    // The chains take too many steps to afford the fine rays, but they stay near the best point.
                    let landscape = rough.corrected(&polished.landscape, best)?;
                    Some(sample_plain(&landscape, &polished.minima, steps, &mut random, listener)?)
                }
            };
            return self.outcome(&polished, posterior, None, 0.0);
        }
        let (starts, lores) = if options.per_day {
            let lores = self.pilots(&rough, &mut random)?;
            (pilot::starts(rough.problem, &lores), lores)
        } else {
            let found = self.search(&rough, &mut random)?;
            (chain_starts(&rough, &found, listener)?, Vec::new())
        };
        let Sampled { polished, posterior, evidence, ray_error } =
            sample_guided(rough, &starts, &lores, options, &mut random, listener)?;
        self.outcome(&polished, Some(posterior), evidence, ray_error)
    }

    /// The deepest minima. Random starts would be lost among the parameters of many days, so those are first searched as
    /// if they had one gas.
    fn search(&self, rough: &Landscape, random: &mut ChaCha8Rng) -> Result<Vec<Minimum>> {
        let options = self.options;
        if !options.per_day {
            return search::search(rough, options.starts, random, self.listener);
        }
        let as_one = Options { per_day: false, correlated: true, ..options.clone() };
        let tied = Problem::new(self.scene, self.observation, &as_one)?;
        let landscape = Landscape::new(&tied, rough.renderer, rough.journal, ROUGH);
        let minima = search::search(&landscape, options.starts, random, self.listener)?;
        let untied = |minimum: Minimum| Minimum { point: rough.problem.point_from(&tied, &minimum.point), ..minimum };
        Ok(minima.into_iter().map(untied).collect())
    }

    /// The fit whose best point is the first of `polished`, with each day's scene rendered finely.
    fn outcome(
        &self,
        polished: &Polished,
        posterior: Option<Posterior>,
        evidence: Option<super::Evidence>,
        ray_error: f64,
    ) -> Result<Fit> {
        let Landscape { problem, renderer, journal, .. } = polished.landscape;
        renderer.context().check().and_then(|()| journal.check())?;
        let best = &polished.best()?.point;
        let terms = problem.term_count() as f64;
        let mut checks =
            Checks { search_chi_squared: 0.0, in_field: 1.0, ray_error, loose_misfit: 0.0, options: self.options };
        let mut closure_squares = 0.0;
        let mut squares = 0.0;
        let mut log_likelihood = 0.0;
        let mut days = Vec::new();
        for (number, day) in problem.days.iter().enumerate() {
            let likelihood = &day.likelihood;
            let score = |predicted: &Predicted, misfit| {
                likelihood
                    .score(predicted, misfit, Care::FULL)
                    .ok_or_else(|| Error::Failed("the best scene has no light".into()))
            };
            let (trial, light) = polished.landscape.light(best, number)?;
            checks.in_field = checks.in_field.min(light.in_field);
            checks.loose_misfit = checks.loose_misfit.max(likelihood.loose_share(&trial.misfit));
            let on_rays = polished.landscape.seen(&trial.scene, light, number);
            closure_squares += sum_of_squares(&likelihood.closure_residuals(&on_rays.intensity));
            checks.search_chi_squared += score(&on_rays, &trial.misfit)?.squares / terms;

            let model = Model::from_scene(&with_fine_pixels(&trial.scene), renderer)?;
            let predicted = model.transform_on(renderer, &day.baselines, &likelihood.observation.frequencies())?;
            let fine = score(&predicted, &trial.misfit)?;
            squares += fine.squares;
            log_likelihood += fine.log_likelihood;
            let mut residuals = likelihood.observation.against(&predicted);
            let misfit = self.options.misfit.map(|_| trial.misfit);
            residuals.misfit = misfit;
            if self.options.gain_errors.is_some() {
                let (gains, factors) = likelihood.gains(&predicted, &trial.misfit);
                residuals.calibrate(gains, &factors);
            }
            days.push(Day { mjd: day.mjd.unwrap_or_default(), scene: trial.scene, model, residuals });
        }

        let estimates = problem.axes.iter().zip(best).map(|(axis, &place)| Estimate {
            name: axis.parameter.name(),
            day: axis.day.map(|day| days[day].mjd),
            best: axis.value(place),
            bounds: axis.bounds,
            prior: axis.prior,
        });
        let counts = self.observation.counts();
        let mut fit = Fit {
            estimates: estimates.collect(),
            scene: days[0].scene.clone(),
            model: days[0].model.clone(),
            residuals: days[1..].iter().fold(days[0].residuals.clone(), |all, day| all.joined(&day.residuals)),
            search_chi_squared: closure_squares / (counts.closure_phases + counts.log_closure_amplitudes) as f64,
            fitted_chi_squared: squares / terms,
            fitted_terms: problem.term_count(),
            log_likelihood: (!problem.is_plain).then_some(log_likelihood),
            evidence,
            days: if self.options.per_day { days } else { Vec::new() },
            posterior,
            warnings: Vec::new(),
        };
        fit.warnings = fit.doubts(&checks);
        let datasets = self.observation.datasets.iter();
        fit.warnings.extend(datasets.filter_map(|dataset| dataset.other_source(&self.scene.target)));
        Ok(fit)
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
