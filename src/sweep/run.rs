//! Rendering and measuring the points that are missing.

use std::str::FromStr;

use rayon::prelude::*;

use super::gather::for_sheet;
use super::{Data, Folder, measures};
use crate::context::lock;
use crate::eht::{Dataset, Model, Observation};
use crate::render::{Rendering, Request, work_of};
use crate::scene::Snapshot;
use crate::{Error, Renderer, Result, Scene};

/// One of several equal shares of a sweep: every `count`th point, so that slow regions of the grid are spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    index: usize,
    count: usize,
}

impl Part {
    /// Every point.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// The share of this `index`, from 0, among `count`.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        let refusal =
            || Error::input(format!("the part is {index}/{count}; parts are numbered from 0, below their count"));
        (index < count).then_some(Self { index, count }).ok_or_else(refusal)
    }
}

/// `INDEX/COUNT`.
impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) => Self::new(index, count),
            _ => Err(Error::input(format!("the part is `{text}`; it must be INDEX/COUNT, as in 0/4"))),
        }
    }
}

/// A sweep's data, as they were read and after averaging.
struct Evidence {
    datasets: Vec<Dataset>,
    observation: Observation,
}

impl Folder {
    /// Renders and measures the missing points of one `part`, and returns how many those were. `progress` is called
    /// with the share of them that is done. The renderer's context can cancel it, and the finished points are kept.
    pub fn run(&self, renderer: &Renderer, part: Part, progress: impl Fn(f64) + Sync) -> Result<usize> {
        let sweep = self.sweep();
        // The device is chosen for the whole sweep, so that a point does not depend on which run makes it.
        let renderer = &renderer.for_job(sweep.points() as f64 * work_of(&sweep.scene, !sweep.formats.is_empty()));
        let context = renderer.context();
        let mut missing = Vec::new();
        for point in (part.index..sweep.points()).step_by(part.count) {
            context.check()?;
            missing.extend(self.measures(point).is_none().then_some(point));
        }
        // The points of one snapshot go together, so that it is read once.
        if let Some(place) = sweep.keys().position(|key| key == Snapshot::FILE_KEY) {
            missing.sort_by_cached_key(|point| sweep.values(*point).nth(place));
        }
        let data = sweep.data.as_ref().filter(|_| !missing.is_empty());
        let evidence = data.map(|data| self.read_data(data)).transpose()?;

        let _writing = self.announce_writing();
        // Where the size varies, any point may be a large one.
        let varies_size = sweep.keys().any(|key| key == "image.size");
        let batch_length = if varies_size { 1 } else { renderer.batch_length(sweep.scene.image.size) };
        // Only a run of the whole sweep goes on to make its contact sheet.
        let on_sheet = if part == Part::WHOLE { self.sheet_layout().0 } else { Vec::new() };
        let mut rendered = 0;
        for (index, batch) in missing.chunks(batch_length).enumerate() {
            // Another process that works on the same folder may have done some by now.
            let points: Vec<_> = batch.iter().copied().filter(|point| self.measures(*point).is_none()).collect();
            self.run_batch(renderer, &points, &on_sheet, evidence.as_ref())?;
            rendered += points.len();
            progress((index * batch_length + batch.len()) as f64 / missing.len() as f64);
        }
        Ok(rendered)
    }

    fn read_data(&self, data: &Data) -> Result<Evidence> {
        let read = |name| Dataset::read(self.path().join(name));
        let datasets = data.files.iter().map(read).collect::<Result<Vec<_>>>()?;
        Ok(Evidence { observation: Observation::new(datasets.clone(), data.noise)?, datasets })
    }

    /// Renders `points` to their files, and then measures and records each. One that fails does not undo the others.
    /// The pictures of those that are `on_sheet` are kept for it, if they are of its size.
    fn run_batch(
        &self,
        renderer: &Renderer,
        points: &[usize],
        on_sheet: &[usize],
        evidence: Option<&Evidence>,
    ) -> Result<()> {
        let scenes = points.iter().map(|point| self.sweep().scene_at(*point)).collect::<Result<Vec<_>>>()?;
        let mut requests = Vec::new();
        for (point, scene) in points.iter().zip(&scenes) {
            let paths = self.image_names(*point).map(|name| self.prepare(name)).collect::<Result<Vec<_>>>()?;
            let request = Request::new(scene).image().files(&paths);
            requests.push(if on_sheet.contains(point) && for_sheet(scene) == *scene {
                request.picture()
            } else {
                request
            });
        }
        let renderings = renderer.render(&requests, renderer.context());
        let finish = |((point, scene), rendering): ((&usize, &Scene), Result<Rendering>)| {
            let measures = rendering.and_then(|mut rendering| {
                lock(&self.tiles).extend(rendering.picture.take().map(|picture| (*point, picture)));
                measure(scene, rendering, evidence, renderer)
            });
            self.record(*point, &measures.map_err(|error| self.at_point(*point, error))?)
        };
        let outcomes: Vec<_> = points.par_iter().zip(&scenes).zip(renderings).with_max_len(1).map(finish).collect();
        outcomes.into_iter().collect()
    }

    /// Puts the point and its values before an error's message.
    fn at_point(&self, point: usize, error: Error) -> Error {
        match error {
            Error::Failed(cause) => Error::Failed(format!("{}: {cause}", self.sweep().describe(point))),
            other => other.within(self.sweep().describe(point)),
        }
    }
}

/// The measures of one point's image, with its χ² if there are data.
fn measure(
    scene: &Scene,
    rendering: Rendering,
    evidence: Option<&Evidence>,
    renderer: &Renderer,
) -> Result<measures::Measures> {
    let context = renderer.context();
    context.check()?;
    let image = Rendering::asked_for(rendering.image)?;
    let mut measures = measures::of_image(scene, &image, context);
    if let Some(key) = scene.flux_key() {
        measures.insert(measures::AMOUNT.into(), renderer.with_flux_found(scene)?.number(key)?);
    }
    if let Some(Evidence { datasets, observation }) = evidence {
        // A blurred image is not the sky that the array sees, so that scene is rendered again without its blur.
        let is_blurred = scene.blur()?.is_some();
        let model = if is_blurred { Model::from_scene(scene, renderer) } else { Model::from_image(image) }?;
        model.warnings(datasets).iter().for_each(|warning| context.warn(warning));
        measures.extend(measures::of_fit(&model, &observation.residuals_on(&model, renderer)?));
    }
    Ok(measures)
}
