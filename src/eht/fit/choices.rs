//! Deciding what a fit frees and what it holds, from what the user has said.

use super::kind::{Access, KINDS, Trial, amount_key, with_amount_held};
use super::prepare::{check_source, idle, why_not_in_likelihood, why_nothing_to_shape};
use super::rival::Rival;
use super::{Options, Parameter};
use crate::scene::{Motion, Product, Recipe, SourceKind};
use crate::source::Magnetism;
use crate::spacetime::SpacetimeKind;
use crate::{Context, Error, Result, Scene};

/// The keys that the field's two angles stand for.
const FIELD_KEYS: [&str; 3] = ["magnetic.radial", "magnetic.toroidal", "magnetic.vertical"];

/// What a user says about a fit's parameters. A name may have a prior, as in `spin=-2:2`.
///
/// The usual parameters are free, except for those whose keys the user has set. So `--spin 0.5` holds the spin at 0.5,
/// unless `free` names it too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Choices {
    /// Parameters to free besides the usual ones, or usual ones with other priors.
    pub free: Vec<String>,
    /// Parameters to free in place of the usual ones.
    pub only: Vec<String>,
    /// Parameters to hold at the scene's value, or at the one given, as in `spin=0.5`.
    pub fix: Vec<String>,
    /// The number of azimuthal modes whose amplitudes and phases are free.
    pub modes: u8,
    /// Whether to fit the mimic and Kerr in turn, whatever the scene's spacetime.
    pub both: bool,
    /// Spacetimes to fit in turn and rank by their evidence, each a name or a scene file. The parameter of one from the
    /// catalogue is free, and one with no spin keeps none.
    pub rank: Vec<String>,
}

/// One of the fits that a user has asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The name of its spacetime, which suits a file.
    pub name: String,
    /// The scene to start from.
    pub scene: Scene,
    /// Its options, with its free parameters.
    pub options: Options,
}

impl Candidate {
    /// What its spacetime is called in tables and messages.
    pub fn title(&self) -> &str {
        if self.name == SpacetimeKind::Custom.name() { self.scene.spacetime_title() } else { &self.name }
    }
}

/// The user's lists, once they have been read.
struct Wishes {
    /// The user's recipe, with the keys that `fix` gives values.
    recipe: Recipe,
    /// The held parameters, each with its value if that is given and it is no key.
    fixed: Vec<(Parameter, Option<f64>)>,
    /// The parameters that are named to be free, each with the flag that names it.
    named: Vec<(Parameter, &'static str)>,
}

impl Choices {
    /// The scene that each plain fit starts from, and the free parameters. `context` is warned of what would have no
    /// effect.
    pub fn resolve(&self, recipe: &Recipe, context: &Context) -> Result<(Vec<Scene>, Vec<Parameter>)> {
        if !self.rank.is_empty() {
            return Err(Error::input("ranked spacetimes each have their own parameters; ask for the candidates"));
        }
        let candidates = self.candidates(recipe, &Options::default(), context)?;
        let free = candidates[0].options.free.clone();
        Ok((candidates.into_iter().map(|candidate| candidate.scene).collect(), free))
    }

    /// The fits to make. Each has these `options`, with the free parameters that suit its scene and its likelihood.
    /// A parameter that is named but has no effect is refused, and `context` is warned of a setting that has none.
    /// Of several fits, each keeps any checkpoint in a file of its own, which has its name added.
    pub fn candidates(&self, recipe: &Recipe, options: &Options, context: &Context) -> Result<Vec<Candidate>> {
        let rivals = Rival::list(self.both, &self.rank)?;
        let wishes = self.read(recipe, &rivals)?;
        let mut options = Options { evidence: options.evidence || !self.rank.is_empty(), ..options.clone() };
        let start = wishes.start(&options)?;
        options.misfit = options.misfit.map(|_| start.misfit);
        if self.both && start.scene.spacetime.is_custom() {
            return Err(Error::input(
                "--both fits the mimic and Kerr, and not this scene's custom spacetime; use --rank",
            ));
        }
        if !rivals.is_empty() && recipe.sets("spacetime.kind") {
            context.warn("spacetime.kind has no effect: each of the spacetimes is fitted in turn");
        }

        let own = rivals.is_empty().then(|| (Rival::name_of(&start.scene), start.scene.clone()));
        let scenes = rivals.iter().map(|rival| (rival.name.clone(), rival.put_in(&start.scene, &wishes.recipe)));
        let mut candidates = Vec::new();
        let mut typicals = Vec::new();
        for (name, scene) in own.into_iter().chain(scenes) {
            check_source(&scene)?;
            let mut free = self.usual(&wishes, &scene, &options)?;
            for (parameter, _) in &wishes.named {
                free.retain(|other| other.name() != parameter.name());
                free.push(*parameter);
            }
            typicals.push(typical(&scene, &free, &options)?);
            let options = wishes.without_idle_shapes(&scene, Options { free, ..options.clone() })?;
            candidates.push(Candidate { name, scene, options });
        }
        wishes.recipe.review(&typicals, &[Product::Fit], context);
        for (parameter, _) in &wishes.named {
            let reasons: Option<Vec<_>> = typicals.iter().map(|scene| why_idle(parameter, scene, &options)).collect();
            reasons.map_or(Ok(()), |reasons| Err(idle(parameter, &reasons[0])))?;
        }
        // What is left is usual but does not suit this scene, or is named for the sake of another spacetime. It is
        // held, except in a plain fit of the plain gas, whose list of parameters is always the same.
        for (candidate, typical) in candidates.iter_mut().zip(&typicals) {
            candidate.options.free.retain(|parameter| match why_idle(parameter, typical, &options) {
                Some(reason) if options.is_plain() && typical.source.kind == SourceKind::PLAIN_GAS => {
                    context.warn(idle(parameter, &reason));
                    true
                }
                reason => reason.is_none(),
            });
        }
        if let (Some(path), [_, _, ..]) = (&options.checkpoint, &candidates[..]) {
            for Candidate { name, options, .. } in &mut candidates {
                options.checkpoint = Some(crate::file::with_suffix(path, name));
            }
        }
        Ok(candidates)
    }

    fn read(&self, recipe: &Recipe, rivals: &[Rival]) -> Result<Wishes> {
        let qualified = |text: &str| rivals.iter().fold(recipe.qualified(text), |text, rival| rival.qualified(text));
        let mut wishes = Wishes { recipe: recipe.clone(), fixed: Vec::new(), named: Vec::new() };
        for text in &self.fix {
            let (name, value) = text.split_once('=').map_or((&text[..], None), |(name, value)| (name, Some(value)));
            let parameter = Parameter::new(&qualified(name)).map_err(|error| error.within("--fix"))?;
            let mut number = None;
            match (value, parameter.scene_key()) {
                (Some(value), Some(key)) => wishes.recipe = wishes.recipe.with([(key.name(), value)])?,
                (Some(value), None) => {
                    let refusal = || Error::input(format!("--fix: {name} is `{value}`; it must be a number"));
                    number = Some(parameter.read(value).ok_or_else(refusal)?);
                }
                (None, _) => {}
            }
            wishes.fixed.push((parameter, number));
        }
        for (flag, texts) in [("--only", &self.only), ("--free", &self.free)] {
            for text in texts {
                let parameter: Parameter = qualified(text).parse().map_err(|error: Error| error.within(flag))?;
                if wishes.fixes(&parameter) {
                    let name = parameter.name();
                    return Err(Error::input(format!("{name} is named by both {flag} and --fix; choose one")));
                }
                wishes.named.push((parameter, flag));
            }
        }
        Ok(wishes)
    }

    /// The parameters that are free without being named.
    fn usual(&self, wishes: &Wishes, scene: &Scene, options: &Options) -> Result<Vec<Parameter>> {
        let mut names: Vec<String> = Vec::new();
        if self.only.is_empty() {
            names.extend(Options::default().free.iter().map(|parameter| parameter.name().into()));
            let has_own_flux = scene.character().is_some_and(|source| source.own_brightness.is_some());
            let flux = amount_key(scene).or((scene.units.flux.is_some() || !has_own_flux).then_some("flux"));
            names.extend(
                flux.filter(|_| options.gain_errors.is_some() && !wishes.recipe.sets("units.flux")).map(String::from),
            );
            if scene.image.stokes && scene.magnetism() == Magnetism::InEquator {
                names.extend(["fraction", "field_elevation", "field_azimuth"].map(String::from));
            }
            let catalogued =
                scene.parameters.keys().filter(|name| !self.rank.is_empty() && scene.usual_range(name).is_some());
            names.extend(catalogued.map(|name| format!("parameters.{name}")));
            let is_static = !self.rank.is_empty() && scene.spacetime.is_custom() && scene.spacetime.spin == 0.0;
            names.retain(|name| !(is_static && name == "spin"));
        }
        if self.modes > 0 && scene.source.kind != SourceKind::PLAIN_GAS {
            let kind = scene.source.kind;
            return Err(Error::input(format!(
                "--modes frees the modes of {}, but source.kind is {kind}",
                SourceKind::PLAIN_GAS
            )));
        }
        names.extend((1..=self.modes).flat_map(|mode| [format!("mode{mode}_amplitude"), format!("mode{mode}_phase")]));
        names.extend(KINDS.iter().filter(|kind| kind.is_of_misfit()).map(|kind| kind.key.into()));
        let mut free = names.iter().map(|name| Parameter::new(name)).collect::<Result<Vec<_>>>()?;
        free.retain(|parameter| {
            !wishes.holds(parameter, scene) && why_not_in_likelihood(parameter, scene, options).is_none()
        });
        Ok(free)
    }
}

impl Wishes {
    fn fixes(&self, parameter: &Parameter) -> bool {
        self.fixed.iter().any(|(fixed, _)| fixed.name() == parameter.name())
    }

    fn must_orbit(&self, scene: &Scene) -> bool {
        self.recipe.sets("gas.motion") && scene.gas.motion == Motion::Orbit
    }

    /// Whether a usual parameter is held, because the user has set it, or has said something of a key that it follows from.
    fn holds(&self, parameter: &Parameter, scene: &Scene) -> bool {
        let mut listed = self.named.iter().map(|named| &named.0).chain(self.fixed.iter().map(|fixed| &fixed.0));
        let key = parameter.kind().key;
        let sources: &[&str] = match parameter.kind().access {
            Access::FieldAngle(_) => &FIELD_KEYS,
            _ if key == "units.theta_g" => &["units.mass"],
            _ => &[],
        };
        self.fixes(parameter)
            || self.recipe.sets(key)
            || sources.iter().any(|source| self.recipe.sets(source))
            || listed.any(|other| sources.contains(&other.kind().key))
            || (key.starts_with("gas.") && self.must_orbit(scene))
    }

    /// The `options` without those numbers of the misfit that have nothing to shape. One that is named is refused.
    fn without_idle_shapes(&self, scene: &Scene, options: Options) -> Result<Options> {
        let reason = |parameter: &Parameter| why_nothing_to_shape(parameter, scene, &options);
        for (parameter, _) in &self.named {
            reason(parameter).map_or(Ok(()), |reason| Err(idle(parameter, &reason)))?;
        }
        for (parameter, _) in self.fixed.iter().filter(|(_, value)| value.is_some()) {
            reason(parameter).map_or(Ok(()), |reason| Err(fixed_in_vain(parameter, &reason)))?;
        }
        let free = options.free.iter().filter(|parameter| reason(parameter).is_none()).copied().collect();
        Ok(Options { free, ..options })
    }

    /// The scene and the misfit that the fits start from.
    fn start(&self, options: &Options) -> Result<Trial> {
        let recipe = &self.recipe;
        // A formula's parameter that is free need not be given a value. It then starts midway between its bounds.
        let unchecked = recipe.unchecked(&[])?;
        let starts: Vec<_> = (self.named.iter().map(|named| named.0))
            .filter(|parameter| parameter.is_of_formula())
            .filter(|parameter| unchecked.get(parameter.kind().key).is_ok_and(|value| value.is_none()))
            .map(|parameter| (parameter.kind().key, parameter.bounds(&unchecked)))
            .filter(|(_, [min, _])| min.is_finite())
            .map(|(key, [min, max])| (key, min.midpoint(max).to_string()))
            .collect();
        let mut scene = recipe.scene_with(&starts.iter().map(|(key, value)| (*key, &**value)).collect::<Vec<_>>())?;
        // A speed or a direction means nothing to orbiting gas, so giving one asks for a fixed motion.
        if !recipe.sets("gas.motion") && recipe.settings().any(|(key, _)| key.starts_with("gas.")) {
            scene.gas.motion = Motion::Fixed;
        }
        let of_gas = self.named.iter().find(|(parameter, _)| parameter.kind().key.starts_with("gas."));
        if let Some((parameter, flag)) = of_gas.filter(|_| self.must_orbit(&scene)) {
            let name = parameter.name();
            return Err(Error::input(format!("{name} is named by {flag}, but gas.motion is orbit; choose one")));
        }
        let given = self.fixed.iter().filter_map(|(parameter, value)| Some((parameter, (*value)?)));
        for (parameter, _) in given.clone() {
            if let Some(reason) = why_not_in_likelihood(parameter, &scene, options) {
                return Err(fixed_in_vain(parameter, &reason));
            }
        }
        let mut trial = Trial { scene, misfit: options.misfit.unwrap_or_default() };
        trial.set(given).map(|()| trial)
    }
}

/// The refusal of a value that is given to a parameter with no effect.
fn fixed_in_vain(parameter: &Parameter, reason: &str) -> Error {
    Error::input(format!("--fix: {} has no effect: {reason}", parameter.name()))
}

/// A scene from the midst of the search. A parameter may act only once another has left its start, as a mode's phase
/// does, so all are judged in this.
fn typical(start: &Scene, free: &[Parameter], options: &Options) -> Result<Scene> {
    /// How far between its bounds each parameter is put. The very middle is often 0, at which others stop acting.
    const OFF_CENTRE: f64 = 0.7;
    let mut trial = Trial { scene: start.clone(), misfit: options.misfit.unwrap_or_default() };
    let values = free.iter().map(|parameter| {
        let [min, max] = parameter.bounds(start);
        (parameter, min + OFF_CENTRE * (max - min))
    });
    trial.set(values.filter(|(_, value)| value.is_finite()))?;
    if free.iter().any(|parameter| parameter.kind().key.starts_with("gas.")) {
        trial.scene.gas.motion = Motion::Fixed;
    }
    Ok(trial.scene)
}

/// Why a parameter has no effect on the fit of a `typical` scene, if it has none.
fn why_idle(parameter: &Parameter, typical: &Scene, options: &Options) -> Option<String> {
    let key = match parameter.kind().access {
        Access::FieldAngle(_) => Scene::key(FIELD_KEYS[0]).ok(),
        _ => parameter.scene_key(),
    };
    why_not_in_likelihood(parameter, typical, options)
        .or_else(|| with_amount_held(typical).why_idle(key?, &[Product::Fit]))
}
