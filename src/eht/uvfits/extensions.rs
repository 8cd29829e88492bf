//! Sorting a file's units into the visibilities and the tables that describe them.

use crate::file::fits::{self, Hdu, Kind};
use crate::{Error, Result};

/// The tables in which AIPS keeps corrections that it has not yet applied to the visibilities.
const CALIBRATION: [&str; 5] = ["AIPS CL", "AIPS SN", "AIPS BP", "AIPS BL", "AIPS PD"];

/// The binary tables that follow the groups.
pub(super) struct Extensions<'a> {
    tables: Vec<Hdu<'a>>,
}

/// The random groups of a file, and its tables. Other kinds of FITS file are refused, by name where we know it.
pub(super) fn split(bytes: &[u8]) -> Result<(Hdu<'_>, Extensions<'_>)> {
    let mut units = fits::hdus(bytes);
    let primary = units.next().transpose()?;
    let mut tables = units.collect::<Result<Vec<_>>>()?;
    tables.retain(|unit| unit.kind == Kind::BinaryTable);
    let extensions = Extensions { tables };
    if extensions.has("UV_DATA") {
        return Err(Error::input(
            "this is FITS-IDI, a correlator's output, which is not yet calibrated; calibrate it, and export uvfits \
             with FITTP in AIPS or exportuvfits in CASA",
        ));
    }
    if extensions.has("AIPS UV") {
        return Err(Error::input(
            "the visibilities are in an AIPS UV table, as FITAB writes them; export them with FITTP instead",
        ));
    }
    match primary.filter(|unit| unit.kind == Kind::Groups) {
        Some(groups) => Ok((groups, extensions)),
        None => Err(Error::input("this FITS file holds no visibilities; uvfits has GROUPS = T and NAXIS1 = 0")),
    }
}

/// A table's EXTVER, which counts from 1 among the tables of one name.
pub(super) fn version(table: &Hdu) -> Result<i64> {
    Ok(table.header.optional_number("EXTVER")?.map_or(1, |version| version as i64).max(1))
}

impl<'a> Extensions<'a> {
    /// The tables called `name`.
    pub fn all(&self, name: &str) -> Vec<&Hdu<'a>> {
        let is_called = |table: &&Hdu| table.header.text("EXTNAME").is_some_and(|own| own.eq_ignore_ascii_case(name));
        self.tables.iter().filter(is_called).collect()
    }

    fn has(&self, name: &str) -> bool {
        !self.all(name).is_empty()
    }

    /// The table called `name` with the highest version, which is the one that AIPS uses.
    pub fn latest(&self, name: &str) -> Result<Option<&Hdu<'a>>> {
        let versions = self.all(name).into_iter().map(|table| Ok((version(table)?, table)));
        let latest = versions.collect::<Result<Vec<_>>>()?.into_iter().max_by_key(|(version, _)| *version);
        Ok(latest.map(|(_, table)| table))
    }

    /// A warning if the file has calibration tables, since we do not apply them.
    pub fn calibration_warning(&self) -> Option<String> {
        let present: Vec<&str> = CALIBRATION.into_iter().filter(|name| self.has(name)).collect();
        (!present.is_empty())
            .then(|| format!("the calibration in {} is not applied; SPLIT in AIPS applies it", present.join(" and ")))
    }
}
