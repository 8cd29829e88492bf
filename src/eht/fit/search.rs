//! The global search: short descents from many random points, then hops from the deepest minima, then a polish.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::descent::{Effort, descend};
use super::landscape::Landscape;
use super::progress::{Listener, Meter, Stage};
use crate::{Error, Result};

/// The fineness of the search's rays. The number of rays grows as the square of the fineness.
pub(super) const ROUGH: f64 = 1.0;
/// The fineness of the polish.
pub(super) const FINE: f64 = 2.0;
/// The fineness that checks the polish, and takes over if the two disagree.
const FINEST: f64 = 4.0;
/// They agree if their costs differ by less than this share.
const AGREEMENT: f64 = 0.01;
/// The finest rays are slow, so only this many minima are polished with them.
const FINALISTS: usize = 2;

/// Of this many first descents, only the deepest is followed further.
const STARTS_A_SURVIVOR: usize = 4;
/// The hops are made in this many rounds, so that later ones can leave from the minima that earlier ones found.
const ROUNDS: usize = 4;
/// This many of the deepest minima are kept, to hop from and in the end to polish.
const KEPT: usize = 8;
/// Minima tend to differ in only a few parameters, so a hop draws about this many afresh and keeps the rest.
const REDRAWN: f64 = 3.0;
/// Two minima count as one if every place differs by less than this. Otherwise one valley would fill the list.
const SAME_VALLEY: f64 = 0.1;

/// A first look from a random point, which only has to show whether a deep valley is near.
const SCOUT: Effort = Effort { patience: 2, tolerance: 1e-2, is_softened: true };
/// A descent that goes far enough to rank one valley against another.
const SETTLE: Effort = Effort { patience: 3, tolerance: 1e-3, is_softened: false };
/// A descent from a draw of the posterior, until the cost falls by much less than its scatter among the draws.
const TOUCH_UP: Effort = Effort { patience: 1, tolerance: 3e-5, is_softened: false };
/// A descent to the very bottom.
const POLISH: Effort = Effort { patience: 10, tolerance: 1e-5, is_softened: false };

/// Where a descent ended.
#[derive(Clone, Debug)]
pub(super) struct Minimum {
    pub point: Vec<f64>,
    pub cost: f64,
}

/// The outcome of the polish.
pub(super) struct Polished<'a> {
    /// The landscape on which the last descents were made.
    pub landscape: Landscape<'a>,
    /// Their ends, the best first.
    pub minima: Vec<Minimum>,
}

/// The deepest distinct minima that `starts` random descents and as many hops lead to, the best first.
pub(super) fn search(
    landscape: &Landscape,
    starts: usize,
    random: &mut ChaCha8Rng,
    listener: Listener,
) -> Result<Vec<Minimum>> {
    let dimensions = landscape.problem.axes.len();
    let survivors = starts.div_ceil(STARTS_A_SURVIVOR);
    let hops_a_round = starts.div_ceil(ROUNDS);
    let meter = Meter::start(listener, Stage::Search, starts + survivors + ROUNDS * hops_a_round);

    let mut points = vec![landscape.problem.first_guess()];
    points.extend((1..starts).map(|_| (0..dimensions).map(|_| random.random()).collect()));
    let scouted = descend_from_each(landscape, points, &[SCOUT], &meter)?;
    let settled = descend_from_each(landscape, points_of(&scouted, survivors), &[SETTLE], &meter)?;
    let mut kept = deepest_distinct(landscape, settled);

    let redraw_chance = (REDRAWN / dimensions as f64).min(1.0);
    for _ in 0..ROUNDS {
        let mut redrawn = |place: f64| if random.random_bool(redraw_chance) { random.random() } else { place };
        let hop = |from: &Minimum| from.point.iter().map(|&place| redrawn(place)).collect();
        let points = kept.iter().cycle().take(hops_a_round).map(hop).collect();
        kept.extend(descend_from_each(landscape, points, &[SCOUT, SETTLE], &meter)?);
        kept = deepest_distinct(landscape, kept);
    }
    Ok(kept)
}

/// The minima that descents from some further `points` lead to, the best first.
pub(super) fn descend_from(landscape: &Landscape, points: Vec<Vec<f64>>, listener: Listener) -> Result<Vec<Minimum>> {
    let meter = Meter::start(listener, Stage::Search, points.len());
    descend_from_each(landscape, points, &[SCOUT, SETTLE], &meter)
}

/// Descends from each of `minima` to the bottom with more rays. If those do not yet resolve the best scene, it goes on
/// from the best few with more again.
pub(super) fn polish<'a>(rough: &Landscape<'a>, minima: Vec<Minimum>, listener: Listener) -> Result<Polished<'a>> {
    let meter = Meter::start(listener, Stage::Polish, minima.len() + FINALISTS);
    let fine = rough.with_fineness(FINE);
    let finest = rough.with_fineness(FINEST);
    let minima = descend_from_each(&fine, points_of(&minima, KEPT), &[POLISH], &meter)?;
    // Data without noise can have a cost near 0, so the tolerance is never less than it is at χ² = 1.
    let expected_cost = rough.problem.term_count() as f64;
    let is_resolved =
        |best: &Minimum| (finest.cost(&best.point) - best.cost).abs() <= AGREEMENT * best.cost.max(expected_cost);
    if minima.first().is_none_or(is_resolved) {
        return Ok(Polished { landscape: fine, minima });
    }
    let minima = descend_from_each(&finest, points_of(&minima, FINALISTS), &[SETTLE], &meter)?;
    Ok(Polished { landscape: finest, minima })
}

/// Descends from some `points` that are already near the bottom.
pub(super) fn settle<'a>(landscape: Landscape<'a>, points: Vec<Vec<f64>>, listener: Listener) -> Result<Polished<'a>> {
    let meter = Meter::start(listener, Stage::Polish, points.len());
    Ok(Polished { minima: descend_from_each(&landscape, points, &[TOUCH_UP], &meter)?, landscape })
}

/// The first of some `minima`. A fit that has none is refused.
pub(super) fn first(minima: &[Minimum]) -> Result<&Minimum> {
    minima.first().ok_or_else(|| Error::input("no scene within the bounds has any light; widen them"))
}

impl Polished<'_> {
    pub fn best(&self) -> Result<&Minimum> {
        first(&self.minima)
    }
}

/// The points of the first `count` minima.
fn points_of(minima: &[Minimum], count: usize) -> Vec<Vec<f64>> {
    minima.iter().take(count).map(|minimum| minimum.point.clone()).collect()
}

fn sort_best_first(minima: &mut [Minimum]) {
    minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
}

/// The best few of `minima` that are not near a better one, the best first.
fn deepest_distinct(landscape: &Landscape, mut minima: Vec<Minimum>) -> Vec<Minimum> {
    sort_best_first(&mut minima);
    let are_near = |a: &Minimum, b: &Minimum| {
        let mut axes = landscape.problem.axes.iter().enumerate();
        axes.all(|(k, axis)| axis.gap(a.point[k], b.point[k]).abs() < SAME_VALLEY)
    };
    let mut kept: Vec<Minimum> = Vec::new();
    for minimum in minima {
        if kept.len() < KEPT && !kept.iter().any(|better| are_near(better, &minimum)) {
            kept.push(minimum);
        }
    }
    kept
}

/// Descends from each of `points` with each of `efforts` in turn. Gives the ends that have light, the best first.
fn descend_from_each(
    landscape: &Landscape,
    points: Vec<Vec<f64>>,
    efforts: &[Effort],
    meter: &Meter,
) -> Result<Vec<Minimum>> {
    let end_of = |start: &Vec<f64>| {
        let mut numbers = efforts.iter().fold(start.clone(), |point, &effort| descend(landscape, &point, effort));
        meter.advance();
        numbers.push(landscape.cost(&numbers));
        numbers
    };
    // Descents differ much in length, so the threads take them one at a time.
    let ends = landscape.journal.step(&mut || points.par_iter().with_max_len(1).flat_map_iter(end_of).collect())?;
    let ends = ends.chunks(landscape.problem.axes.len() + 1).filter_map(<[f64]>::split_last);
    let mut minima: Vec<_> = ends.map(|(&cost, point)| Minimum { point: point.to_vec(), cost }).collect();
    minima.retain(|minimum| minimum.cost.is_finite());
    sort_best_first(&mut minima);
    Ok(minima)
}
