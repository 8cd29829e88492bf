//! The checksums by which a stored scene tells whether a file that it names is still the same.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use flate2::{Crc, CrcWriter};

use super::Remembered;
use crate::{Error, Result};

/// The CRC-32 of some bytes, as a scene holds it.
pub(crate) fn of_bytes(bytes: &[u8]) -> String {
    let mut crc = Crc::new();
    crc.update(bytes);
    as_text(&crc)
}

/// The same for a file, which may be too large to hold in memory. It is read again only if it has changed.
pub(crate) fn of_file(path: &Path) -> Result<String> {
    const BUFFER_BYTES: usize = 1 << 18;
    static KNOWN: Remembered<String> = Remembered::new(4096);
    KNOWN.get_or_read(path, || {
        let mut sum = CrcWriter::new(io::sink());
        File::open(path)
            .and_then(|file| io::copy(&mut BufReader::with_capacity(BUFFER_BYTES, file), &mut sum))
            .map_err(|error| Error::input(format!("cannot read {}: {error}", path.display())))?;
        Ok(as_text(sum.crc()))
    })
}

/// The letters in front keep it from being read as a number.
fn as_text(crc: &Crc) -> String {
    format!("crc-{:08x}", crc.sum())
}
