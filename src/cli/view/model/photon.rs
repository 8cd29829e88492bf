//! The photon that arrives at one pixel.

use crate::Scene;
use crate::render::{Fate, ray_path};
use crate::scene::Projection;
use glam::{DMat3, DVec2, DVec3};

/// A diagram reaches at least this far, in GM/c², so that it shows the bending round the shadow.
const LEAST_REACH: f64 = 9.0;
/// It reaches this many times as far as the furthest thing of interest, which then lies clear of its edge.
const MARGIN: f64 = 1.25;
/// A camera beyond this radius, in GM/c², is left out of the diagram, since the black hole would shrink to a dot.
const FURTHEST_CAMERA: f64 = 40.0;

/// A photon's path and its surroundings, in GM/c². The axes are turned about z to put the camera at φ = 0.
pub struct Photon {
    /// The path, from the camera back to where the light began.
    pub points: Vec<DVec3>,
    /// The radius of the horizon, if there is one.
    pub horizon: Option<f64>,
    /// The radii between which the equator is opaque, if it is anywhere.
    pub opaque_radii: Option<[f64; 2]>,
    /// The radius within which all that is of interest lies.
    pub reach: f64,
    /// Where the light began and how close it came, in words.
    pub story: String,
}

impl Photon {
    /// The photon at `mark`, right and up from the centre in widths of the picture, if the scene is valid and has one.
    pub fn at(scene: &Scene, mark: DVec2) -> Option<Self> {
        let place = mark * scene.field().ok()?;
        // No direction is more than 180° from the line of sight, so the corners of a wide fisheye are empty.
        if scene.is_near() && scene.camera.projection == Projection::Fisheye && place.length() > 180.0 {
            return None;
        }
        let path = ray_path(scene, place.to_array()).ok()?;
        let turn = DMat3::from_rotation_z(-scene.camera.azimuth.to_radians());
        let mut points: Vec<_> = path.points.iter().map(|&point| turn * DVec3::from(point)).collect();

        let horizon = scene.horizon();
        let opaque_radii = scene.opaque_radii();
        // A picture of one order shows that crossing even where an earlier one would hide it.
        let in_the_way = opaque_radii.filter(|_| scene.image.order.is_none());
        let origin = in_the_way.and_then(|radii| end_on_surface(&mut points, radii));
        let closest = points.iter().map(|point| point.length()).reduce(f64::min);
        let passing = closest.map_or_default(|r| format!(", closest at r = {r:.1}"));
        let story = match (origin, path.fate) {
            (Some(r), _) => format!("Light from the {} at r = {r:.1}{passing}", scene.source.kind),
            (None, Fate::Escaped) => format!("Light from the sky{passing}"),
            (None, Fate::Captured) if horizon.is_some() => "Shadow: this ray leads back to the horizon".into(),
            (None, Fate::Captured) => "Shadow: this ray leads back to the central object".into(),
            (None, Fate::Through) => "Light from the far side of the throat".into(),
            (None, _) => "This ray ran out of steps; raise image.max_steps".into(),
        };

        let camera = Some(scene.camera.radius).filter(|&radius| scene.is_near() && radius < FURTHEST_CAMERA);
        let of_interest = [closest, origin, camera].into_iter().flatten();
        let reach = of_interest.map(|radius| MARGIN * radius).fold(LEAST_REACH, f64::max);
        Some(Self { points, horizon, opaque_radii, reach, story })
    }
}

/// Cuts a path off where it first crosses the equator between two radii, and gives the radius there.
fn end_on_surface(points: &mut Vec<DVec3>, [inner, outer]: [f64; 2]) -> Option<f64> {
    let (index, hit) = points.array_windows().enumerate().find_map(|(index, &[from, to])| {
        let hit = from.lerp(to, from.z / (from.z - to.z));
        (from.z * to.z < 0.0 && (inner..=outer).contains(&hit.length())).then_some((index, hit))
    })?;
    points.truncate(index + 1);
    points.push(hit);
    Some(hit.length())
}

#[cfg(test)]
mod tests {
    use crate::scene::Quantity;
    use crate::{Backend, Renderer};

    use super::*;

    #[test]
    fn a_path_ends_where_the_picture_says_its_light_began() {
        let mut scene = Scene::default();
        scene.image.quantity = Quantity::Radius;
        scene.camera.azimuth = 70.0;
        scene.camera.position_angle = 20.0;
        let radii = Renderer::new(Backend::F64).unwrap().sample(&scene, &[[0.0, 9.6]]).unwrap();
        let points = Photon::at(&scene, DVec2::new(0.0, 0.2)).unwrap().points;
        let first = points[0];
        let last = points[points.len() - 1];
        assert!((last.length() - f64::from(radii[0])).abs() < 0.02 && last.z.abs() < 1e-9, "{last:?}, {radii:?}");
        assert!(first.x > 10.0 * first.y.abs(), "the camera is not at φ = 0: {first:?}");
    }

    #[test]
    fn without_spin_the_closest_approach_is_schwarzschilds() {
        // b² = r³/(r − 2), so b = √32 turns at r = 4.
        let mut scene = Scene::preset("shadow").unwrap();
        scene.spacetime.spin = 0.0;
        let story = |b: f64| Photon::at(&scene, DVec2::new(b / 24.0, 0.0)).unwrap().story;
        assert_eq!(story(32f64.sqrt()), "Light from the sky, closest at r = 4.0");
        assert!(story(5.0).starts_with("Shadow"));
    }
}
