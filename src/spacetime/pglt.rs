//! The mimic: the Painlevé–Gullstrand form of the Lense–Thirring spacetime.
//!
//! In the notation of [`Metric`], a = 0, f = 1 − 2u, A = 1 and B = 2Ju.

use super::Metric;
use crate::lanes::{Real, TINY};

#[derive(Clone, Copy)]
pub(crate) struct Pglt {
    j: f64,
}

impl Metric for Pglt {
    const SHADER: &str = include_str!("../../shaders/spacetime/pglt.wgsl");
    const SPHERICAL: bool = true;
    const INTERIOR: bool = true;
    const MAX_SPIN: f64 = 1000.0;
    const MAX_SINGLE_SPIN: f64 = 20.0;
    const STIFF_SPIN: f64 = 1.5;

    fn new(spin: f64) -> Self {
        Self { j: spin }
    }

    fn uniforms(self) -> [f64; 4] {
        [self.j, 0.0, 0.0, 0.0]
    }

    #[inline(always)]
    fn oblateness(self) -> f64 {
        0.0
    }

    fn horizon(self) -> f64 {
        2.0
    }

    /// The outermost radius where X_uu of the circular orbit's potential X = W² − f (1 + L²u²) changes sign.
    fn isco(self) -> f64 {
        let stable = |r: f64| {
            let (orbit, u) = (self.circular_orbit(r), 1.0 / r);
            let (jl, w) = (self.j * orbit.ell, self.local_energy(u, orbit.energy, orbit.ell));
            72.0 * (jl * u * u).powi(2) - 24.0 * jl * u * w + orbit.ell.powi(2) * (12.0 * u - 2.0) < 0.0
        };
        let inwards = |r: f64| 2.0 + 0.9 * (r - 2.0);
        let mut outer = 7.0 + 6.0 * self.j.abs().powf(2.0 / 3.0);
        while stable(inwards(outer)) && inwards(outer) < outer {
            outer = inwards(outer);
        }
        let mut inner = inwards(outer);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * (inner + outer);
            *(if stable(middle) { &mut outer } else { &mut inner }) = middle;
        }
        outer
    }

    /// The logarithms that diverge on the horizon cancel between the paper's chart and the ingoing one.
    fn chart_shift(self, u: f64) -> [f64; 2] {
        let v = (2.0 * u).sqrt();
        [4.0 / v - 1.0 / u + 4.0 * (v / (1.0 + v)).ln(), self.j * (v * (1.0 + 2.0 * u / 3.0) - u - v.ln_1p())]
    }

    #[inline(always)]
    fn redshift_factor<F: Real>(self, u: F) -> F {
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
    fn tortoise<F: Real>(self, u: F) -> F {
        let r = u.recip();
        r.fma(0.5, -1.0).abs().max(TINY).ln().fma(2.0, r)
    }

    #[inline(always)]
    fn twist<F: Real>(self, u: F) -> F {
        self.redshift_factor(u).abs().max(TINY).ln().fma(0.5, u) * -self.j
    }

    /// Ω = −Ju³ + √(u³ + 9J²u⁶).
    #[inline(always)]
    fn orbit<F: Real>(self, u: F) -> (F, F) {
        let drag = u.square() * self.j;
        let root = drag.square().fma(9.0, u).sqrt();
        (u * (root - drag), drag.fma(-3.0, root))
    }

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
