//! The scenes that are timed.

use crate::scene::{Samples, Size};
use crate::spacetime::SpacetimeKind;
use crate::{Result, Scene};

/// The version of the workloads, and of how they are timed. Rates of different versions are not comparable.
pub const WORKLOAD_VERSION: u32 = 2;

/// A source that is timed in each spacetime.
struct Subject {
    name: &'static str,
    /// The pixels on a side of its picture.
    side: usize,
    /// Its scene keys. With [`COMMON_KEYS`] they state every number that affects the work, so that a change of a preset
    /// or a default cannot change it.
    keys: &'static str,
}

const SUBJECTS: [Subject; 4] = [
    Subject {
        name: "shadow",
        side: 2048,
        keys: "
            source.kind = 'none'
            camera.fov = 24",
    },
    Subject {
        name: "disk",
        side: 2048,
        keys: "
            source.kind = 'disk'
            camera.fov = 48
            disk.outer_radius = 20",
    },
    Subject {
        name: "rings",
        side: 2048,
        keys: "
            source = { kind = 'rings', max_order = 2 }
            camera.fov = 30
            rings = { mu = 2, sigma = 1, gamma = 0, spectral_index = 0 }",
    },
    // A ray through a volume takes many more steps, so this picture is smaller.
    Subject {
        name: "flow",
        side: 1024,
        keys: "
            source.kind = 'flow'
            camera.fov = 30
            flow.radius = 10
            flow.flatness = 3.3333333333333335
            flow.angular_momentum = 1
            flow.spectral_index = 0
            flow.absorption = 1e5
            flow.emissivity = 3e-18",
    },
];

/// The scene keys that all workloads share.
const COMMON_KEYS: &str = "
    spacetime.spin = 0.9
    camera.inclination = 60
    image = { step_scale = 1, max_steps = 2000 }
    gas.motion = 'orbit'
    units.frequency = 230";

/// One scene that is timed. Its picture is square, with one ray a pixel.
pub(super) struct Workload {
    /// The source and the spacetime, as `disk kerr`.
    pub name: String,
    pub scene: Scene,
}

/// Every workload, with its picture's side divided by `shrink`.
pub(super) fn workloads(shrink: usize) -> Result<Vec<Workload>> {
    let mut all = Vec::new();
    for Subject { name, side, keys } in SUBJECTS {
        // The spacetimes are listed here, so that a new one does not change what the score means.
        for kind in SpacetimeKind::RIVALS {
            let mut scene = Scene::from_toml(&format!("{keys}\n{COMMON_KEYS}"))?;
            scene.spacetime.kind = kind;
            scene.image.size = Size::square(side / shrink);
            scene.image.samples = Samples::Grid(1);
            all.push(Workload { name: format!("{name} {kind}"), scene });
        }
    }
    Ok(all)
}
