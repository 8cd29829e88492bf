//! The mimic: the Painlevé–Gullstrand form of the Lense–Thirring spacetime.
//!
//! In the notation of [`Metric`](super::Metric), a = 0, f = 1 − 2u, A = 1 and B = 2Ju.

use super::closed_form::ClosedForm;
use super::metric::{ChartShift, Orbit, Traits};
use crate::lanes::Real;

#[derive(Clone, Copy)]
pub(crate) struct Pglt {
    /// J/m², the angular momentum.
    j: f64,
}

/// The horizon's radius, which does not depend on the spin.
const HORIZON: f64 = 2.0;

impl Pglt {
    /// Whether the circular orbit at `r` is stable. It is where X = W² − f (1 + L²u²), which is (uʳ)², has a maximum.
    fn is_stable(self, r: f64) -> bool {
        let u = 1.0 / r;
        let shell = super::Metric::shell_at(self, u);
        let orbit = self.circular_orbit(u).constants(shell, 0.0);
        let jl = self.j * orbit.ell;
        let w = orbit.energy - 2.0 * jl * u.powi(3);
        let x_uu = 72.0 * (jl * u * u).powi(2) - 24.0 * jl * u * w + orbit.ell.powi(2) * (12.0 * u - 2.0);
        x_uu < 0.0
    }
}

impl ClosedForm for Pglt {
    const TRAITS: Traits = Traits {
        title: "mimic",
        spin_symbol: "J",
        shader: include_str!("../../shaders/spacetime/pglt.wgsl"),
        tabulated: false,
        interior: true,
        max_spin: 1000.0,
        max_single_spin: 20.0,
    };
    const IS_SPHERICAL: bool = true;
    const STIFF_SPIN: f64 = 1.5;

    fn new(spin: f64) -> Self {
        Self { j: spin }
    }

    fn spin(self) -> f64 {
        self.j
    }

    fn uniforms(self) -> [f64; 4] {
        [self.j, 0.0, 0.0, 0.0]
    }

    fn horizon(self) -> f64 {
        HORIZON
    }

    /// There is no closed form. This walks inwards until an orbit is unstable, and then bisects the last step.
    fn isco(self) -> f64 {
        let inwards = |r: f64| HORIZON + 0.9 * (r - HORIZON);
        // The answer is 6 without spin and grows as |J|^(2/3), so this start lies outside it.
        let mut outer = 7.0 + 6.0 * self.j.abs().powf(2.0 / 3.0);
        while self.is_stable(inwards(outer)) && inwards(outer) < outer {
            outer = inwards(outer);
        }
        let mut inner = inwards(outer);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * (inner + outer);
            if self.is_stable(middle) {
                outer = middle;
            } else {
                inner = middle;
            }
        }
        outer
    }

    /// The logarithms that diverge on the horizon cancel between the paper's chart and the ingoing one.
    fn chart_shift(self, u: f64) -> ChartShift {
        let v = (2.0 * u).sqrt();
        ChartShift {
            time: 4.0 / v - 1.0 / u + 4.0 * (v / (1.0 + v)).ln(),
            azimuth: self.j * (v * (1.0 + 2.0 * u / 3.0) - u - v.ln_1p()),
        }
    }

    #[inline(always)]
    fn kerr_a(self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn metric_f<F: Real>(self, u: F) -> F {
        u.fma(-2.0, 1.0)
    }

    #[inline(always)]
    fn energy_weight<F: Real>(self, u: F) -> F {
        u.splat(1.0)
    }

    #[inline(always)]
    fn drag<F: Real>(self, u: F) -> F {
        u * (2.0 * self.j)
    }

    #[inline(always)]
    fn tortoise_radius<F: Real>(self, u: F) -> F {
        let r = u.recip();
        r.fma(0.5, -1.0).safe_ln().fma(2.0, r)
    }

    #[inline(always)]
    fn drag_integral<F: Real>(self, u: F) -> F {
        self.metric_f(u).safe_ln().fma(0.5, u) * -self.j
    }

    #[inline(always)]
    fn turning_slope<F: Real>(self, u: F) -> F {
        u.square() * (3.0 * self.j)
    }

    /// Ω = −Ju³ + √(u³ + 9J²u⁶).
    #[inline(always)]
    fn circular_orbit<F: Real>(self, u: F) -> Orbit<F> {
        let dragging = u.square() * self.j;
        let root = dragging.square().fma(9.0, u).sqrt();
        Orbit { angular_velocity: u * (root - dragging), slip: dragging.fma(-3.0, root) }
    }

    /// The coefficients of u, u² and u⁵ in u″.
    #[inline(always)]
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3] {
        let jl = ell * self.j;
        [-carter, (jl * energy).fma(-6.0, carter * 3.0), jl.square() * 12.0]
    }

    #[inline(always)]
    fn radial_acceleration<F: Real>(c: &[F; 3], u: F) -> F {
        let u2 = u.square();
        u2.fma((u * c[2]).fma(u2, c[1]), u * c[0])
    }

    #[inline(always)]
    fn radial_stiffness<F: Real>(c: &[F; 3], u: F) -> F {
        u.square().square().fma(c[2] * 10.0, u * (c[1].abs() * 2.0))
    }
}
