//! Closure quantities: combinations of a scan's visibilities in which every station's gain cancels.
//!
//! The atmosphere and the receiver multiply each station's signal by an unknown complex gain. Its phase cancels round
//! a triangle of baselines, and its amplitude in a ratio over four. The formulas and the choice of a minimal set follow
//! eht-imaging.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::dataset::Row;
use super::hands::Cross;

/// One baseline's average over a scan, with the systematic noise in its error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visibility {
    /// The place of its dataset in the observation.
    pub dataset: usize,
    pub mean: Row,
    pub cross: Option<Cross>,
}

impl Visibility {
    /// The amplitude less what noise adds to it on average, if any signal is left.
    pub fn debiased(&self) -> Option<f64> {
        let power = self.mean.value.norm_sqr() - self.mean.sigma.powi(2);
        (power > 0.0).then(|| power.sqrt())
    }
}

/// A closure quantity of `N` stations a, b, ….
#[derive(Clone, Copy, Debug)]
pub(super) struct Closure<const N: usize> {
    pub stations: [usize; N],
    /// The places of its visibilities: ab, bc and ac of a triangle; ab, cd, ad and bc of a quadrangle.
    pub legs: [usize; N],
    pub value: f64,
    pub sigma: f64,
}

/// The closure phase arg(V_ab V_bc V_ca), in radians. As a < b < c, the last leg is stored as ac, its reverse.
pub(super) type Triangle = Closure<3>;
/// The log closure amplitude ln(|V_ab| |V_cd| / |V_ad| |V_bc|).
pub(super) type Quadrangle = Closure<4>;

impl Triangle {
    fn new(stations: [usize; 3], legs: [usize; 3], visibilities: &[Visibility]) -> Self {
        let means = legs.map(|leg| visibilities[leg].mean);
        // Each leg's phase has the error σ/|V|.
        let variance: f64 = means.iter().map(|mean| mean.sigma.powi(2) / mean.value.norm_sqr()).sum();
        Self { stations, legs, value: Self::phase(means.map(|mean| mean.value)), sigma: variance.sqrt() }
    }

    fn phase([ab, bc, ac]: [Complex64; 3]) -> f64 {
        (ab * bc * ac.conj()).arg()
    }

    /// The closure phase of a model's visibilities.
    pub fn of(&self, model: &[Complex64]) -> f64 {
        Self::phase(self.legs.map(|leg| model[leg]))
    }

    /// The signed root of 2 (1 − cos Δ)/σ², where Δ is the measured phase less the `predicted` one. It is Δ/σ for a
    /// small Δ, and does not count a whole turn as a difference.
    pub fn residual(&self, predicted: f64) -> f64 {
        let difference = self.value - predicted;
        let within_half_turn = difference - TAU * (difference / TAU).round();
        2.0 * (0.5 * within_half_turn).sin() / self.sigma
    }
}

/// A [`Triangle`] made ready for a fit, which has no time to take an angle and a sine for each term of each step.
#[derive(Clone, Copy, Debug)]
pub(super) struct QuickTriangle {
    legs: [usize; 3],
    /// The measured phase, as a number of length 1.
    measured: Complex64,
    per_sigma: f64,
}

impl QuickTriangle {
    pub fn new(triangle: &Triangle) -> Self {
        Self { legs: triangle.legs, measured: Complex64::cis(triangle.value), per_sigma: triangle.sigma.recip() }
    }

    /// The triangle's [residual](Triangle::residual) for a model's visibilities. 2 sin ½Δ is the chord between the
    /// measured phase and the model's on the unit circle.
    pub fn residual(&self, model: &[Complex64]) -> f64 {
        let [ab, bc, ac] = self.legs.map(|leg| model[leg]);
        let product = ab * bc * ac.conj();
        let length = product.norm_sqr().sqrt();
        // A product of 0 counts as having no phase, as it does in `arg`.
        let turn = if length == 0.0 { self.measured } else { self.measured * product.conj() / length };
        (turn - 1.0).norm_sqr().sqrt().copysign(turn.im) * self.per_sigma
    }
}

impl Quadrangle {
    /// The sign of each leg's logarithm.
    const SIGNS: [f64; 4] = [1.0, 1.0, -1.0, -1.0];

    fn new(stations: [usize; 4], legs: [usize; 4], visibilities: &[Visibility]) -> Self {
        let mut value = 0.0;
        let mut variance = 0.0;
        for (leg, sign) in legs.map(|leg| visibilities[leg]).into_iter().zip(Self::SIGNS) {
            // A leg with no signal left has no logarithm, so its error stands in for its amplitude.
            let amplitude = leg.debiased().unwrap_or(leg.mean.sigma);
            // Noise lowers the mean of a logarithm by half of its variance, which is added back.
            let log_variance = (leg.mean.sigma / amplitude).powi(2);
            value += sign * (amplitude.ln() + log_variance / 2.0);
            variance += log_variance;
        }
        Self { stations, legs, value, sigma: variance.sqrt() }
    }

    /// The log closure amplitude of a model's visibilities.
    pub fn of(&self, model: &[Complex64]) -> f64 {
        /// A floor on |V|², in Jy², that keeps the logarithm finite where a model's visibility is zero.
        const LEAST_POWER: f64 = 1e-100;
        let [ab, cd, ad, bc] = self.legs.map(|leg| model[leg].norm_sqr().max(LEAST_POWER));
        0.5 * (ab * cd / (ad * bc)).ln()
    }

    /// The measured value less the `predicted` one, in units of its error.
    pub fn residual(&self, predicted: f64) -> f64 {
        (self.value - predicted) / self.sigma
    }
}

/// The visibilities of one scan, from which a minimal set of closure quantities is formed.
///
/// Every triangle and quadrangle has the scan's first station, a, and each baseline between two others gives one of
/// each. One that lacks a leg is left out.
pub(super) struct Scan<'a> {
    /// The observation's visibilities, of which the scan's are the last.
    visibilities: &'a [Visibility],
    /// The place in `visibilities` of each of the scan's baselines.
    legs: BTreeMap<[usize; 2], usize>,
    /// The stations that have any of those baselines, in order.
    stations: Vec<usize>,
}

impl<'a> Scan<'a> {
    /// The scan made of the `visibilities` from the place `start` on. There must be at least one.
    pub fn new(visibilities: &'a [Visibility], start: usize) -> Self {
        let legs: BTreeMap<_, _> =
            (start..visibilities.len()).map(|leg| (visibilities[leg].mean.stations, leg)).collect();
        let mut stations: Vec<usize> = legs.keys().flatten().copied().collect();
        stations.sort_unstable();
        stations.dedup();
        Self { visibilities, legs, stations }
    }

    fn leg(&self, first: usize, second: usize) -> Option<usize> {
        self.legs.get(&[first.min(second), first.max(second)]).copied()
    }

    /// The baselines that do not have the first station, each with its earlier station first.
    fn other_baselines(&self) -> impl Iterator<Item = [usize; 2]> {
        self.legs.keys().copied().filter(|baseline| baseline[0] != self.stations[0])
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        let a = self.stations[0];
        self.other_baselines().filter_map(move |[b, c]| {
            let legs = [self.leg(a, b)?, self.leg(b, c)?, self.leg(a, c)?];
            Some(Triangle::new([a, b, c], legs, self.visibilities))
        })
    }

    pub fn quadrangles(&self) -> impl Iterator<Item = Quadrangle> {
        let a = self.stations[0];
        // Here b is the later station of each baseline, and eht-imaging lists the quadrangles in its order.
        let mut baselines: Vec<[usize; 2]> = self.other_baselines().map(|[c, b]| [b, c]).collect();
        baselines.sort_unstable();
        baselines.into_iter().filter_map(move |[b, c]| {
            // The stations between a and b form a ring, and d follows c in it. A ring of one gives no quadrangle.
            let next = self.stations[self.stations.partition_point(|&station| station <= c)];
            let d = if next == b { self.stations[1] } else { next };
            if d == c {
                return None;
            }
            let legs = [self.leg(a, b)?, self.leg(c, d)?, self.leg(a, d)?, self.leg(b, c)?];
            Some(Quadrangle::new([a, b, c, d], legs, self.visibilities))
        })
    }
}
