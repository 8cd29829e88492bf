//! Keeping what was read from files, for as long as they do not change.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use crate::Result;
use crate::context::lock;

/// A file, with its length and the time at which it was last changed.
pub(crate) type Version = (PathBuf, Option<(u64, SystemTime)>);

/// The present version of the file at `path`.
pub(crate) fn version(path: &Path) -> Version {
    (path.to_owned(), path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok())
}

/// What was read from the last few files.
pub(crate) struct Remembered<T> {
    most: usize,
    latest: Mutex<VecDeque<(Version, T)>>,
}

impl<T: Clone> Remembered<T> {
    /// It keeps what came from at `most` so many files, which must be 1 or more.
    pub const fn new(most: usize) -> Self {
        Self { most, latest: Mutex::new(VecDeque::new()) }
    }

    /// What `read` gives for the file at `path`. Other threads wait meanwhile, so `read` must not use the thread pool.
    pub fn get_or_read(&self, path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let version = version(path);
        let mut latest = lock(&self.latest);
        if let Some((_, value)) = latest.iter().find(|(known, _)| *known == version) {
            return Ok(value.clone());
        }
        // The oldest goes first, so that two large ones need not be in memory together.
        latest.truncate(self.most - 1);
        let value = read()?;
        latest.push_front((version, value.clone()));
        Ok(value)
    }
}
