//! Output files that appear whole or not at all.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use super::paths::folder_of;
use crate::context::lock;
use crate::error::choices;
use crate::{Error, Result};

/// The name of an unfinished output is these two with random letters between.
const SCRATCH_PREFIX: &str = ".gullstrand-";
const SCRATCH_SUFFIX: &str = ".part";

/// The scratch files of all unfinished outputs, for [`abandon_outputs`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A hidden file, which is removed when it is dropped unless it has been given a name of its own.
#[derive(Debug)]
struct Scratch(Option<TempPath>);

impl Scratch {
    fn create(folder: &Path) -> io::Result<(Self, File)> {
        // The lock is taken first, so that a signal cannot fall between making the file and listing it.
        let mut unfinished = lock(&UNFINISHED);
        let (file, path) = tempfile::Builder::new()
            .prefix(SCRATCH_PREFIX)
            .suffix(SCRATCH_SUFFIX)
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        unfinished.push(path.to_path_buf());
        Ok((Self(Some(path)), file))
    }

    /// Takes the file off the list of unfinished ones, and hands it to `dispose` before a signal can be handled.
    fn release(&mut self, dispose: impl FnOnce(TempPath) -> io::Result<()>) -> io::Result<()> {
        let Some(path) = self.0.take() else { return Ok(()) };
        let mut unfinished = lock(&UNFINISHED);
        unfinished.retain(|listed| *listed != *path);
        dispose(path)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // The failure that dropped the file is the one to report, and a hidden file that stays does no harm.
        let _ = self.release(TempPath::close);
    }
}

/// A buffered file that is written under a hidden name and takes its own on [`commit`](Self::commit).
/// Dropped before that, it leaves nothing behind and an older file of that name as it was.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    /// Where the file lands: `path` with its symbolic links followed.
    target: PathBuf,
    writer: BufWriter<File>,
    scratch: Scratch,
}

/// An [`Output`] that is safely on the disk, and lacks only its name.
struct Closed {
    path: PathBuf,
    target: PathBuf,
    scratch: Scratch,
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
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(refuse(&error)),
        };
        let folder = folder_of(&target);
        if !folder.is_dir() {
            return Err(refuse(&format_args!("the folder {} does not exist", folder.display())));
        }
        let (scratch, file) = Scratch::create(folder).map_err(|error| refuse(&error))?;
        if let Some(older) = older {
            // Some file systems have no permissions, and the picture matters more than they do.
            let _ = file.set_permissions(older.permissions());
        }
        Ok(Self { path: path.to_owned(), target, writer: BufWriter::new(file), scratch })
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The hidden name that the file has until then, for another program to write to.
    pub(crate) fn scratch(&self) -> Option<&Path> {
        self.scratch.0.as_deref()
    }

    /// Gives the finished file its name, replacing an older one, once it has been synced and closed without error.
    pub fn commit(self) -> Result<()> {
        self.close()?.replace()
    }

    /// Commits several files. None takes its name unless all have reached the disk.
    pub(crate) fn commit_all(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let closed = outputs.into_iter().map(Self::close).collect::<Result<Vec<_>>>()?;
        closed.into_iter().try_for_each(Closed::replace)
    }

    /// A write only hands bytes to the system. A network file system may not report a full disk or quota until the file
    /// is synced or even closed, so both must succeed before the file counts as whole.
    fn close(self) -> Result<Closed> {
        let Self { path, target, writer, scratch } = self;
        let file = writer.into_inner().map_err(io::IntoInnerError::into_error);
        match file.and_then(|file| sync(&file).and_then(|()| close(file))) {
            Ok(()) => Ok(Closed { path, target, scratch }),
            Err(error) => Err(Error::write(&path, error)),
        }
    }
}

impl Closed {
    fn replace(mut self) -> Result<()> {
        let renamed = self.scratch.release(|scratch| Ok(scratch.persist(&self.target)?));
        renamed.map_err(|error| Error::write(&self.path, error))
    }
}

fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // Some file systems cannot sync at all, which says nothing against this file.
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        outcome => outcome,
    }
}

#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Windows has reported every failure by the time that a file is synced.
#[cfg(not(unix))]
fn close(_: File) -> io::Result<()> {
    Ok(())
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

fn filled(path: &Path, fill: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<Output> {
    let mut output = Output::create(path)?;
    fill(&mut output).map_err(|error| Error::write(path, error))?;
    Ok(output)
}

/// Writes the file at `path` through `fill`, whole or not at all.
pub fn write(path: &Path, fill: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    filled(path, fill)?.commit()
}

/// Writes `value` as a JSON file, whole or not at all.
pub fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    write(path, |output| {
        serde_json::to_writer_pretty(&mut *output, value)?;
        writeln!(output)
    })
}

/// As [`write`], but only if there is no such file yet, and tells whether it was written.
/// Of several processes that try at once, exactly one succeeds.
pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> Result<bool> {
    if path.exists() {
        return Ok(false);
    }
    let mut closed = filled(path, |output| output.write_all(bytes))?.close()?;
    match closed.scratch.release(|scratch| Ok(scratch.persist_noclobber(&closed.target)?)) {
        Ok(()) => Ok(true),
        Err(_) if path.exists() => Ok(false),
        Err(error) => Err(Error::write(path, error)),
    }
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

/// Whether a file of this name is an unfinished [`Output`], of this process or another.
pub(crate) fn is_scratch(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with(SCRATCH_PREFIX) && name.ends_with(SCRATCH_SUFFIX))
}

/// Removes the scratch file of every unfinished [`Output`] and blocks new ones. It is for a signal handler that is
/// about to end the process.
#[doc(hidden)]
pub fn abandon_outputs() {
    let unfinished = lock(&UNFINISHED);
    for path in unfinished.iter() {
        let _ = std::fs::remove_file(path);
    }
    // The lock is never let go, so no other thread can start or finish a file before the process ends.
    std::mem::forget(unfinished);
}
