//! Polar coordinates about the black hole, for any camera's picture.
//!
//! A distant camera's screen is a plane, and its spokes are straight lines from the middle of the shadow. A near
//! camera's screen is the sphere of directions, and its spokes are half circles from the direction of the black hole
//! to the opposite one. Both are handled as vectors (α, β, z): the plane is z = 1, and the sphere has length 1.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use glam::{DMat3, DVec2, DVec3};

use crate::program::Program;
use crate::scene::{Projection, Scene};

/// A near camera's pixel is cut into tiles no wider than this, in radians, whose sides are nearly great circles.
const WIDEST_TILE: f64 = 0.05;
/// The most tiles along a pixel's side. Only a perspective of almost 180° would ask for more.
const MOST_TILES: f64 = 128.0;

/// A fisheye's rim shows one direction, straight behind. Tiles stop just short of it, so that they keep four corners.
const FISHEYE_RIM: f64 = PI - 1e-3;

/// A point of the screen.
#[derive(Clone, Copy)]
pub(in crate::render) struct Place {
    /// The angle of its spoke, from +α towards +β.
    pub angle: f64,
    /// How far along the spoke it lies: in GM/c² for a distant camera, and in radians for a near one.
    pub distance: f64,
}

/// The map between places and points of the picture, which are in the kernel's coordinates.
#[derive(Clone, Copy)]
pub(in crate::render) struct Screen {
    /// A near camera's projection.
    projection: Option<Projection>,
    /// Takes the camera's (right, up, forward) to the screen's (α, β, z).
    screen_from_view: DMat3,
    pub view_from_screen: DMat3,
    /// Latitude over y in an equirectangular picture.
    latitude_scale: f64,
}

/// A point of the picture, and the picture's area there for each unit of the screen's.
pub(super) struct Projected {
    pub point: DVec2,
    pub magnification: f64,
}

impl Screen {
    pub(super) fn new(scene: &Scene, program: &Program) -> Self {
        let [_, alpha, beta, _] = program.uniforms.to_photon.map(|row| DVec3::from_slice(&row));
        let alpha = alpha.normalize();
        let beta = beta.normalize();
        let origin = if scene.is_near() { 0.0 } else { scene.critical_curve().origin() };
        let screen_from_view = DMat3::from_cols(alpha - DVec3::Z * origin, beta, alpha.cross(beta)).transpose();
        Self {
            projection: scene.is_near().then_some(scene.camera.projection),
            screen_from_view,
            view_from_screen: screen_from_view.inverse(),
            latitude_scale: program.uniforms.latitude_scale,
        }
    }

    pub(in crate::render) fn is_sphere(&self) -> bool {
        self.projection.is_some()
    }

    /// Whether the picture's left and right sides meet.
    pub(in crate::render) fn wraps(&self) -> bool {
        self.projection == Some(Projection::Equirectangular)
    }

    /// The vector at `distance` along the spoke whose angle has the cosine and sine `heading`.
    #[inline]
    pub(super) fn vector(&self, heading: DVec2, distance: f64) -> DVec3 {
        let (across, z) = if self.is_sphere() { distance.sin_cos() } else { (distance, 1.0) };
        (heading * across).extend(z)
    }

    fn vector_at(&self, place: Place) -> DVec3 {
        self.vector(DVec2::from_angle(place.angle), place.distance)
    }

    /// The screen's area for each unit of angle and of distance.
    pub(super) fn area(&self, distance: f64) -> f64 {
        if self.is_sphere() { distance.sin() } else { distance }
    }

    /// The distance along a spoke of the vector that has the parts `across` along it and `z`.
    fn distance(&self, across: f64, z: f64) -> f64 {
        if self.is_sphere() { across.atan2(z) } else { across }
    }

    /// Whether a point of the picture lies beyond a fisheye's rim, where it shows nothing.
    pub(super) fn is_blank(&self, point: DVec2) -> bool {
        self.projection == Some(Projection::Fisheye) && point.length() > FISHEYE_RIM
    }

    /// The vector that a point of the picture shows. A blank point is first moved to the rim.
    fn unproject(&self, point: DVec2) -> DVec3 {
        let view = match self.projection {
            None => point.extend(1.0),
            Some(Projection::Perspective) => point.extend(1.0).normalize(),
            Some(Projection::Fisheye) => self.vector(point.normalize_or_zero(), point.length().min(FISHEYE_RIM)),
            Some(Projection::Equirectangular) => {
                let (sin, cos) = (point.y * self.latitude_scale).sin_cos();
                DVec3::new(cos * point.x.sin(), sin, cos * point.x.cos())
            }
        };
        self.screen_from_view * view
    }

    /// Where the picture shows a vector, which must not lie behind a perspective camera.
    #[inline]
    pub(super) fn project(&self, vector: DVec3) -> Projected {
        /// Keeps the magnification finite at a projection's poles.
        const TINY: f64 = 1e-12;
        let view = self.view_from_screen * vector;
        let sideways = view.truncate();
        match self.projection {
            None => Projected { point: sideways, magnification: 1.0 },
            Some(Projection::Perspective) => Projected { point: sideways / view.z, magnification: view.z.powi(-3) },
            Some(Projection::Fisheye) => {
                let sin = sideways.length().max(TINY);
                let stretch = sin.atan2(view.z) / sin;
                Projected { point: sideways * stretch, magnification: stretch }
            }
            Some(Projection::Equirectangular) => {
                let cos = view.x.hypot(view.z).max(TINY);
                let point = DVec2::new(view.x.atan2(view.z), view.y.atan2(cos) / self.latitude_scale);
                Projected { point, magnification: 1.0 / (cos * self.latitude_scale) }
            }
        }
    }

    /// Where the picture shows a place, unless it lies behind a perspective camera.
    pub(in crate::render) fn point(&self, place: Place) -> Option<DVec2> {
        let vector = self.vector_at(place);
        let hidden = self.projection == Some(Projection::Perspective) && (self.view_from_screen * vector).z <= 0.0;
        (!hidden).then(|| self.project(vector).point)
    }

    /// The length of the straight line between two places.
    pub(in crate::render) fn separation(&self, first: Place, second: Place) -> f64 {
        self.vector_at(first).distance(self.vector_at(second))
    }

    /// A lower bound on the distance from a place to all that the picture shows within `radius` of its centre.
    pub(in crate::render) fn clearance(&self, place: Place, radius: f64) -> f64 {
        let view = self.view_from_screen * self.vector_at(place);
        let from_centre = self.distance(view.truncate().length(), view.z);
        match self.projection {
            None | Some(Projection::Fisheye) => from_centre - radius,
            Some(Projection::Perspective) => from_centre - radius.atan(),
            Some(Projection::Equirectangular) => 0.0,
        }
    }

    /// The longest line on the screen that one `pixel` of the picture can span from side to side.
    pub(in crate::render) fn coarsest(&self, pixel: f64) -> f64 {
        if self.wraps() { pixel * self.latitude_scale.max(1.0) } else { pixel }
    }

    /// Replaces `tiles` by those of the pixel with this centre and side.
    pub(super) fn tile(&self, centre: DVec2, side: f64, tiles: &mut Vec<Tile>) {
        let sides = DVec2::new(side, if self.wraps() { side * self.latitude_scale } else { side });
        let counts =
            if self.is_sphere() { (sides / WIDEST_TILE).ceil().min(DVec2::splat(MOST_TILES)) } else { DVec2::ONE };
        tiles.clear();
        for row in 0..counts.y as u32 {
            for column in 0..counts.x as u32 {
                let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[right, up]| {
                    let share = DVec2::new(f64::from(column + right), f64::from(row + up)) / counts;
                    centre + (share - 0.5) * side
                });
                if !corners.iter().all(|&corner| self.is_blank(corner)) {
                    tiles.push(Tile::new(self, corners.map(|corner| self.unproject(corner))));
                }
            }
        }
    }
}

/// A part of the screen with four straight sides.
pub(super) struct Tile {
    corners: [DVec3; 4],
    /// The angles of the corners' spokes, from the least to the greatest.
    angles: [f64; 4],
    /// The cosine and sine of the least.
    first_heading: DVec2,
    /// The range of the corners' distances along their spokes.
    pub distances: Range<f64>,
}

impl Tile {
    fn new(screen: &Screen, corners: [DVec3; 4]) -> Self {
        let mut angles = corners.map(|corner| corner.y.atan2(corner.x));
        angles.sort_unstable_by(f64::total_cmp);
        let distances = corners.iter().map(|corner| screen.distance(corner.truncate().length(), corner.z));
        let distances = distances.fold(f64::MAX..0.0, |range, one| range.start.min(one)..range.end.max(one));
        Self { corners, angles, first_heading: DVec2::from_angle(angles[0]), distances }
    }

    /// The cosine and sine of the angle of a spoke through the tile.
    #[inline]
    pub(super) fn heading(&self, angle: f64) -> DVec2 {
        /// Within this angle of the first corner's, a few terms of the series are exact, and are quicker than a call.
        const NEAR: f64 = 0.1;
        let turn = angle - self.angles[0];
        if turn.abs() > NEAR {
            return DVec2::from_angle(angle);
        }
        let square = turn * turn;
        let term = |later: DVec2, divisors: [f64; 2]| 1.0 - later * square * DVec2::from(divisors).recip();
        let series = term(term(term(term(DVec2::ONE, [56.0, 72.0]), [30.0, 42.0]), [12.0, 20.0]), [2.0, 6.0]);
        self.first_heading.rotate(series * DVec2::new(1.0, turn))
    }

    /// The ranges of angle, within −π to π, of the spokes that cross the tile. They are divided at its corners, so
    /// that a chord's length changes smoothly within each. Ranges that are not needed are empty.
    pub(super) fn arcs(&self, screen: &Screen) -> [Range<f64>; 5] {
        let [a, b, c, d] = self.angles;
        let mut arcs = [-PI..a, a..b, b..c, c..d, d..PI];
        // Only a tile that meets the cut at ±π, or a pole, has corners that lie this far apart.
        let divided = d - a > 0.25 * TAU;
        for (index, arc) in arcs.iter_mut().enumerate() {
            let crossed = match divided {
                true => self.chord(screen, DVec2::from_angle(0.5 * (arc.start + arc.end))).is_some(),
                false => (1..=3).contains(&index),
            };
            if !crossed {
                arc.end = arc.start;
            }
        }
        arcs
    }

    /// The range of distances at which the spoke with this `heading` lies in the tile.
    pub(super) fn chord(&self, screen: &Screen, heading: DVec2) -> Option<Range<f64>> {
        // The spoke's line meets two of the sides, or none. Each meeting is a vector (along the spoke, z).
        let mut meetings = [DVec2::ZERO; 2];
        let mut count = 0;
        let mut from = self.corners[3];
        let mut from_height = heading.perp_dot(from.truncate());
        for to in self.corners {
            let to_height = heading.perp_dot(to.truncate());
            if (from_height < 0.0) != (to_height < 0.0) && count < 2 {
                let vector = from.lerp(to, from_height / (from_height - to_height));
                meetings[count] = DVec2::new(heading.dot(vector.truncate()), vector.z);
                count += 1;
            }
            (from, from_height) = (to, to_height);
        }
        // Two meetings on the opposite spoke mean that this one misses the tile, and one that its chord ends at a pole.
        if count < 2 || meetings.iter().all(|meeting| meeting.x <= 0.0) {
            return None;
        }
        let distance = |meeting: DVec2| screen.distance(if meeting.x > 0.0 { meeting.x } else { 0.0 }, meeting.y);
        let [one, other] = [distance(meetings[0]), distance(meetings[1])];
        (one != other).then(|| one.min(other)..one.max(other))
    }
}
