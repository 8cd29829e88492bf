//! The Event Horizon Telescope's measures of a ring (EHT Collaboration 2019, ApJL 875, L4, section 9).

mod spoke;

use std::f64::consts::TAU;

use glam::DVec2;
use serde::Serialize;

use self::spoke::Spoke;
use super::{Image, PixelUnit};
use crate::{Error, Result};

/// The spokes that the measures are means over.
const SPOKES: usize = 360;
/// The EHT's length of a spoke and radius of the central disk, in µas.
const EHT_REACH: f64 = 50.0;
const EHT_CENTRAL_RADIUS: f64 = 5.0;
/// Peak radii that scatter by more than this share of their mean do not trace a ring.
const MAX_SPREAD: f64 = 0.5;
/// Anything smaller, in pixels, could be the interpolation's own ripple.
const MIN_RADIUS: f64 = 2.0;

/// The size and shape of a ring, from the brightness along spokes. Lengths are in the image's pixel unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ring {
    /// The point from which the spokes' peaks are most nearly equally far: right of (west) and above (north) the
    /// image's centre.
    pub centre: [f64; 2],
    /// Twice the mean radius of the spokes' peaks.
    pub diameter: f64,
    /// The standard deviation of that diameter from spoke to spoke.
    pub diameter_spread: f64,
    /// The mean over the spokes of the full width at half maximum.
    pub width: f64,
    /// The direction of the bright side, in degrees east of north, from 0 to 360.
    pub position_angle: f64,
    /// The size A of the first angular mode: the brightness goes as 1 + 2A cos(angle − position angle).
    pub asymmetry: f64,
    /// The mean brightness within 5 µas of the centre, over the mean on the ring. For a ring that is smaller than
    /// 20 µas or not in µas, the central disk's radius is an eighth of the diameter.
    pub central_depression: f64,
}

impl Image {
    /// Finds and measures the ring. Blank pixels count as dark. An image with no ring, such as one blob, is refused.
    pub fn ring(&self) -> Result<Ring> {
        let no_ring = |reason: &str| Error::input(format!("the image shows no ring: {reason}"));
        let (start, half_light) = bright_part(self).ok_or_else(|| no_ring("no pixel is above 0"))?;

        // From here on, lengths are in pixels.
        let usual = match self.pixel_unit {
            PixelUnit::Microarcsecond => EHT_REACH,
            // About the same for M87*.
            PixelUnit::GravitationalRadius => 13.0,
            PixelUnit::Degree => f64::INFINITY,
        };
        let diagonal = (self.width() as f64).hypot(self.height() as f64);
        let reach = (usual / self.pixel).max(2.0 * half_light).min(diagonal);
        let centre = find_centre(self, start, reach);
        let spokes: Vec<Spoke> = Spoke::fan(self, centre, SPOKES, reach, fine_step(reach)).collect();
        let (radius, spread) = mean_and_spread(spokes.iter().map(|spoke| spoke.peak().0));
        if radius < MIN_RADIUS || spread > MAX_SPREAD * radius {
            return Err(no_ring("its brightest points do not surround a centre"));
        }
        if 2.0 * radius > self.width().max(self.height()) as f64 {
            return Err(no_ring("it is bright out to its edges"));
        }
        let width = spokes.iter().map(Spoke::width).sum::<f64>() / SPOKES as f64;

        let circle = |radius: f64| spokes.iter().map(move |spoke| (spoke.direction, spoke.at(radius)));
        let mean_at = |radius: f64| circle(radius).map(|(_, value)| value).sum::<f64>() / SPOKES as f64;
        let modes: Vec<DVec2> = midpoints((radius - width / 2.0).max(0.0), radius + width / 2.0)
            .map(|radius| circle(radius).map(|(way, value)| way * value).sum::<DVec2>() / mean_at(radius))
            .map(|sum| sum / SPOKES as f64)
            .filter(|mode| mode.is_finite())
            .collect();
        let bright_side: DVec2 = modes.iter().map(|mode| mode.normalize_or_zero()).sum();

        let eht_sized = self.pixel_unit == PixelUnit::Microarcsecond && radius * self.pixel >= 2.0 * EHT_CENTRAL_RADIUS;
        let disk = if eht_sized { EHT_CENTRAL_RADIUS / self.pixel } else { radius / 4.0 };
        let central = midpoints(0.0, disk).map(|r| r * mean_at(r)).sum::<f64>() / midpoints(0.0, disk).sum::<f64>();
        if mean_at(radius) <= central.max(0.0) || modes.is_empty() {
            return Err(no_ring("its middle is as bright as its rim"));
        }

        let middle = DVec2::new(self.width() as f64 - 1.0, self.height() as f64 - 1.0) / 2.0;
        Ok(Ring {
            centre: ((centre - middle) * self.pixel).into(),
            diameter: 2.0 * radius * self.pixel,
            diameter_spread: 2.0 * spread * self.pixel,
            width: width * self.pixel,
            position_angle: (-bright_side.x).atan2(bright_side.y).to_degrees().rem_euclid(360.0),
            asymmetry: modes.iter().map(|mode| mode.length()).sum::<f64>() / modes.len() as f64,
            central_depression: central / mean_at(radius),
        })
    }
}

/// The radii of the midpoint rule from `inner` to `outer`.
fn midpoints(inner: f64, outer: f64) -> impl Iterator<Item = f64> {
    const COUNT: u32 = 32;
    (0..COUNT).map(move |index| inner + (outer - inner) * (f64::from(index) + 0.5) / f64::from(COUNT))
}

fn fine_step(reach: f64) -> f64 {
    (reach / 100.0).min(0.5)
}

fn mean_and_spread(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let [count, sum, squares] = values.fold([0.0; 3], |[n, s, q], value| [n + 1.0, s + value, q + value * value]);
    (sum / count, (squares / count - (sum / count).powi(2)).max(0.0).sqrt())
}

/// The centroid of the pixels above a twentieth of the peak, and the radius about it that holds half their light.
fn bright_part(image: &Image) -> Option<(DVec2, f64)> {
    let peak = image.data().iter().copied().filter(|value| value.is_finite()).fold(0.0, f32::max);
    let bright = || {
        let pixels = image.data().iter().enumerate().filter(|(_, value)| value.is_finite() && **value > peak / 20.0);
        let place = |index: usize| DVec2::new((index % image.width()) as f64, (index / image.width()) as f64);
        pixels.map(move |(index, &value)| (place(index), f64::from(value)))
    };
    let total: f64 = bright().map(|(_, value)| value).sum();
    if total <= 0.0 {
        return None;
    }
    let centroid = bright().map(|(place, value)| place * value).sum::<DVec2>() / total;
    let mut annuli = vec![0.0; image.width() + image.height()];
    bright().for_each(|(place, value)| annuli[place.distance(centroid) as usize] += value);
    let mut enclosed = 0.0;
    let half = annuli.iter().position(|light| {
        enclosed += light;
        enclosed >= total / 2.0
    })?;
    Some((centroid, half as f64 + 1.0))
}

/// The point that minimises the peak radii's standard deviation over their mean: the best of a grid about `start`,
/// then a compass search. The spread jumps where a spoke's peak passes to another feature, so slopes are no guide.
fn find_centre(image: &Image, start: DVec2, reach: f64) -> DVec2 {
    let spread = |centre: DVec2, spokes: usize, step: f64| {
        let (mean, spread) =
            mean_and_spread(Spoke::fan(image, centre, spokes, reach, step).map(|spoke| spoke.peak().0));
        (if mean > 0.0 { spread / mean } else { f64::INFINITY }, centre)
    };
    let least = |a: (f64, DVec2), b: (f64, DVec2)| if b.0 < a.0 { b } else { a };

    let cell = reach / 8.0;
    let grid = (-4..=4).flat_map(|x| (-4..=4).map(move |y| DVec2::new(f64::from(x), f64::from(y))));
    let coarse = grid.map(|place| spread(start + place * cell, 24, 2.0 * fine_step(reach)));
    let (_, rough) = coarse.fold((f64::INFINITY, start), least);

    let fine = |centre: DVec2| spread(centre, 60, fine_step(reach));
    let (mut best, mut stride) = (fine(rough), cell / 2.0);
    while stride > reach / 2000.0 {
        let around = (0..4).map(|way| best.1 + DVec2::from_angle(f64::from(way) * TAU / 4.0) * stride);
        let next = around.filter(|centre| centre.distance(start) < reach).map(fine).fold(best, least);
        if next.0 < best.0 {
            best = next;
        } else {
            stride /= 2.0;
        }
    }
    best.1
}
