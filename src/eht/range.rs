//! Checking a setting against its range.

use std::ops::RangeInclusive;

use crate::unit::short;
use crate::{Error, Result};

/// Refuses a `value` outside `range`. The message calls it `name`, and ends with `unit`.
pub(super) fn within(name: &str, value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let [value, min, max] = [value, *range.start(), *range.end()].map(short);
    Err(Error::input(format!("{name} is {value}; it must be from {min} to {max} {unit}").trim_end()))
}
