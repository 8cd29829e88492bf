//! Kerr's spacetime, in Boyer–Lindquist coordinates.
//!
//! In the notation of [`Metric`](super::Metric), f = Δu² = 1 − 2u + a²u², A = 1 + a²u² and B = a.

use super::closed_form::ClosedForm;
use super::metric::{ChartShift, Orbit, Traits};
use crate::lanes::Real;

#[derive(Clone, Copy)]
pub(crate) struct Kerr {
    /// a/m, the spin.
    a: f64,
    /// √(1 − a²): the horizons lie at r = 1 ± κ.
    kappa: f64,
}

impl ClosedForm for Kerr {
    const TRAITS: Traits = Traits {
        title: "Kerr",
        spin_symbol: "a",
        shader: include_str!("../../shaders/spacetime/kerr.wgsl"),
        tabulated: false,
        interior: false,
        max_spin: 0.999_999_9,
        max_single_spin: 0.999,
    };
    const IS_SPHERICAL: bool = false;
    const STIFF_SPIN: f64 = 0.95;

    fn new(spin: f64) -> Self {
        Self { a: spin, kappa: ((1.0 - spin) * (1.0 + spin)).sqrt() }
    }

    fn spin(self) -> f64 {
        self.a
    }

    fn uniforms(self) -> [f64; 4] {
        [self.a, self.kappa, 0.0, 0.0]
    }

    fn horizon(self) -> f64 {
        1.0 + self.kappa
    }

    /// This is the closed form of Bardeen, Press and Teukolsky (1972).
    fn isco(self) -> f64 {
        let a = self.a;
        let z1 = 1.0 + self.kappa.powf(2.0 / 3.0) * ((1.0 + a).cbrt() + (1.0 - a).cbrt());
        let z2 = (3.0 * a * a + z1 * z1).sqrt();
        3.0 + z2 - ((3.0 - z1) * (3.0 + z1 + 2.0 * z2)).safe_sqrt().copysign(a)
    }

    /// Boyer and Lindquist's chart is the static one.
    fn chart_shift(self, u: f64) -> ChartShift {
        ChartShift { time: -self.tortoise_radius(u), azimuth: self.drag_integral(u) }
    }

    #[inline(always)]
    fn kerr_a(self) -> f64 {
        self.a
    }

    #[inline(always)]
    fn metric_f<F: Real>(self, u: F) -> F {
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

    /// This and G each have a logarithm ln|1 − r±u| for the outer horizon and one for the inner.
    #[inline(always)]
    fn tortoise_radius<F: Real>(self, u: F) -> F {
        let outer = u.fma(-1.0 - self.kappa, 1.0).safe_ln();
        let inner = u.fma(self.kappa - 1.0, 1.0).safe_ln();
        (outer - inner).fma(1.0 / self.kappa, outer + inner) + (u * 2.0).ln().fma(-2.0, u.recip())
    }

    #[inline(always)]
    fn drag_integral<F: Real>(self, u: F) -> F {
        let outer = u.fma(-1.0 - self.kappa, 1.0).safe_ln();
        let inner = u.fma(self.kappa - 1.0, 1.0).safe_ln();
        (inner - outer) * (0.5 * self.a / self.kappa)
    }

    #[inline(always)]
    fn turning_slope<F: Real>(self, u: F) -> F {
        u
    }

    /// Ω = 1/(r^(3/2) + a).
    #[inline(always)]
    fn circular_orbit<F: Real>(self, u: F) -> Orbit<F> {
        let root = u.sqrt();
        let speed = root / (u * root).fma(self.a, 1.0);
        Orbit { angular_velocity: u * speed, slip: u.fma(-self.a, self.energy_weight(u) * speed) }
    }

    /// The coefficients of u, u² and u³ in u″.
    #[inline(always)]
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3] {
        // This w makes W = E + wu².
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
