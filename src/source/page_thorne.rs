//! Page and Thorne's flux from a thin disk, as a series that the kernel can sum.
//!
//! At an accretion rate of 1 the flux is F = u³ Ω_y/(4π (E − ΩL)²) ∫ (E − ΩL) dL, integrated outwards from the innermost
//! orbit. Here ρ = 1/y stands for the depth y. It is the radius in the mimic and in Kerr, and smooth at a throat.
//!
//! F spans many decades and has a double root at an ISCO. With the root divided out, its logarithm is a smooth function
//! of the logarithm of the height ρ − ρ₊ above the inner end, and a short Chebyshev series fits it.
//!
//! Without an ISCO the root is of no fixed order, and F may even turn negative, where the gas is dark. Then the height
//! is ρ + 1, and the series is that of F times the cube of the height.

use std::f64::consts::PI;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

use crate::spacetime::{GasRange, Metric};

/// The terms of the series, which hold the flux to about 10⁻⁶.
const TERMS: usize = 32;
/// The vectors of four terms that they fill.
pub(super) const SERIES_VECTORS: usize = TERMS / 4;
/// The step of a numerical derivative, over the distance to the nearest end. It balances a fourth-order error against
/// round-off.
const DERIVATIVE_STEP: f64 = 2e-3;
/// The series reaches at least this many times as far as the strong field does, so that it holds the flux's peak.
const LEAST_REACH: f64 = 3.0;
/// The intervals of the search for that peak, which only sets a scale.
const PEAK_SEARCH: u32 = 400;

pub(super) struct PageThorne {
    /// The Chebyshev series in x = scale ln(ρ − floor) + shift, which runs from −1 to 1. It is for F over its peak.
    pub series: [[f64; 4]; SERIES_VECTORS],
    pub scale: f64,
    pub shift: f64,
    /// The ρ from which heights are measured. It is negative if the series is not of a logarithm.
    pub floor: f64,
    /// The greatest F.
    pub peak: f64,
    /// About the greatest error of the flux, over the flux itself or, near a root, over a tenth of its usual size.
    pub error: f64,
}

impl PageThorne {
    pub(super) fn new(metric: impl Metric, gas: GasRange, outer_radius: f64) -> Self {
        const NODES: NonZeroUsize = NonZeroUsize::new(6).unwrap();
        static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(NODES));
        let edge = 1.0 / gas.depth;
        let outer = 1.0 / metric.depth_at(outer_radius.max(LEAST_REACH * gas.radius.max(1.0)));
        let shell = |rho: f64| metric.shell_at(1.0 / rho);
        // On a circular orbit, E − ΩL is the rate of the clock.
        let clock_rate = |rho: f64| metric.clock_rate(shell(rho), metric.orbit(shell(rho)));
        let nearest_end = if gas.is_isco { 1.0 / metric.inner_end().depth } else { edge };
        let slope = |of: &dyn Fn(f64) -> f64, rho: f64| {
            let h = DERIVATIVE_STEP * (rho - nearest_end);
            (8.0 * (of(rho + h) - of(rho - h)) - (of(rho + 2.0 * h) - of(rho - 2.0 * h))) / (12.0 * h)
        };
        let torque = |rho: f64| clock_rate(rho) * slope(&|rho| metric.orbit_constants(shell(rho)).ell, rho);

        let floor = if gas.is_isco { nearest_end } else { -1.0 };
        let first = (edge - floor).ln();
        let scale = 2.0 / ((outer - floor).ln() - first);
        let shift = -1.0 - scale * first;
        let place = |x: f64| floor + ((x - shift) / scale).exp();
        let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;
        // The factor that turns the series, or its exponential, into the flux.
        let envelope = |rho: f64| if gas.is_isco { (1.0 - edge / rho).powi(2) } else { (rho - floor).powi(-3) };

        // The integral grows from each Chebyshev node to the next.
        let mut reached = edge;
        let mut integral = 0.0;
        let values: [f64; TERMS] = std::array::from_fn(|node| {
            let rho = place(-angle(node).cos());
            integral += if gas.is_isco {
                RULE.integrate(reached, rho, torque)
            } else {
                // Where orbits end, L may go as the root of the distance. In that root the integrand is smooth.
                RULE.integrate((reached - edge).sqrt(), (rho - edge).sqrt(), |root| {
                    2.0 * root * torque(edge + root * root)
                })
            };
            reached = rho;
            let shear = -slope(&|rho| metric.orbit(shell(rho)).angular_velocity, rho) * rho * rho;
            let smooth = shell(rho).u.powi(3) * shear * integral / (4.0 * PI * clock_rate(rho).powi(2) * envelope(rho));
            if gas.is_isco { smooth.ln() } else { smooth }
        });
        let mut coefficients: [f64; TERMS] = std::array::from_fn(|term| {
            let sum: f64 = (0..TERMS).map(|node| values[node] * (term as f64 * (PI - angle(node))).cos()).sum();
            sum * if term == 0 { 1.0 } else { 2.0 } / TERMS as f64
        });

        // Dividing by the peak keeps the kernel's numbers near 1.
        let flux = |terms: &[f64], x: f64| {
            let (sum, previous) = terms.iter().rev().fold((0.0, 0.0), |(sum, last), c| (2.0 * x * sum - last + c, sum));
            let series = sum - x * previous;
            envelope(place(x)) * if gas.is_isco { series.exp() } else { series.max(0.0) }
        };
        let places = (0..=PEAK_SEARCH).map(|k| 2.0 * f64::from(k) / f64::from(PEAK_SEARCH) - 1.0);
        let peak = places.clone().map(|x| flux(&coefficients, x)).fold(0.0, f64::max);
        // What the last terms add is about what all further ones would. Far away, F times the height cubed is 3/8π.
        let left_out = |x: f64| {
            let [whole, cut] = [TERMS, TERMS - 6].map(|count| flux(&coefficients[..count], x));
            let least = if gas.is_isco { f64::MIN_POSITIVE } else { 0.3 / (8.0 * PI) * envelope(place(x)) };
            (whole - cut).abs() / whole.max(least)
        };
        let error = places.skip(1).step_by(5).map(|x| left_out(x).abs()).max_by(f64::total_cmp).unwrap_or_default();
        if gas.is_isco {
            coefficients[0] -= peak.ln();
        } else {
            coefficients = coefficients.map(|coefficient| coefficient / peak);
        }
        Self { series: bytemuck::cast(coefficients), scale, shift, floor, peak, error }
    }
}
