//! Setting up the camera: a linear map from what it sees to the constants of the photon.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

use super::Program;
use crate::Result;
use crate::scene::{CameraKind, Projection, Scene};
use crate::spacetime::{Metric, sin_cos_degrees};

/// The turn from the x axis towards the y axis.
fn roll(degrees: f64) -> DMat3 {
    let (sin, cos) = sin_cos_degrees(degrees);
    DMat3::from_cols(DVec3::new(cos, sin, 0.0), DVec3::new(-sin, cos, 0.0), DVec3::Z)
}

/// The turn from the forward axis z towards `side`.
fn swing(side: DVec3, degrees: f64) -> DMat3 {
    DMat3::from_axis_angle(DVec3::Z.cross(side), (degrees % 360.0).to_radians())
}

pub(super) fn place(program: &mut Program, metric: impl Metric, scene: &Scene) -> Result<()> {
    let (camera, size, uniforms) = (&scene.camera, scene.image.size, &mut program.uniforms);
    (uniforms.sin_inclination, uniforms.cos_inclination) = sin_cos_degrees(camera.inclination);
    uniforms.start_turn = -(camera.azimuth % 360.0).to_radians();
    program.epoch = camera.time;
    let (field, unroll) = (scene.field()?, roll(-camera.position_angle));
    let row = |along: DVec3, constant: f64| along.extend(constant).to_array();
    if !scene.is_near() {
        uniforms.pixel = field / size.width as f64;
        uniforms.to_photon =
            [row(DVec3::ZERO, 1.0), row(unroll.row(0), 0.0), row(unroll.row(1), 0.0), row(DVec3::ZERO, 1.0)];
        return Ok(());
    }

    (program.variant.near, program.variant.projection) = (true, camera.projection);
    let width = match camera.projection {
        Projection::Perspective => 2.0 * (0.5 * field).to_radians().tan(),
        Projection::Fisheye => field.to_radians(),
        Projection::Equirectangular => TAU,
    };
    uniforms.pixel = width / size.width as f64;
    uniforms.latitude_scale = 0.5 * size.width as f64 / size.height as f64;

    // The photon moves against the view: k_φ = −right, k_θ = up and k_r = forward.
    let (r, u) = (camera.radius, 1.0 / camera.radius);
    let look = swing(DVec3::X, camera.yaw) * swing(DVec3::Y, camera.pitch) * unroll;
    let zamo = metric.zamo(u, uniforms.cos_inclination);
    let alpha = look.row(0) * r * (zamo.bulge / zamo.sigma).sqrt();
    let beta = look.row(1) * r * zamo.sigma.sqrt();
    // E − ωL and u′/√D, as multiples of k_r and constants. The rain observer falls at v past the hovering one.
    let (lapse, v) = (zamo.lapse_squared.max(0.0).sqrt(), (1.0 - zamo.lapse_squared).sqrt());
    let (energy, radial) = match camera.kind {
        CameraKind::Rain => ([-v, 1.0], [1.0, -v]),
        _ => ([0.0, lapse], [lapse, 0.0]),
    };
    let root_d = zamo.bulge.sqrt();
    uniforms.to_photon = [
        row(look.row(2) * energy[0] - alpha * zamo.omega * uniforms.sin_inclination, energy[1]),
        row(alpha, 0.0),
        row(beta, 0.0),
        row(look.row(2) * radial[0] * root_d, radial[1] * root_d),
    ];
    uniforms.start_u = u;
    uniforms.residual_floor = (energy[0].abs() + energy[1]).powi(2);
    let [time_shift, azimuth_shift] = metric.chart_shift(u);
    uniforms.start_turn += azimuth_shift;
    program.epoch -= time_shift;
    Ok(())
}
