//! The mimic's geodesics in `f64`, after Baines, Berry, Simpson and Visser, Universe 8, 115 (2022).
//!
//! Units have G = c = m = 1, angles are in radians, and components are in the order t, r, θ, φ of the paper's
//! coordinates. Numbers in brackets are the equations of the preprint; `docs/paper.md` lists them all.
//!
//! ```
//! use gullstrand::geodesic::{Geodesic, Geometry, Start};
//!
//! let constants = Geometry::new(0.9)?.orbit(8.0, 20.0, 30f64.to_radians())?;
//! let orbit = Geodesic::new(constants, Start::new(8.0, 90f64.to_radians()))?;
//! let periods = orbit.periods().expect("it is bound");
//! let later = orbit.at(1_000_000.5 * periods.affine)?;
//! assert!((later.r - 20.0).abs() < 1e-9);
//! # Ok::<(), gullstrand::Error>(())
//! ```

mod constants;
mod fall;
mod geometry;
mod orbits;
mod path;
mod polar;
mod potential;
mod quadrature;
mod start;
mod state;

pub use constants::{Constants, Kind};
pub use fall::{Fall, FallKind, Lapse};
pub use geometry::{Geometry, Tensor};
pub use orbits::SphericalOrbit;
pub use path::{Course, Geodesic, Periods, Stop};
pub use potential::Root;
pub use start::{Polar, Radial, Start};
pub use state::State;

use crate::{Error, Result};

/// The largest radius to start or stop at.
pub const MAX_RADIUS: f64 = 1e12;
/// The smallest radius to start at.
pub const MIN_RADIUS: f64 = 1e-9;
/// The longest affine length.
pub const MAX_AFFINE: f64 = 1e15;

/// How far, as a share of its size, a value may lie beyond a limit of the motion and be taken as on it. Limits such as
/// a periastron can then be typed with eleven digits.
const SLACK: f64 = 1e-10;

/// Refuses a `value` outside `low` to `high`.
fn check_range(name: &str, value: f64, low: f64, high: f64) -> Result<()> {
    if (low..=high).contains(&value) {
        return Ok(());
    }
    Err(Error::input(format!("{name} is {value:?}; it must be from {low:?} to {high:?}")))
}

/// Refuses an angle outside 0 to π.
fn check_angle(name: &str, angle: f64) -> Result<()> {
    if (0.0..=std::f64::consts::PI).contains(&angle) {
        return Ok(());
    }
    Err(Error::input(format!("{name} is {}°; it must be from 0° to 180°", degrees(angle))))
}

/// An angle in degrees, without the error of the conversion, for a message.
fn degrees(angle: f64) -> f64 {
    (angle.to_degrees() * 1e11).round() / 1e11
}

/// The least number above `low` ≥ 0, and at most `high`, from which `holds` is true. Halving the bits of the numbers
/// finds it in 64 steps, whatever its size.
fn bisect(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (low.to_bits(), high.to_bits());
    while low + 1 < high {
        let middle = low.midpoint(high);
        *(if holds(f64::from_bits(middle)) { &mut high } else { &mut low }) = middle;
    }
    f64::from_bits(high)
}
