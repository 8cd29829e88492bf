//! A benchmark: fixed workloads, timed on each device and checked against `f64`.

mod chart;
mod measure;
mod results;

pub use measure::{Options, run};
pub use results::{Device, Results, Spread, Timing};

use crate::scene::{Samples, Size};
use crate::spacetime::SpacetimeKind;
use crate::{Result, Scene};

/// The version of the workloads. Rates of different versions are not comparable.
pub const WORKLOAD_VERSION: u32 = 1;

/// Each workload's name, the side of its picture, and its scene. Every number that affects the work is stated, so
/// that a change of a preset or a default cannot change it.
const WORKLOADS: [(&str, usize, &str); 4] = [
    ("shadow", 2048, "source.kind = 'none'\ncamera.fov = 24"),
    ("disk", 2048, "source.kind = 'disk'\ncamera.fov = 48\ndisk.outer_radius = 20"),
    (
        "rings",
        2048,
        "source = { kind = 'rings', max_order = 2 }\ncamera.fov = 30\nrings = { mu = 2, sigma = 1, gamma = 0, spectral_index = 0 }",
    ),
    (
        "flow",
        768,
        "source.kind = 'flow'\ncamera.fov = 30\n\
         flow = { radius = 10, flatness = 3.3333333333333335, angular_momentum = 1, spectral_index = 0, absorption = 1e5, \
 emissivity = 3e-18 }",
    ),
];

const COMMON: &str = "spacetime.spin = 0.9\ncamera.inclination = 60\nimage = { step_scale = 1, max_steps = 2000 }\n\
 gas.motion = 'orbit'\nunits.frequency = 230";

/// Every workload's name and scene, with the picture's side divided by `shrink`.
fn workloads(shrink: usize) -> Result<Vec<(String, Scene)>> {
    let mut all = Vec::new();
    for (name, side, text) in WORKLOADS {
        for kind in [SpacetimeKind::Pglt, SpacetimeKind::Kerr] {
            let mut scene = Scene::from_toml(&format!("{text}\n{COMMON}"))?;
            scene.spacetime.kind = kind;
            (scene.image.size, scene.image.samples) = (Size::square(side / shrink), Samples::Grid(1));
            all.push((format!("{name} {kind}"), scene));
        }
    }
    Ok(all)
}
