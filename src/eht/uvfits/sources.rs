//! What was observed, from the table of sources, `AIPS SU`, or else from the primary header.

use std::collections::BTreeMap;

use super::axes::{Axes, Axis, HERTZ};
use super::extensions::Extensions;
use crate::file::fits::Header;
use crate::file::fits::table::map_records;
use crate::picture::Target;
use crate::unit::DEGREES;
use crate::{Error, Result};

/// One source.
#[derive(Clone)]
pub(super) struct Source {
    pub name: String,
    /// Its right ascension, in degrees.
    pub ra: f64,
    /// Its declination, in degrees.
    pub dec: f64,
    /// The year of those coordinates' equinox, if the file gives it.
    equinox: Option<f64>,
    /// What is added to each IF's frequency while this source is observed, in Hz. It may be empty.
    pub frequency_offsets: Vec<f64>,
}

impl Source {
    fn from_header(header: &Header, axes: &Axes) -> Result<Self> {
        // AIPS writes 0 for a pointing that it does not know.
        let coordinate = |key, axis: Option<Axis>| -> Result<f64> {
            let pointing = header.optional_number(key)?.filter(|&degrees| degrees != 0.0);
            Ok(pointing.or(axis.and_then(|axis| axis.value)).unwrap_or(0.0))
        };
        let equinox = header.text("EQUINOX").or(header.text("EPOCH"));
        Ok(Self {
            name: header.text("OBJECT").unwrap_or(Target::default().name),
            ra: coordinate("OBSRA", axes.right_ascension)?,
            dec: coordinate("OBSDEC", axes.declination)?,
            equinox: equinox.and_then(|year| year.trim_start_matches(['J', 'B']).parse().ok()),
            frequency_offsets: Vec::new(),
        })
    }

    /// A warning if the coordinates are not those of J2000. North, and so u and v, then point a little differently.
    pub fn warning(&self) -> Option<String> {
        let year = self.equinox.filter(|&year| year > 0.0 && year != 2000.0)?;
        Some(format!("the coordinates, and so north, are those of the equinox {year}; they are not precessed to 2000"))
    }
}

/// The sources of a file.
pub(super) struct Sources {
    in_header: Source,
    /// The rows of the table, by their ID. NO.
    in_table: BTreeMap<i64, Source>,
}

impl Sources {
    pub fn read(header: &Header, axes: &Axes, extensions: &Extensions) -> Result<Self> {
        let in_header = Source::from_header(header, axes)?;
        let Some(table) = extensions.latest("AIPS SU")? else {
            return Ok(Self { in_header, in_table: BTreeMap::new() });
        };
        let rows = map_records(table, |record| {
            let angle =
                |column, default| if record.has(column) { record.measure(column, 0, DEGREES) } else { Ok(default) };
            let offsets = if record.has("FREQOFF") { axes.if_count() } else { 0 };
            // Some writers give one offset, of zero, however many IFs there are.
            let offset = |index| match record.measure("FREQOFF", index, HERTZ) {
                Err(_) if record.number("FREQOFF", 0)? == 0.0 && record.number("FREQOFF", 1).is_err() => Ok(0.0),
                offset => offset,
            };
            let source = Source {
                name: record.text("SOURCE")?,
                ra: angle("RAEPO", in_header.ra)?,
                dec: angle("DECEPO", in_header.dec)?,
                equinox: record.number("EPOCH", 0).ok().or(in_header.equinox),
                frequency_offsets: (0..offsets).map(offset).collect::<Result<_>>()?,
            };
            Ok((record.integer("ID. NO.", 0)?, source))
        })?;
        Ok(Self { in_header, in_table: rows.into_iter().collect() })
    }

    /// The source of a group whose parameter SOURCE is `number`, or that has no such parameter.
    pub fn get(&self, number: Option<i64>) -> Result<&Source> {
        if let Some(number) = number.filter(|_| !self.in_table.is_empty()) {
            let missing = || Error::input(format!("SOURCE is {number}, which is no ID. NO. of AIPS SU"));
            return self.in_table.get(&number).ok_or_else(missing);
        }
        // The groups do not choose a row, so the table counts only if it has one row, or one with the header's name.
        let is_meant = |source: &&Source| self.in_table.len() == 1 || source.name == self.in_header.name;
        Ok(self.in_table.values().find(is_meant).unwrap_or(&self.in_header))
    }

    /// What a message calls the source with this `number`: its name in the table, or else the number.
    pub fn label(&self, number: Option<i64>) -> String {
        let number = number.unwrap_or_default();
        self.in_table.get(&number).map_or_else(|| number.to_string(), |source| source.name.clone())
    }
}
