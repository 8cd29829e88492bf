//! Any spacetime of the family, given by formulas or by a table.
//!
//! The host evaluates the formulas, and fits polynomials to all that a ray needs. The kernel reads only those. So one
//! shader serves every metric, and a new value of a parameter compiles nothing.
//!
//! | file | its job |
//! |---|---|
//! | `definition` | The formulas, and the metric that they give at one radius. |
//! | `columns`, `spline` | A table of numbers in their place. |
//! | `tail` | A series in place of a formula that round-off spoils far away. |
//! | `survey` | Finding the inner end. |
//! | `chart` | The map from the formulas' coordinate to the depth. |
//! | `gas` | Finding the innermost orbit and the end of the plunge. |
//! | `pieces` | Fitting and evaluating piecewise polynomials. |
//! | `tables` | The functions that are fitted. |
//! | `tabulation` | All of those steps in turn. |

mod chart;
mod columns;
mod definition;
mod gas;
mod pieces;
mod spline;
mod survey;
mod tables;
mod tabulation;
mod tail;

pub(crate) use columns::Columns;
pub use definition::Rotation;
pub(crate) use definition::{Definition, OWN_NAMES};
use pieces::{DOUBLE_TERMS, SINGLE_TERMS, power_sum, rising_root, within_piece};
pub(crate) use tables::FIRST_PIECE_VECTORS;
pub(crate) use tabulation::Tabulation;

use super::metric::{ChartShift, GasRange, InnerEnd, Metric, Orbit, Shell, Traits};
use crate::lanes::{Mask, Real, TINY};

/// The least W/E on a light ring at which a ray's errors need not be projected away. The mimic has it at J = 1.7.
const STIFF_ENERGY: f64 = 0.3;

/// One ray's y″/y within one piece of the table of forces, and what limits its steps there.
pub(crate) struct Force<F> {
    /// The coefficients of a polynomial, of which `f32` uses only the first.
    terms: [F; DOUBLE_TERMS],
    centre: F,
    scale: F,
    /// The depths from which a step may start, and those that it may reach.
    own: [F; 2],
    reach: [F; 2],
    steepness: F,
    /// The factors on y and y² in a bound on the part of |∂y″/∂y| that grows with y.
    growth: [F; 2],
}

/// The circular orbit on a shell, from the mass −½ df/du that it feels and the shear (dω/du)/u².
#[inline(always)]
fn orbit_from<F: Real>(shell: Shell<F>, [mass, shear]: [F; 2], is_spherical: bool, a: f64) -> Orbit<F> {
    let u = shell.u;
    if is_spherical {
        // The slip v obeys v² + v dω/du = u m.
        let half_slope = shear * u.square() * 0.5;
        let slip = half_slope.fma(half_slope, u * mass).safe_sqrt() - half_slope;
        return Orbit { angular_velocity: u * u.fma(shell.drag, slip), slip };
    }
    // Ω/(1 − aΩ) = √(u³m), as in Kerr.
    let root = (u * mass).safe_sqrt();
    let speed = root / (u * root).fma(a, 1.0);
    Orbit { angular_velocity: u * speed, slip: u.fma(-a, shell.weight * speed) }
}

impl Tabulation {
    /// The [drag integral](Metric::drag_integral) G, and the depth times the tortoise radius. Both have logarithms at
    /// the ends of the depth's range, which no polynomial follows, so their table is in ξ = ln(y/(y_end − y)).
    #[inline(always)]
    fn integrals_at<F: Real>(&self, depth: F) -> [F; 2] {
        let xi = (depth.max(TINY) / (-depth + self.end.depth).max(TINY)).ln();
        self.tables.integrals.values_at(xi)
    }

    /// Gives each lane the force of the piece that holds its depth.
    #[inline(never)]
    fn load_force<F: Real>(&self, force: &mut Force<F>, c: &[F; 3], depth: F) {
        vectorized!(depth, {
            self.tables.forces.for_each_holding(
                depth,
                #[inline(always)]
                |index, inside| {
                    let piece = &self.tables.forces.all[index];
                    let pace = &self.tables.paces[index];
                    for (term, row) in force.terms.iter_mut().zip(piece.terms::<F>()) {
                        *term = c[0].fma(row[0], c[1].fma(row[1], c[2] * row[2])).when(inside, *term);
                    }
                    let [own_start, own_end] = &mut force.own;
                    let [reach_start, reach_end] = &mut force.reach;
                    for (field, value) in [
                        (&mut force.centre, piece.centre),
                        (&mut force.scale, piece.scale),
                        (own_start, piece.own.start),
                        (own_end, piece.own.end),
                        (reach_start, pace.reach.start),
                        (reach_end, pace.reach.end),
                        (&mut force.steepness, pace.steepness),
                    ] {
                        *field = depth.splat(value).when(inside, *field);
                    }
                    let linear = c[0].abs().fma(pace.growth[0], c[1].abs() * pace.growth[1]);
                    force.growth[0] = linear.when(inside, force.growth[0]);
                    force.growth[1] = (c[2] * pace.growth[2]).when(inside, force.growth[1]);
                },
            );
        })
    }
}

impl Metric for &Tabulation {
    const TRAITS: Traits = Traits {
        title: "custom",
        spin_symbol: "J",
        shader: include_str!("../../shaders/spacetime/custom.wgsl"),
        tabulated: true,
        interior: false,
        max_spin: 1000.0,
        max_single_spin: 20.0,
    };

    type Force<F: Real> = Force<F>;

    #[inline(always)]
    fn is_spherical(self) -> bool {
        self.rotation == Rotation::LenseThirring
    }

    fn uniforms(self) -> [f64; 4] {
        let [barrier, linear, quadratic] = self.slackening;
        [barrier, linear, quadratic, self.a]
    }

    fn inner_end(self) -> InnerEnd {
        self.end
    }

    fn gas_range(self) -> Option<GasRange> {
        self.gas
    }

    fn depth_at(self, radius: f64) -> f64 {
        let after = self.landmarks.partition_point(|shell| shell.u * radius < 1.0).clamp(1, self.landmarks.len() - 1);
        let range = self.landmarks[after - 1].depth..self.landmarks[after].depth;
        rising_root(|depth| self.shell_at(depth).u * radius - 1.0, range)
    }

    /// Papers give these metrics in the static chart, so that is the one in which users give and get t and φ.
    fn chart_shift(self, depth: f64) -> ChartShift {
        ChartShift { time: -self.tortoise_radius(depth), azimuth: self.drag_integral(depth) }
    }

    fn stiffness(self) -> f64 {
        /// Rays that lose more digits than this gain nothing from still shorter steps.
        const STIFFEST: f64 = 1e4;
        (STIFF_ENERGY / self.least_energy).min(STIFFEST)
    }

    fn weak_field_depth(self) -> f64 {
        self.weak_field_depth
    }

    fn landmarks(&self) -> &[Shell<f64>] {
        &self.landmarks
    }

    #[inline(always)]
    fn kerr_a(self) -> f64 {
        self.a
    }

    #[inline(always)]
    fn shell_at<F: Real>(self, depth: F) -> Shell<F> {
        // A step may take a ray past a throat, where the table ends. The far side mirrors ours, so the depth is reflected.
        let depth = depth.min(-depth + 2.0 * self.throat_depth);
        let [ratio, f, drag] = self.tables.shells.values_at(depth);
        let u = depth * ratio;
        Shell { depth, u, f, weight: u.square().fma(self.a * self.a, 1.0), drag }
    }

    #[inline(always)]
    fn tortoise_radius<F: Real>(self, depth: F) -> F {
        self.integrals_at(depth)[1] / depth
    }

    #[inline(always)]
    fn drag_integral<F: Real>(self, depth: F) -> F {
        self.integrals_at(depth)[0]
    }

    /// ½ dq/dy is the part of y″ that goes with 2Ew, and so is in the table of forces. In Kerr's rotation that table's
    /// second column has had the first taken off, which is added again here.
    #[inline(always)]
    fn turning_slope<F: Real>(self, depth: F) -> F {
        let [barrier, linear] = self.tables.forces.values_at(depth);
        depth * if self.is_spherical() { linear } else { linear + barrier }
    }

    #[inline(always)]
    fn orbit<F: Real>(self, shell: Shell<F>) -> Orbit<F> {
        orbit_from(shell, self.tables.orbits.values_at(shell.depth), self.is_spherical(), self.a)
    }

    /// y″/y is the sum of the three columns of the table of forces, each times one of these.
    #[inline(always)]
    fn radial_coefficients<F: Real>(self, energy: F, ell: F, carter: F) -> [F; 3] {
        // This w makes W = E + wq.
        let w = if self.is_spherical() { -ell } else { energy.fma(self.a, -ell) * self.a };
        let linear = energy * w * 2.0;
        [if self.is_spherical() { -carter } else { linear - carter }, linear, w.square()]
    }

    #[inline(always)]
    fn force_at<F: Real>(self, c: &[F; 3], depth: F) -> Force<F> {
        let zero = depth.splat(0.0);
        let mut force = Force {
            terms: [zero; DOUBLE_TERMS],
            centre: zero,
            scale: zero,
            own: [zero; 2],
            reach: [zero; 2],
            steepness: zero,
            growth: [zero; 2],
        };
        self.load_force(&mut force, c, depth);
        force
    }

    #[inline(always)]
    fn renew_force<F: Real>(self, force: &mut Force<F>, c: &[F; 3], depth: F) {
        if (depth.less(force.own[0]) | !depth.less(force.own[1])).any() {
            self.load_force(force, c, depth);
        }
    }

    #[inline(always)]
    fn pull<F: Real>(force: &Force<F>, depth: F) -> F {
        let sum = power_sum(
            within_piece(depth, force.centre, force.scale),
            if F::DOUBLE { DOUBLE_TERMS } else { SINGLE_TERMS },
            #[inline(always)]
            |power| force.terms[power],
        );
        depth * sum
    }

    /// The step must also resolve the force's own features, and end within the reach of its piece.
    #[inline(always)]
    fn longest_step<F: Real>(force: &Force<F>, depth: F, speed: F, rate2: F, angle: f64) -> F {
        let pull = Self::pull(force, depth);
        // These are two more squared rates: that at which the ray passes the force's features, and the strong field's own.
        let passing = force.steepness * speed.square().fma(force.steepness, pull.abs());
        let grown = depth * depth.fma(force.growth[1], force.growth[0]);
        let inward = speed.greater(0.0);
        let room = (force.reach[1] - depth).when(inward, depth - force.reach[0]);
        // This is the square of the mean speed across that room, if the ray speeds up.
        let speed2 = room.fma(pull.when(inward, -pull).max(0.0), speed.square());
        ((rate2 + passing).max(grown).rough_rsqrt() * angle).min(room * speed2.max(TINY).rough_rsqrt())
    }

    #[inline(always)]
    fn least_pull<F: Real>(self, c: &[F; 3], depth: F) -> F {
        let [barrier, linear, quadratic] = self.slackening;
        (-depth).fma(c[0].abs().fma(barrier, c[1].abs().fma(linear, c[2] * quadratic)), -c[0])
    }
}
