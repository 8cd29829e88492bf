//! Buffers on the device, which are kept and used again so that no band allocates.

use std::sync::{Arc, Mutex};

use wgpu::BufferUsages as Usage;

use crate::context::lock;

/// The most words that one binding holds within wgpu's default limits.
pub(super) const MOST_WORDS: usize = 1 << 25;
/// Smaller buffers all get this many bytes, so that any of them serves for another.
const LEAST_BYTES: u64 = 1 << 12;
/// Beyond this many bytes of idle buffers, those that have been idle longest are freed.
const MOST_IDLE_BYTES: u64 = 1 << 28;

/// What a buffer is for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// Passes work in it.
    Storage,
    /// It holds tasks and scenes.
    Uniform,
    /// The host reads it.
    Readback,
    /// Timestamps are turned into numbers in it.
    Timestamps,
}

impl Role {
    fn usage(self) -> Usage {
        match self {
            Self::Storage => Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST,
            Self::Uniform => Usage::UNIFORM | Usage::COPY_SRC | Usage::COPY_DST,
            Self::Readback => Usage::MAP_READ | Usage::COPY_DST,
            Self::Timestamps => Usage::QUERY_RESOLVE | Usage::COPY_SRC,
        }
    }
}

/// The buffers that are not in use.
#[derive(Clone, Default)]
pub(super) struct Pool(Arc<Mutex<Vec<wgpu::Buffer>>>);

/// A buffer that goes back to its pool when it is dropped. It starts with whatever its last user left in it.
///
/// The device runs submissions in order, so it may be dropped as soon as the commands that use it are submitted.
pub(super) struct Memory {
    pub buffer: wgpu::Buffer,
    pool: Pool,
}

impl Pool {
    /// A buffer of at least so many words.
    pub fn take(&self, device: &wgpu::Device, role: Role, words: usize) -> Memory {
        // There are four sizes to each power of two, so that like needs find each other's buffers.
        let bytes = bytes(words).max(LEAST_BYTES);
        let size = bytes.next_multiple_of(bytes.next_power_of_two() / 8);
        let usage = role.usage();
        let mut idle = lock(&self.0);
        let kept =
            idle.iter().rposition(|buffer| buffer.usage() == usage && (size..=2 * size).contains(&buffer.size()));
        let kept = kept.map(|place| idle.remove(place));
        drop(idle);
        let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        Memory { buffer: kept.unwrap_or_else(|| device.create_buffer(&descriptor)), pool: self.clone() }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        let mut idle = lock(&self.pool.0);
        idle.push(self.buffer.clone());
        while idle.iter().map(wgpu::Buffer::size).sum::<u64>() > MOST_IDLE_BYTES {
            idle.remove(0);
        }
    }
}

/// The bytes in so many words.
pub(super) fn bytes(words: usize) -> u64 {
    (words * size_of::<u32>()) as u64
}
