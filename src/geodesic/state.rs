//! Points of a path, and tables of them.

use std::io::Write;
use std::path::Path;

use super::Geodesic;
use crate::file::Output;
use crate::{Error, Result};

/// A point of a [`Geodesic`]. At the singularity the velocity is NaN, and φ and the drag are infinite unless J = 0.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct State {
    /// The affine parameter (4.16).
    pub lambda: f64,
    /// The Killing time (4.20).
    pub t: f64,
    /// The radius.
    pub r: f64,
    /// The declination (4.31).
    pub theta: f64,
    /// The azimuth (4.37), counted through every turn.
    pub phi: f64,
    /// r sin θ cos φ.
    pub x: f64,
    /// r sin θ sin φ.
    pub y: f64,
    /// r cos θ.
    pub z: f64,
    /// The angle ∫ √C/r² dλ covered within the orbit's plane (4.32).
    pub phase: f64,
    /// The angle ∫ ω dt by which that plane has turned. The rest of φ is the iterated integral (4.40).
    pub drag: f64,
    /// The derivatives of t, r, θ and φ by λ (4.4 to 4.7).
    pub velocity: [f64; 4],
}

impl Geodesic {
    /// The most rows that [`write_csv`](Self::write_csv) writes.
    pub const MAX_ROWS: usize = 10_000_000;

    /// Writes the path up to `end` as `rows` points, evenly spaced in λ. Values that are not finite are left empty.
    pub fn write_csv(&self, path: impl AsRef<Path>, end: &State, rows: usize) -> Result<()> {
        if !(2..=Self::MAX_ROWS).contains(&rows) {
            return Err(Error::input(format!("rows is {rows}; it must be from 2 to {}", Self::MAX_ROWS)));
        }
        let path = path.as_ref();
        let mut output = Output::create(path)?;
        let mut line = |text: &str| writeln!(output, "{text}").map_err(|error| Error::write(path, error));
        line("lambda,t,r,theta,phi,x,y,z,phase,drag,t_dot,r_dot,theta_dot,phi_dot")?;
        for row in 0..rows {
            let state = if row + 1 == rows { *end } else { self.at(end.lambda * (row as f64 / (rows - 1) as f64))? };
            let State { lambda, t, r, theta, phi, x, y, z, phase, drag, velocity } = state;
            let cell = |value: f64| if value.is_finite() { format!("{:?}", value + 0.0) } else { String::new() };
            let values = [lambda, t, r, theta, phi, x, y, z, phase, drag].into_iter().chain(velocity);
            line(&values.map(cell).collect::<Vec<_>>().join(","))?;
        }
        output.commit()
    }
}
