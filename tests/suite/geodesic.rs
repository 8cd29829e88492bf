//! The paper's geodesics, against closed forms and a direct integration.

mod command;
mod falls;
mod geometry;
mod hamilton;
mod orbits;

use gullstrand::geodesic::{Constants, Geodesic, Geometry, Kind, Radial, Start};

fn constants(spin: f64, kind: Kind, energy: f64, ell: f64, carter: f64) -> Constants {
    Constants::new(Geometry::new(spin).unwrap(), kind, energy, ell, carter).unwrap()
}

/// The path from radius `r` in the equator.
fn from(constants: Constants, r: f64, radial: Radial) -> Geodesic {
    let mut start = Start::new(r, std::f64::consts::FRAC_PI_2);
    start.radial = radial;
    Geodesic::new(constants, start).unwrap_or_else(|error| panic!("{constants:?}: {error}"))
}
