//! What a fit is asked: the data, the scene to start from, and the free parameters.

use std::sync::OnceLock;

use num_complex::Complex64;

use super::axis::Axis;
use super::options::Options;
use super::parameter::Parameter;
use crate::eht::Observation;
use crate::eht::closure::QuickTriangle;
use crate::eht::model::{check_extended_flux, check_scene, scattering_at, size_on_sky};
use crate::eht::range::within;
use crate::picture::Beam;
use crate::render::fan::Fan;
use crate::scene::{Brightness, Length, Motion, Quantity, Size, SourceKind};
use crate::{Error, Result, Scene};

/// The least side of the field, in GM/c². The spokes start up to GM/c² from its centre, and must start well within it.
const NARROWEST_FIELD: f64 = 4.0;
/// The greatest side of the field, in GM/c². The rays on each spoke grow in proportion to it.
const WIDEST_FIELD: f64 = 2000.0;

/// What stays the same throughout a fit.
pub(super) struct Problem<'a> {
    pub observation: &'a Observation,
    pub axes: Vec<Axis>,
    /// The (u, v) of each visibility, in wavelengths.
    pub baselines: Vec<[f64; 2]>,
    triangles: Vec<QuickTriangle>,
    /// The scattering on each of those baselines.
    pub scattering: Vec<Option<Beam>>,
    /// What has stopped the fit, if anything has. From then on every point is dark.
    pub failure: OnceLock<Error>,
    /// The scene that gives everything that is not free.
    start: Scene,
    /// Half the field's width and height, in µas.
    half_field: [f64; 2],
    /// The least and greatest θg, which are equal unless it is free.
    theta_g_bounds: [f64; 2],
}

impl<'a> Problem<'a> {
    pub fn new(scene: &Scene, observation: &'a Observation, options: &Options) -> Result<Self> {
        let mut free = options.free.clone();
        // The order decides which random numbers each parameter gets, and the fit should not depend on the user's.
        free.sort_by_key(Parameter::rank);
        if let Some(twice) = free.windows(2).find(|pair| pair[0].rank() == pair[1].rank()) {
            return Err(Error::input(format!("{} is free twice; name it once", twice[0].name())));
        }
        if let Some(unbounded) = free.iter().find(|parameter| parameter.bounds(scene)[0].is_nan()) {
            let name = unbounded.name();
            return Err(Error::input(format!("{name} has no usual bounds; give them, as in --free {name}=0:1")));
        }
        check_extended_flux(options.extended_flux)?;
        let mut scene = prepared(scene, observation, &free)?;
        if options.extended_flux != 0.0 {
            scene.units.extended_flux = options.extended_flux;
        }
        let axes: Vec<Axis> = free.into_iter().map(|parameter| Axis::new(parameter, &scene)).collect();

        let theta_g = size_on_sky(&scene)?;
        let theta_g_axis = axes.iter().find(|axis| axis.parameter.name() == "theta_g");
        let Size { width, height } = scene.image.size;
        let half_width = scene.field()? * theta_g / 2.0;
        let scattering = scene.scattering()?;
        let problem = Self {
            observation,
            baselines: observation.baselines(),
            triangles: observation.triangles.iter().map(QuickTriangle::new).collect(),
            scattering: observation.frequencies().map(|hertz| scattering_at(scattering, hertz)).collect(),
            half_field: [half_width, half_width * height as f64 / width as f64],
            theta_g_bounds: theta_g_axis.map_or([theta_g; 2], |axis| axis.bounds),
            axes,
            failure: OnceLock::new(),
            start: scene,
        };
        problem.check_counts()?;
        problem.check_bounds()?;
        problem.check_field()?;
        Ok(problem)
    }

    /// Refuses a fit with no parameters, or with more than the data can fix.
    fn check_counts(&self) -> Result<()> {
        let free = self.axes.len();
        let residuals = self.residual_count();
        if free == 0 {
            return Err(Error::input("no parameter is free, so there is nothing to fit"));
        }
        if residuals <= free {
            return Err(Error::input(format!(
                "the data give {residuals} closure quantities, too few for {free} free parameters; each needs three or \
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
                let mut scene = self.start.clone();
                *axis.value_in(&mut scene) = bound;
                if scene.spacetime.validate().is_ok() && !Self::admits(&scene) {
                    continue;
                }
                scene.validate().map_err(|error| error.within(format_args!("a bound of {}", axis.parameter.name())))?;
            }
        }
        Ok(())
    }

    /// Refuses a field that the spokes cannot cover, or could cover only with too many rays.
    fn check_field(&self) -> Result<()> {
        let [least_theta_g, greatest_theta_g] = self.theta_g_bounds;
        let narrowest = NARROWEST_FIELD * greatest_theta_g;
        let widest_for_baselines = 2.0 * Fan::MAX_PHASE / Fan::wavenumber(&self.baselines);
        let widest = widest_for_baselines.min(WIDEST_FIELD * least_theta_g);
        for half_side in self.half_field {
            let unit = "µas, given the bounds of theta_g and the longest baseline";
            within("a side of the field, camera.fov,", 2.0 * half_side, narrowest.floor()..=widest.ceil(), unit)?;
        }
        Ok(())
    }

    /// Fails if the fit has been stopped.
    pub fn check_running(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |error| Err(error.again()))
    }

    /// The number of closure phases and closure amplitudes.
    pub fn residual_count(&self) -> usize {
        self.observation.triangles.len() + self.observation.quadrangles.len()
    }

    /// The residual of each closure phase and then of each log closure amplitude, given a model's visibilities.
    pub fn closure_residuals(&self, model: &[Complex64]) -> Vec<f64> {
        let amplitudes =
            self.observation.quadrangles.iter().map(|quadrangle| quadrangle.residual(quadrangle.of(model)));
        self.triangles.iter().map(|triangle| triangle.residual(model)).chain(amplitudes).collect()
    }

    /// The scene whose free parameters are at `point`.
    pub fn scene_at(&self, point: &[f64]) -> Scene {
        let mut scene = self.start.clone();
        for (axis, &place) in self.axes.iter().zip(point) {
            *axis.value_in(&mut scene) = axis.value(place);
        }
        scene
    }

    /// Whether rays can be traced in a scene of this fit. Two parameters that are each within their bounds may still give
    /// a custom spacetime that is refused, as a charge and a spin do that leave no horizon. The prior is 0 there.
    pub fn admits(scene: &Scene) -> bool {
        let has_its_gas = || scene.gas.motion != Motion::Orbit || scene.orbiting_gas().is_ok();
        scene.spacetime.closed_form().is_some() || (scene.try_metric().is_ok() && has_its_gas())
    }

    /// The point nearest to the scene that the fit was given.
    pub fn first_guess(&self) -> Vec<f64> {
        let mut start = self.start.clone();
        self.axes.iter().map(|axis| axis.nearest_place(*axis.value_in(&mut start))).collect()
    }

    /// A quadrature for every scene of this fit, whose rays in each direction are in proportion to `fineness`.
    pub fn fan(&self, fineness: f64) -> Fan {
        Fan::new(&self.baselines, self.half_field, self.theta_g_bounds, fineness)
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
    if scene.is_turbulent() {
        let strength = scene.turbulence.strength;
        return Err(Error::input(format!(
            "turbulence.strength is {strength}; a fit's few rays resolve only smooth gas, so set it to 0, or sweep \
             turbulence.seed with --data"
        )));
    }
    let theta_g = size_on_sky(scene)?;
    let mut scene = scene.clone();
    // The field must keep its size on the sky while θg varies.
    if !matches!(scene.camera.fov, Length::Microarcseconds(_)) {
        scene.camera.fov = Length::Microarcseconds(scene.field()? * theta_g);
    }
    // Any two of θg, the mass and the distance give the third. The fit sets θg, so the mass has to follow.
    scene.units.theta_g = Some(theta_g);
    if scene.units.distance.is_some() {
        scene.units.mass = None;
    }
    if let Some(hertz) = observation.frequency() {
        scene.units.frequency = hertz / 1e9;
    }
    scene.image.quantity = Quantity::Intensity;
    scene.image.unit = Brightness::Jansky;
    // The data are of the sky itself. Rendered with a beam, the best scene would no longer fit them.
    scene.telescope.beam = None;
    scene.telescope.beam_minor = None;
    // A speed or a direction means nothing to orbiting gas.
    if free.iter().any(|parameter| parameter.kind().key.starts_with("gas.")) {
        scene.gas.motion = Motion::Fixed;
    }
    scene.validate()?;
    if scene.gas.motion == Motion::Orbit {
        scene.orbiting_gas()?;
    }
    Ok(scene)
}
