//! Random members of the family of custom spacetimes, against Hamilton's equations of their full inverse metrics.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, DVec4};
use gullstrand::render::Fate;
use gullstrand::{Backend, Renderer, Scene};
use num_complex::Complex64 as C;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::hamilton::{self, Equations, State};
use super::metric::{self, Inverse};
use super::{renderer, scene};
use crate::support::assert_near;

on_every_backend!(random_members_follow_hamiltons_equations, the_far_side_of_a_wormhole_has_its_gas);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    BlackHole,
    Wormhole,
    Star,
}

/// A member with a Hayward core `l`, a charge `q`, a stretched radial direction `c` and a bounce `w`.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    kind: Kind,
    is_kerr: bool,
    spin: f64,
    l: f64,
    q: f64,
    c: f64,
    w: f64,
}

impl Member {
    pub fn random(kind: Kind, is_kerr: bool, random: &mut ChaCha8Rng) -> Self {
        let (l, w) = match kind {
            Kind::BlackHole => (0.0..0.3, random.random_range(0.0..1.0)),
            Kind::Wormhole => (0.0..1.0, random.random_range(2.2..4.0)),
            Kind::Star => (0.8..1.2, 0.0),
        };
        let [spin, l, q, c] = [-0.6..0.6, l, 0.0..0.3, -0.5..2.0].map(|range| random.random_range(range));
        Self { kind, is_kerr, spin, l, q, c, w }
    }

    pub fn scene(self, words: &str) -> Scene {
        let Self { spin, l, q, c, w, .. } = self;
        let rotation = if self.is_kerr { "kerr" } else { "lense-thirring" };
        scene(&format!(
            "{words} spin={spin} metric.rotation={rotation} param.l={l} param.q={q} param.c={c} param.w={w} \
             metric.f=1-2*R^2/(R^3+2*l^2)+q^2*R^2/(R^4+1) metric.g=f*(1+c*R^2/(R^4+1)) metric.areal_radius=sqrt(r^2+w^2)"
        ))
    }

    pub fn radius(self, r: f64) -> f64 {
        r.hypot(self.w)
    }

    /// The crossings of the equator, and the end, of the ray at a point.
    fn follow(self, scene: &Scene, point: [f64; 2]) -> (Vec<State>, State) {
        let equations = Equations {
            spacetime: self,
            integrands: &|_| DVec4::ZERO,
            tolerance: 1e-11,
            longest_step: &|r| 0.2 * self.radius(r),
            captured_momentum: 3e4,
        };
        let mut camera = scene.camera.clone();
        camera.radius = (camera.radius.powi(2) - self.w.powi(2)).sqrt();
        let mut crossings = Vec::new();
        let end = equations.follow(hamilton::arrival_in(self, &camera, point), |start, h, end| {
            if start.x.z.cos() * end.x.z.cos() < 0.0 {
                crossings.push(equations.on_equator(start, h));
            }
            // Coming in from infinity, t has lost its last digits. Only its differences are compared.
            if start.x.y > 1e3 && end.x.y <= 1e3 {
                end.x.x = 0.0;
            }
        });
        (crossings, end)
    }
}

impl Inverse for Member {
    fn inverse(self, r: C, theta: C) -> [[C; 4]; 4] {
        let o = C::from(0.0);
        let r2 = r * r + self.w * self.w;
        let bump = r2 / (r2 * r2 + 1.0);
        let lack = 2.0 * r2 / (r2 * r2.sqrt() + 2.0 * self.l * self.l) - self.q * self.q * bump;
        let f = 1.0 - lack;
        let g_over_f = 1.0 + self.c * bump;
        let sin2 = theta.sin().powu(2);
        let a = self.spin;
        let [t_t, t_phi, r_r, theta_theta, phi_phi] = if self.is_kerr {
            let delta = r2 * f + a * a;
            let sigma = r2 + a * a * (1.0 - sin2);
            let t_t = (a * a * delta * sin2 - (r2 + a * a).powu(2)) / delta;
            [t_t, -a * r2 * lack / delta, delta * g_over_f, 1.0.into(), 1.0 / sin2 - a * a / delta]
                .map(|part| part / sigma)
        } else {
            let omega = a * lack / r2;
            [-1.0 / f, -omega / f, f * g_over_f, 1.0 / r2, 1.0 / (r2 * sin2) - omega * omega / f]
        };
        [[t_t, o, o, t_phi], [o, r_r, o, o], [o, o, theta_theta, o], [t_phi, o, o, phi_phi]]
    }
}

fn compare(backend: Backend, renderer: &Renderer, member: Member, scene: &Scene, points: &[[f64; 2]]) {
    let allowed = if backend == Backend::F64 { 2e-7 } else { 2e-4 };
    let isco = (member.kind == Kind::BlackHole).then(|| metric::isco(member));
    if let Some(isco) = isco {
        assert_near(scene.isco().unwrap(), member.radius(isco), 1e-5, format_args!("ISCO of {member:?}"));
    }
    for (got, point) in renderer.trace(scene, points).unwrap().iter().zip(points) {
        let name = format!("{member:?} at {point:?}, {} camera", scene.camera.kind);
        let (mut crossings, end) = member.follow(scene, *point);
        let fate = match end.x.y {
            r if r > hamilton::FAR => Fate::Escaped,
            r if r < -hamilton::FAR => Fate::Through,
            _ => Fate::Captured,
        };
        assert_eq!(got.fate, fate, "{name}");
        if let Some(sky) = got.sky {
            let (sin, cos) = end.x.z.sin_cos();
            let want = DVec3::new(sin * end.x.w.cos(), sin * end.x.w.sin(), cos);
            assert_near(want.distance(sky.into()), 0.0, 3.0 * allowed, format_args!("sky of {name}"));
        }
        // φ and t diverge on a horizon.
        let nearest = 1.05 * scene.horizon().unwrap_or(0.0);
        crossings.retain(|at| at.x.y > 0.0 && member.radius(at.x.y) > nearest);
        assert!(got.crossing_count >= crossings.len(), "{name}");
        let mut lateness = scene.is_near().then_some(0.0);
        for (n, (got, at)) in got.crossings.iter().zip(crossings).enumerate() {
            let radius = member.radius(at.x.y);
            assert_near(
                1.0 / got.r,
                1.0 / radius,
                allowed * radius.powi(-2).max(1.0),
                format_args!("1/r{n} of {name}"),
            );
            assert_near((got.phi - at.x.w + PI).rem_euclid(TAU), PI, 3.0 * allowed, format_args!("φ{n} of {name}"));
            if radius < 30.0 {
                let late = got.t - at.x.x;
                assert_near(late, *lateness.get_or_insert(late), 100.0 * allowed, format_args!("t{n} of {name}"));
            }
            if let Some(isco) = isco.or((radius > 10.0).then_some(0.0)) {
                // The independent ISCO is the place of a minimum, and so has half the digits.
                let allowed = 3.0 * allowed + if at.x.y < isco { 1e-6 } else { 0.0 };
                assert_near(got.g, hamilton::redshift(member, isco, at), allowed, format_args!("g{n} of {name}"));
            }
        }
    }
}

fn random_members_follow_hamiltons_equations(backend: Backend) {
    let renderer = renderer(backend);
    let mut random = ChaCha8Rng::seed_from_u64(15);
    let kinds = [
        (Kind::BlackHole, false),
        (Kind::BlackHole, true),
        (Kind::Wormhole, false),
        (Kind::Wormhole, true),
        (Kind::Star, false),
    ];
    let cameras = ["distant", "distant", "hover radius=7 projection=fisheye", "rain radius=5 projection=fisheye"];
    for ((kind, is_kerr), camera) in kinds.into_iter().flat_map(|kind| cameras.map(|camera| (kind, camera))) {
        let member = Member::random(kind, is_kerr, &mut random);
        let scene = member.scene(&format!("shadow camera={camera} i={}", random.random_range(20.0..160.0)));
        // These lie well inside and outside the edge, where a ray is not too sensitive to compare.
        let distances =
            if scene.is_near() { [5.0, 12.0, 20.0, 75.0, 110.0, 170.0] } else { [0.4, 1.5, 2.8, 7.0, 9.0, 25.0] };
        let points =
            distances.repeat(2).into_iter().map(|distance| DVec2::from_angle(random.random_range(0.0..TAU)) * distance);
        compare(backend, &renderer, member, &scene, &points.map(|point| point.to_array()).collect::<Vec<_>>());
    }
}

/// Gas that hovers has g = α/(E − ωL), and the profile and the mode are those of the manual.
fn the_far_side_of_a_wormhole_has_its_gas(backend: Backend) {
    let mut random = ChaCha8Rng::seed_from_u64(16);
    for is_kerr in [false, true] {
        let member = Member::random(Kind::Wormhole, is_kerr, &mut random);
        let scene = member.scene(
            "rings i=65 fov=7 size=4 samples=1 gas.motion=fixed gas.speed=0 rings.mu=5 rings.sigma=3 \
             rings.mode1_amplitude=0.8 source.far_side=true",
        );
        let image = renderer(backend).image(&scene).unwrap();
        let mut from_far_side = 0;
        for (index, got) in image.data().iter().enumerate() {
            let point = [(index % 4) as f64 - 1.5, (index / 4) as f64 - 1.5].map(|place| 1.75 * place);
            let (crossings, _) = member.follow(&scene, point);
            from_far_side += crossings.iter().filter(|at| at.x.y < 0.0).count();
            let light = |at: &State| {
                let inverse = metric::matrix(member, at.x);
                let g = (-inverse.x_axis.x).sqrt() / inverse.x_axis.dot(at.p);
                let offset = member.radius(at.x.y) - 5.0;
                g.powi(3) * (-0.5 * (offset / 3.0).asinh().powi(2) + 0.8 * at.x.w.cos()).exp() / offset.hypot(3.0)
            };
            let want: f64 = crossings.iter().take(3).map(light).sum();
            assert_near(f64::from(*got), want, 1e-3 * want + 1e-7, format_args!("{member:?} at {point:?}"));
        }
        assert!(from_far_side > 5);
    }
}
