//! Setting up the camera: a linear map from what it sees to the constants of the photon.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

use super::uniforms::Uniforms;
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

/// The row that stands for `slope` · view + `constant`.
fn row(slope: DVec3, constant: f64) -> [f64; 4] {
    slope.extend(constant).to_array()
}

/// Fills in the camera, and gives the epoch: what must be added to the kernel's times to give the static chart's.
pub(super) fn place(uniforms: &mut Uniforms, metric: impl Metric, scene: &Scene) -> Result<f64> {
    let camera = &scene.camera;
    let (sin, cos) = sin_cos_degrees(camera.inclination);
    uniforms.sin_inclination = sin;
    uniforms.cos_inclination = cos;
    uniforms.start_turn = -(camera.azimuth % 360.0).to_radians();
    let unroll = roll(-camera.position_angle);
    let fall = match camera.kind {
        CameraKind::Distant => {
            uniforms.pixel = scene.field()? / scene.image.size.width as f64;
            let to_energy = row(DVec3::ZERO, 1.0);
            let to_alpha = row(unroll.row(0), 0.0);
            let to_beta = row(unroll.row(1), 0.0);
            let to_du = row(DVec3::ZERO, 1.0);
            uniforms.to_photon = [to_energy, to_alpha, to_beta, to_du];
            return Ok(camera.time);
        }
        CameraKind::Hover => Boost::hovering,
        CameraKind::Rain => Boost::raining,
    };
    fit_lens(uniforms, scene)?;

    // The photon moves against the view. In the observer's frame it has k_φ = −right, k_θ = up and k_r = forward.
    let look = swing(DVec3::X, camera.yaw) * swing(DVec3::Y, camera.pitch) * unroll;
    let forward = look.row(2);
    uniforms.start_depth = metric.depth_at(camera.radius);
    let zamo = metric.zamo(metric.shell_at(uniforms.start_depth), cos);
    let alpha = look.row(0) * camera.radius * (zamo.bulge / zamo.sigma).sqrt();
    let beta = look.row(1) * camera.radius * zamo.sigma.sqrt();
    let Boost { aligned, mixed } = fall(zamo.lapse_squared);
    let root_bulge = zamo.bulge.sqrt();
    let to_energy = row(forward * mixed - alpha * zamo.omega * sin, aligned);
    let to_alpha = row(alpha, 0.0);
    let to_beta = row(beta, 0.0);
    let to_du = row(forward * aligned * root_bulge, mixed * root_bulge);
    uniforms.to_photon = [to_energy, to_alpha, to_beta, to_du];
    // A near camera's photon may start with almost no energy or radial speed, so errors are measured against the
    // greatest speed that any of its photons has.
    uniforms.residual_floor = (mixed.abs() + aligned).powi(2);

    let shift = metric.chart_shift(uniforms.start_depth);
    uniforms.start_turn += shift.azimuth;
    Ok(camera.time - shift.time)
}

/// How an observer's radial motion enters a photon of unit energy that moves along k in their frame:
/// E − ωL = `aligned` + `mixed` k_r, and y′/√D = `aligned` k_r + `mixed`.
struct Boost {
    aligned: f64,
    mixed: f64,
}

impl Boost {
    /// The hovering observer's clock runs slow by the lapse α.
    fn hovering(lapse_squared: f64) -> Self {
        Self { aligned: lapse_squared.max(0.0).sqrt(), mixed: 0.0 }
    }

    /// The rain observer falls past the hovering one at v = √(1 − α²), and the Lorentz factor cancels the lapse.
    fn raining(lapse_squared: f64) -> Self {
        Self { aligned: 1.0, mixed: -(1.0 - lapse_squared).max(0.0).sqrt() }
    }
}

/// Scales a near camera's pixels to the coordinates that its projection takes.
fn fit_lens(uniforms: &mut Uniforms, scene: &Scene) -> Result<()> {
    let size = scene.image.size;
    let field = scene.field()?;
    let width = match scene.camera.projection {
        Projection::Perspective => 2.0 * (0.5 * field).to_radians().tan(),
        Projection::Fisheye => field.to_radians(),
        Projection::Equirectangular => TAU,
    };
    uniforms.pixel = width / size.width as f64;
    uniforms.latitude_scale = 0.5 * size.width as f64 / size.height as f64;
    Ok(())
}
