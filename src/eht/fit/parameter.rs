//! What a fit can vary, and under which prior.

use std::str::FromStr;

use super::kind::{Access, KINDS, Kind, Trial, field_angles, set_field_angles};
use super::prior::Prior;
use crate::error::choices;
use crate::scene::Key;
use crate::{Error, Result, Scene};

/// A Gaussian prior is cut off this many σ from its centre, which leaves out less than a millionth of it.
const GAUSSIAN_REACH: f64 = 5.0;
/// The sections of a scene that hold the spacetime and the direction from which it is seen.
const LASTING_SECTIONS: [&str; 3] = ["spacetime.", "metric.", "parameters."];
/// The other keys that are the same on every day.
const LASTING_KEYS: [&str; 5] =
    ["camera.inclination", "camera.position_angle", "units.theta_g", "units.mass", "units.distance"];

/// A parameter to vary.
///
/// | as text | its prior |
/// |---|---|
/// | `spin` | the usual one |
/// | `spin=-2:2` | flat |
/// | `flux=log:0.1:2` | logarithmic |
/// | `inclination=isotropic:90:180` | flat in the cosine |
/// | `inclination=163+-2` | Gaussian |
/// | `spin=0.9+-0.1:0:0.99` | Gaussian, between bounds |
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    kind: Kind,
    /// The prior and the bounds that take the place of the usual ones.
    given: Option<(Prior, [f64; 2])>,
}

impl Parameter {
    /// The parameter with one of the [`names`](Self::names), or any scene key that takes a range of numbers, with its
    /// usual prior. Of the other keys, only angles, a plasma's density and the parameters of the catalogue's formulas have a usual one.
    pub fn new(name: &str) -> Result<Self> {
        let key = Scene::key(name);
        let wanted =
            key.as_ref().map_or_else(|_| name.trim().to_lowercase().replace('-', "_"), |key| key.name().into());
        let kind = match (KINDS.iter().find(|kind| kind.word() == wanted || kind.key == wanted), key) {
            (Some(kind), _) => *kind,
            (None, Ok(key)) => Self::kind_of(key)?,
            (None, Err(error)) if name.contains('.') => return Err(error),
            (None, Err(_)) => {
                let choices = choices(&wanted, Self::names());
                return Err(Error::input(format!(
                    "`{name}` cannot be fitted; {choices}. Any other key needs its section"
                )));
            }
        };
        Ok(Self { kind, given: None })
    }

    fn kind_of(key: &'static Key) -> Result<Kind> {
        let name = key.name();
        let kind = Kind { key: name, label: name, ..Kind::ANY_KEY };
        match (key.parameter(), key.range()) {
            (Some(label), _) => {
                let access = Access::Number(|trial, name| trial.scene.parameters.entry(name.into()).or_default());
                Ok(Kind { label, access, ..kind })
            }
            (None, Some([_, f64::MAX])) if key.unit().is_some_and(|unit| unit == "degrees") => {
                Ok(Kind { period: Some(360.0), bounds: |_| [0.0, 360.0], ..kind })
            }
            (None, Some(_)) => Ok(kind),
            (None, None) => Err(Error::input(format!(
                "{name} cannot be fitted, since it is not a plain number that varies smoothly; sweep it with --data"
            ))),
        }
    }

    /// The short names. Any other parameter goes by its scene key.
    pub fn names() -> impl Iterator<Item = &'static str> {
        KINDS.iter().map(Kind::word)
    }

    /// The parameter with a flat prior between `min` and `max`.
    pub fn between(self, min: f64, max: f64) -> Result<Self> {
        self.with_prior(Prior::Flat, min, max)
    }

    /// The parameter with a Gaussian prior, which is cut off at 5σ or where its key's range ends.
    pub fn near(self, mean: f64, sigma: f64) -> Result<Self> {
        let [least, greatest] = self.range();
        let reach = (GAUSSIAN_REACH * sigma).min(self.kind.period.map_or(f64::MAX, |period| period / 2.0));
        if !(least..=greatest).contains(&mean) {
            let valid = self.scene_key().map_or_default(|key| key.valid_values());
            return Err(Error::input(format!("the prior of {} is centred on {mean}; it must be {valid}", self.name())));
        }
        self.with_prior(Prior::Gaussian { mean, sigma }, (mean - reach).max(least), (mean + reach).min(greatest))
    }

    /// The parameter with `prior` between `min` and `max`.
    pub fn with_prior(self, prior: Prior, min: f64, max: f64) -> Result<Self> {
        let name = self.name();
        let fault = match prior {
            Prior::Gaussian { sigma, .. } if !(sigma > 0.0 && sigma.is_finite()) => {
                format!("the prior of {name} has a width of {sigma}; it must be above 0, or else use --fix")
            }
            _ if !(min < max && (max - min).is_finite()) => {
                format!("the bounds of {name} are {min}:{max}; they must be finite, the lower first")
            }
            Prior::Gaussian { mean, .. } if !(min..=max).contains(&mean) => {
                format!("the prior of {name} is centred on {mean}; it must be within its bounds, {min}:{max}")
            }
            Prior::Logarithmic if min <= 0.0 => {
                format!("the bounds of {name} are {min}:{max}; those of a logarithmic prior must be above 0")
            }
            Prior::Logarithmic if self.kind.period.is_some() => {
                format!("{name} is an angle that comes round, so its prior cannot be logarithmic")
            }
            Prior::Isotropic if self.kind.key != "camera.inclination" => {
                format!("only the inclination can have an isotropic prior, and not {name}")
            }
            _ => return Ok(Self { given: Some((prior, [min, max])), ..self }),
        };
        Err(Error::input(fault))
    }

    /// Its short name, or its key if it has none or another could be taken for it.
    pub fn name(&self) -> &'static str {
        let is_namesake = self.is_of_formula() && Self::names().any(|name| name == self.kind.word());
        if is_namesake || matches!(self.kind.access, Access::Key) { self.kind.key } else { self.kind.word() }
    }

    /// Its scene key, if it has one that changes the scene's image. The extended flux does not, and gives `None`.
    pub fn key(&self) -> Option<&'static str> {
        Some(self.kind().key).filter(|&key| key.contains('.') && key != "units.extended_flux")
    }

    /// Its bounds in a plain fit that starts from `scene`.
    pub fn bounds(&self, scene: &Scene) -> [f64; 2] {
        self.prior_in(scene, true).1
    }

    /// Its prior and its bounds in a fit that starts from `scene`, and that may be [plain](super::Options::is_plain).
    pub(super) fn prior_in(&self, scene: &Scene, is_plain: bool) -> (Prior, [f64; 2]) {
        let catalogued = scene.usual_range(self.kind.word()).filter(|_| self.is_of_formula());
        let wider = self.kind.wider_prior(scene).filter(|_| !is_plain).or_else(|| self.kind.amount_prior(scene));
        self.given
            .or(wider)
            .unwrap_or_else(|| (self.kind.prior, catalogued.unwrap_or_else(|| (self.kind.bounds)(scene))))
    }

    pub(super) fn kind(&self) -> &Kind {
        &self.kind
    }

    /// The key that it is. The field's angles and the misfit's numbers have none.
    pub(super) fn scene_key(&self) -> Option<&'static Key> {
        Some(self.kind.key).filter(|key| key.contains('.')).and_then(|key| Scene::key(key).ok())
    }

    fn range(&self) -> [f64; 2] {
        self.scene_key().and_then(Key::range).unwrap_or([f64::MIN, f64::MAX])
    }

    pub(super) fn is_of_formula(&self) -> bool {
        self.kind.key.starts_with("parameters.")
    }

    /// Whether it is the same on every day, as the spacetime is and the gas is not.
    pub(super) fn lasts(&self) -> bool {
        let key = self.kind.key;
        LASTING_KEYS.contains(&key) || LASTING_SECTIONS.iter().any(|section| key.starts_with(section))
    }

    /// What puts parameters in the order in which they are reported.
    pub(super) fn rank(&self) -> (usize, &'static str) {
        (KINDS.iter().position(|kind| kind.key == self.kind.key).unwrap_or(KINDS.len()), self.kind.key)
    }

    /// Its value in `trial`, unless its key is unset there.
    pub(super) fn value_in(&self, trial: &Trial) -> Option<f64> {
        match self.kind.access {
            Access::Number(find) => Some(*find(&mut trial.clone(), self.kind.word())),
            Access::Key => trial.scene.number(self.kind.key).ok(),
            Access::FieldAngle(which) => Some(field_angles(&trial.scene)[which]),
        }
    }

    /// Reads one of its values, which may have a unit, as in `20deg`.
    pub(super) fn read(&self, text: &str) -> Option<f64> {
        let Some(key) = self.scene_key() else {
            let unit = if self.kind.is_of_misfit() { crate::Unit::None } else { crate::Unit::Degrees };
            return unit.read(text).ok();
        };
        // A scene knows which units each key takes, so one reads the number.
        let mut scene = Scene::default();
        scene.set(key.name(), text).and_then(|()| scene.number(key.name())).ok()
    }
}

impl Trial {
    /// Gives some parameters their values. The scene may then be invalid.
    pub fn set<'a>(&mut self, values: impl Iterator<Item = (&'a Parameter, f64)> + Clone) -> Result<()> {
        // Keys that are set together keep θg, the mass and the distance consistent, so one by key takes all that way.
        let is_by_key = values.clone().any(|(parameter, _)| matches!(parameter.kind.access, Access::Key));
        let goes_by_key = |parameter: &Parameter| is_by_key && parameter.kind.key.contains('.');
        if is_by_key {
            let keyed = values.clone().filter(|(parameter, _)| goes_by_key(parameter));
            self.scene.set_all(keyed.map(|(parameter, value)| (parameter.kind.key, value.to_string())))?;
        }
        let mut angles = None;
        for (parameter, value) in values.filter(|(parameter, _)| !goes_by_key(parameter)) {
            match parameter.kind.access {
                Access::Number(find) => *find(self, parameter.kind.word()) = value,
                Access::FieldAngle(which) => angles.get_or_insert_with(|| field_angles(&self.scene))[which] = value,
                Access::Key => {}
            }
        }
        angles.into_iter().for_each(|angles| set_field_angles(&mut self.scene, angles));
        Ok(())
    }
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, prior)) = text.split_once('=') else { return Self::new(text) };
        let parameter = Self::new(name)?;
        let unreadable = || {
            Error::input(format!(
                "the prior of {name} is `{prior}`; it must be MIN:MAX, log:MIN:MAX or MEAN+-SIGMA, as in spin=-2:2"
            ))
        };
        let number = |text: &str| parameter.read(text).ok_or_else(unreadable);
        let gaussian = |text: &str| {
            let (mean, sigma) = text.split_once("+-").or(text.split_once('±')).ok_or_else(unreadable)?;
            Ok::<_, Error>((number(mean)?, number(sigma)?))
        };
        match prior.split(':').map(str::trim).collect::<Vec<_>>()[..] {
            [text] => gaussian(text).and_then(|(mean, sigma)| parameter.near(mean, sigma)),
            [min, max] => parameter.between(number(min)?, number(max)?),
            ["log", min, max] => parameter.with_prior(Prior::Logarithmic, number(min)?, number(max)?),
            ["isotropic", min, max] => parameter.with_prior(Prior::Isotropic, number(min)?, number(max)?),
            [text, min, max] => {
                let (mean, sigma) = gaussian(text)?;
                parameter.with_prior(Prior::Gaussian { mean, sigma }, number(min)?, number(max)?)
            }
            _ => Err(unreadable()),
        }
    }
}
