//! From what a user has asked for to the images that are measured and compared.

use super::measures::require_intensity;
use super::{Measures, Subject};
use crate::picture::{Image, check_ring_grid};
use crate::scene::{Mimic, Product, Recipe, Retouched, Style};
use crate::spacetime::SpacetimeKind;
use crate::unit::short;
use crate::{Context, Error, Renderer, Result, Scene};

/// Keys with their values, as [`Scene::set_all`] takes them.
type Settings<'a> = [(&'a str, &'a str)];

/// An image to measure, before any ray is traced.
struct Input {
    label: String,
    /// The scene to render, or the one that stands in for a finished image and holds its blur.
    scene: Scene,
    /// The image, if it is a finished one.
    finished: Option<Image>,
}

impl Input {
    /// The recipe's image if it has one, and otherwise its scene.
    fn new(label: String, recipe: &Recipe, changes: &Settings, context: &Context) -> Result<Self> {
        if !recipe.holds_image() {
            return Ok(Self { label, scene: recipe.scene_with(changes)?, finished: None });
        }
        let retouched = recipe.clone().with(changes.iter().copied())?.retouched(context)?;
        retouched.warn_of_second_blur(&label, context)?;
        let Retouched { image, look } = retouched;
        require_intensity(look.image.quantity).map_err(|error| error.within(&label))?;
        Ok(Self { label, scene: look, finished: Some(image) })
    }

    fn into_subject(self, renderer: &Renderer) -> Result<Subject> {
        let Self { label, scene, finished } = self;
        match finished {
            Some(image) => {
                Ok(Subject { beam: scene.beam()?, scattering: scene.scattering()?, ..Subject::new(label, image) })
            }
            None => Subject::render(label, &scene, renderer),
        }
    }
}

impl Measures {
    /// Measures a recipe's image after its settings, or else renders its scene and measures that. Remarks go to the
    /// renderer's context.
    pub fn of_recipe(recipe: &Recipe, renderer: &Renderer) -> Result<Self> {
        let context = renderer.context();
        let file = recipe.path().filter(|_| recipe.holds_image()).map(|path| path.display().to_string());
        let input = Input::new(file.clone().unwrap_or("the scene".into()), recipe, &[], context)?;
        recipe.review([&input.scene], &[Product::Measures], context);
        check_ring_grid(input.scene.image.size.width, input.scene.image.size.height)?;
        let subject = input.into_subject(renderer)?;
        let measures = Self::of(&subject.blurred()).map_err(|error| match &file {
            Some(name) => error.within(name),
            None => error,
        })?;
        measures.warnings.iter().for_each(|warning| context.warn(warning));
        Ok(measures)
    }
}

impl Subject {
    /// The two subjects that one or two recipes ask to compare, and the style that their figure should have.
    ///
    /// Two recipes give one subject each. One recipe with an image and a preset gives the image and that preset. Any
    /// other gives its scene as the mimic and as Kerr, or without and with the settings `against` if there are any.
    /// Those always act on the second subject only. `has_figure` says whether the style will be used.
    pub fn pair(
        recipes: &[Recipe],
        against: &[(&str, &str)],
        has_figure: bool,
        renderer: &Renderer,
    ) -> Result<([Self; 2], Style)> {
        let context = renderer.context();
        let keys = recipes.last().map_or(Ok(Vec::new()), |second| qualified_keys(second, against))?;
        let against = &Vec::from_iter(keys.iter().zip(against).map(|(key, (_, value))| (key.as_str(), *value)))[..];
        let inputs = match recipes {
            [first, second] => two_files([first, second], against, context)?,
            [only] => match only.preset().filter(|_| only.holds_image()) {
                Some(preset) => [
                    Input::new(file_name(only), &only.for_image_beside_scene(), &[], context)?,
                    Input::new(preset.into(), &only.for_scene_beside_image(), against, context)?,
                ],
                None if against.is_empty() => mimic_and_kerr(only, context)?,
                None => without_and_with(only, against)?,
            },
            _ => return Err(Error::input(format!("there are {} inputs; give one or two", recipes.len()))),
        };
        let products: &[Product] =
            if has_figure { &[Product::Measures, Product::Figure] } else { &[Product::Measures] };
        recipes.iter().for_each(|recipe| recipe.review(inputs.iter().map(|input| &input.scene), products, context));
        let changes = Recipe::new(None, None, "disk")?.with(against.iter().copied())?;
        changes.review([&inputs[1].scene], &[Product::Measures], context);

        let styled = inputs.iter().find(|input| input.finished.is_none()).unwrap_or(&inputs[0]);
        let style = styled.scene.picture.clone();
        let [first, second] = inputs;
        Ok(([first.into_subject(renderer)?, second.into_subject(renderer)?], style))
    }
}

/// The keys of the settings `against`, with `parameters.` before each that names a parameter of the `second` subject's
/// formulas. Those formulas may themselves come from the other settings.
fn qualified_keys(second: &Recipe, against: &Settings) -> Result<Vec<String>> {
    let known = against.iter().copied().filter(|(key, _)| Scene::key(key).is_ok());
    let changed = second.for_scene_beside_image().with(known)?;
    Ok(against.iter().map(|(key, _)| changed.qualified(key)).collect())
}

/// The recipe's scene as it is, and with the settings `against`.
fn without_and_with(recipe: &Recipe, against: &Settings) -> Result<[Input; 2]> {
    let first = recipe.scene()?;
    // If the first scene has its spin from the catalogue, another spacetime would fall back to the preset's. So the
    // spin is handed on, unless the second scene is from the catalogue too and brings its own.
    let spin = short(first.spacetime.spin);
    let keeps_spin = !against.iter().any(|(_, value)| Mimic::named(value).is_some());
    let kept = keeps_spin.then_some(("spacetime.spin", spin.as_str()));
    let changes: Vec<_> = kept.into_iter().chain(against.iter().copied()).collect();
    let second = recipe.scene_with(&changes).map_err(|error| error.within("--against"))?;
    Ok(variants([first, second]))
}

fn file_name(recipe: &Recipe) -> String {
    recipe.path().map_or("the scene".into(), |path| path.file_name().unwrap_or(path.as_os_str()).display().to_string())
}

/// Beside a scene, an image takes only the telescope and the colours, since the other settings are meant for the scene.
fn two_files(recipes: [&Recipe; 2], against: &Settings, context: &Context) -> Result<[Input; 2]> {
    let has_scene = recipes.iter().any(|recipe| !recipe.holds_image());
    let are_namesakes = file_name(recipes[0]) == file_name(recipes[1]);
    let input = |recipe: &Recipe, changes: &Settings| {
        let label = match recipe.path() {
            Some(path) if are_namesakes => path.display().to_string(),
            _ => file_name(recipe),
        };
        let recipe = match (has_scene, recipe.holds_image()) {
            (true, true) => recipe.for_image_beside_scene(),
            (true, false) => recipe.for_scene_beside_image(),
            (false, _) => recipe.clone(),
        };
        Input::new(label, &recipe, changes, context)
    };
    Ok([input(recipes[0], &[])?, input(recipes[1], against)?])
}

/// The scene in the mimic, or in its custom spacetime, and in Kerr. The first may spin faster than Kerr can, and Kerr
/// then comes as near as it may.
fn mimic_and_kerr(recipe: &Recipe, context: &Context) -> Result<[Input; 2]> {
    let [mimic, kerr] = SpacetimeKind::RIVALS;
    let asked = recipe.unchecked(&[])?;
    if asked.shown_snapshot().is_some() {
        return Err(Error::input(
            "a snapshot belongs to Kerr, and cannot be shown round the mimic. Say what to compare it with, as in --against r_high=80",
        ));
    }
    let is_custom = asked.spacetime.is_custom();
    if recipe.sets("spacetime.kind") && !is_custom {
        context.warn("spacetime.kind has no effect: the mimic and Kerr are both shown, unless --against is given");
    }
    let first = if is_custom { recipe.scene() } else { recipe.scene_with(&[("spacetime.kind", mimic.name())]) }?;
    let spin = first.spacetime.spin;
    let nearest = if spin.abs() <= kerr.max_spin() { spin } else { kerr.traits().max_single_spin.copysign(spin) };
    if nearest != spin {
        context.note(format_args!(
            "Kerr cannot have a spin of {spin}, so it has {nearest}, the greatest that every back end traces accurately"
        ));
    }
    let second = recipe.scene_with(&[("spacetime.kind", kerr.name()), ("spacetime.spin", &short(nearest))]);
    let second = second.map_err(|error| {
        Error::input(format!(
            "this scene cannot be Kerr: {error}. Say what to compare it with, as in --against spacetime.spin=0"
        ))
    })?;
    Ok(variants([first, second]))
}

/// Two scenes, labelled by how they differ.
fn variants(scenes: [Scene; 2]) -> [Input; 2] {
    let [first_label, second_label] = Subject::labels([&scenes[0], &scenes[1]]);
    let [first, second] = scenes;
    [
        Input { label: first_label, scene: first, finished: None },
        Input { label: second_label, scene: second, finished: None },
    ]
}
