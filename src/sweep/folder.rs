//! A sweep's folder.
//!
//! Every file in it appears whole or not at all, and a point's record is written after its images. So the folder is
//! valid at every moment, and any number of processes may fill it at once.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::manifest::{self, MANIFEST};
use super::measures::{EXTENDED_FLUX, Measures};
use super::{Data, Sweep};
use crate::eht::{Dataset, Observation};
use crate::file::{self, Files, MAX_INPUT_BYTES};
use crate::{Context, Error, Picture, Result};

/// The files that [`Folder::gather`] writes: the table, the contact sheet and the map.
pub(super) const GATHERED: [&str; 3] = ["sweep.csv", "sheet.png", "map.png"];
/// Cluster file systems are slow with more files than this in one folder.
const SHELF: usize = 1000;

/// A folder that holds one [`Sweep`], finished or not.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    sweep: Sweep,
    /// The pictures for the contact sheet that were made with their points, by the points' numbers.
    pub(super) tiles: Mutex<HashMap<usize, Picture>>,
}

impl Folder {
    /// Starts `sweep` in a new or empty folder, or takes it up in one that already holds it. A folder that holds
    /// anything else is refused, and so is a sweep with an invalid point, before any file is made.
    ///
    /// Of several processes that start on one new folder, the first claims it. The others join it if their sweep is the
    /// same, and are refused if not.
    pub fn create(path: impl AsRef<Path>, sweep: Sweep) -> Result<Self> {
        Self::create_in_context(path, sweep, &Context::new())
    }

    /// The same, in a context that can cancel it. Checking a million points takes some seconds.
    pub fn create_in_context(path: impl AsRef<Path>, mut sweep: Sweep, context: &Context) -> Result<Self> {
        let path = path.as_ref();
        sweep.check_shape()?;
        let mut seen = std::collections::HashSet::new();
        sweep.formats.retain(|format| seen.insert(format.clone()));
        sweep.scene = sweep.shared_scene();
        let is_polarised = sweep.is_polarised();
        let originals = sweep.data.as_mut().map_or(Ok(Vec::new()), |data| take_originals(data, is_polarised))?;

        if !(is_unclaimed(path)? && claim(path, &sweep, context)?)
            && let Some(difference) = manifest::difference(&manifest::read(path)?, &sweep)?
        {
            return Err(different(path, &difference));
        }
        let folder = Self { path: path.into(), sweep, tiles: Mutex::default() };
        let _writing = folder.announce_writing();
        for (name, original) in folder.sweep.data.iter().flat_map(|data| &data.files).zip(&originals) {
            let copy = folder.prepare(name)?;
            if !file::write_new(&copy, &original.bytes)? && file::read(&copy, MAX_INPUT_BYTES)? != original.bytes {
                return Err(different(path, &format!("its data is not {}", original.path.display())));
            }
        }
        Ok(folder)
    }

    /// Opens the sweep that a folder holds.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { path: path.as_ref().into(), sweep: manifest::read(path.as_ref())?, tiles: Mutex::default() })
    }

    /// Adds to a job's `files` those that a sweep in the folder `path` would replace. It replaces no others.
    pub fn add_outputs(path: impl AsRef<Path>, files: &mut Files) -> Result<()> {
        GATHERED.iter().try_for_each(|name| files.reserve("the sweep", &path.as_ref().join(name)))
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
        let record = std::fs::read(self.path.join(record_name(point))).ok()?;
        let measures: Measures = serde_json::from_slice(&record).ok()?;
        // Records that do not state the extended flux were made with one value of it at every point, even where it
        // varies. Their χ² is wrong there, so they are made again.
        let varies_flux = self.sweep.data.is_some() && self.sweep.keys().any(|key| key == "units.extended_flux");
        if varies_flux && !measures.contains_key(EXTENDED_FLUX) {
            return None;
        }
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

    /// Tells other processes, until the result is dropped, that the scratch files in the folder may be in use.
    ///
    /// It is a shared lock on the manifest. Where the file system has no locks, [`tidy`](Self::tidy) gets none either.
    pub(super) fn announce_writing(&self) -> Option<File> {
        let manifest = File::open(self.path.join(MANIFEST)).ok()?;
        manifest.lock_shared().ok().map(|()| manifest)
    }

    /// Removes the scratch files that killed processes have left, unless another process is still writing.
    pub(super) fn tidy(&self) {
        // NFS gives an exclusive lock only on a file that is open for writing.
        let manifest = File::options().write(true).open(self.path.join(MANIFEST));
        let Some(_alone) = manifest.ok().filter(|manifest| manifest.try_lock().is_ok()) else { return };
        let shelves = (0..self.sweep.points())
            .step_by(SHELF)
            .flat_map(|point| [record_name(point), shelved("images", point, "")]);
        let folders = shelves.filter_map(|name| Some(self.path.join(Path::new(&name).parent()?)));
        let entries = folders.chain([self.path.join("data"), self.path.clone()]).flat_map(std::fs::read_dir).flatten();
        for entry in entries.flatten().filter(|entry| file::is_scratch(&entry.file_name())) {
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

/// One of the user's data files.
struct Original {
    path: PathBuf,
    bytes: Vec<u8>,
}

/// Reads and checks the files of `data`, and puts the names of the folder's own copies in their place.
fn take_originals(data: &mut Data, is_polarised: bool) -> Result<Vec<Original>> {
    let read = |path: &PathBuf| Ok(Original { path: path.clone(), bytes: file::read(path, MAX_INPUT_BYTES)? });
    let originals = data.files.iter().map(read).collect::<Result<Vec<_>>>()?;
    let parse = |original: &Original| Dataset::parse(&original.path.display().to_string(), original.bytes.clone());
    let observation = Observation::new(originals.iter().map(parse).collect::<Result<Vec<_>>>()?, data.noise)?;
    if is_polarised {
        observation.check_cross_hands()?;
    }
    data.files = (0..originals.len()).map(|index| format!("data/{index}").into()).collect();
    data.extended_flux = 0.0;
    Ok(originals)
}

/// Whether the folder is new or empty, and not yet a sweep's. One that is neither is refused.
fn is_unclaimed(path: &Path) -> Result<bool> {
    let first_entry = std::fs::read_dir(path)
        .map(|entries| entries.flatten().map(|entry| entry.file_name()).find(|name| !file::is_scratch(name)));
    // A sweep's first file is its manifest. So looking for that after the listing cannot miss one that is just starting.
    if path.join(MANIFEST).exists() {
        return Ok(false);
    }
    let cause = match first_entry {
        Ok(Some(name)) => format!("it holds {} and no {MANIFEST}", name.display()),
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => error.to_string(),
        _ => return Ok(true),
    };
    Err(Error::input(format!("cannot start a sweep in {}: {cause}; choose a new or empty folder", path.display())))
}

/// Makes the folder this sweep's, and tells whether that was done before another process made it its own.
fn claim(path: &Path, sweep: &Sweep, context: &Context) -> Result<bool> {
    sweep.check_points(context)?;
    std::fs::create_dir_all(path).map_err(|error| Error::input(format!("cannot make {}: {error}", path.display())))?;
    manifest::write_new(path, sweep)
}

fn different(path: &Path, difference: &str) -> Error {
    Error::input(format!("{} holds a different sweep: {difference}; choose another folder", path.display()))
}
