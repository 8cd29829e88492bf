//! A ray, followed backwards in Mino time τ, and its motion in the depth y. A prime is a derivative in τ.
//!
//! [`Metric`] defines the depth. It is u = 1/r in the mimic and in Kerr, and far away in any spacetime.

use super::context::Kernel;
use super::stepper::{Phase, Quintic, nystrom, quintic};
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::Metric;

/// A Mino time that no ray lasts.
pub(super) const FOREVER: f64 = 1e15;
/// The least depth that is divided by. Its radius is beyond any gas.
pub(super) const LEAST_DEPTH: f64 = 1e-12;
/// The depth of the strong field. A ray covers it in about the Mino time `STRONG_DEPTH`/E.
pub(super) const STRONG_DEPTH: f64 = 0.5;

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
    /// The coefficients of y″, from [`Metric::radial_coefficients`].
    pub coefficients: [F; 3],
    /// Whether the ray goes on through a throat. Otherwise it ends there.
    pub passes_throat: F::Mask,
    /// Whether the ray leads back to the far side: of a throat that it has passed, or of a horizon that it began inside.
    pub from_far_side: F::Mask,

    /// y. Beyond a throat it is counted from the far side's own infinity.
    pub depth: F,
    /// y′, which is positive while the ray is followed inwards.
    pub speed: F,
    /// The steps taken so far.
    pub steps: F,
    /// How often y′ has changed its sign, counted only in a spacetime with tables. It is odd while the ray heads outwards.
    pub turns: F,
    /// The sum of the errors y′² − U that [`Ray::end_step`] has projected away.
    pub projected: F,

    /// The unit vector from the centre, before frame dragging. On a great circle it keeps its first value and `tau`
    /// advances instead. Only [`track`](super::track) keeps this and the fields below up to date.
    pub n: [F; 3],
    /// n′.
    pub dn: [F; 3],
    /// The Mino time since the camera.
    pub tau: F,
    /// s, the sign of y′ when the last step began.
    pub heading: F,
    /// Φ − sG, the part of the angle of frame dragging that is regular on the horizon.
    pub regular_turn: F,
    /// −t + s r*, the part of the time since the camera that is regular there and at infinity.
    pub regular_lag: F,
    /// The angle east of north at which a vector along m₁ here reaches the camera, if the variant is polarised.
    /// [`polarisation`](super::polarisation) defines m₁.
    pub twist: F,
}

/// The two terms of U = W² − f u² K.
pub(super) struct Potential<F> {
    pub w2: F,
    pub barrier: F,
}

impl<F: Real> Ray<F> {
    /// Whether the ray has passed infinity, which is y = 0.
    #[inline(always)]
    pub(super) fn escaped(&self) -> F::Mask {
        self.depth.less(0.0)
    }

    /// Whether the ray has passed the inner end. A ray from a camera inside the horizon may still get out, so it is
    /// captured only once it heads inwards, or if it comes out on the far side.
    #[inline(always)]
    pub(super) fn captured<M: Metric>(&self, kernel: &Kernel<M>) -> F::Mask {
        let inside = self.depth.greater(kernel.scene.inner_depth);
        if M::TRAITS.interior && kernel.variant.near {
            return (inside & self.speed.greater(0.0))
                | (self.from_far_side & self.depth.less(kernel.scene.inner_depth));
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
        self.depth = self.depth.when(!lanes, 2.0 * kernel.scene.inner_depth);
        self.speed = self.speed.when(!lanes, 1.0);
    }

    /// The force for a step from here.
    #[inline(always)]
    pub(super) fn force<M: Metric>(&self, kernel: &Kernel<M>) -> M::Force<F> {
        kernel.metric.force_at(&self.coefficients, self.depth)
    }

    /// The longest step from here, which is a fixed angle of the fastest oscillation in the equations.
    #[inline(always)]
    pub(super) fn stride<M: Metric>(&self, kernel: &Kernel<M>, force: &M::Force<F>) -> F {
        let mut rate2 = self.weak_rate2;
        if M::TRAITS.interior && kernel.variant.near {
            // `weak_rate2` lets u change by a share of STRONG_DEPTH in a step. Deep inside the horizon u is far larger,
            // and a ray would run out of steps that way. So there u may change by a share of itself.
            rate2 = (self.energy / self.depth.max(STRONG_DEPTH)).square() + self.orbit_rate2 + self.ae2;
        }
        if M::TRAITS.tabulated {
            // The tables say how far a ray may fall in a step.
            rate2 = self.orbit_rate2 + self.ae2;
        }
        M::longest_step(force, self.depth, self.speed, rate2, kernel.scene.step)
    }

    /// Whether the ray surely escapes within the Mino time `interval`, so that it need not be followed there.
    ///
    /// If y″ ≤ −ω²y up to some bound, y falls to 0 no later than a sine of frequency ω would, and rises no higher.
    #[inline(always)]
    pub(super) fn escapes_within<M: Metric>(&self, kernel: &Kernel<M>, interval: F) -> F::Mask {
        /// An outgoing ray is its own bound, and this keeps round-off from putting it above that.
        const BOUND_MARGIN: f64 = 1.0001;
        /// This keeps round-off from dropping a crossing that comes just before infinity.
        const TIME_MARGIN: f64 = 0.999;
        let far_omega2 = (-self.coefficients[0]).max(TINY);
        let rising = self.speed.max(0.0).square();
        // The bound is a guess, which the second condition below verifies.
        let bound = (self.depth.square() + rising * 2.0 / far_omega2)
            .sqrt()
            .max(LEAST_DEPTH)
            .min(kernel.scene.weak_field_depth);
        let omega2 = kernel.metric.least_pull(&self.coefficients, bound);
        let omega = omega2.safe_sqrt();
        let room = (bound * BOUND_MARGIN).square() - self.depth.square();
        let in_time = (omega * self.depth).atan2(-self.speed).less(omega * interval * TIME_MARGIN);
        omega2.greater(TINY) & rising.less(omega2 * room) & in_time
    }

    /// Steps y and y′, and gives how far they moved.
    #[inline(always)]
    pub(super) fn radial_step<M: Metric>(&mut self, force: &M::Force<F>, h: F) -> Phase<F> {
        let Phase { y: [y], v: [v] } = nystrom(
            Phase { y: [self.depth], v: [self.speed] },
            h,
            #[inline(always)]
            |[depth]| [M::pull(force, depth)],
        );
        self.depth = self.depth + y;
        self.speed = self.speed + v;
        Phase { y, v }
    }

    /// Steps y and y′, and gives the curve that y followed.
    #[inline(always)]
    pub(super) fn radial_curve<M: Metric>(&mut self, force: &M::Force<F>, h: F) -> Quintic<F> {
        let start = Phase { y: self.depth, v: self.speed };
        let moved = self.radial_step::<M>(force, h);
        let before = M::pull(force, start.y);
        quintic(start, moved, before, M::pull(force, self.depth), h)
    }

    #[inline(always)]
    pub(super) fn potential<M: Metric>(&self, kernel: &Kernel<M>) -> Potential<F> {
        let shell = kernel.metric.shell_at(self.depth);
        Potential {
            w2: kernel.metric.local_energy(shell, self.energy, self.ell).square(),
            barrier: shell.f * shell.u.square() * self.carter,
        }
    }

    /// Takes a ray that has just passed a throat to the mirror image of its place, where it heads outwards.
    #[inline(always)]
    pub(super) fn fold<M: Metric>(&mut self, kernel: &Kernel<M>) {
        let scene = kernel.scene;
        let passed = self.passes_throat & self.depth.greater(scene.throat_depth);
        if M::TRAITS.tabulated && passed.any() {
            self.depth = (-self.depth + 2.0 * scene.throat_depth).when(passed, self.depth);
            self.speed = (-self.speed).when(passed, self.speed);
            self.from_far_side = (self.from_far_side & !passed) | (passed & !self.from_far_side);
            // G and r* go on through the throat, so there s changes its sign as it does where a ray turns.
            let twice = (self.heading * 2.0).when(passed, 0.0);
            self.regular_turn = twice.fma(scene.throat_turn, self.regular_turn);
            self.regular_lag = twice.fma(-scene.throat_tortoise, self.regular_lag);
            self.heading = self.heading - twice;
        }
    }

    /// Ends a ray that goes to and fro about a stable light ring, and so never reaches the sky. Round-off may leave one
    /// there that has only just passed the barrier outside.
    #[inline(always)]
    pub(super) fn end_if_trapped<M: Metric>(&mut self, kernel: &Kernel<M>) {
        let inward = (self.turns * 0.5).floor().fma(4.0, self.turns.fma(-2.0, 1.0));
        self.turns = (self.turns + 1.0).when((inward * self.speed).less(0.0), self.turns);
        let trapped = self.turns.greater(kernel.scene.most_turns);
        if trapped.any() {
            self.passes_throat = self.passes_throat & !trapped;
            self.capture(kernel, trapped);
        }
    }

    /// Counts the step that the lanes `moved` have taken, and makes `force` that of the next.
    ///
    /// At high spin a ray can turn where U's terms are a thousandth of those it began with, and there an early error
    /// would swamp them. So a stiff ray is moved back onto y′² = U, along that equation's gradient.
    #[inline(always)]
    pub(super) fn end_step<M: Metric>(&mut self, kernel: &Kernel<M>, force: &mut M::Force<F>, moved: F::Mask) {
        /// On a photon orbit the gradient vanishes. This share of W² is added to it, so that the move stays small.
        const DAMPING: f64 = 1e-4;
        self.steps = (self.steps + 1.0).when(moved, self.steps);
        if kernel.variant.stiff && kernel.scene.stiffness > 1.0 {
            let Potential { w2, barrier } = self.potential(kernel);
            let excess = self.speed.fma(self.speed, barrier - w2);
            // The length of a step converts y″ into the unit of y′, so that the two can form one gradient.
            let span = self.stride(kernel, force);
            let pull = M::pull(force, self.depth) * span;
            let share = excess * 0.5 / pull.fma(pull, self.speed.fma(self.speed, w2 * DAMPING)).max(TINY);
            self.depth = (pull * span).fma(share, self.depth).when(moved, self.depth);
            self.speed = (-self.speed).fma(share, self.speed).when(moved, self.speed);
            self.projected = (self.projected + excess).when(moved, self.projected);
        }
        if M::TRAITS.tabulated {
            self.fold(kernel);
            self.end_if_trapped(kernel);
        }
        kernel.metric.renew_force(force, &self.coefficients, self.depth);
    }

    /// |y′² − U| over the largest of its terms, with all that was projected away. This measures the stepper's error.
    #[inline(always)]
    pub(super) fn residual<M: Metric>(&self, kernel: &Kernel<M>) -> F {
        let Potential { w2, barrier } = self.potential(kernel);
        let scale = w2.max(barrier.abs()).max(self.energy.square()).max(kernel.scene.residual_floor).max(TINY);
        let mut counts = self.steps.greater(0.0);
        if M::TRAITS.tabulated {
            // A trapped ray has been put where it never was.
            counts = counts & !self.turns.greater(kernel.scene.most_turns);
        }
        (self.speed.fma(self.speed, barrier - w2 + self.projected).abs() / scale).when(counts, 0.0)
    }

    /// The redshift g of light from infinity, which is 1 for a distant camera.
    #[inline(always)]
    pub(super) fn sky_redshift(&self) -> F {
        /// A ray with less energy than this lies on the shadow's edge. The limit keeps g⁴ within `f32`.
        const LEAST_ENERGY: f64 = 1e-6;
        self.energy.max(LEAST_ENERGY).recip()
    }
}

/// Follows y alone for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
#[inline(never)]
pub(super) fn fly<M: Metric, F: Real>(kernel: &Kernel<M>, shared: &mut Ray<F>, interval: F) -> F {
    vectorized!(interval, {
        // Working on a copy lets the compiler keep the ray in registers.
        let mut ray = *shared;
        let mut force = ray.force(kernel);
        let mut left = interval;
        loop {
            let moving = ray.flying(kernel) & left.greater(0.0);
            if !moving.any() {
                shared.depth = ray.depth;
                shared.speed = ray.speed;
                shared.steps = ray.steps;
                shared.projected = ray.projected;
                if M::TRAITS.tabulated {
                    shared.passes_throat = ray.passes_throat;
                    shared.from_far_side = ray.from_far_side;
                    shared.turns = ray.turns;
                }
                return left;
            }
            let h = ray.stride(kernel, &force).min(left).when(moving, 0.0);
            ray.radial_step::<M>(&force, h);
            ray.end_step(kernel, &mut force, moving);
            left = left - h;
        }
    })
}
