//! The evidence by bridge sampling (Meng and Wong 1996, Statistica Sinica 6, 831).
//!
//! The guide's integral is known to be 1. Draws from it and from the posterior together give the ratio of the two
//! integrals, and do so well wherever the two overlap, whichever has the longer tails.

use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{Sample, Sampler, State};
use crate::Result;
use crate::eht::fit::evidence::Evidence;
use crate::eht::fit::posterior::{mean, variance};
use crate::eht::fit::progress::{Meter, Stage};

/// The guide's draws go to the device this many at a time, and this many make one step of the journal.
const BATCH: usize = 32;
const DRAWS_A_STEP: usize = 1024;
/// The search for the ratio's logarithm starts this far on either side of a typical draw's, and halves that so often.
const REACH: f64 = 1e3;
const HALVINGS: i32 = 40;

impl Sampler<'_> {
    /// The target's integral over the unit cube, from a `sample` of it and about `draws` more evaluations.
    pub fn evidence(&self, sample: &Sample, draws: usize, random: &mut ChaCha8Rng) -> Result<Evidence> {
        let log_ratio = |state: &State| {
            state.log_density() + self.space.log_volume(&state.z, 0..state.z.len()) - sample.guide.log_density(&state.z)
        };
        let steps = draws.div_ceil(DRAWS_A_STEP);
        let meter = Meter::start(self.listener, Stage::Evidence, steps);
        let mut of_guide = Vec::new();
        for _ in 0..steps {
            let drawn: Vec<_> = (0..DRAWS_A_STEP).filter_map(|_| sample.guide.draw(random)).collect();
            let ratios = |batch: &[Vec<f64>]| {
                let points: Vec<_> = batch.iter().map(|z| self.space.point(z)).collect();
                let states = batch.iter().zip((self.target)(&points)).map(|(z, parts)| State { z: z.clone(), parts });
                states.map(|state| log_ratio(&state)).collect::<Vec<_>>()
            };
            of_guide.extend(self.journal.step(&mut || drawn.par_chunks(BATCH).flat_map_iter(ratios).collect())?);
            meter.advance();
        }
        // The posterior is 0 at the draws that the guide lost.
        of_guide.resize(steps * DRAWS_A_STEP, f64::NEG_INFINITY);
        let of_chains: Vec<Vec<f64>> =
            sample.chains.iter().map(|chain| chain.iter().map(log_ratio).collect()).collect();
        Ok(bridge(&of_guide, &of_chains))
    }
}

/// The evidence from ln(density/guide) at the guide's draws and at those of each chain.
fn bridge(of_guide: &[f64], of_chains: &[Vec<f64>]) -> Evidence {
    let logistic = |x: f64| (1.0 + (-x).exp()).recip();
    // At the true ln Z, a draw from either side is as likely on average to be taken for one from the other.
    let mistaken = |log_z: f64| {
        let guide: Vec<f64> = of_guide.iter().map(|ratio| logistic(ratio - log_z)).collect();
        let of_chain =
            |ratios: &Vec<f64>| mean(&ratios.iter().map(|ratio| logistic(log_z - ratio)).collect::<Vec<_>>());
        [guide, of_chains.iter().map(of_chain).collect()]
    };
    let log = (1..=HALVINGS).fold(of_chains[0][0], |log_z, halving| {
        let [guide, chains] = mistaken(log_z);
        log_z + (REACH * 0.5_f64.powi(halving)).copysign(mean(&guide) - mean(&chains))
    });
    // The guide's draws are independent of each other, and so are the chains.
    let squared_errors = mistaken(log).map(|shares| variance(&shares) / (shares.len() as f64 * mean(&shares).powi(2)));
    Evidence { log, error: squared_errors.iter().sum::<f64>().sqrt() }
}
