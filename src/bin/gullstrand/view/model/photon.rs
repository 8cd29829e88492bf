//! The photon that arrives at one pixel.

use gullstrand::Scene;
use gullstrand::render::{Fate, ray_path};
use gullstrand::scene::{Projection, SourceKind};

/// A photon's path and its surroundings, in GM/c². The axes are turned about z to put the camera at φ = 0.
pub struct Photon {
    /// From the camera back to where the light began.
    pub points: Vec<[f64; 3]>,
    pub horizon: f64,
    /// The inner and outer radius of the opaque disk, if there is one.
    pub disk: Option<[f64; 2]>,
    /// The radius within which all that is of interest lies.
    pub reach: f64,
    /// Where the light began and how close it came, in words.
    pub story: String,
}

fn radius([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

impl Photon {
    /// The photon at `mark`, right and up from the centre in widths of the picture, if the scene is valid and has one.
    pub fn at(scene: &Scene, mark: [f64; 2]) -> Option<Self> {
        let field = scene.field().ok()?;
        let [right, up] = mark.map(|share| share * field);
        if scene.is_near() && scene.camera.projection == Projection::Fisheye && right.hypot(up) > 180.0 {
            return None;
        }
        let path = ray_path(scene, [right, up]).ok()?;
        let (sin, cos) = scene.camera.azimuth.to_radians().sin_cos();
        let mut points: Vec<_> =
            path.points.iter().map(|&[x, y, z]| [cos * x + sin * y, cos * y - sin * x, z]).collect();

        let rims = [scene.spacetime.isco(), scene.disk.outer_radius];
        let disk = (scene.source.kind == SourceKind::Disk && rims[0] < rims[1]).then_some(rims);
        let origin = disk.filter(|_| scene.image.order.is_none()).and_then(|rims| end_on_disk(&mut points, rims));
        let closest = points.iter().map(|point| radius(*point)).reduce(f64::min);
        let passing = closest.map(|r| format!(", closest at r = {r:.1}")).unwrap_or_default();
        let story = match (origin, path.fate) {
            (Some(r), _) => format!("Light from the disk at r = {r:.1}{passing}"),
            (_, Fate::Escaped) => format!("Light from the sky{passing}"),
            (_, Fate::Captured) => "Shadow: this ray leads back to the horizon".into(),
            _ => "This ray ran out of steps; raise image.max_steps".into(),
        };
        let camera = scene.is_near().then_some(scene.camera.radius);
        let sights = [closest, origin, camera.filter(|r| *r < 40.0)];
        let reach = sights.into_iter().flatten().fold(9.0, |reach: f64, r| reach.max(1.25 * r));
        Some(Self { points, horizon: scene.spacetime.horizon(), disk, reach, story })
    }
}

/// Cuts a path off where it first meets the disk, and gives the radius there.
fn end_on_disk(points: &mut Vec<[f64; 3]>, [inner, outer]: [f64; 2]) -> Option<f64> {
    let (index, hit) = points.windows(2).enumerate().find_map(|(index, pair)| {
        let (from, to) = (pair[0], pair[1]);
        let share = from[2] / (from[2] - to[2]);
        let hit = [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        (from[2] * to[2] < 0.0 && (inner..=outer).contains(&radius(hit))).then_some((index, hit))
    })?;
    points.truncate(index + 1);
    points.push(hit);
    Some(radius(hit))
}

#[cfg(test)]
mod tests {
    use gullstrand::scene::Quantity;
    use gullstrand::{Backend, Renderer};

    use super::*;

    #[test]
    fn a_path_ends_where_the_picture_says_its_light_began() {
        let mut scene = Scene::default();
        (scene.image.quantity, scene.camera.azimuth, scene.camera.position_angle) = (Quantity::Radius, 70.0, 20.0);
        let radii = Renderer::new(Backend::F64).unwrap().sample(&scene, &[[0.0, 9.6]]).unwrap();
        let points = Photon::at(&scene, [0.0, 0.2]).unwrap().points;
        let (first, last) = (points[0], points[points.len() - 1]);
        assert!((radius(last) - f64::from(radii[0])).abs() < 0.02 && last[2].abs() < 1e-9, "{last:?}, {radii:?}");
        assert!(first[0] > 10.0 * first[1].abs(), "the camera is not at φ = 0: {first:?}");
    }

    #[test]
    fn without_spin_the_closest_approach_is_schwarzschilds() {
        // b² = r³/(r − 2), so b = √32 turns at r = 4.
        let mut scene = Scene::preset("shadow").unwrap();
        scene.spacetime.spin = 0.0;
        let story = |b: f64| Photon::at(&scene, [b / 24.0, 0.0]).unwrap().story;
        assert_eq!(story(32f64.sqrt()), "Light from the sky, closest at r = 4.0");
        assert!(story(5.0).starts_with("Shadow"));
    }
}
