//! What changes from frame to frame.

use std::f64::consts::SQRT_2;
use std::str::FromStr;

use crate::scene::{CameraKind, Key, Length, Scene, short, split_unit};
use crate::{Error, Result};

/// A numeric scene key that runs from one value to another. It reads from `KEY=FROM:TO` or `KEY=FROM:TO:log`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variation {
    /// The key, such as `spacetime.spin`, or its last word if no other key ends in that.
    pub key: String,
    /// Its first value, as [`Scene::set`] takes it.
    pub from: String,
    /// Its last value.
    pub to: String,
    /// Whether the steps are equal ratios, not equal differences.
    pub log: bool,
}

impl Variation {
    /// `key` in equal steps.
    pub fn new(key: &str, from: impl ToString, to: impl ToString) -> Self {
        Self { key: key.into(), from: from.to_string(), to: to.to_string(), log: false }
    }
}

impl FromStr for Variation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (key, range) = text.split_once('=').unwrap_or((text, ""));
        match range.split(':').map(str::trim).collect::<Vec<_>>()[..] {
            [from, to] => Ok(Self::new(Scene::key(key)?.name(), from, to)),
            [from, to, scale] if scale.eq_ignore_ascii_case("log") => {
                Ok(Self { log: true, ..Self::new(Scene::key(key)?.name(), from, to) })
            }
            _ => Err(Error::input(format!("`{text}` must be KEY=FROM:TO or KEY=FROM:TO:log, as in spin=0:3"))),
        }
    }
}

/// A [`Variation`] that has been read for one scene.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub key: &'static Key,
    ends: [f64; 2],
    /// The unit of the ends, if it is not the key's own.
    pub suffix: &'static str,
    log: bool,
}

impl Track {
    pub fn new(variation: &Variation, scene: &Scene) -> Result<Self> {
        let key = Scene::key(&variation.key)?;
        let name = key.name();
        // The scene reads each end, so that units mean here what they do everywhere.
        let read = |text: &str| {
            let mut scene = scene.clone();
            scene.set(name, text)?;
            let stored = scene.get(name)?.unwrap_or_default();
            match stored.parse::<Length>().ok().filter(|end| end.value().is_finite() && name != "target.name") {
                Some(Length::Bare(value)) => Ok((value, "")),
                Some(Length::GravitationalRadii(value)) => Ok((value, "M")),
                Some(Length::Microarcseconds(value)) => Ok((value, "uas")),
                Some(Length::Degrees(value)) => Ok((value, "deg")),
                None => {
                    Err(Error::input(format!("{name} cannot vary from or to `{text}`: that is not one finite number")))
                }
            }
        };
        // A unit on the end alone, as in 100:200uas, serves the start too.
        let from = match [&variation.from, &variation.to].map(|end| split_unit(end).map(|(_, unit)| unit)) {
            [Some(none), Some(unit)] if none.is_empty() => format!("{}{unit}", variation.from),
            _ => variation.from.clone(),
        };
        let ((from, suffix), (to, other_suffix)) = (read(&from)?, read(&variation.to)?);
        let refuse =
            |need: &str| Err(Error::input(format!("{name} runs from {} to {}; {need}", variation.from, variation.to)));
        if suffix != other_suffix {
            return refuse("give both ends in the same kind of unit");
        }
        if from == to {
            return refuse("the range is empty, and its ends must differ");
        }
        if variation.log && from * to <= 0.0 {
            return refuse("the ends of a log range must have the same sign and not be 0");
        }
        Ok(Self { key, ends: [from, to], suffix, log: variation.log })
    }

    /// The value at `share` of the way.
    pub fn value(&self, share: f64) -> f64 {
        let [from, to] = self.ends;
        let value = match share {
            1.0 => to,
            _ if self.log => from * (to / from).powf(share),
            _ => from + (to - from) * share,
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
