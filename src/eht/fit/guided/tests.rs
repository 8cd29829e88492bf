//! The chains and the evidence, on densities whose integrals are known in closed form.

use std::f64::consts::TAU;

use super::*;
use crate::eht::fit::posterior::{mean, variance};

fn log_gaussian(gap: f64, sigma: f64) -> f64 {
    -0.5 * (gap / sigma).powi(2) - (TAU.sqrt() * sigma).ln()
}

/// Checks the evidence of a density whose terms `parts` gives, and returns the draws.
fn draws(space: &Space, parts: fn(&[f64]) -> Vec<f64>, starts: &[&[f64]], log_evidence: f64) -> Vec<Vec<f64>> {
    let target =
        |points: &[Vec<f64>]| points.iter().map(|point| parts(point).into_iter().map(Part::bare).collect()).collect();
    let sampler =
        Sampler { target: &target, space, is_batched: true, journal: &Journal::default(), listener: &|_, _| () };
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let sample =
        sampler.sample(&Vec::from_iter(starts.iter().map(|start| start.to_vec())), &[], 6000, &mut random).unwrap();
    let evidence = sampler.evidence(&sample, 4000, &mut random).unwrap();
    assert!(evidence.error < 0.05 && (evidence.log - log_evidence).abs() < 4.0 * evidence.error, "{evidence:?}");
    sample.chains.iter().flatten().map(|state| space.point(&state.z)).collect()
}

/// One mode is a bent valley across the seam of the last axis, and holds 3. The other is half of a Gaussian against a
/// bound, and holds 1. The third axis plays no part.
#[test]
fn two_unlike_modes_get_their_weights_and_their_sum() {
    let density = |point: &[f64]| {
        let &[x, y, _, turn] = point else { unreachable!() };
        let across = y - 0.3 - 8.0 * (x - 0.6).powi(2);
        let bent = log_gaussian(x - 0.6, 0.05) + log_gaussian(across, 0.005) + log_gaussian(turn - turn.round(), 0.05);
        let cut = log_gaussian(x, 0.02) + log_gaussian(y - 0.8, 0.01) + log_gaussian(turn - 0.5, 0.01);
        vec![log_sum(&[3.0_f64.ln() + bent, 2.0_f64.ln() + cut]) - 500.0]
    };
    let space = Space { wraps: vec![false, false, false, true], shared: 4, days: Vec::new() };
    let draws = draws(&space, density, &[&[0.6, 0.3, 0.5, 0.0], &[0.0, 0.8, 0.5, 0.5]], 4.0_f64.ln() - 500.0);
    let share = draws.iter().filter(|draw| draw[0] > 0.3).count() as f64 / draws.len() as f64;
    assert!((share - 0.75).abs() < 0.04, "{share}");
}

/// Each of three days has its own number, which follows the shared one closely and is itself measured as 0.5 ± 0.06. So
/// each day measures the shared one to √(0.06² + 0.01²), and the integral is that of three such Gaussians.
#[test]
fn days_that_share_a_number_each_tighten_it() {
    let parts = |point: &[f64]| {
        point[1..].iter().map(|own| log_gaussian(own - point[0], 0.01) + log_gaussian(own - 0.5, 0.06)).collect()
    };
    let each = 0.06_f64.hypot(0.01);
    let space = Space { wraps: vec![false; 4], shared: 1, days: vec![1..2, 2..3, 3..4] };
    let draws = draws(&space, parts, &[&[0.45; 4]], -(TAU * each * each * 3.0_f64.sqrt()).ln());
    let shared: Vec<f64> = draws.iter().map(|draw| draw[0]).collect();
    assert!((mean(&shared) - 0.5).abs() < 0.004, "{}", mean(&shared));
    assert!((variance(&shared).sqrt() * 3.0_f64.sqrt() / each - 1.0).abs() < 0.06, "{}", variance(&shared));
}

/// Each of two days has two modes, which differ in the shared number, in the day's own and in their width. A mode with
/// the weight w and the σ of 0.05 in the shared number holds w²/(2√π σ) of both days together, so one holds 1 and one 3.
#[test]
fn days_change_their_modes_together_and_keep_their_weights() {
    let parts = |point: &[f64]| {
        let of_day = |own: &f64| {
            let narrow = log_gaussian(point[0] - 0.25, 0.05) + log_gaussian(own - 0.8, 0.01);
            let wide = log_gaussian(point[0] - 0.75, 0.05) + log_gaussian(own - 0.3, 0.05);
            log_sum(&[narrow, wide + 0.5 * 3.0_f64.ln()])
        };
        point[1..].iter().map(of_day).collect()
    };
    let space = Space { wraps: vec![false; 3], shared: 1, days: vec![1..2, 2..3] };
    let log_evidence = (4.0 / (0.05 * (2.0 * TAU).sqrt())).ln();
    let draws = draws(&space, parts, &[&[0.25, 0.8, 0.8], &[0.75, 0.3, 0.3]], log_evidence);
    let share = draws.iter().filter(|draw| draw[0] > 0.5).count() as f64 / draws.len() as f64;
    assert!((share - 0.75).abs() < 0.05, "{share}");
}
