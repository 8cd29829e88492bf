//! Reading a user's file, within a size limit.

use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// The largest input file: a FITS image of 16384 × 16384 doubles fits.
pub const MAX_INPUT_BYTES: u64 = 2_200_000_000;

/// The whole of the file at `path`, which may be a pipe. One of more than `limit` bytes is refused.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |error: std::io::Error| Error::input(format!("cannot read {}: {error}", path.display()));
    let too_large = || Error::input(format!("{} is larger than the limit of {limit} bytes", path.display()));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    if length > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}
