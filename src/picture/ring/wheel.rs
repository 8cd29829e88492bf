//! All the spokes about a ring's centre, and the means over them. Lengths are in pixels.

use glam::{DVec2, DVec3};

use super::spoke::{Spoke, fine_step, peak_radii};
use crate::picture::Image;

/// The EHT takes one spoke a degree.
const SPOKES: usize = 360;
/// A mean over a range of radii takes this many circles.
const CIRCLES: u32 = 32;

/// Spokes evenly spaced round a centre.
pub(super) struct Wheel {
    /// The centre, from that of the image's first pixel.
    pub(super) centre: DVec2,
    pub(super) spokes: Vec<Spoke>,
    /// The mean radius of the spokes' peaks.
    pub(super) radius: f64,
    /// The standard deviation of those radii.
    pub(super) spread: f64,
    /// The mean of the peaks' full widths at half maximum.
    pub(super) width: f64,
}

/// The first angular mode of a ring's brightness, with the meanings that the fields have in [`Ring`](super::Ring).
#[derive(Clone, Copy)]
pub(super) struct BrightSide {
    pub(super) position_angle: f64,
    pub(super) asymmetry: f64,
}

impl Wheel {
    /// Spokes of length `reach` about `centre`.
    pub(super) fn new(image: &Image, centre: DVec2, reach: f64) -> Self {
        Self::of(centre, Spoke::fan(image, centre, SPOKES, reach, fine_step(reach)).collect())
    }

    /// The wheel with each spoke [softened](Spoke::softened).
    pub(super) fn softened(&self) -> Self {
        Self::of(self.centre, self.spokes.iter().map(Spoke::softened).collect())
    }

    fn of(centre: DVec2, spokes: Vec<Spoke>) -> Self {
        let radii = peak_radii(spokes.iter().map(Spoke::peak));
        let width = spokes.iter().map(Spoke::width).sum::<f64>() / SPOKES as f64;
        Self { centre, spokes, radius: radii.mean, spread: radii.spread, width }
    }

    /// The mean brightness on the circle of this radius.
    pub(super) fn mean_at(&self, radius: f64) -> f64 {
        self.spokes.iter().map(|spoke| spoke.at(radius)).sum::<f64>() / SPOKES as f64
    }

    /// The mean brightness of the disk of this radius.
    pub(super) fn mean_within(&self, radius: f64) -> f64 {
        // A circle's share of the disk's area is in proportion to its radius.
        let weighted: f64 = circles(0.0, radius).map(|circle| circle * self.mean_at(circle)).sum();
        weighted / circles(0.0, radius).sum::<f64>()
    }

    /// The first angular mode, whose direction and size are each averaged over circles across the ring's width.
    /// There is none if all those circles are dark.
    pub(super) fn bright_side(&self) -> Option<BrightSide> {
        let mode = |radius: f64| {
            let sums: DVec3 = self.spokes.iter().map(|spoke| spoke.direction.extend(1.0) * spoke.at(radius)).sum();
            sums.truncate() / sums.z
        };
        let inner = (self.radius - self.width / 2.0).max(0.0);
        let outer = self.radius + self.width / 2.0;
        let modes: Vec<DVec2> = circles(inner, outer).map(mode).filter(|mode| mode.is_finite()).collect();
        let direction: DVec2 = modes.iter().map(|mode| mode.normalize_or_zero()).sum();
        (!modes.is_empty()).then(|| BrightSide {
            // East is to the left.
            position_angle: (-direction.x).atan2(direction.y).to_degrees().rem_euclid(360.0),
            asymmetry: modes.iter().map(|mode| mode.length()).sum::<f64>() / modes.len() as f64,
        })
    }
}

/// The radii of the midpoint rule from `inner` to `outer`.
fn circles(inner: f64, outer: f64) -> impl Iterator<Item = f64> {
    (0..CIRCLES).map(move |index| inner + (outer - inner) * (f64::from(index) + 0.5) / f64::from(CIRCLES))
}
