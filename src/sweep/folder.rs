//! A sweep's folder.
//!
//! Every file in it appears whole or not at all, and a point's record is written after its images. So the folder is
//! valid at every moment, and any number of processes may fill it without a lock.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::measures::Measures;
use super::{Axis, Data, Sweep};
use crate::eht::{Dataset, Observation};
use crate::file::{self, MAX_INPUT_BYTES};
use crate::{Error, Result, Scene};

const MANIFEST: &str = "sweep.json";
/// The version of the folder's layout, its manifest and its records.
const VERSION: u64 = 1;
/// Cluster file systems are slow with more files than this in one folder.
const SHELF: usize = 1000;

/// What `sweep.json` holds. Its data files are the folder's own copies.
#[derive(PartialEq, Serialize, Deserialize)]
struct Manifest {
    version: u64,
    scene: String,
    axes: Vec<Axis>,
    formats: Vec<String>,
    data: Option<Data>,
}

/// A folder that holds one [`Sweep`], finished or not.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    sweep: Sweep,
}

impl Folder {
    /// Starts `sweep` in a new or empty folder, or takes it up in one that already holds it. A folder that holds
    /// anything else is refused, and so is a sweep with an invalid point, before any file is made.
    pub fn create(path: impl AsRef<Path>, mut sweep: Sweep) -> Result<Self> {
        let path = path.as_ref();
        sweep.check_shape()?;
        let mut formats = std::collections::HashSet::new();
        sweep.formats.retain(|format| formats.insert(format.clone()));
        let sources = sweep.data.as_ref().map_or(&[][..], |data| &data.files).to_vec();
        let contents = sources.iter().map(|source| file::read(source, MAX_INPUT_BYTES)).collect::<Result<Vec<_>>>()?;
        if let Some(data) = &mut sweep.data {
            let datasets = sources
                .iter()
                .zip(&contents)
                .map(|(name, bytes)| Dataset::parse(&name.display().to_string(), bytes.clone()));
            Observation::new(datasets.collect::<Result<Vec<_>>>()?, data.noise)?;
            data.files = (0..sources.len()).map(|index| format!("data/{index}").into()).collect();
        }

        if path.join(MANIFEST).exists() {
            if let Some(difference) = difference(&Self::open(path)?.sweep, &sweep)? {
                return Err(different(path, &difference));
            }
        } else {
            check_empty(path)?;
            sweep.check_points()?;
            std::fs::create_dir_all(path)
                .map_err(|error| Error::input(format!("cannot make {}: {error}", path.display())))?;
            let Sweep { scene, axes, formats, data } = sweep.clone();
            let manifest = Manifest { version: VERSION, scene: scene.to_toml(), axes, formats, data };
            file::write(&path.join(MANIFEST), |output| Ok(serde_json::to_writer_pretty(output, &manifest)?))?;
        }

        let folder = Self { path: path.into(), sweep };
        for ((copy, source), bytes) in
            folder.sweep.data.iter().flat_map(|data| &data.files).zip(&sources).zip(&contents)
        {
            let copy = folder.prepare(copy)?;
            if !copy.exists() {
                file::write(&copy, |output| output.write_all(bytes))?;
            } else if file::read(&copy, MAX_INPUT_BYTES)? != *bytes {
                return Err(different(path, &format!("its data is not {}", source.display())));
            }
        }
        Ok(folder)
    }

    /// Opens the sweep that a folder holds.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let (path, name) = (path.as_ref(), path.as_ref().join(MANIFEST));
        let bytes = file::read(&name, MAX_INPUT_BYTES)?;
        let read = || {
            let broken = |error: serde_json::Error| Error::input(format!("it does not describe a sweep: {error}"));
            let Versioned { version } = serde_json::from_slice(&bytes).map_err(broken)?;
            if version != VERSION {
                return Err(Error::input(format!(
                    "its format version is {version}, and this gullstrand reads {VERSION}"
                )));
            }
            let Manifest { scene, axes, formats, data, .. } = serde_json::from_slice(&bytes).map_err(broken)?;
            let sweep = Sweep { scene: Scene::from_toml(&scene)?, axes, formats, data };
            sweep.check_shape().map(|()| sweep)
        };
        Ok(Self { path: path.into(), sweep: read().map_err(|error| error.within(name.display()))? })
    }

    /// Where the folder is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The sweep. The names of its data files are relative to the folder.
    pub fn sweep(&self) -> &Sweep {
        &self.sweep
    }

    /// The points that are still to do.
    pub fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.sweep.points()).filter(|point| self.measures(*point).is_none())
    }

    /// The measures of a point that is done. A record that a power cut has spoilt counts as missing, and so does one
    /// whose image is gone.
    pub(super) fn measures(&self, point: usize) -> Option<Measures> {
        let measures = serde_json::from_slice(&std::fs::read(self.path.join(record_name(point))).ok()?).ok()?;
        let present = |name: String| self.path.join(name).metadata().is_ok_and(|file| file.len() > 0);
        self.image_names(point).all(present).then_some(measures)
    }

    /// Marks a point as done.
    pub(super) fn record(&self, point: usize, measures: &Measures) -> Result<()> {
        file::write(&self.prepare(record_name(point))?, |output| Ok(serde_json::to_writer(output, measures)?))
    }

    /// The names within the folder of a point's images.
    pub(super) fn image_names(&self, point: usize) -> impl Iterator<Item = String> {
        self.sweep.formats.iter().map(move |format| shelved("images", point, format))
    }

    /// The path of a file within the folder, whose parent this makes.
    pub(super) fn prepare(&self, name: impl AsRef<Path>) -> Result<PathBuf> {
        let path = self.path.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(&self.path)).map_err(|error| Error::write(&path, error))?;
        Ok(path)
    }

    /// Removes the scratch files that kills have left. It is for a finished sweep, in which nothing is being written.
    pub(super) fn tidy(&self) {
        let shelves = (0..self.sweep.points())
            .step_by(SHELF)
            .flat_map(|point| [record_name(point), shelved("images", point, "")]);
        let folders = shelves.filter_map(|name| Some(self.path.join(Path::new(&name).parent()?)));
        let entries = folders.chain([self.path.join("data"), self.path.clone()]).flat_map(std::fs::read_dir).flatten();
        for entry in entries.flatten().filter(is_scratch) {
            // One that stays does no harm.
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

fn shelved(kind: &str, point: usize, extension: &str) -> String {
    format!("{kind}/{:03}/{point:06}.{extension}", point / SHELF)
}

fn record_name(point: usize) -> String {
    shelved("points", point, "json")
}

/// Whether this is an unfinished [`file::Output`].
fn is_scratch(entry: &std::fs::DirEntry) -> bool {
    entry.file_name().to_str().is_some_and(|name| name.starts_with(".gullstrand-") && name.ends_with(".part"))
}

fn check_empty(path: &Path) -> Result<()> {
    let cause = match std::fs::read_dir(path).map(|entries| entries.flatten().find(|entry| !is_scratch(entry))) {
        Ok(Some(entry)) => format!("it holds {} and no {MANIFEST}", entry.file_name().display()),
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => error.to_string(),
        _ => return Ok(()),
    };
    Err(Error::input(format!("cannot start a sweep in {}: {cause}; choose a new or empty folder", path.display())))
}

fn different(path: &Path, difference: &str) -> Error {
    Error::input(format!("{} holds a different sweep: {difference}; choose another folder", path.display()))
}

/// The first way in which the sweep that is `held` differs from the one that is `asked` for.
fn difference(held: &Sweep, asked: &Sweep) -> Result<Option<String>> {
    let keys = |sweep: &Sweep| sweep.keys().collect::<Vec<_>>().join(", ");
    let formats = |sweep: &Sweep| {
        let mut formats = sweep.formats.clone();
        formats.sort();
        format!("[{}]", formats.join(", "))
    };
    let data = |sweep: &Sweep| match &sweep.data {
        Some(Data { files, noise, extended_flux }) => {
            format!("{} file(s) with noise {noise} and extended flux {extended_flux}", files.len())
        }
        None => "none".into(),
    };
    let mut aspects = vec![
        ("what varies", [held, asked].map(keys)),
        ("the number of points", [held, asked].map(|sweep| sweep.points().to_string())),
        ("the list of formats", [held, asked].map(formats)),
        ("the data", [held, asked].map(data)),
    ];
    for key in Scene::keys() {
        let values = [held.scene.get(key.name())?, asked.scene.get(key.name())?];
        aspects.push((key.name(), values.map(|value| value.unwrap_or_else(|| "unset".into()))));
    }
    if let Some((aspect, [there, here])) = aspects.into_iter().find(|(_, [there, here])| there != here) {
        return Ok(Some(format!("{aspect} is {there} there and {here} here")));
    }
    let point = (0..held.points()).find(|&point| !held.values(point).eq(asked.values(point)));
    Ok(point.map(|point| format!("it has {}, not {}", held.describe(point), asked.describe(point))))
}
