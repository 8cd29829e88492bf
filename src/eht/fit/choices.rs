//! Deciding what a fit frees and what it holds, from what the user has said.

use super::{Options, Parameter};
use crate::scene::{Motion, Product, Recipe};
use crate::spacetime::SpacetimeKind;
use crate::{Context, Error, Result, Scene};

/// What a user says about a fit's parameters. A name may have bounds, as in `spin=-2:2`.
///
/// The usual parameters are free, except for those whose keys the user has set. So `--spin 0.5` holds the spin at 0.5,
/// unless `free` names it too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Choices {
    /// Parameters to free besides the usual ones, or usual ones with other bounds.
    pub free: Vec<String>,
    /// Parameters to free in place of the usual ones.
    pub only: Vec<String>,
    /// Parameters to hold at the scene's value, or at the one given, as in `spin=0.5`.
    pub fix: Vec<String>,
    /// The number of azimuthal modes whose amplitudes and phases are free.
    pub modes: u8,
    /// Whether to fit the mimic and Kerr in turn, whatever the scene's spacetime.
    pub both: bool,
}

impl Choices {
    /// The scene that each fit starts from, and the free parameters. `context` is warned of what would have no effect.
    pub fn resolve(&self, recipe: &Recipe, context: &Context) -> Result<(Vec<Scene>, Vec<Parameter>)> {
        let mut recipe = recipe.clone();
        let mut fixed = Vec::new();
        for text in &self.fix {
            let (name, value) = text.split_once('=').map_or((&text[..], None), |(name, value)| (name, Some(value)));
            let parameter = Parameter::new(&recipe.qualified(name)).map_err(|error| error.within("--fix"))?;
            recipe = recipe.with(value.map(|value| (parameter.kind().key, value)))?;
            fixed.push(parameter.name());
        }
        // A formula's parameter that is free need not be given a value. It then starts midway between its bounds.
        let named =
            self.only.iter().chain(&self.free).filter_map(|text| recipe.qualified(text).parse::<Parameter>().ok());
        let unchecked = recipe.unchecked(&[])?;
        let starts: Vec<_> = named
            .filter(|parameter| unchecked.get(parameter.kind().key).is_ok_and(|value| value.is_none()))
            .filter(|parameter| parameter.kind().key.starts_with("parameters."))
            .map(|parameter| (parameter.kind().key, parameter.bounds(&unchecked)))
            .filter(|(_, [min, _])| min.is_finite())
            .map(|(key, [min, max])| (key, min.midpoint(max).to_string()))
            .collect();
        let mut scene = recipe.scene_with(&starts.iter().map(|(key, value)| (*key, &**value)).collect::<Vec<_>>())?;
        // A speed or a direction means nothing to orbiting gas, so giving one asks for a fixed motion.
        if !recipe.sets("gas.motion") && recipe.settings().any(|(key, _)| key.starts_with("gas.")) {
            scene.gas.motion = Motion::Fixed;
        }
        let must_orbit = recipe.sets("gas.motion") && scene.gas.motion == Motion::Orbit;
        let is_held = |parameter: &Parameter| {
            let key = parameter.kind().key;
            fixed.contains(&parameter.name())
                || recipe.sets(key)
                || (key == "units.theta_g" && recipe.sets("units.mass"))
                || (key.starts_with("gas.") && must_orbit)
        };

        let mut free = if self.only.is_empty() { Options::default().free } else { Vec::new() };
        for mode in 1..=self.modes {
            free.push(Parameter::new(&format!("mode{mode}_amplitude"))?);
            free.push(Parameter::new(&format!("mode{mode}_phase"))?);
        }
        free.retain(|parameter| !is_held(parameter));
        for (flag, texts) in [("--only", &self.only), ("--free", &self.free)] {
            for text in texts {
                let parameter: Parameter = recipe.qualified(text).parse().map_err(|error: Error| error.within(flag))?;
                let name = parameter.name();
                if fixed.contains(&name) {
                    return Err(Error::input(format!("{name} is named by both {flag} and --fix; choose one")));
                }
                if must_orbit && parameter.kind().key.starts_with("gas.") {
                    return Err(Error::input(format!(
                        "{name} is named by {flag}, but gas.motion is orbit; choose one"
                    )));
                }
                free.retain(|other| other.name() != name);
                free.push(parameter);
            }
        }
        review(&recipe, &scene, &free, context)?;
        if !self.both {
            return Ok((vec![scene], free));
        }
        if scene.spacetime.closed_form().is_none() {
            return Err(Error::input(
                "--both fits the mimic and Kerr, and not this scene's custom spacetime; leave it out",
            ));
        }
        if recipe.sets("spacetime.kind") {
            context.warn("spacetime.kind has no effect: both spacetimes are fitted");
        }
        let in_spacetime = |kind| {
            let mut scene = scene.clone();
            scene.spacetime.kind = kind;
            scene
        };
        Ok((SpacetimeKind::RIVALS.map(in_spacetime).into(), free))
    }
}

/// Warns of settings and free parameters that have no effect. One may act only once another has left its start, as a
/// mode's phase does, so they are judged in a scene from the midst of the search.
fn review(recipe: &Recipe, start: &Scene, free: &[Parameter], context: &Context) -> Result<()> {
    /// How far between its bounds each parameter is put. The very middle is often 0, at which others stop acting.
    const OFF_CENTRE: f64 = 0.7;
    let mut typical = start.clone();
    for parameter in free {
        let [min, max] = parameter.bounds(start);
        *parameter.value_in(&mut typical) = min + OFF_CENTRE * (max - min);
        if parameter.kind().key.starts_with("gas.") {
            typical.gas.motion = Motion::Fixed;
        }
    }
    recipe.review([&typical], &[Product::Fit], context);
    for parameter in free {
        if let Some(reason) = typical.why_idle(Scene::key(parameter.kind().key)?, &[Product::Fit]) {
            context.warn(format_args!("{} is free, but has no effect: {reason}", parameter.name()));
        }
    }
    Ok(())
}
