//! Sharing the scenes of a batch among threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::brightness::whole_source;
use super::gpu::Convoy;
use super::renderer::Renderer;
use crate::context::lock;
use crate::scene::{Scene, Size};

/// The pixels that the scenes of a batch should have in all. It bounds the memory that their results take.
const BATCH_PIXELS: usize = 1 << 21;
/// A batch has up to this many scenes for each thread, so that few threads are idle while its last ones are finished.
const SCENES_A_THREAD: usize = 16;
/// A scene with more pixels than this keeps every core or a GPU busy alone, and several would only take more memory.
const LARGE_SCENE: usize = 1 << 20;
/// A GPU is fed by this many convoys, so that the host works for one while the device works for the other.
const CONVOYS: usize = 2;
/// The most scenes in a convoy.
const LONGEST_CONVOY: usize = 16;

/// A thread's place in a convoy, which it gives up however its work ends.
struct Membership(Arc<Convoy>);

impl Drop for Membership {
    fn drop(&mut self) {
        self.0.leave();
    }
}

impl Renderer {
    /// How many scenes of this size to put in one batch, when there are more than memory could hold.
    pub(crate) fn batch_length(&self, size: Size) -> usize {
        let most = (SCENES_A_THREAD * rayon::current_num_threads()).max(CONVOYS * LONGEST_CONVOY);
        (BATCH_PIXELS / (size.width * size.height).max(1)).clamp(1, most)
    }

    /// What `make` gives for each place in `scenes`, of which the largest has so many `pixels`. This renderer must be
    /// [for their job](Self::for_job).
    pub(super) fn each_scene<T: Send>(
        &self,
        scenes: &[&Scene],
        pixels: usize,
        make: impl Fn(&Self, usize) -> T + Sync,
    ) -> Vec<T> {
        // One scene reports its progress band by band, and several report theirs scene by scene.
        if scenes.len() <= 1 {
            return (0..scenes.len()).map(|place| make(self, place)).collect();
        }
        // Scenes get threads of their own. A thread of rayon's pool takes up other work while it waits, so it would start
        // scene after scene until all were in memory. A caller that is itself in the pool does the scenes one by one, since
        // it must not wait for threads that may need the pool.
        // Scenes of different snapshots take turns too, since each needs a whole snapshot in memory.
        let share_cells = scenes.iter().all(|scene| scene.shown_snapshot() == scenes[0].shown_snapshot());
        let is_shared_out = pixels <= LARGE_SCENE && share_cells && rayon::current_thread_index().is_none();
        let is_for_gpu = is_shared_out && self.uses_gpu(0.0);
        let threads = match (is_shared_out, is_for_gpu) {
            (false, _) => 1,
            (true, false) => rayon::current_num_threads().min(scenes.len()),
            (true, true) => (BATCH_PIXELS / pixels.max(1)).min(CONVOYS * LONGEST_CONVOY).min(scenes.len()),
        };
        let is_one_of_many = is_for_gpu || (is_shared_out && scenes.len() >= 2 * rayon::current_num_threads());
        let convoys = if !is_for_gpu {
            0
        } else if threads > LONGEST_CONVOY {
            CONVOYS
        } else {
            1
        };
        let convoy = |first: usize| Arc::new(Convoy::new((first..threads).step_by(convoys).len(), self.context()));
        let convoys: Vec<_> = (0..convoys).map(convoy).collect();
        self.find_shared_scale(scenes);

        let made = Mutex::new(Vec::with_capacity(scenes.len()));
        let next = AtomicUsize::new(threads);
        let work = |thread: usize| {
            let membership = convoys.iter().cycle().nth(thread).cloned().map(Membership);
            let mut renderer = self.reporting_to(self.context().without_progress());
            renderer.route.convoy = membership.as_ref().map(|member| member.0.clone());
            renderer.route.is_one_of_many = is_one_of_many;
            let places = std::iter::once(thread).chain(std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)));
            for place in places.take_while(|place| *place < scenes.len()) {
                let one = make(&renderer, place);
                let mut made = lock(&made);
                made.push((place, one));
                self.context().report_progress(made.len() as f64 / scenes.len() as f64);
            }
        };
        std::thread::scope(|scope| {
            (1..threads).for_each(|thread| drop(scope.spawn(move || work(thread))));
            work(0);
        });
        let mut made = std::mem::take(&mut *lock(&made));
        made.sort_by_key(|(place, _)| *place);
        made.into_iter().map(|(_, one)| one).collect()
    }

    /// Finds the scale in Jy of scenes that share their source, as a movie's frames often do, before each thread sets
    /// out to find it too.
    fn find_shared_scale(&self, scenes: &[&Scene]) {
        if whole_source(scenes[0]) == whole_source(scenes[1]) && scenes[0].validate().is_ok() {
            // If this fails, so will the scenes, and each will say why.
            drop(self.unheard().attempt(0.0, |renderer| renderer.unit_factor(&*renderer.flux_found(scenes[0])?)));
        }
    }
}
