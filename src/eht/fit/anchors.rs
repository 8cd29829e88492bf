//! The patterns of the [static misfit](super::structure) on some baselines, for any spread of it over the sky.
//!
//! The misfit is a Gaussian random image. Part of its variance lies under a narrow Gaussian envelope, as turbulence on the
//! ring does, and the rest under a wide one, as a jet's does. The wider an envelope, the faster its visibilities change
//! over (u, v). So a few dozen baselines that fix all the others under the wide envelope do so under any narrower one too.
//! Those are the *anchors*, and only their covariance has to be worked out again when the spread changes.

use std::f64::consts::TAU;

use super::misfit::{Misfit, OUTER_RADIUS};
use super::product::{QUAD, Rows, add_times};
use super::root::take_root;
use super::structure::{Patterns, Structure};
use crate::picture::MICROARCSECOND;

/// Anchors are added until they fix all but this share of the variance on every baseline.
const LEFT_OVER: f64 = 0.003;
/// The real and the imaginary parts each have at most this many, since the work grows as the square of their number.
/// M87* needs about 50. What they then leave open counts as noise under either envelope, and a fit warns if that is much.
const MOST_ANCHORS: usize = 80;
/// This is added to each anchor's variance. Under a narrow envelope they are so alike that round-off would spoil the root.
const LEAST_VARIANCE: f64 = 1e-9;
/// A correlation whose logarithm is below minus this is far smaller than that, and is taken to be 0.
const NEGLIGIBLE: f64 = 30.0;

/// The anchors of some baselines.
pub(super) struct Anchors {
    /// Those of the real parts and those of the imaginary parts.
    parts: [Part; 2],
    /// The share of each baseline's variance that they leave open.
    pub left_over: Vec<f64>,
}

struct Part {
    /// 1 for the real parts, and −1 for the imaginary parts.
    sign: f64,
    /// Each anchor's 2π (u, v), in radians for each θg.
    places: Vec<[f64; 2]>,
    /// A row for each anchor, with its weight in each baseline.
    weights: Vec<f64>,
    /// The anchors' covariances under the wide envelope, in the order of [`pairs`].
    outer: Vec<f64>,
}

impl Anchors {
    /// The anchors of `baselines`, in wavelengths, for a source whose θg is about `theta_g` µas.
    pub fn new(baselines: &[[f64; 2]], theta_g: f64) -> Self {
        let places: Vec<_> = baselines.iter().map(|uv| uv.map(|part| TAU * MICROARCSECOND * theta_g * part)).collect();
        let [(real, left_over), (imaginary, other_left_over)] = [1.0, -1.0].map(|sign| Part::new(&places, sign));
        let left_over =
            left_over.iter().zip(other_left_over).map(|(one, other)| one.midpoint(other).max(0.0)).collect();
        Self { parts: [real, imaginary], left_over }
    }

    /// The patterns of a `misfit`. Each part of each visibility has a variance of 1, if it is far from the origin.
    pub fn structure(&self, misfit: &Misfit) -> Structure {
        Structure::new(self.parts.each_ref().map(|part| part.patterns(misfit, self.left_over.len())))
    }
}

impl Part {
    /// Chooses the anchors among `places`, and returns the variance that they leave to each too. This is Cholesky's method,
    /// which takes the place with the most variance left each time.
    fn new(places: &[[f64; 2]], sign: f64) -> (Self, Vec<f64>) {
        let wide = |one: usize, other: usize| covariance([places[one], places[other]], sign, OUTER_RADIUS);
        let size = places.len();
        let mut left: Vec<f64> = (0..size).map(|place| wide(place, place)).collect();
        let mut anchors = Vec::new();
        let mut rows: Vec<Vec<f64>> = Vec::new();
        while rows.len() < MOST_ANCHORS
            && let Some(anchor) =
                (0..size).max_by(|&a, &b| left[a].total_cmp(&left[b])).filter(|&anchor| left[anchor] > LEFT_OVER)
        {
            let unexplained =
                |place| wide(anchor, place) - rows.iter().map(|row| row[anchor] * row[place]).sum::<f64>();
            let row: Vec<f64> = (0..size).map(|place| unexplained(place) / left[anchor].sqrt()).collect();
            left.iter_mut().zip(&row).for_each(|(left, entry)| *left -= entry * entry);
            anchors.push(anchor);
            rows.push(row);
        }
        // Each row becomes the mixture of them all that is 1 at its own anchor and 0 at the others.
        for (number, &anchor) in anchors.iter().enumerate().rev() {
            let (earlier, later) = rows.split_at_mut(number);
            let own = &mut later[0];
            let scale = own[anchor].recip();
            own.iter_mut().for_each(|entry| *entry *= scale);
            for row in earlier {
                let factor = -row[anchor];
                add_times(row, factor, own);
            }
        }
        let places: Vec<_> = anchors.iter().map(|&anchor| places[anchor]).collect();
        let outer = pairs(&places).map(|(_, pair)| covariance(pair, sign, OUTER_RADIUS)).collect();
        (Self { sign, places, weights: rows.concat(), outer }, left)
    }

    /// The patterns on all `baselines`, whose products with themselves are the covariance that a `misfit` has.
    fn patterns(&self, misfit: &Misfit, baselines: usize) -> Patterns {
        let count = self.places.len().next_multiple_of(QUAD);
        let Misfit { radius, outer_share, .. } = *misfit;
        let mut root = vec![0.0; count * count];
        for (([row, column], pair), outer) in pairs(&self.places).zip(&self.outer) {
            root[row * count + column] =
                outer_share * outer + (1.0 - outer_share) * covariance(pair, self.sign, radius);
        }
        root.iter_mut().step_by(count + 1).for_each(|variance| *variance += LEAST_VARIANCE);
        take_root(&mut root, count, count, LEAST_VARIANCE);
        let root = Rows { numbers: &root, width: count }.transposed();
        let weights = Rows { numbers: &self.weights, width: baselines };
        Patterns { numbers: weights.against(Rows { numbers: &root, width: count }, false), count }
    }
}

/// The row and the column of each entry in the lower triangle of a table of `places`, and the two places that meet there.
fn pairs(places: &[[f64; 2]]) -> impl Iterator<Item = ([usize; 2], [[f64; 2]; 2])> {
    (0..places.len()).flat_map(move |row| (0..=row).map(move |column| ([row, column], [places[row], places[column]])))
}

/// The covariance of one part of two visibilities, under an envelope whose σ is `radius` θg.
fn covariance([[u, v], [other_u, other_v]]: [[f64; 2]; 2], sign: f64, radius: f64) -> f64 {
    let correlation = |u: f64, v: f64| {
        let fall = 0.5 * radius * radius * (u * u + v * v);
        if fall < NEGLIGIBLE { (-fall).exp() } else { 0.0 }
    };
    // The sky is real, so a baseline is also tied to the mirror image of another.
    correlation(u - other_u, v - other_v) + sign * correlation(u + other_u, v + other_v)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    /// The covariance is summed here over the sky, where each pixel is independent and has the envelope's variance.
    #[test]
    fn the_patterns_have_the_covariance_of_a_random_image() {
        const THETA_G: f64 = 3.8;
        let track = |k: u32| Complex64::from_polar(1e8 * f64::from(k + 1), 0.03 * f64::from(k));
        let baselines: Vec<_> = (0..60).map(|k| [track(k).re, track(k).im]).collect();
        let anchors = Anchors::new(&baselines, THETA_G);
        for (radius, outer_share) in [(2.0, 0.0), (5.0, 0.4), (5.0, 1.0)] {
            let structure = anchors.structure(&Misfit { radius, outer_share, ..Misfit::default() });
            assert!(structure.count() < baselines.len());
            let pattern = |number: usize, place: usize| {
                let coefficients = Vec::from_iter((0..structure.count()).map(|own| f64::from(own == number)));
                structure.visibility(place, &coefficients)
            };
            for (one, other) in [(0, 0), (3, 9), (20, 23), (31, 45), (58, 58)] {
                let mut want = [0.0; 2];
                for (x, y) in (-60..=60).flat_map(|x| (-60..=60).map(move |y| (f64::from(x), f64::from(y)))) {
                    let gaussian = |sigma: f64| (-0.5 * (x * x + y * y) / sigma.powi(2)).exp() / (TAU * sigma.powi(2));
                    let variance = 2.0 * (outer_share * gaussian(12.0) + (1.0 - outer_share) * gaussian(radius));
                    let [a, b] = [baselines[one], baselines[other]]
                        .map(|[u, v]| Complex64::cis(TAU * MICROARCSECOND * THETA_G * (u * x + v * y)));
                    want = [want[0] + variance * a.re * b.re, want[1] + variance * a.im * b.im];
                }
                let products = (0..structure.count()).map(|number| (pattern(number, one), pattern(number, other)));
                let got = products.fold([0.0; 2], |[re, im], (a, b)| [re + a.re * b.re, im + a.im * b.im]);
                let error = (got[0] - want[0]).abs().max((got[1] - want[1]).abs());
                // The anchors give each baseline only to within this share of its σ.
                assert!(
                    error < LEFT_OVER.sqrt(),
                    "{got:?} against {want:?} for {one} and {other}, at a radius of {radius}"
                );
            }
        }
    }
}
