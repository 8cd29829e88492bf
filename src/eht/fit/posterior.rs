//! A sample of the posterior, and what it says of each parameter.

use std::path::Path;

use serde::Serialize;

use super::problem::Axis;
use super::sampler::State;
use crate::{Result, file};

/// Draws from the posterior, with a flat prior between each parameter's bounds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Posterior {
    /// The number of chains.
    pub chains: usize,
    /// The factor by which the data's errors were raised, so that the best fit has a χ² of 1 a degree of freedom.
    /// It is never below 1.
    pub error_scale: f64,
    /// One for each free parameter.
    pub marginals: Vec<Marginal>,
    /// The combined closure χ² of each draw, with the data's own errors.
    #[serde(skip)]
    pub chi_squared: Vec<f64>,
}

/// The posterior of one parameter.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Marginal {
    /// The parameter's name.
    pub name: &'static str,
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

    /// From the chains of a density whose logarithm is −`terms` χ²/2 over the square of `error_scale`.
    pub(super) fn new(chains: &[Vec<State>], axes: &[Axis], best: &[f64], error_scale: f64, terms: usize) -> Self {
        let states = || chains.iter().flatten();
        let marginal = |(k, axis): (usize, &Axis)| {
            let places: Vec<f64> = states().map(|state| best[k] + axis.gap(best[k], state.0[k])).collect();
            Marginal::new(axis, &places, chains.len())
        };
        Self {
            chains: chains.len(),
            error_scale,
            marginals: axes.iter().enumerate().map(marginal).collect(),
            chi_squared: states().map(|state| -2.0 * state.1 * error_scale.powi(2) / terms as f64).collect(),
        }
    }

    /// The largest R̂ of any parameter.
    pub fn r_hat(&self) -> f64 {
        self.marginals.iter().map(|marginal| marginal.r_hat).fold(1.0, f64::max)
    }

    /// Writes one row a draw, whole or not at all: its chain, each parameter, and its combined closure χ².
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        file::write(path.as_ref(), |out| {
            let mut writer = csv::Writer::from_writer(out);
            let names = self.marginals.iter().map(|marginal| marginal.name);
            writer.write_record(["chain"].into_iter().chain(names).chain(["chi2"]))?;
            for (draw, &chi_squared) in self.chi_squared.iter().enumerate() {
                let chain = (draw * self.chains / self.chi_squared.len()) as f64;
                let values = self.marginals.iter().map(|marginal| marginal.draws[draw]);
                writer.write_record([chain].into_iter().chain(values).chain([chi_squared]).map(|x| x.to_string()))?;
            }
            writer.flush()
        })
    }
}

impl Marginal {
    /// The median and the interval about it, as `3.82 +0.11 −0.09`, to two digits of the error.
    pub fn summary(&self) -> String {
        let (above, below) = (self.interval[1] - self.median, self.median - self.interval[0]);
        let decimals = (1.0 - above.max(below).log10().floor()).clamp(0.0, 9.0) as usize;
        format!("{:.decimals$} +{above:.decimals$} −{below:.decimals$}", self.median)
    }

    fn new(axis: &Axis, places: &[f64], chains: usize) -> Self {
        let mut sorted = places.to_vec();
        sorted.sort_by(f64::total_cmp);
        let quantile = |share: f64| sorted[(share * (sorted.len() - 1) as f64).round() as usize];
        let (low, high) = (quantile(0.025), quantile(0.975));
        // A flat posterior has 0.95 between these. A Gaussian's lie 4σ apart.
        let constraint = match high - low {
            0.7.. => Constraint::Unconstrained,
            width if !axis.wraps && low.min(1.0 - high) < 0.06 * width => Constraint::AtBound,
            _ => Constraint::Constrained,
        };
        let (r_hat, effective_draws) = convergence(places, chains);
        Self {
            name: axis.parameter.name(),
            label: axis.parameter.kind().label,
            draws: places.iter().map(|&place| axis.value(place)).collect(),
            median: axis.value(quantile(0.5)),
            interval: [0.16, 0.84].map(|share| axis.value(quantile(share))),
            r_hat,
            effective_draws,
            constraint,
        }
    }
}

/// Split R̂ and the effective number of draws (Gelman et al., Bayesian Data Analysis, 2nd edition, section 11.6).
fn convergence(draws: &[f64], chains: usize) -> (f64, f64) {
    let moments = |values: &[f64]| {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0))
    };
    let length = draws.len() / chains / 2;
    let halves = draws.chunks_exact(draws.len() / chains).flat_map(|chain| chain.chunks_exact(length));
    let (means, variances): (Vec<f64>, Vec<f64>) = halves.map(moments).unzip();
    let (between, within) = (moments(&means).1, moments(&variances).0.max(f64::MIN_POSITIVE));
    let pooled = within * (1.0 - 1.0 / length as f64) + between;
    ((pooled / within).sqrt(), (means.len() as f64 * pooled / between).min(draws.len() as f64))
}
