//! Whole paths: laying one out from its start, and finding any point of it.

use super::cell::Cell;
use super::constants::Constants;
use super::launch::Launch;
use super::limits::{MAX_AFFINE, SLACK, check_range};
use super::motion::{Anchor, Integrals, Motion};
use super::numeric::exact_sin_cos;
use super::polar::GreatCircle;
use super::quadrature::{Quadrature, is_within_reach};
use super::roots::{Landmarks, Root};
use super::start::{Radial, Start};
use super::state::State;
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

/// A geodesic from its start into the future. Its integrals are tabulated once, over at most one radial cycle, and any
/// point then costs the same.
#[derive(Clone, Debug)]
pub struct Geodesic {
    constants: Constants,
    circle: GreatCircle,
    pub(super) launch: Launch,
    course: Course,
    /// The cells in the order of the path. A spherical orbit has none.
    pub(super) table: Vec<Row>,
    /// The integrals over the whole table.
    pub(super) total: Integrals,
    pub(super) sequel: Sequel,
}

/// One cell of a path, with the integrals from the path's start to the cell's entry.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub cell: Cell,
    pub before: Integrals,
}

/// What follows the last cell.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sequel {
    /// The rows from `first_row` on are one radial cycle, which repeats for ever.
    Cycle { first_row: usize },
    /// The path stays at one radius, with this motion.
    Sphere(Motion),
    /// The path ends at r = 0.
    Singularity,
    /// The path is further out than any allowed affine length takes it.
    Infinity,
}

/// The radial course of a path, before its integrals are added up.
struct Route {
    cells: Vec<Cell>,
    course: Course,
    sequel: Sequel,
}

impl Route {
    /// Follows a path from root to root, until it ends, leaves, settles on a sphere or has made one whole cycle.
    fn new(constants: &Constants, landmarks: &Landmarks, launch: &Launch) -> Self {
        // X is exactly 0 at the anchor on a root, so the way that r moves makes no difference there.
        let sphere = |radius: f64| {
            Sequel::Sphere(Anchor::new(constants, radius, &landmarks.roots).motion(constants, 0.0, Radial::Out))
        };
        let Some(mut radial) = launch.radial else {
            return Self { cells: Vec::new(), course: Course::Spherical, sequel: sphere(launch.r) };
        };

        let quadrature = Quadrature::new(constants, landmarks);
        let mut r = launch.r;
        let mut cells = Vec::new();
        // For each turn so far, the index of the first cell after it.
        let mut turns = Vec::new();
        let (course, sequel) = loop {
            let ahead = launch.root_ahead(radial);
            cells.extend(quadrature.leg(r, radial, ahead));
            let is_from_periastron = launch.inner.is_some_and(|root| root.radius == r);
            match ahead {
                None if radial == Radial::In => break (Course::Plunge, Sequel::Singularity),
                None if is_from_periastron => break (Course::Flyby, Sequel::Infinity),
                None => break (Course::Escape, Sequel::Infinity),
                Some(root) if root.multiplicity > 1 => break (Course::Spiral, sphere(root.radius)),
                // After two turns the path is back at the root where it first turned.
                Some(_) if turns.len() == 2 => break (Course::Bound, Sequel::Cycle { first_row: turns[0] }),
                Some(root) => {
                    turns.push(cells.len());
                    r = root.radius;
                    radial = radial.reversed();
                }
            }
        };
        Self { cells, course, sequel }
    }
}

impl Geodesic {
    /// Refuses a start that these constants forbid, with the range that they allow.
    pub fn new(constants: Constants, start: Start) -> Result<Self> {
        let mut landmarks = constants.landmarks();
        landmarks.roots.retain(|root| is_within_reach(root.radius));
        let launch = Launch::new(&constants, &landmarks.roots, &start)?;
        let circle = GreatCircle::new(&constants, &start)?;
        let Route { cells, course, sequel } = Route::new(&constants, &landmarks, &launch);

        let mut table = Vec::new();
        let mut total = Integrals::default();
        for cell in cells {
            table.push(Row { cell, before: total });
            total = total + cell.gain(&constants);
        }
        Ok(Self { constants, circle, launch, course, table, total, sequel })
    }

    /// The conserved quantities ε, E, L and C.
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

    /// The first point. Its velocity is the one that the constants give.
    pub fn start(&self) -> State {
        // The radius has been through s = √|r − anchor| and back, so the exact one is put in its place.
        State { r: self.launch.r, ..self.locate(0.0) }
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
        let r = match self.root_just_short_of(r) {
            // A multiple root is never reached.
            Some(root) if root.multiplicity > 1 => return None,
            Some(root) => root.radius,
            None => r,
        };
        let mut entry_radius = self.launch.r;
        for Row { cell, before } in &self.table {
            let exit_radius = cell.exit_radius();
            let sign = cell.radial.sign();
            if (r - entry_radius) * sign > 0.0 && (exit_radius - r) * sign >= 0.0 {
                let s = cell.s_at_radius(r);
                let motion = Motion { r, ..cell.motion(&self.constants, s) };
                return Some(self.state(*before + cell.gain_until(&self.constants, s), motion));
            }
            entry_radius = exit_radius;
        }
        None
    }

    /// The confining root that `r` lies on, or beyond by no more than [`SLACK`], if there is one.
    fn root_just_short_of(&self, r: f64) -> Option<Root> {
        [Radial::In, Radial::Out].into_iter().find_map(|radial| {
            let root = self.launch.root_ahead(radial)?;
            let overshoot = radial.sign() * (r - root.radius);
            (0.0..=SLACK * r).contains(&overshoot).then_some(root)
        })
    }

    /// Where a plunge ends, at r = 0.
    pub fn crash(&self) -> Option<State> {
        matches!(self.sequel, Sequel::Singularity).then(|| {
            let state = self.state(self.total, Motion { r: 0.0, r_dot: f64::NAN, t_dot: f64::NAN });
            // λ, t and the phase have converged where the table ends. The drag has not: with any spin it is infinite.
            let drag = if state.drag == 0.0 { 0.0 } else { state.drag * f64::INFINITY };
            State { phi: state.phi + drag, drag, x: 0.0, y: 0.0, z: 0.0, velocity: [f64::NAN; 4], ..state }
        })
    }

    /// The point after the affine length `lambda`, which may lie beyond the table but not beyond a crash.
    fn locate(&self, lambda: f64) -> State {
        let state = match self.sequel {
            Sequel::Sphere(motion) if lambda >= self.total.lambda => {
                self.state(self.total + motion.rates() * (lambda - self.total.lambda), motion)
            }
            Sequel::Cycle { first_row } if lambda > self.total.lambda => {
                // Whole cycles are taken off until the point lies in the table, and their integrals are added back.
                let lead_in = self.table[first_row].before;
                let cycle = self.total - lead_in;
                let in_table = lead_in.lambda + (lambda - lead_in.lambda) % cycle.lambda;
                let cycles = ((lambda - in_table) / cycle.lambda).round();
                self.look_up(in_table, cycle * cycles)
            }
            _ => self.look_up(lambda, Integrals::default()),
        };
        // The sum for λ has been rounded, so the one that was asked for is put in its place.
        State { lambda, ..state }
    }

    /// The point of the table at the affine length `lambda`, with the integrals of `skipped` cycles added.
    fn look_up(&self, lambda: f64, skipped: Integrals) -> State {
        let rows_entered = self.table.partition_point(|row| row.before.lambda < lambda);
        let Row { cell, before } = &self.table[rows_entered.saturating_sub(1)];
        let s = cell.s_after(&self.constants, lambda - before.lambda);
        self.state(*before + skipped + cell.gain_until(&self.constants, s), cell.motion(&self.constants, s))
    }

    /// Completes a point from its radial motion and its integrals since the start, by adding the angles.
    fn state(&self, integrals: Integrals, Motion { r, r_dot, t_dot }: Motion) -> State {
        let geometry = self.constants.geometry;
        let momentum = self.constants.carter.sqrt();
        let phase = momentum * integrals.phase_per_momentum;
        let drag = geometry.spin() * integrals.drag_per_spin;

        let direction = self.circle.after(phase);
        let theta = direction.theta;
        let phi = direction.azimuth + drag;
        // The phase grows at the rate √C/r², and the drag at the rate ωṫ.
        let theta_dot = direction.theta_slope * momentum / (r * r);
        let phi_dot = direction.azimuth_slope * momentum / (r * r) + geometry.frame_dragging(r) * t_dot;

        let (sin_theta, cos_theta) = exact_sin_cos(theta);
        State {
            lambda: integrals.lambda,
            t: integrals.t,
            r,
            theta,
            phi,
            x: r * sin_theta * phi.cos(),
            y: r * sin_theta * phi.sin(),
            z: r * cos_theta,
            phase,
            drag,
            velocity: [t_dot, r_dot, theta_dot, phi_dot],
        }
    }
}
