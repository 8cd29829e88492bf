//! What lasts from call to call: the threads and the GPUs. Neither survives a fork.
//!
//! A forked child has a copy of its parent's memory, but none of its threads. Work that it gave to the library's usual
//! pool of threads would wait for ever, so it gets a pool of its own. A GPU's driver cannot be started again in that way.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use gullstrand::{Backend, Context, Error, Renderer, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::call::STACK_BYTES;

/// The process that first made a call, and the one that first used a GPU's driver. Each is 0 until there is one.
static FIRST_CALLER: AtomicU32 = AtomicU32::new(0);
static GPU_OWNER: AtomicU32 = AtomicU32::new(0);

/// The pool of each forked process. One that is inherited is never used or dropped.
static POOLS: Mutex<BTreeMap<u32, Arc<ThreadPool>>> = Mutex::new(BTreeMap::new());
/// The renderer of each process and back end, which keeps its GPU open and its shaders compiled.
static RENDERERS: Mutex<BTreeMap<(u32, String), Arc<Renderer>>> = Mutex::new(BTreeMap::new());

/// Whether this process is the `owner`, which it becomes if there is none yet.
fn claims(owner: &AtomicU32) -> bool {
    let this = std::process::id();
    owner.compare_exchange(0, this, Ordering::Relaxed, Ordering::Relaxed).err().is_none_or(|other| other == this)
}

/// The pool that this process must work in, or `None` if the usual one will do.
pub fn pool() -> Result<Option<Arc<ThreadPool>>> {
    if claims(&FIRST_CALLER) {
        return Ok(None);
    }
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.get(&std::process::id()) {
        return Ok(Some(pool.clone()));
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = Arc::new(pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?);
    pools.insert(std::process::id(), pool.clone());
    Ok(Some(pool))
}

/// Refuses the use of a GPU to a process whose parent used one before the fork.
pub fn claim_gpu() -> Result<()> {
    if claims(&GPU_OWNER) {
        return Ok(());
    }
    Err(Error::Device(
        "this process was forked after its parent had used a GPU, and a GPU's driver does not survive that; use \
         backend=\"cpu\" here, or start the workers with multiprocessing.get_context(\"spawn\")"
            .into(),
    ))
}

/// What `work` gives on the renderer of a `backend`, which is its name, or `gpu:` and an adapter's number or name.
pub fn with_renderer<T>(backend: &str, context: &Context, work: impl FnOnce(&Renderer) -> Result<T>) -> Result<T> {
    let renderer = renderer(backend, context)?.in_context(context);
    let outcome = work(&renderer);
    // `auto` may have opened a GPU by itself. Asking takes the remarks, so they are put back.
    let report = renderer.take_report();
    if report.backend == Backend::Gpu {
        claims(&GPU_OWNER);
    }
    report.notes.iter().for_each(|note| context.note(note));
    report.warnings.iter().for_each(|warning| context.warn(warning));
    outcome
}

fn renderer(name: &str, context: &Context) -> Result<Arc<Renderer>> {
    let adapter = name.strip_prefix("gpu:");
    let mut backend =
        adapter.map_or_else(|| name.parse(), |_| Ok(Backend::Gpu)).map_err(|error| error.within("backend"))?;
    if backend == Backend::Gpu {
        claim_gpu()?;
    } else if backend == Backend::Auto && ![0, std::process::id()].contains(&GPU_OWNER.load(Ordering::Relaxed)) {
        context.note("this process was forked after its parent had used a GPU, so the CPU renders");
        backend = Backend::Cpu;
    }
    let place = (std::process::id(), format!("{backend}:{}", adapter.unwrap_or_default()));
    let renderers = || RENDERERS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(renderer) = renderers().get(&place) {
        return Ok(renderer.clone());
    }
    // Opening a GPU is slow, so the lock is not held meanwhile.
    let renderer = adapter.map_or_else(|| Renderer::new(backend), Renderer::with_adapter)?;
    Ok(renderers().entry(place).or_insert(Arc::new(renderer)).clone())
}
