//! Markov chains that learn the posterior's shape as they go, and the evidence that follows from them.
//!
//! With gains and a misfit the posterior is broad and bent, and has several modes. So each *lesson* fits a [`Guide`] to the
//! chains' own states, and an [`Emulator`] to the densities that they have met. Every step after the warm-up leaves the
//! posterior as it is. A few lessons come then too, since a chain that only then finds a mode would otherwise stay in it
//! to the end. As in any adaptive sampler, that can bias a short run a little; `scripts/calibrate.py` measures the result.

mod bridge;
mod chain;
mod emulator;
mod guide;
mod leap;
mod mixture;
mod perceptron;
mod sketch;
mod space;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use self::chain::{Chain, Round};
use self::emulator::Emulator;
use self::guide::Guide;
pub(super) use self::mixture::log_sum;
pub(super) use self::sketch::Sketch;
pub(super) use self::space::Space;
use super::journal::Journal;
use super::progress::{Listener, Meter, Stage};
use super::sampler::CHAINS;
use crate::Result;

/// The steps of a chain in one round, of which only the last is kept.
const STEPS_A_ROUND: usize = 2;
/// The share of the rounds that warm up, and the number of lessons in them. Later lessons are this many times as far apart.
const WARM_UP: f64 = 0.5;
const LESSONS: usize = 10;
const LATE_SPACING: usize = 2;
/// Most chains start on the density to this power, so that they spread and find the broad modes. The power rises to 1 over
/// this share of the warm-up.
const FIRST_COLDNESS: f64 = 0.12;
const COOLING: f64 = 0.6;
/// The first so many chains are on the density itself throughout, or the narrow modes that they start in would be forgotten.
const COLD_CHAINS: usize = 2;
/// Of this many rounds of the warm-up, one is handed on with the sample.
const WARM_THINNING: usize = 2;
/// In the earlier half of the rounds so far, the chains had not yet settled. One state of it is still studied for so
/// many of the later half, or a mode that all chains had left for a while would be forgotten for good.
const UNSETTLED_THINNING: usize = 8;
/// The guide is fitted to about this many states at most, and the emulator to the last so many points. That bounds the time.
const MOST_STUDIED: usize = 6000;
const MOST_EMULATED: usize = 30_000;

/// What one day gives at a point.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// Its term in the logarithm of the likelihood times the prior. It may depend only on the shared axes and its own.
    pub log_density: f64,
    /// Its χ² sum, which is only carried along.
    pub squares: f64,
    /// Its residuals in short, from which the [`Emulator`] learns.
    pub sketch: Sketch,
}

impl Part {
    /// The part of which nothing is known but the logarithm of its density.
    pub fn bare(log_density: f64) -> Self {
        Self { log_density, squares: 0.0, sketch: Sketch::default() }
    }

    /// The numbers that stand for it in a journal.
    fn numbers(&self) -> impl Iterator<Item = f64> {
        [self.log_density, self.squares].into_iter().chain(self.sketch.packed())
    }

    /// The part whose numbers `next` gives in turn.
    fn read(next: &mut impl FnMut() -> f64) -> Self {
        Self { log_density: next(), squares: next(), sketch: Sketch::unpacked(next) }
    }
}

/// Where a chain is.
#[derive(Clone)]
pub(super) struct State {
    /// Its coordinates in the [`Space`].
    pub z: Vec<f64>,
    pub parts: Vec<Part>,
}

impl State {
    /// The logarithm of the density in the unit cube.
    pub fn log_density(&self) -> f64 {
        self.parts.iter().map(|part| part.log_density).sum()
    }
}

/// Each day's part at each of some points of the unit cube.
pub(super) type Target<'a> = &'a (dyn Fn(&[Vec<f64>]) -> Vec<Vec<Part>> + Sync);

/// A density, and what sampling it needs.
pub(super) struct Sampler<'a> {
    pub target: Target<'a>,
    pub space: &'a Space,
    /// Whether all chains ask for their densities in one call, as suits a GPU. Otherwise they share the threads. The
    /// states are the same either way.
    pub is_batched: bool,
    pub journal: &'a Journal,
    pub listener: Listener<'a>,
}

/// What chains on one day alone have found. In each state, only the shared coordinates and that day's own mean anything.
pub(super) struct Lore {
    pub evaluated: Vec<State>,
    /// Draws from that day's posterior, after some from its warm-up.
    pub states: Vec<State>,
}

/// The outcome of the sampling.
pub(super) struct Sample<'a> {
    /// The states of each chain after its warm-up.
    pub chains: Vec<Vec<State>>,
    /// Some states of the warm-up, which range more widely.
    pub warming: Vec<State>,
    /// The latest points at which the density was evaluated.
    pub evaluated: Vec<State>,
    /// The guide at the end of the warm-up. The evidence needs one that was not fitted to the kept states.
    guide: Guide<'a>,
}

impl<'a> Sampler<'a> {
    /// Runs chains that start from the points `starts` in turn, and take `steps` in all. `lores` is empty, or
    /// has what is already known of each day.
    pub fn sample(
        &self,
        starts: &[Vec<f64>],
        lores: &[Lore],
        steps: usize,
        random: &mut ChaCha8Rng,
    ) -> Result<Sample<'a>> {
        let rounds = steps.div_ceil(CHAINS * STEPS_A_ROUND);
        let lesson = ((WARM_UP * rounds as f64) as usize / LESSONS).max(1);
        let warm_up = lesson * LESSONS;
        let has_lesson = |round: usize| match round.checked_sub(warm_up) {
            None => round.is_multiple_of(lesson) && (round > 0 || !lores.is_empty()),
            Some(late) => late.is_multiple_of(LATE_SPACING * lesson) && round + lesson < rounds,
        };
        let meter = Meter::start(self.listener, Stage::Sample, rounds);
        let start = |(number, point): (usize, &Vec<f64>)| {
            let z = self.space.start(point);
            let parts = (self.target)(&[self.space.point(&z)]).swap_remove(0);
            Chain {
                state: State { z, parts },
                random: ChaCha8Rng::seed_from_u64(random.random()),
                evaluated: Vec::new(),
                is_tempered: number >= COLD_CHAINS,
            }
        };
        let mut chains: Vec<Chain> = starts.iter().cycle().take(CHAINS).enumerate().map(start).collect();
        // The archive holds the state of every chain at the start, and then after each round.
        let mut archive: Vec<State> = chains.iter().map(|chain| chain.state.clone()).collect();
        let mut evaluated = VecDeque::new();
        let mut guide = None;
        let mut warmed_guide = None;
        let mut emulator = None;
        for round in 0..rounds {
            let (unsettled, recent) = archive.split_at(CHAINS * (round / 2));
            if has_lesson(round) {
                let mut states = spread(recent, MOST_STUDIED);
                states.extend(spread(unsettled, states.len() / UNSETTLED_THINNING));
                guide = Some(Guide::fit(self.space, &states, lores, random));
                emulator = Emulator::learn(self.space, evaluated.make_contiguous(), &states, lores, random.random());
            }
            if round == warm_up {
                warmed_guide.clone_from(&guide);
            }
            let cooled = (round as f64 / (COOLING * warm_up as f64)).min(1.0);
            let coldness = if lores.is_empty() { FIRST_COLDNESS.powf(1.0 - cooled) } else { 1.0 };
            self.advance(
                &mut chains,
                &Round {
                    space: self.space,
                    guide: guide.as_ref(),
                    emulator: emulator.as_ref(),
                    archive: recent,
                    coldness,
                },
            )?;
            archive.extend(chains.iter().map(|chain| chain.state.clone()));
            evaluated.extend(chains.iter_mut().flat_map(|chain| chain.evaluated.drain(..)));
            evaluated.drain(..evaluated.len().saturating_sub(MOST_EMULATED));
            meter.advance();
        }
        let kept = &archive[CHAINS * (warm_up + 1)..];
        Ok(Sample {
            warming: archive[..CHAINS * warm_up].chunks(CHAINS).step_by(WARM_THINNING).flatten().cloned().collect(),
            evaluated: evaluated.into(),
            chains: (0..CHAINS).map(|chain| kept.iter().skip(chain).step_by(CHAINS).cloned().collect()).collect(),
            guide: warmed_guide
                .unwrap_or_else(|| Guide::fit(self.space, &spread(&archive, MOST_STUDIED), lores, random)),
        })
    }

    /// Takes all chains through one round, as one step of the journal.
    fn advance(&self, chains: &mut [Chain], round: &Round) -> Result<()> {
        let numbers = self.journal.step(&mut || {
            chains.par_chunks_mut(if self.is_batched { CHAINS } else { 1 }).for_each(|chains| self.run(chains, round));
            let mut numbers = Vec::new();
            for Chain { state, random, evaluated, .. } in chains.iter_mut() {
                numbers.extend([random.get_word_pos() as f64, evaluated.len() as f64]);
                for State { z, parts } in [state.clone()].into_iter().chain(evaluated.drain(..)) {
                    numbers.extend(z.into_iter().chain(parts.iter().flat_map(Part::numbers)));
                }
            }
            numbers
        })?;
        let mut numbers = numbers.into_iter();
        let mut next = || numbers.next().unwrap_or_default();
        for Chain { state, random, evaluated, .. } in chains {
            random.set_word_pos(next() as u128);
            *evaluated = vec![state.clone(); next() as usize];
            for State { z, parts } in [state].into_iter().chain(evaluated) {
                z.fill_with(&mut next);
                parts.fill_with(|| Part::read(&mut next));
            }
        }
        Ok(())
    }

    fn run(&self, chains: &mut [Chain], round: &Round) {
        for _ in 0..STEPS_A_ROUND {
            let proposals: Vec<_> =
                chains.iter_mut().filter_map(|chain| Some((chain.propose(&chain.own(round))?, chain))).collect();
            let points: Vec<_> = proposals.iter().map(|(proposal, _)| self.space.point(&proposal.z)).collect();
            for ((proposal, chain), parts) in proposals.into_iter().zip((self.target)(&points)) {
                chain.evaluated.push(State { z: proposal.z.clone(), parts: parts.clone() });
                chain.decide(&chain.own(round), proposal, parts);
            }
        }
    }
}

/// About `most` of some `states`, or all if they are fewer, from rounds that are evenly spread.
fn spread(states: &[State], most: usize) -> Vec<&State> {
    states.chunks(CHAINS).step_by(states.len().div_ceil(most.max(1)).max(1)).flatten().collect()
}
