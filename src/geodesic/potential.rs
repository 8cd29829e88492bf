//! The sextic P = r⁶X and its real roots.

use std::array::from_fn;

use super::{Constants, bisect};

/// A real root of X.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Root {
    /// Its place.
    pub radius: f64,
    /// 1 for a turning point (4.13). A root of 2 (4.14) or 3 (4.15) is a spherical orbit, which takes for ever to reach.
    pub multiplicity: usize,
}

/// The coefficients of a polynomial, from the constant up.
type Sextic = [f64; 7];

/// P about one radius.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expansion {
    pub terms: Sextic,
    /// What rounding, of the constants and of the sums, may have added to each term.
    errors: Sextic,
}

impl Expansion {
    /// Whether a term is zero for all that `f64` can tell, with `margin` times the error allowed.
    pub fn vanishes(&self, order: usize, margin: f64) -> bool {
        self.terms[order].abs() <= margin * self.errors[order]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Potential<'a>(&'a Constants);

impl<'a> Potential<'a> {
    /// Roots are sought between these sizes, which lie beyond all that a path visits.
    const SEARCH: [f64; 2] = [1e-40, 1e30];

    pub fn new(constants: &'a Constants) -> Self {
        Self(constants)
    }

    /// The Taylor series about `r`. Far out, the polynomial's own coefficients keep the digits of E² + ε. Near the
    /// horizon, (r³W)² − (r − 2)(Cr³ − εr⁵) keeps those of a small W. Each term comes from the better of the two.
    pub fn expand(self, r: f64) -> Expansion {
        let Constants { energy, carter, at_infinity, kind, .. } = *self.0;
        let (twist, mass) = (self.0.twist(), -kind.epsilon());
        let sizes = |polynomial: Sextic| shift(polynomial.map(f64::abs), r.abs());

        let whole = self.0.polynomial();
        let mut bound = whole.map(f64::abs);
        bound[3] = 2.0 * (carter + (energy * twist).abs());
        if at_infinity.is_none() && energy != mass {
            bound[6] += 0.5 * energy * energy;
        }
        let (whole, whole_size) = (shift(whole, r), sizes(bound));

        let (w, barrier) = ([-twist, 0.0, 0.0, energy, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, carter, 0.0, mass, 0.0]);
        let (w, w_size, barrier, barrier_size) = (shift(w, r), sizes(w), shift(barrier, r), sizes(barrier));
        let gap = [r - 2.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        let best: [_; 7] = from_fn(|n| {
            let size = 2.0 * product(w.map(f64::abs), w_size, n) + product(gap.map(f64::abs), barrier_size, n);
            if size < whole_size[n] {
                (product(w, w, n) - product(gap, barrier, n), size)
            } else {
                (whole[n], whole_size[n])
            }
        });
        Expansion { terms: best.map(|(term, _)| term), errors: best.map(|(_, size)| 3.0 * f64::EPSILON * size) }
    }

    /// The sizes of the roots that have the sign of `side`, and of the extrema of P that are not roots, both rising.
    ///
    /// A derivative is monotonic between the roots of the next, so working down from the sixth brackets every root,
    /// however close it is to another.
    pub fn roots(self, side: f64) -> (Vec<Root>, Vec<f64>) {
        let mut extrema = Vec::new();
        for order in (1..6).rev() {
            extrema = self.roots_between(order, side, &extrema);
        }
        let clear = extrema.iter().map(|root| root.radius).filter(|r| !self.expand(side * r).vanishes(0, 1.0));
        (self.roots_between(0, side, &extrema), clear.collect())
    }

    /// The roots of the derivative of this `order`, given those of the next.
    fn roots_between(self, order: usize, side: f64, extrema: &[Root]) -> Vec<Root> {
        // Two roots beside an extremum are found from its one series, so that rounding cannot move their midpoint.
        let positive = |r: f64| {
            let nearest = extrema.iter().map(|root| root.radius).min_by(|a, b| (a - r).abs().total_cmp(&(b - r).abs()));
            let centre = nearest.filter(|centre| (centre - r).abs() < 0.03 * r).unwrap_or(r);
            let mut terms = self.expand(side * centre).terms;
            let mut known = self.0.apsides.into_iter().flatten().map(|root| root - side * centre);
            if let Some(offset) = known.find(|offset| centre != r && offset.abs() < 0.03 * r) {
                // The noise is all in the constant term, which a known root gives.
                terms[0] = 0.0;
                terms[0] = -shift(terms, offset)[0];
            }
            shift(terms, side * (r - centre))[order] > 0.0
        };
        let [mut low, last] = Self::SEARCH;
        let mut roots = Vec::new();
        // The run of extrema since `low` at which the derivative vanishes: together they are one root.
        let mut touching: Vec<Root> = Vec::new();
        for extremum in extrema.iter().copied().chain([Root { radius: last, multiplicity: 0 }]) {
            let high = extremum.radius;
            if extremum.multiplicity > 0 && self.expand(side * high).vanishes(order, 1.0) {
                touching.push(extremum);
                continue;
            }
            let sign = positive(high);
            let crosses = positive(low) != sign;
            let count: usize = touching.iter().map(|root| root.multiplicity).sum();
            if count > 0 && count.is_multiple_of(2) == crosses {
                let radius = touching.iter().map(|root| root.radius).sum::<f64>() / touching.len() as f64;
                roots.push(Root { radius, multiplicity: count + 1 });
            } else if crosses {
                roots.push(Root { radius: bisect(low, high, |r| positive(r) == sign), multiplicity: 1 });
            }
            touching.clear();
            low = high;
        }
        roots
    }
}

/// The coefficients of p(r + d) in d.
fn shift(mut p: Sextic, r: f64) -> Sextic {
    for low in 0..6 {
        for n in (low..6).rev() {
            p[n] += r * p[n + 1];
        }
    }
    p
}

/// The coefficient of order `n` in a product.
fn product(a: Sextic, b: Sextic, n: usize) -> f64 {
    (0..=n).map(|k| a[k] * b[n - k]).sum()
}
