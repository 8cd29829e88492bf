//! Whole paths.

use std::f64::consts::TAU;

use super::polar::GreatCircle;
use super::potential::Potential;
use super::quadrature::{Anchor, Anchors, Cell, ENDS, Motion, Sums, advance};
use super::start::Launch;
use super::{Constants, MAX_AFFINE, MAX_RADIUS, Root, SLACK, Start, State, check_range};
use crate::Result;

named_enum! {
    /// What a path does from its start on.
    pub enum Course {
        /// It swings between two turning points for ever.
        #[default]
        Bound = "bound",
        /// It passes a periastron and leaves for infinity.
        Flyby = "flyby",
        /// It ends at the singularity, perhaps after an apastron.
        Plunge = "plunge",
        /// It leaves for infinity without turning.
        Escape = "escape",
        /// It stays on a multiple root of X.
        Spherical = "spherical",
        /// It winds for ever closer to a spherical orbit.
        Spiral = "spiral",
    }
}

named_enum! {
    /// Why [`Geodesic::end`] stopped.
    pub enum Stop {
        /// The affine length is reached.
        #[default]
        Affine = "affine",
        /// The radius is reached.
        Radius = "radius",
        /// The path ends at r = 0.
        Singularity = "singularity",
    }
}

/// The complete integrals (4.38, 4.39) over one whole radial cycle, out and back.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Periods {
    /// The periastron.
    pub r_min: f64,
    /// The apastron.
    pub r_max: f64,
    /// The period of r(λ): twice the paper's Δλ (4.17).
    pub affine: f64,
    /// The period of r(t): the paper's T (4.25).
    pub time: f64,
    /// The part of `time` spent rising (4.22).
    pub time_up: f64,
    /// The part of `time` spent falling (4.24).
    pub time_down: f64,
    /// ∫ √C/r² dλ: twice the paper's Δ(phase) (4.33).
    pub phase: f64,
    /// How far the periastron moves on from the node, within the orbit's plane: `phase` − 2π.
    pub periastron_advance: f64,
    /// How far the node moves towards +φ: ∫ ω dt.
    pub nodal_precession: f64,
}

/// A geodesic from its start into the future. Its integrals are tabulated once, over at most one radial cycle, and any
/// point then costs the same.
#[derive(Clone, Debug)]
pub struct Geodesic {
    constants: Constants,
    circle: GreatCircle,
    launch: Launch,
    course: Course,
    /// Each cell, with the integrals up to its start.
    cells: Vec<(Cell, Sums)>,
    /// The integrals over all the cells.
    total: Sums,
    sequel: Sequel,
}

/// What follows the last cell.
#[derive(Clone, Copy, Debug)]
enum Sequel {
    /// The cells from this one on come again.
    Cycle(usize),
    Sphere(Motion),
    Singularity,
    Infinity,
}

impl Geodesic {
    /// Refuses a start that these constants forbid, with the range that they allow.
    pub fn new(constants: Constants, start: Start) -> Result<Self> {
        let (mut roots, extrema) = Potential::new(&constants).roots(1.0);
        roots.retain(|root| root.radius < ENDS[1] / 4.0);
        let launch = Launch::new(&constants, &roots, &start)?;
        let circle = GreatCircle::new(&constants, &start)?;
        let anchors = Anchors::new(&constants, &roots, &extrema);

        let (mut r, mut direction, mut cells) = (launch.r, launch.direction, Vec::new());
        let mut turns = Vec::new();
        let (course, sequel) = loop {
            let root = if direction > 0.0 { launch.outer } else { launch.inner };
            let goal = root.map_or(ENDS[usize::from(direction > 0.0)], |root| root.radius);
            cells.extend(anchors.cells(r, goal));
            match root {
                None if direction < 0.0 => break (Course::Plunge, Sequel::Singularity),
                None if launch.inner.is_some_and(|root| root.radius == r) => break (Course::Flyby, Sequel::Infinity),
                None => break (Course::Escape, Sequel::Infinity),
                Some(root) if root.multiplicity > 1 => {
                    let sphere = Sequel::Sphere(Anchor::new(&constants, goal, &roots).motion(&constants, 0.0, 0.0));
                    break (if direction == 0.0 { Course::Spherical } else { Course::Spiral }, sphere);
                }
                Some(_) if turns.len() == 2 => break (Course::Bound, Sequel::Cycle(turns[0])),
                Some(_) => turns.push(cells.len()),
            }
            (r, direction) = (goal, -direction);
        };

        let mut total = [0.0; 4];
        let mut tally = |cell: Cell| {
            let before = total;
            total = advance(total, 1.0, cell.gain);
            (cell, before)
        };
        let cells = cells.into_iter().map(&mut tally).collect();
        Ok(Self { constants, circle, launch, course, cells, total, sequel })
    }

    /// ε, E, L and C.
    pub fn constants(&self) -> &Constants {
        &self.constants
    }

    /// What the path does.
    pub fn course(&self) -> Course {
        self.course
    }

    /// The roots of X that confine the path from within and from without, where there are any.
    pub fn turning_points(&self) -> [Option<Root>; 2] {
        [self.launch.inner, self.launch.outer]
    }

    /// The periods of a bound path. For a stable spherical orbit they are those of a small oscillation about it.
    pub fn periods(&self) -> Option<Periods> {
        let (up, down) = (self.swing(1.0, Motion::rates)?, self.swing(-1.0, Motion::rates)?);
        let whole = advance(up, 1.0, down);
        let phase = self.constants.carter.sqrt() * whole[2];
        Some(Periods {
            r_min: self.launch.inner?.radius,
            r_max: self.launch.outer?.radius,
            affine: whole[0],
            time: whole[1],
            time_up: up[1],
            time_down: down[1],
            phase,
            periastron_advance: phase - TAU,
            nodal_precession: self.constants.geometry.spin() * whole[3],
        })
    }

    /// ∫ dr/(rⁿ√X) from the periastron to the apastron (4.41), for a path that has [`periods`](Self::periods).
    pub fn moment(&self, n: u8) -> Option<f64> {
        self.swing(1.0, |motion| [motion.r.powi(-i32::from(n)); 4]).map(|sums| sums[0])
    }

    /// ∫ `rates` dλ from one turning point to the other.
    fn swing(&self, direction: f64, rates: impl Fn(Motion) -> Sums) -> Option<Sums> {
        match self.sequel {
            Sequel::Cycle(first) => {
                let cells = self.cells[first..].iter().filter(|(cell, _)| cell.direction == direction);
                let gains = cells.map(|(cell, _)| cell.integrate(&self.constants, cell.to, &rates));
                Some(gains.fold([0.0; 4], |sums, gain| advance(sums, 1.0, gain)))
            }
            Sequel::Sphere(motion) if self.launch.inner?.multiplicity == 2 && self.cells.is_empty() => {
                // r̈ = X′/2, so the square of the frequency is −X″/2.
                let square = -Potential::new(&self.constants).expand(motion.r).terms[2] / motion.r.powi(6);
                (square > 0.0).then(|| advance([0.0; 4], 0.5 * TAU / square.sqrt(), rates(motion)))
            }
            _ => None,
        }
    }

    /// The first point. Its velocity is the one that the constants give.
    pub fn start(&self) -> State {
        let first = self.locate(0.0);
        if self.cells.is_empty() { first } else { State { r: self.launch.r, ..first } }
    }

    /// The point after the affine length `lambda`, or the [`crash`](Self::crash) if that comes first.
    pub fn at(&self, lambda: f64) -> Result<State> {
        match self.crash() {
            Some(crash) if lambda >= crash.lambda => Ok(crash),
            _ => check_range("affine", lambda, 0.0, MAX_AFFINE).map(|()| self.locate(lambda)),
        }
    }

    /// The first point after the start at the radius `r`, if there is one. It holds the incomplete integrals λ(r), t(r),
    /// phase(r) and φ(r).
    pub fn at_radius(&self, r: f64) -> Option<State> {
        if r == 0.0 {
            return self.crash();
        }
        let [inner, outer] = self.turning_points();
        let beyond = |root: &Root, side: f64| (0.0..=SLACK * r).contains(&(side * (r - root.radius)));
        let r = match inner.filter(|root| beyond(root, -1.0)).or(outer.filter(|root| beyond(root, 1.0))) {
            Some(root) if root.multiplicity > 1 => return None,
            Some(root) => root.radius,
            None => r,
        };
        let mut entry = self.launch.r;
        let (cell, before) = self.cells.iter().find(|(cell, _)| {
            let entry = std::mem::replace(&mut entry, cell.exit());
            (r - entry) * cell.direction > 0.0 && (cell.exit() - r) * cell.direction >= 0.0
        })?;
        Some(self.within(cell, *before, cell.at_radius(r), Some(r)))
    }

    /// Where a plunge ends, at r = 0.
    pub fn crash(&self) -> Option<State> {
        matches!(self.sequel, Sequel::Singularity).then(|| {
            let state = self.state(self.total, Motion { r: 0.0, r_dot: f64::NAN, t_dot: f64::NAN });
            let winding = if state.drag == 0.0 { 0.0 } else { state.drag * f64::INFINITY };
            State { phi: state.phi + winding, drag: winding, x: 0.0, y: 0.0, z: 0.0, velocity: [f64::NAN; 4], ..state }
        })
    }

    /// The point at the `affine` length or the `radius`, whichever comes first. If neither is given or ever comes, a
    /// path is followed far enough to show what it does: five cycles or turns, out of the strong field, or to its end.
    pub fn end(&self, affine: Option<f64>, radius: Option<f64>) -> Result<(State, Stop)> {
        affine.map_or(Ok(()), |affine| check_range("affine", affine, 0.0, MAX_AFFINE))?;
        radius.map_or(Ok(()), |radius| check_range("the stop radius", radius, 0.0, MAX_RADIUS))?;
        let reached = radius.and_then(|radius| self.at_radius(radius));
        let (state, stop) = match (reached, affine) {
            (Some(state), _) if state.lambda <= affine.unwrap_or(MAX_AFFINE) => (state, Stop::Radius),
            (_, Some(affine)) => (self.at(affine)?, Stop::Affine),
            (_, None) => (self.at(self.natural_length().min(MAX_AFFINE))?, Stop::Affine),
        };
        Ok((state, if state.r == 0.0 { Stop::Singularity } else { stop }))
    }

    fn natural_length(&self) -> f64 {
        const LAPS: f64 = 5.0;
        let until = |r: f64| self.at_radius(r).map_or(0.0, |state| state.lambda);
        match self.sequel {
            Sequel::Cycle(first) => LAPS * (self.total[0] - self.cells[first].1[0]),
            Sequel::Sphere(Motion { r, .. }) => {
                until(1.01 * r).max(until(0.99 * r)) + LAPS * TAU * r * r / self.constants.carter.sqrt()
            }
            Sequel::Singularity => self.total[0],
            Sequel::Infinity => {
                let nearest = self.launch.inner.filter(|_| self.course == Course::Flyby).map(|root| root.radius);
                until((LAPS * nearest.unwrap_or(self.launch.r)).max(self.launch.r))
            }
        }
    }

    fn locate(&self, lambda: f64) -> State {
        let (mut rest, mut skipped) = (lambda, [0.0; 4]);
        match self.sequel {
            Sequel::Sphere(motion) if lambda >= self.total[0] => {
                let sums = advance(self.total, lambda - self.total[0], motion.rates());
                return State { lambda, ..self.state(sums, motion) };
            }
            Sequel::Cycle(first) if lambda > self.total[0] => {
                let lead = self.cells[first].1;
                let cycle = advance(self.total, -1.0, lead);
                rest = lead[0] + (lambda - lead[0]) % cycle[0];
                skipped = advance(skipped, ((lambda - rest) / cycle[0]).round(), cycle);
            }
            _ => {}
        }
        let (cell, before) = &self.cells[self.cells.partition_point(|(_, before)| before[0] < rest).saturating_sub(1)];
        let s = cell.after(&self.constants, rest - before[0]);
        State { lambda, ..self.within(cell, advance(*before, 1.0, skipped), s, None) }
    }

    /// The point at `s` in a cell, whose `radius` may be known without rounding.
    fn within(&self, cell: &Cell, before: Sums, s: f64, radius: Option<f64>) -> State {
        let motion = cell.motion(&self.constants, s);
        let sums = advance(before, 1.0, cell.integrate(&self.constants, s, Motion::rates));
        self.state(sums, Motion { r: radius.unwrap_or(motion.r), ..motion })
    }

    fn state(&self, [lambda, t, sweep, turn]: Sums, Motion { r, r_dot, t_dot }: Motion) -> State {
        let (geometry, momentum) = (self.constants.geometry, self.constants.carter.sqrt());
        let (phase, drag) = (momentum * sweep, geometry.spin() * turn);
        let direction = self.circle.after(phase);
        let (theta, phi) = (direction.theta, direction.azimuth + drag);
        let [theta_dot, phi_dot] = direction.slopes.map(|slope| slope * momentum / (r * r));
        let velocity = [t_dot, r_dot, theta_dot, phi_dot + geometry.frame_dragging(r) * t_dot];
        let (sin, cos) = super::geometry::sin_cos(theta);
        let [x, y, z] = [r * sin * phi.cos(), r * sin * phi.sin(), r * cos];
        State { lambda, t, r, theta, phi, x, y, z, phase, drag, velocity }
    }
}
