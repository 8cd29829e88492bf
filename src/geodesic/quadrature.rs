//! Dividing a leg of a path, on which r only rises or only falls, into cells.
//!
//! The paper's integrals are ultra-elliptic: they hold the square root of a sextic, and have no closed form. They are
//! summed over [`Cell`]s, each of which measures r from the nearest [`Anchor`]. The anchors are the roots of X, where the
//! integrands are infinite, the extrema, where they may peak, and a ladder of powers of two, which keeps each cell within
//! a factor of two in r.

use super::cell::Cell;
use super::constants::Constants;
use super::geometry::HORIZON;
use super::motion::Anchor;
use super::roots::{Landmarks, Root};
use super::start::Radial;

/// The ladder starts at 2 to this power. What the phase gains below a radius goes as √r, and is lost in rounding here.
const LOWEST_RUNG: i32 = -110;
/// The ladder ends at 2 to this power, which the fastest path does not reach in the longest affine length.
const HIGHEST_RUNG: i32 = 84;

/// The radius that stands for the singularity.
const INNERMOST: f64 = power_of_two(LOWEST_RUNG);
/// The radius that stands for infinity.
const OUTERMOST: f64 = power_of_two(HIGHEST_RUNG);

/// Roots and extrema within this factor of an end of the ladder are ignored, so that they never displace its last rung.
const END_CLEARANCE: f64 = 4.0;

/// A rung beside a root would have a noisy X, so it is left out if a root or an extremum lies within this share of it.
const RUNG_CLEARANCE: f64 = 0.1;
/// The rung on the horizon makes 1 − 2/r exact there, so it is left out only if it cannot be told from such a place.
const HORIZON_CLEARANCE: f64 = 8.0 * f64::EPSILON;

/// A path takes for ever to reach a multiple root, so its cells end this share of the radius short of it. That is less
/// than `f64` can show in r.
const CLOSEST_APPROACH: f64 = 0.1 * f64::EPSILON;

/// 2 to the power `exponent`, built from its bits, since `powi` cannot be used in a constant.
const fn power_of_two(exponent: i32) -> f64 {
    let biased_exponent = (f64::MAX_EXP - 1 + exponent) as u64;
    f64::from_bits(biased_exponent << (f64::MANTISSA_DIGITS - 1))
}

/// Whether a path can get as far out as `radius`. A root beyond that is as good as none.
pub(super) fn is_within_reach(radius: f64) -> bool {
    radius < OUTERMOST / END_CLEARANCE
}

/// Where an anchor goes.
#[derive(Clone, Copy)]
struct Site {
    radius: f64,
    is_multiple_root: bool,
}

impl Site {
    fn ordinary(radius: f64) -> Self {
        Self { radius, is_multiple_root: false }
    }

    /// s at the radius `r`, in a cell about this site.
    fn s_at(self, r: f64) -> f64 {
        let least_offset = if self.is_multiple_root { CLOSEST_APPROACH * self.radius } else { 0.0 };
        (r - self.radius).abs().max(least_offset).sqrt()
    }
}

/// The anchors' sites for one set of constants.
pub(super) struct Quadrature<'a> {
    constants: &'a Constants,
    roots: &'a [Root],
    /// The sites, in rising order.
    sites: Vec<Site>,
}

impl<'a> Quadrature<'a> {
    pub fn new(constants: &'a Constants, Landmarks { roots, extrema }: &'a Landmarks) -> Self {
        let on_roots = roots.iter().map(|root| Site { radius: root.radius, is_multiple_root: root.multiplicity > 1 });
        let mut sites: Vec<Site> = on_roots.chain(extrema.iter().copied().map(Site::ordinary)).collect();
        sites.retain(|site| site.radius >= END_CLEARANCE * INNERMOST && is_within_reach(site.radius));

        let is_clear = |rung: &f64| {
            let clearance = if *rung == HORIZON { HORIZON_CLEARANCE } else { RUNG_CLEARANCE };
            sites.iter().all(|site| (site.radius / rung - 1.0).abs() > clearance)
        };
        let rungs: Vec<f64> = (LOWEST_RUNG..=HIGHEST_RUNG).map(power_of_two).filter(is_clear).collect();
        sites.extend(rungs.into_iter().map(Site::ordinary));
        sites.sort_by(|a, b| a.radius.total_cmp(&b.radius));
        Self { constants, roots, sites }
    }

    /// The cells of a leg, in the order of the path. It runs from the radius `from` in the way `radial`, as far as the
    /// root `to`, or without one to the singularity or infinity.
    pub fn leg(&self, from: f64, radial: Radial, to: Option<Root>) -> Vec<Cell> {
        let leg = match radial {
            Radial::In => to.map_or(INNERMOST, |root| root.radius)..from,
            Radial::Out => from..to.map_or(OUTERMOST, |root| root.radius),
        };
        // The part of the leg between two radii, if there is any, as a cell on one `side` of a site.
        let cell = |site: Site, side: f64, inner: f64, outer: f64| {
            let inner = inner.max(leg.start);
            let outer = outer.min(leg.end);
            let (entry, exit) = match radial {
                Radial::In => (outer, inner),
                Radial::Out => (inner, outer),
            };
            (inner < outer).then(|| {
                let anchor = Anchor::new(self.constants, site.radius, self.roots);
                Cell { anchor, side, s_entry: site.s_at(entry), s_exit: site.s_at(exit), radial }
            })
        };

        // Each of two neighbouring sites takes the half of the way between them that is nearer to it.
        let mut cells = Vec::new();
        for (&below, &above) in self.sites.iter().zip(&self.sites[1..]) {
            let middle = 0.5 * (below.radius + above.radius);
            cells.extend(cell(below, 1.0, below.radius, middle));
            cells.extend(cell(above, -1.0, middle, above.radius));
        }
        if radial == Radial::In {
            cells.reverse();
        }
        cells.into_iter().flat_map(|cell| cell.refined(self.constants)).collect()
    }
}
