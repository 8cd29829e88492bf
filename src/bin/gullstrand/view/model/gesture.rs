//! What dragging and scrolling do to a scene. Drags are measured right and up, and the scene follows the hand.

use gullstrand::Scene;
use gullstrand::scene::{CameraKind, Length, Projection};

/// The fields that zooming stops at, in GM/c² for a distant camera and in degrees for a near one.
pub fn fields(scene: &Scene) -> [f64; 2] {
    match scene.camera.projection {
        _ if !scene.is_near() => [0.1, 2000.0],
        Projection::Perspective => [1.0, 170.0],
        _ => [1.0, 360.0],
    }
}

/// The radii that moving a near camera stops at.
pub const RADII: [f64; 2] = [0.1, 1000.0];

/// Whether the scene's field of view has any effect.
pub fn has_field(scene: &Scene) -> bool {
    !scene.is_near() || scene.camera.projection != Projection::Equirectangular
}

/// Moves the camera round the black hole by a drag in degrees, stopping at the poles.
pub fn orbit(scene: &mut Scene, drag: [f64; 2]) {
    let ([right, up], camera) = (upright(scene, drag), &mut scene.camera);
    camera.azimuth = wrapped(camera.azimuth - right);
    camera.inclination = hundredths(camera.inclination + up).clamp(0.0, 180.0);
}

/// Turns a near camera on the spot by a drag in widths of the picture.
pub fn look(scene: &mut Scene, drag: [f64; 2]) {
    let Ok(field) = scene.field() else { return };
    let ([right, up], camera) = (upright(scene, drag), &mut scene.camera);
    camera.yaw = wrapped(camera.yaw - field * right);
    camera.pitch = hundredths(camera.pitch - field * up).clamp(-90.0, 90.0);
}

/// Magnifies the picture, and keeps the unit that the field was given in. A view of the whole sphere cannot be
/// magnified, so its camera moves closer.
pub fn zoom(scene: &mut Scene, factor: f64) {
    if !has_field(scene) {
        return approach(scene, factor);
    }
    let Ok(field) = scene.field() else { return };
    let wanted = towards(field, field / factor, fields(scene));
    let value = significant(scene.camera.fov.value() * wanted / field);
    scene.camera.fov = match scene.camera.fov {
        _ if !value.is_finite() => return,
        Length::Microarcseconds(_) => Length::Microarcseconds(value),
        _ => Length::Bare(value),
    };
}

/// Divides a near camera's radius by `factor`. One that cannot cross the horizon stops just short of it.
pub fn approach(scene: &mut Scene, factor: f64) {
    let radius = scene.camera.radius;
    let mut inside = scene.clone();
    inside.camera.radius = RADII[0];
    let barred =
        scene.spacetime.validate().is_ok() && (scene.camera.kind == CameraKind::Hover || inside.validate().is_err());
    let least = if barred { 1.01 * scene.spacetime.horizon() } else { RADII[0] };
    scene.camera.radius = significant(towards(radius, radius / factor, [least, RADII[1]]));
}

/// `wanted`, stopped at the limits. A value that was typed beyond them does not jump, and only moves back.
fn towards(current: f64, wanted: f64, [least, most]: [f64; 2]) -> f64 {
    wanted.max(least.min(current)).min(most.max(current))
}

/// A drag as it would be if the spin axis pointed up the picture.
fn upright(scene: &Scene, [right, up]: [f64; 2]) -> [f64; 2] {
    let (sin, cos) = scene.camera.position_angle.to_radians().sin_cos();
    [cos * right + sin * up, cos * up - sin * right]
}

fn wrapped(degrees: f64) -> f64 {
    hundredths((degrees + 180.0).rem_euclid(360.0) - 180.0)
}

/// Rounding keeps saved scenes readable.
fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// The value to four significant figures.
pub fn significant(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scene(settings: &[(&str, &str)]) -> Scene {
        let mut scene = Scene::default();
        scene.set_all(settings.iter().copied()).unwrap();
        scene
    }

    #[test]
    fn a_drag_along_the_spin_axis_tilts_it_whatever_the_position_angle() {
        for (angle, along) in [("0", [0.0, 5.0]), ("90", [-5.0, 0.0]), ("180", [0.0, -5.0])] {
            let mut scene = scene(&[("camera.position_angle", angle)]);
            orbit(&mut scene, along);
            assert_eq!((scene.camera.inclination, scene.camera.azimuth), (85.0, 0.0));
        }
    }

    #[test]
    fn orbiting_wraps_round_and_stops_at_the_poles() {
        let mut scene = scene(&[]);
        orbit(&mut scene, [200.0, -500.0]);
        assert_eq!((scene.camera.inclination, scene.camera.azimuth), (0.0, 160.0));
    }

    #[test]
    fn dragging_the_view_right_and_up_turns_the_camera_left_and_down() {
        let mut scene = scene(&[("camera.kind", "hover"), ("camera.fov", "60")]);
        look(&mut scene, [0.5, 0.25]);
        assert_eq!((scene.camera.yaw, scene.camera.pitch), (-30.0, -15.0));
    }

    #[test]
    fn zooming_keeps_the_unit() {
        let mut scene = Scene::preset("m87").unwrap();
        zoom(&mut scene, 2.0);
        assert_eq!(scene.camera.fov, Length::Microarcseconds(80.0));
    }

    #[test]
    fn no_scroll_makes_a_valid_scene_invalid() {
        for spacetime in ["pglt", "kerr"] {
            for camera in CameraKind::NAMES {
                for projection in Projection::NAMES {
                    let mut scene = scene(&[
                        ("spacetime.kind", spacetime),
                        ("camera.kind", camera),
                        ("camera.projection", projection),
                    ]);
                    for factor in [1e9, 1e-9] {
                        zoom(&mut scene, factor);
                        approach(&mut scene, factor);
                        scene.validate().unwrap();
                    }
                }
            }
        }
    }

    #[test]
    fn the_rain_camera_falls_through_the_mimics_horizon() {
        let mut scene = scene(&[("camera.kind", "rain")]);
        approach(&mut scene, 15.0);
        assert_eq!(scene.camera.radius, 1.0);
    }
}
