//! A ray, followed backwards in Mino time τ, and its motion in u = 1/r.

use super::Kernel;
use super::stepper::{Curve, nystrom};
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::Metric;

/// A Mino time that no ray lasts.
pub(super) const FOREVER: f64 = 1e15;

/// The u up to which [`Metric::radial_acceleration`] must have its simple shape.
const WEAK_FIELD: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Ray<F: Real> {
    /// E, L and K.
    pub energy: F,
    pub ell: F,
    pub carter: F,
    /// a²E².
    pub spin2: F,
    /// η + L², the square of the rate at which the direction turns in the equator.
    pub orbit2: F,
    /// The square of the rate that limits steps where the field is weak.
    pub pace: F,
    pub radial: [F; 3],
    /// Whether the ray began inside the horizon and leads back to its far side, which is dark.
    pub foreign: F::Mask,

    pub u: F,
    pub du: F,
    pub steps: F,
    /// The sum of u′² − U that has been projected away.
    pub drift: F,

    /// The direction from the centre before frame dragging, and its rate. On a great circle they keep their first
    /// values and `tau` advances instead. Only [`track`](super::track) keeps these and the rest up to date.
    pub n: [F; 3],
    pub dn: [F; 3],
    pub tau: F,
    /// s, the sign of u′ when the last step began.
    pub side: F,
    /// Φ − sG.
    pub turn: F,
    /// −t + s r*.
    pub lag: F,
}

impl<F: Real> Ray<F> {
    #[inline(always)]
    pub(super) fn escaped(&self) -> F::Mask {
        self.u.less(0.0)
    }

    #[inline(always)]
    pub(super) fn captured<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        let inside = self.u.greater(kernel.scene.horizon_u);
        match M::INTERIOR && kernel.variant.near {
            true => (inside & self.du.greater(0.0)) | (self.foreign & self.u.less(kernel.scene.horizon_u)),
            false => inside,
        }
    }

    /// Whether the ray has neither of those fates.
    #[inline(always)]
    pub(super) fn open<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        !(self.escaped() | self.captured(kernel))
    }

    /// Whether the ray is open and has steps left.
    #[inline(always)]
    pub(super) fn flying<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        self.open(kernel) & self.steps.less(kernel.scene.max_steps)
    }

    /// The longest step from here: a fixed angle of the fastest oscillation in the equations.
    #[inline(always)]
    pub(super) fn stride<M: Metric>(&self, kernel: &Kernel<M>) -> F {
        let mut pace = self.pace;
        if M::INTERIOR && kernel.variant.near {
            // Deep inside, u′ counts against u and not against the horizon's.
            pace = (self.energy / self.u.max(0.5)).square() + self.orbit2 + self.spin2;
        }
        pace.max(M::radial_stiffness(&self.radial, self.u)).rough_rsqrt() * kernel.scene.step
    }

    /// Whether the ray surely escapes within the Mino time `interval`, so that it need not be followed there.
    ///
    /// If u″ ≤ −ω²u up to some bound, u falls to 0 no later than a sine of frequency ω would, and rises no higher.
    #[inline(always)]
    pub(super) fn escapes_within<M: Metric>(&self, interval: F) -> F::Mask {
        let (weak, rising) = ((-self.radial[0]).max(TINY), self.du.max(0.0).square());
        let bound = (self.u.square() + rising * 2.0 / weak).sqrt().max(1e-12).min(WEAK_FIELD);
        let omega2 = (-M::radial_acceleration(&self.radial, bound) / bound).min(weak);
        let (omega, room) = (omega2.safe_sqrt(), (bound * 1.0001).square() - self.u.square());
        omega2.greater(TINY)
            & rising.less(omega2 * room)
            & (omega * self.u).atan2(-self.du).less(omega * interval * 0.999)
    }

    /// How far u and u′ move in a step.
    #[inline(always)]
    fn radial_step<M: Metric>(&self, h: F) -> [F; 2] {
        let ([u], [du]) = nystrom(
            [self.u],
            [self.du],
            h,
            #[inline(always)]
            |[u]| [M::radial_acceleration(&self.radial, u)],
        );
        [u, du]
    }

    /// Steps u, and gives the curve that it followed.
    #[inline(always)]
    pub(super) fn radial_curve<M: Metric>(&mut self, h: F) -> Curve<F> {
        let (start, moved) = ([self.u, self.du], self.radial_step::<M>(h));
        (self.u, self.du) = (start[0] + moved[0], start[1] + moved[1]);
        let ends = [M::radial_acceleration(&self.radial, start[0]), M::radial_acceleration(&self.radial, self.u)];
        Curve::new(start, moved, ends, h)
    }

    /// W² and f u² K, whose difference is U.
    #[inline(always)]
    fn potential<M: Metric>(&self, kernel: &Kernel<M>) -> (F, F) {
        let w = kernel.metric.local_energy(self.u, self.energy, self.ell);
        (w.square(), kernel.metric.redshift_factor(self.u) * self.u.square() * self.carter)
    }

    /// Counts the step that the lanes `moved` have taken.
    ///
    /// At high spin a ray can turn where U's terms are a thousandth of those it began with, and there an early error
    /// would swamp them. So a stiff ray is moved back onto u′² = U, along that equation's gradient.
    #[inline(always)]
    pub(super) fn end_step<M: Metric>(&mut self, kernel: &Kernel<M>, moved: F::Mask) {
        self.steps = (self.steps + 1.0).when(moved, self.steps);
        if kernel.variant.stiff {
            let ((w2, barrier), span) = (self.potential(kernel), self.stride(kernel));
            let (excess, pull) =
                (self.du.fma(self.du, barrier - w2), M::radial_acceleration(&self.radial, self.u) * span);
            let share = excess * 0.5 / pull.fma(pull, self.du.fma(self.du, w2 * 1e-4)).max(TINY);
            self.u = (pull * span).fma(share, self.u).when(moved, self.u);
            self.du = (-self.du).fma(share, self.du).when(moved, self.du);
            self.drift = (self.drift + excess).when(moved, self.drift);
        }
    }

    /// |u′² − U| over the largest of its terms, with all that was projected away. This measures the stepper's error.
    #[inline(always)]
    pub(super) fn residual<M: Metric>(&self, kernel: &Kernel<M>) -> F {
        let (w2, barrier) = self.potential(kernel);
        let scale = w2.max(barrier.abs()).max(self.energy.square()).max(kernel.scene.residual_floor).max(TINY);
        (self.du.fma(self.du, barrier - w2 + self.drift).abs() / scale).when(self.steps.greater(0.0), 0.0)
    }
}

/// Follows u alone for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
#[inline(never)]
pub(super) fn fly<M: Metric, F: Real>(kernel: &Kernel<M>, shared: &mut Ray<F>, interval: F) -> F {
    vectorized!(interval, {
        // A copy lets the compiler keep the ray in registers.
        let (mut ray, mut left) = (*shared, interval);
        loop {
            let moving = ray.flying(kernel) & left.greater(0.0);
            if !moving.any() {
                (shared.u, shared.du, shared.steps, shared.drift) = (ray.u, ray.du, ray.steps, ray.drift);
                return left;
            }
            let h = ray.stride(kernel).min(left).when(moving, 0.0);
            let moved = ray.radial_step::<M>(h);
            (ray.u, ray.du) = (ray.u + moved[0], ray.du + moved[1]);
            ray.end_step(kernel, moving);
            left = left - h;
        }
    })
}
