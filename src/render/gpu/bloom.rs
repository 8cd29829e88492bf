//! Bloom on the device. `src/render/bloom.rs` explains it.

use super::commands::{Bound, Commands, Order};
use super::pass::Pass;
use super::resident::Resident;
use super::task::task;
use crate::render::bloom::{Bloom, halved};
use crate::{Context, Result};

task! {
    /// One plane of a picture or of one of its halves, and the half of that.
    struct Halving {
        source: usize,
        columns: usize,
        rows: usize,
        glow: usize,
        destination: usize,
        wraps: bool,
        /// The share of the source that gives way to its half.
        share: f64,
    }
}

impl Resident {
    /// These planes with their light spread, as [`Bloom::apply`] does.
    pub(in crate::render) fn bloomed(&self, bloom: &Bloom, context: &Context) -> Result<Self> {
        let mut sharp = vec![self.clone()];
        let mut mixed = Vec::new();
        for level in 0..bloom.shares.len() {
            mixed.push(Self::new(&self.gpu, sharp[level].size, self.planes)?);
            sharp.push(Self::new(&self.gpu, halved(sharp[level].size), self.planes)?);
        }
        // The task of one plane, for a pass that leaves its pixels in `made`.
        let order = |level: usize, plane: usize, half: &Self, made: &Self| {
            let [columns, rows] = sharp[level].size;
            let task = Halving {
                source: sharp[level].place(plane, 0),
                columns,
                rows,
                glow: half.place(plane, 0),
                destination: made.place(plane, 0),
                wraps: bloom.wraps,
                share: bloom.shares[level].into(),
            };
            Order::light(task, made.pixels())
        };

        let mut commands = Commands::new(&self.gpu, context);
        for (level, half) in sharp[1..].iter().enumerate() {
            let bound = Bound { memory: Some(&sharp[level].memory), results: Some(&half.memory), ..Bound::default() };
            let orders: Vec<_> = (0..self.planes).map(|plane| order(level, plane, half, half)).collect();
            commands.pass(Pass::Halve, bound, &orders)?;
        }
        for (level, made) in mixed.iter().enumerate().rev() {
            let half = mixed.get(level + 1).unwrap_or(&sharp[level + 1]);
            let bound = Bound {
                memory: Some(&sharp[level].memory),
                other: Some(&half.memory),
                results: Some(&made.memory),
                ..Bound::default()
            };
            let orders: Vec<_> = (0..self.planes).map(|plane| order(level, plane, half, made)).collect();
            commands.pass(Pass::MixHalf, bound, &orders)?;
        }
        commands.submit()?;
        drop(commands);
        Ok(mixed.first().unwrap_or(self).clone())
    }
}
