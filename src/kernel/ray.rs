//! A ray, followed backwards in Mino time τ, and its motion in u = 1/r. A prime is a derivative in τ.

use super::context::Kernel;
use super::stepper::{Phase, Quintic, nystrom, quintic};
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::Metric;

/// A Mino time that no ray lasts.
pub(super) const FOREVER: f64 = 1e15;
/// The least u that is divided by. Its radius is beyond any gas.
pub(super) const LEAST_U: f64 = 1e-12;
/// The size of u in the strong field. A ray covers it in about the Mino time `STRONG_U`/E.
pub(super) const STRONG_U: f64 = 0.5;

/// A photon of unit observed energy: first its constants, then its radial motion, and then its direction and time.
#[derive(Clone, Copy)]
pub(super) struct Ray<F: Real> {
    /// The energy E.
    pub energy: F,
    /// The angular momentum L about the axis.
    pub ell: F,
    /// Carter's constant K.
    pub carter: F,
    /// a²E².
    pub ae2: F,
    /// η + L², the square of the rate at which the direction turns as it crosses the equator.
    pub orbit_rate2: F,
    /// The square of the rate that limits steps where the field is weak.
    pub weak_rate2: F,
    /// The coefficients of u″, from [`Metric::radial_coefficients`].
    pub coefficients: [F; 3],
    /// Whether the ray began inside the horizon and leads back to its far side, which is dark.
    pub from_far_side: F::Mask,

    pub u: F,
    /// u′, which is positive while the ray is followed inwards.
    pub du: F,
    /// The steps taken so far.
    pub steps: F,
    /// The sum of the errors u′² − U that [`Ray::end_step`] has projected away.
    pub projected: F,

    /// The unit vector from the centre, before frame dragging. On a great circle it keeps its first value and `tau`
    /// advances instead. Only [`track`](super::track) keeps this and the fields below up to date.
    pub n: [F; 3],
    /// n′.
    pub dn: [F; 3],
    /// The Mino time since the camera.
    pub tau: F,
    /// s, the sign of u′ when the last step began.
    pub heading: F,
    /// Φ − sG, the part of the angle of frame dragging that is regular on the horizon.
    pub regular_turn: F,
    /// −t + s r*, the part of the time since the camera that is regular there and at infinity.
    pub regular_lag: F,
}

/// The two terms of U = W² − f u² K.
pub(super) struct Potential<F> {
    pub w2: F,
    pub barrier: F,
}

impl<F: Real> Ray<F> {
    /// Whether the ray has passed infinity, which is u = 0.
    #[inline(always)]
    pub(super) fn escaped(&self) -> F::Mask {
        self.u.less(0.0)
    }

    /// Whether the ray has passed the inner end. A ray from a camera inside the horizon may still get out, so it is
    /// captured only once it heads inwards, or if it comes out on the far side.
    #[inline(always)]
    pub(super) fn captured<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        let inside = self.u.greater(kernel.scene.inner_u);
        if M::TRAITS.interior && kernel.variant.near {
            return (inside & self.du.greater(0.0)) | (self.from_far_side & self.u.less(kernel.scene.inner_u));
        }
        inside
    }

    /// Whether the ray has neither of those fates.
    #[inline(always)]
    pub(super) fn is_open<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        !(self.escaped() | self.captured(kernel))
    }

    /// Whether the ray is open and has steps left.
    #[inline(always)]
    pub(super) fn flying<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        self.is_open(kernel) & self.steps.less(kernel.scene.max_steps)
    }

    /// Makes the lanes in `lanes` count as captured, by putting them inside the inner end and heading inwards.
    #[inline(always)]
    pub(super) fn capture<M: Metric>(&mut self, kernel: &Kernel<M>, lanes: F::Mask) {
        self.u = self.u.when(!lanes, 2.0 * kernel.scene.inner_u);
        self.du = self.du.when(!lanes, 1.0);
    }

    /// The longest step from here, which is a fixed angle of the fastest oscillation in the equations.
    #[inline(always)]
    pub(super) fn stride<M: Metric>(&self, kernel: &Kernel<M>) -> F {
        let mut rate2 = self.weak_rate2;
        if M::TRAITS.interior && kernel.variant.near {
            // `weak_rate2` lets u change by a share of STRONG_U in a step. Deep inside the horizon u is far larger,
            // and a ray would run out of steps that way. So there u may change by a share of itself.
            rate2 = (self.energy / self.u.max(STRONG_U)).square() + self.orbit_rate2 + self.ae2;
        }
        rate2.max(M::radial_stiffness(&self.coefficients, self.u)).rough_rsqrt() * kernel.scene.step
    }

    /// Whether the ray surely escapes within the Mino time `interval`, so that it need not be followed there.
    ///
    /// If u″ ≤ −ω²u up to some bound, u falls to 0 no later than a sine of frequency ω would, and rises no higher.
    /// In the spacetime's weak field, the least −u″/u up to a bound lies either there or at u = 0.
    #[inline(always)]
    pub(super) fn escapes_within<M: Metric>(&self, kernel: &Kernel<M>, interval: F) -> F::Mask {
        /// An outgoing ray is its own bound, and this keeps round-off from putting it above that.
        const BOUND_MARGIN: f64 = 1.0001;
        /// This keeps round-off from dropping a crossing that comes just before infinity.
        const TIME_MARGIN: f64 = 0.999;
        let far_omega2 = (-self.coefficients[0]).max(TINY);
        let rising = self.du.max(0.0).square();
        // The bound is a guess, which the second condition below verifies.
        let bound = (self.u.square() + rising * 2.0 / far_omega2).sqrt().max(LEAST_U).min(kernel.scene.weak_field_u);
        let omega2 = (-M::radial_acceleration(&self.coefficients, bound) / bound).min(far_omega2);
        let omega = omega2.safe_sqrt();
        let room = (bound * BOUND_MARGIN).square() - self.u.square();
        let in_time = (omega * self.u).atan2(-self.du).less(omega * interval * TIME_MARGIN);
        omega2.greater(TINY) & rising.less(omega2 * room) & in_time
    }

    /// Steps u and u′, and gives how far they moved.
    #[inline(always)]
    pub(super) fn radial_step<M: Metric>(&mut self, h: F) -> Phase<F> {
        let Phase { y: [y], v: [v] } = nystrom(
            Phase { y: [self.u], v: [self.du] },
            h,
            #[inline(always)]
            |[u]| [M::radial_acceleration(&self.coefficients, u)],
        );
        self.u = self.u + y;
        self.du = self.du + v;
        Phase { y, v }
    }

    /// Steps u and u′, and gives the curve that u followed.
    #[inline(always)]
    pub(super) fn radial_curve<M: Metric>(&mut self, h: F) -> Quintic<F> {
        let start = Phase { y: self.u, v: self.du };
        let moved = self.radial_step::<M>(h);
        let before = M::radial_acceleration(&self.coefficients, start.y);
        quintic(start, moved, before, M::radial_acceleration(&self.coefficients, self.u), h)
    }

    #[inline(always)]
    pub(super) fn potential<M: Metric>(&self, kernel: &Kernel<M>) -> Potential<F> {
        Potential {
            w2: kernel.metric.local_energy(self.u, self.energy, self.ell).square(),
            barrier: kernel.metric.metric_f(self.u) * self.u.square() * self.carter,
        }
    }

    /// Counts the step that the lanes `moved` have taken.
    ///
    /// At high spin a ray can turn where U's terms are a thousandth of those it began with, and there an early error
    /// would swamp them. So a stiff ray is moved back onto u′² = U, along that equation's gradient.
    #[inline(always)]
    pub(super) fn end_step<M: Metric>(&mut self, kernel: &Kernel<M>, moved: F::Mask) {
        /// On a photon orbit the gradient vanishes. This share of W² is added to it, so that the move stays small.
        const DAMPING: f64 = 1e-4;
        self.steps = (self.steps + 1.0).when(moved, self.steps);
        if kernel.variant.stiff {
            let Potential { w2, barrier } = self.potential(kernel);
            let excess = self.du.fma(self.du, barrier - w2);
            // The length of a step converts u″ into the unit of u′, so that the two can form one gradient.
            let span = self.stride(kernel);
            let pull = M::radial_acceleration(&self.coefficients, self.u) * span;
            let share = excess * 0.5 / pull.fma(pull, self.du.fma(self.du, w2 * DAMPING)).max(TINY);
            self.u = (pull * span).fma(share, self.u).when(moved, self.u);
            self.du = (-self.du).fma(share, self.du).when(moved, self.du);
            self.projected = (self.projected + excess).when(moved, self.projected);
        }
    }

    /// |u′² − U| over the largest of its terms, with all that was projected away. This measures the stepper's error.
    #[inline(always)]
    pub(super) fn residual<M: Metric>(&self, kernel: &Kernel<M>) -> F {
        let Potential { w2, barrier } = self.potential(kernel);
        let scale = w2.max(barrier.abs()).max(self.energy.square()).max(kernel.scene.residual_floor).max(TINY);
        (self.du.fma(self.du, barrier - w2 + self.projected).abs() / scale).when(self.steps.greater(0.0), 0.0)
    }

    /// The redshift g of light from infinity, which is 1 for a distant camera.
    #[inline(always)]
    pub(super) fn sky_redshift(&self) -> F {
        /// A ray with less energy than this lies on the shadow's edge. The limit keeps g⁴ within `f32`.
        const LEAST_ENERGY: f64 = 1e-6;
        self.energy.max(LEAST_ENERGY).recip()
    }
}

/// Follows u alone for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
#[inline(never)]
pub(super) fn fly<M: Metric, F: Real>(kernel: &Kernel<M>, shared: &mut Ray<F>, interval: F) -> F {
    vectorized!(interval, {
        // Working on a copy lets the compiler keep the ray in registers.
        let mut ray = *shared;
        let mut left = interval;
        loop {
            let moving = ray.flying(kernel) & left.greater(0.0);
            if !moving.any() {
                shared.u = ray.u;
                shared.du = ray.du;
                shared.steps = ray.steps;
                shared.projected = ray.projected;
                return left;
            }
            let h = ray.stride(kernel).min(left).when(moving, 0.0);
            ray.radial_step::<M>(h);
            ray.end_step(kernel, moving);
            left = left - h;
        }
    })
}
