//! Setting up gas that leaves the innermost stable orbit and plunges with that orbit's E and L.

use super::uniforms::Uniforms;
use crate::spacetime::{Metric, OrbitConstants};

/// Fills in the orbit and the plunge. Where no orbit is unstable, gas orbits all the way to the inner end.
pub(super) fn describe<M: Metric>(uniforms: &mut Uniforms, metric: M) {
    let Some(isco) = metric.isco() else {
        uniforms.isco_u = uniforms.inner_u;
        return;
    };
    let gas = metric.orbit_constants(isco);
    uniforms.isco_u = 1.0 / isco;
    uniforms.isco_energy = gas.energy;
    uniforms.isco_ell = gas.ell;
    if M::TRAITS.shortcuts.polynomial_plunge {
        uniforms.plunge = plunge_cubic(metric, uniforms.isco_u, gas);
    }
}

/// The cubic in d = u − `isco_u` that, times d³, is (uʳ)².
///
/// Near the orbit (uʳ)² is a tiny difference of large terms, and round-off would swamp it. So the cubic is fitted to
/// four points far from the orbit, which is exact if (uʳ)² is a polynomial of degree six at most.
fn plunge_cubic(metric: impl Metric, isco_u: f64, gas: OrbitConstants) -> [f64; 4] {
    let [y1, y2, y3, y4] = [1.0, 2.0, 3.0, 4.0]
        .map(|count| metric.radial_speed_squared((count + 1.0) * isco_u, gas) / (count * isco_u).powi(3));
    // These are Newton's forward differences through the four points, which are then multiplied out.
    let d1 = y2 - y1;
    let d2 = (y3 - 2.0 * y2 + y1) / 2.0;
    let d3 = (y4 - 3.0 * y3 + 3.0 * y2 - y1) / 6.0;
    [
        y1 - d1 + 2.0 * d2 - 6.0 * d3,
        (d1 - 3.0 * d2 + 11.0 * d3) / isco_u,
        (d2 - 6.0 * d3) / isco_u.powi(2),
        d3 / isco_u.powi(3),
    ]
}
