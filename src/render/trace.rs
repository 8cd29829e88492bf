//! Single rays: where they cross the equator, how they end, and their paths.

use std::f64::consts::TAU;
use std::io::{self, Write};

use super::points::{in_kernel_units, reach};
use super::{Renderer, cpu};
use crate::Result;
use crate::kernel::{self, Fate, Kernel, Record};
use crate::program::{Output, Program, Purpose, RECORDED_CROSSINGS};
use crate::scene::{Length, Projection, Scene};
use crate::spacetime::{Metric, with_metric};

/// A ray that is followed to its end, with its direction and its time, is the work of this many plain ones.
const RECORD_WORK: f64 = 4.0;

/// Where a ray crosses the equator, in the spacetime's own coordinates: the paper's, Boyer and Lindquist's, or for
/// a custom metric its areal radius and its static t and φ.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Crossing {
    /// The radius.
    pub r: f64,
    /// The azimuth in radians, from −π to π.
    pub phi: f64,
    /// The time at which the light was there.
    pub t: f64,
    /// The redshift g of gas that orbits or plunges there, or 0 if none does.
    pub g: f64,
    /// The angle at which the electric vector of the scene's gas there reaches the camera, in radians anticlockwise from
    /// the screen's up. It is found only if `image.stokes` is set, and where there is gas and a field across the ray.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evpa: Option<f64>,
}

/// A ray, followed backwards from the camera to its end, through any gas.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct TracedRay {
    /// How far right of the centre it meets the screen.
    pub alpha: f64,
    /// How far above the centre it meets the screen.
    pub beta: f64,
    /// How it ends.
    pub fate: Fate,
    /// How often it crosses the equator.
    pub crossing_count: usize,
    /// Its first three crossings, counted from the camera.
    pub crossings: Vec<Crossing>,
    /// The unit vector to where it comes from on the sky, if it escapes.
    pub sky: Option<[f64; 3]>,
    /// Whether its electric vectors were asked for.
    #[serde(skip)]
    is_polarised: bool,
}

impl TracedRay {
    fn from_record(program: &Program, metric: impl Metric, [alpha, beta]: [f64; 2], record: &Record<f64>) -> Self {
        let fate = record.fate(metric.inner_end().kind);
        let crossing_count = record.crossing_count as usize;
        // The kernel's φ and t are the static chart's. They pass through the ingoing chart to the spacetime's own.
        let crossings = record.crossings.iter().take(crossing_count).map(|at| {
            let shift = metric.chart_shift(at.depth);
            let phi = at.azimuth - metric.drag_integral(at.depth) + shift.azimuth;
            let [cos, sin] = at.electric;
            let [.., is_fixed, _] = program.uniforms.fixed_motion;
            let has_vector = (is_fixed > 0.0 || at.redshift > 0.0) && cos.hypot(sin) > 0.5;
            Crossing {
                evpa: has_vector.then(|| 0.5 * sin.atan2(cos)),
                r: 1.0 / metric.shell_at(at.depth).u,
                phi: phi - TAU * (phi / TAU).round(),
                t: program.epoch + at.time + metric.tortoise_radius(at.depth) + shift.time,
                g: at.redshift,
            }
        });
        let sky = (fate == Fate::Escaped).then_some(record.sky);
        Self {
            alpha,
            beta,
            fate,
            crossing_count,
            crossings: crossings.collect(),
            sky,
            is_polarised: program.variant.polarised,
        }
    }

    /// Writes rays as CSV, one a row. Cells that do not apply are empty.
    pub fn write_csv(rays: &[Self], output: &mut impl Write) -> io::Result<()> {
        write!(output, "alpha,beta,fate,crossings")?;
        (0..RECORDED_CROSSINGS).try_for_each(|n| write!(output, ",r{n},phi{n},t{n},g{n}"))?;
        write!(output, ",sky_x,sky_y,sky_z")?;
        let angles = if rays.iter().any(|ray| ray.is_polarised) { RECORDED_CROSSINGS } else { 0 };
        (0..angles).try_for_each(|n| write!(output, ",evpa{n}"))?;
        writeln!(output)?;
        for ray in rays {
            write!(output, "{:?},{:?},{},{}", ray.alpha, ray.beta, ray.fate, ray.crossing_count)?;
            for order in 0..RECORDED_CROSSINGS {
                match ray.crossings.get(order) {
                    Some(Crossing { r, phi, t, g, .. }) => write!(output, ",{r:?},{phi:?},{t:?},{g:?}")?,
                    None => write!(output, ",,,,")?,
                }
            }
            match ray.sky {
                Some([x, y, z]) => write!(output, ",{x:?},{y:?},{z:?}")?,
                None => write!(output, ",,,")?,
            }
            for order in 0..angles {
                let angle = ray.crossings.get(order).and_then(|crossing| crossing.evpa);
                write!(output, ",{}", angle.map_or_default(|angle| format!("{angle:?}")))?;
            }
            writeln!(output)?;
        }
        Ok(())
    }
}

impl Renderer {
    /// Follows the ray through each screen point (α, β) to its end, with the code that renders pictures. The position
    /// angle plays no part. For a near camera, a point's distance from (0, 0) is its angle in degrees from the look
    /// direction, whatever the projection.
    pub fn trace(&self, scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<TracedRay>> {
        self.attempt(RECORD_WORK * points.len() as f64, |renderer| renderer.follow(scene, points))
    }

    fn follow(&self, scene: &Scene, points: &[[f64; 2]]) -> Result<Vec<TracedRay>> {
        scene.validate()?;
        let mut scene = scene.clone();
        if scene.is_near() {
            scene.camera.fov = Length::Degrees(180.0);
        }
        scene.camera.position_angle = 0.0;
        scene.camera.projection = Projection::Fisheye;
        let program = self.program(&scene, Purpose::plain(Output::Record), Some(reach(points)?))?;
        let parts = self.in_parts(&program, points, |points| {
            let scaled = in_kernel_units(&scene, &program, points)?;
            let rows = if self.gpu_of(&program).is_some() {
                let planes = self.channels_at(&program, &scaled)?;
                (0..points.len()).map(|index| std::array::from_fn(|column| f64::from(planes[column][index]))).collect()
            } else {
                // The processor's rows do not pass through `f32`, so they keep the precision of `f64` rays.
                self.context().check()?;
                let (rows, statistics) = cpu::record(&program, &scaled);
                self.count(cpu::backend(&program), statistics);
                rows
            };
            let ray = |(point, row): (&[f64; 2], _)| {
                let record = Record::from_columns(row);
                with_metric!(program.metric, metric => TracedRay::from_record(&program, metric, *point, &record))
            };
            Ok(points.iter().zip(&rows).map(ray).collect::<Vec<_>>())
        });
        Ok(parts?.into_iter().flatten().collect())
    }
}

/// The path of one ray.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayPath {
    /// Points r (sin θ cos φ, sin θ sin φ, cos θ) along it, from the camera backwards, close enough to draw.
    pub points: Vec<[f64; 3]>,
    /// How it ends.
    pub fate: Fate,
}

/// The path, in `f64`, of the ray through a point that is measured right and up from the picture's centre, in the
/// unit of [`Scene::field`].
pub fn ray_path(scene: &Scene, point: [f64; 2]) -> Result<RayPath> {
    scene.validate()?;
    reach(&[point])?;
    let program = Program::new(scene, Output::Record, true)?;
    let [x, y] = in_kernel_units(scene, &program, &[point])?[0];
    let (points, fate) = with_metric!(program.metric, metric => kernel::path(&Kernel::new(metric, &program), x, y));
    Ok(RayPath { points, fate })
}
