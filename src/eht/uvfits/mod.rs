//! uvfits (AIPS Memo 117): visibilities as FITS random groups, followed by a table of stations.

mod antennas;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::save;

/// The Julian date at which the modified one is 0.
const MJD_ZERO: f64 = 2_400_000.5;
