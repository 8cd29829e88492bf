//! The global search: short descents from many random points, then hops from the deepest minima, then a polish.

use std::f64::consts::TAU;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Meter;
use super::problem::Surface;

/// The rounds of hops.
const ROUNDS: usize = 4;
/// The minima that a round hops from, and that are polished.
const ELITE: usize = 8;

/// Where a descent ended.
#[derive(Clone, Debug)]
pub(super) struct Minimum {
    pub point: Vec<f64>,
    pub misfit: f64,
}

/// How far a descent goes.
#[derive(Clone, Copy)]
struct Effort {
    /// The most steps, in units of one more than the number of parameters.
    patience: usize,
    /// It stops at a step that lowers the misfit by less than this share.
    tolerance: f64,
    /// Whether large residuals are softened. A null of the model that crosses a baseline raises a wall in χ², and
    /// far from the answer these walls would trap most descents.
    soft: bool,
}

const SCOUT: Effort = Effort { patience: 2, tolerance: 1e-2, soft: true };
const SETTLE: Effort = Effort { patience: 3, tolerance: 1e-3, soft: false };
const POLISH: Effort = Effort { patience: 10, tolerance: 1e-5, soft: false };

/// The deepest distinct minima that `starts` random descents and as many hops lead to, the best first.
pub(super) fn search(surface: &Surface, starts: usize, random: &mut ChaCha8Rng, meter: &Meter) -> Vec<Minimum> {
    let (dimensions, hops) = (surface.problem.axes.len(), starts.div_ceil(ROUNDS));
    meter.expect(starts + starts.div_ceil(4) + ROUNDS * hops);
    let mut points = vec![surface.problem.first_guess()];
    points.extend((1..starts).map(|_| (0..dimensions).map(|_| random.r#gen()).collect()));
    let scouted = descend_all(surface, points, &[SCOUT], meter);
    let promising = scouted.into_iter().take(starts.div_ceil(4)).map(|minimum| minimum.point).collect();
    let mut elite = distinct(surface, descend_all(surface, promising, &[SETTLE], meter));

    for _ in 0..ROUNDS {
        // Minima tend to differ in a few parameters, so each hop draws about three afresh.
        let chance = (3.0 / dimensions as f64).min(1.0);
        let hop = |from: &Minimum| {
            from.point.iter().map(|&place| if random.gen_bool(chance) { random.r#gen() } else { place }).collect()
        };
        let points = elite.iter().cycle().take(hops).map(hop).collect();
        elite.extend(descend_all(surface, points, &[SCOUT, SETTLE], meter));
        elite = distinct(surface, elite);
    }
    elite
}

/// Descends from each of `minima` to the end with four times the rays. If that many do not yet resolve the best, it
/// goes on from the best few with sixteen times. Gives the last surface too.
pub(super) fn polish<'a>(rough: &Surface<'a>, minima: Vec<Minimum>, meter: &Meter) -> (Surface<'a>, Vec<Minimum>) {
    const FINALISTS: usize = 2;
    let points = |minima: &[Minimum]| minima.iter().map(|minimum| minimum.point.clone()).collect();
    let problem = rough.problem;
    let [fine, finest] = [2.0, 4.0].map(|fineness| problem.surface(fineness, rough.renderer));
    meter.expect(minima.len() + FINALISTS);
    let minima = descend_all(&fine, points(&minima), &[POLISH], meter);
    let resolved = |best: &Minimum| {
        (finest.misfit(&best.point) - best.misfit).abs() <= 0.01 * best.misfit.max(problem.terms() as f64)
    };
    if minima.first().is_none_or(resolved) {
        return (fine, minima);
    }
    let minima = descend_all(&finest, points(&minima[..FINALISTS.min(minima.len())]), &[SETTLE], meter);
    (finest, minima)
}

/// The best few of `minima` that are not near a better one, in order.
fn distinct(surface: &Surface, mut minima: Vec<Minimum>) -> Vec<Minimum> {
    minima.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
    let near = |a: &Minimum, b: &Minimum| {
        let mut gaps = a.point.iter().zip(&b.point).zip(&surface.problem.axes);
        gaps.all(|((a, b), axis)| axis.gap(*a, *b).abs() < 0.1)
    };
    let mut kept: Vec<Minimum> = Vec::new();
    for minimum in minima {
        if kept.len() < ELITE && !kept.iter().any(|better| near(better, &minimum)) {
            kept.push(minimum);
        }
    }
    kept
}

/// The ends of the descents from `points` that have light, the best first.
fn descend_all(surface: &Surface, points: Vec<Vec<f64>>, efforts: &[Effort], meter: &Meter) -> Vec<Minimum> {
    let descend = |start: Vec<f64>| {
        let point = efforts.iter().fold(start, |point, &effort| Descent::run(surface, &point, effort));
        meter.advance();
        Minimum { misfit: surface.misfit(&point), point }
    };
    let mut minima: Vec<_> = points.into_par_iter().with_max_len(1).map(descend).collect();
    minima.retain(|minimum| minimum.misfit.is_finite());
    minima.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
    minima
}

/// Levenberg and Marquardt's method in angles that have no bounds: a place is (1 − cos t)/2, or t/2π if it wraps.
struct Descent<'a> {
    surface: &'a Surface<'a>,
    soft: bool,
    origin: DVector<f64>,
    /// The angles less the `origin`.
    offset: DVector<f64>,
    residuals: Option<DVector<f64>>,
}

impl<'a> Descent<'a> {
    /// Of the finite differences. It is well above the round-off of `f32` rays.
    const STEP: f64 = 1e-3;

    fn run(surface: &'a Surface, start: &[f64], effort: Effort) -> Vec<f64> {
        // On a bound the slope in t vanishes, and the descent could never leave.
        let angles = start.iter().zip(&surface.problem.axes).map(|(&place, axis)| match axis.wraps {
            true => TAU * place,
            false => (1.0 - 2.0 * place.clamp(1e-3, 1.0 - 1e-3)).acos(),
        });
        let (origin, offset) = (DVector::from_iterator(start.len(), angles), DVector::zeros(start.len()));
        let mut descent = Self { surface, soft: effort.soft, origin, offset, residuals: None };
        descent.residuals = descent.at(&descent.offset);
        let method = LevenbergMarquardt::new().with_patience(effort.patience).with_ftol(effort.tolerance);
        let (descent, _) = method.with_xtol(1e-5).with_stepbound(0.5).with_scale_diag(false).minimize(descent);
        descent.point(&descent.offset)
    }

    fn point(&self, offset: &DVector<f64>) -> Vec<f64> {
        let angles = &self.origin + offset;
        let places = angles.iter().zip(&self.surface.problem.axes);
        places.map(|(t, axis)| if axis.wraps { (t / TAU).rem_euclid(1.0) } else { (1.0 - t.cos()) / 2.0 }).collect()
    }

    fn at(&self, offset: &DVector<f64>) -> Option<DVector<f64>> {
        /// The residual at which softening sets in.
        const KNEE: f64 = 3.0;
        let residuals = DVector::from_vec(self.surface.residuals(&self.point(offset))?);
        Some(if self.soft { residuals.map(|residual| KNEE * (residual / KNEE).asinh()) } else { residuals })
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Descent<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, offset: &DVector<f64>) {
        self.offset.copy_from(offset);
        self.residuals = self.at(offset);
    }

    fn params(&self) -> DVector<f64> {
        self.offset.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.residuals.clone()
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals.as_ref()?;
        let slope = |axis: usize| {
            let mut offset = self.offset.clone();
            offset[axis] += Self::STEP;
            Some((self.at(&offset)? - here) / Self::STEP)
        };
        Some(DMatrix::from_columns(&(0..self.offset.len()).map(slope).collect::<Option<Vec<_>>>()?))
    }
}
