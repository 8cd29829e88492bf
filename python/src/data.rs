//! Interferometric data, and models set against them.

use std::path::PathBuf;

use gullstrand::eht::{Array, ChiSquared, Dataset, GainErrors, Model, Observation, Residuals, Schedule, Term};
use gullstrand::figure::Figure;
use gullstrand::scene::Recipe;
use gullstrand::{Context, Error, Renderer, Result, Unit, file};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::call::{arguments, call, call_on, json};
use crate::image::Image;
use crate::scene::Scene;

#[pyclass(frozen, module = "gullstrand._native")]
pub struct Data {
    /// The name and the content of each file, from which a copy can be made in another process.
    files: Vec<(String, Vec<u8>)>,
    pub observation: Observation,
}

/// What can be set against data.
#[derive(FromPyObject)]
pub enum Sky {
    Scene(Py<Scene>),
    /// An image, and an extended flux in place of that of any scene that it carries.
    Image(Py<Image>, Option<f64>),
}

impl Sky {
    /// Its model. An image's polarisation counts only if `is_polarised`, and a scene's if it has `image.stokes`.
    fn model(&self, is_polarised: bool, renderer: &Renderer) -> Result<Model> {
        match self {
            Self::Scene(scene) => Model::from_scene(&scene.get().scene, renderer),
            Self::Image(image, extended_flux) => {
                let image = image.get().0.clone();
                if is_polarised && !image.is_polarised() {
                    return Err(Error::input("stokes is asked for, but the image has no Stokes Q and U"));
                }
                let model = Model::from_image(if is_polarised { image } else { image.unpolarised() })?;
                let flux = extended_flux.unwrap_or(model.extended_flux());
                model.with_extended_flux(flux)
            }
        }
    }
}

impl Data {
    fn of_files(files: Vec<(String, Vec<u8>)>, noise: f64, context: &Context) -> Result<Self> {
        let datasets = files.iter().map(|(name, bytes)| Dataset::parse(name, bytes.clone()));
        let observation = Observation::new(datasets.collect::<Result<Vec<_>>>()?, noise)?;
        observation.warnings().iter().for_each(|warning| context.warn(warning));
        Ok(Self { files, observation })
    }

    fn against(&self, sky: &Sky, is_polarised: bool, renderer: &Renderer) -> Result<(Model, Residuals)> {
        let model = sky.model(is_polarised, renderer)?;
        if model.is_polarised() {
            self.observation.check_cross_hands()?;
        }
        model.warnings_on(&self.observation).iter().for_each(|warning| renderer.context().warn(warning));
        let residuals = self.observation.residuals_on(&model, renderer)?;
        Ok((model, residuals))
    }
}

fn scenes_of(scenes: &[Py<Scene>]) -> Vec<gullstrand::Scene> {
    scenes.iter().map(|scene| scene.get().scene.clone()).collect()
}

/// The kinds of χ², in the order that `data.py` names them. One that has no terms is NaN.
fn kinds(chi2: ChiSquared) -> [f64; 5] {
    [chi2.amplitude, chi2.closure_phase, chi2.log_closure_amplitude, chi2.closure, chi2.polarised_fraction]
        .map(|kind| kind.unwrap_or(f64::NAN))
}

/// Gain errors as the flag `--gain-error` spells them.
pub fn gain_errors(text: Option<&str>) -> Result<Option<GainErrors>> {
    text.map(str::parse).transpose().map_err(|error: Error| error.within("gain_error"))
}

fn row(term: &Term) -> Value {
    let Term { dataset, mjd, time, stations, legs, value, sigma, model, residual, .. } = term;
    json!({
        "file": dataset, "mjd": mjd, "time": time, "stations": stations, "uv": legs,
        "value": value, "sigma": sigma, "model": model, "residual": residual,
    })
}

#[pymethods]
impl Data {
    #[new]
    fn new(py: Python<'_>, files: Vec<(String, Bound<'_, PyBytes>)>, noise: f64) -> PyResult<Self> {
        let files = files.into_iter().map(|(name, bytes)| (name, bytes.as_bytes().to_vec())).collect();
        call(py, |context| Self::of_files(files, noise, context))
    }

    #[staticmethod]
    fn read(py: Python<'_>, paths: Vec<PathBuf>, noise: f64) -> PyResult<Self> {
        let read = |path: &PathBuf| Ok((path.display().to_string(), file::read(path, file::MAX_INPUT_BYTES)?));
        call(py, |context| Self::of_files(paths.iter().map(read).collect::<Result<_>>()?, noise, context))
    }

    fn files<'py>(&self, py: Python<'py>) -> Vec<(&str, Bound<'py, PyBytes>)> {
        self.files.iter().map(|(name, bytes)| (name.as_str(), PyBytes::new(py, bytes))).collect()
    }

    /// The counts, the frequency in Hz and the days, as JSON.
    fn about(&self, py: Python<'_>) -> PyResult<String> {
        let own = &self.observation;
        call(py, |_| json(&json!({ "counts": own.counts(), "frequency": own.frequency(), "days": own.days() })))
    }

    /// One row for each scan average, as JSON.
    fn averages(&self, py: Python<'_>) -> PyResult<String> {
        let rows = self.observation.averages().map(|own| {
            json!({
                "file": own.dataset, "mjd": own.mjd, "time": own.time, "stations": own.stations,
                "u": own.uv[0], "v": own.uv[1], "value": own.value, "sigma": own.sigma,
            })
        });
        let rows: Vec<Value> = rows.collect();
        call(py, |_| json(&rows))
    }

    fn save_uvfits(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        call(py, |_| {
            file::check_output(&path, &["uvfits"])?;
            match &self.files[..] {
                [(_, bytes)] if bytes.starts_with(b"SIMPLE") => {
                    file::write(&path, |output| std::io::Write::write_all(output, bytes))
                }
                [(name, bytes)] => Dataset::parse(name, bytes.clone())?.save_uvfits(&path),
                files => Err(Error::input(format!("a .uvfits holds one file's rows, and here are {}", files.len()))),
            }
        })
    }

    /// Each kind of χ² in turn, for each scene.
    fn chi2_of_scenes<'py>(
        &self,
        py: Python<'py>,
        scenes: Vec<Py<Scene>>,
        backend: &str,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let all = call_on(py, backend, |renderer| self.observation.chi_squared_of(&scenes_of(&scenes), renderer))?;
        Ok(PyArray1::from_iter(py, all.into_iter().flat_map(kinds)))
    }

    fn chi2_of_pixels(&self, py: Python<'_>, sky: Sky, stokes: bool, backend: &str) -> PyResult<[f64; 5]> {
        call_on(py, backend, |renderer| Ok(kinds(self.against(&sky, stokes, renderer)?.1.chi_squared())))
    }

    fn log_likelihoods<'py>(
        &self,
        py: Python<'py>,
        scenes: Vec<Py<Scene>>,
        gain_error: Option<&str>,
        backend: &str,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let logs = call_on(py, backend, |renderer| {
            self.observation.log_likelihood_of(&scenes_of(&scenes), gain_errors(gain_error)?.as_ref(), renderer)
        });
        Ok(logs?.into_pyarray(py))
    }

    /// The rows of each kind of term, as JSON.
    fn residuals(&self, py: Python<'_>, sky: Sky, stokes: bool, backend: &str) -> PyResult<String> {
        call_on(py, backend, |renderer| {
            let (_, residuals) = self.against(&sky, stokes, renderer)?;
            let rows = |terms: &[Term]| Vec::from_iter(terms.iter().map(row));
            let part =
                |part: usize| Vec::from_iter(residuals.polarised_fractions.iter().map(|parts| row(&parts[part])));
            json(&json!({
                "amplitude": rows(&residuals.amplitudes),
                "closure_phase": rows(&residuals.closure_phases),
                "log_closure_amplitude": rows(&residuals.log_closure_amplitudes),
                "polarised_fraction_real": part(0),
                "polarised_fraction_imaginary": part(1),
            }))
        })
    }

    fn save_figure(&self, py: Python<'_>, path: PathBuf, sky: Sky, stokes: bool, backend: &str) -> PyResult<()> {
        call_on(py, backend, |renderer| {
            file::check_output(&path, Figure::EXTENSIONS)?;
            let (model, residuals) = self.against(&sky, stokes, renderer)?;
            Figure::observation(&model, &residuals).save(&path)
        })
    }
}

/// How synthetic data are made. Each number is text that may have a unit, as in the flags of `observe`.
#[derive(Deserialize)]
struct Plan {
    array: Option<PathBuf>,
    start: Option<String>,
    duration: Option<String>,
    cadence: Option<String>,
    integration: Option<String>,
    bandwidth: Option<String>,
    min_elevation: Option<String>,
    gain_error: Option<String>,
    /// `None` for no thermal noise.
    seed: Option<u64>,
}

impl Plan {
    fn schedule(&self, model: &Model) -> Result<Schedule> {
        const HERTZ_IN_GIGAHERTZ: f64 = 1e9;
        let mut schedule = Schedule::for_image(model.image());
        schedule.seed = self.seed;
        schedule.gain_errors = gain_errors(self.gain_error.as_deref())?;
        for (name, text, unit, factor, setting) in [
            ("start", &self.start, Unit::Hours, 1.0, &mut schedule.start),
            ("duration", &self.duration, Unit::Hours, 1.0, &mut schedule.duration),
            ("cadence", &self.cadence, Unit::Seconds, 1.0, &mut schedule.cadence),
            ("integration", &self.integration, Unit::Seconds, 1.0, &mut schedule.integration),
            ("bandwidth", &self.bandwidth, Unit::Gigahertz, HERTZ_IN_GIGAHERTZ, &mut schedule.bandwidth),
            ("min_elevation", &self.min_elevation, Unit::Degrees, 1.0, &mut schedule.min_elevation),
        ] {
            if let Some(text) = text {
                *setting = factor * unit.read(text).map_err(|error| error.within(format!("{name} is {text}")))?;
            }
        }
        Ok(schedule)
    }
}

/// Writes synthetic data of a sky to `path`, on the rows of the data that it is to be `like`, or else by the `plan`.
#[pyfunction]
pub fn observe(
    py: Python<'_>,
    sky: Sky,
    like: Option<Py<Data>>,
    plan: &str,
    path: PathBuf,
    backend: &str,
) -> PyResult<()> {
    call_on(py, backend, |renderer| {
        let plan: Plan = arguments(plan)?;
        let model = match &sky {
            Sky::Scene(scene) => Model::from_recipe(&Recipe::from_scene(scene.get().scene.clone()), &[], renderer)?,
            Sky::Image(image, _) => {
                let model = sky.model(image.get().0.is_polarised(), renderer)?;
                model.warnings(&[]).iter().for_each(|warning| renderer.context().warn(warning));
                model
            }
        };
        let schedule = plan.schedule(&model)?;
        let dataset = match like.as_ref().map(|data| &data.get().files[..]) {
            None => plan
                .array
                .as_ref()
                .map_or_else(|| Ok(Array::eht_2017()), Array::named_or_read)?
                .observe(&model, &schedule)?,
            Some([(name, bytes)]) => {
                let rows = Dataset::parse(name, bytes.clone())?;
                model.warnings(std::slice::from_ref(&rows)).iter().for_each(|warning| renderer.context().warn(warning));
                match &schedule.gain_errors {
                    Some(errors) => rows.simulated_with_gains(&model, plan.seed, errors)?,
                    None => rows.simulated(&model, plan.seed),
                }
            }
            Some(files) => return Err(Error::input(format!("like must be data of one file, and has {}", files.len()))),
        };
        dataset.save_uvfits(&path)
    })
}
