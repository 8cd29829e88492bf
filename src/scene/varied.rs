//! The values that a key runs through. Movies and sweeps share this one syntax.

use super::keys::Rule;
use super::{Key, Length, Scene};
use crate::unit::split_unit;
use crate::{Error, Result};

/// The values after the `=` of `KEY=…`, as text that a scene reads.
#[derive(Debug, PartialEq)]
pub(crate) enum Varied {
    /// `A,B,C`.
    List(Vec<String>),
    /// `FROM:TO`, then perhaps `:COUNT`, then perhaps `:log` for equal ratios.
    Range { from: String, to: String, count: Option<usize>, log: bool },
}

impl Varied {
    /// Reads `KEY=A,B,C` or `KEY=FROM:TO[:COUNT][:log]`.
    pub(crate) fn parse(text: &str) -> Result<(&'static Key, Self)> {
        let malformed = || {
            Error::input(format!(
                "`{text}` must be KEY=A,B,C or KEY=FROM:TO, which may go on with :COUNT and :log, as in spin=0:2:21"
            ))
        };
        let (name, values) = text.split_once('=').ok_or_else(malformed)?;
        let key = Scene::key(name)?;
        let mut parts: Vec<&str> = values.split(':').map(str::trim).collect();
        // A colon in free text makes no range.
        let is_text = matches!(key.rule, Rule::Text) && split_unit(parts[0]).is_none();
        if matches!(key.rule, Rule::File) {
            let files =
                values.split(',').map(|value| crate::file::matching(value.trim())).collect::<Result<Vec<_>>>()?;
            return Ok((key, Self::List(files.concat())));
        }
        if parts.len() == 1 || is_text {
            return Ok((key, Self::List(values.split(',').map(|value| value.trim().into()).collect())));
        }
        let log = parts.pop_if(|last| last.eq_ignore_ascii_case("log")).is_some();
        let (from, to, count) = match parts[..] {
            [from, to] => (from, to, None),
            [from, to, count] => (from, to, Some(count.parse().map_err(|_| malformed())?)),
            _ => return Err(malformed()),
        };
        Ok((key, Self::Range { from: from.into(), to: to.into(), count, log }))
    }
}

/// Reads several values of a numeric key in one unit, and gives that unit as a suffix that the key takes.
/// It is empty for the key's own unit.
///
/// A unit on the last value alone, as in `100:200uas`, serves the others too.
pub(crate) fn read_alike(key: &Key, texts: &[&str]) -> Result<(Vec<f64>, &'static str)> {
    let name = key.name();
    let unit_of = |text: &str| split_unit(text).map(|(_, unit)| unit);
    let last_unit = texts.last().and_then(|last| unit_of(last)).unwrap_or_default();
    let mut numbers = Vec::new();
    let mut suffixes = Vec::new();
    for text in texts {
        let is_bare = unit_of(text).is_some_and(|unit| unit.is_empty());
        // A scene reads each value, so that units mean here what they do everywhere.
        let mut scene = Scene::default();
        scene.set(name, &if is_bare { format!("{text}{last_unit}") } else { (*text).to_owned() })?;
        let stored = scene.get(name)?.and_then(|stored| stored.parse::<Length>().ok());
        let Some(length) = stored.filter(|length| length.value().is_finite() && name != "target.name") else {
            return Err(Error::input(format!("{name} cannot vary from or to `{text}`: that is not one finite number")));
        };
        numbers.push(length.value());
        suffixes.push(length.suffix());
    }
    suffixes.dedup();
    match suffixes[..] {
        [suffix] => Ok((numbers, suffix)),
        _ => Err(Error::input(format!("{name} runs from {}; give all in the same kind of unit", texts.join(" to ")))),
    }
}
