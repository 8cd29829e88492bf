//! Kerr's spacetime, in Boyer–Lindquist coordinates.
//!
//! In the notation of [`Metric`], f = Δu² = 1 − 2u + a²u², A = 1 + a²u² and B = a.

use super::Metric;
use crate::lanes::{Real, TINY};

#[derive(Clone, Copy)]
pub(crate) struct Kerr {
    a: f64,
    /// √(1 − a²): the horizons lie at r = 1 ± κ.
    kappa: f64,
}

impl Kerr {
    /// ln|1 − r±u| for the outer and the inner horizon.
    #[inline(always)]
    fn horizon_logarithms<F: Real>(self, u: F) -> (F, F) {
        (u.fma(-1.0 - self.kappa, 1.0).abs().max(TINY).ln(), u.fma(self.kappa - 1.0, 1.0).abs().max(TINY).ln())
    }
}

impl Metric for Kerr {
    const SHADER: &str = include_str!("../../shaders/spacetime/kerr.wgsl");
    const SPHERICAL: bool = false;
    const INTERIOR: bool = false;
    const MAX_SPIN: f64 = 0.999_999_9;
    const MAX_SINGLE_SPIN: f64 = 0.999;
    const STIFF_SPIN: f64 = 0.95;

    fn new(spin: f64) -> Self {
        Self { a: spin, kappa: ((1.0 - spin) * (1.0 + spin)).sqrt() }
    }

    fn uniforms(self) -> [f64; 4] {
        [self.a, self.kappa, 0.0, 0.0]
    }

    #[inline(always)]
    fn oblateness(self) -> f64 {
        self.a
    }

    fn horizon(self) -> f64 {
        1.0 + self.kappa
    }

    /// Bardeen, Press and Teukolsky's closed form.
    fn isco(self) -> f64 {
        let a = self.a;
        let z1 = 1.0 + self.kappa.powf(2.0 / 3.0) * ((1.0 + a).cbrt() + (1.0 - a).cbrt());
        let z2 = (3.0 * a * a + z1 * z1).sqrt();
        3.0 + z2 - ((3.0 - z1) * (3.0 + z1 + 2.0 * z2)).safe_sqrt().copysign(a)
    }

    fn chart_shift(self, u: f64) -> [f64; 2] {
        [-self.tortoise(u), self.twist(u)]
    }

    #[inline(always)]
    fn redshift_factor<F: Real>(self, u: F) -> F {
        u.fma(u.fma(self.a * self.a, -2.0), 1.0)
    }

    #[inline(always)]
    fn energy_weight<F: Real>(self, u: F) -> F {
        u.square().fma(self.a * self.a, 1.0)
    }

    #[inline(always)]
    fn drag<F: Real>(self, u: F) -> F {
        u.splat(self.a)
    }

    #[inline(always)]
    fn tortoise<F: Real>(self, u: F) -> F {
        let (outer, inner) = self.horizon_logarithms(u);
        (outer - inner).fma(1.0 / self.kappa, outer + inner) + (u * 2.0).ln().fma(-2.0, u.recip())
    }

    #[inline(always)]
    fn twist<F: Real>(self, u: F) -> F {
        let (outer, inner) = self.horizon_logarithms(u);
        (inner - outer) * (0.5 * self.a / self.kappa)
    }

    /// Ω = 1/(r^(3/2) + a).
    #[inline(always)]
    fn orbit<F: Real>(self, u: F) -> (F, F) {
        let root = u.sqrt();
        let speed = root / (u * root).fma(self.a, 1.0);
        (u * speed, u.fma(-self.a, self.energy_weight(u) * speed))
    }

    #[inline(always)]
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3] {
        // W = E + wu².
        let w = energy.fma(self.a, -ell) * self.a;
        [(energy * w).fma(2.0, -carter), carter * 3.0, carter.fma(-self.a * self.a, w.square()) * 2.0]
    }

    #[inline(always)]
    fn radial_acceleration<F: Real>(c: &[F; 3], u: F) -> F {
        u.square().fma(u.fma(c[2], c[1]), u * c[0])
    }

    #[inline(always)]
    fn radial_stiffness<F: Real>(c: &[F; 3], u: F) -> F {
        u * (c[1] * 2.0)
    }
}
