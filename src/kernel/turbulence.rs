//! A random field that multiplies the light of gas in the equator.
//!
//! It has the look of Lee and Gammie's (2021, ApJ 906, 39): eddies whose size goes as the radius are sheared into
//! trailing spirals, and are renewed in about an orbit. They solve a stochastic equation on a grid. Here the field is a
//! function of r, φ and t that needs no storage, so a ray can ask for any place at any time.
//!
//! An octave is a lattice of random numbers, with rows at even steps of ln r and columns round the axis. A row has two
//! generations at any time, of which one fades in as the other fades out. Each is born unsheared, and then turns at the
//! gas's own Ω. The octaves' sum is the logarithm of the factor, less what brings the factor's mean to 1.

use std::f64::consts::{LN_2, TAU};

use super::context::Kernel;
use super::polar::direction;
use super::ray::Ray;
use super::track::{dragged, time};
use crate::lanes::{Mask, Real, TINY};
use crate::program::CASCADE;
use crate::spacetime::Metric;

/// Rows are counted outwards from r = 2^−ROW_START. The field no longer changes with r inside that, or beyond 1/FAR_U.
const ROW_START: f64 = 4.0;
const FAR_U: f64 = 1e-5;
/// The time between a row's births is `eddy_beat` doubled up to this often, and is within √2 of half a life.
const MOST_DOUBLINGS: f64 = 14.0;
/// A row repeats after this many generations, and their keys lie this far apart.
const GENERATIONS: f64 = 256.0;
const GENERATION_KEYS: f64 = 40_503.0;
/// An octave starts to fade when neighbouring rays lie this share of an eddy apart, and is gone at twice that.
const RESOLVED: f64 = 0.4;

/// Sums over the lattice's points round one place: of their random numbers times their weights w, of w² and of w⁴.
#[derive(Clone, Copy)]
pub(super) struct Blend<F> {
    pub value: F,
    pub squares: F,
    pub fourths: F,
}

/// The blend that lies `share` of the way from one to another, along a curve that is flat at both.
#[inline(always)]
pub(super) fn blend<F: Real>(from: Blend<F>, to: Blend<F>, share: F) -> Blend<F> {
    let near = share.square() * share.fma(-2.0, 3.0);
    let far = near.complement();
    Blend {
        value: from.value.fma(far, to.value * near),
        squares: from.squares.fma(far.square(), to.squares * near.square()),
        fourths: from.fourths.fma(far.square().square(), to.fourths * near.square().square()),
    }
}

/// A ring of so many `columns` of random numbers from −1 to 1, whose keys start at `key`, at so many `turns` round it.
#[inline(always)]
pub(super) fn eddy_ring<F: Real>(key: F, salt: u32, turns: F, columns: f64) -> Blend<F> {
    let place = (turns - turns.floor()) * columns;
    let column = place.floor().min(columns - 1.0);
    let next = (column + 1.0).when(column.less(columns - 1.5), 0.0);
    let one = key.splat(1.0);
    let from = Blend { value: (key + column).hash(salt).fma(2.0, -1.0), squares: one, fourths: one };
    blend(from, Blend { value: (key + next).hash(salt).fma(2.0, -1.0), ..from }, place - column)
}

/// Where and when gas is: its φ in turns, the time in beats since the last whole one, and the turns it makes in a beat.
#[derive(Clone, Copy)]
pub(super) struct Parcel<F> {
    pub turns: F,
    pub beats: F,
    pub speed: F,
}

/// One row of the lattice whose eddies are `fineness` times smaller than the largest.
#[inline(always)]
pub(super) fn eddy_row<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    row: F,
    fineness: f64,
    salt: u32,
    parcel: Parcel<F>,
) -> Blend<F> {
    let scene = kernel.scene;
    // The beats between births are a power of two, so that the whole beats of any epoch divide by them exactly.
    let doublings = row.fma(scene.eddy_doublings / fineness, 0.5 - 1.5 * ROW_START).floor();
    let interval = ((doublings.max(0.0).min(MOST_DOUBLINGS) * LN_2).exp() + 0.5).floor();
    let earlier = (row.splat(scene.eddy_beats) / interval).floor();
    // Each row has its births at times of its own, and its columns at angles of its own.
    let random = row.hash(salt);
    let births = (earlier.fma(-interval, scene.eddy_beats) + parcel.beats) / interval + random;
    let age = births - births.floor();

    let newer = earlier + births.floor();
    let mut rings = [Blend { value: age, squares: age, fourths: age }; 2];
    for (older, ring) in rings.iter_mut().enumerate() {
        let count = newer - older as f64;
        let generation = (count * GENERATIONS.recip()).floor().fma(-GENERATIONS, count);
        let key = generation.fma(GENERATION_KEYS, (random * 4_194_304.0).floor());
        let turned = (age + older as f64) * interval * parcel.speed;
        let offset = generation * 0.375;
        let turns = parcel.turns - turned + (offset - offset.floor()) + random;
        *ring = eddy_ring(key, salt.wrapping_add(1 << 24), turns, scene.eddy_columns * fineness);
    }
    blend(rings[1], rings[0], age)
}

/// How far apart neighbouring rays cross the equator at u, in widths of the largest eddies.
///
/// It comes from this ray alone. In flat space, a change of the impact parameter b moves u by sin ψ δb/b² once the ray has
/// turned by ψ, and near the photon orbit that grows as e^ψ. A change of the ray's plane moves the crossing along the
/// ray, the further the more the plane lies in the equator.
#[inline(always)]
pub(super) fn footprint<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F) -> F {
    /// The factor on e^ψ that fits Schwarzschild's first sub-ring.
    const LENSING: f64 = 0.09;
    /// These bounds keep every product within `f32`.
    const LEAST_SQUARE: f64 = 1e-6;
    const MOST_TURN: f64 = 20.0;
    const WIDEST: f64 = 1e3;
    let scene = kernel.scene;
    let b2 = ray.orbit_rate2.max(LEAST_SQUARE);
    let turn = (b2.sqrt() * ray.tau).min(MOST_TURN);
    let sin = turn.sin_cos().0.abs();
    let scale = (b2 * u).recip() * scene.ray_spacing;
    let squeeze = (scale * (turn.exp() - turn - 1.0) * LENSING).min(scene.most_squeeze);
    let tilt = sin / (b2 - ray.ell.square()).max(LEAST_SQUARE).sqrt();
    let outwards = scale.fma(sin, squeeze).min(WIDEST);
    let aside = (scale * tilt * (ray.ell * ray.speed).abs()).min(WIDEST);
    let around = (tilt * scene.ray_spacing).min(WIDEST) * (scene.eddy_columns / TAU);
    (outwards.square() + aside.square()).fma(scene.eddy_crossings.powi(2), around.square()).sqrt()
}

/// The factor on the light of gas with the angular velocity `omega`, where a tracked ray crosses the equator at u. Only
/// the lanes in `hit` are meaningful.
#[inline(never)]
pub(super) fn turbulence<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, omega: F, hit: F::Mask) -> F {
    vectorized!(u, {
        let scene = kernel.scene;
        let u = u.max(FAR_U).min(ROW_START.exp2());
        let [x, y, _] = direction(kernel.metric, ray, dragged(kernel, ray));
        let parcel = Parcel {
            turns: y.atan2(x) * (1.0 / TAU),
            beats: time(kernel, ray).fma(1.0 / scene.eddy_beat, scene.eddy_beat_share),
            speed: omega * (scene.eddy_beat / TAU),
        };
        let rows = (-u.ln() + ROW_START * LN_2).max(0.0) * scene.eddy_rows;
        let footprint = footprint(kernel, ray, u);

        // The sum of each random number times its factor a, and the sums of a² and a⁴.
        let zero = u.splat(0.0);
        let mut sum = Blend { value: zero, squares: zero, fourths: zero };
        let mut fineness = 1.0;
        // A number that is even from −1 to 1 has a variance of ⅓.
        let mut strength = scene.eddy_strength * 3f64.sqrt();
        for octave in 0..scene.eddy_octaves as u32 {
            let resolved = footprint.fma(-fineness / RESOLVED, 2.0).min(1.0);
            let shows = hit & resolved.greater(0.0);
            if !shows.any() {
                break;
            }
            let salt = (scene.eddy_seed as u32).wrapping_mul(0x9e37_79b9).wrapping_add(octave << 25);
            let place = rows * fineness;
            let inner = eddy_row(kernel, place.floor(), fineness, salt, parcel);
            let outer = eddy_row(kernel, place.floor() + 1.0, fineness, salt, parcel);
            let here = blend(inner, outer, place - place.floor());
            // Dividing by the weights' size keeps the variance the same between the lattice's points as on them.
            let factor = resolved * strength / here.squares.sqrt();
            sum.value = here.value.fma(factor, sum.value).when(shows, sum.value);
            sum.squares = here.squares.fma(factor.square(), sum.squares).when(shows, sum.squares);
            sum.fourths = here.fourths.fma(factor.square().square(), sum.fourths).when(shows, sum.fourths);
            fineness *= 2.0;
            strength *= CASCADE;
        }
        // The mean of e^sum is Π sinh(a)/a. This is Padé's form of its logarithm, Σ a²/6 − Σ a⁴/180 + ….
        let mean = sum.squares.square() / sum.squares.fma(6.0, sum.fourths * 0.2).max(TINY);
        (sum.value - mean).exp()
    })
}
