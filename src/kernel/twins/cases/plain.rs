//! The functions that depend on no scene.

use super::{Case, FORMULA, Group, pair};
use crate::kernel::gathered::nothing_gathered;
use crate::kernel::stepper::{Phase, Quintic};
use crate::kernel::twins::Lanes;
use crate::kernel::twins::inputs::Input;
use crate::kernel::twins::numbers::Numbers;
use crate::kernel::{color, polar, stepper};
use crate::lanes::Real;
use crate::spacetime::Metric;

/// The WGSL has this as `quintic(Phase(a, b), Phase(c, u), b, a, c + 0.1)`.
fn some_curve(Input { a, b, c, u, .. }: Input) -> Quintic<Lanes> {
    stepper::quintic(Phase { y: a, v: b }, Phase { y: c, v: u }, b, a, c + 0.1)
}

pub(super) fn all<M: Metric>() -> Vec<Case<M>> {
    cases! { |k, input: Input { a, b, c, u, h, point, mut fresh, mut ray, .. }|
        Plain {
            square, FORMULA: "put(square(a));" => a.square();
            perp_dot, FORMULA: "put(perp_dot(vec2f(a, b), vec2f(c, u)));" => pair(a, b).perp_dot(pair(c, u));
            safe_sqrt, FORMULA: "put(safe_sqrt(a - 0.3));" => (a - 0.3).safe_sqrt();
            rough_rsqrt, FORMULA: "put(rough_rsqrt(a * 100.0));" => (a * 100.0).rough_rsqrt();
            // Dividing by a root of the value makes the smallest count as much as the largest.
            bounded_exp, FORMULA: "put(sqrt(sqrt(sqrt(sqrt(bounded_exp(a * 200.0 - 100.0))))));"
                => (a * 200.0 - 100.0).exp().sqrt().sqrt().sqrt().sqrt();
            ln, FORMULA: "put(ln(a * 3.0)); put(ln(b * 1e-15));" => [(a * 3.0).ln(), (b * 1e-15).ln()];
            safe_ln, FORMULA: "put(safe_ln(a - 0.5)); put(safe_ln(a * 0.0));"
                => [(a - 0.5).safe_ln(), (a * 0.0).safe_ln()];
            sin_cos, FORMULA: "let s = sin_cos(a * 60.0 - 30.0); put(s.sin); put(s.cos);"
                => (a * 60.0 - 30.0).sin_cos();
            angle_of, FORMULA: "put(angle_of(a - 0.5, b - 0.5)); put(angle_of(a * 0.0, b * 0.0));"
                => [(a - 0.5).atan2(b - 0.5), (a * 0.0).atan2(b * 0.0)];
            hash, FORMULA: "put(hash(floor(a * 16777216.0), 77u));" => (a * 16_777_216.0).floor().hash(77);
            blackbody, FORMULA: "put3(blackbody(a * a * 3e4));" => color::blackbody(a * a * 3e4);
            quintic, FORMULA: "put_curve(quintic(Phase(a, b), Phase(c, u), b, a, c + 0.1));" => some_curve(input);
            value_at, FORMULA: "put(value_at(quintic(Phase(a, b), Phase(c, u), b, a, c + 0.1), b));"
                => some_curve(input).value_at(b);
            slope_at, FORMULA: "put(slope_at(quintic(Phase(a, b), Phase(c, u), b, a, c + 0.1), b));"
                => some_curve(input).slope_at(b);
            rate_at, FORMULA: "put(rate_at(quintic(Phase(a, b), Phase(c, u), b, a, c + 0.1), b));
                               put(rate_at(quintic(Phase(a, b), Phase(c, u), b, a, c * 0.0), b));" => {
                let still = stepper::quintic(Phase { y: a, v: b }, Phase { y: c, v: u }, b, a, c * 0.0);
                [some_curve(input).rate_at(b), still.rate_at(b)]
            };
            gauss_transform, FORMULA: "let s = gauss_transform(Swing(a - 0.5, b, c, u));
                                       put4(vec4f(s.x, s.s, s.p, s.q));" => {
                let polar::Swing { x, s, p, q } = polar::gauss_transform(polar::Swing { x: a - 0.5, s: b, p: c, q: u });
                [x, s, p, q]
            };
            nothing_gathered, FORMULA: "put_gathered(nothing_gathered());" => nothing_gathered(a);
        }
    }
}
