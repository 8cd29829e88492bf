//! Two numerical tools: bisection, and a sine and cosine that are exact at right angles.

/// The least number above `low` ≥ 0, and at most `high`, from which `holds` is true.
///
/// The ends may be seventy decades apart, which halving the interval would cross slowly. Positive floats are in the same
/// order as their bits, so this halves the range of bits, and finds the very number in at most 64 steps.
pub(super) fn bisect(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let mut low = low.to_bits();
    let mut high = high.to_bits();
    while low + 1 < high {
        let middle = low.midpoint(high);
        if holds(f64::from_bits(middle)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    f64::from_bits(high)
}

/// The sine and cosine of an angle from 0 to π, exact on the axis and in the equator.
///
/// No float is π/2, so its cosine comes out as 6e-17, which would lift an orbit out of the equator. A result that is
/// smaller than the rounding of the angle is therefore taken as 0.
pub(super) fn exact_sin_cos(angle: f64) -> (f64, f64) {
    let exact = |value: f64| if value.abs() < f64::EPSILON * angle { 0.0 } else { value };
    (exact(angle.sin()), exact(angle.cos()))
}
