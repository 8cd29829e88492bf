//! Rays that report where they go, and not what light they meet.
//!
//! They always run on the processor, so that every back end gets the same quadrature.

use std::f64::consts::PI;

use glam::DVec2;

use super::curve::{CriticalCurve, even_angles};
use super::screen::{Place, Screen};
use crate::Result;
use crate::kernel::Record;
use crate::program::{Output, Program, RECORDED_CROSSINGS};
use crate::render::cpu;
use crate::render::job::Job;
use crate::scene::{Length, Projection, Scene};
use crate::source::Spot;

/// The longest spoke that a near camera's probe can follow. It stops short of the fisheye's rim.
pub(super) const LONGEST_ARC: f64 = PI - 1e-5;

/// All that a probe's findings depend on. It is the same in every frame of a movie in which only the time runs.
#[derive(PartialEq)]
pub(in crate::render) struct Subject {
    scene: Scene,
    seeks_spot: bool,
    short_steps: bool,
    double: bool,
}

/// Traces rays through any place of one camera's screen, whether or not its picture shows that place.
pub(in crate::render) struct Probe {
    /// The scene, with gas all over the equator, seen by an upright camera that looks at the black hole when
    /// its time is 0.
    scene: Scene,
    screen: Screen,
    /// Whether the rays take the short steps of the `f64` back end.
    short_steps: bool,
    /// Whether they are followed in `f64`.
    double: bool,
}

impl Probe {
    /// A probe whose rays are stepped as those of `program` are, but in `f64` if `double` says so.
    pub(super) fn new(scene: &Scene, program: &Program, double: bool) -> Result<Self> {
        let mut scene = scene.with_gas_everywhere();
        scene.camera.position_angle = 0.0;
        scene.camera.time = 0.0;
        scene.camera.yaw = 0.0;
        scene.camera.pitch = 0.0;
        if scene.is_near() {
            scene.camera.fov = Length::Degrees(360.0);
            scene.camera.projection = Projection::Fisheye;
        }
        let screen = Screen::new(&scene, &Program::new(&scene, Output::Captured, false)?);
        Ok(Self { scene, screen, short_steps: program.double, double })
    }

    /// What this probe of `scene` looks at, if it seeks a spot or else the spot's whole orbit.
    pub(super) fn subject(&self, scene: &Scene, seeks_spot: bool) -> Subject {
        let scene = Scene { camera: self.scene.camera.clone(), picture: Default::default(), ..scene.clone() };
        Subject { scene, seeks_spot, short_steps: self.short_steps, double: self.double }
    }

    /// The share of a place's distance below which round-off makes its ray's path meaningless.
    pub(super) fn precision(&self) -> f64 {
        if self.double { 1e-13 } else { 3e-7 }
    }

    /// The program that gives `output` at the crossing of one `order`.
    pub(in crate::render) fn program(&self, output: Output, order: u32) -> Result<Program> {
        let mut scene = self.scene.clone();
        scene.image.order = Some(order);
        Ok(Program { double: self.double, ..Program::new(&scene, output, self.short_steps)? })
    }

    fn points(&self, places: &[Place]) -> Vec<[f64; 2]> {
        let vector = |place: &Place| self.screen.vector(DVec2::from_angle(place.angle), place.distance);
        places.iter().map(|place| self.screen.project(vector(place)).point.to_array()).collect()
    }

    /// The first channel of one of the probe's programs at each place.
    ///
    /// It uses this thread alone. Other threads may be waiting for the logbook, and could then not help.
    pub(super) fn values(&self, program: &Program, places: &[Place]) -> Vec<f32> {
        cpu::run(program, &Job::points(&self.points(places))).0.swap_remove(0)
    }

    /// For each place, the angle by which its ray's crossing of this `order` is ahead of the spot, if the ray has such
    /// a crossing. The angle may include whole turns.
    pub(super) fn leads(&self, spot: &Spot, order: u32, places: &[Place]) -> Result<Vec<Option<f64>>> {
        debug_assert!((order as usize) < RECORDED_CROSSINGS);
        let program = self.program(Output::Record, order)?;
        let (records, _) = cpu::record(&program, &self.points(places));
        let leads = records.iter().map(|row| {
            let record = Record::from_columns(row);
            let crossing = record.crossings[order as usize];
            let lead = crossing.azimuth - spot.phase - spot.angular_velocity * (program.epoch + crossing.time);
            (record.crossing_count > f64::from(order)).then_some(lead)
        });
        Ok(leads.collect())
    }

    /// A near camera's critical curve, found on `count` evenly spaced spokes by bisecting between the rays that come
    /// from the horizon and those that do not.
    pub(super) fn critical_curve(&self, count: usize) -> Result<CriticalCurve> {
        /// Enough to find the curve to 10⁻¹⁰ radians, which is finer than any sub-ring that the rays can resolve.
        const BISECTIONS: u32 = 34;
        let mut program = self.program(Output::Captured, 0)?;
        // Round a star no ray is captured, so those that pass its light ring are made to be.
        let uniforms = &mut program.uniforms;
        uniforms.inner_depth =
            program.metric.depth_within_edge().max(2.0 * uniforms.start_depth).min(uniforms.inner_depth);
        let mut places: Vec<_> =
            even_angles(count).take(count / 2).map(|angle| Place { angle, distance: 0.5 * PI }).collect();
        let mut step = 0.25 * PI;
        for _ in 0..BISECTIONS {
            let captured = self.values(&program, &places);
            for (place, captured) in places.iter_mut().zip(captured) {
                place.distance += if captured > 0.0 { step } else { -step };
            }
            step *= 0.5;
        }
        Ok(CriticalCurve::through(places.iter().map(|place| place.distance).collect()))
    }
}
