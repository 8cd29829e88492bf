//! Reading the columns of a binary table.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Bitpix, Hdu};
use crate::unit::{self, Units};
use crate::{Error, Result};

/// One column of a binary table.
pub(crate) struct Column {
    /// Its place in a row.
    pub bytes: Range<usize>,
    /// The type of its numbers, if it holds plain ones.
    pub kind: Option<Bitpix>,
    /// TSCAL, which multiplies each stored number.
    scale: f64,
    /// TZERO, which is then added.
    zero: f64,
    /// TUNIT, which is empty if there is none.
    unit: String,
}

impl Column {
    /// The number at `index` in this column's cell of `row`, if the cell holds that many.
    pub(crate) fn number(&self, row: &[u8], index: usize) -> Option<f64> {
        let kind = self.kind?;
        let stored = kind.decode(row[self.bytes.clone()].get(index * kind.size()..)?).next()?;
        Some(stored * self.scale + self.zero)
    }
}

/// A binary table's columns by their names in capitals. Each lies within a row.
pub(crate) fn columns(table: &Hdu) -> Result<BTreeMap<String, Column>> {
    let header = &table.header;
    let mut columns = BTreeMap::new();
    let mut start = 0;
    for field in 1..=header.count("TFIELDS")? {
        // A format is a count, which is 1 if it is left out, and then a letter for the type.
        let form = header.text(&format!("TFORM{field}")).unwrap_or_default();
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
        let name = header.text(&format!("TTYPE{field}")).unwrap_or_default();
        let column = Column {
            bytes: start..end,
            kind,
            scale: header.optional_number(&format!("TSCAL{field}"))?.unwrap_or(1.0),
            zero: header.optional_number(&format!("TZERO{field}"))?.unwrap_or(0.0),
            unit: header.text(&format!("TUNIT{field}")).unwrap_or_default(),
        };
        columns.insert(name.to_uppercase(), column);
        start = end;
    }
    Ok(columns)
}

/// One row of a binary table, whose cells are asked for by their columns' names.
pub(crate) struct Record<'a> {
    columns: &'a BTreeMap<String, Column>,
    bytes: &'a [u8],
}

/// What `read` makes of each row of a binary table. A refusal starts with the table's name.
pub(crate) fn map_records<T>(table: &Hdu, mut read: impl FnMut(&Record) -> Result<T>) -> Result<Vec<T>> {
    let named = |error: Error| error.within(table.header.text("EXTNAME").unwrap_or_default());
    let columns = columns(table).map_err(named)?;
    // A heap may follow the rows, so they are counted.
    let rows = table.data.chunks_exact(table.axes[0].max(1)).take(table.axes[1]);
    rows.map(|bytes| read(&Record { columns: &columns, bytes }).map_err(named)).collect()
}

impl Record<'_> {
    /// Whether the table has the column `name`, with something in its cells.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.columns.get(name).is_some_and(|column| !column.bytes.is_empty())
    }

    fn column(&self, name: &str) -> Result<&Column> {
        self.columns.get(name).ok_or_else(|| Error::input(format!("there is no column {name}")))
    }

    /// The cell as it is stored.
    pub(crate) fn bytes(&self, name: &str) -> Result<&[u8]> {
        Ok(&self.bytes[self.column(name)?.bytes.clone()])
    }

    /// The cell's text, up to any zero byte and without padding.
    pub(crate) fn text(&self, name: &str) -> Result<String> {
        let text = self.bytes(name)?.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok(String::from_utf8_lossy(text).trim().to_owned())
    }

    /// The number at `index` in the cell.
    pub(crate) fn number(&self, name: &str, index: usize) -> Result<f64> {
        let missing = || Error::input(format!("the column {name} has no number at place {} of its cells", index + 1));
        self.column(name)?.number(self.bytes, index).ok_or_else(missing)
    }

    /// As [`number`](Self::number), for a column that counts or labels things.
    pub(crate) fn integer(&self, name: &str, index: usize) -> Result<i64> {
        Ok(self.number(name, index)?.round() as i64)
    }

    /// As [`number`](Self::number), in the first of `units`. The column's own unit must be one of them.
    pub(crate) fn measure(&self, name: &str, index: usize, units: Units) -> Result<f64> {
        let unit = &self.column(name)?.unit;
        let unknown = || Error::input(format!("the column {name} is in `{unit}`, but must be in {}", units[0].0));
        Ok(self.number(name, index)? * unit::worth(units, unit).ok_or_else(unknown)?)
    }
}
