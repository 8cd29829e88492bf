//! Fits, and their likelihood as a function.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use gullstrand::eht::fit::{self, Candidate, Choices, Misfit, Options, Outcome};
use gullstrand::figure::Figure;
use gullstrand::{Context, Error, Result, file};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use serde::Deserialize;

use crate::call::{arguments, call, call_on, call_watched, json};
use crate::data::{Data, gain_errors};
use crate::process;
use crate::scene::Scene;

/// What is asked of a fit. The names and the texts are those of the command's flags.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Wishes {
    free: Vec<String>,
    only: Vec<String>,
    fix: Vec<String>,
    modes: u8,
    rank: Vec<String>,
    correlated: bool,
    gain_error: Option<String>,
    misfit: bool,
    per_day: bool,
    evidence: bool,
    seed: u64,
    starts: Option<usize>,
    steps: Option<usize>,
    checkpoint: Option<PathBuf>,
}

/// The fits that some `wishes` ask for, starting from `scene`.
fn candidates(scene: &Scene, wishes: &str, context: &Context) -> Result<Vec<Candidate>> {
    let wishes: Wishes = arguments(wishes)?;
    let mut options = Options::default();
    options.seed = wishes.seed;
    options.correlated = wishes.correlated;
    options.gain_errors = gain_errors(wishes.gain_error.as_deref())?;
    options.misfit = wishes.misfit.then(Misfit::default);
    options.per_day = wishes.per_day;
    options.evidence = wishes.evidence || !wishes.rank.is_empty();
    options = options.with_usual_effort();
    options.starts = wishes.starts.unwrap_or(options.starts);
    options.steps = wishes.steps.unwrap_or(options.steps);
    wishes.checkpoint.iter().try_for_each(|path| file::check_output(path, &["checkpoint"]).map(drop))?;
    options.checkpoint = wishes.checkpoint;
    let mut choices = Choices::default();
    choices.free = wishes.free;
    choices.only = wishes.only;
    choices.fix = wishes.fix;
    choices.modes = wishes.modes;
    choices.rank = wishes.rank;
    choices.candidates(&scene.recipe_for_fit()?, &options, context)
}

/// Finished fits. Each is known by its place in order of merit.
#[pyclass(frozen, module = "gullstrand._native")]
pub struct Ranking(fit::Ranking);

impl Ranking {
    fn outcome(&self, place: usize) -> Result<&Outcome> {
        self.0.ranked().get(place).copied().ok_or_else(|| Error::input(format!("there is no fit {place}")))
    }
}

#[pymethods]
impl Ranking {
    /// `progress` is called now and then with the spacetime, the stage and the share of that which is done.
    #[new]
    fn new(
        py: Python<'_>,
        data: &Data,
        scene: &Scene,
        wishes: &str,
        backend: &str,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let latest = Mutex::new(None);
        let latest = || latest.lock().unwrap_or_else(PoisonError::into_inner);
        let work = |context: &Context| {
            let candidates = candidates(scene, wishes, context)?;
            let ranking = process::with_renderer(backend, context, |renderer| {
                fit::Ranking::new(&candidates, &data.observation, renderer, |candidate, stage, share| {
                    *latest() = Some((candidate.title().to_owned(), stage.name(), share));
                })
            })?;
            for Outcome { candidate, fit, .. } in ranking.outcomes() {
                fit.warnings.iter().for_each(|warning| context.warn(format_args!("{}: {warning}", candidate.title())));
            }
            Ok(Self(ranking))
        };
        call_watched(py, work, || {
            let news = latest().take();
            progress.as_ref().zip(news).map_or(Ok(()), |(progress, news)| progress.call1(news).map(drop))
        })
    }

    fn __len__(&self) -> usize {
        self.0.outcomes().len()
    }

    /// The table of evidences, and the verdict.
    fn verdict(&self, py: Python<'_>) -> PyResult<String> {
        call(py, |_| Ok(self.0.to_string()))
    }

    /// One fit's JSON, its tables, and the TOML of each day's best scene.
    fn report(&self, py: Python<'_>, place: usize) -> PyResult<(String, String, Vec<String>)> {
        call(py, |_| {
            let outcome = self.outcome(place)?;
            let days = &outcome.fit.days;
            let scenes = days.iter().map(|day| &day.scene).chain(days.is_empty().then_some(&outcome.fit.scene));
            Ok((json(outcome)?, outcome.to_string(), scenes.map(|scene| scene.to_toml()).collect()))
        })
    }

    /// The draws of each parameter in turn, then their χ², and then any ln L.
    fn draws<'py>(&self, py: Python<'py>, place: usize) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
        let columns = call(py, |_| {
            let Some(posterior) = &self.outcome(place)?.fit.posterior else { return Ok(Vec::new()) };
            let draws = posterior.marginals.iter().map(|marginal| &marginal.draws);
            Ok(draws.chain([&posterior.chi_squared, &posterior.log_likelihood]).cloned().collect())
        })?;
        Ok(columns.into_iter().map(|column| column.into_pyarray(py)).collect())
    }

    /// Writes what `fit -o` would, or the corner plot. `day` is the place of the day whose scene or figure is wanted.
    fn save(&self, py: Python<'_>, place: usize, path: PathBuf, is_corner: bool, day: Option<usize>) -> PyResult<()> {
        call(py, |_| {
            let outcome = self.outcome(place)?;
            let fit = &outcome.fit;
            let posterior = || fit.posterior.as_ref().ok_or_else(|| Error::input("there is no posterior: steps is 0"));
            if is_corner {
                return Figure::corner(posterior()?).save(&path);
            }
            let extension = file::check_output(&path, &["toml", "csv", "json", "png", "svg", "pdf"])?;
            match (extension, day.and_then(|day| fit.days.get(day))) {
                ("json", _) => file::write_json(&path, outcome),
                ("csv", _) => posterior()?.save_csv(&path),
                ("toml", Some(day)) => day.save_scene(&path),
                ("toml", None) => fit.save_scene(&path),
                (_, Some(day)) => Figure::observation(&day.model, &day.residuals).save(&path),
                (_, None) => Figure::observation(&fit.model, &fit.residuals).save(&path),
            }
        })
    }
}

#[pyclass(frozen, module = "gullstrand._native")]
pub struct Density {
    density: fit::Density,
    backend: String,
}

impl Density {
    /// What `work` makes of the rows of a table, as one flat array.
    fn of_rows<'py>(
        table: PyReadonlyArray2<'py, f64>,
        work: impl FnOnce(&[Vec<f64>], &Context) -> Result<Vec<f64>> + Send,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let rows = Vec::from_iter(table.as_slice()?.chunks(table.shape()[1].max(1)).map(<[f64]>::to_vec));
        Ok(call(table.py(), |context| work(&rows, context))?.into_pyarray(table.py()))
    }
}

#[pymethods]
impl Density {
    #[new]
    fn new(py: Python<'_>, data: &Data, scene: &Scene, wishes: &str, backend: String) -> PyResult<Self> {
        let density = call_on(py, &backend, |renderer| {
            let Candidate { scene, options, .. } = candidates(scene, wishes, renderer.context())?.swap_remove(0);
            fit::Density::of_fit(&scene, &data.observation, &options, renderer)
        })?;
        Ok(Self { density, backend })
    }

    /// Each parameter's name, its bounds, and its value in the scene that was given.
    fn parameters(&self, py: Python<'_>) -> PyResult<Vec<(String, [f64; 2], f64)>> {
        call(py, |_| {
            let each = self.density.full_names().into_iter().zip(self.density.bounds()).zip(self.density.start());
            Ok(each.map(|((name, bounds), start)| (name, bounds, start)).collect())
        })
    }

    fn log_likelihoods<'py>(&self, values: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Self::of_rows(values, |rows, context| {
            process::with_renderer(&self.backend, context, |renderer| self.density.log_likelihoods(rows, renderer))
        })
    }

    fn log_priors<'py>(&self, values: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Self::of_rows(values, |rows, _| rows.iter().map(|row| self.density.log_prior(row)).collect())
    }

    fn quantiles<'py>(&self, shares: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Self::of_rows(shares, |rows, _| {
            Ok(rows.iter().map(|row| self.density.quantiles(row)).collect::<Result<Vec<_>>>()?.concat())
        })
    }

    /// The TOML of each day's scene.
    fn scenes(&self, py: Python<'_>, values: Vec<f64>) -> PyResult<Vec<String>> {
        call(py, |_| Ok(self.density.scenes(&values)?.iter().map(|scene| scene.to_toml()).collect()))
    }
}
