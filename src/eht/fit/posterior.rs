//! A sample of the posterior, and what it says of each parameter.

use std::path::Path;

use serde::Serialize;

use super::axis::Axis;
use super::problem::Problem;
use super::sampler::CHAINS;
use crate::{Result, file};

/// The shares of the draws below the ends of the central 68%, which is ±1σ of a Gaussian.
const ONE_SIGMA: [f64; 2] = [0.16, 0.84];
/// The shares of the draws below the ends of the central 95%, which is ±2σ of a Gaussian.
const TWO_SIGMA: [f64; 2] = [0.025, 0.975];
/// A parameter is unconstrained if its central 95% covers this share of its prior. A flat posterior covers 0.95.
const UNCONSTRAINED_WIDTH: f64 = 0.7;
/// A parameter is at a bound if its central 95% comes within this share of its own width of one. That is σ/4 for a
/// Gaussian, so a Gaussian whose mean is 3σ from the bound is clear of it.
const NEAR_BOUND: f64 = 0.06;
/// A summary has no more decimals than this, even if the error is 0.
const MOST_DECIMALS: f64 = 9.0;
/// A summary of a number whose size is outside this range has an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-4..1e5;

/// One point that a chain has kept.
pub(super) struct Draw {
    pub point: Vec<f64>,
    pub chi_squared: f64,
    pub log_likelihood: Option<f64>,
}

/// Draws from the posterior.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Posterior {
    /// The number of chains.
    pub chains: usize,
    /// The factor by which the data's errors were raised, so that the best fit has a χ² of 1 a degree of freedom.
    /// It is never below 1, and only a plain fit has any other.
    pub error_scale: f64,
    /// One for each free parameter.
    pub marginals: Vec<Marginal>,
    /// The [fitted χ²](super::Fit::fitted_chi_squared) of each draw, without that factor.
    #[serde(skip)]
    pub chi_squared: Vec<f64>,
    /// ln L of each draw. A plain fit has none.
    #[serde(skip)]
    pub log_likelihood: Vec<f64>,
}

/// The posterior of one parameter.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Marginal {
    /// The parameter's name.
    pub name: &'static str,
    /// The modified Julian date of the day that it belongs to, unless all days share it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day: Option<f64>,
    /// Its symbol and unit, for an axis.
    #[serde(skip)]
    pub label: &'static str,
    /// The draws, chain after chain. An angle lies within half a turn of its best value.
    #[serde(skip)]
    pub draws: Vec<f64>,
    /// The median.
    pub median: f64,
    /// The central interval that holds 68% of the draws.
    pub interval: [f64; 2],
    /// Gelman and Rubin's R̂ over the halves of all chains. It falls to 1 as they come to agree.
    pub r_hat: f64,
    /// The number of independent draws that these are worth, from the scatter of the halves' means.
    pub effective_draws: f64,
    /// Whether the data or the bounds limit the parameter.
    pub constraint: Constraint,
}

named_enum! {
    /// What limits a parameter.
    pub enum Constraint {
        /// The data, on both sides.
        #[default]
        Constrained = "constrained",
        /// Its draws pile up against a bound, so the bound shapes its value and error.
        AtBound = "at a bound",
        /// Its draws fill most of the room between its bounds.
        Unconstrained = "unconstrained",
    }
}

impl Posterior {
    /// Chains whose R̂ are all below this have converged.
    pub const R_HAT_LIMIT: f64 = 1.1;

    /// Summarises the `draws` of all chains, one chain after another. `best` is the point of least cost.
    pub(super) fn new(draws: &[Draw], problem: &Problem, best: &[f64], error_scale: f64) -> Self {
        let marginal = |(k, axis): (usize, &Axis)| {
            // An angle is unwrapped about its best value, or a peak at 0° would be cut in two.
            let places: Vec<f64> = draws.iter().map(|draw| best[k] + axis.gap(best[k], draw.point[k])).collect();
            Marginal::new(axis, axis.day.and_then(|day| problem.days[day].mjd), &places)
        };
        Self {
            chains: CHAINS,
            error_scale,
            marginals: problem.axes.iter().enumerate().map(marginal).collect(),
            chi_squared: draws.iter().map(|draw| draw.chi_squared).collect(),
            log_likelihood: draws.iter().filter_map(|draw| draw.log_likelihood).collect(),
        }
    }

    /// The largest R̂ of any parameter.
    pub fn r_hat(&self) -> f64 {
        self.marginals.iter().map(|marginal| marginal.r_hat).fold(1.0, f64::max)
    }

    /// Writes one row a draw, whole or not at all: its chain, each parameter, its χ², and any ln L.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        file::write(path.as_ref(), |out| {
            let mut writer = csv::Writer::from_writer(out);
            let names = self.marginals.iter().map(|marginal| super::dated(marginal.name, marginal.day));
            let scores = ["chi2"].into_iter().chain(self.log_likelihood.first().map(|_| "log_likelihood"));
            writer.write_record(["chain".into()].into_iter().chain(names).chain(scores.map(String::from)))?;
            for (draw, &chi_squared) in self.chi_squared.iter().enumerate() {
                let chain = (draw * self.chains / self.chi_squared.len()) as f64;
                let values = self.marginals.iter().map(|marginal| marginal.draws[draw]);
                let scores = [chi_squared].into_iter().chain(self.log_likelihood.get(draw).copied());
                writer.write_record([chain].into_iter().chain(values).chain(scores).map(|x| x.to_string()))?;
            }
            writer.flush()
        })
    }

    /// The reasons to distrust the errors that these draws give.
    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        if self.r_hat() > Self::R_HAT_LIMIT {
            doubts.push(format!(
                "the chains have not converged (R̂ = {:.2}, above {}), so the errors are rough; take more steps or free \
                 fewer parameters",
                self.r_hat(),
                Self::R_HAT_LIMIT
            ));
        }
        for (constraint, verdict) in [
            (Constraint::Unconstrained, "unconstrained by the data"),
            (Constraint::AtBound, "against a bound, which shapes the value and the error"),
        ] {
            let marginals = self.marginals.iter().filter(|marginal| marginal.constraint == constraint);
            let names: Vec<_> = marginals.map(|marginal| super::dated(marginal.name, marginal.day)).collect();
            if !names.is_empty() {
                doubts.push(format!("{verdict}: {}", names.join(", ")));
            }
        }
        doubts
    }
}

impl Marginal {
    /// The median and the interval about it, as `3.82 +0.11 −0.09`, to two digits of the error.
    pub fn summary(&self) -> String {
        let [low, high] = self.interval;
        let size = low.abs().max(high.abs());
        let exponent = if size == 0.0 || PLAIN_SIZES.contains(&size) { 0 } else { size.log10().floor() as i32 };
        let [median, above, below] =
            [self.median, high - self.median, self.median - low].map(|x| x / 10.0_f64.powi(exponent));
        let decimals = (1.0 - above.max(below).log10().floor()).clamp(0.0, MOST_DECIMALS) as usize;
        let digits = format!("{median:.decimals$} +{above:.decimals$} −{below:.decimals$}");
        if exponent == 0 { digits } else { format!("({digits})e{exponent}") }
    }

    /// Summarises the `places` on one axis of all chains, one after another.
    fn new(axis: &Axis, day: Option<f64>, places: &[f64]) -> Self {
        let mut sorted = places.to_vec();
        sorted.sort_by(f64::total_cmp);
        let quantile = |share: f64| sorted[(share * (sorted.len() - 1) as f64).round() as usize];
        let [low, high] = TWO_SIGMA.map(quantile);
        let width = high - low;
        let room_to_bound = low.min(1.0 - high);
        let constraint = if width >= UNCONSTRAINED_WIDTH * axis.prior_width() {
            Constraint::Unconstrained
        } else if !axis.wraps && room_to_bound < NEAR_BOUND * width {
            Constraint::AtBound
        } else {
            Constraint::Constrained
        };
        let Convergence { r_hat, effective_draws } = Convergence::of(places, CHAINS);
        Self {
            name: axis.parameter.name(),
            day,
            label: axis.parameter.kind().label,
            draws: places.iter().map(|&place| axis.value(place)).collect(),
            median: axis.value(quantile(0.5)),
            interval: ONE_SIGMA.map(|share| axis.value(quantile(share))),
            r_hat,
            effective_draws,
            constraint,
        }
    }
}

/// How well chains agree (Gelman et al., Bayesian Data Analysis, 2nd edition, section 11.6).
struct Convergence {
    r_hat: f64,
    effective_draws: f64,
}

impl Convergence {
    /// Compares the scatter between chains with the scatter within them. Each chain is split in two, so that one that
    /// is still drifting disagrees with itself.
    fn of(draws: &[f64], chains: usize) -> Self {
        let chain_length = draws.len() / chains;
        let half_length = chain_length / 2;
        let halves = || draws.chunks_exact(chain_length).flat_map(|chain| chain.chunks_exact(half_length));
        let means: Vec<f64> = halves().map(mean).collect();
        let variances: Vec<f64> = halves().map(variance).collect();
        let between = variance(&means);
        let within = mean(&variances).max(f64::MIN_POSITIVE);
        let pooled = within * (1.0 - 1.0 / half_length as f64) + between;
        Self {
            r_hat: (pooled / within).sqrt(),
            effective_draws: (means.len() as f64 * pooled / between).min(draws.len() as f64),
        }
    }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The unbiased estimate of the variance.
pub(super) fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0)
}
