//! The spacetimes as full inverse metrics, and what follows from those alone. Nothing here comes from the library.

use glam::{DMat4, DVec4};
use gullstrand::spacetime::{Spacetime, SpacetimeKind};
use num_complex::Complex64 as C;

pub trait Inverse: Copy {
    /// g^μν in (t, r, θ, φ). Complex arguments give exact derivatives.
    fn inverse(self, r: C, theta: C) -> [[C; 4]; 4];
}

impl Inverse for Spacetime {
    fn inverse(self, r: C, theta: C) -> [[C; 4]; 4] {
        closed_form(self, r, theta)
    }
}

fn closed_form(spacetime: Spacetime, r: C, theta: C) -> [[C; 4]; 4] {
    let j = spacetime.spin;
    let o = C::from(0.0);
    let sin2 = theta.sin().powu(2);
    match spacetime.kind {
        SpacetimeKind::Pglt => {
            let v = (2.0 / r).sqrt();
            let w = 2.0 * j / r.powu(3);
            [
                [C::from(-1.0), v, o, -w],
                [v, 1.0 - 2.0 / r, o, v * w],
                [o, o, 1.0 / (r * r), o],
                [-w, v * w, o, 1.0 / (r * r * sin2) - w * w],
            ]
        }
        SpacetimeKind::Kerr => {
            let delta = r * r - 2.0 * r + j * j;
            let sigma = r * r + j * j * (1.0 - sin2);
            let t_t = -((r * r + j * j).powu(2) - j * j * delta * sin2) / (sigma * delta);
            let t_phi = -2.0 * j * r / (sigma * delta);
            [
                [t_t, o, o, t_phi],
                [o, delta / sigma, o, o],
                [o, o, 1.0 / sigma, o],
                [t_phi, o, o, (delta - j * j * sin2) / (sigma * delta * sin2)],
            ]
        }
        other => panic!("write the inverse metric of {other} here"),
    }
}

/// g^μν at the event `x`.
pub fn matrix(spacetime: impl Inverse, x: DVec4) -> DMat4 {
    DMat4::from_cols_array_2d(&spacetime.inverse(x.y.into(), x.z.into()).map(|row| row.map(|entry| entry.re)))
}

/// The covector with these t, θ and φ parts and this norm that moves outwards (`sign` 1) or inwards (−1).
pub fn completed(g: DMat4, p: DVec4, norm: f64, sign: f64) -> DVec4 {
    // The norm is a quadratic in p_r, which is solved in the form that has no cancellation.
    let a = g.y_axis.y;
    let b = g.y_axis.dot(p);
    let c = p.dot(g * p) - norm;
    let root = sign * (b * b - a * c).max(0.0).sqrt();
    p.with_y(if b * sign < 0.0 { (root - b) / a } else { -c / (b + root) })
}

/// A covector along the velocity of something at a fixed r and θ, which has u_φ = −`ell` u_t. It is not normalised.
pub fn circling(g: DMat4, ell: f64) -> DVec4 {
    let covector = DVec4::new(-1.0, 0.0, 0.0, ell);
    covector.with_y(-g.y_axis.dot(covector) / g.y_axis.y)
}

/// What the spacetime's own t and φ have over those of the static chart, in which g^tr and g^rφ vanish.
pub struct ChartShift {
    pub t: f64,
    pub phi: f64,
}

/// The shift at a radius outside the horizon.
pub fn chart_shift(spacetime: Spacetime, r: f64) -> ChartShift {
    match spacetime.kind {
        SpacetimeKind::Pglt => {}
        SpacetimeKind::Kerr => return ChartShift { t: 0.0, phi: 0.0 },
        other => panic!("write the chart of {other} here"),
    }
    let root = (0.5 * r).sqrt();
    let logarithm = ((root - 1.0) / (root + 1.0)).ln();
    ChartShift {
        t: 4.0 * root + 2.0 * logarithm,
        phi: spacetime.spin * ((2.0 / (3.0 * r) + 1.0) / root + 0.5 * logarithm),
    }
}

/// dφ/dt of the circular orbit in the equator that turns towards +φ. It is the root of ∂_r g_μν u^μ u^ν = 0.
pub fn angular_velocity(spacetime: impl Inverse, r: f64) -> f64 {
    const STEP: f64 = 1e-30;
    let g = spacetime.inverse(C::new(r, STEP), std::f64::consts::FRAC_PI_2.into());
    let lower = matrix(spacetime, equator(r)).inverse();
    let slope = -(lower * DMat4::from_cols_array_2d(&g.map(|row| row.map(|entry| entry.im / STEP))) * lower);
    ((slope.x_axis.w.powi(2) - slope.x_axis.x * slope.w_axis.w).sqrt() - slope.x_axis.w) / slope.w_axis.w
}

fn equator(r: f64) -> DVec4 {
    DVec4::new(0.0, r, std::f64::consts::FRAC_PI_2, 0.0)
}

/// u_μ of that orbit.
pub fn circular_orbit(spacetime: impl Inverse, r: f64) -> DVec4 {
    let velocity = DVec4::new(1.0, 0.0, 0.0, angular_velocity(spacetime, r));
    let lowered = matrix(spacetime, equator(r)).inverse() * velocity;
    lowered / (-lowered.dot(velocity)).sqrt()
}

/// The radius of the innermost stable orbit, found as the outermost minimum of the circular orbits' energy.
pub fn isco(spacetime: impl Inverse) -> f64 {
    const RATIO: f64 = 1.002;
    let energy = |r: f64| -circular_orbit(spacetime, r).x;
    let mut r = 100.0;
    while energy(r / RATIO) < energy(r) {
        r /= RATIO;
    }
    let mut inner = r / RATIO;
    let mut outer = r * RATIO;
    for _ in 0..60 {
        let third = (outer - inner) / 3.0;
        if energy(inner + third) < energy(outer - third) {
            outer -= third;
        } else {
            inner += third;
        }
    }
    inner
}
