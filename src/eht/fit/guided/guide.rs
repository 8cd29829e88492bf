//! An approximation to the posterior, which proposes the chains' steps.
//!
//! It is one mixture for the axes that all days share, and one for each day's own axes given the shared ones. Once those
//! are given the days are independent, so each mixture has few dimensions however many days there are.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::mixture::{Mixture, log_sum};
use super::space::Space;
use super::{Lore, State};

/// The chance that a step forgets where the chain is and draws from the whole guide, which lets it change its mode.
const JUMP_CHANCE: f64 = 0.4;
/// Any other step renews a share of the chain's deviates within one Gaussian. It lies between this and 1.
const SHORTEST_STRIDE: f64 = 0.2;

/// New coordinates, and the logarithm of the odds of the step back against those of the step there.
pub(super) type Step = (Vec<f64>, f64);

#[derive(Clone)]
pub(in crate::eht::fit) struct Guide<'a> {
    space: &'a Space,
    shared: Mixture,
    /// Each is over the shared axes and then one day's.
    days: Vec<Mixture>,
}

impl<'a> Guide<'a> {
    /// The guide that is like `states`, and like those in any `lores` of the days.
    pub(super) fn fit(space: &'a Space, states: &[&State], lores: &[Lore], random: &mut ChaCha8Rng) -> Self {
        /// One in this many of each day's own draws keeps the shared mixture from closing in on where the chains have been.
        const THINNING: usize = 16;
        let mut mixture = |own: std::ops::Range<usize>, known: Vec<&State>| {
            let axes = || (0..space.shared).chain(own.clone());
            let draws: Vec<Vec<f64>> =
                states.iter().chain(&known).map(|state| axes().map(|axis| state.z[axis]).collect()).collect();
            Mixture::fit(axes().map(|axis| space.wraps[axis]).collect(), &draws, random)
        };
        let shared = mixture(0..0, lores.iter().flat_map(|lore| lore.states.iter().step_by(THINNING)).collect());
        // Given the shared coordinates, a day's own have the same posterior alone as among the others.
        let known = |day: usize| lores.get(day).into_iter().flat_map(|lore| &lore.states).collect();
        let days = space.days.iter().enumerate().map(|(day, own)| mixture(own.clone(), known(day))).collect();
        Self { space, shared, days }
    }

    /// The coordinates that one day's mixture is over.
    fn of_day(&self, z: &[f64], day: usize) -> Vec<f64> {
        [&z[..self.space.shared], &z[self.space.days[day].clone()]].concat()
    }

    /// The logarithm of the guide's density.
    pub(super) fn log_density(&self, z: &[f64]) -> f64 {
        let of_days = (0..self.days.len()).map(|day| self.log_density_of_day(z, day));
        self.shared.log_density(&z[..self.space.shared]) + of_days.sum::<f64>()
    }

    /// A draw from the guide, unless it is among those that the Gaussians lose.
    pub(super) fn draw(&self, random: &mut ChaCha8Rng) -> Option<Vec<f64>> {
        let mut z = jump(&self.shared, &[], self.space.shared, random)?;
        for day in 0..self.days.len() {
            z.extend(self.draw_of_day(&z, day, random)?);
        }
        Some(z)
    }

    /// A step in one day's own coordinates, which are all that it gives.
    pub(super) fn step_of_day(&self, z: &[f64], day: usize, random: &mut ChaCha8Rng) -> Option<Step> {
        step(&self.days[day], &self.of_day(z, day), self.space.shared, random)
    }

    /// A step in the shared coordinates alone, which are all that it gives.
    pub(super) fn step_of_shared(&self, z: &[f64], random: &mut ChaCha8Rng) -> Option<Step> {
        step(&self.shared, &z[..self.space.shared], 0, random)
    }

    /// A draw of one day's own coordinates, given the shared ones in `z`.
    pub(super) fn draw_of_day(&self, z: &[f64], day: usize, random: &mut ChaCha8Rng) -> Option<Vec<f64>> {
        jump(&self.days[day], &z[..self.space.shared], self.space.days[day].len(), random)
    }

    /// The logarithm of the density of such draws at `z`.
    pub(super) fn log_density_of_day(&self, z: &[f64], day: usize) -> f64 {
        let mixture = &self.days[day];
        mixture.log_density(&self.of_day(z, day)) - mixture.log_density(&z[..self.space.shared])
    }

    /// A step in the shared coordinates. Each day's follow as one of its Gaussians says that they should, so that a new
    /// θg comes with gas that keeps the ring's size.
    pub(super) fn shared_step(&self, z: &[f64], random: &mut ChaCha8Rng) -> Option<Step> {
        let count = self.space.shared;
        let (mut moved, mut log_odds) = self.step_of_shared(z, random)?;
        for (day, mixture) in self.days.iter().enumerate() {
            let from = self.of_day(z, day);
            let terms = mixture.log_terms(&from);
            let component = mixture.choose(&terms, random);
            moved.extend(mixture.rest(component, &moved[..count], &mixture.deviates(component, &from)[count..])?);
            // This shear keeps volumes, so only the chance of choosing that Gaussian differs on the way back.
            let log_chance = |terms: &[f64]| terms[component] - log_sum(terms);
            log_odds += log_chance(&mixture.log_terms(&self.of_day(&moved, day))) - log_chance(&terms);
        }
        Some((moved, log_odds))
    }
}

/// A draw of the `count` coordinates that follow `start`.
fn jump(mixture: &Mixture, start: &[f64], count: usize, random: &mut ChaCha8Rng) -> Option<Vec<f64>> {
    let component = mixture.choose(&mixture.log_terms(start), random);
    let deviates: Vec<f64> = (0..count).map(|_| random.sample(StandardNormal)).collect();
    mixture.rest(component, start, &deviates)
}

/// A step in all but the first `held` coordinates of a point, that would leave the mixture's own density as it is.
///
/// Within a Gaussian it is the Crank–Nicolson step x′ = √(1 − s²) x + s ξ. So it is always accepted where the posterior is
/// that Gaussian, in any number of dimensions.
fn step(mixture: &Mixture, from: &[f64], held: usize, random: &mut ChaCha8Rng) -> Option<Step> {
    let start = &from[..held];
    let terms = mixture.log_terms(from);
    let rest = if random.random_bool(JUMP_CHANCE) {
        jump(mixture, start, from.len() - held, random)?
    } else {
        let component = mixture.choose(&terms, random);
        let stride = SHORTEST_STRIDE.powf(random.random());
        let kept = (1.0 - stride * stride).sqrt();
        let renewed = |deviate: &f64| kept * deviate + stride * random.sample::<f64, _>(StandardNormal);
        let deviates: Vec<f64> = mixture.deviates(component, from)[held..].iter().map(renewed).collect();
        mixture.rest(component, start, &deviates)?
    };
    let log_odds = log_sum(&terms) - mixture.log_density(&[start, &rest].concat());
    Some((rest, log_odds))
}
