//! The Event Horizon Telescope's measures of a ring (EHT Collaboration 2019, ApJL 875, L4, section 9).
//!
//! Spokes are drawn out from a centre, and the brightest point of each marks the ring. Any image has such points, so
//! [`judge`] then decides whether they do form a ring, and which of its measures can be trusted.

mod centre;
mod cubic;
mod judge;
mod spoke;
mod wheel;

use glam::DVec2;
use serde::Serialize;

pub(crate) use self::judge::{Doubt, RingMeasure, check_ring_grid};
use self::wheel::Wheel;
use super::{Image, PixelUnit};
use crate::Result;

/// The EHT's length of a spoke, in µas.
const EHT_REACH: f64 = 50.0;
/// About the same length for M87*, in GM/c².
const EHT_REACH_IN_RADII: f64 = 13.0;
/// The EHT's radius of the disk whose brightness gives the central depression, in µas.
const EHT_CENTRAL_RADIUS: f64 = 5.0;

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

/// A ring, with the reasons to distrust any of its measures.
#[derive(Clone, Debug)]
pub(crate) struct MeasuredRing {
    pub(crate) ring: Ring,
    pub(crate) doubts: Vec<Doubt>,
}

impl Image {
    /// Finds and measures the ring. Blank pixels count as dark. An image with no ring, such as a blob, a jet or noise,
    /// is refused.
    ///
    /// [`Measures`](crate::compare::Measures) also says which of these numbers depend on the pixels.
    pub fn ring(&self) -> Result<Ring> {
        self.measured_ring().map(|measured| measured.ring)
    }

    /// As [`ring`](Self::ring), with the doubts about it.
    pub(crate) fn measured_ring(&self) -> Result<MeasuredRing> {
        check_ring_grid(self.width(), self.height())?;
        let light = centre::bright_part(self).ok_or_else(|| judge::no_ring("no pixel is above 0"))?;
        let reach = self.spoke_length(light.half_light_radius);
        let wheel = Wheel::new(self, centre::find(self, light.centroid, reach), reach);
        judge::require_ring(self, &wheel)?;

        let central = wheel.mean_within(self.central_radius(wheel.radius));
        let rim = wheel.mean_at(wheel.radius);
        let bright_side = wheel.bright_side().filter(|_| rim > central.max(0.0));
        let bright_side = bright_side.ok_or_else(|| judge::no_ring("its middle is as bright as its rim"))?;
        let middle = DVec2::new(self.width() as f64 - 1.0, self.height() as f64 - 1.0) / 2.0;
        let ring = Ring {
            centre: ((wheel.centre - middle) * self.pixel).into(),
            diameter: 2.0 * wheel.radius * self.pixel,
            diameter_spread: 2.0 * wheel.spread * self.pixel,
            width: wheel.width * self.pixel,
            position_angle: bright_side.position_angle,
            asymmetry: bright_side.asymmetry,
            central_depression: central / rim,
        };
        Ok(MeasuredRing { ring, doubts: judge::doubts(self, &wheel, bright_side) })
    }

    /// The length of a spoke in pixels: the EHT's, or more if the source is too large for that.
    fn spoke_length(&self, half_light_radius: f64) -> f64 {
        let usual = match self.pixel_unit {
            PixelUnit::Microarcsecond => EHT_REACH,
            PixelUnit::GravitationalRadius => EHT_REACH_IN_RADII,
            PixelUnit::Degree => f64::INFINITY,
        };
        // No ring that the image can hold reaches further, and the limit bounds the work on a long, thin image.
        let diagonal = (self.width() as f64).hypot(self.height() as f64);
        let limit = diagonal.min(2.0 * self.width().min(self.height()) as f64);
        (usual / self.pixel).max(2.0 * half_light_radius).min(limit)
    }

    /// The radius of the central disk of a ring, both in pixels. The EHT's is about a quarter of M87*'s ring's.
    fn central_radius(&self, ring_radius: f64) -> f64 {
        let on_sky = self.pixel_unit == PixelUnit::Microarcsecond;
        let eht_disk = EHT_CENTRAL_RADIUS / self.pixel;
        if on_sky && ring_radius >= 2.0 * eht_disk { eht_disk } else { ring_radius / 4.0 }
    }
}
