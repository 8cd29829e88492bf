//! Keys that change from frame to frame.

use std::str::FromStr;

use crate::scene::{Key, Scene, Varied, read_alike};
use crate::unit::short;
use crate::{Error, Result};

/// A numeric scene key that runs from one value to another.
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
}

impl Track {
    pub fn new(variation: &Variation) -> Result<Self> {
        let Variation { from, via, to, log, .. } = variation;
        let key = Scene::key(&variation.key)?;
        let texts: Vec<&str> = [from].into_iter().chain(via).chain([to]).map(String::as_str).collect();
        let (stops, suffix) = read_alike(key, &texts)?;
        let refuse = |need: &str| Err(Error::input(format!("{} runs from {from} to {to}; {need}", key.name())));
        if stops.iter().all(|stop| *stop == stops[0]) {
            return refuse("the range is empty, and its ends must differ");
        }
        if *log && stops.iter().any(|stop| stop * stops[0] <= 0.0) {
            return refuse("the ends of a log range must have the same sign and not be 0");
        }
        Ok(Self { key, stops, suffix, log: *log })
    }

    /// The value at `share` of the way.
    pub fn value(&self, share: f64) -> f64 {
        /// A frame this close to a stop, in legs, is meant to lie on it, and is kept from missing it by round-off.
        const ON_STOP: f64 = 1e-9;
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
        format!("{}{}", short(self.value(share)), self.suffix)
    }
}
