//! Snapshots of simulations of magnetised gas round a black hole (GRMHD), in the HDF5 layout of iharm3d.
//!
//! | file | its job |
//! |---|---|
//! | `container` | Reading an HDF5 file's datasets, without trusting their sizes. |
//! | `header` | What a snapshot says of its grid and its gas. |
//! | `coordinates` | The map from the grid's x² to θ, and a table of the way back. |
//! | `grid` | The cells, as the kernel reads them. |

mod container;
mod coordinates;
mod grid;
mod header;
#[cfg(test)]
pub(crate) mod sample;

pub(crate) use coordinates::LATITUDE_STEPS;
pub(crate) use grid::Grid;
pub(crate) use header::Header;
