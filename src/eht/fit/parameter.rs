//! What a fit can vary, and between which bounds.

use std::str::FromStr;

use crate::error::choices;
use crate::{Error, Result, Scene};

/// A number that a fit can vary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    /// The scene key, whose last part is the parameter's name.
    pub key: &'static str,
    /// Its symbol and unit, for the axis of a plot.
    pub label: &'static str,
    /// The change that leaves the scene as it was, in degrees, if the parameter is an angle that comes round.
    pub period: Option<f64>,
    /// Its usual bounds in a fit that starts from a scene.
    pub bounds: fn(&Scene) -> [f64; 2],
    /// Finds it in a scene, given its name.
    value: for<'a> fn(&'a mut Scene, &str) -> &'a mut f64,
}

/// The [`Kind`] of a scene's field, from its label and either its period or its usual bounds.
macro_rules! kind {
    ($section:ident.$field:ident, $label:literal, period $period:literal) => {
        Kind { period: Some($period), ..kind!($section.$field, $label, |_| [0.0, $period]) }
    };
    ($section:ident.$field:ident, $label:literal, $bounds:expr) => {
        Kind {
            key: concat!(stringify!($section), ".", stringify!($field)),
            label: $label,
            period: None,
            bounds: $bounds,
            value: |scene, _| &mut scene.$section.$field,
        }
    };
}

/// How far the inclination may move from the scene's, in degrees, unless it is given bounds.
const TILT: f64 = 30.0;
/// The usual bounds of θg as multiples of the scene's. They hold both of the rival masses of M87*, which differ by a
/// factor of nearly two.
const THETA_G_FACTORS: [f64; 2] = [0.5, 2.0];
/// The extended flux may be up to this multiple of the compact flux. In M87 the two are about equal.
const MOST_EXTENDED: f64 = 3.0;

/// Everything that can be fitted besides the parameters of formulas, in the order in which it is reported.
static KINDS: &[Kind] = &[
    Kind {
        key: "units.theta_g",
        label: "θg (µas)",
        period: None,
        bounds: |scene| THETA_G_FACTORS.map(|factor| factor * scene.theta_g().unwrap_or(1.0)),
        value: |scene, _| scene.units.theta_g.get_or_insert_default(),
    },
    // The spins are those that a Kerr black hole can have too, so that the spacetimes are fitted alike.
    kind!(spacetime.spin, "spin", |_| [-0.99, 0.99]),
    // A jet or orbiting flares give the axis roughly. The far side of the equator is left out because it holds the
    // same images again, with the spin and the gas reversed.
    kind!(camera.inclination, "inclination (°)", |scene| match scene.camera.inclination {
        own @ 90.0.. => [(own - TILT).max(90.0), (own + TILT).min(180.0)],
        own => [(own - TILT).max(0.0), (own + TILT).min(90.0)],
    }),
    kind!(camera.position_angle, "position angle (°)", period 360.0),
    // Simulated flows shine between the horizon and the innermost stable orbit of a hole with no spin. The data fix
    // only the ring's size on the sky, so it is this bound that gives θg.
    kind!(rings.mu, "μ", |_| [2.0, 6.0]),
    kind!(rings.sigma, "σ", |_| [0.5, 3.0]),
    kind!(rings.gamma, "γ", |_| [-1.0, 1.0]),
    kind!(rings.spectral_index, "spectral index", |_| [-1.0, 3.0]),
    kind!(rings.higher_order_weight, "sub-ring weight", |_| [0.0, 2.0]),
    kind!(gas.speed, "speed (c)", |_| [0.0, 0.9]),
    kind!(gas.direction, "direction (°)", period 360.0),
    kind!(rings.mode1_amplitude, "a₁", |_| [0.0, 2.0]),
    kind!(rings.mode1_phase, "φ₁ (°)", period 360.0),
    kind!(rings.mode2_amplitude, "a₂", |_| [0.0, 2.0]),
    kind!(rings.mode2_phase, "φ₂ (°)", period 180.0),
    kind!(rings.mode3_amplitude, "a₃", |_| [0.0, 2.0]),
    kind!(rings.mode3_phase, "φ₃ (°)", period 120.0),
    kind!(rings.mode4_amplitude, "a₄", |_| [0.0, 2.0]),
    kind!(rings.mode4_phase, "φ₄ (°)", period 90.0),
    kind!(units.extended_flux, "extended (Jy)", |scene| [0.0, MOST_EXTENDED * scene.units.flux.unwrap_or(1.0)]),
];

impl Kind {
    fn name(&self) -> &'static str {
        self.key.rsplit('.').next().unwrap_or(self.key)
    }
}

/// A parameter to vary. As text it is `spin`, or with bounds `spin=-2:2`.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    kind: Kind,
    /// The bounds that the user gave in place of the usual ones.
    bounds: Option<[f64; 2]>,
}

impl Parameter {
    /// The parameter with one of the [`names`](Self::names), or with that scene key, and its usual bounds. A formula's
    /// parameter is named by its key, as `parameters.q`, and has usual bounds only if it is the catalogue's.
    pub fn new(name: &str) -> Result<Self> {
        if let Some((key, label)) = Scene::key(name).ok().and_then(|key| Some((key.name(), key.parameter()?))) {
            let kind = Kind {
                key,
                label,
                period: None,
                bounds: |_| [f64::NAN; 2],
                value: |scene, name| scene.parameters.entry(name.into()).or_default(),
            };
            return Ok(Self { kind, bounds: None });
        }
        let wanted = name.trim().to_lowercase().replace('-', "_");
        let kind = KINDS.iter().find(|kind| kind.name() == wanted || kind.key == wanted);
        let unknown = || Error::input(format!("`{name}` cannot be fitted; {}", choices(&wanted, Self::names())));
        Ok(Self { kind: *kind.ok_or_else(unknown)?, bounds: None })
    }

    /// The names of all that can be fitted.
    pub fn names() -> impl Iterator<Item = &'static str> {
        KINDS.iter().map(Kind::name)
    }

    /// The parameter held between `min` and `max`.
    pub fn between(self, min: f64, max: f64) -> Result<Self> {
        if min < max && (max - min).is_finite() {
            return Ok(Self { bounds: Some([min, max]), ..self });
        }
        Err(Error::input(format!(
            "the bounds of {} are {min}:{max}; they must be finite, the lower first",
            self.name()
        )))
    }

    /// Its short name. That of a formula's parameter is its key, if another could be taken for it.
    pub fn name(&self) -> &'static str {
        let is_namesake = self.is_of_formula() && Self::names().any(|name| name == self.kind.name());
        if is_namesake { self.kind.key } else { self.kind.name() }
    }

    /// Its scene key, if it changes the scene's image. The extended flux does not, and gives `None`.
    pub fn key(&self) -> Option<&'static str> {
        Some(self.kind().key).filter(|&key| key != "units.extended_flux")
    }

    /// Its bounds in a fit that starts from `scene`.
    pub fn bounds(&self, scene: &Scene) -> [f64; 2] {
        let usual = scene.usual_range(self.kind.name()).filter(|_| self.is_of_formula());
        self.bounds.or(usual).unwrap_or_else(|| (self.kind.bounds)(scene))
    }

    pub(super) fn kind(&self) -> &Kind {
        &self.kind
    }

    fn is_of_formula(&self) -> bool {
        self.kind.key.starts_with("parameters.")
    }

    /// What puts parameters in the order in which they are reported.
    pub(super) fn rank(&self) -> (usize, &'static str) {
        (KINDS.iter().position(|kind| kind.key == self.kind.key).unwrap_or(KINDS.len()), self.kind.key)
    }

    /// The number in `scene` that it varies.
    pub(super) fn value_in<'a>(&self, scene: &'a mut Scene) -> &'a mut f64 {
        (self.kind.value)(scene, self.kind.name())
    }
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, bounds)) = text.split_once('=') else { return Self::new(text) };
        let parameter = Self::new(name)?;
        // A bound may have a unit, as in `20deg`. A scene knows which units each key takes, so one reads the number.
        let key = parameter.kind().key;
        let number = |text: &str| {
            let mut scene = Scene::default();
            scene.set(key, text).and_then(|()| scene.number(key)).ok()
        };
        if let Some((min, max)) = bounds.split_once(':')
            && let Some(min) = number(min)
            && let Some(max) = number(max)
        {
            return parameter.between(min, max);
        }
        Err(Error::input(format!("the bounds of {name} are `{bounds}`; they must be MIN:MAX, as in spin=-2:2")))
    }
}
