//! Geodesics with C = 0, in closed form (section 5 of the paper, with its errata corrected).
//!
//! Such a path has no angular momentum, so X = E² + εf, and every integral is elementary. The paper names the families of
//! matter after the weather, by how fast they fall.

use std::f64::consts::SQRT_2;

use super::constants::{Constants, Kind};
use super::geometry::{HORIZON, rain_speed};
use super::start::Radial;

/// Where |(E² − 1) r| is at most this, the closed form of λ is a small difference of large terms, and a series is used.
const SERIES_LIMIT: f64 = 0.2;
/// Within that limit each term of the series is less than a tenth of the one before, so this many reach the last digit.
const SERIES_TERMS: u32 = 17;

named_enum! {
    /// The families of geodesics with C = 0.
    pub enum FallKind {
        /// Radial light.
        Light = "light",
        /// Matter at rest at infinity: E = 1.
        #[default]
        Rain = "rain",
        /// Matter that moves at infinity: E > 1.
        Hail = "hail",
        /// Matter at rest at r = 2/(1 − E²): E < 1.
        Drip = "drip",
    }
}

/// A geodesic with C = 0, and so with L = 0 and a constant θ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fall {
    constants: Constants,
}

/// What λ, t and φ gain along a stretch of a [`Fall`].
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Lapse {
    /// The affine parameter.
    pub lambda: f64,
    /// The Killing time.
    pub t: f64,
    /// The azimuth. On the way to r = 0 it gains without limit, unless J = 0.
    pub phi: f64,
}

/// λ, t and φ/J as functions of r, each up to a constant. A [`Lapse`] is their difference between two radii.
struct Antiderivatives {
    lambda: f64,
    t: f64,
    phi_per_spin: f64,
}

impl Constants {
    /// The closed forms, if C = 0.
    pub fn fall(&self) -> Option<Fall> {
        (self.carter == 0.0).then_some(Fall { constants: *self })
    }
}

impl Fall {
    /// The family.
    pub fn kind(&self) -> FallKind {
        match (self.constants.kind, self.constants.potential_at_infinity()) {
            (Kind::Null, _) => FallKind::Light,
            (_, 0.0) => FallKind::Rain,
            (_, excess) if excess > 0.0 => FallKind::Hail,
            _ => FallKind::Drip,
        }
    }

    /// The radius 2/(1 − E²) at which a drip is at rest.
    pub fn apex(&self) -> Option<f64> {
        (self.kind() == FallKind::Drip).then(|| -2.0 / self.constants.potential_at_infinity())
    }

    /// The gains on the direct way `from` one radius `to` another, or `None` if no path that runs forwards in time
    /// goes that way. With `to` = 0 they are the crash times (5.28, 5.48, 5.52).
    pub fn between(&self, from: f64, to: f64) -> Option<Lapse> {
        let radial = if to > from { Radial::Out } else { Radial::In };
        let lowest = from.min(to);
        let highest = from.max(to);
        let is_in_range = from > 0.0 && to >= 0.0 && highest <= self.apex().unwrap_or(f64::MAX);
        // Nothing rises at or inside the horizon, and only inside it can E be zero or negative.
        let is_forwards =
            (radial == Radial::In || lowest > HORIZON) && (self.constants.energy > 0.0 || highest < HORIZON);
        (is_in_range && is_forwards).then(|| {
            let start = self.antiderivatives(from, radial);
            let end = self.antiderivatives(to, radial);
            // Without spin φ stays 0, where the product would be 0 × ∞ at the singularity.
            let spin = self.constants.geometry.spin();
            let phi = if spin == 0.0 { 0.0 } else { spin * (end.phi_per_spin - start.phi_per_spin) };
            Lapse { lambda: end.lambda - start.lambda, t: end.t - start.t, phi }
        })
    }

    /// r(λ) of light (5.9) and of rain (5.18), until the crash. Hail and drip have no such closed form.
    pub fn radius_after(&self, from: f64, radial: Radial, lambda: f64) -> Option<f64> {
        let step = radial.sign() * lambda;
        let r = match self.kind() {
            FallKind::Light => from + self.constants.energy.abs() * step,
            FallKind::Rain => (from.powf(1.5) + 1.5 * SQRT_2 * step).powf(2.0 / 3.0),
            FallKind::Hail | FallKind::Drip => return None,
        };
        (r >= 0.0).then_some(r)
    }

    /// The antiderivatives at `r`. Their constants are chosen so that λ and t are 0 at the singularity.
    fn antiderivatives(&self, r: f64, radial: Radial) -> Antiderivatives {
        if r == 0.0 {
            return Antiderivatives { lambda: 0.0, t: 0.0, phi_per_spin: f64::INFINITY };
        }
        match self.constants.kind {
            Kind::Null => self.light_antiderivatives(r, radial.sign()),
            Kind::Timelike => self.matter_antiderivatives(r, radial.sign()),
        }
    }

    /// λ (5.8), t (5.11) and φ/J (5.14) of light with S_r = `sign`.
    fn light_antiderivatives(&self, r: f64, sign: f64) -> Antiderivatives {
        let energy = self.constants.energy;
        // t and φ hold S_r only in the product S_r E/√X, which is ±1. So light with E < 0, which falls inside the
        // horizon, has the formulas of outgoing light.
        let branch = sign * energy.signum();
        let shared = SharedTerms::new(r, branch);
        Antiderivatives {
            lambda: sign * r / energy.abs(),
            t: shared.t + 4.0 * shared.logarithm + branch * (r + 2.0 * (0.5 * r).ln()),
            phi_per_spin: shared.phi_per_spin + shared.logarithm + branch / r,
        }
    }

    /// λ (5.33, 5.46), t (5.36, 5.51) and φ/J (5.40) of matter with S_r = `sign`.
    fn matter_antiderivatives(&self, r: f64, sign: f64) -> Antiderivatives {
        let energy = self.constants.energy;
        // With this name for E² − 1, X = excess + 2/r.
        let excess = self.constants.potential_at_infinity();
        let speed = (excess + 2.0 / r).max(0.0).sqrt();

        // This is ∫ dr/(r√X) from 0, which is in proportion to the eccentric anomaly of Kepler's problem.
        let anomaly = if excess > 0.0 {
            2.0 * (0.5 * excess * r).sqrt().asinh() / excess.sqrt()
        } else if excess < 0.0 {
            // The preprint has an arcsine here, which is on the wrong branch beyond half of the apex. atan2 is not.
            (r * speed * (-excess).sqrt()).atan2(1.0 + excess * r) / (-excess).sqrt()
        } else {
            2.0 / rain_speed(r)
        };
        // This is ∫ dr/√X from 0.
        let proper_time = if (excess * r).abs() > SERIES_LIMIT {
            (r * speed - anomaly) / excess
        } else {
            proper_time_near_rain(excess, r)
        };

        let shared = SharedTerms::new(r, sign);
        let logarithm = shared.logarithm - sign * (energy + speed).ln();
        Antiderivatives {
            lambda: sign * proper_time,
            t: shared.t + 4.0 * logarithm + sign * energy * (proper_time + 2.0 * anomaly),
            phi_per_spin: shared.phi_per_spin + logarithm + sign * energy * speed,
        }
    }
}

/// The terms that t (4.20) and φ/J (4.37) have in every family.
struct SharedTerms {
    /// 2√(2r).
    t: f64,
    /// 2√2 (1/(3r) + 1/2)/√r.
    phi_per_spin: f64,
    /// The paper has two logarithms that are infinite on the horizon, and that cancel there for a path that falls in.
    /// They are gathered into this one, in which the cancelling is already done. t has it four times, and φ/J once.
    logarithm: f64,
}

impl SharedTerms {
    /// The terms at `r`, on the formulas' outgoing `branch` (+1) or their ingoing one (−1).
    fn new(r: f64, branch: f64) -> Self {
        let v = rain_speed(r);
        let ln_f = if branch > 0.0 { ((r - HORIZON) / r).abs().ln() } else { 0.0 };
        Self { t: 4.0 / v, phi_per_spin: v * (1.0 + v * v / 3.0), logarithm: ln_f - v.ln_1p() }
    }
}

/// ∫ dr/√X from 0, for E² − 1 = `excess`. It integrates the binomial series of 1/√X = √(r/2) (1 + excess r/2)^(−1/2) term
/// by term. The first term is rain's (5.17, 5.34).
fn proper_time_near_rain(excess: f64, r: f64) -> f64 {
    let mut sum = 0.0;
    let mut term = r * (0.5 * r).sqrt();
    for n in (0..SERIES_TERMS).map(f64::from) {
        sum += term / (n + 1.5);
        term *= -0.5 * excess * r * (n + 0.5) / (n + 1.0);
    }
    sum
}
