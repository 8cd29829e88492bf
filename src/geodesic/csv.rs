//! A path as a table.

use std::io::Write;
use std::path::Path;

use super::path::Geodesic;
use super::state::State;
use crate::file::Output;
use crate::{Error, Result};

const HEADER: &str = "lambda,t,r,theta,phi,x,y,z,phase,drag,t_dot,r_dot,theta_dot,phi_dot";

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
        let mut write_line = |text: &str| writeln!(output, "{text}").map_err(|error| Error::write(path, error));
        write_line(HEADER)?;
        let last_row = rows - 1;
        for row in 0..last_row {
            write_line(&csv_row(&self.at(end.lambda * (row as f64 / last_row as f64))?))?;
        }
        // `end` is written as it is, since finding it again from its λ would round a stop radius.
        write_line(&csv_row(end))?;
        output.commit()
    }
}

/// The values of `state`, in the order of [`HEADER`].
fn csv_row(state: &State) -> String {
    let State { lambda, t, r, theta, phi, x, y, z, phase, drag, velocity } = *state;
    let values = [lambda, t, r, theta, phi, x, y, z, phase, drag].into_iter().chain(velocity);
    // Adding 0 turns −0 into 0.
    let text = |value: f64| if value.is_finite() { format!("{:?}", value + 0.0) } else { String::new() };
    values.map(text).collect::<Vec<_>>().join(",")
}
