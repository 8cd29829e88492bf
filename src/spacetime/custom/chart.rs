//! The map between a paper's coordinate r and the depth y = ∫ u² √(f/g) dr, taken inwards from infinity.
//!
//! The range of r is endless, and at a throat the integrand may go as 1/√(r − r_end). Both are mended by integrating
//! over p from 0 to 1, with r = r_end + length (1 − p)²/p.

use super::definition::{Functions, Sample};
use super::pieces::{Integral, Pieces, Request, Unresolved};
use super::survey::Survey;

/// The map between r and p.
#[derive(Clone, Copy)]
struct Stretch {
    end: f64,
    length: f64,
}

impl Stretch {
    /// Its length is the distance in r from the end to where the field has grown weak.
    fn new(survey: &Survey) -> Self {
        let last = survey.last();
        let weak = 2.0 * last.radius.value.max(1.5);
        let outside = survey.samples.iter().rfind(|sample| sample.radius.value > weak).unwrap_or(&survey.samples[0]);
        Self { end: last.r, length: outside.r - last.r }
    }

    fn r(self, p: f64) -> f64 {
        self.end + self.length * (1.0 - p).powi(2) / p
    }

    fn p(self, r: f64) -> f64 {
        let height = (r - self.end) / self.length;
        2.0 / (2.0 + height + (height * (height + 4.0)).sqrt())
    }
}

/// dy/dp, from which a [`Chart`] is made.
pub(super) struct Slope {
    stretch: Stretch,
    pieces: Pieces,
}

impl Slope {
    /// It fails with the r at fault.
    pub fn fit(functions: &Functions, survey: &Survey) -> Result<Self, Unresolved> {
        /// The fit is checked against the formulas at the survey's samples, but not beyond this p. So near the end, their
        /// round-off would fail any fit.
        const LAST_WITNESS: f64 = 0.999;
        let stretch = Stretch::new(survey);
        let places = survey.samples.iter().map(|sample| stretch.p(sample.r));
        let witnesses: Vec<f64> = places.filter(|p| *p < LAST_WITNESS).collect();
        let slope = |p: f64| functions.at(stretch.r(p)).deepening() * stretch.length * (1.0 - p * p) / (p * p);
        let growth = |p: f64| functions.at(stretch.r(p.min(0.5))).u.value / p.min(0.5);
        let request = Request {
            range: stretch.p(survey.samples[0].r)..1.0,
            functions: &|p| [slope(p), 0.0, 0.0],
            sizes: &|_| [0.0, 1.0, 1.0],
            witnesses: &witnesses,
            // g may jump, as it does across a thin shell.
            greatest_jump: 1.0,
            greatest_spread: f64::INFINITY,
            overlap: 0.0,
            known_to: 1.0,
            narrowest: 0.0,
            // Usually u grows as p does, but in a coordinate such as ln R it grows far faster.
            is_long: &|places| growth(places.end) > 10.0 * growth(places.start) && places.start < 0.5,
        };
        let pieces = Pieces::fit(&request).map_err(|Unresolved(p)| Unresolved(stretch.r(p)))?;
        Ok(Self { stretch, pieces })
    }
}

pub(super) struct Chart<'a> {
    pub functions: &'a Functions<'a>,
    stretch: Stretch,
    integral: Integral<'a>,
    /// The depth of the survey's furthest sample, which is its u to round-off.
    pub least_depth: f64,
}

impl<'a> Chart<'a> {
    pub fn new(functions: &'a Functions, survey: &Survey, slope: &'a Slope) -> Self {
        let integral = Integral::new(&slope.pieces, 0);
        Self { functions, stretch: slope.stretch, integral, least_depth: survey.samples[0].u.value }
    }

    pub fn depth_of(&self, sample: &Sample) -> f64 {
        self.least_depth + self.integral.at(self.stretch.p(sample.r))
    }

    /// The metric at a depth.
    pub fn at(&self, depth: f64) -> Sample {
        self.functions.at(self.stretch.r(self.integral.reaches(depth - self.least_depth)))
    }
}
