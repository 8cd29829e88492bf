//! Finding where gas orbits and plunges.

use super::chart::Chart;
use super::definition::{Functions, Rotation, Sample};
use super::orbit_from;
use super::survey::{Survey, boundary};
use crate::formula::Jet;
use crate::spacetime::metric::{BOTTOMLESS, GasRange, OrbitConstants};

/// The search starts at this R. Further out, round-off could hide whether an orbit is stable.
const FURTHEST: f64 = 1e6;

/// The constants of the circular orbit that turns towards +φ, if there is one that is slower than light.
fn circular(functions: &Functions, sample: &Sample) -> Option<OrbitConstants> {
    let shell = functions.shell(sample, 0.0);
    let is_spherical = functions.definition.rotation == Rotation::LenseThirring;
    let shear = if is_spherical { sample.shear() } else { 0.0 };
    // The root of this is the orbit's speed, so without it nothing holds the gas in.
    let attraction = (0.5 * shear * shell.u.powi(2)).powi(2) + sample.mass() * shell.u;
    let orbit = orbit_from(shell, [sample.mass(), shear], is_spherical, functions.a);
    let gas = orbit.constants(shell, functions.a);
    (attraction > 0.0 && orbit.slip > 0.0 && gas.ell.is_finite()).then_some(gas)
}

/// W² − (f + a²u²)(1 + (L − aE)²u²), the square of the radial speed of gas with these constants.
fn speed_squared(functions: &Functions, sample: &Sample, OrbitConstants { energy, ell }: OrbitConstants) -> Jet {
    let a = functions.a;
    let factor = if functions.definition.rotation == Rotation::Kerr { a * (a * energy - ell) } else { -ell };
    (sample.turning * factor + energy).square() - sample.lapse * ((sample.u * (ell - a * energy)).square() + 1.0)
}

/// Where gas orbits and plunges, if any orbit far away is stable.
pub(super) fn gas_range(chart: &Chart, survey: &Survey) -> Option<GasRange> {
    let functions = chart.functions;
    let is_stable = |sample: &Sample| {
        circular(functions, sample).is_some_and(|gas| speed_squared(functions, sample, gas).curvature < 0.0)
    };
    // Derivatives in u are 0/0 at a throat, so a place just outside the end is tested in place of the end itself.
    let [.., before, last] = &survey.samples[..] else { return None };
    let almost_last = functions.at(last.r + 1e-3 * (before.r - last.r));
    let inner = survey.samples[..survey.samples.len() - 1].iter().filter(|sample| sample.radius.value < FURTHEST);
    let samples: Vec<Sample> = inner.copied().chain([almost_last]).collect();

    let Some(first_without) = samples.iter().position(|sample| !is_stable(sample)) else {
        let depth = chart.depth_of(last);
        return Some(GasRange { radius: last.radius.value, depth, is_isco: false, last_depth: BOTTOMLESS });
    };
    let [edge, beyond] = boundary(functions, samples[first_without.checked_sub(1)?], samples[first_without], is_stable);
    let depth = chart.depth_of(&edge);
    let mut range = GasRange { radius: edge.radius.value, depth, is_isco: false, last_depth: depth };
    if let Some(gas) = circular(functions, &beyond) {
        /// Right inside the orbit the square of the speed is 0, give or take this much round-off.
        const ROUND_OFF: f64 = 1e-13;
        let is_reached = |sample: &Sample| speed_squared(functions, sample, gas).value > -ROUND_OFF;
        let unreached = (first_without..samples.len()).find(|&index| !is_reached(&samples[index]));
        let turn = unreached.map(|index| {
            let reached = if index > first_without { samples[index - 1] } else { edge };
            boundary(functions, reached, samples[index], is_reached)[0]
        });
        range.is_isco = true;
        range.last_depth = turn.map_or(BOTTOMLESS, |turn| chart.depth_of(&turn));
    }
    Some(range)
}
