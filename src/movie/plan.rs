//! What changes from frame to frame.

use std::f64::consts::SQRT_2;
use std::str::FromStr;

use crate::scene::{CameraKind, Key, Scene, Varied, read_alike};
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

/// The path of the rain observer, on which ṙ = −√(2/r), ṫ = 1 and φ̇ = 2J/r³.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fall {
    from: f64,
    to: f64,
}

impl Fall {
    /// The keys that the path sets or depends on.
    pub const KEYS: [&str; 5] =
        ["spacetime.spin", "camera.radius", "camera.inclination", "camera.azimuth", "camera.time"];

    pub fn new(scene: &Scene, to: f64) -> Result<Self> {
        let (kind, from) = (scene.spacetime.kind, scene.camera.radius);
        if !kind.traits().interior {
            return Err(Error::input(format!(
                "a fall needs coordinates that cross the horizon, and those of {kind} do not; use the spacetime pglt, \
                 or vary camera.radius outside the horizon"
            )));
        }
        if scene.camera.kind != CameraKind::Rain {
            return Err(Error::input(format!("camera.kind is {}; the camera of a fall is rain", scene.camera.kind)));
        }
        if !(to > 0.0 && to < from) {
            return Err(Error::input(format!(
                "the fall ends at r = {to}; that must be above 0 and below its start, camera.radius = {from}"
            )));
        }
        Ok(Self { from, to })
    }

    /// The proper time since the start, at `share` of the fall.
    pub fn time(&self, share: f64) -> f64 {
        share * SQRT_2 / 3.0 * (self.from.powf(1.5) - self.to.powf(1.5))
    }

    /// Moves the camera from the start to `share` of the way in proper time.
    pub fn advance(&self, scene: &mut Scene, share: f64) {
        let start = self.from.powf(1.5);
        let power = start * (1.0 - share) + self.to.powf(1.5) * share;
        scene.camera.radius = power.powf(2.0 / 3.0).clamp(self.to, self.from);
        scene.camera.time += self.time(share);
        scene.camera.azimuth += (2.0 * SQRT_2 / 3.0 * scene.spacetime.spin * (1.0 / power - 1.0 / start)).to_degrees();
    }
}
