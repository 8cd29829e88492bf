//! Scenes, and what is made of one.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::PathBuf;

use gullstrand::compare::Measures;
use gullstrand::limit::Limits;
use gullstrand::plate::Plate;
use gullstrand::render::{Crossing, Request, ray_path};
use gullstrand::scene::{Product, Recipe};
use gullstrand::spectrum::Spectrum;
use gullstrand::{Context, Error, Renderer, Result, file, shadow};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{call, call_on, json};
use crate::image::{Image, Pixels, pixels, png};

/// The crossings of each ray that the library records.
const CROSSINGS: usize = 3;

/// Some keys, each with its value as text.
pub type Settings = Vec<(String, String)>;

/// One quantity of a crossing, if it has a value.
type OfCrossing = fn(&Crossing) -> Option<f64>;

/// A valid scene, with what it was made from.
#[pyclass(frozen, module = "gullstrand._native")]
pub struct Scene {
    /// The preset or the stored scene that lies beneath the settings.
    base: Recipe,
    /// The settings, each under its key's full name.
    #[pyo3(get)]
    settings: Settings,
    pub scene: gullstrand::Scene,
}

impl Scene {
    /// The scene of `settings` over `base`. A Python scene serves every purpose, as a scene file does, so `context` is
    /// warned only of a setting that nothing at all could use.
    fn new(base: Recipe, settings: Settings, context: &Context) -> Result<Self> {
        // A formula's parameter can be known by its bare name only once the formula is.
        let known = settings.iter().filter(|(name, _)| gullstrand::Scene::key(name).is_ok());
        let with_formulas = base.clone().with(known.cloned())?;
        let settings: Settings =
            settings.into_iter().map(|(name, value)| (with_formulas.qualified(&name), value)).collect();
        let recipe = base.clone().with(settings.iter().cloned())?;
        let scene = recipe.scene()?;
        // A fit frees the spin, so with one among the products a metric's unexpected spin would get no note.
        let products = Vec::from_iter(Product::ALL.iter().copied().filter(|product| *product != Product::Fit));
        recipe.review([&scene], &products, context);
        Ok(Self { base, settings, scene })
    }

    /// The recipe for a fit. The scene's values only start that, except that gas which is said to orbit must go on doing so.
    pub fn recipe_for_fit(&self) -> Result<Recipe> {
        Recipe::from_scene(self.scene.clone())
            .with(self.settings.iter().filter(|(name, _)| name == "gas.motion").cloned())
    }

    /// The scene for a call that must know which keys the user has chosen.
    fn recipe(&self) -> Result<Recipe> {
        self.base.clone().with(self.settings.iter().cloned())
    }
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn of_preset(py: Python<'_>, preset: Option<&str>, settings: Settings) -> PyResult<Self> {
        call(py, |context| Self::new(Recipe::new(preset, None, "disk")?, settings, context))
    }

    #[staticmethod]
    fn of_toml(py: Python<'_>, text: &str, settings: Settings) -> PyResult<Self> {
        call(py, |context| Self::new(Recipe::from_scene(gullstrand::Scene::from_toml(text)?), settings, context))
    }

    /// The scene of a file whose `text` has been read already.
    #[staticmethod]
    fn of_text(
        py: Python<'_>,
        preset: Option<&str>,
        path: PathBuf,
        text: String,
        settings: Settings,
    ) -> PyResult<Self> {
        call(py, |context| Self::new(Recipe::from_text(preset, &path, text)?, settings, context))
    }

    /// Whether a file is a scene's TOML, and its text. For an image it is the TOML of the whole scene that that carries.
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<(bool, String)> {
        call(py, |_| {
            let recipe = Recipe::new(None, Some(&path), "disk")?;
            recipe.text().map_or_else(|| Ok((false, recipe.scene()?.to_toml())), |text| Ok((true, text.to_owned())))
        })
    }

    /// The scene with these settings in place of its own.
    fn with_settings(&self, py: Python<'_>, settings: Settings) -> PyResult<Self> {
        call(py, |context| Self::new(self.base.clone(), settings, context))
    }

    fn toml(&self, py: Python<'_>) -> PyResult<String> {
        call(py, |_| Ok(self.scene.to_toml()))
    }

    /// Every section with its keys' values, as JSON.
    fn values(&self, py: Python<'_>) -> PyResult<String> {
        call(py, |_| json(&self.scene))
    }

    /// θg, the horizon and the innermost stable orbit.
    fn scales(&self, py: Python<'_>) -> PyResult<[Option<f64>; 3]> {
        call(py, |_| Ok([self.scene.theta_g(), self.scene.horizon(), self.scene.isco()]))
    }

    fn picture<'py>(&self, py: Python<'py>, backend: &str) -> PyResult<Pixels<'py>> {
        Ok(pixels(py, call_on(py, backend, |renderer| renderer.picture_of_recipe(&self.recipe()?))?))
    }

    fn png(&self, py: Python<'_>, backend: &str) -> PyResult<Vec<u8>> {
        call_on(py, backend, |renderer| png(&renderer.picture_of_recipe(&self.recipe()?)?))
    }

    fn save_toml(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let text = || self.scene.for_storing_at(&path).to_commented_toml();
        call(py, |_| {
            self.recipe()?.files()?.write("the output", &path, &["toml"])?;
            file::write(&path, |output| output.write_all(text().as_bytes()))
        })
    }

    fn save(&self, py: Python<'_>, paths: Vec<PathBuf>, backend: &str) -> PyResult<()> {
        call_on(py, backend, |renderer| renderer.save(&self.scene, &paths))
    }

    fn save_figure(&self, py: Python<'_>, path: PathBuf, title: Option<String>, backend: &str) -> PyResult<()> {
        call_on(py, backend, |renderer| save_figure(&self.recipe()?, path, title, renderer))
    }

    fn measure(&self, py: Python<'_>, backend: &str) -> PyResult<String> {
        call_on(py, backend, |renderer| json(&Measures::of_recipe(&Recipe::from_scene(self.scene.clone()), renderer)?))
    }

    /// The report on the shadow, and α and β in turn of `count` points of its edge, if it has one.
    fn shadow<'py>(&self, py: Python<'py>, count: usize) -> PyResult<(String, Bound<'py, PyArray1<f64>>)> {
        let (report, points) = call(py, |context| {
            let report = shadow::Report::of(&self.scene)?;
            report.warnings().iter().for_each(|warning| context.warn(warning));
            let angles = (0..count).map(|point| TAU * point as f64 / count as f64);
            let points: Option<Vec<f64>> =
                self.scene.shadow().map(|edge| angles.flat_map(|angle| edge.point(angle)).collect());
            Ok((json(&report)?, points.unwrap_or_default()))
        })?;
        Ok((report, points.into_pyarray(py)))
    }

    fn limit(&self, py: Python<'_>, vary: Option<&str>) -> PyResult<String> {
        call(py, |context| json(&Limits::of(&Recipe::from_scene(self.scene.clone()), vary, context)?))
    }

    fn spectrum(&self, py: Python<'_>, frequencies: Vec<f64>, backend: &str) -> PyResult<String> {
        call_on(py, backend, |renderer| json(&Spectrum::new(&self.scene, &frequencies, renderer)?))
    }

    /// One flat array for each quantity of the rays through `points`, which has a row of α and β for each.
    fn trace<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray2<'py, f64>,
        backend: &str,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (points, _) = points.as_slice()?.as_chunks();
        let rays = call_on(py, backend, |renderer| renderer.trace(&self.recipe()?.scene_for_rays()?, points))?;
        let columns = PyDict::new(py);
        let of_crossings: [(&str, OfCrossing); 5] = [
            ("r", |at| Some(at.r)),
            ("phi", |at| Some(at.phi)),
            ("t", |at| Some(at.t)),
            ("g", |at| Some(at.g)),
            ("evpa", |at| at.evpa),
        ];
        for (name, value) in of_crossings {
            let values =
                rays.iter().flat_map(|ray| (0..CROSSINGS).map(|order| ray.crossings.get(order).and_then(value)));
            columns.set_item(name, PyArray1::from_iter(py, values.map(|value| value.unwrap_or(f64::NAN))))?;
        }
        columns
            .set_item("sky", PyArray1::from_iter(py, rays.iter().flat_map(|ray| ray.sky.unwrap_or([f64::NAN; 3]))))?;
        columns.set_item("crossings", PyArray1::from_iter(py, rays.iter().map(|ray| ray.crossing_count as i64)))?;
        let fates = Vec::from_iter(gullstrand::render::Fate::NAMES.iter().copied());
        let place = |name: &str| fates.iter().position(|fate| *fate == name).unwrap_or_default() as u8;
        columns.set_item("fate", PyArray1::from_iter(py, rays.iter().map(|ray| place(ray.fate.name()))))?;
        columns.set_item("fates", fates)?;
        Ok(columns)
    }

    /// x, y and z in turn of each point along one ray.
    fn ray_path<'py>(&self, py: Python<'py>, point: [f64; 2]) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(call(py, |_| ray_path(&self.scene, point))?.points.into_flattened().into_pyarray(py))
    }
}

/// Draws a scene or an image with axes, a title and a colour bar.
pub fn save_figure(recipe: &Recipe, path: PathBuf, title: Option<String>, renderer: &Renderer) -> Result<()> {
    recipe.files()?.write("the figure", &path, gullstrand::figure::Figure::EXTENSIONS)?;
    let mut plate = Plate::from_recipe(recipe, Vec::new(), renderer)?;
    plate.title = title.or(plate.title);
    plate.figure(renderer)?.save(path)
}

/// The image of each scene, made as one batch.
#[pyfunction]
pub fn render(py: Python<'_>, scenes: Vec<Py<Scene>>, backend: &str) -> PyResult<Vec<Image>> {
    call_on(py, backend, |renderer| {
        let requests: Vec<_> = scenes.iter().map(|scene| Request::new(&scene.get().scene).image()).collect();
        let renderings = renderer.render(&requests, renderer.context()).into_iter().enumerate();
        let image = |(place, rendering): (usize, Result<gullstrand::render::Rendering>)| {
            let named = |error: Error| if scenes.len() > 1 { error.within(format!("scene {place}")) } else { error };
            rendering.map_err(named)?.image.map(Image).ok_or_else(|| Error::Failed("no image was made".into()))
        };
        renderings.map(image).collect()
    })
}

/// The full name of the key called `name`, the unit of its bare numbers, and whether it names a file. It is `None` if
/// there is no such key.
#[pyfunction]
pub fn key(name: &str) -> Option<(&'static str, Option<String>, bool)> {
    gullstrand::Scene::key(name).ok().map(|key| (key.name(), key.unit(), key.is_file()))
}

/// Each key's name and meaning, and the values that it takes.
#[pyfunction]
pub fn keys() -> Vec<(&'static str, &'static str, String)> {
    gullstrand::Scene::keys().map(|key| (key.name(), key.help(), key.valid_values())).collect()
}

/// Each preset's name, and what it shows.
#[pyfunction]
pub fn presets() -> Vec<(&'static str, &'static str)> {
    gullstrand::Scene::presets().collect()
}
