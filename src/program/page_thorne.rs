//! Page and Thorne's flux from a thin disk, as a series that the kernel can sum.

use std::f64::consts::PI;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

use crate::spacetime::Metric;

const TERMS: usize = 32;

/// F = −Ω_r/(4πr (E − ΩL)²) ∫ (E − ΩL) L_r dr from the innermost stable orbit, at an accretion rate of 1.
pub(super) struct PageThorne {
    /// The Chebyshev series of ln(F/(peak (1 − r_isco/r)²)) in x = scale ln(r − r₊) + shift.
    pub series: [[f64; 4]; TERMS / 4],
    pub scale: f64,
    pub shift: f64,
    /// The greatest F.
    pub peak: f64,
}

impl PageThorne {
    pub(super) fn new(metric: impl Metric, outer_radius: f64) -> Self {
        static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(6).expect("six nodes make a rule"));
        let (horizon, isco) = (metric.horizon(), metric.isco());
        let (first, last) = ((isco - horizon).ln(), (outer_radius.max(3.0 * isco) - horizon).ln());
        let scale = 2.0 / (last - first);
        let shift = -1.0 - scale * first;
        let radius = |x: f64| horizon + ((x - shift) / scale).exp();
        let slope = |of: &dyn Fn(f64) -> f64, r: f64| {
            let h = 2e-3 * (r - horizon);
            (8.0 * (of(r + h) - of(r - h)) - (of(r + 2.0 * h) - of(r - 2.0 * h))) / (12.0 * h)
        };
        let binding = |r: f64| metric.circular_motion(1.0 / r).1;
        let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;

        // The integral grows from each Chebyshev node to the next.
        let (mut reached, mut integral) = (isco, 0.0);
        let logarithms: [f64; TERMS] = std::array::from_fn(|node| {
            let r = radius(-angle(node).cos());
            integral += RULE.integrate(reached, r, |r| binding(r) * slope(&|r| metric.circular_orbit(r).ell, r));
            reached = r;
            let flux = -slope(&|r| metric.orbit(1.0 / r).0, r) * integral / (4.0 * PI * r * binding(r).powi(2));
            (flux / (1.0 - isco / r).powi(2)).ln()
        });
        let mut coefficients: [f64; TERMS] = std::array::from_fn(|term| {
            let sum: f64 = (0..TERMS).map(|node| logarithms[node] * (term as f64 * (PI - angle(node))).cos()).sum();
            sum * if term == 0 { 1.0 } else { 2.0 } / TERMS as f64
        });

        let flux = |x: f64| {
            let (sum, previous) =
                coefficients.iter().rev().fold((0.0, 0.0), |(sum, last), c| (2.0 * x * sum - last + c, sum));
            (sum - x * previous).exp() * (1.0 - isco / radius(x)).powi(2)
        };
        let peak = (0..=400).map(|k| flux(f64::from(k) / 200.0 - 1.0)).fold(0.0, f64::max);
        coefficients[0] -= peak.ln();
        Self { series: bytemuck::cast(coefficients), scale, shift, peak }
    }
}
