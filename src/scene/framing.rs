//! The field that shows a whole source, and hints for a scene whose usual camera does not.

use std::borrow::Cow;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec2;

use super::{CameraKind, Length, Projection, Scene};
use crate::Result;
use crate::spacetime::sin_cos_degrees;
use crate::unit::rounded;

/// An automatic field is this many times as wide as the source.
const MARGIN: f64 = 1.1;
/// It also holds the shadow at this many times its size, or the second where there is nothing else to show.
const ROUND_SHADOW: f64 = 1.3;
const ROUND_BARE_SHADOW: f64 = 2.0;
/// A perspective picture any wider than this, in degrees, is too distorted to be chosen for anyone.
const WIDEST_PERSPECTIVE: f64 = 140.0;
/// The points that stand for an outline.
const POINTS: u32 = 24;

/// The impact parameter of light from the radius `r` that leaves at an angle ψ to the line of sight, by Beloborodov's
/// (2002, ApJ 566, L85) formula. It is a little too large from far behind the black hole, which is the safe side.
fn impact_parameter(r: f64, cos_psi: f64) -> f64 {
    // Within r = 4 light from behind goes all the way round, and the shadow is the larger thing anyway.
    let f = 1.0 - 2.0 / r.max(4.0);
    let cos = 1.0 - (1.0 - cos_psi) * f;
    r * ((1.0 - cos * cos).max(0.0) / f).sqrt()
}

fn round_the_turn() -> impl Iterator<Item = f64> {
    (0..POINTS).map(|point| TAU * f64::from(point) / f64::from(POINTS))
}

impl Scene {
    /// Points on a distant camera's screen that surround the source and the shadow, before the position angle.
    fn silhouette(&self) -> Vec<DVec2> {
        let (sin, cos) = sin_cos_degrees(self.camera.inclination);
        let shadow = self.critical_curve();
        let source = self.outline();
        let room = if source.is_some() { ROUND_SHADOW } else { ROUND_BARE_SHADOW } / MARGIN;
        let mut points: Vec<_> = round_the_turn().map(|angle| DVec2::from(shadow.point(angle)) * room).collect();
        let Some(source) = source else { return points };
        for angle in round_the_turn() {
            // This is where the rim would be seen with no lensing. Lensing moves it straight outwards.
            let flat = DVec2::new(angle.sin(), -angle.cos() * cos);
            let outwards = flat.try_normalize().unwrap_or(DVec2::Y);
            points.push(outwards * impact_parameter(source.visible, angle.cos() * sin));
            points.push(DVec2::from_angle(angle) * impact_parameter(source.visible, 0.0) * source.thickness);
        }
        points
    }

    /// Where a near camera that looks at the black hole sees the same, and the near side of the rim, as angles in radians
    /// from the middle.
    fn silhouette_in_view(&self) -> Vec<DVec2> {
        let radius = self.camera.radius;
        let lapse = (1.0 - 2.0 / radius).max(0.0).sqrt();
        let lensed = |point: DVec2| {
            // Within the photon sphere the shadow fills more than half the sky.
            let angle = if radius > 3.0 { (point.length() * lapse / radius).min(1.0).asin() } else { PI };
            point.normalize_or_zero() * angle
        };
        let mut points: Vec<_> = self.silhouette().into_iter().map(lensed).collect();
        if let Some(source) = self.outline() {
            let (sin, cos) = sin_cos_degrees(self.camera.inclination);
            points.extend(round_the_turn().map(|angle| {
                let aside = DVec2::new(angle.sin(), -angle.cos() * cos) * (source.visible + 1.0);
                aside.normalize_or_zero() * aside.length().atan2(radius - source.visible * angle.cos() * sin)
            }));
        }
        if self.camera.kind == CameraKind::Rain && radius > 3.0 {
            // Falling crowds the view forwards.
            let speed = (2.0 / radius).sqrt();
            let crowding = ((1.0 - speed) / (1.0 + speed)).sqrt();
            for point in &mut points {
                *point = point.normalize_or_zero() * 2.0 * (crowding * (0.5 * point.length()).tan()).atan();
            }
        }
        points
    }

    /// Half the width of the narrowest picture that holds these points, once they are turned by the position angle.
    fn half_width_for(&self, points: impl IntoIterator<Item = DVec2>) -> f64 {
        let size = self.image.size;
        let aspect = size.width as f64 / size.height.max(1) as f64;
        let turn = DVec2::from_angle((self.camera.position_angle % 360.0).to_radians());
        let turned = points.into_iter().map(|point| turn.rotate(point).abs());
        turned.fold(0.0, |half, point| point.x.max(point.y * aspect).max(half))
    }

    /// The [field](Self::field) that holds the source and the shadow, with a margin.
    pub(super) fn automatic_field(&self) -> Result<f64> {
        self.try_metric()?;
        let width = if self.is_near() {
            let look = DVec2::new(self.camera.yaw, self.camera.pitch).map(|angle| sin_cos_degrees(angle).1.acos());
            // A camera that looks aside needs that much more room, which is given on every side.
            let points = self.silhouette_in_view().into_iter();
            let points = points.map(|point| point + point.signum() * look);
            if self.camera.projection == Projection::Perspective {
                let on_plane = |point: DVec2| point.normalize_or_zero() * point.length().min(FRAC_PI_2).tan();
                let half = (MARGIN * self.half_width_for(points.map(on_plane))).atan();
                (2.0 * half.to_degrees()).min(WIDEST_PERSPECTIVE)
            } else {
                (2.0 * MARGIN * self.half_width_for(points).to_degrees()).min(360.0)
            }
        } else {
            // A blur spreads light about its own width further.
            let blur = self.blur()?.map_or(0.0, |beam| beam.major / self.theta_g().unwrap_or(1.0));
            let points = self.silhouette().into_iter().map(|point| point * MARGIN + point.normalize_or_zero() * blur);
            2.0 * self.half_width_for(points)
        };
        // It is stored with the picture, where a few digits read better.
        Ok(rounded(width, 3).parse().unwrap_or(width))
    }

    /// The scene with its field as a number, so that it stays the same whatever else changes.
    pub fn with_fixed_field(&self) -> Result<Cow<'_, Self>> {
        if self.camera.fov != Length::Auto {
            return Ok(Cow::Borrowed(self));
        }
        let mut fixed = self.clone();
        fixed.fix_field(self.field()?);
        Ok(Cow::Owned(fixed))
    }

    /// Sets the [field](Self::field).
    pub(crate) fn fix_field(&mut self, field: f64) {
        self.camera.fov = if self.is_near() { Length::Degrees(field) } else { Length::Bare(field) };
    }

    /// A hint for a valid scene whose source is cut off by a setting that the user has not chosen. `is_chosen` tells
    /// whether they have set a key.
    pub(super) fn framing_hint(&self, is_chosen: impl Fn(&str) -> bool) -> Option<String> {
        // Other gas fades away, and has no rim to be cut.
        let source = self.outline().filter(|source| source.solid || source.spot.is_some())?;
        if self.is_near() {
            let radius = self.camera.radius;
            return (source.solid && radius < source.visible && !is_chosen("camera.radius")).then(|| {
                format!(
                    "the camera is at r = {radius}, within the disk's rim at {}; to see all of it, try --radius {} --fov auto",
                    source.visible,
                    (2.5 * source.visible).round()
                )
            });
        }
        let field = self.field().ok()?;
        let is_cropped = !is_chosen("camera.fov") && 2.0 * self.half_width_for(self.silhouette()) > MARGIN * field;
        is_cropped
            .then(|| format!("the field of {} GM/c² crops the source; --fov auto shows all of it", rounded(field, 3)))
    }
}
