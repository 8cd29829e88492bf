//! Parts of the kernel that no spacetime or source so far makes use of.

use std::cell::RefCell;

use super::camera::launch;
use super::context::Kernel;
use super::medium::{Gas, Location, Medium, Point, locate};
use super::polar::direction;
use super::ray::Ray;
use super::tally::Tally;
use super::track::{dragged, time, track};
use super::{march, shade};
use crate::lanes::Real;
use crate::program::{Output, Program};
use crate::scene::Scene;
use crate::spacetime::{Metric, with_metric};

/// The program of a scene that is given as `key=value` words.
pub(super) fn program(words: &str, output: Output, double: bool) -> Program {
    let mut scene = Scene::default();
    scene.set_all(words.split_whitespace().map(|word| word.split_once('=').unwrap())).unwrap();
    scene.validate().unwrap();
    Program::new(&scene, output, double).unwrap()
}

#[test]
fn dropping_rays_that_surely_escape_changes_no_pixel() {
    fn pixel(program: &Program, x: f64, y: f64) -> (f64, f64) {
        let mut tally = Tally::new(0.0);
        let channels = with_metric!(program.metric, metric => shade(&Kernel::new(metric, program), x, y, &mut tally));
        (channels[0], tally.steps)
    }
    for spacetime in [
        "spacetime.spin=0.9",
        "spacetime.spin=-6",
        "spacetime.kind=kerr spacetime.spin=-0.8",
        "spacetime.kind=kerr-sen",
        "spacetime.kind=hayward parameters.l=0.9 spacetime.spin=-0.7",
        "spacetime.kind=simpson-visser source.far_side=true",
    ] {
        let quick = program(&format!("source.kind=rings rings.sigma=5 {spacetime}"), Output::Intensity, true);
        let mut plain = quick.clone();
        plain.uniforms.weak_field_depth = 1e-12;
        let mut saved_steps = 0.0;
        for index in 0..400 {
            let [x, y] = [index % 20, index / 20].map(|place| 1.5 * (f64::from(place) - 9.5));
            let (got, quick_steps) = pixel(&quick, x, y);
            let (want, plain_steps) = pixel(&plain, x, y);
            assert!((got - want).abs() <= 1e-7 * want, "{spacetime} at ({x}, {y}): {got} and {want}");
            saved_steps += plain_steps - quick_steps;
        }
        assert!(saved_steps > 0.0);
    }
}

/// A medium that gives no light, and notes the Mino time and the location of each point that it is asked about.
#[derive(Default)]
struct Surveyor(RefCell<Vec<(f64, Location<f64>)>>);

impl Medium for Surveyor {
    fn resolving_step<M: Metric, F: Real>(&self, _: &Kernel<M>, ray: &Ray<F>) -> F {
        ray.depth.splat(1.0)
    }

    fn gas_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, start: &Ray<F>, point: Point<F>) -> Gas<F> {
        let Location { direction, time } = locate(kernel, start, point);
        assert!((direction[2] - point.z).abs().lane(0) < 1e-7);
        // t diverges on the horizon and at infinity.
        if (0.02..0.95 * kernel.scene.inner_depth).contains(&point.shell.depth.lane(0)) {
            let location = Location { direction: direction.map(|part| part.lane(0)), time: time.lane(0) };
            self.0.borrow_mut().push(((start.tau + point.elapsed).lane(0), location));
        }
        let zero = point.shell.depth.splat(0.0);
        Gas { present: zero.everywhere(false), emission: zero, depth_per_intensity: zero, redshift_squared: zero }
    }
}

#[test]
fn a_medium_that_asks_gets_the_azimuth_and_time_of_a_tracked_ray() {
    fn check<M: Metric>(kernel: &Kernel<M>, x: f64, y: f64) {
        let surveyor = Surveyor::default();
        march::gas_light(kernel, &surveyor, |_| kernel.variant.traits, &mut launch(kernel, x, y));
        let points = surveyor.0.into_inner();
        assert!(points.len() > 10);
        for (tau, got) in points {
            let mut ray = launch(kernel, x, y);
            track(kernel, &mut ray, tau);
            let want = direction(kernel.metric, &ray, dragged(kernel, &ray));
            assert!((0..3).all(|axis| (got.direction[axis] - want[axis]).abs() < 1e-6), "({x}, {y}) at {tau}");
            assert!((got.time - time(kernel, &ray)).abs() < 1e-4, "({x}, {y}) at {tau}");
        }
    }
    for spacetime in [
        "spacetime.spin=3",
        "spacetime.kind=kerr",
        "spacetime.kind=simpson-visser spacetime.spin=0.5 source.far_side=true",
    ] {
        for (camera, scale) in [("distant", 1.0), ("hover", 0.06)] {
            let mut program =
                program(&format!("source.kind=flow camera.kind={camera} {spacetime}"), Output::Intensity, true);
            program.variant.traits.needs_azimuth = true;
            program.variant.traits.needs_time = true;
            for [x, y] in [[-6.0, 2.0], [1.0, -3.0], [9.0, 5.0]] {
                with_metric!(program.metric, metric => check(&Kernel::new(metric, &program), scale * x, scale * y));
            }
        }
    }
}
