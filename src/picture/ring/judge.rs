//! Whether the peaks of some spokes form a ring, and which of its measures can be trusted. Lengths are in pixels.

use glam::DVec2;

use super::spoke::{Peak, Spoke};
use super::wheel::{BrightSide, Wheel};
use crate::picture::Image;
use crate::{Error, Result};

/// A ring of a smaller radius could be the interpolation's own ripple.
const MIN_RADIUS: f64 = 2.0;
/// Peaks whose radii scatter by more than this share of their mean trace no ring. Random radii scatter by 0.58.
const MAX_SCATTER: f64 = 0.5;
/// Above this scatter they trace no circle. It is that of an ellipse whose axes are in the ratio of 1.8 to 1.
const MAX_ROUND_SCATTER: f64 = 0.2;
/// A peak below this share of the brightest is faint. It may be a speck, or the side of a ring that beaming has dimmed.
const FAINT: f64 = 0.02;
/// A peak below this share is dark in any case. Beaming by gas at 0.8 of the speed of light dims a side to 1/729.
const DARK: f64 = 1e-3;
/// The peaks of neighbouring spokes lie on one ridge if their radii differ by less than this share.
const RIDGE_STEP: f64 = 0.05;
/// A ring with more than this share of dark spokes is only an arc.
const MAX_GAP: f64 = 0.25;
/// Half the peaks must stand this many standard deviations above the sky around. The highest of a thousand samples of
/// noise stands about 3.2 above it.
const MIN_SIGNIFICANCE: f64 = 4.0;
/// The sky's noise is judged from at most about this many pixels.
const MAX_SKY_PIXELS: usize = 1 << 14;
/// Fewer pixels of sky than this say too little about its noise.
const MIN_SKY_PIXELS: usize = 32;
/// A peak is resolved if this many pixels lie across it, which is the usual rule for sampling a telescope's beam.
const RESOLVED: f64 = 3.0;
/// Softening widens a Gaussian of [`RESOLVED`] pixels by 14%. A width that changes by more hides finer structure.
const WIDTH_TOLERANCE: f64 = 0.15;
/// The share by which softening may move the radius, which is under a third of the EHT's error for M87*.
const RADIUS_TOLERANCE: f64 = 0.02;
/// The degrees by which softening may move the bright side, which is also under a third of that error.
const ANGLE_TOLERANCE: f64 = 2.0;
/// Below this asymmetry, the grid of pixels can decide which side is the brighter.
const MIN_ASYMMETRY: f64 = 0.005;

/// One of the numbers in a [`Ring`](super::Ring).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RingMeasure {
    Diameter,
    Width,
    PositionAngle,
    Asymmetry,
    CentralDepression,
}

impl RingMeasure {
    pub(crate) const ALL: [Self; 5] =
        [Self::Diameter, Self::Width, Self::PositionAngle, Self::Asymmetry, Self::CentralDepression];

    /// The measure's name in JSON.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Diameter => "diameter",
            Self::Width => "width",
            Self::PositionAngle => "position_angle",
            Self::Asymmetry => "asymmetry",
            Self::CentralDepression => "central_depression",
        }
    }
}

/// A reason to distrust some of a ring's measures.
#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    /// The measures that should not be quoted.
    pub(crate) measures: &'static [RingMeasure],
    /// The reason in a few words, for a table. It is the same for every doubt of one kind.
    pub(crate) remark: &'static str,
    /// The reason in full, and what to do about it.
    pub(crate) warning: String,
}

/// The refusal of an image that shows no ring.
pub(super) fn no_ring(reason: &str) -> Error {
    Error::input(format!("the image shows no ring: {reason}"))
}

/// Refuses a grid that is too narrow to hold a ring, whatever is drawn on it.
pub(crate) fn check_ring_grid(width: usize, height: usize) -> Result<()> {
    let least = 2 * MIN_RADIUS as usize + 1;
    if width.min(height) < least {
        return Err(no_ring(&format!("it has {width} × {height} pixels, and a ring needs at least {least} each way")));
    }
    Ok(())
}

/// Refuses peaks that do not form a ring.
pub(super) fn require_ring(image: &Image, wheel: &Wheel) -> Result<()> {
    if wheel.radius < MIN_RADIUS || wheel.spread > MAX_SCATTER * wheel.radius {
        return Err(no_ring("its brightest points do not surround a centre"));
    }
    if 2.0 * wheel.radius > image.width().max(image.height()) as f64 {
        return Err(no_ring("it is bright out to its edges"));
    }
    // From any point beside it, a straight jet or a blob fills less than half of the directions.
    if dark_share(wheel) >= 0.5 {
        return Err(no_ring("its light goes less than half way round a centre"));
    }
    let typical_peak = median(wheel.spokes.iter().map(|spoke| spoke.peak().height).collect());
    if noise_ceiling(image, wheel).is_some_and(|ceiling| typical_peak < ceiling) {
        return Err(no_ring(
            "in most directions nothing stands out from the noise; if a ring is there, blur the image",
        ));
    }
    Ok(())
}

/// The doubts about a ring that [`require_ring`] has let pass.
pub(super) fn doubts(image: &Image, wheel: &Wheel, bright_side: BrightSide) -> Vec<Doubt> {
    // Each of these doubts covers the measures of the next, so the first that applies says enough.
    let doubt = not_a_whole_ring(wheel)
        .or_else(|| (!is_resolved(wheel, bright_side)).then(|| unresolved(image)))
        .or_else(|| off_its_circle(wheel))
        .or_else(|| no_bright_side(bright_side.asymmetry));
    Vec::from_iter(doubt)
}

fn not_a_whole_ring(wheel: &Wheel) -> Option<Doubt> {
    let gap = dark_share(wheel);
    let scatter = wheel.spread / wheel.radius;
    let fault = if gap > MAX_GAP {
        format!("it is dark for {:.0}° of the way round", 360.0 * gap)
    } else if scatter > MAX_ROUND_SCATTER {
        format!("the radii of its brightest points scatter by {:.0}%", 100.0 * scatter)
    } else {
        return None;
    };
    Some(Doubt {
        measures: &RingMeasure::ALL,
        remark: "may be no ring",
        warning: format!("this may be no ring, since {fault}; look at the image before quoting any measure"),
    })
}

/// Whether the ring's measures would stay as they are on other pixels.
///
/// A thin peak grows taller as the pixels shrink, until it outshines a broader one beside it. Then the radius and the
/// width jump, and with them the circles on which the bright side and the rim's brightness are taken. So the peaks must
/// be several pixels wide, and the measures must hold when the spokes are softened as larger pixels would soften them.
fn is_resolved(wheel: &Wheel, bright_side: BrightSide) -> bool {
    let soft = wheel.softened();
    let holds = |before: f64, after: f64, tolerance: f64| (after - before).abs() <= tolerance * before;
    let side_holds = soft.bright_side().is_some_and(|soft_side| {
        let turn = (soft_side.position_angle - bright_side.position_angle + 180.0).rem_euclid(360.0) - 180.0;
        turn.abs() <= ANGLE_TOLERANCE || bright_side.asymmetry < MIN_ASYMMETRY
    });
    median(wheel.spokes.iter().map(Spoke::tip_width).collect()) >= RESOLVED
        && holds(wheel.radius, soft.radius, RADIUS_TOLERANCE)
        && holds(wheel.width, soft.width, WIDTH_TOLERANCE)
        && side_holds
}

fn unresolved(image: &Image) -> Doubt {
    // The beam that is advised has a pixel to spare, and is rounded up to two digits.
    let beam = (RESOLVED + 1.0) * image.pixel;
    let digit = 10f64.powf(beam.log10().floor() - 1.0);
    let beam = ((beam / digit).ceil() * digit) as f32;
    Doubt {
        measures: &RingMeasure::ALL,
        remark: "depends on the pixels",
        warning: format!(
            "the ring has detail that its pixels do not resolve, so its diameter, width, position angle, asymmetry and \
             central depression depend on the pixels; blur it with a beam of {beam} {} or more (--beam)",
            image.pixel_unit.name()
        ),
    }
}

/// The bright side and the rim's brightness are taken on circles, which miss a thin ring wherever it is out of round.
fn off_its_circle(wheel: &Wheel) -> Option<Doubt> {
    (wheel.spread > wheel.width / 2.0).then(|| Doubt {
        measures: &[RingMeasure::PositionAngle, RingMeasure::Asymmetry, RingMeasure::CentralDepression],
        remark: "too thin for its shape",
        warning: "the ring strays from a circle by more than half its width, so its position angle, asymmetry and \
                  central depression follow its shape and not its brightness; blur it with a wider beam (--beam)"
            .into(),
    })
}

fn no_bright_side(asymmetry: f64) -> Option<Doubt> {
    (asymmetry < MIN_ASYMMETRY).then(|| Doubt {
        measures: &[RingMeasure::PositionAngle],
        remark: "no bright side",
        warning: "the ring is equally bright on all sides, so its position angle means nothing".into(),
    })
}

/// The share of the spokes that meet no ring. A faint peak counts as part of one only if a ridge joins it to a bright
/// peak, which a speck's does not.
fn dark_share(wheel: &Wheel) -> f64 {
    let peaks: Vec<Peak> = wheel.spokes.iter().map(Spoke::peak).collect();
    let count = peaks.len();
    let brightest = peaks.iter().map(|peak| peak.height).fold(0.0, f64::max);
    let mut lit: Vec<bool> = peaks.iter().map(|peak| peak.height > FAINT * brightest).collect();
    // Ridges are followed both ways, and twice round, since one may run past the first spoke.
    for stride in [1, count - 1] {
        for step in 0..2 * count {
            let from = step * stride % count;
            let to = (from + stride) % count;
            let is_joined = (peaks[to].radius - peaks[from].radius).abs() < RIDGE_STEP * peaks[from].radius;
            lit[to] |= lit[from] && is_joined && peaks[to].height > DARK * brightest;
        }
    }
    lit.iter().filter(|lit| !**lit).count() as f64 / count as f64
}

/// The brightness that noise like that of the sky around the ring seldom reaches, if the image shows enough sky.
///
/// Medians are used, so that a jet or a second source out there does not count as noise.
fn noise_ceiling(image: &Image, wheel: &Wheel) -> Option<f64> {
    /// Gaussian noise has this standard deviation for each unit of its median deviation.
    const SIGMA_PER_DEVIATION: f64 = 1.4826;
    /// So many widths beyond its crest, a Gaussian ring has fallen to 0.2% of its peak.
    const SKY_WIDTHS: f64 = 1.5;
    let stride = (image.data().len() / MAX_SKY_PIXELS).isqrt() + 1;
    let every = |count: usize| (0..count).step_by(stride);
    let sky: Vec<f64> = every(image.height())
        .flat_map(|row| every(image.width()).map(move |column| (column, row)))
        .filter(|&(column, row)| {
            DVec2::new(column as f64, row as f64).distance(wheel.centre) > wheel.radius + SKY_WIDTHS * wheel.width
        })
        .map(|(column, row)| f64::from(image.at(column, row)))
        .filter(|value| value.is_finite())
        .collect();
    if sky.len() < MIN_SKY_PIXELS {
        return None;
    }
    let level = median(sky.clone());
    let deviation = median(sky.iter().map(|value| (value - level).abs()).collect());
    Some(level + MIN_SIGNIFICANCE * SIGMA_PER_DEVIATION * deviation)
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
