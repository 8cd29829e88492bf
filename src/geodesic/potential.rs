//! The radial potential X, and the sextic P = r⁶X that has the same roots.
//!
//! Near a root P is the small difference of large terms, so rounding decides whether two roots are distinct. Each value
//! of P or of a derivative therefore comes with a bound on its error.

use super::constants::Constants;
use super::geometry::HORIZON;
use super::sextic::{DEGREE, Sextic, product_term, shift};

/// Two roots, or a root and an extremum, are neighbours if they differ by less than this share of their radius. Rounding
/// moves a root the further the nearer its neighbour is, so neighbours are handled together. Roots that are further
/// apart lose no more than two digits or so.
pub(super) const NEIGHBOURHOOD: f64 = 0.03;

/// A sum's error, as a share of the sum of its parts' sizes. The constants, their products and the additions are each
/// rounded, which comes to a few units in the last place.
const ROUNDING: f64 = 3.0 * f64::EPSILON;

/// The Taylor series of P about one radius.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expansion {
    /// The term of order n is the nth derivative of P over n!.
    pub terms: Sextic,
    /// For each term, the sum of the sizes of the parts that were added to give it. Its error is in proportion to that.
    sizes: Sextic,
}

impl Expansion {
    /// The most that rounding may have added to the term of this `order`.
    pub fn error(&self, order: usize) -> f64 {
        ROUNDING * self.sizes[order]
    }

    /// Whether the term of this `order` is zero for all that `f64` can tell.
    pub fn vanishes(&self, order: usize) -> bool {
        self.terms[order].abs() <= self.error(order)
    }

    /// The series about `r` of a polynomial whose coefficients are made of parts with these `sizes`.
    fn about(r: f64, polynomial: Sextic, sizes: Sextic) -> Self {
        Self { terms: shift(polynomial, r), sizes: shift(sizes.map(f64::abs), r.abs()) }
    }
}

impl Constants {
    /// The radial potential X(r) = (dr/dλ)² (4.8).
    pub fn potential(&self, r: f64) -> f64 {
        self.expand(r).terms[0] / r.powi(6)
    }

    /// X at infinity, E² + ε (4.9). Matter is bound where it is negative.
    pub fn potential_at_infinity(&self) -> f64 {
        let mass = self.kind.rest_mass();
        self.shape.map_or((self.energy - mass) * (self.energy + mass), |shape| shape.potential_at_infinity)
    }

    /// The coefficients of r⁶X from r⁰ to r⁶ (4.10). The last is 0 for a marginally bound path, which leaves a quintic
    /// (4.11).
    pub fn polynomial(&self) -> [f64; 7] {
        let coupling = self.spin_coupling();
        let cubic = 2.0 * (self.carter - self.energy * coupling);
        let quintic = 2.0 * self.kind.rest_mass();
        [coupling * coupling, 0.0, 0.0, cubic, -self.carter, quintic, self.potential_at_infinity()]
    }

    /// The Taylor series of P about `r`.
    ///
    /// P can be written in two ways, and each loses digits where the other keeps them. So both are worked out, and each
    /// term is taken from the one in which its error is less.
    pub(super) fn expand(&self, r: f64) -> Expansion {
        let mut best = self.expand_powers(r);
        let factored = self.expand_factors(r);
        for order in 0..=DEGREE {
            if factored.sizes[order] < best.sizes[order] {
                best.terms[order] = factored.terms[order];
                best.sizes[order] = factored.sizes[order];
            }
        }
        best
    }

    /// Expands P as a sum of powers of r. This is the better way far out, since it keeps the digits of a small E² + ε.
    fn expand_powers(&self, r: f64) -> Expansion {
        let polynomial = self.polynomial();
        let mut sizes = polynomial.map(f64::abs);
        // The coefficient of r³ is itself a difference, whose two parts are both rounded.
        sizes[3] = 2.0 * (self.carter + (self.energy * self.spin_coupling()).abs());
        // That of r⁶ is E² + ε, which inherits the rounding of E, unless the orbit's shape gave it or E is exactly 1.
        if self.shape.is_none() && self.energy != self.kind.rest_mass() {
            sizes[6] += 0.5 * self.energy * self.energy;
        }
        Expansion::about(r, polynomial, sizes)
    }

    /// Expands P as (r³W)² − (r − 2)(Cr³ − εr⁵). This is the better way near the horizon, since it keeps the digits of a
    /// small W and of a small r − 2.
    fn expand_factors(&self, r: f64) -> Expansion {
        let expand = |polynomial: Sextic| Expansion::about(r, polynomial, polynomial);
        let r_cubed_w = expand([-self.spin_coupling(), 0.0, 0.0, self.energy, 0.0, 0.0, 0.0]);
        let barrier = expand([0.0, 0.0, 0.0, self.carter, 0.0, self.kind.rest_mass(), 0.0]);
        let above_horizon = [r - HORIZON, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

        let term = |n: usize| {
            product_term(r_cubed_w.terms, r_cubed_w.terms, n) - product_term(above_horizon, barrier.terms, n)
        };
        // The error of a square is twice the value times the value's error.
        let size = |n: usize| {
            2.0 * product_term(r_cubed_w.terms.map(f64::abs), r_cubed_w.sizes, n)
                + product_term(above_horizon.map(f64::abs), barrier.sizes, n)
        };
        Expansion { terms: std::array::from_fn(term), sizes: std::array::from_fn(size) }
    }
}
