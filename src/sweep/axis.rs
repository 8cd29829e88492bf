//! The values that a sweep runs through.

use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::MAX_POINTS;
use crate::Scene;
use crate::file::table::{MAX_TABLE_BYTES, Role, Table, heading};
use crate::scene::Key;
use crate::scene::short;
use crate::{Error, Result, file};

/// One direction of a sweep's grid: the values of one scene key, or the rows of a table of several.
///
/// A key is named as in a scene file, or by its last word where only one key ends in that.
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
        Ok(Self { keys: vec![name.into()], values })
    }

    /// `count` evenly spaced values of `key`, both ends included.
    pub fn range(key: &str, from: f64, to: f64, count: usize) -> Result<Self> {
        Self::spaced(key, [from, to], count, "", false)
    }

    /// The rows of a table whose header names scene keys. Its other columns are left out, and their names returned.
    pub fn table(path: impl AsRef<Path>) -> Result<(Self, Vec<String>)> {
        let path = path.as_ref();
        let wanted = "a header of scene keys, such as `spin,inclination`";
        let table = Table::find(&path.display().to_string(), file::read(path, MAX_TABLE_BYTES)?, wanted, |line| {
            let header = line.cells.iter().any(|cell| Scene::key(heading(cell).0).is_ok());
            if header { Role::Header(line.cells.to_vec()) } else { Role::Other }
        })?;
        let (mut used, mut ignored) = (Vec::new(), Vec::new());
        for (column, name) in table.columns().iter().enumerate() {
            let (word, unit) = heading(name);
            match Scene::key(word) {
                Ok(key) => used.push((column, key, unit)),
                Err(error) if Key::misspelt(word).is_some() => return Err(error.within(path.display())),
                Err(_) if name.is_empty() => {}
                Err(_) => ignored.push(name.clone()),
            }
        }
        let mut values = Vec::new();
        table.map_rows(|row| {
            if values.len() >= MAX_POINTS * used.len() {
                return Err(row.refuse(format_args!("a sweep has at most {MAX_POINTS} points")));
            }
            for &(column, _, unit) in &used {
                // Bare numbers go through the table, which knows its decimal mark.
                let bare = row.cell(column).chars().all(|letter| "0123456789+-−.,eE".contains(letter));
                values.push(if bare { short(row.number(column)?) + unit } else { tidy(&row.text(column)?) });
            }
            Ok(())
        })?;
        Ok((Self { keys: used.iter().map(|(_, key, _)| key.name().into()).collect(), values }, ignored))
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
            let (done, left, whole) = (step as f64, (count - 1 - step) as f64, (count - 1) as f64);
            let value = if log { from * (to / from).powf(done / whole) } else { (from * left + to * done) / whole };
            // Rounding keeps 0.30000000000000004 out of the table, and the values the same on every machine.
            let noise = !log && value.abs() < 1e-14 * (to - from).abs();
            let value = if noise { 0.0 } else { format!("{value:.12e}").parse().unwrap_or(value) };
            short(value) + unit
        };
        Self::list(key, (0..count).map(value))
    }

    /// The number of values, or of rows.
    pub(super) fn len(&self) -> usize {
        self.values.len().checked_div(self.keys.len()).unwrap_or(0)
    }

    pub(super) fn row(&self, index: usize) -> &[String] {
        &self.values[index * self.keys.len()..][..self.keys.len()]
    }
}

/// `KEY=A,B,C`, `KEY=FROM:TO:COUNT`, or `KEY=FROM:TO:COUNT:log` for equal ratios. The ends may have a unit.
impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            Error::input(format!(
                "`{text}` must be KEY=A,B,C or KEY=FROM:TO:COUNT[:log], as in spin=0:2:21, in one unit"
            ))
        };
        let (key, values) = text.split_once('=').ok_or_else(malformed)?;
        let parts: Vec<&str> = values.split(':').map(str::trim).collect();
        let (from, to, count, log) = match parts[..] {
            [from, to, count] => (from, to, count, false),
            [from, to, count, "log"] => (from, to, count, true),
            [first, _, ..] if split_number(first).is_some() => return Err(malformed()),
            _ => return Self::list(key, values.split(',')),
        };
        match (split_number(from), split_number(to), count.parse()) {
            (Some((from, first)), Some((to, unit)), Ok(count)) if first.is_empty() || first == unit => {
                Self::spaced(key, [from, to], count, unit, log)
            }
            _ => Err(malformed()),
        }
    }
}

/// The number that `text` starts with, and the unit after it.
pub(super) fn split_number(text: &str) -> Option<(f64, &str)> {
    (1..=text.len().min(40)).rev().find_map(|end| Some((text.get(..end)?.parse().ok()?, text[end..].trim())))
}

/// One spelling for each bare number, so that `0.50` and `.5` make the same sweep.
fn tidy(value: &str) -> String {
    value.trim().parse().map_or_else(|_| value.trim().into(), short)
}
