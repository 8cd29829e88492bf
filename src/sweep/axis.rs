//! The values that a sweep runs through.

use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::MAX_POINTS;
use crate::file::table::{Role, Row, Table, heading};
use crate::scene::{Key, Snapshot, Varied, read_alike};
use crate::unit::{short, split_factor, split_unit};
use crate::{Error, Result, Scene, file};

/// The values of a range that does not say how many it wants: its ends, and nine between.
const USUAL_COUNT: usize = 11;
/// The largest table: room for a dozen numbers at full precision in each of the most rows that a sweep may have.
const MAX_TABLE_BYTES: u64 = 256 * MAX_POINTS as u64;

/// One direction of a sweep's grid: the values of one scene key, or the rows of a table of several.
///
/// A key is named as in a scene file, or by its short name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub(super) keys: Vec<String>,
    /// Row by row, as text that `Scene::set` reads.
    pub(super) values: Vec<String>,
}

impl Axis {
    /// These values of `key`, which may have units.
    pub fn list(key: &str, values: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let name = Scene::key(key)?.name();
        let values: Vec<String> = values.into_iter().map(|value| tidy(value.as_ref())).collect();
        if values.is_empty() || values.iter().any(String::is_empty) {
            return Err(Error::input(format!("{name} has an empty value; give values as in 0,0.5,1")));
        }
        // A sweep may be resumed from another folder, and must find the same snapshots there.
        let absolute = |value: String| file::resolved(value.as_ref()).display().to_string();
        let values = if name == Snapshot::FILE_KEY { values.into_iter().map(absolute).collect() } else { values };
        Ok(Self { keys: vec![name.into()], values })
    }

    /// `count` evenly spaced values of `key`, both ends included.
    pub fn range(key: &str, from: f64, to: f64, count: usize) -> Result<Self> {
        Self::spaced(key, [from, to], count, "", false)
    }

    /// The rows of a table whose header names scene keys. Its other columns are left out, and their names returned.
    ///
    /// A name may be followed by a unit in brackets, as in `mass (1e9 Msun)`, which the column's bare numbers then have.
    pub fn table(path: impl AsRef<Path>) -> Result<(Self, Vec<String>)> {
        let path = path.as_ref();
        let wanted = "a header of scene keys, such as `spin,inclination`";
        let table = Table::find(&path.display().to_string(), file::read(path, MAX_TABLE_BYTES)?, wanted, |line| {
            let header = line.cells.iter().any(|cell| Scene::key(heading(cell).0).is_ok());
            if header { Role::Header(line.cells.to_vec()) } else { Role::Other }
        })?;
        let mut columns = Vec::new();
        let mut ignored = Vec::new();
        for (place, title) in table.typed_columns().iter().enumerate() {
            match Column::new(place, title).map_err(|error| error.within(path.display()))? {
                Some(column) => columns.push(column),
                None if title.is_empty() => {}
                None => ignored.push(title.clone()),
            }
        }
        let mut values = Vec::new();
        table.map_rows(|row| {
            if values.len() >= MAX_POINTS * columns.len() {
                return Err(row.refuse(format_args!("a sweep has at most {MAX_POINTS} points")));
            }
            columns.iter().try_for_each(|column| column.value(row).map(|value| values.push(value)))
        })?;
        Ok((Self { keys: columns.iter().map(|column| column.key.name().into()).collect(), values }, ignored))
    }

    /// Each key with its first value.
    pub fn first(&self) -> impl Iterator<Item = (&str, &str)> {
        self.keys.iter().zip(&self.values).map(|(key, value)| (key.as_str(), value.as_str()))
    }

    fn spaced(key: &str, [from, to]: [f64; 2], count: usize, unit: &str, log: bool) -> Result<Self> {
        let refuse =
            |need: &str| Error::input(format!("the range of {key} is {count} values from {from} to {to}; {need}"));
        if count > MAX_POINTS {
            return Err(refuse(&format!("a sweep has at most {MAX_POINTS} points")));
        }
        if count < 2 || from == to || !(to - from).is_finite() {
            return Err(refuse("it is empty: give two different, finite ends and at least 2 values"));
        }
        if log && from * to <= 0.0 {
            return Err(refuse("equal ratios need ends of one sign"));
        }
        let value = |step: usize| {
            let whole = (count - 1) as f64;
            let done = step as f64;
            let left = whole - done;
            let value = if log { from * (to / from).powf(done / whole) } else { (from * left + to * done) / whole };
            // A range through zero should land on it, and not a rounding error away.
            let is_zero = !log && value.abs() < 1e-14 * (to - from).abs();
            without_noise(if is_zero { 0.0 } else { value }) + unit
        };
        Self::list(key, (0..count).map(value))
    }

    /// The number of values, or of rows.
    pub(crate) fn len(&self) -> usize {
        self.values.len().checked_div(self.keys.len()).unwrap_or(0)
    }

    pub(super) fn row(&self, index: usize) -> &[String] {
        &self.values[index * self.keys.len()..][..self.keys.len()]
    }
}

/// `KEY=A,B,C`, or `KEY=FROM:TO` for 11 values, which may go on with `:COUNT` and with `:log` for equal ratios. The
/// values may have units.
impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (key, varied) = Varied::parse(text)?;
        let (from, to, count, log) = match varied {
            Varied::List(values) => return Self::list(key.name(), values),
            Varied::Range { from, to, count, log } => (from, to, count.unwrap_or(USUAL_COUNT), log),
        };
        match (split_number(&from), split_number(&to)) {
            // Ends in one unit keep it, so that captions show the values as the user thinks of them.
            (Some((from, first)), Some((to, unit)))
                if (first.is_empty() || first == unit) && !unit.contains(|letter: char| letter.is_ascii_digit()) =>
            {
                Self::spaced(key.name(), [from, to], count, unit, log)
            }
            _ => {
                let (ends, unit) = read_alike(key, &[&from, &to])?;
                Self::spaced(key.name(), [ends[0], ends[1]], count, unit, log)
            }
        }
    }
}

/// A column of a table that names a scene key.
struct Column<'a> {
    place: usize,
    title: &'a str,
    key: &'static Key,
    /// The factor and the unit in its title, as 10⁹ and `Msun`.
    factor: f64,
    unit: &'a str,
}

impl<'a> Column<'a> {
    /// The column with this title, or `None` if that has nothing to do with a key. A title that is nearly a key's, or
    /// whose unit the key does not take, is refused, since leaving the column out would change what the table means.
    fn new(place: usize, title: &'a str) -> Result<Option<Self>> {
        let (name, bracketed) = heading(title);
        let key = match Scene::key(name) {
            Ok(key) => key,
            Err(error) if Key::is_nearly_one(&name.to_lowercase()) => return Err(error),
            Err(_) => return Ok(None),
        };
        let within_title = |error: Error| error.within(format_args!("the column `{title}`"));
        let not_a_factor = || within_title(Error::input("its factor must be a number above 0"));
        let (factor, unit) = split_factor(bracketed).ok_or_else(not_a_factor)?;
        // A size has no unit of its own, but people call it pixels.
        let unit = if key.name() == "image.size" && ["px", "pixels"].contains(&unit) { "" } else { unit };
        if !unit.is_empty() {
            Scene::default().set(key.name(), &format!("1{unit}")).map_err(within_title)?;
        }
        Ok(Some(Self { place, title, key, factor, unit }))
    }

    /// The column's cell in `row`, as text that a scene reads.
    fn value(&self, row: &Row) -> Result<String> {
        // Bare numbers go through the table, which knows its decimal mark.
        if row.cell(self.place).chars().all(|letter| "0123456789+-−.,eE".contains(letter)) {
            let number = row.number(self.place)?;
            return Ok(if self.factor == 1.0 { short(number) } else { without_noise(number * self.factor) } + self.unit);
        }
        let text = row.text(self.place)?;
        if self.factor != 1.0 && split_unit(&text).is_some() {
            let title = self.title;
            return Err(row.refuse(format_args!("`{text}` has a unit of its own, below `{title}`; leave one out")));
        }
        Ok(tidy(&text))
    }
}

/// A computed number as text. Rounding keeps 0.30000000000000004 out of the table, and the values the same on every
/// machine.
pub(super) fn without_noise(value: f64) -> String {
    short(crate::unit::to_digits(value, 13))
}

/// The number that `text` starts with, and the unit after it.
pub(super) fn split_number(text: &str) -> Option<(f64, &str)> {
    (1..=text.len().min(40)).rev().find_map(|end| Some((text.get(..end)?.parse().ok()?, text[end..].trim())))
}

/// One spelling for each bare number, so that `0.50` and `.5` make the same sweep.
fn tidy(value: &str) -> String {
    value.trim().parse().map_or_else(|_| value.trim().into(), short)
}
