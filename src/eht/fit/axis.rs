//! One free parameter as an axis of the unit cube.

use super::parameter::Parameter;
use crate::Scene;

/// A free parameter, whose place is 0 at its lower bound and 1 at its upper.
pub(super) struct Axis {
    pub parameter: Parameter,
    pub bounds: [f64; 2],
    /// Whether its bounds are one whole turn apart, so that it has no ends.
    pub wraps: bool,
}

impl Axis {
    /// The axis in a fit that starts from `scene`. An angle's second turn would repeat its first, so it gets only one.
    pub fn new(parameter: Parameter, scene: &Scene) -> Self {
        let [min, max] = parameter.bounds(scene);
        match parameter.kind().period {
            Some(period) if max - min >= period => Self { parameter, bounds: [min, min + period], wraps: true },
            _ => Self { parameter, bounds: [min, max], wraps: false },
        }
    }

    /// The parameter's value at `place`.
    pub fn value(&self, place: f64) -> f64 {
        let [min, max] = self.bounds;
        let value = min + place * (max - min);
        // Round-off could carry the value just past a bound, where the scene may be invalid.
        if self.wraps { value } else { value.clamp(min, max) }
    }

    /// The place whose value is nearest to `value`.
    pub fn nearest_place(&self, value: f64) -> f64 {
        let [min, max] = self.bounds;
        let place = (value - min) / (max - min);
        if self.wraps { place.rem_euclid(1.0) } else { place.clamp(0.0, 1.0) }
    }

    /// The place `to` less the place `from`, the short way round.
    pub fn gap(&self, from: f64, to: f64) -> f64 {
        let gap = to - from;
        if self.wraps { gap - gap.round() } else { gap }
    }

    /// The number in `scene` that this axis varies.
    pub fn value_in<'a>(&self, scene: &'a mut Scene) -> &'a mut f64 {
        self.parameter.value_in(scene)
    }
}
