//! The integral over one scan's station gains.
//!
//! A baseline ab measures V = g_a g_b* M + noise, where M is the model's visibility. Each gain is g = exp(x + iθ), with a
//! Gaussian prior on x and a flat one on θ. The likeliest gains are found by Newton's method, and the integral is that of
//! a Gaussian about them (Laplace's method), as in Themis (Broderick et al. 2020, ApJ 897, 139).
//!
//! Where the signal is strong and the prior on x is wide, this is the likelihood of the closure quantities with their
//! full covariance (Blackburn et al. 2020, ApJ 894, 31). Unlike that, it stays sound near a null, where a visibility has
//! no phase or logarithm to speak of.

use std::f64::consts::TAU;

use fearless_simd::Simd;
use num_complex::Complex64;

use super::product::QUAD;
use super::structure::Structure;
use super::system::System;

/// The gains are final once a step would lower the sum of squares by less than this.
const TOLERANCE: f64 = 1e-3;
/// A model that is near the data takes about four steps. One that needs more than this is far from them.
const MOST_STEPS: usize = 30;

/// What one baseline's data and model give, as sums over its products with their weights w = 1/σ².
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap {
    /// Σ w V M*.
    pub product: Complex64,
    /// Σ w |M|².
    pub power: f64,
}

/// The stations and baselines of one scan.
///
/// Its stations are put in an order that the data decide: each is the one most strongly joined to those before it. So
/// nothing here depends on the order in which a file lists them.
pub(super) struct Network {
    /// Each station's number in its dataset.
    pub stations: Vec<usize>,
    /// The places among those of each baseline's two stations.
    pub ends: Vec<[usize; 2]>,
    /// 1/σ² of the prior on each station's x.
    precisions: Vec<f64>,
    /// Whether each station is joined to none before it. Only differences of phase matter, so its θ is held at 0.
    is_reference: Vec<bool>,
}

/// The likeliest gains of a scan. It also holds the room that finding them needs, so that one serves many scans.
#[derive(Default)]
pub(super) struct Gains {
    /// Each station's x.
    pub logs: Vec<f64>,
    /// Each station's exp(x + iθ).
    values: Vec<Complex64>,
    amplitudes: System,
    phases: System,
    /// Each baseline's |Σ w V M*|.
    strengths: Vec<f64>,
}

/// The mixed curvatures between a scan's gains and the static misfit: a row for each x, and then one for each θ.
pub(super) struct Coupling {
    rows: Vec<f64>,
    width: usize,
}

impl Coupling {
    /// Ties the gains at a baseline's ends to the static misfit. Its curvatures with their x are the real part of
    /// `factor` times each of the `structure`'s patterns at the baseline's `place`.
    #[inline(always)]
    pub fn tie(&mut self, simd: impl Simd, [a, b]: [usize; 2], factor: Complex64, structure: &Structure, place: usize) {
        let stations = self.rows.len() / (2 * self.width);
        let turned = Complex64::I * factor;
        for (row, factor) in [(a, factor), (b, factor), (stations + a, -turned), (stations + b, turned)] {
            structure.add_to(simd, &mut self.rows[row * self.width..][..self.width], place, factor);
        }
    }
}

impl Network {
    /// The network of `baselines`, each with its two stations and the square of its signal-to-noise ratio.
    /// `error_of` gives the σ of a station's x.
    pub fn new(baselines: &[([usize; 2], f64)], error_of: impl Fn(usize) -> f64) -> Self {
        let mut left: Vec<usize> = baselines.iter().flat_map(|(pair, _)| *pair).collect();
        left.sort_unstable();
        left.dedup();
        let mut stations: Vec<usize> = Vec::new();
        let mut is_reference = Vec::new();
        loop {
            // A station's ties to those that are placed count first, and then its ties to all.
            let ties = |&station: &usize| {
                let own = baselines.iter().filter(|(pair, _)| pair.contains(&station));
                let placed = own.clone().filter(|(pair, _)| pair.iter().any(|end| stations.contains(end)));
                (placed.map(|baseline| baseline.1).reduce(|a, b| a + b), own.map(|baseline| baseline.1).sum::<f64>())
            };
            let strongest =
                left.iter().map(ties).enumerate().reduce(|best, next| if next.1 > best.1 { next } else { best });
            let Some((place, (to_placed, _))) = strongest else { break };
            stations.push(left.remove(place));
            is_reference.push(to_placed.is_none());
        }
        let place_of = |station| stations.iter().position(|&other| other == station).unwrap_or_default();
        Self {
            ends: baselines.iter().map(|(pair, _)| pair.map(place_of)).collect(),
            precisions: stations.iter().map(|&station| error_of(station).powi(-2)).collect(),
            stations,
            is_reference,
        }
    }

    /// The number of phases that the data must fix.
    pub fn free_phases(&self) -> usize {
        self.is_reference.iter().filter(|&&is_reference| !is_reference).count()
    }

    /// Each station's x in units of its prior's σ.
    pub fn prior_residuals<'a>(&'a self, gains: &'a Gains) -> impl Iterator<Item = f64> + 'a {
        gains.logs.iter().zip(&self.precisions).map(|(log, precision)| log * precision.sqrt())
    }

    /// Finds the likeliest `gains`, given each baseline's overlap. It returns the logarithm of the share of the gains'
    /// prior that the data leave open about them, which is at most 0.
    pub fn solve(&self, overlaps: &[Overlap], gains: &mut Gains) -> f64 {
        self.start(overlaps, gains);
        for _ in 0..MOST_STEPS {
            self.linearise(overlaps, gains);
            let fall = gains.amplitudes.solve(|_| false) + gains.phases.solve(|station| self.is_reference[station]);
            if fall < TOLERANCE || fall.is_nan() {
                break;
            }
            for (station, (log, value)) in gains.logs.iter_mut().zip(&mut gains.values).enumerate() {
                // The equations hold only near the present gains, so no step is longer than 1.
                let growth = gains.amplitudes.vector[station].clamp(-1.0, 1.0);
                // This turns by nearly θ with no sine to take, and never by more than half a turn.
                let half_turn = Complex64::new(1.0, 0.5 * gains.phases.vector[station]);
                *log += growth;
                *value *= half_turn * half_turn * (growth.exp() / half_turn.norm_sqr());
            }
        }
        let share_of = |station: usize| {
            let of_amplitude = (self.precisions[station] / gains.amplitudes.pivot(station)).sqrt().min(1.0);
            (of_amplitude * mean_over_phase(gains.phases.pivot(station))).ln()
        };
        (0..self.stations.len()).map(share_of).sum()
    }

    /// Starts each amplitude at 1, and each phase where it best suits the stations before it.
    fn start(&self, overlaps: &[Overlap], gains: &mut Gains) {
        gains.logs.clear();
        gains.logs.resize(self.stations.len(), 0.0);
        gains.strengths.clear();
        gains.strengths.extend(overlaps.iter().map(|overlap| overlap.product.norm_sqr().sqrt()));
        gains.values.clear();
        for station in 0..self.stations.len() {
            let mut pull = Complex64::ZERO;
            for (&[a, b], overlap) in self.ends.iter().zip(overlaps) {
                if a == station && b < a {
                    pull += overlap.product * gains.values[b];
                } else if b == station && a < b {
                    pull += overlap.product.conj() * gains.values[a];
                }
            }
            let length = pull.norm_sqr().sqrt();
            gains.values.push(if length > 0.0 { pull / length } else { Complex64::ONE });
        }
    }

    /// Gives the equations of a step from `gains` their priors, and no baseline.
    fn start_equations(&self, Gains { logs, amplitudes, phases, .. }: &mut Gains) {
        amplitudes.clear(logs.len());
        phases.clear(logs.len());
        for (station, precision) in self.precisions.iter().enumerate() {
            amplitudes.matrix[station * (logs.len() + 1)] = *precision;
            amplitudes.vector[station] = -precision * logs[station];
        }
    }

    /// Starts the equations of a step from `gains` in which other unknowns move too. `width` is a quad more than their number.
    pub fn coupling(&self, gains: &mut Gains, width: usize) -> Coupling {
        self.start_equations(gains);
        Coupling { rows: vec![0.0; 2 * self.stations.len() * width], width }
    }

    /// Eliminates the gains from those equations. It adds to `taken` some rows whose products with themselves must be taken
    /// from the curvatures of the other unknowns, and with the column after those from the slopes.
    #[inline(always)]
    pub fn eliminate(&self, simd: impl Simd, gains: &mut Gains, coupling: Coupling, taken: &mut Vec<f64>) {
        let Coupling { mut rows, width } = coupling;
        let slopes = gains.amplitudes.vector.iter().chain(&gains.phases.vector);
        rows.chunks_mut(width).zip(slopes).for_each(|(row, slope)| row[width - QUAD] = *slope);
        gains.amplitudes.solve(|_| false);
        gains.phases.solve(|station| self.is_reference[station]);
        let (amplitudes, phases) = rows.split_at_mut(self.stations.len() * width);
        gains.amplitudes.whiten(simd, amplitudes, width, taken);
        gains.phases.whiten(simd, phases, width, taken);
    }

    /// Sets up the equations of one step in every x and of one in every θ. Near the answer the two are independent.
    fn linearise(&self, overlaps: &[Overlap], gains: &mut Gains) {
        self.start_equations(gains);
        let Gains { values, amplitudes, phases, strengths, .. } = gains;
        for ((&[a, b], overlap), strength) in self.ends.iter().zip(overlaps).zip(strengths) {
            let gain = values[a] * values[b].conj();
            let matched = overlap.product * gain.conj();
            let power = overlap.power * gain.norm_sqr();
            // Where the model meets the data, these are the curvatures. Elsewhere they are larger, so steps stay short.
            let stiffness = *strength * gain.norm_sqr().sqrt();
            amplitudes.add([a, b], 1.0, power.max(stiffness), matched.re - power);
            phases.add([a, b], -1.0, stiffness, matched.im);
        }
    }
}

impl Gains {
    /// Adds a datum to the equations of a [coupled](Network::coupling) step: the sky as it is `seen` through these gains,
    /// and the `residual`, both in units of its error.
    pub fn add(&mut self, ends: [usize; 2], seen: Complex64, residual: Complex64) {
        let slope = seen.conj() * residual;
        self.amplitudes.add(ends, 1.0, seen.norm_sqr(), slope.re);
        self.phases.add(ends, -1.0, seen.norm_sqr(), slope.im);
    }

    /// g_a g_b* of the baseline with these ends.
    pub fn on(&self, [a, b]: [usize; 2]) -> Complex64 {
        self.values[a] * self.values[b].conj()
    }
}

/// The mean of exp(κ (cos θ − 1)) over a whole turn, which is I₀(κ) e^−κ. It is a Gaussian's 1/√(2πκ) for a well-measured
/// phase, and rises only to 1 for one that is not measured at all.
fn mean_over_phase(kappa: f64) -> f64 {
    /// From here on, the asymptotic series is good to 10⁻⁵. Below it, so is the power series with this many terms.
    const LARGE: f64 = 12.0;
    const TERMS: u32 = 18;
    if kappa > LARGE {
        let x = (8.0 * kappa).recip();
        return (1.0 + x * (1.0 + x * (4.5 + 37.5 * x))) / (TAU * kappa).sqrt();
    }
    (1..=TERMS).rev().fold(1.0, |sum, k| 1.0 + sum * (0.5 * kappa / f64::from(k)).powi(2)) * (-kappa).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_over_a_phase_is_that_of_a_sum_round_the_circle() {
        for kappa in [0.0, 0.3, 2.0, 11.9, 12.1, 400.0] {
            let sum: f64 = (0..1000).map(|k| (kappa * ((TAU * f64::from(k) / 1000.0).cos() - 1.0)).exp()).sum();
            assert!((mean_over_phase(kappa) * 1000.0 / sum - 1.0).abs() < 1e-5, "{kappa}");
        }
    }
}
