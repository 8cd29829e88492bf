//! Rendering and measuring the points that are missing.

use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::{Data, Folder, measures};
use crate::eht::{Dataset, Model, Observation};
use crate::{Error, Renderer, Result};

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
    /// with the share of them that is done.
    pub fn run(&self, renderer: &Renderer, part: Part, progress: impl Fn(f64) + Sync) -> Result<usize> {
        /// Larger images keep every core busy alone, and several at once would only take memory.
        const SMALL: usize = 1 << 20;
        let sweep = self.sweep();
        let points = || (part.index..sweep.points()).step_by(part.count);
        let missing = points().filter(|point| self.measures(*point).is_none()).count();
        let evidence = sweep.data.as_ref().filter(|_| missing > 0).map(|data| self.read_data(data)).transpose()?;
        let _writing = self.announce_writing();

        let (next, done, failed) = (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
        let work = || {
            while let Some(point) = points().nth(next.fetch_add(1, Relaxed)).filter(|_| !failed.load(Relaxed)) {
                if self.measures(point).is_none() {
                    self.render(renderer, point, evidence.as_ref()).inspect_err(|_| failed.store(true, Relaxed))?;
                    progress((done.fetch_add(1, Relaxed) + 1) as f64 / missing as f64);
                }
            }
            Ok(())
        };
        // Threads of their own, since in rayon's pool a point that waits would take up another, without limit.
        let size = sweep.scene.image.size;
        let small = size.width * size.height <= SMALL && sweep.keys().all(|key| key != "image.size");
        let workers = if small { rayon::current_num_threads() } else { 1 };
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..workers.min(missing)).map(|_| scope.spawn(work)).collect();
            threads
                .into_iter()
                .try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })?;
        Ok(done.into_inner())
    }

    fn read_data(&self, data: &Data) -> Result<Evidence> {
        let datasets =
            data.files.iter().map(|name| Dataset::read(self.path().join(name))).collect::<Result<Vec<_>>>()?;
        Ok(Evidence { observation: Observation::new(datasets.clone(), data.noise)?, datasets })
    }

    fn render(&self, renderer: &Renderer, point: usize, evidence: Option<&Evidence>) -> Result<()> {
        let scene = self.sweep().scene_at(point)?;
        let at_point = |error: Error| match error {
            Error::Failed(cause) => Error::Failed(format!("{}: {cause}", self.sweep().describe(point))),
            other => other.within(self.sweep().describe(point)),
        };
        let image = renderer.image(&scene).map_err(at_point)?;
        let mut measures = measures::of_image(&scene, &image, renderer.context());
        if let Some(Evidence { datasets, observation }) = evidence {
            // A blurred image is not the sky that the array sees.
            let model = if scene.blur()?.is_some() {
                Model::from_scene(&scene, renderer)
            } else {
                Model::from_image(image.clone())
            };
            let model = model.map_err(at_point)?;
            model.warnings(datasets).into_iter().for_each(|warning| renderer.warn(warning));
            measures.extend(measures::of_fit(&model, observation));
        }
        let paths = self.image_names(point).map(|name| self.prepare(name)).collect::<Result<Vec<_>>>()?;
        let formats = self.sweep().formats.iter().map(String::as_str);
        renderer.save_with(&scene, Some(image), paths.iter().map(AsRef::as_ref).zip(formats))?;
        self.record(point, &measures)
    }
}
