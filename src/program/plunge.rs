//! Setting up gas that leaves the innermost stable orbit and plunges with that orbit's E and L.

use super::uniforms::Uniforms;
use crate::spacetime::{Metric, OrbitConstants};

/// Fills in the innermost orbit and the plunge. Where no gas orbits, both depths stay 0.
pub(super) fn describe<M: Metric>(uniforms: &mut Uniforms, metric: M) {
    /// Where v² is above this, the round-off of `f32` leaves v accurate to 10⁻⁵ with no help.
    const SAFE_SQUARE: f64 = 1e-4;
    let Some(range) = metric.gas_range() else { return };
    uniforms.orbit_depth = range.depth;
    uniforms.last_gas_depth = range.last_depth;
    if !range.is_isco {
        return;
    }
    let gas = metric.orbit_constants(metric.shell_at(range.depth));
    uniforms.isco_energy = gas.energy;
    uniforms.isco_ell = gas.ell;
    // A closed form's v² is a polynomial of degree six at most, so its cubic is exact however far it reaches.
    let mut reach = 4.0 * range.depth;
    if M::TRAITS.tabulated {
        reach = (0.25 * range.depth).min(0.5 * (range.last_depth.min(uniforms.inner_depth) - range.depth));
        let square = metric.radial_speed_squared(metric.shell_at(range.depth + reach), gas);
        reach *= (SAFE_SQUARE / square.max(SAFE_SQUARE)).cbrt();
    }
    uniforms.plunge_reach = reach;
    if reach > 0.0 {
        uniforms.plunge = plunge_cubic(metric, range.depth, 0.25 * reach, gas);
    }
}

/// The cubic in d = y − `orbit_depth` that, times d³, is v².
///
/// Near the orbit v² is a tiny difference of large terms, and round-off would swamp it. So the cubic is fitted to four
/// points that are this `spacing` apart.
fn plunge_cubic(metric: impl Metric, orbit_depth: f64, spacing: f64, gas: OrbitConstants) -> [f64; 4] {
    let [y1, y2, y3, y4] = [1.0, 2.0, 3.0, 4.0].map(|count| {
        metric.radial_speed_squared(metric.shell_at(orbit_depth + count * spacing), gas) / (count * spacing).powi(3)
    });
    // These are Newton's forward differences through the four points, which are then multiplied out.
    let d1 = y2 - y1;
    let d2 = (y3 - 2.0 * y2 + y1) / 2.0;
    let d3 = (y4 - 3.0 * y3 + 3.0 * y2 - y1) / 6.0;
    [
        y1 - d1 + 2.0 * d2 - 6.0 * d3,
        (d1 - 3.0 * d2 + 11.0 * d3) / spacing,
        (d2 - 6.0 * d3) / spacing.powi(2),
        d3 / spacing.powi(3),
    ]
}
