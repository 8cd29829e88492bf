//! Reading a user's file, within a size limit.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::{Error, Result};

/// The largest input file: a FITS image of 16384 × 16384 doubles fits.
pub const MAX_INPUT_BYTES: u64 = 2_200_000_000;

/// The bytes at the start of a file that are enough to tell what kind it is.
const START_BYTES: u64 = 4096;
/// The bytes that are read at a time.
const CHUNK_BYTES: u64 = 1 << 24;
pub(super) const GZIP_SIGNATURE: &[u8] = &[0x1f, 0x8b];

/// The content of the file at `path`, which may be a pipe, and is unpacked if it is gzipped.
/// More than `limit` bytes of it are refused.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    read_within(path, |_| limit)
}

/// As [`read`], with a limit that `limit_for` chooses from the start of the content.
///
/// A file that says how long it is, and is too long, is refused before the rest is read. A pipe or a packed file does
/// not say, and is given up as soon as it passes the limit.
pub(crate) fn read_within(path: &Path, limit_for: impl Fn(&[u8]) -> u64) -> Result<Vec<u8>> {
    let refuse = |cause: &dyn std::fmt::Display| Error::input(format!("cannot read {}: {cause}", path.display()));
    let unreadable = |error: io::Error| refuse(&error);
    let file = File::open(path).map_err(unreadable)?;
    let metadata = file.metadata().map_err(unreadable)?;
    if is_device(&metadata) && !file.is_terminal() {
        return Err(refuse(&"it is a device, which may have no end, and not a file"));
    }

    let mut stated_length = metadata.len();
    let mut source: Box<dyn Read> = Box::new(file);
    let mut bytes = Vec::new();
    let mut has_more = append(&mut source, &mut bytes, START_BYTES).map_err(unreadable)?;
    if bytes.starts_with(GZIP_SIGNATURE) {
        let packed = io::Cursor::new(std::mem::take(&mut bytes)).chain(source);
        source = Box::new(MultiGzDecoder::new(packed));
        stated_length = 0;
        has_more = append(&mut source, &mut bytes, START_BYTES).map_err(unreadable)?;
    }
    if has_more && bytes.iter().all(|byte| *byte == 0) {
        return Err(refuse(&"it starts with nothing but zero bytes, as no file that gullstrand reads does"));
    }

    let limit = limit_for(&bytes);
    while has_more && stated_length.max(bytes.len() as u64) <= limit {
        let left = limit + 1 - bytes.len() as u64;
        let chunk = stated_length.saturating_sub(bytes.len() as u64).saturating_add(1).max(CHUNK_BYTES).min(left);
        has_more = append(&mut source, &mut bytes, chunk).map_err(unreadable)?;
    }
    if stated_length.max(bytes.len() as u64) > limit {
        return Err(Error::input(format!("{} is larger than the limit of {limit} bytes", path.display())));
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// Adds up to `count` bytes of `source` to `bytes`, and tells whether there were that many.
fn append(source: &mut dyn Read, bytes: &mut Vec<u8>, count: u64) -> io::Result<bool> {
    bytes.try_reserve_exact(count as usize)?;
    Ok(source.take(count).read_to_end(bytes)? as u64 == count)
}

#[cfg(unix)]
fn is_device(metadata: &std::fs::Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    metadata.file_type().is_char_device() || metadata.file_type().is_block_device()
}

#[cfg(not(unix))]
fn is_device(_: &std::fs::Metadata) -> bool {
    false
}
