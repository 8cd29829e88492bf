//! Reading the table of stations, `AIPS AN`.

use std::collections::BTreeMap;

use crate::eht::Station;
use crate::file::fits::Hdu;
use crate::file::fits::table::columns;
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
