//! The `gpu` back end, on a wgpu device and within the default limits.
//!
//! Pixels stay on the device from their rays to their finished bytes. Each step is a pass in `shaders/passes`.
//!
//! | file | its job |
//! |---|---|
//! | `adapter`, `allotment` | Finding the adapters, and those that a job on a cluster may use. |
//! | `device`, `memory` | An open device, and its buffers. |
//! | `pass`, `task` | The passes' shaders, and the numbers that they are given. |
//! | `commands`, `stopwatch` | Running passes in short submissions, and timing them. |
//! | `tile`, `sample`, `counters` | Rays, refinement and spokes, for many scenes at once. |
//! | `convoy` | Gathering the tiles of several threads into one batch. |
//! | `resident`, `blur`, `bloom`, `paint`, `waves` | Pixels on the device, and what is made of them there. |
//! | `fan` | A fit's rays and visibilities. |

mod adapter;
mod allotment;
mod bloom;
mod blur;
mod commands;
mod convoy;
mod counters;
mod device;
mod fan;
mod memory;
mod paint;
mod pass;
mod resident;
mod sample;
mod stopwatch;
mod task;
#[cfg(test)]
mod tests;
mod tile;
mod waves;

pub use adapter::{Adapter, adapters};
pub(super) use adapter::{Found, candidates};
pub(super) use convoy::Convoy;
pub(super) use device::Gpu;
pub(super) use paint::{Layers, Layout};
pub(super) use resident::Resident;
pub(super) use sample::Sampled;
pub(super) use stopwatch::Stopwatch;
pub(super) use tile::{Cover, Spokes, Tile};
