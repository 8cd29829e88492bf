//! The transfer of polarised light through uniform slabs, from the camera backwards. It is exact at any depth.
//!
//! Light is the matrix H = I + Qσ₁ + Uσ₂ + Vσ₃, with Pauli's σ. A slab with the optical depths α and the Faraday depths ρ
//! takes H to J H J†, where its Jones matrix is J = exp(−½[α_I + (α + iρ)·σ]). By Kirchhoff's law it emits what it does not
//! let through of an opaque slab's light, which is 1 − J J† times that. A ray keeps the product of the J that it has passed.

use super::gathered::escaping_share;
use crate::lanes::Real;

/// A slab's depths are held to this, so that their fourth powers stay within `f32`. It is then wholly opaque, or has
/// turned the light by an angle that no number of digits would predict.
pub(super) const DEEPEST: f64 = 1e6;

/// A complex number, as its real and its imaginary part.
type Complex<F> = [F; 2];

/// A Jones matrix, by rows.
pub(super) type Jones<F> = [[Complex<F>; 2]; 2];

/// A uniform slab, in the camera's Q, U and V.
pub(super) struct Slab<F> {
    /// α_I, which must be above the size of `absorption`.
    pub depth: F,
    /// α and ρ.
    pub absorption: [F; 3],
    pub faraday: [F; 3],
}

/// What a slab does to light that comes from behind, and its own I, Q, U and V as shares of an opaque slab's intensity.
pub(super) struct Passage<F> {
    pub jones: Jones<F>,
    pub emitted: [F; 4],
}

#[inline(always)]
pub(super) fn times<F: Real>([a, b]: Complex<F>, [c, d]: Complex<F>) -> Complex<F> {
    [a.fma(c, -b * d), a.fma(d, b * c)]
}

/// The product of a row and a column.
#[inline(always)]
pub(super) fn row_times<F: Real>(row: [Complex<F>; 2], first: Complex<F>, second: Complex<F>) -> Complex<F> {
    let [a, b] = times(row[0], first);
    let [c, d] = times(row[1], second);
    [a + c, b + d]
}

#[inline(always)]
pub(super) fn conjugate<F: Real>([re, im]: Complex<F>) -> Complex<F> {
    [re, -im]
}

#[inline(always)]
fn dot<F: Real>(a: [F; 3], b: [F; 3]) -> F {
    a[0].fma(b[0], a[1].fma(b[1], a[2] * b[2]))
}

/// The passage through a slab. With λ² = (α + iρ)², J = c + w·σ, where c = e^(−α_I/2) cosh ½λ and
/// w = −e^(−α_I/2) (α + iρ) sinh(½λ)/λ.
#[inline(always)]
pub(super) fn passage<F: Real>(slab: &Slab<F>) -> Passage<F> {
    let Slab { depth, absorption: alpha, faraday: rho } = *slab;
    // Below this |λ|², sinh(½λ)/λ is ½ to round-off.
    let small = if F::DOUBLE { 1e-14 } else { 1e-6 };
    // The larger part of λ comes from a root that has no cancellation, and the smaller from their product α·ρ.
    let excess = dot(alpha, alpha) - dot(rho, rho);
    let product = dot(alpha, rho);
    let size = excess.fma(excess, product.square() * 4.0).sqrt();
    let larger = ((size + excess.abs()) * 0.5).sqrt();
    let smaller = (product / larger.max(small * small)).abs().min(larger);
    let absorbs_more = excess.greater(0.0);
    let real = larger.when(absorbs_more, smaller).min(depth);
    let turn = smaller.when(absorbs_more, larger);
    let imaginary = (-turn).when(product.less(0.0), turn);

    // The hyperbolic functions are taken with the damping, so that they never overflow.
    let growing = ((real - depth) * 0.5).exp();
    let falling = (-real).exp();
    let sinh = growing * real * escaping_share(real, falling) * 0.5;
    let cosh = growing - sinh;
    let (sin, cos) = (imaginary * 0.5).sin_cos();
    let c = [cosh * cos, sinh * sin];
    let over_size = size.max(small).recip();
    let [re, im] = times([sinh * cos, cosh * sin], [-real * over_size, imaginary * over_size]);
    let is_small = size.less(small);
    let factor = [(cosh * -0.5).when(is_small, re), im.when(!is_small, 0.0)];
    let [w_q, w_u, w_v] =
        [times(factor, [alpha[0], rho[0]]), times(factor, [alpha[1], rho[1]]), times(factor, [alpha[2], rho[2]])];

    // The vector of J J† is 2 Re(c* w) + 2 Re w × Im w. Every term of it goes as α, so none cancels in a thin slab.
    let q = c[0].fma(w_q[0], c[1].fma(w_q[1], w_u[0].fma(w_v[1], -w_v[0] * w_u[1]))) * -2.0;
    let u = c[0].fma(w_u[0], c[1].fma(w_u[1], w_v[0].fma(w_q[1], -w_q[0] * w_v[1]))) * -2.0;
    let v = c[0].fma(w_v[0], c[1].fma(w_v[1], w_q[0].fma(w_u[1], -w_u[0] * w_q[1]))) * -2.0;
    // Its determinant is e^(−2α_I), which gives its scalar without cancellation too.
    let polarised = dot([q, u, v], [q, u, v]);
    let determinant = (depth * -2.0).exp();
    let lost = (depth * 2.0).fma(escaping_share(depth * 2.0, determinant), -polarised);
    Passage {
        jones: [
            [[c[0] + w_v[0], c[1] + w_v[1]], [w_q[0] + w_u[1], w_q[1] - w_u[0]]],
            [[w_q[0] - w_u[1], w_q[1] + w_u[0]], [c[0] - w_v[0], c[1] - w_v[1]]],
        ],
        emitted: [lost / ((determinant + polarised).sqrt() + 1.0), q, u, v],
    }
}

/// I, Q, U and V of light that has gone through `jones`.
#[inline(always)]
pub(super) fn seen_through<F: Real>(jones: &Jones<F>, [i, q, u, v]: [F; 4]) -> [F; 4] {
    let zero = i.splat(0.0);
    let [top, bottom] = *jones;
    let upper = [row_times(top, [i + v, zero], [q, u]), row_times(top, [q, -u], [i - v, zero])];
    let lower = [row_times(bottom, [i + v, zero], [q, u]), row_times(bottom, [q, -u], [i - v, zero])];
    let [right, _] = row_times(upper, conjugate(top[0]), conjugate(top[1]));
    let [left, _] = row_times(lower, conjugate(bottom[0]), conjugate(bottom[1]));
    let [q, u] = row_times(lower, conjugate(top[0]), conjugate(top[1]));
    [(right + left) * 0.5, q, u, (right - left) * 0.5]
}

/// Takes a ray back through a slab. `ahead` is the Jones matrix of all that lies between the slab and the camera, and
/// takes in the slab's own. This gives the slab's light at the camera, and then the share of unpolarised light from behind
/// that gets there.
#[inline(never)]
pub(super) fn pass_slab<F: Real>(ahead: &mut Jones<F>, slab: &Slab<F>) -> ([F; 4], F) {
    vectorized!(slab.depth, {
        let Passage { jones: [top, bottom], emitted } = passage(slab);
        let light = seen_through(ahead, emitted);
        let mut through = slab.depth.splat(0.0);
        for row in ahead {
            *row = [row_times(*row, top[0], bottom[0]), row_times(*row, top[1], bottom[1])];
            for [re, im] in *row {
                through = re.fma(re, im.fma(im, through));
            }
        }
        (light, through * 0.5)
    })
}

#[cfg(test)]
mod tests {
    use glam::{DMat4, DVec4};

    use super::*;
    use crate::lanes::with_lanes;

    /// The Mueller matrix exp(−K) − 1 of the equation of transfer, by a short series that is squared many times.
    fn change(Slab { depth, absorption: [aq, au, av], faraday: [rq, ru, rv] }: &Slab<f64>) -> DMat4 {
        const SQUARINGS: i32 = 40;
        let rows = [[*depth, *aq, *au, *av], [*aq, *depth, *rv, -ru], [*au, -rv, *depth, *rq], [*av, *ru, -rq, *depth]];
        let step = DMat4::from_cols_array_2d(&rows).transpose() * -(0.5_f64.powi(SQUARINGS));
        (0..SQUARINGS).fold(step + step * step * 0.5, |change, _| change * change + change * 2.0)
    }

    #[test]
    fn two_slabs_follow_the_equation_of_transfer_at_any_depth() {
        let front = Slab { depth: 0.3, absorption: [-0.1, 0.2, 0.05], faraday: [0.4, 0.1, -2.0] };
        for depth in [0.0, 1e-12, 1e-4, 0.05, 1.0, 30.0, DEEPEST] {
            for faraday in [0.0, 1e-9, 2e-3, 0.7, 40.0, 1e4] {
                let back = Slab {
                    depth,
                    absorption: [0.6, -0.7, 0.1].map(|part| part * depth),
                    faraday: [-0.3, 0.35, 0.9].map(|part| part * faraday),
                };
                let to_camera = change(&front) + DMat4::IDENTITY;
                let light = to_camera * (change(&back) * -DVec4::X);
                let through = (to_camera * (change(&back) + DMat4::IDENTITY)).x_axis.x;
                for (double, allowed) in [(true, 1e-9), (false, 2e-5)] {
                    let (got, got_through) = with_lanes!(double, zero => {
                        let lanes = |slab: &Slab<f64>| Slab {
                            depth: zero.splat(slab.depth),
                            absorption: slab.absorption.map(|part| zero.splat(part)),
                            faraday: slab.faraday.map(|part| zero.splat(part)),
                        };
                        let mut ahead = passage(&lanes(&front)).jones;
                        let (light, through) = pass_slab(&mut ahead, &lanes(&back));
                        (DVec4::from(light.map(|part| part.lane(0))), through.lane(0))
                    });
                    assert!(
                        (got - light).length() <= allowed * light.x,
                        "{got} is not {light} at {depth} and {faraday}"
                    );
                    assert!(
                        (got_through - through).abs() < allowed,
                        "{got_through} is not {through} at {depth} and {faraday}"
                    );
                }
            }
        }
    }
}
