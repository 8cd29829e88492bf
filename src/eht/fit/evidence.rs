//! The evidence of a model: its likelihood, averaged over its prior.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::guided::log_sum;
use super::problem::Problem;

/// This many points measure the share of the prior that a fit admits, which gives a half of it to 3%.
const PRIOR_DRAWS: usize = 1000;

/// ln Z, where Z is the density of the data given the model. Only the ratio of two, for the same data and the same
/// [`Options`](super::Options), has a meaning: it is the factor by which the data change the odds between the models.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// Its natural logarithm.
    pub log: f64,
    /// The standard error of that. It cannot allow for a mode that no chain has found.
    pub error: f64,
}

impl Evidence {
    /// The evidence times the weighted mean of exp(`logs`), over independent draws whose weights have these logarithms.
    fn times_mean(self, logs: &[f64], log_weights: &[f64]) -> Self {
        let terms: Vec<f64> = logs.iter().zip(log_weights).map(|(log, weight)| log + weight).collect();
        let [total, total_weight] = [&terms[..], log_weights].map(log_sum);
        let departures =
            terms.iter().zip(log_weights).map(|(term, weight)| (term - total).exp() - (weight - total_weight).exp());
        let variance: f64 = departures.map(|departure| departure * departure).sum();
        Self { log: self.log + total - total_weight, error: self.error.hypot(variance.sqrt()) }
    }

    /// The evidence of a likelihood whose logarithm is higher by `shifts` at some draws from the posterior.
    pub(super) fn shifted(self, shifts: &[f64]) -> Self {
        self.times_mean(shifts, &vec![0.0; shifts.len()])
    }

    /// The evidence under a prior that adds up to 1 over the points that the fit admits, and not over the whole cube.
    /// Otherwise a spacetime would be marked down for bounds that reach beyond where it exists.
    pub(super) fn over_admitted_prior(self, problem: &Problem, random: &mut ChaCha8Rng) -> Self {
        if problem.admits_all() {
            return self;
        }
        let points: Vec<Vec<f64>> =
            (0..PRIOR_DRAWS).map(|_| problem.axes.iter().map(|_| random.random()).collect()).collect();
        let is_admitted = |point: &Vec<f64>| (0..problem.days.len()).all(|day| problem.trial_at(point, day).is_some());
        let logs: Vec<f64> =
            points.par_iter().map(|point| if is_admitted(point) { 0.0 } else { f64::NEG_INFINITY }).collect();
        let log_prior =
            |point: &Vec<f64>| problem.axes.iter().zip(point).map(|(axis, &place)| axis.log_prior(place)).sum();
        let share = Self { log: 0.0, error: 0.0 }.times_mean(&logs, &points.iter().map(log_prior).collect::<Vec<_>>());
        Self { log: self.log - share.log, error: self.error.hypot(share.error) }
    }
}
