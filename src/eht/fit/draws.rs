//! Sampling the posterior around the minima that the search has found.

use rand_chacha::ChaCha8Rng;

use super::evidence::Evidence;
use super::guided::{Lore, Part, Sampler, Sketch, Space, State, Target};
use super::landscape::Landscape;
use super::likelihood::Score;
use super::options::Options;
use super::posterior::{Draw, Posterior, variance};
use super::problem::Problem;
use super::progress::Listener;
use super::sampler;
use super::search::{self, FINE, Minimum, Polished};
use crate::Result;

/// A minimum whose cost is this much above the best is 400 times less likely, so no chain starts from it.
const NEGLIGIBLE_GAP: f64 = 12.0;
/// The likelihood on the chains' rays is held against that on finer ones at this many draws.
const CHECKED_DRAWS: usize = 64;
/// The evidence takes one more evaluation for so many steps of the chains.
const STEPS_A_DRAW: usize = 6;

/// What the sampling of a fit that is not plain gives.
pub(super) struct Sampled<'a> {
    /// The best point, polished on finer rays.
    pub polished: Polished<'a>,
    pub posterior: Posterior,
    pub evidence: Option<Evidence>,
    /// How much the error of ln L on the chains' rays varies over the posterior.
    pub ray_error: f64,
}

/// The points of those `minima` that could hold a fair share of the posterior, if the data's errors have this `variance`.
pub(super) fn likely(minima: &[Minimum], variance: f64) -> Vec<&[f64]> {
    let likely = minima.iter().filter(|minimum| minimum.cost - minima[0].cost <= NEGLIGIBLE_GAP * variance);
    likely.map(|minimum| &minimum.point[..]).collect()
}

impl Problem {
    /// The logarithm of the prior's density at `point`, over the axes of one `day`, or over the shared ones.
    pub(super) fn log_prior(&self, point: &[f64], day: Option<usize>) -> f64 {
        self.axes
            .iter()
            .zip(point)
            .filter(|(axis, _)| axis.day == day)
            .map(|(axis, &place)| axis.log_prior(place))
            .sum()
    }

    pub(super) fn space(&self) -> Space {
        let end_of = |day: Option<usize>| self.axes.partition_point(|axis| axis.day <= day);
        let days = (0..self.days.len()).map(|day| end_of(day.checked_sub(1))..end_of(Some(day)));
        Space {
            wraps: self.axes.iter().map(|axis| axis.wraps).collect(),
            shared: end_of(None),
            days: days.filter(|own| !own.is_empty()).collect(),
        }
    }
}

impl Landscape<'_> {
    /// Each day's part in the likelihood times the prior, at each of some points. The first has the shared priors.
    pub(super) fn parts(&self, points: &[Vec<f64>]) -> Vec<Vec<Part>> {
        let parts = |(scores, point): (Vec<Option<Score>>, &Vec<f64>)| {
            let part = |(day, score): (usize, Option<Score>)| {
                let shared = if day == 0 { self.problem.log_prior(point, None) } else { 0.0 };
                let log_prior = shared + self.problem.log_prior(point, Some(day));
                match score {
                    Some(Score { residuals, squares, log_likelihood }) => {
                        Part { log_density: log_likelihood + log_prior, squares, sketch: Sketch::of(&residuals) }
                    }
                    None => Part { squares: f64::INFINITY, ..Part::bare(f64::NEG_INFINITY) },
                }
            };
            scores.into_iter().enumerate().map(part).collect()
        };
        self.scores(points).into_iter().zip(points).map(parts).collect()
    }
}

/// Samples a plain fit around the first of its `minima`, and around any other that is likely.
pub(super) fn sample_plain(
    landscape: &Landscape,
    minima: &[Minimum],
    steps: usize,
    random: &mut ChaCha8Rng,
    listener: Listener,
) -> Result<Posterior> {
    let problem = landscape.problem;
    let terms = problem.term_count();
    let best = &minima[0];
    // A model that misses the data would get errors that are far too small. So the data's variance is raised until the
    // best χ² is 1 for each degree of freedom.
    let of_priors = problem.axes.iter().zip(&best.point).filter_map(|(axis, &place)| axis.residual(place));
    let squares = best.cost - of_priors.map(|residual| residual * residual).sum::<f64>();
    let variance = (squares / (terms - problem.axes.len()) as f64).max(1.0);
    let log_density = |points: &[Vec<f64>]| {
        let squares =
            landscape.totals(points, |score| score.squares).into_iter().map(|sum| sum.unwrap_or(f64::INFINITY));
        squares.zip(points).map(|(squares, point)| -0.5 * squares / variance + problem.log_prior(point, None)).collect()
    };
    let chains = sampler::sample(&log_density, landscape, &likely(minima, variance), steps, random, listener)?;
    let draw = |state: sampler::State| Draw {
        chi_squared: -2.0 * (state.log_density - problem.log_prior(&state.point, None)) * variance / terms as f64,
        log_likelihood: None,
        point: state.point,
    };
    let draws: Vec<Draw> = chains.into_iter().flatten().map(draw).collect();
    Ok(Posterior::new(&draws, problem, &best.point, variance.sqrt()))
}

/// The landscape for guided chains that start near `point`. Without a misfit the posterior is narrow, so the `rough` rays'
/// error is nearly the same all over it, and is taken off.
pub(super) fn ready_for_chains<'a>(rough: Landscape<'a>, point: &[f64], options: &Options) -> Result<Landscape<'a>> {
    let fine = rough.with_fineness(FINE);
    if options.misfit.is_none() { rough.corrected(&fine, point) } else { Ok(rough) }
}

impl<'a> Sampler<'a> {
    /// The sampler of a `target` that is evaluated on `landscape`.
    pub(super) fn on(landscape: &'a Landscape, target: Target<'a>, space: &'a Space, listener: Listener<'a>) -> Self {
        Self { target, space, is_batched: landscape.renderer.uses_gpu(0.0), journal: landscape.journal, listener }
    }
}

/// Samples any other fit on its `rough` rays, and polishes the best point that it meets. The chains begin at the `starts`,
/// with any `lores` of the days.
pub(super) fn sample_guided<'a>(
    rough: Landscape<'a>,
    starts: &[Vec<f64>],
    lores: &[Lore],
    options: &Options,
    random: &mut ChaCha8Rng,
    listener: Listener,
) -> Result<Sampled<'a>> {
    let problem = rough.problem;
    let fine = rough.with_fineness(FINE);
    let landscape = ready_for_chains(rough, &starts[0], options)?;
    let space = problem.space();
    let target = |points: &[Vec<f64>]| landscape.parts(points);
    let sampler = Sampler::on(&landscape, &target, &space, listener);
    let sample = sampler.sample(starts, lores, options.steps, random)?;
    let states: Vec<&State> = sample.chains.iter().flatten().collect();

    let likeliest = states.iter().max_by(|a, b| a.log_density().total_cmp(&b.log_density()));
    // The first start is the search's best, unless the days were searched apart.
    let searched = lores.is_empty().then(|| starts[0].clone());
    let bests = likeliest.map(|state| space.point(&state.z)).into_iter().chain(searched);
    let polished = search::settle(fine, bests.collect(), listener)?;

    let checked: Vec<&&State> = states.iter().step_by(states.len().div_ceil(CHECKED_DRAWS)).collect();
    let points: Vec<_> = checked.iter().map(|state| space.point(&state.z)).collect();
    let finer = polished.landscape.parts(&points);
    let shift = |(parts, state): (Vec<Part>, &&State)| {
        parts.iter().map(|part| part.log_density).sum::<f64>() - state.log_density()
    };
    let shifts: Vec<f64> = finer.into_iter().zip(checked).map(shift).collect();
    let evidence =
        options.evidence.then(|| sampler.evidence(&sample, options.steps / STEPS_A_DRAW, random)).transpose()?;

    let draw = |state: &&State| {
        let point = space.point(&state.z);
        let log_prior: f64 = problem.axes.iter().zip(&point).map(|(axis, &place)| axis.log_prior(place)).sum();
        Draw {
            chi_squared: state.parts.iter().map(|part| part.squares).sum::<f64>() / problem.term_count() as f64,
            log_likelihood: Some(state.log_density() - log_prior),
            point,
        }
    };
    let draws: Vec<Draw> = states.iter().map(draw).collect();
    Ok(Sampled {
        posterior: Posterior::new(&draws, problem, &polished.best()?.point, 1.0),
        evidence: evidence.map(|evidence| evidence.shifted(&shifts).over_admitted_prior(problem, random)),
        ray_error: variance(&shifts).sqrt(),
        polished,
    })
}
