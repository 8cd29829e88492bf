//! What is slow to make, and often the same from one scene to the next. Only the last of each is kept.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::quadrature::{Logbook, Subject};
use crate::context::lock;
use crate::program::Panorama;
use crate::scene::{Scene, SkyKind};
use crate::{Context, Result};

/// The last value that was made, with what it was made from.
pub(super) struct Last<K, V>(Mutex<Option<(K, V)>>);

impl<K, V> Default for Last<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V: Clone> Last<K, V> {
    /// The value for `key`, which `make` gives unless it is the one that is kept.
    pub fn get_or_make(&self, key: K, make: impl FnOnce(&K) -> Result<V>) -> Result<V> {
        if let Some((_, value)) = lock(&self.0).as_ref().filter(|(kept, _)| *kept == key) {
            return Ok(value.clone());
        }
        // The lock is not held meanwhile. `make` may use the thread pool, whose threads could be waiting for it.
        let value = make(&key)?;
        *lock(&self.0) = Some((key, value.clone()));
        Ok(value)
    }
}

/// A file, and when it was last changed.
type FileState = (PathBuf, Option<SystemTime>);

#[derive(Default)]
pub(super) struct Caches {
    panorama: Last<FileState, Arc<Panorama>>,
    /// The sum of a source's whole light.
    pub luminosity: Last<Scene, f64>,
    /// The critical curve, and where the source's images lie.
    pub logbook: Last<Subject, Arc<Logbook>>,
}

impl Caches {
    /// The scene's panorama, if it has one. A file that is no picture is refused.
    pub fn panorama(&self, scene: &Scene, context: &Context) -> Result<Option<Arc<Panorama>>> {
        let (SkyKind::Panorama, Some(path)) = (scene.sky.kind, &scene.sky.file) else { return Ok(None) };
        let state = (path.clone(), path.metadata().and_then(|file| file.modified()).ok());
        let load = |_: &FileState| {
            let panorama = Panorama::load(path)?;
            if let Some([width, height]) = panorama.reduced_from {
                let [columns, rows] = panorama.size(0);
                context.note(format_args!(
                    "the panorama is reduced from {width} × {height} to {columns} × {rows}, which every GPU holds"
                ));
            }
            Ok(Arc::new(panorama))
        };
        self.panorama.get_or_make(state, load).map(Some)
    }
}
