//! The residuals as a function of a point in the unit cube of the free parameters.

use num_complex::Complex64;

use super::parameter::Kind;
use super::spokes::{Light, Spokes};
use super::{Options, Parameter};
use crate::eht::Observation;
use crate::eht::model::{as_seen, check_extended_flux, check_scene, scattering_at};
use crate::eht::range::within;
use crate::picture::Beam;
use crate::scene::{Brightness, Length, Motion, Quantity, SourceKind};
use crate::{Error, Renderer, Result, Scene};

/// One free parameter.
pub(super) struct Axis {
    pub parameter: Parameter,
    pub bounds: [f64; 2],
    /// Whether its bounds are one whole turn apart, so that it has no ends.
    pub wraps: bool,
}

impl Axis {
    fn new(parameter: Parameter, scene: &Scene) -> Self {
        let [min, max] = parameter.bounds(scene);
        let turn = parameter.kind().period.filter(|&period| max - min >= period);
        Self { parameter, bounds: [min, turn.map_or(max, |period| min + period)], wraps: turn.is_some() }
    }

    pub fn value(&self, place: f64) -> f64 {
        let [min, max] = self.bounds;
        let value = min + place * (max - min);
        if self.wraps { value } else { value.clamp(min, max) }
    }

    /// The place `to` less the place `from`, the short way round.
    pub fn gap(&self, from: f64, to: f64) -> f64 {
        to - from - if self.wraps { (to - from).round() } else { 0.0 }
    }

    fn kind(&self) -> &'static Kind {
        self.parameter.kind()
    }
}

/// What stays the same throughout a fit.
pub(super) struct Problem<'a> {
    pub observation: &'a Observation,
    pub axes: Vec<Axis>,
    start: Scene,
    baselines: Vec<[f64; 2]>,
    /// The scattering on each baseline.
    scattering: Vec<Option<Beam>>,
    /// Half the field's width and height, in µas.
    half_field: [f64; 2],
    /// The least and greatest θg.
    theta_g: [f64; 2],
}

impl<'a> Problem<'a> {
    pub fn new(scene: &Scene, observation: &'a Observation, options: &Options) -> Result<Self> {
        let mut free = options.free.clone();
        free.sort_by_key(|parameter| parameter.place);
        if let Some(twice) = free.windows(2).find(|pair| pair[0].place == pair[1].place) {
            return Err(Error::input(format!("{} is free twice; name it once", twice[0].name())));
        }
        check_extended_flux(options.extended_flux)?;
        let mut scene = prepared(scene, observation, &free)?;
        if options.extended_flux != 0.0 {
            scene.units.extended_flux = options.extended_flux;
        }
        let axes: Vec<Axis> = free.into_iter().map(|parameter| Axis::new(parameter, &scene)).collect();

        let (theta_g, size) = (scene.theta_g().unwrap_or(1.0), scene.image.size);
        let width = scene.field()? * theta_g;
        let scattering = scene.scattering()?;
        let problem = Self {
            observation,
            baselines: observation.baselines(),
            scattering: observation.frequencies().map(|hertz| scattering_at(scattering, hertz)).collect(),
            half_field: [width / 2.0, width / 2.0 * size.height as f64 / size.width as f64],
            theta_g: axes
                .iter()
                .find(|axis| axis.parameter.name() == "theta_g")
                .map_or([theta_g; 2], |axis| axis.bounds),
            axes,
            start: scene,
        };
        problem.check().map(|()| problem)
    }

    fn check(&self) -> Result<()> {
        let (free, terms) = (self.axes.len(), self.terms());
        if free == 0 {
            return Err(Error::input("no parameter is free, so there is nothing to fit"));
        }
        if terms <= free {
            return Err(Error::input(format!(
                "the data give {terms} closure quantities, too few for {free} free parameters; each needs three or \
                 four stations in one scan"
            )));
        }
        for axis in &self.axes {
            for bound in axis.bounds {
                let mut trial = self.start.clone();
                *(axis.kind().value)(&mut trial) = bound;
                trial.validate().map_err(|error| error.within(format_args!("a bound of {}", axis.parameter.name())))?;
            }
        }
        let [narrower, wider] = [f64::min, f64::max].map(|pick| 2.0 * pick(self.half_field[0], self.half_field[1]));
        let widest = (2.0 * Spokes::MAX_PHASE / Spokes::wavenumber(&self.baselines)).min(2000.0 * self.theta_g[0]);
        for side in [narrower, wider] {
            let unit = "µas, given the bounds of theta_g and the longest baseline";
            within("a side of the field, camera.fov,", side, (4.0 * self.theta_g[1]).floor()..=widest.ceil(), unit)?;
        }
        Ok(())
    }

    /// The number of residuals.
    pub fn terms(&self) -> usize {
        self.observation.triangles.len() + self.observation.quadrangles.len()
    }

    pub fn trial(&self, point: &[f64]) -> Scene {
        let mut trial = self.start.clone();
        for (axis, &place) in self.axes.iter().zip(point) {
            *(axis.kind().value)(&mut trial) = axis.value(place);
        }
        trial
    }

    /// The point nearest to the scene that the fit was given.
    pub fn first_guess(&self) -> Vec<f64> {
        let mut start = self.start.clone();
        let place = |axis: &Axis| {
            let place = (*(axis.kind().value)(&mut start) - axis.bounds[0]) / (axis.bounds[1] - axis.bounds[0]);
            if axis.wraps { place.rem_euclid(1.0) } else { place.clamp(0.0, 1.0) }
        };
        self.axes.iter().map(place).collect()
    }

    /// The residuals on a quadrature whose rays in each direction are in proportion to `fineness`.
    pub fn surface<'b>(&'b self, fineness: f64, renderer: &'b Renderer) -> Surface<'b> {
        let spokes = Spokes::new(&self.baselines, self.half_field, self.theta_g, fineness);
        Surface { problem: self, renderer, spokes, correction: vec![Complex64::ZERO; self.baselines.len()] }
    }
}

/// The scene to start from, with the keys that a fit relies on made explicit.
fn prepared(scene: &Scene, observation: &Observation, free: &[Parameter]) -> Result<Scene> {
    check_scene(scene)?;
    if scene.source.kind != SourceKind::PLAIN_GAS {
        let kind = scene.source.kind;
        return Err(Error::input(format!(
            "source.kind is {kind}; a fit needs {}, as in the presets m87 and sgra",
            SourceKind::PLAIN_GAS
        )));
    }
    if let Some(order) = scene.image.order {
        return Err(Error::input(format!("image.order is {order}; a fit needs the light of all orders, so unset it")));
    }
    let (mut scene, theta_g) = (scene.clone(), scene.theta_g());
    if !matches!(scene.camera.fov, Length::Microarcseconds(_)) {
        scene.camera.fov = Length::Microarcseconds(scene.field()? * theta_g.unwrap_or(1.0));
    }
    // The mass follows from θg and the distance.
    let units = &mut scene.units;
    (units.theta_g, units.mass) = (theta_g, units.mass.filter(|_| units.distance.is_none()));
    units.frequency = observation.frequency().map_or(units.frequency, |hertz| hertz / 1e9);
    (scene.image.quantity, scene.image.unit) = (Quantity::Intensity, Brightness::Jansky);
    // Rendered with a beam, the best scene would no longer fit.
    (scene.telescope.beam, scene.telescope.beam_minor) = (None, None);
    if free.iter().any(|parameter| parameter.kind().key.starts_with("gas.")) {
        scene.gas.motion = Motion::Fixed;
    }
    scene.validate().map(|()| scene)
}

/// A [`Problem`] on one quadrature.
pub(super) struct Surface<'a> {
    pub problem: &'a Problem<'a>,
    pub renderer: &'a Renderer,
    spokes: Spokes,
    /// What is added to the quadrature's visibilities.
    correction: Vec<Complex64>,
}

impl Surface<'_> {
    pub fn light(&self, point: &[f64]) -> Result<Light> {
        self.spokes.light(&self.problem.trial(point), self.renderer)
    }

    /// Makes this surface agree with a `finer` one at `point`, and so nearly agree around it.
    pub fn corrected(self, finer: &Self, point: &[f64]) -> Result<Self> {
        let [rough, fine] = [self.light(point)?, finer.light(point)?].map(|light| light.visibilities);
        Ok(Self { correction: fine.iter().zip(rough).map(|(fine, rough)| fine - rough).collect(), ..self })
    }

    /// The closure residuals, or `None` where the scene has no light.
    pub fn residuals(&self, point: &[f64]) -> Option<Vec<f64>> {
        // Once the fit is cancelled every point is dark, so each descent and chain runs quickly to its end.
        self.renderer.context().check().ok()?;
        let problem = self.problem;
        let trial = problem.trial(point);
        let flux = trial.units.flux.unwrap_or(1.0);
        let mut model = self.spokes.light(&trial, self.renderer).ok()?.visibilities;
        for (place, value) in model.iter_mut().enumerate() {
            let bare = (*value + self.correction[place]) * flux;
            *value = as_seen(bare, problem.baselines[place], problem.scattering[place], trial.units.extended_flux);
        }
        Some(problem.observation.closure_residuals(&model)).filter(|residuals| residuals.iter().all(|r| r.is_finite()))
    }

    /// The sum of the squared residuals.
    pub fn misfit(&self, point: &[f64]) -> f64 {
        self.residuals(point).map_or(f64::INFINITY, |residuals| residuals.iter().map(|r| r * r).sum())
    }
}
