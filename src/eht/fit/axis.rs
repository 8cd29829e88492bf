//! One free parameter as an axis of the unit cube.

use super::parameter::Parameter;
use super::prior::{Prior, normal_share};
use crate::Scene;

/// A free parameter, whose place is 0 at its lower bound and 1 at its upper.
#[derive(Clone)]
pub(super) struct Axis {
    pub parameter: Parameter,
    pub prior: Prior,
    pub bounds: [f64; 2],
    /// Whether its bounds are one whole turn apart, so that it has no ends.
    pub wraps: bool,
    /// The place among the fit's days of the one that it belongs to, or `None` if all share it.
    pub day: Option<usize>,
}

impl Axis {
    /// The axis in a fit that starts from `scene`. An angle's second turn would repeat its first, so it gets only one.
    pub fn new(parameter: Parameter, scene: &Scene, is_plain: bool) -> Self {
        let (prior, [min, max]) = parameter.prior_in(scene, is_plain);
        let axis = Self { parameter, prior, bounds: [min, max], wraps: false, day: None };
        match parameter.kind().period {
            Some(period) if max - min >= period && prior == Prior::Flat => {
                Self { bounds: [min, min + period], wraps: true, ..axis }
            }
            _ => axis,
        }
    }

    /// The parameter's value at `place`.
    pub fn value(&self, place: f64) -> f64 {
        let [start, end] = self.bounds.map(|bound| self.prior.coordinate(bound));
        let value = self.prior.value(start + place * (end - start));
        // Round-off could carry the value just past a bound, where the scene may be invalid.
        if self.wraps { value } else { value.clamp(self.bounds[0], self.bounds[1]) }
    }

    /// The place whose value is nearest to `value`.
    pub fn nearest_place(&self, value: f64) -> f64 {
        let [min, max] = self.bounds;
        let [start, end] = self.bounds.map(|bound| self.prior.coordinate(bound));
        let place = |value: f64| (self.prior.coordinate(value) - start) / (end - start);
        // An angle's bounds may lie in another turn than its value.
        let turns = |period: f64| period * ((min.midpoint(max) - value) / period).round();
        let value = if self.holds(value) { value } else { value + self.parameter.kind().period.map_or(0.0, turns) };
        if self.wraps { place(value).rem_euclid(1.0) } else { place(value.clamp(min, max)) }
    }

    /// Whether `value` is within the bounds.
    pub fn holds(&self, value: f64) -> bool {
        (self.bounds[0]..=self.bounds[1]).contains(&value)
    }

    /// The logarithm of the rate at which the place changes with the value. It turns a density over places into one
    /// over values.
    pub fn log_slope(&self, value: f64) -> f64 {
        let [start, end] = self.bounds.map(|bound| self.prior.coordinate(bound));
        (self.prior.slope(value) / (end - start)).abs().ln()
    }

    /// The value below which this `share` of the prior lies.
    pub fn quantile(&self, share: f64) -> f64 {
        let below = |place: f64| self.residual(place).map(normal_share);
        let (Some(low), Some(high)) = (below(0.0), below(1.0)) else { return self.value(share) };
        // A Gaussian's place is found by halving.
        let wanted = Some(low + share * (high - low));
        let halves = (2..=f64::MANTISSA_DIGITS as i32).map(|halving| 0.5_f64.powi(halving));
        self.value(halves.fold(0.5, |place, half| if below(place) < wanted { place + half } else { place - half }))
    }

    /// The place `to` less the place `from`, the short way round.
    pub fn gap(&self, from: f64, to: f64) -> f64 {
        let gap = to - from;
        if self.wraps { gap - gap.round() } else { gap }
    }

    /// How many σ `place` is from the centre of a Gaussian prior.
    pub fn residual(&self, place: f64) -> Option<f64> {
        self.prior.residual(self.value(place))
    }

    /// The logarithm of the prior's density over the places.
    pub fn log_prior(&self, place: f64) -> f64 {
        self.residual(place).map_or(0.0, |residual| self.prior.log_peak(self.bounds) - 0.5 * residual * residual)
    }

    /// The share of the axis that a flat prior as wide as this one would cover.
    pub fn prior_width(&self) -> f64 {
        /// A flat prior this many σ wide has the same central 95% as a Gaussian.
        const AS_WIDE: f64 = 4.1;
        let [min, max] = self.bounds;
        let Prior::Gaussian { sigma, .. } = self.prior else { return 1.0 };
        (AS_WIDE * sigma / (max - min)).min(1.0)
    }
}
