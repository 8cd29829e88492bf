//! Reading the columns of a binary table.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Bitpix, Hdu};
use crate::{Error, Result};

/// One column of a binary table.
pub(crate) struct Column {
    /// Its place in a row.
    pub bytes: Range<usize>,
    /// The type of its numbers, if it holds plain ones.
    pub kind: Option<Bitpix>,
}

impl Column {
    /// The number at `index` in this column's cell of `row`, if the cell holds that many.
    pub(crate) fn number(&self, row: &[u8], index: usize) -> Option<f64> {
        self.kind?.decode(&row[self.bytes.clone()]).nth(index)
    }
}

/// A binary table's columns by name. Each lies within a row.
pub(crate) fn columns(table: &Hdu) -> Result<BTreeMap<String, Column>> {
    let (mut columns, mut start) = (BTreeMap::new(), 0);
    for field in 1..=table.header.count("TFIELDS")? {
        let form = table.header.text(&format!("TFORM{field}")).unwrap_or_default();
        let refuse = |fault: &str| Error::input(format!("TFORM{field} is `{}`, which {fault}", form.escape_debug()));
        let code = form.trim_start().trim_start_matches(|letter: char| letter.is_ascii_digit());
        let repeat = match form[..form.len() - code.len()].trim_start() {
            "" => 1,
            digits => digits.parse().unwrap_or(usize::MAX),
        };
        let (bits, kind) = match code.chars().next() {
            Some('X') => (1, None),
            Some('A' | 'L') => (8, None),
            Some('B') => (8, Some(Bitpix::U8)),
            Some('I') => (16, Some(Bitpix::I16)),
            Some('J') => (32, Some(Bitpix::I32)),
            Some('K') => (64, Some(Bitpix::I64)),
            Some('E') => (32, Some(Bitpix::F32)),
            Some('D') => (64, Some(Bitpix::F64)),
            Some('C' | 'P') => (64, None),
            Some('M' | 'Q') => (128, None),
            _ => return Err(refuse("is not a FITS column format")),
        };
        let end = repeat.saturating_mul(bits).div_ceil(8).saturating_add(start);
        if end > table.axes[0] {
            return Err(refuse("runs past the row's NAXIS1 bytes"));
        }
        let name = table.header.text(&format!("TTYPE{field}")).unwrap_or_default();
        columns.insert(name.to_uppercase(), Column { bytes: start..end, kind });
        start = end;
    }
    Ok(columns)
}
