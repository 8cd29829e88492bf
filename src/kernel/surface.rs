//! Gas in the equator, which a ray meets at its crossings.

use super::Kernel;
use super::color::blackbody;
use super::gas::{circular_redshift, fixed_redshift, orbiting_redshift};
use super::polar::{crossing_times, direction};
use super::ray::{Ray, fly};
use super::shade::Light;
use super::track::{dragged, time, track};
use crate::lanes::{Mask, Real, TINY};
use crate::program::Output;
use crate::scene::{Motion, SourceKind};
use crate::spacetime::Metric;

/// What one crossing gives.
struct Emission<F: Real> {
    /// Whether there is gas here.
    present: F::Mask,
    intensity: F,
    redshift: F,
    /// The observed colour temperature, for a disk.
    temperature: F,
}

/// I = g⁴F/π. The logarithm of Page and Thorne's F, without its double root, is a Chebyshev series in ln(r − r₊).
#[inline(always)]
fn disk<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, present: F::Mask) -> Emission<F> {
    let scene = kernel.scene;
    let x =
        (u.recip() - 1.0 / scene.horizon_u).max(TINY).ln().fma(scene.disk_scale, scene.disk_shift).max(-1.0).min(1.0);
    let (mut sum, mut previous) = (u.splat(0.0), u.splat(0.0));
    for &coefficient in scene.disk_series.as_flattened().iter().rev() {
        (sum, previous) = ((x + x).fma(sum, -previous + coefficient), sum);
    }
    let flux = (sum - x * previous).exp() * u.fma(-1.0 / scene.isco_u, 1.0).square();
    let g = circular_redshift(kernel, ray, u);
    let temperature =
        if kernel.variant.output == Output::Color { g * flux.sqrt().sqrt() * scene.disk_temperature } else { g };
    Emission { present, intensity: g.square().square() * flux, redshift: g, temperature }
}

/// I = g^(3 + s) j, with Johnson's SU profile and the azimuthal modes.
#[inline(always)]
fn rings<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, hit: F::Mask) -> Emission<F> {
    let scene = kernel.scene;
    let g = match kernel.variant.motion {
        Motion::Orbit => orbiting_redshift(kernel, ray, u, hit),
        Motion::Fixed => fixed_redshift(kernel, ray, u),
    };
    // With x = (r − μ)/σ, these are ux and u√(x² + 1).
    let along = u.fma(-scene.rings_mu / scene.rings_sigma, 1.0 / scene.rings_sigma);
    let root = along.fma(along, u.square()).sqrt();
    let asinh = ((along.abs() + root) / u).ln();
    let mut exponent = ((-asinh).when(along.less(0.0), asinh) + scene.rings_gamma).square() * -0.5;
    if kernel.variant.tilted {
        exponent = g.max(TINY).ln().fma(scene.spectral_index, exponent);
    }
    if kernel.variant.tracked {
        let [x, y, _] = direction::<M, F>(ray, dragged(kernel, ray));
        let (mut cos, mut sin) = (x, y);
        for m in 0..4 {
            exponent = cos.fma(scene.mode_cos[m], sin.fma(scene.mode_sin[m], exponent));
            (cos, sin) = (cos * x - sin * y, sin * x + cos * y);
        }
    }
    let intensity = g.square() * g * exponent.exp() * (u / root);
    Emission { present: hit & g.greater(0.0), intensity, redshift: g, temperature: g }
}

/// I = g³ times a Gaussian about where the spot was when the light left.
#[inline(always)]
fn hotspot<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, hit: F::Mask) -> Emission<F> {
    /// The spot ends at 6σ, where it has faded by 10⁻⁸.
    const REACH: f64 = 6.0;
    let scene = kernel.scene;
    let spot = time(kernel, ray).fma(scene.spot_omega, scene.spot_phase);
    let ([x, y, _], r) = (direction::<M, F>(ray, dragged(kernel, ray) + spot), u.recip());
    let distance2 = (r.fma(x, -scene.spot_radius).square() + (r * y).square()) * scene.spot_sigma.powi(-2);
    let g = orbiting_redshift(kernel, ray, u, hit);
    let intensity = g.square() * g * (distance2 * -0.5).exp();
    Emission { present: hit & distance2.less(REACH * REACH), intensity, redshift: g, temperature: g }
}

/// Follows a new ray from crossing to crossing, and sums the light of the orders that the scene keeps.
#[inline(never)]
pub(super) fn surface_light<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>) -> Light<F> {
    vectorized!(ray.u, {
        let Kernel { scene, variant, .. } = *kernel;
        let (first, period) = crossing_times::<M, F>(ray);
        let (mut light, mut order) = (Light::none(first), 0.0);
        let mut going = light.transmission.greater(0.0);
        while order <= scene.last_order && going.any() {
            let interval = if order == 0.0 { first } else { period.when(going, 0.0) };
            let left = if variant.tracked { track(kernel, ray, interval) } else { fly(kernel, ray, interval) };
            let open = going & ray.open(kernel);
            light.unfinished = light.unfinished | (open & left.greater(0.0));
            going = open & !left.greater(0.0);
            if !going.any() {
                break;
            }

            let (u, kept) = (ray.u.max(1e-12), scene.order < 0.0 || scene.order == order);
            let mut hit = going;
            if variant.source == SourceKind::Disk {
                hit = hit & u.less(scene.isco_u) & u.greater(scene.disk_rim_u);
                light.transmission = light.transmission.when(!hit, 0.0);
                going = going & !hit;
            }
            if kept && hit.any() {
                let emission = match variant.source {
                    SourceKind::Disk => disk(kernel, ray, u, hit),
                    SourceKind::Hotspot => hotspot(kernel, ray, u, hit),
                    _ => rings(kernel, ray, u, hit),
                };
                gather(kernel, &mut light, &emission, u, if order > 0.0 { scene.higher_order_weight } else { 1.0 });
            }
            if order == 0.0 {
                going = going & !ray.escapes_within::<M>(period);
            }
            order += 1.0;
        }
        light
    })
}

#[inline(always)]
fn gather<M: Metric, F: Real>(kernel: &Kernel<M>, light: &mut Light<F>, emission: &Emission<F>, u: F, weight: f64) {
    let intensity = (emission.intensity * weight).when(emission.present, 0.0);
    light.intensity = light.intensity + intensity;
    match kernel.variant.output {
        Output::Redshift | Output::Radius if weight > 0.0 => {
            let first = emission.present & !light.weight.greater(0.0);
            let value = if kernel.variant.output == Output::Radius { u.recip() } else { emission.redshift };
            light.weighted = value.when(first, light.weighted);
            light.weight = u.splat(1.0).when(first, light.weight);
        }
        Output::Color if kernel.variant.source == SourceKind::Disk => {
            let color = blackbody(emission.temperature.when(emission.present, 0.0));
            for (sum, part) in light.color.iter_mut().zip(color) {
                *sum = intensity.fma(part, *sum);
            }
        }
        _ => {}
    }
}
