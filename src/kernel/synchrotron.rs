//! How thermal electrons in a magnetic field emit, absorb and turn light.
//!
//! Emission is from Dexter 2016 (MNRAS 462, 115), and Faraday rotation and conversion are from Shcherbakov 2008 (ApJ 688,
//! 695), as ipole has them. `docs/plasma.md` writes them out. In the plasma's own basis, +Q is across the projected field.

use super::electrons::Electrons;
use crate::lanes::{Real, TINY};

/// Logarithms of depths, and of temperatures and frequencies, are held within these, so that no product leaves `f32`. No
/// plasma that light gets through comes near them.
const MOST_LOG_DEPTH: f64 = 40.0;
const MOST_LOG_RATIO: f64 = 14.0;
/// Along the field the fits are 0/0. They are taken no closer to it than at this sine of the pitch angle.
const LEAST_PITCH: f64 = 1e-4;
/// The fits can pass a polarised fraction of 1 in cool gas, so they are held to this.
const GREATEST_FRACTION: f64 = 0.99;

/// How a photon meets the electrons.
#[derive(Clone, Copy)]
pub(super) struct Meeting<F> {
    /// g, its observed frequency over the one that they see.
    pub redshift: F,
    /// The sine and the cosine of its angle ϑ to the field, in their frame.
    pub sin: F,
    pub cos: F,
}

/// What the plasma does to light in each unit of affine length, for a photon whose observed energy is 1.
#[derive(Clone, Copy)]
pub(super) struct Coefficients<F> {
    /// The intensity that an opaque slab sends to the camera, in units of 2mₑν². It is nearly gΘ.
    pub source: F,
    /// α_I. By Kirchhoff's law each emissivity is the source times its absorptivity.
    pub absorption: F,
    /// α_Q and α_V over α_I.
    pub linear: F,
    pub circular: F,
    /// ρ_Q and ρ_V.
    pub conversion: F,
    pub rotation: F,
}

/// K₀/K₁ of the modified Bessel functions at 1/Θ, to one part in 10⁴.
#[inline(always)]
pub(super) fn bessel_ratio<F: Real>(temperature: F) -> F {
    /// In colder gas the logarithm below would lose its digits, and the ratio is all but 1.
    const COLDEST: f64 = 1e-3;
    // The ratio is ln(1 + kΘ)/Θ, where k rises from 1 in cold gas to 2 exp(−γ) in hot. This polynomial is fitted to k.
    let held = temperature.max(COLDEST);
    let k = held.fma(0.3, 1.0).recip().polynomial([1.122_508, -0.246_924, 0.260_369, -0.220_273, 0.043_893, 0.040_372]);
    k.fma(held, 1.0).ln() / held
}

/// Shcherbakov's f(X), with Dexter's term for large X. `log` is ln X.
#[inline(always)]
pub(super) fn conversion_factor<F: Real>(x: F, log: F) -> F {
    /// 2^(−1/3) 3^(−23/6) 10⁴ π.
    const TAIL: f64 = 369.693_6;
    let first = ((log * 1.035).exp() * (-1.0 / 4.7)).exp() * 2.011;
    // The cosine has long been damped away where its argument is held.
    let second = (x.min(200.0) * 0.5).sin_cos().1 * ((log * 1.2).exp() * (-1.0 / 2.73)).exp();
    let third = (x * (-1.0 / 47.2)).exp() * 0.011;
    // This is ½ (1 + tanh(10 ln(X/120))), which is 0 well before the tail's argument is held.
    let blend = ((log - 120_f64.ln()) * -20.0).exp().fma(1.0, 1.0).recip();
    let tail = (log.max(3.0) * (-8.0 / 3.0)).exp() * TAIL;
    blend.fma(third - tail, first - second - third)
}

/// The coefficients of some electrons. `quantum` is hν/(mₑc²) of the observed light. Only the source and the absorption
/// are found unless the rest `is_wanted`.
#[inline(never)]
pub(super) fn synchrotron<F: Real>(
    electrons: &Electrons<F>,
    meeting: Meeting<F>,
    quantum: f64,
    is_wanted: bool,
) -> Coefficients<F> {
    vectorized!(meeting.sin, {
        let Meeting { redshift, cos, .. } = meeting;
        let sin = meeting.sin.max(LEAST_PITCH);
        let log_temperature = electrons.log_temperature.max(-MOST_LOG_RATIO).min(MOST_LOG_RATIO);
        let temperature = log_temperature.exp();
        let log_field = electrons.log_field.min(MOST_LOG_RATIO);
        // Every fit is a function of Θ² sin ϑ ν_B/ν, and this is its sixth root.
        let log = log_temperature.fma(2.0, log_field + (redshift * sin).ln()).max(-60.0).min(30.0);
        let root = (log * (1.0 / 6.0)).exp();
        // This is x^(−1/3), where x is the frequency over the critical one.
        let w = root.square() * 1.5_f64.cbrt();

        // (e^x − 1)/x takes the law of Rayleigh and Jeans to Planck's. No electron emits where more terms would count.
        let heat = redshift * temperature;
        let planck = (heat.recip() * quantum).min(100.0).polynomial([1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0]);
        let exponent = w.recip().fma(-1.8899, log_temperature.fma(-3.0, electrons.log_density));
        let total = w.polynomial([1.0, 1.92, 0.9977]);
        let absorption = exponent.min(MOST_LOG_DEPTH).exp() * total * planck * (2.5651 / (4.0 * 3_f64.sqrt()));
        let zero = w.splat(0.0);
        let mut found = Coefficients {
            source: heat / planck,
            absorption,
            linear: zero,
            circular: zero,
            conversion: zero,
            rotation: zero,
        };
        if !is_wanted {
            return found;
        }

        let over_total = total.recip();
        let linear = w.polynomial([1.0, 0.931_93, 0.499_873]) * over_total;
        let cube = root.square() * root;
        let shape = w.fma(w.polynomial([2.037_73, 3.423_19, 1.813_84]), cube * (0.029_254_5 * 1.5_f64.sqrt()));
        let circular = shape * over_total * cos * (4.0 / (3.0 * 2.5651)) / (sin * temperature);
        let held = (linear.fma(linear, circular.square()).max(TINY).sqrt().recip() * GREATEST_FRACTION).min(1.0);
        found.linear = linear * held;
        found.circular = circular * held;

        // K₂ = K₀ + 2ΘK₁ gives both ratios of Bessel functions from one.
        let ratio = bessel_ratio(temperature);
        let over_second = temperature.fma(2.0, ratio).recip();
        let scale = (1000.0 * 2_f64.sqrt()).sqrt();
        let x = cube * scale;
        let column = (electrons.log_density + log_field).min(MOST_LOG_DEPTH).exp() * redshift;
        found.rotation = column * cos * ratio * over_second * x.fma(0.035, 1.0).ln().fma(-0.22, 2.0);
        let factor = conversion_factor(x, log.fma(0.5, scale.ln()));
        found.conversion =
            column * (log_field.exp() * redshift * sin.square() * temperature.fma(6.0, over_second) * factor);
        found
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::constants::cgs::{ELECTRON_CHARGE, ELECTRON_ENERGY, ELECTRON_MASS, LIGHT_SPEED, PLANCK};
    use crate::kernel::polarisation::Local;

    /// Kₙ(x) is the integral of exp(−x cosh t) cosh nt.
    #[test]
    fn the_ratio_of_bessel_functions_matches_their_integrals() {
        for temperature in (-12..=16).map(|power| 10_f64.powf(0.25 * f64::from(power))) {
            let places = (0..20_000).map(|step| (f64::from(step) + 0.5) * 1e-3);
            let integral =
                |n: f64| places.clone().map(|t| ((1.0 - t.cosh()) / temperature).exp() * (n * t).cosh()).sum::<f64>();
            assert!((bessel_ratio(temperature) * integral(1.0) / integral(0.0) - 1.0).abs() < 1.1e-4, "{temperature}");
        }
    }

    /// The values are those of ipole (commit cbbc370): j_I, j_Q, j_V, α_I, ρ_Q and ρ_V in cgs units.
    #[test]
    fn the_coefficients_are_those_of_ipole() {
        for ([density, temperature, gauss, degrees, hertz], wanted) in [
            (
                [1e6, 10.0, 30.0, 60.0, 230e9],
                [1.292_623e-16, 9.932_138e-17, 2.716_632e-18, 1.341_212e-13, 1.008_382e-13, 1.593_772e-13],
            ),
            (
                [1e7, 1.0, 100.0, 130.0, 86e9],
                [3.341_093e-17, 2.923_179e-17, -4.490_162e-18, 2.479_549e-12, 4.106_168e-11, -1.057_647e-9],
            ),
            (
                [1e5, 100.0, 50.0, 20.0, 43e9],
                [1.453_546e-17, 7.776_516e-18, 9.686_464e-19, 4.314_923e-14, -1.298_174e-14, 2.311_326e-14],
            ),
        ] {
            let still = Local { time: 1.0, outward: 0.0, azimuthal: 0.0, northward: 0.0 };
            let per_hertz = ELECTRON_CHARGE / (ELECTRON_MASS * LIGHT_SPEED * hertz);
            let electrons = Electrons {
                present: true,
                log_density: (density * ELECTRON_CHARGE * per_hertz).ln(),
                log_temperature: f64::ln(temperature),
                log_field: (gauss * per_hertz / TAU).ln(),
                velocity: still,
                field: still,
            };
            let (sin, cos) = f64::to_radians(degrees).sin_cos();
            let found =
                synchrotron(&electrons, Meeting { redshift: 1.0, sin, cos }, PLANCK * hertz / ELECTRON_ENERGY, true);
            let emission = found.absorption * found.source * 2.0 * ELECTRON_MASS * hertz * hertz;
            let got = [
                emission,
                emission * found.linear,
                emission * found.circular,
                found.absorption,
                found.conversion,
                found.rotation,
            ];
            for (got, want) in got.into_iter().zip(wanted) {
                assert!((got / want - 1.0).abs() < 1e-4, "{got:e} is not {want:e} at Θ = {temperature}");
            }
        }
    }
}
