//! Placing rays over one pixel or the whole screen.
//!
//! The screen is cut into sectors, each sector into wedges with a spoke down the middle, and each spoke into cells with
//! one ray. A pixel takes only the parts of the wedges and cells that lie within it.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::crowding::{Crowding, Focus, shift, stretches};
use super::curve::CriticalCurve;
use super::probe::{LONGEST_ARC, Probe};
use super::run::{Patch, Rule, Run};
use super::screen::{Place, Screen, Tile};
use super::sounding::{Logbook, Section, Sounder};
use super::survey::{Sector, Strip, survey};
use super::wedge::Wedge;
use crate::Result;
use crate::program::{Program, RECORDED_CROSSINGS};
use crate::render::caches::Caches;
use crate::scene::Scene;
use crate::source::{Annulus, Outline};
use crate::spacetime::sin_cos_degrees;

/// The evenly spaced sectors that the screen starts from.
const SECTORS: u32 = 64;
/// Near β = 0, no sector is wider than this share of its angle from that line.
const SECTOR_STEP: f64 = 0.15;
/// A direct image that is flatter than this holds too little light to be worth finding.
const FLATTEST: f64 = 1e-9;
/// The rays that crowd towards the critical curve resolve any source whose narrowness is above this.
const NARROW: f64 = 0.2;
/// Below this width, as a share of its distance, an image is blurred by the round-off of `f32`.
const SINGLE_WIDTH: f64 = 1e-4;
/// Spokes are scanned for images at this step, evenly within this many GM/c² of a distant camera's critical curve.
/// Closer in, each order has only one image.
const SCAN_STEP: f64 = 0.35;
const SCAN_CORE: f64 = 0.05;
/// The greatest factor by which rays are put closer together for a spot that the spokes cross aslant.
const GREATEST_SLANT: f64 = 32.0;
/// The most wedges in a sector that is searched blindly for a spot, and the most σ of the orbit in each.
const MOST_BLIND_WEDGES: f64 = 128.0;
const BLIND_SIGMAS: f64 = 0.8;
/// From one spoke to the next, an image may move along them by this share of the pixel that it is in.
const GREATEST_STRIDE: f64 = 0.2;
/// The most times that a wedge is halved to keep to that.
const MOST_HALVINGS: u32 = 16;
/// The most times that a wedge is halved to find where a thin image leaves a pixel.
const SIDE_HALVINGS: u32 = 4;

/// How finely a quadrature divides the screen, wherever the source asks for no more.
#[derive(Clone, Copy)]
pub(in crate::render) struct Resolution {
    /// The fewest spokes in a whole turn.
    pub spokes: u32,
    /// The logarithm of the ratio of neighbouring cells' distances from the critical curve.
    pub step: f64,
    /// The distance between rays across a narrow image, over the greatest that gives its flux to well within 1%.
    pub image_spacing: f64,
    /// The side of a pixel, if there are pixels to fill.
    pub pixel: Option<f64>,
}

/// The quadrature of one scene.
#[derive(Clone)]
pub(in crate::render) struct Quadrature {
    pub screen: Screen,
    pub probe: Arc<Probe>,
    /// The sectors, in order from −π to π.
    pub sectors: Arc<[Sector]>,
    /// The length of a spoke that holds all the light.
    pub length: f64,
    /// Whether the rule's rays must be followed in `f64`.
    pub double: bool,
    /// Whether the source needs more spokes than the quadrature may have.
    pub may_miss_light: bool,
    /// Whether every image of the source has been found, so that a sector without a strip is dark.
    pub is_mapped: bool,
    curve: Arc<CriticalCurve>,
    /// How near to the critical curve the finest sub-ring lies.
    finest_ring: f64,
    annulus: Annulus,
    resolution: Resolution,
    /// The fewest wedges in any sector.
    least_wedges: f64,
}

/// About how far the sub-ring of an order lies from a distant camera's critical curve, in GM/c². It errs on the near
/// side, since each order is about e^π times closer than the last.
pub(in crate::render) fn ring_scale(order: u32) -> f64 {
    0.25 * (-3.5 * f64::from(order)).exp()
}

/// The height of the direct image over its width. It is `None` for a surface that is exactly edge-on, of which only
/// lensed light is seen.
pub(in crate::render) fn flattening(scene: &Scene, source: &Outline) -> Option<f64> {
    let flattening = sin_cos_degrees(scene.camera.inclination).1.hypot(source.thickness);
    (flattening > 0.0).then(|| flattening.clamp(FLATTEST, 1.0))
}

/// Whether the lowest order that the scene keeps is too narrow for `f32`. Higher ones hold too little light to matter.
fn needs_double(scene: &Scene, source: &Outline) -> bool {
    // A camera well inside the annulus sees it almost edge-on.
    let foreshortening = if scene.is_near() { (scene.camera.radius / source.annulus.middle()).min(1.0) } else { 1.0 };
    let width = match scene.image.order {
        None | Some(0) => (foreshortening * source.direct_narrowness()).min(flattening(scene, source).unwrap_or(1.0)),
        Some(order) => source.lensed_narrowness() * ring_scale(order - 1),
    };
    width < SINGLE_WIDTH
}

/// The sides of the first sectors, from −π to π. A tilted disk is squeezed towards β = 0, so they crowd there.
fn first_angles(flattening: Option<f64>) -> Vec<f64> {
    let crowding = Crowding { core: flattening.unwrap_or(1.0), step: SECTOR_STEP };
    let mut quarter = vec![0.0];
    let mut ahead: Vec<_> = (1..=SECTORS / 4).rev().map(|side| TAU * f64::from(side) / f64::from(SECTORS)).collect();
    while let (Some(&start), Some(&end)) = (quarter.last(), ahead.last()) {
        match end - start > crowding.spacing(start) {
            true => ahead.push(0.5 * (start + end)),
            false => quarter.extend(ahead.pop()),
        }
    }
    let half: Vec<_> = quarter.iter().copied().chain(quarter.iter().rev().skip(1).map(|angle| PI - angle)).collect();
    half.iter().rev().map(|angle| -angle).chain(half[1..].iter().copied()).collect()
}

impl Quadrature {
    /// The quadrature for the rays of `program`, which belongs to a valid `scene` with this `source`.
    pub(in crate::render) fn new(
        scene: &Scene,
        program: &Program,
        source: &Outline,
        resolution: Resolution,
        caches: &Caches,
    ) -> Result<Self> {
        let double = program.double || needs_double(scene, source);
        let probe = Probe::new(scene, program, double)?;
        let highest = scene.image.order.unwrap_or(source.highest_order);
        // The curve must be interpolated to much less than the highest order's distance from it.
        let spokes = if highest > 2 { 4096 } else { 256 };
        let make_curve = || match scene.is_near() {
            true => probe.critical_curve(spokes.min(512)),
            false => Ok(CriticalCurve::distant(scene.critical_curve(), spokes)),
        };
        let subject = probe.subject(scene, source.spot.is_some());
        let logbook = caches.logbook.get_or_make(scene, subject, |_| Ok(Arc::new(Logbook::new(make_curve()?))))?;
        let curve = logbook.curve.clone();
        let length = if scene.is_near() { LONGEST_ARC } else { source.extent(scene) + curve.widest() };
        // A near camera sees the rings shrunk as the shadow is, whose radius is about √27.
        let shrinkage = if scene.is_near() { curve.mean().sin() / 27f64.sqrt() } else { 1.0 };
        // Its motion squeezes one side of each ring further, which matters when that ring is all the picture.
        let finest = if scene.is_near() && scene.image.order.is_some() { highest + 1 } else { highest };

        let angles = first_angles(flattening(scene, source));
        let mut sectors: Vec<_> =
            angles.windows(2).map(|sides| Sector { angles: sides[0]..sides[1], strips: Vec::new() }).collect();
        let mut is_mapped = false;
        let mut least_wedges = 1.0;
        let mut complete = true;
        if source.narrowness() < NARROW {
            // The kernel records azimuths only for the first orders. Later ones matter only when they are kept alone,
            // and then the spot's whole orbit is sampled.
            let recorded = RECORDED_CROSSINGS as u32 - 1;
            let blind = scene.image.order.is_some_and(|order| order > recorded);
            if blind && source.spot.is_some() {
                least_wedges = SECTOR_STEP / (BLIND_SIGMAS * source.direct_narrowness());
            }
            let sounder = Sounder {
                probe: &probe,
                logbook: &logbook,
                time: scene.camera.time,
                scan: Crowding { core: shrinkage * SCAN_CORE, step: SCAN_STEP },
                length,
                orders: (scene.image.order.unwrap_or(0)..=if blind { highest } else { highest.min(recorded) })
                    .collect(),
                annulus: source.annulus,
                spot: source.spot.filter(|_| !blind),
            };
            let findings = survey(&sounder, &angles)?;
            sectors = findings.sectors;
            complete = findings.complete;
            is_mapped = complete && source.spot.is_some() && highest <= recorded;
        }
        Ok(Self {
            screen: Screen::new(scene, program),
            probe: Arc::new(probe),
            sectors: sectors.into(),
            length,
            double,
            may_miss_light: !complete || least_wedges > MOST_BLIND_WEDGES,
            is_mapped,
            curve,
            // Images that have been found get rays of their own, and then no more need be sought near the critical curve.
            finest_ring: shrinkage * ring_scale(if is_mapped { 0 } else { finest }),
            annulus: source.annulus,
            resolution,
            least_wedges: least_wedges.min(MOST_BLIND_WEDGES),
        })
    }

    /// The same scene's quadrature at another resolution.
    pub(in crate::render) fn at(&self, resolution: Resolution) -> Self {
        Self { resolution, ..self.clone() }
    }

    /// The place that lies `offset` beyond the critical curve.
    pub(in crate::render) fn place(&self, angle: f64, offset: f64) -> Place {
        Place { angle, distance: self.curve.distance(angle) + offset }
    }

    /// The wedges into which a sector is cut, if none may be wider than `widest`. Narrower ones are made by halving,
    /// so that neighbouring pixels mostly share their spokes, and light that one loses the other gains.
    fn wedges(&self, sector: &Sector, widest: f64) -> f64 {
        /// Keeps round-off from adding a wedge to some of a set of equal sectors.
        const SLACK: f64 = 1.0 - 1e-9;
        let widest_wedge = TAU / f64::from(self.resolution.spokes);
        let least = (SLACK * sector.width() / widest_wedge).max(self.least_wedges).ceil();
        let parts = (SLACK * sector.width() / (least * widest)).ceil().min(f64::from(u32::MAX));
        least * (parts as u64).next_power_of_two() as f64
    }

    /// The rule for all the light that a distant camera receives.
    pub(in crate::render) fn whole_screen(&self) -> Rule {
        let mut rule = Rule::default();
        for sector in self.sectors.iter().filter(|sector| !(self.is_mapped && sector.strips.is_empty())) {
            for wedge in Wedge::within(sector, self.wedges(sector, TAU), &sector.angles) {
                let heading = DVec2::from_angle(wedge.middle());
                self.add_spoke(&mut rule, &wedge, heading, self.curve.distance(wedge.middle()), 0.0..self.length);
            }
        }
        rule.patches.push(Patch { pixel: 0, rays: 0..rule.rays, least_area: 0.0 });
        rule
    }

    /// Appends the patch of the `pixel` with this centre and side, which at least this many `spokes` cross. A pixel that
    /// no spoke crosses gets none.
    pub(in crate::render) fn add_pixel(&self, rule: &mut Rule, pixel: usize, centre: DVec2, side: f64, spokes: f64) {
        let first_ray = rule.rays;
        let mut tiles = std::mem::take(&mut rule.tiles);
        self.screen.tile(centre, side, &mut tiles);
        for tile in &tiles {
            let arcs = tile.arcs(&self.screen);
            let widest = arcs.iter().map(|arc| arc.end - arc.start).sum::<f64>() / spokes;
            for arc in arcs.iter().filter(|arc| !arc.is_empty()) {
                let first = self.sectors.partition_point(|sector| sector.angles.end <= arc.start);
                for sector in self.sectors[first..].iter().take_while(|sector| sector.angles.start < arc.end) {
                    for wedge in Wedge::within(sector, self.wedges(sector, widest), arc) {
                        self.add_wedge(rule, tile, wedge, 0);
                    }
                }
            }
        }
        rule.tiles = tiles;
        if rule.rays > first_ray {
            // The part of a pixel beyond a fisheye's rim has no rays, but counts in its mean.
            let is_cut = self.screen.is_blank(centre + 0.5 * side * centre.signum());
            let least_area = if is_cut { side * side } else { 0.0 };
            rule.patches.push(Patch { pixel, rays: first_ray..rule.rays, least_area });
        }
    }

    /// Appends the part that lies in a tile of a wedge which has been halved this many times.
    fn add_wedge(&self, rule: &mut Rule, tile: &Tile, wedge: Wedge, halvings: u32) {
        let critical = self.curve.distance(wedge.middle());
        let too_wide = |strip: &Strip| self.is_too_wide(&wedge, critical, strip, tile, halvings);
        if halvings < MOST_HALVINGS && wedge.sector.strips.iter().any(too_wide) {
            return wedge.halves().into_iter().for_each(|half| self.add_wedge(rule, tile, half, halvings + 1));
        }
        let heading = tile.heading(wedge.middle());
        if let Some(chord) = tile.chord(&self.screen, heading) {
            self.add_spoke(rule, &wedge, heading, critical, chord);
        }
    }

    /// Whether one spoke is too few to say how much of a thin image lies in both the wedge and the tile. It meets the
    /// `critical` curve at that distance.
    fn is_too_wide(&self, wedge: &Wedge, critical: f64, strip: &Strip, tile: &Tile, halvings: u32) -> bool {
        /// The wedge's sides are tested this share of its width inside, since one may only touch the tile's corner.
        const INSET: f64 = 1e-3;
        let section = strip.at(wedge.share());
        let middle = critical + section.offset;
        let stride = (strip.last.offset - strip.first.offset).abs() * wedge.width() / wedge.sector.width();
        let distances = &tile.distances;
        let depth = distances.end - distances.start;
        if !(distances.start - stride - 0.5 * depth..distances.end + stride).contains(&middle) {
            return false;
        }
        // An image that runs almost along the spokes could pass through the tile between two, and be drawn as dashes.
        if stride > section.half_width.max(GREATEST_STRIDE * depth) {
            return true;
        }
        if halvings >= SIDE_HALVINGS || section.half_width > depth {
            return false;
        }
        // If the image crosses the tile's side within the wedge, the spoke gives the tile all of that light or none.
        // The neighbouring tile may have other spokes, so it would not make up the difference.
        let beyond_ends = |share: f64| {
            let angle = wedge.angles.start + share * wedge.width();
            let offset = strip.at((angle - wedge.sector.angles.start) / wedge.sector.width()).offset;
            let image = self.place(angle, offset).distance;
            tile.chord(&self.screen, tile.heading(angle)).map(|chord| [image - chord.start, image - chord.end])
        };
        let (Some(before), Some(after)) = (beyond_ends(INSET), beyond_ends(1.0 - INSET)) else { return false };
        let crosses_sharply = |(before, after): (f64, f64)| {
            before.min(after) < section.half_width
                && before.max(after) > -section.half_width
                && (after - before).abs() > section.half_width
        };
        before.into_iter().zip(after).any(crosses_sharply)
    }

    /// Appends the runs of a wedge's spoke within a `chord`. It has this `heading`, and meets the `critical` curve at that
    /// distance.
    fn add_spoke(&self, rule: &mut Rule, wedge: &Wedge, heading: DVec2, critical: f64, chord: Range<f64>) {
        let Resolution { step, image_spacing, pixel, .. } = self.resolution;
        let core = pixel.map_or(f64::MAX, |pixel| 0.5 * pixel).min(self.finest_ring);
        let share = wedge.share();
        let is_near = |strip: &&Strip| {
            let section = strip.at(share);
            let reach = self.annulus.reach * section.half_width;
            chord.start - reach < critical + section.offset && critical + section.offset < chord.end + reach
        };
        let images = wedge.sector.strips.iter().filter(is_near).map(|strip| {
            let section = strip.at(share);
            let slant = |end: &Section| end.bearing.map_or(1.0, |bearing| bearing.slant);
            let step =
                image_spacing * self.annulus.spacing / slant(&strip.first).max(slant(&strip.last)).min(GREATEST_SLANT);
            let crowding = Crowding { core: section.half_width, step };
            Focus { centre: critical + section.offset, crowding, reach: self.annulus.reach * section.half_width }
        });
        let Rule { runs, rays, foci, cuts, .. } = rule;
        foci.clear();
        foci.push(Focus { centre: critical, crowding: Crowding { core, step }, reach: f64::INFINITY });
        foci.extend(images);
        stretches(foci, chord, cuts, |focus, stretch| {
            let run = Run::new(heading, wedge.width(), focus, shift(wedge.number), stretch);
            *rays += run.cells;
            runs.push(run);
        });
    }
}
