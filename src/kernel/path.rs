//! The path of one ray, for drawing. This has no twin in the shader.

use super::camera::launch;
use super::context::Kernel;
use super::polar::direction;
use super::record::Fate;
use super::track::{dragged, track};
use crate::spacetime::Metric;

/// The most that the ray turns between two points, in radians, so that the path looks smooth.
const TURN: f64 = 0.03;
/// The share of the way to the inner end or to infinity between two points, so that the path comes close to both.
const APPROACH: f64 = 0.2;
/// That way is counted as at least this much in depth, so that the path gets there.
const LEAST_GAP: f64 = 2e-3;

/// Points (x, y, z) along the ray through a point of the picture, from the camera backwards, and its fate. They are
/// in the spacetime's own chart.
pub(crate) fn path<M: Metric>(kernel: &Kernel<M>, x: f64, y: f64) -> (Vec<[f64; 3]>, Fate) {
    let metric = kernel.metric;
    let mut ray = launch(kernel, x, y);
    let mut points = Vec::new();
    while ray.flying(kernel) {
        if ray.depth > 0.0 {
            let angle = dragged(kernel, &ray) + metric.drag_integral(ray.depth) - metric.chart_shift(ray.depth).azimuth;
            points.push(direction(kernel.metric, &ray, angle).map(|part| part / metric.shell_at(ray.depth).u));
        }
        let gap = f64::min(ray.depth, (kernel.scene.inner_depth - ray.depth).abs()).max(LEAST_GAP);
        let interval = f64::min(TURN / ray.weak_rate2.sqrt(), APPROACH * gap / ray.speed.abs());
        track(kernel, &mut ray, interval);
    }
    (points, Fate::new(ray.escaped(), ray.captured(kernel), metric.inner_end().kind))
}
