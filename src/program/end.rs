//! Setting up what happens to a ray at the spacetime's inner end.

use super::output::Output;
use super::uniforms::Uniforms;
use crate::scene::Scene;
use crate::spacetime::{BOTTOMLESS, End, Metric};

/// A ray that is not trapped turns twice at most. A trapped one gathers light for about three round trips.
const MOST_TURNS: f64 = 6.0;

pub(super) fn describe(uniforms: &mut Uniforms, metric: impl Metric, scene: &Scene, output: Output) {
    let end = metric.inner_end();
    uniforms.inner_depth = end.depth;
    uniforms.throat_depth = end.throat_depth();
    // No fate is true of a trapped ray, so one that is recorded is left to run out of steps.
    uniforms.most_turns = if output == Output::Record { BOTTOMLESS } else { MOST_TURNS };
    match end.kind {
        End::Throat => {
            uniforms.throat_turn = metric.drag_integral(end.depth);
            uniforms.throat_tortoise = metric.tortoise_radius(end.depth);
            uniforms.far_gas = f64::from(scene.source.far_side && scene.has_gas() && output.shows_gas());
        }
        End::Centre => {
            // A ray turns where b = R/√f. This one does so at twice the least radius in the tables.
            uniforms.least_impact = 2.0 * end.radius / metric.shell_at(end.depth).f.sqrt();
        }
        End::Horizon | End::Surface | End::Singularity => {}
    }
}
