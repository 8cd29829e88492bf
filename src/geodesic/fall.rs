//! Geodesics with C = 0, in closed form (section 5 of the paper, with its errata corrected).

use super::{Constants, Kind, Radial};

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
pub struct Fall(Constants);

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

impl Constants {
    /// The closed forms, if C = 0.
    pub fn fall(&self) -> Option<Fall> {
        (self.carter == 0.0).then_some(Fall(*self))
    }
}

impl Fall {
    /// The family.
    pub fn kind(&self) -> FallKind {
        match (self.0.kind, self.0.potential_at_infinity()) {
            (Kind::Null, _) => FallKind::Light,
            (_, 0.0) => FallKind::Rain,
            (_, excess) if excess > 0.0 => FallKind::Hail,
            _ => FallKind::Drip,
        }
    }

    /// The radius 2/(1 − E²) at which a drip is at rest.
    pub fn apex(&self) -> Option<f64> {
        (self.kind() == FallKind::Drip).then(|| -2.0 / self.0.potential_at_infinity())
    }

    /// The gains on the direct way `from` one radius `to` another, or `None` if no path that runs forwards in time
    /// goes that way. With `to` = 0 they are the crash times (5.28, 5.48, 5.52).
    pub fn between(&self, from: f64, to: f64) -> Option<Lapse> {
        let (low, high, sign) = (from.min(to), from.max(to), if to > from { 1.0 } else { -1.0 });
        let possible = low >= 0.0 && from > 0.0 && high <= self.apex().unwrap_or(f64::MAX) && !to.is_nan();
        let forwards = (sign < 0.0 || low > 2.0) && (self.0.energy > 0.0 || high < 2.0);
        (possible && forwards).then(|| {
            let (start, end) = (self.primitives(from, sign), self.primitives(to, sign));
            let spin = self.0.geometry.spin();
            let phi = if spin == 0.0 { 0.0 } else { spin * (end[2] - start[2]) };
            Lapse { lambda: end[0] - start[0], t: end[1] - start[1], phi }
        })
    }

    /// r(λ) of light (5.9) and of rain (5.18), until the crash. Hail and drip have no such closed form.
    pub fn radius_after(&self, from: f64, radial: Radial, lambda: f64) -> Option<f64> {
        let step = radial.sign() * lambda;
        let r = match self.kind() {
            FallKind::Light => from + self.0.energy.abs() * step,
            FallKind::Rain => (from.powf(1.5) + 1.5 * 2f64.sqrt() * step).powf(2.0 / 3.0),
            _ => return None,
        };
        (r >= 0.0).then_some(r)
    }

    /// λ, t and φ/J at `r`, up to constants, for S_r = `sign`. The paper's logarithms are gathered into one, in which
    /// ln|1 − 2/r| cancels for a path that falls in.
    fn primitives(&self, r: f64, sign: f64) -> [f64; 3] {
        if r == 0.0 {
            return [0.0, 0.0, f64::INFINITY];
        }
        let (energy, v) = (self.0.energy, (2.0 / r).sqrt());
        // Light with E < 0, inside the horizon, is on the branch that outgoing light is on outside it.
        let branch = if self.0.kind == Kind::Null { sign * energy.signum() } else { sign };
        let log = if branch > 0.0 { ((r - 2.0) / r).abs().ln() } else { 0.0 } - v.ln_1p();
        let (rain_time, rain_turn) = (4.0 / v, v * (1.0 + v * v / 3.0));
        if self.0.kind == Kind::Null {
            let time = rain_time + 4.0 * log + branch * (r + 2.0 * (0.5 * r).ln());
            return [sign * r / energy.abs(), time, rain_turn + log + branch / r];
        }
        let excess = self.0.potential_at_infinity();
        let speed = (excess + 2.0 / r).max(0.0).sqrt();
        // ∫ dr/(r√X). For a drip atan2 keeps the branch that the preprint's arcsine loses.
        let anomaly = match self.kind() {
            FallKind::Hail => 2.0 * (0.5 * excess * r).sqrt().asinh() / excess.sqrt(),
            FallKind::Drip => (r * speed * (-excess).sqrt()).atan2(1.0 + excess * r) / (-excess).sqrt(),
            _ => 2.0 / v,
        };
        let affine = if (excess * r).abs() > 0.2 { (r * speed - anomaly) / excess } else { near_rain(excess, r) };
        let log = log - sign * (energy + speed).ln();
        let time = rain_time + 4.0 * log + sign * energy * (affine + 2.0 * anomaly);
        [sign * affine, time, rain_turn + log + sign * energy * speed]
    }
}

/// ∫ dr/√X from 0 as a series in (E² − 1) r, where the closed form cancels. Its first term is rain's (5.17, 5.34).
fn near_rain(excess: f64, r: f64) -> f64 {
    let (mut sum, mut term) = (0.0, r * (0.5 * r).sqrt());
    for n in (0..17).map(f64::from) {
        sum += term / (n + 1.5);
        term *= -0.5 * excess * r * (n + 0.5) / (n + 1.0);
    }
    sum
}
