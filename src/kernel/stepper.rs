//! One step of y″ = f(y), and the curve that joins its ends.

use crate::lanes::{Real, TINY};

/// The nodes and weights of three-point Gauss quadrature over a step, which has the stepper's order.
pub(super) const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];

/// How far y and y′ move in a step of length `h`, by Albrecht's sixth-order Runge–Kutta–Nyström method (1955).
#[inline(always)]
pub(super) fn nystrom<F: Real, const N: usize>(
    y: [F; N],
    v: [F; N],
    h: F,
    acceleration: impl Fn([F; N]) -> [F; N],
) -> ([F; N], [F; N]) {
    macro_rules! each {
        ($i:ident => $value:expr) => {{
            let mut values = y;
            for $i in 0..N {
                values[$i] = $value;
            }
            values
        }};
    }
    let (h2, hv) = (h * h, each!(i => h * v[i]));
    let k1 = acceleration(y);
    let k2 = acceleration(each!(i => h2.fma(k1[i] * (1.0 / 32.0), hv[i].fma(0.25, y[i]))));
    let k3 = acceleration(each!(i => h2.fma(k2[i].fma(1.0 / 6.0, k1[i] * (-1.0 / 24.0)), hv[i].fma(0.5, y[i]))));
    let k4 = acceleration(each!(i => {
        h2.fma(k3[i].fma(1.0 / 16.0, k2[i].fma(1.0 / 8.0, k1[i] * (3.0 / 32.0))), hv[i].fma(0.75, y[i]))
    }));
    let k5 = acceleration(each!(i => {
        h2.fma(k4[i].fma(1.0 / 7.0, k3[i].fma(-1.0 / 14.0, k2[i] * (3.0 / 7.0))), hv[i] + y[i])
    }));
    (
        each!(i => {
            h2.fma(k4[i].fma(8.0 / 90.0, k3[i].fma(6.0 / 90.0, k2[i].fma(24.0 / 90.0, k1[i] * (7.0 / 90.0)))), hv[i])
        }),
        each!(i => h * (k1[i] + k5[i]).fma(7.0 / 90.0, (k2[i] + k4[i]).fma(32.0 / 90.0, k3[i] * (12.0 / 90.0)))),
    )
}

/// The quintic in x, from 0 to 1 over a step, that matches y, y′ and y″ at both ends.
#[derive(Clone, Copy)]
pub(super) struct Curve<F> {
    c: [F; 6],
    h: F,
}

impl<F: Real> Curve<F> {
    /// From y and y′ at the start, how far they move, and y″ at both ends.
    #[inline(always)]
    pub(super) fn new([y, v]: [F; 2], [dy, dv]: [F; 2], [a0, a1]: [F; 2], h: F) -> Self {
        let half_h2 = h * h * 0.5;
        let (c1, c2) = (h * v, half_h2 * a0);
        let (r0, r1, r2) = (dy - c1 - c2, c2.fma(-2.0, h * dv), half_h2 * (a1 - a0));
        let c3 = r0.fma(10.0, r1.fma(-4.0, r2));
        let c5 = r0.fma(6.0, r1.fma(-3.0, r2));
        Self { c: [y, c1, c2, c3, r0 - c3 - c5, c5], h }
    }

    #[inline(always)]
    pub(super) fn value(&self, x: F) -> F {
        let c = &self.c;
        c[5].fma(x, c[4]).fma(x, c[3]).fma(x, c[2]).fma(x, c[1]).fma(x, c[0])
    }

    /// dy/dx.
    #[inline(always)]
    pub(super) fn slope(&self, x: F) -> F {
        let c = &self.c;
        (c[5] * 5.0).fma(x, c[4] * 4.0).fma(x, c[3] * 3.0).fma(x, c[2] * 2.0).fma(x, c[1])
    }

    /// y′, which is of no use in a step of no length.
    #[inline(always)]
    pub(super) fn rate(&self, x: F) -> F {
        self.slope(x) * self.h.when(self.h.abs().greater(TINY), 1.0).recip()
    }
}
