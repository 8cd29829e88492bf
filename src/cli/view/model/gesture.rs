//! What dragging and scrolling do to a scene. Drags are measured right and up, and the scene follows the hand.

use crate::Scene;
use crate::scene::{CameraKind, Length, Projection};
use glam::DVec2;

/// Zooming a distant camera stops at these fields, in GM/c². They run from one sub-ring to far beyond any disk.
const DISTANT_FIELDS: [f64; 2] = [0.1, 2000.0];
/// Zooming a perspective view stops at these fields, in degrees. Its picture would be infinitely wide at 180°.
const PERSPECTIVE_FIELDS: [f64; 2] = [1.0, 170.0];
/// Zooming any other near view stops at these fields, in degrees. The widest is the whole sphere.
const SPHERICAL_FIELDS: [f64; 2] = [1.0, 360.0];
/// Moving a near camera stops at these radii, in GM/c².
pub const RADII: [f64; 2] = [0.1, 1000.0];
/// A camera that cannot cross the horizon stops at this multiple of its radius, which rounding cannot take inside it.
const JUST_OUTSIDE: f64 = 1.01;

/// The least and greatest field that zooming reaches, in the unit of [`Scene::field`].
pub fn fields(scene: &Scene) -> [f64; 2] {
    if !scene.is_near() {
        DISTANT_FIELDS
    } else if scene.camera.projection == Projection::Perspective {
        PERSPECTIVE_FIELDS
    } else {
        SPHERICAL_FIELDS
    }
}

/// Whether the scene's field of view has any effect.
pub fn has_field(scene: &Scene) -> bool {
    !scene.is_near() || scene.camera.projection != Projection::Equirectangular
}

/// Moves the camera round the black hole by a drag in degrees, stopping at the poles.
pub fn orbit(scene: &mut Scene, drag: DVec2) {
    let drag = upright(scene, drag);
    let camera = &mut scene.camera;
    camera.azimuth = wrapped(camera.azimuth - drag.x);
    camera.inclination = hundredths(camera.inclination + drag.y).clamp(0.0, 180.0);
}

/// Turns a near camera on the spot by a drag in widths of the picture.
pub fn look(scene: &mut Scene, drag: DVec2) {
    let Ok(field) = scene.field() else { return };
    let turn = field * upright(scene, drag);
    let camera = &mut scene.camera;
    camera.yaw = wrapped(camera.yaw - turn.x);
    camera.pitch = hundredths(camera.pitch - turn.y).clamp(-90.0, 90.0);
}

/// Magnifies the picture, and keeps the unit that the field was given in. A view of the whole sphere cannot be
/// magnified, so its camera moves closer.
pub fn zoom(scene: &mut Scene, factor: f64) {
    if !has_field(scene) {
        return approach(scene, factor);
    }
    if let Ok(fixed) = scene.with_fixed_field() {
        scene.camera.fov = fixed.camera.fov;
    }
    let Ok(field) = scene.field() else { return };
    let wanted = towards(field, field / factor, fields(scene));
    let scaled = significant(scene.camera.fov.value() * wanted / field);
    if let Length::Bare(value)
    | Length::GravitationalRadii(value)
    | Length::Microarcseconds(value)
    | Length::Degrees(value) = &mut scene.camera.fov
        && scaled.is_finite()
    {
        *value = scaled;
    }
}

/// Divides a near camera's radius by `factor`. One that cannot cross the horizon stops just short of it.
pub fn approach(scene: &mut Scene, factor: f64) {
    let [innermost, outermost] = RADII;
    let least = barrier(scene).map_or(innermost, |horizon| JUST_OUTSIDE * horizon);
    let radius = scene.camera.radius;
    scene.camera.radius = significant(towards(radius, radius / factor, [least, outermost]));
}

/// The radius of the horizon or other inner end, if the scene's camera cannot cross it.
fn barrier(scene: &Scene) -> Option<f64> {
    // The library knows which spacetimes a camera can fall into, so it is asked about one that is far inside.
    let [innermost, _] = RADII;
    let mut inside = scene.clone();
    inside.camera.radius = innermost;
    scene.inner_radius().filter(|_| scene.camera.kind == CameraKind::Hover || inside.validate().is_err())
}

/// `wanted`, stopped at the limits. A value that was typed beyond them does not jump, and only moves back.
fn towards(current: f64, wanted: f64, [least, most]: [f64; 2]) -> f64 {
    wanted.max(least.min(current)).min(most.max(current))
}

/// A drag as it would be if the spin axis pointed up the picture.
fn upright(scene: &Scene, drag: DVec2) -> DVec2 {
    DVec2::from_angle(-scene.camera.position_angle.to_radians()).rotate(drag)
}

/// The same angle between −180° and 180°.
fn wrapped(degrees: f64) -> f64 {
    hundredths((degrees + 180.0).rem_euclid(360.0) - 180.0)
}

/// The value to two decimals. Rounding keeps saved scenes readable.
pub fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// The value to four significant figures.
pub fn significant(value: f64) -> f64 {
    crate::unit::to_digits(value, 4)
}

#[cfg(test)]
mod tests {
    use crate::spacetime::SpacetimeKind;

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
            orbit(&mut scene, along.into());
            assert_eq!((scene.camera.inclination, scene.camera.azimuth), (85.0, 0.0));
        }
    }

    #[test]
    fn orbiting_wraps_round_and_stops_at_the_poles() {
        let mut scene = scene(&[]);
        orbit(&mut scene, DVec2::new(200.0, -500.0));
        assert_eq!((scene.camera.inclination, scene.camera.azimuth), (0.0, 160.0));
    }

    #[test]
    fn dragging_the_view_right_and_up_turns_the_camera_left_and_down() {
        let mut scene = scene(&[("camera.kind", "hover"), ("camera.fov", "60")]);
        look(&mut scene, DVec2::new(0.5, 0.25));
        assert_eq!((scene.camera.yaw, scene.camera.pitch), (-30.0, -15.0));
    }

    #[test]
    fn zooming_keeps_the_unit() {
        for (before, after) in [("160uas", "80uas"), ("40M", "20M"), ("40", "20")] {
            let mut scene = Scene::preset("m87").unwrap();
            scene.camera.fov = before.parse().unwrap();
            zoom(&mut scene, 2.0);
            assert_eq!(scene.camera.fov, after.parse().unwrap());
        }
    }

    #[test]
    fn no_scroll_makes_a_valid_scene_invalid() {
        for spacetime in SpacetimeKind::NAMES {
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
