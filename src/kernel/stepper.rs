//! One step of y″ = f(y), and the curve that joins its ends.

use crate::lanes::{Real, TINY};

/// The nodes and weights of three-point Gauss quadrature over a step, which has the stepper's order.
pub(super) const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];

/// A coordinate y and its rate y′, or how far each of them moves in a step.
#[derive(Clone, Copy)]
pub(super) struct Phase<T> {
    pub y: T,
    pub v: T,
}

/// How far y and y′ move in a step of length `h`, by Albrecht's sixth-order Runge–Kutta–Nyström method (1955).
#[inline(always)]
pub(super) fn nystrom<F: Real, const N: usize>(
    Phase { y, v }: Phase<[F; N]>,
    h: F,
    acceleration: impl Fn([F; N]) -> [F; N],
) -> Phase<[F; N]> {
    // This stands in for `array::from_fn`, which is not sure to be inlined.
    macro_rules! each {
        ($i:ident => $value:expr) => {{
            let mut values = y;
            for $i in 0..N {
                values[$i] = $value;
            }
            values
        }};
    }
    let h2 = h * h;
    let hv = each!(i => h * v[i]);
    let k1 = acceleration(y);
    let k2 = acceleration(each!(i => h2.fma(k1[i] * (1.0 / 32.0), hv[i].fma(0.25, y[i]))));
    let k3 = acceleration(each!(i => h2.fma(k2[i].fma(1.0 / 6.0, k1[i] * (-1.0 / 24.0)), hv[i].fma(0.5, y[i]))));
    let k4 = acceleration(each!(i => {
        h2.fma(k3[i].fma(1.0 / 16.0, k2[i].fma(1.0 / 8.0, k1[i] * (3.0 / 32.0))), hv[i].fma(0.75, y[i]))
    }));
    let k5 = acceleration(each!(i => {
        h2.fma(k4[i].fma(1.0 / 7.0, k3[i].fma(-1.0 / 14.0, k2[i] * (3.0 / 7.0))), hv[i] + y[i])
    }));
    Phase {
        y: each!(i => {
            h2.fma(k4[i].fma(8.0 / 90.0, k3[i].fma(6.0 / 90.0, k2[i].fma(24.0 / 90.0, k1[i] * (7.0 / 90.0)))), hv[i])
        }),
        v: each!(i => h * (k1[i] + k5[i]).fma(7.0 / 90.0, (k2[i] + k4[i]).fma(32.0 / 90.0, k3[i] * (12.0 / 90.0)))),
    }
}

/// A coordinate within one step, as a polynomial in x, which runs from 0 to 1 over the step.
#[derive(Clone, Copy)]
pub(super) struct Quintic<F> {
    /// The coefficients, the constant first.
    c: [F; 6],
    /// The step's length.
    h: F,
}

/// The quintic that matches y, y′ and y″ at both ends of a step. `before` and `after` are y″ there.
#[inline(always)]
pub(super) fn quintic<F: Real>(start: Phase<F>, moved: Phase<F>, before: F, after: F, h: F) -> Quintic<F> {
    let half_h2 = h * h * 0.5;
    let c1 = h * start.v;
    let c2 = half_h2 * before;
    // The start fixes the first three terms. These are what they leave of the end's value, slope and curvature.
    let r0 = moved.y - c1 - c2;
    let r1 = c2.fma(-2.0, h * moved.v);
    let r2 = half_h2 * (after - before);
    let c3 = r0.fma(10.0, r1.fma(-4.0, r2));
    let c5 = r0.fma(6.0, r1.fma(-3.0, r2));
    Quintic { c: [start.y, c1, c2, c3, r0 - c3 - c5, c5], h }
}

impl<F: Real> Quintic<F> {
    /// y.
    #[inline(always)]
    pub(super) fn value_at(&self, x: F) -> F {
        let c = &self.c;
        c[5].fma(x, c[4]).fma(x, c[3]).fma(x, c[2]).fma(x, c[1]).fma(x, c[0])
    }

    /// dy/dx.
    #[inline(always)]
    pub(super) fn slope_at(&self, x: F) -> F {
        let c = &self.c;
        (c[5] * 5.0).fma(x, c[4] * 4.0).fma(x, c[3] * 3.0).fma(x, c[2] * 2.0).fma(x, c[1])
    }

    /// y′. In a step of no length it is finite but means nothing.
    #[inline(always)]
    pub(super) fn rate_at(&self, x: F) -> F {
        self.slope_at(x) * self.h.when(self.h.abs().greater(TINY), 1.0).recip()
    }
}
