//! The numbers of the turbulence. `src/kernel/turbulence.rs` describes the field.

use std::f64::consts::{LN_2, PI, TAU};

use super::uniforms::Uniforms;
use crate::scene::{Samples, Scene, Turbulence};

/// Each size of eddy is this strong beside the one twice as large: 2^(−1/3), as in Kolmogorov's cascade.
pub(crate) const CASCADE: f64 = 0.793_700_526;
/// Births are counted modulo this, which is the most that `f32` holds with room for a carry.
const BEAT_CYCLE: f64 = (1 << 22) as f64;
/// `eddy_doublings` is a multiple of one over this. Its multiples are then exact, and round alike on every back end.
const DOUBLING_PARTS: f64 = 1024.0;
/// Automatic sampling adds rays wherever the picture bends, so it resolves as much as this many across a pixel.
const AUTOMATIC_SAMPLES: f64 = 1.25;
/// It also crowds rays into the sub-rings, where they lie no further apart than this in ln r however thin a ring is.
const AUTOMATIC_SQUEEZE: f64 = 0.05;
/// A change of ln r that hides every eddy.
const UNBOUNDED_SQUEEZE: f64 = 1e3;

/// Fills in the turbulence of a scene whose camera `uniforms` already has. The kernel's times start at `epoch`.
pub(super) fn describe(uniforms: &mut Uniforms, scene: &Scene, epoch: f64) {
    let Turbulence { strength, size, stretch, detail, lifetime, seed } = scene.turbulence;
    let variance: f64 = (0..detail).map(|octave| CASCADE.powi(2 * octave as i32)).sum();
    uniforms.eddy_octaves = f64::from(detail);
    uniforms.eddy_strength = strength / variance.sqrt();
    uniforms.eddy_seed = f64::from(seed);

    uniforms.eddy_rows = 1.0 / size;
    // With one column, a turn would be all of one brightness.
    uniforms.eddy_columns = (TAU / (size * stretch)).round().max(2.0);
    // Ω falls as r^(−3/2). So at half its life, when an eddy is strongest, its sides have moved this far apart in φ.
    let shear = 1.5 * PI * lifetime;
    uniforms.eddy_crossings = uniforms.eddy_rows.hypot(shear * uniforms.eddy_columns / TAU);

    // Two generations overlap, so one is born every half life, and an orbit at r = 1 would take 2π.
    uniforms.eddy_beat = PI * lifetime;
    uniforms.eddy_doublings = (1.5 * size / LN_2 * DOUBLING_PARTS).round() / DOUBLING_PARTS;
    let beats = epoch / uniforms.eddy_beat;
    uniforms.eddy_beats = beats.floor().rem_euclid(BEAT_CYCLE);
    uniforms.eddy_beat_share = beats - beats.floor();

    let (samples, most_squeeze) = match scene.image.samples {
        Samples::Auto => (AUTOMATIC_SAMPLES, AUTOMATIC_SQUEEZE),
        Samples::Grid(side) => (f64::from(side), UNBOUNDED_SQUEEZE),
    };
    uniforms.ray_spacing = uniforms.pixel / samples * if scene.is_near() { scene.camera.radius } else { 1.0 };
    uniforms.most_squeeze = most_squeeze;
}
