//! Markov chains by differential evolution with an archive (ter Braak and Vrugt 2008, Stat. Comput. 18, 435).
//!
//! A step is a multiple of the difference of two earlier states, so it takes the posterior's scale and shape without
//! tuning, and a step of the whole difference can cross from one mode to another.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::axis::Axis;
use super::landscape::Landscape;
use super::progress::{Listener, Meter, Stage};
use crate::Result;

/// The number of chains. It does not follow the number of threads, since the result would then depend on the machine.
pub(super) const CHAINS: usize = 8;
/// The steps of a chain in one round. Neighbouring states are much alike, so only the last of each round is kept.
const STEPS_A_ROUND: usize = 20;
/// One round in this many belongs to the warm-up, in which the chains spread from their starts and nothing is kept.
const ROUNDS_A_WARM_UP_ROUND: usize = 3;
/// The chance that a step is the whole difference of two states, which lets it cross between their modes.
const LEAP_CHANCE: f64 = 0.05;
/// For a Gaussian in d dimensions, the best step is the difference of two states times this over √(2d).
const GAUSSIAN_FACTOR: f64 = 2.38;
/// A valley that bends needs shorter steps than a Gaussian, so each is shortened at random, down to this share.
const SHORTEST_SHARE: f64 = 0.1;
/// Chains that start together have no differences to step by, so each step also has Gaussian noise. Its size is a
/// random power of ten in this range, since the posterior's width is not known.
const JITTER_EXPONENTS: Range<f64> = -6.0..-3.0;

/// The logarithm of the density at each of some points, up to a constant.
type LogDensity<'a> = &'a (dyn Fn(&[Vec<f64>]) -> Vec<f64> + Sync);

/// Where a chain is.
#[derive(Clone)]
pub(super) struct State {
    pub point: Vec<f64>,
    pub log_density: f64,
}

struct Chain {
    state: State,
    /// Each chain has its own generator, so that the order in which threads run does not matter.
    random: ChaCha8Rng,
}

/// The states of each chain after its warm-up. The chains start from `starts` in turn and take `steps` in all.
///
/// On a GPU, all chains ask for their densities in one call. Otherwise they share the threads. The states are the same
/// either way.
pub(super) fn sample(
    log_density: LogDensity,
    landscape: &Landscape,
    starts: &[&[f64]],
    steps: usize,
    random: &mut ChaCha8Rng,
    listener: Listener,
) -> Result<Vec<Vec<State>>> {
    let axes = &landscape.problem.axes;
    let are_batched = landscape.renderer.uses_gpu(0.0);
    let rounds = steps.div_ceil(CHAINS * STEPS_A_ROUND);
    let warm_up = rounds / ROUNDS_A_WARM_UP_ROUND;
    let meter = Meter::start(listener, Stage::Sample, rounds);
    let start = |point: &&[f64]| Chain {
        state: State { point: point.to_vec(), log_density: log_density(&[point.to_vec()])[0] },
        random: ChaCha8Rng::seed_from_u64(random.random()),
    };
    let mut chains: Vec<Chain> = starts.iter().cycle().take(CHAINS).map(start).collect();
    // The archive holds the state of every chain at the start, and then after each round.
    let mut archive: Vec<State> = chains.iter().map(|chain| chain.state.clone()).collect();
    for round in 0..rounds {
        // The archive is fixed during a round, so the result does not depend on the threads. The first half of the
        // warm-up is left out of it, since the chains had not yet spread.
        let recent = &archive[CHAINS * (round.min(warm_up) / 2)..];
        let numbers = landscape.journal.step(&mut || {
            chains
                .par_chunks_mut(if are_batched { CHAINS } else { 1 })
                .for_each(|chains| run_round(chains, log_density, axes, recent));
            let numbers = |Chain { state, random }: &Chain| {
                [&[random.get_word_pos() as f64, state.log_density], &state.point[..]].concat()
            };
            chains.iter().flat_map(numbers).collect()
        })?;
        for (chain, numbers) in chains.iter_mut().zip(numbers.chunks(2 + axes.len())) {
            chain.random.set_word_pos(numbers[0] as u128);
            chain.state = State { log_density: numbers[1], point: numbers[2..].to_vec() };
        }
        archive.extend(chains.iter().map(|chain| chain.state.clone()));
        meter.advance();
    }
    let kept = &archive[CHAINS * (warm_up + 1)..];
    Ok((0..CHAINS).map(|chain| kept.iter().skip(chain).step_by(CHAINS).cloned().collect()).collect())
}

/// The multiple of the difference of two states that one step takes, in so many `dimensions`.
pub(super) fn differential_factor(dimensions: usize, random: &mut ChaCha8Rng) -> f64 {
    if random.random_bool(LEAP_CHANCE) {
        1.0
    } else {
        GAUSSIAN_FACTOR / (2.0 * dimensions as f64).sqrt() * SHORTEST_SHARE.powf(random.random())
    }
}

/// Takes some chains through one round by Metropolis's rule: a proposal is accepted with the ratio of its density to the
/// present one.
fn run_round(chains: &mut [Chain], log_density: LogDensity, axes: &[Axis], archive: &[State]) {
    let mut steps_left = vec![STEPS_A_ROUND; chains.len()];
    loop {
        let proposals = chains.iter_mut().zip(&mut steps_left).filter_map(|(chain, left)| {
            let point = chain.propose_within_bounds(axes, archive, left)?;
            Some((chain, point))
        });
        let (stepping, points): (Vec<_>, Vec<_>) = proposals.unzip();
        if points.is_empty() {
            return;
        }
        let densities = log_density(&points);
        for ((chain, point), log_density) in stepping.into_iter().zip(points).zip(densities) {
            if chain.random.random::<f64>().ln() < log_density - chain.state.log_density {
                chain.state = State { point, log_density };
            }
        }
    }
}

impl Chain {
    /// The next proposal that lies within the bounds, if there is one in the steps that are `left`. The prior is 0
    /// outside them, so a proposal there uses up a step and needs no density.
    fn propose_within_bounds(&mut self, axes: &[Axis], archive: &[State], left: &mut usize) -> Option<Vec<f64>> {
        while *left > 0 {
            *left -= 1;
            let point = self.propose(axes, archive);
            if point.iter().all(|place| (0.0..=1.0).contains(place)) {
                return Some(point);
            }
        }
        None
    }

    /// The present point, moved along the difference of two states of the `archive`.
    fn propose(&mut self, axes: &[Axis], archive: &[State]) -> Vec<f64> {
        let random = &mut self.random;
        let from = &archive[random.random_range(0..archive.len())].point;
        let to = &archive[random.random_range(0..archive.len())].point;
        let factor = differential_factor(axes.len(), random);
        let jitter = 10.0_f64.powf(random.random_range(JITTER_EXPONENTS));
        let moved = axes.iter().enumerate().map(|(k, axis)| {
            let noise: f64 = random.sample(StandardNormal);
            let place = self.state.point[k] + factor * axis.gap(from[k], to[k]) + jitter * noise;
            if axis.wraps { place.rem_euclid(1.0) } else { place }
        });
        moved.collect()
    }
}
