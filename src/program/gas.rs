//! Setting up the source.

use std::f64::consts::{PI, TAU};

use super::page_thorne::PageThorne;
use super::{Output, Program};
use crate::scene::{Motion, Scene, SourceKind};
use crate::spacetime::{Metric, sin_cos_degrees};
use crate::{Error, Result};

/// The frequency in GHz at which the flow's coefficients are given.
const FLOW_FREQUENCY: f64 = 230.0;
/// GM/c² in cm of a flow whose scene has no mass: that of Gold et al.
const FLOW_LENGTH: f64 = 6e11;
const MAX_OPACITY: f64 = 1e12;

pub(super) fn describe(program: &mut Program, metric: impl Metric, scene: &Scene) -> Result<()> {
    let (variant, uniforms) = (&mut program.variant, &mut program.uniforms);
    let isco = metric.isco();
    let orbit = metric.circular_orbit(isco);
    (uniforms.isco_u, uniforms.isco_energy, uniforms.isco_ell) = (1.0 / isco, orbit.energy, orbit.ell);
    uniforms.plunge = plunge_cubic(metric, 1.0 / isco, orbit.energy, orbit.ell);
    uniforms.last_order = f64::from(scene.image.order.unwrap_or(scene.source.max_order));
    uniforms.higher_order_weight = 1.0;

    match variant.source {
        SourceKind::Disk => {
            let disk = PageThorne::new(metric, scene.disk.outer_radius);
            (uniforms.disk_series, uniforms.disk_scale, uniforms.disk_shift) = (disk.series, disk.scale, disk.shift);
            (uniforms.disk_rim_u, uniforms.disk_temperature) = (1.0 / scene.disk.outer_radius, scene.disk.temperature);
            uniforms.gain = disk.peak / PI;
            // The disk hides the sky in every order, kept or not.
            if scene.image.order.is_none() || variant.output == Output::Color {
                uniforms.last_order = uniforms.max_steps;
            }
        }
        SourceKind::Rings => {
            let (rings, gas) = (&scene.rings, &scene.gas);
            (uniforms.rings_mu, uniforms.rings_sigma, uniforms.rings_gamma) = (rings.mu, rings.sigma, rings.gamma);
            (uniforms.spectral_index, uniforms.higher_order_weight) = (rings.spectral_index, rings.higher_order_weight);
            uniforms.gain = 1.0 / rings.sigma;
            let modes = [
                (rings.mode1_amplitude, rings.mode1_phase),
                (rings.mode2_amplitude, rings.mode2_phase),
                (rings.mode3_amplitude, rings.mode3_phase),
                (rings.mode4_amplitude, rings.mode4_phase),
            ];
            for (index, (amplitude, phase)) in modes.into_iter().enumerate() {
                let (sin, cos) = sin_cos_degrees((index + 1) as f64 * (phase % 360.0));
                (uniforms.mode_cos[index], uniforms.mode_sin[index]) = (amplitude * cos, amplitude * sin);
                variant.tracked |= amplitude != 0.0;
            }
            (variant.tilted, variant.motion) = (rings.spectral_index != 0.0, gas.motion);
            if gas.motion == Motion::Fixed {
                let (sin, cos) = sin_cos_degrees(gas.direction);
                uniforms.velocity = [gas.speed * cos, gas.speed * sin, (1.0 - gas.speed * gas.speed).sqrt(), 0.0];
            }
        }
        SourceKind::Hotspot => {
            let (spot, omega) = (&scene.hotspot, scene.spacetime.orbital_frequency(scene.hotspot.radius));
            (uniforms.spot_radius, uniforms.spot_sigma, uniforms.spot_omega) = (spot.radius, spot.sigma, omega);
            uniforms.spot_phase = ((spot.phase % 360.0).to_radians() + omega * program.epoch) % TAU;
            (variant.tracked, variant.timed) = (true, true);
        }
        SourceKind::Flow => {
            let (flow, frequency) = (&scene.flow, scene.units.frequency / FLOW_FREQUENCY);
            (uniforms.flow_radius, uniforms.flow_flatness) = (flow.radius, flow.flatness);
            (uniforms.flow_ell, uniforms.spectral_index) = (flow.angular_momentum, flow.spectral_index);
            let length = scene.units.length_scale().unwrap_or(FLOW_LENGTH);
            uniforms.gain = flow.emissivity * length * frequency.powf(-flow.spectral_index);
            let opacity = uniforms.gain * flow.absorption * frequency.powf(-2.5);
            if opacity > MAX_OPACITY {
                return Err(Error::input(format!(
                    "flow.absorption is {:e}, which makes the optical depth of 1 GM/c² {opacity:.1e}; that must be at most \
                     {MAX_OPACITY:e}",
                    flow.absorption
                )));
            }
            (uniforms.flow_opacity, variant.absorbing) = (opacity, opacity > 0.0);
            // The gas matters until its density, or its optical depth if that is greater, has fallen to this.
            const NEGLIGIBLE: f64 = 1e-7;
            let depth = (opacity * flow.radius).max(1.0);
            uniforms.flow_face = (2.0 * (depth / NEGLIGIBLE).ln()).sqrt();
            uniforms.flow_faint = 1e3 * NEGLIGIBLE * flow.radius / depth;
            if scene.is_near() && scene.camera.radius < metric.horizon() + 1.0 {
                // Here the light changes fastest right at the camera.
                uniforms.step = uniforms.step.min(0.2 * scene.image.step_scale);
                uniforms.flow_fineness = uniforms.flow_fineness.min(0.25 * scene.image.step_scale);
            }
            // A camera in the outskirts may see nothing brighter than the gas round it.
            let rim = uniforms.flow_face * flow.radius;
            let camera = if scene.is_near() && scene.camera.radius < 2.0 * rim { scene.camera.radius } else { 0.0 };
            uniforms.flow_rim_u = 1.0 / rim.hypot(camera).max(2.0 * isco + 6.0);
        }
        SourceKind::None => {}
    }
    Ok(())
}

/// The cubic in d = u − `isco_u` that, times d³, is (uʳ)² = W² − f (1 + (L − aE)²u²).
fn plunge_cubic(metric: impl Metric, isco_u: f64, energy: f64, ell: f64) -> [f64; 4] {
    let [y1, y2, y3, y4] = [1.0, 2.0, 3.0, 4.0].map(|count| {
        let (depth, u) = (count * isco_u, (count + 1.0) * isco_u);
        let barrier = metric.redshift_factor(u) * (1.0 + ((ell - metric.oblateness() * energy) * u).powi(2));
        (metric.local_energy(u, energy, ell).powi(2) - barrier) / depth.powi(3)
    });
    // Newton's forward differences through those four points, multiplied out.
    let (d1, d2, d3) = (y2 - y1, (y3 - 2.0 * y2 + y1) / 2.0, (y4 - 3.0 * y3 + 3.0 * y2 - y1) / 6.0);
    [
        y1 - d1 + 2.0 * d2 - 6.0 * d3,
        (d1 - 3.0 * d2 + 11.0 * d3) / isco_u,
        (d2 - 6.0 * d3) / isco_u.powi(2),
        d3 / isco_u.powi(3),
    ]
}
