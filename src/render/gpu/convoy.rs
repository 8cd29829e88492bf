//! Gathering the tiles of several scenes into one batch.
//!
//! A small scene cannot fill a GPU, and making it takes several trips there with work on the host between them. So each
//! scene of a batch gets a thread, which runs the same code as it would alone. When it needs the GPU it leaves its tile
//! here and waits. The last thread to arrive takes all the tiles to the device at once.

use std::sync::{Arc, Mutex, mpsc};

use super::device::Gpu;
use super::sample::Sampled;
use super::tile::Tile;
use crate::context::lock;
use crate::{Context, Error, Result};

/// A tile that waits, and where its pixels are to be sent.
struct Passenger {
    gpu: Arc<Gpu>,
    tile: Tile,
    reply: mpsc::Sender<Result<Sampled>>,
}

struct Platform {
    /// The threads that may still bring a tile.
    members: usize,
    waiting: Vec<Passenger>,
}

/// Threads that go to the GPU together. Each must [leave](Self::leave) when it has no more to do.
pub(in crate::render) struct Convoy {
    platform: Mutex<Platform>,
    context: Context,
}

impl Convoy {
    /// A convoy of so many threads, whose trips `context` can cancel.
    pub(in crate::render) fn new(members: usize, context: &Context) -> Self {
        Self { platform: Mutex::new(Platform { members, waiting: Vec::new() }), context: context.unheard() }
    }

    /// Makes a tile, once every other member has one too.
    pub(in crate::render) fn sample(&self, gpu: &Arc<Gpu>, tile: Tile) -> Result<Sampled> {
        let (reply, answer) = mpsc::channel();
        self.arrive(|platform| platform.waiting.push(Passenger { gpu: gpu.clone(), tile, reply }));
        answer.recv().unwrap_or_else(|_| Err(Error::Failed("the thread that drove the GPU has stopped".into())))
    }

    pub(in crate::render) fn leave(&self) {
        self.arrive(|platform| platform.members -= 1);
    }

    /// Makes a change, and sets off if no member is then missing.
    fn arrive(&self, change: impl FnOnce(&mut Platform)) {
        let mut platform = lock(&self.platform);
        change(&mut platform);
        if platform.waiting.len() < platform.members {
            return;
        }
        let mut waiting = std::mem::take(&mut platform.waiting);
        drop(platform);
        // Members have different GPUs only just after one has failed.
        while let Some(gpu) = waiting.first().map(|passenger| passenger.gpu.clone()) {
            let aboard = waiting.extract_if(.., |passenger| Arc::ptr_eq(&passenger.gpu, &gpu));
            let (tiles, replies): (Vec<_>, Vec<_>) = aboard.map(|passenger| (passenger.tile, passenger.reply)).unzip();
            // A member waits for its reply, so sending it cannot fail.
            match gpu.sample(&tiles, &self.context) {
                Ok(all) => replies.iter().zip(all).for_each(|(reply, sampled)| drop(reply.send(Ok(sampled)))),
                Err(error) => replies.iter().for_each(|reply| drop(reply.send(Err(error.again())))),
            }
        }
    }
}
