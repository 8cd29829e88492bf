//! One guided Markov chain.

use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::emulator::Emulator;
use super::guide::{Guide, Step};
use super::leap::leap;
use super::space::{Space, gap};
use super::{Part, State};
use crate::eht::fit::sampler::differential_factor;

/// The share of the steps that follow the difference of two earlier states even once there is a guide. They take a
/// chain to places that the guide does not know.
const DIFFERENTIAL_SHARE: f64 = 0.25;
/// Such a step also has Gaussian noise, whose size is a random power of ten in this range.
const JITTER_EXPONENTS: Range<f64> = -5.0..-1.0;

/// The share of the steps that move only the days' own coordinates, if they have any.
const BY_DAY_SHARE: f64 = 0.5;
/// The share of the steps on the emulator that are [leaps](super::leap), if the days have their own coordinates. Each
/// costs about as much as twenty other steps.
const LEAP_SHARE: f64 = 0.05;
/// The share of the proposals that are one step, even if there is an emulator. They reach the places that it misjudges.
const DIRECT_SHARE: f64 = 0.08;
/// The others are runs of up to this many steps on the emulator, which take about as long as one true density.
const LONGEST_RUN: f64 = 400.0;
/// A run's length is `LONGEST_RUN` ^ (u ^ `RUN_POWER`), with u uniform from 0 to 1. So most runs are long, but a chain that
/// is where the emulator errs can creep out by short ones.
const RUN_POWER: f64 = 0.35;
/// This share of the runs is on the emulator's density to this power. Otherwise a place that it underrates would seldom
/// be tried, and so never learnt, and a chain that did get there would stay long.
const WARM_SHARE: f64 = 0.35;
const WARMTH: f64 = 0.6;
/// That power suits the coordinates of one day. With several days at once, a run would end so far out that it was always
/// rejected, so the power comes nearer to 1 by the square root of their number.
fn warmth(days: usize) -> f64 {
    1.0 - (1.0 - WARMTH) / (days.max(1) as f64).sqrt()
}

/// What the chains of one round step by.
pub(super) struct Round<'a> {
    pub space: &'a Space,
    pub guide: Option<&'a Guide<'a>>,
    pub emulator: Option<&'a Emulator<'a>>,
    /// Recent states of all chains.
    pub archive: &'a [State],
    /// The power to which the density is raised.
    pub coldness: f64,
}

pub(super) struct Chain {
    pub state: State,
    /// Each chain has its own generator, so that the order in which threads run does not matter.
    pub random: ChaCha8Rng,
    /// The points at which it has evaluated the density in this round.
    pub evaluated: Vec<State>,
    /// Whether it samples a power of the density early in the warm-up, and not the density itself.
    pub is_tempered: bool,
}

/// Where a chain might go.
pub(super) struct Proposal {
    pub z: Vec<f64>,
    log_odds: Odds,
}

/// The logarithm of the odds of a proposal's step back against those of the step there.
enum Odds {
    /// It is accepted or rejected whole.
    Whole(f64),
    /// Only the days' own coordinates move, so each day's are accepted or rejected alone.
    ByDay(Vec<f64>),
}

impl Chain {
    /// The `round` as this chain takes it.
    pub fn own<'a>(&self, round: &Round<'a>) -> Round<'a> {
        Round { coldness: if self.is_tempered { round.coldness } else { 1.0 }, ..*round }
    }

    /// The next proposal to set before the true density, unless the chain is to stay where it is.
    pub fn propose(&mut self, round: &Round) -> Option<Proposal> {
        let space = round.space;
        let is_by_day = !space.days.is_empty() && (space.shared == 0 || self.random.random_bool(BY_DAY_SHARE));
        let Some(emulator) = round.emulator.filter(|_| !self.random.random_bool(DIRECT_SHARE)) else {
            return self.step(round, is_by_day);
        };
        let days_at_once = if is_by_day { 1 } else { space.days.len() };
        let warmth = if self.random.random_bool(WARM_SHARE) { warmth(days_at_once) } else { 1.0 };
        let round = &Round { coldness: warmth * round.coldness, ..*round };
        // The run leaves the emulator's density as it is, so the odds of its way back are the ratio of that at its ends.
        let guesses = emulator.parts(&self.state.z);
        let emulated = State { z: self.state.z.clone(), parts: guesses.clone() };
        let start = std::mem::replace(&mut self.state, emulated);
        let length = LONGEST_RUN.powf(self.random.random::<f64>().powf(RUN_POWER));
        for _ in 0..length.ceil() as usize {
            let has_days = !space.days.is_empty();
            let proposal = if has_days && !is_by_day && self.random.random_bool(LEAP_SHARE) {
                let step = leap(round, &self.state.z, &mut self.random);
                step.map(|(z, log_odds)| Proposal { z, log_odds: Odds::Whole(log_odds) })
            } else {
                let is_by_day = is_by_day || (has_days && self.random.random_bool(BY_DAY_SHARE));
                self.step(round, is_by_day)
            };
            if let Some(proposal) = proposal {
                let parts = emulator.parts(&proposal.z);
                self.decide(round, proposal, parts);
            }
        }
        let end = std::mem::replace(&mut self.state, start);
        let emulated = State { z: self.state.z.clone(), parts: guesses };
        let log_odds = |axes: Range<usize>, days: Range<usize>| round.log_rise(&end, &emulated, axes, days);
        let log_odds = match is_by_day {
            true => Odds::ByDay(
                space.days.iter().enumerate().map(|(day, own)| log_odds(own.clone(), day..day + 1)).collect(),
            ),
            false => Odds::Whole(log_odds(0..end.z.len(), 0..end.parts.len())),
        };
        (end.z != self.state.z && emulated.log_density().is_finite()).then_some(Proposal { z: end.z, log_odds })
    }

    /// One step, unless it ends beyond the guide, which rejects it.
    fn step(&mut self, round: &Round, is_by_day: bool) -> Option<Proposal> {
        let space = round.space;
        let guide = |random: &mut ChaCha8Rng| round.guide.filter(|_| !random.random_bool(DIFFERENTIAL_SHARE));
        if !is_by_day {
            let (z, log_odds) = match guide(&mut self.random) {
                Some(guide) => guide.shared_step(&self.state.z, &mut self.random)?,
                None => self.differential_step(round, 0..space.wraps.len()),
            };
            return Some(Proposal { z, log_odds: Odds::Whole(log_odds) });
        }
        let mut z = self.state.z.clone();
        let mut log_odds = vec![f64::NEG_INFINITY; space.days.len()];
        for (day, own) in space.days.iter().enumerate() {
            // Each day is accepted alone, so each must choose its kind of step alone too.
            let step = match guide(&mut self.random) {
                Some(guide) => guide.step_of_day(&self.state.z, day, &mut self.random),
                None => Some(self.differential_step(round, own.clone())),
            };
            if let Some((moved, odds)) = step {
                z[own.clone()].copy_from_slice(&moved);
                log_odds[day] = odds;
            }
        }
        Some(Proposal { z, log_odds: Odds::ByDay(log_odds) })
    }

    /// The coordinates on some `axes`, moved along the difference of two states of the archive.
    fn differential_step(&mut self, Round { space, archive, .. }: &Round, axes: Range<usize>) -> Step {
        let random = &mut self.random;
        let [from, to] = [(); 2].map(|()| &archive[random.random_range(0..archive.len())].z);
        let factor = differential_factor(axes.len(), random);
        let jitter = 10.0_f64.powf(random.random_range(JITTER_EXPONENTS));
        let moved = |axis: usize| {
            let noise: f64 = random.sample(StandardNormal);
            self.state.z[axis] + factor * gap(space.wraps[axis], from[axis], to[axis]) + jitter * noise
        };
        (axes.map(moved).collect(), 0.0)
    }

    /// Accepts or rejects a proposal that has these `parts`, by the rule of Metropolis and Hastings.
    pub fn decide(&mut self, round: &Round, Proposal { z, log_odds }: Proposal, parts: Vec<Part>) {
        let proposed = State { z, parts };
        let mut accepts = |state: &State, axes: Range<usize>, days: Range<usize>, log_odds: f64| {
            self.random.random::<f64>().ln() < round.log_rise(state, &proposed, axes, days) + log_odds
        };
        match log_odds {
            Odds::Whole(log_odds) => {
                if accepts(&self.state, 0..proposed.z.len(), 0..proposed.parts.len(), log_odds) {
                    self.state = proposed;
                }
            }
            Odds::ByDay(log_odds) => {
                for (day, (own, log_odds)) in round.space.days.iter().zip(log_odds).enumerate() {
                    if accepts(&self.state, own.clone(), day..day + 1, log_odds) {
                        self.state.z[own.clone()].copy_from_slice(&proposed.z[own.clone()]);
                        self.state.parts[day] = proposed.parts[day];
                    }
                }
            }
        }
    }
}

impl Round<'_> {
    /// The logarithm of the density at `to` over that at `from`, in the parts of some `days` and on some `axes`.
    fn log_rise(&self, from: &State, to: &State, axes: Range<usize>, days: Range<usize>) -> f64 {
        let rise: f64 = days.map(|day| to.parts[day].log_density - from.parts[day].log_density).sum();
        self.coldness * rise + self.space.log_volume(&to.z, axes.clone()) - self.space.log_volume(&from.z, axes)
    }
}
