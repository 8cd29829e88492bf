//! What is slow to make, and often the same from one scene to the next. Only the latest are kept.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::quadrature::{Logbook, Subject};
use crate::context::lock;
use crate::file::Version;
use crate::program::Panorama;
use crate::scene::{Scene, SkyKind};
use crate::{Context, Result};

/// The last `N` values that were made, with what they were made from.
pub(super) struct Last<K, V, const N: usize = 1>(Mutex<VecDeque<(Source<K>, V)>>);

/// A key, and the versions of the files that its scene names. A renderer may outlive those, as it does in Python.
type Source<K> = (K, Vec<Version>);

impl<K, V, const N: usize> Default for Last<K, V, N> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone, const N: usize> Last<K, V, N> {
    /// The value for a `key` that comes from `scene`, which `make` gives unless it is one of those that are kept.
    pub fn get_or_make(&self, scene: &Scene, key: K, make: impl FnOnce(&K) -> Result<V>) -> Result<V> {
        let key = (key, scene.file_versions());
        if let Some((_, value)) = lock(&self.0).iter().find(|(kept, _)| *kept == key) {
            return Ok(value.clone());
        }
        // The lock is not held meanwhile. `make` may use the thread pool, whose threads could be waiting for it.
        let value = make(&key.0)?;
        let mut kept = lock(&self.0);
        kept.truncate(N - 1);
        kept.push_front((key, value.clone()));
        Ok(value)
    }
}

#[derive(Default)]
pub(super) struct Caches {
    panorama: Last<(), Arc<Panorama>>,
    /// The sum of a source's whole light.
    pub luminosity: Last<Scene, f64>,
    /// The amount of plasma that gives a scene its flux. There is room for all the scenes of a batch.
    pub amount: Last<Scene, f64, 1024>,
    /// The critical curve, and where the source's images lie.
    pub logbook: Last<Subject, Arc<Logbook>>,
}

impl Caches {
    /// The scene's panorama, if it has one. A file that is no picture is refused.
    pub fn panorama(&self, scene: &Scene, context: &Context) -> Result<Option<Arc<Panorama>>> {
        let (SkyKind::Panorama, Some(path)) = (scene.sky.kind, &scene.sky.file) else { return Ok(None) };
        let load = |_: &()| {
            let panorama = Panorama::load(path)?;
            if let Some([width, height]) = panorama.reduced_from {
                let [columns, rows] = panorama.size(0);
                context.note(format_args!(
                    "the panorama is reduced from {width} × {height} to {columns} × {rows}, which every GPU holds"
                ));
            }
            Ok(Arc::new(panorama))
        };
        self.panorama.get_or_make(scene, (), load).map(Some)
    }
}
