//! An independent ray tracer: Hamilton's equations of the full inverse metric, with no separation and no Carter
//! constant. It shares no code or method with the library.

use glam::{DMat4, DVec3, DVec4};
use gullstrand::Scene;
use gullstrand::scene::CameraKind;
use gullstrand::spacetime::{Spacetime, SpacetimeKind};
use num_complex::Complex64 as C;

const FAR: f64 = 1e11;

/// g^μν in (t, r, θ, φ). Complex arguments give exact derivatives.
fn inverse(spacetime: Spacetime, r: C, theta: C) -> [[C; 4]; 4] {
    let (j, o, one, sin2) = (spacetime.spin, C::from(0.0), C::from(1.0), theta.sin().powu(2));
    if spacetime.kind == SpacetimeKind::Pglt {
        let (v, w) = ((2.0 / r).sqrt(), 2.0 * j / r.powu(3));
        return [
            [-one, v, o, -w],
            [v, 1.0 - 2.0 / r, o, v * w],
            [o, o, 1.0 / (r * r), o],
            [-w, v * w, o, 1.0 / (r * r * sin2) - w * w],
        ];
    }
    let (delta, sigma) = (r * r - 2.0 * r + j * j, r * r + j * j * (1.0 - sin2));
    let (tt, tp) =
        (-((r * r + j * j).powu(2) - j * j * delta * sin2) / (sigma * delta), -2.0 * j * r / (sigma * delta));
    [
        [tt, o, o, tp],
        [o, delta / sigma, o, o],
        [o, o, 1.0 / sigma, o],
        [tp, o, o, (delta - j * j * sin2) / (sigma * delta * sin2)],
    ]
}

fn matrix(spacetime: Spacetime, x: DVec4) -> DMat4 {
    DMat4::from_cols_array_2d(&inverse(spacetime, x.y.into(), x.z.into()).map(|row| row.map(|entry| entry.re)))
}

/// The covector with these t, θ and φ parts and this norm that moves outwards (`sign` 1) or inwards (−1).
fn completed(g: DMat4, p: DVec4, norm: f64, sign: f64) -> DVec4 {
    let (a, b, c) = (g.y_axis.y, g.y_axis.dot(p), p.dot(g * p) - norm);
    let root = sign * (b * b - a * c).max(0.0).sqrt();
    p.with_y(if b * sign < 0.0 { (root - b) / a } else { -c / (b + root) })
}

/// Position and momentum.
type State = [DVec4; 2];

/// The rates of a ray that is followed backwards.
fn rates(spacetime: Spacetime, [x, p]: State) -> State {
    const STEP: f64 = 1e-30;
    let slope = |r: C, theta: C| {
        let g = inverse(spacetime, r, theta);
        (0..16).map(|k| g[k / 4][k % 4].im * p[k / 4] * p[k % 4]).sum::<f64>() / (2.0 * STEP)
    };
    let force = DVec4::new(0.0, slope(C::new(x.y, STEP), x.z.into()), slope(x.y.into(), C::new(x.z, STEP)), 0.0);
    [-(matrix(spacetime, x) * p), force]
}

fn runge_kutta(spacetime: Spacetime, y: State, h: f64) -> State {
    let along = |k: State, share: f64| [y[0] + k[0] * h * share, y[1] + k[1] * h * share];
    let k1 = rates(spacetime, y);
    let k2 = rates(spacetime, along(k1, 0.5));
    let k3 = rates(spacetime, along(k2, 0.5));
    let k4 = rates(spacetime, along(k3, 1.0));
    along([0, 1].map(|part| k1[part] + 2.0 * (k2[part] + k3[part]) + k4[part]), 1.0 / 6.0)
}

/// The redshift of gas that orbits, or plunges from the innermost stable orbit, at `x`.
fn redshift(spacetime: Spacetime, [x, p]: State) -> f64 {
    let (r, j) = (x.y.max(spacetime.isco()), spacetime.spin);
    let omega = match spacetime.kind {
        SpacetimeKind::Pglt => -j / r.powi(3) + (1.0 / r.powi(3) + 9.0 * j * j / r.powi(6)).sqrt(),
        _ => 1.0 / (r.powf(1.5) + j),
    };
    let velocity = DVec4::new(1.0, 0.0, 0.0, omega);
    let lowered = matrix(spacetime, x.with_y(r)).inverse() * velocity;
    let (mut gas, g) = (lowered / (-lowered.dot(velocity)).sqrt(), matrix(spacetime, x));
    if x.y < r {
        gas = completed(g, gas.with_y(0.0), -1.0, -1.0);
    }
    -1.0 / p.dot(g * gas)
}

pub struct Ray {
    /// r, φ, t and g.
    pub crossings: Vec<[f64; 4]>,
    pub sky: Option<DVec3>,
}

fn follow(spacetime: Spacetime, mut y: State) -> Ray {
    let (mut ray, mut h) = (Ray { crossings: Vec::new(), sky: None }, 1e-3);
    // On its way back to the horizon, a ray's p_r grows without bound.
    while y[1].y.abs() < 3e4 {
        if y[0].y > 1.5 * FAR {
            let ((sin, cos), phi) = (y[0].z.sin_cos(), y[0].w);
            ray.sky = Some(DVec3::new(sin * phi.cos(), sin * phi.sin(), cos));
            break;
        }
        let (whole, halves) =
            (runge_kutta(spacetime, y, h), runge_kutta(spacetime, runge_kutta(spacetime, y, 0.5 * h), 0.5 * h));
        let error = [0, 1].map(|part| ((whole[part] - halves[part]) / (halves[part].abs() + 1.0)).abs().element_sum());
        let error = if (error[0] + error[1]).is_finite() { error[0] + error[1] } else { 1.0 };
        if error < 1e-11 {
            if y[0].z.cos() * halves[0].z.cos() < 0.0 {
                let mut bounds = [0.0, h];
                for _ in 0..60 {
                    let middle = 0.5 * (bounds[0] + bounds[1]);
                    bounds[usize::from(y[0].z.cos() * runge_kutta(spacetime, y, middle)[0].z.cos() < 0.0)] = middle;
                }
                let at = runge_kutta(spacetime, y, bounds[0]);
                ray.crossings.push([at[0].y, at[0].w, at[0].x, redshift(spacetime, at)]);
            }
            y = [0, 1].map(|part| halves[part] + (halves[part] - whole[part]) / 15.0);
        }
        h = (h * (0.8 * (1e-11 / error).powf(0.2)).clamp(0.2, 2.0)).min(0.2 * y[0].y);
    }
    ray
}

/// The ray at (α, β) of a distant camera, or of a fisheye whose points are angles in degrees.
pub fn trace(scene: &Scene, [alpha, beta]: [f64; 2]) -> Ray {
    let (spacetime, camera, theta) = (scene.spacetime, &scene.camera, scene.camera.inclination.to_radians());
    if camera.kind == CameraKind::Distant {
        let x = DVec4::new(0.0, FAR, theta, 0.0);
        return follow(
            spacetime,
            [x, completed(matrix(spacetime, x), DVec4::new(-1.0, 0.0, beta, -alpha * theta.sin()), 0.0, 1.0)],
        );
    }
    let x = DVec4::new(camera.time, camera.radius, theta, camera.azimuth.to_radians());
    let g = matrix(spacetime, x);
    let observer = match camera.kind {
        CameraKind::Rain => completed(g, -DVec4::X, -1.0, -1.0),
        _ => DVec4::new(-1.0, g.y_axis.x / g.y_axis.y, 0.0, 0.0),
    };
    // Gram and Schmidt make the frame from the observer and dr, dθ and dφ.
    let mut frame: Vec<DVec4> = Vec::new();
    for next in [observer, DVec4::Y, DVec4::Z, DVec4::W] {
        let next = frame.iter().fold(next, |rest, done| rest - *done * next.dot(g * *done) / done.dot(g * *done));
        frame.push(next / next.dot(g * next).abs().sqrt());
    }
    // The camera looks along −r, with +φ to its right and −θ up. The photon comes the other way.
    let angle = alpha.hypot(beta);
    let (sin, cos) = angle.to_radians().sin_cos();
    follow(spacetime, [x, frame[0] + frame[1] * cos + (frame[2] * beta - frame[3] * alpha) * sin / angle])
}
