//! Fits of each day alone, from which the fit of all days together starts.
//!
//! Chains that had to move every day at once would creep. Alone, a day's chains roam over all that it allows of the shared
//! parameters, and so learn how its gas follows them.

use rand_chacha::ChaCha8Rng;

use super::Options;
use super::draws::ready_for_chains;
use super::guided::{Lore, Part, Sampler, State};
use super::landscape::Landscape;
use super::mirror::chain_starts;
use super::problem::Problem;
use super::run::Run;
use super::sampler::CHAINS;
use super::search::{self, ROUGH};
use crate::Result;

/// Each day's pilot takes one step for so many of the fit's own.
const STEPS_A_PILOT_STEP: usize = 3;

impl Run<'_> {
    /// What each day's own fit has learnt, in the coordinates of the fit of all days on the `rough` rays.
    pub fn pilots(&self, rough: &Landscape, random: &mut ChaCha8Rng) -> Result<Vec<Lore>> {
        let all = rough.problem;
        let options = Options { per_day: false, correlated: true, ..self.options.clone() };
        let mut lores = Vec::new();
        for (number, day) in all.days.iter().enumerate() {
            let problem = Problem::of_data(all.start.scene.clone(), &day.likelihood.observation, &options)?;
            let landscape = Landscape::new(&problem, rough.renderer, rough.journal, ROUGH);
            let minima = search::search(&landscape, options.starts, random, self.listener)?;
            let starts = chain_starts(&landscape, &minima, self.listener)?;
            let landscape = ready_for_chains(landscape, &starts[0], &options)?;
            let space = problem.space();
            let target = |points: &[Vec<f64>]| landscape.parts(points);
            let sampler = Sampler::on(&landscape, &target, &space, self.listener);
            let sample = sampler.sample(&starts, &[], options.steps / STEPS_A_PILOT_STEP, random)?;

            // Among all days, only the first has the shared priors in its part.
            let placed = |State { z, parts }: &State| {
                let point = all.point_from(&problem, &space.point(z));
                let repeated = if number == 0 { 0.0 } else { all.log_prior(&point, None) };
                let part = Part { log_density: parts[0].log_density - repeated, ..parts[0] };
                State { z: all.point_from(&problem, z), parts: vec![part; all.days.len()] }
            };
            lores.push(Lore {
                evaluated: sample.evaluated.iter().map(placed).collect(),
                // The other days may favour a mode that this one alone visits only while it is warm.
                states: sample.warming.iter().chain(sample.chains.iter().flatten()).map(placed).collect(),
            });
        }
        Ok(lores)
    }
}

/// A point for each chain to start from. Each takes the shared parameters from a late draw of one day, and each day's gas from
/// its draw that is nearest to that in them.
pub(super) fn starts(problem: &Problem, lores: &[Lore]) -> Vec<Vec<f64>> {
    let space = problem.space();
    let points: Vec<Vec<_>> =
        lores.iter().map(|lore| lore.states.iter().map(|state| space.point(&state.z)).collect()).collect();
    let start = |chain: usize| {
        let leader = &points[chain % points.len()];
        let mut start = leader[(CHAINS + chain + 1) * leader.len() / (2 * CHAINS) - 1].clone();
        for (own, points) in space.days.iter().zip(&points) {
            let distance = |point: &Vec<f64>| -> f64 {
                (0..space.shared).map(|axis| problem.axes[axis].gap(start[axis], point[axis]).powi(2)).sum()
            };
            if let Some(nearest) = points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                start[own.clone()].copy_from_slice(&nearest[own.clone()]);
            }
        }
        start
    };
    (0..CHAINS).map(start).collect()
}
