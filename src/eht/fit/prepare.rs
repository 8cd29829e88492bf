//! Making a user's scene ready for a fit, and refusing what a fit cannot do.

use super::kind::{Access, amount_key};
use super::misfit::OUTER_RADIUS;
use super::options::Options;
use super::parameter::Parameter;
use crate::eht::Observation;
use crate::eht::model::{check_extended_flux, check_scene, size_on_sky};
use crate::scene::{Brightness, Length, Motion, Quantity, SourceKind};
use crate::source::{Azimuth, Magnetism};
use crate::{Error, Renderer, Result, Scene};

/// Refuses a parameter that is named twice, has no prior, or is not in the likelihood. They must be sorted by rank.
pub(super) fn check_free(free: &[Parameter], scene: &Scene, options: &Options) -> Result<()> {
    if let Some(twice) = free.windows(2).find(|pair| pair[0].rank() == pair[1].rank()) {
        return Err(Error::input(format!("{} is free twice; name it once", twice[0].name())));
    }
    for parameter in free {
        let name = parameter.name();
        if let Some(reason) =
            why_not_in_likelihood(parameter, scene, options).or_else(|| why_nothing_to_shape(parameter, scene, options))
        {
            return Err(idle(parameter, &reason));
        }
        if let Some(key) = amount_key(scene).filter(|_| parameter.kind().key == "units.flux") {
            return Err(Error::input(format!("a plasma's flux follows from {key}, so free that in place of flux")));
        }
        if matches!(parameter.kind().access, Access::FieldAngle(_)) && scene.magnetism() != Magnetism::InEquator {
            return Err(Error::input(format!(
                "{name} takes a field and its opposite to be the same, which in a plasma they are not; free \
                 magnetic.radial, magnetic.toroidal or magnetic.vertical in its place"
            )));
        }
        if parameter.bounds(scene)[0].is_nan() {
            return Err(Error::input(format!("{name} has no usual bounds; give them, as in --free {name}=0:1")));
        }
    }
    Ok(())
}

/// The refusal of a free parameter that has no effect.
pub(super) fn idle(parameter: &Parameter, reason: &str) -> Error {
    Error::input(format!("{} is free, but has no effect: {reason}", parameter.name()))
}

/// Why the likelihood that `options` ask for does not depend on a parameter, whatever the scene's source may be.
pub(super) fn why_not_in_likelihood(parameter: &Parameter, scene: &Scene, options: &Options) -> Option<String> {
    let key = parameter.kind().key;
    let is_of_polarisation = key == "polarised_misfit" || matches!(parameter.kind().access, Access::FieldAngle(_));
    let reason = match key {
        "units.flux" if options.gain_errors.is_none() => {
            "closure quantities do not depend on the flux; give --gain-error"
        }
        _ if parameter.kind().is_of_misfit() && options.misfit.is_none() => "there is no misfit; give --misfit",
        _ if is_of_polarisation && !scene.image.stokes => "the polarisation is not fitted; give --stokes",
        _ if key.starts_with("target.") => "the data give their own place and date",
        _ => return None,
    };
    Some(reason.into())
}

/// Why a number that shapes the misfit has no effect, if the part of it that it shapes is held at nothing.
pub(super) fn why_nothing_to_shape(parameter: &Parameter, scene: &Scene, options: &Options) -> Option<String> {
    let misfit = options.misfit?;
    let is_held = |name: &str| options.free.iter().all(|free| free.kind().key != name);
    let has_no_static = is_held("static_misfit") && misfit.static_size == 0.0;
    let has_no_polarised = !scene.image.stokes || (is_held("polarised_misfit") && misfit.polarised_size == 0.0);
    let has_none = has_no_static && has_no_polarised && is_held("misfit") && misfit.size == 0.0;
    let reason = match parameter.kind().key {
        "misfit_radius" | "outer_misfit_share" if has_no_static => "static_misfit is held at 0",
        "misfit_radius" if is_held("outer_misfit_share") && misfit.outer_share == 1.0 => {
            "outer_misfit_share is held at 1"
        }
        "outer_misfit_share" if is_held("misfit_radius") && misfit.radius == OUTER_RADIUS => {
            "misfit_radius is held at that of the outer part"
        }
        "misfit_knee" | "misfit_slope" if has_none => "every size of the misfit is held at 0",
        _ => return None,
    };
    Some(reason.into())
}

/// Refuses a scene whose light a fan's few rays cannot sum.
pub(in crate::eht) fn check_source(scene: &Scene) -> Result<()> {
    let outline = scene.outline();
    let fault = match outline {
        Some(outline) if outline.spot.is_some() => Some("is small and moves"),
        Some(outline) if outline.solid => Some("has sharp rims"),
        _ if scene.character().is_some_and(|source| source.azimuth == Azimuth::Presence) => Some("is full of eddies"),
        _ => None,
    };
    if let Some(fault) = fault {
        return Err(Error::input(format!(
            "source.kind is {}, which {fault}; a fit's few rays resolve only smooth gas such as {}, so choose that, or \
             sweep with --data",
            scene.source.kind,
            SourceKind::PLAIN_GAS
        )));
    }
    if let Some(order) = scene.image.order {
        return Err(Error::input(format!("image.order is {order}; a fit needs the light of all orders, so unset it")));
    }
    if scene.is_turbulent() {
        let strength = scene.turbulence.strength;
        return Err(Error::input(format!(
            "turbulence.strength is {strength}; a fit's few rays resolve only smooth gas, so set it to 0 and give \
             --misfit, or sweep turbulence.seed with --data"
        )));
    }
    Ok(())
}

/// Refuses data that lack what the scene or the options ask of them.
fn check_data(scene: &Scene, observation: &Observation, options: &Options) -> Result<()> {
    if scene.image.stokes {
        observation.check_cross_hands()?;
    }
    if let Some(errors) = &options.gain_errors {
        errors.check(observation.datasets.iter().flat_map(|dataset| &dataset.stations))?;
    }
    match observation.days()[..] {
        [mjd] if options.per_day => Err(Error::input(format!(
            "--per-day needs files of several days, but every one of these starts on MJD {mjd}"
        ))),
        _ => Ok(()),
    }
}

/// The scene at the data's frequency, if they give one.
fn at_frequency_of(observation: &Observation, scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    scene.units.frequency = observation.frequency().map_or(scene.units.frequency, |hertz| hertz / 1e9);
    scene
}

/// The scene with any plasma's flux turned into its amount at the data's frequency. That takes many rays, so whatever can
/// be refused without them is refused first.
pub(super) fn with_amount_found(
    scene: &Scene,
    observation: &Observation,
    options: &Options,
    renderer: &Renderer,
) -> Result<Scene> {
    super::Fit::check(scene, observation, options)?;
    let scene = at_frequency_of(observation, scene);
    let found = renderer.with_flux_found(&scene)?;
    renderer.note_amount(&scene, &found).map(|()| found)
}

/// The scene to start from, with the keys that a fit relies on made explicit.
pub(super) fn prepared(scene: &Scene, observation: &Observation, options: &Options) -> Result<Scene> {
    check_extended_flux(options.extended_flux)?;
    check_scene(scene)?;
    check_source(scene)?;
    check_data(scene, observation, options)?;
    if let Some(key) = scene.flux_key() {
        return Err(Error::input(format!("units.flux must first be turned into {key}, by Renderer::with_flux_found")));
    }
    let frees = |section: &str| options.free.iter().any(|parameter| parameter.kind().key.starts_with(section));
    if frees("turbulence.") {
        return Err(Error::input(
            "turbulence cannot be free, since a fit's few rays resolve only smooth gas; give --misfit",
        ));
    }
    let theta_g = size_on_sky(scene)?;
    let mut scene = at_frequency_of(observation, scene);
    // The field must keep its size on the sky while θg varies.
    if !matches!(scene.camera.fov, Length::Microarcseconds(_)) {
        scene.camera.fov = Length::Microarcseconds(scene.field()? * theta_g);
    }
    // Any two of θg, the mass and the distance give the third. The fit sets θg, so the mass has to follow.
    scene.units.theta_g = Some(theta_g);
    if scene.units.distance.is_some() {
        scene.units.mass = None;
    }
    if options.extended_flux != 0.0 {
        scene.units.extended_flux = options.extended_flux;
    }
    scene.image.quantity = Quantity::Intensity;
    scene.image.unit = Brightness::Jansky;
    // The data are of the sky itself. Rendered with a beam, the best scene would no longer fit them.
    scene.telescope.beam = None;
    scene.telescope.beam_minor = None;
    // A speed or a direction means nothing to orbiting gas.
    if frees("gas.") {
        scene.gas.motion = Motion::Fixed;
    }
    scene.validate()?;
    if scene.gas.motion == Motion::Orbit && scene.source.kind == SourceKind::PLAIN_GAS {
        scene.orbiting_gas()?;
    }
    Ok(scene)
}
