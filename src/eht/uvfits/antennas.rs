//! Reading the table of stations, `AIPS AN`.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::eht::Station;
use crate::file::fits::{Bitpix, Hdu};
use crate::{Error, Result};

/// The stations in the table's order, and the place of each station number in that list.
pub(super) fn read(table: &Hdu) -> Result<(Vec<Station>, BTreeMap<i64, usize>)> {
    let columns = columns(table)?;
    let required = |name: &str| columns.get(name).ok_or_else(|| Error::input(format!("there is no column {name}")));
    let (names, numbers) = (required("ANNAME")?, required("NOSTA")?);
    if numbers.bytes.is_empty() || numbers.kind.is_none() {
        return Err(Error::input("the column NOSTA must hold a number"));
    }
    let (mut stations, mut places) = (Vec::new(), BTreeMap::new());
    for row in table.data.chunks_exact(table.axes[0]) {
        let name = row[names.bytes.clone()].split(|&byte| byte == 0).next().unwrap_or_default();
        let optional = |name, index| columns.get(name).and_then(|column| column.number(row, index)).unwrap_or(0.0);
        let number = numbers.number(row, 0).unwrap_or_default() as i64;
        if places.insert(number, stations.len()).is_some() {
            return Err(Error::input(format!("two stations have NOSTA = {number}")));
        }
        let position = [0, 1, 2].map(|axis| optional("STABXYZ", axis));
        stations.push(Station::new(String::from_utf8_lossy(name).trim(), position, optional("SEFD", 0)));
    }
    Ok((stations, places))
}

struct Column {
    /// Its place in a row.
    bytes: Range<usize>,
    /// The type of its numbers, if it holds plain ones.
    kind: Option<Bitpix>,
}

impl Column {
    fn number(&self, row: &[u8], index: usize) -> Option<f64> {
        self.kind?.decode(&row[self.bytes.clone()]).nth(index)
    }
}

/// A binary table's columns by name. Each lies within a row.
fn columns(table: &Hdu) -> Result<BTreeMap<String, Column>> {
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
