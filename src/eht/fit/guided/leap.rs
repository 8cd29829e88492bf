//! A long step in the shared coordinates, after which every day's gas is chosen afresh.
//!
//! An ordinary step keeps each day in its mode, so it cannot reach shared values that call for other gas. One draw of new
//! gas for each day would seldom suit all of them at once. So each day gets several draws, and the emulator picks one by
//! its weight. As many are drawn at the old place, for the odds of the way back. This is the multiple-try rule of Liu,
//! Liang and Wong (2000, JASA 95, 121), applied to each day alone.

use rand_chacha::ChaCha8Rng;

use super::chain::Round;
use super::guide::Step;
use super::mixture::{choose_among, log_sum};

/// The draws of each day's gas, at each end of the leap.
const TRIES: usize = 12;

/// A leap from `from`, unless the round has no emulator or no draw finds any density.
pub(super) fn leap(round: &Round, from: &[f64], random: &mut ChaCha8Rng) -> Option<Step> {
    let Round { space, coldness, .. } = *round;
    let (guide, emulator) = round.guide.zip(round.emulator)?;
    let (shared, mut log_odds) = guide.step_of_shared(from, random)?;
    let mut to = [&shared, &from[space.shared..]].concat();
    for (day, own) in space.days.iter().enumerate() {
        // The day's term in the logarithm of the emulated density, and that less the guide's: the draw's weight.
        let log_term = |z: &[f64]| coldness * emulator.of_day(day, &space.point(z)) + space.log_volume(z, own.clone());
        let log_weight = |z: &[f64]| log_term(z) - guide.log_density_of_day(z, day);
        let mut draws = |at: &[f64], count: usize| -> (Vec<f64>, Vec<Vec<f64>>) {
            let with_gas = |gas: Vec<f64>| [&at[..own.start], &gas, &at[own.end..]].concat();
            let drawn = (0..count).filter_map(|_| guide.draw_of_day(at, day, random)).map(with_gas);
            drawn.map(|z| (log_weight(&z), z)).unzip()
        };
        let (mut back, _) = draws(from, TRIES - 1);
        back.push(log_weight(from));
        let (forth, mut candidates) = draws(&to, TRIES);

        to = candidates.swap_remove(choose_among(&forth, random)?);
        // The leap is accepted by the ratio of the total weights. The chain adds the rise in density itself.
        log_odds += log_sum(&forth) - log_sum(&back) - (log_term(&to) - log_term(from));
    }
    Some((to, log_odds))
}
