//! The real roots of P = r⁶X.
//!
//! A search on a grid would step over two close roots, and with them the barrier that turns a path back. But a
//! polynomial is monotonic between the roots of its derivative, so each such stretch holds at most one root. Working down
//! from the fifth derivative, which is a straight line, therefore brackets every root, however close it is to another.

use super::constants::Constants;
use super::numeric::bisect;
use super::potential::NEIGHBOURHOOD;
use super::sextic::{DEGREE, Sextic, evaluate, shift};

/// The least |r| that is searched. It lies within the smallest radius that a path visits.
const SEARCH_FROM: f64 = 1e-40;
/// The greatest |r| that is searched. It lies beyond all that a path visits, and its sixth power is still finite.
const SEARCH_TO: f64 = 1e30;

/// A real root of X.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Root {
    /// The radius at which X = 0.
    pub radius: f64,
    /// 1 for a turning point (4.13). A root of 2 (4.14) or 3 (4.15) is a spherical orbit, which takes for ever to reach.
    pub multiplicity: usize,
}

/// The radii r > 0 at which P vanishes or turns, each list in rising order.
pub(super) struct Landmarks {
    pub roots: Vec<Root>,
    /// The extrema of P that are not also roots. A path slows down, and may linger, at a low minimum.
    pub extrema: Vec<f64>,
}

impl Constants {
    /// The real roots of X in rising order, negative ones too. Roots count as one multiple root only if the rounding of
    /// the constants to `f64` could join them.
    pub fn roots(&self) -> Vec<Root> {
        let mirrored = Derivative::zeroth(self, -1.0).roots();
        let negative = mirrored.into_iter().rev().map(|root| Root { radius: -root.radius, ..root });
        negative.chain(Derivative::zeroth(self, 1.0).roots()).collect()
    }

    pub(super) fn landmarks(&self) -> Landmarks {
        let sextic = Derivative::zeroth(self, 1.0);
        let extrema = sextic.extrema.iter().map(|extremum| extremum.radius).filter(|r| !sextic.vanishes(*r));
        Landmarks { roots: sextic.roots(), extrema: extrema.collect() }
    }
}

/// One derivative of P, on one side of r = 0. Every radius in its methods is a distance from 0, and so is positive.
struct Derivative<'a> {
    constants: &'a Constants,
    order: usize,
    /// +1 for r > 0, and −1 for r < 0.
    side: f64,
    /// The roots of the next derivative, in rising order.
    extrema: Vec<Root>,
}

impl<'a> Derivative<'a> {
    /// P itself, whose extrema are found by working down through its derivatives.
    fn zeroth(constants: &'a Constants, side: f64) -> Self {
        let mut derivative = Self { constants, order: DEGREE - 1, side, extrema: Vec::new() };
        while derivative.order > 0 {
            derivative.extrema = derivative.roots();
            derivative.order -= 1;
        }
        derivative
    }

    /// The roots in rising order. The extrema at which the sign is beyond doubt divide the search into stretches.
    fn roots(&self) -> Vec<Root> {
        let mut roots = Vec::new();
        let mut low = SEARCH_FROM;
        let mut touching = Vec::new();
        for &extremum in &self.extrema {
            if self.vanishes(extremum.radius) {
                touching.push(extremum);
            } else {
                roots.extend(self.root_between(low, extremum.radius, &touching));
                touching.clear();
                low = extremum.radius;
            }
        }
        roots.extend(self.root_between(low, SEARCH_TO, &touching));
        roots
    }

    /// The root from `low` to `high`, if there is one. The only extrema between those two are the `touching` ones, at
    /// which the value cannot be told from zero.
    fn root_between(&self, low: f64, high: f64, touching: &[Root]) -> Option<Root> {
        let ends_positive = self.is_positive(high);
        let changes_sign = self.is_positive(low) != ends_positive;

        // Touching extrema together make one multiple root. The sign changes across it just if its multiplicity is odd,
        // so if the signs say otherwise the touch was an accident of rounding.
        let multiplicity = 1 + touching.iter().map(|extremum| extremum.multiplicity).sum::<usize>();
        if multiplicity > 1 && (multiplicity % 2 == 1) == changes_sign {
            let radius = touching.iter().map(|extremum| extremum.radius).sum::<f64>() / touching.len() as f64;
            return Some(Root { radius, multiplicity });
        }
        changes_sign
            .then(|| Root { radius: bisect(low, high, |r| self.is_positive(r) == ends_positive), multiplicity: 1 })
    }

    fn vanishes(&self, r: f64) -> bool {
        self.constants.expand(self.side * r).vanishes(self.order)
    }

    /// Whether the derivative is positive at `r`.
    ///
    /// A fresh expansion at each radius has its own rounding error, which would move each of two close roots in its own
    /// way. So beside an extremum every value comes from the one series about it, and the roots keep their midpoint.
    fn is_positive(&self, r: f64) -> bool {
        let reach = NEIGHBOURHOOD * r;
        let distance = |radius: &f64| (radius - r).abs();
        let extrema = self.extrema.iter().map(|extremum| extremum.radius);
        let nearest = extrema.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let terms = match nearest.filter(|centre| *centre != r && distance(centre) < reach) {
            Some(centre) => shift(self.series_through_known_root(self.side * centre, reach), self.side * (r - centre)),
            None => self.constants.expand(self.side * r).terms,
        };
        terms[self.order] > 0.0
    }

    /// The series of P about `centre`, corrected by the orbit's periastron or apastron if one is known within `reach`.
    ///
    /// Beside two close roots the constant term is mostly rounding noise, while the others are sound. A known root gives
    /// the constant term from the others.
    fn series_through_known_root(&self, centre: f64, reach: f64) -> Sextic {
        let mut terms = self.constants.expand(centre).terms;
        let known_roots = self.constants.shape.into_iter().flat_map(|shape| [shape.periastron, shape.apastron]);
        if let Some(offset) = known_roots.map(|root| root - centre).find(|offset| offset.abs() < reach) {
            terms[0] = 0.0;
            terms[0] = -evaluate(terms, offset);
        }
        terms
    }
}
