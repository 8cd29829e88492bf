//! The zone: the pixels that hold light too narrow for a grid of rays, and are summed along spokes instead.

use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec2;

use super::job::centre;
use super::quadrature::{BRIGHT_REACH, Place, Quadrature, Sector, flattening};
use crate::scene::{Scene, Size};
use crate::source::Outline;

/// A grid resolves an image whose half-width is this many pixels, with no help from refinement.
const RESOLVED: f64 = 1.5;
/// With refinement it resolves one whose half-width is this many pixels.
const RESOLVED_BY_REFINEMENT: f64 = 0.7;
/// The least and the greatest distance from a narrow feature, in pixels, that the zone covers.
const MARGINS: Range<f64> = 2.5..3.5;
/// A pixel whose centre is within this many pixels of a feature may hold the feature itself.
const INNER_MARGIN: f64 = 1.3;
/// A line is marked in pieces that are no longer than this many pixels.
const LONGEST_PIECE: f64 = 1.0;
/// A line jumps at a projection's seam, so its pieces are halved only this often.
const MOST_HALVINGS: u32 = 60;

/// A pixel of the zone.
#[derive(Clone, Copy)]
pub(super) struct ZonePixel {
    pub row: u32,
    pub column: u32,
    /// Whether it lies at the zone's side, where the light is broader and needs fewer spokes.
    pub outer: bool,
}

/// The zone's pixels, in order.
pub(super) struct Zone(Vec<ZonePixel>);

impl Zone {
    /// The zone of a scene's picture, whose pixels have the side `pixel` in the kernel's coordinates. It follows the
    /// critical curve, unless all the source's images are known and no sky shows there.
    pub(super) fn new(scene: &Scene, source: &Outline, quadrature: &Quadrature, pixel: f64, shows_sky: bool) -> Self {
        // A sub-ring's half-width is its distance from the critical curve times the source's narrowness. The zone
        // reaches out to where that is wide enough for refinement to resolve.
        let margin = (RESOLVED_BY_REFINEMENT / source.narrowness()).clamp(MARGINS.start, MARGINS.end);
        let brush = Brush { outer: margin, inner: INNER_MARGIN };
        let mut marker = Marker {
            quadrature,
            size: scene.image.size,
            pixel,
            usual: brush,
            last: (DVec2::INFINITY, brush),
            pixels: Vec::new(),
        };
        for sector in quadrature.sectors.iter() {
            if shows_sky || !quadrature.is_mapped {
                marker.mark_line(brush, &|share| quadrature.place(sector.angle(share), 0.0));
            }
            marker.mark_thin_images(sector);
        }
        if let Some(flattening) = flattening(scene, source) {
            marker.mark_sliver(scene, flattening * source.direct_narrowness());
        }
        let mut pixels = marker.pixels;
        pixels.sort_unstable_by_key(|pixel| {
            u64::from(pixel.row) << 33 | u64::from(pixel.column) << 1 | u64::from(pixel.outer)
        });
        pixels.dedup_by_key(|pixel| [pixel.row, pixel.column]);
        Self(pixels)
    }

    pub(super) fn within(&self, rows: &Range<usize>) -> &[ZonePixel] {
        let first_in = |row: usize| self.0.partition_point(|pixel| (pixel.row as usize) < row);
        &self.0[first_in(rows.start)..first_in(rows.end)]
    }
}

/// The distances from a line, in pixels, within which pixels belong to the zone and to its middle.
#[derive(Clone, Copy)]
struct Brush {
    outer: f64,
    inner: f64,
}

/// Gathers the pixels near lines on the screen.
struct Marker<'a> {
    quadrature: &'a Quadrature,
    size: Size,
    pixel: f64,
    usual: Brush,
    /// The middle of the last disc that was marked, in pixels, and its brush.
    last: (DVec2, Brush),
    pixels: Vec<ZonePixel>,
}

impl Marker<'_> {
    /// Marks the images in a sector that are too thin for the grid.
    fn mark_thin_images(&mut self, sector: &Sector) {
        let quadrature = self.quadrature;
        let screen = &quadrature.screen;
        for strip in sector.strips.iter().filter(|strip| !strip.is_faint) {
            // The place that is `share` of the way across the sector, and `depth` half-widths beyond the image's middle.
            let place = |share: f64, depth: f64| {
                let section = strip.at(share);
                quadrature.place(sector.angle(share), section.offset + depth * section.half_width)
            };
            // A spoke may cross the image aslant, so its true width follows from its area and its length.
            let middle = place(0.5, 0.0);
            let length = screen.separation(place(0.0, 0.0), place(1.0, 0.0));
            let breadth = screen.separation(Place { angle: sector.angles.start, ..middle }, middle) * 2.0;
            let across = strip.at(0.5).half_width * breadth / length;
            let around = strip.sigmas.map_or(f64::INFINITY, |sigmas| breadth / sigmas);
            if across.min(around) > RESOLVED * screen.coarsest(self.pixel) {
                continue;
            }
            let usual = self.usual;
            if strip.sigmas.is_none() {
                self.mark_line(usual, &|share| place(share, 0.0));
                continue;
            }
            // A spot's light ends abruptly, so a very thin image of it needs no wide margin.
            let lit = if screen.is_sphere() { f64::INFINITY } else { BRIGHT_REACH * across.min(around) / self.pixel };
            let outer = usual.outer.min(INNER_MARGIN + lit);
            self.mark_line(Brush { outer, ..usual }, &|share| place(share, 0.0));
            // A spot that is thin in one direction may still be long along the spoke. Its sides need many spokes only if
            // they are thin across those.
            let inner = if around > RESOLVED * screen.coarsest(self.pixel) { 0.0 } else { INNER_MARGIN };
            let outer = if inner > 0.0 { outer } else { INNER_MARGIN };
            self.mark_line(Brush { outer, inner }, &|share| place(0.5, BRIGHT_REACH * (2.0 * share - 1.0)));
        }
    }

    /// Marks the line β = 0, as far as a tilted disk's light is too thin there. Its `slope` is the half-height of
    /// that light over its distance from the centre.
    fn mark_sliver(&mut self, scene: &Scene, slope: f64) {
        let screen = &self.quadrature.screen;
        let length = (RESOLVED * screen.coarsest(self.pixel) / slope).min(self.quadrature.length);
        // A distant camera sees no direct light within the horizon's radius.
        if scene.is_near() || length > scene.metric().inner_end().radius {
            for angle in [0.0, PI] {
                self.mark_line(self.usual, &|share| Place { angle, distance: share * length });
            }
        }
    }

    /// Marks the line that gives a place for each share from 0 to 1. It must not bend much.
    fn mark_line(&mut self, brush: Brush, line: &dyn Fn(f64) -> Place) {
        self.mark_piece(brush, line, 0.0..1.0, MOST_HALVINGS);
    }

    fn mark_piece(&mut self, brush: Brush, line: &dyn Fn(f64) -> Place, shares: Range<f64>, halvings: u32) {
        let screen = &self.quadrature.screen;
        let halfway = 0.5 * (shares.start + shares.end);
        let [start, middle, end] = [shares.start, halfway, shares.end].map(line);
        let in_view = (self.half_size().length() + brush.outer) * self.pixel;
        if screen.clearance(middle, in_view) > screen.separation(start, middle) + screen.separation(middle, end) {
            return;
        }
        match [start, middle, end].map(|place| screen.point(place)) {
            [Some(start), Some(middle), Some(end)]
                if start.distance(middle) + middle.distance(end) < LONGEST_PIECE * self.pixel =>
            {
                self.mark_disc(brush, middle / self.pixel);
                if screen.wraps() {
                    self.mark_disc(brush, middle / self.pixel - DVec2::X * (self.size.width as f64).copysign(middle.x));
                }
            }
            _ if halvings > 0 && shares.start < halfway && halfway < shares.end => {
                self.mark_piece(brush, line, shares.start..halfway, halvings - 1);
                self.mark_piece(brush, line, halfway..shares.end, halvings - 1);
            }
            _ => {}
        }
    }

    fn half_size(&self) -> DVec2 {
        0.5 * DVec2::new(self.size.width as f64, self.size.height as f64)
    }

    /// Marks the pixels under a brush at a point, which is given in pixels from the picture's centre.
    fn mark_disc(&mut self, brush: Brush, point: DVec2) {
        let (last_point, last) = std::mem::replace(&mut self.last, (point, brush));
        let from_corner = point + self.half_size();
        let first = from_corner - brush.outer;
        let end = (from_corner + brush.outer + 1.0).min(2.0 * self.half_size());
        for row in first.y as u32..end.y as u32 {
            for column in first.x as u32..end.x as u32 {
                let place = DVec2::from(centre(self.size, column as usize, row as usize));
                // This is 2 in the middle of a brush, 1 at its side and 0 beyond it.
                let depth = |point: DVec2, brush: Brush| {
                    let is_within = |radius: f64| u8::from(place.distance_squared(point) < radius * radius);
                    is_within(brush.outer) + is_within(brush.inner)
                };
                // The last disc has marked most of these pixels already.
                if depth(point, brush) > depth(last_point, last) {
                    self.pixels.push(ZonePixel { row, column, outer: depth(point, brush) == 1 });
                }
            }
        }
    }
}
