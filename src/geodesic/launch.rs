//! Placing the start of a path among the roots of X, which fixes the range of radii that it can visit.

use super::constants::Constants;
use super::geometry::HORIZON;
use super::limits::{MAX_RADIUS, MIN_RADIUS, SLACK, check_range};
use super::roots::Root;
use super::start::{Radial, Start};
use crate::{Error, Result};

/// X counts as zero at the start if it is within this many times its rounding error. It is more than 1, so that a radius
/// that the search for roots could not tell from a root is surely taken as on it.
const ZERO_MARGIN: f64 = 2.0;

/// The radial start of a path, and the roots on either side of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Launch {
    /// The first radius, moved exactly onto a root if it was given as on one.
    pub r: f64,
    /// Which way r moves at first. On a multiple root it never moves, and this is `None`.
    pub radial: Option<Radial>,
    /// The root that confines the path from within. Without one, nothing lies between it and the singularity.
    pub inner: Option<Root>,
    /// The root that confines the path from without. Without one, nothing lies between it and infinity.
    pub outer: Option<Root>,
}

impl Launch {
    /// Refuses a start where X < 0, or from which the path would run backwards in time. `roots` are the positive roots
    /// of X in rising order.
    pub fn new(constants: &Constants, roots: &[Root], start: &Start) -> Result<Self> {
        check_range("r0", start.r, MIN_RADIUS, MAX_RADIUS)?;
        let launch = Self::place(constants, roots, start).ok_or_else(|| forbidden_radius(constants, roots, start.r))?;
        let r = launch.r;
        if r >= HORIZON && constants.corotating_energy(r) <= 0.0 {
            return Err(Error::input(format!(
                "energy is {}, so that dt/dλ is not positive at r0 = {}; it must be above 2JL/r³ = {} there",
                constants.energy,
                start.r,
                // Adding 0 turns −0 into 0.
                constants.spin_coupling() / r.powi(3) + 0.0
            )));
        }
        if r <= HORIZON && launch.radial == Some(Radial::Out) {
            return Err(Error::input(format!(
                "radial is `out` at r0 = {r}, but nothing moves outwards at or inside the horizon; start `in`, or at r0 > 2"
            )));
        }
        Ok(launch)
    }

    /// The root that a path meets if it moves in the way `radial`.
    pub fn root_ahead(&self, radial: Radial) -> Option<Root> {
        match radial {
            Radial::In => self.inner,
            Radial::Out => self.outer,
        }
    }

    /// The launch, or `None` if X is negative at the start.
    fn place(constants: &Constants, roots: &[Root], start: &Start) -> Option<Self> {
        let Some(index) = root_at_start(constants, roots, start.r) else {
            return Self::in_gap(roots, gap_of(roots, start.r), start.r, start.radial);
        };
        let root = roots[index];
        if root.multiplicity > 1 {
            return Some(Self { r: root.radius, radial: None, inner: Some(root), outer: Some(root) });
        }
        // X is positive on just one side of a turning point, and the path leaves to that side.
        let inwards = Self::in_gap(roots, index, root.radius, Radial::In);
        inwards.or(Self::in_gap(roots, index + 1, root.radius, Radial::Out))
    }

    /// A launch into this `gap` between the roots, or `None` if X is negative there.
    fn in_gap(roots: &[Root], gap: usize, r: f64, radial: Radial) -> Option<Self> {
        let inner = roots[..gap].last().copied();
        let outer = roots.get(gap).copied();
        is_allowed(roots, gap).then_some(Self { r, radial: Some(radial), inner, outer })
    }
}

/// The gap between roots in which `r` lies. A gap is known by the number of roots below it.
fn gap_of(roots: &[Root], r: f64) -> usize {
    roots.partition_point(|root| root.radius < r)
}

/// Whether X is positive in a gap. It is so inside the horizon, and changes sign at each root of odd multiplicity.
fn is_allowed(roots: &[Root], gap: usize) -> bool {
    roots[..gap].iter().map(|root| root.multiplicity).sum::<usize>() % 2 == 0
}

/// The index of the root on which a start at `r` is taken to lie, if there is one.
fn root_at_start(constants: &Constants, roots: &[Root], r: f64) -> Option<usize> {
    // Nothing can be at rest at or inside the horizon, however near a root lies outside it.
    if r <= HORIZON {
        return None;
    }
    let distance = |root: &Root| (root.radius - r).abs();
    let (index, root) = roots.iter().enumerate().min_by(|(_, a), (_, b)| distance(a).total_cmp(&distance(b)))?;
    let is_close = distance(root) <= SLACK * r;
    let series = constants.expand(r);
    let is_at_rest = distance(root) == 0.0 || series.terms[0].abs() <= ZERO_MARGIN * series.error(0);

    let is_on_root = if is_allowed(roots, gap_of(roots, r)) {
        // This start is valid as it is. Moving it onto a turning point would lose a small but real radial speed.
        is_close && (is_at_rest || root.multiplicity > 1)
    } else {
        // This start would be refused, so either sign that the root was meant is enough.
        is_close || is_at_rest
    };
    is_on_root.then_some(index)
}

/// The error for a start at `r` where X < 0, which lists the radii that are allowed.
fn forbidden_radius(constants: &Constants, roots: &[Root], r: f64) -> Error {
    let mut ranges = Vec::new();
    // While X is positive, this is the radius from which it has been so.
    let mut allowed_from = Some(0.0);
    for &Root { radius, multiplicity } in roots {
        let changes_sign = multiplicity % 2 == 1;
        match allowed_from {
            Some(low) if changes_sign => {
                ranges.push(format!("from {low} to {radius}"));
                allowed_from = None;
            }
            Some(_) => {}
            None if changes_sign => allowed_from = Some(radius),
            None => ranges.push(format!("exactly {radius}")),
        }
    }
    ranges.extend(allowed_from.map(|low| format!("at least {low}")));
    Error::input(format!(
        "r0 is {r}, where X = (dr/dλ)² = {:.3e} is negative; with these constants it must be {}",
        constants.potential(r),
        ranges.join(", or ")
    ))
}
