//! An independent ray tracer: Hamilton's equations of the full inverse metric, with no separation and no Carter
//! constant. It shares no code or method with the library.

use glam::{DVec3, DVec4};
use gullstrand::Scene;
use gullstrand::scene::{Camera, CameraKind};
use gullstrand::spacetime::SpacetimeKind;
use num_complex::Complex64 as C;

use super::metric::{self, Inverse, completed, matrix};

/// The radius of a distant camera.
pub const FAR: f64 = 1e11;

/// Coming in from [`FAR`], t loses its last digits. It is set afresh at this radius, from its asymptotic form.
const CLOCK_RADIUS: f64 = 2e4;

/// A photon's position and momentum, and up to four integrals along its path.
#[derive(Clone, Copy)]
pub struct State {
    pub x: DVec4,
    pub p: DVec4,
    pub sums: DVec4,
}

impl State {
    fn parts(self) -> [DVec4; 3] {
        [self.x, self.p, self.sums]
    }

    fn plus(self, other: Self, factor: f64) -> Self {
        Self { x: self.x + other.x * factor, p: self.p + other.p * factor, sums: self.sums + other.sums * factor }
    }
}

/// The equations of a ray that is followed backwards.
pub struct Equations<'a, G> {
    pub spacetime: G,
    /// The rates of [`State::sums`] with the affine parameter.
    pub integrands: &'a dyn Fn(State) -> DVec4,
    /// The error allowed in one step.
    pub tolerance: f64,
    /// The longest step at a radius.
    pub longest_step: &'a dyn Fn(f64) -> f64,
    /// On its way back to the horizon a ray's p_r grows without bound. It counts as captured at this size.
    pub captured_momentum: f64,
}

impl<G: Inverse> Equations<'_, G> {
    fn rates(&self, state: State) -> State {
        const STEP: f64 = 1e-30;
        let State { x, p, .. } = state;
        let slope = |r: C, theta: C| {
            let g = self.spacetime.inverse(r, theta);
            (0..16).map(|k| g[k / 4][k % 4].im * p[k / 4] * p[k % 4]).sum::<f64>() / (2.0 * STEP)
        };
        let force = DVec4::new(0.0, slope(C::new(x.y, STEP), x.z.into()), slope(x.y.into(), C::new(x.z, STEP)), 0.0);
        State { x: -(matrix(self.spacetime, x) * p), p: force, sums: (self.integrands)(state) }
    }

    fn runge_kutta(&self, state: State, h: f64) -> State {
        let k1 = self.rates(state);
        let k2 = self.rates(state.plus(k1, 0.5 * h));
        let k3 = self.rates(state.plus(k2, 0.5 * h));
        let k4 = self.rates(state.plus(k3, h));
        state.plus(k1.plus(k2, 2.0).plus(k3, 2.0).plus(k4, 1.0), h / 6.0)
    }

    /// Follows a ray to the horizon, or beyond [`FAR`] on either side of a throat. Before each step, `visit` gets its start and its length, and
    /// may change its end.
    pub fn follow(&self, mut state: State, mut visit: impl FnMut(State, f64, &mut State)) -> State {
        let mut h = 1e-3;
        while state.p.y.abs() < self.captured_momentum && state.x.y.abs() < 1.5 * FAR {
            let whole = self.runge_kutta(state, h);
            let halves = self.runge_kutta(self.runge_kutta(state, 0.5 * h), 0.5 * h);
            let gap = halves.plus(whole, -1.0);
            let errors = gap.parts().into_iter().zip(halves.parts()).map(|(gap, size)| gap.abs() / (size.abs() + 1.0));
            let error = errors.sum::<DVec4>().element_sum();
            let error = if error.is_finite() { error } else { 1.0 };
            if error < self.tolerance {
                let mut end = halves.plus(gap, 1.0 / 15.0);
                visit(state, h, &mut end);
                state = end;
            }
            h *= (0.8 * (self.tolerance / error).powf(0.2)).clamp(0.2, 2.0);
            h = h.min((self.longest_step)(state.x.y));
        }
        state
    }

    /// Where a step of length `h` meets the equator, by bisection.
    pub fn on_equator(&self, start: State, h: f64) -> State {
        let mut before = 0.0;
        let mut after = h;
        for _ in 0..60 {
            let middle = 0.5 * (before + after);
            if start.x.z.cos() * self.runge_kutta(start, middle).x.z.cos() < 0.0 {
                after = middle;
            } else {
                before = middle;
            }
        }
        self.runge_kutta(start, before)
    }
}

/// The photon of unit observed energy at (α, β) of a distant camera, or of a fisheye whose points are angles in
/// degrees.
pub fn arrival(scene: &Scene, point: [f64; 2]) -> State {
    arrival_in(scene.spacetime, &scene.camera, point)
}

/// The same in any spacetime, with the camera's radius in its own coordinate.
pub fn arrival_in(spacetime: impl Inverse, camera: &Camera, [alpha, beta]: [f64; 2]) -> State {
    let theta = camera.inclination.to_radians();
    if camera.kind == CameraKind::Distant {
        let x = DVec4::new(0.0, FAR, theta, camera.azimuth.to_radians());
        let p = completed(matrix(spacetime, x), DVec4::new(-1.0, 0.0, beta, -alpha * theta.sin()), 0.0, 1.0);
        return State { x, p, sums: DVec4::ZERO };
    }
    let x = DVec4::new(camera.time, camera.radius, theta, camera.azimuth.to_radians());
    let g = matrix(spacetime, x);
    let observer = match camera.kind {
        CameraKind::Rain => completed(g, -DVec4::X, -1.0, -1.0),
        _ => metric::circling(g, 0.0),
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
    let p = frame[0] + frame[1] * cos + (frame[2] * beta - frame[3] * alpha) * sin / angle;
    State { x, p, sums: DVec4::ZERO }
}

/// t at a large radius of the photon that reaches a distant camera at (α, β). The camera's time is the limit of
/// t − r* in the static chart, which a ray of impact parameter b falls short of by (b² − a² sin²i)/2r.
fn time_far_out(scene: &Scene, [alpha, beta]: [f64; 2], r: f64) -> f64 {
    let a = match scene.spacetime.kind {
        SpacetimeKind::Pglt => 0.0,
        SpacetimeKind::Kerr => scene.spacetime.spin,
        other => panic!("write the constant a of {other} here"),
    };
    let shortfall =
        (alpha * alpha + beta * beta - (a * scene.camera.inclination.to_radians().sin()).powi(2)) / (2.0 * r);
    scene.camera.time + r + 2.0 * (0.5 * r - 1.0).ln() - shortfall + metric::chart_shift(scene.spacetime, r).t
}

/// The redshift of gas that orbits, or plunges from the innermost stable orbit.
pub fn redshift(spacetime: impl Inverse, isco: f64, State { x, p, .. }: State) -> f64 {
    let g = matrix(spacetime, x);
    let mut gas = metric::circular_orbit(spacetime, x.y.max(isco));
    if x.y < isco {
        gas = completed(g, gas.with_y(0.0), -1.0, -1.0);
    }
    -1.0 / p.dot(g * gas)
}

pub struct Ray {
    /// r, φ, t and g, in the spacetime's own chart.
    pub crossings: Vec<[f64; 4]>,
    pub sky: Option<DVec3>,
}

/// The ray that ends in [`arrival`].
pub fn trace(scene: &Scene, point: [f64; 2]) -> Ray {
    let spacetime = scene.spacetime;
    let isco = metric::isco(spacetime);
    let equations = Equations {
        spacetime,
        integrands: &|_| DVec4::ZERO,
        tolerance: 1e-11,
        longest_step: &|r| 0.2 * r,
        captured_momentum: 3e4,
    };
    let mut crossings = Vec::new();
    let end = equations.follow(arrival(scene, point), |start, h, end| {
        if start.x.z.cos() * end.x.z.cos() < 0.0 {
            let at = equations.on_equator(start, h);
            crossings.push([at.x.y, at.x.w, at.x.x, redshift(spacetime, isco, at)]);
        }
        if !scene.is_near() && start.x.y > CLOCK_RADIUS && end.x.y <= CLOCK_RADIUS {
            end.x.x = time_far_out(scene, point, end.x.y);
        }
    });
    let (sin, cos) = end.x.z.sin_cos();
    let sky = (end.x.y > FAR).then(|| DVec3::new(sin * end.x.w.cos(), sin * end.x.w.sin(), cos));
    Ray { crossings, sky }
}
