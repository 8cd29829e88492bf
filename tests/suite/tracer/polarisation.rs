//! Polarised gas in the equator, against parallel transport with Christoffel symbols and Walker and Penrose's constant.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat4, DVec2, DVec4};
use gullstrand::picture::Stokes;
use gullstrand::scene::Motion;
use gullstrand::{Backend, Image, Scene};
use num_complex::Complex64 as C;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::hamilton::{self, Equations, State};
use super::members::{Kind, Member};
use super::metric::{self, Inverse, completed, matrix};
use super::{flux, image, renderer, scene, worst_pixel};
use crate::support::assert_near;

on_every_backend!(
    angles_follow_parallel_transport,
    angles_follow_it_in_custom_spacetimes_and_through_a_throat,
    kerr_keeps_the_constant_of_walker_and_penrose,
    light_is_weighted_by_its_pitch_angle_and_its_path,
    awkward_rays_and_fields_stay_within_the_intensity,
    the_intensity_does_not_change,
    sub_rings_converge_in_q_and_u,
);

const FIELD: &str = "stokes=true radial=0.5 toroidal=-0.7 vertical=0.4";
const POINTS: [[f64; 2]; 6] = [[-6.0, 2.0], [0.7, 5.4], [3.0, -4.6], [-1.5, -2.0], [9.0, 7.0], [-2.4, 3.9]];

/// The rate of a covector that is carried backwards along a ray: −Γ_βμα e^β k^α.
pub fn transport(spacetime: impl Inverse, State { x, p, sums }: State) -> DVec4 {
    const STEP: f64 = 1e-30;
    let inverse = matrix(spacetime, x);
    let lower = inverse.inverse();
    let slope = |r: C, theta: C| {
        -(lower * DMat4::from_cols_array_2d(&spacetime.inverse(r, theta).map(|row| row.map(|g| g.im / STEP))) * lower)
    };
    let slopes = [DMat4::ZERO, slope(C::new(x.y, STEP), x.z.into()), slope(x.y.into(), C::new(x.z, STEP)), DMat4::ZERO];
    let [k, e] = [p, sums].map(|covector| inverse * covector);
    let along = |vector: DVec4| slopes[1] * vector.y + slopes[2] * vector.z;
    -0.5 * (DVec4::from(slopes.map(|slope| e.dot(slope * k))) + along(k) * e - along(e) * k)
}

/// The crossings of the ray at a point. Their `sums` are the screen's up and then its left, carried there as covectors.
fn carried(spacetime: impl Inverse, scene: &Scene, point: [f64; 2], radius: impl Fn(f64) -> f64) -> Vec<[State; 2]> {
    let equations = Equations {
        spacetime,
        integrands: &|state| transport(spacetime, state),
        tolerance: 1e-10,
        longest_step: &|r| 0.2 * radius(r),
        captured_momentum: 3e3,
    };
    let start = hamilton::arrival_in(spacetime, &scene.camera, point);
    let [up, left] = [DVec4::Z, DVec4::W * start.x.z.sin()].map(|axis| {
        let mut crossings = Vec::new();
        equations.follow(State { sums: -hamilton::FAR * axis, ..start }, |start, h, end| {
            if start.x.z.cos() * end.x.z.cos() < 0.0 {
                crossings.push(equations.on_equator(start, h));
            }
        });
        crossings
    });
    up.into_iter().zip(left).map(Into::into).collect()
}

/// The hovering observer's axes at the radius `r`, as covectors: time, outwards, +φ and north. Gram and Schmidt make them.
pub fn hovering_axes(g: DMat4, r: f64) -> Vec<DVec4> {
    let dot = |a: DVec4, b: DVec4| a.dot(g * b);
    let mut axes: Vec<DVec4> = Vec::new();
    for next in [metric::circling(g, 0.0), DVec4::Y * r.signum(), DVec4::W, -DVec4::Z] {
        let next = axes.iter().fold(next, |rest, done| rest - *done * dot(next, *done) / dot(*done, *done));
        axes.push(next / dot(next, next).abs().sqrt());
    }
    axes
}

/// What a photon meets at a crossing.
struct Met {
    /// The field at right angles to the ray in the gas's frame, as a vector whose length is the pitch angle's sine.
    across: DVec4,
    /// The length of the ray's path through a sheet of unit thickness.
    path: f64,
}

fn met(spacetime: impl Inverse, scene: &Scene, State { x, p, .. }: State) -> Met {
    let g = matrix(spacetime, x);
    let dot = |a: DVec4, b: DVec4| a.dot(g * b);
    let axes = hovering_axes(g, x.y);
    let gas = if scene.gas.motion == Motion::Fixed {
        let velocity = DVec2::from_angle(scene.gas.direction.to_radians()) * scene.gas.speed;
        (axes[0] + axes[1] * velocity.x + axes[2] * velocity.y) / (1.0 - velocity.length_squared()).sqrt()
    } else {
        let isco = metric::isco(spacetime);
        let orbit = metric::circular_orbit(spacetime, x.y.max(isco));
        if x.y < isco { completed(g, orbit.with_y(0.0), -1.0, -1.0) } else { orbit }
    };
    let own = &scene.magnetic;
    let field = axes[1] * own.radial + axes[2] * own.toroidal + axes[3] * own.vertical;
    let boosted = (field + (gas + axes[0]) * dot(field, gas) / (1.0 - dot(gas, axes[0]))) / dot(field, field).sqrt();
    let across = boosted - gas * dot(p, boosted) / dot(p, gas);
    Met { across: g * across, path: (dot(p, gas) / dot(p, axes[3])).abs() }
}

/// The electric vector's angle at each crossing, and the sine of the pitch angle there.
fn angles(spacetime: impl Inverse, scene: &Scene, crossings: &[[State; 2]]) -> Vec<(f64, f64)> {
    let angle = |[up, left]: &[State; 2]| {
        let across = met(spacetime, scene, *up).across;
        let on_screen = DVec2::new(across.dot(up.sums), across.dot(left.sums));
        (on_screen.to_angle() + FRAC_PI_2, on_screen.length())
    };
    crossings.iter().map(angle).collect()
}

#[track_caller]
fn assert_angle(backend: Backend, got: f64, (want, sin_pitch): (f64, f64), order: usize, name: &str) {
    // Each order magnifies a ray's error about twentyfold, and an `f32` picture has an angle to 10⁻⁷.
    let allowed = if backend == Backend::F64 { 1e-6 } else { 5e-5 * 20_f64.powi(order as i32) };
    let error = (got - want + FRAC_PI_2).rem_euclid(PI) - FRAC_PI_2;
    assert_near(error, 0.0, allowed / sin_pitch, format_args!("error of order {order} in {name}"));
}

fn angles_follow_parallel_transport(backend: Backend) {
    let renderer = renderer(backend);
    let mut count = 0;
    for words in ["spin=0.9 i=163", "spin=-2 i=70 motion=fixed speed=0.6 direction=150", "metric=kerr spin=0.95 i=50"] {
        let scene = scene(&format!("rings {FIELD} {words}"));
        for (ray, point) in renderer.trace(&scene, &POINTS).unwrap().iter().zip(POINTS) {
            let wanted = angles(scene.spacetime, &scene, &carried(scene.spacetime, &scene, point, |r| r));
            for (order, (crossing, want)) in ray.crossings.iter().zip(wanted).enumerate() {
                assert_angle(backend, crossing.evpa.unwrap(), want, order, &format!("{words} at {point:?}"));
                count += 1;
            }
        }
    }
    assert!(count > 20, "{count}");
}

fn angles_follow_it_in_custom_spacetimes_and_through_a_throat(backend: Backend) {
    let renderer = renderer(backend);
    let mut random = ChaCha8Rng::seed_from_u64(16);
    let mut beyond_throat = 0;
    for (kind, is_kerr) in
        [(Kind::BlackHole, true), (Kind::Star, false), (Kind::Wormhole, false), (Kind::Wormhole, true)]
    {
        let member = Member::random(kind, is_kerr, &mut random);
        let words =
            format!("rings {FIELD} i=55 motion=fixed speed=0.5 direction=110 source.far_side=true quantity=evpa");
        let mut scene = member.scene(&words);
        for point in POINTS.into_iter().chain([[1.0, 2.0]]) {
            let crossings = carried(member, &scene, point, |r| member.radius(r));
            for (order, want) in angles(member, &scene, &crossings).into_iter().enumerate().take(2) {
                scene.image.order = Some(order as u32);
                let got = f64::from(renderer.sample(&scene, &[point]).unwrap()[0]).to_radians();
                assert_angle(backend, got, want, order, &format!("{member:?} at {point:?}"));
                beyond_throat += usize::from(crossings[order][0].x.y < 0.0);
            }
        }
    }
    assert!(beyond_throat >= 2, "{beyond_throat}");
}

/// The constant is in the form of Himwich et al. 2020 (PRD 101, 084020).
fn kerr_keeps_the_constant_of_walker_and_penrose(backend: Backend) {
    let scene = scene(&format!("rings {FIELD} metric=kerr spin=-0.8 i=115"));
    let a = scene.spacetime.spin;
    for (ray, point @ [alpha, beta]) in renderer(backend).trace(&scene, &POINTS).unwrap().iter().zip(POINTS) {
        let crossings = carried(scene.spacetime, &scene, point, |r| r);
        for (order, (crossing, [at, _])) in ray.crossings.iter().zip(crossings).enumerate() {
            let g = matrix(scene.spacetime, at.x);
            let [k, f] = [g * at.p, met(scene.spacetime, &scene, at).across];
            let r = at.x.y;
            let p = (k.x * f.y - k.y * f.x) + a * (k.y * f.w - k.w * f.y);
            let w = (r * r + a * a) * (k.w * f.z - k.z * f.w) - a * (k.x * f.z - k.z * f.x);
            let gamma = -(alpha + a * scene.camera.inclination.to_radians().sin());
            let want = (beta * w + gamma * p).atan2(beta * p - gamma * w) + FRAC_PI_2;
            let sin_pitch = f.dot(g.inverse() * f).sqrt();
            assert_angle(backend, crossing.evpa.unwrap(), (want, sin_pitch), order, &format!("{point:?}"));
        }
    }
}

fn light_is_weighted_by_its_pitch_angle_and_its_path(backend: Backend) {
    let renderer = renderer(backend);
    let words = format!("rings {FIELD} stokes=false metric=kerr i=50 order=0");
    let plain = scene(&words);
    let weighted = scene(&format!("{words} magnetic.pitch_index=1.5 magnetic.path_length=true"));
    let [without, with] = [&plain, &weighted].map(|scene| renderer.sample(scene, &POINTS[..3]).unwrap());
    for (place, point) in POINTS[..3].iter().enumerate() {
        let crossings = carried(plain.spacetime, &plain, *point, |r| r);
        let want = angles(plain.spacetime, &plain, &crossings)[0].1.powf(1.5)
            * met(plain.spacetime, &plain, crossings[0][0]).path;
        assert_near((with[place] / without[place]).into(), want, 2e-4 * want, format_args!("{point:?}"));
    }
    // A spot's mean flux over an orbit is still the one that was asked for.
    let spot = "hotspot i=30 size=48 theta_g=4 flux=2 vertical=1 magnetic.pitch_index=3";
    let period = 2.0 * PI / metric::angular_velocity(scene(spot).spacetime, scene(spot).hotspot.radius);
    let total: f64 =
        (0..12).map(|step| image(&renderer, &format!("{spot} time={}", period * f64::from(step) / 12.0)).sum()).sum();
    assert_near(total / 12.0, 2.0, 0.03, "mean flux");
}

/// The size of (Q, U, V) in each pixel.
pub fn polarised_light(image: &Image) -> Vec<f64> {
    let planes = [Stokes::Q, Stokes::U, Stokes::V].map(|parameter| image.plane(parameter).unwrap());
    (0..image.data().len())
        .map(|at| planes.iter().map(|plane| f64::from(plane[at]).powi(2)).sum::<f64>().sqrt())
        .collect()
}

fn awkward_rays_and_fields_stay_within_the_intensity(backend: Backend) {
    let renderer = renderer(backend);
    // An odd size has the ray with K = 0 at its centre. Far from a black hole seen face-on, rays run along a vertical field.
    for words in
        ["i=0 metric=kerr", "i=90", "i=180 toroidal=0 vertical=1 fov=1e4 motion=fixed speed=0", "beam=2M", "toroidal=0"]
    {
        let image = image(&renderer, &format!("rings stokes=true magnetic.fraction=1 size=21 {words}"));
        for (polarised, &total) in polarised_light(&image).into_iter().zip(image.data()) {
            assert!(
                polarised <= total.into() && (polarised == 0.0 || words != "toroidal=0"),
                "{words}: {polarised} of {total}"
            );
        }
        assert!(image.sum() > 0.0);
    }
}

fn the_intensity_does_not_change(backend: Backend) {
    let renderer = renderer(backend);
    for words in ["m87 size=40 beam=9uas", "hotspot size=32 metric=kerr", "rings size=32 turbulence.strength=1"] {
        let [plain, polarised] = ["", FIELD].map(|more| image(&renderer, &format!("{words} {more}")));
        assert!(!plain.is_polarised() && worst_pixel(polarised.data(), plain.data()) < 1e-4, "{words}");
    }
}

/// A sub-ring far thinner than a pixel has the Q and U of a plain grid that resolves it.
fn sub_rings_converge_in_q_and_u(backend: Backend) {
    let words = format!("rings {FIELD} i=60 fov=16 order=1");
    let coarse = image(&renderer(backend), &format!("{words} size=12"));
    let fine = image(&renderer(Backend::Cpu), &format!("{words} size=1100 samples=1"));
    for parameter in [Stokes::Q, Stokes::U] {
        let [got, want] = [&coarse, &fine].map(|image| flux(&image.stokes(parameter).unwrap()));
        assert_near(got, want, 0.005 * flux(&fine), parameter);
        assert!(want.abs() > 0.02 * flux(&fine), "{parameter} is too weak to test");
    }
}
