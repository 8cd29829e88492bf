//! Sampling the photon ring along spokes from the shadow's centre.
//!
//! Each sub-ring is about 23 times closer to the critical curve than the last, and as much thinner. So each spoke is
//! cut into cells that shrink geometrically towards the exact curve, and cut again at the pixels' sides. A ring of any
//! width then gets several cells, and each cell belongs to one pixel.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use glam::DVec2;

use super::job::centre;
use crate::scene::{Scene, Size, SourceKind};
use crate::spacetime::sin_cos_degrees;

/// The spokes that cross each pixel's width at the curve's widest, and the fewest in all.
const SPOKES_A_PIXEL: f64 = 8.0;
const LEAST_SPOKES: f64 = 384.0;
/// The least and the greatest logarithm of the ratio of neighbouring cells.
const GROWTH: [f64; 2] = [0.01, 0.3];
/// The least and the greatest distance from the curve, in pixels, that the spokes cover.
const MARGIN: [f64; 2] = [2.5, 50.0];
/// Neighbouring spokes shift their cells by different shares of a cell, so that sharp rims average out.
const SHIFTS: usize = 8;
/// The intervals in the table of the curve's upper half.
const TABLE: usize = 256;

/// The critical curve in the picture's coordinates, as a distance from its origin at each screen angle χ.
pub(super) struct Curve {
    pub origin: DVec2,
    /// The direction of +α.
    pub axis: DVec2,
    radii: Vec<f64>,
}

impl Curve {
    pub(super) fn new(scene: &Scene, intervals: usize) -> Self {
        let (shadow, (sin, cos)) =
            (scene.spacetime.shadow(scene.camera.inclination), sin_cos_degrees(scene.camera.position_angle));
        let radii = (0..=intervals).map(|k| shadow.radius(PI * k as f64 / intervals as f64)).collect();
        Self { origin: shadow.origin() * DVec2::new(cos, sin), axis: DVec2::new(cos, sin), radii }
    }

    /// Cubic interpolation in the table, which is mirrored about both its ends.
    pub(super) fn radius(&self, chi: f64) -> f64 {
        let last = self.radii.len() as isize - 1;
        let place = (chi - TAU * (chi / TAU).round()).abs() / PI * last as f64;
        let (below, x) = (place as isize, place - (place as isize) as f64);
        let [a, b, c, d] = [-1, 0, 1, 2].map(|k| self.radii[(last - (last - (below + k).abs()).abs()) as usize]);
        b + x * (c - b + (x - 1.0) * ((x + 1.0) * (d - 2.0 * c + b) + (2.0 - x) * (c - 2.0 * b + a)) / 6.0)
    }

    pub(super) fn direction(&self, chi: f64) -> DVec2 {
        self.axis.rotate(DVec2::from_angle(chi))
    }

    fn point(&self, chi: f64) -> DVec2 {
        self.origin + self.direction(chi) * self.radius(chi)
    }
}

/// The distance from the curve within which cells stop shrinking: a little less than the highest order's ring.
pub(super) fn finest_scale(scene: &Scene) -> f64 {
    let highest = scene.image.order.unwrap_or(match scene.source.kind {
        SourceKind::Rings | SourceKind::Hotspot => scene.source.max_order,
        SourceKind::Flow if scene.flow.flatness < 10.0 => 1,
        _ => 2,
    });
    0.25 * (-3.5 * f64::from(highest)).exp()
}

/// The width of the source's sharpest feature over its radius. Johnson's profile has long tails that soften it.
pub(super) fn narrowness(scene: &Scene) -> f64 {
    match scene.source.kind {
        SourceKind::Rings => 2.0 * scene.rings.sigma / scene.rings.mu.max(2.0),
        SourceKind::Hotspot => 0.8 * scene.hotspot.sigma / scene.hotspot.radius,
        _ => 1.0,
    }
}

/// Points, their weights, and the run of them that belongs to each pixel.
#[derive(Default)]
pub(super) struct Rule {
    pub points: Vec<[f64; 2]>,
    pub weights: Vec<f64>,
    pub pixels: Vec<Range<usize>>,
}

pub(super) struct Spokes {
    curve: Curve,
    size: Size,
    pixel: f64,
    count: f64,
    finest: f64,
    /// For each shift, the cells' boundaries as distances from the curve.
    cuts: [Vec<f64>; SHIFTS],
    /// The row and column of each pixel near the curve, in order.
    zone: Vec<[u32; 2]>,
}

impl Spokes {
    pub(super) fn new(scene: &Scene, pixel: f64) -> Self {
        // A narrow source has narrow images: they need finer cells, and stay thinner than a pixel further from the
        // curve. Beyond `margin` pixels, ordinary refinement finds them.
        let narrowness = narrowness(scene);
        let (growth, margin) =
            (narrowness.clamp(GROWTH[0], GROWTH[1]), (MARGIN[0] / narrowness).clamp(MARGIN[0], MARGIN[1]));
        let finest = finest_scale(scene).min(0.5 * pixel);
        let curve = Curve::new(scene, if finest < 1e-5 { 16 * TABLE } else { TABLE });
        let widest = curve.radii.iter().copied().fold(0.0, f64::max);
        let cells = (((widest + (margin + 4.0) * pixel) / finest).asinh() / growth).ceil() as i32 + 1;
        let cut = |shift: usize, cell: i32| {
            finest * (growth * (f64::from(cell) + (shift as f64 + 0.5) / SHIFTS as f64)).sinh()
        };
        let mut spokes = Self {
            size: scene.image.size,
            pixel,
            count: ((TAU * widest * SPOKES_A_PIXEL / pixel).max(LEAST_SPOKES) / 16.0).ceil() * 16.0,
            finest,
            cuts: std::array::from_fn(|shift| (-cells..=cells).map(|cell| cut(shift, cell)).collect()),
            zone: Vec::new(),
            curve,
        };
        for sector in 0..64 {
            spokes.mark([sector, sector + 1].map(|k| TAU * f64::from(k) / 64.0), margin);
        }
        spokes.zone.sort_unstable();
        spokes.zone.dedup();
        spokes
    }

    /// Adds to the zone the pixels within `margin` of an arc of the curve.
    fn mark(&mut self, [from, to]: [f64; 2], margin: f64) {
        let half = 0.5 * DVec2::new(self.size.width as f64, self.size.height as f64);
        let middle = self.curve.point(0.5 * (from + to)) / self.pixel;
        let length = self.curve.point(from).distance(self.curve.point(to)) / self.pixel;
        if (middle.abs() - half).max_element() > margin + length {
            return;
        }
        if length > 0.7 * margin {
            self.mark([from, 0.5 * (from + to)], margin);
            return self.mark([0.5 * (from + to), to], margin);
        }
        let span = |axis: usize| {
            (middle[axis] + half[axis] - margin) as u32
                ..(middle[axis] + half[axis] + margin + 1.0).min(2.0 * half[axis]) as u32
        };
        for row in span(1) {
            let near = |column: &u32| {
                DVec2::from(centre(self.size, *column as usize, row as usize)).distance_squared(middle)
                    < margin * margin
            };
            self.zone.extend(span(0).filter(near).map(|column| [row, column]));
        }
    }

    /// The row and column of each pixel of the zone in `rows`.
    pub(super) fn pixels(&self, rows: &Range<usize>) -> &[[u32; 2]] {
        let [start, end] =
            [rows.start, rows.end].map(|row| self.zone.partition_point(|pixel| (pixel[0] as usize) < row));
        &self.zone[start..end]
    }

    /// A rule for the mean over each of `pixels`.
    pub(super) fn rule(&self, pixels: &[[u32; 2]]) -> Rule {
        let (mut rule, spacing) = (Rule::default(), TAU / self.count);
        let next_spoke = DVec2::from_angle(spacing);
        for &[row, column] in pixels {
            let middle = DVec2::from(centre(self.size, column as usize, row as usize)) * self.pixel - self.curve.origin;
            let (low, high, first) = (middle - 0.5 * self.pixel, middle + 0.5 * self.pixel, rule.points.len());
            let (chi, spread) = (
                self.curve.axis.perp_dot(middle).atan2(self.curve.axis.dot(middle)),
                0.71 * self.pixel / middle.length(),
            );
            let spread = if spread < 1.0 { spread.asin() } else { PI };
            let lowest = ((chi - spread) / spacing - 0.5).ceil();
            let spokes = (((chi + spread) / spacing - 0.5).floor() - lowest + 1.0).min(self.count) as usize;
            let mut direction = self.curve.direction((lowest + 0.5) * spacing);
            for spoke in (0..spokes).map(|k| lowest + k as f64) {
                let (near, far) = (low / direction, high / direction);
                let chord = [near.min(far).max_element().max(0.0), near.max(far).min_element()];
                if chord[0] < chord[1] {
                    self.cut(&mut rule, spoke, direction, chord);
                }
                direction = next_spoke.rotate(direction);
            }
            rule.pixels.push(first..rule.points.len());
        }
        rule
    }

    /// Adds the cells of one spoke's chord across a pixel.
    fn cut(&self, rule: &mut Rule, spoke: f64, direction: DVec2, chord: [f64; 2]) {
        // Spokes that mirror each other in β = 0 get the same shift.
        let signed = spoke + 0.5 - self.count * ((spoke + 0.5) / self.count).round();
        let (edge, cuts) =
            (self.curve.radius(signed * TAU / self.count), &self.cuts[signed.abs() as usize * 3 % SHIFTS]);
        let (mut from, end) = (chord[0] - edge, chord[1] - edge);
        for &cut in &cuts[cuts.partition_point(|&cut| cut <= from)..] {
            let to = cut.min(end);
            let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
            // Moving the node this far towards the curve cancels the midpoint rule's error in a ring's flux.
            let radius = edge + middle - half * half * middle / (3.0 * (middle * middle + self.finest * self.finest));
            rule.points.push((self.curve.origin + direction * radius).to_array());
            rule.weights.push(half * (edge + middle));
            if cut >= end {
                break;
            }
            from = to;
        }
    }
}
