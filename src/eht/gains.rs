//! How well each station's gain is known.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::range::within;
use super::station::Station;
use crate::error::choices;
use crate::{Error, Result, Unit};

/// The standard deviation of the logarithm of each station's gain, which is drawn afresh for each scan. Nothing is known
/// of a gain's phase.
///
/// As text it is one share for all stations, and then any that differ: `0.1`, or `10%,LM=30%`.
#[derive(Clone, Debug, PartialEq)]
pub struct GainErrors {
    usual: f64,
    by_station: BTreeMap<String, f64>,
}

impl GainErrors {
    /// The same `error`, from 0 to 1, at every station.
    pub fn new(error: f64) -> Result<Self> {
        within("the gain error", error, 0.0..=1.0, "(for a tenth write 0.1 or 10%)")?;
        Ok(Self { usual: error, by_station: BTreeMap::new() })
    }

    /// The errors with another one at the station of this name.
    pub fn with(mut self, station: &str, error: f64) -> Result<Self> {
        Self::new(error).map_err(|error| error.within(station))?;
        match self.by_station.insert(station.to_owned(), error) {
            Some(_) => Err(Error::input(format!("{station} is given two gain errors; name it once"))),
            None => Ok(self),
        }
    }

    /// The error at the station of this name.
    pub fn at(&self, station: &str) -> f64 {
        self.by_station.get(station).copied().unwrap_or(self.usual)
    }

    /// Refuses an error for a station that is not among these.
    pub(super) fn check<'a>(&self, stations: impl Iterator<Item = &'a Station>) -> Result<()> {
        let mut names: Vec<&str> = stations.map(|station| station.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        match self.by_station.keys().find(|name| !names.contains(&name.as_str())) {
            Some(name) => Err(Error::input(format!(
                "a gain error is given for `{name}`, which is no station of the data; {}",
                choices(name, names)
            ))),
            None => Ok(()),
        }
    }
}

impl FromStr for GainErrors {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (named, plain): (Vec<&str>, Vec<&str>) = text.split(',').partition(|part| part.contains('='));
        let [usual] = plain[..] else {
            return Err(Error::input("it needs one error for all stations, and then any that differ: 0.1,LM=0.3"));
        };
        let mut errors = Self::new(Unit::Share.read(usual)?)?;
        for (station, error) in named.iter().filter_map(|part| part.split_once('=')) {
            errors = errors.with(station.trim(), Unit::Share.read(error)?)?;
        }
        Ok(errors)
    }
}
