//! Pixels that lie on the device.

use std::sync::Arc;

use super::commands::Commands;
use super::device::Gpu;
use super::memory::{MOST_WORDS, Memory, Role, bytes};
use crate::render::job::Planes;
use crate::{Context, Result};

/// Some planes of pixels in a buffer, one after the other and each row by row from the bottom.
#[derive(Clone)]
pub(in crate::render) struct Resident {
    pub gpu: Arc<Gpu>,
    pub(super) memory: Arc<Memory>,
    pub(super) start: usize,
    /// The columns and rows of each plane.
    pub(super) size: [usize; 2],
    pub(super) planes: usize,
}

impl Resident {
    /// Whether so many planes of this size fit in one buffer.
    pub(in crate::render) fn fits([columns, rows]: [usize; 2], planes: usize) -> bool {
        columns * rows * planes <= MOST_WORDS
    }

    /// Room for planes that [fit](Self::fits).
    pub(in crate::render) fn new(gpu: &Arc<Gpu>, size: [usize; 2], planes: usize) -> Result<Self> {
        let memory = Arc::new(gpu.memory(Role::Storage, size[0] * size[1] * planes)?);
        Ok(Self { gpu: gpu.clone(), memory, start: 0, size, planes })
    }

    /// A copy of planes that are on the host.
    pub(in crate::render) fn upload(gpu: &Arc<Gpu>, size: [usize; 2], planes: &Planes) -> Result<Self> {
        let copy = Self::new(gpu, size, planes.len())?;
        for (number, plane) in planes.iter().enumerate() {
            gpu.write(&copy.memory, copy.place(number, 0), bytemuck::cast_slice(plane));
        }
        Ok(copy)
    }

    pub(in crate::render) fn first_plane(&self) -> Self {
        Self { planes: 1, ..self.clone() }
    }

    pub(super) fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Where a row of a plane starts.
    pub(super) fn place(&self, plane: usize, row: usize) -> usize {
        self.start + plane * self.pixels() + row * self.size[0]
    }

    /// Copies a `band` that is as wide into these planes, from `first_row` up.
    pub(in crate::render) fn fill(&self, first_row: usize, band: &Self, context: &Context) -> Result<()> {
        Commands::new(&self.gpu, context).submit_then(|encoder| {
            for plane in 0..self.planes {
                let [from, to] = [band.place(plane, 0), self.place(plane, first_row)].map(bytes);
                encoder.copy_buffer_to_buffer(&band.memory.buffer, from, &self.memory.buffer, to, bytes(band.pixels()));
            }
        })
    }

    /// The planes, on the host.
    pub(in crate::render) fn read(&self, context: &Context) -> Result<Planes> {
        let words = self.start..self.place(self.planes, 0);
        Commands::new(&self.gpu, context).read(&[(&self.memory, words)], |words| {
            words.chunks(self.pixels()).map(|plane| bytemuck::cast_slice(plane).to_vec()).collect()
        })
    }
}
