//! The scenes for which `f32` is not accurate enough. `docs/accuracy.md` has the measurements behind these limits.

use crate::Result;
use crate::scene::{CameraKind, Scene};
use crate::unit::short;

/// The furthest point of a distant camera's screen, in GM/c². Further out, a ray's u is too small to step accurately.
const FURTHEST_POINT: f64 = 1e5;
/// The least and the greatest radius of a near camera.
const NEAREST_CAMERA: f64 = 0.05;
const FURTHEST_CAMERA: f64 = 1e4;
/// The smallest pixel of a near camera, in degrees. Below it, neighbouring pixels round to one direction.
const SMALLEST_PIXEL: f64 = 1e-4;
/// The least height above the horizon at which to hover. Closer, the camera's clock rate is lost in round-off.
const LOWEST_HOVER: f64 = 1e-3;
/// The highest order of image. The next lies closer to the critical curve than `f32` can place a ray.
const HIGHEST_ORDER: u32 = 3;

/// Why `f32` cannot be trusted with a scene, if it cannot. The rays lie within `reach` of a distant camera's centre, or
/// else within the picture.
pub(super) fn beyond_single(scene: &Scene, reach: Option<f64>) -> Result<Option<String>> {
    let Scene { spacetime, camera, image, .. } = scene;
    let pixel = scene.field()? / image.size.width as f64;
    let reach = reach.unwrap_or(0.5 * pixel * image.size.width.max(image.size.height) as f64);
    let fastest_spin = spacetime.kind.traits().max_single_spin;
    let limit = if spacetime.spin.abs() > fastest_spin {
        format!("spins up to {fastest_spin} in {}", spacetime.kind)
    } else if scene.metric().tabulation().is_some_and(|made| !made.suits_single()) {
        "light rings that lie further from a horizon than this metric's do".into()
    } else if image.order.is_some_and(|order| order > HIGHEST_ORDER) {
        format!("orders up to {HIGHEST_ORDER}")
    } else if !scene.is_near() && reach > FURTHEST_POINT {
        format!("fields up to {} GM/c²", short(2.0 * FURTHEST_POINT))
    } else if scene.is_near() && !(NEAREST_CAMERA..=FURTHEST_CAMERA).contains(&camera.radius) {
        format!("cameras at radii from {NEAREST_CAMERA} to {FURTHEST_CAMERA}")
    } else if scene.is_near() && pixel < SMALLEST_PIXEL {
        format!("pixels down to {SMALLEST_PIXEL}°")
    } else if camera.kind == CameraKind::Hover && scene.horizon().is_some_and(|r| camera.radius < r + LOWEST_HOVER) {
        format!("hovering down to {LOWEST_HOVER} above the horizon")
    } else {
        return Ok(None);
    };
    Ok(Some(format!("f32 is accurate only for {limit}")))
}
