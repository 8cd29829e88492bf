//! The files that a scene names: a metric's table, a snapshot and a panorama.

use std::path::{Path, PathBuf};

use super::{Scene, Snapshot};
use crate::file::{self, Files};
use crate::{Error, Result};

/// A file that a scene names.
struct Named<'a> {
    key: &'static str,
    /// What messages call it.
    role: &'static str,
    path: &'a Path,
}

impl Scene {
    fn named_files(&self) -> impl Iterator<Item = Named<'_>> {
        let all = [
            ("metric.table", "the metric's table", &self.metric.table),
            (Snapshot::FILE_KEY, "the snapshot", &self.snapshot.file),
            ("sky.file", "the sky", &self.sky.file),
        ];
        all.into_iter().filter_map(|(key, role, path)| Some(Named { key, role, path: path.as_deref()? }))
    }

    /// The paths of the files that the scene names.
    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.metric.table, &mut self.snapshot.file, &mut self.sky.file].into_iter().flatten()
    }

    /// The present version of each of those files.
    pub(crate) fn file_versions(&self) -> Vec<file::Version> {
        self.named_files().map(|named| file::version(named.path)).collect()
    }

    /// Refuses a path that could not be stored as TOML.
    pub(super) fn validate_file_names(&self) -> Result<()> {
        let unwritable = self.named_files().find(|named| named.path.to_str().is_none());
        unwritable.map_or(Ok(()), |named| Err(Error::input(format!("{} must be Unicode text", named.key))))
    }

    /// Adds the files that the scene names to a job's inputs.
    pub(crate) fn add_inputs(&self, files: &mut Files) -> Result<()> {
        self.named_files().try_for_each(|named| files.read(named.role, named.path))
    }

    /// Notes the checksums of its table and of the snapshot that it shows, so that a later change in either is noticed.
    pub(crate) fn seal(&mut self) {
        self.metric.seal();
        if self.shown_snapshot().is_some() {
            self.snapshot.seal();
        }
    }

    /// The scene as it should be stored in the file `path`: its own files are named by the way to them from there, so
    /// that it still finds them when all are moved together.
    #[must_use]
    pub fn for_storing_at(&self, path: impl AsRef<Path>) -> Self {
        let mut stored = self.clone();
        stored.seal();
        for named in stored.files_mut() {
            if let Some(way) = file::relative(named, file::folder_of(path.as_ref())) {
                *named = way.into();
            }
        }
        stored
    }
}
