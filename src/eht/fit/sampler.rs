//! Markov chains by differential evolution with an archive (ter Braak and Vrugt 2008, Stat. Comput. 18, 435).
//!
//! A step is a multiple of the difference of two earlier states, so it takes the posterior's scale and shape without
//! tuning, and a step of the whole difference can cross from one mode to another.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::Meter;
use super::problem::Axis;

pub(super) const CHAINS: usize = 8;
/// The steps from one kept state of a chain to the next.
const THINNING: usize = 20;

struct Chain {
    point: Vec<f64>,
    log_density: f64,
    random: ChaCha8Rng,
}

/// A state of a chain in the unit cube, and the logarithm of the density there.
pub(super) type State = (Vec<f64>, f64);

/// The states of each chain after its warm-up. The chains start from `starts` in turn and take `steps` in all.
pub(super) fn sample(
    log_density: impl Fn(&[f64]) -> f64 + Sync,
    axes: &[Axis],
    starts: &[&[f64]],
    steps: usize,
    random: &mut ChaCha8Rng,
    meter: &Meter,
) -> Vec<Vec<State>> {
    let rounds = steps.div_ceil(CHAINS * THINNING);
    let warm_up = rounds / 3;
    meter.expect(rounds);
    let start = |point: &&[f64]| Chain {
        point: point.to_vec(),
        log_density: log_density(point),
        random: ChaCha8Rng::seed_from_u64(random.r#gen()),
    };
    let mut chains: Vec<Chain> = starts.iter().cycle().take(CHAINS).map(start).collect();
    let mut archive: Vec<State> = chains.iter().map(Chain::state).collect();
    for round in 0..rounds {
        // The archive is fixed during a round, so the result does not depend on the threads. It forgets the first
        // part of the warm-up, when the chains had not yet spread.
        let recent = &archive[CHAINS * (round.min(warm_up) / 2)..];
        chains.par_iter_mut().for_each(|chain| (0..THINNING).for_each(|_| chain.step(&log_density, axes, recent)));
        archive.extend(chains.iter().map(Chain::state));
        meter.advance();
    }
    let kept = &archive[CHAINS * (warm_up + 1)..];
    (0..CHAINS).map(|chain| kept.iter().skip(chain).step_by(CHAINS).cloned().collect()).collect()
}

impl Chain {
    fn state(&self) -> State {
        (self.point.clone(), self.log_density)
    }

    fn step(&mut self, log_density: impl Fn(&[f64]) -> f64, axes: &[Axis], archive: &[State]) {
        let random = &mut self.random;
        let [from, to] = [(); 2].map(|()| &archive[random.gen_range(0..archive.len())].0);
        // The best factor for a Gaussian, or down to a tenth of it for a valley that bends.
        let factor = match random.gen_bool(0.05) {
            true => 1.0,
            false => 2.38 / (2.0 * axes.len() as f64).sqrt() * 0.1_f64.powf(random.r#gen()),
        };
        let jitter = 10.0_f64.powf(random.gen_range(-6.0..-3.0));
        let moved = axes.iter().enumerate().map(|(k, axis)| {
            let noise: f64 = random.sample(StandardNormal);
            let place = self.point[k] + factor * axis.gap(from[k], to[k]) + jitter * noise;
            if axis.wraps { place.rem_euclid(1.0) } else { place }
        });
        let proposal: Vec<f64> = moved.collect();
        if proposal.iter().all(|place| (0.0..=1.0).contains(place)) {
            let density = log_density(&proposal);
            if random.r#gen::<f64>().ln() < density - self.log_density {
                (self.point, self.log_density) = (proposal, density);
            }
        }
    }
}
