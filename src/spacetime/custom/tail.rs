//! Continuing a formula to infinity, if round-off spoils it far away.
//!
//! The metric of Gauss–Bonnet gravity, 1 + r²(1 − √(1 + 8α/r³))/2α, has lost all its digits by r = 10⁸, and would show
//! false orbits long before that. So beyond the radius to which such a formula can be trusted, a series in 1/r takes over.

use std::f64::consts::PI;

use crate::formula::Jet;

/// A formula is trusted while its round-off is below this.
const TRUSTED: f64 = 1e-11;
/// The radii that are tried start here and double so many times.
const FIRST_RADIUS: f64 = 100.0;
const DOUBLINGS: i32 = 24;
/// The series is laid through so many values, between the last trusted radius and this share of it.
const NODES: usize = 6;
const INNERMOST_SHARE: f64 = 0.25;

/// The series for a function that tends to 1.
pub(super) struct Tail {
    from: f64,
    /// At each node, `from`/r and (function − 1) r.
    nodes: [[f64; 2]; NODES],
}

impl Tail {
    /// The tail of a function, if it needs one. `at` gives its value and its round-off at a radius.
    pub fn of(at: impl Fn(f64) -> [f64; 2]) -> Option<Self> {
        // Round-off is measured against the value. A large value is no fault of round-off, and is refused as not flat.
        let is_spoilt = |r: &f64| matches!(at(*r), [value, error] if error > TRUSTED * value.abs().max(1.0));
        let from = 0.5 * (0..DOUBLINGS).map(|count| FIRST_RADIUS * 2f64.powi(count)).find(is_spoilt)?;
        let nodes: [_; NODES] = std::array::from_fn(|node| {
            let share = 0.5 - 0.5 * (PI * node as f64 / (NODES - 1) as f64).cos();
            let z = 1.0 + share * (1.0 / INNERMOST_SHARE - 1.0);
            [z, (at(from / z)[0] - 1.0) * from / z]
        });
        // The series is flat whatever the function is, so it may stand only for one that already goes as 1 − 2m/r.
        let [[_, outer], .., [_, inner]] = nodes;
        ((outer - inner).abs() < 0.1 * outer.abs().max(1.0)).then_some(Self { from, nodes })
    }

    /// Its value by Lagrange's formula, if r lies in it.
    pub fn at(&self, r: Jet) -> Option<Jet> {
        (r.value > self.from).then(|| {
            let z = r.recip() * self.from;
            let term = |&[own, value]: &[f64; 2]| {
                let others = self.nodes.iter().filter(|[other, _]| *other != own);
                others.fold(Jet::constant(value), |term, [other, _]| term * ((z - *other) * (1.0 / (own - other))))
            };
            self.nodes.iter().map(term).fold(Jet::constant(0.0), |sum, term| sum + term) / r + 1.0
        })
    }
}
