//! The numbers that a fit knows by name, and their usual priors. `docs/fitting.md` gives the reason for each prior.

use super::misfit::Misfit;
use super::prior::Prior;
use crate::Scene;

/// All that one day's likelihood depends on.
#[derive(Clone)]
pub(super) struct Trial {
    pub scene: Scene,
    pub misfit: Misfit,
}

/// How a parameter is found in a [`Trial`].
#[derive(Clone, Copy, Debug)]
pub(super) enum Access {
    /// Directly, given its name.
    Number(for<'a> fn(&'a mut Trial, &str) -> &'a mut f64),
    /// Through the scene's keys, which reaches any of them but takes longer.
    Key,
    /// As one of the [`field_angles`].
    FieldAngle(usize),
}

/// A number that a fit can vary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    /// The scene key, whose last part is the parameter's name. One that is no key of a scene has no section.
    pub key: &'static str,
    /// Its symbol and unit, for the axis of a plot.
    pub label: &'static str,
    /// The change that leaves the scene as it was, in degrees, if the parameter is an angle that comes round.
    pub period: Option<f64>,
    /// Its usual bounds in a plain fit that starts from a scene. They are NaN if it has none.
    pub bounds: fn(&Scene) -> [f64; 2],
    /// Its usual prior in a plain fit.
    pub prior: Prior,
    pub access: Access,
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
            bounds: $bounds,
            access: Access::Number(|trial, _| &mut trial.scene.$section.$field),
            ..Kind::ANY_KEY
        }
    };
}

/// How far the inclination may move from the scene's in a plain fit, in degrees, unless it is given bounds.
const TILT: f64 = 30.0;
/// In any other fit it may be this far from the pole. Nearer the equator, thin gas is too foreshortened for the rays.
const FROM_POLE: f64 = 75.0;
/// The usual bounds of θg as multiples of the scene's. They hold both of the rival masses of M87*, which differ by a
/// factor of nearly two.
const THETA_G_FACTORS: [f64; 2] = [0.5, 2.0];
/// Those of the flux. The EHT's short baselines leave the compact flux uncertain by a factor of two, and this is twice that.
const FLUX_FACTORS: [f64; 2] = [0.25, 4.0];
/// The extended flux may be up to this multiple of the compact flux. In M87 the two are about equal.
const MOST_EXTENDED: f64 = 3.0;
/// The misfit's size over the flux runs from below the EHT's thermal noise to more than a ring's whole signal at 4 Gλ.
const MISFIT_FACTORS: [f64; 2] = [0.001, 0.5];

fn flux_of(scene: &Scene) -> f64 {
    scene.units.flux.unwrap_or(1.0)
}

/// The key that says how much plasma there is, if the scene's source is one whose flux follows from that.
pub(super) fn amount_key(scene: &Scene) -> Option<&'static str> {
    let mut asking = scene.clone();
    asking.units.flux = Some(1.0);
    asking.flux_key()
}

/// The scene with no flux for a plasma to reach, as it is during a fit.
pub(super) fn with_amount_held(scene: &Scene) -> Scene {
    let mut held = scene.clone();
    held.units.flux = held.units.flux.filter(|_| scene.flux_key().is_none());
    held
}

/// The parameters that have short names, in the order in which they are reported.
pub(super) static KINDS: &[Kind] = &[
    Kind {
        key: "units.theta_g",
        label: "θg (µas)",
        bounds: |scene| THETA_G_FACTORS.map(|factor| factor * scene.theta_g().unwrap_or(1.0)),
        access: Access::Number(|trial, _| trial.scene.units.theta_g.get_or_insert_default()),
        ..Kind::ANY_KEY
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
    kind!(rings.mu, "μ (GM/c²)", |_| [2.0, 6.0]),
    kind!(rings.sigma, "σ (GM/c²)", |_| [0.5, 3.0]),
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
    kind!(magnetic.fraction, "polarised fraction", |_| [0.0, 1.0]),
    // A field and its opposite give the same light, so half of all directions are enough.
    Kind {
        key: "field_elevation",
        label: "field elevation (°)",
        period: Some(180.0),
        bounds: |_| [-90.0, 90.0],
        access: Access::FieldAngle(0),
        ..Kind::ANY_KEY
    },
    Kind {
        key: "field_azimuth",
        label: "field azimuth (°)",
        bounds: |_| [0.0, 180.0],
        access: Access::FieldAngle(1),
        ..Kind::ANY_KEY
    },
    Kind {
        key: "units.flux",
        label: "flux (Jy)",
        bounds: |scene| FLUX_FACTORS.map(|factor| factor * flux_of(scene)),
        prior: Prior::Logarithmic,
        access: Access::Number(|trial, _| trial.scene.units.flux.get_or_insert(1.0)),
        ..Kind::ANY_KEY
    },
    kind!(units.extended_flux, "extended (Jy)", |scene| [0.0, MOST_EXTENDED * flux_of(scene)]),
    Kind {
        key: "misfit",
        label: "misfit (Jy)",
        access: Access::Number(|trial, _| &mut trial.misfit.size),
        ..Kind::MISFIT
    },
    Kind {
        key: "static_misfit",
        label: "static misfit (Jy)",
        access: Access::Number(|trial, _| &mut trial.misfit.static_size),
        ..Kind::MISFIT
    },
    Kind {
        key: "polarised_misfit",
        label: "polarised misfit (Jy)",
        access: Access::Number(|trial, _| &mut trial.misfit.polarised_size),
        ..Kind::MISFIT
    },
    // The EHT's baselines can show a knee only between these lengths.
    Kind {
        key: "misfit_knee",
        label: "knee (Gλ)",
        bounds: |_| [1.0, 8.0],
        access: Access::Number(|trial, _| &mut trial.misfit.knee),
        ..Kind::MISFIT
    },
    // Points have a slope of 0, a thin ring 1 and a sharp edge 3, and smooth structure has more.
    Kind {
        key: "misfit_slope",
        label: "slope",
        bounds: |_| [0.0, 6.0],
        access: Access::Number(|trial, _| &mut trial.misfit.slope),
        ..Kind::ANY_KEY
    },
    // Light on the shadow's edge has a spread of about 4 θg, and θg may be half or twice the scene's.
    Kind {
        key: "misfit_radius",
        label: "misfit radius",
        bounds: |_| [2.0, 8.0],
        access: Access::Number(|trial, _| &mut trial.misfit.radius),
        ..Kind::MISFIT
    },
    Kind {
        key: "outer_misfit_share",
        label: "outer share",
        bounds: |_| [0.0, 1.0],
        access: Access::Number(|trial, _| &mut trial.misfit.outer_share),
        ..Kind::ANY_KEY
    },
];

impl Kind {
    /// What is known of a key that is not among the [`KINDS`].
    pub const ANY_KEY: Self =
        Self { key: "", label: "", period: None, bounds: |_| [f64::NAN; 2], prior: Prior::Flat, access: Access::Key };

    const MISFIT: Self = Self {
        bounds: |scene| MISFIT_FACTORS.map(|factor| factor * flux_of(scene)),
        prior: Prior::Logarithmic,
        ..Self::ANY_KEY
    };

    /// The last part of its key.
    pub fn word(&self) -> &'static str {
        self.key.rsplit('.').next().unwrap_or(self.key)
    }

    /// Whether it is one of the numbers of the [`Misfit`].
    pub fn is_of_misfit(&self) -> bool {
        !self.key.contains('.') && self.key.contains("misfit")
    }

    /// Its usual prior and bounds, if it is the [amount](amount_key) of the scene's plasma.
    pub fn amount_prior(&self, scene: &Scene) -> Option<(Prior, [f64; 2])> {
        /// A thin plasma's flux goes at least as the square of its amount, which leaves room for its temperature too.
        const FACTORS: [f64; 2] = [0.03, 30.0];
        let amount = scene.number(amount_key(scene).filter(|key| *key == self.key)?).ok()?;
        Some((Prior::Logarithmic, FACTORS.map(|factor| factor * amount)))
    }

    /// Its usual prior and bounds in a fit that is not plain, where they are not those of a plain one.
    pub fn wider_prior(&self, scene: &Scene) -> Option<(Prior, [f64; 2])> {
        Some(match self.key {
            "units.theta_g" => (Prior::Logarithmic, (self.bounds)(scene)),
            "camera.inclination" => match scene.camera.inclination {
                own @ 90.0.. => (Prior::Isotropic, [own.min(180.0 - FROM_POLE), 180.0]),
                own => (Prior::Isotropic, [0.0, own.max(FROM_POLE)]),
            },
            // Kerr's innermost stable orbit runs over this range with its spin.
            "rings.mu" => (Prior::Flat, [1.0, 9.0]),
            // These run from a tenth of the EHT's beam to a ring with no hole.
            "rings.sigma" => (Prior::Logarithmic, [0.5, 4.0]),
            // At either end, nearly all of the light lies on one side of μ.
            "rings.gamma" => (Prior::Flat, [-2.0, 2.0]),
            _ => return None,
        })
    }
}

/// The magnetic field's elevation above the equator and its azimuth from outwards towards +φ, in degrees. Of the field
/// and its opposite, they are those of the one whose azimuth is from 0 to 180.
pub(super) fn field_angles(scene: &Scene) -> [f64; 2] {
    let field = &scene.magnetic;
    let sign = if field.toroidal.is_sign_negative() { -1.0 } else { 1.0 };
    let [radial, toroidal, vertical] = [field.radial, field.toroidal, field.vertical].map(|part| sign * part);
    [vertical.atan2(radial.hypot(toroidal)), toroidal.atan2(radial)].map(f64::to_degrees)
}

/// Gives the scene a field of length 1 with these [`field_angles`].
pub(super) fn set_field_angles(scene: &mut Scene, angles: [f64; 2]) {
    let [(vertical, level), (sin, cos)] = angles.map(|angle| angle.to_radians().sin_cos());
    scene.magnetic.radial = level * cos;
    scene.magnetic.toroidal = level * sin;
    scene.magnetic.vertical = vertical;
}
