//! Finding the mirror image of a fit's best scene, from which some of the chains start.
//!
//! Reversing the spin and the gas's turning reflects the image in the spin axis. A ring that is nearly symmetric about its
//! bright side then fits about as well at another position angle. The two modes lie far apart with poor fits between
//! them, so chains that all start in one may never meet the other, and would agree with each other all the same.

use super::axis::Axis;
use super::draws::likely;
use super::landscape::Landscape;
use super::progress::Listener;
use super::sampler::CHAINS;
use super::search::{self, Minimum};
use crate::Result;

/// The mirrored scene descends from this many position angles, evenly spread.
const TURNS: usize = 8;
/// A chain may start at a minimum whose cost is this much above the best. That is generous, since a chain soon leaves a
/// poor mode, and another day's data may favour it.
const WIDEST_GAP: f64 = 30.0;
/// Two minima are in different modes if their position angles differ by this share of the axis.
const APART: f64 = 0.1;

/// Whether a parameter changes its sign in the mirror.
fn is_reversed(axis: &Axis) -> bool {
    let key = axis.parameter.kind().key;
    ["spacetime.spin", "gas.direction"].contains(&key) || (key.starts_with("rings.mode") && key.ends_with("_phase"))
}

/// The points from which guided chains start, the best first: the likely ones among the search's `minima`, and any mirror
/// images of the best that fit nearly as well.
pub(super) fn chain_starts(landscape: &Landscape, minima: &[Minimum], listener: Listener) -> Result<Vec<Vec<f64>>> {
    let axes = &landscape.problem.axes;
    let best = search::first(minima)?;
    let mut starts = vec![best.clone()];
    let turning = axes.iter().position(|axis| axis.parameter.kind().key == "camera.position_angle");
    if let Some(turning) = turning.filter(|_| axes.iter().any(is_reversed)) {
        let mirrored = |turn: usize| {
            let place = |(axis, &place): (&Axis, &f64)| match is_reversed(axis) {
                true => axis.nearest_place(-axis.value(place)),
                false => place,
            };
            let mut point: Vec<f64> = axes.iter().zip(&best.point).map(place).collect();
            point[turning] = (point[turning] + turn as f64 / TURNS as f64).rem_euclid(1.0);
            point
        };
        for image in search::descend_from(landscape, (0..TURNS).map(mirrored).collect(), listener)? {
            let is_apart =
                |other: &Minimum| axes[turning].gap(other.point[turning], image.point[turning]).abs() > APART;
            if starts.len() <= CHAINS / 4 && image.cost < best.cost + WIDEST_GAP && starts.iter().all(is_apart) {
                starts.push(image);
            }
        }
        starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }
    // Each mode gets two chains if there are several, so that the guide has enough of its states to learn it from.
    let copies = if starts.len() > 1 { 2 } else { 1 };
    let modes = starts.iter().cycle().take(copies * starts.len()).map(|minimum| &minimum.point[..]);
    Ok(modes.chain(likely(minima, 1.0).into_iter().skip(1)).map(<[f64]>::to_vec).collect())
}
