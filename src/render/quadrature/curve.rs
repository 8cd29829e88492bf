//! The critical curve: the edge of the shadow, on which the sub-rings close in.

use std::f64::consts::{FRAC_1_PI, TAU};

use crate::spacetime::Edge;

/// The angles from +α of `count` evenly spaced spokes. If `count` is even, they mirror each other in β = 0 and none
/// lies on that line, where an edge-on view has its equator.
pub(crate) fn even_angles(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |spoke| TAU * (spoke as f64 + 0.5) / count as f64)
}

/// The distance from the spokes' origin to the critical curve, at each angle from +α.
pub(crate) struct CriticalCurve {
    /// The distance on each evenly spaced spoke of the upper half. The lower half mirrors it.
    upper: Vec<f64>,
}

impl CriticalCurve {
    /// A distant camera's curve, which is exact on an even `count` of evenly spaced spokes.
    pub(crate) fn distant(shadow: Edge, count: usize) -> Self {
        Self { upper: even_angles(count).take(count / 2).map(|angle| shadow.radius(angle)).collect() }
    }

    /// The curve with these distances on the upper half of the evenly spaced spokes.
    pub(super) fn through(upper: Vec<f64>) -> Self {
        Self { upper }
    }

    /// The distance on each of the evenly spaced spokes, in order.
    pub(crate) fn distances(&self) -> impl Iterator<Item = f64> {
        self.upper.iter().chain(self.upper.iter().rev()).copied()
    }

    pub(crate) fn widest(&self) -> f64 {
        self.upper.iter().copied().fold(0.0, f64::max)
    }

    pub(super) fn mean(&self) -> f64 {
        self.upper.iter().sum::<f64>() / self.upper.len() as f64
    }

    /// The distance at an angle from −π to π, on the cubic through the four nearest spokes.
    #[inline]
    pub(super) fn distance(&self, angle: f64) -> f64 {
        let count = self.upper.len() as isize;
        let mirrored = |spoke: isize| self.upper[spoke.max(-1 - spoke).min(2 * count - 1 - spoke) as usize];
        let place = angle.abs() * (count as f64 * FRAC_1_PI) + 0.5;
        let after = place as isize;
        let x = place - after as f64;
        let [a, b, c, d] = [mirrored(after - 2), mirrored(after - 1), mirrored(after), mirrored(after + 1)];
        b + x * (c - b + (x - 1.0) * ((x + 1.0) * (d - 2.0 * c + b) + (2.0 - x) * (c - 2.0 * b + a)) / 6.0)
    }
}
