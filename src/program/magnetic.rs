//! The numbers of the magnetic field, and of the gas that carries it.

use super::uniforms::Uniforms;
use crate::scene::Scene;

/// Light that is wholly polarised is made a little less so, or round-off would put √(Q² + U²) above I.
const GREATEST_FRACTION: f64 = 1.0 - 4e-6;

pub(super) fn describe(uniforms: &mut Uniforms, scene: &Scene) {
    let magnetic = &scene.magnetic;
    let [radial, toroidal, vertical] = magnetic.direction().unwrap_or_default();
    uniforms.field = [radial, toroidal, vertical, magnetic.fraction.min(GREATEST_FRACTION)];
    uniforms.position_angle = (scene.camera.position_angle % 360.0).to_radians();
    // With no field there is no pitch angle, and the light stays as it is.
    uniforms.pitch_index = if magnetic.direction().is_some() { magnetic.pitch_index } else { 0.0 };
    uniforms.by_path = magnetic.path_length.into();
    if let Some([outward, azimuthal]) = scene.fixed_four_velocity() {
        uniforms.fixed_motion = [outward, azimuthal, 1.0, 0.0];
    }
}
