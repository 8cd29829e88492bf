//! Output files that appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::error::choices;
use crate::{Error, Result};

/// The scratch files of all unfinished outputs, for [`abandon_outputs`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A buffered file that is written under a hidden name and takes its own on [`commit`](Self::commit).
/// Dropped before that, it leaves nothing behind and an older file of that name as it was.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    /// Where the file lands: `path` with its symbolic links followed.
    target: PathBuf,
    writer: BufWriter<File>,
    scratch: Option<TempPath>,
}

impl Output {
    /// Starts the file. A path that cannot be written is refused.
    pub fn create(path: &Path) -> Result<Self> {
        let refuse = |cause: &dyn std::fmt::Display| Error::input(format!("cannot write {}: {cause}", path.display()));
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let older = match target.metadata() {
            Ok(older) if !older.is_file() => return Err(refuse(&"it is not a regular file")),
            Ok(older) if older.permissions().readonly() => return Err(refuse(&"it is read-only")),
            Ok(older) => Some(older),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(refuse(&error)),
        };
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(refuse(&format_args!("the folder {} does not exist", folder.display())));
        }
        let mut unfinished = unfinished();
        let (file, scratch) = tempfile::Builder::new()
            .prefix(".gullstrand-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))
            .map_err(|error| refuse(&error))?
            .into_parts();
        if let Some(older) = older {
            // Some file systems have no permissions, and the picture matters more than they do.
            let _ = file.set_permissions(older.permissions());
        }
        unfinished.push(scratch.to_path_buf());
        Ok(Self { path: path.to_owned(), target, writer: BufWriter::new(file), scratch: Some(scratch) })
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The hidden name that the file has until then, for another program to write to.
    pub(crate) fn scratch(&self) -> Option<&Path> {
        self.scratch.as_deref()
    }

    /// Gives the finished file its name, replacing an older one.
    pub fn commit(mut self) -> Result<()> {
        self.writer.flush().map_err(|error| Error::write(&self.path, error))?;
        if self.target.exists() {
            // A network file system may report a full disk only now, and the older file must outlive that.
            self.writer.get_ref().sync_data().map_err(|error| Error::write(&self.path, error))?;
        }
        let Some(scratch) = self.scratch.take() else { return Ok(()) };
        let mut unfinished = unfinished();
        unfinished.retain(|path| *path != *scratch);
        scratch.persist(&self.target).map_err(|failure| Error::write(&self.path, failure.error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Seek for Output {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.writer.seek(to)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some(scratch) = self.scratch.take() {
            unfinished().retain(|path| *path != *scratch);
        }
    }
}

/// Writes the file at `path` through `fill`, whole or not at all.
pub fn write(path: &Path, fill: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    let mut output = Output::create(path)?;
    fill(&mut output).map_err(|error| Error::write(path, error))?;
    output.commit()
}

/// Refuses `path` unless it can be written and ends in one of `extensions`, in any letter case, and returns that one.
/// Call it before long work.
pub fn check_output<'a>(path: &Path, extensions: &[&'a str]) -> Result<&'a str> {
    let given = path.extension().unwrap_or_default().to_string_lossy();
    let Some(extension) = extensions.iter().find(|known| known.eq_ignore_ascii_case(&given)) else {
        let fault = if given.is_empty() { "has no extension".into() } else { format!("has the extension `{given}`") };
        return Err(Error::input(format!(
            "{} {fault}; {}",
            path.display(),
            choices(&given, extensions.iter().copied())
        )));
    };
    Output::create(path).map(|_| *extension)
}

/// Removes the scratch file of every unfinished [`Output`] and blocks new ones. It is for a signal handler that is
/// about to end the process.
#[doc(hidden)]
pub fn abandon_outputs() {
    let unfinished = unfinished();
    for path in unfinished.iter() {
        let _ = std::fs::remove_file(path);
    }
    std::mem::forget(unfinished);
}
