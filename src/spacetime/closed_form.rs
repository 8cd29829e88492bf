//! Black holes whose functions are written out, which makes their rays the fastest. Their depth is u = 1/r itself.

use super::metric::{BOTTOMLESS, ChartShift, End, GasRange, InnerEnd, Metric, Orbit, Shell, Traits};
use crate::lanes::Real;

/// A black hole of one parameter. [`Metric`] and [`Shell`] explain what is not explained here.
///
/// The kernel saves work by three of its properties, which the tests hold it to:
///
/// - Out to u = ¼ the rate −u″/u has no local minimum, so a ray can be known to escape without being followed.
/// - (uʳ)² of gas in the equator is a polynomial in u of degree six at most.
/// - Each direction on the screen has just one spherical photon orbit.
pub(crate) trait ClosedForm: Copy + Send + Sync {
    const TRAITS: Traits;
    const IS_SPHERICAL: bool;
    /// The |spin| at which [`Metric::stiffness`] is 1. Set it where the worst residual that `render` prints starts to
    /// grow.
    const STIFF_SPIN: f64;

    fn new(spin: f64) -> Self;
    fn spin(self) -> f64;
    fn uniforms(self) -> [f64; 4];
    fn horizon(self) -> f64;
    fn isco(self) -> f64;
    fn chart_shift(self, u: f64) -> ChartShift;

    fn kerr_a(self) -> f64;
    fn metric_f<F: Real>(self, u: F) -> F;
    fn energy_weight<F: Real>(self, u: F) -> F;
    fn drag<F: Real>(self, u: F) -> F;
    fn tortoise_radius<F: Real>(self, u: F) -> F;
    fn drag_integral<F: Real>(self, u: F) -> F;
    fn turning_slope<F: Real>(self, u: F) -> F;
    fn circular_orbit<F: Real>(self, u: F) -> Orbit<F>;

    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3];
    /// u″ of a ray with these coefficients.
    fn radial_acceleration<F: Real>(c: &[F; 3], u: F) -> F;
    /// A bound on the part of |∂u″/∂u| that grows with u. It shortens steps in strong fields, so a loose one only
    /// costs time. The sum of the sizes of the terms' derivatives will do.
    fn radial_stiffness<F: Real>(c: &[F; 3], u: F) -> F;
}

impl<C: ClosedForm> Metric for C {
    const TRAITS: Traits = <C as ClosedForm>::TRAITS;

    /// A ray's coefficients serve at every depth.
    type Force<F: Real> = [F; 3];

    #[inline(always)]
    fn is_spherical(self) -> bool {
        C::IS_SPHERICAL
    }

    fn uniforms(self) -> [f64; 4] {
        ClosedForm::uniforms(self)
    }

    fn inner_end(self) -> InnerEnd {
        InnerEnd { kind: End::Horizon, radius: self.horizon(), depth: 1.0 / self.horizon() }
    }

    fn gas_range(self) -> Option<GasRange> {
        let radius = ClosedForm::isco(self);
        Some(GasRange { radius, depth: 1.0 / radius, is_isco: true, last_depth: BOTTOMLESS })
    }

    fn depth_at(self, radius: f64) -> f64 {
        1.0 / radius
    }

    fn chart_shift(self, depth: f64) -> ChartShift {
        ClosedForm::chart_shift(self, depth)
    }

    fn stiffness(self) -> f64 {
        self.spin().abs() / C::STIFF_SPIN
    }

    fn weak_field_depth(self) -> f64 {
        0.25
    }

    fn landmarks(&self) -> &[Shell<f64>] {
        &[]
    }

    #[inline(always)]
    fn kerr_a(self) -> f64 {
        ClosedForm::kerr_a(self)
    }

    #[inline(always)]
    fn shell_at<F: Real>(self, u: F) -> Shell<F> {
        Shell { depth: u, u, f: self.metric_f(u), weight: self.energy_weight(u), drag: self.drag(u) }
    }

    #[inline(always)]
    fn tortoise_radius<F: Real>(self, depth: F) -> F {
        ClosedForm::tortoise_radius(self, depth)
    }

    #[inline(always)]
    fn drag_integral<F: Real>(self, depth: F) -> F {
        ClosedForm::drag_integral(self, depth)
    }

    #[inline(always)]
    fn turning_slope<F: Real>(self, depth: F) -> F {
        ClosedForm::turning_slope(self, depth)
    }

    #[inline(always)]
    fn orbit<F: Real>(self, shell: Shell<F>) -> Orbit<F> {
        self.circular_orbit(shell.u)
    }

    #[inline(always)]
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3] {
        ClosedForm::radial_coefficients(self, energy, ell, carter)
    }

    #[inline(always)]
    fn force_at<F: Real>(self, c: &[F; 3], _depth: F) -> [F; 3] {
        *c
    }

    #[inline(always)]
    fn renew_force<F: Real>(self, _force: &mut [F; 3], _c: &[F; 3], _depth: F) {}

    #[inline(always)]
    fn pull<F: Real>(force: &[F; 3], depth: F) -> F {
        C::radial_acceleration(force, depth)
    }

    #[inline(always)]
    fn longest_step<F: Real>(force: &[F; 3], depth: F, _speed: F, rate2: F, angle: f64) -> F {
        rate2.max(C::radial_stiffness(force, depth)).rough_rsqrt() * angle
    }

    /// With no local minimum, the least rate lies either at the depth or at infinity.
    #[inline(always)]
    fn least_pull<F: Real>(self, c: &[F; 3], depth: F) -> F {
        (-C::radial_acceleration(c, depth) / depth).min(-c[0])
    }
}
