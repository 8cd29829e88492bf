//! Where a path starts, and the range of radii that this confines it to.

use super::potential::Potential;
use super::{Constants, MAX_RADIUS, MIN_RADIUS, Root, SLACK, check_range};
use crate::{Error, Result};

named_enum! {
    /// The paper's S_r (4.1).
    pub enum Radial {
        /// r falls: S_r = −1.
        #[default]
        In = "in",
        /// r rises: S_r = +1.
        Out = "out",
    }
}

named_enum! {
    /// The paper's S_θ (4.2).
    pub enum Polar {
        /// θ falls: S_θ = −1.
        #[default]
        North = "north",
        /// θ rises: S_θ = +1.
        South = "south",
    }
}

impl Radial {
    pub(super) fn sign(self) -> f64 {
        if self == Self::Out { 1.0 } else { -1.0 }
    }
}

/// The start of a path, at λ = t = φ = 0. At a turning point it leaves in the one way that it can.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Start {
    /// r₀.
    pub r: f64,
    /// θ₀.
    pub theta: f64,
    /// Which way r moves.
    pub radial: Radial,
    /// Which way θ moves.
    pub polar: Polar,
}

impl Start {
    /// A start inwards and northwards.
    pub fn new(r: f64, theta: f64) -> Self {
        Self { r, theta, radial: Radial::In, polar: Polar::North }
    }

    /// A start in the direction of `velocity`, to go with [`Geometry::constants`](super::Geometry::constants).
    pub fn along(r: f64, theta: f64, velocity: [f64; 4]) -> Self {
        let radial = if velocity[1] > 0.0 { Radial::Out } else { Radial::In };
        Self { r, theta, radial, polar: if velocity[2] > 0.0 { Polar::South } else { Polar::North } }
    }
}

/// The radial start of a path, and the roots on either side of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Launch {
    pub r: f64,
    /// S_r.
    pub direction: f64,
    pub inner: Option<Root>,
    pub outer: Option<Root>,
}

impl Launch {
    /// Refuses a start where X < 0, or from which the path would run backwards in time.
    pub fn new(constants: &Constants, roots: &[Root], start: &Start) -> Result<Self> {
        check_range("r0", start.r, MIN_RADIUS, MAX_RADIUS)?;
        let launch = Self::place(constants, roots, start).ok_or_else(|| forbidden(constants, roots, start.r))?;
        let Self { r, direction, .. } = launch;
        if r >= 2.0 && constants.local_energy(r) <= 0.0 {
            return Err(Error::input(format!(
                "energy is {}, so that dt/dλ is not positive at r0 = {}; it must be above 2JL/r³ = {} there",
                constants.energy,
                start.r,
                constants.twist() / r.powi(3) + 0.0
            )));
        }
        if r <= 2.0 && direction > 0.0 {
            return Err(Error::input(format!(
                "radial is `out` at r0 = {r}, but nothing moves outwards at or inside the horizon; start `in`, or at r0 > 2"
            )));
        }
        Ok(launch)
    }

    fn place(constants: &Constants, roots: &[Root], start: &Start) -> Option<Self> {
        // X is positive inside the horizon, and changes sign at each odd root.
        let allowed = |gap: usize| roots[..gap].iter().map(|root| root.multiplicity).sum::<usize>() % 2 == 0;
        let within = |gap: usize, r: f64, direction: f64| {
            let (inner, outer) = (roots[..gap].last().copied(), roots.get(gap).copied());
            allowed(gap).then_some(Self { r, direction, inner, outer })
        };
        let gap = roots.partition_point(|root| root.radius < start.r);
        let distance = |index: &usize| (roots[*index].radius - start.r).abs();
        if let Some(index) = (0..roots.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            let root = roots[index];
            let close = distance(&index) <= SLACK * start.r;
            let zero = distance(&index) == 0.0 || Potential::new(constants).expand(start.r).vanishes(0, 2.0);
            let on_root = if allowed(gap) { close && (zero || root.multiplicity > 1) } else { close || zero };
            if on_root && start.r > 2.0 {
                return if root.multiplicity > 1 {
                    Some(Self { r: root.radius, direction: 0.0, inner: Some(root), outer: Some(root) })
                } else {
                    within(index, root.radius, -1.0).or(within(index + 1, root.radius, 1.0))
                };
            }
        }
        within(gap, start.r, start.radial.sign())
    }
}

fn forbidden(constants: &Constants, roots: &[Root], r: f64) -> Error {
    let (mut ranges, mut open) = (Vec::new(), Some(0.0));
    for &Root { radius, multiplicity } in roots {
        match (open, multiplicity % 2 == 1) {
            (Some(low), true) => {
                ranges.push(format!("from {low} to {radius}"));
                open = None;
            }
            (None, true) => open = Some(radius),
            (None, false) => ranges.push(format!("exactly {radius}")),
            (Some(_), false) => {}
        }
    }
    ranges.extend(open.map(|low| format!("at least {low}")));
    Error::input(format!(
        "r0 is {r}, where X = (dr/dλ)² = {:.3e} is negative; with these constants it must be {}",
        constants.potential(r),
        ranges.join(", or ")
    ))
}
