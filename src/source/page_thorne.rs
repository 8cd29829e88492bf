//! Page and Thorne's flux from a thin disk, as a series that the kernel can sum.
//!
//! At an accretion rate of 1 the flux is F = −Ω_r/(4πr (E − ΩL)²) ∫ (E − ΩL) L_r dr, integrated from the innermost
//! stable orbit. It spans many decades and has a double root at that orbit. With the root divided out, its logarithm
//! is a smooth function of ln(r − r₊), where r₊ is the radius of the inner end, and a short Chebyshev series fits it.

use std::f64::consts::PI;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

use crate::spacetime::Metric;

/// The terms of the series, which hold the flux to about 10⁻⁶.
const TERMS: usize = 32;
/// The vectors of four terms that they fill.
pub(super) const SERIES_VECTORS: usize = TERMS / 4;
/// The step of a numerical derivative, over r − r₊. It balances a fourth-order error against round-off.
const DERIVATIVE_STEP: f64 = 2e-3;
/// The series reaches at least this many times the innermost orbit's radius, so that it holds the flux's peak.
const LEAST_REACH: f64 = 3.0;
/// The intervals of the search for that peak, which only sets a scale.
const PEAK_SEARCH: u32 = 400;

pub(super) struct PageThorne {
    /// The Chebyshev series of ln(F/(peak (1 − r_isco/r)²)) in x = scale ln(r − r₊) + shift, which runs from −1 to 1.
    pub series: [[f64; 4]; SERIES_VECTORS],
    pub scale: f64,
    pub shift: f64,
    /// The greatest F.
    pub peak: f64,
}

impl PageThorne {
    pub(super) fn new(metric: impl Metric, isco: f64, outer_radius: f64) -> Self {
        static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(6).expect("six nodes make a rule"));
        let inner = metric.inner_end().radius;
        let first = (isco - inner).ln();
        let last = (outer_radius.max(LEAST_REACH * isco) - inner).ln();
        let scale = 2.0 / (last - first);
        let shift = -1.0 - scale * first;
        let radius = |x: f64| inner + ((x - shift) / scale).exp();
        let slope = |of: &dyn Fn(f64) -> f64, r: f64| {
            let h = DERIVATIVE_STEP * (r - inner);
            (8.0 * (of(r + h) - of(r - h)) - (of(r + 2.0 * h) - of(r - 2.0 * h))) / (12.0 * h)
        };
        // On a circular orbit, E − ΩL is the rate of the clock.
        let clock_rate = |r: f64| metric.clock_rate(1.0 / r, metric.orbit(1.0 / r));
        let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;

        // The integral grows from each Chebyshev node to the next.
        let mut reached = isco;
        let mut integral = 0.0;
        let logarithms: [f64; TERMS] = std::array::from_fn(|node| {
            let r = radius(-angle(node).cos());
            integral += RULE.integrate(reached, r, |r| clock_rate(r) * slope(&|r| metric.orbit_constants(r).ell, r));
            reached = r;
            let shear = -slope(&|r| metric.orbit(1.0 / r).angular_velocity, r);
            let flux = shear * integral / (4.0 * PI * r * clock_rate(r).powi(2));
            (flux / (1.0 - isco / r).powi(2)).ln()
        });
        let mut coefficients: [f64; TERMS] = std::array::from_fn(|term| {
            let sum: f64 = (0..TERMS).map(|node| logarithms[node] * (term as f64 * (PI - angle(node))).cos()).sum();
            sum * if term == 0 { 1.0 } else { 2.0 } / TERMS as f64
        });

        // Dividing by the peak keeps the kernel's numbers near 1.
        let flux = |x: f64| {
            let (sum, previous) =
                coefficients.iter().rev().fold((0.0, 0.0), |(sum, last), c| (2.0 * x * sum - last + c, sum));
            (sum - x * previous).exp() * (1.0 - isco / radius(x)).powi(2)
        };
        let peak =
            (0..=PEAK_SEARCH).map(|k| flux(2.0 * f64::from(k) / f64::from(PEAK_SEARCH) - 1.0)).fold(0.0, f64::max);
        coefficients[0] -= peak.ln();
        Self { series: bytemuck::cast(coefficients), scale, shift, peak }
    }
}
