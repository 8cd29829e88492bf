//! Keys that change from frame to frame.

use std::path::PathBuf;
use std::str::FromStr;

use crate::grmhd::Header;
use crate::scene::{Key, Scene, Snapshot, Varied, read_alike};
use crate::unit::short;
use crate::{Error, Result};

/// A frame this close to a stop, in legs, is meant to lie on it, and is kept from missing it by round-off.
const ON_STOP: f64 = 1e-9;
/// The name of the time in a snapshot's header.
pub(super) const SNAPSHOT_TIME: &str = "time";

/// A numeric scene key that runs from one value to another, or `snapshot.file` that runs through a list of files.
///
/// It reads from `KEY=FROM:TO`, which may go on with `:COUNT` and `:log`, or from `KEY=A,B,C`, as a sweep's axis does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variation {
    /// The key, such as `spacetime.spin`, or its short name.
    pub key: String,
    /// Its first value, as [`Scene::set`] takes it.
    pub from: String,
    /// Its last value.
    pub to: String,
    /// Whether the steps are equal ratios, not equal differences.
    pub log: bool,
    /// Values that it passes through on the way, at even intervals.
    pub via: Vec<String>,
    /// The number of frames that its text asked for, by a count or by the length of a list.
    pub frames: Option<usize>,
}

impl Variation {
    /// `key` in equal steps.
    pub fn new(key: &str, from: impl ToString, to: impl ToString) -> Self {
        Self { key: key.into(), from: from.to_string(), to: to.to_string(), log: false, via: Vec::new(), frames: None }
    }
}

impl FromStr for Variation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (key, varied) = Varied::parse(text)?;
        match varied {
            Varied::Range { from, to, count, log } => {
                Ok(Self { log, frames: count, ..Self::new(key.name(), from, to) })
            }
            Varied::List(values) => match &values[..] {
                [from, via @ .., to] => {
                    Ok(Self { via: via.to_vec(), frames: Some(values.len()), ..Self::new(key.name(), from, to) })
                }
                _ => {
                    Err(Error::input(format!("`{text}` has one value; give KEY=FROM:TO or KEY=A,B,C, as in spin=0:3")))
                }
            },
        }
    }
}

/// A [`Variation`] whose values have been read.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub key: &'static Key,
    /// The values that the key takes at even intervals, from the first frame to the last.
    stops: Vec<f64>,
    /// The unit of the stops, if it is not the key's own.
    pub suffix: &'static str,
    log: bool,
    /// The snapshots that it shows in turn, whose times are then its stops. It has none if its key is a number.
    pub snapshots: Vec<PathBuf>,
}

impl Track {
    pub fn new(variation: &Variation) -> Result<Self> {
        let Variation { from, via, to, log, .. } = variation;
        let key = Scene::key(&variation.key)?;
        let texts: Vec<&str> = [from].into_iter().chain(via).chain([to]).map(String::as_str).collect();
        if key.name() == Snapshot::FILE_KEY {
            let snapshots: Vec<PathBuf> = texts.iter().map(PathBuf::from).collect();
            let stops = snapshots.iter().map(|path| Ok(Header::of(path)?.time)).collect::<Result<_>>()?;
            return Ok(Self { key, stops, suffix: "", log: false, snapshots });
        }
        let (stops, suffix) = read_alike(key, &texts)?;
        let refuse = |need: &str| Err(Error::input(format!("{} runs from {from} to {to}; {need}", key.name())));
        if stops.iter().all(|stop| *stop == stops[0]) {
            return refuse("the range is empty, and its ends must differ");
        }
        if *log && stops.iter().any(|stop| stop * stops[0] <= 0.0) {
            return refuse("the ends of a log range must have the same sign and not be 0");
        }
        Ok(Self { key, stops, suffix, log: *log, snapshots: Vec::new() })
    }

    /// What its values are called.
    pub fn name(&self) -> &'static str {
        if self.snapshots.is_empty() { self.key.name() } else { SNAPSHOT_TIME }
    }

    /// The place in its list of the snapshot at `share` of the way. Each has an equal part of the movie.
    fn snapshot(&self, share: f64) -> Option<usize> {
        let last = self.snapshots.len().checked_sub(1)?;
        Some(((share * self.snapshots.len() as f64 + ON_STOP) as usize).min(last))
    }

    /// The value at `share` of the way.
    pub fn value(&self, share: f64) -> f64 {
        if let Some(place) = self.snapshot(share) {
            return self.stops[place];
        }
        let place = share * (self.stops.len() - 1) as f64;
        let value = if (place - place.round()).abs() < ON_STOP {
            self.stops[place.round() as usize]
        } else {
            let from = self.stops[place as usize];
            let to = self.stops[place as usize + 1];
            if self.log { from * (to / from).powf(place.fract()) } else { from + (to - from) * place.fract() }
        };
        if self.key.is_continuous() { value } else { value.round() }
    }

    /// The same, as [`Scene::set`] takes it.
    pub fn text(&self, share: f64) -> String {
        match self.snapshot(share) {
            Some(place) => self.snapshots[place].display().to_string(),
            None => format!("{}{}", short(self.value(share)), self.suffix),
        }
    }
}
