//! The mimic's geodesics in `f64`, after Baines, Berry, Simpson and Visser, Universe 8, 115 (2022).
//!
//! A path has four conserved quantities, its [`Constants`]. They reduce its radial motion to (dr/dλ)² = X(r), where λ is
//! the affine parameter. The path can only be where X ≥ 0, so the roots of X say what it does: it turns at a simple
//! root, and winds for ever towards a multiple one. A [`Geodesic`] finds those roots, and then gets λ, t and the angles
//! as integrals over r. No differential equation is stepped, so the millionth cycle costs no more than the first.
//!
//! Units have G = c = m = 1, angles are in radians, and components are in the order t, r, θ, φ of the paper's
//! coordinates. Numbers in brackets are the equations of the preprint; `docs/paper.md` lists them all. A dot is d/dλ, and
//! these symbols are used throughout:
//!
//! | symbol | meaning |
//! |---|---|
//! | f = 1 − 2/r | Schwarzschild's factor, which is 0 on the horizon. |
//! | v = √(2/r) | The speed of the rain, which is matter that falls from rest at infinity. |
//! | ω = 2J/r³ | The angular velocity at which the spin J drags the rain round. |
//! | W = E − ωL | The energy, less the part that is due to that drag. |
//! | X = W² − f (C/r² − ε) | The radial potential (4.8). |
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

// The tools.
mod limits;
mod numeric;
mod sextic;

// The spacetime, and what follows from a path's constants alone.
mod constants;
mod fall;
mod geometry;
mod orbits;
mod potential;
mod roots;

// The start of a path, and its angular and radial motion.
mod cell;
mod launch;
mod motion;
mod polar;
mod quadrature;
mod start;

// Whole paths, and what can be asked of them.
mod csv;
mod end;
mod path;
mod periods;
mod report;
mod request;
mod state;

pub use constants::{Constants, Kind};
pub use end::Stop;
pub use fall::{Fall, FallKind, Lapse};
pub use geometry::{Geometry, Tensor};
pub use limits::{MAX_AFFINE, MAX_RADIUS, MIN_RADIUS};
pub use orbits::SphericalOrbit;
pub use path::{Course, Geodesic};
pub use periods::Periods;
pub use report::Report;
pub use request::{NamedOrbit, Request};
pub use roots::Root;
pub use start::{Polar, Radial, Start};
pub use state::State;
