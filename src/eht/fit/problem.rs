//! What a fit is asked: the data, the scene to start from, and the free parameters.

use std::ops::RangeInclusive;

use super::axis::Axis;
use super::journal::checksum;
use super::kind::{Access, Trial};
use super::likelihood::Likelihood;
use super::options::Options;
use super::parameter::Parameter;
use super::prepare::{check_free, prepared};
use super::prior::Prior;
use crate::eht::Observation;
use crate::eht::model::{scattering_at, size_on_sky};
use crate::eht::range::within;
use crate::picture::Beam;
use crate::render::fan::{Fan, Spacing};
use crate::scene::{Motion, SourceKind};
use crate::{Error, Result, Scene};

/// The least side of the field, in GM/c². The spokes start up to GM/c² from its centre, and must start well within it.
const NARROWEST_FIELD: f64 = 4.0;
/// The greatest side of the field, in GM/c². The rays on each spoke grow in proportion to it.
const WIDEST_FIELD: f64 = 2000.0;
/// The keys that set the size on the sky.
const SCALES: [&str; 3] = ["units.theta_g", "units.mass", "units.distance"];

/// The data that one scene is set against. Unless each day has its own gas, that is all of them.
pub(super) struct Day {
    /// Its modified Julian date, if each day has its own gas.
    pub mjd: Option<f64>,
    pub likelihood: Likelihood,
    /// The (u, v) of each visibility, in wavelengths.
    pub baselines: Vec<[f64; 2]>,
    /// The scattering on each of those baselines.
    pub scattering: Vec<Option<Beam>>,
}

/// What stays the same throughout a fit.
pub(super) struct Problem {
    pub days: Vec<Day>,
    /// Those that all days share, and then each day's own.
    pub axes: Vec<Axis>,
    pub is_plain: bool,
    /// What gives everything that is not free.
    pub start: Trial,
    /// Half the field's width and height, in µas.
    half_field: [f64; 2],
    /// The least and greatest θg, which are equal unless it varies.
    theta_g_bounds: [f64; 2],
}

impl Problem {
    pub fn new(scene: &Scene, observation: &Observation, options: &Options) -> Result<Self> {
        options.validate()?;
        check_free(&in_order(options), scene, options)?;
        let problem = Self::of_data(prepared(scene, observation, options)?, observation, options)?;
        problem.check_counts().map(|()| problem)
    }

    /// The problem of a `scene` that is prepared, however few the data are.
    pub fn of_data(scene: Scene, observation: &Observation, options: &Options) -> Result<Self> {
        let scattering = scene.scattering()?;
        let day = |mjd: Option<f64>| {
            let own = mjd.map_or_else(|| observation.clone(), |mjd| observation.on_day(mjd));
            Day {
                mjd,
                baselines: own.baselines(),
                scattering: own.frequencies().into_iter().map(|hertz| scattering_at(scattering, hertz)).collect(),
                likelihood: Likelihood::new(own, options, &scene),
            }
        };
        let dates = if options.per_day { observation.days().into_iter().map(Some).collect() } else { vec![None] };
        let all = in_order(options).into_iter().map(|parameter| Axis::new(parameter, &scene, options.is_plain()));
        let (mut axes, own): (Vec<_>, Vec<_>) = all.partition(|axis| !options.per_day || axis.parameter.lasts());
        if options.per_day && own.is_empty() {
            return Err(Error::input("--per-day gives each day its own gas, but nothing of the gas is free"));
        }
        axes.extend(
            (0..dates.len()).flat_map(|day| own.iter().map(move |axis| Axis { day: Some(day), ..axis.clone() })),
        );

        let theta_g = size_on_sky(&scene)?;
        let mut problem = Self {
            days: dates.into_iter().map(day).collect(),
            axes,
            is_plain: options.is_plain(),
            half_field: scene.half_field_on_sky()?,
            theta_g_bounds: [theta_g; 2],
            start: Trial { scene, misfit: options.misfit.unwrap_or_default() },
        };
        problem.check_bounds()?;
        problem.theta_g_bounds = problem.range_of_theta_g()?;
        problem.check_field()?;
        Ok(problem)
    }

    /// Refuses a fit with no parameters, or with more than the data can fix.
    fn check_counts(&self) -> Result<()> {
        let free = self.axes.len();
        let terms = self.term_count();
        if free == 0 {
            return Err(Error::input("no parameter is free, so there is nothing to fit"));
        }
        if terms <= free {
            let kind = if self.is_plain { "closure quantities" } else { "numbers beyond their gains" };
            return Err(Error::input(format!(
                "the data give {terms} {kind}, too few for {free} free parameters; a closure quantity needs three or \
                 four stations in one scan"
            )));
        }
        Ok(())
    }

    /// Refuses a bound that makes the scene invalid. The scenes that the fit tries are only asked whether it
    /// [admits](Self::admits) them.
    fn check_bounds(&self) -> Result<()> {
        for axis in &self.axes {
            for bound in axis.bounds {
                let mut trial = self.start.clone();
                let checked = trial.set([(&axis.parameter, bound)].into_iter()).and_then(|()| {
                    trial.misfit.validate()?;
                    let scene = &trial.scene;
                    if scene.spacetime.validate().is_ok() && !is_traceable(scene) { Ok(()) } else { scene.validate() }
                });
                checked.map_err(|error| {
                    let error = error.within(format_args!("a bound of {}", axis.parameter.name()));
                    match axis.prior {
                        Prior::Gaussian { .. } => {
                            Error::input(format!("{error}. Cut its prior off, as MEAN+-SIGMA:MIN:MAX"))
                        }
                        _ => error,
                    }
                })?;
            }
        }
        Ok(())
    }

    /// The least and the greatest θg at any corner of the bounds of the keys that set it.
    fn range_of_theta_g(&self) -> Result<[f64; 2]> {
        let scales: Vec<_> = self.axes.iter().filter(|axis| SCALES.contains(&axis.parameter.kind().key)).collect();
        let mut range = [f64::MAX, 0.0];
        for corner in 0..1_usize << scales.len() {
            let mut trial = self.start.clone();
            trial
                .set(scales.iter().enumerate().map(|(bit, axis)| (&axis.parameter, axis.bounds[corner >> bit & 1])))?;
            let theta_g = size_on_sky(&trial.scene)?;
            range = [range[0].min(theta_g), theta_g.max(range[1])];
        }
        Ok(range)
    }

    /// Refuses a field that the spokes cannot cover, or could cover only with too many rays.
    fn check_field(&self) -> Result<()> {
        let wavenumber = self.days.iter().map(|day| Fan::wavenumber(&day.baselines)).fold(0.0, f64::max);
        for half_side in self.half_field {
            let unit = "µas, given the bounds of theta_g and the longest baseline";
            within(
                "a side of the field, camera.fov,",
                2.0 * half_side,
                fan_range(self.theta_g_bounds, wavenumber),
                unit,
            )?;
        }
        Ok(())
    }

    /// The number of independent terms in the χ².
    pub fn term_count(&self) -> usize {
        self.days.iter().map(|day| day.likelihood.term_count()).sum()
    }

    /// The scene and the misfit of one `day` at `point`, if the fit admits them.
    pub fn trial_at(&self, point: &[f64], day: usize) -> Option<Trial> {
        let mut trial = self.start.clone();
        let own = self.axes.iter().zip(point).filter(|(axis, _)| axis.day.is_none_or(|own| own == day));
        trial.set(own.map(|(axis, &place)| (&axis.parameter, axis.value(place)))).ok()?;
        self.admits(&trial.scene).then_some(trial)
    }

    /// Whether a scene is one of this fit's. Two parameters that are each within their bounds may still give one that
    /// is refused, as a charge and a spin do that leave no horizon. The prior is 0 there.
    fn admits(&self, scene: &Scene) -> bool {
        is_traceable(scene) && (!self.has_any_key() || scene.validate().is_ok())
    }

    /// Whether a key is free of which the fit knows nothing, so that it may clash with another.
    fn has_any_key(&self) -> bool {
        self.axes.iter().any(|axis| matches!(axis.parameter.kind().access, Access::Key))
    }

    /// Whether the fit is sure to admit every point.
    pub fn admits_all(&self) -> bool {
        !self.start.scene.spacetime.is_custom() && !self.has_any_key()
    }

    /// The point nearest to the scene that the fit was given.
    pub fn first_guess(&self) -> Vec<f64> {
        let place = |axis: &Axis| axis.parameter.value_in(&self.start).map_or(0.5, |value| axis.nearest_place(value));
        self.axes.iter().map(place).collect()
    }

    /// The point at which every day has the values that a problem with the same parameters and one day has at `point`.
    pub fn point_from(&self, other: &Self, point: &[f64]) -> Vec<f64> {
        let is_same = |axis: &Axis, other: &Axis| axis.parameter.rank() == other.parameter.rank();
        let place = |axis| other.axes.iter().position(|other| is_same(axis, other)).map_or(0.5, |place| point[place]);
        self.axes.iter().map(place).collect()
    }

    /// A quadrature for every scene of one day, whose rays in each direction are in proportion to `fineness`.
    pub fn fan(&self, day: &Day, fineness: f64) -> Fan {
        // The wider priors of a fit that is not plain allow thinner gas.
        let spacing = if self.is_plain { Spacing::EVEN } else { Spacing::CENTRAL };
        Fan::new(&day.baselines, self.half_field, self.theta_g_bounds, spacing, fineness)
    }

    /// A checksum of the problem and of some `more` that decides the fit's result. The files' names play no part.
    pub fn checksum(&self, more: &str) -> u32 {
        let mut text = format!("{more}{}{:?}", self.start.scene.to_toml(), self.start.misfit);
        text.extend(
            self.axes.iter().map(|axis| format!("{:?}", (axis.parameter.name(), axis.prior, axis.bounds, axis.day))),
        );
        let visibilities = self.days.iter().flat_map(|day| &day.likelihood.observation.visibilities);
        text.extend(visibilities.map(|visibility| format!("{visibility:?}")));
        checksum(text.as_bytes())
    }
}

/// The lengths in µas that a side of a fan's field can have, for θg within these bounds and this [`Fan::wavenumber`].
pub(in crate::eht) fn fan_range([least_theta_g, greatest_theta_g]: [f64; 2], wavenumber: f64) -> RangeInclusive<f64> {
    let widest = (2.0 * Fan::MAX_PHASE / wavenumber).min(WIDEST_FIELD * least_theta_g);
    (NARROWEST_FIELD * greatest_theta_g).floor()..=widest.ceil()
}

/// The free parameters. Their order decides which random numbers each gets, and a fit should not depend on the user's.
fn in_order(options: &Options) -> Vec<Parameter> {
    let mut free = options.free.clone();
    free.sort_by_key(Parameter::rank);
    free
}

/// Whether the scene's spacetime is one that rays can be traced in, and holds its gas.
fn is_traceable(scene: &Scene) -> bool {
    let orbits = scene.source.kind == SourceKind::PLAIN_GAS && scene.gas.motion == Motion::Orbit;
    let has_its_gas = || !orbits || scene.orbiting_gas().is_ok();
    !scene.spacetime.is_custom() || (scene.try_metric().is_ok() && has_its_gas())
}
